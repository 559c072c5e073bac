//! Terms as plain trees. The tests keep their own, so that they share no algebra with the solver.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

pub(crate) const PAIR: &str = ",";
/// With no parts it is zero. Otherwise it has two or more summands, in order.
pub(crate) const SUM: &str = "^";
/// A base that is no power, and then its exponents, in order.
pub(crate) const POWER: &str = "exp";
/// `sh` under `keys symmetric`: its agents are in order.
pub(crate) const MUTUAL_KEY: &str = "sh=";

/// A term in normal form. The public key of an agent `a` is `pk(sk(a))`, and a one-way function
/// takes one tuple. Terms compare by a fingerprint, so their order is arbitrary but always the same.
#[derive(Clone)]
pub(crate) struct T(Rc<Node>);

struct Node {
    fingerprint: u64,
    head: Rc<str>,
    parts: Vec<T>,
}

fn node(head: Rc<str>, parts: Vec<T>) -> T {
    let mix = |state: u64, word: u64| {
        let product = (state.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (product ^ (product >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
    };
    let words = parts.iter().map(|part| part.0.fingerprint);
    let fingerprint = head.bytes().map(u64::from).chain(words).fold(1, mix);
    T(Rc::new(Node {
        fingerprint,
        head,
        parts,
    }))
}

pub(crate) fn atom(name: &str) -> T {
    node(name.into(), Vec::new())
}

/// A built-in or a one-way function of its arguments.
pub(crate) fn call(name: &str, arguments: Vec<T>) -> T {
    match name {
        PAIR | SUM | POWER | MUTUAL_KEY | "pk" | "sk" | "sh" | "senc" | "aenc" | "sign" => {
            normal(name.into(), arguments)
        }
        _ => node(name.into(), vec![tuple(arguments)]),
    }
}

fn normal(head: Rc<str>, mut parts: Vec<T>) -> T {
    match &*head {
        SUM => {
            let mut summands: Vec<T> = parts.iter().flat_map(T::summands).cloned().collect();
            summands.sort();
            let odd = summands.chunk_by(T::eq).filter(|same| same.len() % 2 == 1);
            parts = odd.map(|same| same[0].clone()).collect();
        }
        POWER => {
            if parts[0].is(POWER) {
                parts = [parts[0].parts(), &parts[1..]].concat();
            }
            parts[1..].sort();
        }
        MUTUAL_KEY => parts.sort(),
        _ => {}
    }
    match (&*head, &parts[..]) {
        (SUM | POWER, [only]) => only.clone(),
        _ => node(head, parts),
    }
}

pub(crate) fn tuple(fields: Vec<T>) -> T {
    let pair = |rest, field| call(PAIR, vec![field, rest]);
    fields.into_iter().rev().reduce(pair).unwrap()
}

pub(crate) fn xor(operands: impl IntoIterator<Item = T>) -> T {
    call(SUM, operands.into_iter().collect())
}

pub(crate) fn exp(base: T, exponent: T) -> T {
    call(POWER, vec![base, exponent])
}

pub(crate) fn secret_key(agent: &T) -> T {
    call("sk", vec![agent.clone()])
}

pub(crate) fn public_key(agent: &T) -> T {
    call("pk", vec![secret_key(agent)])
}

impl T {
    pub(crate) fn head(&self) -> &str {
        &self.0.head
    }

    pub(crate) fn parts(&self) -> &[T] {
        &self.0.parts
    }

    pub(crate) fn is(&self, head: &str) -> bool {
        self.head() == head
    }

    pub(crate) fn is_atom(&self) -> bool {
        self.parts().is_empty() && !self.is(SUM)
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.head()
            .starts_with(|c: char| c == '"' || c.is_ascii_digit())
    }

    /// A variable of an equation.
    pub(crate) fn is_variable(&self) -> bool {
        self.head().starts_with('?')
    }

    pub(crate) fn is_long_term_key(&self) -> bool {
        matches!(self.head(), "sk" | "sh" | MUTUAL_KEY)
    }

    pub(crate) fn summands(&self) -> &[T] {
        match self.is(SUM) {
            true => self.parts(),
            false => std::slice::from_ref(self),
        }
    }

    /// For each exponent of a power: the power without it, and the exponent.
    pub(crate) fn peelings(&self) -> impl Iterator<Item = (T, &T)> {
        let parts = if self.is(POWER) { self.parts() } else { &[] };
        (1..parts.len()).map(move |n| {
            let rest = [&parts[..n], &parts[n + 1..]].concat();
            (self.with_parts(rest), &parts[n])
        })
    }

    pub(crate) fn fields(&self) -> Vec<T> {
        match self.parts() {
            [first, rest] if self.is(PAIR) => [vec![first.clone()], rest.fields()].concat(),
            _ => vec![self.clone()],
        }
    }

    pub(crate) fn subterms(&self) -> Vec<&T> {
        let below = self.parts().iter().flat_map(T::subterms);
        [self].into_iter().chain(below).collect()
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.parts().iter().map(T::size).sum::<usize>()
    }

    pub(crate) fn with_parts(&self, parts: Vec<T>) -> T {
        normal(self.0.head.clone(), parts)
    }

    /// Replaces the outermost subterms for which `replace` has an answer.
    pub(crate) fn map(&self, replace: &mut impl FnMut(&T) -> Option<T>) -> T {
        replace(self).unwrap_or_else(|| match self.parts() {
            [] => self.clone(),
            parts => self.with_parts(parts.iter().map(|part| part.map(replace)).collect()),
        })
    }

    pub(crate) fn replaced(&self, old: &T, new: &T) -> T {
        self.map(&mut |part| (part == old).then(|| new.clone()))
    }

    /// Reads a message as a bundle spells it. `pk(a)` stays as it is written.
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
    let (mut depth, mut is_quoted) = (0, false);
    let is_cut = |c| {
        is_quoted ^= c == '"';
        if !is_quoted {
            depth += i32::from(c == '(') - i32::from(c == ')');
        }
        c == separator && depth == 0 && !is_quoted
    };
    text.split(is_cut).collect()
}

impl PartialEq for T {
    fn eq(&self, other: &Self) -> bool {
        self.0.fingerprint == other.0.fingerprint
    }
}

impl Eq for T {}

impl PartialOrd for T {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for T {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.fingerprint.cmp(&other.0.fingerprint)
    }
}

impl fmt::Debug for T {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = self.parts().iter().map(|p| format!("{p:?}")).collect();
        match self.head() {
            SUM if parts.is_empty() => write!(f, "0"),
            SUM => write!(f, "{}", parts.join(" ^ ")),
            head if parts.is_empty() => write!(f, "{head}"),
            head => write!(f, "{}({})", head.trim_matches(','), parts.join(", ")),
        }
    }
}
