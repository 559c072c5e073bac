//! Terrorist fraud: collusions, what the helper is left with, and whether it can come back.
//!
//! A walk lets the prover and the helper act as one, as if everything were handed over. The
//! hand-over is then cut down until no term of it can be spared.

use std::collections::BTreeSet;

use dbp_syntax::Scenario;
use fastrand::Rng;

use super::hunt::Hunt;
use super::mind::Mind;
use super::term::{PAIR, SUM, T, atom, xor};
use super::world::World;

/// An execution in which the claiming run ends, and what the prover hands over in it.
pub(super) struct Collusion<'a> {
    pub(super) world: World<'a>,
    pub(super) handed: Vec<T>,
}

impl<'a> Collusion<'a> {
    /// One walk for the prover and a helper who starts as `helper` does.
    pub(super) fn draw(together: &Hunt<'a>, helper: &Mind, rng: &mut Rng) -> Option<Self> {
        let world = together.walk(rng)?;
        let mut collusion = Self {
            handed: Vec::new(),
            world,
        };
        if collusion.afterwards(helper).is_some() {
            return Some(collusion);
        }
        // The small terms are the keys, so they are the first to be kept back.
        let mut offers = Vec::from_iter(collusion.offers());
        offers.retain(|term| !helper.has(term));
        let noise = rng.choice([1, 4, 16])?;
        offers.sort_by_cached_key(|term| match term.is_long_term_key() {
            true => 0,
            false => term.size() + rng.usize(..noise),
        });
        collusion.handed = offers.clone();
        collusion.afterwards(helper)?;
        for term in offers {
            collusion.handed.retain(|other| *other != term);
            if collusion.afterwards(helper).is_none() {
                collusion.handed.push(term);
            }
        }
        Some(collusion)
    }

    /// The hunt in which the attacker has the prover's keys too, and values that only the prover knows.
    pub(super) fn together(helper: &Hunt<'a>) -> Hunt<'a> {
        let prover = &helper.usual_cast()[helper.question.prover().unwrap()];
        let mut hunt = helper.clone();
        hunt.made.extend(["x#p", "y#p", "z#p"].map(atom));
        hunt.start = hunt.agents.attacker(hunt.script, Some(prover));
        hunt.start.learn(hunt.made.clone());
        hunt
    }

    /// Terms that the prover has before some Request, and that might be of use.
    fn offers(&self) -> BTreeSet<T> {
        let messages = self.world.log.iter().map(|event| &event.value);
        let mut parts: BTreeSet<T> = messages.flat_map(T::subterms).cloned().collect();
        for part in parts.clone() {
            parts.extend(part.peelings().map(|(rest, _)| rest));
        }
        let sums: Vec<T> = parts.iter().filter(|term| term.is(SUM)).cloned().collect();
        for sum in &sums {
            parts.extend(sums.iter().map(|other| xor([sum.clone(), other.clone()])));
        }
        let mut offers = BTreeSet::new();
        for prover in self.world.openings.iter().map(|opening| &opening.before) {
            let had = |term: &&T| prover.has(term);
            let foreseen = parts
                .iter()
                .map(|t| xor(t.summands().iter().filter(had).cloned()));
            offers.extend(foreseen.chain(parts.iter().filter(had).cloned()));
        }
        offers.retain(|term| !term.is(PAIR));
        offers
    }

    /// What the helper has at the end, if it can supply every message in the windows.
    pub(super) fn afterwards(&self, start: &Mind) -> Option<Mind> {
        let (mut helper, mut news) = (start.clone(), self.world.counters());
        for (at, event) in self.world.log.iter().enumerate() {
            let opening = self.world.openings.iter().find(|opening| opening.at == at);
            if let Some(opening) = opening.filter(|_| !event.is_inside) {
                news.extend(
                    self.handed
                        .iter()
                        .filter(|t| opening.before.has(t))
                        .cloned(),
                );
            }
            if event.is_inside && !event.is_send {
                helper.learn(news.drain(..));
                helper.has(&event.value).then_some(())?;
            }
            news.push(event.value.clone());
        }
        helper.learn(news);
        Some(helper)
    }

    /// Whether the helper commits a mafia fraud on a new claiming run, in one of so many walks.
    pub(super) fn lets_helper_back(&self, helper: &Hunt, rng: &mut Rng, walks: usize) -> bool {
        let mut again = Hunt {
            question: helper.question.under(Scenario::Mafia),
            start: self.afterwards(&helper.start).unwrap(),
            made: vec![atom("u#i"), atom("w#i")],
            past: Some(&self.world),
            ..helper.clone()
        };
        again.start.learn(again.made.clone());
        (0..walks).any(|_| again.walk(rng).is_some())
    }
}
