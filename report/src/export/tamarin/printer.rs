//! The text of a role's rules.

use std::collections::BTreeMap;

use dbp_solver::Step;
use dbp_syntax::ValueKind;

use super::agents::{private_value, start};
use super::layout::{self, comment, sorted, spell};
use super::rules::{Rule, is_untyped};
use crate::export::call;
use crate::export::term::{Term, Var};
use crate::export::translation::{Role, Translation};

/// The rules of one role, each under the statement that it comes from.
pub(super) fn print(translation: &Translation, role: &Role, rules: &[Rule]) -> String {
    let mut namespace = translation.names.variables.clone();
    let mut locals = BTreeMap::new();
    let mut text = String::new();
    for rule in rules {
        text += &comment(&rule.source.heading(translation.protocol, role.id));
        let defined = rule.found.definitions.iter().map(|&(var, _)| var);
        for var in rule.subterms().filter_map(Term::as_var).chain(defined) {
            match var {
                Var::Run | Var::Agent(_) | Var::Private(_) | Var::Fresh(_) => {}
                _ if locals.contains_key(&var) => {}
                Var::Sum(_) => drop(locals.insert(var, namespace.claim("sum"))),
                Var::Part(part) => {
                    let name = namespace.claim("part");
                    text += &comment(&format!("{name} is taken unread, as {}.", role.parts[part]));
                    locals.insert(var, name);
                }
            }
        }
        let printer = Printer {
            translation,
            locals: &locals,
            rule,
        };
        text += &printer.rule();
        text.push('\n');
    }
    text
}

struct Printer<'a> {
    translation: &'a Translation<'a>,
    /// The spellings of parts and sums.
    locals: &'a BTreeMap<Var, String>,
    rule: &'a Rule<'a>,
}

impl Printer<'_> {
    fn role(&self) -> &str {
        &self.translation.names.roles[self.rule.role.0]
    }

    fn rule(&self) -> String {
        let (rule, role) = (self.rule, self.role());
        let mut head = match rule.step() {
            Step::Send(id) => format!("{role}_sends_{}", id.number()),
            Step::Receive(id) => format!("{role}_receives_{}", id.number()),
            Step::Leak => format!("{role}_leaks_at_step_{}", rule.index + 1),
        };
        head += if rule.found.sees_inside {
            " [no_derivcheck]:"
        } else {
            ":"
        };
        for (at, (var, value)) in rule.found.definitions.iter().enumerate() {
            let lead = if at == 0 { "let" } else { "   " };
            head += &format!("\n  {lead} {} = {}", self.var(*var), self.spell(value));
        }
        if !rule.found.definitions.is_empty() {
            head += "\n  in";
        }
        let state =
            |passed: usize, terms: &[Term]| self.run_fact(&format!("State_{role}_{passed}"), terms);
        let mut premises = vec![match rule.index {
            0 => "Fr(~run)".to_owned(),
            passed => state(passed, &rule.found.state),
        }];
        premises.extend(rule.made.iter().map(|&var| self.origin(var)));
        premises.extend(rule.keys().iter().map(|key| self.fact("!Key", [key])));
        premises.extend(rule.found.input.iter().map(|term| self.fact("In", [term])));
        let mut results: Vec<String> = rule
            .next
            .iter()
            .map(|terms| state(rule.index + 1, terms))
            .collect();
        results.extend(rule.output.iter().map(|term| self.fact("Out", [term])));
        let mut claims = self.translation.claims.iter();
        if rule.next.is_none()
            && claims.any(|claim| claim.role == rule.role && !claim.despite.is_empty())
        {
            results.push(self.run_fact(&format!("Ended_{role}"), &self.translation.cast()));
        }
        layout::rule(&head, &premises, &self.actions(), &results)
    }

    /// The premise that gives a value which the run does not receive.
    fn origin(&self, var: Var) -> String {
        match var {
            Var::Private(id) => private_value(self.translation, id),
            Var::Fresh(id) if self.translation.protocol.fresh[id.0].kind == ValueKind::Counter => {
                call("Counter", [self.var(var)])
            }
            _ => call("Fr", [self.var(var)]),
        }
    }

    fn actions(&self) -> Vec<String> {
        let (rule, step, agents) = (self.rule, self.rule.step(), self.translation.cast());
        let mut actions = vec![self.run_fact("Step", [&agents[rule.role.0]])];
        if rule.index == 0 {
            actions.extend(start(self.translation));
        }
        match step {
            Step::Send(_) => actions.push(self.run_fact("Send", &rule.output)),
            Step::Receive(_) => actions.push(self.run_fact("Receive", &rule.found.input)),
            _ => {}
        }
        for trip in self
            .translation
            .bounds
            .iter()
            .flat_map(|bound| bound.trips())
        {
            if step == Step::Send(trip.request) {
                actions.push(self.run_fact(&format!("Request_{}", trip.number), []));
            } else if step == Step::Receive(trip.response) {
                actions.push(self.run_fact(&format!("Response_{}", trip.number), []));
            }
        }
        let checks = rule.found.checks.iter();
        actions.extend(checks.map(|(left, right)| self.fact("Eq", [left, right])));
        actions.extend(
            rule.events
                .iter()
                .map(|event| self.fact(&event.name, &event.terms)),
        );
        if rule.next.is_none() {
            actions.push(self.run_fact(&format!("Done_{}", self.role()), &agents));
        }
        actions
    }

    fn fact<'t>(&self, name: &str, terms: impl IntoIterator<Item = &'t Term>) -> String {
        call(name, terms.into_iter().map(|term| self.spell(term)))
    }

    /// A fact whose first argument is the run.
    fn run_fact<'t>(&self, name: &str, terms: impl IntoIterator<Item = &'t Term>) -> String {
        let terms = terms.into_iter().map(|term| self.spell(term));
        call(name, std::iter::once(self.var(Var::Run)).chain(terms))
    }

    fn spell(&self, term: &Term) -> String {
        spell(term, self.translation.protocol, &|var| self.var(var))
    }

    fn var(&self, var: Var) -> String {
        let (protocol, names) = (self.translation.protocol, &self.translation.names);
        // A `let` cannot give its variable a sort.
        let is_defined = || {
            self.rule
                .found
                .definitions
                .iter()
                .any(|(defined, _)| *defined == var)
        };
        match var {
            Var::Fresh(id) if is_untyped(protocol, self.rule.role, var) || is_defined() => {
                names.fresh[id.0].clone()
            }
            Var::Part(_) | Var::Sum(_) => self.locals[&var].clone(),
            _ => sorted(names, var),
        }
    }
}
