//! The open documents, and when each is solved.
//!
//! No method here waits, so none holds a `dashmap` guard across a wait.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use dashmap::DashMap;
use dbp_solver::{Cancel, Verdict};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};
use tower_lsp::{Client, jsonrpc};

use crate::capabilities::{Capabilities, Feature};
use crate::markup::notice;
use crate::outbox::{News, Outbox};
use crate::progress::{Progress, Underway};
use crate::repairs::Searches;
use crate::results::{Results, Solve};
use crate::settings::{Analyze, Bounds, Settings};
use crate::snapshot::Snapshot;
use crate::source::Source;
use crate::text::Text;
use crate::workers::{Task, Workers};

/// The pause in typing after which `onType` solves.
const PAUSE: Duration = Duration::from_millis(200);
/// How long the diagnostics of a solve's text wait for its verdicts, so that both come at once.
const GRACE: Duration = Duration::from_millis(100);

struct Document {
    version: i32,
    source: Arc<Source>,
    results: Option<Arc<Results>>,
    activity: Activity,
}

/// What is being done for a document's present text. To replace it cancels it.
enum Activity {
    Idle,
    AwaitingPause {
        _task: Task,
    },
    Solving {
        _task: Task,
        bounds: Bounds,
    },
    /// The results are those of the present text and settings.
    Solved(Searches),
}

pub(crate) struct Workspace {
    pub(crate) client: Client,
    pub(crate) outbox: Outbox,
    pub(crate) progress: Progress,
    pub(crate) workers: Workers,
    capabilities: OnceLock<Arc<Capabilities>>,
    settings: Mutex<Settings>,
    documents: DashMap<Url, Document>,
}

impl Workspace {
    pub(crate) fn new(client: Client) -> Self {
        Self {
            client,
            outbox: Outbox::default(),
            progress: Progress::default(),
            workers: Workers::new(),
            capabilities: OnceLock::new(),
            settings: Mutex::default(),
            documents: DashMap::new(),
        }
    }

    pub(crate) fn introduce(&self, capabilities: Capabilities) {
        self.capabilities.get_or_init(|| Arc::new(capabilities));
    }

    pub(crate) fn capabilities(&self) -> &Arc<Capabilities> {
        self.capabilities.get_or_init(Arc::default)
    }

    pub(crate) fn settings(&self) -> Settings {
        *self.settings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn snapshot(&self, uri: &Url) -> Option<Snapshot> {
        let bounds = self.settings().bounds;
        let document = self.documents.get(uri)?;
        let results = document.results.clone();
        Some(Snapshot {
            uri: uri.clone(),
            version: document.version,
            source: document.source.clone(),
            stale: results.as_ref().is_some_and(|r| !r.is_current(bounds)),
            results,
            solving: matches!(document.activity, Activity::Solving { .. }),
            repairs: match &document.activity {
                Activity::Solved(searches) => searches.by_claim().to_vec(),
                _ => Vec::new(),
            },
            client: self.capabilities().clone(),
        })
    }

    /// Fails if the text has changed since a snapshot, so that what was made from it is not used.
    pub(crate) fn unchanged(&self, snapshot: &Snapshot) -> jsonrpc::Result<()> {
        let document = self.documents.get(&snapshot.uri);
        match document.is_some_and(|now| Arc::ptr_eq(&now.source, &snapshot.source)) {
            true => Ok(()),
            false => Err(jsonrpc::Error::content_modified()),
        }
    }

    /// Takes new settings, and solves again wherever they may change a verdict.
    pub(crate) fn configure(self: &Arc<Self>, new: Settings) {
        let old = self.settings();
        *self.settings.lock().unwrap_or_else(PoisonError::into_inner) = new;
        if old.bounds != new.bounds || (old != new && new.analyze == Analyze::OnType) {
            let uris: Vec<Url> = self.documents.iter().map(|d| d.key().clone()).collect();
            uris.iter().for_each(|uri| self.solve(uri));
        }
    }

    pub(crate) fn open(self: &Arc<Self>, item: TextDocumentItem) {
        let text = Text::new(item.text, self.capabilities().encoding);
        let document = Document {
            version: item.version,
            source: Arc::new(Source::new(text)),
            results: None,
            activity: Activity::Idle,
        };
        self.documents.insert(item.uri.clone(), document);
        self.solve(&item.uri);
    }

    pub(crate) fn change(
        self: &Arc<Self>,
        uri: &Url,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
    ) {
        let Some(mut document) = self.documents.get_mut(uri) else {
            return;
        };
        document.version = version;
        self.outbox.post(uri, News::Diagnostics);
        let mut source = document.source.clone();
        for change in changes {
            source = Arc::new(Source::new(source.text.edited(change.range, &change.text)));
        }
        if source.text.as_str() == document.source.text.as_str() {
            return;
        }
        let follow = |old: &Arc<Results>| Arc::new(Results::new(old.solve.clone(), source.clone()));
        document.results = document.results.as_ref().map(follow);
        document.source = source;
        let Settings { analyze, bounds } = self.settings();
        // An undo can bring back the text that was solved.
        let restored = document
            .results
            .as_ref()
            .filter(|results| results.is_current(bounds));
        document.activity = match (restored, analyze) {
            (Some(results), _) => self.solved(&results.solve),
            (_, Analyze::OnSave) if !is_untitled(uri) => Activity::Idle,
            _ => {
                let (this, uri) = (self.clone(), uri.clone());
                let _task = Task::spawn(Cancel::default(), async move {
                    tokio::time::sleep(PAUSE).await;
                    this.solve(&uri);
                });
                Activity::AwaitingPause { _task }
            }
        };
    }

    pub(crate) fn close(&self, uri: &Url) {
        if self.documents.remove(uri).is_some() {
            self.outbox.post(uri, News::Diagnostics);
        }
    }

    /// Forgets every document, which stops all work.
    pub(crate) fn shut_down(&self) {
        self.documents.clear();
    }

    /// Solves a document's present text, unless it has errors or that would tell nothing new.
    pub(crate) fn solve(self: &Arc<Self>, uri: &Url) {
        let bounds = self.settings().bounds;
        let Some(mut document) = self.documents.get_mut(uri) else {
            return;
        };
        if matches!(document.activity, Activity::Solving { bounds: same, .. } if same == bounds) {
            return;
        }
        let results = document.results.clone();
        if let Some(results) = results.filter(|r| r.is_current(bounds) && is_final(r)) {
            if !matches!(document.activity, Activity::Solved(_)) {
                document.activity = self.solved(&results.solve);
            }
            return self.outbox.post(uri, News::Verdicts);
        } else if !document.source.is_valid() {
            document.activity = Activity::Idle;
            return self.outbox.post(uri, News::Verdicts);
        }
        let _task = self.start_solve(uri.clone(), document.source.clone(), bounds);
        document.activity = Activity::Solving { _task, bounds };
        self.outbox.post(uri, News::Status);
    }

    /// Shows progress, if the client can, until the result is dropped.
    pub(crate) fn underway(&self, title: String, cancel: &Cancel) -> Option<Underway> {
        let supported = self.capabilities().has(Feature::Progress);
        supported.then(|| self.progress.begin(&self.client, title, cancel.clone()))
    }

    fn start_solve(self: &Arc<Self>, uri: Url, source: Arc<Source>, bounds: Bounds) -> Task {
        let this = self.clone();
        let options = bounds.options();
        Task::spawn(options.cancel.clone(), async move {
            let title = notice(format!("Checking {}", source.model().protocol().title.text));
            let _underway = this.underway(title, &options.cancel);
            let solved = source.clone();
            let mut check = Box::pin(this.workers.run(move || solved.model().check(&options)));
            let outcomes = match tokio::time::timeout(GRACE, &mut check).await {
                Ok(outcomes) => outcomes,
                Err(_) => {
                    this.outbox.post(&uri, News::Verdicts);
                    check.await
                }
            };
            let solve = Solve {
                source,
                bounds,
                outcomes,
            };
            this.finish(&uri, Arc::new(solve));
        })
    }

    fn finish(&self, uri: &Url, solve: Arc<Solve>) {
        let document = self.documents.get_mut(uri);
        let Some(mut document) = document.filter(|d| Arc::ptr_eq(&d.source, &solve.source)) else {
            return;
        };
        document.activity = self.solved(&solve);
        document.results = Some(Arc::new(Results::new(solve, document.source.clone())));
        self.outbox.post(uri, News::Verdicts);
    }

    fn solved(&self, solve: &Arc<Solve>) -> Activity {
        Activity::Solved(Searches::start(solve, &self.workers))
    }
}

/// Whether every claim is decided. If not, another try may get further.
fn is_final(results: &Results) -> bool {
    let mut verdicts = results.outcomes().iter().map(|outcome| &outcome.verdict);
    results.solve.outcomes.is_ok() && !verdicts.any(|v| matches!(v, Verdict::Unknown(_)))
}

/// Whether a buffer has no file yet, so that no save will come. Neovim names those `file://`.
fn is_untitled(uri: &Url) -> bool {
    uri.scheme() == "untitled" || uri.as_str() == "file:///"
}
