//! Sentences about results, and the inert text that they are made of.

pub(crate) mod breach;
pub(crate) mod expr;
pub(crate) mod prose;
pub(crate) mod repair;
pub(crate) mod scene;
pub(crate) mod strand;
pub(crate) mod text;
pub(crate) mod units;
pub(crate) mod verdict;
