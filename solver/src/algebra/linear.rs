//! Linear algebra over GF(2). A vector is an ascending list of summands.

use super::term::Term;

/// The sum of two vectors.
pub(crate) fn add_sorted(left: &[Term], right: &[Term]) -> Vec<Term> {
    let mut sum = Vec::with_capacity(left.len() + right.len());
    let (mut i, mut j) = (0, 0);
    while i < left.len() && j < right.len() {
        let order = left[i].cmp(&right[j]);
        if order.is_ne() {
            sum.push(left[i].min(right[j]));
        }
        i += usize::from(order.is_le());
        j += usize::from(order.is_ge());
    }
    sum.extend_from_slice(&left[i..]);
    sum.extend_from_slice(&right[j..]);
    sum
}

/// Rows in reduced echelon form: each starts with its pivot, which no other row has.
#[derive(Debug, Default)]
pub(crate) struct Echelon {
    pub(crate) rows: Vec<Vec<Term>>,
}

impl Echelon {
    /// What is left of a vector that the rows cannot take off it.
    pub(crate) fn reduce(&self, vector: &[Term]) -> Vec<Term> {
        let used = self.rows.iter().filter(|row| vector.contains(&row[0]));
        used.fold(vector.to_vec(), |rest, row| add_sorted(&rest, row))
    }

    pub(crate) fn insert(&mut self, vector: &[Term]) {
        let new = self.reduce(vector);
        let Some(pivot) = new.first() else {
            return;
        };
        for row in self.rows.iter_mut().filter(|row| row.contains(pivot)) {
            *row = add_sorted(row, &new);
        }
        self.rows.push(new);
    }

    /// A set of summands that meets every row evenly, and a vector oddly if its reduced form has
    /// the summand `free`.
    pub(crate) fn separator(&self, free: Term) -> Vec<Term> {
        let rows = self.rows.iter().filter(|row| row.contains(&free));
        rows.map(|row| row[0]).chain([free]).collect()
    }

    /// Vectors that span what both these rows and `others` span.
    pub(crate) fn intersection(&self, others: impl Iterator<Item = Vec<Term>>) -> Vec<Vec<Term>> {
        // Each entry is a sum of `others`, after what is left of it once these rows are taken off.
        let (mut outside, mut shared) = (Vec::<(Vec<Term>, Vec<Term>)>::new(), Vec::new());
        for mut whole in others {
            let mut left = self.reduce(&whole);
            for (their_left, theirs) in &outside {
                if left.contains(&their_left[0]) {
                    (left, whole) = (add_sorted(&left, their_left), add_sorted(&whole, theirs));
                }
            }
            if !left.is_empty() {
                outside.push((left, whole));
            } else if !whole.is_empty() {
                shared.push(whole);
            }
        }
        shared
    }
}
