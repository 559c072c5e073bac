//! Who there is, who may play what, and what the attacker starts with.

use std::collections::BTreeMap;

use dbp_syntax::ValueKind;

use super::mind::Mind;
use super::script::{Run, Script, private};
use super::term::T;
use crate::sketch::Sketch;

#[derive(Clone, Debug, Default)]
pub(super) struct Agents {
    pub(super) all: Vec<T>,
    pub(super) dishonest: Vec<T>,
    /// The agents of trusted roles, each with its role.
    pub(super) trusted: BTreeMap<T, usize>,
}

impl Agents {
    fn may_play(&self, sketch: &Sketch, agent: &T, role: usize) -> bool {
        match self.trusted.get(agent) {
            Some(&own) => own == role && self.is_honest(agent),
            None => !sketch.trusted.contains(&sketch.roles[role]),
        }
    }

    pub(super) fn is_honest(&self, agent: &T) -> bool {
        !self.dishonest.contains(agent)
    }

    pub(super) fn is_cast(&self, sketch: &Sketch, cast: &[T]) -> bool {
        cast.iter().enumerate().all(|(role, agent)| {
            self.may_play(sketch, agent, role) && (sketch.any || !cast[..role].contains(agent))
        })
    }

    /// What someone starts with who acts for the dishonest agents, and for `also`.
    pub(super) fn attacker(&self, script: &Script, also: Option<&T>) -> Mind {
        let sketch = &script.sketch;
        let holders: Vec<T> = self.dishonest.iter().chain(also).cloned().collect();
        let mut terms = script.keyring(&holders, &self.all);
        for value in &sketch.values {
            if value.kind == ValueKind::Private && !sketch.trusted.contains(&value.owner) {
                terms.extend(
                    holders
                        .iter()
                        .map(|agent| private(value.name.head(), agent)),
                );
            }
        }
        for (holder, term) in sketch
            .knows
            .iter()
            .filter(|(r, _)| !sketch.trusted.contains(r))
        {
            let role = sketch.role(holder);
            let named = sketch.roles_in(term);
            // There is always one more dishonest agent to play a role that the term does not name.
            let is_held = |cast: &Vec<T>| !named.contains(&role) || holders.contains(&cast[role]);
            let casts = self.casts(sketch, &named).into_iter().filter(is_held);
            terms.extend(casts.filter_map(|cast| Run::new(script, role, cast, 0).evaluate(term)));
        }
        let mut mind = Mind::of_attacker(&script.rules);
        mind.learn(terms);
        mind
    }

    /// Every way to fill some roles. The others keep their own names.
    fn casts(&self, sketch: &Sketch, roles: &[usize]) -> Vec<Vec<T>> {
        let mut casts = vec![sketch.roles.clone()];
        for &role in roles {
            let mut longer = Vec::new();
            for cast in &casts {
                for agent in self.all.iter().filter(|a| self.may_play(sketch, a, role)) {
                    if sketch.any || !cast.contains(agent) {
                        longer.push(cast.clone());
                        longer.last_mut().unwrap()[role] = agent.clone();
                    }
                }
            }
            casts = longer;
        }
        casts
    }
}
