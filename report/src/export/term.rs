//! Terms with a prover's names for their functions and constants.

use std::collections::BTreeMap;

use dbp_solver::Pattern;
use dbp_syntax::{Callee, Expr, ExprKind, FreshId, Protocol, RoleId, ValueKind};

use super::names::Names;

/// A variable of one role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Var {
    /// A name for the run itself.
    Run,
    Agent(RoleId),
    /// The true private value of the run's agent in the role that owns it.
    Private(FreshId),
    Fresh(FreshId),
    /// A part that the role cannot read, or a variable of an equation.
    Part(usize),
    /// A received exclusive or, as a whole.
    Sum(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    Var(Var),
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
            ("aenc", Term::Apply(function, secret)) if function == "pk" => secret[0].clone(),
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
            Pattern::Call(callee, arguments) => Self::call(*callee, all(arguments), names),
        }
    }

    /// A term as the narration has it, with every value the true one.
    pub(super) fn written(expr: &Expr, protocol: &Protocol, names: &mut Names) -> Self {
        let mut all = |parts: &[Expr]| -> Vec<Self> {
            let parts = parts.iter();
            parts
                .map(|part| Self::written(part, protocol, names))
                .collect()
        };
        match &expr.kind {
            ExprKind::Role(role) => Self::Var(Var::Agent(*role)),
            ExprKind::Fresh(id) if protocol.fresh[id.0].kind == ValueKind::Private => {
                Self::Var(Var::Private(*id))
            }
            ExprKind::Fresh(id) => Self::Var(Var::Fresh(*id)),
            ExprKind::Let(id) => Self::written(&protocol.lets[id.0].value, protocol, names),
            ExprKind::Variable(index) => Self::Var(Var::Part(*index)),
            ExprKind::Text(text) => Self::Constant(names.constant(&format!("\"{text}\""))),
            ExprKind::Number(digits) => Self::Constant(names.constant(digits)),
            ExprKind::Zero => Self::ZERO,
            ExprKind::Tuple(fields) => Self::tuple(all(fields)),
            ExprKind::Xor(summands) => Self::xor(all(summands)),
            ExprKind::Call(callee, arguments) => Self::call(*callee, all(arguments), names),
            ExprKind::Error => unreachable!("a file with errors is not exported"),
            other => unreachable!("no case for {other:?}"),
        }
    }

    fn call(callee: Callee, arguments: Vec<Self>, names: &Names) -> Self {
        match callee {
            // One `pk` serves agents and values, as in the equations of a file.
            Callee::Pk if matches!(arguments[..], [Self::Var(Var::Agent(_))]) => {
                Self::apply("pk", [Self::apply("sk", arguments)])
            }
            Callee::Pk => Self::apply("pk", arguments),
            Callee::Sk => Self::apply("sk", arguments),
            Callee::Sh => Self::apply("sh", arguments),
            Callee::Senc => Self::apply("senc", arguments),
            Callee::Aenc => Self::apply("aenc", arguments),
            Callee::Sign => Self::apply("sign", arguments),
            Callee::Exp => Self::apply("exp", arguments),
            Callee::Hash => Self::apply("h", [Self::tuple(arguments)]),
            Callee::Mac => Self::apply("mac", [Self::tuple(arguments)]),
            Callee::Declared(id) => Self::apply(&names.functions[id.0], arguments),
            Callee::Private(id) => Self::Var(Var::Private(id)),
            other => unreachable!("no case for {other:?}"),
        }
    }

    pub(super) fn apply(function: &str, arguments: impl Into<Vec<Self>>) -> Self {
        Self::Apply(function.to_owned(), arguments.into())
    }

    pub(super) fn tuple(mut fields: Vec<Self>) -> Self {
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

    /// The arguments, if it is a call of `function`.
    pub(super) fn arguments_of(&self, function: &str) -> Option<&[Self]> {
        match self {
            Self::Apply(name, arguments) if name == function => Some(arguments),
            _ => None,
        }
    }

    pub(super) fn is_power(&self) -> bool {
        self.arguments_of("exp").is_some()
    }

    /// Whether it is an exclusive or of some terms, and not just `0`.
    pub(super) fn is_sum(&self) -> bool {
        matches!(self, Self::Xor(summands) if !summands.is_empty())
    }

    /// Whether it may equal a term with other arguments: a sum, a power or a symmetric key.
    pub(super) fn commutes(&self) -> bool {
        self.is_sum() || self.is_power() || self.arguments_of("sh").is_some()
    }

    /// A tuple as its first field and the rest.
    pub(super) fn as_pair(&self) -> Option<[Self; 2]> {
        match self {
            Self::Tuple(fields) => Some([fields[0].clone(), Self::tuple(fields[1..].to_vec())]),
            _ => None,
        }
    }

    /// Its fields, summands or arguments.
    pub(super) fn parts(&self) -> &[Self] {
        match self {
            Self::Tuple(parts) | Self::Xor(parts) | Self::Apply(_, parts) => parts,
            Self::Var(_) | Self::Constant(_) => &[],
        }
    }

    /// The term and all that can be reached from it by `inner`, from left to right.
    pub(super) fn walk(&self, inner: fn(&Self) -> &[Self]) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(inner(term).iter().rev());
            Some(term)
        })
    }

    fn contents(&self) -> &[Self] {
        match self {
            Self::Tuple(fields) => fields,
            _ => self
                .as_cipher()
                .map_or(&[], |cipher| std::slice::from_ref(cipher.plain)),
        }
    }

    /// The term and all that splitting and decrypting can take out of it.
    pub(super) fn readable(&self) -> impl Iterator<Item = &Self> {
        self.walk(Self::contents)
    }

    /// The term and all that splitting, decrypting and taking off masks can take out of it.
    pub(super) fn unmasked(&self) -> impl Iterator<Item = &Self> {
        self.walk(|term| {
            if term.is_sum() {
                term.parts()
            } else {
                term.contents()
            }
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
        self.walk(Self::parts)
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var> {
        self.subterms().filter_map(Self::as_var)
    }
}

/// Solves `equations` for the variables that are `open`, and adds the solutions to `values`. Gives
/// the equations that are left, which comparing symbols cannot settle.
pub(super) fn unify(
    equations: &[(Term, Term)],
    values: &mut BTreeMap<Var, Term>,
    open: impl Fn(Var) -> bool,
) -> Vec<(Term, Term)> {
    let mut pending: Vec<(Term, Term)> = equations.iter().rev().cloned().collect();
    let mut left_over = Vec::new();
    while let Some((left, right)) = pending.pop() {
        let (left, right) = (left.substitute(values), right.substitute(values));
        let solution = |side: &Term, other: &Term| {
            let var = side.as_var().filter(|&var| open(var))?;
            other
                .vars()
                .all(|inner| inner != var)
                .then(|| (var, other.clone()))
        };
        // A part goes first, so that a value keeps the name that the file gives it.
        let solutions = [solution(&left, &right), solution(&right, &left)];
        let solutions = solutions.into_iter().flatten();
        if let Some((var, value)) = solutions.min_by_key(|(var, _)| !matches!(var, Var::Part(_))) {
            values.insert(var, value);
            continue;
        }
        match (&left, &right) {
            _ if left == right => {}
            (Term::Apply(f, lefts), Term::Apply(g, rights)) if f == g && !left.commutes() => {
                pending.extend(lefts.iter().cloned().zip(rights.iter().cloned()).rev());
            }
            _ => match left.as_pair().zip(right.as_pair()) {
                Some((lefts, rights)) => pending.extend(lefts.into_iter().zip(rights).rev()),
                None => left_over.push((left, right)),
            },
        }
    }
    let solved = |(left, right): (Term, Term)| (left.substitute(values), right.substitute(values));
    left_over.into_iter().map(solved).collect()
}
