//! Room for recursion, whatever thread the caller is on.

/// Runs `work` on a stack with room to spare. Pages that are never touched cost nothing.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    /// Enough to walk the deepest term that a store may hold, with a stretch of search above it.
    const NEEDED: usize = 48 << 20;
    stacker::maybe_grow(NEEDED, 2 * NEEDED, work)
}

/// In WebAssembly the host sets the depth of calls, and ends a deeper one with an exception.
#[cfg(target_family = "wasm")]
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    work()
}
