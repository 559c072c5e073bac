//! One module a feature. Each turns a [`Snapshot`](crate::document::snapshot::Snapshot) into an answer.

mod attacks;
mod code_action;
mod code_lens;
mod commands;
mod completion;
mod diagnostics;
mod expectation;
mod folding;
mod formatting;
mod hover;
mod inlay_hints;
mod labels;
mod manual;
mod navigation;
mod offer;
mod purpose;
mod rename;
mod repair;
mod reply;
mod route;
mod semantic_tokens;
mod signature_help;
mod status;
mod symbols;

pub(crate) use diagnostics::{clear, publish};
pub(crate) use offer::offer;
pub(crate) use reply::{Answer, Reply};
pub(crate) use route::route;
#[cfg(feature = "stdio")]
pub(crate) use status::refined;
pub(crate) use status::status;
