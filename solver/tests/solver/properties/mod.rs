//! Evidence against a false verdict, on generated protocols.

mod campaign;
mod consistency;
mod proofs;
mod repairs;
mod second_opinion;
mod undecided;
