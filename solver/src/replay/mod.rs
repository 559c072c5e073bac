//! The judge of attacks: re-executes a ground trace against the strands and the window rule.
//!
//! It shares only terms and strands with the engines. It never unifies or searches, so a fault in
//! an engine cannot become a false attack. A test keeps it from importing either.

mod agreement;
mod refusal;
pub(crate) mod scene;
mod windows;

use dbp_syntax::RoleId;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::refusal::Refusal;
use self::refusal::require;
pub(crate) use self::scene::{Earliest, Via};
use crate::algebra::knowledge::{Holder, Knowledge};
use crate::algebra::term::{Shape, Sort, Term, Terms};
use crate::projection::Projection;
use crate::query::{Aim, Query};
use crate::trace::{Act, Trace};

/// What is needed to judge the traces proposed for one query.
#[derive(Clone, Copy)]
pub(crate) struct Judge<'a> {
    pub(crate) projection: &'a Projection,
    pub(crate) query: &'a Query,
}

impl Judge<'_> {
    pub(crate) fn replay(&self, terms: &mut Terms, trace: &Trace) -> Result<(), Refusal> {
        self.check_runs(terms, trace)?;
        self.check_claimant(trace)?;
        self.check_strands(terms, trace)?;
        self.check_counters(terms, trace)?;
        let messages = trace.terms(self.projection, terms);
        let mut attacker = self.attacker(terms, trace, &messages);
        for (at, &event) in trace.events.iter().enumerate() {
            let node = trace.node(self.projection, event);
            let is_allowed = node.is_some() || self.query.is_collusion();
            require(is_allowed, Refusal::BadCollusion(at))?;
            let is_attackers = node.is_none_or(|node| node.is_receive());
            require(
                !is_attackers || attacker.had(messages[at], at),
                Refusal::Underivable(at),
            )?;
        }
        match &self.query.aim {
            Aim::Reach => Ok(()),
            Aim::Bounding { .. } => self.check_windows(terms, trace, &messages, &attacker),
            Aim::Secret { secret, .. } => {
                let secret = trace.value(terms, 0, *secret);
                require(attacker.derives(terms, secret), Refusal::ClaimHolds)
            }
            Aim::Disagree { .. } => {
                let (claimants, partners) = self.claimants_and_partners(terms, trace);
                require(partners.len() < claimants.len(), Refusal::ClaimHolds)
            }
        }
    }

    /// Values fit their variables, agents fit their roles, and only honest agents have runs.
    fn check_runs(&self, terms: &Terms, trace: &Trace) -> Result<(), Refusal> {
        let roles = self.projection.roles.len();
        let mut sorts: FxHashMap<Term, Sort> = FxHashMap::default();
        for (number, &(sort, is_honest)) in self
            .query
            .past()
            .iter()
            .flat_map(|past| past.agents.iter().enumerate())
        {
            if let Some(agent) = terms.find(Shape::Agent(number as u32)) {
                sorts.insert(agent, sort);
                require(
                    trace.dishonest.contains(&agent) != is_honest,
                    Refusal::IllFormedRun,
                )?;
            }
        }
        let runs = trace.runs.iter().map(|run| (run, true));
        for (run, is_run) in runs.chain(trace.casts.iter().map(|cast| (cast, false))) {
            let variables = &self.projection.roles[run.role.0].variables;
            let fits = |(&value, sort): (&Term, Sort)| match sort {
                Sort::Agent | Sort::Trusted(_) => {
                    matches!(terms.shape(value), Shape::Agent(_))
                        && *sorts.entry(value).or_insert(sort) == sort
                        && (sort == Sort::Agent || !trace.dishonest.contains(&value))
                }
                Sort::Fresh if self.query.typed => {
                    terms.is_ground(value) && terms.shape(value).has_fresh_type()
                }
                Sort::Fresh | Sort::Any => terms.is_ground(value),
            };
            let is_new = |n: usize| !run.values[..n].contains(&run.values[n]);
            let sound = run.values.len() == if is_run { variables.len() } else { roles }
                && run
                    .values
                    .iter()
                    .zip(variables.iter().map(|v| v.sort))
                    .all(fits)
                && (self.projection.agents_any || (1..roles).all(is_new))
                && trace.dishonest.contains(&run.agent()) != is_run;
            require(sound, Refusal::IllFormedRun)?;
        }
        Ok(())
    }

    /// Whether a run has the role that the claim is about, and is honest where the claim asks it.
    fn may_claim(&self, trace: &Trace, run: usize) -> bool {
        let (run, cheat) = (&trace.runs[run], self.query.dishonest_role());
        let as_asked = |n| trace.dishonest.contains(&run.values[n]) == (cheat == Some(RoleId(n)));
        run.role == self.query.role && (0..self.projection.roles.len()).all(as_asked)
    }

    fn check_claimant(&self, trace: &Trace) -> Result<(), Refusal> {
        let claimant = trace.runs.first().ok_or(Refusal::WrongClaimant)?;
        let is_apart = |(prover, _): (RoleId, _)| claimant.values[prover.0] != claimant.agent();
        let as_asked = self.may_claim(trace, 0)
            && self.query.bounding().is_none_or(is_apart)
            && self
                .query
                .past()
                .is_none_or(|past| claimant.values.starts_with(&past.cast));
        require(as_asked, Refusal::WrongClaimant)
    }

    /// Each run passes a prefix of its strand, with all its checks, and the claiming run enough of it.
    fn check_strands(&self, terms: &mut Terms, trace: &Trace) -> Result<(), Refusal> {
        let mut passed = vec![0; trace.runs.len()];
        for (at, &event) in trace.events.iter().enumerate() {
            let Act::Node(index) = event.act else {
                continue;
            };
            require(
                passed.get(event.run) == Some(&index),
                Refusal::OutOfOrder(at),
            )?;
            let node = trace.node(self.projection, event);
            for &(left, right) in &node.ok_or(Refusal::OutOfOrder(at))?.equations {
                let [left, right] = [left, right].map(|side| trace.value(terms, event.run, side));
                require(left == right, Refusal::FailedCheck(at))?;
            }
            passed[event.run] += 1;
        }
        require(passed[0] > self.query.node, Refusal::Unfinished)
    }

    fn check_counters(&self, terms: &mut Terms, trace: &Trace) -> Result<(), Refusal> {
        let earlier = self
            .query
            .past()
            .into_iter()
            .flat_map(|past| &past.accepted);
        let mut used: FxHashSet<_> = earlier.copied().collect();
        let mut accepted = trace.accepted(self.projection, terms).into_iter();
        require(
            accepted.all(|value| used.insert(value)),
            Refusal::CounterReused,
        )
    }

    /// What the attacker, or a colluding prover, ends with. Moment `n` is just before event `n`.
    pub(crate) fn attacker(
        &self,
        terms: &mut Terms,
        trace: &Trace,
        messages: &[Term],
    ) -> Knowledge {
        let mut attacker = Knowledge::new(Holder::Attacker(trace.dishonest.clone()));
        for &message in messages {
            attacker.watch(terms, message);
        }
        let given = self
            .query
            .past()
            .into_iter()
            .flat_map(|past| past.given.iter().copied());
        for term in given.chain(trace.known_to(self.projection, terms, &trace.dishonest)) {
            attacker.learn(terms, term);
        }
        let end = trace.position(0, self.projection.roles[self.query.role.0].nodes.len() - 1);
        for (at, &event) in trace.events.iter().enumerate() {
            attacker.set_moment(at + 1);
            if trace
                .node(self.projection, event)
                .is_some_and(|node| !node.is_receive())
            {
                attacker.learn(terms, messages[at]);
            }
            for &lost in self.query.lost().iter().filter(|_| Some(at) == end) {
                let lost = trace.value(terms, 0, lost);
                attacker.learn(terms, lost);
            }
        }
        attacker
    }
}

#[cfg(test)]
mod tests;
