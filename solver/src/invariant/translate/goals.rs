//! The goal of each obligation, and the ways to reach it that are no attack.

use super::cases::Draft;
use super::signature::goal;
use super::{Obligation, Run, Translator};
use crate::algebra::term::Term as Pattern;
use crate::invariant::clause::{Clause, Fact};
use crate::invariant::term::{Sort, Term};

impl Translator<'_> {
    pub(super) fn add_goal(&mut self, claimant: &mut Run, obligation: &Obligation) -> Option<()> {
        let mut draft = Draft::from(Clause::new(Vec::new(), self.goal(Term::NIL)));
        let timing = self.timeline.claimant(self.query.node);
        self.assume(&mut draft, claimant, &timing);
        for used in self
            .query
            .past()
            .into_iter()
            .flat_map(|past| &past.accepted)
        {
            let who = [used.agent, used.peer, used.value];
            let who = who.map(|term| self.reader.term(term, &mut claimant.scope));
            let key = self.reader.accepts(used.role, used.counter, who);
            draft.clause.records.push((key, Term::NIL));
        }
        if let Some((prover, _)) = self.query.bounding() {
            let [verifier, prover] = [claimant.role, prover].map(|r| claimant.scope.values[r.0]);
            draft.clause.apart.push((verifier, prover));
        }
        match obligation {
            Obligation::Trip(..) => {}
            &Obligation::Secret(secret) => {
                let secret = self.reader.term(secret, &mut claimant.scope);
                draft
                    .clause
                    .needs
                    .push(Fact::knows(self.timeline.last_phase(), secret));
            }
            Obligation::Unique(patterns) => {
                let mut twin = self.claimant()?;
                self.assume(&mut draft, &twin, &timing);
                draft
                    .clause
                    .apart
                    .push((claimant.scope.run, twin.scope.run));
                let values = [claimant, &mut twin].map(|run| self.values(run, patterns));
                draft.equations.push(values.into());
            }
            Obligation::Agree(peer, nodes, pairs) => {
                let (ours, theirs): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
                let ours = self.values(claimant, &ours);
                draft.clause.conclusion = self.goal(ours);
                let mut partner = self.any_run(*peer)?;
                let theirs = self.values(&mut partner, &theirs);
                let marks = self.timeline.marks(*peer, |passed| passed == *nodes);
                self.add_excuse(&partner, &marks, theirs);
            }
            &Obligation::Delay(prover, _, delay) => {
                let mut partner = self.any_run(prover)?;
                let made = self.projection.narration.values[delay.value.0];
                let [ours, theirs] =
                    [(claimant, delay.taken), (&mut partner, made)].map(|(run, delay)| {
                        let delay = self.values(run, &[delay]);
                        self.terms().list(&[run.scope.values[prover.0]], delay)
                    });
                draft.clause.conclusion = self.goal(ours);
                self.add_excuse(&partner, &self.timeline.marks(prover, |_| true), theirs);
            }
        }
        self.add(draft);
        let anything = self.terms().var(0, Sort::ANY);
        let concession = Clause::new(Vec::new(), self.goal(anything));
        self.problem.concessions.push(concession);
        Some(())
    }

    /// The goal of the obligation in hand, with some values.
    fn goal(&mut self, values: Term) -> Fact {
        let number = self.reader.signature.number(self.problem.concessions.len());
        goal(self.terms().list(&[number], values))
    }

    /// A list of a run's values for some patterns.
    fn values(&mut self, run: &mut Run, patterns: &[Pattern]) -> Term {
        let values = patterns
            .iter()
            .map(|&pattern| self.reader.term(pattern, &mut run.scope));
        let values: Vec<Term> = values.collect();
        self.terms().list(&values, Term::NIL)
    }

    /// The goal is no attack if a run with the right marks has the same values. Here a variable that
    /// stands in for a value would excuse too much, so the run must fix them all.
    fn add_excuse(&mut self, partner: &Run, marks: &[Option<usize>], values: Term) {
        let mut clause = Clause::new(Vec::new(), self.goal(values));
        clause.records.push(self.record(partner, marks));
        let (terms, mut cases) = (&mut self.reader.signature.terms, Vec::new());
        if self.reader.is_faithful {
            Draft::from(clause).expand(terms, self.unifier, &mut cases);
        }
        cases.retain(|case| {
            let (mut fixed, mut is_exact) = (Vec::new(), true);
            for term in case.terms().skip(1) {
                terms.each_variable(term, &mut |variable, _| fixed.push(variable));
            }
            let mut check = |variable, _| is_exact &= fixed.contains(&variable);
            terms.each_variable(case.conclusion.term, &mut check);
            is_exact
        });
        self.problem.excuses.extend(cases);
    }
}
