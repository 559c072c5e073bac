//! Proves the exported theories with the Tamarin at `DBP_TAMARIN`, and compares it with dbp.
//!
//! `DBP_TAMARIN_SECONDS` is the time for each lemma, and `DBP_TAMARIN_ONLY` a list of protocols.

use std::env;
use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::{lemmas, name, paired, protocols, theory};
use crate::harness::{Folder, checked, text};

/// No rule outputs `g`, which is private, so the lemma is true. A prover that finds a trace against
/// it cannot be believed about attacks on a theory with exclusive or.
const XOR_CONTROL: &str = "theory Control begin
builtins: xor
functions: g/1 [private]
rule Mask: [ Fr(~b), In(a) ] --> [ Out(a XOR ~b) ]
rule Accept: [ In(g('c')) ] --[ Accepted() ]-> [ ]
lemma never: \"All #i. Accepted() @ #i ==> F\"
end
";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Answer {
    Verified,
    Falsified,
    OutOfTime,
}

struct Prover {
    path: std::ffi::OsString,
    limit: Duration,
    folder: Folder,
}

impl Prover {
    /// What it prints, or `None` if it runs out of time.
    fn run(&self, theory: &str, flags: &[String], limit: Duration) -> Option<String> {
        let input = self.folder.write("theory.spthy", theory);
        let log = self.folder.path("log");
        let output = File::create(&log).unwrap();
        let mut child = Command::new(&self.path)
            .args(flags)
            .arg(input)
            .stdin(Stdio::null())
            .stderr(output.try_clone().unwrap())
            .stdout(output)
            .process_group(0)
            .spawn()
            .expect("DBP_TAMARIN must be a program");
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() {
            if start.elapsed() > limit {
                // The whole group, or Maude would live on.
                let kill = format!("kill -s KILL -- -{}", child.id());
                Command::new("sh").args(["-c", &kill]).status().unwrap();
                child.wait().unwrap();
                return None;
            }
            sleep(Duration::from_millis(20));
        }
        Some(fs::read_to_string(log).unwrap())
    }

    fn prove(&self, theory: &str, lemma: &str) -> Answer {
        // `is_well_formed` has made the derivation check, which would only use up the time here.
        let flags = [format!("--prove={lemma}"), "--derivcheck-timeout=0".into()];
        let Some(log) = self.run(theory, &flags, self.limit) else {
            return Answer::OutOfTime;
        };
        let summary = log
            .lines()
            .rfind(|line| line.starts_with(&format!("  {lemma} (")));
        match summary {
            Some(line) if line.contains("verified") => Answer::Verified,
            Some(line) if line.contains("falsified") => Answer::Falsified,
            _ => panic!("no answer for {lemma}:\n{log}"),
        }
    }

    fn is_well_formed(&self, theory: &str) -> bool {
        let flags = ["--derivcheck-timeout=60".to_owned()];
        let log = self.run(theory, &flags, Duration::from_secs(120));
        log.is_some_and(|log| log.contains("All wellformedness checks were successful"))
    }
}

#[test]
#[ignore = "needs the path of a Tamarin prover in DBP_TAMARIN"]
fn tamarin_agrees() {
    let seconds = env::var("DBP_TAMARIN_SECONDS").map_or(20, |text| text.parse().unwrap());
    let prover = Prover {
        path: env::var_os("DBP_TAMARIN").expect("DBP_TAMARIN must be set"),
        limit: Duration::from_secs(seconds),
        folder: Folder::new(),
    };
    let mut paths = protocols();
    if let Ok(only) = env::var("DBP_TAMARIN_ONLY") {
        paths.retain(|path| only.split(',').any(|wanted| wanted == name(path)));
    }
    assert!(!paths.is_empty());
    let control = prover.prove(XOR_CONTROL, "never");
    println!("XOR control (a true lemma): {control:?}");

    let mut faults = Vec::new();
    for path in &paths {
        let source = fs::read_to_string(path).unwrap();
        let (theory, file) = (theory(&source), checked(&source));
        if !prover.is_well_formed(&theory) {
            faults.push(format!(
                "{}: does not load in time, or has a warning",
                name(path)
            ));
        }
        let doubts_attacks = control == Answer::Falsified && theory.contains("\nbuiltins: xor\n");
        let claims = paired(&theory, &file);
        for lemma in lemmas(&theory) {
            let result = claims.iter().find(|(claim, _)| *claim == lemma);
            let ours = result.map_or("holds", |(_, result)| text(&result["verdict"]));
            let theirs = prover.prove(&theory, lemma);
            let judgement = match (ours, theirs) {
                ("unknown", _) | (_, Answer::OutOfTime) => "open",
                ("holds" | "safe", Answer::Verified) | ("attack", Answer::Falsified) => "agree",
                ("safe", Answer::Falsified) if doubts_attacks => {
                    "differ, but it fails the XOR control"
                }
                _ => "DIFFER",
            };
            let line = format!(
                "{:22} {lemma:16} {ours:7} {:10} {judgement}",
                name(path),
                format!("{theirs:?}")
            );
            println!("{line}");
            faults.extend((judgement == "DIFFER").then_some(line));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
