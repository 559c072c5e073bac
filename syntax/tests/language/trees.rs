//! What sound files mean.

use dbp_syntax::{ENVIRONMENT_KEYS, Environment, ExprKind, Span, parse};

use crate::show::{HEAD, sound_tree};

#[test]
fn every_statement_and_term() {
    snapshot!(sound_tree(
        r#"/* before */ protocol "All of it"
roles V, P,
  银行
fresh V: nv, nv', k_1
fresh P: ν
function f/2, kdf/1
let key = sk(P)
let who = V
let both = nv, nv'
1. V -> P: "a // b", 1, 007, 0, "1"
leak P: ν, key
timed { V -> P: nv ^ nv' ^ (k_1 ^ 0), (nv, (nv', k_1))
  leak V: k_1
  4.2. P -> V: f(
    nv, // the challenge
    kdf(ν)
  ) ^
  h(nv) }
timed
{
  P -> 银行: aenc(both, pk(who)), sign((ν), key)
  银行 -> P:
    senc(nv, sh(V, P)), mac(k_1, V, P)
}
check terrorist, mafia
check distance
claim V: secret (nv, ν)
claim V: agree P
claim P: agree V on nv, h(ν)
runs 16
matching typed
environment {
  near = 50 cm
  far = 0.25km
  speed = 3.43e2 m/s
  bitrate = 106 kbit/s
  tick = 2 µs
  size_fresh = 1 byte
  cost_xor = 0 ticks
}"#
    ));
}

#[test]
fn keywords_are_names_elsewhere() {
    snapshot!(sound_tree(
        "protocol protocol
roles timed, on, claim
fresh timed: secret, mafia, near, typed, fresh, xor
function agree/1
let let = agree(secret)
timed {
  timed -> on: let, mafia ^ xor,
    fresh
  on -> timed: near, typed
}
claim -> on: claim
claim on: secret secret
claim timed: agree on on secret, on
claim claim: agree on"
    ));
}

#[test]
fn spans_cover_what_they_name() {
    let text = format!("{HEAD}timed {{\n 2. V -> P: (nv), nv ^ (V, P) // c\n P -> V: np\n}} ");
    let protocol = parse(&text).0;
    let at = |span: Span| &text[span.range()];
    let message = &protocol.messages[1];
    assert_eq!(at(message.span), "V -> P: (nv), nv ^ (V, P)");
    assert_eq!(at(message.body.span), "(nv), nv ^ (V, P)");
    let ExprKind::Tuple(fields) = &message.body.kind else {
        panic!("not a tuple");
    };
    assert_eq!(
        [at(fields[0].span), at(fields[1].span)],
        ["(nv)", "nv ^ (V, P)"]
    );
    assert_eq!(at(protocol.timed[0].span), text[HEAD.len()..].trim_end());
}

#[test]
fn each_key_states_its_default_and_sets_its_own_field() {
    let with = |setting: String| {
        let (protocol, errors) = parse(&format!("{HEAD}environment {{ {setting} }}"));
        assert_eq!(errors, []);
        protocol.environment
    };
    let mut seen = vec![Environment::default()];
    for key in ENVIRONMENT_KEYS {
        if key.default != "none" {
            assert_eq!(with(format!("{} = {}", key.name, key.default)), seen[0]);
        }
        let changed = with(format!("{} = 777 {}", key.name, key.units[0].name));
        assert!(!seen.contains(&changed), "{}", key.name);
        seen.push(changed);
    }
}

pub(crate) const EVERY_FORM: &str = include_str!("fixtures/every-form.dbp");

#[test]
fn keys_trust_windows_and_claims() {
    crate::invariants::check(EVERY_FORM);
    snapshot!(sound_tree(EVERY_FORM));
}

#[test]
fn a_word_can_be_a_name_and_a_keyword_in_one_file() {
    snapshot!(sound_tree(
        "protocol T
roles trusted, after, expect
trusted trusted
counter after: counter
private after: despite
fresh expect: minus, attack
minus. after -> expect: counter
after. expect -> after: minus
timed minus .. after minus minus
claim after after after: secret despite despite despite expect attack
claim after: agree expect expect attack
claim after: agree expect on expect, attack"
    ));
}

#[test]
fn an_expansion_has_the_place_of_its_use_and_its_arguments_keep_theirs() {
    let text = format!("{HEAD}let f(x) = h(nv, x)\nP -> V: f(pk(P))");
    let protocol = parse(&text).0;
    let nodes = protocol.messages[1].body.subterms();
    let places: Vec<_> = nodes
        .map(|node| (&text[node.span.range()], node.template.is_some()))
        .collect();
    assert_eq!(
        places,
        [
            ("f(pk(P))", true),
            ("f(pk(P))", true),
            ("pk(P)", false),
            ("P", false)
        ]
    );
}
