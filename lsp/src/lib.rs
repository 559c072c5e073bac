//! The dbp language server.

mod capabilities;
mod configuration;
mod cursor;
mod diff;
mod fault;
mod features;
mod manual;
mod markup;
mod names;
mod outbox;
mod progress;
mod publisher;
mod repairs;
mod results;
mod server;
mod settings;
mod snapshot;
mod source;
mod text;
mod transport;
mod workers;
mod workspace;

use std::process::ExitCode;

/// Serves one client on stdin and stdout, until it sends `exit` or closes either stream.
///
/// The status is success if the client asked for `shutdown` first. The caller should then end the
/// process, since a thread may still be waiting for input.
pub fn serve() -> ExitCode {
    // Handlers are short and must run in order, so one thread does; the solver has its own.
    let mut builder = tokio::runtime::Builder::new_current_thread();
    match builder.enable_time().build() {
        Ok(runtime) => {
            let (service, socket) = server::service();
            let status = runtime.block_on(transport::run(service, socket));
            runtime.shutdown_background();
            status
        }
        Err(error) => {
            eprintln!("error: cannot start the language server: {error}");
            ExitCode::FAILURE
        }
    }
}
