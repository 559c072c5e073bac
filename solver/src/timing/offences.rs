//! Which messages of an attack are at fault, and what happened to each.

use dbp_syntax::{MessageId, Protocol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Kind, Plan};
use crate::projection::Projection;
use crate::trace::Trace;
use crate::{Offence, OffenceKind, Step};

/// The offences, in the order of the events. `event_of` gives the event of each work.
pub(super) fn offences(
    protocol: &Protocol,
    projection: &Projection,
    trace: &Trace,
    plan: &Plan,
    event_of: &[usize],
) -> Vec<Offence> {
    let step = |at: usize| Some(trace.node(projection, trace.events[at])?.step);
    let run_of = |at: usize| trace.events[at].run;
    let agents = |at: usize| &trace.runs[run_of(at)].values[..projection.roles.len()];
    let event = |at: usize| event_of[plan.played[at]];
    // For each run and role, the first run that it heard in that role.
    let mut partners = FxHashMap::default();
    let mut offences = Vec::new();
    for at in 0..trace.events.len() {
        let Some(Step::Receive(message)) = step(at) else {
            continue;
        };
        let receive = &plan.works[plan.played[at]];
        let send = receive.after[0];
        let role = protocol.messages[message.0].from;
        let is_same = |sent: usize, message: MessageId| step(sent) == Some(Step::Send(message));
        let kind = if plan.works[send].phase < receive.phase {
            Some(OffenceKind::Early)
        } else if let Some(&sent) = plan.original.get(&at) {
            let is_stale =
                receive.phase.is_window() && plan.works[plan.played[sent]].phase < receive.phase;
            let is_partner = is_same(sent, message)
                && agents(sent) == agents(at)
                && *partners.entry((run_of(at), role)).or_insert(run_of(sent)) == run_of(sent);
            let original = event(sent);
            (is_stale || !is_partner).then_some(OffenceKind::Diverted { original })
        } else {
            let used = heard_for(plan, send);
            let mut borrowed = used.into_iter().filter(|&sent| run_of(sent) != run_of(at));
            // A dishonest agent that speaks for itself, in its own words, forges nothing.
            let is_own =
                trace.dishonest.contains(&agents(at)[role.0]) && borrowed.clone().next().is_none();
            match borrowed.find(|&sent| is_same(sent, message)).map(event) {
                Some(original) => Some(OffenceKind::Altered { original }),
                None => (!is_own).then_some(OffenceKind::Forged),
            }
        };
        offences.extend(kind.map(|kind| Offence {
            event: event(at),
            message,
            kind,
        }));
    }
    offences.sort_by_key(|offence| offence.event);
    offences
}

/// The sends, as positions in the trace, from which the attacker made a message of its own.
fn heard_for(plan: &Plan, send: usize) -> Vec<usize> {
    let (mut pending, mut seen, mut heard) = (vec![send], FxHashSet::default(), Vec::new());
    while let Some(index) = pending.pop() {
        let work = &plan.works[index];
        match work.kind {
            _ if !seen.insert(index) => {}
            Kind::Receive => heard.push(work.serves),
            _ => pending.extend(&work.after),
        }
    }
    heard.sort_unstable();
    heard
}
