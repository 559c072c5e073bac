//! The user's settings, under the section `dbp`.

use std::time::Duration;

use dbp_solver::{Cancel, Options};
use dbp_syntax::MAX_RUNS;
use gen_lsp_types::MessageType;
use serde_json::Value;

use super::call::Call;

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
    pub(crate) fn options(self, cancel: &Cancel) -> Options {
        let mut options = Options::default();
        options.cancel = cancel.clone();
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

/// The `initializationOptions`. They count wherever later settings are silent.
#[derive(Debug, Default)]
pub(crate) struct Initial(Value);

impl Initial {
    /// Takes them with or without the section's name around them.
    pub(crate) fn new(options: &Value) -> Self {
        Self(options.get(SECTION).unwrap_or(options).clone())
    }

    /// The settings that they give, and a warning for each that is ignored.
    pub(crate) fn settings(&self) -> (Settings, Vec<Call>) {
        Settings::default().with(&self.0)
    }

    /// The same once a `dbp` section has come.
    pub(crate) fn overlaid(&self, section: &Value) -> (Settings, Vec<Call>) {
        self.settings().0.with(section)
    }
}

impl Settings {
    /// These settings overlaid with those of a `dbp` section, and a complaint for each bad value.
    fn with(mut self, section: &Value) -> (Self, Vec<Call>) {
        let mut complaints = Vec::new();
        for (key, value) in section.as_object().into_iter().flatten() {
            if let Err(expected) = self.set(key, value) {
                let words =
                    format!("The setting {SECTION}.{key} is ignored: it must be {expected}.");
                complaints.push(Call::show(MessageType::Warning, words));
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
