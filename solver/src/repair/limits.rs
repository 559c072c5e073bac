//! What repair does not cover in a file, so that "none found" can say so by name.

use dbp_syntax::{
    Callee, Expr, ExprKind, FreshId, FunctionId, LetId, Protocol, RoleId, Scenario, TemplateId,
};

use super::edits::encoding;
use super::places::Places;
use crate::{Outcome, Property, Subject};

/// Something in a file that no edit reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Every window subtracts a delay, such as this one, about which a dishonest prover can lie.
    ReportedDelay(FreshId),
    /// The claim is for forward secrecy, and no edit adds a key exchange.
    ForwardSecrecy,
    /// The answer is not preceded by a message from the claimant that could carry a challenge.
    NoQuestion,
    /// A claim or a leak uses this abbreviation, so it stays as it is.
    Abbreviation(LetId),
    /// The same for an abbreviation with parameters.
    Template(TemplateId),
    /// A term with fields is written out in this role's `knows`, which stays as it is.
    Knows(RoleId),
    /// An equation makes this function of one argument stand for arithmetic.
    Function(FunctionId),
    /// The claim is a scene's, which turns on where the anchors stand.
    Position,
}

/// Why there is no search for a claim.
pub(super) fn refusal(protocol: &Protocol, outcome: &Outcome) -> Option<Limit> {
    if let Property::Position(_) = outcome.property {
        return Some(Limit::Position);
    }
    let Subject::Rounds(rounds) = &outcome.subject else {
        return None;
    };
    let delays = rounds
        .iter()
        .map(|&round| Some(protocol.timed[round].minus?.0));
    let delay = delays.collect::<Option<Vec<_>>>()?.first().copied();
    let has_honest_prover = outcome.property == Property::Bounding(Scenario::Mafia);
    delay
        .filter(|_| !has_honest_prover)
        .map(Limit::ReportedDelay)
}

pub(super) fn limits(protocol: &Protocol, places: &Places, outcome: &Outcome) -> Vec<Limit> {
    let mut limits = Vec::new();
    if let Subject::Claim(index) = outcome.subject {
        let claim = &protocol.claims[index];
        let first = protocol.messages.iter().position(|m| m.from == claim.role);
        let last = protocol
            .messages
            .iter()
            .rposition(|m| Some(m.from) == outcome.peer);
        let is_asked = first
            .zip(last)
            .is_some_and(|(question, answer)| question < answer);
        limits.extend((!claim.despite.is_empty()).then_some(Limit::ForwardSecrecy));
        limits.extend((claim.injective && !is_asked).then_some(Limit::NoQuestion));
    }
    let closed = places.closed.iter().filter_map(|list| {
        let abbreviation = list.location.abbreviation.map(Limit::Abbreviation);
        abbreviation.or(list.location.template.map(Limit::Template))
    });
    let has_fields = |term: &Expr| matches!(term.kind, ExprKind::Call(callee, _) if !matches!(callee, Callee::Pk | Callee::Exp | Callee::Sh | Callee::Sk));
    let written_out = protocol
        .knows
        .iter()
        .filter(|knows| knows.term.subterms().any(has_fields));
    let holders = written_out.map(|knows| Limit::Knows(knows.role));
    let functions = places
        .open
        .iter()
        .filter_map(|list| encoding(protocol, list));
    for limit in closed.chain(holders).chain(functions.map(Limit::Function)) {
        if !limits.contains(&limit) {
            limits.push(limit);
        }
    }
    limits
}
