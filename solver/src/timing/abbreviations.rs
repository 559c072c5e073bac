//! The file's `let` names for the terms of a trace that are instances of them.
//!
//! If a trace has one instance of `k`, that is `k`. If it has several, `k#2` is that of run 2, and
//! `k#i` one that only the attacker makes.

use dbp_syntax::{Callee, ExprKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Names, Timer};
use crate::algebra::term::{Maker, Shape, Sort, Term, Terms};
use crate::projection::spelling::Speller;
use crate::trace::Trace;
use crate::{Definition, stack};

pub(super) struct Abbreviations {
    /// The names of agents and values, and the short spelling of each instance.
    pub(super) names: FxHashMap<Term, String>,
    /// Each before those that use it.
    pub(super) definitions: Vec<Definition>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Abbreviation {
    Let(usize),
    Template(usize),
}

/// A term that an abbreviation can stand for.
struct Instance {
    of: Abbreviation,
    /// What the name stands for, with variables for its parameters.
    body: Term,
    arguments: Vec<Term>,
    /// Whose it is: the number of a run, or the attacker's name.
    owner: String,
}

/// The value of each leaf of a pattern.
type Bindings = Vec<(Term, Term)>;

struct Finder<'a> {
    timer: Timer<'a>,
    terms: &'a mut Terms,
    names: &'a Names,
    /// The abbreviation and the first run that gives it this value.
    of_runs: FxHashMap<Term, (usize, usize)>,
    patterns: Vec<(Abbreviation, Term)>,
    seen: FxHashSet<Term>,
    /// Each after those within it.
    found: Vec<(Term, Instance)>,
}

impl Abbreviations {
    pub(super) fn new(
        timer: Timer,
        terms: &mut Terms,
        trace: &Trace,
        names: &Names,
        shown: Vec<Term>,
    ) -> Self {
        let found = Finder::new(timer, terms, trace, names).find(shown);
        let mut bodies: FxHashMap<Abbreviation, FxHashSet<Term>> = FxHashMap::default();
        for (_, instance) in &found {
            bodies.entry(instance.of).or_default().insert(instance.body);
        }
        let mut result = Self {
            names: names.of.clone(),
            definitions: Vec::new(),
        };
        let (mut given, mut taken) = (FxHashMap::default(), FxHashSet::default());
        for (term, instance) in &found {
            let name: &String = given
                .entry((instance.of, instance.body))
                .or_insert_with(|| {
                    let mut name = instance.of.name(timer).to_owned();
                    if bodies[&instance.of].len() > 1 {
                        name = format!("{name}#{}", instance.owner);
                    }
                    while !taken.insert(name.clone()) {
                        name.push('\'');
                    }
                    result.define(timer, terms, instance, &name);
                    name
                });
            let arguments = result.speller(timer).all(terms, &instance.arguments);
            result.names.insert(*term, applied(name, &arguments));
        }
        result
    }

    fn speller<'a>(&'a self, timer: Timer<'a>) -> Speller<'a> {
        Speller::of_narration(timer.protocol, &timer.projection.narration).with_names(&self.names)
    }

    fn define(&mut self, timer: Timer, terms: &mut Terms, instance: &Instance, name: &str) {
        let (mut parameters, mut body, mut is_cut) = (Vec::new(), instance.body, false);
        match instance.of {
            Abbreviation::Let(index) => {
                let kind = &timer.protocol.lets[index].value.kind;
                if let ExprKind::Call(Callee::Declared(id), _) = kind
                    && timer.protocol.functions[id.0].is_cut
                {
                    (body, is_cut) = (terms.arguments(body)[0], true);
                }
            }
            Abbreviation::Template(index) => {
                for (number, parameter) in timer.protocol.templates[index]
                    .parameters
                    .iter()
                    .enumerate()
                {
                    self.names
                        .insert(terms.var(number, Sort::Any), parameter.text.clone());
                    parameters.push(parameter.text.clone());
                }
            }
        }
        let term = self.speller(timer).term(terms, body);
        self.definitions.push(Definition {
            name: applied(name, &parameters),
            term,
            is_cut,
        });
    }
}

fn applied(name: &str, arguments: &[String]) -> String {
    match arguments {
        [] => name.to_owned(),
        _ => format!("{name}({})", arguments.join(", ")),
    }
}

impl Abbreviation {
    fn name(self, timer: Timer<'_>) -> &str {
        match self {
            Self::Let(index) => &timer.protocol.lets[index].name.text,
            Self::Template(index) => &timer.protocol.templates[index].name.text,
        }
    }
}

impl<'a> Finder<'a> {
    fn new(timer: Timer<'a>, terms: &'a mut Terms, trace: &Trace, names: &'a Names) -> Self {
        let narration = &timer.projection.narration;
        let is_compound = |terms: &Terms, term: Term| {
            !terms.arguments(term).is_empty() && terms.shape(term).value_id().is_none()
        };
        let mut of_runs = FxHashMap::default();
        for (number, run) in trace.runs.iter().enumerate() {
            for (index, &meaning) in narration.lets.iter().enumerate() {
                // What a run takes on trust for a term need be nothing like it.
                let view = timer.projection.roles[run.role.0].view_if_any(meaning);
                if let Some(view) = view.filter(|&view| is_compound(terms, view)) {
                    let value = trace.value(terms, number, view);
                    if is_compound(terms, value) {
                        of_runs.entry(value).or_insert((index, number));
                    }
                }
            }
        }
        // The shape of `sh(A, S)` or of `(x, y)` says nothing: any key or pair has it.
        let has_value = |term| terms.any(term, &mut |part| terms.shape(part).value_id().is_some());
        let is_loose = |term| {
            let is_variable = |part: &Term| matches!(terms.shape(*part), Shape::Var(_));
            (terms.is_pair(term) || terms.is_sum(term))
                && terms.arguments(term).iter().all(is_variable)
        };
        let lets = narration
            .lets
            .iter()
            .enumerate()
            .filter(|&(_, &term)| has_value(term));
        let templates = narration
            .templates
            .iter()
            .enumerate()
            .filter(|&(_, &term)| !is_loose(term));
        let patterns = lets.map(|(index, &term)| (Abbreviation::Let(index), term));
        let patterns =
            patterns.chain(templates.map(|(index, &term)| (Abbreviation::Template(index), term)));
        let patterns = patterns
            .filter(|&(_, term)| is_compound(terms, term))
            .collect();
        Self {
            timer,
            terms,
            names,
            of_runs,
            patterns,
            seen: FxHashSet::default(),
            found: Vec::new(),
        }
    }

    fn find(mut self, shown: Vec<Term>) -> Vec<(Term, Instance)> {
        if !self.of_runs.is_empty() || !self.patterns.is_empty() {
            shown.into_iter().for_each(|term| self.visit(term));
        }
        self.found
    }

    fn visit(&mut self, term: Term) {
        if !self.seen.insert(term) {
            return;
        }
        let instance = self
            .terms
            .is_ground(term)
            .then(|| self.instance(term))
            .flatten();
        let mut parts = self
            .terms
            .arguments(instance.as_ref().map_or(term, |found| found.body));
        parts.extend(
            instance
                .iter()
                .flat_map(|found| found.arguments.iter().copied()),
        );
        // `exp(exp(g, x), y)` is spelt with `exp(g, x)` in it.
        if let (Shape::Power(base, _), None) = (self.terms.shape(term), &instance) {
            parts.push(base);
        }
        stack::with_room(|| parts.into_iter().for_each(|part| self.visit(part)));
        self.found.extend(instance.map(|instance| (term, instance)));
    }

    fn instance(&mut self, term: Term) -> Option<Instance> {
        if let Some(&(index, run)) = self.of_runs.get(&term) {
            let (of, owner) = (Abbreviation::Let(index), (run + 1).to_string());
            return Some(Instance {
                of,
                body: term,
                arguments: Vec::new(),
                owner,
            });
        }
        let (of, pattern, bindings) = self.patterns.iter().find_map(|&(of, pattern)| {
            let mut bindings = Bindings::new();
            self.fits(pattern, term, &mut bindings)
                .then_some((of, pattern, bindings))
        })?;
        let value = |leaf: Term| {
            bindings
                .iter()
                .find(|(other, _)| *other == leaf)
                .map(|&(_, value)| value)
        };
        let parameters = match of {
            Abbreviation::Let(_) => 0,
            Abbreviation::Template(index) => self.timer.protocol.templates[index].parameters.len(),
        };
        let arguments = (0..parameters).map(|number| value(self.terms.var(number, Sort::Any)));
        let arguments = arguments.collect::<Option<_>>()?;
        let body = self.terms.map(pattern, &mut |terms, shape| match shape {
            Shape::Var(_) => None,
            _ => value(terms.find(shape)?),
        });
        Some(Instance {
            of,
            body,
            arguments,
            owner: self.owner(body),
        })
    }

    /// The last run with a value in a term, unless the attacker has one there or no run has.
    fn owner(&self, term: Term) -> String {
        let shapes = self
            .terms
            .subterms([term])
            .into_iter()
            .map(|part| self.terms.shape(part));
        let mut last = None;
        for shape in shapes {
            match shape {
                Shape::Made(_) => return self.names.attacker.clone(),
                Shape::Fresh(_, Maker::Run(run)) | Shape::Counter(_, Maker::Run(run)) => {
                    last = last.max(Some(run + 1));
                }
                _ => {}
            }
        }
        last.map_or_else(|| self.names.attacker.clone(), |run| run.to_string())
    }

    /// Whether a term is a pattern with agents for its roles, values of the same names for its
    /// values, and anything for its parameters.
    fn fits(&self, pattern: Term, term: Term, bindings: &mut Bindings) -> bool {
        let terms = &*self.terms;
        let shape = terms.shape(term);
        let is_alike = match terms.shape(pattern) {
            Shape::Var(_) => true,
            Shape::Agent(_) => matches!(shape, Shape::Agent(_)),
            Shape::Fresh(id, _) | Shape::Counter(id, _) => {
                shape
                    .value_id()
                    .or(self.names.stands_for.get(&term).copied())
                    == Some(id)
            }
            Shape::Xor(..) => {
                return terms.is_sum(term) && self.fit_in_any_order(pattern, term, bindings);
            }
            Shape::Power(..) => {
                return terms.is_power(term) && self.fit_in_any_order(pattern, term, bindings);
            }
            Shape::Binary(op, ..) if terms.commutes(op) => {
                return terms.same_head(pattern, term)
                    && self.fit_in_any_order(pattern, term, bindings);
            }
            _ if terms.same_head(pattern, term) => {
                let mut pairs = terms
                    .arguments(pattern)
                    .into_iter()
                    .zip(terms.arguments(term));
                return pairs.all(|(pattern, term)| self.fits(pattern, term, bindings));
            }
            _ => return pattern == term,
        };
        match bindings.iter().find(|(leaf, _)| *leaf == pattern) {
            Some(&(_, value)) => value == term,
            None => {
                bindings.push((pattern, term));
                is_alike
            }
        }
    }

    /// Gives each argument of a pattern the first that fits it, the parameters last. The root of a
    /// power keeps its place.
    fn fit_in_any_order(&self, pattern: Term, term: Term, bindings: &mut Bindings) -> bool {
        let [mut patterns, mut left] = [pattern, term].map(|whole| self.terms.arguments(whole));
        if patterns.len() != left.len()
            || self.terms.is_power(pattern)
                && !self.fits(patterns.remove(0), left.remove(0), bindings)
        {
            return false;
        }
        patterns.sort_by_key(|&part| matches!(self.terms.shape(part), Shape::Var(_)));
        patterns.into_iter().all(|part| {
            let kept = bindings.len();
            let found = left.iter().position(|&other| {
                bindings.truncate(kept);
                self.fits(part, other, bindings)
            });
            found.map(|index| left.remove(index)).is_some()
        })
    }
}
