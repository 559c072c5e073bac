//! Linear algebra over GF(2) on numbered atoms, where [`super::linear`] would be too slow.

use std::ops::{BitOr, BitXor};

const WORDS: usize = 6;

/// A set of atoms, or their sum.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bits([u64; WORDS]);

// The derived one calls `memcmp`.
impl PartialEq for Bits {
    fn eq(&self, other: &Self) -> bool {
        (*self ^ *other).is_empty()
    }
}

impl Bits {
    /// Atoms are numbered below this.
    pub(crate) const ROOM: usize = 64 * WORDS;

    pub(crate) fn of(atom: usize) -> Self {
        Self::from_iter([atom])
    }

    pub(crate) fn set(&mut self, atom: usize) {
        self.0[atom / 64] |= 1 << (atom % 64);
    }

    pub(crate) fn has(&self, atom: usize) -> bool {
        self.0[atom / 64] >> (atom % 64) & 1 == 1
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0.into_iter().fold(0, u64::bitor) == 0
    }

    fn zip(self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| {
            join(self.0[word], other.0[word])
        }))
    }

    pub(crate) fn without(self, other: Self) -> Self {
        self.zip(other, |ours, theirs| ours & !theirs)
    }

    pub(crate) fn within(self, other: Self) -> Self {
        self.zip(other, |ours, theirs| ours & theirs)
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        !self.within(other).is_empty()
    }

    /// Whether the two have an odd number of atoms in common.
    pub(crate) fn meets_oddly(self, other: Self) -> bool {
        let folded = self.within(other).0.into_iter().fold(0, u64::bitxor);
        folded.count_ones() % 2 == 1
    }

    pub(crate) fn atoms(self) -> impl Iterator<Item = usize> {
        let (mut words, mut word) = (self.0, 0);
        std::iter::from_fn(move || {
            while *words.get(word)? == 0 {
                word += 1;
            }
            let bit = words[word].trailing_zeros() as usize;
            words[word] &= words[word] - 1;
            Some(64 * word + bit)
        })
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(atoms: I) -> Self {
        let mut bits = Self::default();
        atoms.into_iter().for_each(|atom| bits.set(atom));
        bits
    }
}

impl BitOr for Bits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.zip(other, u64::bitor)
    }
}

impl BitXor for Bits {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        self.zip(other, u64::bitxor)
    }
}

/// All vectors, modulo a space that can grow.
#[derive(Clone, Debug)]
pub(crate) struct Quotient {
    /// The atoms that are in the space.
    zero: Bits,
    /// The other atoms that equal a sum of free ones, each with that sum.
    tied: Vec<(usize, Bits)>,
    is_tied: Bits,
    rank: usize,
}

impl Quotient {
    /// Modulo the space that some atoms span.
    pub(crate) fn of_atoms(zero: Bits) -> Self {
        Self {
            zero,
            tied: Vec::new(),
            is_tied: Bits::default(),
            rank: 0,
        }
    }

    /// How often the space has grown.
    pub(crate) fn rank(&self) -> usize {
        self.rank
    }

    /// Vectors that span the space.
    pub(crate) fn basis(&self) -> impl Iterator<Item = Bits> {
        let tied = self.tied.iter().map(|&(atom, sum)| Bits::of(atom) ^ sum);
        self.zero.atoms().map(Bits::of).chain(tied)
    }

    /// The sum of free atoms that a vector equals.
    pub(crate) fn reduce(&self, vector: Bits) -> Bits {
        let mut rest = vector.without(self.zero);
        if rest.meets(self.is_tied) {
            for &(atom, sum) in &self.tied {
                if vector.has(atom) {
                    rest = rest ^ sum;
                }
            }
        }
        rest.without(self.is_tied)
    }

    pub(crate) fn has(&self, vector: Bits) -> bool {
        self.reduce(vector).is_empty()
    }

    pub(crate) fn add(&mut self, vector: Bits) {
        let new = self.reduce(vector);
        let Some(pivot) = new.atoms().next() else {
            return;
        };
        self.rank += 1;
        self.is_tied.set(pivot);
        self.tied.push((pivot, Bits::of(pivot)));
        self.tied.retain_mut(|(atom, sum)| {
            if sum.has(pivot) {
                *sum = *sum ^ new;
            }
            if sum.is_empty() {
                self.zero.set(*atom);
            }
            !sum.is_empty()
        });
        self.is_tied = self.is_tied.without(self.zero);
    }

    /// A set of atoms that meets the space evenly, and a vector oddly if its reduced form has `free`.
    pub(crate) fn separator(&self, free: usize) -> Bits {
        let tied = self.tied.iter().filter(|tied| tied.1.has(free));
        tied.map(|tied| tied.0).chain([free]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against the space itself, listed.
    #[test]
    fn a_quotient_knows_its_space_and_separates_the_rest() {
        let mut rng = fastrand::Rng::with_seed(1);
        let spread = |mask: u8| {
            Bits::from_iter(
                (0..8)
                    .filter(|bit| mask >> bit & 1 == 1)
                    .map(|bit| bit * 47),
            )
        };
        for _ in 0..200 {
            let (mut quotient, mut space) = (Quotient::of_atoms(spread(1)), vec![0, 1]);
            for _ in 0..rng.u8(..7) {
                let row = rng.u8(..) & rng.u8(..);
                quotient.add(spread(row));
                space.extend(space.clone().into_iter().map(|other| other ^ row));
            }
            for vector in 0..=u8::MAX {
                assert_eq!(quotient.has(spread(vector)), space.contains(&vector));
                for free in quotient.reduce(spread(vector)).atoms() {
                    let separator = quotient.separator(free);
                    assert!(separator.meets_oddly(spread(vector)));
                    assert!(!space.iter().any(|&row| separator.meets_oddly(spread(row))));
                }
            }
        }
    }
}
