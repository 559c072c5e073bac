//! A protocol as plain data, which the tests can mutate, print and execute by themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use dbp_solver::Model;
use dbp_syntax::{ClaimKind, Expr, ExprKind, Matching, Protocol};

use crate::term::{T, atom, call, tuple, xor};

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) from: String,
    /// None for a leak.
    pub(crate) to: Option<String>,
    pub(crate) term: T,
    pub(crate) opens: bool,
    pub(crate) closes: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) role: String,
    /// None for secrecy.
    pub(crate) peer: Option<String>,
    pub(crate) terms: Vec<T>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sketch {
    pub(crate) roles: Vec<String>,
    /// Each value with its maker.
    pub(crate) fresh: Vec<(String, String)>,
    pub(crate) lines: Vec<Line>,
    pub(crate) claims: Vec<Claim>,
    pub(crate) typed: bool,
}

impl Line {
    pub(crate) fn new(from: &str, to: Option<&str>, term: T) -> Self {
        Self {
            from: from.into(),
            to: to.map(Into::into),
            term,
            opens: false,
            closes: false,
        }
    }
}

impl Sketch {
    /// Abbreviations are expanded, and a declared function takes one tuple.
    pub(crate) fn parse(text: &str) -> Self {
        let model = Model::new(text);
        let protocol = model.protocol();
        let role = |id: dbp_syntax::RoleId| protocol.roles[id.0].text.clone();
        let mut lines = BTreeMap::new();
        for (index, message) in protocol.messages.iter().enumerate() {
            let term = lower(protocol, &message.body);
            let mut line = Line::new(&role(message.from), Some(&role(message.to)), term);
            line.opens = protocol.timed.iter().any(|timed| timed.request.0 == index);
            line.closes = protocol.timed.iter().any(|timed| timed.response.0 == index);
            lines.insert(message.span, line);
        }
        for leak in &protocol.leaks {
            lines.insert(
                leak.span,
                Line::new(&role(leak.role), None, lower(protocol, &leak.term)),
            );
        }
        let claims = protocol.claims.iter().map(|claim| {
            let (peer, terms) = match &claim.kind {
                ClaimKind::Secret(secret) => (None, std::slice::from_ref(secret)),
                ClaimKind::Agree { peer, on } => (Some(role(*peer)), on.as_slice()),
                other => unreachable!("no case for {other:?}"),
            };
            Claim {
                role: role(claim.role),
                peer,
                terms: terms.iter().map(|term| lower(protocol, term)).collect(),
            }
        });
        Self {
            roles: protocol
                .roles
                .iter()
                .map(|name| name.text.clone())
                .collect(),
            fresh: protocol
                .fresh
                .iter()
                .map(|f| (f.name.text.clone(), role(f.owner)))
                .collect(),
            lines: lines.into_values().collect(),
            claims: claims.collect(),
            typed: protocol.matching == Matching::Typed,
        }
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &T> {
        let lines = self.lines.iter().map(|line| &line.term);
        lines
            .chain(self.claims.iter().flat_map(|claim| &claim.terms))
            .flat_map(T::subterms)
    }

    pub(crate) fn has_xor(&self) -> bool {
        self.terms().any(|term| matches!(term, T::Xor(_)))
    }

    pub(crate) fn is_fresh(&self, term: &T) -> bool {
        self.fresh.iter().any(|(name, _)| atom(name) == *term)
    }

    pub(crate) fn text(&self) -> String {
        self.spelt(T::to_string)
    }

    pub(crate) fn spelt(&self, spell: fn(&T) -> String) -> String {
        let mut text = format!("protocol Generated\nroles {}\n", self.roles.join(", "));
        let built_in = [",", "pk", "sk", "sh", "senc", "aenc", "sign", "h"];
        let functions = self.terms().filter_map(|term| match term {
            T::Call(name, _) if !built_in.contains(&name.as_str()) => Some(name),
            _ => None,
        });
        for function in functions.collect::<BTreeSet<_>>() {
            writeln!(text, "function {function}/1").unwrap();
        }
        for (name, maker) in &self.fresh {
            writeln!(text, "fresh {maker}: {name}").unwrap();
        }
        text += if self.typed { "matching typed\n" } else { "" };
        for line in &self.lines {
            text += if line.opens { "timed {\n" } else { "" };
            match &line.to {
                Some(to) => writeln!(text, "{} -> {to}: {}", line.from, spell(&line.term)).unwrap(),
                None => writeln!(text, "leak {}: {}", line.from, spell(&line.term)).unwrap(),
            }
            text += if line.closes { "}\n" } else { "" };
        }
        for claim in &self.claims {
            let terms = claim.terms.iter().map(spell).collect::<Vec<_>>().join(", ");
            let claimed = match &claim.peer {
                None => format!("secret {terms}"),
                Some(peer) if terms.is_empty() => format!("agree {peer}"),
                Some(peer) => format!("agree {peer} on {terms}"),
            };
            writeln!(text, "claim {}: {claimed}", claim.role).unwrap();
        }
        text
    }
}

fn lower(protocol: &Protocol, expr: &Expr) -> T {
    let all = |exprs: &[Expr]| exprs.iter().map(|e| lower(protocol, e)).collect::<Vec<_>>();
    match &expr.kind {
        ExprKind::Role(id) => atom(&protocol.roles[id.0].text),
        ExprKind::Fresh(id) => atom(&protocol.fresh[id.0].name.text),
        ExprKind::Let(id) => lower(protocol, &protocol.lets[id.0].value),
        ExprKind::Text(text) | ExprKind::Number(text) => atom(&format!("\"{text}\"")),
        ExprKind::Zero | ExprKind::Error => xor([]),
        ExprKind::Tuple(fields) => tuple(all(fields)),
        ExprKind::Xor(operands) => xor(all(operands)),
        ExprKind::Call(callee, arguments) => call(
            &callee.name(protocol).replace("mac", "keyed"),
            all(arguments),
        ),
        other => unreachable!("no case for {other:?}"),
    }
}
