//! The user's settings, under the section `dbp`.

use std::time::Duration;

use dbp_solver::Options;
use dbp_syntax::MAX_RUNS;
use serde_json::Value;

pub(crate) const SECTION: &str = "dbp";
const MAX_TIMEOUT_SECONDS: f64 = 86_400.0;

/// When the solver runs, besides on open and on save.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Analyze {
    #[default]
    OnSave,
    OnType,
}

/// The settings on which a verdict depends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    runs: Option<usize>,
    timeout: Duration,
}

impl Default for Bounds {
    fn default() -> Self {
        let Options { runs, timeout, .. } = Options::default();
        Self { runs, timeout }
    }
}

impl Bounds {
    /// Options with a cancellation switch of their own.
    pub(crate) fn options(self) -> Options {
        let mut options = Options::default();
        options.runs = self.runs;
        options.timeout = self.timeout;
        options
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) analyze: Analyze,
    pub(crate) bounds: Bounds,
}

impl Settings {
    /// These settings overlaid with those of a `dbp` section, and a complaint for each bad value.
    pub(crate) fn with(mut self, section: &Value) -> (Self, Vec<String>) {
        let mut complaints = Vec::new();
        for (key, value) in section.as_object().into_iter().flatten() {
            if let Err(expected) = self.set(key, value) {
                complaints.push(format!(
                    "The setting {SECTION}.{key} is ignored: it must be {expected}."
                ));
            }
        }
        (self, complaints)
    }

    /// Sets one key, or says what it takes. Other keys belong to the editor's own plugin.
    fn set(&mut self, key: &str, value: &Value) -> Result<(), String> {
        match (key, value) {
            ("runs", Value::Null) => self.bounds.runs = None,
            (_, Value::Null) => {}
            ("analyze", _) => {
                self.analyze = match value.as_str() {
                    Some("onSave") => Analyze::OnSave,
                    Some("onType") => Analyze::OnType,
                    _ => return Err(r#""onSave" or "onType""#.into()),
                }
            }
            ("runs", _) => {
                let allowed = |n: &f64| n.fract() == 0.0 && (1.0..=MAX_RUNS as f64).contains(n);
                let expected = || format!("null or a whole number from 1 to {}", MAX_RUNS);
                let runs = value.as_f64().filter(allowed).ok_or_else(expected)?;
                self.bounds.runs = Some(runs as usize);
            }
            ("timeout", _) => {
                let allowed = |&seconds: &f64| seconds > 0.0 && seconds <= MAX_TIMEOUT_SECONDS;
                let expected =
                    || format!("a number of seconds above 0, up to {MAX_TIMEOUT_SECONDS}");
                let seconds = value.as_f64().filter(allowed).ok_or_else(expected)?;
                self.bounds.timeout = Duration::from_secs_f64(seconds);
            }
            _ => {}
        }
        Ok(())
    }
}
