//! The log on stderr that `DBP_LOG` asks for. Without it nothing is set up.

use std::{env, io};

use dbp_report::inert;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::{self, format::FmtSpan, time::Uptime};
use tracing_subscriber::prelude::*;

use crate::output::complain;

pub(crate) fn start() {
    let Some(filter) = env::var_os("DBP_LOG").filter(|filter| !filter.is_empty()) else {
        return;
    };
    match filter.to_string_lossy().parse::<Targets>() {
        Ok(targets) => {
            let lines = fmt::layer()
                .with_writer(io::stderr)
                .with_timer(Uptime::default())
                .with_span_events(FmtSpan::CLOSE)
                .log_internal_errors(false);
            tracing_subscriber::registry()
                .with(lines)
                .with(targets)
                .init();
        }
        Err(error) => complain(&format!(
            "warning: DBP_LOG is ignored: {}; try `debug` or `dbp_solver=trace`\n",
            inert(&error.to_string())
        )),
    }
}
