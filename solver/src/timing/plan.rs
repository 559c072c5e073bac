//! The shape of a bundle: who passes what to whom, and the work that it takes.

use dbp_syntax::Protocol;
use rustc_hash::FxHashMap;

use super::cost::Tariff;
use crate::algebra::knowledge::{Holder, Knowledge, Proof};
use crate::algebra::rules::RuleName;
use crate::algebra::term::{Op, Shape, Term, TermList, Terms};
use crate::projection::Projection;
use crate::trace::{Act, Trace};
use crate::{Channel, Place, Rule, Step, stack};

/// Where the parties stand, and where the windows are.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    /// The place of each run and then, if there is one, of the attacker.
    pub(super) places: Vec<Place>,
    /// The positions in the trace of each Request and its Response.
    pub(super) windows: Vec<(usize, usize)>,
    /// A secret that the attacker derives in the end.
    pub(super) secret: Option<Term>,
}

/// A stretch of a trace. Windows have odd numbers, and the stretches around them even ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Phase(usize);

impl Phase {
    pub(super) fn is_window(self) -> bool {
        self.0 % 2 == 1
    }

    /// The stretch before a window, or any other stretch itself.
    fn ahead(self) -> Self {
        Self(self.0 & !1)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Send(Channel),
    /// From the one work that it waits for.
    Receive,
    Derive(Rule, TermList),
}

/// A node of the bundle, or a step of computation between two nodes.
#[derive(Clone, Debug)]
pub(super) struct Work {
    pub(super) party: usize,
    pub(super) kind: Kind,
    pub(super) term: Term,
    /// The earlier works that it waits for.
    pub(super) after: Vec<usize>,
    /// The time to compute it or, for a receive, to transmit it.
    pub(super) takes_ns: f64,
    pub(super) phase: Phase,
    /// The position in the trace of the event that it plays or serves.
    pub(super) serves: usize,
}

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) stage: Stage,
    pub(super) works: Vec<Work>,
    /// For each event of the trace, the work by which its run plays it.
    pub(super) played: Vec<usize>,
    /// For each event that receives word for word what another run sent, that send's event.
    pub(super) original: FxHashMap<usize, usize>,
    /// The party that is the attacker, if there is one.
    pub(super) attacker: Option<usize>,
    /// The work by which the attacker gets the secret of the stage.
    pub(super) exposure: Option<usize>,
}

/// What a party knows, and the work by which it came to hold each term.
struct Holdings {
    knowledge: Knowledge,
    held: FxHashMap<Term, usize>,
}

struct Planner<'a> {
    projection: &'a Projection,
    tariff: Tariff<'a>,
    terms: &'a mut Terms,
    trace: &'a Trace,
    messages: Vec<Term>,
    parties: Vec<Holdings>,
    /// The attacker's receive for each send that it hears.
    heard: FxHashMap<usize, usize>,
    plan: Plan,
}

impl Plan {
    pub(super) fn new(
        protocol: &Protocol,
        projection: &Projection,
        terms: &mut Terms,
        trace: &Trace,
        stage: Stage,
    ) -> Self {
        let mut planner = Planner {
            projection,
            tariff: Tariff {
                environment: &protocol.environment,
                narration: &projection.narration,
            },
            messages: trace.terms(projection, terms),
            terms,
            trace,
            parties: Vec::new(),
            heard: FxHashMap::default(),
            plan: Self {
                attacker: (stage.places.len() > trace.runs.len()).then_some(trace.runs.len()),
                stage,
                works: Vec::new(),
                played: Vec::new(),
                original: FxHashMap::default(),
                exposure: None,
            },
        };
        for party in 0..planner.plan.stage.places.len() {
            let knowledge = planner.knowledge_of(protocol, party);
            let held = FxHashMap::default();
            planner.parties.push(Holdings { knowledge, held });
        }
        for at in 0..trace.events.len() {
            let work = planner.play(at);
            planner.plan.played.push(work);
        }
        if let Some((attacker, secret)) = planner.plan.attacker.zip(planner.plan.stage.secret) {
            planner.parties[attacker]
                .knowledge
                .watch(planner.terms, secret);
            planner.plan.exposure = planner.derive(attacker, secret, trace.events.len() - 1);
        }
        planner.overhear_the_rest();
        planner.plan
    }
}

impl Planner<'_> {
    fn step(&self, at: usize) -> Option<Step> {
        Some(
            self.trace
                .node(self.projection, self.trace.events[at])?
                .step,
        )
    }

    fn is_receive(&self, at: usize) -> bool {
        matches!(self.step(at), Some(Step::Receive(_)))
    }

    fn is_adoption(&self, at: usize) -> bool {
        matches!(self.trace.events[at].act, Act::Adopt(_))
    }

    fn phase(&self, at: usize) -> Phase {
        let windows = self.plan.stage.windows.iter();
        let passed =
            windows.map(|&(open, close)| usize::from(open <= at) + usize::from(close < at));
        Phase(passed.sum())
    }

    /// A party's knowledge at the end. Each proof in it is the earliest that was possible.
    fn knowledge_of(&mut self, protocol: &Protocol, party: usize) -> Knowledge {
        let all = 0..self.messages.len();
        let (holder, start, own, learnt): (_, _, Vec<usize>, Vec<usize>);
        if let Some(run) = self.trace.runs.get(party) {
            holder = Holder::Agent(run.agent());
            start = self
                .trace
                .start_of(protocol, self.projection, self.terms, party);
            own = all
                .filter(|&at| self.trace.events[at].run == party)
                .collect();
            learnt = own
                .iter()
                .copied()
                .filter(|&at| self.is_receive(at))
                .collect();
        } else {
            holder = Holder::Attacker(self.trace.dishonest.clone());
            let known = self
                .trace
                .known_to(self.projection, self.terms, &self.trace.dishonest);
            let adoptions = all.clone().filter(|&at| self.is_adoption(at));
            start = adoptions.map(|at| self.messages[at]).chain(known).collect();
            own = all.clone().collect();
            learnt = all.filter(|&at| !self.is_receive(at)).collect();
        }
        let mut knowledge = Knowledge::new(holder);
        for at in own {
            knowledge.watch(self.terms, self.messages[at]);
        }
        for term in start
            .into_iter()
            .chain(learnt.iter().map(|&at| self.messages[at]))
        {
            knowledge.learn(self.terms, term);
        }
        knowledge
    }

    fn push(&mut self, work: Work) -> usize {
        self.plan.works.push(work);
        self.plan.works.len() - 1
    }

    fn send(&mut self, party: usize, channel: Channel, at: usize, after: Vec<usize>) -> usize {
        let is_far_attacker =
            Some(party) == self.plan.attacker && self.plan.stage.places[party] == Place::Far;
        let phase = self.phase(at);
        self.push(Work {
            party,
            kind: Kind::Send(channel),
            term: self.messages[at],
            after,
            takes_ns: 0.0,
            // What a far attacker sends into a window must leave before it opens.
            phase: if is_far_attacker {
                phase.ahead()
            } else {
                phase
            },
            serves: at,
        })
    }

    fn receive(&mut self, party: usize, send: usize, at: usize) -> usize {
        let term = self.messages[at];
        self.push(Work {
            party,
            kind: Kind::Receive,
            term,
            after: vec![send],
            takes_ns: self.tariff.transmission_ns(self.terms, term),
            phase: self.phase(at),
            serves: at,
        })
    }

    /// The attacker's receive of what a run sent at `at`.
    fn hear(&mut self, attacker: usize, at: usize) -> usize {
        if let Some(&work) = self.heard.get(&at) {
            return work;
        }
        let work = self.receive(attacker, self.plan.played[at], at);
        self.heard.insert(at, work);
        work
    }

    fn play(&mut self, at: usize) -> usize {
        let (run, term) = (self.trace.events[at].run, self.messages[at]);
        let channel = match self.step(at) {
            Some(Step::Send(_)) => Channel::Message,
            Some(Step::Leak) => Channel::Leak,
            None if !self.is_adoption(at) => Channel::HandOver,
            None | Some(Step::Receive(_)) => {
                let send = self.deliver(at);
                let work = self.receive(run, send, at);
                self.parties[run].held.entry(term).or_insert(work);
                return work;
            }
        };
        let made = self.derive(run, term, at);
        self.send(run, channel, at, made.into_iter().collect())
    }

    /// The send from which a run receives at `at`.
    fn deliver(&mut self, at: usize) -> usize {
        let (run, phase) = (self.trace.events[at].run, self.phase(at));
        let original = self.original_of(at);
        self.plan
            .original
            .extend(original.map(|original| (at, original)));
        let is_near = |run: usize| self.plan.stage.places[run] != Place::Far;
        let is_direct = |&original: &usize| {
            is_near(run)
                && is_near(self.trace.events[original].run)
                && self.phase(original) == phase
        };
        let attacker = match (self.plan.attacker, original.filter(is_direct)) {
            (Some(attacker), None) => attacker,
            _ => return self.plan.played[original.unwrap_or(0)],
        };
        let mut after = Vec::from_iter(match original {
            Some(original) => Some(self.hear(attacker, original)),
            None => self.derive(attacker, self.messages[at], at),
        });
        // A near attacker has no need to guess when the Request will come.
        if phase.is_window() && self.plan.stage.places[attacker] != Place::Far {
            after.push(self.hear(attacker, self.plan.stage.windows[phase.0 / 2].0));
        }
        let channel = match self.is_adoption(at) {
            true => Channel::Adopt,
            false => Channel::Message,
        };
        self.send(attacker, channel, at, after)
    }

    /// The earlier send of the same term by another run that best fits the receive at `at`.
    fn original_of(&self, at: usize) -> Option<usize> {
        let Some(Step::Receive(message)) = self.step(at) else {
            return None;
        };
        let roles = self.projection.roles.len();
        let agents = |at: usize| &self.trace.runs[self.trace.events[at].run].values[..roles];
        let sends = (0..at).filter(|&sent| {
            self.messages[sent] == self.messages[at]
                && matches!(self.step(sent), Some(Step::Send(_)))
                && self.trace.events[sent].run != self.trace.events[at].run
        });
        sends.max_by_key(|&sent| {
            let same_message = self.step(sent) == Some(Step::Send(message));
            (same_message, agents(sent) == agents(at))
        })
    }

    /// The work that gives a party a term for the event at `at`; none if it has it from the start.
    fn derive(&mut self, party: usize, term: Term, at: usize) -> Option<usize> {
        let holdings = &self.parties[party];
        let is_attacker = Some(party) == self.plan.attacker;
        let rule = match (holdings.knowledge.proof(term)?, self.terms.shape(term)) {
            (Proof::Initial, Shape::Made(_)) => Rule::Fresh,
            (Proof::Initial, _) => return None,
            (Proof::Learnt, _) if !is_attacker => return holdings.held.get(&term).copied(),
            (Proof::Learnt, _) => {
                let mut carriers = (0..self.messages.len()).filter(|&n| self.messages[n] == term);
                if !carriers.clone().any(|n| self.is_adoption(n)) {
                    let first = carriers.find(|&n| !self.is_receive(n))?;
                    return Some(self.hear(party, first));
                }
                Rule::Fresh
            }
            (Proof::Split(_), _) => Rule::Split,
            (Proof::Xor(_), _) => Rule::Xor,
            (Proof::Open(RuleName::Adec, _), _) => Rule::Pdec,
            (Proof::Open(..), _) => Rule::Sdec,
            (Proof::Shift(_), _) => Rule::Hash,
            (Proof::Compose, Shape::Binary(Op::Pair, ..)) => Rule::Pair,
            (Proof::Compose, Shape::Binary(Op::Senc, ..)) => Rule::Senc,
            (Proof::Compose, Shape::Binary(Op::Aenc, ..)) => Rule::Penc,
            (Proof::Compose, Shape::Binary(Op::Sign, ..)) => Rule::Sig,
            (Proof::Compose, _) => Rule::Hash,
        };
        if let Some(&work) = holdings.held.get(&term)
            && matches!(self.plan.works[work].kind, Kind::Derive(..))
        {
            return Some(work);
        }
        let premises = holdings.knowledge.premises(self.terms, term);
        let inputs = premises
            .iter()
            .filter_map(|&premise| self.derive(party, premise, at));
        // A chain of keys can be far longer than any term is deep.
        let after: Vec<usize> = stack::with_room(|| inputs.collect());
        // Work that can be done before the Request is not charged to the window.
        let phases = after.iter().map(|&work| self.plan.works[work].phase);
        let work = self.push(Work {
            party,
            term,
            takes_ns: self.tariff.action_ns(self.terms, rule, &premises),
            kind: Kind::Derive(rule, premises),
            phase: phases.fold(self.phase(at).ahead(), Phase::max),
            after,
            serves: at,
        });
        self.parties[party].held.insert(term, work);
        Some(work)
    }

    /// The attacker takes whatever nobody else has received.
    fn overhear_the_rest(&mut self) {
        let Some(attacker) = self.plan.attacker else {
            return;
        };
        let mut is_received = vec![false; self.plan.works.len()];
        for work in &self.plan.works {
            if let Kind::Receive = work.kind {
                is_received[work.after[0]] = true;
            }
        }
        for at in 0..self.messages.len() {
            let work = self.plan.played[at];
            if matches!(self.plan.works[work].kind, Kind::Send(_)) && !is_received[work] {
                self.hear(attacker, at);
            }
        }
    }
}
