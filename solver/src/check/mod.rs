//! From claims to verdicts: which queries to ask, and what their answers add up to.

pub(crate) mod assumptions;
mod breach;
pub(crate) mod claims;
mod collusion;
pub(crate) mod decide;
pub(crate) mod options;
pub(crate) mod outcome;
mod scene;
mod schedule;
mod tidy;
mod unbounded;
pub(crate) mod verdict;
