//! Every rendering of a result, and exports.
