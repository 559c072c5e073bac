//! What is known of a term as if its abbreviations were expanded, without expanding them.

use crate::{Callee, Expr, ExprKind, FreshId, Span};

/// A term, and its shape.
pub(super) type Measured = (Expr, Shape);

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) head: Head,
    pub(super) nodes: usize,
    /// How many parentheses deep it is, counting only those that it needs.
    pub(super) depth: usize,
    /// How many exponents it has, if it is a power.
    pub(super) exponents: usize,
    /// A fresh value or a counter in it.
    pub(super) passing: Option<FreshId>,
    /// Whether it holds a term that was reported as over a limit.
    pub(super) is_excessive: bool,
}

/// The top of a term, as far as key positions care.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    Role,
    PublicKey,
    PrivateKey,
    SharedKey,
    /// A fresh or private value, or a variable of an equation: it can be a private key.
    Secret,
    Counter,
    /// Fits anywhere, since each use of its abbreviation is checked.
    Parameter,
    Other,
    /// Fits anywhere, so that one error does not lead to another.
    Error,
}

impl Shape {
    pub(super) fn leaf(head: Head) -> Self {
        Self {
            head,
            nodes: 1,
            depth: 0,
            exponents: 0,
            passing: None,
            is_excessive: false,
        }
    }

    fn over(head: Head, own_nodes: usize, own_depth: usize, parts: &[Self]) -> Self {
        Self {
            head,
            nodes: parts
                .iter()
                .fold(own_nodes, |sum, part| sum.saturating_add(part.nodes)),
            depth: own_depth + parts.iter().map(|part| part.depth).max().unwrap_or(0),
            exponents: 0,
            passing: parts.iter().find_map(|part| part.passing),
            is_excessive: parts.iter().any(|part| part.is_excessive),
        }
    }

    pub(super) fn of_call(callee: Callee, arguments: &[Self]) -> Self {
        let head = match callee {
            Callee::Pk => Head::PublicKey,
            Callee::Sk => Head::PrivateKey,
            Callee::Sh => Head::SharedKey,
            _ => Head::Other,
        };
        let mut shape = Self::over(head, 1, 1, arguments);
        if callee == Callee::Exp {
            shape.exponents = arguments[0].exponents + 1;
        }
        shape
    }

    /// The shape of a use of the abbreviation for `value`. A sum or another abbreviation goes in
    /// as if in parentheses, so that a long chain of them is as deep as it is to walk.
    pub(super) fn abbreviated(mut self, value: &Expr) -> Self {
        if self.head != Head::Error && matches!(value.kind, ExprKind::Xor(_) | ExprKind::Let(_)) {
            self.depth += 1;
        }
        self
    }
}

pub(super) fn tuple(parts: Vec<Measured>, span: Span) -> Measured {
    let (parts, shapes): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let shape = Shape::over(Head::Other, parts.len() - 1, 1, &shapes);
    (Expr::new(ExprKind::Tuple(parts), span), shape)
}

pub(super) fn sum(parts: Vec<Measured>, span: Span) -> Measured {
    let (parts, shapes): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let is_nested = parts
        .iter()
        .any(|part| matches!(part.kind, ExprKind::Xor(_)));
    let shape = Shape::over(Head::Other, 1, usize::from(is_nested), &shapes);
    (Expr::new(ExprKind::Xor(parts), span), shape)
}

/// Stands in for a term whose error has been reported.
pub(super) fn broken(span: Span) -> Measured {
    (Expr::new(ExprKind::Error, span), Shape::leaf(Head::Error))
}

/// Stands in for a term that has been reported as over a limit.
pub(super) fn excessive(span: Span) -> Measured {
    let (expr, mut shape) = broken(span);
    shape.is_excessive = true;
    (expr, shape)
}
