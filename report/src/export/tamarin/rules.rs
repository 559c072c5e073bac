//! One rewriting rule for each node of a role's strand.

use std::collections::BTreeSet;

use dbp_solver::Step;
use dbp_syntax::{Matching, Protocol, RoleId};

use super::DIALECT;
use super::matching::{Bindings, Match, matched};
use crate::export::term::{Term, Var};
use crate::export::translation::{Move, Role, Translation};
use crate::export::{Refusal, refusal};

pub(super) struct Rule<'a> {
    pub(super) role: RoleId,
    /// How many of the role's rules come before it.
    pub(super) index: usize,
    pub(super) source: &'a Move,
    pub(super) found: Match,
    /// The role's own values, and the true private ones, that are first used here.
    pub(super) made: Vec<Var>,
    /// What is sent or leaked.
    pub(super) output: Option<Term>,
    /// The arguments of the state fact that it leaves, unless it is the last.
    pub(super) next: Option<Vec<Term>>,
    /// Its action facts for claims and for the sources lemma.
    pub(super) events: Vec<Event>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Event {
    pub(super) name: String,
    pub(super) terms: Vec<Term>,
}

/// The rules of one role.
pub(super) fn rules<'a>(
    translation: &Translation,
    role: &'a Role,
) -> Result<Vec<Rule<'a>>, Refusal> {
    let protocol = translation.protocol;
    let mut bindings = Bindings::default();
    let rule = |(index, source): (usize, &'a Move)| {
        let state = bindings.state();
        for role in &translation.roles {
            bindings.add(Var::Agent(role.id));
        }
        let private = source
            .terms()
            .flat_map(Term::vars)
            .filter(|var| matches!(var, Var::Private(_)));
        let own = source.made.iter().map(|&id| Var::Fresh(id)).chain(private);
        let made = own.filter(|&var| bindings.add(var)).collect();
        let is_untyped = |var| is_untyped(protocol, role.id, var);
        let found = bindings.step(&state, source.input.as_ref(), &source.equations, is_untyped);
        let events = source.events.iter().map(|event| Event {
            name: event.kind.name(),
            terms: event
                .terms
                .iter()
                .map(|term| bindings.resolve(term))
                .collect(),
        });
        let rule = Rule {
            role: role.id,
            index,
            source,
            found,
            made,
            output: source.output.as_ref().map(|term| bindings.resolve(term)),
            next: (index + 1 < role.moves.len()).then(|| bindings.state()),
            events: events.collect(),
        };
        if !protocol.equations.is_empty() && !rule.binds_what_it_checks() {
            let form = "an equation that is applied to a part of a sum";
            let help = "send that part outside the sum, or under `senc`";
            return Err(refusal(DIALECT.prover, form, source.node.span, help));
        }
        Ok(rule)
    };
    role.moves.iter().enumerate().map(rule).collect()
}

/// Whether `var`, in a rule of `role`, can be any term and not only a name or a fresh value.
pub(super) fn is_untyped(protocol: &Protocol, role: RoleId, var: Var) -> bool {
    match var {
        Var::Run | Var::Agent(_) | Var::Private(_) => false,
        Var::Fresh(id) => {
            protocol.fresh[id.0].owner != role && protocol.matching == Matching::Untyped
        }
        Var::Part(_) | Var::Sum(_) => true,
    }
}

impl Rule<'_> {
    pub(super) fn step(&self) -> Step {
        self.source.step()
    }

    /// Whether each variable of its premises and checks gets its value by a match or a `let`.
    fn binds_what_it_checks(&self) -> bool {
        let defined = self.found.definitions.iter().map(|&(var, _)| var);
        let bound = self.premises().flat_map(matched).chain(defined);
        let bound: BTreeSet<Var> = bound.chain(self.made.iter().copied()).collect();
        let checked = self
            .found
            .checks
            .iter()
            .flat_map(|(left, right)| [left, right]);
        let mut used = self.premises().chain(checked).flat_map(Term::vars);
        used.all(|var| matches!(var, Var::Agent(_)) || bound.contains(&var))
    }

    pub(super) fn premises(&self) -> impl Iterator<Item = &Term> {
        self.found.state.iter().chain(&self.found.input)
    }

    /// Every term in the rule, and every term in those.
    pub(super) fn subterms(&self) -> impl Iterator<Item = &Term> {
        let values = self.found.definitions.iter().map(|(_, value)| value);
        let checks = self
            .found
            .checks
            .iter()
            .flat_map(|(left, right)| [left, right]);
        let events = self.events.iter().flat_map(|event| &event.terms);
        let results = self.output.iter().chain(self.next.iter().flatten());
        let terms = self
            .premises()
            .chain(values)
            .chain(checks)
            .chain(events)
            .chain(results);
        terms.flat_map(Term::subterms)
    }

    /// The long-term keys that it decrypts with. They are premises, because Tamarin warns about a
    /// variable that cannot be derived from a rule's premises.
    pub(super) fn keys(&self) -> BTreeSet<Term> {
        let ciphers = self
            .premises()
            .flat_map(Term::readable)
            .filter_map(Term::as_cipher);
        let mut keys: Vec<Term> = ciphers.map(|cipher| cipher.opening_key()).collect();
        // A key may have to be unmasked first. Each definition uses only earlier ones.
        for (var, value) in self.found.definitions.iter().rev() {
            if keys.iter().flat_map(Term::vars).any(|used| used == *var) {
                keys.push(value.clone());
            }
        }
        // Another agent's key is in one that the role was sent, and which its state does not keep.
        let is_long_term =
            |term: &&Term| matches!(term, Term::Apply(name, _) if name == "sk" || name == "sh");
        let parts = keys.iter().flat_map(Term::subterms);
        parts.filter(is_long_term).cloned().collect()
    }
}
