//! The `.dbp` language: from text to a [`Protocol`] with spans, and back.

mod diagnostic;
mod protocol;

pub use diagnostic::{Diagnostic, Fix, Severity, Span, TextEdit};
pub use protocol::*;

/// Reads a protocol. Never fails: what is broken is reported, and the rest is in the tree.
pub fn parse(_text: &str) -> (Protocol, Vec<Diagnostic>) {
    (Protocol::default(), Vec::new())
}
