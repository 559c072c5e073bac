//! What a user of `dbp check` and `dbp repair` waits for. Run `cargo bench --bench solver`, with the
//! names of some sections after `--` to run only those.
//!
//! Unless a section says otherwise, a time is that of a whole process, and the median of several.

mod families;
mod library;
mod measure;
mod peers;
mod scenes;

use std::fs;
use std::path::{Path, PathBuf};

use dbp_solver::{Model, Options, Property, Verdict};
use dbp_syntax::Scenario;

use crate::measure::median_ms;

const SECTIONS: [(&str, fn()); 10] = [
    ("library", library::times),
    ("release", library::beside_release),
    ("messages", families::messages),
    ("runs", families::runs),
    ("rounds", families::rounds),
    ("hard", families::hard),
    ("scenes", scenes::times),
    ("front-end", families::front_end),
    ("repair", repair),
    ("peers", peers::compare),
];

fn main() {
    let chosen: Vec<String> = std::env::args()
        .skip(1)
        .filter(|a| !a.starts_with('-'))
        .collect();
    for (name, section) in SECTIONS {
        if chosen.is_empty() || chosen.iter().any(|choice| choice == name) {
            println!("\n== {name}");
            section();
        }
    }
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn protocols_folder() -> PathBuf {
    root().join("protocols")
}

/// The name and the path of each protocol in the library.
fn protocols() -> Vec<(String, PathBuf)> {
    protocols_in(&protocols_folder())
}

fn protocols_in(folder: &Path) -> Vec<(String, PathBuf)> {
    let entries = fs::read_dir(folder).expect("the folder is readable");
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "dbp"));
    paths.sort();
    let name = |path: &Path| {
        path.file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    paths.into_iter().map(|path| (name(&path), path)).collect()
}

/// One search for each attack on the library, within this process.
fn repair() {
    let options = Options::default();
    let (mut times, mut repaired, mut light) = (Vec::new(), 0, 0);
    for (name, path) in protocols() {
        let model = Model::new(&fs::read_to_string(&path).expect("the library is readable"));
        let outcomes = model.check(&options);
        for (claim, outcome) in outcomes.iter().enumerate() {
            let is_terrorist = outcome.property == Property::Bounding(Scenario::Terrorist);
            if is_terrorist || !matches!(outcome.verdict, Verdict::Attack(_)) {
                continue;
            }
            let mut found = Vec::new();
            let ms = median_ms(3, || {
                found = model.repairs(&outcomes, claim, &options).found
            });
            let title = found
                .first()
                .map(|best| dbp_report::repair_label(model.protocol(), &outcomes, best));
            let title = title.map_or("none".into(), |title| title.to_string());
            println!(
                "{name:18}{:10}{ms:7.1} ms  {title}",
                outcome.property.keyword()
            );
            if let Property::Bounding(_) = outcome.property {
                times.push(ms);
                repaired += usize::from(!found.is_empty());
                light += usize::from(
                    found
                        .iter()
                        .any(|repair| !repair.adds_cryptography_in_window),
                );
            }
        }
    }
    println!(
        "{repaired} of {} mafia, distance and hijacking attacks repaired, {light} without new \
         cryptography in the window; slowest search {:.0} ms",
        times.len(),
        times.iter().copied().fold(0.0, f64::max),
    );
    let whole = protocols().into_iter().map(|(name, path)| {
        let mut command = measure::dbp();
        (measure::run(command.arg("repair").arg(path)).ms, name)
    });
    let (ms, name) = whole.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    println!("slowest `dbp repair`, for all attacks on a file: {ms:.0} ms ({name})");
}
