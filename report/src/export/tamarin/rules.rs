//! One rewriting rule for each node of a role's strand.

use std::collections::{BTreeMap, BTreeSet};

use dbp_solver::{Model, Node, Step, Strand};
use dbp_syntax::{ClaimKind, Matching, Protocol, RoleId};

use super::matching::{Bindings, Match};
use super::names::Names;
use super::term::{Term, Var};

pub(super) struct Rule {
    pub(super) role: RoleId,
    /// How many of the role's rules come before it.
    pub(super) index: usize,
    /// `None` in the one rule of a role without nodes, which only starts and ends a run.
    pub(super) node: Option<Node>,
    pub(super) found: Match,
    /// The fresh values that are first used here.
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

/// The rules of one role, or `None` if the text has errors.
pub(super) fn rules(
    model: &Model,
    role: RoleId,
    strand: &Strand,
    names: &mut Names,
) -> Option<Vec<Rule>> {
    let protocol = model.protocol();
    let mut claims = claim_events(model, role, strand, names)?;
    let mut bindings = Bindings::default();
    let count = strand.nodes.len().max(1);
    let rule = |index: usize| {
        let node = strand.nodes.get(index);
        let term = node.map(|node| Term::new(&node.pattern, names));
        let equations: Vec<_> = (node.iter().flat_map(|node| &node.equations))
            .map(|(part, shape)| (Term::new(part, names), Term::new(shape, names)))
            .collect();
        let mut events = claims.remove(&index).unwrap_or_default();

        let state = bindings.state();
        for role in 0..protocol.roles.len() {
            bindings.add(Var::Agent(RoleId(role)));
        }
        let sides = equations.iter().flat_map(|(part, shape)| [part, shape]);
        let claimed = events.iter().flat_map(|event| &event.terms);
        let vars = term.iter().chain(sides).chain(claimed).flat_map(Term::vars);
        let is_own = |var| matches!(var, Var::Fresh(id) if protocol.fresh[id.0].owner == role);
        let made = vars
            .filter(|&var| is_own(var) && bindings.add(var))
            .collect();

        let receives = node.is_some_and(|node| matches!(node.step, Step::Receive(_)));
        let (input, output) = if receives { (term, None) } else { (None, term) };
        let found = bindings.step(&state, input.as_ref(), &equations);
        for term in events.iter_mut().flat_map(|event| &mut event.terms) {
            *term = bindings.resolve(term);
        }
        Rule {
            role,
            index,
            node: node.cloned(),
            found,
            made,
            output: output.map(|term| bindings.resolve(&term)),
            next: (index + 1 < count).then(|| bindings.state()),
            events,
        }
    };
    Some((0..count).map(rule).collect())
}

/// The events that a role has for `claim` statements, by the index of their node.
fn claim_events(
    model: &Model,
    role: RoleId,
    strand: &Strand,
    names: &mut Names,
) -> Option<BTreeMap<usize, Vec<Event>>> {
    let protocol = model.protocol();
    // Only leaks come after it, and nothing can keep a run from those.
    let last_message = strand
        .nodes
        .iter()
        .rposition(|node| node.step != Step::Leak);
    let mut events: BTreeMap<usize, Vec<Event>> = BTreeMap::new();
    for (index, claim) in protocol.claims.iter().enumerate() {
        let is_peer = matches!(claim.kind, ClaimKind::Agree { peer, .. } if peer == role);
        if claim.role != role && !is_peer {
            continue;
        }
        let view = model.claim(index)?;
        let (end, everyone) = (last_message.unwrap_or(0), agents(protocol));
        let (name, node, mut terms, patterns) = match claim.kind {
            _ if is_peer => {
                let both = [role, claim.role].map(|role| everyone[role.0].clone());
                ("Running", view.peer_nodes - 1, both.to_vec(), &view.theirs)
            }
            ClaimKind::Secret(_) => ("Secret", end, everyone, &view.ours),
            ClaimKind::Agree { .. } => ("Commit", end, everyone, &view.ours),
            ref other => unreachable!("no case for {other:?}"),
        };
        terms.extend(patterns.iter().map(|pattern| Term::new(pattern, names)));
        let name = format!("{name}_{}", index + 1);
        events.entry(node).or_default().push(Event { name, terms });
    }
    Some(events)
}

/// The agents of a run, in the order of the roles.
pub(super) fn agents(protocol: &Protocol) -> Vec<Term> {
    let roles = (0..protocol.roles.len()).map(RoleId);
    roles.map(|role| Term::Var(Var::Agent(role))).collect()
}

/// Whether `var`, in a rule of `role`, can be any term and not only a name or a fresh value.
pub(super) fn is_untyped(protocol: &Protocol, role: RoleId, var: Var) -> bool {
    match var {
        Var::Agent(_) => false,
        Var::Fresh(id) => {
            protocol.fresh[id.0].owner != role && protocol.matching == Matching::Untyped
        }
        Var::Part(_) | Var::Sum(_) => true,
    }
}

impl Rule {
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
