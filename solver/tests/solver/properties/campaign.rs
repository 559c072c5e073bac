//! Runs a property over generated protocols, counts what it met, and shrinks what breaks it.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use dbp_solver::{Engine, Outcome, Reason, Verdict};

use crate::generate::{Family, Generator, is_valid};
use crate::sketch::Sketch;
use crate::{files, options, valid};

/// A search is cut after this many steps, or as many as `DBP_STEPS` says.
const STEPS: u64 = 5_000;

/// A campaign stops after this many faults.
const MOST_FAULTS: usize = 8;

/// What is wrong. A smaller protocol stands for a larger one if its fault is of the same kind.
pub(super) struct Fault {
    kind: String,
    detail: String,
}

pub(super) type Judgement = Result<(), Fault>;

pub(super) fn fault(kind: impl Into<String>, detail: impl Into<String>) -> Judgement {
    Err(Fault {
        kind: kind.into(),
        detail: detail.into(),
    })
}

/// Counts of what a property met.
#[derive(Debug, Default)]
pub(super) struct Tally {
    counts: BTreeMap<String, usize>,
    steps: Option<u64>,
}

impl Tally {
    pub(super) fn add(&mut self, what: impl Into<String>, count: usize) {
        *self.counts.entry(what.into()).or_default() += count;
    }

    pub(super) fn count(&self, what: &str) -> usize {
        self.counts.get(what).copied().unwrap_or(0)
    }

    /// From now on, cuts each search after so many steps.
    pub(super) fn allow(&mut self, steps: u64) {
        self.steps = Some(steps);
    }

    /// The solver's verdicts, counted. A trace that replay refuses is a fault under every property.
    pub(super) fn check(
        &mut self,
        text: &str,
        engine: Engine,
        runs: usize,
    ) -> Result<Vec<Outcome>, Fault> {
        let mut options = options(engine, Some(runs));
        options.max_steps = setting("DBP_STEPS").or(self.steps).or(Some(STEPS));
        options.proofs = false;
        let outcomes = valid(text).check(&options);
        for outcome in &outcomes {
            let Verdict::Unknown(unknown) = &outcome.verdict else {
                self.add(format!("{engine:?}: decided"), 1);
                continue;
            };
            match unknown.reason {
                Reason::ReplayRefused => fault("replay refused", format!("{unknown:?}\n{text}"))?,
                Reason::Unreachable => self.add(format!("{engine:?}: unreachable"), 1),
                reason => {
                    self.add(format!("{engine:?}: undecided"), 1);
                    self.add(format!("{engine:?}: undecided, {reason:?}"), 1);
                }
            }
        }
        Ok(outcomes)
    }

    /// A test that met too few of these, or left too much undecided, would show little.
    pub(super) fn expect(&self, least: &[(&str, usize)]) {
        if ["DBP_FAMILY", "DBP_FOLDER"]
            .iter()
            .any(|name| std::env::var_os(name).is_some())
        {
            return;
        }
        for &(what, least) in least {
            assert!(self.count(what) >= least, "fewer than {least}: {what}");
        }
        assert!(self.count("Search: undecided") * 10 <= self.count("Search: decided"));
    }
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap())
}

/// `count` protocols of each family, or as many as `DBP_CASES` says, from the seed in `DBP_SEED` on.
/// `DBP_FAMILY` chooses one family, and `DBP_FOLDER` the files of a folder in their place.
fn protocols(families: &[Family], count: u64) -> Box<dyn Iterator<Item = (String, Sketch)> + '_> {
    if let Ok(folder) = std::env::var("DBP_FOLDER") {
        return Box::new(files(&folder).map(|(name, text)| (name, Sketch::parse(&text))));
    }
    let (generator, first) = (Generator::new(), setting("DBP_SEED").unwrap_or(0));
    let seeds = first..first + setting("DBP_CASES").unwrap_or(count);
    let cases = seeds.flat_map(|seed| families.iter().map(move |&family| (family, seed)));
    let only = std::env::var("DBP_FAMILY").ok();
    let chosen =
        cases.filter(move |(family, _)| only.iter().all(|only| *only == format!("{family:?}")));
    Box::new(chosen.map(move |(family, seed)| {
        (
            format!("{family:?}, seed {seed}"),
            generator.protocol(family, seed),
        )
    }))
}

/// Holds a property against generated protocols, and prints each that breaks it as a small file.
pub(super) fn hold(
    families: &[Family],
    count: u64,
    property: impl Fn(&Sketch, &mut Tally) -> Judgement,
) -> Tally {
    let judge = |sketch: &Sketch, tally: &mut Tally| {
        let judgement = catch_unwind(AssertUnwindSafe(|| property(sketch, tally)));
        judgement.unwrap_or_else(|_| fault("panic", ""))
    };
    let (mut tally, mut faults) = (Tally::default(), 0);
    for (origin, sketch) in protocols(families, count) {
        tally.add("protocols", 1);
        let Err(mut fault) = judge(&sketch, &mut tally) else {
            continue;
        };
        let small = sketch.shrunk(|other| {
            let found = is_valid(other).then(|| judge(other, &mut Tally::default()).err());
            let found = found.flatten().filter(|found| found.kind == fault.kind);
            found.map(|found| fault = found).is_some()
        });
        let detail = fault.detail.trim_end().replace('\n', "\n// ");
        println!("// {origin}: {}\n// {detail}\n{}", fault.kind, small.text());
        faults += 1;
        if faults == MOST_FAULTS {
            break;
        }
    }
    println!("{:#?}", tally.counts);
    assert_eq!(faults, 0, "the protocols above break the property");
    tally
}
