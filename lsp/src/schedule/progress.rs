//! Shows the client that a long search is under way, and lets the user stop it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use dashmap::DashMap;
use dbp_solver::Cancel;
use tokio::sync::oneshot;
use tower_lsp::Client;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, notification, request,
};

/// Work that ends sooner is not worth a spinner.
const DELAY: Duration = Duration::from_millis(200);

#[derive(Debug, Default)]
pub(crate) struct Progress {
    next_token: AtomicU64,
    shown: Arc<DashMap<ProgressToken, Cancel>>,
}

/// The work counts as under way until this is dropped.
pub(crate) struct Underway {
    _alive: oneshot::Sender<()>,
}

impl Progress {
    pub(crate) fn begin(&self, client: &Client, title: String, cancel: Cancel) -> Underway {
        let number = self.next_token.fetch_add(1, Ordering::Relaxed);
        let token = ProgressToken::String(format!("dbp/{number}"));
        let (client, shown) = (client.clone(), self.shown.clone());
        let (_alive, mut ended) = oneshot::channel();
        // A task of its own, which nothing aborts: tower-lsp panics on the answer to a request
        // whose future is gone, and a progress that began must end.
        tokio::spawn(async move {
            if tokio::time::timeout(DELAY, &mut ended).await.is_ok() {
                return;
            }
            let create = WorkDoneProgressCreateParams {
                token: token.clone(),
            };
            let created = client.send_request::<request::WorkDoneProgressCreate>(create);
            if created.await.is_err() {
                return;
            }
            let send = |step| {
                client.send_notification::<notification::Progress>(ProgressParams {
                    token: token.clone(),
                    value: ProgressParamsValue::WorkDone(step),
                })
            };
            shown.insert(token.clone(), cancel);
            send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
                title,
                cancellable: Some(true),
                ..Default::default()
            }))
            .await;
            drop(ended.await);
            shown.remove(&token);
            send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
        });
        Underway { _alive }
    }

    pub(crate) fn cancel(&self, token: &ProgressToken) {
        if let Some(cancel) = self.shown.get(token) {
            cancel.cancel();
        }
    }
}
