//! Semantic tokens.

use serde_json::json;

use crate::harness::{Editor, list, words};

/// Each token's line, text and meaning.
fn tokens(editor: &mut Editor) -> Vec<(u64, String, String)> {
    let data = editor.ask("semanticTokens/full", json!({}))["data"].take();
    let data: Vec<_> = list(&data).iter().map(|n| n.as_u64().unwrap()).collect();
    let legend = &editor.offer["semanticTokensProvider"]["legend"];
    let (mut line, mut start, mut tokens) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, start) = (
            line + token[0],
            token[1] + if token[0] == 0 { start } else { 0 },
        );
        let at = |character| json!({"line": line, "character": character});
        let text = editor.covered(&json!({"start": at(start), "end": at(start + token[2])}));
        let mut meaning = words(&legend["tokenTypes"][token[3] as usize]).to_owned();
        for (bit, modifier) in list(&legend["tokenModifiers"]).iter().enumerate() {
            if token[4] >> bit & 1 == 1 {
                meaning += &format!(".{}", words(modifier));
            }
        }
        tokens.push((line, text.to_owned(), meaning));
    }
    tokens
}

pub(crate) fn by_line(editor: &mut Editor) -> String {
    let mut shown = String::new();
    for line in tokens(editor).chunk_by(|a, b| a.0 == b.0) {
        let line: Vec<_> = line
            .iter()
            .map(|(_, text, meaning)| format!("{text} <{meaning}>"))
            .collect();
        shown += &(line.join(" ") + "\n");
    }
    shown
}

#[test]
fn tokens_have_their_meaning_in_a_broken_file() {
    let mut editor = Editor::on(
        "/* 😀\n */ protocol \"T\"\nroles V, P\nfresh V: secret\nfunction f/1\nlet x = f(secret)\n\
         1. V -> P: x ^ h(nope,,\nenvironment {\n  speed = 343 m/s\n}\nclaim V: secret secret\n",
    );
    let tokens = tokens(&mut editor).into_iter();
    let shown: String = tokens
        .map(|(_, text, meaning)| format!("{text:14}{meaning}\n"))
        .collect();
    insta::assert_snapshot!(shown);
}
