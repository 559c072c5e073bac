//! The names and functions that fit where a term is being typed.

use std::collections::HashMap;

use dbp_syntax::{Expr, ExprKind, Protocol, RoleId, Symbol, TokenKind, ValueKind};
use gen_lsp_types::CompletionItemKind as ItemKind;

use super::List;
use crate::document::names::{self, Scope};
use crate::features::manual::{self, Kind};

/// Which values a term may hold.
#[derive(Clone, Copy)]
pub(super) enum Stock {
    /// What a role has at a byte of the text.
    Held(RoleId, usize),
    /// All that is declared by then.
    Declared,
    /// The same without fresh values and counters.
    Lasting,
    /// None, and no role either: an equation speaks of any terms.
    Nothing,
}

impl List<'_> {
    pub(super) fn terms(&mut self, stock: Stock) {
        let protocol = self.document.protocol();
        let typed_at = self.cursor.statement[0].span.start;
        let mut declared: Vec<_> = names::declared(protocol, Scope::File).collect();
        declared.retain(|(_, name)| name.span.end <= typed_at);
        let values = self.values(stock, typed_at);
        self.locals();
        match (self.cursor.call().map(|call| call.name), stock) {
            (_, Stock::Nothing) => {}
            (Some("sk"), Stock::Held(role, _)) if !has_foreign_key(protocol, role, &values) => {
                self.add(&protocol.roles[role.0].text, ItemKind::Class, None);
                return;
            }
            (Some("sk" | "sh"), _) => return self.roles(None),
            (Some("pk"), _) => return self.key_owners(&values),
            _ => {}
        }
        let symbols: HashMap<_, _> = declared
            .iter()
            .map(|&(symbol, name)| (&name.text, symbol))
            .collect();
        for value in &values {
            self.name(value, symbols.get(value).copied());
        }
        let is_rule = matches!(stock, Stock::Nothing);
        for &(symbol, name) in &declared {
            if matches!(symbol, Symbol::Constant(_)) && !values.contains(&name.text) {
                self.name(&name.text, Some(symbol));
            }
        }
        if !is_rule {
            self.roles(None);
        }
        for &(symbol, name) in &declared {
            if matches!(symbol, Symbol::Function(_) | Symbol::Template(_)) {
                self.name(&name.text, Some(symbol));
            }
        }
        for entry in manual::entries(Kind::Function) {
            let is_hidden = names::look_up(protocol, entry.word).is_some();
            if !(is_hidden || is_rule && ["sk", "sh"].contains(&entry.word)) {
                self.word(entry);
            }
        }
    }

    fn values(&self, stock: Stock, before: usize) -> Vec<String> {
        let protocol = self.document.protocol();
        let lasting = match stock {
            Stock::Held(role, at) => return self.document.model().available(role, at),
            Stock::Nothing => return Vec::new(),
            Stock::Declared => None,
            Stock::Lasting => Some(lasting_lets(protocol)),
        };
        let fits = |symbol| match (symbol, &lasting) {
            (Symbol::Fresh(id), Some(_)) => protocol.fresh[id.0].kind == ValueKind::Private,
            (Symbol::Let(id), Some(lasting)) => lasting[id.0],
            _ => matches!(symbol, Symbol::Fresh(_) | Symbol::Let(_)),
        };
        let declared = names::declared(protocol, Scope::File);
        let values = declared.filter(|&(symbol, name)| name.span.end <= before && fits(symbol));
        values.map(|(_, name)| name.text.clone()).collect()
    }

    /// What `pk` takes: a role, or a fresh or private value.
    fn key_owners(&mut self, values: &[String]) {
        self.roles(None);
        for (symbol, name) in names::declared(self.document.protocol(), Scope::File) {
            let Symbol::Fresh(id) = symbol else { continue };
            let is_at_hand =
                |value: &String| *value == name.text || *value == format!("pk({})", name.text);
            if self.document.protocol().fresh[id.0].kind != ValueKind::Counter
                && values.iter().any(is_at_hand)
            {
                self.name(&name.text, Some(symbol));
            }
        }
    }

    /// The parameters or variables that the statement has named so far.
    fn locals(&mut self) {
        let (cursor, protocol) = (self.cursor, self.document.protocol());
        let kind = |index: usize| cursor.statement.get(index).map(|token| token.kind);
        let is_rule = cursor.keyword() == "equation";
        if kind(2) != Some(TokenKind::OpenParen) || !(is_rule || cursor.keyword() == "let") {
            return;
        }
        let left =
            (3..).take_while(|&index| kind(index).is_some_and(|kind| kind != TokenKind::Equals));
        let mut seen = Vec::new();
        for index in left.filter(|&index| kind(index) == Some(TokenKind::Name)) {
            let word = cursor.text(index);
            let is_constant =
                || matches!(names::look_up(protocol, word), Some(Symbol::Constant(_)));
            let is_other =
                kind(index + 1) == Some(TokenKind::OpenParen) || is_rule && is_constant();
            if !is_other && !seen.contains(&word) {
                seen.push(word);
                let detail = if is_rule { "variable" } else { "parameter" };
                self.add(word, ItemKind::Variable, None).detail = Some(detail.into());
            }
        }
    }

    pub(super) fn name(&mut self, name: &str, symbol: Option<Symbol>) {
        let kind = match symbol {
            Some(Symbol::Fresh(_)) => ItemKind::Variable,
            Some(Symbol::Constant(_)) => ItemKind::Constant,
            Some(Symbol::Label(_)) => ItemKind::Reference,
            Some(Symbol::Function(_) | Symbol::Template(_)) => ItemKind::Function,
            _ => ItemKind::Value,
        };
        let snippet = (kind == ItemKind::Function).then(|| format!("{name}($1)"));
        let detail = symbol.map(|symbol| names::signature(&self.document.source, symbol));
        self.add(name, kind, snippet).detail = detail;
    }
}

/// Whether a role has been sent another's private key.
fn has_foreign_key(protocol: &Protocol, role: RoleId, values: &[String]) -> bool {
    let own = format!("sk({})", protocol.roles[role.0].text);
    values
        .iter()
        .any(|value| value.starts_with("sk(") && *value != own)
}

/// For each abbreviation, whether it is the same in all runs of the same agents.
fn lasting_lets(protocol: &Protocol) -> Vec<bool> {
    let mut lasting: Vec<bool> = Vec::new();
    for abbreviation in &protocol.lets {
        let lasts = |part: &Expr| match part.kind {
            ExprKind::Fresh(id) => protocol.fresh[id.0].kind == ValueKind::Private,
            ExprKind::Let(id) => lasting[id.0],
            _ => true,
        };
        lasting.push(abbreviation.value.subterms().all(lasts));
    }
    lasting
}
