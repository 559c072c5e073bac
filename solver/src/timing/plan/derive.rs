//! What each party has, and the steps by which it comes to a term.

use rustc_hash::FxHashMap;

use super::{Kind, Planner, Task};
use crate::algebra::knowledge::{Holder, Knowledge, Proof};
use crate::algebra::rules::RuleName;
use crate::algebra::term::{Op, Shape, Term, TermList, Unary, differences};
use crate::{Channel, Rule, Step, stack};

/// How a party is given a term.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// A run gets it by this receive.
    Received(usize),
    /// An intruder can hear this send.
    Heard(usize),
    /// The attacker gets it after this task, the last of the claiming run.
    Lost(usize),
}

/// What a party knows so far. Each proof in it is the earliest that was possible.
#[derive(Clone)]
pub(super) struct Holdings {
    knowledge: Knowledge,
    sources: FxHashMap<Term, Source>,
    /// The task by which it came to hold each term that it has needed.
    held: FxHashMap<Term, usize>,
}

impl Planner<'_> {
    /// What a party has before the first event.
    pub(super) fn start(&mut self, party: usize) -> Holdings {
        let (trace, stage, projection) = (self.trace, &self.plan.stage, self.timer.projection);
        let (holder, given) = match (trace.runs.get(party), stage.colluder) {
            (Some(run), _) => {
                let given = trace.start_of(self.timer.protocol, projection, self.terms, party);
                (Holder::Agent(run.agent()), given)
            }
            (None, Some((prover, role))) if prover != party => {
                let mut friends = trace.dishonest.clone();
                friends.retain(|&agent| agent != trace.runs[0].values[role.0]);
                let mut given = trace.known_to(projection, self.terms, &friends);
                given.extend(&trace.helpers_own);
                (Holder::Helper(friends), given)
            }
            (None, _) => {
                let given = trace.known_to(projection, self.terms, &trace.dishonest);
                (Holder::Attacker(trace.dishonest.clone()), given)
            }
        };
        let mut knowledge = Knowledge::new(holder);
        let is_intruder = stage.is_intruder(party);
        let events = trace.events.iter().zip(&self.messages);
        let own = events.filter(|(event, _)| is_intruder || event.run == party);
        for &term in own.map(|(_, term)| term).chain(&stage.secret) {
            knowledge.watch(self.terms, term);
        }
        for term in given {
            knowledge.learn(self.terms, term);
        }
        Holdings {
            knowledge,
            sources: FxHashMap::default(),
            held: FxHashMap::default(),
        }
    }

    pub(super) fn learn(&mut self, party: usize, term: Term, source: Source) {
        let holdings = &mut self.parties[party];
        if !holdings.knowledge.has(term) {
            holdings.sources.insert(term, source);
            holdings.knowledge.learn(self.terms, term);
        }
    }

    /// Gives a party back what it had done, as far as that was ahead of any window.
    pub(super) fn keep_ahead(&mut self, party: usize, before: Holdings) {
        let held = before.held.into_iter();
        let ahead = held.filter(|&(_, task)| !self.plan.tasks[task].period.is_timed);
        self.parties[party].held.extend(ahead);
    }

    pub(super) fn can_derive(&mut self, party: usize, term: Term) -> bool {
        self.parties[party].knowledge.derives(self.terms, term)
    }

    /// The task that gives a party a term for the event at `at`; none if it has it from the start.
    pub(super) fn derive(&mut self, party: usize, term: Term, at: usize) -> Option<usize> {
        let holdings = &self.parties[party];
        if let Some(&task) = holdings.held.get(&term) {
            return Some(task);
        }
        let proof = holdings.knowledge.proof(term)?.clone();
        let task = match (holdings.sources.get(&term).copied(), &proof) {
            (Some(Source::Received(task)), _) => task,
            (Some(Source::Heard(send)), _) => self.hear(party, send),
            (Some(Source::Lost(end)), _) => {
                self.obtain(party, term, Rule::Compromise, at, vec![end])
            }
            (None, Proof::Initial | Proof::Learnt) => self.invent(party, term, at)?,
            (None, _) => self.compute(party, term, &proof, at),
        };
        self.parties[party].held.insert(term, task);
        Some(task)
    }

    /// The step by which an intruder has a value that nobody gave it, if it is worth telling.
    fn invent(&mut self, party: usize, term: Term, at: usize) -> Option<usize> {
        let stage = &self.plan.stage;
        let (maker, channel) = match stage.attacker {
            _ if !stage.is_intruder(party) => return None,
            Some(helper) if self.trace.helpers_own.contains(&term) => (helper, Channel::Adopt),
            _ => (*self.makers.entry(term).or_insert(party), Channel::HandOver),
        };
        let rule = match self.terms.shape(term) {
            Shape::Made(_) if maker != party => {
                let made = self.derive(maker, term, at).into_iter().collect();
                let send = self.send(maker, channel, term, at, made);
                return Some(self.hear(party, send));
            }
            Shape::Made(_) => Rule::Fresh,
            Shape::Counter(..) if !self.was_sent(term, at) => Rule::Foresee,
            _ => return None,
        };
        Some(self.obtain(party, term, rule, at, Vec::new()))
    }

    /// Whether a value has been a field of a message, ahead of the window that `at` may lie in.
    fn was_sent(&self, value: Term, at: usize) -> bool {
        let mut stretches = self.plan.stage.timed.iter();
        let due = stretches
            .find(|stretch| stretch.holds(at))
            .map_or(at, |stretch| stretch.open);
        (0..due).any(|sent| {
            matches!(self.step(sent), Some(Step::Send(_)))
                && self.terms.fields(self.messages[sent]).contains(&value)
        })
    }

    /// A step that takes no premise and no time.
    fn obtain(
        &mut self,
        party: usize,
        term: Term,
        rule: Rule,
        at: usize,
        after: Vec<usize>,
    ) -> usize {
        self.push(Task {
            party,
            term,
            kind: Kind::Derive {
                rule,
                premises: TermList::new(),
                equation: None,
            },
            takes_ns: 0.0,
            period: self.earliest(at, &after),
            after,
            serves: at,
        })
    }

    fn compute(&mut self, party: usize, term: Term, proof: &Proof, at: usize) -> usize {
        let premises = self.parties[party].knowledge.premises(self.terms, term);
        let inputs = premises
            .iter()
            .filter_map(|&premise| self.derive(party, premise, at));
        // A chain of keys can be far longer than any term is deep.
        let after: Vec<usize> = stack::with_room(|| inputs.collect());
        let rule = self.rule(term, proof);
        let equation = match *proof {
            Proof::Open(RuleName::Equation(index), _) => Some(index),
            _ => None,
        };
        self.push(Task {
            party,
            term,
            takes_ns: self.timer.costs().action_ns(self.terms, rule, &premises),
            kind: Kind::Derive {
                rule,
                premises,
                equation,
            },
            // Work that can be done before the Request is not charged to the window.
            period: self.earliest(at, &after),
            after,
            serves: at,
        })
    }

    fn rule(&self, term: Term, proof: &Proof) -> Rule {
        match (proof, self.terms.shape(term)) {
            (Proof::Initial | Proof::Learnt, _) => Rule::Fresh,
            (Proof::Split(_), _) => Rule::Split,
            (Proof::Xor(_), _) => Rule::Xor,
            (Proof::Open(RuleName::Sdec, _), _) => Rule::Sdec,
            (Proof::Open(RuleName::Adec, _), _) => Rule::Pdec,
            (Proof::Open(RuleName::Equation(_), _), _) => Rule::Equation,
            (&Proof::Shift(from), _) => {
                let [from, to] = [from, term].map(|power| self.terms.root_and_exponents(power).1);
                match differences(&from, &to).0.is_empty() {
                    true => Rule::Exp,
                    false => Rule::Root,
                }
            }
            (Proof::Compose, Shape::Binary(Op::Pair, ..)) => Rule::Pair,
            (Proof::Compose, Shape::Binary(Op::Senc, ..)) => Rule::Senc,
            (Proof::Compose, Shape::Binary(Op::Aenc, ..)) => Rule::Penc,
            (Proof::Compose, Shape::Binary(Op::Sign, ..)) => Rule::Sig,
            (Proof::Compose, Shape::Unary(Unary::Pk, _)) => Rule::Pk,
            (Proof::Compose, Shape::Power(..)) => Rule::Exp,
            (Proof::Compose, _) => Rule::Hash,
        }
    }
}
