//! The documents about which the client has yet to hear.
//!
//! It holds names, not messages. What is sent is made from a document as it is at that moment, so
//! an older result cannot overtake a newer one, and a slow client makes nothing pile up.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use gen_lsp_types::Uri;
use tokio::sync::Notify;

/// What there is to tell. Each kind up to `Verdicts` includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum News {
    Status,
    Diagnostics,
    /// Code lenses have changed without an edit, so the client will not ask for them unprompted.
    Verdicts,
    /// A slower pass has added to the verdicts.
    Refined,
}

#[derive(Debug, Default)]
pub(crate) struct Outbox {
    queue: Mutex<VecDeque<(Uri, News)>>,
    posted: Notify,
}

impl Outbox {
    pub(crate) fn post(&self, uri: &Uri, news: News) {
        let mut queue = self.queue();
        let is_alike = |other: News| (other == News::Refined) == (news == News::Refined);
        match queue
            .iter_mut()
            .find(|(to, other)| to == uri && is_alike(*other))
        {
            Some((_, queued)) => *queued = news.max(*queued),
            None => queue.push_back((uri.clone(), news)),
        }
        self.posted.notify_one();
    }

    pub(crate) async fn next(&self) -> (Uri, News) {
        loop {
            if let Some(first) = self.queue().pop_front() {
                return first;
            }
            self.posted.notified().await;
        }
    }

    fn queue(&self) -> MutexGuard<'_, VecDeque<(Uri, News)>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
