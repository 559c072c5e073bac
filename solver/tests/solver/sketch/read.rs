//! From the text of a file to a sketch.

use dbp_syntax::{Callee, ClaimKind, Expr, ExprKind, Matching, MessageId, Protocol, RoleId};

use super::{Claim, Line, Scene, Sketch, Value, Window};
use crate::ground::Rule;
use crate::ground::term::{T, atom, call, public_key, tuple, xor};

impl Sketch {
    pub(crate) fn parse(text: &str) -> Self {
        let (protocol, _) = &dbp_syntax::parse(text);
        let role = |id: RoleId| atom(&protocol.roles[id.0].text);
        let term = |expr: &Expr| lower(protocol, expr);
        let terms = |exprs: &[Expr]| exprs.iter().map(term).collect();
        let line = |id: MessageId| id.0 + protocol.leaks.iter().filter(|l| l.after <= id.0).count();
        let mut lines: Vec<Line> = (protocol.messages.iter())
            .map(|m| Line {
                anchor: m
                    .from_anchor
                    .or(m.to_anchor)
                    .map(|id| atom(&protocol.anchors[id.0].name.text)),
                ..Line::new(&role(m.from), Some(&role(m.to)), term(&m.body))
            })
            .collect();
        for leak in protocol.leaks.iter().rev() {
            lines.insert(
                leak.after,
                Line::new(&role(leak.role), None, term(&leak.term)),
            );
        }
        let claims = protocol.claims.iter().map(|claim| {
            let (peer, claimed) = match &claim.kind {
                ClaimKind::Secret(secret) => (None, std::slice::from_ref(secret)),
                ClaimKind::Agree { peer, on } => (Some(role(*peer)), on.as_slice()),
                other => unreachable!("no case for {other:?}"),
            };
            Claim {
                role: role(claim.role),
                peer,
                terms: terms(claimed),
                injective: claim.injective,
                after: claim.after.map(line),
                despite: terms(&claim.despite),
            }
        });
        let values = protocol.fresh.iter().map(|value| Value {
            name: atom(&value.name.text),
            owner: role(value.owner),
            kind: value.kind,
        });
        let rules = protocol.equations.iter().map(|equation| Rule {
            name: equation.name.text.clone(),
            arguments: terms(&equation.arguments),
            result: term(&equation.result),
        });
        let windows = protocol.timed.iter().map(|timed| Window {
            request: line(timed.request),
            response: line(timed.response),
            minus: timed
                .minus
                .map(|(id, _)| atom(&protocol.fresh[id.0].name.text)),
        });
        Self {
            roles: protocol.roles.iter().map(|name| atom(&name.text)).collect(),
            trusted: protocol.trusted.iter().copied().map(role).collect(),
            values: values.collect(),
            constants: protocol
                .constants
                .iter()
                .map(|name| quoted(&name.text))
                .collect(),
            arities: protocol
                .functions
                .iter()
                .map(|f| (f.name.text.clone(), f.arity))
                .collect(),
            rules: rules.collect(),
            knows: protocol
                .knows
                .iter()
                .map(|k| (role(k.role), term(&k.term)))
                .collect(),
            lines,
            windows: windows.collect(),
            claims: claims.collect(),
            anchors: protocol
                .anchors
                .iter()
                .map(|a| (atom(&a.name.text), role(a.owner)))
                .collect(),
            scenes: protocol
                .scenes
                .iter()
                .map(|scene| Scene::read(protocol, scene))
                .collect(),
            typed: protocol.matching == Matching::Typed,
            symmetric: protocol.keys_symmetric,
            any: protocol.agents_any,
        }
    }
}

fn quoted(text: &str) -> T {
    atom(&format!("\"{text}\""))
}

fn lower(protocol: &Protocol, expr: &Expr) -> T {
    let all = |exprs: &[Expr]| exprs.iter().map(|e| lower(protocol, e)).collect::<Vec<_>>();
    match &expr.kind {
        ExprKind::Role(id) => atom(&protocol.roles[id.0].text),
        ExprKind::Fresh(id) => atom(&protocol.fresh[id.0].name.text),
        ExprKind::Let(id) => lower(protocol, &protocol.lets[id.0].value),
        ExprKind::Variable(index) => atom(&format!("?{index}")),
        ExprKind::Text(text) => quoted(text),
        ExprKind::Number(digits) => atom(digits),
        ExprKind::Zero => xor([]),
        ExprKind::Tuple(fields) => tuple(all(fields)),
        ExprKind::Xor(operands) => xor(all(operands)),
        ExprKind::Call(callee, arguments) => {
            let arguments = all(arguments);
            let is_role = |term: &T| protocol.roles.iter().any(|role| term.is(&role.text));
            match callee {
                Callee::Pk if is_role(&arguments[0]) => public_key(&arguments[0]),
                _ => call(callee.name(protocol), arguments),
            }
        }
        ExprKind::Error => panic!("the file has an error"),
        other => unreachable!("no case for {other:?}"),
    }
}
