//! `dbp strands`: each role's view of a protocol.

use std::io;
use std::path::PathBuf;

use clap::ValueHint;

use crate::input::with_model;
use crate::output::{Failure, Status, colour, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A protocol, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<Status, Failure> {
    with_model(&args.file, |_, model| {
        print(dbp_report::strands(model, colour(&io::stdout())))?;
        Ok(Status::Success)
    })
}
