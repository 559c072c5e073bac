//! What goes wrong: a request that is refused, and a bug in one analysis, which must not take the
//! server down.

use std::any::Any;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use gen_lsp_types::ErrorCodes;
use serde::Serialize;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request gets no result.
#[derive(Debug, Serialize)]
pub(crate) struct Error {
    pub(crate) code: i32,
    pub(crate) message: String,
}

impl Error {
    pub(crate) fn new(code: impl Into<i32>, message: impl fmt::Display) -> Self {
        let (code, message) = (code.into(), message.to_string());
        Self { code, message }
    }

    pub(crate) fn invalid_params(cause: impl fmt::Display) -> Self {
        Self::new(ErrorCodes::InvalidParams, cause)
    }

    pub(crate) fn method_not_found() -> Self {
        Self::new(ErrorCodes::MethodNotFound, "Method not found")
    }
}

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

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::new(ErrorCodes::InternalError, fault)
    }
}
