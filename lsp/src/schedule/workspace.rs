//! The open documents, and when each is solved.
//!
//! No method here holds a `dashmap` guard across a wait.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use dashmap::DashMap;
use dbp_solver::Cancel;
use gen_lsp_types::Uri;
use tower_lsp::Client;
use tower_lsp::jsonrpc::Request;
use tower_service::Service;

use super::outbox::{News, Outbox};
use super::progress::{Progress, Underway};
use super::refinement;
use super::repairs::{Ended, Searches};
use super::workers::{Task, Workers};
use crate::client::call::Call;
use crate::client::capabilities::{Capabilities, Feature};
use crate::client::event::{Change, not_open};
use crate::client::markup::notice;
use crate::client::settings::{Analyze, Bounds, Settings};
use crate::document::Document;
use crate::document::snapshot::Snapshot;
use crate::document::solve::{Search, Solve};
use crate::document::source::Source;
use crate::error::Result;
use crate::features;

/// The pause in typing after which `onType` solves.
const PAUSE: Duration = Duration::from_millis(200);
/// How long the diagnostics of a solve's text wait for its verdicts, so that both come at once.
const GRACE: Duration = Duration::from_millis(100);

struct Open {
    document: Document,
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
    Solved {
        searches: Searches,
        _refinement: Task,
    },
}

pub(crate) struct Workspace {
    pub(crate) client: Client,
    pub(crate) outbox: Outbox,
    pub(crate) progress: Progress,
    pub(crate) workers: Workers,
    capabilities: OnceLock<Arc<Capabilities>>,
    settings: Mutex<Settings>,
    documents: DashMap<Uri, Open>,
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

    pub(crate) fn snapshot(&self, uri: &Uri) -> Option<Snapshot> {
        let bounds = self.settings().bounds;
        let open = self.documents.get(uri)?;
        let repairs = match &open.activity {
            Activity::Solved { searches, .. } => searches.all.as_slice(),
            _ => &[],
        };
        Some(Snapshot {
            solving: matches!(open.activity, Activity::Solving { .. }),
            ..open.document.snapshot(bounds, repairs)
        })
    }

    /// Whether the text is another than in a snapshot, so that what was made from that is no use.
    pub(crate) fn has_changed(&self, snapshot: &Snapshot) -> bool {
        let open = self.documents.get(&snapshot.uri);
        !open.is_some_and(|now| Arc::ptr_eq(now.document.source(), &snapshot.source))
    }

    /// The ends of some of a document's searches for repairs.
    pub(crate) fn start(&self, uri: &Uri, wanted: &[Arc<Search>]) -> Vec<Ended> {
        match self.documents.get(uri).as_ref().map(|open| &open.activity) {
            Some(Activity::Solved { searches: own, .. }) => {
                wanted.iter().filter_map(|s| own.end_of(s)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(crate) async fn send(&self, calls: impl IntoIterator<Item = Call>) {
        for call in calls {
            let mut client = self.client.clone();
            let message = Request::build(call.method).params(call.params);
            if call.is_request {
                // In a task of its own: tower-lsp panics on the answer to a request whose future
                // is gone, as it would be if the caller were cancelled.
                let id = client.next_request_id();
                tokio::spawn(client.call(message.id(id).finish()));
            } else {
                drop(client.call(message.finish()).await);
            }
        }
    }

    /// Takes new settings, and solves again wherever they may change a verdict.
    pub(crate) fn configure(self: &Arc<Self>, new: Settings) {
        let old = self.settings();
        *self.settings.lock().unwrap_or_else(PoisonError::into_inner) = new;
        if old.bounds != new.bounds || (old != new && new.analyze == Analyze::OnType) {
            let uris: Vec<Uri> = self.documents.iter().map(|d| d.key().clone()).collect();
            uris.iter().for_each(|uri| drop(self.solve(uri)));
        }
    }

    pub(crate) fn open(self: &Arc<Self>, uri: &Uri, version: i32, text: String) -> Result<()> {
        let document = Document::new(uri.clone(), version, text, self.capabilities().clone());
        let activity = Activity::Idle;
        self.documents
            .insert(uri.clone(), Open { document, activity });
        self.solve(uri)
    }

    pub(crate) fn change(
        self: &Arc<Self>,
        uri: &Uri,
        version: i32,
        changes: &[Change],
    ) -> Result<()> {
        let mut open = self.documents.get_mut(uri).ok_or_else(|| not_open(uri))?;
        self.outbox.post(uri, News::Diagnostics);
        if !open.document.edit(version, changes) {
            return Ok(());
        }
        let Settings { analyze, bounds } = self.settings();
        // An undo can bring back the text that was solved.
        open.activity = match (open.document.current(bounds), analyze) {
            (Some(solve), _) => self.solved(uri, solve),
            (_, Analyze::OnSave) if !is_untitled(uri) => Activity::Idle,
            _ => {
                let (this, uri) = (self.clone(), uri.clone());
                let _task = Task::spawn(Cancel::default(), async move {
                    tokio::time::sleep(PAUSE).await;
                    this.solve(&uri).ok();
                });
                Activity::AwaitingPause { _task }
            }
        };
        Ok(())
    }

    pub(crate) fn close(&self, uri: &Uri) -> Result<()> {
        self.documents.remove(uri).ok_or_else(|| not_open(uri))?;
        self.outbox.post(uri, News::Diagnostics);
        Ok(())
    }

    /// Forgets every document, which stops all work.
    pub(crate) fn shut_down(&self) {
        self.documents.clear();
    }

    /// Solves a document's present text, unless it has errors or that would tell nothing new.
    pub(crate) fn solve(self: &Arc<Self>, uri: &Uri) -> Result<()> {
        let bounds = self.settings().bounds;
        let mut open = self.documents.get_mut(uri).ok_or_else(|| not_open(uri))?;
        let Open { document, activity } = &mut *open;
        let done = document.current(bounds).filter(|last| last.is_final());
        let mut news = News::Verdicts;
        match (&*activity, done) {
            (Activity::Solving { bounds: same, .. }, _) if *same == bounds => return Ok(()),
            (Activity::Solved { .. }, Some(_)) => {}
            (_, Some(solve)) => *activity = self.solved(uri, solve),
            _ if !document.source().is_valid() => *activity = Activity::Idle,
            _ => {
                let _task = self.start_solve(uri.clone(), document.source().clone(), bounds);
                (*activity, news) = (Activity::Solving { _task, bounds }, News::Status);
            }
        }
        self.outbox.post(uri, news);
        Ok(())
    }

    /// Shows progress, if the client can, until the result is dropped.
    pub(crate) fn underway(&self, title: String, cancel: &Cancel) -> Option<Underway> {
        let supported = self.capabilities().has(Feature::Progress);
        supported.then(|| self.progress.begin(&self.client, title, cancel.clone()))
    }

    fn start_solve(self: &Arc<Self>, uri: Uri, source: Arc<Source>, bounds: Bounds) -> Task {
        let (this, cancel) = (self.clone(), Cancel::default());
        Task::spawn(cancel.clone(), async move {
            let title = notice(format!("Checking {}", source.model().protocol().title.text));
            let _underway = this.underway(title, &cancel);
            let solved = source.clone();
            let mut check = Box::pin(
                this.workers
                    .run(move || Solve::run(solved, bounds, &cancel)),
            );
            let solve = match tokio::time::timeout(GRACE, &mut check).await {
                Ok(solve) => solve,
                Err(_) => {
                    this.outbox.post(&uri, News::Verdicts);
                    check.await
                }
            };
            let failed = |fault| Solve::new(source, bounds, Err(fault));
            this.finish(&uri, Arc::new(solve.unwrap_or_else(failed)));
        })
    }

    fn finish(self: &Arc<Self>, uri: &Uri, solve: Arc<Solve>) {
        let open = self.documents.get_mut(uri);
        let Some(mut open) = open.filter(|o| Arc::ptr_eq(o.document.source(), &solve.source))
        else {
            return;
        };
        open.activity = self.solved(uri, &solve);
        open.document.show(solve);
        self.outbox.post(uri, News::Verdicts);
    }

    fn solved(self: &Arc<Self>, uri: &Uri, solve: &Arc<Solve>) -> Activity {
        let (this, uri) = (self.clone(), uri.clone());
        let refined = move |solve| this.show_refined(&uri, solve);
        Activity::Solved {
            searches: Searches::start(solve, &self.workers),
            _refinement: refinement::start(solve.clone(), self.workers.clone(), refined),
        }
    }

    fn show_refined(&self, uri: &Uri, solve: Arc<Solve>) {
        let Some(mut open) = self.documents.get_mut(uri) else {
            return;
        };
        let bounds = solve.bounds;
        let diagnostics = |d: &Document| features::publish(&d.snapshot(bounds, &[])).params;
        let before = diagnostics(&open.document);
        open.document.show(solve);
        if diagnostics(&open.document) != before {
            self.outbox.post(uri, News::Diagnostics);
        }
        self.outbox.post(uri, News::Refined);
    }
}

/// Whether a buffer has no file yet, so that no save will come. Neovim names those `file://`.
fn is_untitled(uri: &Uri) -> bool {
    let uri = uri.as_ref();
    uri.starts_with("untitled:") || ["file://", "file:///"].contains(&uri)
}
