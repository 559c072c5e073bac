//! The `.dbp` language: from text to a [`Protocol`] with spans, and back.
//!
//! `lexer` cuts the text into tokens, `layout` groups them into statements, `parser` reads each
//! statement by itself, so that a broken one cannot disturb the others, and `resolve` ties the
//! names to their declarations.
//!
//! ```
//! let text = "protocol Echo\nroles V, P\nfresh V: nv\nV -> P: nw\n";
//! let (protocol, diagnostics) = dbp_syntax::parse(text);
//! assert_eq!(protocol.messages.len(), 1);
//! assert_eq!(diagnostics[0].help.as_deref(), Some("did you mean `nv`?"));
//! ```

mod ast;
mod characters;
mod diagnostic;
mod encoding;
mod environment;
mod errors;
mod format;
mod layout;
mod lexer;
mod limits;
mod parser;
mod protocol;
mod resolve;
mod suggest;
mod symbol;
mod token;

pub use diagnostic::{Diagnostic, Fix, Severity, Span, TextEdit};
pub use encoding::{DecodeError, Encoding, decode};
pub use environment::{ENVIRONMENT_KEYS, EnvironmentKey, Unit};
pub use format::{format, format_sound_lines};
pub use limits::{
    DEFAULT_RUNS, MAX_FILE_BYTES, MAX_MESSAGES, MAX_NESTING, MAX_ROLES, MAX_RUNS, MAX_TERM_NODES,
};
pub use protocol::*;
pub use symbol::{Occurrence, Symbol, is_name};
pub use token::{Token, TokenKind, tokens};

/// Reads a protocol. Never fails: what is broken is reported, and the rest is in the tree.
///
/// The diagnostics are in the order of the text.
pub fn parse(text: &str) -> (Protocol, Vec<Diagnostic>) {
    if let Err(error) = limits::check_length(text) {
        return (Protocol::empty(), vec![*error]);
    }
    let layout = layout::Layout::new(text);
    let (statements, syntax_errors) = parser::parse(&layout);
    let (protocol, other_errors) = resolve::resolve(&layout, &statements, syntax_errors.is_empty());
    (protocol, syntax_errors.merge(other_errors).finish())
}
