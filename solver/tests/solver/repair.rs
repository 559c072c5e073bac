//! Repairs, and the purpose of fields.

use dbp_solver::{Engine, Purpose, Repair, Repairs, Verdict};

use crate::{cases, library_text, options, valid};

fn repairs(text: &str, claim: &str) -> Vec<Repair> {
    search(text, claim).found
}

fn search(text: &str, claim: &str) -> Repairs {
    let (model, options) = (valid(text), options(Engine::Search, None));
    let outcomes = model.check(&options);
    let is_attacked = |verdict: &Verdict| matches!(verdict, Verdict::Attack(_));
    let mut claims = outcomes.iter();
    let index = claims.position(|o| o.property.keyword() == claim && is_attacked(&o.verdict));
    let search = model.repairs(&outcomes, index.unwrap(), &options);
    for repair in &search.found {
        let after = valid(&repair.text).check(&options);
        for (claim, (old, new)) in outcomes.iter().zip(&after).enumerate() {
            let must_be_safe =
                matches!(old.verdict, Verdict::Safe(_)) || repair.fixes.contains(&claim);
            assert_eq!(
                matches!(new.verdict, Verdict::Safe(_)),
                must_be_safe,
                "{}",
                repair.text
            );
        }
        assert!(repair.fixes.contains(&index.unwrap()));
    }
    search
}

/// Each file names a claim, and then lines of its best repair or the limit for which it has none.
#[test]
fn repair_knows_every_form() {
    let mut faults = Vec::new();
    for (name, text) in cases::folder("repairs") {
        let notes = |prefix| {
            text.lines()
                .filter_map(move |line| line.strip_prefix(prefix))
        };
        let search = search(&text, notes("// repair ").next().unwrap());
        let best = search.found.first().map_or("", |repair| &repair.text);
        let limits = format!("{:?}", search.limits);
        let is_right = match notes("// refused:").next() {
            Some(limit) => best.is_empty() && limits.contains(limit.trim()),
            None => {
                !best.is_empty() && notes("// gives: ").all(|line| best.lines().any(|l| l == line))
            }
        };
        faults.extend((!is_right).then(|| format!("{name}: {limits}\n{best}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_best_repair_is_the_published_one() {
    for (name, claim, old, new) in [
        ("nspk", "secret", "(na, nb)", "(na, nb, B)"),
        ("p4-no-name", "mafia", "(na, k)", "(na, k, B)"),
        ("p3-no-nonce", "mafia", "\"pos\", nv)", "\"pos\", nv, np)"),
        ("p3-anonymous", "hijacking", "V: nv, np", "V: nv, np, P"),
        ("brands-chaum", "hijacking", "senc(beta,", "senc((beta, P),"),
        (
            "tread-public",
            "mafia",
            "sign((a, b, P)",
            "sign((a, b, P, V)",
        ),
        ("paysafe", "distance", "atc, nc\n", "atc, nc, un\n"),
        ("mifare-plus", "distance", "R: nc\n", "R: nc, nr\n"),
    ] {
        let text = library_text(name);
        let best = &repairs(&text, claim)[0];
        assert_eq!(best.text, text.replace(old, new), "{name}");
        assert!(!best.adds_cryptography_in_window, "{name}");
    }
}

#[test]
fn two_edits_are_tried_where_one_is_not_enough() {
    let best = &repairs(&library_text("mifare-plus"), "hijacking")[0];
    assert_eq!((best.changes.len(), &best.fixes[..]), (2, &[1, 2][..]));
}

#[test]
fn a_value_that_is_sent_too_early_is_committed_to_and_opened_later() {
    let best = &repairs(&library_text("p2-brands-chaum"), "mafia")[0];
    assert!(
        best.text.contains("V: h(np)\n") && best.text.contains(", np\n"),
        "{}",
        best.text
    );
}

#[test]
fn messages_that_can_be_confused_are_told_apart() {
    let text = "protocol Mirror\nroles A, B\nfresh A: n\nA -> B: senc(n, sh(A, B)) // ask\n\
        B -> A: senc(n, sh(A, B)) /* answer */\nclaim A: agree B on n\n";
    let found = repairs(text, "agree");
    assert!(found[0].text.contains("// ask") && found[0].text.contains("/* answer */"));
    assert!(
        found
            .iter()
            .all(|repair| repair.text.ends_with("claim A: agree B on n\n"))
    );
}

#[test]
fn a_repair_says_what_it_adds_to_the_provers_time() {
    let best = &repairs(&library_text("p3-anonymous"), "hijacking")[0];
    // Eight more bytes to send, at 8 ns each, and to pair, at one tick each.
    assert_eq!((best.added_work_ns, best.added_flight_ns), (8.0, 72.0));
}

#[test]
fn a_signature_that_must_now_wait_for_the_request_is_cryptography_in_the_window() {
    let text = "protocol Ahead\nroles V, P\nfresh V: c\nfresh P: n\ncheck mafia\n\
        timed {\nV -> P: c\nP -> V: n, sign((n, V), sk(P))\n}\n";
    let found = repairs(text, "mafia");
    assert!(found[0].text.contains("sign((n, V, c), sk(P))"));
    assert!(found[0].adds_cryptography_in_window);
}

#[test]
fn a_repair_names_the_keys_that_the_protocol_does_not_use_yet() {
    let keys = |rest: &str| {
        let head = "protocol Keys\nroles A, B\nfresh A: n\nclaim A: secret n\nA -> B: n\n";
        repairs(&format!("{head}{rest}"), "secret")
            .remove(0)
            .new_keys
    };
    assert_eq!(keys(""), ["sh(A, B)"]);
    assert_eq!(keys("A -> B: sign(A, sk(A))\n"), ["pk(B)"]);
    assert!(keys("A -> B: h(sh(B, A))\n").is_empty());
}

#[test]
fn an_abbreviation_that_a_claim_uses_is_left_alone_and_some_attacks_have_no_repair() {
    let text =
        "protocol Open\nroles A, B\nfresh A: n\nlet s = h(A)\nA -> B: s, n\nclaim A: secret s\n";
    assert_eq!(repairs(text, "secret"), []);
}

#[test]
fn a_field_is_there_for_what_breaks_without_it() {
    let text = library_text("p3-meadows");
    let (model, options) = (valid(&text), options(Engine::Search, None));
    let outcomes = model.check(&options);
    let purpose = |at: usize| {
        let field = model.field_at(at).unwrap();
        (
            field.text.clone(),
            model.purpose(&field, &outcomes, &options),
        )
    };
    assert_eq!(
        purpose(text.rfind("np").unwrap()),
        ("np".into(), Purpose::Protects(vec![0]))
    );
    assert_eq!(
        purpose(text.rfind("\"pos\"").unwrap()),
        ("\"pos\"".into(), Purpose::Nothing)
    );
    assert_eq!(
        purpose(text.find("P, np\n").unwrap()),
        ("P".into(), Purpose::Protects(vec![2]))
    );
    let (_, challenge) = purpose(text.find("nv\n  P").unwrap());
    assert!(matches!(challenge, Purpose::Executability(why) if why.contains("never learns `nv`")));
    assert_eq!(model.field_at(text.find("roles").unwrap()), None);
}
