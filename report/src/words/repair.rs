//! What a repair does and costs, and what a field is for, in words.

use dbp_solver::{Change, Container, Field, Limit, Location, Outcome, Purpose, Repair, Repairs};
use dbp_syntax::{Callee, MessageId, Protocol, RoleId};

use crate::finding::own_attack;
use crate::words::prose::{Prose, code, list, prose, terms};
use crate::words::text::count;
use crate::words::units::duration;
use crate::words::verdict::Claim;

/// A repair in one line, for a menu: what it does, what it fixes, and what the prover pays.
pub fn repair_label(protocol: &Protocol, outcomes: &[Outcome], repair: &Repair) -> Prose {
    let cost = match repair.added_work_ns {
        _ if protocol.timed.is_empty() => String::new(),
        ns if ns > 0.0 => format!("; prover's time +{}", added_work(repair)),
        _ => "; prover's time unchanged".to_owned(),
    };
    let fixes = fixed_keywords(outcomes, repair).join(", ");
    let keys = if repair.new_keys.is_empty() {
        ""
    } else {
        "; needs a new key"
    };
    prose![
        repair_title(protocol, repair),
        format!(" (fixes {fixes}{cost}{keys})")
    ]
}

/// Each repair once, although it may be found for several attacks.
pub(crate) fn distinct(searches: &[(usize, Repairs)]) -> Vec<&Repair> {
    let mut repairs: Vec<&Repair> = Vec::new();
    for repair in searches.iter().flat_map(|(_, search)| &search.found) {
        if repairs.iter().all(|other| other.text != repair.text) {
            repairs.push(repair);
        }
    }
    repairs
}

/// The kinds of claim that a repair makes safe, each once.
pub(crate) fn fixed_keywords(outcomes: &[Outcome], repair: &Repair) -> Vec<&'static str> {
    let mut keywords = Vec::new();
    for outcome in repair.fixes.iter().filter_map(|&claim| outcomes.get(claim)) {
        if !keywords.contains(&outcome.property.keyword()) {
            keywords.push(outcome.property.keyword());
        }
    }
    keywords
}

/// What a repair does, as a command: ``Add `B` to the ciphertext in message 2``.
pub(crate) fn repair_title(protocol: &Protocol, repair: &Repair) -> Prose {
    let (challenge, rest) = match &repair.changes[..] {
        [first @ Change::Challenge { .. }, rest @ ..] => (Some(first), rest),
        all => (None, all),
    };
    let mut commands = Vec::from_iter(challenge.map(|change| command(protocol, change)));
    match rest {
        [
            Change::Add { term, to },
            Change::Add {
                term: other,
                to: same,
            },
        ] if to == same => {
            let place = place(protocol, to);
            commands.push(prose![
                "add ",
                code(term),
                " and ",
                code(other),
                " to ",
                place
            ]);
        }
        _ => commands.extend(rest.iter().map(|change| command(protocol, change))),
    }
    list(commands).capitalised()
}

fn command(protocol: &Protocol, change: &Change) -> Prose {
    let within = |message: &MessageId| format!(" in message {}", message.number());
    match change {
        Change::Add { term, to } => prose!["add ", code(term), " to ", place(protocol, to)],
        Change::Tag { tag, on } => prose!["tag ", place(protocol, on), " with ", code(tag)],
        Change::Hide {
            term,
            replacement,
            message,
        } => {
            prose![
                "send ",
                code(term),
                " as ",
                code(replacement),
                within(message)
            ]
        }
        Change::Challenge { name, message, .. } => {
            prose!["send a new fresh value ", code(name), within(message)]
        }
        other => unreachable!("no case for {other:?}"),
    }
}

fn added_work(repair: &Repair) -> String {
    let time = duration(repair.added_work_ns);
    match repair.adds_cryptography_in_window {
        true => format!("{time} of cryptography"),
        false => time,
    }
}

/// What a repair achieves, and what it adds to the prover's time, as a sentence.
pub(crate) fn repair_effect(protocol: &Protocol, outcomes: &[Outcome], repair: &Repair) -> Prose {
    let cost = match (repair.added_work_ns > 0.0, repair.added_flight_ns > 0.0) {
        _ if protocol.timed.is_empty() => String::new(),
        (false, false) => "; adds nothing to the prover's time".to_owned(),
        (false, true) => format!(
            "; adds no work for the prover, and {} to the time of flight",
            duration(repair.added_flight_ns)
        ),
        (true, _) => format!(
            "; adds {} to the prover's time, and {} to the time of flight",
            added_work(repair),
            duration(repair.added_flight_ns)
        ),
    };
    let keys = match repair.new_keys[..] {
        [] => Prose::default(),
        _ => prose![
            "; needs ",
            terms(&repair.new_keys),
            ", which the protocol does not use yet"
        ],
    };
    let mark = match repair.lifts_expectation {
        true => prose![
            "; takes out the ",
            code("expect attack"),
            " that no longer holds"
        ],
        false => Prose::default(),
    };
    prose![
        "fixes ",
        names(protocol, outcomes, &repair.fixes),
        cost,
        keys,
        mark
    ]
    .sentence()
}

/// Says that a search found no repair, how far it looked, and what it does not cover.
pub fn no_repair(protocol: &Protocol, outcome: &Outcome, search: &Repairs) -> Prose {
    let name = Claim { protocol, outcome }.name();
    let tried = count(search.tried, "small edit");
    let mut text = match (&search.limits[..], search.interrupted) {
        ([Limit::Position], _) => prose!["repair does not cover ", name],
        ([Limit::ReportedDelay(_)], _) => prose!["no edit of the messages can repair ", name],
        (_, true) => prose![
            "no repair found for ",
            name,
            format!(": time ran out after {tried}")
        ],
        (_, false) => prose!["no repair found for ", name, format!(" among {tried}")],
    };
    let mut claimed = Vec::new();
    for &limit in &search.limits {
        let role = |id: RoleId| protocol.roles[id.0].text.as_str();
        let remark = match limit {
            Limit::Abbreviation(id) => {
                claimed.push(protocol.lets[id.0].name.text.clone());
                continue;
            }
            Limit::Template(id) => {
                claimed.push(protocol.templates[id.0].name.text.clone());
                continue;
            }
            Limit::ReportedDelay(id) => prose![
                "A dishonest prover can always lie about ",
                code(&protocol.fresh[id.0].name.text),
                ", so the verifier needs a window without ",
                code("minus")
            ],
            Limit::Position => prose![
                "It moves no anchor: ",
                code("dbp diagram --map"),
                " shows from where a prover can pass"
            ],
            Limit::ForwardSecrecy => prose![
                "Secrecy ",
                code("despite"),
                " a lost key needs a key exchange such as Diffie-Hellman, which repair does not add"
            ],
            Limit::NoQuestion => prose![
                "Against a replay, ",
                role(outcome.role),
                " must first send a challenge or check a ",
                code("counter"),
                ", and repair adds no message"
            ],
            Limit::Knows(holder) => prose![
                "Repair does not edit ",
                code(&format!("knows {}", role(holder)))
            ],
            Limit::Function(id) => prose![
                "Repair adds nothing to ",
                code(&protocol.functions[id.0].name.text),
                ", which has an equation"
            ],
            other => unreachable!("no case for {other:?}"),
        };
        text = prose![text, ". ", remark];
    }
    if !claimed.is_empty() {
        text = prose![
            text,
            ". Repair does not edit ",
            terms(&claimed),
            ", which a claim or a leak uses"
        ];
    }
    text.sentence()
}

/// Says that a known weakness was not worked on.
pub(crate) fn left_as_expected(protocol: &Protocol, outcome: &Outcome) -> Prose {
    prose![
        "the file expects the attack on ",
        Claim { protocol, outcome }.full_name(),
        ". To have it repaired, take out that ",
        code("expect attack")
    ]
    .sentence()
}

/// What breaks without a field: ``Without `np` in this MAC: mafia fraud.``
pub fn purpose(protocol: &Protocol, outcomes: &[Outcome], field: &Field, of: &Purpose) -> Prose {
    let without = prose![
        "without ",
        code(&field.text),
        " in this ",
        noun(protocol, field.location.container),
        ": "
    ];
    match of {
        Purpose::Executability(error) => prose![without, error.as_str()],
        Purpose::Protects(claims) => prose![without, broken(protocol, outcomes, claims)],
        Purpose::Undecided(claims) => {
            prose![
                without,
                "the solver cannot decide ",
                names(protocol, outcomes, claims)
            ]
        }
        Purpose::Harms(claims) => prose![
            without,
            "nothing breaks, and leaving it out fixes ",
            names(protocol, outcomes, claims)
        ],
        Purpose::Nothing => prose![
            "no checked claim depends on ",
            code(&field.text),
            broken_anyway(protocol, outcomes)
        ],
        other => unreachable!("no case for {other:?}"),
    }
    .sentence()
}

/// A claim that is attacked already says nothing of a field, which may matter once it is repaired.
fn broken_anyway(protocol: &Protocol, outcomes: &[Outcome]) -> Prose {
    let is_attacked = |&claim: &usize| own_attack(&outcomes[claim]).is_some();
    let attacked: Vec<usize> = (0..outcomes.len()).filter(is_attacked).collect();
    match attacked[..] {
        [] => Prose::default(),
        _ => prose![
            ". With or without it: ",
            broken(protocol, outcomes, &attacked)
        ],
    }
}

fn claims<'a>(
    protocol: &'a Protocol,
    outcomes: &'a [Outcome],
    indices: &'a [usize],
) -> impl Iterator<Item = Claim<'a>> {
    let outcomes = indices.iter().filter_map(|&index| outcomes.get(index));
    outcomes.map(move |outcome| Claim { protocol, outcome })
}

fn names(protocol: &Protocol, outcomes: &[Outcome], indices: &[usize]) -> Prose {
    list(claims(protocol, outcomes, indices).map(Claim::full_name))
}

/// A fraud is itself the harm, whereas secrecy and agreement are lost.
fn broken(protocol: &Protocol, outcomes: &[Outcome], indices: &[usize]) -> Prose {
    list(claims(protocol, outcomes, indices).map(|claim| {
        let loss = if crate::words::verdict::is_bounding(claim.outcome) {
            ""
        } else {
            "no "
        };
        prose![loss, claim.full_name()]
    }))
}

fn noun(protocol: &Protocol, container: Container) -> Prose {
    match container {
        Container::Message => "message".into(),
        Container::Xor => "sum".into(),
        Container::Call(Callee::Senc | Callee::Aenc) => "ciphertext".into(),
        Container::Call(Callee::Sign) => "signature".into(),
        Container::Call(Callee::Mac) => "MAC".into(),
        Container::Call(Callee::Hash) => "hash".into(),
        Container::Call(other) => prose!["call of ", code(other.name(protocol))],
        other => unreachable!("no case for {other:?}"),
    }
}

fn place(protocol: &Protocol, location: &Location) -> Prose {
    let statement = match (location.abbreviation, location.template) {
        (Some(id), _) => {
            // The cuts of one term share a statement.
            let cuts = protocol
                .lets
                .iter()
                .filter(|other| other.span == protocol.lets[id.0].span);
            code(&Vec::from_iter(cuts.map(|cut| cut.name.text.as_str())).join(", "))
        }
        (_, Some(id)) => code(&protocol.templates[id.0].name.text),
        _ => format!("message {}", location.message.number()).into(),
    };
    match location.container {
        Container::Message => statement,
        container => prose!["the ", noun(protocol, container), " in ", statement],
    }
}
