//! The wording, place and fixes of every error.

use dbp_syntax::parse;

use crate::invariants;
use crate::show::{HEAD, apply, diagnostics};

/// Each case has one fault, so it must get one error, and the first fix must clear that.
pub(crate) fn files(cases: impl IntoIterator<Item = String>) -> String {
    let report = |text: String| {
        invariants::check(&text);
        let errors = parse(&text).1;
        let shown = diagnostics(&text);
        assert_eq!(errors.len(), 1, "{shown}");
        if let Some(fix) = errors[0].fixes.first() {
            assert_eq!(
                diagnostics(&apply(&text, fix)),
                "",
                "after the fix for\n{shown}"
            );
        }
        shown
    };
    cases.into_iter().map(report).collect::<Vec<_>>().join("\n")
}

fn lines(cases: &[&str]) -> String {
    files(cases.iter().map(|case| format!("{HEAD}{case}\n")))
}

#[test]
fn broken_statements() {
    snapshot!(lines(&[
        "P -> V np",
        "P -> V:",
        "P ->",
        "P -> : np",
        "P V: np",
        "P - V: np",
        "P > V: np",
        "P -> V, P: np",
        "-> V: np",
        "P sends np",
        "nonsense",
        "P -> V: np P -> V: nv",
        "P -> V: np\n  , nv",
        "roles A B",
        "roles",
        "fresh P m\nP -> V: m",
        "fresh m\nP -> V: m",
        "fresh P: a b\nP -> V: a, b",
        "function f\nP -> V: f(np, nv)",
        "function f(a, b)\nP -> V: f(np, nv)",
        "let x np\nP -> V: x",
        "let x := np\nP -> V: x",
        "let = np",
        "x = h(np)\nP -> V: x",
        "x = 5\nP -> V: x",
        "leak np",
        "check",
        "check mafia distance",
        "claim V: np",
        "claim V secret np",
        "claim V: secret",
        "claim V: agree P nv",
        "claim V: agree P on",
        "claim V: agree with P",
        "runs",
        "runs four",
        "runs = 4",
        "runs 4 5",
        "matching",
    ]));
}

#[test]
fn broken_terms() {
    snapshot!(lines(&[
        "P -> V: h(np, h(nv",
        "P -> V: h(np,",
        "P -> V: h(np))",
        "P -> V: np nv",
        "P -> V: h(np nv)",
        "P -> V: np,",
        "P -> V: np ^",
        "P -> V: np,, nv",
        "P -> V: h(np,)",
        "P -> V: ()",
        "P -> V: -1",
        "P -> V: 0x1g",
        "P -> V: 1.5",
        "P -> V: np + nv",
        "P -> V: np + 1",
        "P -> V: np * nv",
        "P -> V: g^np",
        "P -> V: 'g'^np",
        "P -> V: ~np",
        "P -> V: np.nv",
        "P -> V: np，nv",
        "P -> V: 🙂",
        "P -> V: \u{fffd}",
        "P -> V: \"open",
        "P -> V: h(\"open, np)",
        "P -> V: 'open",
        "P -> V: np /* open\nand more prose\nV -> P: nv",
        "P -> V: \"a\u{1b}[31mb\"",
        "P -> V: \"a\tb\"",
        "P -> V: \"a\u{202e}b\"",
        "P -> V: np\u{7}",
        "P -> V: np // one\u{2028}V -> P: nv",
    ]));
}

#[test]
fn habits_of_other_tools() {
    snapshot!(lines(&[
        "P -> V: {np}nv",
        "P -> V: {np, P}pk(V)",
        "P -> V: {np}_sk(P)",
        "P -> V: {np}_{sh(V, P)}",
        "P -> V: {|np, nv|}sh(V, P)",
        "P -> V: senc{np}nv",
        "P -> V: aenc{np, nv}pk(V)",
        "P -> V: h(sign{np}sk(P))",
        "P -> V: enc(np, pk(V))",
        "P -> V: 'a\"b'",
        "P -> V: {np}",
        "P -> V: <np, nv>",
        "P -> V: h(⟨np, nv⟩)",
        "P -> V: [np, nv]",
        "P -> V: <np, nv",
        "P -> V: senc(np || nv || P, nv)",
        "P -> V: np ‖ nv",
        "P -> V: np xor nv",
        "P -> V: h(np) XOR nv",
        "P -> V: xor(np, nv)",
        "P -> V: 'const'",
        "P -> V: ‘const’",
        "P -> V: np;",
        "P -> V: np.",
        "P -> V: np, 1.",
        "P -> V: np; V -> P: nv",
        "P => V: np",
        "P --> V: np",
        "V <- P: np",
        "2) P -> V: np",
        "(2) P -> V: np",
        "4.2 P -> V: np",
        "M2: P -> V: np",
        "# a comment",
        "% a comment",
        "-- a comment",
        "Roles A",
        "roles: A",
        "role A",
        "FRESH P: m\nP -> V: m",
        "new P: m\nP -> V: m",
        "frseh P: m\nP -> V: m",
        "functions f/1",
        "Timed {\nV -> P: nv\nP -> V: np\n}",
        "timed {\nV -> P: nv\nP -> V: np\n};",
        "claim V: Secret nv",
        "claim V: secrecy nv",
        "claim V: agre P on nv",
        "P -> V: hash(np)",
        "P -> V: MAC(nv, np)",
        "P -> V: k(V, P)",
        "P -> V: ENC(nv, np)",
        "P -> V: {np}inv(pk(P))",
        "P -> V: {|np|}pk(V)",
        "P -> V: sdec(np, nv)",
        "agents A, B",
        "const c = h(nv)",
        "sessions 2",
        "claim V: agreement P",
    ]));
}

#[test]
fn fixes_for_several_habits_at_once_keep_the_meaning() {
    for (theirs, ours) in [
        ("xor(np || nv, P)", "((np, nv) ^ P)"),
        ("<np, nv> xor P", "(np, nv) ^ P"),
        ("P xor {np}nv", "P ^ senc(np, nv)"),
    ] {
        let mut text = format!("{HEAD}P -> V: {theirs}\n");
        while let Some(fix) = parse(&text).1.iter().find_map(|error| error.fixes.first()) {
            text = apply(&text, fix);
        }
        assert_eq!(text, format!("{HEAD}P -> V: {ours}\n"));
    }
}

#[test]
fn names() {
    snapshot!(lines(&[
        "P -> V: nq",
        "P -> V: Nv",
        "P -> V: challenge, h(challenge)",
        "P -> V: Bank",
        "let x = salt",
        "p -> V: np",
        "P -> Bank: np",
        "P -> V: pk(Bank)",
        "fresh Q: m\nP -> V: m",
        "P -> V: pfr(np, nv)",
        "P -> V: lookup(np, nv, P)",
        "P -> V: m\nV -> P: m\nfresh P: m",
        "let x = h(x)",
        "np -> V: nv",
        "P -> V: prf",
        "P -> V: sk",
        "P -> V: np(nv)",
        "fresh P: nv",
        "roles P",
        "function nv/1\nP -> V: nv(np)",
        "function h/2",
        "fresh P: mac\nP -> V: mac",
    ]));
}

#[test]
fn calls() {
    snapshot!(lines(&[
        "P -> V: prf(np)",
        "P -> V: h()",
        "P -> V: mac(np)",
        "P -> V: pk(V, P)",
        "P -> V: senc(np)",
        "P -> V: aenc(np, P, pk(V))",
        "P -> V: pk(h(np))",
        "P -> V: sk(np)",
        "P -> V: sh(V, \"P\")",
        "P -> V: aenc(np, V)",
        "P -> V: aenc(np, sk(P))",
        "P -> V: aenc(np, sh(V, P))",
        "P -> V: sign(np, pk(P))",
        "let a = sh(V, P)\nlet b = a\nP -> V: sign(np, b)",
    ]));
}

#[test]
fn rules() {
    snapshot!(lines(&[
        "P -> P: np",
        "claim V: agree V",
        "timed {\n}",
        "timed {\nV -> P: nv\n}",
        "timed {\nV -> P: nv\nP -> V: np\nV -> P: np\n}",
        "timed {\nV -> P: nv\ntimed {\nV -> P: nv\nP -> V: np\n}\nP -> V: np\n}",
        "timed {\nV -> P: nv\nP -> V: np // the response\nP -> V: h(np)",
        "timed {\nV -> P: nv\nP -> V: np\ntimed {\nV -> P: nv\nP -> V: np\n}",
        "timed\nV -> P: nv\nP -> V: np\n}",
        "timed rounds {\nV -> P: nv\nP -> V: np\n}",
        "phase {\nV -> P: nv\nP -> V: np\n}",
        "}",
        "protocol Again",
        "check mafai",
        "check relay",
        "check mafia, mafia",
        "matching typd",
        "matching typed\nmatching untyped",
        "runs 2\nruns 3",
        "runs 0",
        "runs -1",
        "runs 17",
        "runs 2.5",
        "runs 99999999999999999999999999",
        "function f/0\nP -> V: f(np)",
        "function f/-1",
        "function f/18446744073709551616",
    ]));
}

#[test]
fn environment() {
    let settings = [
        "nera = 1 m",
        "colour = 1 m",
        "far = 500",
        "far = 10 ns",
        "far = 10 mm",
        "bitrate = 1 Mbps",
        "far = 0 m",
        "far = -1 m",
        "cost_xor = -1 ticks",
        "far = 1e999 km",
        "tick = 1e-400 ps",
        "far = 1.2.3 m",
        "far = 1,5 km",
        "far: 10 m",
        "far 10 m",
        "far = m",
        "near = 2 km",
        "near = 5 m\nfar = 500 cm",
        "near = 2 km\nfar = 3 miles",
        "far = 2 m\nfar = 3 m",
        "limit = 7 m",
        "limit = 0 ms",
        "size_key = 128 ticks",
        "runs 2\nfar = 3 m",
    ];
    let blocks = settings.map(|setting| format!("{HEAD}environment {{\n{setting}\n}}\n"));
    let loose = ["far = 10 m", "environment {\nfar = 10 m\nP -> V: np"];
    snapshot!(files(
        blocks
            .into_iter()
            .chain(loose.map(|case| format!("{HEAD}{case}\n")))
    ));
}

#[test]
fn whole_files() {
    let cases = [
        "",
        "\u{feff} \n// only a comment\n",
        "roles V, P\nV -> P: 1\n",
        "roles V, P\nprotocol T\nV -> P: 1\n",
        "runs 2\nprotocol T\nroles V, P\nV -> P: 1\n",
        "protocol\nroles V, P\nV -> P: 1\n",
        "protocol Brands-Chaum (1993)\nroles V, P\nV -> P: 1\n",
        "protocol 'T'\nroles V, P\nV -> P: 1\n",
        "protocol \"T\u{1b}]0;\"\nroles V, P\nV -> P: 1\n",
        "protocol T {\nroles V, P\nV -> P: 1\n}\n",
        "protocol T\n",
        "protocol T\nroles V\n",
        "protocol T\nroles V, P\n",
    ];
    snapshot!(files(cases.map(String::from)));
}

#[test]
fn values_and_trust() {
    snapshot!(lines(&[
        "knows V: nv",
        "counter P: n\nknows V: h(n)",
        "let a = h(np)\nlet b = (a, P)\nknows V: pk(P), b",
        "let f(x) = h(x, np)\nknows V: f(P)",
        "knows V",
        "private d\nP -> V: d",
        "counter P: n\nP -> V: sign(np, n)",
        "counter P: n\nP -> V: pk(n)",
        "const nv",
        "const a b",
        "trusted Q",
        "trusted V, V",
        "trusted P\ntimed {\nV -> P: nv\nP -> V: np\n}",
        "trusted P\ntimed {\nV -> P: nv\nP -> V: np\n}\ncheck mafia, distance",
        "keys symetric",
        "keys symmetric\nkeys directed",
        "agents all",
        "P -> V: exp(np)",
        "counter = h(np)",
    ]));
}

#[test]
fn abbreviations() {
    snapshot!(lines(&[
        "let f(x) = h(x)\nP -> V: f(np, nv)",
        "let f(x) = h(x)\nP -> V: f",
        "let f(x) = f(x)",
        "let f(x, x) = h(x)",
        "let f(h) = nv",
        "let f() = nv\nP -> V: f(np)",
        "let f(x) = x(nv)",
        "let f(key) = h(kye)",
        "let f(x) = sh(x, P)\nP -> V: f(np)",
        "let f(x) = aenc(nv, x)\nP -> V: f(V)",
        "let prf(x) = h(x)",
        "let a, a = nv",
        "let a b = nv\nP -> V: a, b",
    ]));
}

#[test]
fn equations() {
    snapshot!(lines(&[
        "equation prf(x, y) = prf(y, x)",
        "equation h(x) = x",
        "equation exp(x, 1) = x",
        "equation nv(x) = x",
        "equation x ^ x = 0",
        "equation e() = 1",
        "equation e(x ^ y, y) = x",
        "equation e(sign(x, sk(A))) = x",
        "equation e(senc(x, sh(A, B))) = x",
        "let f(x) = prf(x, nv)\nequation e(f(x)) = x",
        "equation e(prf(x, y)) = ok",
        "equation e(prf(x, y)) = prf(y, x)",
        "equation e(exp(x, y), y) = x",
        "equation e(prf(x, y)) = x\nequation e(x, y) = x",
        "equation e(prf(x, y)) = x\nP -> V: e(np)",
        "equation e(prf(x, y)) = x\nequation d(e(x)) = x",
        "equation e(commit(x, y), y) = x",
        "equation e(prf(x, c)) = x\nconst c",
        "equation e(prf(x, y))",
    ]));
}

#[test]
fn labels_and_windows() {
    snapshot!(lines(&[
        "a. V -> P: nv\nb. P -> V: np\ntimed a .. c",
        "a. V -> P: nv\nb. P -> V: np\ntimed a .. bb",
        "a. V -> P: nv\nb. P -> V: np\ntimed b .. a",
        "a. V -> P: nv\nb. P -> V: np\ntimed a .. a",
        "a. V -> P: nv\nb. P -> V: np\ntimed 2 .. 3",
        "a. V -> P: nv\nb. P -> V: np\ntimed a b",
        "a. V -> P: nv\nb. P -> V: np\ntimed a ..",
        "a. V -> P: nv\nb. P -> V: np\nc. V -> P: nv\ntimed a .. c",
        "a. V -> P: nv\nb. P -> V: np\na. V -> P: nv",
        "a. V -> P: nv\nb. P -> V: np\ntimed a .. b\ntimed a .. b",
        "a. V -> P: nv\nb. P -> V: np\ntimed a .. b minus nv",
        "a. V -> P: nv\nb. P -> V: np\ntimed a .. b minus delay",
        "a. V -> P: nv\nb. P -> V: np\ncounter P: n\ntimed a .. b minus n",
        "timed minus V {\nV -> P: nv\nP -> V: np\n}",
        "timed minus {\nV -> P: nv\nP -> V: np\n}",
        "a. V -> P nv\nb. P -> V: np\ntimed a .. b",
        "a. leak V: nv",
    ]));
}

#[test]
fn claims() {
    snapshot!(lines(&[
        "claim V after a: secret nv",
        "a. V -> P: nv\nb. P -> V: np\nclaim V after 2: secret nv",
        "roles Q\na. V -> P: nv\nb. P -> V: np\nclaim Q after a: secret nv, np",
        "claim V: secret nv despite np",
        "claim V: secret nv despite",
        "claim V: agree P despite sk(P)",
        "claim V: injective secret nv",
        "claim V: secret nv expect",
        "claim V: secret nv expect safe",
        "check mafia expect",
    ]));
}
