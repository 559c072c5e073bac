//! Notices that the client's process is gone, where another still holds our input open.

use std::time::Duration;

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

const INTERVAL: Duration = Duration::from_secs(1);

pub(super) fn is_alive(id: u32) -> bool {
    let (mut system, id) = (System::new(), Pid::from_u32(id));
    let only = ProcessesToUpdate::Some(&[id]);
    system.refresh_processes_specifics(only, true, ProcessRefreshKind::nothing().without_tasks());
    let found = system.process(id).map(|process| process.status());
    !sysinfo::IS_SUPPORTED_SYSTEM || found.is_some_and(|status| status != ProcessStatus::Zombie)
}

/// Ends when that process has; without one, never.
pub(super) async fn gone(id: Option<u32>) {
    let Some(id) = id else {
        return std::future::pending().await;
    };
    while is_alive(id) {
        tokio::time::sleep(INTERVAL).await;
    }
}
