//! Terms as Tamarin has them.

use std::collections::BTreeMap;

use dbp_solver::Pattern;
use dbp_syntax::{Callee, FreshId, RoleId};

use super::names::Names;

/// A variable of one role's rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Var {
    Agent(RoleId),
    Fresh(FreshId),
    /// A part that the role cannot read.
    Part(usize),
    /// A received exclusive or, as a whole.
    Sum(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    Var(Var),
    /// With its quotes.
    Constant(String),
    /// Two or more fields, of which the last is no tuple.
    Tuple(Vec<Term>),
    /// Distinct terms that are not sums, in order; never just one.
    Xor(Vec<Term>),
    Apply(String, Vec<Term>),
}

/// A term made by `senc` or `aenc`.
pub(super) struct Cipher<'a> {
    pub(super) function: &'a str,
    pub(super) inverse: &'static str,
    pub(super) plain: &'a Term,
    pub(super) key: &'a Term,
}

impl Cipher<'_> {
    pub(super) fn opening_key(&self) -> Term {
        match (self.function, self.key) {
            ("aenc", Term::Apply(_, owner)) => Term::apply("sk", owner.clone()),
            _ => self.key.clone(),
        }
    }
}

impl Term {
    pub(super) const ZERO: Self = Self::Xor(Vec::new());

    pub(super) fn new(pattern: &Pattern, names: &mut Names) -> Self {
        let mut all = |parts: &[Pattern]| -> Vec<Self> {
            parts.iter().map(|part| Self::new(part, names)).collect()
        };
        match pattern {
            Pattern::Role(role) => Self::Var(Var::Agent(*role)),
            Pattern::Fresh(id) => Self::Var(Var::Fresh(*id)),
            Pattern::Opaque(index) => Self::Var(Var::Part(*index)),
            Pattern::Constant(written) => Self::Constant(names.constant(written)),
            Pattern::Tuple(fields) => Self::tuple(all(fields)),
            Pattern::Xor(summands) => Self::xor(all(summands)),
            Pattern::Call(callee, arguments) => {
                let arguments = all(arguments);
                match callee {
                    Callee::Pk => Self::apply("pk", arguments),
                    Callee::Sk => Self::apply("sk", arguments),
                    Callee::Sh => Self::apply("sh", arguments),
                    Callee::Senc => Self::apply("senc", arguments),
                    Callee::Aenc => Self::apply("aenc", arguments),
                    Callee::Sign => Self::apply("sign", arguments),
                    Callee::Hash => Self::apply("h", [Self::tuple(arguments)]),
                    Callee::Mac => Self::apply("mac", [Self::tuple(arguments)]),
                    Callee::Declared(id) => Self::apply(&names.functions[id.0], arguments),
                    other => unreachable!("no case for {other:?}"),
                }
            }
        }
    }

    pub(super) fn apply(function: &str, arguments: impl Into<Vec<Self>>) -> Self {
        Self::Apply(function.to_owned(), arguments.into())
    }

    fn tuple(mut fields: Vec<Self>) -> Self {
        match fields.pop() {
            Some(only) if fields.is_empty() => return only,
            Some(Self::Tuple(tail)) => fields.extend(tail),
            last => fields.extend(last),
        }
        Self::Tuple(fields)
    }

    pub(super) fn xor(terms: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Vec::new();
        for term in terms {
            match term {
                Self::Xor(summands) => all.extend(summands),
                other => all.push(other),
            }
        }
        all.sort();
        let mut odd: Vec<Self> = Vec::new();
        for summand in all {
            if odd.pop_if(|last| *last == summand).is_none() {
                odd.push(summand);
            }
        }
        match odd.len() {
            1 => odd.remove(0),
            _ => Self::Xor(odd),
        }
    }

    pub(super) fn as_var(&self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(*var),
            _ => None,
        }
    }

    pub(super) fn as_cipher(&self) -> Option<Cipher<'_>> {
        let Self::Apply(function, arguments) = self else {
            return None;
        };
        let inverse = match function.as_str() {
            "senc" => "sdec",
            "aenc" => "adec",
            _ => return None,
        };
        Some(Cipher {
            function,
            inverse,
            plain: &arguments[0],
            key: &arguments[1],
        })
    }

    /// A tuple as its first field and the rest.
    pub(super) fn as_pair(&self) -> Option<[Self; 2]> {
        match self {
            Self::Tuple(fields) => Some([fields[0].clone(), Self::tuple(fields[1..].to_vec())]),
            _ => None,
        }
    }

    /// The term and all that splitting and decrypting can take out of it.
    pub(super) fn readable(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            if let Self::Tuple(fields) = term {
                pending.extend(fields.iter().rev());
            }
            pending.extend(term.as_cipher().map(|cipher| cipher.plain));
            Some(term)
        })
    }

    /// The term with `change` applied to each of its arguments.
    pub(super) fn map(&self, change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Var(_) | Self::Constant(_) => self.clone(),
            Self::Tuple(fields) => Self::tuple(fields.iter().map(change).collect()),
            Self::Xor(summands) => Self::xor(summands.iter().map(change)),
            Self::Apply(name, arguments) => {
                Self::Apply(name.clone(), arguments.iter().map(change).collect())
            }
        }
    }

    /// The term with every variable in `values` replaced, in those values too.
    pub(super) fn substitute(&self, values: &BTreeMap<Var, Self>) -> Self {
        match self {
            Self::Var(var) => values
                .get(var)
                .map_or_else(|| self.clone(), |value| value.substitute(values)),
            _ => self.map(|argument| argument.substitute(values)),
        }
    }

    /// The term and every term in it.
    pub(super) fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            if let Self::Tuple(parts) | Self::Xor(parts) | Self::Apply(_, parts) = term {
                pending.extend(parts.iter().rev());
            }
            Some(term)
        })
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var> {
        self.subterms().filter_map(Self::as_var)
    }

    pub(super) fn spell(&self, var: &impl Fn(Var) -> String) -> String {
        let list = |parts: &[Self], separator| {
            let parts: Vec<String> = parts.iter().map(|part| part.spell(var)).collect();
            parts.join(separator)
        };
        match self {
            Self::Var(one) => var(*one),
            Self::Constant(constant) => constant.clone(),
            Self::Tuple(fields) => format!("<{}>", list(fields, ", ")),
            Self::Xor(summands) if summands.is_empty() => "zero".into(),
            Self::Xor(summands) => list(summands, " XOR "),
            Self::Apply(name, arguments) => format!("{name}({})", list(arguments, ", ")),
        }
    }
}
