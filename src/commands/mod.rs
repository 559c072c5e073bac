//! One module for each subcommand: its `Args`, and a `run` that gives the exit status.

pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod diagram;
pub(crate) mod export;
pub(crate) mod fmt;
pub(crate) mod repair;
pub(crate) mod strands;
