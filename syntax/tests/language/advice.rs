//! A fix keeps the meaning that the spelling has in the tool that it comes from.

use dbp_syntax::{Diagnostic, parse, powers_as_sums};

use crate::invariants;
use crate::show::{apply, diagnostics, sound_tree};

const HEAD: &str = "protocol T\nroles A, B\nfresh A: m, x, k\nfresh B: y\nfunction f/1\n";

/// The text after taking the first fix on offer, for as long as there is one.
fn mended(text: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..8 {
        invariants::check(&text);
        match parse(&text).1.iter().find_map(|error| error.fixes.first()) {
            Some(fix) => text = apply(&text, fix),
            None => break,
        }
    }
    text
}

fn means(theirs: &str, ours: &str) {
    let text = mended(&format!("{HEAD}{theirs}\n"));
    assert_eq!(diagnostics(&text), "", "{theirs}");
    assert_eq!(
        sound_tree(&text),
        sound_tree(&format!("{HEAD}{ours}\n")),
        "{theirs} became\n{text}"
    );
}

fn terms_mean(cases: &[(&str, &str)]) {
    for (theirs, ours) in cases {
        means(&format!("A -> B: {theirs}"), &format!("A -> B: {ours}"));
    }
}

#[test]
fn scyther() {
    terms_mean(&[
        ("{m}k", "senc(m, k)"),
        ("{m, A}pk(B)", "aenc((m, A), pk(B))"),
        ("{m}k(A, B)", "senc(m, sh(A, B))"),
        ("{m}sk(A)", "m, sign(m, sk(A))"),
        (
            "{{m, B}sk(A)}pk(B)",
            "aenc(((m, B), sign((m, B), sk(A))), pk(B))",
        ),
        (
            "{{m}pk(B)}sk(A)",
            "aenc(m, pk(B)), sign(aenc(m, pk(B)), sk(A))",
        ),
        ("{m, A}f, {m}h", "f((m, A)), h(m)"),
    ]);
    let keys = "let mine = sk(A)\nlet yours = pk(B)\nA -> B: ";
    means(
        &format!("{keys}{{m}}mine, {{m}}yours"),
        &format!("{keys}(m, sign(m, mine)), aenc(m, yours)"),
    );
}

#[test]
fn anb() {
    terms_mean(&[
        ("{m}inv(pk(A))", "m, sign(m, sk(A))"),
        ("{m}inv(pk(x))", "m, sign(m, x)"),
        ("h(inv(pk(A)))", "h(sk(A))"),
        ("{|m|}sk(A, B)", "senc(m, sh(A, B))"),
        ("{|m|}pk(B)", "senc(m, pk(B))"),
    ]);
}

#[test]
fn tamarin() {
    terms_mean(&[
        ("senc{m, A}k", "senc((m, A), k)"),
        ("senc{m}pk(B)", "senc(m, pk(B))"),
        ("aenc{m}pk(sk(B))", "aenc(m, pk(B))"),
        ("sign{m}sk(A)", "sign(m, sk(A))"),
        ("revealSign(m, sk(A))", "m, sign(m, sk(A))"),
        ("<'1', ~m> XOR zero", "(\"1\", m) ^ 0"),
        (
            "'g'^x, h('g'^x^y), 'g'",
            "exp(\"g\", x), h(exp(exp(\"g\", x), y)), \"g\"",
        ),
        ("'c' XOR m", "\"c\" ^ m"),
    ]);
}

#[test]
fn verifpal() {
    terms_mean(&[
        ("ENC(k, m)", "senc(m, k)"),
        ("ENC(k, sh(A, B))", "senc(sh(A, B), k)"),
        ("ENC(k, pk(x))", "senc(pk(x), k)"),
        ("PKE_ENC(pk(B), pk(x))", "aenc(pk(x), pk(B))"),
        ("SIGN(x, m)", "sign(m, x)"),
        ("SIGN(sk(A), HASH(m, A))", "sign(h(m, A), sk(A))"),
        ("AEAD_ENC(k, m, A)", "senc((m, h(A)), k)"),
        ("MAC(k, CONCAT(m, A))", "mac(k, (m, A))"),
    ]);
}

#[test]
fn where_no_tool_fixes_the_order_the_key_does() {
    terms_mean(&[
        ("enc(m, k)", "senc(m, k)"),
        ("Enc(sh(A, B), m)", "senc(m, sh(A, B))"),
        ("encrypt(pk(B), m, A)", "aenc((m, A), pk(B))"),
        ("sig(sk(A), m)", "sign(m, sk(A))"),
        ("aenc(pk(B), m)", "aenc(m, pk(B))"),
        ("senc(sh(A, B), m, A)", "senc((m, A), sh(A, B))"),
        ("senc(m, A, k)", "senc((m, A), k)"),
    ]);
}

#[test]
fn nothing_that_can_be_undone_is_offered_as_a_one_way_function() {
    for term in [
        "enc(m)",
        "ENC(k, m)",
        "inv(m)",
        "k(m)",
        "pair(m, k)",
        "xor(m, k)",
        "dec(m, k)",
        "m + k",
        "m - 100",
    ] {
        let text = mended(&format!("{HEAD}A -> B: {term}\n"));
        assert_eq!(parse(&text).0.functions.len(), 1, "{text}");
    }
}

#[test]
fn a_step_can_be_undone() {
    let after_roles = |lines: &str, message: &str| {
        HEAD.replace("B\nfresh A", &format!("B\n{lines}fresh A")) + message
    };
    let succ = "function succ/1\nequation unsucc(succ(n)) = n\n";
    let pred = "function pred/1\nequation unpred(pred(n)) = n\n";
    for (theirs, lines, ours) in [
        (
            "h(m + 1), 1+x, m + 2",
            succ.to_owned(),
            "h(succ(m)), succ(x), succ(succ(m))",
        ),
        ("m - 1", pred.to_owned(), "pred(m)"),
        ("m+1, m−1", format!("{pred}{succ}"), "succ(m), pred(m)"),
        ("succ(m)", succ.to_owned(), "succ(m)"),
    ] {
        let expected = after_roles(&lines, &format!("A -> B: {ours}\n"));
        assert_eq!(mended(&format!("{HEAD}A -> B: {theirs}\n")), expected);
    }
    let one_way = mended(&format!(
        "{HEAD}function succ/1\nconst n\nA -> B: m + 1, x + 1\n"
    ));
    assert!(
        one_way.contains("equation unsucc'(succ'(n')) = n'\n"),
        "{one_way}"
    );
    assert!(
        one_way.ends_with("A -> B: succ'(m), succ'(x)\n"),
        "{one_way}"
    );
}

const EXCHANGE: &str = "let gx = BASE^x\nA -> B: gx\nB -> A: BASE ^ y, m ^ h(gx^y), (BASE^x)^y\n";
const POWERS: &str = "let gx = exp(BASE, x)\nA -> B: gx\nB -> A: exp(BASE, y), m ^ h(exp(gx, y)), exp(exp(BASE, x), y)\n";

#[test]
fn an_unknown_generator_leads_to_exp_everywhere() {
    let text = HEAD.to_owned() + &EXCHANGE.replace("BASE", "g");
    assert_eq!(parse(&text).1.len(), 1);
    means(
        &EXCHANGE.replace("BASE", "g"),
        &format!("const g\n{}", POWERS.replace("BASE", "g")),
    );
}

#[test]
fn a_power_inside_another_habit_is_not_left_a_sum() {
    let text = mended(&format!("{HEAD}A -> B: ENC(G^x^k, m)\n"));
    assert!(
        text.ends_with("A -> B: senc(m, exp(exp(G, x), k))\n"),
        "{text}"
    );
}

fn warnings(text: &str) -> Vec<Diagnostic> {
    let (protocol, errors) = parse(text);
    assert_eq!(errors, []);
    powers_as_sums(text, &protocol)
}

#[test]
fn a_power_that_is_a_sum_is_one_warning() {
    for (line, base) in [
        ("const g", "g"),
        ("let g = \"base\"", "g"),
        ("", "\"G\""),
        ("const alpha", "alpha"),
        ("", "2"),
    ] {
        let file = |body: &str| format!("{HEAD}{line}\n{}", body.replace("BASE", base));
        let [warning] = &warnings(&file(EXCHANGE))[..] else {
            panic!("{base}");
        };
        assert_eq!(warning.code, "power-as-xor");
        let fixed = apply(&file(EXCHANGE), &warning.fixes[0]);
        assert_eq!(sound_tree(&fixed), sound_tree(&file(POWERS)));
    }
    for line in [
        "const g\nA -> B: g ^ x",
        "const b\nA -> B: exp(b, x), b ^ m",
        "const g\nlet share(e) = g ^ e\nA -> B: share(x)",
    ] {
        assert_eq!(warnings(&format!("{HEAD}{line}")).len(), 1, "{line}");
    }
}

#[test]
fn a_real_sum_with_a_constant_is_quiet() {
    for line in [
        "A -> B: h(\"opad\" ^ k, h(\"ipad\" ^ k, m))",
        "const pad\nA -> B: pad ^ x\nB -> A: pad ^ y",
        "A -> B: 1 ^ m, 0x36 ^ k",
        "const g\nA -> B: x ^ g, g ⊕ m, exp(g, x) ^ m",
        "fresh A: g\nA -> B: g ^ m",
    ] {
        assert_eq!(warnings(&format!("{HEAD}{line}")), [], "{line}");
    }
}

#[test]
fn a_keyword_of_another_tool_does_not_weaken_the_claim() {
    let message = "A -> B: m\n";
    means(
        &format!("{message}claim B: agreement A on m"),
        &format!("{message}claim B: injective agree A on m"),
    );
    means(
        &format!("{message}claim B: niagree A on m"),
        &format!("{message}claim B: agree A on m"),
    );
    for line in [
        "claim B: niagree A",
        "sessions 2",
        "A -> B: m#1, x",
        "A -> B: f(m) % v, x",
        "A -> B: m % 2",
        "A -> B: h(m ^ x mod k)",
    ] {
        let errors = parse(&format!("{HEAD}{message}{line}")).1;
        assert!(
            errors[0].fixes.is_empty() && errors[0].help.is_some(),
            "{line}"
        );
    }
}
