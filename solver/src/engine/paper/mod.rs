//! The paper's engine: semi-bundles, their node merges, and procedure P on each constraint sequence.
//!
//! It is slow and covers only the free algebra. It is kept plain because it is the reference
//! against which the search engine is tested.

mod procedure;

use dbp_syntax::{Protocol, RoleId, ValueKind};
use rustc_hash::FxHashSet;

use self::procedure::Sequence;
use crate::algebra::term::{Maker, Op, Shape, Sort, Term, Terms, Unary};
use crate::projection::{Projection, StrandNode};
use crate::query::{Aim, Beaten, Budget, Finding, Query, Searcher, Trip, WindowRule};
use crate::trace::{Act, Trace, TraceEvent, TraceRun};
use crate::{Reason, Step, stack};

/// The bound that it uses when the file asks for more and the caller for none.
pub(crate) const DEFAULT_RUNS: usize = 3;

/// The most terms in the sequences that wait on the stack of P, which bounds its memory.
const MAX_PENDING_TERMS: usize = 1 << 22;

/// Why the engine cannot answer a query, and the form that it does not know.
pub(crate) fn uncovered(
    protocol: &Protocol,
    projection: &Projection,
    query: &Query,
) -> Option<(Reason, Option<&'static str>)> {
    let (narration, terms) = (&projection.narration, &projection.terms);
    let used = narration.messages.iter().chain(&narration.leaks);
    let used = terms.subterms(used.chain(projection.claims.iter().flatten()).copied());
    if used.iter().any(|&term| terms.is_sum(term)) {
        return Some((Reason::XorUnsupported, None));
    }
    let is_key_pair = |&term: &Term| match terms.shape(term) {
        Shape::Unary(Unary::Pk, _) => !terms.is_public(term),
        Shape::Binary(Op::Sign, _, key) => terms.key_holders(key).is_empty(),
        _ => false,
    };
    let has = |kind| protocol.fresh.iter().any(|value| value.kind == kind);
    let windows = query.rounds().iter().map(|round| round.whole);
    let forms = [
        (query.site.is_some(), "scene"),
        (used.iter().any(|&term| terms.is_power(term)), "exp"),
        (has(ValueKind::Private), "private"),
        (used.iter().any(is_key_pair), "pk(x)"),
        (has(ValueKind::Counter), "counter"),
        (!protocol.equations.is_empty(), "equation"),
        (!protocol.knows.is_empty(), "knows"),
        (!protocol.trusted.is_empty(), "trusted"),
        (protocol.keys_symmetric, "keys symmetric"),
        (protocol.agents_any, "agents any"),
        (
            query.rounds().iter().any(|round| round.delay.is_some()),
            "minus",
        ),
        (
            Trip::stretches(windows).len() < query.rounds().len(),
            "overlapping windows",
        ),
        (
            query.node + 1 < projection.roles[query.role.0].nodes.len(),
            "after",
        ),
        (!query.lost().is_empty(), "despite"),
        (
            matches!(
                query.aim,
                Aim::Disagree {
                    injective: true,
                    ..
                }
            ),
            "injective",
        ),
    ];
    let (_, form) = forms.into_iter().find(|&(is_used, _)| is_used)?;
    Some((Reason::Uncovered, Some(form)))
}

/// `Err` ends the search.
type Flow = Result<(), Box<Finding>>;

/// The beginning of a node merge.
#[derive(Clone, Debug)]
struct Merge {
    sequence: Sequence,
    events: Vec<TraceEvent>,
    /// For each strand its next node, or `None` if it has stopped.
    next: Vec<Option<usize>>,
    /// While a window is open, the positions of its Request among the events and the sent terms.
    window: Option<(usize, usize)>,
}

#[derive(Debug)]
pub(crate) struct Paper<'a> {
    projection: &'a Projection,
    query: Query,
    budget: Budget,
    terms: Terms,
    /// The role of each strand of the semi-bundle. The first is the claiming run.
    strands: Vec<RoleId>,
    /// The trip that is to be beaten in each round.
    trips: Vec<Trip>,
    steps: u64,
}

impl<'a> Paper<'a> {
    pub(crate) fn new(projection: &'a Projection, query: Query, budget: Budget) -> Self {
        Self {
            projection,
            strands: vec![query.role],
            trips: Vec::new(),
            query,
            budget,
            terms: projection.terms.clone(),
            steps: 0,
        }
    }
}

impl Searcher for Paper<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn run(&mut self, bound: usize) -> Finding {
        self.strands.truncate(1);
        self.trips.clear();
        match self.choose_trips(bound) {
            Ok(()) => Finding::Bounded,
            Err(finding) => *finding,
        }
    }
}

impl<'a> Paper<'a> {
    /// Every choice of a trip for each round that has none yet.
    fn choose_trips(&mut self, size: usize) -> Flow {
        let Some(round) = self.query.rounds().get(self.trips.len()) else {
            return self.semi_bundles(size, 0);
        };
        for trip in round.trips.clone() {
            self.trips.push(trip);
            self.choose_trips(size)?;
            self.trips.pop();
        }
        Ok(())
    }

    /// Every multiset of roles, from `first` on, that fills the semi-bundle up.
    fn semi_bundles(&mut self, size: usize, first: usize) -> Flow {
        if self.strands.len() == size {
            let merge = self.empty_merge();
            return self.sends(merge, 0);
        }
        for role in first..self.projection.roles.len() {
            self.strands.push(RoleId(role));
            self.semi_bundles(size, role)?;
            self.strands.pop();
        }
        Ok(())
    }

    fn empty_merge(&mut self) -> Merge {
        let (mut sequence, mut count) = (Sequence::default(), 0);
        let roles = self.projection.roles.len();
        for role in &self.strands {
            let variables = self.projection.roles[role.0]
                .variables
                .iter()
                .map(|variable| {
                    count += 1;
                    let is_untyped = variable.sort == Sort::Fresh && !self.query.typed;
                    self.terms
                        .var(count, if is_untyped { Sort::Any } else { variable.sort })
                });
            let values: Vec<Term> = variables.collect();
            for (index, &agent) in values[..roles].iter().enumerate() {
                sequence
                    .distinct
                    .extend(values[..index].iter().map(|&other| [agent, other]));
            }
            sequence.honest.push(values[role.0]);
            sequence.values.push(values);
        }
        for role in (0..roles).map(RoleId) {
            let agent = sequence.values[0][role.0];
            match self.query.dishonest_role() == Some(role) {
                true => sequence.dishonest.push(agent),
                false => sequence.honest.push(agent),
            }
        }
        Merge {
            sequence,
            events: Vec::new(),
            next: vec![Some(0); self.strands.len()],
            window: None,
        }
    }

    fn node(&self, strand: usize, index: usize) -> Option<&'a StrandNode> {
        self.projection.roles[self.strands[strand].0]
            .nodes
            .get(index)
    }

    fn next_node(&self, merge: &Merge, strand: usize) -> Option<&'a StrandNode> {
        self.node(strand, merge.next[strand]?)
    }

    fn value(&mut self, sequence: &Sequence, strand: usize, pattern: Term) -> Term {
        self.terms
            .instantiate(pattern, &sequence.values[strand], Maker::run(strand))
    }

    /// Appends a strand's next node to the merge.
    fn pass(&mut self, merge: &mut Merge, run: usize) {
        let Some((index, node)) = merge.next[run].zip(self.next_node(merge, run)) else {
            return;
        };
        let rounds = if run == 0 { &self.trips[..] } else { &[] };
        if rounds.iter().any(|round| round.request == index) {
            merge.window = Some((merge.events.len(), merge.sequence.sent.len()));
        } else if rounds.iter().any(|round| round.response == index) {
            merge.window = None;
        }
        if !node.is_receive() {
            let term = self.value(&merge.sequence, run, node.pattern);
            merge.sequence.sent.push(term);
        }
        let act = Act::Node(index);
        merge.events.push(TraceEvent { run, act });
        merge.next[run] = Some(index + 1);
    }

    /// Merges in the sends that are due, from `strand` on. The attacker only gains from an early
    /// send, with two exceptions: a Request opens a window, and a peer that sends may come to agree.
    fn sends(&mut self, mut merge: Merge, strand: usize) -> Flow {
        for strand in strand..self.strands.len() {
            while self
                .next_node(&merge, strand)
                .is_some_and(|node| !node.is_receive())
            {
                let mut rounds = self.trips.iter();
                if strand == 0 && rounds.any(|round| Some(round.request) == merge.next[0]) {
                    break;
                }
                if strand != 0 && matches!(self.query.aim, Aim::Disagree { .. }) {
                    let mut stopped = merge.clone();
                    stopped.next[strand] = None;
                    self.sends(stopped, strand + 1)?;
                }
                self.pass(&mut merge, strand);
            }
        }
        stack::with_room(|| self.merges(&merge))
    }

    /// Every node merge that goes on from this one.
    fn merges(&mut self, merge: &Merge) -> Flow {
        if self.next_node(merge, 0).is_none() {
            self.conclude(merge)?;
            // Only a secret can still be lost after the claiming run has ended.
            if !matches!(self.query.aim, Aim::Secret { .. }) {
                return Ok(());
            }
        }
        for strand in 0..self.strands.len() {
            let Some(node) = self.next_node(merge, strand) else {
                continue;
            };
            let sequences = match node.is_receive() {
                true => self.receive(merge, strand, node),
                false => vec![merge.sequence.clone()],
            };
            for sequence in self.solve(sequences)? {
                let mut next = merge.clone();
                next.sequence = sequence;
                self.pass(&mut next, strand);
                self.sends(next, 0)?;
            }
        }
        Ok(())
    }

    /// The constraint sequences under which a strand can receive now, by the window rule.
    fn receive(&mut self, merge: &Merge, strand: usize, node: &StrandNode) -> Vec<Sequence> {
        let mut sequence = merge.sequence.clone();
        let message = self.value(&sequence, strand, node.pattern);
        let (mut stage, mut sequences) = (sequence.sent.len(), Vec::new());
        match self.query.bounding().zip(merge.window) {
            // Collusions and scenes are the search engine's.
            None | Some(((_, WindowRule::Collusion | WindowRule::Position), _)) => {}
            Some(((prover, WindowRule::Mafia), _)) => {
                let agent = sequence.values[strand][self.strands[strand].0];
                sequence
                    .distinct
                    .push([agent, sequence.values[0][prover.0]]);
            }
            Some(((_, WindowRule::Distance), _)) if strand != 0 => return Vec::new(),
            Some(((_, WindowRule::Distance), (_, request))) => stage = request,
            Some(((_, WindowRule::Hijacking), (opened, request))) => {
                stage = request;
                for event in merge.events[opened..]
                    .iter()
                    .filter(|event| event.run != strand)
                {
                    if let Act::Node(index) = event.act
                        && let Some(send) = self.node(event.run, index)
                        && matches!(send.step, Step::Send(_))
                    {
                        let sent = self.value(&sequence, event.run, send.pattern);
                        sequences.extend(sequence.unify(&mut self.terms, message, sent));
                    }
                }
            }
        }
        sequence.require(message, stage);
        sequences.extend(sequence.is_consistent().then_some(sequence));
        for &(left, right) in &node.equations {
            let checked = sequences.iter().filter_map(|sequence| {
                let [left, right] = [left, right].map(|side| self.value(sequence, strand, side));
                sequence.unify(&mut self.terms, left, right)
            });
            sequences = checked.collect();
        }
        sequences
    }

    /// Procedure P: all the simple sequences to which these reduce.
    fn solve(&mut self, mut stack: Vec<Sequence>) -> Result<Vec<Sequence>, Box<Finding>> {
        let (mut simple, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(mut sequence) = stack.pop() {
            self.steps += 1;
            self.budget.check(self.steps).map_err(Finding::Stopped)?;
            let size = sequence.sent.len() + sequence.constraints.len() + sequence.distinct.len();
            if self.terms.is_full() || (stack.len() + seen.len()) * size > MAX_PENDING_TERMS {
                return Err(Box::new(Finding::Stopped(Reason::Memory)));
            }
            sequence.normalise();
            if !seen.insert(sequence.clone()) {
                continue;
            }
            match sequence.reduce(&mut self.terms) {
                Some(reduced) => stack.extend(reduced),
                None => simple.push(sequence),
            }
        }
        Ok(simple)
    }

    /// Ends the search if a merge in which the claiming run is complete is an attack.
    fn conclude(&mut self, merge: &Merge) -> Flow {
        let mut sequence = merge.sequence.clone();
        match self.query.aim.clone() {
            Aim::Reach | Aim::Bounding { .. } => {}
            Aim::Secret { secret, .. } => {
                let secret = self.value(&sequence, 0, secret);
                sequence.require(secret, sequence.sent.len());
            }
            Aim::Disagree {
                peer, nodes, pairs, ..
            } => {
                let last = Act::Node(nodes - 1);
                for event in merge.events.iter().filter(|event| event.act == last) {
                    let run = event.run;
                    let is_peer = self.strands[run] == peer;
                    let same = |&(ours, theirs): &(Term, Term)| {
                        self.value(&sequence, 0, ours) == self.value(&sequence, run, theirs)
                    };
                    if is_peer && pairs.iter().all(same) {
                        return Ok(());
                    }
                }
            }
        }
        let Some(solved) = self.solve(vec![sequence])?.into_iter().next() else {
            return Ok(());
        };
        let runs = self.strands.iter().zip(solved.values);
        let mut trace = Trace {
            runs: runs
                .map(|(&role, values)| TraceRun { role, values })
                .collect(),
            events: merge.events.clone(),
            dishonest: solved.dishonest,
            beaten: self.trips.iter().copied().map(Beaten::Trip).collect(),
            ..Trace::default()
        };
        trace.ground(&mut self.terms, 0, &mut []);
        Err(Box::new(Finding::Attack(Box::new(trace))))
    }
}
