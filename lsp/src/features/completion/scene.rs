//! Anchors, and the lines of a scene.

use dbp_syntax::{RoleId, Symbol, TokenKind};
use gen_lsp_types::CompletionItemKind as ItemKind;

use super::List;
use crate::document::names::{self, Scope};
use crate::features::manual::Kind;

impl List<'_> {
    pub(super) fn anchors(&mut self, owner: Option<RoleId>) {
        let protocol = self.document.protocol();
        for (symbol, name) in names::declared(protocol, Scope::File) {
            if matches!(symbol, Symbol::Anchor(id) if Some(protocol.anchors[id.0].owner) == owner) {
                self.name(&name.text, Some(symbol));
            }
        }
    }

    /// Each way to write the ends of a message. In a window, a role with anchors names one.
    pub(super) fn heads(&self, from: RoleId, to: RoleId) -> Vec<(String, String)> {
        let protocol = self.document.protocol();
        let ends = |role: RoleId| {
            let name = &protocol.roles[role.0].text;
            let anchors = protocol
                .anchors
                .iter()
                .filter(|anchor| anchor.owner == role);
            let anchored: Vec<_> = anchors.map(|a| format!("{name}@{}", a.name.text)).collect();
            match self.cursor.block.is_some() && !anchored.is_empty() {
                true => anchored,
                false => vec![name.clone()],
            }
        };
        let pairs = |from: String| ends(to).into_iter().map(move |to| (from.clone(), to));
        ends(from).into_iter().flat_map(pairs).collect()
    }

    /// A line of a scene: who stands where.
    pub(super) fn placement(&mut self) {
        use TokenKind::{Number, Unit};
        let (cursor, protocol) = (self.cursor, self.document.protocol());
        let kinds: Vec<_> = cursor.statement.iter().map(|token| token.kind).collect();
        match (cursor.text(0), kinds.as_slice()) {
            (_, []) => {
                let anchors = protocol.anchors.iter();
                let has_anchors =
                    |&(index, _): &(usize, _)| anchors.clone().any(|a| a.owner.0 == index);
                let roles = protocol
                    .roles
                    .iter()
                    .enumerate()
                    .filter(|role| !has_anchors(role));
                let placed = anchors.clone().map(|anchor| &anchor.name);
                for name in placed.chain(roles.map(|(_, name)| name)) {
                    let snippet = format!("{} at ${{1:0}} m, ${{2:0}} m", name.text);
                    self.add(&name.text, ItemKind::Property, Some(snippet));
                }
                self.words(Kind::Placement);
            }
            (_, [.., Number]) => self.units("far"),
            ("dishonest", [_]) => self.roles(None),
            ("dishonest", [_, _]) | (_, [_]) => self.connectives(&["at"]),
            ("claimed", [.., Unit])
                if cursor.last_keyword().is_some_and(|(word, _)| word == "at") =>
            {
                self.connectives(&["within"]);
            }
            _ => {}
        }
    }
}
