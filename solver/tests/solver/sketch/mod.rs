//! A protocol as plain data, which the tests can mutate, print and execute by themselves.

mod read;
mod scene;
mod shrink;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use dbp_syntax::ValueKind;

pub(crate) use self::scene::{Point, Scene};
pub(crate) use self::text::Spelling;
use crate::ground::Rule;
use crate::ground::term::{MUTUAL_KEY, POWER, T, call};

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) name: T,
    pub(crate) owner: T,
    pub(crate) kind: ValueKind,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) from: T,
    /// None for a leak.
    pub(crate) to: Option<T>,
    pub(crate) term: T,
    /// The antenna at one of its ends.
    pub(crate) anchor: Option<T>,
}

/// From one line to another.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub(crate) request: usize,
    pub(crate) response: usize,
    pub(crate) minus: Option<T>,
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) role: T,
    /// None for secrecy.
    pub(crate) peer: Option<T>,
    pub(crate) terms: Vec<T>,
    pub(crate) injective: bool,
    /// A line.
    pub(crate) after: Option<usize>,
    pub(crate) despite: Vec<T>,
}

/// Abbreviations are expanded, and a cut is a function like any other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sketch {
    pub(crate) roles: Vec<T>,
    pub(crate) trusted: Vec<T>,
    pub(crate) values: Vec<Value>,
    /// The constants that have a name.
    pub(crate) constants: Vec<T>,
    /// Of declared functions. The default is 1.
    pub(crate) arities: BTreeMap<String, usize>,
    pub(crate) rules: Vec<Rule>,
    /// A role, and a term that it starts with.
    pub(crate) knows: Vec<(T, T)>,
    pub(crate) lines: Vec<Line>,
    pub(crate) windows: Vec<Window>,
    pub(crate) claims: Vec<Claim>,
    /// Each with its role.
    pub(crate) anchors: Vec<(T, T)>,
    pub(crate) scenes: Vec<Scene>,
    pub(crate) typed: bool,
    pub(crate) symmetric: bool,
    pub(crate) any: bool,
}

impl Line {
    pub(crate) fn new(from: &T, to: Option<&T>, term: T) -> Self {
        let (from, to) = (from.clone(), to.cloned());
        Self {
            from,
            to,
            term,
            anchor: None,
        }
    }
}

impl Sketch {
    pub(crate) fn role(&self, name: &T) -> usize {
        self.roles.iter().position(|role| role == name).unwrap()
    }

    pub(crate) fn value(&self, name: &T) -> Option<&Value> {
        self.values.iter().find(|value| value.name == *name)
    }

    /// The roles that a term names, or whose values it holds.
    pub(crate) fn roles_in(&self, term: &T) -> Vec<usize> {
        let parts = term.subterms().into_iter();
        let names: BTreeSet<&T> = parts
            .map(|t| self.value(t).map_or(t, |v| &v.owner))
            .collect();
        Vec::from_iter((0..self.roles.len()).filter(|&role| names.contains(&self.roles[role])))
    }

    /// The terms of messages, leaks, `knows` and claims.
    fn whole_terms(&self) -> impl Iterator<Item = &T> {
        let claimed = self
            .claims
            .iter()
            .flat_map(|c| c.terms.iter().chain(&c.despite));
        let lines = self.lines.iter().map(|line| &line.term);
        lines
            .chain(self.knows.iter().map(|(_, term)| term))
            .chain(claimed)
    }

    /// Those, and all their parts.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &T> {
        self.whole_terms().flat_map(T::subterms)
    }

    pub(crate) fn uses(&self, head: &str) -> bool {
        fn holds(term: &T, head: &str) -> bool {
            term.is(head) || term.parts().iter().any(|part| holds(part, head))
        }
        self.whole_terms().any(|term| holds(term, head))
    }

    /// A term with each `sh` as this file means it.
    pub(crate) fn meaning(&self, term: &T) -> T {
        term.map(&mut |part| {
            (self.symmetric && part.is("sh")).then(|| call(MUTUAL_KEY, part.parts().to_vec()))
        })
    }

    /// Changes every term, and every name of a role or a value.
    pub(crate) fn map_terms(&mut self, change: impl Fn(&T) -> T) {
        let mut terms: Vec<&mut T> = self.roles.iter_mut().collect();
        terms.extend(self.trusted.iter_mut().chain(&mut self.constants));
        terms.extend(
            self.values
                .iter_mut()
                .flat_map(|v| [&mut v.name, &mut v.owner]),
        );
        terms.extend(self.knows.iter_mut().flat_map(|(role, term)| [role, term]));
        terms.extend(self.windows.iter_mut().flat_map(|window| &mut window.minus));
        for rule in &mut self.rules {
            terms.extend(rule.arguments.iter_mut().chain([&mut rule.result]));
        }
        for line in &mut self.lines {
            terms.extend(line.to.iter_mut().chain([&mut line.from, &mut line.term]));
        }
        for claim in &mut self.claims {
            terms.extend(claim.peer.iter_mut().chain([&mut claim.role]));
            terms.extend(claim.terms.iter_mut().chain(&mut claim.despite));
        }
        for term in terms {
            *term = change(term);
        }
    }

    fn line_numbers(&mut self) -> impl Iterator<Item = &mut usize> {
        let ends = self
            .windows
            .iter_mut()
            .flat_map(|w| [&mut w.request, &mut w.response]);
        ends.chain(self.claims.iter_mut().flat_map(|claim| &mut claim.after))
    }

    pub(crate) fn insert(&mut self, at: usize, line: Line) {
        self.lines.insert(at, line);
        self.line_numbers()
            .filter(|n| **n >= at)
            .for_each(|n| *n += 1);
    }

    /// Takes out a line, and the windows and claims that name it.
    pub(crate) fn remove(&mut self, at: usize) {
        self.lines.remove(at);
        self.windows
            .retain(|window| window.request != at && window.response != at);
        self.claims.retain(|claim| claim.after != Some(at));
        self.line_numbers()
            .filter(|n| **n > at)
            .for_each(|n| *n -= 1);
    }

    /// The forms that it uses, beyond nonces, long-term keys and one trip in each window.
    pub(crate) fn forms(&self) -> Vec<&'static str> {
        let has = |kind| {
            self.values
                .iter()
                .any(|v| v.kind == kind && self.uses(v.name.head()))
        };
        let claims = |has: fn(&Claim) -> bool| self.claims.iter().any(has);
        let is_own_key = |term: &T| term.is("pk") && !term.parts()[0].is("sk");
        let has_trips = |window: &Window| {
            let (request, inside) = (
                &self.lines[window.request],
                window.request + 1..window.response,
            );
            self.lines[inside]
                .iter()
                .any(|l| (&l.from, &l.to) == (&request.from, &request.to))
        };
        let forms = [
            ("exp", self.uses(POWER)),
            (
                "three exponents",
                self.terms().any(|t| t.is(POWER) && t.parts().len() > 3),
            ),
            ("key pair", self.terms().any(is_own_key)),
            ("private", has(ValueKind::Private)),
            ("counter", has(ValueKind::Counter)),
            ("knows", !self.knows.is_empty()),
            ("trusted", !self.trusted.is_empty()),
            ("equation", !self.rules.is_empty()),
            ("keys symmetric", self.symmetric),
            ("agents any", self.any),
            ("overlap", self.has_overlap()),
            ("trips", self.windows.iter().any(has_trips)),
            ("minus", self.windows.iter().any(|w| w.minus.is_some())),
            ("injective", claims(|claim| claim.injective)),
            ("after", claims(|claim| claim.after.is_some())),
            ("despite", claims(|claim| !claim.despite.is_empty())),
        ];
        forms
            .into_iter()
            .filter_map(|(name, is_used)| is_used.then_some(name))
            .collect()
    }

    fn has_overlap(&self) -> bool {
        let mut pairs = self.windows.windows(2);
        pairs.any(|pair| pair[1].request <= pair[0].response)
    }
}
