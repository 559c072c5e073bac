//! SVG elements in a light look that a style sheet can override by class.

use crate::words::text::escape_xml;

/// The width of a character at [`Font::TERM`]'s size, rounded up for the widest monospace fonts.
pub(super) const CHARACTER: f64 = 7.3;
/// The distance between lines of text.
pub(super) const LEADING: f64 = 16.0;

pub(super) const INK: &str = "#1f2328";
pub(super) const MUTED: &str = "#59636e";
pub(super) const FAINT: &str = "#afb8c1";
pub(super) const ALERT: &str = "#cf222e";

/// How a kind of text looks.
#[derive(Clone, Copy)]
pub(super) struct Font {
    class: &'static str,
    size: u8,
    weight: u16,
    pub(super) fill: &'static str,
}

impl Font {
    pub(super) const TITLE: Self = Self::new("dbp-title", 12, 700, INK);
    pub(super) const SUMMARY: Self = Self::new("dbp-summary", 12, 400, INK);
    pub(super) const ZONE: Self = Self::new("dbp-zone-label", 11, 400, MUTED);
    pub(super) const NAME: Self = Self::new("dbp-party-name", 12, 700, INK);
    pub(super) const DETAIL: Self = Self::new("dbp-party-detail", 11, 400, MUTED);
    pub(super) const WINDOW: Self = Self::new("dbp-window-label", 11, 700, "#7d4e00");
    pub(super) const TAG: Self = Self::new("dbp-tag", 11, 700, MUTED);
    pub(super) const TERM: Self = Self::new("dbp-term", 12, 400, INK);
    pub(super) const TIME: Self = Self::new("dbp-time", 10, 400, MUTED);
    pub(super) const NOTE: Self = Self::new("dbp-note-text", 11, 400, INK);

    const fn new(class: &'static str, size: u8, weight: u16, fill: &'static str) -> Self {
        Self {
            class,
            size,
            weight,
            fill,
        }
    }

    pub(super) fn in_colour(self, fill: &'static str) -> Self {
        Self { fill, ..self }
    }
}

/// Which point of a text its position names.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// Elements in the order of painting.
#[derive(Default)]
pub(super) struct Canvas(pub(super) String);

impl Canvas {
    pub(super) fn raw(&mut self, element: &str) {
        self.0.push_str(element);
        self.0.push('\n');
    }

    pub(super) fn text(&mut self, font: Font, anchor: Anchor, (x, y): (f64, f64), text: &str) {
        let Font {
            class,
            size,
            weight,
            fill,
        } = font;
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        self.raw(&format!(
            r#"<text class="{class}" x="{x:.0}" y="{y:.0}" text-anchor="{anchor}" font-size="{size}" font-weight="{weight}" fill="{fill}">{}</text>"#,
            escape_xml(text)
        ));
    }

    /// Writes lines from `top` down, and gives the height at which they end.
    pub(super) fn lines(
        &mut self,
        font: Font,
        anchor: Anchor,
        (x, mut top): (f64, f64),
        lines: &[String],
    ) -> f64 {
        for line in lines {
            self.text(font, anchor, (x, top + 12.0), line);
            top += LEADING;
        }
        top
    }

    /// A rectangle from its left, top, right and bottom.
    pub(super) fn rect(&mut self, class: &str, [x, y, right, bottom]: [f64; 4], look: &str) {
        let (width, height) = (right - x, bottom - y);
        self.raw(&format!(
            r#"<rect class="{class}" x="{x:.0}" y="{y:.0}" width="{width:.0}" height="{height:.0}" {look}/>"#
        ));
    }

    pub(super) fn polyline(&mut self, class: &str, through: &[(f64, f64)], look: &str) {
        let points = points(through);
        self.raw(&format!(
            r#"<polyline class="{class}" points="{points}" fill="none" {look}/>"#
        ));
    }

    pub(super) fn polygon(&mut self, class: &str, corners: &[(f64, f64)], fill: &str) {
        let points = points(corners);
        self.raw(&format!(
            r#"<polygon class="{class}" points="{points}" fill="{fill}"/>"#
        ));
    }

    pub(super) fn dot(&mut self, class: &str, (x, y): (f64, f64), fill: &str) {
        self.raw(&format!(
            r#"<circle class="{class}" cx="{x:.0}" cy="{y:.0}" r="3" fill="{fill}"/>"#
        ));
    }
}

fn points(points: &[(f64, f64)]) -> String {
    let points: Vec<_> = points
        .iter()
        .map(|(x, y)| format!("{x:.0},{y:.0}"))
        .collect();
    points.join(" ")
}
