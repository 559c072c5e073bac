//! Small protocols whose verdicts follow from one rule of the model each.

use std::time::Duration;

use dbp_solver::{Breach, Disagreement, Engine, Reason, Verdict};

use crate::{attack, library_text, options, valid, verdict, verdicts};

const HEAD: &str = "protocol Case\nroles V, P\nfresh V: c, d, k\nfresh P: n, m\nfunction f/2\n";

/// The verdicts at three runs, on which both engines must agree where both apply.
#[track_caller]
fn expect(body: &str, expected: &str) {
    let text = format!("{HEAD}{}\n", body.replace("; ", "\n"));
    assert_eq!(verdicts(&text, Engine::Search, 3).join(" "), expected);
    if !text.contains('^') {
        assert_eq!(verdicts(&text, Engine::Paper, 2).join(" "), expected);
    }
}

#[test]
fn the_papers_engine_gives_the_papers_results() {
    for (name, text) in crate::library().filter(|(_, text)| !text.contains('^')) {
        if ["p1", "p2", "p3", "p4", "ns"]
            .iter()
            .any(|family| name.starts_with(family))
        {
            let [paper, search] = [Engine::Paper, Engine::Search].map(|e| verdicts(&text, e, 2));
            assert_eq!(paper, search, "{name}");
        }
    }
    assert_eq!(
        verdicts(&library_text("nspk"), Engine::Paper, 2)[1],
        "attack/2"
    );
}

#[test]
fn the_papers_engine_says_that_it_does_not_cover_xor() {
    let found = verdicts(&library_text("brands-chaum"), Engine::Paper, 2);
    assert_eq!(found, ["unknown/XorUnsupported"; 4]);
}

#[test]
fn a_commitment_is_checked_when_it_is_opened_and_not_before() {
    // P answers before it can know that the commitment is a forgery.
    expect(
        "V -> P: senc(c, sh(V, P)), h(sh(V, P), d); P -> V: n; V -> P: d; claim P: agree V on d",
        "safe",
    );
    expect(
        "V -> P: h(sh(V, P), d); P -> V: sign(P, sk(P)); V -> P: d; claim V: agree P",
        "attack/2",
    );
}

#[test]
fn a_leak_helps_only_from_its_place_on() {
    let with_leak = |early: &str, late: &str| {
        format!(
            "check mafia; P -> V: senc(n, sh(V, P)); {early}timed {{; V -> P: c; P -> V: f(c, n); }}; \
             {late}P -> V: sign((c, n), sk(P))"
        )
    };
    expect(&with_leak("", ""), "safe");
    expect(&with_leak("leak P: n; ", ""), "attack/2");
    // To reach the leak, the prover's run must have taken a challenge already.
    expect(&with_leak("", "leak P: n; "), "safe");
    expect(&with_leak("leak P: sk(P), sh(V, P); ", ""), "attack/2");
}

#[test]
fn an_attack_must_beat_every_round() {
    let weak = "timed {; V -> P: c; P -> V: c; }";
    let strong = "timed {; V -> P: d; P -> V: mac(sh(V, P), d); }";
    expect(
        &format!("check mafia, hijacking; {weak}"),
        "attack/1 attack/2",
    );
    expect(
        &format!("check mafia, hijacking; {weak}; {strong}"),
        "safe safe",
    );
    expect(
        &format!("check mafia, hijacking; {strong}; {weak}"),
        "safe safe",
    );
}

#[test]
fn mutual_bounds_are_separate_claims() {
    expect(
        "check mafia; timed {; V -> P: c; P -> V: mac(sh(V, P), c); }; timed {; P -> V: n; V -> P: n; }",
        "safe attack/1",
    );
}

#[test]
fn a_near_run_serves_as_an_oracle_inside_the_window() {
    // Another run of the verifier itself computes the Response.
    expect(
        "check mafia; P -> V: n; V -> P: mac(sh(V, P), n); timed {; V -> P: c; P -> V: mac(sh(V, P), c); }",
        "attack/2",
    );
}

#[test]
fn typed_matching_rules_out_type_confusion() {
    let body =
        "V -> P: senc((k, d), sh(V, P)); P -> V: senc(n, sh(V, P)); V -> P: n; claim V: secret k";
    expect(body, "attack/1");
    expect(&format!("matching typed; {body}"), "safe");
}

#[test]
fn a_secret_is_lost_through_a_linear_combination() {
    let masks = "V -> P: c ^ d, d ^ k, c ^ sh(V, P)";
    expect(
        &format!("{masks}; claim V: secret c ^ k; claim V: secret k"),
        "attack/1 safe",
    );
    expect(
        &format!("{masks}, c ^ d ^ k; claim V: secret sh(V, P)"),
        "attack/1",
    );
}

#[test]
fn a_mask_that_two_runs_share_cancels() {
    let body = "V -> P: k ^ sh(V, P); P -> V: h(k); V -> P: senc(d, k); claim V: secret d";
    expect(body, "safe");
    expect(&format!("{body}; leak V: c ^ sh(V, P), c"), "attack/2");
}

#[test]
fn a_sum_under_a_hash_lets_the_attacker_shift_a_nonce() {
    let round = |sum| {
        format!("check mafia; P -> V: n; timed {{; V -> P: c; P -> V: m, mac(sh(V, P), {sum}); }}")
    };
    expect(&round("c ^ m"), "attack/2");
    expect(&round("c ^ n"), "safe");
    expect(&format!("matching typed; {}", round("c ^ m")), "safe");
}

#[test]
fn a_run_that_adds_a_known_value_to_a_hidden_one_is_an_oracle() {
    let body = "V -> P: aenc(k, pk(P)), c; P -> V: ";
    expect(&format!("{body}k ^ c; claim V: secret k"), "attack/2");
    expect(&format!("{body}k ^ n; claim V: secret k"), "safe");
    expect(&format!("{body}k ^ h(c); claim V: secret k"), "attack/2");
}

#[test]
fn a_run_that_takes_a_mask_off_later_is_an_oracle_for_the_mask() {
    let oracle = "V -> P: k ^ mac(sh(V, P), d); V -> P: d; P -> V: k; fresh V: e; V -> P: e";
    let round = "timed {; V -> P: c; P -> V: h(c, mac(sh(V, P), e)); }";
    expect(&format!("check mafia; {oracle}; {round}"), "attack/3");
    expect(
        &format!("{oracle}, senc(c, mac(sh(V, P), e)); claim V: secret c"),
        "attack/3",
    );
    // Here the mask is a long-term key, which the lemma on keys must not take for secret.
    let body = "V -> P: k ^ (d, sh(V, P)); V -> P: d; P -> V: k; claim P: secret sh(V, P)";
    expect(body, "attack/1");
}

#[test]
fn a_role_may_forward_a_sum_that_it_cannot_split() {
    let body =
        "V -> P: senc(c ^ d, sh(V, P)); P -> V: c ^ d; claim V: secret c; claim V: secret c ^ d";
    expect(body, "safe attack/2");
    expect(&format!("matching typed; {body}"), "safe attack/2");
}

#[test]
fn a_prover_hands_over_no_more_than_it_must_in_whatever_order_the_fields_are() {
    let terrorist = |request: &str, response: &str| {
        let start = "check terrorist; V -> P: d; P -> V: senc((d, n), sh(V, P))";
        expect(
            &format!("{start}; timed {{; V -> P: {request}; P -> V: {response}; }}"),
            "attack/1",
        );
    };
    terrorist("senc(c, sh(V, P)), V, c", "h(c, n)");
    terrorist("c, V, P, mac(sh(V, P), c)", "h(mac(sh(V, P), c), n)");
    terrorist("senc(c, sh(V, P)), senc(c, n)", "h(c, n)");
    terrorist("senc(c, n), senc(c, sh(V, P))", "h(c, n)");
    // Of two ways that need no long-term key, only the second is harmless.
    terrorist("senc(c, h(sh(V, P))), senc(c, n)", "c");
}

#[test]
fn the_one_harmless_way_to_help_is_found_among_many() {
    // Each challenge comes under several keys, of which only `h(n)` is useless in a later run.
    let terrorist = |keys: &[String]| {
        let round = |challenge: &str| {
            let copies: Vec<_> = keys
                .iter()
                .map(|key| format!("senc({challenge}, {key})"))
                .collect();
            format!(
                "timed {{\nV -> P: {}\nP -> V: {challenge}\n}}\n",
                copies.join(", ")
            )
        };
        let start = "check terrorist\nV -> P: k\nP -> V: senc((k, n), sh(V, P))\n";
        let text = format!("{HEAD}{start}{}{}", round("c"), round("d"));
        verdicts(&text, Engine::Search, 2).remove(0)
    };
    let lasting = |count: usize| (1..=count).map(|n| format!("h(sh(V, P), {n})"));
    for place in 0..=4 {
        let mut keys: Vec<String> = lasting(4).collect();
        keys.insert(place, "h(n)".into());
        assert_eq!(terrorist(&keys), "attack/1");
    }
    assert_eq!(terrorist(&Vec::from_iter(lasting(4))), "safe");
    assert_eq!(terrorist(&Vec::from_iter(lasting(20))), "safe");
}

#[test]
fn a_helper_leaves_out_what_the_verifier_does_not_depend_on() {
    let block = |aside: &str| {
        format!(
            "roles S; check terrorist; V -> P: d; P -> V: senc((d, n), sh(V, P)); \
             timed {{; V -> P: c; P -> S: sign(1, sk(P)), h(sh(V, P), c); {aside}P -> V: h(c, n); }}"
        )
    };
    expect(&block(""), "attack/1");
    expect(&block("S -> V: S; "), "attack/1");
}

#[test]
fn a_key_that_is_a_sum_cannot_open_its_own_ciphertext() {
    expect("V -> P: senc((c ^ d, k), c ^ d); claim V: secret k", "safe");
    expect(
        "V -> P: senc(k, c ^ d), c ^ sh(V, P), d ^ sh(V, P); claim V: secret k",
        "attack/1",
    );
}

#[test]
fn a_pair_comes_out_of_a_sum() {
    expect("V -> P: (k, d) ^ h(c), c; claim V: secret k", "attack/1");
    expect("V -> P: (k, d) ^ h(k), c; claim V: secret d", "safe");
}

#[test]
fn the_hand_over_is_the_largest_terms_that_the_prover_has_early() {
    let help = |text: &str| {
        let outcomes = valid(text).check(&options(Engine::Search, None));
        match &outcomes[3].verdict {
            Verdict::Attack(attack) => match &attack.breach {
                Breach::Terrorist { shared, adopted } => format!("{shared:?} {adopted:?}"),
                other => format!("{other:?}"),
            },
            Verdict::Safe(safe) => {
                let exposure = safe.exposure.as_ref().unwrap();
                format!("{:?} exposes {:?}", exposure.shared, exposure.exposed)
            }
            Verdict::Unknown(unknown) => format!("{unknown:?}"),
        }
    };
    for (name, expected) in [
        ("p1-echo", "Mafia"),
        ("p2-secret-commit", r#"["np"] []"#),
        ("p3-meadows", r#"[] ["np"]"#),
        ("meadows-xor", r#"[] ["np"]"#),
        ("hancke-kuhn", r#"["registers"] []"#),
        ("swiss-knife", r#"["z0", "z0 ^ x"] exposes ["x"]"#),
        ("timed-mac", r#"["sh(V, P)"] exposes ["sh(V, P)"]"#),
        ("dbtoy", r#"["m"] exposes ["m"]"#),
    ] {
        assert_eq!(help(&library_text(name)), expected, "{name}");
    }
    let masks = "protocol Masks\nroles V, P\nfresh V: c\nfresh P: a\nlet x = h(sh(V, P), a)\nlet y = h(a, sh(V, P))\n\
        P -> V: a\ntimed {\nV -> P: c ^ x\nP -> V: c ^ y\n}\nP -> V: mac(sh(V, P), c, a, c ^ y)\n";
    assert_eq!(help(masks), r#"["x ^ y"] []"#);
}

#[test]
fn lowes_attack_has_two_runs_and_a_partner_who_talks_to_the_attacker() {
    let outcomes = valid(&library_text("nspk")).check(&options(Engine::Search, None));
    let agree = attack(&outcomes[3]);
    assert_eq!(
        agree.breach,
        Breach::Agree(Disagreement::OtherPartner("i".into()))
    );
    let agents: Vec<_> = agree
        .bundle
        .parties
        .iter()
        .map(|party| &party.agent)
        .collect();
    assert_eq!(agents, ["b", "a", "i"]);
}

#[test]
fn a_result_is_unbounded_only_if_the_bound_was_never_met() {
    let is_unbounded = |name: &str, claim: usize, runs| {
        let outcomes = valid(&library_text(name)).check(&options(Engine::Search, Some(runs)));
        matches!(&outcomes[claim].verdict, Verdict::Safe(safe) if safe.unbounded)
    };
    assert!(is_unbounded("timed-mac", 0, 4));
    // With one run there is no attack on P1, and with two there is.
    assert!(!is_unbounded("p1-echo", 0, 1));
    assert!(!is_unbounded("nspk", 1, 1));
}

#[test]
fn a_check_that_is_stopped_is_unknown() {
    let model = valid(&library_text("nsl"));
    for engine in [Engine::Search, Engine::Paper] {
        let mut late = options(engine, None);
        late.timeout = Duration::ZERO;
        let cancelled = options(engine, None);
        cancelled.cancel.cancel();
        for (options, reason) in [(late, Reason::Timeout), (cancelled, Reason::Cancelled)] {
            let found: Vec<_> = model.check(&options).iter().map(verdict).collect();
            assert_eq!(found, vec![format!("unknown/{reason:?}"); 4]);
        }
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    for (name, text) in crate::library() {
        let [one, four] = [1, 4].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| valid(&text).check(&options(Engine::Search, None)))
        });
        assert_eq!(one, four, "{name}");
    }
}
