//! A story as a Mermaid sequence diagram.

use dbp_solver::Place;

use crate::story::{Arrow, Beat, Story};
use crate::words::text::wrap;
use crate::words::units::duration;

/// The most characters in a line of a label.
const LINE: usize = 44;

impl Story<'_> {
    /// A Mermaid sequence diagram. The window is shaded, and an offending arrow ends in a cross.
    pub fn mermaid(&self) -> String {
        let mut lines = vec![format!("title {}", escape(&crate::inert(&self.title())))];
        let far = |party: &usize| self.bundle.parties[*party].place == Place::Far;
        for zone in self.columns.chunk_by(|a, b| far(a) == far(b)) {
            lines.push(format!(
                "box transparent {}",
                match (self.scene(), far(&zone[0])) {
                    (Some(_), _) => "scene",
                    (None, true) => "far",
                    (None, false) => "near",
                }
            ));
            for &party in zone {
                let (name, detail) = self.heading(party);
                let place = self.whereabouts(party);
                let label = [label(&name), label(&format!("{detail}, at {place}"))].join("<br/>");
                lines.push(format!("  participant p{party} as {label}"));
            }
            lines.push("end".to_owned());
        }
        let note =
            |event: usize, text: String| format!("Note over p{}: {text}", self.event(event).party);
        let mut open_windows = 0;
        for (index, beat) in self.beats.iter().enumerate() {
            match *beat {
                Beat::Passes(arrow) | Beat::Arrives(arrow) => lines.push(self.mermaid_arrow(arrow)),
                Beat::Leaves(arrow) => {
                    let (what, when) =
                        (label(&self.caption(arrow)), label(&self.clock(arrow.send)));
                    lines.push(note(arrow.send, format!("{what}<br/>leaves at {when}")));
                }
                Beat::Works(ref work) => {
                    lines.extend(
                        self.note(index)
                            .iter()
                            .map(|deed| note(work[0], label(deed))),
                    );
                }
                // Mermaid cannot let two shades overlap, so windows that do share one.
                Beat::Opens(window) => {
                    open_windows += 1;
                    lines.push(match open_windows {
                        1 => "rect rgba(255, 211, 61, 0.2)".to_owned(),
                        _ => note(
                            self.bundle.windows[window].request,
                            format!("{} opens", self.window_name(window)),
                        ),
                    });
                }
                Beat::Closes(window) => {
                    let name = self.window_name(window);
                    let window = &self.bundle.windows[window];
                    let text = format!("{name} of {}", duration(window.elapsed_ns()));
                    lines.push(note(window.response, label(&text)));
                    open_windows -= 1;
                    lines.extend((open_windows == 0).then(|| "end".to_owned()));
                }
            }
        }
        if let [first, .., last] = self.columns[..] {
            let legend = self.legend().into_iter().map(|line| label(&line.bare()));
            lines.extend(legend.map(|line| format!("Note over p{first},p{last}: {line}")));
        }
        format!("sequenceDiagram\n  {}\n", lines.join("\n  "))
    }

    fn mermaid_arrow(&self, arrow: Arrow) -> String {
        let (send, receive) = (self.event(arrow.send), self.event(arrow.receive));
        let line = if arrow.offence.is_some() {
            "--x"
        } else {
            "->>"
        };
        let times = format!(
            "{} to {}",
            self.clock(arrow.send),
            self.clock(arrow.receive)
        );
        let text = [
            self.caption(arrow),
            self.brief(arrow.send).to_owned(),
            times,
        ]
        .map(|part| label(&part));
        format!(
            "p{}{line}p{}: {}",
            send.party,
            receive.party,
            text.join("<br/>")
        )
    }
}

fn label(text: &str) -> String {
    let lines: Vec<_> = wrap(text, LINE).iter().map(|line| escape(line)).collect();
    lines.join("<br/>")
}

/// Mermaid gives a meaning to most punctuation, so all but a few marks become entity codes.
fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '(' | ')' | ',' | '.' | '-' | '^' | '\'' | '_' => c.to_string(),
        _ if c.is_ascii_punctuation() => format!("#{};", u32::from(c)),
        _ => c.to_string(),
    });
    escaped.collect()
}
