//! Runs the searches for repairs of one solve's attacks in the background.

use std::sync::Arc;
use std::time::Duration;

use dbp_solver::Cancel;
use futures::FutureExt;
use futures::future::{BoxFuture, Shared};

use super::workers::{Task, Workers};
use crate::document::solve::{Search, Solve};
use crate::error::Fault;

/// Results that are replaced sooner than this cost no search.
const DELAY: Duration = Duration::from_millis(300);

/// The end of one search, which starts when this is first awaited.
pub(crate) type Ended = Shared<BoxFuture<'static, Result<(), Fault>>>;

/// A search for each attack of a solve. To drop this stops them.
pub(crate) struct Searches {
    pub(crate) all: Vec<Arc<Search>>,
    ends: Vec<Ended>,
    _background: Task,
}

impl Searches {
    pub(crate) fn start(solve: &Arc<Solve>, workers: &Workers) -> Self {
        let cancel = Cancel::default();
        let all = solve.searches(&cancel);
        let ends = all.iter().map(|one| ended(one.clone(), workers.clone()));
        let ends: Vec<_> = ends.collect();
        let (queue, workers) = (ends.clone(), workers.clone());
        let _background = Task::spawn(cancel, async move {
            tokio::time::sleep(DELAY).await;
            for search in queue {
                // A request awaits the search itself, and so goes ahead of this queue.
                workers.unhurried(search).await.ok();
            }
        });
        Self {
            all,
            ends,
            _background,
        }
    }

    pub(crate) fn end_of(&self, search: &Arc<Search>) -> Option<Ended> {
        let index = self.all.iter().position(|own| Arc::ptr_eq(own, search))?;
        Some(self.ends[index].clone())
    }
}

fn ended(search: Arc<Search>, workers: Workers) -> Ended {
    // In a task of its own, so that it gives up its turn even if whoever started it stops waiting.
    let task = async move { workers.run(move || search.run()).await };
    let lazy = async { tokio::spawn(task).await.map_err(Fault::new)? };
    lazy.boxed().shared()
}
