//! Hovers on attacks, messages, names and keywords.

use crate::harness::{BROKEN, ECHO, Editor, bare, everything, library, words};

#[test]
fn an_attack_shows_its_chart_then_its_steps_then_its_timing() {
    let hover = Editor::on(ECHO).hover("P -|> V: nv");
    let parts = [
        "**Mafia fraud",
        "```text",
        "[line 6](file:///protocol.dbp#L6)",
        "Message 2, the Response",
    ];
    let places = parts.map(|part| {
        hover
            .find(part)
            .unwrap_or_else(|| panic!("{part} in {hover}"))
    });
    assert!(places.is_sorted(), "{hover}");
    assert!(hover[places[2]..].contains("262.67 ns"), "{hover}");
    assert_eq!(
        hover.matches("```text").count(),
        1,
        "the implied attack has no chart"
    );
}

#[test]
fn a_client_without_markdown_gets_plain_text() {
    let mut editor = Editor::start(bare()).showing(ECHO);
    assert_eq!(
        editor.ask_at("hover", "P -> V: |nv")["contents"]["kind"],
        "plaintext"
    );
    let hover = editor.hover("P -> V: |nv");
    assert!(hover.contains("(line 6)"), "{hover}");
    assert!(
        ["```", "**", "]("].iter().all(|mark| !hover.contains(mark)),
        "{hover}"
    );
}

#[test]
fn links_follow_edits_and_the_hover_says_it_is_out_of_date() {
    let mut editor = Editor::on(ECHO);
    editor.replace("timed", "\n\nbroken line\ntimed");
    let hover = editor.hover("P -|> V: nv");
    assert!(hover.starts_with("**Out of date"), "{hover}");
    assert!(hover.contains("#L9)") && !hover.contains("#L6)"), "{hover}");
}

#[test]
fn a_safe_claim_and_a_timed_block_tell_their_verdicts() {
    let hover = Editor::on(&library::protocol("nspk")).hover("claim A|: secret");
    assert!(hover.contains(" runs"), "{hover}");
    let hover = Editor::on(ECHO).hover("ti|med");
    assert_eq!(
        hover.lines().filter(|line| line.starts_with("- ")).count(),
        3,
        "{hover}"
    );
}

#[test]
fn messages_names_and_keywords_are_explained_in_a_broken_file() {
    let mut editor = Editor::on(&format!("{BROKEN}environment {{\n  far = 5 m\n}}\n"));
    let places = [
        "P -|> V: commit",
        "P -|> V: f(",
        "P -|> V: key",
        "fresh P: n|p",
        "fresh V: n|v",
        "let com|mit",
        "roles |V",
        "function |f",
        "= se|nc",
        "cl|aim",
        "f|ar =",
    ];
    let hovers = places.map(|place| format!("# {place}\n\n{}\n", editor.hover(place)));
    insta::assert_snapshot!(hovers.join("\n"));
    assert!(editor.ask_at("hover", "opened |later").is_null());
}

#[test]
fn users_text_is_inert() {
    let hostile = "``` [x](command:evil) <img src=x> </script>";
    let text = ECHO
        .replace("Echo", hostile)
        .replace("P -> V: nv", &format!("P -> V: nv, tag, \"{hostile}\""));
    let text = text.replace(
        "timed",
        &format!("let tag = \"{hostile}\" /* \u{1b}[2J\n``` */\ntimed"),
    );
    let mut editor = Editor::start(everything());
    editor.uri = "file:///a)%20[b](command:evil).dbp".into();
    let mut editor = editor.showing(&text);
    assert_eq!(editor.diagnostics()[0]["code"], "mafia");
    for place in ["P -|> V: nv", "nv, t|ag"] {
        let hover = editor.hover(place);
        assert!(hover.contains("command:evil") && !hover.contains('\u{1b}'));
        for event in pulldown_cmark::Parser::new(&hover) {
            use pulldown_cmark::{Event, Tag};
            match event {
                Event::Start(Tag::Link { dest_url, .. }) => {
                    assert!(dest_url.starts_with("file:///a%29"))
                }
                Event::Html(_) | Event::InlineHtml(_) | Event::Start(Tag::Image { .. }) => {
                    panic!("{hover}")
                }
                _ => {}
            }
        }
    }
}

#[test]
fn a_document_with_another_scheme_gets_no_links() {
    let mut editor = Editor::start(everything());
    editor.uri = "command:evil".into();
    let hover = editor.showing(ECHO).hover("P -|> V: nv");
    assert!(
        hover.contains("(line 6)") && !hover.contains("command:"),
        "{hover}"
    );
}

#[test]
fn it_does_not_repeat_a_diagnostics_sentence() {
    let mut editor = Editor::start(bare()).showing(ECHO);
    let sentence = editor.diagnostics()[0]["message"].take();
    assert!(!editor.hover("P -|> V: nv").contains(words(&sentence)));
    assert!(editor.hover("ti|med").contains(words(&sentence)));
}
