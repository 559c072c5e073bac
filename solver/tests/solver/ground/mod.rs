//! A second opinion that shares no code with the solver: concrete runs and a concrete attacker.
//!
//! It re-executes the bundles that the solver shows, and it looks for attacks by trying values
//! from a finite pool. It can miss an attack, but each that it finds is real.

mod mind;
mod world;

use std::collections::BTreeSet;

use dbp_solver::{Action, Bundle, Outcome, Property};
use dbp_syntax::Scenario;

pub(crate) use self::mind::Mind;
use self::world::World;
use crate::sketch::Sketch;
use crate::term::{T, atom, xor};

/// Whether the runs of a bundle accept it, the attacker can produce it, and it breaks the claim.
pub(crate) fn confirms(sketch: &Sketch, outcome: &Outcome, bundle: &Bundle) -> bool {
    let runs = bundle.parties.iter().filter_map(|party| party.run.as_ref());
    let agents = runs.clone().flat_map(|run| &run.agents);
    let dishonest = agents
        .filter(|agent| !agent.honest)
        .map(|a| atom(&a.name))
        .collect();
    let runs = runs.map(|run| {
        (
            run.role.0,
            run.agents.iter().map(|a| atom(&a.name)).collect(),
        )
    });
    let messages: Vec<T> = bundle
        .events
        .iter()
        .map(|event| T::parse(&event.term))
        .collect();
    let is_made = |term: &&T| matches!(term, T::Atom(name) if name.contains("#i"));
    let made = messages
        .iter()
        .flat_map(T::subterms)
        .filter(is_made)
        .cloned()
        .collect();
    let mut world = World::new(sketch, outcome, &runs.collect::<Vec<_>>(), dishonest, made);
    let count = world.runs.len();
    let mut events = bundle
        .events
        .iter()
        .zip(&messages)
        .filter(|(event, _)| event.party < count);
    let is_executable = events.all(|(event, message)| {
        let run = event.party;
        let is_receive = matches!(event.action, Action::Receive { .. });
        if !world.may_act(run) || world.sends_next(run) == is_receive {
            return false;
        }
        if !is_receive {
            return world.send(run) == *message;
        }
        let mut mind = world.runs[run].mind.clone();
        (world.reach().build(message).is_some() || world.on_the_air(run).contains(message))
            && mind.receive(&world.next(run).unwrap().term, message)
            && world.accept(run, mind)
    });
    is_executable && world.is_attack()
}

/// Whether it finds an attack with up to two runs, trying about `effort` values for each cast.
pub(crate) fn finds_attack(sketch: &Sketch, outcome: &Outcome, effort: usize) -> bool {
    use Scenario::{Distance, Hijacking};
    let roles = sketch.roles.len();
    let mut claimant: Vec<T> = ["a", "b", "c"][..roles]
        .iter()
        .map(|name| atom(name))
        .collect();
    if let (Property::Bounding(Distance | Hijacking), Some(prover)) =
        (outcome.property, outcome.peer)
    {
        claimant[prover.0] = atom("i");
    }
    let everyone = ["a", "b", "c", "i"].map(atom);
    let mut casts = vec![Vec::new()];
    for _ in 0..roles {
        let longer = |cast: Vec<T>| {
            let unused = everyone.iter().filter(|agent| !cast.contains(agent));
            unused
                .map(|agent| [cast.clone(), vec![agent.clone()]].concat())
                .collect::<Vec<_>>()
        };
        casts = casts.into_iter().flat_map(longer).collect();
    }
    let others = casts
        .iter()
        .flat_map(|cast| (0..roles).map(move |role| (role, cast.clone())));
    others
        .filter(|(role, cast)| cast[*role] != atom("i"))
        .any(|other| {
            let runs = [(outcome.role.0, claimant.clone()), other];
            let world = World::new(
                sketch,
                outcome,
                &runs,
                vec![atom("i")],
                vec![atom("x#i"), atom("i")],
            );
            [Pool::Subterms, Pool::Sums]
                .into_iter()
                .any(|pool| Hunt { pool, effort }.explore(&world))
        })
}

#[derive(Clone, Copy, PartialEq)]
enum Pool {
    Subterms,
    /// Also the sum of any two of them.
    Sums,
}

struct Hunt {
    pool: Pool,
    effort: usize,
}

impl Hunt {
    fn explore(&mut self, world: &World) -> bool {
        self.effort = self.effort.saturating_sub(3);
        let is_agreement = world.outcome.property == Property::Agree;
        if self.effort == 0 || world.is_attack() || (world.next(0).is_none() && is_agreement) {
            return world.is_attack();
        }
        let able =
            (0..world.runs.len()).filter(|&run| world.next(run).is_some() && world.may_act(run));
        let mut able: Vec<usize> = able.collect();
        // An early send never hurts the attacker, unless it opens a window or completes a partner.
        let is_due = |&run: &usize| {
            world.sends_next(run) && !world.opens_window(run) && (run == 0 || !is_agreement)
        };
        if let Some(run) = able.iter().copied().find(is_due) {
            able = vec![run];
        }
        able.into_iter().any(|run| {
            if world.sends_next(run) {
                let mut next = world.clone();
                next.send(run);
                return self.explore(&next);
            }
            let (term, mind) = (&world.next(run).unwrap().term, &world.runs[run].mind);
            let pool = self.pool(world);
            world.on_the_air(run).iter().any(|message| {
                let mut mind = mind.clone();
                mind.receive(term, message) && self.go_on(world, run, mind)
            }) || self.forge(world, run, mind, &term.fields(), &pool)
        })
    }

    fn go_on(&mut self, world: &World, run: usize, mind: Mind) -> bool {
        let mut next = world.clone();
        next.accept(run, mind) && self.explore(&next)
    }

    fn pool(&self, world: &World) -> Vec<T> {
        let held = world.attacker.holdings();
        let subterms: BTreeSet<&T> = held.iter().flat_map(T::subterms).collect();
        let mut pool: Vec<T> = subterms.iter().map(|&term| term.clone()).collect();
        if self.pool == Pool::Sums {
            let pairs = subterms
                .iter()
                .flat_map(|&a| subterms.iter().map(move |&b| [a, b]));
            let sums: BTreeSet<T> = pairs.map(|pair| xor(pair.map(T::clone))).collect();
            pool.extend(sums.into_iter().filter(|sum| !subterms.contains(sum)));
        }
        pool
    }

    /// Tries values for the fields of a message, one field at a time.
    fn forge(&mut self, world: &World, run: usize, mind: &Mind, fields: &[T], pool: &[T]) -> bool {
        let Some((field, rest)) = fields.split_first() else {
            return self.go_on(world, run, mind.clone());
        };
        let is_unknown = |part: &&T| world.sketch.is_fresh(part) && mind.build(part).is_none();
        let unknown: BTreeSet<&T> = field.subterms().into_iter().filter(is_unknown).collect();
        let unknown: Vec<&T> = unknown.into_iter().collect();
        let filled = (0..pool.len().pow(unknown.len() as u32)).map(|choice| {
            field.map(
                &mut |part| match unknown.iter().position(|&other| other == part) {
                    Some(digit) => {
                        Some(pool[choice / pool.len().pow(digit as u32) % pool.len()].clone())
                    }
                    None => mind.build(part),
                },
            )
        });
        let is_open = mind.build(field).is_none() && !world.sketch.is_fresh(field);
        for value in filled.chain(pool.iter().filter(|_| is_open).cloned()) {
            if self.effort == 0 {
                return false;
            }
            self.effort -= 1;
            if world.reach().build(&value).is_some() {
                let mut mind = mind.clone();
                if mind.receive(field, &value) && self.forge(world, run, &mind, rest, pool) {
                    return true;
                }
            }
        }
        false
    }
}
