//! Guesses at a message that a run will accept.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::script::is_nonce;
use super::term::{POWER, SUM, T, atom, call, exp, tuple, xor};
use super::world::{Event, World};

/// The values that the attacker means a run to have for terms of the narration. By keeping to them,
/// it can open later what it commits to now.
pub(super) type Intent = BTreeMap<T, T>;

pub(super) struct Forger<'a> {
    pub(super) rng: &'a mut Rng,
    pub(super) world: &'a World<'a>,
    /// An earlier execution, from which it can replay.
    pub(super) past: &'a [Event],
    /// The fresh values of its own.
    pub(super) made: &'a [T],
    /// How often it leaves a field as it was sent, from 0 to 1.
    pub(super) honesty: f32,
    pub(super) run: usize,
    pub(super) intent: Intent,
}

impl Forger<'_> {
    pub(super) fn message(&mut self) -> Option<T> {
        let world = self.world;
        let line = world.runs[self.run].next()?;
        let term = &world.script.sketch.lines[line].term;
        if self.rng.u8(..6) == 0 {
            let whole = self.pick(world.on_the_air(self.run, 0).collect())?.clone();
            self.intend(term, &whole);
            return Some(whole);
        }
        let events = self.past.iter().chain(&world.log);
        let original = self.pick(events.filter(|event| event.line == line).collect());
        let fields = term.fields();
        let original = original.map(|event| event.value.fields());
        let original = original.filter(|values| values.len() == fields.len());
        // The large fields are the hard ones to come by, so the small ones follow them.
        let mut order: Vec<usize> = (0..fields.len()).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(fields[index].size()));
        let mut values = fields.clone();
        for index in order {
            let kept = original.as_ref().filter(|_| self.rng.f32() < self.honesty);
            values[index] = self.field(&fields[index], kept.map(|values| &values[index]))?;
        }
        Some(tuple(values))
    }

    fn field(&mut self, field: &T, original: Option<&T>) -> Option<T> {
        let world = self.world;
        if let Some(forced) = world.runs[self.run].value(field) {
            return Some(forced);
        }
        if let Some(original) = original {
            self.intend(field, original);
            return Some(original.clone());
        }
        for _ in 0..5 {
            let before = self.intent.clone();
            let value = self.value(field);
            if world.reach().has(&value) {
                return Some(value);
            }
            self.intent = before;
        }
        None
    }

    fn settled(&self, term: &T) -> Option<T> {
        let forced = self.world.runs[self.run].value(term);
        forced.or_else(|| self.intent.get(term).cloned())
    }

    fn value(&mut self, term: &T) -> T {
        let run = &self.world.runs[self.run];
        if let Some(forced) = run.value(term) {
            return forced;
        }
        if let Some(meant) = self.intent.get(term).filter(|_| self.rng.u8(..12) > 0) {
            return meant.clone();
        }
        let value = match self.rng.u8(..10) {
            0..=8 if term.is_long_term_key() => run.evaluate(term),
            0..=3 if term.is_atom() => self.namesake(term),
            0..=2 => self.lookalike(term),
            6..=9 if term.is(SUM) => None,
            0..=8 if !term.is_atom() => Some(self.composed(term)),
            _ => None,
        };
        let value = value.unwrap_or_else(|| self.anything());
        self.intend(term, &value);
        value
    }

    fn composed(&mut self, term: &T) -> T {
        let run = &self.world.runs[self.run];
        let own = term
            .peelings()
            .find_map(|(rest, x)| Some((rest, run.value(x)?)));
        match own {
            Some((rest, exponent)) => exp(self.value(&rest), exponent),
            None => term.with_parts(term.parts().iter().map(|part| self.value(part)).collect()),
        }
    }

    /// Some run's or some agent's value of that name.
    fn namesake(&mut self, name: &T) -> Option<T> {
        let is_named = |value: &T| value.head().split(['#', '(']).next() == Some(name.head());
        let mut values: Vec<T> = self.world.attacker.holdings().cloned().collect();
        values.extend(self.world.runs.iter().filter_map(|run| run.evaluate(name)));
        values.retain(|value| is_nonce(value) && is_named(value));
        self.pick(values)
    }

    fn lookalike(&mut self, term: &T) -> Option<T> {
        let held = self.world.attacker.holdings();
        self.pick(held.filter(|held| held.is(term.head())).collect())
            .cloned()
    }

    fn anything(&mut self) -> T {
        let sketch = &self.world.script.sketch;
        match self.rng.u8(..12) {
            0..=2 if sketch.uses(SUM) => {
                let count = self.rng.usize(2..=3);
                xor(Vec::from_iter((0..count).map(|_| self.simple())))
            }
            3 if sketch.uses(POWER) => {
                let base = self.lookalike(&atom(POWER)).filter(|_| self.rng.bool());
                exp(base.unwrap_or_else(|| atom("\"g\"")), self.simple())
            }
            4 if sketch.uses("pk") => call("pk", vec![self.simple()]),
            _ => self.simple(),
        }
    }

    fn simple(&mut self) -> T {
        let world = self.world;
        let events = self.past.iter().chain(&world.log);
        let choice = match self.rng.u8(..16) {
            0..=4 => None,
            5..=9 => self.pick(world.reach().holdings().filter(|t| is_nonce(t)).collect()),
            10 => self.pick(world.agents.all.iter().collect()),
            11 => self.pick(
                world
                    .script
                    .sketch
                    .terms()
                    .filter(|t| t.is_constant())
                    .collect(),
            ),
            12 if world.script.sketch.uses(SUM) => return xor([]),
            _ => self
                .pick(events.collect())
                .and_then(|event| self.pick(event.value.subterms())),
        };
        choice
            .unwrap_or(&self.made[self.rng.usize(..self.made.len())])
            .clone()
    }

    /// Notes a value for a term, and what follows for its parts.
    fn intend(&mut self, term: &T, value: &T) {
        self.intent.insert(term.clone(), value.clone());
        if term.is(SUM) {
            let summands = term.parts().iter().map(|part| (part, self.settled(part)));
            let (known, open): (Vec<_>, Vec<_>) = summands.partition(|(_, value)| value.is_some());
            if let [(last, _)] = open[..] {
                let known = known.into_iter().filter_map(|(_, value)| value);
                self.intend(last, &xor(known.chain([value.clone()])));
            }
        } else if term.is(value.head()) && term.parts().len() == value.parts().len() {
            for (part, value) in term.parts().iter().zip(value.parts()) {
                self.intend(part, value);
            }
        }
    }

    fn pick<V>(&mut self, items: Vec<V>) -> Option<V> {
        self.rng.choice(items)
    }
}
