//! The text of a role's rules.

use std::collections::BTreeMap;

use dbp_solver::{Step, Strand};
use dbp_syntax::{Protocol, RoleId};

use super::layout::{comment, fact, facts};
use super::names::Names;
use super::rules::{Rule, agents, is_untyped};
use super::term::{Term, Var};

/// The rules of one role, each under the statement that it comes from.
pub(super) fn print(protocol: &Protocol, names: &Names, strand: &Strand, rules: &[Rule]) -> String {
    let mut namespace = names.variables.clone();
    let mut locals = BTreeMap::new();
    let mut text = String::new();
    for rule in rules {
        text += &heading(protocol, rule);
        let defined = rule.found.definitions.iter().map(|&(var, _)| var);
        for var in rule.subterms().filter_map(Term::as_var).chain(defined) {
            match var {
                Var::Agent(_) | Var::Fresh(_) => {}
                _ if locals.contains_key(&var) => {}
                Var::Sum(_) => drop(locals.insert(var, namespace.claim("sum"))),
                Var::Part(part) => {
                    let name = namespace.claim("part");
                    text += &comment(&format!(
                        "{name} is taken unread, as {}.",
                        strand.opaque[part]
                    ));
                    locals.insert(var, name);
                }
            }
        }
        let printer = Printer {
            protocol,
            names,
            locals: &locals,
            rule,
        };
        text += &printer.rule();
        text.push('\n');
    }
    text
}

fn heading(protocol: &Protocol, rule: &Rule) -> String {
    let role = |id: RoleId| &protocol.roles[id.0].text;
    comment(
        &match rule.node.as_ref().map(|node| (node.step, &node.text)) {
            Some((Step::Send(id) | Step::Receive(id), text)) => {
                let message = &protocol.messages[id.0];
                format!(
                    "{}. {} -> {}: {text}",
                    id.number(),
                    role(message.from),
                    role(message.to)
                )
            }
            Some((Step::Leak, text)) => format!("leak {}: {text}", role(rule.role)),
            None => format!("{} sends and receives nothing.", role(rule.role)),
        },
    )
}

struct Printer<'a> {
    protocol: &'a Protocol,
    names: &'a Names,
    /// The spellings of parts and sums.
    locals: &'a BTreeMap<Var, String>,
    rule: &'a Rule,
}

impl Printer<'_> {
    fn step(&self) -> Option<Step> {
        self.rule.node.as_ref().map(|node| node.step)
    }

    fn role(&self) -> &str {
        &self.names.roles[self.rule.role.0]
    }

    fn rule(&self) -> String {
        let (rule, role) = (self.rule, self.role());
        let mut text = match self.step() {
            Some(Step::Send(id)) => format!("rule {role}_sends_{}:\n", id.number()),
            Some(Step::Receive(id)) => format!("rule {role}_receives_{}:\n", id.number()),
            Some(Step::Leak) => format!("rule {role}_leaks_at_step_{}:\n", rule.index + 1),
            None => format!("rule {role}_idles:\n"),
        };
        for (at, (var, value)) in rule.found.definitions.iter().enumerate() {
            let lead = if at == 0 { "let" } else { "   " };
            text += &format!("  {lead} {} = {}\n", self.var(*var), self.spell(value));
        }
        if !rule.found.definitions.is_empty() {
            text += "  in\n";
        }
        let state =
            |passed: usize, terms: &[Term]| self.run_fact(&format!("State_{role}_{passed}"), terms);
        let mut premises = vec![match rule.index {
            0 => "Fr(~run)".to_owned(),
            passed => state(passed, &rule.found.state),
        }];
        premises.extend(rule.made.iter().map(|&var| fact("Fr", [self.var(var)])));
        premises.extend(rule.keys().iter().map(|key| self.fact("!Key", [key])));
        premises.extend(rule.found.input.iter().map(|term| self.fact("In", [term])));
        let next = rule.next.iter().map(|terms| state(rule.index + 1, terms));
        let output = rule.output.iter().map(|term| self.fact("Out", [term]));
        text += &facts("    [", &premises, "]");
        text += &facts("  --[", &self.actions(), "]->");
        text + &facts("    [", &next.chain(output).collect::<Vec<_>>(), "]")
    }

    fn actions(&self) -> Vec<String> {
        let (rule, step, agents) = (self.rule, self.step(), agents(self.protocol));
        let mut actions = vec![self.run_fact("Step", [&agents[rule.role.0]])];
        if rule.index == 0 {
            actions.push(self.fact("Start", &agents));
        }
        match step {
            Some(Step::Send(_)) => actions.push(self.run_fact("Send", &rule.output)),
            Some(Step::Receive(_)) => actions.push(self.run_fact("Receive", &rule.found.input)),
            _ => {}
        }
        for (round, timed) in self.protocol.timed.iter().enumerate() {
            if step == Some(Step::Send(timed.request)) {
                actions.push(self.run_fact(&format!("Request_{}", round + 1), []));
            } else if step == Some(Step::Receive(timed.response)) {
                actions.push(self.run_fact(&format!("Response_{}", round + 1), []));
            }
        }
        actions.extend(
            rule.found
                .checks
                .iter()
                .map(|(left, right)| self.fact("Eq", [left, right])),
        );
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
        fact(name, terms.into_iter().map(|term| self.spell(term)))
    }

    /// A fact whose first argument is the run.
    fn run_fact<'t>(&self, name: &str, terms: impl IntoIterator<Item = &'t Term>) -> String {
        let terms = terms.into_iter().map(|term| self.spell(term));
        fact(name, std::iter::once("~run".to_owned()).chain(terms))
    }

    fn spell(&self, term: &Term) -> String {
        term.spell(&|var| self.var(var))
    }

    fn var(&self, var: Var) -> String {
        match var {
            Var::Agent(role) => format!("${}", self.names.roles[role.0]),
            Var::Fresh(id) => {
                // A `let` cannot give its variable a sort.
                let is_plain = is_untyped(self.protocol, self.rule.role, var)
                    || self
                        .rule
                        .found
                        .definitions
                        .iter()
                        .any(|(defined, _)| *defined == var);
                format!(
                    "{}{}",
                    if is_plain { "" } else { "~" },
                    self.names.fresh[id.0]
                )
            }
            Var::Part(_) | Var::Sum(_) => self.locals[&var].clone(),
        }
    }
}
