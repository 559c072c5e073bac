//! An editor in miniature: it keeps buffers, and finds places in them by their text.

mod connection;
pub(crate) mod library;
pub(crate) mod storm;

use std::collections::HashMap;
use std::ops::{Deref, DerefMut, Range};

pub(crate) use connection::Connection;
use serde_json::{Value, json};

/// Falls to a mafia fraud, and so to a terrorist fraud, on its second message.
pub(crate) const ECHO: &str = "\
protocol \"Echo\"
roles V, P
fresh V: nv
timed {
  V -> P: nv
  P -> V: nv
}
P -> V: sign((nv, V, P), sk(P))
check mafia, distance, terrorist
";

/// Has one of every kind of name, and an error on each of two lines.
pub(crate) const BROKEN: &str = "\
// A commitment,
// opened later.
protocol \"Broken\"
roles V, P
fresh V: nv
fresh P: np, key
function f/2
let commit = senc(np, key)
P -> V: commit
V -> P: h(nv,, V)
timed {
  V -> P: nv
  P -> V: f(nv, np)
}
P -> V: key, mac(sh(V, P), nw)
claim V: secret sh(V, P)
";

/// The capabilities of a client that supports all that the server can use.
pub(crate) fn everything() -> Value {
    let markdown = json!(["markdown", "plaintext"]);
    json!({
        "experimental": {"dbpStatus": true, "dbpShowAttack": true},
        "window": {"workDoneProgress": true, "showDocument": {"support": true}},
        "workspace": {
            "applyEdit": true,
            "codeLens": {"refreshSupport": true},
            "workspaceEdit": {"documentChanges": true},
        },
        "textDocument": {
            "publishDiagnostics": {
                "relatedInformation": true, "versionSupport": true, "tagSupport": {"valueSet": [1]},
            },
            "hover": {"contentFormat": markdown},
            "codeLens": {},
            "completion": {"completionItem": {"snippetSupport": true, "documentationFormat": markdown}},
            "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},
            "rename": {"prepareSupport": true},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "codeAction": {
                "isPreferredSupport": true,
                "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}},
            },
        },
    })
}

/// The capabilities of a client that supports nothing but the status, by which tests wait.
pub(crate) fn bare() -> Value {
    json!({"experimental": {"dbpStatus": true}})
}

pub(crate) struct Editor {
    connection: Connection,
    /// The server's capabilities.
    pub(crate) offer: Value,
    /// The buffer that has the focus.
    pub(crate) uri: String,
    buffers: HashMap<String, (i64, String)>,
}

impl Editor {
    pub(crate) fn start(capabilities: Value) -> Self {
        Self::start_with(capabilities, Value::Null)
    }

    pub(crate) fn start_with(capabilities: Value, options: Value) -> Self {
        let mut connection = Connection::spawn();
        let params = json!({"capabilities": capabilities, "initializationOptions": options});
        let offer = connection.request("initialize", params)["capabilities"].take();
        connection.notify("initialized", json!({}));
        Self {
            connection,
            offer,
            uri: "file:///protocol.dbp".into(),
            buffers: HashMap::new(),
        }
    }

    /// A fully capable editor that has opened `text` and has its results.
    pub(crate) fn on(text: &str) -> Self {
        Self::start(everything()).showing(text)
    }

    pub(crate) fn showing(mut self, text: &str) -> Self {
        self.open(text);
        self.settle();
        self
    }

    /// Turns to the buffer of another file.
    pub(crate) fn focus(&mut self, name: impl std::fmt::Display) -> &mut Self {
        self.uri = format!("file:///{name}.dbp");
        self
    }

    pub(crate) fn text(&self) -> &str {
        &self.buffers[&self.uri].1
    }

    pub(crate) fn open(&mut self, text: &str) {
        self.buffers.insert(self.uri.clone(), (1, text.into()));
        let item = json!({"uri": self.uri, "languageId": "dbp", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    /// Replaces the first `old`, by an incremental change.
    pub(crate) fn replace(&mut self, old: &str, new: &str) {
        let start = self.find(old);
        self.splice(start..start + old.len(), new);
    }

    pub(crate) fn splice(&mut self, bytes: Range<usize>, new: &str) {
        let range = json!({"start": self.position(bytes.start), "end": self.position(bytes.end)});
        let mut text = self.text().to_owned();
        text.replace_range(bytes, new);
        self.change(json!([{"range": range, "text": new}]), text);
    }

    /// Replaces the whole text, by a change without a range.
    pub(crate) fn rewrite(&mut self, text: &str) {
        self.change(json!([{"text": text}]), text.into());
    }

    /// Sends changes that lead to `text`.
    pub(crate) fn change(&mut self, changes: Value, text: String) {
        let buffer = self.buffers.get_mut(&self.uri).unwrap();
        *buffer = (buffer.0 + 1, text);
        let id = json!({"uri": self.uri, "version": buffer.0});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": id, "contentChanges": changes}),
        );
    }

    /// Applies text edits, or a workspace edit in either form.
    pub(crate) fn apply(&mut self, edit: &Value) {
        let forms = [
            edit,
            &edit["documentChanges"][0]["edits"],
            &edit["changes"][&self.uri],
        ];
        let edits = forms.into_iter().find_map(Value::as_array).unwrap().clone();
        for edit in edits.iter().rev() {
            self.splice(
                self.bytes(&edit["range"]),
                edit["newText"].as_str().unwrap(),
            );
        }
    }

    pub(crate) fn save(&mut self) {
        self.tell("didSave");
    }

    pub(crate) fn close(&mut self) {
        self.tell("didClose");
    }

    pub(crate) fn configure(&mut self, section: Value) {
        self.notify(
            "workspace/didChangeConfiguration",
            json!({"settings": {"dbp": section}}),
        );
    }

    /// Waits for the present version to be in one of these states, and gives that status.
    pub(crate) fn status(&mut self, states: &[&str]) -> Value {
        let (uri, version) = (self.uri.clone(), self.buffers[&self.uri].0);
        self.expect("dbp/status", |status| {
            let state = status["state"].as_str().unwrap();
            status["uri"] == uri && status["version"] == version && states.contains(&state)
        })
    }

    /// Waits for the present version's results or errors, and gives the diagnostics.
    pub(crate) fn settle(&mut self) -> Vec<Value> {
        self.status(&["done", "invalid"]);
        self.diagnostics()
    }

    pub(crate) fn diagnostics(&self) -> Vec<Value> {
        list(&self.published[&self.uri]["diagnostics"]).to_vec()
    }

    /// Sends `textDocument/{method}` for the buffer.
    pub(crate) fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri});
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Asks at the `|` of `place`, which is otherwise a piece of the text.
    pub(crate) fn ask_at(&mut self, method: &str, place: &str) -> Value {
        let params = self.cursor(place);
        self.ask(method, params)
    }

    pub(crate) fn cursor(&self, place: &str) -> Value {
        let offset = self.find(&place.replace('|', "")) + place.find('|').unwrap();
        json!({"textDocument": {"uri": self.uri}, "position": self.position(offset)})
    }

    pub(crate) fn hover(&mut self, place: &str) -> String {
        words(&self.ask_at("hover", place)["contents"]["value"]).into()
    }

    pub(crate) fn actions(&mut self, place: &str) -> Vec<Value> {
        let at = self.cursor(place)["position"].take();
        let params = json!({"range": {"start": at, "end": at}, "context": {"diagnostics": []}});
        list(&self.ask("codeAction", params)).to_vec()
    }

    pub(crate) fn execute(&mut self, command: &Value) -> Value {
        self.request("workspace/executeCommand", command.clone())
    }

    pub(crate) fn attacks(&mut self) -> Value {
        let params = json!({"textDocument": {"uri": self.uri}});
        self.request("dbp/attacks", params)
    }

    /// The text in a range.
    pub(crate) fn covered(&self, range: &Value) -> &str {
        &self.text()[self.bytes(range)]
    }

    pub(crate) fn line(&self, number: &Value) -> &str {
        self.text()
            .lines()
            .nth(number.as_u64().unwrap() as usize)
            .unwrap()
            .trim()
    }

    pub(crate) fn position(&self, offset: usize) -> Value {
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset) - 1;
        let character = self.text()[starts[line]..offset]
            .chars()
            .map(|c| self.width(c));
        json!({"line": line, "character": character.sum::<u64>()})
    }

    fn bytes(&self, range: &Value) -> Range<usize> {
        let [start, end] = [&range["start"], &range["end"]].map(|position| {
            let mut offset = self.line_starts()[position["line"].as_u64().unwrap() as usize];
            let mut units = position["character"].as_u64().unwrap();
            while units > 0 {
                let character = self.text()[offset..].chars().next().unwrap();
                assert!(!"\r\n".contains(character), "{position} is past its line");
                (offset, units) = (offset + character.len_utf8(), units - self.width(character));
            }
            offset
        });
        start..end
    }

    fn line_starts(&self) -> Vec<usize> {
        let ends = self.text().match_indices(['\r', '\n']).map(|(at, _)| at);
        let ends = ends.filter(|&at| !self.text()[at..].starts_with("\r\n"));
        std::iter::once(0).chain(ends.map(|at| at + 1)).collect()
    }

    fn width(&self, character: char) -> u64 {
        match words(&self.offer["positionEncoding"]) {
            "utf-8" => character.len_utf8() as u64,
            "utf-16" => character.len_utf16() as u64,
            _ => 1,
        }
    }

    fn find(&self, piece: &str) -> usize {
        self.text()
            .find(piece)
            .unwrap_or_else(|| panic!("{piece:?} is not in the text"))
    }

    fn tell(&mut self, method: &str) {
        let params = json!({"textDocument": {"uri": self.uri}});
        self.notify(&format!("textDocument/{method}"), params);
    }
}

impl Deref for Editor {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.connection
    }
}

impl DerefMut for Editor {
    fn deref_mut(&mut self) -> &mut Connection {
        &mut self.connection
    }
}

#[track_caller]
pub(crate) fn list(value: &Value) -> &[Value] {
    value
        .as_array()
        .unwrap_or_else(|| panic!("{value} is not an array"))
}

#[track_caller]
pub(crate) fn words(value: &Value) -> &str {
    value
        .as_str()
        .unwrap_or_else(|| panic!("{value} is not a string"))
}

/// One string field of each item.
pub(crate) fn each(items: &[Value], field: &str) -> Vec<String> {
    items
        .iter()
        .map(|item| words(&item[field]).to_owned())
        .collect()
}
