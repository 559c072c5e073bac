//! Terms, the rules that relate them, and what can be derived from them.

pub(crate) mod bindings;
pub(crate) mod bits;
pub(crate) mod escapes;
pub(crate) mod knowledge;
pub(crate) mod linear;
pub(crate) mod outline;
mod replace;
pub(crate) mod resemble;
pub(crate) mod rules;
pub(crate) mod term;
pub(crate) mod unify;
