//! `dbp repair`: edits that remove an attack, each checked by the solver. It writes no file.

use std::io;
use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use dbp_report::expectation;
use dbp_solver::{Model, Options, Outcome, Repairs, Verdict};

use crate::clock::Clock;
use crate::input::Input;
use crate::output::{Failure, Status, colour, print};
use crate::search::Search;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A protocol, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The form of the output
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    search: Search,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For people
    Text,
    /// For scripts, with the whole repaired file
    Json,
}

pub(crate) fn run(args: &Args) -> Result<Status, Failure> {
    let (clock, file) = Clock::read(&Input::new(&args.file), args.search.timeout);
    let Some(model) = file.model() else {
        return Err(file.into());
    };
    let options = args.search.options();
    let outcomes = model.check(&clock.checking(&options));
    let searches = search(model, &outcomes, &options);
    let is_unknown = |outcome: &Outcome| matches!(outcome.verdict, Verdict::Unknown(_));
    let status = match searches.iter().any(|(_, search)| !search.found.is_empty()) {
        false if !searches.is_empty() => Status::Negative,
        false if outcomes.iter().any(is_unknown) => Status::Unknown,
        _ => Status::Success,
    };
    let file = file.with_outcomes(outcomes);
    print(match args.format {
        Format::Text => file.repairs_text(&searches, colour(&io::stdout())),
        Format::Json => file.repairs_json(&searches),
    })?;
    Ok(status)
}

/// One search for each attack, unless the file expects it or the best repair of an earlier one
/// removes it too.
fn search(model: &Model, outcomes: &[Outcome], options: &Options) -> Vec<(usize, Repairs)> {
    let mut searches: Vec<(usize, Repairs)> = Vec::new();
    for (claim, outcome) in outcomes.iter().enumerate() {
        let mut best = searches
            .iter()
            .filter_map(|(_, search)| search.found.first());
        let is_fixed = best.any(|repair| repair.fixes.contains(&claim));
        let is_known = expectation(model.protocol(), outcome).is_some();
        if matches!(outcome.verdict, Verdict::Attack(_)) && !is_fixed && !is_known {
            searches.push((claim, model.repairs(outcomes, claim, options)));
        }
    }
    searches
}
