//! The procedures that answer a query. They only propose: `replay` judges their attacks.

pub(crate) mod paper;
pub(crate) mod search;
