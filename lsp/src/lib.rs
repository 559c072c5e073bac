//! The dbp language server.
//!
//! `document` holds a text and its results, `client` knows what an editor takes, and `features`
//! turns the two into answers. None of them waits, or knows of threads or streams. Two front ends
//! drive them: `serve`, with the default feature `stdio`, solves in the background, and a
//! [`Session`] on the caller's thread.

mod client;
mod document;
mod error;
mod features;
#[cfg(feature = "stdio")]
mod schedule;
#[cfg(feature = "stdio")]
mod server;
mod session;
#[cfg(feature = "stdio")]
mod transport;

pub use session::Session;
#[cfg(feature = "stdio")]
pub use transport::{serve, serve_for};
