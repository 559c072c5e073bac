//! Terms as plain trees. The tests keep their own, so that they share no algebra with the solver.

use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum T {
    /// A role, an agent, a fresh value or a constant, as it is spelt.
    Atom(String),
    /// `pk`, `sk`, `sh`, `senc`, `aenc`, `sign`, the pair `,`, or a one-way function of one term.
    Call(String, Vec<T>),
    /// None, or two or more summands.
    Xor(BTreeSet<T>),
}

pub(crate) fn atom(name: &str) -> T {
    T::Atom(name.into())
}

pub(crate) fn call(name: &str, arguments: Vec<T>) -> T {
    match name {
        "," | "pk" | "sk" | "sh" | "senc" | "aenc" | "sign" => T::Call(name.into(), arguments),
        _ => T::Call(name.into(), vec![tuple(arguments)]),
    }
}

pub(crate) fn tuple(fields: Vec<T>) -> T {
    let pair = |rest, field| call(",", vec![field, rest]);
    fields.into_iter().rev().reduce(pair).unwrap()
}

pub(crate) fn xor(operands: impl IntoIterator<Item = T>) -> T {
    let mut sum = BTreeSet::new();
    for operand in operands {
        sum = &sum ^ &operand.summands();
    }
    if sum.len() == 1 {
        sum.pop_first().unwrap()
    } else {
        T::Xor(sum)
    }
}

impl T {
    pub(crate) fn summands(&self) -> BTreeSet<T> {
        match self {
            T::Xor(summands) => summands.clone(),
            other => [other.clone()].into(),
        }
    }

    pub(crate) fn arguments(&self, of: &str) -> Option<&[T]> {
        match self {
            T::Call(name, arguments) if name == of => Some(arguments),
            _ => None,
        }
    }

    pub(crate) fn fields(&self) -> Vec<T> {
        match self.arguments(",") {
            Some([first, rest]) => [vec![first.clone()], rest.fields()].concat(),
            _ => vec![self.clone()],
        }
    }

    pub(crate) fn children(&self) -> Vec<&T> {
        match self {
            T::Atom(_) => Vec::new(),
            T::Call(_, arguments) => arguments.iter().collect(),
            T::Xor(summands) => summands.iter().collect(),
        }
    }

    pub(crate) fn subterms(&self) -> Vec<&T> {
        let below = self.children().into_iter().flat_map(T::subterms);
        [self].into_iter().chain(below).collect()
    }

    /// Replaces the outermost subterms for which `replace` has an answer.
    pub(crate) fn map(&self, replace: &mut impl FnMut(&T) -> Option<T>) -> T {
        replace(self).unwrap_or_else(|| match self {
            T::Atom(_) => self.clone(),
            T::Call(name, arguments) => T::Call(
                name.clone(),
                arguments.iter().map(|a| a.map(replace)).collect(),
            ),
            T::Xor(summands) => xor(summands.iter().map(|s| s.map(replace)).collect::<Vec<_>>()),
        })
    }

    /// Reads a message as a file or a bundle spells it.
    pub(crate) fn parse(text: &str) -> T {
        let fields = split(text, ',');
        if fields.len() > 1 {
            return tuple(fields.into_iter().map(T::parse).collect());
        }
        let (operands, text) = (split(text, '^'), text.trim());
        match text.split_once('(').filter(|_| !text.starts_with('"')) {
            _ if operands.len() > 1 => xor(operands.into_iter().map(T::parse)),
            None if text == "0" => xor([]),
            None => atom(text),
            Some(("", inner)) => T::parse(&inner[..inner.len() - 1]),
            Some((name, inner)) => {
                let arguments = split(&inner[..inner.len() - 1], ',');
                call(name, arguments.into_iter().map(T::parse).collect())
            }
        }
    }
}

fn split(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_cut = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == separator && depth == 0
    };
    text.split(is_cut).collect()
}

/// The alternate form writes each sum backwards.
impl fmt::Display for T {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |term: &T| {
            if f.alternate() {
                format!("{term:#}")
            } else {
                format!("{term}")
            }
        };
        let mut parts: Vec<String> = self.children().into_iter().map(show).collect();
        match self {
            T::Atom(name) => write!(f, "{name}"),
            T::Call(name, _) => write!(f, "{}({})", name.trim_matches(','), parts.join(", ")),
            T::Xor(_) if parts.is_empty() => write!(f, "0"),
            T::Xor(_) => {
                if f.alternate() {
                    parts.reverse();
                }
                write!(f, "{}", parts.join(" ^ "))
            }
        }
    }
}
