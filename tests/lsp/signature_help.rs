//! Signature help.

use serde_json::json;

use crate::harness::{BROKEN, Editor, bare};

#[test]
fn it_names_the_innermost_call_and_the_argument() {
    let mut editor = Editor::on(BROKEN);
    for (typed, label, active) in [
        ("senc(|", "senc(message, key)", 0),
        ("senc((nv, np, |", "senc(message, key)", 0),
        ("sign(h(nv, np), |", "sign(message, sk(A))", 1),
        ("mac(sh(V, |P), nv)", "sh(A, B)", 1),
        ("mac(key, nv, np, V, |", "mac(key, field, …)", 2),
        ("f(nv,\n  |np)", "f(x1, x2)", 1),
    ] {
        editor.rewrite(&format!("{BROKEN}P -> V: P, {}", typed.replace('|', "")));
        let help = editor.ask_at("signatureHelp", &format!("V: P, {typed}"));
        assert_eq!(help["signatures"][0]["label"], label);
        assert_eq!(help["activeParameter"], active, "{typed}");
    }
    assert!(editor.ask_at("signatureHelp", "f(nv, np)|").is_null());
}

#[test]
fn parameters_are_offsets_only_for_clients_that_take_them() {
    let second = |mut editor: Editor| {
        editor.ask_at("signatureHelp", "senc(|np")["signatures"][0]["parameters"][1]["label"].take()
    };
    assert_eq!(second(Editor::on(BROKEN)), json!([14, 17]));
    assert_eq!(second(Editor::start(bare()).showing(BROKEN)), "key");
}
