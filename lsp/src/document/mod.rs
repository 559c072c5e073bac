//! An open document: its text, what follows from the text, and the last results.

pub(crate) mod cursor;
pub(crate) mod diff;
pub(crate) mod names;
pub(crate) mod numbers;
pub(crate) mod results;
pub(crate) mod snapshot;
pub(crate) mod solve;
pub(crate) mod source;
pub(crate) mod text;

use std::sync::Arc;

use gen_lsp_types::Uri;

use crate::client::capabilities::Capabilities;
use crate::client::event::Change;
use crate::client::settings::Bounds;
use results::Results;
use snapshot::Snapshot;
use solve::{Search, Solve};
use source::Source;
use text::Text;

#[derive(Debug)]
pub(crate) struct Document {
    uri: Uri,
    client: Arc<Capabilities>,
    version: i32,
    source: Arc<Source>,
    results: Option<Arc<Results>>,
}

impl Document {
    pub(crate) fn new(uri: Uri, version: i32, text: String, client: Arc<Capabilities>) -> Self {
        Self {
            source: Arc::new(Source::new(Text::new(text, client.encoding))),
            results: None,
            uri,
            client,
            version,
        }
    }

    pub(crate) fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// Applies changes in their order. False if they leave the text as it was.
    pub(crate) fn edit(&mut self, version: i32, changes: &[Change]) -> bool {
        self.version = version;
        let mut source = self.source.clone();
        for change in changes {
            source = Arc::new(Source::new(source.text.edited(change.range, &change.text)));
        }
        if source.text.as_str() == self.source.text.as_str() {
            return false;
        }
        self.source = source;
        if let Some(results) = &self.results {
            self.show(results.solve.clone());
        }
        true
    }

    /// Makes a solve, of this text or an earlier one, the document's results.
    pub(crate) fn show(&mut self, solve: Arc<Solve>) {
        self.results = Some(Arc::new(Results::new(solve, self.source.clone())));
    }

    /// The last solve, if it is that of this text under `bounds`.
    pub(crate) fn current(&self, bounds: Bounds) -> Option<&Arc<Solve>> {
        let current = self.results.as_ref().filter(|r| r.is_current(bounds));
        current.map(|results| &results.solve)
    }

    /// The document as it is, while nothing is solving it. `repairs` are those of its last solve.
    pub(crate) fn snapshot(&self, bounds: Bounds, repairs: &[Arc<Search>]) -> Snapshot {
        let stale = self.current(bounds).is_none();
        Snapshot {
            uri: self.uri.clone(),
            version: self.version,
            source: self.source.clone(),
            results: self.results.clone(),
            stale,
            solving: false,
            repairs: if stale { Vec::new() } else { repairs.to_vec() },
            client: self.client.clone(),
        }
    }
}
