//! The `.dbp` language: from text to a [`Protocol`] with spans, and back.
//!
//! `lex` cuts the text into lexemes and groups them into statements, `parse` reads each statement
//! by itself, so that a broken one cannot disturb the others, and `resolve` ties the names to their
//! declarations in the tree of `protocol`. `format` prints the statements again.
//!
//! ```
//! let text = "protocol Echo\nroles V, P\nfresh V: nv\nV -> P: nw\n";
//! let (protocol, diagnostics) = dbp_syntax::parse(text);
//! assert_eq!(protocol.messages.len(), 1);
//! assert_eq!(diagnostics[0].help.as_deref(), Some("did you mean `nv`?"));
//! ```

mod diagnostic;
mod format;
mod lex;
mod limits;
mod parse;
mod powers;
mod protocol;
mod resolve;

pub use diagnostic::{Diagnostic, Fix, Severity, Span, TextEdit};
pub use format::{format, format_sound_lines};
pub use lex::encoding::{DecodeError, Encoding, decode};
pub use lex::token::{Token, TokenKind, tokens};
pub use limits::{
    DEFAULT_RUNS, MAX_ANCHORS, MAX_ATTACKERS, MAX_EQUATION_NODES, MAX_EQUATIONS, MAX_EXPONENTS,
    MAX_FILE_BYTES, MAX_MESSAGES, MAX_NESTING, MAX_ROLES, MAX_RUNS, MAX_SCENES, MAX_TERM_NODES,
    MAX_WINDOWS,
};
pub use powers::powers_as_sums;
pub use protocol::environment::{Costs, Environment, Sizes};
pub use protocol::expr::{Callee, Expr, ExprKind};
pub use protocol::keys::{ENVIRONMENT_KEYS, EnvironmentKey, Unit};
pub use protocol::scene::{Anchor, AnchorId, Antenna, Position, Scene};
pub use protocol::symbol::{Occurrence, Symbol, is_name};
pub use protocol::{
    Claim, ClaimKind, ConstantId, Equation, EquationId, Fresh, FreshId, Function, FunctionId,
    Knows, Leak, Let, LetId, Matching, Message, MessageId, Name, Protocol, RoleId, Scenario,
    Template, TemplateId, Timed, ValueKind,
};

/// Reads a protocol. Never fails: what is broken is reported, and the rest is in the tree.
///
/// The diagnostics are in the order of the text.
pub fn parse(text: &str) -> (Protocol, Vec<Diagnostic>) {
    if let Err(error) = limits::check_length(text) {
        return (Protocol::empty(), vec![*error]);
    }
    let layout = lex::layout::Layout::new(text);
    let (statements, syntax_errors) = parse::parse(&layout);
    let (protocol, other_errors) = resolve::resolve(&layout, &statements, syntax_errors.is_empty());
    (protocol, syntax_errors.merge(other_errors).finish())
}
