//! Completion. In a message it offers only what the sender has at that line.

mod scene;
mod terms;

use dbp_syntax::{ENVIRONMENT_KEYS, FreshId, Message, RoleId, Symbol, TokenKind, ValueKind};
use gen_lsp_types::{CompletionItem, CompletionItemKind as ItemKind, InsertTextFormat, TextEdit};

use crate::client::capabilities::{Feature, Place};
use crate::document::cursor::Cursor;
use crate::document::names::{self, Scope};
use crate::document::snapshot::Snapshot;
use crate::features::manual::{self, Entry, Kind};
use terms::Stock;

pub(crate) fn complete(document: &Snapshot, offset: usize) -> Option<Vec<CompletionItem>> {
    let mut list = List {
        cursor: &Cursor::new(&document.source, offset)?,
        document,
        offset,
        items: Vec::new(),
    };
    list.fill();
    Some(list.items)
}

/// The items so far, best first.
struct List<'a> {
    document: &'a Snapshot,
    cursor: &'a Cursor<'a>,
    offset: usize,
    items: Vec<CompletionItem>,
}

impl<'a> List<'a> {
    fn fill(&mut self) {
        use TokenKind::{
            Arrow, At, Colon, Comma, DotDot, Equals, Keyword, Name, Number, OpenParen,
        };
        let cursor = self.cursor;
        let kinds: Vec<_> = cursor.statement.iter().map(|token| token.kind).collect();
        let start = cursor.statement.first().map_or(0, |first| first.span.start);
        let held =
            |role: Option<RoleId>| role.map_or(Stock::Declared, |role| Stock::Held(role, start));
        match (cursor.keyword(), kinds.as_slice()) {
            (_, []) if cursor.block == Some("environment") => self.keys(),
            (_, [_, Equals, .., Number]) if cursor.block == Some("environment") => {
                self.units(cursor.text(0))
            }
            _ if cursor.block == Some("scene") => self.placement(),
            (_, []) => self.statements(),
            (_, [.., Name, At]) => self.anchors(self.role(kinds.len() - 2)),
            (_, [Name, Arrow]) => self.roles(self.role(0)),
            (_, [Name, Arrow, Name, Colon, ..]) => self.terms(held(self.role(0))),
            ("anchors" | "fresh" | "private" | "counter" | "knows" | "leak" | "claim", [_]) => {
                self.roles(None)
            }
            ("trusted", [_] | [.., Comma]) => self.roles(None),
            ("leak", [_, _, Colon, ..]) => self.terms(held(self.role(1))),
            ("knows", [_, _, Colon, ..]) => self.terms(Stock::Lasting),
            ("let", _) if kinds.contains(&Equals) => self.terms(Stock::Declared),
            ("equation", [_, _, OpenParen, ..]) => self.terms(Stock::Nothing),
            ("claim", _) => self.claim(),
            ("timed", [_]) => {
                self.labels(|_| true);
                self.connectives(&["minus"]);
            }
            ("timed", [_, Name, DotDot]) => self.responses(cursor.text(1)),
            ("timed", [_, Name, DotDot, Name]) => self.connectives(&["minus"]),
            ("timed", [.., Keyword]) => self.delays(),
            ("check", [_] | [.., Comma]) => self.words(Kind::Scenario),
            ("check", _) => match cursor.last_keyword() {
                Some(("expect", _)) => self.connectives(&["attack"]),
                Some(("attack", _)) => {}
                _ => self.connectives(&["expect"]),
            },
            ("scene", [_, _]) => self.connectives(&["expect"]),
            ("scene", [_, _, Keyword]) => self.connectives(&["attack"]),
            ("matching", [_]) => self.words(Kind::Matching),
            ("keys", [_]) => self.words(Kind::Keys),
            ("agents", [_]) => self.words(Kind::Agents),
            _ => {}
        }
    }

    fn claim(&mut self) {
        use TokenKind::{CloseParen, Colon, Name, Number, Text};
        let (cursor, role) = (self.cursor, self.role(1));
        let Some((keyword, index)) = cursor.last_keyword() else {
            return;
        };
        let rest = cursor.statement[index + 1..].iter();
        let rest: Vec<_> = rest.map(|token| token.kind).collect();
        let follows_term = matches!(rest.last(), Some(Name | Number | Text | CloseParen));
        let follows_term = follows_term && !cursor.is_in_parentheses();
        match (keyword, rest.as_slice()) {
            ("claim" | "after", [_, Colon]) => self.words(Kind::Property),
            ("claim", [_]) => self.connectives(&["after"]),
            ("after", []) => {
                self.labels(|message| [message.from, message.to].map(Some).contains(&role))
            }
            ("injective", []) => self.connectives(&["agree"]),
            ("agree", []) => self.roles(role),
            ("agree", [_]) => self.connectives(&["on", "expect"]),
            ("expect", []) => self.connectives(&["attack"]),
            ("secret", _) if follows_term => self.connectives(&["despite", "expect"]),
            ("on" | "despite", _) if follows_term => self.connectives(&["expect"]),
            ("despite", _) => self.terms(Stock::Lasting),
            ("secret" | "on", _) => {
                // With `after`, the claim can speak only of what the role has by that step.
                let after = self
                    .labelled(cursor.text(3))
                    .filter(|_| cursor.text(2) == "after");
                let end = after.map_or(self.document.text().as_str().len(), |message| {
                    message.span.end
                });
                self.terms(role.map_or(Stock::Declared, |role| Stock::Held(role, end)));
            }
            _ => {}
        }
    }

    fn labelled(&self, label: &str) -> Option<&'a Message> {
        let mut messages = self.document.protocol().messages.iter();
        messages.find(|message| message.label.as_ref().is_some_and(|own| own.text == label))
    }

    fn labels(&mut self, fits: impl Fn(&Message) -> bool) {
        let protocol = self.document.protocol();
        for (symbol, name) in names::declared(protocol, Scope::Labels) {
            if matches!(symbol, Symbol::Label(id) if fits(&protocol.messages[id.0])) {
                self.name(&name.text, Some(symbol));
            }
        }
    }

    /// The labels that can end a window which starts at this one.
    fn responses(&mut self, label: &str) {
        let request = self.labelled(label);
        self.labels(|message| {
            request.is_none_or(|request| {
                request.span.start < message.span.start
                    && (request.to, request.from) == (message.from, message.to)
            })
        });
    }

    /// What `minus` takes: a fresh value, of the prover if that is known.
    fn delays(&mut self) {
        let prover = self.labelled(self.cursor.text(1)).map(|request| request.to);
        for (index, value) in self.document.protocol().fresh.iter().enumerate() {
            if value.kind == ValueKind::Fresh && prover.is_none_or(|prover| prover == value.owner) {
                self.name(&value.name.text, Some(Symbol::Fresh(FreshId(index))));
            }
        }
    }

    fn connectives(&mut self, words: &[&str]) {
        words
            .iter()
            .filter_map(|word| manual::entry(word))
            .for_each(|entry| self.word(entry));
    }

    /// The role that the statement's token with this index names.
    fn role(&self, index: usize) -> Option<RoleId> {
        match names::look_up(self.document.protocol(), self.cursor.text(index))? {
            Symbol::Role(role) => Some(role),
            _ => None,
        }
    }

    fn statements(&mut self) {
        let protocol = self.document.protocol();
        let text = self.document.text();
        let line_end = text.line(text.line_of(self.offset)).end;
        if !text.as_str()[self.cursor.word.end..line_end]
            .trim()
            .is_empty()
        {
            return self.roles(None);
        }
        // Whoever has just received a message most likely sends the next, and most likely back.
        let last = protocol.messages.iter().rfind(|m| m.span.end < self.offset);
        let roles = || (0..protocol.roles.len()).map(RoleId);
        let mut pairs: Vec<_> = roles()
            .flat_map(|from| roles().map(move |to| (from, to)))
            .collect();
        pairs.retain(|(from, to)| from != to);
        pairs.sort_by_key(|&(from, to)| last.map(|last| (from != last.to, to != last.from)));
        let heads = pairs
            .into_iter()
            .flat_map(|(from, to)| self.heads(from, to));
        for (from, to) in heads.collect::<Vec<_>>() {
            let head = format!("{from} -> {to}:");
            self.add(&head, ItemKind::Snippet, Some(format!("{head} $0")))
                .detail = Some("message".into());
        }
        for entry in manual::entries(Kind::Statement) {
            let fits = match entry.word {
                _ if self.cursor.is_labelled => false,
                "protocol" => protocol.title.span.end == 0,
                word => self.cursor.block.is_none() || word == "leak",
            };
            if fits {
                self.word(entry);
            }
        }
    }

    fn roles(&mut self, except: Option<RoleId>) {
        for (index, role) in self.document.protocol().roles.iter().enumerate() {
            if except != Some(RoleId(index)) {
                self.add(&role.text, ItemKind::Class, None).detail = Some("role".into());
            }
        }
    }

    fn keys(&mut self) {
        let writer = self.document.writer(Place::Completion);
        for key in ENVIRONMENT_KEYS {
            let snippet = format!("{} = ${{1:{}}}", key.name, manual::example(key));
            let page = writer.documentation(manual::key_page(key, writer));
            self.add(key.name, ItemKind::Property, Some(snippet))
                .documentation = Some(page);
        }
    }

    fn units(&mut self, key: &str) {
        let key = ENVIRONMENT_KEYS.iter().find(|known| known.name == key);
        for unit in key.iter().flat_map(|key| key.units) {
            self.add(unit.name, ItemKind::Unit, None);
        }
    }

    fn words(&mut self, kind: Kind) {
        let cursor = self.cursor;
        let listed = |word| (1..cursor.statement.len()).any(|index| cursor.text(index) == word);
        let entries = manual::entries(kind);
        let wanted = entries.filter(|entry| kind != Kind::Scenario || !listed(entry.word));
        wanted.for_each(|entry| self.word(entry));
    }

    fn word(&mut self, entry: &Entry) {
        let kind = match entry.kind {
            Kind::Function => ItemKind::Function,
            _ => ItemKind::Keyword,
        };
        let writer = self.document.writer(Place::Completion);
        let page = writer.documentation(entry.page(writer));
        self.add(entry.word, kind, Some(entry.snippet.into()))
            .documentation = Some(page);
    }

    fn add(&mut self, label: &str, kind: ItemKind, snippet: Option<String>) -> &mut CompletionItem {
        let document = self.document;
        // A call that has its parentheses needs only its name.
        let is_called = document.text().as_str()[self.cursor.word.end..].starts_with('(');
        let snippet = snippet.filter(|_| !is_called && document.client.has(Feature::Snippets));
        let format = snippet.as_ref().map(|_| InsertTextFormat::Snippet);
        let text = snippet.unwrap_or_else(|| label.to_owned());
        let rank = self.items.len();
        self.items.push(CompletionItem {
            label: label.to_owned(),
            kind: Some(kind),
            sort_text: Some(format!("{rank:05}")),
            insert_text_format: format,
            text_edit: Some(TextEdit::new(document.range(self.cursor.word), text).into()),
            ..Default::default()
        });
        &mut self.items[rank]
    }
}
