//! The layout that the formatter gives, and what it leaves alone.

use dbp_syntax::{format, format_sound_lines};

use crate::invariants;

const UNTIDY: &str = r#"

  // Untidy   
protocol   “Conﬁrm”/* title */
roles V ,P



fresh V : nv,k   // two
function f / 2
let x=senc ( nv,k )
1.V→P:x⊕(nv),“say "hi"”
timed
{

	// the challenge
V->P:f(nv,
h(k,   // inner

nv)
)
     /* first */   P->V:nv^
k
// last

}// closed
timed{V->P:nv
P->V:undeclared}
/* A comment
     keeps its own layout. */
claim V:secret(nv,k)
claim V:agree P on(nv),k
environment{far=2km
speed=343 m / s}"#;

#[test]
fn untidy_file() {
    invariants::check(UNTIDY);
    snapshot!(format(UNTIDY).unwrap());
}

#[test]
fn line_ends_are_kept() {
    for line_end in ["\r\n", "\r"] {
        let expected = format(UNTIDY).unwrap().replace('\n', line_end);
        assert_eq!(format(&UNTIDY.replace('\n', line_end)).unwrap(), expected);
    }
}

#[test]
fn syntax_errors_are_refused() {
    for (text, code) in [
        ("V -> P: h(", "unclosed"),
        ("roles V, P;", "spelling"),
        ("timed {", "unclosed"),
        ("}", "syntax"),
    ] {
        let errors = format(&format!("protocol T\n{text}")).unwrap_err();
        assert_eq!(
            errors.iter().map(|error| error.code).collect::<Vec<_>>(),
            [code]
        );
    }
}

#[test]
fn broken_statements_stay_as_written() {
    let text = "roles V,P\ntimed{\nV->P:h( a  b\nP->V:a^b\n}\n";
    let expected = "roles V, P\ntimed {\n  V->P:h( a  b\n  P -> V: a ^ b\n}\n";
    assert_eq!(format_sound_lines(text), expected);
}

#[test]
fn an_unclosed_block_does_not_indent_the_rest() {
    let text = "timed {\n  V -> P: a\n  P -> V: a\nP -> V: b\n";
    assert_eq!(format_sound_lines(text), text);
}

#[test]
fn every_form_has_one_layout() {
    let tidy = crate::trees::EVERY_FORM;
    let squeezed = [
        (", ", ","),
        (": ", ":"),
        (" = ", "="),
        (" .. ", ".."),
        (". ", "."),
        (" -> ", "->"),
        ("\n  ", "\n"),
    ];
    let (comment, code) = tidy.split_once('\n').unwrap();
    let tight = squeezed
        .iter()
        .fold(code.to_owned(), |text, (wide, tight)| {
            text.replace(wide, tight)
        });
    for untidy in [tight, code.replace(' ', " \t")] {
        let untidy = untidy.replace("Every \tform", "Every form");
        assert_eq!(format(&format!("{comment}\n{untidy}")).unwrap(), tidy);
    }
}
