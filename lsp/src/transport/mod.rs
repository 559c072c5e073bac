//! Carries messages between stdio and the service, and ends when the client says so.
//!
//! This stands in for `tower_lsp::Server`, which stops reading after one malformed message, does
//! not return on `exit` while stdin is open, and may start handlers out of order.

mod envelope;
mod frame;
mod parent;

use std::io::{self, Write};
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::time::Duration;

use futures::{FutureExt, SinkExt, Stream, StreamExt};
use gen_lsp_types::MessageType;
use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc::{self, Receiver, UnboundedReceiver, UnboundedSender};
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, LspService};
use tower_service::Service;

use crate::error::{self, Fault};
use crate::server::{self, Server};
use frame::Incoming;

/// How many messages may be read ahead of the one being handled.
const READ_AHEAD: usize = 32;
/// How long the last replies may take to leave, in case the client no longer reads.
const FAREWELL: Duration = Duration::from_millis(250);

/// Serves one client on stdin and stdout, until it sends `exit` or closes either stream.
///
/// The status is success if the client asked for `shutdown` first. The caller should then end the
/// process, since a thread may still be waiting for input.
pub fn serve() -> ExitCode {
    serve_for(None)
}

/// As [`serve`], and also ends once the process with this id has. Without one, that is the process
/// that `initialize` names, if it can be seen from here.
pub fn serve_for(client_process: Option<u32>) -> ExitCode {
    // Handlers are short and must run in order, so one thread does; the solver has its own.
    let mut builder = tokio::runtime::Builder::new_current_thread();
    match builder.enable_time().build() {
        Ok(runtime) => {
            let (service, socket) = server::service();
            let status = runtime.block_on(run(service, socket, client_process));
            runtime.shutdown_background();
            status
        }
        Err(error) => {
            eprintln!("error: cannot start the language server: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run(
    mut service: LspService<Server>,
    socket: ClientSocket,
    client_process: Option<u32>,
) -> ExitCode {
    let (calls, mut answers) = socket.split();
    let (replies, outbox) = mpsc::unbounded_channel();
    let mut writer = tokio::spawn(write(outbox, calls));
    let mut inbox = read_in_background();
    let mut status = ExitCode::FAILURE;
    let mut is_initialized = false;
    let mut client_gone = Box::pin(parent::gone(client_process));
    loop {
        let incoming = tokio::select! {
            incoming = inbox.recv() => incoming,
            _ = &mut writer => return status,
            () = &mut client_gone => break,
        };
        match incoming {
            None => break,
            Some(Incoming::Call(call)) if call.method() == "exit" => break,
            Some(Incoming::Call(call)) => {
                let (method, named) = (call.method().to_owned(), process_of(&call));
                if call.id().is_none() && (!is_initialized || status == ExitCode::SUCCESS) {
                    log_dropped(service.inner(), &method, is_initialized);
                } else if dispatch(&mut service, envelope::wrap(call), &replies) {
                    is_initialized |= method == "initialize";
                    if method == "shutdown" {
                        status = ExitCode::SUCCESS;
                    } else if method == "initialize" && client_process.is_none() {
                        // The id of a client outside our container names no process in here.
                        client_gone.set(parent::gone(named.filter(|&id| parent::is_alive(id))));
                    }
                }
            }
            Some(Incoming::Answer(answer)) => drop(answers.send(answer).await),
            Some(Incoming::Malformed(error)) => drop(replies.send(Some(error))),
        }
    }
    drop(replies.send(None));
    drop(tokio::time::timeout(FAREWELL, writer).await);
    status
}

fn process_of(call: &Request) -> Option<u32> {
    call.params()?.get("processId")?.as_u64()?.try_into().ok()
}

/// Logs a notification that comes too early or too late.
fn log_dropped(server: &Server, method: &str, is_initialized: bool) {
    match is_initialized {
        // An editor that is stopping may still have an edit to send, which is no fault.
        true => server.log_dropped(MessageType::Log, method, "it came after shutdown"),
        // Until then the server may send nothing.
        false => drop(writeln!(
            io::stderr(),
            "Dropped {method:?}: it came before initialize"
        )),
    }
}

/// Runs a handler up to its first wait before the next message is looked at. So edits apply in
/// order, and a request sees exactly the edits that were sent before it. True if it was a request
/// that succeeded at once.
fn dispatch(
    service: &mut LspService<Server>,
    call: Request,
    replies: &UnboundedSender<Option<Response>>,
) -> bool {
    let id = call.id().cloned();
    let replies = replies.clone();
    let handler = AssertUnwindSafe(service.call(call)).catch_unwind();
    let mut task = Box::pin(handler.map(move |outcome| {
        let Some(id) = id else { return false };
        let reply = match outcome {
            Ok(Ok(Some(reply))) => reply,
            Ok(_) => Response::from_error(id, Error::method_not_found()),
            Err(panic) => {
                Response::from_error(id, error::Error::from(Fault::from_panic(panic)).into())
            }
        };
        let succeeded = reply.is_ok();
        drop(replies.send(Some(reply)));
        succeeded
    }));
    task.as_mut().now_or_never().unwrap_or_else(|| {
        tokio::spawn(task);
        false
    })
}

/// Reads on a thread of its own, since a blocked read cannot be cancelled and must not hold up exit.
fn read_in_background() -> Receiver<Incoming> {
    let (sender, inbox) = mpsc::channel(READ_AHEAD);
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(incoming)) = frame::read(&mut input) {
            if sender.blocking_send(incoming).is_err() {
                break;
            }
        }
    });
    inbox
}

/// Writes replies, ahead of our own calls, until the reply `None`.
async fn write(
    mut replies: UnboundedReceiver<Option<Response>>,
    mut calls: impl Stream<Item = Request> + Unpin,
) -> io::Result<()> {
    let mut output = tokio::io::stdout();
    loop {
        let bytes = tokio::select! {
            biased;
            reply = replies.recv() => match reply.flatten() {
                Some(reply) => frame::encode(&reply)?,
                None => return Ok(()),
            },
            Some(call) = calls.next() => frame::encode(&without_null_params(call))?,
        };
        output.write_all(&bytes).await?;
        output.flush().await?;
    }
}

/// tower-lsp writes `"params": null` for a method without any, which JSON-RPC does not allow.
fn without_null_params(call: Request) -> Request {
    match (call.params(), call.id()) {
        (Some(serde_json::Value::Null), Some(id)) => Request::build(call.method().to_owned())
            .id(id.clone())
            .finish(),
        _ => call,
    }
}
