//! Results as one self-contained page: a table of verdicts, then each protocol with its bundles.

use dbp_solver::{Options, Outcome, Property, Verdict};
use dbp_syntax::{Protocol, Scenario};

use crate::checked::Checked;
use crate::diagram::svg::Captions;
use crate::diagram::svg::map::draw_map;
use crate::finding::{Level, attack_without, implying, is_known, without_assumptions};
use crate::story::Story;
use crate::tally::Tally;
use crate::words::prose::Prose;
use crate::words::text::escape_xml;
use crate::words::verdict::{Claim, verdict_word};

/// The results for some files as a page with no script and nothing to fetch.
pub fn html(files: &[Checked]) -> String {
    let mut tally = Tally::default();
    files.iter().for_each(|file| tally.add(file));
    let title = match files {
        [file] => name(file),
        _ => "Protocol verdicts".to_owned(),
    };
    let sections = files
        .iter()
        .zip(1..)
        .map(|(file, number)| Section { file, number });
    let overview = match files {
        [_] => String::new(),
        _ => overview(sections.clone()),
    };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1>{title}</h1>
<p class="muted">Checked by dbp {version}. {tally}</p>
</header>
<main>
{overview}{sections}</main>
</body>
</html>
"#,
        style = include_str!("page.css"),
        version = env!("CARGO_PKG_VERSION"),
        sections = sections
            .map(|section| section.render(files.len() > 1))
            .collect::<String>(),
    )
}

fn name(file: &Checked) -> String {
    escape_xml(file.title().unwrap_or(&file.path))
}

fn show(prose: &Prose) -> String {
    prose.render(escape_xml, |term| {
        format!("<code>{}</code>", escape_xml(term))
    })
}

fn overview<'a>(sections: impl Iterator<Item = Section<'a>>) -> String {
    let heads = Scenario::ALL
        .iter()
        .map(|scenario| format!("<th>{}</th>", scenario.keyword()));
    format!(
        "<div class=\"scroll\"><table>\n<thead><tr><th>protocol</th>{}<th>other claims</th></tr></thead>\n<tbody>\n{}</tbody>\n</table></div>\n",
        heads.collect::<String>(),
        sections.map(Section::row).collect::<String>()
    )
}

/// A file with its place on the page, from which its anchors are made.
#[derive(Clone, Copy)]
struct Section<'a> {
    file: &'a Checked,
    number: usize,
}

impl Section<'_> {
    fn row(self) -> String {
        let Self { file, number } = self;
        let cell = |scenario: Option<Scenario>| {
            let belongs = |outcome: &Outcome| match outcome.property {
                Property::Bounding(own) => scenario == Some(own),
                _ => scenario.is_none(),
            };
            let results: Vec<_> = file
                .results()
                .enumerate()
                .filter(|(_, (_, o))| belongs(o))
                .collect();
            let entries = results.iter().map(|&(index, (protocol, outcome))| {
                let role = escape_xml(&protocol.roles[outcome.role.0].text);
                let whose = match scenario {
                    None => format!(" {} {role}", outcome.property.keyword()),
                    Some(_) if results.len() > 1 => format!(" {role}"),
                    Some(_) => String::new(),
                };
                let badge = self.badge(index, protocol, outcome);
                let caveat = Claim { protocol, outcome }.caveat();
                format!(
                    "<div>{badge}{whose} <small>{}</small></div>",
                    caveat.unwrap_or_default()
                )
            });
            format!("<td>{}</td>", entries.collect::<String>())
        };
        let cells = match file.model() {
            Some(_) => Scenario::ALL
                .iter()
                .copied()
                .map(Some)
                .chain([None])
                .map(cell)
                .collect(),
            None => r#"<td colspan="5"><span class="badge error">error</span></td>"#.to_owned(),
        };
        format!(
            "<tr><th><a href=\"#f{number}\">{}</a></th>{cells}</tr>\n",
            name(file)
        )
    }

    /// Whether an outcome has an attack that no other article of the page has.
    fn tells(self, outcome: &Outcome) -> bool {
        matches!(outcome.verdict, Verdict::Attack(_))
            && implying(&self.file.outcomes, outcome).is_none()
    }

    /// The verdict, as a link to its attack if it has one of its own.
    fn badge(self, index: usize, protocol: &Protocol, outcome: &Outcome) -> String {
        let word = verdict_word(&outcome.verdict);
        let class = match outcome.verdict {
            Verdict::Safe(_) if self.file.finding(protocol, outcome).is_some() => "error",
            _ if is_known(protocol, outcome) => "note",
            _ => word,
        };
        match self.tells(outcome) {
            true => format!(
                "<a class=\"badge {class}\" href=\"#f{}-a{index}\">{word}</a>",
                self.number
            ),
            false => format!("<span class=\"badge {class}\">{word}</span>"),
        }
    }

    fn link(self, line: usize) -> String {
        format!("<a href=\"#f{}-l{line}\">line&nbsp;{line}</a>", self.number)
    }

    fn render(self, with_heading: bool) -> String {
        let Self { file, number } = self;
        let mut page = format!("<section id=\"f{number}\">\n");
        if with_heading {
            page += &format!("<h2>{}</h2>\n", name(file));
        }
        page += &format!(
            "<p class=\"muted\"><code>{}</code></p>\n",
            escape_xml(&file.shown_path())
        );
        page += &format!(
            "<div class=\"pair\">\n{}{}</div>\n",
            self.listing(),
            self.findings()
        );
        let has_time = file.start_telling();
        if let Some(model) = file.model()
            && has_time()
            && let Some(bundle) = model.honest_run()
        {
            let figure = self.figure(&Story::honest(model.protocol(), &bundle));
            page += &format!("<details>\n<summary>The honest run</summary>\n{figure}</details>\n");
        }
        for (index, (protocol, outcome)) in file.results().enumerate() {
            if has_time() {
                page += &self.map(protocol, outcome).unwrap_or_default();
            }
            let own = file
                .finding(protocol, outcome)
                .filter(|_| self.tells(outcome));
            let own = own.map(|found| (format!("a{index}"), found, outcome));
            let dropped = without_assumptions(outcome);
            let weaker = dropped.iter().zip(1..).filter_map(|((name, without), n)| {
                let found = attack_without(protocol, name, without)?;
                Some((format!("a{index}-{n}"), found, without))
            });
            for (anchor, found, outcome) in own.into_iter().chain(weaker) {
                let story = has_time()
                    .then(|| Story::attack(protocol, outcome))
                    .flatten();
                let story = story.map(|story| self.attack(&story)).unwrap_or_default();
                let heading = show(&found.message);
                page += &format!(
                    "<article id=\"f{number}-{anchor}\">\n<h3>{heading}</h3>\n{story}</article>\n"
                );
            }
        }
        page + "</section>\n"
    }

    fn listing(self) -> String {
        let Self { file, number } = self;
        let end = file.text.trim_end().len();
        let lines =
            (0..).map_while(|line| file.lines.range(line).filter(|range| range.start < end));
        let lines = lines.zip(1..).map(|(range, line)| {
            let text = escape_xml(&file.text[range].replace('\t', "    "));
            format!("<span id=\"f{number}-l{line}\">{text}</span>")
        });
        match lines.collect::<String>() {
            lines if lines.is_empty() => lines,
            lines => format!("<pre>{lines}</pre>\n"),
        }
    }

    fn findings(self) -> String {
        let diagnostics = self.file.diagnostics().iter().map(|found| {
            let word = Level::from(found.severity).word();
            let help = found
                .help
                .iter()
                .map(|help| format!("<br><small>{}</small>", escape_xml(help)));
            let place = match self.file.text.is_empty() {
                true => String::new(),
                false => format!(" ({})", self.link(self.file.line(found.span))),
            };
            let text = escape_xml(&found.message) + &place + &help.collect::<String>();
            (format!("<span class=\"badge {word}\">{word}</span>"), text)
        });
        let results = self
            .file
            .results()
            .enumerate()
            .map(|(index, (protocol, outcome))| {
                (
                    self.badge(index, protocol, outcome),
                    show(&Claim { protocol, outcome }.entry()),
                )
            });
        let safe = self
            .file
            .results()
            .filter(|(_, o)| matches!(o.verdict, Verdict::Safe(_)));
        let missing = safe.filter_map(|(protocol, outcome)| {
            let found = self.file.finding(protocol, outcome)?;
            let text = format!(
                "{} ({})",
                show(&found.message),
                self.link(self.file.line(found.span))
            );
            Some(("<span class=\"badge error\">error</span>".to_owned(), text))
        });
        let items = diagnostics.chain(missing).chain(results);
        let items = items.map(|(badge, text)| format!("<dt>{badge}</dt><dd>{text}</dd>\n"));
        format!("<dl>\n{}</dl>\n", items.collect::<String>())
    }

    /// The map of an outcome's scene, if it has one.
    fn map(self, protocol: &Protocol, outcome: &Outcome) -> Option<String> {
        let scene = Claim { protocol, outcome }.scene()?;
        let mut options = Options::default();
        options.timeout = self.file.telling.unwrap_or(options.timeout);
        let svg = draw_map(self.file.model()?, outcome, &options, Captions::Without)?;
        let title = escape_xml(&scene.title.text);
        Some(format!(
            "<article>\n<h3>The map of “{title}”</h3>\n<figure>\n{svg}</figure>\n</article>\n"
        ))
    }

    fn figure(self, story: &Story) -> String {
        let svg = story.picture(&self.file.lines, Captions::Without);
        let lines = story.legend().into_iter().chain(story.timings());
        let caption = Vec::from_iter(lines.map(|line| show(&line))).join("<br>");
        format!("<figure>\n{svg}<figcaption>{caption}</figcaption>\n</figure>\n")
    }

    fn attack(self, story: &Story) -> String {
        let steps = story.steps().into_iter().map(|step| {
            let class = if step.offending {
                " class=\"offending\""
            } else {
                ""
            };
            format!(
                "<li{class}>{} ({})</li>\n",
                show(&step.text),
                self.link(self.file.line(step.span))
            )
        });
        let steps: String = steps.collect();
        format!("{}<ol>\n{steps}</ol>\n", self.figure(story))
    }
}
