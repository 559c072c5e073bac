//! The statements that set something: `check`, `runs`, `matching` and those of the environment.

use super::Resolver;
use crate::diagnostic::suggest::{closest, one_of};
use crate::lex::characters::quoted;
use crate::parse::ast::Setting;
use crate::parse::missing_let;
use crate::{
    Diagnostic, ENVIRONMENT_KEYS, EnvironmentKey, MAX_RUNS, Matching, Scenario, Span, Unit,
};

/// The range of a setting in its base unit. Within it, no time or distance can overflow.
const SMALLEST: f64 = 1e-9;
const LARGEST: f64 = 1e15;

impl Resolver<'_> {
    pub(super) fn check(&mut self, words: &[Span]) {
        if self.protocol.check.is_none() {
            self.protocol.check = Some(self.statement);
            self.protocol.scenarios.clear();
        }
        let keywords: Vec<_> = Scenario::ALL.iter().map(|s| s.keyword()).collect();
        for &word in words {
            if let Some(at) = self.choose(word, "scenario", &keywords)
                && self.say_once(keywords[at], word)
            {
                self.protocol.scenarios.push(Scenario::ALL[at]);
            }
        }
        self.protocol.scenarios.sort();
    }

    pub(super) fn runs(&mut self, number: Span) {
        if self.say_once("runs", self.statement)
            && let Some(runs) = self.count(number, "the number of runs", MAX_RUNS)
        {
            (self.protocol.runs, self.protocol.sets_runs) = (runs, true);
        }
    }

    pub(super) fn matching(&mut self, word: Span) {
        if self.say_once("matching", self.statement)
            && let Some(at) = self.choose(word, "kind of matching", &["typed", "untyped"])
        {
            self.protocol.matching = [Matching::Typed, Matching::Untyped][at];
        }
    }

    pub(super) fn setting(&mut self, setting: &Setting) {
        if !self.blocks.takes_settings() {
            return self.report_loose_setting(setting);
        }
        let names: Vec<&str> = ENVIRONMENT_KEYS.iter().map(|key| key.name).collect();
        let Some(at) = self.choose(setting.key, "setting", &names) else {
            return;
        };
        let key = &ENVIRONMENT_KEYS[at];
        if !self.say_once(key.name, self.statement) {
            return;
        }
        match self
            .unit(key, setting)
            .and_then(|unit| self.quantity(key, setting.value, unit))
        {
            Some(value) => *(key.field)(&mut self.protocol.environment) = value,
            None => drop(self.said.insert("a bad setting", self.statement)),
        }
    }

    fn report_loose_setting(&mut self, setting: &Setting) {
        let word = self.layout.word(setting.key);
        if setting.unit.is_empty() && ENVIRONMENT_KEYS.iter().all(|key| key.name != word) {
            self.scope.excused.insert(word.into_owned());
            return self.errors.push(missing_let(setting.key));
        }
        let message = format!("{} is set outside an `environment` block", quoted(&word));
        let error = Diagnostic::error("misplaced", self.statement, message);
        self.errors
            .push(error.with_help("put it between `environment {` and `}`"));
    }

    /// Holds `near` below `far`, whichever of them the file sets.
    pub(super) fn check_distances(&mut self) {
        let environment = &mut self.protocol.environment;
        let (near, far) = (environment.near_m, environment.far_m);
        if near < far {
            return;
        }
        let default = crate::Environment::default();
        (environment.near_m, environment.far_m) = (default.near_m, default.far_m);
        let last = ["near", "far"]
            .iter()
            .filter_map(|key| self.said.get(key))
            .max();
        if let Some(&span) = last.filter(|_| !self.said.contains_key("a bad setting")) {
            let message = format!("`near` ({near} m) must be less than `far` ({far} m)");
            self.error("environment", span, message);
        }
    }

    fn unit(&mut self, key: &EnvironmentKey, setting: &Setting) -> Option<Unit> {
        let names = || key.units.iter().map(|unit| unit.name);
        let choices = one_of(names().map(quoted));
        let ([first, .., last] | [first @ last]) = setting.unit[..] else {
            let message = format!("`{}` needs a unit: {choices}", key.name);
            let error = Diagnostic::error("unit", setting.value, message);
            self.errors.push(names().fold(error, |error, name| {
                let edit = (Span::at(setting.value.end), format!(" {name}"));
                error.with_fix(format!("Add `{name}`"), [edit])
            }));
            return None;
        };
        let words: Vec<_> = setting
            .unit
            .iter()
            .map(|&word| self.layout.word(word))
            .collect();
        let written = words.join("/");
        let name = match written.as_str() {
            "μs" => "us",
            "byte" => "bytes",
            "tick" => "ticks",
            other => other,
        };
        let unit = key.units.iter().find(|unit| unit.name == name);
        if unit.is_none() {
            let message = format!(
                "`{}` is given in {choices}, not {}",
                key.name,
                quoted(&written)
            );
            let error = Diagnostic::error("unit", first.to(last), message);
            // Only another spelling is offered: a unit one letter away is a thousand times off.
            let respelt = name.to_lowercase().replace("bps", "bit/s");
            let same = names().find(|ours| ours.to_lowercase() == respelt);
            self.errors.push(error.with_suggestion(same));
        }
        unit.copied()
    }

    fn quantity(&mut self, key: &EnvironmentKey, span: Span, unit: Unit) -> Option<f64> {
        let (name, word) = (key.name, self.layout.word(span).replace('−', "-"));
        let is_negative = !word.starts_with(|c: char| c.is_ascii_digit());
        let is_zero = word
            .split(['e', 'E'])
            .next()
            .is_some_and(|digits| digits.trim_matches(['0', '.']).is_empty());
        let scale = 10_f64.powi(unit.exponent.abs());
        let scaled = |value: f64| {
            if unit.exponent < 0 {
                value / scale
            } else {
                value * scale
            }
        };
        let message = match word.parse().map(scaled) {
            _ if is_negative && key.may_be_zero() => format!("`{name}` cannot be negative"),
            Ok(_) if is_zero && key.may_be_zero() => return Some(0.0),
            _ if is_negative || is_zero => format!("`{name}` must be more than 0"),
            Ok(value) if value > LARGEST => format!(
                "`{name}` is too large: the limit is {LARGEST:e} {}",
                base(key)
            ),
            Ok(value) if value < SMALLEST => format!(
                "`{name}` is too small: the limit is {SMALLEST:e} {}",
                base(key)
            ),
            Ok(value) => return Some(value),
            Err(_) => format!("{} is not a number", quoted(&word)),
        };
        self.error("number", span, message);
        None
    }

    /// The whole number from 1 to `most` at `span`.
    pub(super) fn count(&mut self, span: Span, what: &str, most: usize) -> Option<usize> {
        let count = self.layout.word(span).parse().ok();
        let count = count.filter(|count| (1..=most).contains(count));
        if count.is_none() {
            let message = format!("{what} must be a whole number from 1 to {most}");
            self.error("number", span, message);
        }
        count
    }

    /// The index of the word at `span` among `choices`.
    fn choose(&mut self, span: Span, what: &str, choices: &[&str]) -> Option<usize> {
        let word = self.layout.word(span);
        let at = choices.iter().position(|choice| *choice == word);
        if at.is_none() && !self.errors.is_full() {
            let message = format!("unknown {what} {}", quoted(&word));
            let error = Diagnostic::error("unknown-word", span, message).with_help(format!(
                "write {}",
                one_of(choices.iter().map(|choice| quoted(choice)))
            ));
            self.errors
                .push(error.with_suggestion(closest(&word, choices.iter().copied())));
        }
        at
    }
}

fn base(key: &EnvironmentKey) -> &'static str {
    let base = key.units.iter().find(|unit| unit.exponent == 0);
    base.map_or("", |unit| unit.name)
}
