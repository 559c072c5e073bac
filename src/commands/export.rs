//! `dbp export`: a protocol in another tool's language.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use dbp_report::Prover;

use crate::input::Input;
use crate::output::{Failure, Status, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A protocol, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The tool to write for
    #[arg(long, value_enum, value_name = "TOOL")]
    to: Tool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Tool {
    /// A Tamarin theory, with a lemma for each claim
    Tamarin,
    /// A ProVerif model, with a query for each claim
    Proverif,
}

pub(crate) fn run(args: &Args) -> Result<Status, Failure> {
    let prover = match args.to {
        Tool::Tamarin => Prover::Tamarin,
        Tool::Proverif => Prover::ProVerif,
    };
    let file = Input::new(&args.file).load();
    match file.model().map(|model| dbp_report::export(model, prover)) {
        Some(Ok(text)) => print(text).map(|_| Status::Success),
        Some(Err(refusal)) => Err(file.with_error(*refusal).into()),
        None => Err(file.into()),
    }
}
