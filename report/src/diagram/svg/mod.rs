//! A story as a message sequence chart in SVG.
//!
//! Each label has rows of its own and stays between two neighbouring lifelines, so that nothing
//! overlaps whatever the terms are.

mod arrow;
mod canvas;
pub(crate) mod map;

use dbp_solver::Place;

use self::canvas::{ALERT, Anchor, CHARACTER, Canvas, FAINT, Font, LEADING};
use crate::lines::LineIndex;
use crate::story::{Beat, Story};
use crate::words::text::{escape_xml, width, wrap};
use crate::words::units::duration;
use crate::words::verdict::{Claim, is_bounding, summary};

/// The characters in a line of a party's box or of a note.
const BOX_CHARACTERS: usize = 24;
/// Half the width of such a box.
const HALF_BOX: f64 = 90.0;
/// The space around the picture.
const BORDER: f64 = 16.0;
/// From the edge of the picture to the outer lifelines.
const SIDE: f64 = BORDER + HALF_BOX + 10.0;
/// The space between a label and its lifelines.
const INSET: f64 = 20.0;

/// Whether a picture carries its own title, summary and timing, or a page has them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Captions {
    With,
    Without,
}

impl Story<'_> {
    /// A message sequence chart with no script and no style sheet. Each arrow is a group with the
    /// `data-line` of its statement.
    pub fn svg(&self, lines: &LineIndex) -> String {
        self.picture(lines, Captions::With)
    }

    pub(crate) fn picture(&self, lines: &LineIndex, captions: Captions) -> String {
        let mut picture = Picture::new(self, lines);
        let title = self.title();
        if captions == Captions::With {
            picture.paragraph(Font::TITLE, &title);
            if let Some((outcome, _)) = self.attack {
                picture.paragraph(Font::SUMMARY, &summary(self.protocol, outcome).bare());
            }
        }
        picture.chart();
        if captions == Captions::With {
            for line in self
                .layout()
                .into_iter()
                .chain(self.legend())
                .chain(self.timings())
            {
                picture.paragraph(Font::SUMMARY, &line.bare());
            }
        }
        picture.finish(&title)
    }

    /// The protocol's title, and what this story is.
    pub(crate) fn title(&self) -> String {
        let what = match self.attack {
            Some((outcome, _)) => {
                let protocol = self.protocol;
                let lead = if is_bounding(outcome) {
                    ""
                } else {
                    "attack on "
                };
                format!("{lead}{}", Claim { protocol, outcome }.name().bare())
            }
            None => "honest run".to_owned(),
        };
        format!("{}: {what}", self.protocol.title.text)
    }
}

struct Picture<'a> {
    story: &'a Story<'a>,
    lines: &'a LineIndex,
    lifelines: Vec<f64>,
    width: f64,
    /// How far down the picture is filled.
    y: f64,
    zones: Canvas,
    windows: Canvas,
    front: Canvas,
}

impl<'a> Picture<'a> {
    fn new(story: &'a Story<'a>, lines: &'a LineIndex) -> Self {
        let terms = (0..story.bundle.events.len()).map(|event| width(story.brief(event)));
        let most = if story.columns.len() > 3 { 28 } else { 40 };
        let characters = terms.fold(26, usize::max).min(most);
        let gap = (characters as f64 * CHARACTER + 2.0 * INSET).ceil();
        let far = |column: usize| story.bundle.parties[story.columns[column]].place == Place::Far;
        let lifelines: Vec<_> = (0..story.columns.len())
            .map(|column| SIDE + column as f64 * gap + if far(column) { 60.0 } else { 0.0 })
            .collect();
        Self {
            story,
            lines,
            width: lifelines.last().unwrap_or(&SIDE) + SIDE,
            lifelines,
            y: BORDER,
            zones: Canvas::default(),
            windows: Canvas::default(),
            front: Canvas::default(),
        }
    }

    fn finish(self, title: &str) -> String {
        let content = [self.zones.0, self.windows.0, self.front.0].concat();
        document("dbp-chart", (self.width, self.y + BORDER), title, &content)
    }

    fn paragraph(&mut self, font: Font, text: &str) {
        let lines = wrap(text, characters(self.width - 2.0 * BORDER));
        self.y = self
            .front
            .lines(font, Anchor::Start, (BORDER, self.y), &lines)
            + 4.0;
    }

    fn x(&self, event: usize) -> f64 {
        self.lifelines[self.story.column(event)]
    }

    fn chart(&mut self) {
        let story = self.story;
        let top = self.y + 6.0;
        self.y = top + 26.0;
        self.parties();
        let below_parties = self.y;
        let headings = std::mem::take(&mut self.front);
        self.y += 10.0;
        let mut opened = vec![0.0; story.bundle.windows.len()];
        let mut in_flight = Vec::new();
        for (index, beat) in story.beats.iter().enumerate() {
            match *beat {
                Beat::Passes(arrow) => {
                    let label = self.label(arrow);
                    self.arrow(arrow, &label, label.bottom, &in_flight);
                }
                Beat::Leaves(arrow) => in_flight.push((arrow, self.label(arrow))),
                Beat::Arrives(arrow) => {
                    if let Some(at) = in_flight
                        .iter()
                        .position(|(a, _)| a.receive == arrow.receive)
                    {
                        let (_, label) = in_flight.remove(at);
                        self.arrow(arrow, &label, self.y + 8.0, &in_flight);
                        self.y += 28.0;
                    }
                }
                Beat::Works(ref work) => self.note(work[0], &story.note(index)),
                Beat::Opens(window) => {
                    // The names of windows that open together must not meet.
                    let together = index > 0 && matches!(story.beats[index - 1], Beat::Opens(_));
                    self.y += if together { 2.0 * LEADING } else { 0.0 };
                    opened[window] = self.y;
                    self.y += 12.0;
                }
                Beat::Closes(window) => self.window(window, opened[window]),
            }
        }
        let beats = std::mem::replace(&mut self.front, headings);
        for &x in &self.lifelines {
            let look = format!(r#"stroke="{FAINT}" stroke-width="1.5""#);
            self.front
                .polyline("dbp-lifeline", &[(x, below_parties), (x, self.y)], &look);
        }
        self.front.0.push_str(&beats.0);
        self.y += 8.0;
        self.zones(top);
        self.y += 10.0;
    }

    /// A panel behind the parties near the verifier, and another behind those far from it.
    fn zones(&mut self, top: f64) {
        let story = self.story;
        let places = story
            .columns
            .iter()
            .map(|&party| story.bundle.parties[party].place);
        let placed: Vec<_> = places.zip(self.lifelines.iter().copied()).collect();
        let reach = SIDE - BORDER;
        for zone in placed.chunk_by(|a, b| (a.0 == Place::Far) == (b.0 == Place::Far)) {
            let frame = [
                zone[0].1 - reach,
                top,
                zone[zone.len() - 1].1 + reach,
                self.y,
            ];
            self.zones
                .rect("dbp-zone", frame, r##"rx="8" fill="#f6f8fa""##);
        }
        for (&party, (place, x)) in story.columns.iter().zip(placed) {
            let word = match place {
                _ if story.scene().is_some() => "at",
                Place::Origin => "at",
                Place::Near => "near,",
                Place::Far => "far,",
            };
            let text = format!("{word} {}", story.whereabouts(party));
            self.zones
                .text(Font::ZONE, Anchor::Middle, (x, top + 17.0), &text);
        }
    }

    fn parties(&mut self) {
        let story = self.story;
        let texts = story.columns.iter().map(|&party| {
            let (name, detail) = story.heading(party);
            let detail = match &story.bundle.parties[party].run {
                Some(run) => {
                    let peers = story
                        .peers(run)
                        .map(|(role, agent)| format!("{role}={}", agent.name));
                    format!("{detail}, with {}", peers.collect::<Vec<_>>().join(", "))
                }
                None => detail,
            };
            (
                wrap(&name, BOX_CHARACTERS - 2),
                wrap(&detail, BOX_CHARACTERS),
            )
        });
        let texts: Vec<_> = texts.collect();
        let rows = texts.iter().map(|(name, detail)| name.len() + detail.len());
        let bottom = self.y + rows.max().unwrap_or(0) as f64 * LEADING + 12.0;
        for (column, (name, detail)) in texts.iter().enumerate() {
            let x = self.lifelines[column];
            let (class, look) = match story.bundle.parties[story.columns[column]].run {
                Some(_) => ("", format!(r##"rx="6" fill="#ffffff" stroke="{FAINT}""##)),
                None => (
                    " dbp-attacker",
                    format!(r##"fill="#ffebe9" stroke="{ALERT}""##),
                ),
            };
            self.front.raw(&format!(r#"<g class="dbp-party{class}">"#));
            self.front.rect(
                "dbp-party-box",
                [x - HALF_BOX, self.y, x + HALF_BOX, bottom],
                &look,
            );
            let y = self
                .front
                .lines(Font::NAME, Anchor::Middle, (x, self.y + 6.0), name);
            self.front
                .lines(Font::DETAIL, Anchor::Middle, (x, y), detail);
            self.front.raw("</g>");
        }
        self.y = bottom;
    }

    fn note(&mut self, event: usize, deeds: &[String]) {
        if deeds.is_empty() {
            return;
        }
        let lines: Vec<_> = deeds
            .iter()
            .flat_map(|deed| wrap(deed, BOX_CHARACTERS))
            .collect();
        let (x, top) = (self.x(event), self.y);
        let bottom = top + lines.len() as f64 * LEADING + 8.0;
        let look = format!(r##"rx="4" fill="#ffffff" stroke="{FAINT}""##);
        self.front.raw(r#"<g class="dbp-note">"#);
        self.front.rect(
            "dbp-note-box",
            [x - HALF_BOX, top, x + HALF_BOX, bottom],
            &look,
        );
        self.front
            .lines(Font::NOTE, Anchor::Middle, (x, top + 4.0), &lines);
        self.front.raw("</g>");
        self.y = bottom + 10.0;
    }

    fn window(&mut self, index: usize, top: f64) {
        let window = &self.story.bundle.windows[index];
        // The shade stops short of those who are too far away to act in the window.
        let story = self.story;
        let acting = (window.request..=window.response).filter(|&e| story.event(e).in_window);
        let near = story
            .columns
            .iter()
            .take_while(|&&p| story.bundle.parties[p].place != Place::Far);
        let near = self.lifelines[near.count().saturating_sub(1)];
        let reach = acting.map(|event| self.x(event)).fold(near, f64::max);
        let frame = [BORDER, top, reach + SIDE - BORDER, self.y];
        let look =
            r##"fill="#ffd33d" fill-opacity="0.18" stroke="#d4a72c" stroke-dasharray="2 3""##;
        self.windows.rect("dbp-window", frame, look);
        let lines = [story.window_name(index), duration(window.elapsed_ns())];
        self.windows.lines(
            Font::WINDOW,
            Anchor::Start,
            (BORDER + 8.0, top + 4.0),
            &lines,
        );
        self.y += 10.0;
    }
}

/// A whole picture of some size, on its background.
fn document(class: &str, (width, height): (f64, f64), title: &str, content: &str) -> String {
    let mut svg = Canvas::default();
    svg.raw(&format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="{class}" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" role="group" aria-label="{}" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace">"#,
        escape_xml(title)
    ));
    svg.rect(
        "dbp-background",
        [0.0, 0.0, width, height],
        r##"fill="#ffffff""##,
    );
    svg.0 + content + "</svg>\n"
}

fn characters(room: f64) -> usize {
    (room / CHARACTER).max(8.0) as usize
}
