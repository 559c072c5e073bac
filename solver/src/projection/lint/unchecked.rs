//! The warning about a ciphertext, a signature or a MAC that no role ever opens or checks.
//!
//! A receiver takes such a part for noise, so its verdicts are those of a protocol without it.

use std::sync::Arc;

use dbp_syntax::{Callee, Diagnostic, RoleId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Linter, calls};
use crate::algebra::rules::RuleName;
use crate::algebra::term::{Op, Shape, Term, Unary};

/// What protects a term.
#[derive(Clone, Copy)]
enum Seal {
    Symmetric { content: Term, key: Term },
    Public { key: Term },
    Signature { content: Term, key: Term },
    Mac { arguments: Term },
}

impl Seal {
    fn of(shape: Shape) -> Option<Self> {
        match shape {
            Shape::Binary(Op::Senc, content, key) => Some(Self::Symmetric { content, key }),
            Shape::Binary(Op::Aenc, _, key) => Some(Self::Public { key }),
            Shape::Binary(Op::Sign, content, key) => Some(Self::Signature { content, key }),
            Shape::Unary(Unary::OneWay(Callee::Mac), arguments) => Some(Self::Mac { arguments }),
            _ => None,
        }
    }
}

impl Linter<'_> {
    pub(super) fn never_checked(&mut self) {
        let unchecked = self.unchecked_seals();
        if unchecked.is_empty() {
            return;
        }
        let mut places: FxHashMap<Term, Span> = FxHashMap::default();
        for (call, callee, _) in calls(self.protocol) {
            if matches!(
                callee,
                Callee::Senc | Callee::Aenc | Callee::Sign | Callee::Mac
            ) {
                places.entry(self.lower(call)).or_insert(call.span);
            }
        }
        for (term, seal, receiver) in unchecked {
            if let Some(&span) = places.get(&term).filter(|_| !self.is_full()) {
                let warning = self.unchecked(seal, receiver, span);
                self.found.push(warning);
            }
        }
    }

    /// The outermost sealed parts of messages that nobody looks at, each with its last receiver.
    fn unchecked_seals(&mut self) -> Vec<(Term, Seal, RoleId)> {
        let checked: FxHashSet<Term> = (0..self.protocol.roles.len())
            .flat_map(|role| self.checked_by(RoleId(role)))
            .collect();
        let terms = &self.projection.terms;
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let bodies = self
            .protocol
            .messages
            .iter()
            .zip(&self.projection.narration.messages);
        for (message, &body) in bodies.rev() {
            let mut pending = vec![body];
            while let Some(term) = pending.pop() {
                if !seen.insert(term) {
                    continue;
                }
                match Seal::of(terms.shape(term)).filter(|_| !checked.contains(&term)) {
                    Some(seal) if self.is_for_an_absent_role(seal) => {}
                    Some(seal) => found.push((term, seal, message.to)),
                    None => pending.extend(terms.arguments(term)),
                }
            }
        }
        found
    }

    /// The parts of what a role receives that it opens or checks, by a built-in or by an equation.
    fn checked_by(&mut self, id: RoleId) -> Vec<Term> {
        let (terms, role) = (&mut self.projection.terms, &self.projection.roles[id.0]);
        let mut fitted = FxHashSet::default();
        let rules = Arc::clone(terms.rules());
        for rule in rules
            .rules
            .iter()
            .filter(|rule| matches!(rule.name, RuleName::Equation(_)))
        {
            let mut patterns = terms.subterms(rule.arguments.iter().copied());
            patterns.retain(|&pattern| Seal::of(terms.shape(pattern)).is_some());
            if patterns.is_empty() {
                continue;
            }
            for values in role.knowledge.fits(terms, &rule.arguments, rule.variables) {
                fitted.extend(
                    patterns
                        .iter()
                        .map(|&pattern| terms.filled(pattern, &values)),
                );
            }
        }
        let received = role.nodes.iter().filter(|node| node.is_receive());
        let mut parts = terms.subterms(received.map(|node| node.meaning));
        parts.retain(|part| {
            Seal::of(terms.shape(*part)).is_some()
                && (fitted.contains(part) || role.checks_since(terms, *part).is_some())
        });
        parts
    }

    /// Whether its key is that of a role without messages, as a card's cryptogram is for a bank
    /// that the file leaves out.
    fn is_for_an_absent_role(&self, seal: Seal) -> bool {
        let terms = &self.projection.terms;
        let key = match seal {
            Seal::Symmetric { key, .. } | Seal::Public { key } => key,
            Seal::Mac { arguments } => terms.fields(arguments)[0],
            Seal::Signature { .. } => return false,
        };
        let is_absent = |agent| matches!(terms.shape(agent), Shape::Agent(role) if self.is_idle(RoleId(role as usize)));
        terms.any(key, &mut |part| {
            terms.key_holders(part).into_iter().any(is_absent)
        })
    }

    fn unchecked(&mut self, seal: Seal, receiver: RoleId, span: Span) -> Diagnostic {
        let (terms, knowledge) = (
            &mut self.projection.terms,
            &self.projection.roles[receiver.0].knowledge,
        );
        let (what, needed) = match seal {
            Seal::Symmetric { key, .. } => ("opens this ciphertext", key),
            Seal::Public { key } => ("opens this ciphertext", terms.arguments(key)[0]),
            Seal::Signature { content, .. } if !knowledge.has(content) => {
                ("checks this signature", content)
            }
            Seal::Signature { key, .. } => ("checks this signature", terms.unary(Unary::Pk, key)),
            Seal::Mac { arguments } => ("checks this MAC", arguments),
        };
        let is_swapped = matches!(seal, Seal::Symmetric { content, .. } | Seal::Signature { content, .. } if !terms.key_holders(content).is_empty());
        let (cause, help): (String, String) = if knowledge.has(needed) {
            let cause = "gets it only inside a term that it cannot take apart".into();
            (
                cause,
                "a signature cannot be rebuilt, so send it where it can be read".into(),
            )
        } else {
            let lack = self.smallest_lack(receiver, usize::MAX, needed, None);
            let (name, lacking) = (self.role_name(receiver), self.spell(lack.term));
            let help = match seal {
                _ if is_swapped => {
                    "the message comes first and the key last: have they changed places?".into()
                }
                Seal::Signature { content, .. } if content == needed => format!(
                    "a signature hides what it signs: if {name} should read `{lacking}`, send it beside the signature"
                ),
                Seal::Public { .. } => {
                    format!("if it is meant for {name}, encrypt it under a public key of {name}")
                }
                _ => self.way_to_get(receiver, lack),
            };
            (format!("never learns `{lacking}`"), help)
        };
        let message = format!("no role ever {what}: {} {cause}", self.role_name(receiver));
        Diagnostic::warning("never-checked", span, message).with_help(help)
    }
}
