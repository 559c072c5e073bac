//! A message in the picture: its label, its line and the times of its nodes.

use super::canvas::{ALERT, Anchor, Canvas, Font, INK};
use super::{INSET, Picture, characters};
use crate::story::Arrow;
use crate::words::text::{escape_xml, wrap};

/// How far before its receiver's lifeline an overtaken arrow drops.
const DROP: f64 = 15.0;

/// The text over an arrow, and the heights between which it lies.
pub(super) struct Label {
    text: Canvas,
    top: f64,
    pub(super) bottom: f64,
}

impl Picture<'_> {
    /// Sets an arrow's label in the gap next to its sender, and leaves room for its line.
    pub(super) fn label(&mut self, arrow: Arrow) -> Label {
        let (from, to) = (
            self.story.column(arrow.send),
            self.story.column(arrow.receive),
        );
        let beside = if to > from {
            from + 1
        } else {
            from.saturating_sub(1)
        };
        let (a, b) = (self.lifelines[from], self.lifelines[beside]);
        let room = characters((a - b).abs() - 2.0 * INSET);
        let mut text = Canvas::default();
        let (tag, caption) = match arrow.offence {
            Some(_) => (
                Font::TAG.in_colour(ALERT),
                format!("✕ {}", self.story.caption(arrow)),
            ),
            None => (Font::TAG, self.story.caption(arrow)),
        };
        let (x, top) = (a.midpoint(b), self.y);
        let y = text.lines(tag, Anchor::Middle, (x, top), &wrap(&caption, room));
        let term = wrap(self.story.brief(arrow.send), room);
        let bottom = text.lines(Font::TERM, Anchor::Middle, (x, y), &term) + 5.0;
        self.y = bottom + 20.0;
        Label { text, top, bottom }
    }

    fn drop_x(&self, arrow: Arrow) -> f64 {
        let (from, to) = (self.x(arrow.send), self.x(arrow.receive));
        to - (to - from).signum() * DROP
    }

    /// An arrow that leaves under its label and, if it is overtaken, drops to arrive lower down.
    /// `others` are the arrows that are dropping meanwhile.
    pub(super) fn arrow(
        &mut self,
        arrow: Arrow,
        label: &Label,
        arrival: f64,
        others: &[(Arrow, Label)],
    ) {
        let story = self.story;
        let (from, to, y) = (self.x(arrow.send), self.x(arrow.receive), label.bottom);
        let way = (to - from).signum();
        let line = self.lines.number(story.span(arrow).start);
        let (class, rank, colour, stroke) = match arrow.offence {
            Some(index) => {
                let rank = format!(r#" data-offending="{}""#, index + 1);
                (
                    " dbp-offending",
                    rank,
                    ALERT,
                    r#"stroke-width="2.2" stroke-dasharray="7 4""#,
                )
            }
            None => ("", String::new(), INK, r#"stroke-width="1.3""#),
        };
        let drops: Vec<f64> = others
            .iter()
            .map(|&(other, _)| self.drop_x(other))
            .collect();
        let bend = self.drop_x(arrow);
        let front = &mut self.front;
        front.raw(&format!(
            r#"<g class="dbp-arrow{class}" data-line="{line}"{rank} tabindex="0">"#
        ));
        front.raw(&format!(
            "<title>{} (line {line})</title>",
            escape_xml(&story.caption(arrow))
        ));
        let hit = [
            from.min(to) - 6.0,
            label.top - 2.0,
            from.max(to) + 6.0,
            y + 17.0,
        ];
        front.rect("dbp-hit", hit, r#"rx="4" fill="none" pointer-events="all""#);
        front.0.push_str(&label.text.0);
        let neck = to - way * 10.0;
        let path = [(from, y), (bend, y), (bend, arrival), (neck, arrival)];
        front.polyline("dbp-line", &path, &format!(r#"stroke="{colour}" {stroke}"#));
        let head = [
            (to - way, arrival),
            (neck, arrival - 5.0),
            (neck, arrival + 5.0),
        ];
        front.polygon("dbp-head", &head, colour);
        front.dot("dbp-node", (from, y), colour);
        for (event, x, y, inward) in [
            (arrow.send, from, y, way),
            (arrow.receive, to, arrival, -way),
        ] {
            let anchor = if inward > 0.0 {
                Anchor::End
            } else {
                Anchor::Start
            };
            let time = story.clock(event);
            let is_crossed = drops
                .iter()
                .any(|drop| (x - inward * DROP - drop).abs() < 1.0);
            let gap = if is_crossed { DROP + 6.0 } else { 8.0 };
            front.text(Font::TIME, anchor, (x - inward * gap, y + 3.5), &time);
        }
        front.raw("</g>");
    }
}
