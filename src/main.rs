//! The `dbp` command line.

mod batch;
mod claims;
mod clock;
mod commands;
mod input;
mod log;
mod output;
mod progress;
mod search;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::{check, completions, diagram, export, fmt, repair, strands};

/// Finds mafia, distance, hijacking and terrorist frauds in distance-bounding protocols.
#[derive(Parser)]
#[command(name = "dbp", bin_name = "dbp", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Check protocols, and show each attack
    Check(check::Args),
    /// Print each role's strand: what it sends, learns and checks
    Strands(strands::Args),
    /// Draw the honest run or an attack
    Diagram(diagram::Args),
    /// Write a protocol for another tool
    Export(export::Args),
    /// Format protocols, keeping comments
    Fmt(fmt::Args),
    /// Propose edits that remove an attack
    Repair(repair::Args),
    /// Run the language server
    Lsp {
        /// Talk over stdin and stdout, as it does anyway
        #[arg(long)]
        stdio: bool,
        /// Exit when the process with this id, the editor's, has ended
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process: Option<u32>,
    },
    /// Print a script that completes dbp's commands in a shell
    Completions(completions::Args),
}

fn main() -> ExitCode {
    log::start();
    #[cfg(target_os = "linux")]
    deepen_stack();
    let result = match Cli::parse().command {
        Command::Check(args) => check::run(&args),
        Command::Strands(args) => strands::run(&args),
        Command::Diagram(args) => diagram::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Repair(args) => repair::run(&args),
        Command::Lsp { client_process, .. } => return dbp_lsp::serve_for(client_process),
        Command::Completions(args) => completions::run(&args),
    };
    result.unwrap_or_else(output::Failure::report).into()
}

/// Lets the main stack grow as far as the solver wants, which spares it the mapping of its own.
#[cfg(target_os = "linux")]
fn deepen_stack() {
    use rustix::process::{Resource, getrlimit, setrlimit};

    /// Linux leaves at least twice as much free below the stack.
    const BYTES: u64 = 64 << 20;
    let mut limit = getrlimit(Resource::Stack);
    limit.current = limit.current.map(|bytes| bytes.max(BYTES));
    let _ = setrlimit(Resource::Stack, limit);
}
