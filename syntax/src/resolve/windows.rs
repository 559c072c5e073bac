//! Labels, and the windows that blocks and pairs of labels make.

use std::collections::HashMap;

use super::Resolver;
use super::unknown::Wanted;
use crate::diagnostic::suggest::closest;
use crate::lex::characters::quoted;
use crate::parse::ast::Party;
use crate::{
    Diagnostic, FreshId, MAX_WINDOWS, MessageId, Name, RoleId, Scenario, Span, Symbol, Timed,
    ValueKind,
};

#[derive(Default)]
pub(super) struct Windows {
    /// Each label with its place, and its message unless that has an error.
    labels: HashMap<String, (Span, Option<MessageId>)>,
    /// The statements `timed a .. b`, which wait until every label is known.
    ranges: Vec<Range>,
    /// The sender and the addressee of each message, as they are written.
    pub(super) parties: Vec<[Party; 2]>,
}

struct Range {
    request: Span,
    response: Span,
    minus: Option<(FreshId, Span)>,
    span: Span,
}

impl Resolver<'_> {
    pub(super) fn declare_label(&mut self, span: Span, message: Option<MessageId>) {
        let text = self.layout.word(span).into_owned();
        if let Some(&(first, _)) = self.windows.labels.get(&text) {
            let (name, line) = (self.shown(span), self.line_of(first));
            let message = format!("{name} already labels the message on line {line}");
            let error = Diagnostic::error("duplicate", span, message);
            return self.errors.push(error.with_help("choose another name"));
        }
        self.windows.labels.insert(text.clone(), (span, message));
        if let Some(id) = message {
            self.protocol.messages[id.0].label = Some(Name { text, span });
            self.note(span, Symbol::Label(id), true);
        }
    }

    /// The message that the label at `span` names. If there is no such label, that is reported.
    pub(super) fn label(&mut self, span: Span) -> Option<MessageId> {
        let word = self.layout.word(span);
        if let Some(&(_, message)) = self.windows.labels.get(&*word) {
            self.note(span, Symbol::Label(message?), false);
            return message;
        }
        if self.errors.is_full() || self.scope.excused.contains(&*word) {
            return None;
        }
        let error = if word.starts_with(|c: char| c.is_ascii_digit()) {
            Diagnostic::error(
                "label",
                span,
                "a message is referred to by a name, not a number",
            )
            .with_help("put a name and a dot before the message: `poll. A -> B: term`")
        } else {
            let labels = self
                .protocol
                .messages
                .iter()
                .flat_map(|message| &message.label);
            let example = quoted(&format!("{word}. A -> B: term"));
            Diagnostic::error("label", span, format!("unknown label {}", quoted(&word)))
                .with_help(format!("put it before a message: {example}"))
                .with_suggestion(closest(&word, labels.map(|label| label.text.as_str())))
        };
        self.errors.push(error);
        None
    }

    pub(super) fn window(&mut self, request: Span, response: Span, minus: Option<Span>) {
        let minus = minus.and_then(|name| self.delay(name));
        let span = self.statement;
        self.windows.ranges.push(Range {
            request,
            response,
            minus,
            span,
        });
    }

    /// The fresh value that `minus` names.
    pub(super) fn delay(&mut self, name: Span) -> Option<(FreshId, Span)> {
        match self.look_up(name, Wanted::Delay)? {
            Symbol::Fresh(id) if self.protocol.fresh[id.0].kind == ValueKind::Fresh => {
                Some((id, name))
            }
            other => {
                let help =
                    "the prover measures its delay anew in each run: declare it with `fresh`";
                self.report_wrong_sort(name, other, "a fresh value", Some(help.into()));
                None
            }
        }
    }

    pub(super) fn answers(&self, response: MessageId, request: MessageId) -> bool {
        let messages = &self.protocol.messages;
        let (response, request) = (&messages[response.0], &messages[request.0]);
        (response.from, response.to) == (request.to, request.from)
    }

    /// Adds a window whose ends are in order. If they do not fit, `end` is the place to say so.
    pub(super) fn add_window(&mut self, mut window: Timed, end: Span) {
        let request = &self.protocol.messages[window.request.0];
        let prover = request.to;
        if !self.answers(window.response, window.request) {
            let [verifier, prover] = [request.from, prover].map(|role| self.role_name(role));
            let (whole, short) = match window.is_block {
                true => ("`timed` block", "block"),
                false => ("window", "window"),
            };
            let message =
                format!("the last message of a {whole} must go from {prover} to {verifier}");
            let help = format!(
                "the {short}'s first message makes {verifier} the verifier and {prover} the prover"
            );
            return self
                .errors
                .push(Diagnostic::error("timed", end, message).with_help(help));
        }
        let is_foreign =
            |&mut (id, _): &mut (FreshId, Span)| self.protocol.fresh[id.0].owner != prover;
        if let Some((id, span)) = window.minus.take_if(is_foreign) {
            let [owner, prover] =
                [self.protocol.fresh[id.0].owner, prover].map(|role| self.role_name(role));
            let message = format!(
                "{} is a value of {owner}, but the prover is {prover}",
                self.shown(span)
            );
            let help = format!("the prover reports its own delay: name a fresh value of {prover}");
            self.errors
                .push(Diagnostic::error("timed", span, message).with_help(help));
        }
        let ends = |timed: &Timed| (timed.request, timed.response);
        match self
            .protocol
            .timed
            .binary_search_by_key(&ends(&window), ends)
        {
            Ok(at) => {
                let line = self.line_of(self.protocol.timed[at].span);
                let message = format!("this window is already timed on line {line}");
                self.error("duplicate", window.span, message);
            }
            Err(_) if self.protocol.timed.len() == MAX_WINDOWS => {
                let message = format!("a protocol can have at most {MAX_WINDOWS} windows");
                self.limit_once("windows", window.span, message);
            }
            Err(at) => self.protocol.timed.insert(at, window),
        }
    }

    pub(super) fn finish_windows(&mut self) {
        for range in std::mem::take(&mut self.windows.ranges) {
            self.add_range(&range);
        }
    }

    pub(super) fn finish_trust(&mut self) {
        self.protocol.trusted = self.trusted.keys().copied().collect();
        for (role, span) in std::mem::take(&mut self.trusted) {
            self.check_trusted(role, span);
        }
    }

    fn add_range(&mut self, range: &Range) {
        let ends = range.request.to(range.response);
        let is_number = |span| {
            self.layout
                .source(span)
                .starts_with(|c: char| c.is_ascii_digit())
        };
        if is_number(range.request) && is_number(range.response) {
            self.label(ends);
            return;
        }
        let (Some(request), Some(response)) =
            (self.label(range.request), self.label(range.response))
        else {
            return;
        };
        if request < response {
            let window = Timed {
                request,
                response,
                minus: range.minus,
                is_block: false,
                span: range.span,
            };
            return self.add_window(window, range.response);
        }
        let help =
            "a window starts with the verifier's request and ends with the prover's response";
        let [first, last] = [range.request, range.response].map(|span| self.layout.word(span));
        let error = if request == response {
            Diagnostic::error("timed", ends, "a window needs two or more messages")
        } else {
            let message = format!(
                "this window runs backward: {} comes before {}",
                quoted(&last),
                quoted(&first)
            );
            Diagnostic::error("timed", ends, message).with_fix(
                "Swap the labels",
                [(range.request, last), (range.response, first)],
            )
        };
        self.errors.push(error.with_help(help));
    }

    /// Three of the four frauds are the prover's, and would be safe for want of a dishonest one.
    fn check_trusted(&mut self, role: RoleId, span: Span) {
        let protocol = &self.protocol;
        let proves = |timed: &&Timed| protocol.messages[timed.request.0].to == role;
        if let Some(window) = protocol.timed.iter().find(proves)
            && protocol
                .scenarios
                .iter()
                .any(|&scenario| scenario != Scenario::Mafia)
        {
            let (name, line) = (self.shown(span), self.line_of(window.span));
            let message = format!(
                "{name} is the prover of the window on line {line}, so it cannot be trusted"
            );
            self.errors
                .push(Diagnostic::error("trusted", span, message).with_help(
                    "distance fraud, hijacking and terrorist fraud need a dishonest prover: \
                 take it out of `trusted`, or check only `mafia`",
                ));
        }
    }
}
