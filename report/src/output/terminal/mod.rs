//! Results and strands for a terminal.

mod repairs;
mod snippet;

use std::io::Write;

use codespan_reporting::diagnostic::{self, Diagnostic, Label};
use codespan_reporting::term::termcolor::{Buffer, Color, ColorSpec, WriteColor};
use dbp_solver::{Model, Node, Outcome, Step, Verdict};
use dbp_syntax::{Protocol, RoleId, Severity};

use self::snippet::Source;
use crate::checked::{Checked, own_attack};
use crate::diagram::chart::{ChartLine, GUTTER};
use crate::story::{Story, offence_word};
use crate::words::prose::{Prose, code, list, prose};
use crate::words::strand::describe_node;
use crate::words::text::{inert, width, wrap};
use crate::words::verdict::{Claim, is_warning, summary, verdict_word};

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
        let mut shown = Vec::new();
        for (protocol, outcome) in self.results() {
            let Some(story) = own_attack(outcome).and_then(|_| Story::attack(protocol, outcome))
            else {
                continue;
            };
            let mut diagnostic = about_attack(&story, outcome);
            let chart = story.chart();
            if let Some(&(_, earlier)) = shown.iter().find(|(earlier, _)| *earlier == chart) {
                let name = Claim {
                    protocol,
                    outcome: earlier,
                }
                .name();
                diagnostic.labels.truncate(1);
                diagnostic
                    .notes
                    .push(format!("the attack is the one shown above, on {name}"));
                source.emit(&mut page.0, diagnostic);
            } else {
                source.emit(&mut page.0, diagnostic);
                page.chart(&chart);
                page.story(self, &story);
                shown.push((chart, outcome));
            }
        }
        page.verdicts(self);
        page.finish()
    }
}

/// Each role's strand: what it sends, learns and checks.
pub fn strands(model: &Model, colour: Colour) -> String {
    let protocol = model.protocol();
    let mut page = Page::new(colour);
    for (index, name) in protocol.roles.iter().enumerate() {
        let role = RoleId(index);
        if index > 0 {
            page.line(&plain(), "");
        }
        page.line(&bold(None), &format!("role {}", inert(&name.text)));
        let own = protocol.fresh.iter().filter(|fresh| fresh.owner == role);
        let own = list(own.map(|fresh| code(&fresh.name.text)));
        if own != Prose::default() {
            page.item(&plain(), "  ", &prose!["makes ", own].bare());
        }
        for node in &model.strand(role).nodes {
            page.node(protocol, node);
        }
    }
    page.finish()
}

fn about_text(found: &dbp_syntax::Diagnostic) -> Diagnostic<()> {
    let severity = match found.severity {
        Severity::Error => diagnostic::Severity::Error,
        Severity::Warning => diagnostic::Severity::Warning,
    };
    let help = found
        .help
        .iter()
        .map(|help| format!("help: {}", inert(help)));
    Diagnostic::new(severity)
        .with_code(found.code)
        .with_message(inert(&found.message))
        .with_label(Label::primary((), found.span.range()))
        .with_notes_iter(help)
}

fn about_attack(story: &Story, outcome: &Outcome) -> Diagnostic<()> {
    let mut labels = vec![(outcome.span, Vec::new())];
    for offence in &story.bundle.offences {
        let (span, word) = (
            story.protocol.messages[offence.message.0].span,
            offence_word(offence.kind),
        );
        match labels.iter_mut().find(|(marked, _)| *marked == span) {
            Some((_, words)) if words.contains(&word) => {}
            Some((_, words)) => words.push(word),
            None => labels.push((span, vec![word])),
        }
    }
    let labels = labels.into_iter().map(|(span, words)| {
        let label = if span == outcome.span {
            Label::primary
        } else {
            Label::secondary
        };
        label((), span.range()).with_message(words.join(", "))
    });
    let diagnostic = if is_warning(outcome) {
        Diagnostic::warning()
    } else {
        Diagnostic::error()
    };
    diagnostic
        .with_code(outcome.property.keyword())
        .with_message(summary(story.protocol, outcome))
        .with_labels_iter(labels)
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
        for (step, number) in story.steps().iter().zip(1..) {
            let text = format!("{} (line{GLUE}{})", step.text, file.line(step.span));
            let style = bold(step.offending.then_some(Color::Red));
            self.item(&style, &format!("{number:>3}. "), &text);
        }
        self.line(&plain(), "");
        let timings = story.timings();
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
            let colour = match outcome.verdict {
                Verdict::Attack(_) => Color::Red,
                Verdict::Safe(_) => Color::Green,
                Verdict::Unknown(_) => Color::Yellow,
            };
            let lead = format!("  {:9}", verdict_word(&outcome.verdict));
            let entry = Claim { protocol, outcome }.entry();
            self.item(&bold(Some(colour)), &lead, &entry.to_string());
        }
        self.line(&plain(), "");
    }

    fn node(&mut self, protocol: &Protocol, node: &Node) {
        let name = |role: RoleId| protocol.roles[role.0].text.as_str();
        let (lead, deed, id) = match node.step {
            Step::Send(id) => (
                "+",
                format!("sends to {}", name(protocol.messages[id.0].to)),
                Some(id),
            ),
            Step::Receive(id) => (
                "-",
                format!("receives from {}", name(protocol.messages[id.0].from)),
                Some(id),
            ),
            Step::Leak => ("+", "leaks".to_owned(), None),
        };
        let part = protocol.timed.iter().find_map(|timed| match id {
            Some(id) if id == timed.request => Some(" (Request)"),
            Some(id) if id == timed.response => Some(" (Response)"),
            _ => None,
        });
        let number = id.map(|id| id.number().to_string()).unwrap_or_default();
        let text = format!("{deed}{}: {}", part.unwrap_or_default(), node.text);
        self.item(&bold(None), &format!("  {lead}{number:<3} "), &text);
        for phrase in describe_node(node) {
            self.item(&plain(), &" ".repeat(9), &phrase.bare());
        }
    }
}
