//! Statements as the grammar reads them. A name is still only its place in the text.

use std::ops::Range;

use crate::{Span, ValueKind};

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    /// Without the label.
    pub(crate) span: Span,
    /// The name in its label, if that is one.
    pub(crate) label: Option<Span>,
    /// Its part of [`Layout::code`](crate::lex::layout::Layout::code).
    pub(crate) lexemes: Range<usize>,
    /// Whether it is free of syntax errors. If not, `kind` is what could be saved of it.
    pub(crate) is_sound: bool,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Title(Option<Term>),
    Roles(Vec<Span>),
    Trusted(Vec<Span>),
    Anchors {
        owner: Span,
        names: Vec<Span>,
    },
    Placement(Placement),
    Keys(Span),
    Agents(Span),
    Constants(Vec<Span>),
    Values {
        kind: ValueKind,
        owner: Span,
        names: Vec<Span>,
    },
    Functions(Vec<Signature>),
    Equation {
        left: Term,
        right: Term,
    },
    /// With several names, it cuts its value.
    Let {
        names: Vec<Span>,
        value: Term,
    },
    Template {
        name: Span,
        parameters: Vec<Span>,
        value: Term,
    },
    Knows {
        role: Span,
        terms: Vec<Term>,
    },
    Message {
        from: Party,
        to: Party,
        body: Term,
    },
    Leak {
        role: Span,
        term: Term,
    },
    Window {
        request: Span,
        response: Span,
        minus: Option<Span>,
    },
    Check {
        words: Vec<Span>,
        expected: Option<Span>,
    },
    Claim(Claim),
    Runs(Span),
    Matching(Span),
    Setting(Setting),
    Open(Block),
    Close,
    /// Too broken to say more than that it may have been a message.
    Unreadable,
    /// Too broken to say more than that it may have declared the names in it.
    UnreadableDeclaration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    /// With the name after `minus`.
    Timed(Option<Span>),
    Environment,
    /// The title is missing only after an error.
    Scene {
        title: Option<Span>,
        expected: Option<Span>,
    },
    /// After an error. It is kept so that its `}` is not another error.
    Unknown,
}

/// `claim A after label: … despite … expect attack`.
#[derive(Debug)]
pub(crate) struct Claim {
    pub(crate) role: Span,
    pub(crate) after: Option<Span>,
    pub(crate) goal: Goal,
    /// The keyword, and the terms.
    pub(crate) despite: Option<(Span, Vec<Term>)>,
    pub(crate) expected: Option<Span>,
}

#[derive(Debug)]
pub(crate) enum Goal {
    Secret(Vec<Term>),
    Agree {
        is_injective: bool,
        peer: Span,
        on: Vec<Term>,
    },
}

/// `V` or `V@left`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Party {
    pub(crate) role: Span,
    pub(crate) anchor: Option<Span>,
}

/// `dishonest P at 1 m, 2 m`, or `claimed at 1 m within 10 cm`.
#[derive(Debug)]
pub(crate) struct Placement {
    pub(crate) dishonest: Option<Span>,
    pub(crate) name: Span,
    pub(crate) coordinates: Vec<Quantity>,
    /// The keyword, and the radius.
    pub(crate) within: Option<(Span, Quantity)>,
}

/// `f/2`.
#[derive(Debug)]
pub(crate) struct Signature {
    pub(crate) name: Span,
    /// Missing only after an error.
    pub(crate) arity: Option<Span>,
}

/// `near = 1 m`.
#[derive(Debug)]
pub(crate) struct Setting {
    pub(crate) key: Span,
    pub(crate) quantity: Quantity,
}

/// `1 m`.
#[derive(Debug)]
pub(crate) struct Quantity {
    /// With its sign.
    pub(crate) value: Span,
    /// The words of the unit: two for `m/s`.
    pub(crate) unit: Vec<Span>,
}

#[derive(Debug)]
pub(crate) struct Term {
    pub(crate) kind: TermKind,
    pub(crate) span: Span,
}

/// The spans in here leave out the parentheses that [`Term::span`] takes in.
#[derive(Debug)]
pub(crate) enum TermKind {
    Name(Span),
    Text(Span),
    Number(Span),
    Tuple(Vec<Term>),
    Xor(Vec<Term>),
    Call(Span, Vec<Term>),
    /// A reported error, with the parts of it whose names can still be checked.
    Error(Vec<Term>),
    /// A reported spelling whose mending depends on what the names in it stand for.
    Foreign(Habit, Vec<Term>),
}

/// A spelling of other tools. Its spans leave out the parentheses around the term.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Habit {
    /// `{a, b}k`. The last part is the key.
    Braces { open: Span, whole: Span },
    /// `a + b` or `a - b`.
    Arithmetic { sign: Span },
}

impl Term {
    pub(crate) fn new(kind: TermKind, span: Span) -> Self {
        Self { kind, span }
    }

    pub(crate) fn error(span: Span) -> Self {
        Self::new(TermKind::Error(Vec::new()), span)
    }

    pub(crate) fn parts(&self) -> &[Self] {
        match &self.kind {
            TermKind::Name(_) | TermKind::Text(_) | TermKind::Number(_) => &[],
            TermKind::Tuple(parts)
            | TermKind::Xor(parts)
            | TermKind::Call(_, parts)
            | TermKind::Error(parts)
            | TermKind::Foreign(_, parts) => parts,
        }
    }

    /// The only one of `terms`, or else all of them under `join`.
    pub(crate) fn joined(mut terms: Vec<Self>, join: fn(Vec<Self>) -> TermKind) -> Self {
        if terms.len() == 1 {
            return terms.remove(0);
        }
        let span = terms[0].span.to(terms[terms.len() - 1].span);
        Self::new(join(terms), span)
    }
}
