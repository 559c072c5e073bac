//! The flags that every command with a search takes.

use std::time::Duration;

use clap::ValueEnum;
use dbp_solver::{Engine, Options};
use dbp_syntax::MAX_RUNS;

#[derive(clap::Args)]
pub(crate) struct Search {
    /// The most honest runs in one attack, in place of the file's `runs`
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = up_to::<MAX_RUNS>)]
    runs: Option<usize>,
    /// The time to read, check and report each file, after which its open claims are unknown
    #[arg(long, value_name = "SECONDS", default_value = "10")]
    #[arg(allow_negative_numbers = true, value_parser = seconds)]
    pub(crate) timeout: Duration,
    /// The procedure that searches for attacks
    #[arg(long, value_enum, default_value_t = EngineName::Search)]
    engine: EngineName,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// Backward search, with exclusive or
    Search,
    /// The paper's procedure: slow, and without exclusive or
    Paper,
}

impl Search {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.runs = self.runs;
        options.timeout = self.timeout;
        options.engine = match self.engine {
            EngineName::Search => Engine::Search,
            EngineName::Paper => Engine::Paper,
        };
        options
    }
}

/// Reads a whole number from 1 to `MOST`.
pub(crate) fn up_to<const MOST: usize>(text: &str) -> Result<usize, String> {
    let number = text.parse().ok().filter(|n| (1..=MOST).contains(n));
    number.ok_or_else(|| format!("expected a whole number from 1 to {MOST}"))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let longest = Options::LONGEST_TIMEOUT.as_secs_f64();
    let seconds = text.parse().ok().filter(|s| *s > 0.0 && *s <= longest);
    let error = || format!("expected a number of seconds above 0 and at most {longest}");
    seconds.map(Duration::from_secs_f64).ok_or_else(error)
}
