//! The time of one file, which its reading, its check and its report share.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use dbp_report::Checked;
use dbp_solver::Options;
use dbp_syntax::{Diagnostic, Span};

use crate::batch::STACK_BYTES;
use crate::input::Input;

/// What reading and reporting get however little time there is, so that a short time-out still
/// names the claims and shows what was found.
const GRACE: Duration = Duration::from_millis(500);

/// A file of this size is read well within that, and most often in less time than a thread takes to start.
const SMALL_FILE_BYTES: u64 = 4096;

pub(crate) struct Clock {
    start: Instant,
    timeout: Duration,
}

impl Clock {
    /// Starts the clock, and reads a file against it.
    pub(crate) fn read(input: &Input, timeout: Duration) -> (Self, Checked) {
        let start = Instant::now();
        // The time that somebody takes to type is not the file's.
        if matches!(input, Input::Stdin) && io::stdin().is_terminal() {
            let file = input.load();
            let start = Instant::now();
            return (Self { start, timeout }, file);
        }
        let file = load_within(input, timeout.max(GRACE)).unwrap_or_else(|| {
            let message = "time ran out while it was being read, so its claims are undecided";
            let late = Diagnostic::warning("timeout", Span::default(), message);
            Checked::refused(input.name(), late.with_help("raise `--timeout`"))
        });
        (Self { start, timeout }, file)
    }

    fn left(&self) -> Duration {
        self.timeout.saturating_sub(self.start.elapsed())
    }

    /// The options, with the time that is left.
    pub(crate) fn checking(&self, options: &Options) -> Options {
        let mut options = options.clone();
        options.timeout = self.left();
        options
    }

    /// The time for a report.
    pub(crate) fn reporting(&self) -> Duration {
        self.left().max(GRACE)
    }
}

/// Nothing can interrupt a read from a silent pipe, so it has a thread that can be left behind.
fn load_within(input: &Input, time: Duration) -> Option<Checked> {
    if input
        .length()
        .is_some_and(|bytes| bytes <= SMALL_FILE_BYTES)
    {
        return Some(input.load());
    }
    let (done, result) = mpsc::sync_channel(1);
    let own = input.clone();
    let builder = thread::Builder::new().stack_size(STACK_BYTES);
    let Ok(reader) = builder.spawn(move || drop(done.send(own.load()))) else {
        return Some(input.load());
    };
    match result.recv_timeout(time) {
        Ok(file) => Some(file),
        Err(RecvTimeoutError::Timeout) => None,
        Err(RecvTimeoutError::Disconnected) => {
            panic::resume_unwind(reader.join().expect_err("only a panic sends nothing"))
        }
    }
}
