//! The front end as its callers see it: text in, tree and diagnostics out.

mod library;
