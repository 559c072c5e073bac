//! The errors for a role that lacks what it must send, leak, claim or subtract.

use dbp_syntax::{Callee, Claim, Diagnostic, Expr, ExprKind, RoleId, Span};
use rustc_hash::FxHashSet;

use super::Linter;
use crate::algebra::term::{Shape, Term, TermList, Unary};
use crate::projection::{claimed, peer_of};

/// Why a role needs a term.
#[derive(Clone, Copy)]
enum Need<'a> {
    Message(usize),
    Leak,
    /// With the label after `after`, if the claim is the role's own and has one.
    Claim(Option<&'a str>),
}

/// A smallest part that a role lacks of a term.
#[derive(Clone, Copy)]
pub(super) struct Lack {
    pub(super) term: Term,
    /// The largest term around it that `knows` could give the role.
    pub(super) lasting: Option<Term>,
}

impl Linter<'_> {
    pub(super) fn executability(&mut self) {
        let protocol = self.protocol;
        for (index, message) in protocol.messages.iter().enumerate() {
            self.must_have(
                message.from,
                &message.body,
                message.span.start,
                Need::Message(index + 1),
            );
        }
        for leak in &protocol.leaks {
            self.must_have(leak.role, &leak.term, leak.span.start, Need::Leak);
        }
    }

    pub(super) fn claims(&mut self) {
        for claim in &self.protocol.claims {
            for role in [claim.role].into_iter().chain(peer_of(&claim.kind)) {
                self.claim(claim, role);
            }
        }
    }

    fn claim(&mut self, claim: &Claim, role: RoleId) {
        if self.is_idle(role) && !self.is_broken {
            let message = format!(
                "this claim is about {}, which has no messages",
                self.role_name(role)
            );
            let error = Diagnostic::error("idle-role", claim.span, message);
            // `secret a, b` is two claims in one place.
            if !self.is_full() && self.found.last() != Some(&error) {
                self.found.push(error);
            }
            return;
        }
        let messages = &self.protocol.messages;
        let after = claim
            .after
            .filter(|_| role == claim.role)
            .map(|id| &messages[id.0]);
        let label = after.and_then(|message| Some(message.label.as_ref()?.text.as_str()));
        for expr in claimed(&claim.kind) {
            let offset = after.map_or(usize::MAX, |message| message.span.end);
            self.must_have(role, expr, offset, Need::Claim(label));
        }
    }

    /// A verifier can subtract only a delay that reaches it.
    pub(super) fn delays(&mut self) {
        for timed in self.protocol.timed.iter().filter(|_| !self.is_broken) {
            let request = &self.protocol.messages[timed.request.0];
            if let Some((id, span)) = timed.minus
                && self.projection.has_since(request.from, id).is_none()
            {
                let (verifier, prover) = (self.role_name(request.from), self.role_name(request.to));
                let delay = &self.protocol.fresh[id.0].name.text;
                let message = format!("{verifier} cannot subtract `{delay}`: it never learns it");
                let help = format!(
                    "let {prover} send `{delay}`, in the Response or later, in a form that {verifier} can read; \
                     a signature, a MAC or a hash alone hides it"
                );
                self.found
                    .push(Diagnostic::error("delay-unknown", span, message).with_help(help));
            }
        }
    }

    /// Reports what `role` lacks of a term that it needs at byte `offset`.
    fn must_have(&mut self, role: RoleId, expr: &Expr, offset: usize, need: Need) {
        let nodes = &self.projection.roles[role.0].nodes;
        let moment = nodes.partition_point(|node| node.span.start < offset);
        let mut lacking = Vec::new();
        self.lacking_in(role, moment, expr, None, &mut lacking);
        let mut seen = FxHashSet::default();
        for (lack, span) in lacking {
            if !self.is_full()
                && seen.insert(lack.term)
                && !self.may_be_on_a_broken_line(role, moment, offset, lack)
            {
                let error = self.lack(role, lack, span, need);
                self.found.push(error);
            }
        }
    }

    fn may_be_on_a_broken_line(&self, id: RoleId, moment: usize, at: usize, lack: Lack) -> bool {
        let (terms, role) = (&self.projection.terms, &self.projection.roles[id.0]);
        let received = role.nodes[..moment].iter().filter(|node| node.is_receive());
        let knows = self
            .protocol
            .knows
            .iter()
            .zip(&self.projection.narration.knows);
        let known = knows
            .filter(|(knows, _)| knows.role == id)
            .map(|(_, &term)| term);
        let mut given = received.map(|node| node.meaning).chain(known);
        let garbled = |broken| given.any(|term| terms.contains(term, broken));
        let dropped = self.first_lost_use.is_some_and(|lost| lost < at);
        // Nobody hands over a long-term secret itself, but a certificate that holds one is handed over.
        (terms.key_holders(lack.term).is_empty() || lack.lasting != Some(lack.term))
            && (dropped || self.projection.narration.broken.is_some_and(garbled))
    }

    /// The smallest parts of a written term that a role lacks, each with its place.
    fn lacking_in(
        &mut self,
        id: RoleId,
        moment: usize,
        expr: &Expr,
        lasting: Option<Term>,
        out: &mut Vec<(Lack, Span)>,
    ) {
        let term = self.lower(expr);
        if self.projection.roles[id.0].knowledge.had(term, moment) {
            return;
        }
        let lasting = lasting.or_else(|| self.lasting(term));
        match &expr.kind {
            ExprKind::Xor(operands) => {
                let summands = self.projection.terms.summands(term);
                for operand in operands {
                    let part = self.lower(operand);
                    let parts = self.projection.terms.summands(part);
                    if parts.iter().any(|part| summands.contains(part)) {
                        self.lacking_in(id, moment, operand, lasting, out);
                    }
                }
            }
            ExprKind::Call(Callee::Pk | Callee::Sk | Callee::Sh | Callee::Exp, _) => {
                out.push((self.smallest_lack(id, moment, term, lasting), expr.span));
            }
            ExprKind::Tuple(parts) | ExprKind::Call(_, parts) => {
                for part in parts {
                    self.lacking_in(id, moment, part, lasting, out);
                }
            }
            _ => out.push((self.smallest_lack(id, moment, term, lasting), expr.span)),
        }
    }

    /// The term, if it is one piece and the same in every run of the same agents.
    fn lasting(&self, term: Term) -> Option<Term> {
        let terms = &self.projection.terms;
        let mut is_passing =
            |part| matches!(terms.shape(part), Shape::Fresh(..) | Shape::Counter(..));
        (!terms.is_pair(term) && !terms.any(term, &mut is_passing)).then_some(term)
    }

    /// What a role should be given, of a term that it lacks. That is never a secret where its public
    /// key or its power would do.
    pub(super) fn smallest_lack(
        &mut self,
        role: RoleId,
        moment: usize,
        mut term: Term,
        mut lasting: Option<Term>,
    ) -> Lack {
        loop {
            lasting = lasting.or_else(|| self.lasting(term));
            if let Some(share) = self.lacking_share(role, moment, term) {
                return Lack {
                    term: share,
                    lasting: self.lasting(share),
                };
            }
            let terms = &self.projection.terms;
            let lacks = |part: &Term| !self.projection.roles[role.0].knowledge.had(*part, moment);
            match terms.arguments(term).into_iter().find(lacks) {
                Some(part) => term = part,
                None => return Lack { term, lasting },
            }
        }
    }

    /// For a public key or a power, the part of it that is another role's to publish.
    fn lacking_share(&mut self, role: RoleId, moment: usize, term: Term) -> Option<Term> {
        let (terms, knowledge) = (
            &mut self.projection.terms,
            &self.projection.roles[role.0].knowledge,
        );
        if let Shape::Unary(Unary::Pk, _) = terms.shape(term) {
            return Some(term);
        }
        let (root, exponents) = terms.root_and_exponents(term);
        let theirs: TermList = exponents
            .into_iter()
            .filter(|&x| !knowledge.had(x, moment))
            .collect();
        let is_secret = |&x: &Term| terms.shape(x).value_id().is_some() && !knowledge.has(x);
        let is_share =
            !theirs.is_empty() && theirs.iter().all(is_secret) && knowledge.had(root, moment);
        is_share.then(|| terms.power(root, theirs))
    }

    fn lack(&self, id: RoleId, lack: Lack, span: Span, need: Need) -> Diagnostic {
        let role = &self.projection.roles[id.0];
        let (name, text) = (self.role_name(id), self.spell(lack.term));
        let later = role.knowledge.since(lack.term);
        let later = later.and_then(|moment| role.nodes[moment.checked_sub(1)?].message());
        let cause = match later {
            Some(message) => format!("learns `{text}` only from message {}", message.number()),
            None => format!("never learns `{text}`"),
        };
        let lacking = format!("a claim needs a value that {name} does not have");
        let (code, what) = match need {
            Need::Message(number) => (
                "cannot-build",
                format!("{name} cannot build message {number}"),
            ),
            Need::Leak => ("cannot-build", format!("{name} cannot leak this")),
            Need::Claim(None) => ("claim-unknown-value", lacking),
            Need::Claim(Some(label)) => {
                ("claim-unknown-value", format!("{lacking} after `{label}`"))
            }
        };
        Diagnostic::error(code, span, format!("{what}: it {cause}")).with_help(
            match (need, later) {
                (Need::Claim(_), Some(message)) => {
                    format!(
                        "label message {} or a later one of {name}, and claim after that",
                        message.number()
                    )
                }
                _ => self.way_to_get(id, lack),
            },
        )
    }

    /// How a role can come by what it lacks.
    pub(super) fn way_to_get(&self, id: RoleId, lack: Lack) -> String {
        let terms = &self.projection.terms;
        let (name, text) = (self.role_name(id), self.spell(lack.term));
        let knows = |term| format!("write `knows {name}: {}`", self.spell(term));
        let owner = |id: dbp_syntax::FreshId| self.role_name(self.protocol.fresh[id.0].owner);
        match terms.shape(lack.term) {
            Shape::Fresh(fresh, _) => {
                format!(
                    "{} makes `{text}`; send it to {name} first, in a form {name} can open",
                    owner(fresh)
                )
            }
            Shape::Counter(counter, _) => format!(
                "`{text}` is {}'s counter, which the attacker foresees but {name} does not; send it to {name} first",
                owner(counter)
            ),
            Shape::Unary(Unary::Pk, _) | Shape::Power(..) => {
                let send = format!("send `{text}` to {name} first, and keep the secret behind it");
                match self.lasting(lack.term) {
                    Some(term) => {
                        format!("{send}; or, if {name} has it beforehand, {}", knows(term))
                    }
                    None => send,
                }
            }
            _ => {
                let holders = terms
                    .key_holders(lack.term)
                    .into_iter()
                    .map(|a| self.spell(a));
                let only = format!(
                    "`{text}` is known only to {}",
                    holders.collect::<Vec<_>>().join(" and ")
                );
                let is_private = terms.shape(lack.term).value_id().is_some();
                match lack
                    .lasting
                    .filter(|&around| around != lack.term || is_private)
                {
                    Some(term) => format!(
                        "{only}; if {name} is given `{}` beforehand, {}",
                        self.spell(term),
                        knows(term)
                    ),
                    None => only,
                }
            }
        }
    }
}
