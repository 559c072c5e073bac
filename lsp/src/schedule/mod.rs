//! When work is done, and on which thread: the part of the server that waits.

pub(crate) mod configuration;
mod outbox;
mod progress;
pub(crate) mod publisher;
mod refinement;
mod repairs;
pub(crate) mod requests;
mod workers;
pub(crate) mod workspace;
