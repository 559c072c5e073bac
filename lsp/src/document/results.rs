//! The outcome of the last solve, and where its parts stand in the text as it is now.

use std::sync::{Arc, OnceLock};

use dbp_report::{Finding, finding, implying, own_attack, without_assumptions};
use dbp_solver::{Outcome, Property, Subject, Verdict};
use dbp_syntax::{ClaimKind, Protocol, Span};

use crate::client::settings::Bounds;
use crate::document::diff::Diff;
use crate::document::solve::Solve;
use crate::document::source::Source;

/// A solve, seen from one later state of the text.
#[derive(Debug)]
pub(crate) struct Results {
    pub(crate) solve: Arc<Solve>,
    now: Arc<Source>,
    diff: OnceLock<Diff>,
}

impl Results {
    pub(crate) fn new(solve: Arc<Solve>, now: Arc<Source>) -> Self {
        Self {
            solve,
            now,
            diff: OnceLock::new(),
        }
    }

    /// The protocol that was solved, to which the outcomes' indices and spans refer.
    pub(crate) fn protocol(&self) -> &Protocol {
        self.solve.source.model().protocol()
    }

    pub(crate) fn outcomes(&self) -> &[Outcome] {
        self.solve.outcomes()
    }

    /// The outcomes with an attack to show: one that repeats another is left out.
    pub(crate) fn attacks(&self) -> impl Iterator<Item = &Outcome> {
        self.outcomes().iter().filter(|o| own_attack(o).is_some())
    }

    /// The outcome under which an outcome's attack is shown, or `None` if it has no attack.
    pub(crate) fn shown_as<'a>(&'a self, outcome: &'a Outcome) -> Option<&'a Outcome> {
        let own = own_attack(outcome).map(|_| outcome);
        own.or_else(|| implying(self.outcomes(), outcome))
    }

    /// What an outcome's diagnostic says, if it has one.
    pub(crate) fn finding(&self, outcome: &Outcome) -> Option<Finding> {
        finding(self.protocol(), self.outcomes(), outcome)
    }

    /// The outcomes, grouped by the statement at which they are shown.
    pub(crate) fn by_statement(&self) -> impl Iterator<Item = &[Outcome]> {
        self.outcomes().chunk_by(|a, b| a.span == b.span)
    }

    /// What tells a claim from others of its kind: its secret, or its scene's title.
    pub(crate) fn topic(&self, outcome: &Outcome) -> Option<Span> {
        if let Property::Position(scene) = outcome.property {
            return Some(self.protocol().scenes[scene].title.span);
        }
        let Subject::Claim(index) = outcome.subject else {
            return None;
        };
        match &self.protocol().claims[index].kind {
            ClaimKind::Secret(term) => Some(term.span),
            _ => None,
        }
    }

    /// Whether a solve under `bounds` would be the same solve again.
    pub(crate) fn is_current(&self, bounds: Bounds) -> bool {
        self.solve.bounds == bounds && self.is_unedited()
    }

    /// A name for an outcome that outlasts edits, such as `mafia/V` or `secret/B/0`.
    pub(crate) fn id(&self, outcome: &Outcome) -> String {
        let role = &self.protocol().roles[outcome.role.0].text;
        let id = format!("{}/{role}", outcome.property.keyword());
        let earlier = self
            .outcomes()
            .iter()
            .take_while(|other| !is_same_claim(other, outcome));
        let earlier =
            earlier.filter(|other| is_alike(other, outcome) && other.role == outcome.role);
        match (outcome.property, earlier.count()) {
            (Property::Bounding(_), 0) => id,
            (_, earlier) => format!("{id}/{earlier}"),
        }
    }

    /// Where a statement of the solved text is now. If it was deleted, the empty span of the gap.
    pub(crate) fn follow(&self, span: Span) -> Span {
        if self.is_unedited() {
            return span;
        }
        let (old, new) = (&self.solve.source.text, &self.now.text);
        let rest = self.remains(span);
        let written = old.slice(span);
        let statements = || statements(self.now.model().protocol());
        let overlaps = |other: &Span| other.start < rest.end && rest.start < other.end;
        // A diff sees a statement that moved as deleted, so look for its words first.
        let mut copies = statements().filter(|&other| new.slice(other) == written);
        let was_unique = || old.as_str().matches(written).nth(1).is_none();
        match (copies.next(), copies.next()) {
            (Some(only), None) if was_unique() => only,
            _ if rest.start == rest.end => rest,
            _ => statements().find(overlaps).unwrap_or(rest),
        }
    }

    /// The 0-based line on which a statement of the solved text is now.
    pub(crate) fn line(&self, span: Span) -> usize {
        self.now.text.line_of(self.follow(span).start)
    }

    /// Where the statements that ask for an outcome are now: its claim or scene, or the word
    /// `timed` of each of its rounds.
    pub(crate) fn headings(&self, outcome: &Outcome) -> Vec<Span> {
        let (Property::Bounding(_), Subject::Rounds(rounds)) = (outcome.property, &outcome.subject)
        else {
            return self.find(outcome.span).into_iter().collect();
        };
        let keyword = |&round: &usize| {
            let start = self.protocol().timed[round].span.start;
            self.remains(Span::new(start, start + "timed".len()))
        };
        let keywords = rounds.iter().map(keyword);
        keywords.filter(|span| span.start < span.end).collect()
    }

    /// Where a statement of the solved text is now, unless it was deleted.
    pub(crate) fn find(&self, span: Span) -> Option<Span> {
        Some(self.follow(span)).filter(|span| span.start < span.end)
    }

    fn remains(&self, span: Span) -> Span {
        let (old, new) = (self.solve.source.text.as_str(), self.now.text.as_str());
        self.diff.get_or_init(|| Diff::new(old, new)).follow(span)
    }

    fn is_unedited(&self) -> bool {
        self.solve.source.text.as_str() == self.now.text.as_str()
    }
}

/// Whether two outcomes are about the same kind of claim.
pub(crate) fn is_alike(one: &Outcome, other: &Outcome) -> bool {
    one.property.keyword() == other.property.keyword()
}

pub(crate) fn is_same_claim(one: &Outcome, other: &Outcome) -> bool {
    (one.property, &one.subject) == (other.property, &other.subject)
}

/// The assumptions on which a safe outcome rests, each with the attack that it has without it.
pub(crate) fn rests_on(outcome: &Outcome) -> Vec<(&str, Outcome)> {
    let mut tried = without_assumptions(outcome);
    tried.retain(|(_, without)| matches!(without.verdict, Verdict::Attack(_)));
    tried
}

/// The statements at which a result can point. None holds another.
fn statements(protocol: &Protocol) -> impl Iterator<Item = Span> {
    let messages = protocol.messages.iter().map(|message| message.span);
    let leaks = protocol.leaks.iter().map(|leak| leak.span);
    let claims = protocol.claims.chunk_by(|a, b| a.span == b.span);
    let claims = claims.map(|same| same[0].span);
    let scenes = protocol.scenes.iter().map(|scene| scene.header);
    messages.chain(leaks).chain(claims).chain(scenes)
}
