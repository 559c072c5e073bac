//! Turns a panic into a value, so that a bug in one analysis does not take the server down.

use std::any::Any;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use tower_lsp::jsonrpc;

/// Why an analysis could not run to its end.
#[derive(Clone, Debug)]
pub(crate) struct Fault(String);

impl Fault {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }

    pub(crate) fn from_panic(panic: Box<dyn Any + Send>) -> Self {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or_else(|| panic.downcast_ref::<&str>().copied());
        let first_line = cause.and_then(|cause| cause.lines().next());
        Self::new(first_line.unwrap_or("no cause given"))
    }

    /// Runs `work`, which must leave nothing shared half changed if it panics.
    pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Self> {
        panic::catch_unwind(AssertUnwindSafe(work)).map_err(Self::from_panic)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "dbp failed on this file ({}). ", self.0)?;
        f.write_str("This is a bug in dbp: please report it with the file.")
    }
}

impl From<Fault> for jsonrpc::Error {
    fn from(fault: Fault) -> Self {
        Self {
            message: fault.to_string().into(),
            ..Self::internal_error()
        }
    }
}
