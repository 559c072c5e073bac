//! The warnings about what would make a verdict say little.

use dbp_syntax::{Callee, Diagnostic, Expr, ExprKind, Protocol, Scenario, Timed};
use rustc_hash::FxHashSet;

use super::{Linter, MAX_ERRORS};
use crate::algebra::term::{Op, Shape, Term, Unary};
use crate::projection::{Projection, StrandNode, claimed};

impl Linter<'_> {
    pub(super) fn warn(&mut self) {
        // What a broken file seems to lack may be on its broken lines.
        if !self.is_broken {
            self.nothing_to_check();
            self.unused_fresh();
            self.unchecked_responses();
        }
        self.public_symmetric_keys();
        self.mirrored_keys();
    }

    fn nothing_to_check(&mut self) {
        let protocol = self.protocol;
        let help = "put the challenge and its response in `timed { … }`";
        if !protocol.timed.is_empty() {
            return;
        }
        if protocol.claims.is_empty() {
            let message = "there is nothing to check: no `timed` block and no `claim`";
            let warning = Diagnostic::warning("nothing-to-check", protocol.title.span, message);
            self.found
                .push(warning.with_help(format!("{help}, or add a `claim`")));
        } else if let Some(span) = protocol.check {
            let message = "these scenarios are not checked: there is no `timed` block";
            self.found
                .push(Diagnostic::warning("nothing-timed", span, message).with_help(help));
        }
    }

    fn unused_fresh(&mut self) {
        let Projection {
            terms, narration, ..
        } = &mut *self.projection;
        let mut sent = FxHashSet::default();
        let mut pending = narration.messages.clone();
        while let Some(term) = pending.pop() {
            if sent.insert(term) {
                pending.extend(terms.arguments(term));
            }
        }
        for (id, fresh) in self.protocol.fresh.iter().enumerate() {
            let unused = !sent.contains(&narration.values[id]);
            if unused && self.found.len() < MAX_ERRORS {
                let message = format!("the fresh value `{}` is never sent", fresh.name.text);
                let warning = Diagnostic::warning("unused-fresh", fresh.name.span, message);
                let help = "use it in a message, or remove it";
                self.found.push(warning.with_help(help));
            }
        }
    }

    /// A helper could fake such a part, but the terrorist verdict has it handed the key.
    fn unchecked_responses(&mut self) {
        let protocol = self.protocol;
        let is_checked = protocol.scenarios.contains(&Scenario::Terrorist);
        for timed in protocol.timed.iter().filter(|_| is_checked) {
            let response = &protocol.messages[timed.response.0];
            let fields = match &response.body.kind {
                ExprKind::Tuple(fields) => fields,
                _ => std::slice::from_ref(&response.body),
            };
            for field in fields {
                let term = self.lower(field);
                if self.found.len() < MAX_ERRORS && self.is_keyed_in_vain(timed, term) {
                    let verifier = self.role_name(response.to);
                    let message = format!(
                        "{verifier} cannot check this part of the Response, so a helper could fake it"
                    );
                    let warning = Diagnostic::warning("unchecked-response", field.span, message);
                    let help = "the terrorist verdict assumes that the helper does not; check it without this part too";
                    self.found.push(warning.with_help(help));
                }
            }
        }
    }

    /// Whether a part of a Response takes a long-term key and the Request, and the verifier can
    /// neither check it nor wait for anything that depends on it.
    fn is_keyed_in_vain(&self, timed: &Timed, part: Term) -> bool {
        let Projection { terms, roles, .. } = &*self.projection;
        let request = &self.protocol.messages[timed.request.0];
        let (verifier, prover) = (&roles[request.from.0], &roles[request.to.0]);
        let response = verifier.node_of(timed.response).unwrap_or(0);
        let later = verifier.nodes.iter().skip(response + 1);
        let mut dependent = later.skip_while(|node| !terms.contains(node.meaning, part));
        verifier.sees_since(terms, part).is_none()
            && !verifier.knowledge.had(part, response)
            && prover
                .node_of(timed.request)
                .is_some_and(|node| !prover.knowledge.had(part, node))
            && terms.any(part, &mut |term| !terms.key_holders(term).is_empty())
            && !dependent.any(StrandNode::is_receive)
    }

    fn public_symmetric_keys(&mut self) {
        for (_, arguments) in calls(self.protocol, Callee::Senc) {
            let key = self.lower(&arguments[1]);
            let is_public = matches!(self.projection.terms.shape(key), Shape::Unary(Unary::Pk, _));
            if is_public && self.found.len() < MAX_ERRORS {
                let message = "anyone can open this ciphertext: its symmetric key is a public key";
                let warning =
                    Diagnostic::warning("public-symmetric-key", arguments[1].span, message);
                let help = "public-key encryption is written `aenc(m, pk(A))`";
                self.found.push(warning.with_help(help));
            }
        }
    }

    fn mirrored_keys(&mut self) {
        let mut seen = FxHashSet::default();
        for (call, _) in calls(self.protocol, Callee::Sh) {
            let (span, key) = (call.span, self.lower(call));
            let terms = &mut self.projection.terms;
            let Shape::Binary(_, first, second) = terms.shape(key) else {
                continue;
            };
            let mirror = terms.binary(Op::Sh, second, first);
            if seen.insert(key) && mirror != key && seen.contains(&mirror) {
                let (first, second) = (self.spell(first), self.spell(second));
                let message =
                    format!("`sh({first}, {second})` is another key than `sh({second}, {first})`");
                let warning = Diagnostic::warning("mirrored-key", span, message);
                let help = "if one key is meant, name its agents in the same order everywhere";
                self.found.push(warning.with_help(help));
            }
        }
    }
}

/// Each call of a function that is written in the file, with its arguments, in the order of the text.
fn calls(protocol: &Protocol, wanted: Callee) -> Vec<(&Expr, &[Expr])> {
    let lets = protocol.lets.iter().map(|l| &l.value);
    let messages = protocol.messages.iter().map(|m| &m.body);
    let leaks = protocol.leaks.iter().map(|l| &l.term);
    let claims = protocol.claims.iter().flat_map(|c| claimed(&c.kind));
    let mut pending: Vec<&Expr> = lets.chain(messages).chain(leaks).chain(claims).collect();
    let mut calls = Vec::new();
    while let Some(expr) = pending.pop() {
        if let ExprKind::Tuple(parts) | ExprKind::Xor(parts) | ExprKind::Call(_, parts) = &expr.kind
        {
            pending.extend(parts);
            if matches!(expr.kind, ExprKind::Call(callee, _) if callee == wanted) {
                calls.push((expr, parts.as_slice()));
            }
        }
    }
    calls.sort_by_key(|(call, _)| call.span);
    calls
}
