//! Each role as a program, and a run of one on concrete values.

use std::collections::BTreeMap;
use std::rc::Rc;

use dbp_syntax::ValueKind;

use super::mind::Mind;
use super::rule::Rule;
use super::term::{MUTUAL_KEY, POWER, T, atom, call, public_key, secret_key};
use crate::sketch::{Sketch, Value};

pub(crate) struct Script {
    /// With each `sh` as it is meant, which under `keys symmetric` is not as it is written.
    pub(super) sketch: Sketch,
    pub(super) rules: Rc<[Rule]>,
    /// For each role.
    pub(super) programs: Vec<Program>,
}

pub(super) struct Program {
    /// Its lines, as indices.
    pub(super) lines: Vec<usize>,
    /// What it holds after each number of steps, with the checks that are new then.
    pub(super) minds: Vec<Mind>,
}

impl Script {
    pub(crate) fn new(written: &Sketch) -> Self {
        let mut sketch = written.clone();
        sketch.map_terms(|term| written.meaning(term));
        let mut script = Self {
            rules: [Rule::built_in(), sketch.rules.clone()].concat().into(),
            sketch,
            programs: Vec::new(),
        };
        script.programs = script
            .sketch
            .roles
            .iter()
            .map(|r| script.program(r))
            .collect();
        script
    }

    fn program(&self, role: &T) -> Program {
        let sketch = &self.sketch;
        let mut mind = Mind::of_role(&self.rules);
        let own = sketch.values.iter().filter(|value| value.owner == *role);
        let known = sketch.knows.iter().filter(|(holder, _)| holder == role);
        mind.learn(self.keyring(std::slice::from_ref(role), &sketch.roles));
        mind.learn(own.map(|value| value.name.clone()));
        mind.learn(known.map(|(_, term)| term.clone()));
        let (mut lines, mut minds) = (Vec::new(), vec![mind.clone()]);
        for (index, line) in sketch.lines.iter().enumerate() {
            let old = mind.checks.clone();
            if line.to.as_ref() == Some(role) {
                mind.receive(vec![(line.term.clone(), input(index))]);
            } else if line.from != *role {
                continue;
            }
            let mut now = mind.clone();
            now.checks = &mind.checks - &old;
            lines.push(index);
            minds.push(now);
        }
        Program { lines, minds }
    }

    /// The names and public keys of everyone, and the long-term keys of the holders.
    pub(super) fn keyring(&self, holders: &[T], everyone: &[T]) -> Vec<T> {
        let head = if self.sketch.symmetric {
            MUTUAL_KEY
        } else {
            "sh"
        };
        let shared = |a: &T, b: &T| call(head, vec![a.clone(), b.clone()]);
        let mut keys: Vec<T> = everyone.iter().map(public_key).collect();
        keys.extend_from_slice(everyone);
        for holder in holders {
            keys.push(secret_key(holder));
            keys.extend(
                everyone
                    .iter()
                    .flat_map(|x| [shared(holder, x), shared(x, holder)]),
            );
        }
        keys
    }

    /// What a role holds before line `at`.
    pub(crate) fn mind(&self, role: &T, at: usize) -> &Mind {
        let program = &self.programs[self.sketch.role(role)];
        &program.minds[program.lines.partition_point(|&line| line < at)]
    }

    /// Whether every sender can build what it sends.
    pub(crate) fn is_executable(&self) -> bool {
        let mut lines = self.sketch.lines.iter().enumerate();
        lines.all(|(at, line)| self.mind(&line.from, at).has(&line.term))
    }

    /// Whether some role can get at a power in two ways that may differ.
    pub(crate) fn is_ambiguous(&self) -> bool {
        let minds = || self.programs.iter().flat_map(|program| &program.minds);
        let mut powers = self.sketch.terms().filter(|term| term.is(POWER));
        powers.any(|power| minds().any(|mind| mind.has_a_choice_for(power)))
    }
}

/// In a recipe, the message that was received for a line.
fn input(line: usize) -> T {
    atom(&format!("${line}"))
}

/// The private value of an agent.
pub(super) fn private(name: &str, agent: &T) -> T {
    atom(&format!("{name}({})", agent.head()))
}

/// A fresh value, a counter or a private value.
pub(super) fn is_nonce(value: &T) -> bool {
    value.is_atom() && !value.is_constant() && value.head().contains(['#', '('])
}

#[derive(Clone)]
pub(super) struct Run<'a> {
    script: &'a Script,
    pub(super) role: usize,
    /// Its agent for each role.
    pub(super) cast: Vec<T>,
    /// How many steps it has taken.
    pub(super) passed: usize,
    /// The values of the atoms in recipes.
    values: BTreeMap<T, T>,
}

impl<'a> Run<'a> {
    pub(super) fn new(script: &'a Script, role: usize, cast: Vec<T>, number: usize) -> Self {
        let sketch = &script.sketch;
        let mut values: BTreeMap<T, T> = sketch.roles.iter().cloned().zip(cast.clone()).collect();
        for Value { name, owner, kind } in &sketch.values {
            if *kind == ValueKind::Private {
                values.insert(name.clone(), private(name.head(), &values[owner]));
            } else if *owner == sketch.roles[role] {
                values.insert(name.clone(), atom(&format!("{}#{number}", name.head())));
            }
        }
        Self {
            script,
            role,
            cast,
            passed: 0,
            values,
        }
    }

    pub(super) fn agent(&self) -> &T {
        &self.cast[self.role]
    }

    pub(super) fn program(&self) -> &'a Program {
        &self.script.programs[self.role]
    }

    pub(super) fn mind(&self) -> &'a Mind {
        &self.program().minds[self.passed]
    }

    /// The line of its next step.
    pub(super) fn next(&self) -> Option<usize> {
        self.program().lines.get(self.passed).copied()
    }

    pub(super) fn sends_next(&self) -> bool {
        let sketch = &self.script.sketch;
        self.next()
            .is_some_and(|line| sketch.lines[line].from == sketch.roles[self.role])
    }

    /// Its value for a term of the narration, if it has one by now.
    pub(super) fn value(&self, term: &T) -> Option<T> {
        self.evaluate(&self.mind().recipe(term)?)
    }

    /// A term without fresh values is a recipe too: for its true value, given the cast.
    pub(super) fn evaluate(&self, recipe: &T) -> Option<T> {
        if recipe.parts().is_empty() {
            return Some(self.values.get(recipe).unwrap_or(recipe).clone());
        }
        let parts = recipe.parts().iter().map(|part| self.evaluate(part));
        let parts: Vec<T> = parts.collect::<Option<_>>()?;
        match recipe.head().strip_prefix('@') {
            Some(index) => self.script.rules[index.parse::<usize>().unwrap()].apply(&parts),
            None => Some(recipe.with_parts(parts)),
        }
    }

    /// If the message passes the checks of its next step, the declared values that it learns there.
    pub(super) fn examine(&mut self, message: &T) -> Option<Vec<(&'a Value, T)>> {
        self.values.insert(input(self.next()?), message.clone());
        let after = &self.program().minds[self.passed + 1];
        for (this, that) in &after.checks {
            (self.evaluate(this)? == self.evaluate(that)?).then_some(())?;
        }
        let sketch = &self.script.sketch;
        let new = sketch.values.iter().filter(|v| !self.mind().has(&v.name));
        let learnt = new.filter_map(|v| Some((v, self.evaluate(&after.recipe(&v.name)?)?)));
        let learnt: Vec<_> = learnt.collect();
        (!sketch.typed || learnt.iter().all(|(_, value)| is_nonce(value))).then_some(learnt)
    }
}
