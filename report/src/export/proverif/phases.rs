//! Windows as ProVerif's phases.
//!
//! The claiming run moves to the next phase before it sends a Request, and after it receives a
//! Response. So each trip is a range of phases. Only one run claims in a trace, and so all bounds
//! use the same phases.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use dbp_syntax::MessageId;

use super::DIALECT;
use super::writer::{Writer, comment, spell, typed};
use crate::export::term::{Term, Var};
use crate::export::translation::Translation;
use crate::export::windows::{Bound, Trip};
use crate::export::{Refusal, call, join, refusal};

/// ProVerif's work grows exponentially with the phases, and the model with their square.
const MOST_TRIPS: usize = 16;

/// The most fields in a hint.
const WIDEST_HINT: usize = 8;

pub(super) struct Phases {
    /// The phases of each trip, by its number.
    trips: BTreeMap<usize, RangeInclusive<usize>>,
}

/// The messages at which a run that claims `bound` changes phase.
pub(super) fn turning_points(bound: &Bound) -> BTreeSet<MessageId> {
    bound
        .trips()
        .flat_map(|trip| [trip.request, trip.response])
        .collect()
}

impl Phases {
    pub(super) fn new(translation: &Translation) -> Result<Self, Refusal> {
        let mut trips = BTreeMap::new();
        for bound in &translation.bounds {
            if let Some(excess) = bound.trips().nth(MOST_TRIPS) {
                let form = format!("a bound of more than {MOST_TRIPS} round trips");
                let span = translation.protocol.messages[excess.request.0].span;
                return Err(refusal(DIALECT.prover, &form, span, "model fewer rounds"));
            }
            let points = turning_points(bound);
            let before = |message| points.range(..message).count();
            for trip in bound.trips() {
                trips.insert(
                    trip.number,
                    before(trip.request) + 1..=before(trip.response),
                );
            }
        }
        Ok(Self { trips })
    }

    /// The last phase, which is 0 if there is no window.
    pub(super) fn last(&self) -> usize {
        self.trips
            .values()
            .map(|range| range.end() + 1)
            .max()
            .unwrap_or(0)
    }

    pub(super) fn of(&self, trip: &Trip) -> RangeInclusive<usize> {
        self.trips[&trip.number].clone()
    }

    pub(super) fn is_timed(&self, phase: usize) -> bool {
        self.trips.values().any(|range| range.contains(&phase))
    }

    /// The tables that carry messages, if there are windows.
    pub(super) fn tables(&self, translation: &Translation) -> Option<String> {
        if self.last() == 0 {
            return None;
        }
        let mut text = comment(&[
            "In a window, a run receives only what is in the air in that phase: what another run has",
            "sent there, or what the attacker (nobody) has sent ahead or late.",
        ]);
        text += "table air(nat, bitstring, bitstring).\ntable sent(nat, bitstring, bitstring).\n";
        text += "table known(bitstring).\nconst nobody: bitstring.\n";
        text += &comment(&["`select` and `noselect` are hints that help ProVerif to end."]);
        // A run that accepts any fields can hear each send, its own role's too, and send again.
        let inputs = translation
            .roles
            .iter()
            .flat_map(|role| &role.moves)
            .flat_map(|one| &one.input);
        let is_loose = |input: &&Term| matches!(input, Term::Tuple(fields) if fields.iter().all(|field| field.as_var().is_some()));
        let widest = inputs
            .filter(is_loose)
            .map(|input| input.parts().len())
            .max();
        let var = |var| match var {
            Var::Part(index) => format!("field'{index}"),
            other => unreachable!("{other:?} is no field"),
        };
        for width in 1..=widest.unwrap_or(1).min(WIDEST_HINT) {
            let fields = Term::tuple(
                (1..=width)
                    .map(|index| Term::Var(Var::Part(index)))
                    .collect(),
            );
            let (variables, fields) = (typed(fields.vars().map(var)), spell(&fields, &var));
            for phase in (0..self.last()).filter(|&phase| self.is_timed(phase)) {
                text += &format!(
                    "noselect sender, {variables};\n  \
                     table(sent({phase}, *sender, {fields})) phase {phase} [hypothesis].\n"
                );
            }
        }
        Some(text)
    }

    /// A table in which runs wait between two turns.
    pub(super) fn state_table(&self, writer: &Writer, name: &str, columns: usize) -> String {
        let variables: Vec<String> = (1..=columns)
            .map(|n| writer.name(&format!("x{n}")))
            .collect();
        let any = join(
            variables.iter().map(|variable| format!("*{variable}")),
            ", ",
        );
        let mut text = format!("table {}.\n", call(name, vec!["bitstring"; columns]));
        for phase in 0..=self.last() {
            // `(*` would open a comment.
            text += &format!(
                "select {}; table({name}( {any})) phase {phase} / 5000 [hypothesis].\n",
                typed(&variables)
            );
        }
        text
    }

    /// All that happens in one phase, beside the claiming run.
    pub(super) fn process(&self, phase: usize) -> String {
        let is_timed = self.is_timed(phase);
        let mut parts = vec![format!(
            "{}({phase})",
            if is_timed { "Timed_turns" } else { "Turns" }
        )];
        // The attacker sends what it has at once, or ahead into a trip that is about to start.
        let starting = self
            .trips
            .values()
            .filter(|range| *range.start() == phase + 1);
        let targets = starting.cloned().flatten().chain(is_timed.then_some(phase));
        for target in targets.collect::<BTreeSet<usize>>() {
            let trips = self.trips.iter();
            let late = trips.filter(|(_, range)| range.contains(&phase) && range.contains(&target));
            parts.push(format!(
                "(!in(net, message: bitstring); {}insert air({target}, nobody, message))",
                late.map(|(trip, _)| format!("event Late({trip}); "))
                    .collect::<String>(),
            ));
        }
        for target in (phase..).take_while(|&later| self.is_timed(later)) {
            parts.push(format!(
                "(!get sent(={phase}, sender, message) in insert air({target}, sender, message))"
            ));
        }
        let lead = if phase > 0 {
            format!("phase {phase}; ")
        } else {
            String::new()
        };
        format!("({lead}({}))", parts.join("\n      | "))
    }
}
