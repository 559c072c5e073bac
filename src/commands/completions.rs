//! `dbp completions`: a script for a shell.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;
use crate::output::{Failure, Status, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell
    shell: Shell,
}

pub(crate) fn run(args: &Args) -> Result<Status, Failure> {
    // `generate` panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "dbp", &mut script);
    print(script)?;
    Ok(Status::Success)
}
