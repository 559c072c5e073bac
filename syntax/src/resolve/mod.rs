//! Turns statements into a [`Protocol`]: ties names to their declarations, and checks every rule
//! of the language that needs no reasoning about what a role knows.

mod anchors;
mod arithmetic;
mod blocks;
mod calls;
mod claims;
mod declarations;
mod equations;
mod foreign;
mod names;
mod numbers;
mod scenes;
mod settings;
mod shape;
mod templates;
mod terms;
mod unknown;
mod windows;

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::diagnostic::errors::Errors;
use crate::lex::characters::{continues_name, line_after, plain_text, quoted, unquoted};
use crate::lex::layout::Layout;
use crate::parse::ast::{Party, Statement, StatementKind, Term};
use crate::{
    Diagnostic, EnvironmentKey, Leak, MAX_MESSAGES, Message, MessageId, Name, Protocol, RoleId,
    Span,
};

struct Resolver<'a> {
    layout: &'a Layout<'a>,
    protocol: Protocol,
    errors: Errors,
    scope: names::Scope,
    blocks: blocks::Blocks,
    /// The measure of each abbreviation, with those in it expanded.
    shapes: Vec<shape::Shape>,
    /// How many nodes have been put in the tree beyond those that are written out.
    copied: usize,
    /// Whether a template is being written out.
    is_expanding: bool,
    windows: windows::Windows,
    /// The `scene` blocks, which wait until every window is known.
    scenes: Vec<scenes::Draft>,
    /// The claims with an `after`, by their index, each with its label.
    afters: Vec<(usize, Span)>,
    /// Where each trusted role is said to be so.
    trusted: BTreeMap<RoleId, Span>,
    /// The costs that are given as times, and so wait for the length of a tick.
    timed_costs: Vec<&'static EnvironmentKey>,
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
        copied: 0,
        is_expanding: false,
        windows: windows::Windows::default(),
        scenes: Vec::new(),
        afters: Vec::new(),
        trusted: BTreeMap::new(),
        timed_costs: Vec::new(),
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
    resolver.report_powers();
    resolver.finish_blocks();
    resolver.finish_windows();
    resolver.finish_anchors();
    resolver.finish_scenes(is_sound);
    resolver.finish_trust();
    resolver.finish_claims();
    resolver.finish_environment();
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
        self.scope.leave_statement();
        self.place_in_blocks(statement);
        let mut message = None;
        match &statement.kind {
            StatementKind::Title(title) => self.title(title.as_ref(), is_first),
            StatementKind::Roles(names) => self.declare_roles(names, statement.is_sound),
            StatementKind::Trusted(names) => self.trust(names),
            StatementKind::Anchors { owner, names } => self.declare_anchors(*owner, names),
            StatementKind::Placement(placement) => self.place(placement),
            StatementKind::Keys(word) => self.keys(*word),
            StatementKind::Agents(word) => self.agents(*word),
            StatementKind::Constants(names) => self.declare_constants(names),
            StatementKind::Values { kind, owner, names } => {
                self.declare_values(*kind, *owner, names, statement.is_sound);
            }
            StatementKind::Functions(signatures) => self.declare_functions(signatures),
            StatementKind::Equation { left, right } => self.equation(left, right),
            StatementKind::Let { names, value } => match names[..] {
                [name] => self.declare_let(name, value),
                _ => self.declare_cuts(names, value),
            },
            StatementKind::Template {
                name,
                parameters,
                value,
            } => self.declare_template(*name, parameters, value),
            StatementKind::Knows { role, terms } => self.knows(*role, terms),
            StatementKind::Message { from, to, body } => {
                message = self.message(*from, *to, body);
                self.blocks.add_message(message);
            }
            StatementKind::Leak { role, term } => self.leak(*role, term),
            StatementKind::Window {
                request,
                response,
                minus,
            } => self.window(*request, *response, *minus),
            StatementKind::Claim(claim) => self.claim(claim),
            StatementKind::Check { words, expected } => self.check(words, *expected),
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
        if let Some(label) = statement.label {
            self.declare_label(label, message);
        }
        if let StatementKind::Roles(_) = statement.kind {
            self.scope.first_roles.get_or_insert(statement.span);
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
        if let Some(title) = title {
            self.protocol.title = self.title_at(title.span);
        }
    }

    /// The string or the one word at `span`.
    fn title_at(&self, span: Span) -> Name {
        let source = self.layout.source(span);
        let text = match source.starts_with(continues_name) {
            true => self.layout.word(span).into_owned(),
            false => plain_text(unquoted(source)),
        };
        Name { text, span }
    }

    fn message(&mut self, from: Party, to: Party, body: &Term) -> Option<MessageId> {
        self.actor = self.role(from.role);
        let addressee = self.role(to.role);
        let anchors = [self.anchor(from, self.actor), self.anchor(to, addressee)];
        let body = self.whole_term(body).0;
        let (sender, addressee) = (self.actor?, addressee?);
        if sender == addressee {
            let message = format!("{} sends this message to itself", self.shown(to.role));
            let error = Diagnostic::error("self-message", to.role, message);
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
        self.windows.parties.push([from, to]);
        self.protocol.messages.push(Message {
            from: sender,
            to: addressee,
            from_anchor: anchors[0],
            to_anchor: anchors[1],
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

    /// The name of `role`, for a diagnostic.
    fn role_name(&self, role: RoleId) -> String {
        quoted(&self.protocol.roles[role.0].text)
    }

    /// The line of `span`, counting from 1, for a diagnostic.
    fn line_of(&self, span: Span) -> usize {
        if self.errors.is_full() {
            return 0;
        }
        line_after(&self.layout.text[..span.start])
    }
}
