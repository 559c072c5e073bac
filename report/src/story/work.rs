//! The attacker's derivations: which are worth telling, and in what words.

use dbp_solver::{Action, Event, Rule};

use crate::story::{Beat, Story};
use crate::words::prose::{Prose, code, list, prose, terms};

impl Story<'_> {
    pub(crate) fn rule(&self, event: usize) -> Option<Rule> {
        match self.event(event).action {
            Action::Derive { rule, .. } => Some(rule),
            _ => None,
        }
    }

    /// Whether an event only puts terms together, so that the result shows how it was made.
    fn only_joins(&self, event: &Event) -> bool {
        match &event.action {
            Action::Derive {
                rule: Rule::Xor,
                inputs,
            } => inputs.iter().all(|input| event.term.contains(input)),
            Action::Derive { rule, .. } => {
                matches!(
                    rule,
                    Rule::Pair | Rule::Senc | Rule::Penc | Rule::Hash | Rule::Sig
                )
            }
            _ => false,
        }
    }

    /// Whether an event only puts together a part of a term.
    fn is_part(&self, event: usize, whole: &str) -> bool {
        let part = self.event(event);
        self.only_joins(part) && whole.contains(&part.term)
    }

    /// The derivations worth telling: no pair or split, and no term that a later one shows whole.
    pub(crate) fn notable(&self, work: &[usize]) -> Vec<usize> {
        let told = |&event: &usize| !matches!(self.rule(event), Some(Rule::Pair | Rule::Split));
        let mut notable: Vec<usize> = Vec::new();
        for event in work.iter().copied().filter(told) {
            let whole = self.event(event);
            if self.only_joins(whole) {
                notable.retain(|&earlier| !self.is_part(earlier, &whole.term));
            }
            notable.push(event);
        }
        notable
    }

    /// The attacker's work at a beat, for a note in a diagram. What the next arrow shows is named.
    pub(crate) fn note(&self, beat: usize) -> Vec<String> {
        let [Beat::Works(work), rest @ ..] = &self.beats[beat..] else {
            return Vec::new();
        };
        let (notable, built) = match rest.first() {
            Some(&(Beat::Passes(next) | Beat::Leaves(next))) if self.by_attacker(next.send) => {
                let (notable, built) = self.besides_building(work, &self.event(next.send).term);
                (notable, self.numbers(next)[1].filter(|_| built))
            }
            _ => (self.notable(work), None),
        };
        let deeds = self.deeds(&notable).into_iter().map(|deed| deed.bare());
        deeds
            .chain(built.map(|number| format!("computes msg {number}")))
            .collect()
    }

    /// The notable work other than putting `term` together, and whether there was any of that.
    pub(crate) fn besides_building(&self, work: &[usize], term: &str) -> (Vec<usize>, bool) {
        let notable = self.notable(work).into_iter();
        let (parts, others): (Vec<_>, _) = notable.partition(|&event| self.is_part(event, term));
        (others, !parts.is_empty())
    }

    /// What the attacker does at some derivations, as verb phrases.
    pub(crate) fn deeds(&self, events: &[usize]) -> Vec<Prose> {
        let fresh = |event: &usize| self.rule(*event) == Some(Rule::Fresh);
        let groups = events.chunk_by(|a, b| fresh(a) && fresh(b));
        let deeds = groups.map(|group| match group {
            [event] if !fresh(event) => self.derivation(*event),
            _ => prose![
                "makes up ",
                list(group.iter().map(|&e| code(&self.event(e).term)))
            ],
        });
        deeds.collect()
    }

    fn derivation(&self, event: usize) -> Prose {
        let event = self.event(event);
        let term = code(&event.term);
        let Action::Derive { rule, inputs } = &event.action else {
            return term;
        };
        match (rule, inputs.as_slice()) {
            (Rule::Sdec | Rule::Pdec, [_, key]) => {
                prose!["decrypts with ", code(key), " to get ", term]
            }
            (Rule::Xor, _) if !self.only_joins(event) => {
                prose!["XORs ", terms(inputs), " to get ", term]
            }
            _ => prose!["computes ", term],
        }
    }
}
