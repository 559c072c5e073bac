//! The procedures that answer a query. They only propose: `replay` judges their attacks, and
//! `invariant` their proofs.

pub(crate) mod paper;
pub(crate) mod proof;
pub(crate) mod search;
