//! What every export says, before it is put in a prover's language.

use std::collections::BTreeSet;

use dbp_solver::{Model, Node, Pattern, Step};
use dbp_syntax::{ClaimKind, Expr, FreshId, Matching, Protocol, RoleId, Scenario, Span};

use super::names::{Dialect, Names};
use super::term::{Term, Var};
use super::windows::Bound;
use super::{Refusal, refusal};

pub(super) struct Translation<'a> {
    pub(super) protocol: &'a Protocol,
    pub(super) names: Names,
    pub(super) roles: Vec<Role>,
    pub(super) bounds: Vec<Bound>,
    pub(super) claims: Vec<Claim>,
    /// What the attacker has for each cast in which this role is dishonest.
    pub(super) knows: Vec<(RoleId, Vec<Term>)>,
    pub(super) equations: Vec<Equation>,
    /// Each term that the file writes outside its equations, with its place.
    pub(super) written: Vec<(Span, Term)>,
}

pub(super) struct Role {
    pub(super) id: RoleId,
    /// None if it only lends its key.
    pub(super) moves: Vec<Move>,
    /// What each [`Var::Part`] stands for, in the file's own names.
    pub(super) parts: Vec<String>,
}

/// One node of a strand.
pub(super) struct Move {
    pub(super) node: Node,
    pub(super) input: Option<Term>,
    /// What is sent or leaked.
    pub(super) output: Option<Term>,
    pub(super) equations: Vec<(Term, Term)>,
    /// The role's own fresh values and counters that are first used here.
    pub(super) made: Vec<FreshId>,
    /// They follow the input, and come before the output.
    pub(super) events: Vec<Event>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Event {
    pub(super) kind: EventKind,
    pub(super) terms: Vec<Term>,
}

/// Each holds the number of its claim or window, and says what its terms are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EventKind {
    /// The cast and the secret. With `despite`, the run comes first.
    Secret(usize),
    /// The cast and the agreed terms.
    Commit(usize),
    /// The peer, the claimant and the agreed terms.
    Running(usize),
    /// The run, its agent, the counter's owner, and the value. Each counter of each role has a number.
    Accepts(usize),
    /// A prover receives the Request of a window with `minus`: its delay.
    Asked(usize),
    /// It sends the Response: its agent and its delay.
    Answered(usize),
    /// The verifier has ended: the run and the delay that it has been told.
    Subtracts(usize),
}

pub(super) struct Claim {
    /// From 1.
    pub(super) number: usize,
    pub(super) role: RoleId,
    /// For agreement.
    pub(super) peer: Option<RoleId>,
    pub(super) injective: bool,
    /// How many terms it is about.
    pub(super) values: usize,
    pub(super) despite: Vec<Term>,
}

/// A rule that anyone can apply. Its variables are [`Var::Part`]s.
pub(super) struct Equation {
    /// Its own, even where the file gives several rules one name: only the attacker applies it.
    pub(super) name: String,
    pub(super) variables: Vec<String>,
    pub(super) arguments: Vec<Term>,
    pub(super) result: Term,
}

impl EventKind {
    pub(super) fn name(self) -> String {
        let (word, number) = match self {
            Self::Secret(number) => ("Secret", number),
            Self::Commit(number) => ("Commit", number),
            Self::Running(number) => ("Running", number),
            Self::Accepts(number) => ("Accepts", number),
            Self::Asked(number) => ("Asked", number),
            Self::Answered(number) => ("Answered", number),
            Self::Subtracts(number) => ("Subtracts", number),
        };
        format!("{word}_{number}")
    }
}

impl Claim {
    /// The name of its lemma or query.
    pub(super) fn title(&self) -> String {
        let word = if self.peer.is_some() {
            "agree"
        } else {
            "secret"
        };
        format!("{word}_{}", self.number)
    }

    pub(super) fn meaning(&self, names: &Names) -> String {
        let (role, number) = (&names.roles[self.role.0], self.number);
        let mut text = match self.peer.map(|peer| &names.roles[peer.0]) {
            Some(peer) => {
                format!("With honest peers, {peer} was running with {role} and the same values.")
            }
            None => format!(
                "With honest peers, the attacker never learns the value in {role}'s Secret_{number}."
            ),
        };
        if self.injective {
            text += &format!("\nNo two runs of {role} have the same partner.");
        }
        if !self.despite.is_empty() {
            text += "\nThat holds even if keys are lost once this run has ended.";
        }
        text
    }
}

impl Move {
    pub(super) fn step(&self) -> Step {
        self.node.step
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        let sides = self
            .equations
            .iter()
            .flat_map(|(left, right)| [left, right]);
        let marked = self.events.iter().flat_map(|event| &event.terms);
        self.input
            .iter()
            .chain(&self.output)
            .chain(sides)
            .chain(marked)
    }

    /// The statement that it comes from, in the file's own names.
    pub(super) fn heading(&self, protocol: &Protocol, role: RoleId) -> String {
        let name = |id: RoleId| &protocol.roles[id.0].text;
        let text = &self.node.text;
        match self.step() {
            Step::Send(id) | Step::Receive(id) => {
                let message = &protocol.messages[id.0];
                let (from, to) = (name(message.from), name(message.to));
                format!("{}. {from} -> {to}: {text}", id.number())
            }
            Step::Leak => format!("leak {}: {text}", name(role)),
        }
    }
}

impl Role {
    fn new(model: &Model, id: RoleId, names: &mut Names) -> Self {
        let strand = model.strand(id);
        let lower = |node: Node| {
            let term = Some(Term::new(&node.pattern, names));
            let receives = matches!(node.step, Step::Receive(_));
            let (input, output) = if receives { (term, None) } else { (None, term) };
            let sides = |(left, right): &_| (Term::new(left, names), Term::new(right, names));
            Move {
                equations: node.equations.iter().map(sides).collect(),
                node,
                input,
                output,
                made: Vec::new(),
                events: Vec::new(),
            }
        };
        Self {
            id,
            moves: strand.nodes.into_iter().map(lower).collect(),
            parts: strand.opaque,
        }
    }

    /// Adds an event to the move with this index, if there is one.
    fn mark(&mut self, index: Option<usize>, kind: EventKind, terms: Vec<Term>) {
        if let Some(marked) = index.and_then(|index| self.moves.get_mut(index)) {
            marked.events.push(Event { kind, terms });
        }
    }

    fn position(&self, wanted: impl Fn(Step) -> bool) -> Option<usize> {
        self.moves.iter().map(Move::step).rposition(wanted)
    }

    fn note_first_uses(&mut self, protocol: &Protocol) {
        let mut seen = BTreeSet::new();
        for one in &mut self.moves {
            let is_new = |var| match var {
                Var::Fresh(id) if protocol.fresh[id.0].owner == self.id => {
                    seen.insert(id).then_some(id)
                }
                _ => None,
            };
            one.made = one
                .terms()
                .flat_map(Term::vars)
                .filter_map(is_new)
                .collect();
        }
    }
}

impl<'a> Translation<'a> {
    /// Of a model without errors.
    pub(super) fn new(model: &'a Model, dialect: Dialect) -> Result<Self, Refusal> {
        let protocol = model.protocol();
        let mut names = Names::new(protocol, dialect);
        let roles = (0..protocol.roles.len()).map(|id| Role::new(model, RoleId(id), &mut names));
        let mut translation = Self {
            roles: roles.collect(),
            protocol,
            names,
            bounds: Bound::all(protocol),
            claims: Vec::new(),
            knows: Vec::new(),
            equations: Vec::new(),
            written: Vec::new(),
        };
        let messages = protocol.messages.iter().map(|message| &message.body);
        for expr in messages.chain(protocol.leaks.iter().map(|leak| &leak.term)) {
            translation.read(expr);
        }
        translation.add_knowledge();
        translation.add_equations(dialect)?;
        // A run can stop between two events, and has not passed a step until it has accepted.
        translation.mark_counters();
        for index in 0..protocol.claims.len() {
            translation.add_claim(model, index);
        }
        if let Some(scene) = protocol.scenes.first()
            && translation.bounds.is_empty()
            && translation.claims.is_empty()
        {
            let help = "it has no distances, and the file has no other claim to export";
            return Err(refusal(
                dialect.prover,
                "a position claim",
                scene.header,
                help,
            ));
        }
        translation.mark_delays();
        for role in &mut translation.roles {
            role.note_first_uses(protocol);
        }
        Ok(translation)
    }

    fn read(&mut self, expr: &Expr) -> Term {
        let term = Term::written(expr, self.protocol, &mut self.names);
        self.written.push((expr.span, term.clone()));
        term
    }

    fn add_knowledge(&mut self) {
        let protocol = self.protocol;
        for role in (0..protocol.roles.len()).map(RoleId) {
            let own = protocol.knows.iter().filter(|knows| knows.role == role);
            let terms: Vec<Term> = own.map(|knows| self.read(&knows.term)).collect();
            if !terms.is_empty() && !self.is_trusted(role) {
                self.knows.push((role, terms));
            }
        }
    }

    fn add_equations(&mut self, dialect: Dialect) -> Result<(), Refusal> {
        let protocol = self.protocol;
        for equation in &protocol.equations {
            let name = self.names.declare(&equation.name.text);
            let mut lower = |expr| Term::written(expr, protocol, &mut self.names);
            let arguments: Vec<Term> = equation.arguments.iter().map(&mut lower).collect();
            if arguments
                .iter()
                .flat_map(Term::subterms)
                .any(Term::is_power)
            {
                let help = "state the check with a declared function in place of `exp`";
                let form = "an equation that holds a power";
                return Err(refusal(dialect.prover, form, equation.span, help));
            }
            let variables = equation.variables.iter();
            self.equations.push(Equation {
                name,
                variables: variables.map(|variable| variable.text.clone()).collect(),
                result: lower(&equation.result),
                arguments,
            });
        }
        Ok(())
    }

    fn add_claim(&mut self, model: &Model, index: usize) {
        let (claim, number) = (&self.protocol.claims[index], index + 1);
        let view = model.claim(index).expect("the model has no errors");
        let (kind, peer, exprs) = match &claim.kind {
            ClaimKind::Secret(secret) => (
                EventKind::Secret(number),
                None,
                std::slice::from_ref(secret),
            ),
            ClaimKind::Agree { peer, on } => (EventKind::Commit(number), Some(*peer), &on[..]),
            other => unreachable!("no case for {other:?}"),
        };
        for expr in exprs {
            self.read(expr);
        }
        let despite: Vec<Term> = claim.despite.iter().map(|expr| self.read(expr)).collect();
        let run = (!despite.is_empty()).then_some(Term::Var(Var::Run));
        let ours = run.into_iter().chain(self.cast()).collect();
        let mut with = |mut terms: Vec<Term>, patterns: &[Pattern]| {
            terms.extend(patterns.iter().map(|one| Term::new(one, &mut self.names)));
            terms
        };
        let claimant = &mut self.roles[claim.role.0];
        // Only leaks follow the last message, and nothing can keep a run from those.
        let at = claimant.position(|step| match step {
            Step::Send(id) | Step::Receive(id) => claim.after.is_none_or(|after| after == id),
            Step::Leak => false,
        });
        claimant.mark(at.or(Some(0)), kind, with(ours, &view.ours));
        if let Some(peer) = peer {
            let theirs = with(vec![agent(peer), agent(claim.role)], &view.theirs);
            let at = Some(view.peer_nodes - 1);
            self.roles[peer.0].mark(at, EventKind::Running(number), theirs);
        }
        self.claims.push(Claim {
            number,
            role: claim.role,
            peer,
            injective: claim.injective,
            values: view.ours.len(),
            despite,
        });
    }

    fn mark_counters(&mut self) {
        let mut number = 0;
        for role in &mut self.roles {
            for one in &mut role.moves {
                for &counter in &one.node.accepts {
                    number += 1;
                    let owner = self.protocol.fresh[counter.0].owner;
                    let (run, value) = (Term::Var(Var::Run), Term::Var(Var::Fresh(counter)));
                    one.events.push(Event {
                        kind: EventKind::Accepts(number),
                        terms: vec![run, agent(role.id), agent(owner), value],
                    });
                }
            }
        }
    }

    fn mark_delays(&mut self) {
        for bound in &self.bounds {
            for window in &bound.windows {
                let Some(delay) = window.minus.map(|id| Term::Var(Var::Fresh(id))) else {
                    continue;
                };
                let prover = &mut self.roles[bound.prover.0];
                let at = prover.position(|step| step == Step::Receive(window.first().request));
                prover.mark(at, EventKind::Asked(window.number), vec![delay.clone()]);
                let at = prover.position(|step| step == Step::Send(window.last().response));
                let terms = vec![agent(bound.prover), delay.clone()];
                prover.mark(at, EventKind::Answered(window.number), terms);
                let verifier = &mut self.roles[bound.verifier.0];
                let (at, terms) = (
                    verifier.position(|_| true),
                    vec![Term::Var(Var::Run), delay],
                );
                verifier.mark(at, EventKind::Subtracts(window.number), terms);
            }
        }
    }

    /// The agents of a run, in the order of the roles.
    pub(super) fn cast(&self) -> Vec<Term> {
        self.roles.iter().map(|role| agent(role.id)).collect()
    }

    /// The name of a bound's lemma or query.
    pub(super) fn title(&self, bound: &Bound, scenario: Scenario) -> String {
        let [verifier, prover] =
            [bound.verifier, bound.prover].map(|role| &self.names.roles[role.0]);
        match self.bounds.len() {
            1 => scenario.keyword().to_owned(),
            _ => format!("{}_{verifier}_{prover}", scenario.keyword()),
        }
    }

    /// The roles that have runs.
    pub(super) fn players(&self) -> impl Iterator<Item = &Role> {
        self.roles.iter().filter(|role| !role.moves.is_empty())
    }

    /// The kinds of event that some move has, each with its number of terms.
    pub(super) fn events(&self) -> BTreeSet<(EventKind, usize)> {
        let moves = self.roles.iter().flat_map(|role| &role.moves);
        let events = moves.flat_map(|one| &one.events);
        events
            .map(|event| (event.kind, event.terms.len()))
            .collect()
    }

    /// Every term that the file writes, and every term in those.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        let written = self.written.iter().map(|(_, term)| term);
        let rules = self
            .equations
            .iter()
            .flat_map(|rule| rule.arguments.iter().chain([&rule.result]));
        written.chain(rules).flat_map(Term::subterms)
    }

    /// Whether the file applies `function` anywhere.
    pub(super) fn uses(&self, function: &str) -> bool {
        self.terms()
            .any(|term| term.arguments_of(function).is_some())
    }

    pub(super) fn is_trusted(&self, role: RoleId) -> bool {
        self.protocol.trusted.contains(&role)
    }

    pub(super) fn is_typed(&self) -> bool {
        self.protocol.matching == Matching::Typed
    }

    /// Whether some claim loses keys. Every other claim is about traces without that loss.
    pub(super) fn has_despite(&self) -> bool {
        self.claims.iter().any(|claim| !claim.despite.is_empty())
    }
}

pub(super) fn agent(role: RoleId) -> Term {
    Term::Var(Var::Agent(role))
}
