//! What must hold of the results for any text at all.

use dbp_syntax::{
    Callee, ClaimKind, Diagnostic, Expr, ExprKind, MAX_MESSAGES, MAX_ROLES, MAX_RUNS, Protocol,
    Span, Symbol, TokenKind, ValueKind, format, format_sound_lines, parse, tokens,
};

use crate::show::tree;

pub(crate) fn check(text: &str) {
    let (protocol, diagnostics) = parse(text);
    check_tree(text, &protocol, diagnostics.is_empty());
    check_occurrences(text, &protocol);
    assert!(diagnostics.is_sorted_by_key(|diagnostic| diagnostic.span.start));
    for diagnostic in &diagnostics {
        check_diagnostic(text, diagnostic);
    }
    check_tokens(text);
    check_format(text, &protocol, &diagnostics);
}

fn check_span(text: &str, span: Span) {
    assert!(text.get(span.range()).is_some(), "{span:?} in {text:?}");
}

fn check_in_order(text: &str, spans: impl Iterator<Item = Span>) {
    let mut end = 0;
    for span in spans {
        check_span(text, span);
        assert!(end <= span.start, "overlap at {span:?} in {text:?}");
        end = span.end;
    }
}

fn check_printable(text: &str) {
    let is_unsafe = |c: char| c.is_control() || ('\u{2028}'..='\u{202e}').contains(&c);
    assert!(!text.contains(is_unsafe), "{text:?}");
}

fn check_diagnostic(text: &str, diagnostic: &Diagnostic) {
    check_span(text, diagnostic.span);
    check_printable(&diagnostic.message);
    check_printable(diagnostic.help.as_deref().unwrap_or_default());
    for fix in &diagnostic.fixes {
        check_printable(&fix.title);
        check_in_order(text, fix.edits.iter().map(|edit| edit.span));
    }
}

fn check_tree(text: &str, protocol: &Protocol, is_sound: bool) {
    // Showing the tree follows every index in it.
    tree(protocol);
    check_printable(&protocol.title.text);
    assert!(protocol.roles.len() <= MAX_ROLES && protocol.messages.len() <= MAX_MESSAGES);
    assert!((1..=MAX_RUNS).contains(&protocol.runs));
    assert!(protocol.scenarios.is_sorted_by(|a, b| a < b));
    assert!(
        0.0 < protocol.environment.near_m
            && protocol.environment.near_m < protocol.environment.far_m
    );
    assert!(protocol.functions.iter().all(|function| function.arity > 0));
    assert!(!is_sound || (protocol.roles.len() > 1 && !protocol.messages.is_empty()));
    let check = |expr, lets| check_expr(text, protocol, expr, lets, is_sound);
    for (earlier, one) in protocol.lets.iter().enumerate() {
        check(&one.value, earlier);
    }
    let lets = protocol.lets.len();
    check_in_order(text, protocol.messages.iter().map(|message| message.span));
    for message in &protocol.messages {
        assert_ne!(message.from, message.to);
        check(&message.body, lets);
    }
    for leak in &protocol.leaks {
        assert!(leak.after <= protocol.messages.len());
        check(&leak.term, lets);
    }
    let blocks = protocol.timed.iter().filter(|timed| timed.is_block);
    check_in_order(text, blocks.map(|timed| timed.span));
    assert!(
        protocol
            .timed
            .is_sorted_by(|a, b| (a.request, a.response) < (b.request, b.response))
    );
    assert!(protocol.trusted.is_sorted_by(|a, b| a < b));
    for timed in &protocol.timed {
        let [request, response] =
            [timed.request, timed.response].map(|id| &protocol.messages[id.0]);
        assert!(timed.request < timed.response);
        assert_eq!((request.from, request.to), (response.to, response.from));
        if let Some((id, _)) = timed.minus {
            let delay = &protocol.fresh[id.0];
            assert_eq!((delay.owner, delay.kind), (request.to, ValueKind::Fresh));
        }
    }
    for scene in &protocol.scenes {
        assert!(!scene.windows.is_empty() && scene.attackers.len() <= dbp_syntax::MAX_ATTACKERS);
        assert!(scene.prover_at.distance_m(&scene.claimed) > scene.radius_m);
        for id in scene
            .windows
            .iter()
            .flat_map(|&window| protocol.timed[window].messages())
        {
            assert!(
                !is_sound || scene.antenna(&protocol.messages[id.0]).is_some(),
                "{text:?}"
            );
        }
    }
    let despite = protocol.claims.iter().flat_map(|claim| &claim.despite);
    for lasting in protocol
        .knows
        .iter()
        .map(|knows| &knows.term)
        .chain(despite)
    {
        check(lasting, lets);
        assert!(is_lasting(protocol, lasting), "{text:?}");
    }
    for equation in &protocol.equations {
        for part in equation
            .arguments
            .iter()
            .chain([&equation.result])
            .flat_map(Expr::subterms)
        {
            assert!(
                match part.kind {
                    ExprKind::Variable(at) => at < equation.variables.len(),
                    ExprKind::Error => !is_sound,
                    ExprKind::Role(_)
                    | ExprKind::Fresh(_)
                    | ExprKind::Let(_)
                    | ExprKind::Xor(_)
                    | ExprKind::Call(Callee::Sk | Callee::Sh, _) => false,
                    _ => true,
                },
                "{text:?}"
            );
        }
    }
    for claim in &protocol.claims {
        if let Some(id) = claim.after {
            let message = &protocol.messages[id.0];
            assert!([message.from, message.to].contains(&claim.role));
        }
        match &claim.kind {
            ClaimKind::Secret(secret) => check(secret, lets),
            ClaimKind::Agree { peer, on } => {
                assert_ne!(*peer, claim.role);
                on.iter().for_each(|term| check(term, lets));
            }
            other => unreachable!("no case for {other:?}"),
        }
    }
}

fn is_lasting(protocol: &Protocol, expr: &Expr) -> bool {
    expr.subterms().all(|part| match part.kind {
        ExprKind::Fresh(id) => protocol.fresh[id.0].kind == ValueKind::Private,
        ExprKind::Let(id) => is_lasting(protocol, &protocol.lets[id.0].value),
        _ => true,
    })
}

fn check_expr(text: &str, protocol: &Protocol, expr: &Expr, lets: usize, is_sound: bool) {
    check_span(text, expr.span);
    let parts = match &expr.kind {
        ExprKind::Let(id) => return assert!(id.0 < lets),
        ExprKind::Text(content) => return check_printable(content),
        ExprKind::Number(digits) => {
            return assert!(!digits.starts_with('0') && digits.bytes().all(|b| b.is_ascii_digit()));
        }
        ExprKind::Error => return assert!(!is_sound, "{text:?}"),
        ExprKind::Role(_) | ExprKind::Fresh(_) | ExprKind::Zero => return,
        ExprKind::Variable(_) => panic!("a variable outside its statement in {text:?}"),
        ExprKind::Tuple(parts) | ExprKind::Xor(parts) => {
            assert!(parts.len() > 1);
            parts
        }
        ExprKind::Call(callee, arguments) => {
            check_call(protocol, *callee, arguments);
            arguments
        }
        other => unreachable!("no case for {other:?}"),
    };
    for part in parts {
        assert!(expr.span.start <= part.span.start && part.span.end <= expr.span.end);
        check_expr(text, protocol, part, lets, is_sound);
    }
}

fn check_call(protocol: &Protocol, callee: Callee, arguments: &[Expr]) {
    let expand = |mut expr| {
        while let &Expr {
            kind: ExprKind::Let(id),
            ..
        } = expr
        {
            expr = &protocol.lets[id.0].value;
        }
        &expr.kind
    };
    let heads: Vec<&ExprKind> = arguments.iter().map(expand).collect();
    assert!(match (callee, &heads[..]) {
        (Callee::Pk | Callee::Sk, [ExprKind::Role(_)])
        | (Callee::Sh, [ExprKind::Role(_), ExprKind::Role(_)])
        | (Callee::Aenc, [_, ExprKind::Call(Callee::Pk, _)])
        | (Callee::Sign, [_, ExprKind::Call(Callee::Sk, _)])
        | (Callee::Senc | Callee::Exp, [_, _])
        | (Callee::Hash, [_, ..])
        | (Callee::Mac, [_, _, ..]) => true,
        (Callee::Pk, [ExprKind::Fresh(id)]) | (Callee::Sign, [_, ExprKind::Fresh(id)]) => {
            protocol.fresh[id.0].kind != ValueKind::Counter
        }
        (Callee::Declared(id), _) => protocol.functions[id.0].arity == heads.len(),
        _ => false,
    });
}

fn check_occurrences(text: &str, protocol: &Protocol) {
    check_in_order(
        text,
        protocol
            .occurrences
            .iter()
            .map(|occurrence| occurrence.span),
    );
    let mut declarations = 0;
    for occurrence in &protocol.occurrences {
        if let Symbol::Builtin(_) = occurrence.symbol {
            continue;
        }
        let name = occurrence.symbol.declaration(protocol).unwrap();
        assert_eq!(occurrence.is_declaration, occurrence.span == name.span);
        declarations += usize::from(occurrence.is_declaration);
    }
    let mut names: Vec<_> = protocol
        .equations
        .iter()
        .map(|one| &one.name.text)
        .collect();
    names.sort();
    names.dedup();
    let declared = protocol.roles.len()
        + protocol.fresh.len()
        + protocol.functions.iter().filter(|one| !one.is_cut).count()
        + protocol.lets.len()
        + protocol.anchors.len()
        + protocol.constants.len()
        + protocol
            .templates
            .iter()
            .map(|one| 1 + one.parameters.len())
            .sum::<usize>()
        + protocol
            .equations
            .iter()
            .map(|one| one.variables.len())
            .sum::<usize>()
        + names.len()
        + protocol.messages.iter().flat_map(|one| &one.label).count();
    assert_eq!(declarations, declared);
}

fn check_tokens(text: &str) {
    let tokens = tokens(text);
    check_in_order(text, tokens.iter().map(|token| token.span));
    let covered = tokens.iter().map(|token| &text[token.span.range()]);
    let visible = |text: &str| text.bytes().filter(u8::is_ascii_graphic).count();
    assert_eq!(covered.map(visible).sum::<usize>(), visible(text));
}

fn comments(text: &str) -> Vec<&str> {
    let comments = tokens(text)
        .into_iter()
        .filter(|token| token.kind == TokenKind::Comment);
    comments
        .map(|token| text[token.span.range()].trim_end())
        .collect()
}

fn check_format(text: &str, protocol: &Protocol, diagnostics: &[Diagnostic]) {
    let formatted = format_sound_lines(text);
    match format(text) {
        Ok(whole) => {
            assert_eq!(whole, formatted);
            assert_eq!(format(&whole).as_ref(), Ok(&whole), "{text:?}");
        }
        Err(errors) => assert!(!errors.is_empty() && !diagnostics.is_empty()),
    }
    let (after, errors_after) = parse(&formatted);
    let codes = |all: &[Diagnostic]| all.iter().map(|one| one.code).collect::<Vec<_>>();
    assert_eq!(
        tree(&after),
        tree(protocol),
        "{text:?} became {formatted:?}"
    );
    assert_eq!(
        codes(&errors_after),
        codes(diagnostics),
        "{text:?} became {formatted:?}"
    );
    assert_eq!(
        comments(&formatted),
        comments(text),
        "{text:?} became {formatted:?}"
    );
    assert_eq!(format_sound_lines(&formatted), formatted, "{text:?}");
}
