//! `dbp check`: the verdicts for files, folders or stdin.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::time::Duration;

use clap::{ValueEnum, ValueHint};
use dbp_report::{Checked, Tally, label};
use dbp_solver::Options;
use dbp_syntax::{Diagnostic, Span};

use crate::batch;
use crate::claims::Choice;
use crate::clock::Clock;
use crate::input::{Input, gather};
use crate::output::{Failure, Pipe, Status, colour, print};
use crate::progress::Progress;
use crate::search::{Search, up_to};

const MAX_JOBS: usize = 256;

#[derive(clap::Args)]
#[command(after_help = "Exit status, first match wins:
  2  an input is unreadable or invalid, or the call is wrong
  1  there is an attack that is not expected, or an expected one is missing
  3  a claim is unknown
  0  every claim is safe, or has the attack that it expects")]
pub(crate) struct Args {
    /// Files, folders (every .dbp file below them), or - for stdin
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Check only these claims: mafia, distance, hijacking, terrorist, position, secret or agree.
    /// Add a role, a line or a scene's title to pick one of several, as in secret:B
    #[arg(long, value_name = "CLAIM", value_delimiter = ',')]
    claim: Vec<String>,
    /// Print the verdicts without the attacks
    #[arg(long, short)]
    quiet: bool,
    /// Say which assumptions each safe claim rests on, and show the attack without each
    #[arg(long)]
    assumptions: bool,
    #[command(flatten)]
    search: Search,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = up_to::<MAX_JOBS>)]
    jobs: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// Each attack as a chart and steps, then every verdict
    Text,
    /// One document, for scripts
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// One self-contained page
    Html,
}

pub(crate) fn run(args: &Args) -> Result<Status, Failure> {
    let inputs = gather(&args.paths);
    let mut options = args.search.options();
    options.assumptions = args.assumptions;
    let choice = Choice::new(&args.claim);
    let colour = colour(&io::stdout());

    let mut tally = Tally::default();
    let mut files = Vec::new();
    let mut written = Ok(Pipe::Open);
    Progress::during(inputs.len(), |progress| {
        let work = |input: &Input| {
            progress.step(&input.name(), || {
                check(input, &options, &choice, args.quiet)
            })
        };
        batch::run(&inputs, args.jobs, work, |file| {
            tally.add(&file);
            if args.format != Format::Text {
                files.push(file);
            } else if matches!(written, Ok(Pipe::Open)) {
                written = progress.aside(|| print(file.to_text(colour)));
                if !matches!(written, Ok(Pipe::Open)) {
                    // What is left becomes unknown, so the status never says "all safe" unchecked.
                    options.cancel.cancel();
                }
            }
        });
    });
    written?;
    print(match args.format {
        Format::Text => format!("{tally}\n"),
        Format::Json => dbp_report::json(&files),
        Format::Sarif => dbp_report::sarif(&files),
        Format::Html => dbp_report::html(&files),
    })?;
    if tally.invalid + tally.unread == 0 {
        choice.finish(tally.files)?;
    }
    Ok(status(tally))
}

/// Checks one file. A bug that it sets off does not cost the others their results.
fn check(input: &Input, options: &Options, choice: &Choice, quiet: bool) -> Checked {
    let _file = tracing::info_span!("file", path = ?input.name()).entered();
    let checked = panic::catch_unwind(AssertUnwindSafe(|| {
        let (clock, file) = Clock::read(input, options.timeout);
        tracing::debug!(valid = file.model().is_some(), "read");
        let check = |model| choice.check(&file, model, &clock.checking(options));
        let outcomes = file.model().map(check).unwrap_or_default();
        for outcome in &outcomes {
            tracing::debug!(runs = outcome.runs, "{}", label(outcome));
        }
        let telling = if quiet {
            Duration::ZERO
        } else {
            clock.reporting()
        };
        file.with_outcomes(outcomes).telling_for(telling)
    }));
    checked.unwrap_or_else(|_| {
        let message = "dbp failed on this file, which is a bug in dbp";
        let error = Diagnostic::error("internal", Span::default(), message);
        Checked::refused(input.name(), error)
    })
}

fn status(tally: Tally) -> Status {
    if tally.invalid > 0 {
        Status::Error
    } else if tally.attacked > tally.expected || tally.missing > 0 {
        Status::Negative
    } else if tally.unknown + tally.unread > 0 {
        Status::Unknown
    } else {
        Status::Success
    }
}
