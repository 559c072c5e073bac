//! The lines of a process that takes a role's moves, one after another.

use std::collections::{BTreeMap, BTreeSet};

use dbp_solver::Step;
use dbp_syntax::ValueKind;

use super::signature::casting;
use super::writer::{Writer, binder, comment, forall, tuple};
use crate::export::call;
use crate::export::term::{Term, Var, unify};
use crate::export::translation::{EventKind, Move, Role};

pub(super) struct Run<'a> {
    writer: &'a Writer<'a>,
    role: &'a Role,
    /// The variables that have a value.
    pub(super) bound: BTreeSet<Var>,
    lines: Vec<String>,
    /// The destructors that its moves use. They are the same for every run of the role.
    pub(super) readers: String,
    /// The phase that it is in, as a term.
    pub(super) now: String,
    /// Whether it is in a window.
    pub(super) is_timed: bool,
    /// Whether its state comes from a table, from which it could be taken twice.
    pub(super) takes_turns: bool,
    /// Which of the events that only one chosen run has are this run's.
    pub(super) claims: Vec<EventKind>,
}

impl<'a> Run<'a> {
    /// A run with a cast of the attacker's choice. The one run that a trace singles out is `chosen`
    /// with conditions on its cast. Any other needs only an honest agent of its own.
    pub(super) fn start(
        writer: &'a Writer<'a>,
        role: &'a Role,
        chosen: Option<Vec<String>>,
    ) -> Self {
        let translation = writer.translation;
        let options = if chosen.is_some() { " [precise]" } else { "" };
        let conditions = chosen.unwrap_or_else(|| vec![call("is_honest", [writer.role(role.id)])]);
        let mut run = Self {
            writer,
            role,
            bound: translation
                .roles
                .iter()
                .map(|role| Var::Agent(role.id))
                .collect(),
            lines: casting(writer, options, &conditions).into(),
            readers: String::new(),
            now: "0".into(),
            is_timed: false,
            takes_turns: false,
            claims: Vec::new(),
        };
        let mut vars = role.moves.iter().flat_map(Move::terms).flat_map(Term::vars);
        let has_windows = !translation.bounds.is_empty();
        if has_windows || vars.any(|var| var == Var::Run) {
            run.make(Var::Run);
        }
        for &id in role.moves.iter().flat_map(|one| &one.made) {
            let is_counter = translation.protocol.fresh[id.0].kind == ValueKind::Counter;
            // A turn has a copy in each phase, and all of them must have the same values.
            if is_counter || has_windows {
                run.make(Var::Fresh(id));
            }
            if is_counter {
                run.line(format!("out(net, {});", writer.var(Var::Fresh(id))));
            }
        }
        run
    }

    pub(super) fn line(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    /// The lines so far, as a process with this name and parameters.
    pub(super) fn define(&mut self, head: &str) -> String {
        let body = std::mem::take(&mut self.lines).join("\n  ");
        let end = body
            .strip_suffix(';')
            .map_or_else(|| format!("{body} 0"), String::from);
        format!("let {head} =\n  {end}.\n")
    }

    fn make(&mut self, var: Var) {
        let (writer, name) = (self.writer, self.writer.var(var));
        if !self.bound.insert(var) {
            return;
        }
        if writer.tags_fresh && !writer.translation.is_typed() && var != Var::Run {
            let bare = writer.name(&format!("bare_{name}"));
            self.line(format!(
                "new {bare}: bitstring; let {name} = fresh({bare}) in"
            ));
        } else {
            self.line(format!("new {name}: bitstring;"));
        }
    }

    /// The variable for what a move sends or receives.
    fn message(&self, next: &Move) -> String {
        match next.step() {
            Step::Send(id) | Step::Receive(id) => {
                self.writer.name(&format!("message_{}", id.number()))
            }
            Step::Leak => "message".into(),
        }
    }

    /// Takes the role's move with this index.
    pub(super) fn take(&mut self, index: usize) {
        let (writer, next) = (self.writer, &self.role.moves[index]);
        let (translation, message) = (writer.translation, self.message(next));
        self.line(comment(&[next.heading(translation.protocol, self.role.id)]).trim_end());
        let mut takes = Vec::new();
        if next.input.is_some() {
            let options = if self.takes_turns { "" } else { " [precise]" };
            self.line(format!("in(net, {message}: bitstring){options};"));
            if self.is_timed {
                let (now, sender) = (&self.now, writer.name(&format!("sender_of_{message}")));
                self.line(format!(
                    "get air(={now}, {sender}, ={message}) suchthat {sender} <> run in"
                ));
            }
            takes.push(message.clone());
        }
        // To take a turn again with the same message changes nothing, unless its events are counted.
        let is_counted = |kind| matches!(kind, EventKind::Commit(n) | EventKind::Running(n) if translation.claims[n - 1].injective);
        if self.takes_turns && next.events.iter().any(|event| is_counted(event.kind)) {
            takes.push(writer.name(&format!("turn_{}", index + 1)));
            self.line(format!("new {}[]: bitstring;", takes[takes.len() - 1]));
        }
        if self.takes_turns && !takes.is_empty() {
            self.line(format!(
                "event Takes(run, {}, {});",
                index + 1,
                tuple(&takes)
            ));
        }
        for &id in &next.made {
            self.make(Var::Fresh(id));
        }
        self.read(next);
        for event in &next.events {
            let phase = match event.kind {
                kind if is_chosen(writer, kind) && !self.claims.contains(&kind) => continue,
                EventKind::Asked(_) | EventKind::Answered(_) => Some(self.now.clone()),
                _ => None,
            };
            let terms = phase
                .into_iter()
                .chain(event.terms.iter().map(|one| writer.term(one)));
            self.line(format!(
                "event {};",
                call(&writer.name(&event.kind.name()), terms)
            ));
        }
        if let Some(output) = next.output.as_ref().map(|term| writer.term(term)) {
            if self.is_timed && next.step() != Step::Leak {
                self.line(format!("let {message} = {output} in"));
                self.line(format!(
                    "insert sent({}, run, {message}); out(net, {message});",
                    self.now
                ));
            } else {
                self.line(format!("out(net, {output});"));
            }
        }
    }

    /// Matches the message, and what the run has, against the shapes that they must now have. A
    /// private destructor does that for any shape, and gives the variables that are new.
    fn read(&mut self, next: &Move) {
        let (writer, message) = (self.writer, self.message(next));
        let input = next.input.as_ref().map(|input| writer.lower(input));
        let lower = |(left, right): &_| (writer.lower(left), writer.lower(right));
        let equations: Vec<(Term, Term)> = next.equations.iter().map(lower).collect();
        let sides = equations.iter().flat_map(|(left, right)| [left, right]);
        let vars: BTreeSet<Var> = sides.chain(&input).flat_map(Term::vars).collect();
        let (old, new): (Vec<Var>, Vec<Var>) =
            vars.iter().partition(|var| self.bound.contains(var));
        let names = |vars: &[Var]| vars.iter().map(|&var| writer.var(var)).collect::<Vec<_>>();
        self.bound.extend(&new);
        match &input {
            _ if !equations.is_empty() => {}
            None => return,
            Some(input) if new.is_empty() => {
                return self.line(format!("if {message} = {} then", writer.lowered(input)));
            }
            Some(Term::Var(_)) => {
                return self.line(format!("let {} = {message} in", binder(&names(&new))));
            }
            Some(_) => {}
        }

        let mut values = BTreeMap::new();
        let left_over = unify(&equations, &mut values, |_| true);
        let solved = |term: &Term| writer.lowered(&term.substitute(&values));
        let all = |vars: &[Var]| {
            vars.iter()
                .map(|&var| solved(&Term::Var(var)))
                .collect::<Vec<_>>()
        };
        let open: Vec<Var> = vars
            .into_iter()
            .filter(|var| !values.contains_key(var))
            .collect();
        let role = writer.role(self.role.id);
        let name = writer.name(&match next.step() {
            Step::Receive(id) => format!("{role}_reads_{}", id.number()),
            _ => format!("{role}_reads_what_it_knows"),
        });
        self.readers += &format!(
            "reduc {}\n  {} = {} [private].\n",
            forall(&names(&open)).trim_end(),
            call(&name, input.iter().map(solved).chain(all(&old))),
            tuple(&all(&new)),
        );
        let arguments = input.iter().map(|_| message.clone()).chain(names(&old));
        self.line(format!(
            "let {} = {} in",
            binder(&names(&new)),
            call(&name, arguments)
        ));
        for (left, right) in left_over {
            self.line(format!("if {} = {} then", solved(&left), solved(&right)));
        }
    }
}

/// Whether only the one run that a trace singles out has events of this kind.
fn is_chosen(writer: &Writer, kind: EventKind) -> bool {
    match kind {
        EventKind::Secret(number) => !writer.translation.claims[number - 1].despite.is_empty(),
        EventKind::Subtracts(_) => true,
        _ => false,
    }
}
