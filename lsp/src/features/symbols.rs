//! The outline: declarations, messages within their `timed` blocks, and the other statements.
//!
//! It uses only the kinds of symbol that every client knows.

use dbp_syntax::{MessageId, Span, Symbol};
use gen_lsp_types::{
    BaseSymbolInformation, DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation,
    SymbolKind,
};

use crate::client::capabilities::Feature;
use crate::document::names::{self, Scope};
use crate::document::snapshot::Snapshot;

pub(crate) fn symbols(document: &Snapshot) -> DocumentSymbolResponse {
    let tree = outline(document);
    if document.client.has(Feature::SymbolTree) {
        return tree.into();
    }
    let mut flat = Vec::new();
    for parent in &tree {
        flat.push(flatten(document, parent, None));
        let children = parent.children.iter().flatten();
        flat.extend(children.map(|child| flatten(document, child, Some(parent))));
    }
    flat.into()
}

fn outline(document: &Snapshot) -> Vec<DocumentSymbol> {
    let (protocol, text) = (document.protocol(), document.text());
    let role = |id: dbp_syntax::RoleId| &protocol.roles[id.0].text;
    let message = |index: usize| {
        let message = &protocol.messages[index];
        let end = |id| match message.anchor_of(id) {
            Some(anchor) => format!("{}@{}", role(id), protocol.anchors[anchor.0].name.text),
            None => role(id).clone(),
        };
        let (from, to) = (end(message.from), end(message.to));
        let number = document.source.number(MessageId(index)).to_string();
        let label = message.label.as_ref().map_or(&number, |label| &label.text);
        let name = format!("{label}. {from} -> {to}");
        let body = text.excerpt(message.body.span);
        symbol(document, name, Some(body), SymbolKind::Method, message.span)
    };
    let mut all = Vec::new();
    for (declared, name) in names::declared(protocol, Scope::File) {
        let kind = match declared {
            Symbol::Role(_) => SymbolKind::Class,
            Symbol::Anchor(_) => SymbolKind::Property,
            Symbol::Fresh(_) => SymbolKind::Variable,
            Symbol::Let(_) | Symbol::Constant(_) => SymbolKind::Constant,
            Symbol::Function(_) | Symbol::Template(_) => SymbolKind::Function,
            // Each of its rules is listed below.
            Symbol::Equation(_) => continue,
            // These are not declared in the scope of the file.
            Symbol::Builtin(_)
            | Symbol::Parameter(..)
            | Symbol::Variable(..)
            | Symbol::Label(_) => continue,
            other => unreachable!("no case for {other:?}"),
        };
        let detail = names::signature(&document.source, declared);
        all.push(symbol(
            document,
            name.text.clone(),
            Some(detail),
            kind,
            name.span,
        ));
    }
    let mut untimed: Vec<_> = (0..protocol.messages.len()).collect();
    for round in &protocol.timed {
        let request = &protocol.messages[round.request.0];
        let detail = Some(format!("{} times {}", role(request.from), role(request.to)));
        let mut window = symbol(
            document,
            "timed".into(),
            detail,
            SymbolKind::Namespace,
            round.span,
        );
        if round.is_block {
            let inside = round.request.0..=round.response.0;
            untimed.retain(|index| !inside.contains(index));
            window.children = Some(inside.map(message).collect());
        } else {
            window.name = text.excerpt(round.span);
        }
        all.push(window);
    }
    all.extend(untimed.into_iter().map(message));
    let leaks = protocol
        .leaks
        .iter()
        .map(|leak| (leak.span, SymbolKind::Field));
    let claims = protocol
        .claims
        .iter()
        .map(|claim| (claim.span, SymbolKind::Boolean));
    let knows = protocol
        .knows
        .iter()
        .map(|knows| (knows.span, SymbolKind::Property));
    let equations = protocol
        .equations
        .iter()
        .map(|rule| (rule.span, SymbolKind::Function));
    let mut statements: Vec<_> = leaks.chain(claims).chain(knows).chain(equations).collect();
    statements.dedup();
    for (span, kind) in statements {
        all.push(symbol(document, text.excerpt(span), None, kind, span));
    }
    for scene in &protocol.scenes {
        let name = format!("scene {}", text.excerpt(scene.title.span));
        all.push(symbol(document, name, None, SymbolKind::Module, scene.span));
    }
    all.sort_by_key(|symbol| symbol.range.start);
    all
}

#[expect(deprecated, reason = "the struct cannot be built without that field")]
fn symbol(
    document: &Snapshot,
    name: String,
    detail: Option<String>,
    kind: SymbolKind,
    span: Span,
) -> DocumentSymbol {
    DocumentSymbol {
        name,
        detail,
        kind,
        tags: None,
        deprecated: None,
        range: document.range(span),
        selection_range: document.range(span),
        children: None,
    }
}

#[expect(deprecated, reason = "the struct cannot be built without that field")]
fn flatten(
    document: &Snapshot,
    symbol: &DocumentSymbol,
    parent: Option<&DocumentSymbol>,
) -> SymbolInformation {
    let container = parent.map(|parent| parent.name.clone());
    SymbolInformation {
        base_symbol_information: BaseSymbolInformation::new(
            symbol.name.clone(),
            symbol.kind,
            None,
            container,
        ),
        deprecated: None,
        location: Location::new(document.uri.clone(), symbol.range),
    }
}
