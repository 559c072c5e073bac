//! The limits that keep every later stage quick and its recursion shallow.

use crate::{Diagnostic, Span};

/// The longest file, in bytes.
pub const MAX_FILE_BYTES: usize = 1 << 20;

/// The deepest nesting of a term, with its abbreviations expanded.
pub const MAX_NESTING: usize = 128;

/// The most nodes in a term, with its abbreviations expanded. A tuple of `n` terms counts as the
/// `n - 1` pairs that it stands for.
pub const MAX_TERM_NODES: usize = 4096;

/// The most messages in a protocol.
pub const MAX_MESSAGES: usize = 500;

/// The most roles in a protocol.
pub const MAX_ROLES: usize = 16;

/// The most windows in a protocol.
pub const MAX_WINDOWS: usize = MAX_MESSAGES / 2;

/// The most anchors in a protocol.
pub const MAX_ANCHORS: usize = 16;

/// The most attackers in a scene, besides a dishonest prover.
pub const MAX_ATTACKERS: usize = 8;

/// The most scenes in a file.
pub const MAX_SCENES: usize = 64;

/// The most exponents in one power, with its abbreviations expanded.
pub const MAX_EXPONENTS: usize = 8;

/// The most equations in a protocol.
pub const MAX_EQUATIONS: usize = 32;

/// The most nodes on the left of an equation.
pub const MAX_EQUATION_NODES: usize = 64;

/// The most parameters of an abbreviation, and the most names in `let a, b = t`.
pub(crate) const MAX_LET_NAMES: usize = 16;

/// The most nodes that a file may have beyond those that it writes out.
pub(crate) const MAX_COPIED_NODES: usize = 100_000;

/// The most digits in a hexadecimal number.
pub(crate) const MAX_HEX_DIGITS: usize = 256;

/// The highest bound on the honest runs in one attack.
pub const MAX_RUNS: usize = 16;

/// The bound on runs in a file without a `runs` statement.
pub const DEFAULT_RUNS: usize = 4;

/// The most errors reported for one file.
pub(crate) const MAX_ERRORS: usize = 100;

pub(crate) const TOO_LARGE: &str = "the file is larger than the limit of 1 MiB";

pub(crate) fn check_length(text: &str) -> Result<(), Box<Diagnostic>> {
    if text.len() <= MAX_FILE_BYTES {
        return Ok(());
    }
    let error = Diagnostic::error("limit", Span::default(), TOO_LARGE);
    Err(Box::new(error.with_help("a file holds one protocol")))
}
