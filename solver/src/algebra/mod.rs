//! Terms, the rules that relate them, and what can be derived from them.

pub(crate) mod knowledge;
pub(crate) mod term;
