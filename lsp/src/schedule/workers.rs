//! Runs the solver off the request path, so that no job waits long for another.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use dbp_solver::Cancel;
use tokio::sync::{Semaphore, oneshot};

use crate::error::Fault;

/// How long a job keeps others waiting. Nearly all end sooner, so a burst of saves starts few
/// threads; one that does not goes on beside the next.
const TURN: Duration = Duration::from_millis(50);
const STACK_BYTES: usize = 32 << 20;

/// A queue of jobs, each of which gets a `rayon` pool of its own. On a shared pool, one long solve
/// would hold every thread.
#[derive(Clone)]
pub(crate) struct Workers {
    turns: Arc<Semaphore>,
    unhurried: Arc<Semaphore>,
    threads: usize,
}

impl Workers {
    pub(crate) fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self {
            turns: Arc::new(Semaphore::new(2)),
            unhurried: Arc::new(Semaphore::new(1)),
            threads: cores.clamp(2, 8),
        }
    }

    /// Awaits work that nobody has asked for yet, one at a time over all documents.
    pub(crate) async fn unhurried<T>(&self, work: impl Future<Output = T>) -> T {
        let _turn = self.unhurried.acquire().await;
        work.await
    }

    /// Runs `work` in its turn. If this future is dropped while it waits, the work never starts.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Fault> {
        let turn = self.turns.acquire().await.map_err(Fault::new)?;
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .stack_size(STACK_BYTES)
            .thread_name(|_| "dbp-solver".into())
            .build()
            .map_err(Fault::new)?;
        let (sender, mut result) = oneshot::channel();
        pool.spawn(move || drop(sender.send(Fault::catch(work))));
        let early = tokio::time::timeout(TURN, &mut result).await;
        drop(turn);
        match early {
            Ok(result) => result,
            Err(_) => result.await,
        }
        .map_err(Fault::new)?
    }
}

/// Stops the solver when its answer is no longer awaited.
#[derive(Debug)]
pub(crate) struct CancelOnDrop(pub(crate) Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// A task in the background, with the solver's work for it. Both stop when this is dropped.
#[derive(Debug)]
pub(crate) struct Task {
    _solver: CancelOnDrop,
    handle: tokio::task::JoinHandle<()>,
}

impl Task {
    pub(crate) fn spawn(cancel: Cancel, future: impl Future<Output = ()> + Send + 'static) -> Self {
        Self {
            _solver: CancelOnDrop(cancel),
            handle: tokio::spawn(future),
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.handle.abort();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[tokio::test]
    async fn long_jobs_do_not_starve_a_later_one() {
        let workers = Workers::new();
        // No job can end until the last has started.
        let barrier = Arc::new(Barrier::new(5));
        let jobs = (0..5).map(|number| {
            let barrier = barrier.clone();
            workers.run(move || (barrier.wait(), number).1)
        });
        let ended = futures::future::try_join_all(jobs).await.unwrap();
        assert_eq!(ended, [0, 1, 2, 3, 4]);
    }

    #[tokio::test]
    async fn a_panic_on_any_thread_of_a_job_ends_only_that_job() {
        let workers = Workers::new();
        let job = || rayon::join(|| (), || panic!("broken"));
        assert!(workers.run(job).await.is_err());
        assert_eq!(workers.run(|| 7).await.unwrap(), 7);
    }
}
