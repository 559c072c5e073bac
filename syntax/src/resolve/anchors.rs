//! Anchors, and what they ask of windows.

use std::collections::BTreeSet;

use super::Resolver;
use super::unknown::Wanted;
use crate::lex::characters::quoted;
use crate::parse::ast::Party;
use crate::{Anchor, AnchorId, Diagnostic, MAX_ANCHORS, MessageId, RoleId, Span, Symbol, Timed};

impl Resolver<'_> {
    pub(super) fn declare_anchors(&mut self, owner: Span, names: &[Span]) {
        let owner = self.role(owner);
        self.scope.after_declarations = Some(self.statement);
        for &span in names {
            let id = AnchorId(self.protocol.anchors.len());
            if id.0 == MAX_ANCHORS {
                let message = format!("a protocol can have at most {MAX_ANCHORS} anchors");
                self.limit_once("too many anchors", span, message);
            }
            match owner.filter(|_| id.0 < MAX_ANCHORS) {
                Some(owner) => {
                    let name = self.declare(span, Symbol::Anchor(id));
                    self.protocol
                        .anchors
                        .extend(name.map(|name| Anchor { name, owner }));
                }
                None => self.excuse(span),
            }
        }
    }

    /// The anchor that `party` names, which must be one of its `role`.
    pub(super) fn anchor(&mut self, party: Party, role: Option<RoleId>) -> Option<AnchorId> {
        let span = party.anchor?;
        let id = match self.look_up(span, Wanted::Anchor)? {
            Symbol::Anchor(id) => id,
            other => {
                self.report_wrong_sort(span, other, "an anchor", None);
                return None;
            }
        };
        let (role, owner) = (role?, self.protocol.anchors[id.0].owner);
        if role == owner {
            return Some(id);
        }
        let (name, written) = (self.shown(span), self.role_name(role));
        let message = format!(
            "{name} is an anchor of {}, not of {written}",
            self.role_name(owner)
        );
        let error = Diagnostic::error("anchor", span, message);
        let own: Vec<&str> = self
            .anchors_of(role)
            .map(|(_, anchor)| anchor.name.text.as_str())
            .collect();
        self.errors.push(match own.is_empty() {
            true => error
                .with_help(format!("{written} has no anchors"))
                .with_fix(
                    "Remove the anchor",
                    [(Span::new(party.role.end, span.end), "")],
                ),
            false => error.with_suggestion(own),
        });
        None
    }

    pub(super) fn anchors_of(&self, role: RoleId) -> impl Iterator<Item = (AnchorId, &Anchor)> {
        let all = self.protocol.anchors.iter().enumerate();
        all.filter(move |(_, anchor)| anchor.owner == role)
            .map(|(id, anchor)| (AnchorId(id), anchor))
    }

    /// The first message that keeps `window` from being Requests and then Responses.
    pub(super) fn out_of_turn(&self, window: &Timed) -> Option<MessageId> {
        let mut rest = window
            .messages()
            .skip_while(|&id| self.answers(window.response, id));
        rest.find(|&id| !self.answers(id, window.request))
    }

    pub(super) fn finish_anchors(&mut self) {
        if self.protocol.check.is_none() && !self.scenes.is_empty() {
            self.protocol.scenarios.clear();
        }
        if self.protocol.anchors.is_empty() {
            return;
        }
        let timed: BTreeSet<MessageId> = self
            .protocol
            .timed
            .iter()
            .flat_map(Timed::messages)
            .collect();
        for id in timed {
            let message = &self.protocol.messages[id.0];
            for (role, party) in [message.from, message.to]
                .into_iter()
                .zip(self.windows.parties[id.0])
            {
                self.require_anchor(role, party);
            }
        }
        let is_joint = |window: &&Timed| {
            let verifier = self.protocol.messages[window.request.0].from;
            window.messages().count() > 2
                && self.anchors_of(verifier).next().is_some()
                && self.out_of_turn(window).is_none()
        };
        if let Some(window) = self.protocol.timed.iter().find(is_joint)
            && !self.protocol.scenarios.is_empty()
        {
            let help = "the four frauds put every anchor at one point, where several answers at once mean nothing";
            let error = match self.protocol.check {
                Some(check) => {
                    let line = self.line_of(window.span);
                    let message =
                        format!("`check` does not apply to the joint window on line {line}");
                    Diagnostic::error("anchor", check, message)
                        .with_help(format!("{help}: remove it, and write a `scene`"))
                }
                None => Diagnostic::error("anchor", window.span, "a joint window needs a `scene`")
                    .with_help(format!(
                        "{help}: say where everyone is, in `scene \"Title\" {{ … }}`"
                    )),
            };
            self.errors.push(error);
        }
    }

    fn require_anchor(&mut self, role: RoleId, party: Party) {
        let names: Vec<&str> = self
            .anchors_of(role)
            .map(|(_, anchor)| anchor.name.text.as_str())
            .collect();
        let (None, Some(first)) = (party.anchor, names.first()) else {
            return;
        };
        let message = format!(
            "in a window, {} must name one of its anchors",
            self.role_name(role)
        );
        let example = quoted(&format!("{}@{first}", self.layout.word(party.role)));
        let error =
            Diagnostic::error("anchor", party.role, message).with_help(format!("write {example}"));
        let offer = |error: Diagnostic, name: &&str| {
            error.with_fix(
                format!("Use the anchor {}", quoted(name)),
                [(Span::at(party.role.end), format!("@{name}"))],
            )
        };
        let error = names.iter().fold(error, offer);
        self.errors.push(error);
    }
}
