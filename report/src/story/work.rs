//! An intruder's derivations: which are worth telling, and in what words.

use dbp_solver::{Action, Channel, Event, Rule};

use crate::story::{Beat, Story};
use crate::words::prose::{Prose, code, list, prose};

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
            // Which power it raises is the heart of an attack on Diffie-Hellman.
            Action::Derive {
                rule: Rule::Exp,
                inputs,
            } => !inputs[0].starts_with("exp("),
            Action::Derive { rule, .. } => {
                matches!(
                    rule,
                    Rule::Pair | Rule::Senc | Rule::Penc | Rule::Hash | Rule::Sig | Rule::Pk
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

    /// Takes from an intruder's work all but what only puts together a later message than `send`.
    pub(super) fn take_due(&self, work: &mut Vec<usize>, send: usize) -> Vec<usize> {
        let send = self.event(send);
        let may_wait = |index: usize| {
            let event = self.event(index);
            let is_plain = matches!(self.rule(index), Some(Rule::Fresh | Rule::Foresee));
            event.span != send.span && (is_plain || self.only_joins(event))
        };
        let is_input = |term: &str| {
            let mut due = work.iter().filter(|&&other| !may_wait(other));
            due.any(|&other| match &self.event(other).action {
                Action::Derive { inputs, .. } => inputs.iter().any(|input| input.contains(term)),
                _ => false,
            })
        };
        let can_wait = |&index: &usize| {
            let term = self.event(index).term.as_str();
            may_wait(index) && !send.term.contains(term) && !is_input(term)
        };
        let (later, due) = work.iter().copied().partition(can_wait);
        *work = later;
        due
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
            Some(&(Beat::Passes(next) | Beat::Leaves(next)))
                if self.event(next.send).party == self.event(work[0]).party
                    && self.channel(next) == Channel::Message =>
            {
                let (notable, built) = self.besides_building(work, &self.event(next.send).term);
                let message = self.event(next.send).message.filter(|_| built);
                (notable, message.map(|id| id.number()))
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
        let plain = |&event: &usize| match self.rule(event)? {
            Rule::Fresh => Some(("makes up ", "")),
            Rule::Foresee => Some(("foresees ", "")),
            Rule::Compromise => Some(("gets ", " once run 1 has ended")),
            _ => None,
        };
        let groups = events.chunk_by(|a, b| plain(a).is_some() && plain(a) == plain(b));
        let deeds = groups.map(|group| match plain(&group[0]) {
            Some((verb, tail)) => prose![verb, list(group.iter().map(|&e| self.term(e))), tail],
            None => self.derivation(group[0]),
        });
        deeds.collect()
    }

    fn derivation(&self, index: usize) -> Prose {
        let (event, term) = (self.event(index), self.term(index));
        let Action::Derive { rule, inputs } = &event.action else {
            return term;
        };
        let terms = |terms: &[String]| list(terms.iter().map(|term| self.code(term)));
        let how = match (rule, inputs.as_slice(), event.equation) {
            _ if self.only_joins(event) => return prose!["computes ", term],
            (Rule::Sdec | Rule::Pdec, [_, key], _) => prose!["decrypts with ", self.code(key)],
            (Rule::Xor, ..) => prose!["XORs ", terms(inputs)],
            (Rule::Exp, [base, exponents @ ..], _) => {
                prose!["raises ", self.code(base), " to ", terms(exponents)]
            }
            (Rule::Root, [power, exponent], _) => {
                prose!["takes ", self.code(exponent), " off ", self.code(power)]
            }
            (Rule::Root, [power, exponents @ ..], _) => {
                prose![
                    "changes the exponents of ",
                    self.code(power),
                    " by ",
                    terms(exponents)
                ]
            }
            (_, _, Some(index)) => {
                let name = code(&self.protocol.equations[index].name.text);
                prose!["applies ", name, " to ", terms(inputs)]
            }
            _ => return prose!["computes ", term],
        };
        prose![how, " to get ", term]
    }
}
