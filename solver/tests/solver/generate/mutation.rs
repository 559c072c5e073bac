//! Small changes to a protocol that someone designed.

use dbp_syntax::ValueKind;

use super::{Family, Maker, is_valid};
use crate::ground::term::{POWER, tuple, xor};
use crate::sketch::Sketch;

impl Maker {
    pub(super) fn mutate(&mut self, originals: &[Sketch]) {
        let suits = |sketch: &&Sketch| match self.family {
            Family::Free | Family::Xor => sketch.forms().is_empty(),
            Family::Forms => !sketch.uses(POWER),
            Family::Powers | Family::Bounds | Family::Scenes => self.family.has(sketch),
        };
        let originals: Vec<&Sketch> = originals.iter().filter(suits).collect();
        self.sketch = self.pick(&originals).clone();
        self.sketch.typed = self.one_in(5);
        self.sketch.symmetric ^= self.form_in(4);
        self.sketch.any ^= self.form_in(4);
        if self.form_in(4) {
            let value = self.rng.usize(..self.sketch.values.len());
            self.sketch.values[value].kind = self.pick(&[ValueKind::Counter, ValueKind::Private]);
        }
        if self.family != Family::Bounds && self.form_in(2) {
            self.add_claim();
        }
        for _ in 0..self.rng.usize(usize::from(self.family.is_basic())..=2) {
            if is_valid(&self.sketch) {
                self.change_a_term();
            }
        }
    }

    fn change_a_term(&mut self) {
        let at = self.rng.usize(..self.sketch.lines.len());
        let line = self.sketch.lines[at].clone();
        let old = self.pick(&line.term.subterms()).clone();
        let sender = self.sender(&line.from, line.to.as_ref().unwrap_or(&line.from), at);
        let other = self.term(&sender, 1);
        let new = match (self.rng.usize(..5), old.parts()) {
            (0 | 1, parts @ [_, ..]) => self.pick(parts),
            (2, _) if self.has_sums => xor([old.clone(), other]),
            (3, _) => tuple(vec![old.clone(), other]),
            _ => other,
        };
        // A compound term changes everywhere, as it would if it were an abbreviation.
        let end = if old.is_atom() {
            at + 1
        } else {
            self.sketch.lines.len()
        };
        for line in &mut self.sketch.lines[at..end] {
            line.term = line.term.replaced(&old, &new);
        }
    }
}
