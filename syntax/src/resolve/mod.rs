//! Turns statements into a [`Protocol`]: ties names to their declarations, and checks every rule
//! of the language that needs no reasoning about what a role knows.

mod blocks;
mod declarations;
mod names;
mod settings;
mod terms;
mod unknown;

use std::collections::{HashMap, HashSet};

use crate::diagnostic::errors::Errors;
use crate::lex::characters::{line_after, plain_text, quoted, unquoted};
use crate::lex::layout::Layout;
use crate::parse::ast::{Statement, StatementKind, Term, TermKind};
use crate::{
    Claim, ClaimKind, Diagnostic, Leak, MAX_MESSAGES, Message, MessageId, Name, Protocol, RoleId,
    Span,
};

struct Resolver<'a> {
    layout: &'a Layout<'a>,
    protocol: Protocol,
    errors: Errors,
    scope: names::Scope,
    blocks: blocks::Blocks,
    /// The measure of each abbreviation, with those in it expanded.
    shapes: Vec<terms::Shape>,
    /// Where each thing that a file may say only once has been said.
    said: HashMap<&'static str, Span>,
    /// The statement at hand.
    statement: Span,
    /// The role that acts in it, if one does.
    actor: Option<RoleId>,
    /// The unknown names that have been reported in it.
    reported: HashSet<String>,
}

/// The protocol, and the errors that are not of syntax.
pub(crate) fn resolve(
    layout: &Layout,
    statements: &[Statement],
    is_sound: bool,
) -> (Protocol, Errors) {
    let mut resolver = Resolver {
        layout,
        protocol: Protocol::empty(),
        errors: Errors::default(),
        scope: names::Scope::new(layout, statements),
        blocks: blocks::Blocks::default(),
        shapes: Vec::new(),
        said: HashMap::new(),
        statement: Span::default(),
        actor: None,
        reported: HashSet::new(),
    };
    // A broken line above the title has its own error.
    let first_sound = statements
        .iter()
        .take_while(|statement| !statement.is_sound)
        .count();
    for (index, statement) in statements.iter().enumerate() {
        resolver.statement(statement, index <= first_sound);
    }
    resolver.finish_blocks();
    resolver.check_distances();
    resolver.check_whole(statements, is_sound);
    let occurrences = &mut resolver.protocol.occurrences;
    occurrences.sort_by_key(|occurrence| occurrence.span.start);
    occurrences.dedup_by_key(|occurrence| occurrence.span);
    (resolver.protocol, resolver.errors)
}

impl Resolver<'_> {
    fn statement(&mut self, statement: &Statement, is_first: bool) {
        self.statement = statement.span;
        self.actor = None;
        self.reported = HashSet::new();
        self.place_in_blocks(statement);
        match &statement.kind {
            StatementKind::Title(title) => self.title(title.as_ref(), is_first),
            StatementKind::Roles(names) => self.declare_roles(names, statement.is_sound),
            StatementKind::Fresh { owner, names } => {
                self.declare_fresh(*owner, names, statement.is_sound);
            }
            StatementKind::Functions(signatures) => self.declare_functions(signatures),
            StatementKind::Let { name, value } => self.declare_let(*name, value),
            StatementKind::Message { from, to, body } => {
                let message = self.message(*from, *to, body);
                self.blocks.add_message(message);
            }
            StatementKind::Leak { role, term } => self.leak(*role, term),
            StatementKind::Secret { role, terms } => self.secret(*role, terms),
            StatementKind::Agree { role, peer, on } => self.agree(*role, *peer, on),
            StatementKind::Check(words) => self.check(words),
            StatementKind::Runs(number) => self.runs(*number),
            StatementKind::Matching(word) => self.matching(*word),
            StatementKind::Setting(setting) => self.setting(setting),
            StatementKind::Open(block) => self.open_block(*block, statement.is_sound),
            StatementKind::Close => self.close_block(),
            StatementKind::Unreadable => self.blocks.add_message(None),
            StatementKind::UnreadableDeclaration => {
                self.blocks.add_message(None);
                self.excuse_names(statement);
            }
        }
        if !statement.is_sound {
            self.note_known_names(statement);
        }
    }

    fn title(&mut self, title: Option<&Term>, is_first: bool) {
        if !self.say_once("protocol", self.statement) {
            return;
        }
        if !is_first {
            let message = "the `protocol` statement must come first";
            self.error("misplaced", self.statement, message);
        }
        if let Some(&Term { ref kind, span }) = title {
            let text = match kind {
                TermKind::Text(_) => plain_text(unquoted(self.layout.source(span))),
                _ => self.layout.word(span).into_owned(),
            };
            self.protocol.title = Name { text, span };
        }
    }

    fn message(&mut self, from: Span, to: Span, body: &Term) -> Option<MessageId> {
        self.actor = self.role(from);
        let addressee = self.role(to);
        let body = self.whole_term(body).0;
        let (sender, addressee) = (self.actor?, addressee?);
        if sender == addressee {
            let message = format!("{} sends this message to itself", self.shown(to));
            let error = Diagnostic::error("self-message", to, message);
            self.errors
                .push(error.with_suggestion(self.only_other_role(sender)));
            return None;
        }
        let id = MessageId(self.protocol.messages.len());
        if id.0 == MAX_MESSAGES {
            let message = format!("a protocol can have at most {MAX_MESSAGES} messages");
            self.limit_once("messages", self.statement, message);
            return None;
        }
        self.protocol.messages.push(Message {
            from: sender,
            to: addressee,
            body,
            label: None,
            span: self.statement,
        });
        Some(id)
    }

    fn leak(&mut self, role: Span, term: &Term) {
        self.actor = self.role(role);
        let term = self.whole_term(term).0;
        if let Some(role) = self.actor {
            self.protocol.leaks.push(Leak {
                role,
                term,
                after: self.protocol.messages.len(),
                span: self.statement,
            });
        }
    }

    fn secret(&mut self, role: Span, terms: &[Term]) {
        self.actor = self.role(role);
        let mut secrets: Vec<_> = terms.iter().map(|term| self.whole_term(term).0).collect();
        if let [_, second, .., last] | [_, second @ last] = terms {
            // Read as a tuple, the claim would hold as long as any one of them stayed secret.
            let span = second.span.to(last.span);
            let error = Diagnostic::error("claim", span, "a secrecy claim is about one term");
            let start = format!(
                "{}claim {}: secret ",
                self.layout.line_end,
                self.layout.word(role)
            );
            let gaps = terms
                .windows(2)
                .map(|pair| Span::new(pair[0].span.end, pair[1].span.start));
            let error = error.with_help("write one claim for each");
            // A long name before each of many terms would make a fix far larger than the file.
            self.errors.push(match role.range().len() <= 64 {
                true => error.with_fix("Split the claim", gaps.map(|gap| (gap, start.as_str()))),
                false => error,
            });
        }
        self.claim(ClaimKind::Secret(secrets.swap_remove(0)));
    }

    fn agree(&mut self, role: Span, peer_name: Span, on: &[Term]) {
        self.actor = self.role(role);
        let peer = self.role(peer_name);
        let on = on.iter().map(|term| self.whole_term(term).0).collect();
        match peer {
            Some(peer) if Some(peer) == self.actor => {
                let message = format!("{} cannot claim agreement with itself", self.shown(role));
                let error = Diagnostic::error("claim", peer_name, message);
                self.errors
                    .push(error.with_suggestion(self.only_other_role(peer)));
            }
            Some(peer) => self.claim(ClaimKind::Agree { peer, on }),
            None => {}
        }
    }

    fn claim(&mut self, kind: ClaimKind) {
        if let Some(role) = self.actor {
            let span = self.statement;
            self.protocol.claims.push(Claim {
                role,
                kind,
                injective: false,
                after: None,
                despite: Vec::new(),
                expected: None,
                span,
            });
        }
    }

    /// Reports what the file as a whole lacks, unless another error may be the reason.
    fn check_whole(&mut self, statements: &[Statement], is_sound: bool) {
        let Some(first) = statements.first() else {
            if is_sound {
                let error =
                    Diagnostic::error("empty", Span::default(), "the file holds no protocol");
                let help = "start with `protocol \"Title\"`, then `roles V, P`, then the messages";
                self.errors.push(error.with_help(help));
            }
            return;
        };
        if first.is_sound && !self.said.contains_key("protocol") {
            let start = Span::at(self.layout.code[0].span.start);
            let line = format!("protocol \"Untitled\"{0}{0}", self.layout.line_end);
            let message = "the file must start with `protocol \"Title\"`";
            let error = Diagnostic::error("incomplete", first.span, message);
            self.errors
                .push(error.with_fix("Add a title", [(start, line)]));
        }
        if !is_sound || !self.errors.is_empty() {
            return;
        }
        if self.protocol.roles.len() < 2 {
            let span = self
                .protocol
                .roles
                .first()
                .map_or(first.span, |role| role.span);
            let error = Diagnostic::error("incomplete", span, "a protocol needs two or more roles");
            self.errors.push(error.with_help("write `roles V, P`"));
        } else if self.protocol.messages.is_empty() {
            let error = Diagnostic::error("incomplete", first.span, "the protocol has no messages");
            self.errors
                .push(error.with_help("a message is written `V -> P: term`"));
        }
    }

    /// Whether `what` is said here for the first time. If not, that is reported.
    fn say_once(&mut self, what: &'static str, span: Span) -> bool {
        let Some(&first) = self.said.get(what) else {
            self.said.insert(what, span);
            return true;
        };
        let message = format!("`{what}` is already given on line {}", self.line_of(first));
        self.error("duplicate", span, message);
        false
    }

    fn limit_once(&mut self, what: &'static str, span: Span, message: String) {
        if self.said.insert(what, span).is_none() {
            self.error("limit", span, message);
        }
    }

    fn only_other_role(&self, role: RoleId) -> Option<&str> {
        let roles = &self.protocol.roles;
        (roles.len() == 2).then(|| roles[1 - role.0].text.as_str())
    }

    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::error(code, span, message));
    }

    /// The name at `span`, for a diagnostic.
    fn shown(&self, span: Span) -> String {
        quoted(&self.layout.word(span))
    }

    /// The line of `span`, counting from 1, for a diagnostic.
    fn line_of(&self, span: Span) -> usize {
        if self.errors.is_full() {
            return 0;
        }
        line_after(&self.layout.text[..span.start])
    }
}
