//! SARIF, the HTML page, strands and completions.

use insta::assert_snapshot;

use crate::harness::*;

#[test]
fn sarif_has_what_needs_attention() {
    let folder = Folder::new();
    let text = protocol("p1-echo").replace(
        "V: nv\n\n",
        "V: nv, idle\ncheck mafia, distance, terrorist\n",
    );
    folder.write("my protocols/écho.dbp", text);
    let log = folder.dbp("check . --format sarif").stdout;
    assert_snapshot!(log.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
}

#[test]
fn the_page_stands_alone_and_its_links_lead_somewhere() {
    let run = dbp("check protocols/nspk.dbp protocols/p1-echo.dbp missing.dbp --format html");
    let page = run.stdout;
    assert_eq!(run.status, 2);
    assert!(!page.contains("<script") && !page.contains("src=") && !page.contains("url("));
    assert_eq!(page.matches("<tr>").count(), 4);
    assert_eq!(page.matches("<article").count(), 4);
    let targets = page
        .split("href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap());
    for target in targets {
        let id = target.strip_prefix('#').unwrap();
        assert_eq!(page.matches(&format!("id=\"{id}\"")).count(), 1, "{id}");
    }
}

#[test]
fn strands_show_forwarded_parts_and_leaks() {
    let text = protocol("key-server").replace("claim V", "leak P: k\nclaim V");
    assert_snapshot!(piped("strands -", &text).stdout);
    let broken = piped("strands -", "protocol X\nroles V\n");
    assert_eq!((broken.status, broken.stdout.as_str()), (2, ""));
    assert!(broken.stderr.starts_with("error"));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let run = dbp(&format!("completions {shell}"));
        assert!(run.status == 0 && run.stdout.contains("timeout"), "{shell}");
    }
}

#[test]
fn an_assumption_that_cannot_be_judged_is_not_passed_over() {
    use dbp_report::{Checked, Colour};
    use dbp_solver::{Options, Verdict};

    let file = Checked::new("-".into(), protocol("p1-echo") + "check distance\n");
    let (model, mut options) = (file.model().unwrap(), Options::default());
    options.assumptions = true;
    let mut outcomes = model.check(&options);
    options.cancel.cancel();
    let Verdict::Safe(safe) = &mut outcomes[0].verdict else {
        panic!("{outcomes:?}");
    };
    safe.assumptions.as_mut().unwrap()[0].without = model.check(&options).remove(0).verdict;
    let file = file.with_outcomes(outcomes);
    let told = file.to_text(Colour::Plain).replace("\n           ", " ");
    assert!(
        told.contains("it is undecided without `keys directed`"),
        "{told}"
    );
    let json: serde_json::Value = dbp_report::json(&[file]).parse().unwrap();
    let result = &json["files"][0]["results"][0];
    assert!(items(&result["rests_on"]).is_empty());
    assert_eq!(result["assumptions"][0]["without"]["verdict"], "unknown");
}
