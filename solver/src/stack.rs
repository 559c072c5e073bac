//! Room for recursion, whatever thread the caller is on.

/// Enough to walk the deepest term that a store may hold, with a stretch of search above it.
const NEEDED: usize = 48 << 20;

/// Runs `work` on a stack with room to spare. Pages that are never touched cost nothing.
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(NEEDED, 2 * NEEDED, work)
}
