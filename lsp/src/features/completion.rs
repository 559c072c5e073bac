//! Completion. In a message it offers only what the sender has at that line.

use std::collections::HashMap;

use dbp_syntax::{ENVIRONMENT_KEYS, RoleId, Symbol, TokenKind};
use gen_lsp_types::{CompletionItem, CompletionItemKind as ItemKind, InsertTextFormat, TextEdit};

use crate::client::capabilities::{Feature, Place};
use crate::document::cursor::Cursor;
use crate::document::names;
use crate::document::snapshot::Snapshot;
use crate::features::manual::{self, Entry, Kind};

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

impl List<'_> {
    fn fill(&mut self) {
        use TokenKind::{Arrow, Colon, Comma, Equals, Keyword, Name, Number};
        let cursor = self.cursor;
        let kinds: Vec<_> = cursor.statement.iter().map(|token| token.kind).collect();
        let start = cursor.statement.first().map_or(0, |first| first.span.start);
        let end = self.document.text().as_str().len();
        match (cursor.text(0), kinds.as_slice()) {
            (_, []) if cursor.block == Some("environment") => self.keys(),
            (key, [_, Equals, .., Number]) if cursor.block == Some("environment") => {
                self.units(key)
            }
            (_, []) => self.statements(),
            (_, [Name, Arrow]) => self.roles(self.role(0)),
            (_, [Name, Arrow, Name, Colon, ..]) => self.terms(self.role(0), start),
            ("fresh" | "leak" | "claim", [_]) => self.roles(None),
            ("leak", [_, _, Colon, ..]) => self.terms(self.role(1), start),
            ("claim", [_, _, Colon]) => self.words(Kind::Property),
            ("claim", [_, _, Colon, Keyword, rest @ ..]) => match (cursor.text(3), rest) {
                ("agree", []) => self.roles(self.role(1)),
                ("agree", [_]) => self.words(Kind::Connective),
                _ => self.terms(self.role(1), end),
            },
            ("let", [_, _, Equals, ..]) => self.terms(None, start),
            ("check", [_] | [.., Comma]) => self.words(Kind::Scenario),
            ("matching", [_]) => self.words(Kind::Matching),
            _ => {}
        }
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
        for (from, to) in pairs {
            let (from, to) = (&protocol.roles[from.0].text, &protocol.roles[to.0].text);
            let head = format!("{from} -> {to}:");
            self.add(&head, ItemKind::Snippet, Some(format!("{head} $0")))
                .detail = Some("message".into());
        }
        for entry in manual::entries(Kind::Statement) {
            let fits = match entry.word {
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

    /// What `role` has at byte `at`, or without a role all that is declared by then.
    fn terms(&mut self, role: Option<RoleId>, at: usize) {
        let protocol = self.document.protocol();
        match (self.cursor.call().map(|call| call.name), role) {
            (Some("sk"), Some(role)) if !self.has_foreign_key(role, at) => {
                self.add(&protocol.roles[role.0].text, ItemKind::Class, None);
                return;
            }
            (Some("pk" | "sk" | "sh"), _) => return self.roles(None),
            _ => {}
        }
        let typed_at = self.cursor.statement[0].span.start;
        let declared = || names::declared(protocol).filter(|(_, name)| name.span.end <= typed_at);
        let values = match role {
            Some(role) => self.document.model().available(role, at),
            None => {
                let is_value =
                    |symbol: &Symbol| matches!(symbol, Symbol::Fresh(_) | Symbol::Let(_));
                let values = declared().filter(|(symbol, _)| is_value(symbol));
                values.map(|(_, name)| name.text.clone()).collect()
            }
        };
        let symbols: HashMap<_, _> = names::declared(protocol)
            .map(|(symbol, name)| (&name.text, symbol))
            .collect();
        for value in &values {
            self.value(value, symbols.get(value).copied());
        }
        self.roles(None);
        for (symbol, name) in declared() {
            if let Symbol::Function(_) = symbol {
                let detail = names::signature(&self.document.source, symbol);
                let snippet = format!("{}($1)", name.text);
                self.add(&name.text, ItemKind::Function, Some(snippet))
                    .detail = Some(detail);
            }
        }
        self.words(Kind::Function);
    }

    /// Whether a role has been sent another's private key.
    fn has_foreign_key(&self, role: RoleId, at: usize) -> bool {
        let own = format!("sk({})", self.document.protocol().roles[role.0].text);
        let values = self.document.model().available(role, at);
        values
            .iter()
            .any(|value| value.starts_with("sk(") && *value != own)
    }

    fn value(&mut self, value: &str, symbol: Option<Symbol>) {
        let kind = match symbol {
            Some(Symbol::Fresh(_)) => ItemKind::Variable,
            _ => ItemKind::Value,
        };
        let detail = symbol.map(|symbol| names::signature(&self.document.source, symbol));
        self.add(value, kind, None).detail = detail;
    }

    fn keys(&mut self) {
        let writer = self.document.writer(Place::Completion);
        for key in ENVIRONMENT_KEYS {
            let snippet = format!("{} = ${{1:{}}}", key.name, key.default);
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
