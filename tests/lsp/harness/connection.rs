//! A running `dbp lsp`, and the JSON-RPC messages to and from it.

use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde_json::{Value, json};

/// Only turns a hang into a failure. No test measures time.
const PATIENCE: Duration = Duration::from_secs(90);

pub(crate) struct Connection {
    pub(crate) child: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    next_id: u64,
    /// What the server has sent and nobody has waited for yet.
    pub(crate) unread: VecDeque<Value>,
    /// The parameters of the last `publishDiagnostics` for each URI.
    pub(crate) published: HashMap<String, Value>,
    /// The answer to `workspace/configuration`.
    pub(crate) configuration: Value,
}

impl Connection {
    pub(crate) fn spawn() -> Self {
        Self::spawn_with("--stdio")
    }

    pub(crate) fn spawn_with(flag: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dbp"));
        command.args(["lsp", flag]);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            while read_frame(&mut stdout).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        Self {
            input: child.stdin.take(),
            child,
            output,
            next_id: 0,
            unread: VecDeque::new(),
            published: HashMap::new(),
            configuration: Value::Null,
        }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn frame(&mut self, body: impl AsRef<[u8]>) {
        let header = format!("Content-Length: {}\r\n\r\n", body.as_ref().len());
        self.write(&[header.as_bytes(), body.as_ref()].concat());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.frame(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// Sends a request, and gives its id.
    pub(crate) fn send(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        let id = self.next_id;
        let request = json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params});
        self.frame(request.to_string());
        id
    }

    pub(crate) fn reply(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        self.wait(|message| message.get("id") == Some(&id) && message.get("method").is_none())
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        let reply = self.reply(id);
        let result = reply.get("result").cloned();
        result.unwrap_or_else(|| panic!("{method} failed: {reply}"))
    }

    /// Sends a request that must fail, and gives the error.
    pub(crate) fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        let reply = self.reply(id);
        let error = reply.get("error").cloned();
        error.unwrap_or_else(|| panic!("{method} did not fail: {reply}"))
    }

    /// The parameters of the first unread call of `method` that are `wanted`.
    pub(crate) fn expect(&mut self, method: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        self.wait(|message| message["method"] == method && wanted(&message["params"]))["params"]
            .take()
    }

    pub(crate) fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits for the server to end by itself.
    pub(crate) fn exit_code(&mut self) -> Option<i32> {
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(message) => self.unread.push_back(message),
                Err(RecvTimeoutError::Disconnected) => return self.child.wait().unwrap().code(),
                Err(RecvTimeoutError::Timeout) => panic!("the server is still running"),
            }
        }
    }

    fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&wanted) {
            return self.unread.remove(index).unwrap();
        }
        loop {
            let message = self.output.recv_timeout(PATIENCE);
            let message = message.unwrap_or_else(|e| panic!("{e}; last: {:?}", self.unread.back()));
            self.attend(&message);
            if wanted(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    /// Does what any client does with a message, and holds it to the rules for all of them.
    fn attend(&mut self, message: &Value) {
        assert_eq!(message["jsonrpc"], "2.0");
        assert_ne!(message.get("params"), Some(&Value::Null), "{message}");
        let result = match (message["method"].as_str(), message.get("id")) {
            (Some("textDocument/publishDiagnostics"), _) => {
                let params = &message["params"];
                self.published
                    .insert(params["uri"].as_str().unwrap().into(), params.clone());
                return;
            }
            (Some("workspace/configuration"), _) => json!([self.configuration]),
            (Some("window/showDocument"), _) => json!({"success": true}),
            (Some("workspace/applyEdit"), _) => json!({"applied": true}),
            (Some(_), Some(_)) => Value::Null,
            _ => return,
        };
        self.frame(json!({"jsonrpc": "2.0", "id": message["id"], "result": result}).to_string());
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn read_frame(stdout: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        stdout
            .read_line(&mut header)
            .ok()
            .filter(|&read| read > 0)?;
    }
    let length = header
        .strip_prefix("Content-Length: ")
        .expect("stdout holds only frames");
    let mut body = vec![0; length.trim().parse().unwrap()];
    stdout.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}
