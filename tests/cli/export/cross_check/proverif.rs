//! The models under a real ProVerif. Its time is processor time, for all the queries of a model.

use std::process::Command;

use super::{Answer, Comparison, cases};
use crate::export::proverif::queries;
use crate::harness::Folder;

#[test]
#[ignore = "needs the path of ProVerif in DBP_PROVERIF"]
fn proverif_agrees() {
    let mut comparison = Comparison::new("proverif");
    let folder = Folder::new();
    for case in cases("proverif") {
        let output = Command::new("sh")
            .args([
                "-c",
                r#"ulimit -t "$0" && exec "$@""#,
                &comparison.seconds.to_string(),
            ])
            .arg(&comparison.path)
            .arg(folder.write("model.pv", &case.export))
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        let was_stopped = output.status.code().is_none();
        assert!(
            (was_stopped || output.status.success()) && !log.contains("Warning:"),
            "{}: {output:?}",
            case.name
        );

        // A result in parentheses is a remark on the one before.
        let results = log
            .lines()
            .filter(|line| line.starts_with("RESULT ") && !line.starts_with("RESULT ("));
        let answer = |(index, line): (usize, &str)| match (line.rsplit(' ').next(), index) {
            // The first query says that no run can end.
            (Some("true."), 1..) | (Some("false."), 0) => Answer::Holds,
            (Some("true." | "false."), _) => Answer::Broken,
            _ => Answer::Undecided,
        };
        let queries = queries(&case.export);
        let mut answers: Vec<Answer> = results.enumerate().map(answer).collect();
        assert!(was_stopped || answers.len() == queries.len(), "{log}");
        answers.resize(queries.len(), Answer::OutOfTime);
        comparison.judge(&case, &queries, &answers, &[]);
    }
    comparison.finish();
}
