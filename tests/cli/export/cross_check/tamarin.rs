//! The theories under a real Tamarin. Its time is for each lemma.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::{Answer, Comparison, cases};
use crate::export::tamarin::lemmas;
use crate::harness::Folder;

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

/// `Raise` makes the very power that `Accept` waits for, so the lemma is false. A prover that
/// verifies it cannot be believed about proofs of a theory with powers.
const POWER_CONTROL: &str = "theory Control begin
builtins: diffie-hellman
rule Share: [ Fr(~a) ] --> [ Out('g'^~a), First(~a) ]
rule Raise: [ Fr(~b), In(x) ] --> [ Out(x^~b), Second(~b) ]
rule Accept: [ First(~a), Second(~b), In(('g'^~a)^~b) ] --[ Accepted() ]-> [ ]
lemma never: \"All #i. Accepted() @ #i ==> F\"
end
";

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
            Some(line) if line.contains("verified") => Answer::Holds,
            Some(line) if line.contains("falsified") => Answer::Broken,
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
    let mut comparison = Comparison::new("tamarin");
    let prover = Prover {
        path: comparison.path.clone(),
        limit: Duration::from_secs(comparison.seconds),
        folder: Folder::new(),
    };
    let mut failed = vec![
        ("xor", XOR_CONTROL, Answer::Broken),
        ("diffie-hellman", POWER_CONTROL, Answer::Holds),
    ];
    failed.retain(|(built_in, control, wrong)| {
        let answer = prover.prove(control, "never");
        println!("control for {built_in}: {answer:?}, where {wrong:?} is wrong");
        answer == *wrong
    });
    for case in cases("tamarin") {
        let theory = &case.export;
        if !prover.is_well_formed(theory) {
            let fault = format!("{}: does not load in time, or has a warning", case.name);
            println!("{fault}");
            comparison.faults.push(fault);
        }
        let built_ins = theory.lines().find(|line| line.starts_with("builtins: "));
        let relevant = failed
            .iter()
            .filter(|(name, ..)| built_ins.is_some_and(|line| line.contains(name)));
        let doubtful: Vec<Answer> = relevant.map(|&(.., wrong)| wrong).collect();
        let lemmas = lemmas(theory);
        let answers: Vec<Answer> = lemmas
            .iter()
            .map(|lemma| prover.prove(theory, lemma))
            .collect();
        comparison.judge(&case, &lemmas, &answers, &doubtful);
    }
    comparison.finish();
}
