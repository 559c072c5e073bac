//! Results and strands for a terminal.

mod repairs;
mod snippet;
mod strands;

use std::collections::HashMap;
use std::io::Write;

use codespan_reporting::diagnostic::{self, Diagnostic, Label};
use codespan_reporting::term::termcolor::{Buffer, Color, ColorSpec, WriteColor};
use dbp_solver::Verdict;

use self::snippet::Source;
pub use self::strands::strands;
use crate::checked::Checked;
use crate::diagram::chart::{ChartLine, GUTTER};
use crate::finding::{
    Finding, Level, attack_without, is_known, missing_attack, without_assumptions,
};
use crate::story::Story;
use crate::words::prose::Prose;
use crate::words::text::{count, inert, width, wrap};
use crate::words::verdict::{Claim, verdict_word};

/// Sentences are wrapped to this width whatever the terminal's is, so that output is reproducible.
const COLUMNS: usize = 80;

/// A space at which a line is not broken.
const GLUE: char = '\u{a0}';

/// Whether text for a terminal carries ANSI colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// It does.
    Ansi,
    /// It does not.
    Plain,
}

impl Checked {
    /// The errors and warnings, then each attack once, then every verdict.
    pub fn to_text(&self, colour: Colour) -> String {
        let mut page = Page::new(colour);
        let source = Source::new(self);
        for diagnostic in self.diagnostics() {
            source.emit(&mut page.0, about_text(diagnostic));
        }
        let (has_time, mut untold) = (self.start_telling(), 0);
        let mut shown = HashMap::new();
        for (protocol, outcome) in self.results() {
            let dropped = without_assumptions(outcome);
            let weaker = dropped.iter().filter_map(|(name, without)| {
                Some((attack_without(protocol, name, without)?, without))
            });
            let own = self
                .finding(protocol, outcome)
                .map(|found| (found, outcome));
            for (found, outcome) in own.into_iter().chain(weaker) {
                match outcome.verdict {
                    Verdict::Attack(_) if !has_time() => untold += 1,
                    Verdict::Unknown(_) => {}
                    _ => page.finding(&source, Claim { protocol, outcome }, &found, &mut shown),
                }
            }
        }
        if untold > 0 && !self.is_quiet() {
            let untold = count(untold, "more attack");
            let note = format!("Time ran out before {untold} could be shown.");
            page.line(&plain(), &(note + "\n"));
        }
        page.verdicts(self);
        page.finish()
    }
}

fn severity(level: Level) -> diagnostic::Severity {
    match level {
        Level::Error => diagnostic::Severity::Error,
        Level::Warning => diagnostic::Severity::Warning,
        Level::Information => diagnostic::Severity::Note,
    }
}

fn about_text(found: &dbp_syntax::Diagnostic) -> Diagnostic<()> {
    let help = found
        .help
        .iter()
        .map(|help| format!("help: {}", inert(help)));
    Diagnostic::new(severity(found.severity.into()))
        .with_code(found.code)
        .with_message(inert(&found.message))
        .with_label(Label::primary((), found.span.range()))
        .with_notes_iter(help)
}

/// A finding over its statement, and over each message that offends in `story`.
fn about_finding(found: &Finding, story: Option<&Story>) -> Diagnostic<()> {
    let mut labels = vec![(found.span, Vec::new())];
    let offences = story.into_iter().flat_map(|story| {
        let offences = story.bundle.offences.iter();
        offences.map(|o| {
            (
                story.protocol.messages[o.message.0].span,
                story.offence_word(o),
            )
        })
    });
    for (span, word) in offences {
        match labels.iter_mut().find(|(marked, _)| *marked == span) {
            Some((_, words)) if words.contains(&word) => {}
            Some((_, words)) => words.push(word),
            None => labels.push((span, vec![word])),
        }
    }
    let labels = labels.into_iter().map(|(span, words)| {
        let label = if span == found.span {
            Label::primary
        } else {
            Label::secondary
        };
        label((), span.range()).with_message(words.join(", "))
    });
    Diagnostic::new(severity(found.level))
        .with_code(found.code)
        .with_message(&found.message)
        .with_labels_iter(labels)
        .with_notes_iter(found.help.iter().map(|help| format!("help: {help}")))
}

fn plain() -> ColorSpec {
    ColorSpec::new()
}

fn tint(colour: Option<Color>) -> ColorSpec {
    ColorSpec::new().set_fg(colour).clone()
}

fn bold(colour: Option<Color>) -> ColorSpec {
    tint(colour).set_bold(true).clone()
}

struct Page(Buffer);

impl Page {
    fn new(colour: Colour) -> Self {
        Self(match colour {
            Colour::Ansi => Buffer::ansi(),
            Colour::Plain => Buffer::no_color(),
        })
    }

    fn finish(self) -> String {
        String::from_utf8_lossy(self.0.as_slice()).into_owned()
    }

    fn put(&mut self, style: &ColorSpec, text: &str) {
        let written = if style.is_none() {
            self.0.write_all(text.as_bytes())
        } else {
            let set = self.0.set_color(style);
            set.and(self.0.write_all(text.as_bytes()))
                .and(self.0.reset())
        };
        written.expect("memory takes every write");
    }

    fn line(&mut self, style: &ColorSpec, text: &str) {
        self.put(style, text);
        self.put(&plain(), "\n");
    }

    /// A styled lead, and a text that hangs behind it.
    fn item(&mut self, style: &ColorSpec, lead: &str, text: &str) {
        let indent = width(lead);
        self.put(style, lead);
        let lines = wrap(text, COLUMNS.saturating_sub(indent).max(COLUMNS / 2));
        let text = lines.join(&format!("\n{:indent$}", ""));
        self.line(&plain(), &text.replace(GLUE, " "));
    }

    /// A finding with its attack, unless that is among the charts `shown` for other claims.
    fn finding(
        &mut self,
        source: &Source,
        claim: Claim,
        found: &Finding,
        shown: &mut HashMap<Vec<String>, Prose>,
    ) {
        let Some(story) = Story::attack(claim.protocol, claim.outcome) else {
            return source.emit(&mut self.0, about_finding(found, None));
        };
        let chart = story.chart();
        let rows: Vec<_> = chart.iter().map(|line| line.text.clone()).collect();
        if let Some(name) = shown.get(&rows) {
            let mut diagnostic = about_finding(found, None);
            let note = format!("the attack is the one shown above, on {name}");
            diagnostic.notes.insert(0, note);
            return source.emit(&mut self.0, diagnostic);
        }
        source.emit(&mut self.0, about_finding(found, Some(&story)));
        self.chart(&chart);
        self.story(source.file, &story);
        shown.insert(rows, claim.name());
    }

    fn chart(&mut self, chart: &[ChartLine]) {
        for line in chart {
            // The times and the window's bar keep their own look.
            let gutter = line.text.char_indices().nth(GUTTER);
            let (gutter, rest) = line.text.split_at(gutter.map_or(0, |(at, _)| at));
            self.put(&plain(), gutter);
            self.line(&tint(line.offending.then_some(Color::Red)), rest);
        }
        self.line(&plain(), "");
    }

    fn story(&mut self, file: &Checked, story: &Story) {
        for party in story.cast() {
            self.item(&plain(), "  ", &party.to_string());
        }
        self.line(&plain(), "");
        let legend = story.legend();
        for line in &legend {
            self.item(&plain(), "  ", &line.to_string());
        }
        if !legend.is_empty() {
            self.line(&plain(), "");
        }
        for (step, number) in story.steps().iter().zip(1..) {
            let text = format!("{} (line{GLUE}{})", step.text, file.line(step.span));
            let style = bold(step.offending.then_some(Color::Red));
            self.item(&style, &format!("{number:>3}. "), &text);
        }
        self.line(&plain(), "");
        let timings: Vec<_> = story.timings().iter().map(Prose::to_string).collect();
        for sentence in timings.iter().flat_map(|text| text.split_inclusive(". ")) {
            self.item(&plain(), "  ", sentence.trim_end());
        }
        if !timings.is_empty() {
            self.line(&plain(), "");
        }
    }

    fn verdicts(&mut self, file: &Checked) {
        if file.results().next().is_none() {
            return;
        }
        self.put(&bold(None), &inert(file.title().unwrap_or_default()));
        self.line(&plain(), &format!(" ({})", file.shown_path()));
        for (protocol, outcome) in file.results() {
            let is_missing = missing_attack(protocol, &file.outcomes, outcome).is_some();
            let colour = match outcome.verdict {
                Verdict::Attack(_) if is_known(protocol, outcome) => Color::Cyan,
                Verdict::Safe(_) if is_missing => Color::Red,
                Verdict::Attack(_) => Color::Red,
                Verdict::Safe(_) => Color::Green,
                Verdict::Unknown(_) => Color::Yellow,
            };
            let lead = format!("  {:9}", verdict_word(&outcome.verdict));
            let entry = Claim { protocol, outcome }.entry();
            let entry = entry.then(if is_missing {
                "; an attack was expected"
            } else {
                ""
            });
            self.item(&bold(Some(colour)), &lead, &entry.to_string());
        }
        self.line(&plain(), "");
    }
}
