//! Rules that take terms apart or check them, and matching against their left sides.

use super::term::{POWER, T, atom, xor};

/// `name(arguments) = result`. Its variables are atoms that start with `?`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub(crate) name: String,
    pub(crate) arguments: Vec<T>,
    pub(crate) result: T,
}

/// Variables with their values.
pub(super) type Binding = Vec<(T, T)>;

impl Rule {
    /// From text such as `open(commit(?m, ?r), ?r) = ?m`.
    pub(crate) fn parse(text: &str) -> Self {
        let (left, right) = text.split_once(" = ").unwrap();
        let (name, arguments) = left.split_once('(').unwrap();
        // The last field keeps a tuple at the end from being read as further arguments.
        let mut arguments =
            T::parse(&format!("{}, end", &arguments[..arguments.len() - 1])).fields();
        assert_eq!(arguments.pop(), Some(atom("end")));
        Self {
            name: name.into(),
            arguments,
            result: T::parse(right),
        }
    }

    pub(super) fn built_in() -> Vec<Self> {
        let rules = [
            "first((?a, ?b)) = ?a",
            "rest((?a, ?b)) = ?b",
            "sdec(senc(?m, ?k), ?k) = ?m",
            "adec(aenc(?m, pk(?k)), ?k) = ?m",
            "verify(sign(?m, ?k), ?m, pk(?k)) = \"ok\"",
        ];
        rules.map(Self::parse).into()
    }

    /// The result, if the arguments fit.
    pub(super) fn apply(&self, arguments: &[T]) -> Option<T> {
        let fits = fit_all(&self.arguments, arguments, Vec::new());
        Some(filled(&self.result, fits.first()?))
    }
}

pub(super) fn value<'a>(binding: &'a Binding, variable: &T) -> Option<&'a T> {
    let entry = binding.iter().find(|(other, _)| other == variable);
    entry.map(|(_, value)| value)
}

/// A pattern with its variables replaced. One that has no value could be anything, and becomes zero.
pub(super) fn filled(pattern: &T, binding: &Binding) -> T {
    pattern.map(&mut |part| {
        part.is_variable()
            .then(|| value(binding, part).cloned().unwrap_or_else(|| xor([])))
    })
}

/// Every way in which a term is an instance of a pattern.
pub(super) fn fit(pattern: &T, term: &T, mut binding: Binding) -> Vec<Binding> {
    if pattern.is_variable() {
        match value(&binding, pattern) {
            Some(value) if value != term => return Vec::new(),
            Some(_) => {}
            None => binding.push((pattern.clone(), term.clone())),
        }
        return vec![binding];
    }
    if pattern.head() != term.head() {
        return Vec::new();
    }
    if pattern.is(POWER) {
        let (base, exponent) = pattern.peelings().next().unwrap();
        let patterns = [base, exponent.clone()];
        let ways = term.peelings();
        return ways
            .flat_map(|(rest, one)| fit_all(&patterns, &[rest, one.clone()], binding.clone()))
            .collect();
    }
    fit_all(pattern.parts(), term.parts(), binding)
}

fn fit_all(patterns: &[T], terms: &[T], binding: Binding) -> Vec<Binding> {
    let mut ways = Vec::from_iter((patterns.len() == terms.len()).then_some(binding));
    for (pattern, term) in patterns.iter().zip(terms) {
        ways = ways
            .into_iter()
            .flat_map(|way| fit(pattern, term, way))
            .collect();
    }
    ways
}
