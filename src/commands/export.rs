//! `dbp export`: a protocol in another tool's language.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};

use crate::input::with_model;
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
}

pub(crate) fn run(args: &Args) -> Result<Status, Failure> {
    with_model(&args.file, |_, model| {
        let text = match args.to {
            Tool::Tamarin => dbp_report::tamarin(model),
        };
        // `with_model` has refused a file with errors, and every other has an export.
        print(text.unwrap_or_default())?;
        Ok(Status::Success)
    })
}
