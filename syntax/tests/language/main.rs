//! The front end as its callers see it: text in, tree and diagnostics out.

/// A snapshot that does not repeat its input, which is often a long list, in its header.
macro_rules! snapshot {
    ($text:expr) => {
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!($text) })
    };
}

mod advice;
mod compatibility;
mod editing;
mod formatting;
mod fuzz;
mod invariants;
mod library;
mod limits;
mod messages;
mod recovery;
mod saved;
mod scenes;
mod show;
mod trees;
