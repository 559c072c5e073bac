//! Terms of the tree, as text.

use dbp_syntax::{Expr, ExprKind, Protocol};

/// A term of a message, a claim or a `knows`, as the formatter would write it.
pub(crate) fn spell(protocol: &Protocol, expr: &Expr) -> String {
    let joined = |items: &[Expr], joint: &str| {
        let items: Vec<_> = items.iter().map(|item| spell(protocol, item)).collect();
        items.join(joint)
    };
    match &expr.kind {
        ExprKind::Role(id) => protocol.roles[id.0].text.clone(),
        ExprKind::Fresh(id) => protocol.fresh[id.0].name.text.clone(),
        ExprKind::Let(id) => protocol.lets[id.0].name.text.clone(),
        ExprKind::Text(text) if protocol.constants.iter().any(|c| c.text == *text) => text.clone(),
        ExprKind::Text(text) => format!("\"{text}\""),
        ExprKind::Number(digits) => digits.clone(),
        ExprKind::Zero => "0".to_owned(),
        ExprKind::Tuple(items) => format!("({})", joined(items, ", ")),
        ExprKind::Xor(items) => joined(items, " ^ "),
        ExprKind::Call(callee, items) => {
            format!("{}({})", callee.name(protocol), joined(items, ", "))
        }
        ExprKind::Error | ExprKind::Variable(_) => "?".to_owned(),
        other => unreachable!("no case for {other:?}"),
    }
}
