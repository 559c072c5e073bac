//! Everything about one outcome, as an editor's hover shows it.

use dbp_solver::Outcome;
use dbp_syntax::{Protocol, Span};

use crate::finding::{attack_without, without_assumptions};
use crate::story::Story;
use crate::words::prose::{Prose, markdown_fence};
use crate::words::text::percent_encode;
use crate::words::verdict::{Claim, summary};

/// What a client can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    /// Markdown, with links.
    Markdown,
    /// Plain text.
    Plain,
}

/// Where a statement is now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// Its line, from 1.
    pub line: usize,
    /// An address that opens that line, if there is one.
    pub target: Option<String>,
}

/// The summary and, for an attack, its runs, its chart, its steps and its timing. For a safe
/// claim, the same of the attack that it has without each assumption on which it rests.
pub fn hover(
    protocol: &Protocol,
    outcome: &Outcome,
    markup: Markup,
    locate: &dyn Fn(Span) -> Link,
) -> String {
    let lead = summary(protocol, outcome);
    let mut parts = vec![told(protocol, outcome, &lead, markup, locate)];
    for (name, without) in without_assumptions(outcome) {
        let found = attack_without(protocol, name, &without);
        parts.extend(found.map(|found| told(protocol, &without, &found.message, markup, locate)));
    }
    parts.join("\n\n")
}

/// An attack as [`hover`] tells it, under its claim's name in place of the summary, for where that
/// is shown already.
pub fn titled_hover(
    protocol: &Protocol,
    outcome: &Outcome,
    markup: Markup,
    locate: &dyn Fn(Span) -> Link,
) -> String {
    let title = Claim { protocol, outcome }.full_name().capitalised();
    told(protocol, outcome, &title, markup, locate)
}

/// A leading sentence, and the outcome's attack if it has one.
fn told(
    protocol: &Protocol,
    outcome: &Outcome,
    lead: &Prose,
    markup: Markup,
    locate: &dyn Fn(Span) -> Link,
) -> String {
    let show = |text: &Prose| match markup {
        Markup::Markdown => text.markdown(),
        Markup::Plain => text.to_string(),
    };
    let summary = show(lead);
    let Some(story) = Story::attack(protocol, outcome) else {
        return summary;
    };
    let cast = story.cast().into_iter().chain(story.legend());
    let cast = cast.map(|line| format!("- {}", show(&line))).collect();
    let chart: Vec<_> = story.chart().into_iter().map(|line| line.text).collect();
    let steps = story.steps().into_iter().zip(1..).map(|(step, number)| {
        let link = link(&locate(step.span), markup);
        format!("{number}. {} ({link})", show(&step.text))
    });
    let (summary, chart) = match markup {
        Markup::Markdown => (
            format!("**{summary}**"),
            markdown_fence("text", &chart.join("\n")),
        ),
        Markup::Plain => (summary, chart.join("\n")),
    };
    let lines = |lines: Vec<String>| lines.join("\n");
    let mut blocks = vec![summary, chart, lines(cast), lines(steps.collect())];
    blocks.extend(story.timings().iter().map(show));
    blocks.join("\n\n")
}

fn link(link: &Link, markup: Markup) -> String {
    let words = format!("line {}", link.line);
    let (Markup::Markdown, Some(target)) = (markup, &link.target) else {
        return words;
    };
    // A path may hold what would end the link.
    let plain = |byte: u8| byte.is_ascii_graphic() && !b"()<>[]\\`\"".contains(&byte);
    let address = percent_encode(target, plain);
    format!("[{words}]({address})")
}

#[cfg(test)]
mod tests {
    use dbp_solver::{Model, Options};

    use super::*;
    use crate::LineIndex;

    const ECHO: &str = "protocol Echo\nroles V, P\nfresh V: n\ncheck mafia\ntimed {\n\
        V -> P: n\nP -> V: n, \"```](command:x)\"\n}\n";

    fn shown(markup: Markup) -> String {
        let (model, lines) = (Model::new(ECHO), LineIndex::new(ECHO));
        let locate = |span: Span| {
            let line = lines.number(span.start);
            let target = Some(format!("file:///a (b).dbp#L{line}"));
            Link { line, target }
        };
        hover(
            model.protocol(),
            &model.check(&Options::default())[0],
            markup,
            &locate,
        )
    }

    #[test]
    fn markdown_has_the_chart_then_linked_steps_then_the_timing() {
        let text = shown(Markup::Markdown);
        let parts = [
            "**Mafia fraud: ",
            "\n````text\n",
            "window opens",
            "\n````\n",
            r#"````n#1, "```](command:x)"````"#,
            "([line 7](file:///a%20%28b%29.dbp#L7))",
            "Time of flight: ideal",
        ];
        let places = parts.map(|part| text.find(part).unwrap_or_else(|| panic!("{part}: {text}")));
        assert!(places.is_sorted(), "{text}");
    }

    #[test]
    fn plain_text_has_no_fence_and_no_link() {
        let text = shown(Markup::Plain);
        assert!(
            text.starts_with("Mafia fraud: ") && text.contains("(line 7)"),
            "{text}"
        );
        assert!(!text.contains("\n```") && !text.contains("file:"), "{text}");
    }
}
