//! Each form of the language, in each feature that works on the text alone.

use serde_json::{Value, json};

use crate::harness::{Editor, each, list, words};

const FORMS: &str = include_str!("fixtures/every-form.dbp");
const OLD: &str = include_str!("fixtures/new-words-as-names.dbp");

pub(crate) fn opened(text: &str) -> Editor {
    let mut editor = Editor::start(crate::harness::everything());
    editor.open(text);
    editor
}

/// The labels that are offered at the `|` of a last line.
pub(crate) fn offered(editor: &mut Editor, text: &str, line: &str) -> Vec<String> {
    editor.rewrite(&format!("{text}{}", line.replace('|', "")));
    let position = editor.position(text.len() + line.find('|').unwrap());
    let items = editor.ask("completion", json!({"position": position}));
    each(list(&items), "label")
}

pub(crate) fn renaming(editor: &Editor, place: &str, name: &str) -> Value {
    let mut params = editor.cursor(place);
    params["newName"] = json!(name);
    params
}

#[test]
fn every_word_has_a_hover() {
    assert_hovers(FORMS, &["Every", "form", "ms"]);
}

pub(crate) fn assert_hovers(text: &str, others: &[&str]) {
    let mut editor = opened(text);
    let mut start = 0;
    for word in text.split(|c: char| !c.is_ascii_alphanumeric()) {
        let is_other = others.contains(&word);
        if word.starts_with(char::is_alphabetic) && !is_other {
            let hover = editor.ask("hover", json!({"position": editor.position(start)}));
            assert!(
                words(&hover["contents"]["value"]).contains("```dbp"),
                "{word}"
            );
        }
        start += word.len() + 1;
    }
}

#[test]
fn each_kind_of_name_is_explained() {
    let mut editor = opened(&format!("{FORMS}oops"));
    let places = [
        "trusted |Maker",
        "Car, |Key",
        "const |g",
        "Key: |d",
        "Car: |index",
        "|open(",
        "commit(|m, o)",
        "let ke, |km",
        "let |frame",
        "frame(|step",
        "timed |poll",
        "re|ply. Key",
        "reply. Key -|> Car",
        "|limit",
    ];
    let hovers = places.map(|place| format!("# {place}\n\n{}\n", editor.hover(place)));
    insta::assert_snapshot!(hovers.join("\n"));
}

#[test]
fn each_place_has_its_own_words() {
    let mut editor = opened(FORMS);
    let cases: [(&str, &[&str]); 21] = [
        ("keys |", &["symmetric", "directed"]),
        ("agents a|", &["any", "distinct"]),
        ("trusted Car, |", &["Car", "Key", "Maker"]),
        ("counter |", &["Car", "Key", "Maker"]),
        ("const |", &[]),
        ("timed |", &["poll", "reply", "final", "report", "minus"]),
        ("timed poll .. |", &["reply", "report"]),
        ("timed final .. report |", &["minus"]),
        ("timed final .. report minus |", &["y", "delay", "r"]),
        ("check distance |", &["expect"]),
        ("check distance expect |", &["attack"]),
        ("check distance expect attack |", &[]),
        ("claim Key |", &["after"]),
        ("claim Maker after |", &[]),
        ("claim Key after |", &["poll", "reply", "final", "report"]),
        ("claim Key after poll: |", &["secret", "agree", "injective"]),
        ("claim Key: injective |", &["agree"]),
        ("claim Key: injective agree |", &["Car", "Maker"]),
        ("claim Key: secret h(y) d|", &["despite", "expect"]),
        ("claim Key: agree Car on y |", &["expect"]),
        ("let f(a, |", &[]),
    ];
    for (line, expected) in cases {
        assert_eq!(offered(&mut editor, FORMS, line), expected, "{line}");
    }
    let after_label = offered(&mut editor, FORMS, "last. |");
    assert!(after_label.iter().all(|label| label.contains("->")) && !after_label.is_empty());
}

#[test]
fn a_term_is_offered_only_what_may_stand_in_it() {
    let mut editor = opened(FORMS);
    let watched = "a b d x index g Car z certificate frame sts open sk exp";
    for (line, expected) in [
        ("knows Car: |", "d certificate g Car sts frame sk exp"),
        (
            "claim Key: secret y despite |",
            "d certificate g Car sts frame sk exp",
        ),
        (
            "let f(a, b) = |",
            "a b d x index certificate z g Car sts frame sk exp",
        ),
        ("equation first(commit(a, g), b) = |", "a b g sts frame exp"),
        ("Key -> Car: pk(|)", "Car d"),
    ] {
        let mut labels = offered(&mut editor, FORMS, line);
        labels.retain(|label| watched.split(' ').any(|word| word == label));
        assert_eq!(labels.join(" "), expected, "{line}");
    }
}

#[test]
fn calls_of_every_kind_have_signatures() {
    let mut editor = opened(FORMS);
    for (place, label) in [
        ("frame(2, |index", "frame(step, m)"),
        ("exp(g, |y)", "exp(base, exponent)"),
        ("o), |o)", "open(commit(m, o), o)"),
    ] {
        let help = editor.ask_at("signatureHelp", place);
        assert_eq!(help["signatures"][0]["label"], label);
        assert_eq!(help["activeParameter"], 1);
    }
}

#[test]
fn a_rename_keeps_to_the_scope_of_its_name() {
    let mut editor = opened(FORMS);
    let cases: [(_, _, &[(&str, &str)]); 5] = [
        ("timed |reply", "x", &[("reply", "x")]),
        ("after re|port", "last", &[("report", "last")]),
        ("const g, |hello", "hi", &[("hello", "hi")]),
        ("o) = |m", "x", &[("(m, o), o) = m", "(x, o), o) = x")]),
        ("step, |m) =", "x", &[("step, m)", "step, x)")]),
    ];
    for (place, name, replacements) in cases {
        editor.rewrite(FORMS);
        let edit = editor.ask("rename", renaming(&editor, place, name));
        editor.apply(&edit);
        let replace = |text: String, &(old, new): &(&str, &str)| text.replace(old, new);
        assert_eq!(
            editor.text(),
            replacements.iter().fold(FORMS.into(), replace)
        );
    }
}

#[test]
fn a_label_and_a_value_of_one_name_stay_apart_in_broken_lines() {
    let text = FORMS.replace("poll", "x") + "timed x ..\nleak Car: h(x,,)\n";
    let mut editor = opened(&text);
    let edit = editor.ask("rename", renaming(&editor, "|x. Car", "poll"));
    editor.apply(&edit);
    assert_eq!(
        editor.text(),
        format!("{FORMS}timed poll ..\nleak Car: h(x,,)\n")
    );
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let mut editor = opened(&format!("{FORMS}Car -> Key: \"hello\", \"bye\"\n"));
    for (place, name, cause) in [
        ("timed |poll", "final", "already declared, on line 25"),
        ("frame(|step", "m", "already declared, on line 19"),
        ("frame(|step", "km", "means something else on line 19"),
        ("let ke, |km", "step", "means something else on line 19"),
        ("const |g", "o", "means something else on line 13"),
        ("function |sts", "exp", "means something else on line 17"),
        ("const |g", "bye", "meaning of \"bye\" on line 37"),
        ("g, |hello", "hi", "meaning of \"hello\" on line 37"),
    ] {
        let params = renaming(&editor, place, name);
        let error = editor.refusal("textDocument/rename", params);
        assert!(words(&error["message"]).contains(cause), "{error}");
    }
}

#[test]
fn each_name_leads_to_its_declaration() {
    let mut editor = opened(FORMS);
    for (place, line, name) in [
        (
            ".. |final",
            "final. Car -> Key: frame(0x03, index)",
            "final",
        ),
        ("exp(|g, y)", "const g, hello", "g"),
        (
            "sts(km, |step",
            "let frame(step, m) = sts(km, step, m)",
            "step",
        ),
        ("= |m", "equation open(commit(m, o), o) = m", "m"),
        ("minus |delay", "fresh Key: y, delay, r", "delay"),
    ] {
        let range = editor.ask_at("definition", place)["range"].take();
        assert_eq!(
            (editor.line(&range["start"]["line"]), editor.covered(&range)),
            (line, name)
        );
    }
}

#[test]
fn the_outline_has_each_statement_once() {
    let outline = opened(FORMS).ask("documentSymbol", json!({}));
    insta::assert_snapshot!(each(list(&outline), "name").join("\n"));
}

#[test]
fn every_form_has_its_colours() {
    insta::assert_snapshot!(crate::semantic_tokens::by_line(&mut opened(FORMS)));
}

#[test]
fn a_new_word_that_a_file_declares_is_a_name() {
    let mut editor = Editor::on(OLD);
    assert!(editor.hover(": |exp(").contains("function exp/1"));
    assert!(
        editor
            .hover("secret |counter")
            .contains("fresh trusted: counter")
    );
    assert!(editor.hover("\n|keys ->").contains("roles keys"));
    let help = editor.ask_at("signatureHelp", "exp(|counter");
    assert_eq!(help["signatures"][0]["label"], "exp(x1)");
    insta::assert_snapshot!(crate::semantic_tokens::by_line(&mut editor));
    assert_eq!(offered(&mut editor, OLD, "keys -> |"), ["trusted"]);
    let labels = offered(&mut editor, OLD, "trusted -> keys: |");
    assert_eq!(labels.iter().filter(|label| *label == "exp").count(), 1);
}
