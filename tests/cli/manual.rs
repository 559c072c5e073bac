//! The manual's examples are real, its links lead somewhere, and it names every JSON field and SVG class.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use pulldown_cmark::{Event, Parser, Tag};
use serde_json::{Value, json};

use crate::harness::*;

/// The path and the text of each page.
fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(format!("{ROOT}/docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let paths = docs.chain([format!("{ROOT}/README.md").into()]);
    paths
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each protocol on a page is valid, and is the `door.dbp` of the commands that follow it.
#[test]
fn the_examples_are_real() {
    let mut commands = 0;
    for (_, page) in pages() {
        let folder = Folder::new();
        for block in page.split("\n```").skip(1).step_by(2) {
            if let Some(protocol) = block.strip_prefix("dbp\n") {
                assert_eq!(checked(protocol)["diagnostics"], json!([]), "{protocol}");
                folder.write("door.dbp", protocol);
            } else if let Some(example) = block.strip_prefix("console\n$ dbp ") {
                let (args, shown) = example.split_once('\n').unwrap();
                let run = if args.contains("door.dbp") {
                    folder.dbp(args)
                } else {
                    dbp(args)
                };
                let mut rest = run.stdout.as_str();
                for part in shown.split("[…]").map(|part| part.trim_matches('\n')) {
                    let found = rest.split_once(part);
                    rest = found
                        .unwrap_or_else(|| panic!("`dbp {args}` prints:\n{}", run.stdout))
                        .1;
                }
                commands += 1;
            }
        }
    }
    assert!(commands >= 8);
}

#[test]
fn the_links_lead_somewhere() {
    for (path, page) in pages() {
        let links = Parser::new(&page).filter_map(|event| match event {
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                Some(dest_url)
            }
            _ => None,
        });
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.parent().unwrap().join(file)
            };
            assert!(target.exists(), "{path:?}: {link}");
            let slug = |heading: &str| {
                let words = heading.replace(|c: char| c.is_ascii_punctuation() && c != '-', "");
                words.trim().to_lowercase().replace(' ', "-")
            };
            let has_heading = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{path:?}: {link}");
        }
    }
}

fn collect_fields<'a>(value: &'a Value, fields: &mut BTreeSet<&'a str>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| collect_fields(item, fields)),
        Value::Object(object) => {
            fields.extend(object.keys().map(String::as_str));
            object
                .values()
                .for_each(|value| collect_fields(value, fields));
        }
        _ => {}
    }
}

#[test]
fn every_field_and_class_is_listed() {
    let svg = dbp("diagram protocols/nspk.dbp --attack secret").stdout
        + &dbp("diagram protocols/p1-echo.dbp").stdout;
    let classes = svg.split("class=\"").skip(1);
    let mut names: BTreeSet<_> = classes
        .flat_map(|rest| rest.split('"').next().unwrap().split(' '))
        .collect();
    library()
        .iter()
        .for_each(|file| collect_fields(file, &mut names));
    let page = fs::read_to_string(format!("{ROOT}/docs/cli.md")).unwrap();
    names.retain(|name| !page.contains(&format!("`{name}`")));
    assert_eq!(names, BTreeSet::new());
}
