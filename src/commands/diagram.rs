//! `dbp diagram`: the honest run or an attack, as a picture.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use dbp_report::{Story, map, summary, without_assumptions};
use dbp_solver::{Outcome, Verdict};

use crate::claims::Choice;
use crate::clock::Clock;
use crate::input::Input;
use crate::output::{Failure, Status, complain, print};
use crate::search::Search;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A protocol, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Draw the attack on this claim instead of the honest run: mafia, distance, hijacking,
    /// terrorist, position, secret or agree. Add a role, a line or a scene's title to pick one of
    /// several, as in secret:B
    #[arg(long, value_name = "CLAIM")]
    attack: Option<String>,
    /// Draw the attack that the claim has without this assumption, such as "keys directed"
    #[arg(long, value_name = "ASSUMPTION", requires = "attack")]
    without: Option<String>,
    /// Draw a scene from above, as SVG: the first, or the one that --attack names
    #[arg(long)]
    map: bool,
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
    let (clock, file) = Clock::read(&Input::new(&args.file), args.search.timeout);
    let Some(model) = file.model() else {
        return Err(file.into());
    };
    let protocol = model.protocol();
    let draw = |story: Story| {
        print(match args.format {
            Format::Svg => story.svg(file.lines()),
            Format::Mermaid => story.mermaid(),
            Format::Dot => story.dot(),
        })?;
        Ok(Status::Success)
    };
    if args.map && !matches!(args.format, Format::Svg) {
        return Err(Failure::Other("a map is drawn only as SVG".to_owned()));
    }
    if args.attack.is_none() && !args.map {
        let bundle = model.honest_run().expect("a valid model has an honest run");
        return draw(Story::honest(protocol, &bundle));
    }
    let mut options = clock.checking(&args.search.options());
    options.assumptions = args.without.is_some();
    let wanted = [args.attack.clone().unwrap_or_else(|| "position".to_owned())];
    let choice = Choice::new(&wanted);
    let mut chosen = choice.check(&file, model, &options);
    choice.finish(1)?;
    if let Some(name) = &args.without {
        let without = chosen.iter().map(|outcome| without(outcome, name));
        chosen = without.collect::<Result<_, _>>()?;
    }
    if args.map {
        options.timeout = clock.reporting();
        let map = chosen
            .iter()
            .find_map(|outcome| map(model, outcome, &options));
        let unfit = || Failure::Other(format!("`{}` is not a scene, so it has no map", wanted[0]));
        print(map.ok_or_else(unfit)?)?;
        return Ok(Status::Success);
    }
    if let Some(story) = chosen.iter().find_map(|o| Story::attack(protocol, o)) {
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
}

/// The outcome of a claim without an assumption. One that is not safe with it stays as it is.
fn without(outcome: &Outcome, name: &str) -> Result<Outcome, Failure> {
    if !matches!(outcome.verdict, Verdict::Safe(_)) {
        return Ok(outcome.clone());
    }
    let dropped = without_assumptions(outcome);
    let known: Vec<_> = dropped
        .iter()
        .map(|(name, _)| format!("`{name}`"))
        .collect();
    let found = dropped.into_iter().find(|(other, _)| *other == name);
    found.map(|(_, without)| without).ok_or_else(|| {
        let known = if known.is_empty() {
            "none".to_owned()
        } else {
            known.join(", ")
        };
        Failure::Other(format!(
            "the file makes no assumption `{name}`; it makes {known}"
        ))
    })
}
