//! The statements that declare names, and those that say what a role starts with.

use super::Resolver;
use super::shape::Measured;
use crate::parse::ast::{Signature, Term};
use crate::{
    ConstantId, Fresh, FreshId, Function, FunctionId, Knows, Let, LetId, MAX_ROLES, MAX_TERM_NODES,
    RoleId, Span, Symbol, ValueKind,
};

impl Resolver<'_> {
    pub(super) fn declare_roles(&mut self, names: &[Span], is_sound: bool) {
        self.scope.after_declarations = Some(self.statement);
        for &span in names {
            let id = RoleId(self.protocol.roles.len());
            if !is_sound && self.is_declared_elsewhere(span) {
                continue;
            }
            if id.0 == MAX_ROLES {
                let message = format!("a protocol can have at most {MAX_ROLES} roles");
                self.limit_once("too many roles", span, message);
                self.excuse(span);
            } else if let Some(name) = self.declare(span, Symbol::Role(id)) {
                self.protocol.roles.push(name);
            }
        }
    }

    pub(super) fn trust(&mut self, names: &[Span]) {
        for &span in names {
            let Some(role) = self.role(span) else {
                continue;
            };
            let first = *self.trusted.entry(role).or_insert(span);
            if first != span {
                let (name, line) = (self.shown(span), self.line_of(first));
                self.error(
                    "duplicate",
                    span,
                    format!("{name} is already trusted on line {line}"),
                );
            }
        }
    }

    pub(super) fn declare_constants(&mut self, names: &[Span]) {
        self.scope.after_declarations = Some(self.statement);
        for &span in names {
            let id = ConstantId(self.protocol.constants.len());
            let name = self.declare(span, Symbol::Constant(id));
            self.protocol.constants.extend(name);
        }
    }

    pub(super) fn knows(&mut self, role: Span, terms: &[Term]) {
        self.actor = self.role(role);
        let help = "a run has these terms before it starts: declare a long-term secret with `private`, \
                    or send the value in a message";
        for term in terms {
            let (term, span) = (self.lasting_term(term, "knows", help), self.statement);
            self.protocol
                .knows
                .extend(self.actor.map(|role| Knows { role, term, span }));
        }
    }

    pub(super) fn declare_values(
        &mut self,
        kind: ValueKind,
        owner: Span,
        names: &[Span],
        is_sound: bool,
    ) {
        let owner = self.role(owner);
        self.scope.after_declarations = Some(self.statement);
        for &span in names {
            let id = FreshId(self.protocol.fresh.len());
            if !is_sound && self.is_declared_elsewhere(span) {
                continue;
            }
            match owner {
                Some(owner) => {
                    let name = self.declare(span, Symbol::Fresh(id));
                    self.protocol
                        .fresh
                        .extend(name.map(|name| Fresh { name, owner, kind }));
                }
                None => self.excuse(span),
            }
        }
    }

    pub(super) fn declare_functions(&mut self, signatures: &[Signature]) {
        self.scope.after_declarations = Some(self.statement);
        for signature in signatures {
            let what = "the number of a function's arguments";
            let arity =
                (signature.arity).and_then(|span| self.count(span, what, MAX_TERM_NODES - 1));
            let id = FunctionId(self.protocol.functions.len());
            if let Some(name) = self.declare(signature.name, Symbol::Function(id)) {
                if arity.is_none() {
                    self.scope.without_arity.insert(id);
                }
                let arity = arity.unwrap_or(1);
                self.protocol.functions.push(Function {
                    name,
                    arity,
                    is_cut: false,
                });
            }
        }
    }

    pub(super) fn declare_let(&mut self, name: Span, value: &Term) {
        let value = self.whole_term(value);
        self.add_let(name, value);
    }

    pub(super) fn add_let(&mut self, name: Span, (value, shape): Measured) {
        let id = LetId(self.protocol.lets.len());
        if let Some(name) = self.declare(name, Symbol::Let(id)) {
            let span = self.statement;
            self.shapes.push(shape.abbreviated(&value));
            self.protocol.lets.push(Let { name, value, span });
        }
    }

    /// Whether a name saved from a broken list is more likely a use than a declaration.
    fn is_declared_elsewhere(&self, span: Span) -> bool {
        self.scope.get(&self.layout.word(span)).is_some()
    }

    pub(super) fn excuse(&mut self, span: Span) {
        self.scope
            .excused
            .insert(self.layout.word(span).into_owned());
    }
}
