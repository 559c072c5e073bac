//! What each rule of a SARIF log means, and what to do about it.

use serde_json::{Value, json};

use crate::finding::MISSING_ATTACK;

/// Each claim's keyword, with a line and a paragraph on an attack.
const ATTACKS: [(&str, &str, &str); 7] = [
    (
        "mafia",
        "A near attacker makes a far, honest prover look near",
        "The verifier accepts although the honest prover does not act between the Request and \
         the Response. An attacker near the verifier answers in its place.",
    ),
    (
        "distance",
        "A far, dishonest prover looks near by itself",
        "A dishonest prover can answer before the Request reaches it, or lie about its delay, \
         so the verifier measures less than the true distance.",
    ),
    (
        "hijacking",
        "A far prover looks near by using honest parties",
        "A far, dishonest prover lets an honest party near the verifier answer in time, and \
         then has that answer taken for its own.",
    ),
    (
        "terrorist",
        "A far prover helps an attacker at no lasting cost",
        "A far prover can let a helper near the verifier pass for it once, without giving the \
         helper the means to do so again.",
    ),
    (
        "position",
        "The verifier takes the prover to be where it is not",
        "In this scene, every Response can reach its anchor as early as it would from the \
         claimed point, although the prover is elsewhere. `dbp diagram FILE --map` draws it.",
    ),
    (
        "secret",
        "The attacker learns a secret",
        "The attacker can derive the claimed term of a run whose partners are all honest.",
    ),
    (
        "agree",
        "A run finishes without a partner that agrees with it",
        "The peer has no run with the same partner and the same values or, for injective \
         agreement, none that another claiming run does not use too.",
    ),
];

/// The descriptor of the rule with this id.
pub(super) fn describe(id: &str) -> Value {
    let attack = ATTACKS.iter().find(|(keyword, ..)| *keyword == id);
    let (short, full, help) = match (attack, id) {
        (Some(&(_, short, full)), _) => (
            short.to_owned(),
            full,
            format!(
                "`dbp check FILE --claim {id}` shows the attack, and `dbp repair FILE` proposes \
                 edits that remove it. If the weakness is known and accepted, write \
                 `expect attack` at the end of the `check` or `claim` statement, or after the title of the `scene`."
            ),
        ),
        (None, "unknown") => (
            "The solver could not decide a claim".to_owned(),
            "The solver found no attack, but could not rule one out. The claim is not safe.",
            "The message gives the reason. Raise `--timeout` if time ran out, and `runs` if the \
             claim needs more runs than the bound allows."
                .to_owned(),
        ),
        (None, MISSING_ATTACK) => (
            "An expected attack is not there".to_owned(),
            "The file says `expect attack`, but the claim is safe. Either the weakness is \
             mended, or the model no longer shows it.",
            "If the weakness is mended, remove `expect attack`. Otherwise look at what has \
             changed in the protocol or in the bound on runs."
                .to_owned(),
        ),
        (None, _) => (
            format!("A problem in the text: {}", id.replace('-', " ")),
            "dbp cannot read the file, or it may not say what its author means. A file with an \
             error gets no verdicts, and a warning can mean that they are about another protocol.",
            "The message says what is wrong. `dbp check FILE` shows the place, and \
             `dbp strands FILE` what each role sends, learns and checks."
                .to_owned(),
        ),
    };
    let mut rule = json!({
        "id": id,
        "shortDescription": {"text": short},
        "fullDescription": {"text": full},
        "help": {"text": help, "markdown": help},
    });
    if attack.is_some() {
        rule["properties"] = json!({"tags": ["security"]});
    }
    rule
}
