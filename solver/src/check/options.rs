//! How to run a check, and how to stop it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The procedure that searches for attacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Backward search over partial orders, with exclusive or.
    #[default]
    Search,
    /// The paper's procedure: every node merge, in the free algebra.
    Paper,
}

/// The settings of a check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engine.
    pub engine: Engine,
    /// The bound on runs, in place of the file's.
    pub runs: Option<usize>,
    /// The time for all claims together.
    pub timeout: Duration,
    /// The most steps for each search. Unlike time, it cuts a search at the same place on every
    /// machine. The verdict is then that time ran out.
    pub max_steps: Option<u64>,
    /// Whether to try to prove a claim for any number of runs when its search does not close. A
    /// proof also ends a long search early. The paper's engine tries none.
    pub proofs: bool,
    /// Whether to try each safe claim again with one assumption dropped at a time.
    pub assumptions: bool,
    /// Stops the check early.
    pub cancel: Cancel,
}

impl Options {
    /// The longest time-out that a user may ask for: a week. Anything longer is a slip.
    pub const LONGEST_TIMEOUT: Duration = Duration::from_secs(604_800);
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            runs: None,
            timeout: Duration::from_secs(10),
            max_steps: None,
            proofs: true,
            assumptions: false,
            cancel: Cancel::default(),
        }
    }
}

/// A switch, shared by its clones, that stops a check from another thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the check to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been asked to.
    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
