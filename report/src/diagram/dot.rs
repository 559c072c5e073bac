//! A bundle as a Graphviz graph, drawn as the paper draws it: strands down, messages across.

use dbp_solver::Action;

use crate::output::json::rule_word;
use crate::story::{Beat, Story};
use crate::words::text::wrap;

/// The most characters in a line of a label.
const LINE: usize = 40;

impl Story<'_> {
    /// A Graphviz graph with every node of the bundle, the attacker's smallest steps included.
    pub fn dot(&self) -> String {
        let legend = self.legend().into_iter().map(|line| line.bare());
        let mut lines = vec![
            format!(
                "graph [label={}, labelloc=t, fontname=monospace, newrank=true, nodesep=0.6, ranksep=0.3];",
                quote(&Vec::from_iter([self.title()].into_iter().chain(legend)))
            ),
            r#"node [shape=box, style="rounded,filled", fillcolor=white, fontname=monospace, fontsize=10];"#.to_owned(),
            "edge [fontname=monospace, fontsize=10];".to_owned(),
        ];
        for &party in &self.columns {
            lines.extend(self.dot_strand(party));
        }
        for beat in &self.beats {
            if let Beat::Passes(arrow) | Beat::Leaves(arrow) = *beat {
                let look = match arrow.offence {
                    Some(_) => {
                        r##", style=dashed, penwidth=2, color="#cf222e", fontcolor="#cf222e""##
                    }
                    None => "",
                };
                let label = quote(&[self.caption(arrow)]);
                lines.push(format!(
                    "e{} -> e{} [label={label}{look}];",
                    arrow.send, arrow.receive
                ));
            }
        }
        format!("digraph bundle {{\n  {}\n}}\n", lines.join("\n  "))
    }

    fn dot_strand(&self, party: usize) -> Vec<String> {
        let (name, detail) = self.heading(party);
        let place = self.whereabouts(party);
        let mut lines = vec![
            format!("subgraph cluster_{party} {{"),
            format!(
                "  label={}; color=gray;",
                quote(&[name, format!("{detail}, at {place}")])
            ),
        ];
        let mut previous = None;
        let events = self.bundle.events.iter().enumerate();
        for (index, event) in events.filter(|(_, event)| event.party == party) {
            let sign = match event.action {
                Action::Send(_) => "+".to_owned(),
                Action::Receive { .. } => "-".to_owned(),
                Action::Derive { rule, .. } => format!("{}:", rule_word(rule)),
            };
            let (window, fill) = match event.in_window {
                true => (", in the window", r##", fillcolor="#fff4c2""##),
                false => ("", ""),
            };
            let time = format!("{}{window}", self.clock(index));
            let label = quote(&[format!("{sign} {}", self.brief(index)), time]);
            lines.push(format!("  e{index} [label={label}, group=p{party}{fill}];"));
            if let Some(previous) = previous.replace(index) {
                let double = r#"color="black:invis:black", arrowsize=0.7"#;
                lines.push(format!("  e{previous} -> e{index} [{double}];"));
            }
        }
        lines.push("}".to_owned());
        lines
    }
}

/// Paragraphs as one quoted string. Graphviz reads backslash escapes and HTML entities in it.
fn quote(paragraphs: &[String]) -> String {
    let lines = paragraphs.iter().flat_map(|text| wrap(text, LINE));
    let escape = |line: String| {
        line.replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    };
    format!("\"{}\"", lines.map(escape).collect::<Vec<_>>().join(r"\n"))
}
