//! The processes: the ordinary runs of each role, and the runs that a trace can single out.

use dbp_solver::Step;
use dbp_syntax::RoleId;

use super::phases::{Phases, turning_points};
use super::queries::{done, ends};
use super::run::Run;
use super::signature::corruption;
use super::writer::{Writer, comment};
use crate::export::translation::{Claim, EventKind, Role};
use crate::export::windows::Bound;
use crate::export::{call, join};

/// The ordinary runs of a role.
struct Runs {
    /// The destructors that the processes use.
    readers: String,
    /// The first process starts a run. Each other is a turn, in the phase that is its argument.
    processes: Vec<Process>,
    /// The table before each turn, with its number of columns.
    tables: Vec<(String, usize)>,
}

struct Process {
    name: String,
    text: String,
}

pub(super) fn processes(writer: &Writer, phases: &Phases) -> String {
    let translation = writer.translation;
    let (text, mut starts) = corruption(writer);
    let mut sections = vec![text];
    sections.extend(phases.tables(translation));
    let (mut outside, mut inside) = (Vec::new(), Vec::new());
    for role in translation.players() {
        let (runs, timed) = (ordinary(writer, role, false), ordinary(writer, role, true));
        let tables = runs
            .tables
            .iter()
            .map(|(name, columns)| phases.state_table(writer, name, *columns));
        let all = runs.processes.iter().chain(&timed.processes[1..]);
        sections.push(format!(
            "{}{}{}",
            runs.readers,
            tables.collect::<String>(),
            join(all.map(|process| &process.text), "\n")
        ));
        let turn = |process: &Process| format!("!{}(now)", process.name);
        starts.push(runs.processes[0].name.clone());
        outside.extend(runs.processes[1..].iter().map(turn));
        inside.extend(timed.processes[1..].iter().map(turn));
    }
    let bounds = translation.bounds.iter();
    let losers = translation
        .claims
        .iter()
        .filter(|claim| !claim.despite.is_empty());
    let (texts, chosen): (Vec<_>, Vec<_>) = (bounds.map(|bound| verifier(writer, phases, bound)))
        .chain(losers.map(|claim| loser(writer, claim)))
        .unzip();
    sections.extend(texts);

    let mut parallel = vec![join(starts.iter().map(|name| format!("!{name}")), " | ")];
    parallel.extend(one_of(writer, &chosen));
    if phases.last() > 0 {
        // Without these, ProVerif does not see that a run which echoes an old message adds nothing.
        outside.push("(!in(net, message: bitstring); insert known(message))".into());
        outside.push("(!get known(message) in out(net, message))".into());
        inside.extend_from_slice(&outside[outside.len() - 2..]);
        for (name, turns) in [("Turns", outside), ("Timed_turns", inside)] {
            sections.push(format!(
                "let {name}(now: nat) =\n    {}.\n",
                turns.join("\n  | ")
            ));
        }
        parallel.extend((0..=phases.last()).map(|phase| phases.process(phase)));
    }
    sections.push(format!("process\n    {}\n", parallel.join("\n  | ")));
    sections.join("\n")
}

/// With windows, a run is cut into turns, so that it can take each in a phase of its own. It sends
/// as soon as it can, which costs the attacker nothing, except before a Response with a delay.
fn ordinary(writer: &Writer, role: &Role, is_timed: bool) -> Runs {
    let (translation, role_name) = (writer.translation, writer.role(role.id));
    let mut name = writer.name(&format!("{role_name}_runs"));
    let mut run = Run::start(writer, role, None);
    let (mut processes, mut tables) = (Vec::new(), Vec::new());
    let mut define = |run: &mut Run, name: String| {
        let parameters = if run.takes_turns { "(now: nat)" } else { "" };
        let text = run.define(&format!("{name}{parameters}"));
        processes.push(Process { name, text });
    };
    for (index, next) in role.moves.iter().enumerate() {
        let answers = next
            .events
            .iter()
            .any(|event| matches!(event.kind, EventKind::Answered(_)));
        if !translation.bounds.is_empty() && (next.input.is_some() || answers) {
            let table = writer.name(&format!("{role_name}_before_step_{}", index + 1));
            let state = call(&table, run.bound.iter().map(|&var| writer.var(var)));
            tables.push((table, run.bound.len()));
            run.line(format!("insert {state};"));
            define(&mut run, name);

            let timed = if is_timed { "timed_" } else { "" };
            name = writer.name(&format!("{role_name}_{timed}step_{}", index + 1));
            (run.now, run.is_timed, run.takes_turns) = ("now".into(), is_timed, true);
            run.line(format!("get {state} in"));
            if is_timed {
                run.line(format!("event Acts(now, {role_name});"));
            }
        }
        run.take(index);
    }
    let arguments = std::iter::once(&run.now).chain(&translation.names.roles);
    let end = call(&done(writer, role.id), arguments);
    run.line(format!("event {end};"));
    define(&mut run, name);
    Runs {
        readers: run.readers,
        processes,
        tables,
    }
}

fn all_honest(writer: &Writer, except: Option<RoleId>) -> Vec<String> {
    let roles = writer
        .translation
        .roles
        .iter()
        .filter(|role| Some(role.id) != except);
    roles
        .map(|role| call("is_honest", [writer.role(role.id)]))
        .collect()
}

/// The run whose windows are the phases, and the name of its process.
fn verifier(writer: &Writer, phases: &Phases, bound: &Bound) -> (String, String) {
    let translation = writer.translation;
    let role = &translation.roles[bound.verifier.0];
    let (verifier, prover) = (writer.role(bound.verifier), writer.role(bound.prover));
    let mut conditions = all_honest(writer, Some(bound.prover));
    conditions.extend(
        translation
            .protocol
            .agents_any
            .then(|| format!("{verifier} <> {prover}")),
    );
    let mut run = Run::start(writer, role, Some(conditions));
    let windows = bound.windows.iter();
    run.claims = windows
        .map(|window| EventKind::Subtracts(window.number))
        .collect();

    let (points, mut phase) = (turning_points(bound), 0);
    let advance = |run: &mut Run, phase: &mut usize| {
        *phase += 1;
        (run.now, run.is_timed) = (phase.to_string(), phases.is_timed(*phase));
        run.line(format!("phase {phase};"));
    };
    for (index, next) in role.moves.iter().enumerate() {
        if matches!(next.step(), Step::Send(id) if points.contains(&id)) {
            advance(&mut run, &mut phase);
        }
        run.take(index);
        if matches!(next.step(), Step::Receive(id) if points.contains(&id)) {
            advance(&mut run, &mut phase);
        }
    }
    run.line(format!("event {};", call(&ends(writer, bound), [prover])));
    let name = writer.name(&format!("{verifier}_times_{prover}"));
    let about =
        format!("The claiming run of {verifier}'s bound on {prover}. Its windows set the phases.");
    (comment(&[about]) + &run.define(&name), name)
}

/// The run that a claim with `despite` is about, and the name of its process.
fn loser(writer: &Writer, claim: &Claim) -> (String, String) {
    let translation = writer.translation;
    let role = &translation.roles[claim.role.0];
    let mut run = Run::start(writer, role, Some(all_honest(writer, None)));
    run.claims = vec![EventKind::Secret(claim.number)];
    for index in 0..role.moves.len() {
        run.take(index);
    }
    run.line("event Lost;");
    for term in &claim.despite {
        run.line(format!("out(net, {});", writer.term(term)));
    }
    let name = writer.name(&format!("{}_claims_{}", writer.role(role.id), claim.number));
    let about = format!(
        "The claiming run of claim {}. Keys are lost once it has ended.",
        claim.number
    );
    (comment(&[about]) + &run.define(&name), name)
}

/// A process that becomes the one of `processes` that the attacker picks.
fn one_of(writer: &Writer, processes: &[String]) -> Option<String> {
    let (last, others) = processes.split_last()?;
    if others.is_empty() {
        return Some(last.clone());
    }
    let pick = writer.name("pick");
    let branch = |(index, name)| format!("if {pick} = {index} then {name} else ");
    let branches: String = others.iter().enumerate().map(branch).collect();
    Some(format!(
        "(in(net, {pick}: nat) [precise]; {branches}{last})"
    ))
}
