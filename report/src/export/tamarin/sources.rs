//! Works out where a value that a run decrypts and sends on can come from.
//!
//! Tamarin otherwise takes such a value for a possible source of every term, and does not end. The
//! ciphertext was made either by the attacker, who then knew the value, or by an honest run. So the
//! value is known, or is what stands at its place in a matching ciphertext of some rule. If that is
//! again such a value, or lies inside one, its sources are followed in turn.

use std::collections::BTreeSet;

use dbp_syntax::{Protocol, RoleId};

use super::rules::{Event, Rule, is_untyped};
use crate::export::term::{Term, Var};

/// Past this many ciphertexts or values, or nodes in a ciphertext, there is no lemma. Tamarin
/// could not handle such a theory anyway, and the analysis stays quick.
const MOST: usize = 64;

/// Which of the events that explain a value are in the theory.
pub(super) struct Sources {
    pub(super) has_sealed: bool,
    pub(super) has_passed_on: bool,
}

/// A term in the rule with this index.
type Place = (usize, Term);

/// A variable that its role first reads out of a ciphertext, and later sends.
struct Opened {
    var: Var,
    /// The innermost ciphertext around it.
    cipher: Place,
    /// The way to it in the plaintext: 0 or 1 for each pair.
    path: Vec<usize>,
    /// The sent ciphertexts that can match `cipher`.
    matches: Vec<Place>,
    /// The terms, other than received variables, that it can be if the attacker does not know it.
    values: BTreeSet<Place>,
}

struct Analysis<'a> {
    protocol: &'a Protocol,
    rules: &'a [Rule<'a>],
    opened: Vec<Opened>,
}

/// Adds the events of the sources lemma to `rules`, which must be free of exclusive or. `None` if
/// there is to be no such lemma.
pub(super) fn annotate(protocol: &Protocol, rules: &mut [Rule]) -> Option<Sources> {
    let mut analysis = Analysis {
        protocol,
        rules,
        opened: Vec::new(),
    };
    analysis.find_opened()?;
    analysis.close();
    let events = analysis.events();
    let has = |name: &str| events.iter().any(|(_, event)| event.name == name);
    let sources = Sources {
        has_sealed: has("Seals"),
        has_passed_on: has("Supplies"),
    };
    for (rule, event) in events {
        if !rules[rule].events.contains(&event) {
            rules[rule].events.push(event);
        }
    }
    Some(sources)
}

impl Analysis<'_> {
    fn find_opened(&mut self) -> Option<()> {
        let mut sent: Vec<Place> = Vec::new();
        let mut passed_on: BTreeSet<(RoleId, Var)> = BTreeSet::new();
        for (index, rule) in self.rules.iter().enumerate() {
            for term in rule.output.iter().flat_map(Term::readable) {
                if term.as_cipher().is_some() {
                    (sent.len() < MOST && term.subterms().count() <= MOST).then_some(())?;
                    sent.push((index, term.clone()));
                }
                passed_on.extend(self.received(index, term).map(|var| (rule.role, var)));
            }
        }
        for (index, rule) in self.rules.iter().enumerate() {
            // The attacker has sent these in the clear.
            for (var, _) in rule.found.input.iter().flat_map(exposed) {
                passed_on.remove(&(rule.role, var));
            }
            for term in rule.premises().flat_map(Term::readable) {
                for (var, path) in term
                    .as_cipher()
                    .into_iter()
                    .flat_map(|cipher| exposed(cipher.plain))
                {
                    if !passed_on.remove(&(rule.role, var)) {
                        continue;
                    }
                    (self.opened.len() < MOST).then_some(())?;
                    let can_match =
                        |(other, cipher): &&Place| self.can_match((index, term), (*other, cipher));
                    self.opened.push(Opened {
                        var,
                        cipher: (index, term.clone()),
                        path,
                        matches: sent.iter().filter(can_match).cloned().collect(),
                        values: BTreeSet::new(),
                    });
                }
            }
        }
        (!self.opened.is_empty()).then_some(())
    }

    /// Grows the values of each variable until they include all that its matches can hold.
    fn close(&mut self) {
        loop {
            let mut has_grown = false;
            for index in 0..self.opened.len() {
                let opened = &self.opened[index];
                let found = opened
                    .matches
                    .iter()
                    .flat_map(|cipher| self.inside(cipher, &opened.path).0);
                let values: BTreeSet<Place> = found.collect();
                has_grown |= values.len() > opened.values.len();
                self.opened[index].values = values;
            }
            if !has_grown {
                return;
            }
        }
    }

    /// What can stand at `path` in the plaintext of `cipher`, and whether it is written right there.
    fn inside(&self, (rule, cipher): &Place, path: &[usize]) -> (BTreeSet<Place>, bool) {
        let plain = cipher
            .as_cipher()
            .map(|cipher| (*rule, cipher.plain.clone()));
        let mut places: BTreeSet<Place> = plain.into_iter().collect();
        let mut is_direct = true;
        let mut steps = path.iter();
        loop {
            let mut settled = BTreeSet::new();
            for (rule, term) in places {
                match self.received(rule, &term) {
                    Some(var) => {
                        is_direct = false;
                        settled.extend(self.values_of(self.rules[rule].role, var));
                    }
                    None => drop(settled.insert((rule, term))),
                }
            }
            let Some(&side) = steps.next() else {
                return (settled, is_direct);
            };
            let step = |(rule, term): Place| Some((rule, term.as_pair()?[side].clone()));
            places = settled.into_iter().filter_map(step).collect();
        }
    }

    fn values_of(&self, role: RoleId, var: Var) -> impl Iterator<Item = Place> {
        let is_it =
            move |opened: &&Opened| opened.var == var && self.rules[opened.cipher.0].role == role;
        self.opened
            .iter()
            .filter(is_it)
            .flat_map(|opened| opened.values.iter().cloned())
    }

    fn events(&self) -> Vec<(usize, Event)> {
        let event = |name: &str, terms| Event {
            name: name.into(),
            terms,
        };
        let mut events = Vec::new();
        for opened in &self.opened {
            let (rule, cipher) = opened.cipher.clone();
            events.push((rule, event("Opens", vec![Term::Var(opened.var), cipher])));
            for cipher in &opened.matches {
                let (values, is_direct) = self.inside(cipher, &opened.path);
                events.extend(values.into_iter().map(|(rule, value)| match is_direct {
                    true => (rule, event("Seals", vec![value, cipher.1.clone()])),
                    false => (rule, event("Supplies", vec![value])),
                }));
            }
        }
        events
    }

    /// The variable that `term` is, if its rule lets it be any term.
    fn received(&self, rule: usize, term: &Term) -> Option<Var> {
        term.as_var()
            .filter(|&var| is_untyped(self.protocol, self.rules[rule].role, var))
    }

    /// False only if no instance of the one term is an instance of the other.
    fn can_match(&self, (a, left): (usize, &Term), (b, right): (usize, &Term)) -> bool {
        let all = |lefts: &[Term], rights: &[Term]| {
            lefts
                .iter()
                .zip(rights)
                .all(|(left, right)| self.can_match((a, left), (b, right)))
        };
        let is_public = |term: &Term| matches!(term, Term::Var(Var::Agent(_)) | Term::Constant(_));
        let is_value = |term: &Term| matches!(term, Term::Var(Var::Fresh(_) | Var::Private(_)));
        match (left, right) {
            _ if self.received(a, left).or(self.received(b, right)).is_some() => true,
            (Term::Constant(_), Term::Constant(_)) => left == right,
            _ if is_value(left) && is_value(right) => true,
            _ if left.is_power() || right.is_power() => true,
            (Term::Apply(f, _), Term::Apply(g, _)) if self.protocol.keys_symmetric && f == "sh" => {
                f == g
            }
            (Term::Apply(f, lefts), Term::Apply(g, rights)) => f == g && all(lefts, rights),
            _ => match left.as_pair().zip(right.as_pair()) {
                Some((lefts, rights)) => all(&lefts, &rights),
                None => is_public(left) && is_public(right),
            },
        }
    }
}

/// The variables that splitting alone takes out of `term`, each with its path.
fn exposed(term: &Term) -> Vec<(Var, Vec<usize>)> {
    let Term::Tuple(fields) = term else {
        return term
            .as_var()
            .map(|var| (var, Vec::new()))
            .into_iter()
            .collect();
    };
    let mut found = Vec::new();
    for (position, field) in fields.iter().enumerate() {
        let first = (position + 1 < fields.len()).then_some(0);
        for (var, inner) in exposed(field) {
            found.push((
                var,
                std::iter::repeat_n(1, position)
                    .chain(first)
                    .chain(inner)
                    .collect(),
            ));
        }
    }
    found
}
