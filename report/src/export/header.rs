//! The comment at the top of an export.

use dbp_syntax::Scenario;

use super::translation::Translation;

/// Its lines. `usage` says how to run the prover and read its answers, and each of `differences`
/// is one way in which the export's model is not dbp's.
pub(super) fn header(
    translation: &Translation,
    usage: &str,
    differences: &[String],
) -> Vec<String> {
    let protocol = translation.protocol;
    let mut lines = vec![
        format!("{}, exported by dbp.", protocol.title.text),
        String::new(),
    ];
    lines.extend(usage.lines().map(String::from));
    lines.extend([String::new(), "Left out:".into()]);
    let mut items =
        vec!["The bound on runs, and times, distances and costs. Only the order of events counts."];
    if !protocol.timed.is_empty() && protocol.scenarios.contains(&Scenario::Terrorist) {
        items.push("Terrorist fraud.");
    }
    let scenes = protocol.scenes.iter();
    let scenes: Vec<String> = scenes
        .map(|scene| format!("The position claim \"{}\".", scene.title.text))
        .collect();
    items.extend(scenes.iter().chain(differences).map(String::as_str));
    for item in items {
        let leads = std::iter::once("  - ").chain(std::iter::repeat("    "));
        lines.extend(
            leads
                .zip(item.lines())
                .map(|(lead, line)| format!("{lead}{line}")),
        );
    }
    let renamed = &translation.names.renamed;
    if !renamed.is_empty() {
        lines.extend([String::new(), "Renamed:".into()]);
        lines.extend(
            renamed
                .iter()
                .map(|(ours, theirs)| format!("  {ours} is {theirs}")),
        );
    }
    lines
}
