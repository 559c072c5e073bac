//! What a role makes of each of its steps.

use dbp_solver::Node;
use dbp_syntax::MessageId;

use crate::words::prose::{Prose, code, list, prose, terms};

/// What a role learns, checks, checks or unmasks later and cannot read at a node: one phrase for each
/// that applies, such as "learns `nv`". The role is their subject.
pub fn describe_node(node: &Node) -> Vec<Prose> {
    let dated = |parts: &[(String, MessageId)], joint: &str| {
        let parts = parts.iter();
        list(parts.map(|(part, id)| prose![code(part), format!("{joint} message {}", id.number())]))
    };
    let phrases = [
        ("learns ", terms(&node.learns)),
        ("checks ", terms(&node.checks)),
        ("now checks ", dated(&node.checks_earlier, " from")),
        ("now unmasks ", dated(&node.unmasks_earlier, " from")),
        ("checks later: ", dated(&node.checks_later, " at")),
        ("unmasks later: ", dated(&node.unmasks_later, " at")),
        ("cannot read ", terms(&node.unreadable)),
    ];
    let said = phrases
        .into_iter()
        .filter(|(_, parts)| *parts != Prose::default());
    said.map(|(verb, parts)| prose![verb, parts]).collect()
}
