//! Random executable protocols: made from nothing, or by mutating known ones.

mod declarations;
mod mutation;
mod narration;
mod scenes;
mod terms;

use dbp_solver::Model;
use fastrand::Rng;

use crate::ground::Script;
use crate::ground::term::{POWER, SUM, T};
use crate::sketch::Sketch;

/// Which forms of the language a protocol has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    /// Nonces, long-term keys, ciphers, signatures and one-way functions.
    Free,
    /// Those, and sums.
    Xor,
    /// Any form but powers.
    Forms,
    /// Any form, and powers.
    Powers,
    /// Distance bounds in any form, with keyed messages, so that many have no mafia fraud.
    Bounds,
    /// A claim of position, in one to three dimensions.
    Scenes,
}

impl Family {
    /// All that have no scene.
    pub(crate) const ALL: &[Self] = &[
        Self::Free,
        Self::Xor,
        Self::Forms,
        Self::Powers,
        Self::Bounds,
    ];

    fn is_basic(self) -> bool {
        matches!(self, Self::Free | Self::Xor)
    }

    fn has(self, sketch: &Sketch) -> bool {
        match self {
            Self::Free | Self::Xor => {
                sketch.forms().is_empty() && sketch.uses(SUM) == (self == Self::Xor)
            }
            Self::Forms => !sketch.forms().is_empty() && !sketch.uses(POWER),
            Self::Powers => sketch.uses(POWER),
            Self::Bounds => !sketch.windows.is_empty(),
            Self::Scenes => !sketch.scenes.is_empty(),
        }
    }
}

pub(crate) struct Generator {
    /// The protocols to mutate.
    originals: Vec<Sketch>,
}

impl Generator {
    pub(crate) fn new() -> Self {
        let texts = crate::library().chain(crate::cases::folder("features"));
        let sketches = texts.map(|(_, text)| Sketch::parse(&text));
        let is_small = |sketch: &Sketch| {
            sketch.anchors.is_empty()
                && sketch.scenes.is_empty()
                && sketch.lines.len() <= 6
                && sketch.roles.len() <= 3
        };
        Self {
            originals: sketches.filter(is_small).collect(),
        }
    }

    pub(crate) fn protocol(&self, family: Family, seed: u64) -> Sketch {
        let mut rng = Rng::with_seed(seed * 8 + family as u64);
        loop {
            let mut maker = Maker {
                has_sums: family == Family::Xor || (!family.is_basic() && rng.u8(..4) == 0),
                rng: rng.fork(),
                family,
                sketch: Sketch::default(),
            };
            if family == Family::Scenes {
                maker.declare();
                maker.stage();
            } else if seed.is_multiple_of(3) {
                maker.mutate(&self.originals);
            } else {
                maker.declare();
                maker.narrate();
            }
            if family.has(&maker.sketch) && is_valid(&maker.sketch) {
                return maker.sketch;
            }
        }
    }
}

/// Whether the solver takes the protocol, and the language says what each role does in it.
pub(crate) fn is_valid(sketch: &Sketch) -> bool {
    // A mutation can make `pk(sk(n))` of a nonce, which would be written as the valid `pk(n)`.
    let is_unwritable =
        |term: &T| term.is("sk") && sketch.values.iter().any(|v| v.name == term.parts()[0]);
    !sketch.terms().any(is_unwritable)
        && Model::new(&sketch.text()).is_valid()
        && !Script::new(sketch).is_ambiguous()
}

struct Maker {
    rng: Rng,
    family: Family,
    has_sums: bool,
    sketch: Sketch,
}

impl Maker {
    fn pick<V: Clone>(&mut self, items: &[V]) -> V {
        items[self.rng.usize(..items.len())].clone()
    }

    fn one_in(&mut self, n: usize) -> bool {
        self.rng.usize(..n) == 0
    }

    /// The same for a form that the basic families lack.
    fn form_in(&mut self, n: usize) -> bool {
        !self.family.is_basic() && self.one_in(n)
    }
}
