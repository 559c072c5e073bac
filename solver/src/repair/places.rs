//! The lists of fields in a narration: where a field can be added or taken out.

use dbp_syntax::{Callee, Expr, ExprKind, LetId, MessageId, Protocol, RoleId, Span, TemplateId};
use rustc_hash::FxHashSet;

use super::change::Insertion;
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
    /// The same for an abbreviation with parameters.
    pub template: Option<TemplateId>,
}

/// Fields that are written side by side.
#[derive(Debug)]
pub(super) struct List<'a> {
    pub(super) location: Location,
    pub(super) fields: &'a [Expr],
    /// Whether one more field needs parentheses around them all.
    is_bare: bool,
    /// Whether it is all that its container holds, rather than a tuple within that.
    pub(super) is_whole: bool,
    /// How many lists it lies in.
    pub(super) depth: usize,
    /// The role that starts with it by `knows`, as with a certificate.
    pub(super) holder: Option<RoleId>,
}

impl List<'_> {
    fn span(&self) -> Span {
        span_of(self.fields)
    }

    /// Text round its fields from one on.
    pub(super) fn insertion(&self, first: usize, before: String, after: String) -> Insertion {
        Insertion {
            around: span_of(&self.fields[first..]),
            depth: self.depth,
            is_bare: self.is_bare,
            before,
            after,
        }
    }
}

fn span_of(fields: &[Expr]) -> Span {
    Span::new(fields[0].span.start, fields[fields.len() - 1].span.end)
}

/// The fields that are written in a term. A tuple from an abbreviation with parameters is one.
pub(super) fn fields_of(expr: &Expr) -> &[Expr] {
    match &expr.kind {
        ExprKind::Tuple(fields) if expr.template.is_none() => fields,
        _ => std::slice::from_ref(expr),
    }
}

/// The lists of the messages and of the abbreviations that they use, outer ones first.
pub(super) struct Places<'a> {
    pub(super) open: Vec<List<'a>>,
    /// Those that a claim or a leak uses too. To change one would be to change the question.
    pub(super) closed: Vec<List<'a>>,
}

impl<'a> Places<'a> {
    pub(super) fn new(protocol: &'a Protocol) -> Self {
        let spans = |exprs: &mut dyn Iterator<Item = &'a Expr>| {
            let mut finder = Finder::new(protocol);
            exprs.for_each(|expr| finder.visit(expr, &start(0), 0));
            FxHashSet::from_iter(finder.lists.iter().map(List::span))
        };
        let claims = protocol.claims.iter();
        let asked = claims.flat_map(|claim| claimed(&claim.kind).iter().chain(&claim.despite));
        let asked = spans(&mut asked.chain(protocol.leaks.iter().map(|leak| &leak.term)));

        let mut finder = Finder::new(protocol);
        for (index, message) in protocol.messages.iter().enumerate() {
            finder.content(&message.body, start(index), 0);
        }
        for role in (0..protocol.roles.len()).map(RoleId) {
            let knows = protocol.knows.iter().filter(|knows| knows.role == role);
            let held = spans(&mut knows.map(|knows| &knows.term));
            let lists = finder.lists.iter_mut();
            for list in lists.filter(|list| held.contains(&list.span())) {
                list.holder.get_or_insert(role);
            }
        }
        let lists = finder.lists.into_iter();
        let (closed, open) = lists.partition(|list| asked.contains(&list.span()));
        Self { open, closed }
    }
}

fn start(message: usize) -> Location {
    Location {
        message: MessageId(message),
        container: Container::Message,
        abbreviation: None,
        template: None,
    }
}

struct Finder<'a> {
    protocol: &'a Protocol,
    /// The abbreviations that have been entered, by the place of their names.
    entered: FxHashSet<Span>,
    /// The lists that have been found. The cuts of one `let` share theirs, and so do the copies of an argument.
    found: FxHashSet<(Span, bool)>,
    lists: Vec<List<'a>>,
}

impl<'a> Finder<'a> {
    fn new(protocol: &'a Protocol) -> Self {
        Self {
            protocol,
            entered: FxHashSet::default(),
            found: FxHashSet::default(),
            lists: Vec::new(),
        }
    }

    fn add(&mut self, list: List<'a>) {
        let (fields, location, depth) = (list.fields, list.location.clone(), list.depth);
        if self.found.insert((list.span(), list.is_whole)) {
            self.lists.push(list);
            for field in fields {
                self.visit(field, &location, depth + 1);
            }
        }
    }

    /// The one term that a message, a ciphertext or a signature holds.
    fn content(&mut self, expr: &'a Expr, location: Location, depth: usize) {
        self.argument(expr, location, depth, true);
    }

    fn argument(&mut self, expr: &'a Expr, location: Location, depth: usize, is_whole: bool) {
        let fields = fields_of(expr);
        self.add(List {
            is_bare: fields.len() == 1 && location.container != Container::Message,
            location,
            fields,
            is_whole,
            depth,
            holder: None,
        });
    }

    fn visit(&mut self, expr: &'a Expr, outer: &Location, depth: usize) {
        let protocol = self.protocol;
        let within = |container| Location {
            container,
            ..outer.clone()
        };
        let defined_by = |abbreviation, template| Location {
            abbreviation,
            template,
            ..outer.clone()
        };
        let list = |container, fields, is_whole| List {
            location: within(container),
            fields,
            is_bare: false,
            is_whole,
            depth,
            holder: None,
        };
        if let Some(id) = expr.template {
            // The node has no text of its own. The definition has, and so have the arguments.
            let template = &protocol.templates[id.0];
            if self.entered.insert(template.name.span) {
                self.visit(&template.value, &defined_by(None, Some(id)), depth);
            }
            if !matches!(expr.kind, ExprKind::Let(_)) {
                return self.visit_parts(expr, outer, depth);
            }
        }
        match &expr.kind {
            ExprKind::Let(id) => {
                let abbreviation = &protocol.lets[id.0];
                if self.entered.insert(abbreviation.name.span) {
                    self.visit(&abbreviation.value, &defined_by(Some(*id), None), depth);
                }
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
            ExprKind::Call(callee @ Callee::Declared(id), arguments)
                if !protocol.functions[id.0].is_cut =>
            {
                for (index, argument) in arguments.iter().enumerate() {
                    let is_last = index + 1 == arguments.len();
                    self.argument(argument, within(Container::Call(*callee)), depth, is_last);
                }
            }
            // A power, a key and a cut have no fields, but what they are made from may have.
            _ => self.visit_parts(expr, outer, depth),
        }
    }

    fn visit_parts(&mut self, expr: &'a Expr, outer: &Location, depth: usize) {
        for part in expr.parts() {
            self.visit(part, outer, depth + 1);
        }
    }
}
