//! The statements that set something: `check`, `runs`, `matching`, `keys`, `agents` and those of
//! the environment.

use super::Resolver;
use crate::diagnostic::suggest::{closest, one_of};
use crate::lex::characters::quoted;
use crate::parse::ast::Setting;
use crate::parse::missing_let;
use crate::{Diagnostic, ENVIRONMENT_KEYS, MAX_RUNS, Matching, Scenario, Span};

impl Resolver<'_> {
    pub(super) fn check(&mut self, words: &[Span], expected: Option<Span>) {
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
                self.protocol
                    .expected
                    .extend(expected.map(|span| (Scenario::ALL[at], span)));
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

    pub(super) fn keys(&mut self, word: Span) {
        if self.say_once("keys", self.statement)
            && let Some(at) = self.choose(word, "kind of keys", &["symmetric", "directed"])
        {
            (self.protocol.keys_symmetric, self.protocol.sets_keys) = (at == 0, true);
        }
    }

    pub(super) fn agents(&mut self, word: Span) {
        if self.say_once("agents", self.statement)
            && let Some(at) = self.choose(word, "rule for agents", &["any", "distinct"])
        {
            self.protocol.agents_any = at == 0;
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
        let unit = self.unit(&quoted(key.name), key.units, &setting.quantity);
        let Some((unit, value)) =
            unit.and_then(|unit| Some((unit, self.quantity(key, setting.quantity.value, unit)?)))
        else {
            self.said.insert("a bad setting", self.statement);
            return;
        };
        *(key.field)(&mut self.protocol.environment) = value;
        if key.is_cost() && unit.base == "ns" {
            self.timed_costs.push(key);
        }
    }

    fn report_loose_setting(&mut self, setting: &Setting) {
        let word = self.layout.word(setting.key);
        if setting.quantity.unit.is_empty() && ENVIRONMENT_KEYS.iter().all(|key| key.name != word) {
            self.scope.excused.insert(word.into_owned());
            return self.errors.push(missing_let(setting.key));
        }
        let message = format!("{} is set outside an `environment` block", quoted(&word));
        let error = Diagnostic::error("misplaced", self.statement, message);
        self.errors
            .push(error.with_help("put it between `environment {` and `}`"));
    }

    pub(super) fn finish_environment(&mut self) {
        let environment = &mut self.protocol.environment;
        let tick_ns = environment.tick_ns;
        for key in &self.timed_costs {
            *(key.field)(environment) /= tick_ns;
        }
        if let (Some((_, span)), Some(&place)) = (&mut environment.limit_ns, self.said.get("limit"))
        {
            *span = place;
        }
        self.check_distances();
    }

    /// Holds `near` below `far`, whichever of them the file sets.
    fn check_distances(&mut self) {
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
