//! What an editor asks of a file, sound or not.

use dbp_syntax::{TokenKind, is_name, parse, tokens};

use crate::show::{HEAD, apply};

const TEXT: &str = "protocol nv // c
roles V, P
fresh V: nv, secret
function f/1
let x = f(nv,
1. V -> P: h(x ^
  \"open
P - V: nv ? later
claim V: secret secret
check mafia
environment { speed = 343 m/s }
";

#[test]
fn tokens_of_a_broken_file() {
    let show = |token: &dbp_syntax::Token| match token.kind {
        TokenKind::Newline => "\n".into(),
        kind => format!("{kind:?}[{}]", &TEXT[token.span.range()]),
    };
    snapshot!(tokens(TEXT).iter().map(show).collect::<String>());
}

#[test]
fn occurrences_in_a_broken_file() {
    let show = |occurrence: &dbp_syntax::Occurrence| {
        let line = 1 + TEXT[..occurrence.span.start].matches('\n').count();
        let verb = if occurrence.is_declaration {
            "declares"
        } else {
            "uses"
        };
        format!(
            "{line} {verb} {} {:?}\n",
            &TEXT[occurrence.span.range()],
            occurrence.symbol
        )
    };
    snapshot!(
        parse(TEXT)
            .0
            .occurrences
            .iter()
            .map(show)
            .collect::<String>()
    );
}

#[test]
fn names_for_renaming() {
    for name in ["n", "n''", "_k2", "ν", "银行", "secret", "timed"] {
        assert!(is_name(name), "{name}");
    }
    for other in [
        "",
        "2n",
        "a b",
        " a",
        "a'b",
        "a-b",
        "h",
        "pk",
        "a\n",
        "a\u{200b}",
        "ﬁ",
        "a//",
    ] {
        assert!(!is_name(other), "{other:?}");
    }
}

#[test]
fn every_way_to_declare_a_name_works_with_the_files_line_ends() {
    let text = format!("{HEAD}roles Q /* a\nb */\ntimed {{ Q -> V: Salt\nV -> Q: kdf(nv) }}")
        .replace('\n', "\r\n");
    for error in parse(&text).1 {
        for fix in &error.fixes {
            let fixed = apply(&text, fix);
            assert_eq!(parse(&fixed).1.len(), 1, "{fixed}");
            assert_eq!(fixed.matches('\n').count(), fixed.matches("\r\n").count());
        }
        assert!(!error.fixes.is_empty());
    }
}

#[test]
fn tokens_and_names_of_every_form() {
    let text = crate::trees::EVERY_FORM;
    let protocol = parse(text).0;
    let show = |token: &dbp_syntax::Token| {
        let mut names = protocol.occurrences.iter();
        let word = &text[token.span.range()];
        match (
            token.kind,
            names.find(|name| name.span.start == token.span.start),
        ) {
            (_, Some(name)) => format!("{word}:{:?} ", name.symbol).replace("Id(", "("),
            (TokenKind::Newline, _) => "⏎\n".into(),
            (TokenKind::Name | TokenKind::Error, _) => panic!("{word} stands for nothing"),
            (TokenKind::Keyword | TokenKind::DotDot | TokenKind::Key | TokenKind::Unit, _) => {
                format!("{word}:{:?} ", token.kind)
            }
            _ => String::new(),
        }
    };
    snapshot!(tokens(text).iter().map(show).collect::<String>());
}
