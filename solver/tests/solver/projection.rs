//! From narration to strands: what a role sees, and the errors and warnings.

use dbp_solver::Model;
use dbp_syntax::RoleId;

use crate::{library_text, valid};

/// Each diagnostic as `code at text: message`.
fn diagnostics(body: &str) -> Vec<String> {
    let text = format!(
        "protocol Case\nroles V, P\nfresh V: nv\n{}\n",
        body.replace("; ", "\n")
    );
    let model = Model::new(&text);
    let show = |d: &dbp_syntax::Diagnostic| {
        format!("{} at {}: {}", d.code, &text[d.span.range()], d.message)
    };
    model.diagnostics().iter().map(show).collect()
}

#[test]
fn a_sender_lacks_the_smallest_subterm() {
    assert_eq!(
        diagnostics("V -> P: h(nv); P -> V: h(nv), mac(sh(V, P), (V, nv)); claim V: secret nv"),
        ["cannot-build at nv: P cannot build message 2: it never learns `nv`"]
    );
    assert_eq!(
        diagnostics("P -> V: nv; V -> P: nv, sign(nv, sk(P)); claim V: secret nv"),
        [
            "cannot-build at nv: P cannot build message 1: it learns `nv` only from message 2",
            "cannot-build at sk(P): V cannot build message 2: it never learns `sk(P)`"
        ]
    );
    assert_eq!(
        diagnostics("let x = h(V, nv); V -> P: h(nv); leak P: x; claim V: secret nv"),
        ["cannot-build at x: P cannot leak this: it never learns `nv`"]
    );
}

#[test]
fn a_sum_is_built_by_any_linear_combination() {
    let head = "fresh V: a, b; claim V: secret nv; V -> P: a ^ nv, b ^ nv";
    assert!(diagnostics(&format!("{head}; P -> V: a ^ b, P ^ nv ^ nv")).is_empty());
    assert_eq!(
        diagnostics(&format!("{head}; P -> V: a ^ P")),
        ["cannot-build at a: P cannot build message 2: it never learns `a`"]
    );
}

#[test]
fn a_claim_needs_a_value_that_its_roles_have() {
    let lack = "claim-unknown-value at nv: a claim needs a value that P does not have: it never learns `nv`";
    assert_eq!(diagnostics("V -> P: h(nv); claim P: secret nv"), [lack]);
    assert_eq!(diagnostics("V -> P: h(nv); claim V: agree P on nv"), [lack]);
}

#[test]
fn hollow_verdicts_get_warnings() {
    assert_eq!(
        diagnostics("V -> P: h(sh(V, P)); P -> V: h(sh(P, V)), h(sh(P, V))"),
        [
            "nothing-to-check at Case: there is nothing to check: no `timed` block and no `claim`",
            "unused-fresh at nv: the fresh value `nv` is never sent",
            "mirrored-key at sh(P, V): `sh(P, V)` is another key than `sh(V, P)`"
        ]
    );
    assert_eq!(
        diagnostics("check mafia; let key = pk(P); V -> P: senc(nv, key); claim V: secret nv"),
        [
            "nothing-timed at check mafia: these scenarios are not checked: there is no `timed` block",
            "public-symmetric-key at key: anyone can open this ciphertext: its symmetric key is a public key"
        ]
    );
}

#[test]
fn a_broken_message_causes_no_error_in_those_that_rely_on_it() {
    for broken in [
        "V -> P: nw",
        "V -> P: h(nv",
        "V -> Q: nv",
        "V P: nv",
        "V -> P nv",
    ] {
        let found = diagnostics(&format!("{broken}; P -> V: nv"));
        assert!(
            found.len() == 1 && !found[0].starts_with("cannot-build"),
            "{found:?}"
        );
    }
    assert_eq!(diagnostics("P -> V: nv; V -> P: nw").len(), 2);
}

#[test]
fn sums_beyond_the_limit_are_refused() {
    let file = |count| {
        let lets: String = (1..=count)
            .map(|n| format!("let x{n} = nv ^ {n}; "))
            .collect();
        format!("{lets}let c = P ^ V; V -> P: nv; claim V: secret nv")
    };
    assert!(diagnostics(&file(2047)).is_empty());
    assert_eq!(
        diagnostics(&file(2048)),
        ["limit at P ^ V: the sums of this file have more than 4096 summands in all"]
    );
}

#[test]
fn a_commitment_is_opaque_until_it_is_opened() {
    let verifier = valid(&library_text("brands-chaum")).strand(RoleId(0));
    let [commit, _, response, opening] = &verifier.nodes[..] else {
        panic!("{verifier:?}");
    };
    assert_eq!(commit.checks_later[0].0, "senc(beta, opening)");
    assert_eq!(commit.checks_later[0].1.number(), 4);
    assert_eq!(
        (&response.learns[..], response.equations.len()),
        (&["beta".to_owned()][..], 0)
    );
    assert_eq!(opening.learns, ["opening"]);
    assert_eq!(opening.checks, ["sign(h(alpha, beta), sk(P))"]);
    assert_eq!(opening.equations.len(), 1);
}

#[test]
fn taking_off_a_mask_checks_nothing() {
    let text = "protocol Masks\nroles V, P\nfresh V: a, b, j, k, x, y\n\
        V -> P: a ^ h(k), b ^ k, h(j) ^ h(k), x ^ y\nV -> P: j, k\n";
    let prover = valid(text).strand(RoleId(1));
    let [sums, keys] = &prover.nodes[..] else {
        panic!("{prover:?}");
    };
    let dated = |parts: &[(String, dbp_syntax::MessageId)]| {
        let parts = parts
            .iter()
            .map(|(part, id)| format!("{part} {}", id.number()));
        parts.collect::<Vec<_>>().join(", ")
    };
    assert_eq!(dated(&sums.unmasks_later), "a ^ h(k) 2, b ^ k 2");
    assert_eq!(dated(&keys.unmasks_earlier), "a ^ h(k) 1, b ^ k 1");
    assert_eq!(dated(&sums.checks_later), "h(j) ^ h(k) 2");
    assert_eq!(dated(&keys.checks_earlier), "h(j) ^ h(k) 1");
    assert_eq!(sums.unreadable, ["x ^ y"]);
    assert_eq!(keys.learns, ["j", "k", "a", "b"]);
    assert!(sums.checks.is_empty() && keys.checks.is_empty());
}

#[test]
fn a_role_can_use_what_it_has_by_a_line() {
    let text = library_text("munilla");
    let available = |before: &str| valid(&text).available(RoleId(1), text.find(before).unwrap());
    assert_eq!(available("V -> P: n"), ["m", "sk(P)", "sh(V, P)"]);
    assert_eq!(
        available("P -> V: lookup"),
        ["m", "n", "c", "p", "v0", "v1", "sk(P)", "sh(V, P)"]
    );
}
