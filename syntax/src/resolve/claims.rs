//! Secrecy and agreement claims.

use super::Resolver;
use crate::lex::characters::quoted;
use crate::parse::ast::{self, Goal, Term};
use crate::{Claim, ClaimKind, Diagnostic, Expr, Span};

impl Resolver<'_> {
    pub(super) fn claim(&mut self, claim: &ast::Claim) {
        self.actor = self.role(claim.role);
        let (kinds, injective) = match &claim.goal {
            Goal::Secret(terms) => {
                let secret = |term| ClaimKind::Secret(self.whole_term(term).0);
                (terms.iter().map(secret).collect(), false)
            }
            Goal::Agree {
                is_injective,
                peer,
                on,
            } => (Vec::from_iter(self.agreement(*peer, on)), *is_injective),
        };
        let despite = self.despite(claim);
        let Some(role) = self.actor else {
            return;
        };
        for kind in kinds {
            if !despite
                .iter()
                .all(|term| self.pay_for_copy(term, self.statement))
            {
                return;
            }
            let index = self.protocol.claims.len();
            self.afters.extend(claim.after.map(|label| (index, label)));
            self.protocol.claims.push(Claim {
                role,
                kind,
                injective,
                after: None,
                despite: despite.clone(),
                expected: claim.expected,
                span: self.statement,
            });
        }
    }

    fn agreement(&mut self, peer_name: Span, on: &[Term]) -> Option<ClaimKind> {
        let peer = self.role(peer_name);
        let on = on.iter().map(|term| self.whole_term(term).0).collect();
        let peer = peer?;
        if Some(peer) == self.actor {
            let message = format!(
                "{} cannot claim agreement with itself",
                self.shown(peer_name)
            );
            let error = Diagnostic::error("claim", peer_name, message);
            self.errors
                .push(error.with_suggestion(self.only_other_role(peer)));
            return None;
        }
        Some(ClaimKind::Agree { peer, on })
    }

    fn despite(&mut self, claim: &ast::Claim) -> Vec<Expr> {
        let Some((keyword, terms)) = &claim.despite else {
            return Vec::new();
        };
        let help = "`despite` names long-term secrets; to lose a value of one run, write `leak`";
        let lost = terms
            .iter()
            .map(|term| self.lasting_term(term, "despite", help));
        let lost = lost.collect();
        if let Goal::Secret(_) = claim.goal {
            return lost;
        }
        let error = Diagnostic::error("claim", *keyword, "only a secrecy claim takes `despite`");
        self.errors.push(error.with_help(
            "agreement is settled before the run ends, so a later loss cannot change it; \
             for an earlier one, write `leak`",
        ));
        Vec::new()
    }

    /// Ties each `after` to its message, which may stand below the claim.
    pub(super) fn finish_claims(&mut self) {
        let afters = std::mem::take(&mut self.afters);
        for statement in afters.chunk_by(|one, other| one.1 == other.1) {
            let (first, label) = statement[0];
            let Some(id) = self.label(label) else {
                continue;
            };
            let (role, message) = (
                self.protocol.claims[first].role,
                &self.protocol.messages[id.0],
            );
            if role == message.from || role == message.to {
                for &(index, _) in statement {
                    self.protocol.claims[index].after = Some(id);
                }
                continue;
            }
            let role = quoted(&self.protocol.roles[role.0].text);
            let message = format!("{role} neither sends nor receives {}", self.shown(label));
            let help = format!("a run knows only its own steps: name a message from or to {role}");
            self.errors
                .push(Diagnostic::error("label", label, message).with_help(help));
        }
    }
}
