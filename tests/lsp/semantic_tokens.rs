//! Semantic tokens.

use serde_json::json;

use crate::harness::{Editor, list, words};

#[test]
fn tokens_have_their_meaning_in_a_broken_file() {
    let mut editor = Editor::on(
        "/* 😀\n */ protocol \"T\"\nroles V, P\nfresh V: secret\nfunction f/1\nlet x = f(secret)\n\
         1. V -> P: x ^ h(nope,,\nenvironment {\n  speed = 343 m/s\n}\nclaim V: secret secret\n",
    );
    let data = editor.ask("semanticTokens/full", json!({}))["data"].take();
    let data: Vec<_> = list(&data).iter().map(|n| n.as_u64().unwrap()).collect();
    let legend = &editor.offer["semanticTokensProvider"]["legend"];
    let (mut line, mut start, mut shown) = (0, 0, String::new());
    for token in data.chunks(5) {
        (line, start) = (
            line + token[0],
            token[1] + if token[0] == 0 { start } else { 0 },
        );
        let at = |character| json!({"line": line, "character": character});
        let text = editor.covered(&json!({"start": at(start), "end": at(start + token[2])}));
        shown += &format!(
            "{text:14}{}",
            words(&legend["tokenTypes"][token[3] as usize])
        );
        for (bit, modifier) in list(&legend["tokenModifiers"]).iter().enumerate() {
            if token[4] >> bit & 1 == 1 {
                shown += &format!(".{}", words(modifier));
            }
        }
        shown.push('\n');
    }
    insta::assert_snapshot!(shown);
}
