//! The checker accepts real attacks, and refuses each way of doctoring one.

use dbp_syntax::{FreshId, RoleId};

use super::*;
use crate::Model;
use crate::algebra::term::Maker;
use crate::query::Beaten;
use crate::trace::{TraceEvent, TraceRun};

const ECHO: &str = "protocol Echo\nroles V, P\nfresh V: nv\n\
    timed {\nV -> P: nv\nP -> V: nv\n}\nP -> V: sign((nv, V, P), sk(P))\nclaim V: agree P on nv\n";
const MAFIA: usize = 0;
const DISTANCE: usize = 1;
const HIJACKING: usize = 2;
const TERRORIST: usize = 3;
const AGREE: usize = 4;

struct Case {
    model: Model,
    terms: Terms,
    trace: Trace,
}

impl Case {
    /// The verifier's run with agent `prover`, and agent 1's run as a prover, both with the real
    /// `nv`. Each digit of `order` lets that run take its next step. Agent 2 is dishonest.
    fn new(prover: usize, order: &str) -> Self {
        let model = Model::new(ECHO);
        let mut terms = model.projection.terms.clone();
        let [v, p, x, i] = [0, 1, prover, 2].map(|agent| terms.agent(agent));
        let nv = terms.intern(Shape::Fresh(FreshId(0), Maker::run(0)));
        let runs = [vec![v, x], vec![v, p, nv]].into_iter().zip(0..);
        let runs = runs.map(|(values, role)| TraceRun {
            role: RoleId(role),
            values,
        });
        let events = order.char_indices().map(|(at, run)| TraceEvent {
            run: usize::from(run == '1'),
            act: Act::Node(order[..at].matches(run).count()),
        });
        let trace = Trace {
            runs: runs.collect(),
            events: events.collect(),
            dishonest: vec![i],
            ..Trace::default()
        };
        Self {
            model,
            terms,
            trace,
        }
    }

    fn judge(mut self, query: usize) -> Result<(), Refusal> {
        let query = &self.model.claims.queries[query];
        let trips = query.rounds().iter().map(|round| Beaten::Trip(round.whole));
        self.trace.beaten = trips.collect();
        let projection = &self.model.projection;
        Judge { projection, query }.replay(&mut self.terms, &self.trace)
    }
}

#[test]
fn real_attacks_pass() {
    assert_eq!(Case::new(1, "001110").judge(MAFIA), Ok(()));
    assert_eq!(Case::new(2, "01100").judge(HIJACKING), Ok(()));
}

#[test]
fn a_term_that_cannot_be_derived_is_refused() {
    // The verifier gets the signature before the prover has made it.
    assert_eq!(
        Case::new(1, "001101").judge(MAFIA),
        Err(Refusal::Underivable(4))
    );
    // The prover gets the nonce before the verifier has sent it.
    assert_eq!(
        Case::new(1, "111000").judge(MAFIA),
        Err(Refusal::Underivable(0))
    );
    // The prover signs another nonce.
    let mut case = Case::new(1, "001110");
    case.trace.runs[1].values[2] = case.terms.intern(Shape::Made(0));
    assert_eq!(case.judge(MAFIA), Err(Refusal::Underivable(5)));
}

#[test]
fn a_far_run_inside_the_window_is_refused() {
    assert_eq!(
        Case::new(1, "011010").judge(MAFIA),
        Err(Refusal::ActsInWindow(1))
    );
    assert_eq!(
        Case::new(2, "01100").judge(DISTANCE),
        Err(Refusal::ActsInWindow(1))
    );
}

#[test]
fn a_far_attacker_that_uses_the_request_is_refused() {
    assert_eq!(
        Case::new(2, "000").judge(DISTANCE),
        Err(Refusal::TooLate(1))
    );
    // A run does not hear its own Request as the Response.
    assert_eq!(
        Case::new(2, "000").judge(HIJACKING),
        Err(Refusal::TooLate(1))
    );
}

#[test]
fn the_claiming_run_must_be_whole_and_of_the_right_agents() {
    assert_eq!(Case::new(1, "00111").judge(MAFIA), Err(Refusal::Unfinished));
    assert_eq!(
        Case::new(2, "000").judge(MAFIA),
        Err(Refusal::WrongClaimant)
    );
    assert_eq!(
        Case::new(1, "011010").judge(HIJACKING),
        Err(Refusal::WrongClaimant)
    );
    assert_eq!(
        Case::new(0, "001110").judge(MAFIA),
        Err(Refusal::IllFormedRun)
    );
}

#[test]
fn a_dishonest_agent_has_no_run_and_no_run_skips_a_node() {
    let mut case = Case::new(2, "01100");
    case.trace.runs[1].values[1] = case.trace.dishonest[0];
    assert_eq!(case.judge(HIJACKING), Err(Refusal::IllFormedRun));
    let mut case = Case::new(1, "001110");
    case.trace.events.remove(3);
    assert_eq!(case.judge(MAFIA), Err(Refusal::OutOfOrder(3)));
}

#[test]
fn an_execution_in_which_the_claim_holds_is_refused() {
    assert_eq!(
        Case::new(1, "011010").judge(AGREE),
        Err(Refusal::ClaimHolds)
    );
}

/// A far, dishonest prover and its helper against a timed MAC, with the prover's key handed over
/// at some position or, as a control, the challenge.
fn collusion(handed: Option<(usize, bool)>) -> Case {
    let model = Model::new(
        "protocol Mac\nroles V, P\nfresh V: c\ntimed {\nV -> P: c\nP -> V: mac(sh(V, P), c)\n}\n",
    );
    let mut terms = model.projection.terms.clone();
    let [v, p] = [0, 1].map(|agent| terms.agent(agent));
    let key = terms.binary(crate::algebra::term::Op::Sh, v, p);
    let challenge = terms.intern(Shape::Fresh(FreshId(0), Maker::run(0)));
    let event = |act| TraceEvent { run: 0, act };
    let mut events = vec![event(Act::Node(0)), event(Act::Node(1))];
    if let Some((at, is_key)) = handed {
        events.insert(
            at,
            event(Act::HandOver(if is_key { key } else { challenge })),
        );
    }
    let trace = Trace {
        runs: vec![TraceRun {
            role: RoleId(0),
            values: vec![v, p],
        }],
        events,
        dishonest: vec![p],
        ..Trace::default()
    };
    Case {
        model,
        terms,
        trace,
    }
}

#[test]
fn a_prover_hands_over_only_what_it_has_before_the_window_and_only_when_colluding() {
    assert_eq!(collusion(Some((0, true))).judge(TERRORIST), Ok(()));
    assert_eq!(
        collusion(None).judge(TERRORIST),
        Err(Refusal::BeyondHelper(1))
    );
    assert_eq!(
        collusion(Some((1, true))).judge(TERRORIST),
        Err(Refusal::BadCollusion(1))
    );
    assert_eq!(
        collusion(Some((0, false))).judge(TERRORIST),
        Err(Refusal::Underivable(0))
    );
    assert_eq!(
        collusion(Some((0, true))).judge(HIJACKING),
        Err(Refusal::BadCollusion(0))
    );
}

#[test]
fn the_checker_imports_no_engine_and_no_unification() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src/replay");
    let files = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files: Vec<_> = files.filter(|path| !path.ends_with("tests.rs")).collect();
    assert!(files.len() > 1);
    for path in files {
        let source = std::fs::read_to_string(&path).unwrap();
        for module in ["engine::", "check::", "bindings::", "unify::", "resemble::"] {
            assert!(!source.contains(module), "{path:?} uses {module}");
        }
    }
}
