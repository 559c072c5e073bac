//! Cuts a protocol down to what a failure needs.

use super::Sketch;
use crate::ground::term::T;

/// The most smaller protocols to try.
const TRIES: usize = 600;

impl Sketch {
    /// A small protocol of which `still_fails` holds, as it does of this one.
    pub(crate) fn shrunk(&self, mut still_fails: impl FnMut(&Self) -> bool) -> Self {
        let (mut best, mut next, mut has_shrunk) = (self.clone(), 0, false);
        for _ in 0..TRIES {
            match best.smaller().into_iter().nth(next) {
                Some(other) if other.text() != best.text() && still_fails(&other) => {
                    (best, has_shrunk) = (other, true);
                }
                Some(_) => next += 1,
                None if has_shrunk => (next, has_shrunk) = (0, false),
                None => break,
            }
        }
        best
    }

    fn smaller(&self) -> Vec<Self> {
        let mut all = Vec::new();
        let mut each = |count: usize, change: &dyn Fn(&mut Self, usize)| {
            for index in 0..count {
                all.push(self.clone());
                change(all.last_mut().unwrap(), index);
            }
        };
        each(self.claims.len(), &|s, n| drop(s.claims.remove(n)));
        each(self.windows.len(), &|s, n| drop(s.windows.remove(n)));
        each(self.lines.len(), &Self::remove);
        each(self.knows.len(), &|s, n| drop(s.knows.remove(n)));
        each(self.rules.len(), &|s, n| drop(s.rules.remove(n)));
        each(self.trusted.len(), &|s, n| drop(s.trusted.remove(n)));
        each(3, &|s, n| {
            *[&mut s.typed, &mut s.symmetric, &mut s.any][n] = false
        });
        each(self.windows.len(), &|s, n| s.windows[n].minus = None);
        for (index, scene) in self.scenes.iter().enumerate() {
            each(scene.attackers.len(), &|s, n| {
                s.scenes[index].attackers.remove(n);
            });
        }
        each(self.claims.len(), &|s, n| s.claims[n].injective = false);
        each(self.claims.len(), &|s, n| s.claims[n].after = None);
        each(self.claims.len(), &|s, n| s.claims[n].despite.clear());
        for (at, line) in self.lines.iter().enumerate() {
            for old in line
                .term
                .subterms()
                .into_iter()
                .filter(|t| !t.is_long_term_key())
            {
                let less = simpler(old);
                each(less.len(), &|s, n| {
                    s.lines[at].term = line.term.replaced(old, &less[n])
                });
                if self.terms().filter(|&term| term == old).count() > 1 {
                    each(less.len(), &|s, n| {
                        s.map_terms(|term| term.replaced(old, &less[n]))
                    });
                }
            }
        }
        each(self.values.len(), &|s, n| drop(s.values.remove(n)));
        each(self.constants.len(), &|s, n| drop(s.constants.remove(n)));
        each(self.roles.len(), &|s, n| drop(s.roles.remove(n)));
        all
    }
}

/// Each part by itself, and a sum or a power without each part.
fn simpler(term: &T) -> Vec<T> {
    let (parts, mut less) = (term.parts(), term.parts().to_vec());
    if parts.len() > 2 {
        let without = |n: usize| term.with_parts([&parts[..n], &parts[n + 1..]].concat());
        less.extend((0..parts.len()).map(without));
    }
    less
}
