//! The trees of the texts in `corpus/`, and of those whose bytes a file would hide.

use std::fs;

use crate::{assert_holds, parse, path};

/// Each `.dbp` file has its tree beside it, with a line for each statement.
#[test]
fn the_corpus_has_its_trees() {
    let files = fs::read_dir(path("test/corpus")).unwrap();
    let mut files: Vec<_> = files.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|ending| ending == "dbp"));
    assert!(!files.is_empty());
    for file in files {
        let tree = parse(&fs::read_to_string(&file).unwrap());
        let root = tree.root_node();
        let mut cursor = root.walk();
        let statements = root.named_children(&mut cursor);
        let lines = statements.map(|statement| statement.to_sexp() + "\n");
        assert_holds(&file.with_extension("tree"), &lines.collect::<String>());
        assert!(!root.has_error(), "{}", file.display());
    }
}

#[test]
fn pasted_text_has_the_tree_of_its_plain_spelling() {
    let plain = "protocol \"T\"\nroles V, P\nV -> P: n1' ^ confirm, \"a\"\nP -> V: h(n)\n";
    let tree = |text: &str| parse(text).root_node().to_sexp();
    assert!(!parse(plain).root_node().has_error());
    for (ours, pasted) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", " \n\n"),
        ("protocol", "\u{feff}protocol"),
        (" ", "\u{a0}"),
        (" ", "\u{2003}\u{200b}"),
        ("->", "→"),
        ("->", "−→"),
        ("->", "–>"),
        ("^", "⊕"),
        ("n1'", "𝑛₁′"),
        ("confirm", "con\u{ad}ﬁrm"),
        ("\"a\"", "“a \"b\" c”"),
        ("\"a\"", "„a“"),
        ("\"a\"", "\"a”"),
    ] {
        let text = plain.replace(ours, pasted);
        assert_eq!(tree(&text), tree(plain), "{text:?}");
    }
}

#[test]
fn a_broken_line_is_an_error_and_spares_the_later_ones() {
    for broken in ["V -> P nv", "roles V P", "fresh V: a b", "V -> P: h(a))"] {
        let tree = parse(&format!("{broken}\nruns 2\nclaim V: secret nv\n"));
        let root = tree.root_node();
        assert!(root.has_error(), "{broken}");
        let mut cursor = root.walk();
        let last = root.named_children(&mut cursor).last().unwrap();
        assert_eq!(
            (last.kind(), last.has_error()),
            ("claim", false),
            "{broken}"
        );
    }
}
