//! The lists of fields in a narration: where a field can be added or taken out.

use dbp_syntax::{Callee, Expr, ExprKind, LetId, MessageId, Protocol};

use crate::projection::claimed;

/// What holds a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    /// The message itself, or a plain tuple in it.
    Message,
    /// A sum.
    Xor,
    /// The plaintext, signed text or arguments of a call.
    Call(Callee),
}

/// Where a field is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The first message that carries it.
    pub message: MessageId,
    /// What holds it.
    pub container: Container,
    /// The abbreviation in whose definition it is written, if any.
    pub abbreviation: Option<LetId>,
}

/// Fields that are written side by side.
#[derive(Debug)]
pub(super) struct List<'a> {
    pub(super) location: Location,
    pub(super) fields: &'a [Expr],
    /// Whether one more field needs parentheses around them all.
    pub(super) is_bare: bool,
    /// Whether it is all that its container holds, rather than a tuple within that.
    pub(super) is_whole: bool,
    /// How many lists it lies in.
    pub(super) depth: usize,
}

/// The lists of the messages and of the abbreviations that they use, outer ones first. An
/// abbreviation that a claim or a leak uses is left out, since changing it would change the question.
pub(super) fn lists(protocol: &Protocol) -> Vec<List<'_>> {
    let mut finder = Finder {
        protocol,
        is_seen: vec![false; protocol.lets.len()],
        lists: Vec::new(),
    };
    let at = |message| Location {
        message: MessageId(message),
        container: Container::Message,
        abbreviation: None,
    };
    let claims = protocol
        .claims
        .iter()
        .flat_map(|claim| claimed(&claim.kind));
    for expr in claims.chain(protocol.leaks.iter().map(|leak| &leak.term)) {
        finder.visit(expr, &at(0), 0);
    }
    finder.lists.clear();
    for (index, message) in protocol.messages.iter().enumerate() {
        finder.content(&message.body, at(index), 0);
    }
    finder.lists
}

struct Finder<'a> {
    protocol: &'a Protocol,
    is_seen: Vec<bool>,
    lists: Vec<List<'a>>,
}

impl<'a> Finder<'a> {
    fn add(&mut self, list: List<'a>) {
        let (fields, location, depth) = (list.fields, list.location.clone(), list.depth);
        self.lists.push(list);
        for field in fields {
            self.visit(field, &location, depth + 1);
        }
    }

    /// The one term that a message, a ciphertext or a signature holds.
    fn content(&mut self, expr: &'a Expr, location: Location, depth: usize) {
        let (fields, is_bare) = match &expr.kind {
            ExprKind::Tuple(fields) => (fields.as_slice(), false),
            _ => (
                std::slice::from_ref(expr),
                location.container != Container::Message,
            ),
        };
        self.add(List {
            location,
            fields,
            is_bare,
            is_whole: true,
            depth,
        });
    }

    fn visit(&mut self, expr: &'a Expr, outer: &Location, depth: usize) {
        let within = |container| Location {
            container,
            ..outer.clone()
        };
        let list = |container, fields, is_whole| List {
            location: within(container),
            fields,
            is_bare: false,
            is_whole,
            depth,
        };
        match &expr.kind {
            ExprKind::Let(id) if !self.is_seen[id.0] => {
                self.is_seen[id.0] = true;
                let mut location = outer.clone();
                location.abbreviation = Some(*id);
                self.visit(&self.protocol.lets[id.0].value, &location, depth);
            }
            ExprKind::Tuple(fields) => self.add(list(outer.container, fields, false)),
            ExprKind::Xor(operands) => self.add(list(Container::Xor, operands, false)),
            ExprKind::Call(callee @ (Callee::Hash | Callee::Mac), arguments) => {
                self.add(list(Container::Call(*callee), arguments, true));
            }
            ExprKind::Call(callee @ (Callee::Senc | Callee::Aenc | Callee::Sign), arguments) => {
                let location = within(Container::Call(*callee));
                self.content(&arguments[0], location.clone(), depth);
                self.visit(&arguments[1], &location, depth + 1);
            }
            // The number of arguments is fixed, so each is a list by itself.
            ExprKind::Call(callee @ Callee::Declared(_), arguments) => {
                for (index, argument) in arguments.iter().enumerate() {
                    let first = self.lists.len();
                    self.content(argument, within(Container::Call(*callee)), depth);
                    self.lists[first].is_whole = index + 1 == arguments.len();
                }
            }
            _ => {}
        }
    }
}
