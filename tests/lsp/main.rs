//! The language server as an editor meets it: the real binary, over stdio.

mod harness;

mod attacks;
mod code_action;
mod code_lens;
mod completion;
mod diagnostics;
mod expectation;
mod folding;
mod formatting;
mod forms;
mod hover;
mod inlay_hints;
mod lifecycle;
mod navigation;
mod purpose;
mod refinement;
mod rename;
mod repair;
mod robustness;
mod scenes;
mod scheduling;
mod semantic_tokens;
mod settings;
mod signature_help;
mod symbols;
mod sync;
