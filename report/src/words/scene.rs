//! Places in a scene, and what an attack on it achieves.

use dbp_solver::Attack;
use dbp_syntax::{Position, Scene};

use crate::words::prose::{Prose, list, prose};
use crate::words::text::count;
use crate::words::units::{distance, hundredths};
use crate::words::verdict::Claim;

/// Every point that a scene names.
pub(crate) fn positions(scene: &Scene) -> impl Iterator<Item = &Position> {
    let antennas = scene.antennas.iter().map(|antenna| &antenna.position);
    antennas
        .chain(&scene.attackers)
        .chain([&scene.prover_at, &scene.claimed])
}

/// Whether anything in a scene is off the floor.
pub(crate) fn has_height(scene: &Scene) -> bool {
    positions(scene).any(|position| position.metres[2] != 0.0)
}

/// A point as `(40, 0) m`, with its height if the scene has any.
pub(crate) fn coordinates(scene: &Scene, point: [f64; 3]) -> String {
    let axes = if has_height(scene) { 3 } else { 2 };
    let figures: Vec<_> = point[..axes]
        .iter()
        .map(|&metres| hundredths(metres))
        .collect();
    format!("({}) m", figures.join(", "))
}

impl Claim<'_> {
    /// Who answers, and what the verifier then believes.
    pub(super) fn displacement(self, scene: &Scene, attack: &Attack) -> Prose {
        let bundle = &attack.bundle;
        let acts = |&party: &usize| {
            let mut sends = bundle
                .events
                .iter()
                .filter(|event| matches!(event.action, dbp_solver::Action::Send(_)));
            sends.any(|event| event.party == party && (event.in_window || !scene.is_dishonest))
        };
        let acting = (0..bundle.parties.len())
            .filter(acts)
            .map(|party| &bundle.parties[party]);
        let attackers = acting.filter(|party| party.run.is_none() && party.colludes_as.is_none());
        let attackers = match attackers.count() {
            0 => Prose::default(),
            1 => "an attacker".into(),
            n => count(n, "attacker").into(),
        };
        let prover = scene
            .is_dishonest
            .then(|| prose!["a dishonest ", self.peer()]);
        let cheats: Vec<_> = prover
            .into_iter()
            .chain([attackers])
            .filter(|who| !who.is_empty())
            .collect();
        let lead = match cheats.is_empty() {
            true => prose![self.peer(), " is in time from where it stands, so "],
            false => prose!["against ", list(cheats), ", "],
        };
        let [claimed, real] =
            [scene.claimed, scene.prover_at].map(|at| coordinates(scene, at.metres));
        let off = distance(scene.prover_at.distance_m(&scene.claimed));
        let belief = prose![self.own(), " takes ", self.peer(), " to be at ", claimed];
        prose![lead, belief, " although it is ", off, " away, at ", real]
    }
}
