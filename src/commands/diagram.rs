//! `dbp diagram`: the honest run or an attack, as a picture.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use dbp_report::{Checked, Story, summary};
use dbp_solver::{Model, Outcome, Verdict};

use crate::input::with_model;
use crate::output::{Failure, Status, complain, print};
use crate::search::Search;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A protocol, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Draw the attack on this claim instead of the honest run: mafia, distance, hijacking,
    /// terrorist, secret or agree. Add a role or a line to pick one of several, as in secret:B
    #[arg(long, value_name = "CLAIM")]
    attack: Option<String>,
    /// The language of the picture
    #[arg(long, value_enum, default_value_t = Format::Svg)]
    format: Format,
    #[command(flatten)]
    search: Search,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A message sequence chart
    Svg,
    /// A sequence diagram, for Markdown
    Mermaid,
    /// The bundle as a graph, for Graphviz
    Dot,
}

pub(crate) fn run(args: &Args) -> Result<Status, Failure> {
    with_model(&args.file, |file, model| {
        let protocol = model.protocol();
        let draw = |story: Story| {
            print(match args.format {
                Format::Svg => story.svg(file.lines()),
                Format::Mermaid => story.mermaid(),
                Format::Dot => story.dot(),
            })?;
            Ok(Status::Success)
        };
        let Some(claim) = &args.attack else {
            let bundle = model.honest_run().expect("a valid model has an honest run");
            return draw(Story::honest(protocol, &bundle));
        };
        let outcomes = model.check(&args.search.options());
        let chosen = choose(file, model, &outcomes, claim)?;
        if let Some(story) = chosen
            .iter()
            .find_map(|outcome| Story::attack(protocol, outcome))
        {
            return draw(story);
        }
        for outcome in &chosen {
            complain(&format!(
                "Nothing to draw. {}\n",
                summary(protocol, outcome)
            ));
        }
        let undecided = chosen
            .iter()
            .any(|o| matches!(o.verdict, Verdict::Unknown(_)));
        Ok(if undecided {
            Status::Unknown
        } else {
            Status::Negative
        })
    })
}

/// The outcomes that `CLAIM`, `CLAIM:ROLE` or `CLAIM:LINE` names; at least one.
fn choose<'a>(
    file: &Checked,
    model: &Model,
    outcomes: &'a [Outcome],
    claim: &str,
) -> Result<Vec<&'a Outcome>, Failure> {
    let names = |outcome: &Outcome| {
        let keyword = outcome.property.keyword();
        let role = &model.protocol().roles[outcome.role.0].text;
        let line = file.lines().line(outcome.span.start) + 1;
        [
            format!("{keyword}:{role}"),
            format!("{keyword}:{line}"),
            keyword.to_owned(),
        ]
    };
    let named = |outcome: &&Outcome| names(outcome).iter().any(|name| name == claim);
    let chosen: Vec<_> = outcomes.iter().filter(named).collect();
    if !chosen.is_empty() {
        return Ok(chosen);
    }
    let mut known: Vec<_> = outcomes
        .iter()
        .map(|outcome| names(outcome)[0].clone())
        .collect();
    known.dedup();
    let known = if known.is_empty() {
        "none".to_owned()
    } else {
        known.join(", ")
    };
    Err(Failure::Other(format!(
        "the file checks no claim `{claim}`; it checks {known}"
    )))
}
