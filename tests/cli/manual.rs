//! `docs/cli.md` shows what the binary prints, and names every JSON field and SVG class.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::harness::*;

fn page() -> String {
    fs::read_to_string(format!("{ROOT}/docs/cli.md")).unwrap()
}

#[test]
fn the_examples_are_real() {
    let page = page();
    let examples: Vec<_> = page.split("```console\n$ dbp ").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (args, shown) = example
            .split("```")
            .next()
            .unwrap()
            .split_once('\n')
            .unwrap();
        let output = dbp(args).stdout;
        let mut rest = output.as_str();
        for part in shown.split("[…]\n") {
            let found = rest.split_once(part);
            rest = found
                .unwrap_or_else(|| panic!("`dbp {args}` now prints:\n{output}"))
                .1;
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
    let page = page();
    names.retain(|name| !page.contains(&format!("`{name}`")));
    assert_eq!(names, BTreeSet::new());
}
