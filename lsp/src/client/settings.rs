//! The user's settings, under the section `dbp`.

use std::time::Duration;

use dbp_solver::{Cancel, Options};
use dbp_syntax::MAX_RUNS;
use gen_lsp_types::MessageType;
use serde_json::Value;

use super::call::Call;

pub(crate) const SECTION: &str = "dbp";
const KEYS: [&str; 3] = ["analyze", "runs", "timeout"];
/// The keys of the section that belong to an editor's own plugin.
const CLIENTS_KEYS: [&str; 2] = ["path", "trace"];
const MAX_TIMEOUT_SECONDS: f64 = Options::LONGEST_TIMEOUT.as_secs_f64();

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

/// The settings as the client has sent them.
#[derive(Debug, Default)]
pub(crate) struct Layers {
    /// The `initializationOptions`. They count wherever later settings are silent.
    initial: Value,
    /// The last section that the user has been warned about.
    warned: Value,
}

impl Layers {
    /// Takes the `initializationOptions`, with or without the section's name around them.
    pub(crate) fn new(options: &Value) -> Self {
        Self {
            initial: options.get(SECTION).unwrap_or(options).clone(),
            warned: Value::Null,
        }
    }

    pub(crate) fn initial(&self) -> Settings {
        Settings::default().with(&self.initial).0
    }

    /// The settings once a `dbp` section has come, and a warning for each that is ignored. A client
    /// may send one section by several routes, and hears of it once.
    pub(crate) fn overlay(&mut self, section: &Value) -> (Settings, Vec<Call>) {
        let (settings, mut warnings) = self.initial().with(section);
        if std::mem::replace(&mut self.warned, section.clone()) == *section {
            warnings.clear();
        }
        (settings, warnings)
    }

    /// The same for the `initializationOptions` themselves.
    pub(crate) fn start(&mut self) -> (Settings, Vec<Call>) {
        self.overlay(&self.initial.clone())
    }
}

/// Warnings about settings that seem meant for dbp, but stand outside its section.
pub(crate) fn strays(settings: &Value) -> Vec<Call> {
    let is_ours = |(key, value): &(&String, &Value)| {
        let holds_ours = KEYS.iter().any(|known| value.get(known).is_some());
        let is_slip = *key != SECTION && nearest(key, [SECTION]).is_some();
        KEYS.contains(&key.as_str()) || (is_slip && holds_ours)
    };
    let strays = settings.as_object().into_iter().flatten().filter(is_ours);
    let cause = format!("dbp's settings stand in the section {SECTION}");
    strays.map(|(key, _)| ignored(key, &cause)).collect()
}

fn ignored(name: &str, cause: &str) -> Call {
    let words = format!("The setting {name} is ignored: {cause}.");
    Call::show(MessageType::Warning, words)
}

/// The word of which `word` may be a misspelling.
fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let is_near = |known: &&str| strsim::osa_distance(&word, known) <= known.len().div_ceil(4);
    known.into_iter().find(is_near)
}

impl Settings {
    /// These settings overlaid with those of a `dbp` section, and a complaint for each bad value.
    fn with(mut self, section: &Value) -> (Self, Vec<Call>) {
        let mut complaints = Vec::new();
        for (key, value) in section.as_object().into_iter().flatten() {
            if let Err(cause) = self.set(key, value) {
                complaints.push(ignored(&format!("{SECTION}.{key}"), &cause));
            }
        }
        (self, complaints)
    }

    /// Sets one key, or says why not.
    fn set(&mut self, key: &str, value: &Value) -> Result<(), String> {
        match (key, value) {
            ("runs", Value::Null) => self.bounds.runs = None,
            (_, Value::Null) => {}
            ("analyze", _) => {
                self.analyze = match value.as_str() {
                    Some("onSave") => Analyze::OnSave,
                    Some("onType") => Analyze::OnType,
                    _ => return Err(r#"it must be "onSave" or "onType""#.into()),
                }
            }
            ("runs", _) => {
                let allowed = |n: &f64| n.fract() == 0.0 && (1.0..=MAX_RUNS as f64).contains(n);
                let expected =
                    || format!("it must be null or a whole number from 1 to {}", MAX_RUNS);
                let runs = value.as_f64().filter(allowed).ok_or_else(expected)?;
                self.bounds.runs = Some(runs as usize);
            }
            ("timeout", _) => {
                let allowed = |&seconds: &f64| seconds > 0.0 && seconds <= MAX_TIMEOUT_SECONDS;
                let expected = || {
                    format!("it must be a number of seconds above 0, up to {MAX_TIMEOUT_SECONDS}")
                };
                let seconds = value.as_f64().filter(allowed).ok_or_else(expected)?;
                self.bounds.timeout = Duration::from_secs_f64(seconds);
            }
            _ if CLIENTS_KEYS.contains(&key) => {}
            _ => {
                return Err(match nearest(key, KEYS.into_iter().chain(CLIENTS_KEYS)) {
                    Some(meant) => format!("it may be a slip for {SECTION}.{meant}"),
                    None => format!("the server's settings are {}", KEYS.join(", ")),
                });
            }
        }
        Ok(())
    }
}
