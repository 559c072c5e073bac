//! Anchors, joint windows, and places for everyone.

use dbp_syntax::ValueKind;

use super::Maker;
use crate::ground::term::{T, atom, call, exp, tuple, xor};
use crate::sketch::{Line, Point, Scene, Window};

impl Maker {
    pub(super) fn stage(&mut self) {
        let (verifier, prover) = (atom("V"), atom("P"));
        self.sketch.trusted.retain(|role| *role != prover);
        let anchors = Vec::from_iter((0..self.rng.usize(1..=3)).map(|n| atom(&format!("a{n}"))));
        self.sketch.anchors = anchors
            .iter()
            .map(|name| (name.clone(), verifier.clone()))
            .collect();
        if self.one_in(3) {
            self.add_untimed();
        }
        for together in anchors.chunks(self.rng.usize(1..=3)) {
            self.add_joint_window(&verifier, &prover, together);
        }
        if self.one_in(3) {
            self.add_message(&prover, &verifier);
        }
        let axes = self.rng.usize(1..=3);
        let scene = Scene {
            antennas: anchors
                .into_iter()
                .map(|name| (name, self.point(axes)))
                .collect(),
            prover,
            prover_at: self.point(axes),
            is_dishonest: self.rng.bool(),
            claimed: self.point(axes),
            radius: self.pick(&[0.1, 1.0, 5.0, 10.0]),
            attackers: (0..self.rng.usize(..4)).map(|_| self.point(axes)).collect(),
        };
        self.sketch.scenes.push(scene);
    }

    /// On a coarse grid, so that some paths are exactly as long as is allowed.
    fn point(&mut self, axes: usize) -> Point {
        [0, 1, 2].map(|axis| {
            if axis < axes {
                f64::from(self.rng.i8(-5..=5)) * 10.0
            } else {
                0.0
            }
        })
    }

    fn add_joint_window(&mut self, verifier: &T, prover: &T, anchors: &[T]) {
        let (request, mut challenges) = (self.sketch.lines.len(), Vec::new());
        for anchor in anchors {
            let challenge = self.add_value(&format!("c_{anchor:?}"), verifier, ValueKind::Fresh);
            let sender = self.sender(verifier, prover, self.sketch.lines.len());
            let question = match self.rng.u8(..10) {
                0 => call("senc", vec![challenge.clone(), self.key(&sender)]),
                1 => xor([
                    challenge.clone(),
                    self.rng.choice(&challenges).unwrap_or(prover).clone(),
                ]),
                2 => exp(atom("\"g\""), challenge.clone()),
                _ => challenge.clone(),
            };
            challenges.push(if question.is("exp") {
                question.clone()
            } else {
                challenge
            });
            self.add_at(anchor, Line::new(verifier, Some(prover), question));
        }
        for anchor in anchors {
            let sender = self.sender(prover, verifier, self.sketch.lines.len());
            let mut used = vec![self.pick(&challenges)];
            used.extend(
                challenges
                    .iter()
                    .filter(|c| **c != used[0] && self.rng.bool())
                    .cloned()
                    .collect::<Vec<_>>(),
            );
            let answer = match self.rng.u8(..10) {
                0 => self.term(&sender, 2),
                1 => tuple(used),
                2 => call("h", used),
                3 => xor(used.into_iter().chain([self.key(&sender)])),
                4 => exp(self.pick(&used), self.key(&sender)),
                _ => self.keyed(&sender, tuple(used)),
            };
            self.add_at(anchor, Line::new(prover, Some(verifier), answer));
        }
        let response = self.sketch.lines.len() - 1;
        self.sketch.windows.push(Window {
            request,
            response,
            minus: None,
        });
    }

    fn add_at(&mut self, anchor: &T, line: Line) {
        let anchor = Some(anchor.clone());
        self.sketch.lines.push(Line { anchor, ..line });
    }
}
