//! The table in `docs/library.md` is true, and the library is in good order.

use std::fs;

use serde_json::Value;

use crate::harness::*;

const COLUMNS: [&[&str]; 5] = [
    &["mafia"],
    &["distance"],
    &["hijacking"],
    &["terrorist"],
    &["secret", "agree", "position"],
];

/// A cell with dbp's side as it is now. The reference side must give the same verdicts.
fn refresh(cell: &str, file: &Value, claims: &[&str]) -> String {
    let results = items(&file["results"]).iter();
    let results: Vec<_> = results
        .filter(|r| claims.contains(&text(&r["claim"])))
        .collect();
    let entries: Vec<_> = cell
        .split("<br>")
        .filter(|entry| !entry.is_empty())
        .collect();
    assert_eq!(entries.len(), results.len(), "{}: {claims:?}", file["path"]);
    let entries = entries.iter().zip(&results).map(|(entry, result)| {
        let (claim, role) = (text(&result["claim"]), text(&result["role"]));
        let lead = match (claims.len(), results.len()) {
            _ if claim == "position" => format!("{}: ", text(&result["scene"])),
            (1, 1) => String::new(),
            (1, _) => format!("{role}: "),
            _ => format!("{claim} {role}: "),
        };
        let (verdict, reference) = (text(&result["verdict"]), entry.split_once(" / ").unwrap().1);
        let agrees = entry.starts_with(&lead) && reference.starts_with(&format!("{verdict} "));
        assert!(
            agrees,
            "{}: {claim} for {role} is {verdict}, against `{entry}`",
            file["path"]
        );
        let unbounded = if result["unbounded"] == true {
            "∞"
        } else {
            ""
        };
        format!("{lead}{verdict}{unbounded} / {reference}")
    });
    entries.collect::<Vec<_>>().join("<br>")
}

#[test]
fn the_table_is_true() {
    let path = format!("{ROOT}/docs/library.md");
    let page = fs::read_to_string(&path).unwrap();
    assert_eq!(page.matches("](../protocols/").count(), library().len());
    let mut refreshed = page.clone();
    for file in library() {
        let link = format!("](../{})", text(&file["path"]).replace('\\', "/"));
        let row = page.lines().find(|line| line.contains(&link));
        let row = row.unwrap_or_else(|| panic!("{} has no row", file["path"]));
        let source = fs::read_to_string(format!("{ROOT}/{}", text(&file["path"]))).unwrap();
        assert_eq!(row.contains('†'), source.contains("recalled"), "{link}");
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let verdicts = COLUMNS.iter().zip(&cells[2..]);
        let verdicts: Vec<_> = verdicts
            .map(|(claims, cell)| refresh(cell, file, claims))
            .collect();
        refreshed = refreshed.replace(row, &format!("| {} | {} |", cells[1], verdicts.join(" | ")));
    }
    if std::env::var_os("DBP_UPDATE_LIBRARY").is_some() {
        return fs::write(path, refreshed).unwrap();
    }
    for (written, found) in page.lines().zip(refreshed.lines()) {
        assert_eq!(
            written, found,
            "run with DBP_UPDATE_LIBRARY=1 to rewrite the table"
        );
    }
}

#[test]
fn every_protocol_is_clean_formatted_and_credited() {
    for file in library() {
        // That a relay passes a design's time limit is a result, and no fault of the file.
        let mut faults = items(&file["diagnostics"]).iter();
        let fault = faults.find(|found| found["code"] != "relay-within-limit");
        assert_eq!(fault, None, "{}", file["path"]);
        let source = fs::read_to_string(format!("{ROOT}/{}", text(&file["path"]))).unwrap();
        let comment = source.split("\nprotocol ").next().unwrap();
        let credited = ["(19", "(20", "Written for dbp", "Messages: ", "recalled"]
            .iter()
            .any(|s| comment.contains(s));
        assert!(comment.starts_with("// ") && credited, "{}", file["path"]);
    }
    let run = dbp("fmt --check protocols");
    assert_eq!((run.status, run.stdout.as_str()), (0, ""));
}

#[test]
fn the_car_key_page_is_true_of_the_library_and_of_its_changes() {
    let page = fs::read_to_string(format!("{ROOT}/docs/car-key.md")).unwrap();
    let file = fs::read_to_string(format!("{ROOT}/protocols/car-key.dbp")).unwrap();
    let model = &file[file.find("protocol \"").unwrap()..];
    assert!(page.contains(model));
    let against_car = |last_sequence: &str, model: &str| {
        assert!(page.contains(&format!("`{last_sequence}`")));
        let file = checked(&model.replace("sts(ursk, index, 3)", last_sequence));
        let results = items(&file["results"])
            .iter()
            .filter(|result| result["role"] == "Car");
        let verdicts = results.take(4).map(|result| text(&result["verdict"]));
        verdicts.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        against_car("sts(ursk, index, 1)", model),
        "attack attack attack attack"
    );
    let challenged = model
        .replace("x, transaction\n", "x, transaction, challenge\n")
        .replace("reply. Car -> Phone: ", "reply. Car -> Phone: challenge, ");
    assert_eq!(
        against_car("sts(ursk, (index, challenge), 3)", &challenged),
        "safe safe safe attack"
    );

    let marks = page
        .split("```text\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let folder = Folder::new();
    folder.write("door.dbp", format!("{model}{marks}"));
    assert_eq!(folder.dbp("check door.dbp").status, 0);
    let assumed = folder
        .dbp("check door.dbp --assumptions --format json")
        .json();
    let results = items(&assumed["files"][0]["results"]).iter();
    for safe in results.filter(|result| result["verdict"] == "safe") {
        assert_eq!(items(&safe["rests_on"]), [] as [Value; 0]);
    }
}
