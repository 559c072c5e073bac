//! Evidence against a false verdict, on generated protocols.

mod campaign;
mod consistency;
mod second_opinion;
mod undecided;
