//! Trees and diagnostics as text, to compare and to keep in snapshots.

use std::fmt::Write;

use dbp_syntax::{AnchorId, ClaimKind, Diagnostic, Expr, ExprKind, Fix, Protocol, RoleId, parse};

pub(crate) const HEAD: &str =
    "protocol T\nroles V, P\nfresh V: nv\nfresh P: np\nfunction prf/2\nV -> P: nv\n";

pub(crate) fn apply(text: &str, fix: &Fix) -> String {
    let mut text = text.to_owned();
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.span.range(), &edit.text);
    }
    text
}

/// The line of a diagnostic, counting from 0.
pub(crate) fn line_of(text: &str, diagnostic: &Diagnostic) -> usize {
    text[..diagnostic.span.start].matches('\n').count()
}

/// The tree of a text that must have no errors.
pub(crate) fn sound_tree(text: &str) -> String {
    let (protocol, diagnostics) = parse(text);
    assert_eq!(diagnostics, [], "{text:?}");
    tree(&protocol)
}

/// Everything in a protocol but its spans.
pub(crate) fn tree(protocol: &Protocol) -> String {
    let role = |id: RoleId| &protocol.roles[id.0].text;
    let party = |id, anchor: Option<AnchorId>| match anchor {
        Some(anchor) => format!("{}@{}", role(id), protocol.anchors[anchor.0].name.text),
        None => role(id).clone(),
    };
    let term = |expr| term(protocol, expr);
    let roles: Vec<_> = protocol.roles.iter().map(|role| &role.text).collect();
    let mut lines = vec![format!("{:?} {roles:?}", protocol.title.text)];
    for fresh in &protocol.fresh {
        let (keyword, owner) = (fresh.kind.keyword(), role(fresh.owner));
        lines.push(format!("{keyword} {owner} {}", fresh.name.text));
    }
    lines.extend(
        protocol
            .trusted
            .iter()
            .map(|&id| format!("trusted {}", role(id))),
    );
    lines.extend(protocol.keys_symmetric.then(|| "keys symmetric".into()));
    lines.extend(protocol.agents_any.then(|| "agents any".into()));
    lines.extend(
        protocol
            .constants
            .iter()
            .map(|name| format!("const {}", name.text)),
    );
    for one in &protocol.templates {
        let count = one.parameters.len();
        lines.push(format!(
            "template {} {count} {}",
            one.name.text,
            term(&one.value)
        ));
    }
    for one in &protocol.equations {
        let arguments = terms(protocol, &one.arguments);
        lines.push(format!(
            "equation {} [{arguments}] {}",
            one.name.text,
            term(&one.result)
        ));
    }
    for one in &protocol.knows {
        lines.push(format!("knows {} {}", role(one.role), term(&one.term)));
    }
    for function in &protocol.functions {
        lines.push(format!(
            "function {} {}",
            function.name.text, function.arity
        ));
    }
    for one in &protocol.lets {
        lines.push(format!("let {} {}", one.name.text, term(&one.value)));
    }
    for message in &protocol.messages {
        lines.push(format!(
            "{}{} to {} {}",
            message
                .label
                .as_ref()
                .map_or(String::new(), |label| format!("{}. ", label.text)),
            party(message.from, message.from_anchor),
            party(message.to, message.to_anchor),
            term(&message.body)
        ));
    }
    for leak in &protocol.leaks {
        lines.push(format!(
            "leak {} {} after {}",
            role(leak.role),
            term(&leak.term),
            leak.after
        ));
    }
    for timed in &protocol.timed {
        lines.push(format!(
            "timed {} to {}",
            timed.request.number(),
            timed.response.number()
        ));
        lines.extend(
            timed
                .minus
                .map(|(id, _)| format!("  minus {}", protocol.fresh[id.0].name.text)),
        );
    }
    for claim in &protocol.claims {
        let what = match &claim.kind {
            ClaimKind::Secret(secret) => format!("secret {}", term(secret)),
            ClaimKind::Agree { peer, on } => {
                format!("agree {} [{}]", role(*peer), terms(protocol, on))
            }
            other => unreachable!("no case for {other:?}"),
        };
        lines.push(format!("claim {} {what}", role(claim.role)));
        lines.extend(claim.injective.then(|| "  injective".into()));
        lines.extend(claim.after.map(|id| format!("  after {}", id.number())));
        lines.extend(
            claim
                .despite
                .iter()
                .map(|lost| format!("  despite {}", term(lost))),
        );
        lines.extend(claim.expected.map(|_| "  expected".into()));
    }
    lines.extend(
        protocol
            .expected
            .iter()
            .map(|(scenario, _)| format!("expected {scenario:?}")),
    );
    lines.push(format!(
        "{:?} {} {:?}",
        protocol.scenarios, protocol.runs, protocol.matching
    ));
    for scene in &protocol.scenes {
        let (title, is_expected) = (&scene.title.text, scene.expected.is_some());
        lines.push(format!(
            "scene {title:?} windows {:?} expected {is_expected}",
            scene.windows
        ));
        for antenna in &scene.antennas {
            lines.push(format!(
                "  {} {:?}",
                party(scene.verifier, antenna.anchor),
                antenna.position.metres
            ));
        }
        lines.push(format!(
            "  {} {:?} dishonest {}",
            role(scene.prover),
            scene.prover_at.metres,
            scene.is_dishonest
        ));
        lines.push(format!(
            "  claimed {:?} within {}",
            scene.claimed.metres, scene.radius_m
        ));
        lines.extend(
            scene
                .attackers
                .iter()
                .map(|at| format!("  attacker {:?}", at.metres)),
        );
    }
    let mut environment = protocol.environment.clone();
    lines.extend(
        environment
            .limit_ns
            .take()
            .map(|(ns, _)| format!("limit {ns} ns")),
    );
    if environment != Default::default() {
        lines.push(format!("{environment:?}"));
    }
    lines.join("\n")
}

pub(crate) fn term(protocol: &Protocol, expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Role(id) => format!("role:{}", protocol.roles[id.0].text),
        ExprKind::Fresh(id) => format!("fresh:{}", protocol.fresh[id.0].name.text),
        ExprKind::Let(id) => format!("let:{}", protocol.lets[id.0].name.text),
        ExprKind::Variable(at) => format!("${at}"),
        ExprKind::Text(text) => format!("{text:?}"),
        ExprKind::Number(digits) => digits.clone(),
        ExprKind::Zero => "zero".into(),
        ExprKind::Tuple(parts) => format!("(tuple {})", terms(protocol, parts)),
        ExprKind::Xor(parts) => format!("(xor {})", terms(protocol, parts)),
        ExprKind::Call(callee, parts) => {
            format!("({} {})", callee.name(protocol), terms(protocol, parts))
        }
        ExprKind::Error => "error".into(),
        other => unreachable!("no case for {other:?}"),
    }
}

fn terms(protocol: &Protocol, exprs: &[Expr]) -> String {
    let terms: Vec<_> = exprs.iter().map(|expr| term(protocol, expr)).collect();
    terms.join(" ")
}

/// Each diagnostic under its line, with the lines that each fix would write.
pub(crate) fn diagnostics(text: &str) -> String {
    let printable = |line: &str| {
        line.replace(
            |c: char| c.is_control() || ('\u{2028}'..='\u{202e}').contains(&c),
            "·",
        )
    };
    let mut out = String::new();
    for diagnostic in parse(text).1 {
        let span = diagnostic.span;
        let start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        let line = text[start..].lines().next().unwrap_or_default();
        let marked = text[span.range()].lines().next().unwrap_or_default();
        let indent = " ".repeat(text[start..span.start].chars().count());
        let carets = "^".repeat(marked.chars().count().max(1));
        let Diagnostic { code, message, .. } = &diagnostic;
        writeln!(
            out,
            "{}\n{indent}{carets} {code}: {message}",
            printable(line)
        )
        .unwrap();
        if let Some(help) = &diagnostic.help {
            writeln!(out, "  help: {help}").unwrap();
        }
        for fix in &diagnostic.fixes {
            let fixed = apply(text, fix);
            let is_new = |line: &&str| !text.lines().any(|old| old == *line);
            let new: Vec<_> = fixed.lines().filter(is_new).map(printable).collect();
            writeln!(out, "  fix: {} => {}", fix.title, new.join(" ⏎ ")).unwrap();
        }
    }
    out
}
