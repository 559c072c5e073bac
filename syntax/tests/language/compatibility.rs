//! What the first release accepted still opens whole, and means the same.
//!
//! `format-1/` holds that release's library, and a file that takes every later word as a name.
//! Neither those files nor the snapshot of their trees may change.

use dbp_syntax::{Callee, Expr, ExprKind, parse};

use crate::invariants;
use crate::library::files_in;
use crate::show::{HEAD, sound_tree};

#[test]
fn released_files_keep_their_trees() {
    let files = files_in("tests/language/format-1");
    assert_eq!(files.len(), 36);
    let tree = |(_, text): &(_, String)| {
        invariants::check(text);
        sound_tree(text)
    };
    snapshot!(files.iter().map(tree).collect::<Vec<_>>().join("\n\n"));
}

#[test]
fn a_declared_exp_is_never_the_built_in() {
    for lines in [
        "function exp/2\nP -> V: exp(exp(nv, np), nv)",
        "fresh P: exp\nP -> V: exp",
        "let exp = h(nv)\nP -> V: exp",
        "roles exp\nP -> exp: exp",
    ] {
        let (protocol, errors) = parse(&format!("{HEAD}{lines}"));
        assert_eq!(errors, []);
        let is_power = |expr: &Expr| matches!(expr.kind, ExprKind::Call(Callee::Exp, _));
        assert!(
            !protocol.terms().flat_map(Expr::subterms).any(is_power),
            "{lines}"
        );
    }
    let errors = parse(&format!("{HEAD}P -> V: exp(nv, np)\nfunction exp/2")).1;
    assert_eq!(
        errors[0].message,
        "`exp` is used before its declaration on line 8"
    );
}
