//! A scene as plain data, and its text.

use dbp_syntax::Protocol;

use crate::ground::term::{T, atom};

pub(crate) type Point = [f64; 3];

#[derive(Clone, Debug)]
pub(crate) struct Scene {
    /// Each anchor, or else the verifier by its own name.
    pub(crate) antennas: Vec<(T, Point)>,
    pub(crate) prover: T,
    pub(crate) prover_at: Point,
    pub(crate) is_dishonest: bool,
    pub(crate) claimed: Point,
    pub(crate) radius: f64,
    /// Without a dishonest prover.
    pub(crate) attackers: Vec<Point>,
}

impl Scene {
    pub(super) fn read(protocol: &Protocol, scene: &dbp_syntax::Scene) -> Self {
        let antennas = scene.antennas.iter().map(|antenna| {
            let anchor = antenna.anchor.map(|id| &protocol.anchors[id.0].name);
            let name = anchor.unwrap_or(&protocol.roles[scene.verifier.0]);
            (atom(&name.text), antenna.position.metres)
        });
        Self {
            antennas: antennas.collect(),
            prover: atom(&protocol.roles[scene.prover.0].text),
            prover_at: scene.prover_at.metres,
            is_dishonest: scene.is_dishonest,
            claimed: scene.claimed.metres,
            radius: scene.radius_m,
            attackers: scene.attackers.iter().map(|at| at.metres).collect(),
        }
    }

    pub(super) fn text(&self, number: usize) -> String {
        let at = |[x, y, z]: &Point| format!("at {x} m, {y} m, {z} m");
        let honesty = if self.is_dishonest { "dishonest " } else { "" };
        let mut lines = vec![format!("scene \"Site {number}\" {{")];
        lines.extend(
            self.antennas
                .iter()
                .map(|(name, point)| format!("{name:?} {}", at(point))),
        );
        lines.push(format!(
            "claimed {} within {} m",
            at(&self.claimed),
            self.radius
        ));
        lines.push(format!(
            "{honesty}{:?} {}",
            self.prover,
            at(&self.prover_at)
        ));
        lines.extend(
            self.attackers
                .iter()
                .map(|point| format!("attacker {}", at(point))),
        );
        lines.join("\n") + "\n}"
    }
}
