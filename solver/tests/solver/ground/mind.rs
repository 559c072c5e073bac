//! What a party holds, as a table from the terms of the narration to their values.
//!
//! An honest run executes its role from this table alone, with no patterns and no variables, so it
//! checks the solver's projection too. For the attacker every term is its own value.

use std::collections::{BTreeMap, BTreeSet};

use crate::sketch::Sketch;
use crate::term::{T, atom, call, xor};

/// A sum of terms of the narration, and its value.
type Row = (BTreeSet<T>, T);

#[derive(Clone, Debug, Default)]
pub(crate) struct Mind {
    facts: BTreeMap<T, T>,
    /// The known sums in reduced echelon form, each led by its first summand.
    rows: Vec<Row>,
    /// The agents whose keys it has.
    keyring: Vec<T>,
}

impl Mind {
    pub(crate) fn new(keyring: Vec<T>, facts: impl IntoIterator<Item = (T, T)>) -> Self {
        Self {
            facts: facts.into_iter().collect(),
            rows: Vec::new(),
            keyring,
        }
    }

    /// A role in the honest execution, before line `at`.
    pub(crate) fn narrating(sketch: &Sketch, role: &str, at: usize) -> Self {
        let own = sketch
            .fresh
            .iter()
            .filter(|(_, maker)| maker == role)
            .map(|(name, _)| name);
        let names = sketch
            .roles
            .iter()
            .chain(own)
            .map(|name| (atom(name), atom(name)));
        let mut mind = Self::new(vec![atom(role)], names);
        for line in sketch.lines[..at]
            .iter()
            .filter(|line| line.to.as_deref() == Some(role))
        {
            mind.receive(&line.term, &line.term);
        }
        mind
    }

    pub(crate) fn holdings(&self) -> Vec<T> {
        self.facts.keys().cloned().collect()
    }

    pub(crate) fn build(&self, term: &T) -> Option<T> {
        self.facts.get(term).cloned().or_else(|| self.compose(term))
    }

    fn compose(&self, term: &T) -> Option<T> {
        match term {
            T::Atom(name) => name.starts_with('"').then(|| term.clone()),
            T::Call(name, arguments) => {
                let is_key = name == "sk" || name == "sh";
                let values = arguments.iter().map(|argument| self.build(argument));
                (!is_key || arguments.iter().any(|agent| self.keyring.contains(agent)))
                    .then(|| Some(T::Call(name.clone(), values.collect::<Option<_>>()?)))?
            }
            T::Xor(summands) => {
                let (built, others): (Vec<_>, Vec<_>) = summands
                    .iter()
                    .map(|s| (s, self.build(s)))
                    .partition(|(_, v)| v.is_some());
                let others = others
                    .into_iter()
                    .map(|(summand, _)| summand.clone())
                    .collect();
                let built = xor(built.into_iter().filter_map(|(_, value)| value));
                let (rest, value) = reduce(&self.rows, (others, built));
                rest.is_empty().then_some(value)
            }
        }
    }

    /// Opens all that it can and checks all that it can. False if a check fails.
    pub(crate) fn receive(&mut self, term: &T, value: &T) -> bool {
        let mut news = vec![(term.clone(), value.clone())];
        loop {
            let before = self.facts.len();
            for (term, value) in news {
                if *self.facts.entry(term).or_insert_with(|| value.clone()) != value {
                    return false;
                }
            }
            if self.facts.len() == before {
                return true;
            }
            match self.consequences() {
                Some(more) => news = more,
                None => return false,
            }
        }
    }

    fn consequences(&mut self) -> Option<Vec<(T, T)>> {
        let mut news = self.eliminate()?;
        for (term, value) in &self.facts {
            news.extend(self.compose(term).map(|rebuilt| (term.clone(), rebuilt)));
            let T::Call(name, parts) = term else {
                continue;
            };
            let private = |key: &T| Some(call("sk", vec![self.build(key.children()[0])?]));
            let opens = match name.as_str() {
                "," => true,
                "senc" => self.build(&parts[1]).is_some(),
                "aenc" => self
                    .build(&call("sk", vec![parts[1].children()[0].clone()]))
                    .is_some(),
                _ => false,
            };
            if opens {
                let values = value.arguments(name)?;
                news.extend(parts.iter().cloned().zip(values.iter().cloned()));
                news.extend(self.build(&parts[1]).map(|key| (parts[1].clone(), key)));
            } else if name == "sign"
                && let Some(signed) = self.build(&parts[0])
            {
                news.push((
                    term.clone(),
                    call("sign", vec![signed, private(&parts[1])?]),
                ));
            } else if name == "sk" {
                news.push((term.clone(), private(term)?));
            }
        }
        Some(news)
    }

    /// Gaussian elimination on the known sums. Gives the summands that come free.
    fn eliminate(&mut self) -> Option<Vec<(T, T)>> {
        let sums = self
            .facts
            .iter()
            .filter(|(term, _)| matches!(term, T::Xor(_)));
        let sums: Vec<Row> = sums
            .map(|(sum, value)| (sum.summands(), value.clone()))
            .collect();
        let summands = sums.iter().flat_map(|(summands, _)| summands);
        let known = summands.filter_map(|s| Some((s.summands(), self.build(s)?)));
        let mut rows: Vec<Row> = Vec::new();
        for row in known.chain(sums.clone()) {
            let new = reduce(&rows, row);
            if new.0.is_empty() {
                (new.1 == xor([])).then_some(())?;
                continue;
            }
            for row in &mut rows {
                *row = reduce(std::slice::from_ref(&new), row.clone());
            }
            rows.push(new);
        }
        self.rows = rows;
        let rows = self
            .rows
            .iter()
            .map(|(sum, value)| (xor(sum.clone()), value.clone()));
        Some(rows.collect())
    }
}

fn reduce(rows: &[Row], (mut sum, mut value): Row) -> Row {
    for (summands, row_value) in rows {
        if summands.first().is_some_and(|lead| sum.contains(lead)) {
            sum = &sum ^ summands;
            value = xor([value, row_value.clone()]);
        }
    }
    (sum, value)
}
