//! What the queries capture.

use std::collections::BTreeMap;
use std::fs;

use tree_sitter::{Query, QueryCursor, StreamingIterator};

use crate::{language, parse, path};

/// Each captured piece of `text`, in order, with the first name that the last pattern gave it.
fn captures<'a>(query: &str, text: &'a str) -> Vec<(&'a str, String)> {
    let source = fs::read_to_string(path(&format!("queries/{query}.scm"))).unwrap();
    let query = Query::new(&language(), &source).unwrap();
    let (tree, mut cursor) = (parse(text), QueryCursor::new());
    assert!(!tree.root_node().has_error(), "{text}");
    let mut matches = cursor.matches(&query, tree.root_node(), text.as_bytes());
    let mut found = BTreeMap::new();
    while let Some(next) = matches.next() {
        for capture in next.captures() {
            let place = (capture.node.start_byte(), capture.node.end_byte());
            let name = query.capture_names()[capture.index as usize];
            let best = found.entry(place).or_insert((next.pattern_index, name));
            if next.pattern_index > best.0 {
                *best = (next.pattern_index, name);
            }
        }
    }
    let piece = |((start, end), (_, name)): (_, (_, &str))| (&text[start..end], name.to_owned());
    found.into_iter().map(piece).collect()
}

fn highlighted(text: &str) -> String {
    let mut pieces = captures("highlights", text);
    pieces.retain(|(_, name)| !name.starts_with("punctuation"));
    let pieces = pieces.iter().map(|(piece, name)| format!("{piece}@{name}"));
    pieces.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_word_is_coloured_by_its_place() {
    for (text, expected) in [
        (
            "claim claim: secret secret",
            "claim@keyword claim@type secret@keyword secret@variable",
        ),
        (
            "timed -> let: h(f(1) ^ \"on\")",
            "timed@type ->@operator let@type h@function.builtin f@function 1@number ^@operator \"on\"@string",
        ),
        (
            "timed minus .. check minus minus",
            "timed@keyword minus@label ..@operator check@label minus@keyword minus@variable",
        ),
        (
            "check mafia expect attack // known",
            "check@keyword mafia@constant.builtin expect@keyword attack@keyword // known@comment",
        ),
        (
            "environment { far = 2 km }",
            "environment@keyword far@property =@operator 2@number km@type.builtin",
        ),
    ] {
        assert_eq!(highlighted(text), expected);
    }
}

#[test]
fn every_keyword_is_coloured() {
    let (language, source) = (language(), path("queries/highlights.scm"));
    let source = fs::read_to_string(source).unwrap();
    let ids = (0..).take(language.node_kind_count());
    let ids = ids.filter(|&id| language.node_kind_is_visible(id));
    let literals = ids.filter(|&id| !language.node_kind_is_named(id));
    let mut words: Vec<_> = literals
        .flat_map(|id| language.node_kind_for_id(id))
        .collect();
    words.retain(|word| word.chars().all(char::is_alphabetic));
    assert!(words.contains(&"protocol"));
    words.retain(|word| !source.contains(&format!("\"{word}\"")));
    assert_eq!(words, [""; 0]);
}

const BLOCK: &str = "timed {\n  V -> P: h(\n    a\n  )\n}";

#[test]
fn blocks_and_comments_fold() {
    let text = format!("/* a\n b */\nroles V, P\n{BLOCK}\nenvironment {{\n}}\n");
    let folds: Vec<_> = captures("folds", &text).iter().map(|fold| fold.0).collect();
    assert_eq!(folds, ["/* a\n b */", BLOCK, "environment {\n}"]);
}

#[test]
fn braces_and_parentheses_indent() {
    let expected = [
        (BLOCK, "indent"),
        ("(\n    a\n  )", "indent"),
        (")", "outdent"),
        ("}", "outdent"),
    ];
    let expected = expected.map(|(piece, name)| (piece, name.to_owned()));
    assert_eq!(captures("indents", BLOCK), expected);
}
