//! A story as a sequence chart in text.

use dbp_syntax::Span;

use crate::story::{Arrow, Beat, Story};
use crate::words::text::{inert, width, wrap};
use crate::words::units::duration;

/// No line is wider than this.
const COLUMNS: usize = 80;
/// The width of the times on the left.
const TIME: usize = 10;
/// The times, and the bar that marks the window.
pub(crate) const GUTTER: usize = TIME + 2;
/// The room for a heading to the left of the first lifeline and to the right of the last.
const MARGIN: usize = 6;
/// A label that has less room than this between its lifelines may run across the chart.
const NARROW: usize = 16;

/// One line of a text chart.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChartLine {
    /// The line, at most 80 columns wide.
    pub text: String,
    /// The statement that it shows, if any.
    pub span: Option<Span>,
    /// Whether it shows an offending message.
    pub offending: bool,
}

impl Story<'_> {
    /// The sequence chart. A bar marks the window, and a double line an offending message.
    pub fn chart(&self) -> Vec<ChartLine> {
        let mut chart = Chart {
            story: self,
            lifelines: lifelines(self),
            open_windows: 0,
            lines: Vec::new(),
        };
        chart.headings();
        let mut beats = self.beats.iter().enumerate();
        while let Some((index, beat)) = beats.next() {
            match *beat {
                Beat::Passes(arrow) => match self.sequel(index) {
                    Some((_, next)) => {
                        beats.next();
                        chart.message(&[arrow, next], Extent::Whole);
                    }
                    None => chart.message(&[arrow], Extent::Whole),
                },
                Beat::Leaves(arrow) => chart.message(&[arrow], Extent::Tail),
                Beat::Arrives(arrow) => chart.message(&[arrow], Extent::Head),
                Beat::Opens(window) => chart.opens(window),
                Beat::Closes(window) => chart.closes(window),
                Beat::Works(_) => {}
            }
        }
        chart.lines
    }

    fn arrow_label(&self, arrow: Arrow) -> String {
        format!("{}: {}", self.caption(arrow), self.brief(arrow.send))
    }
}

/// Where the lifelines stand, right of the gutter: as close as the labels allow.
fn lifelines(story: &Story) -> Vec<usize> {
    let gaps = story.columns.len().saturating_sub(1).max(1);
    let widest = (COLUMNS - GUTTER - 2 * MARGIN - 1) / gaps;
    let needs = story.beats.iter().filter_map(|beat| match *beat {
        Beat::Passes(arrow) | Beat::Leaves(arrow) => {
            let crossed = story
                .column(arrow.send)
                .abs_diff(story.column(arrow.receive));
            Some((width(&story.arrow_label(arrow)) + 3).div_ceil(crossed.max(1)))
        }
        _ => None,
    });
    let gap = needs.fold(26, usize::max).min(widest);
    (0..story.columns.len())
        .map(|column| MARGIN + column * gap)
        .collect()
}

/// Which part of an arrow a row shows.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Whole,
    Tail,
    Head,
}

struct Chart<'a> {
    story: &'a Story<'a>,
    lifelines: Vec<usize>,
    open_windows: usize,
    lines: Vec<ChartLine>,
}

/// The cells of a line right of the gutter. A text sits in the first cell that it covers.
struct Row(Vec<String>);

impl Row {
    const WIDTH: usize = COLUMNS - GUTTER;

    fn blank() -> Self {
        Self(vec![" ".to_owned(); Self::WIDTH])
    }

    /// Writes a text at `x`, or as far right as it fits.
    fn put(&mut self, x: usize, text: &str) {
        let wide = width(text).clamp(1, Self::WIDTH);
        let x = x.min(Self::WIDTH - wide);
        self.0[x..x + wide].fill(String::new());
        self.0[x] = text.to_owned();
    }

    fn fill(&mut self, cells: std::ops::Range<usize>, glyph: &str) {
        cells.for_each(|x| self.put(x, glyph));
    }
}

impl Chart<'_> {
    fn lifeline_row(&self) -> Row {
        let mut row = Row::blank();
        self.lifelines.iter().for_each(|&x| row.put(x, "│"));
        row
    }

    fn push(&mut self, gutter: (&str, char), row: &Row, span: Option<Span>, offending: bool) {
        let (time, bar) = gutter;
        let text = format!("{time:>TIME$} {bar}{}", row.0.concat());
        self.lines.push(ChartLine {
            text: text.trim_end().to_owned(),
            span,
            offending,
        });
    }

    /// Names over the lifelines or, where they would not fit, the numbers of the runs.
    fn headings(&mut self) {
        let story = self.story;
        let gap = match self.lifelines[..] {
            [first, second, ..] => second - first,
            _ => Row::WIDTH,
        };
        let room = (gap - 1).min(2 * MARGIN + 1);
        let party = |index: usize| &story.bundle.parties[index];
        let texts = |text: &dyn Fn(usize) -> String| -> Vec<String> {
            let texts = story.columns.iter().map(|&index| text(index));
            texts.map(|text| inert(&text).into_owned()).collect()
        };
        let mut rows = vec![
            texts(&|index| story.heading(index).0),
            texts(&|index| story.heading(index).1),
        ];
        let is_timed = !story.bundle.windows.is_empty();
        if is_timed {
            rows.push(texts(&|index| format!("at {}", story.whereabouts(index))));
        }
        let fits = |row: &Vec<String>| row.iter().all(|text| width(text) <= room);
        if !fits(&rows[0]) {
            // The agent over its role.
            let halves = |index| {
                let name = story.heading(index).0;
                let (agent, role) = name.split_once(' ').unwrap_or((&name, ""));
                [agent.to_owned(), role.to_owned()]
            };
            rows.splice(
                ..1,
                [0, 1].map(|half| texts(&|index| halves(index)[half].clone())),
            );
        }
        let crowded = !rows
            .iter()
            .take(rows.len() - usize::from(is_timed))
            .all(fits);
        if crowded {
            rows = vec![texts(&|index| match &party(index).run {
                Some(run) => run.number.to_string(),
                None if party(index).colludes_as.is_some() => "+".to_owned(),
                None => format!(
                    "*{}",
                    party(index)
                        .attacker
                        .map(|n| n.to_string())
                        .unwrap_or_default()
                ),
            })];
        }
        for texts in rows.iter().filter(|row| fits(row)) {
            let mut row = Row::blank();
            for (text, x) in texts.iter().zip(&self.lifelines) {
                row.put(x - width(text).saturating_sub(1) / 2, text);
            }
            self.push((if crowded { "run" } else { "" }, ' '), &row, None, false);
        }
        if crowded && story.attack.is_some() {
            let mut row = Row::blank();
            let colludes = story.bundle.parties.iter().any(|p| p.colludes_as.is_some());
            let prover = if colludes { ", and + the prover" } else { "" };
            row.put(0, &format!("(* is the {}{prover})", story.attacker()));
            self.push(("", ' '), &row, None, false);
        }
    }

    fn ends(&self, arrow: Arrow) -> [usize; 2] {
        [arrow.send, arrow.receive].map(|event| self.lifelines[self.story.column(event)])
    }

    fn push_for(&mut self, arrow: Arrow, time: &str, row: &Row) {
        let bar = if self.open_windows > 0 { '┃' } else { ' ' };
        let span = Some(self.story.span(arrow));
        self.push((time, bar), row, span, arrow.offence.is_some());
    }

    /// One label over the arrows that carry one term.
    fn message(&mut self, arrows: &[Arrow], extent: Extent) {
        let story = self.story;
        let offending = arrows.iter().find(|arrow| arrow.offence.is_some());
        let main = *offending.unwrap_or(&arrows[0]);
        let term = match extent {
            Extent::Head => "arrives",
            _ => story.brief(main.send),
        };
        let ends = || arrows.iter().flat_map(|&arrow| self.ends(arrow));
        let (left, right) = (ends().min().unwrap_or(0), ends().max().unwrap_or(0));
        let (left, lines) = self.label(&story.caption(main), term, left, right);
        for line in lines {
            let mut row = self.lifeline_row();
            row.put(left + 1, &format!(" {line} "));
            self.push_for(main, "", &row);
        }
        arrows.iter().for_each(|&arrow| self.arrow(arrow, extent));
    }

    /// The lifeline at which a label starts, and its lines. It stays over its arrow if it takes
    /// two lines there, and otherwise runs across the chart.
    fn label(&self, caption: &str, term: &str, left: usize, right: usize) -> (usize, Vec<String>) {
        let within = |room: usize| {
            let run_on = wrap(&format!("{caption}: {term}"), room);
            let apart = [wrap(&format!("{caption}:"), room), wrap(term, room)].concat();
            if apart.len() <= run_on.len() {
                apart
            } else {
                run_on
            }
        };
        let room = (right - left).saturating_sub(3);
        if room >= NARROW && within(room).len() <= 2 {
            return (left, within(room));
        }
        let (first, last) = (self.lifelines[0], self.lifelines[self.lifelines.len() - 1]);
        let lines = within((last - first).saturating_sub(3).max(NARROW));
        let widest = lines.iter().map(|line| width(line)).max().unwrap_or(0);
        let starts = self.lifelines.iter().copied().rev();
        let mut starts = starts.filter(|&x| x <= left && x + widest + 3 <= last);
        (starts.next().unwrap_or(first), lines)
    }

    fn arrow(&mut self, arrow: Arrow, extent: Extent) {
        let [from, to] = self.ends(arrow);
        let (left, right) = (from.min(to), from.max(to));
        let offending = arrow.offence.is_some();
        let mut row = self.lifeline_row();
        let middle = left.midpoint(right);
        let drawn = match (extent, from < to) {
            (Extent::Whole, _) => left + 1..right,
            (Extent::Tail, true) | (Extent::Head, false) => left + 1..middle,
            (Extent::Tail, false) | (Extent::Head, true) => middle + 1..right,
        };
        row.fill(drawn, if offending { "═" } else { "─" });
        if extent != Extent::Whole {
            row.put(middle, "…");
        }
        if extent != Extent::Head {
            let tails = if offending {
                ["╞", "╡"]
            } else {
                ["├", "┤"]
            };
            row.put(from, tails[usize::from(from > to)]);
        }
        match extent {
            Extent::Tail => {}
            _ if from < to => row.put(to - 1, ">"),
            _ => row.put(to + 1, "<"),
        }
        let time = self.story.clock(arrow.anchor);
        self.push_for(arrow, fitted(&time), &row);
    }

    fn opens(&mut self, window: usize) {
        let request = self.story.bundle.windows[window].request;
        let corner = if self.open_windows == 0 { '┏' } else { '┣' };
        let text = format!("{} opens", self.story.window_name(window));
        self.rule(corner, "", &text, request);
        self.open_windows += 1;
    }

    fn closes(&mut self, window: usize) {
        let name = self.story.window_name(window);
        let window = &self.story.bundle.windows[window];
        let time = self.story.clock(window.response);
        let text = format!("{name} closes after {}", duration(window.elapsed_ns()));
        self.open_windows = self.open_windows.saturating_sub(1);
        let corner = if self.open_windows == 0 { '┗' } else { '┣' };
        self.rule(corner, fitted(&time), &text, window.response);
    }

    fn rule(&mut self, corner: char, time: &str, text: &str, event: usize) {
        let mut row = Row::blank();
        let end = self.lifelines.last().map_or(0, |last| last + 3);
        row.fill(0..end, "━");
        row.put(2, &format!(" {text} "));
        self.push(
            (time, corner),
            &row,
            Some(self.story.event(event).span),
            false,
        );
    }
}

/// A time for the gutter. One of more than 1000 seconds would push the chart out of line.
fn fitted(time: &str) -> &str {
    if width(time) <= TIME { time } else { ">1000 s" }
}
