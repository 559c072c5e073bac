//! The server without threads or streams, for a host that brings its own, such as a web page.

use std::collections::HashMap;
use std::sync::Arc;

use dbp_solver::Cancel;
use gen_lsp_types::{ErrorCodes, MessageType, Uri};
use serde_json::{Value, json};

use crate::client::call::Call;
use crate::client::capabilities::Capabilities;
use crate::client::event::{Event, not_open, take};
use crate::client::settings::{Layers, SECTION, Settings, strays};
use crate::document::Document;
use crate::document::snapshot::Snapshot;
use crate::document::solve::{Search, Solve};
use crate::error::{Error, Fault, Result};
use crate::features::{self, Answer, Reply};

/// A language server that does all its work within the call that asks for it.
///
/// It solves a document on `textDocument/didSave` and at no other time. The notification
/// `dbp/refine`, with the same parameters, then adds what is slower to find: maps, unbounded proofs, and
/// what safe verdicts rest on. A request that needs repairs searches for them to the end. To stop
/// any of these, stop the thread.
///
/// ```
/// use serde_json::json;
///
/// let mut session = dbp_lsp::Session::new();
/// let mut tell = |method, params| {
///     session.handle(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string())
/// };
/// let text = "protocol Plain\nroles A, B\nfresh A: k\nA -> B: k\nclaim A: secret k\n";
/// let document = json!({"textDocument": {"uri": "plain", "version": 1, "text": text}});
/// tell("textDocument/didOpen", &document);
/// assert!(tell("textDocument/didSave", &document)[0].contains(r#""code":"secret""#));
/// ```
#[derive(Debug, Default)]
pub struct Session {
    client: Arc<Capabilities>,
    layers: Layers,
    settings: Settings,
    documents: HashMap<Uri, Open>,
    /// What the message in hand has led to so far.
    calls: Vec<Call>,
    requests_sent: u64,
}

#[derive(Debug)]
struct Open {
    document: Document,
    repairs: Vec<Arc<Search>>,
}

impl Session {
    /// A server with no documents. Until `initialize`, its client counts as supporting nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes one JSON-RPC message, without a header, and gives the messages that it leads to. The
    /// response to a request is the last of them. Answers to the server's requests are not needed.
    pub fn handle(&mut self, message: &str) -> Vec<String> {
        let response = match serde_json::from_str(message) {
            Ok(message) => self.receive(message),
            Err(error) => Some((Value::Null, Err(Error::new(ErrorCodes::ParseError, error)))),
        };
        let mut messages = Vec::new();
        for call in self.calls.drain(..) {
            let mut message = json!({"jsonrpc": "2.0", "method": call.method});
            message["params"] = call.params;
            if call.is_request {
                self.requests_sent += 1;
                message["id"] = self.requests_sent.into();
            }
            messages.push(message);
        }
        messages.extend(response.map(|(id, result)| match result {
            Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}),
            Err(error) => json!({"jsonrpc": "2.0", "id": id, "error": error}),
        }));
        messages.iter().map(Value::to_string).collect()
    }

    /// The id and the outcome of a message that gets a response.
    fn receive(&mut self, mut message: Value) -> Option<(Value, Result<Value>)> {
        let mut field = |name| message.get_mut(name).map(Value::take);
        let (id, params) = (field("id"), field("params").unwrap_or_default());
        match (field("method"), id) {
            (Some(Value::String(method)), Some(id)) => {
                let result = Fault::catch(|| self.request(&method, params));
                Some((id, result.unwrap_or_else(|fault| Err(fault.into()))))
            }
            (Some(Value::String(method)), None) => {
                let error = self.notification(&method, params).err()?;
                self.calls
                    .push(Call::dropped(MessageType::Warning, &method, error.message));
                None
            }
            (None, Some(_)) if field("result").or_else(|| field("error")).is_some() => None,
            (_, id) => {
                let error = Error::new(ErrorCodes::InvalidRequest, "the message has no method");
                Some((id.unwrap_or_default(), Err(error)))
            }
        }
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        match method {
            "initialize" => {
                self.client = Arc::new(Capabilities::new(params["capabilities"].clone()));
                self.layers = Layers::new(&params["initializationOptions"]);
                let configured = self.layers.start();
                self.configure(configured);
                return Ok(features::offer(&self.client));
            }
            "shutdown" => return Ok(Value::Null),
            _ => {}
        }
        let query = features::route(method, params)?;
        let document = self.snapshot(&query.uri);
        let Answer { calls, result } = match query.put(document.as_ref())? {
            Reply::Now(answer) => answer,
            Reply::AfterSearches {
                searches, answer, ..
            } => {
                searches.iter().for_each(|search| search.run());
                answer()
            }
            Reply::AfterSolving { answer, .. } => {
                answer(&self.settings.bounds.options(&Cancel::default()))
            }
        };
        self.calls.extend(calls);
        Ok(result)
    }

    fn notification(&mut self, method: &str, mut params: Value) -> Result<()> {
        if method == "dbp/refine" {
            return self.refine(&take(&mut params, "/textDocument/uri")?);
        }
        let uri = match Event::read(method, params)? {
            None => return Ok(()),
            Some(Event::Configured(settings)) => {
                self.calls.extend(strays(&settings));
                let configured = self.layers.overlay(&settings[SECTION]);
                self.configure(configured);
                return Ok(());
            }
            Some(Event::Opened(uri, version, text)) => {
                let document = Document::new(uri.clone(), version, text, self.client.clone());
                let repairs = Vec::new();
                self.documents
                    .insert(uri.clone(), Open { document, repairs });
                uri
            }
            Some(Event::Changed(uri, version, changes)) => {
                self.open(&uri)?.document.edit(version, &changes);
                uri
            }
            Some(Event::Saved(uri)) => self.solve(&uri).map(|()| uri)?,
            Some(Event::Closed(uri)) => {
                self.documents.remove(&uri).ok_or_else(|| not_open(&uri))?;
                uri
            }
        };
        self.publish(&uri);
        Ok(())
    }

    fn configure(&mut self, (settings, warnings): (Settings, Vec<Call>)) {
        self.calls.extend(warnings);
        if std::mem::replace(&mut self.settings, settings).bounds != settings.bounds {
            let uris: Vec<_> = self.documents.keys().cloned().collect();
            uris.iter().for_each(|uri| self.publish(uri));
        }
    }

    fn solve(&mut self, uri: &Uri) -> Result<()> {
        let (bounds, cancel) = (self.settings.bounds, Cancel::default());
        let Open { document, repairs } = self.open(uri)?;
        let is_done = document.current(bounds).is_some_and(|last| last.is_final());
        if !is_done && document.source().is_valid() {
            let solve = Arc::new(Solve::run(document.source().clone(), bounds, &cancel));
            *repairs = solve.searches(&cancel);
            document.show(solve);
        }
        Ok(())
    }

    fn refine(&mut self, uri: &Uri) -> Result<()> {
        let bounds = self.settings.bounds;
        let document = &mut self.open(uri)?.document;
        while let Some(solve) = document.current(bounds).filter(|solve| !solve.is_refined()) {
            document.show(Arc::new(solve.refined(&Cancel::default())));
        }
        self.publish(uri);
        Ok(())
    }

    fn publish(&mut self, uri: &Uri) {
        let Some(document) = self.snapshot(uri) else {
            return self.calls.push(features::clear(uri));
        };
        self.calls.push(features::publish(&document));
        self.calls.extend(features::status(&document));
    }

    fn open(&mut self, uri: &Uri) -> Result<&mut Open> {
        self.documents.get_mut(uri).ok_or_else(|| not_open(uri))
    }

    fn snapshot(&self, uri: &Uri) -> Option<Snapshot> {
        let Open { document, repairs } = self.documents.get(uri)?;
        Some(document.snapshot(self.settings.bounds, repairs))
    }
}
