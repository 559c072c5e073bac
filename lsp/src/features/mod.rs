//! One module a feature. Each turns a [`Snapshot`](crate::snapshot::Snapshot) into an answer.

pub(crate) mod diagnostics;
pub(crate) mod status;
