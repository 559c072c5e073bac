//! Translations of a protocol for other provers.

pub(crate) mod tamarin;
