//! `dbp check`: its text, its flags and its exit status.

use std::io::Read;

use insta::assert_snapshot;
use unicode_width::UnicodeWidthStr;

use crate::harness::*;

#[test]
fn each_kind_of_attack_reads_well() {
    for name in [
        "paysafe",
        "meadows-xor",
        "p3-no-nonce",
        "nspk",
        "swiss-knife",
    ] {
        assert_snapshot!(name, dbp(&format!("check protocols/{name}.dbp")).stdout);
    }
}

#[test]
fn a_replay_is_told_as_one() {
    let again = "P -> V: mac(sh(V, P), n)";
    let head = "protocol Again\nroles V, P\nfresh V: c\nfresh P: n\ncheck mafia\nP -> V: n";
    let text = format!("{head}\n{again}\ntimed {{\nV -> P: c\n{again}\n}}\n");
    assert_snapshot!(piped("check -", &text).stdout);
}

#[test]
fn errors_come_together_with_their_lines() {
    let broken = protocol("p1-echo")
        .replace("V -> P: nv", "V -> P: nw")
        .replace("sk(P))", "sk(Q))");
    let run = piped("check -", &broken);
    assert_eq!(run.status, 2);
    assert_snapshot!(run.stdout);
}

#[test]
fn the_worst_result_sets_the_status() {
    let (safe, attacked) = ("protocols/nsl.dbp", "protocols/nspk.dbp");
    let xor = "protocols/swiss-knife.dbp --engine paper --runs 1";
    assert_eq!(dbp(&format!("check {safe}")).status, 0);
    assert_eq!(dbp(&format!("check {safe} {xor}")).status, 3);
    assert_eq!(dbp(&format!("check protocols/paysafe.dbp {xor}")).status, 1);
    let run = dbp(&format!("check missing.dbp {attacked}"));
    assert_eq!(run.status, 2);
    assert!(
        run.stdout
            .starts_with("error[unreadable]: missing.dbp: cannot read it")
    );
    assert!(
        run.stdout
            .ends_with("4 claims in 1 file: 2 attacked, 2 safe. 1 input has errors.\n")
    );
}

#[test]
fn a_bad_number_is_refused_by_name() {
    let wrong: [(_, &[_]); 3] = [
        (
            "--runs",
            &["0", "-1", "17", "1.5", "99999999999999999999999"],
        ),
        ("--jobs", &["0", "-1", "100000", "many"]),
        ("--timeout", &["0", "-1", "nan", "inf", "1e300", "soon"]),
    ];
    for (flag, values) in wrong {
        for value in values {
            let run = dbp(&format!("check protocols/nsl.dbp {flag} {value}"));
            assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{flag} {value}");
            assert!(
                run.stderr.contains(flag) && run.stderr.contains("expected"),
                "{run:?}"
            );
        }
    }
    assert_eq!(dbp("check").status, 2);
}

#[test]
fn the_bound_comes_from_the_flag() {
    let run = dbp("check protocols/nspk.dbp --runs 1 --format json");
    assert_eq!(run.status, 3);
    for result in items(&run.file()["results"]) {
        let unknown = &result["unknown"];
        assert_eq!(
            (&result["runs"], &unknown["needed_runs"]),
            (&1.into(), &2.into())
        );
        assert_eq!(unknown["reason"], "unreachable");
        assert!(text(&result["summary"]).contains("it takes 2 runs"));
    }
}

#[test]
fn running_out_of_time_is_never_safe() {
    let run = dbp("check protocols/swiss-knife.dbp --timeout 0.000000001 --format json");
    assert_eq!(run.status, 3);
    assert_eq!(result(&run.file(), "mafia")["unknown"]["reason"], "timeout");
}

#[test]
fn any_number_of_jobs_gives_the_same_bytes() {
    let check =
        |paths: &str, jobs: usize| dbp(&format!("check {paths} --timeout 600 --jobs {jobs}"));
    assert_eq!(check("protocols", 1), check("protocols", 5));
    assert_eq!(
        check("protocols/p4-no-name.dbp", 1),
        check("protocols/p4-no-name.dbp", 4)
    );
}

#[test]
fn colour_is_for_terminals_and_can_be_refused() {
    let coloured = |settings: &[&str]| {
        let mut command = command(["check", "protocols/p1-echo.dbp"]);
        let run = finish(command.envs(settings.iter().map(|name| (name, "1"))), "");
        assert_eq!(run.stderr, "");
        run.stdout.contains('\x1b')
    };
    assert!(!coloured(&[]));
    assert!(coloured(&["CLICOLOR_FORCE"]));
    assert!(!coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for args in [
        "check protocols",
        "check protocols/nspk.dbp --format html",
        "completions zsh",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut child = command(args.split(' ')).stdout(writer).spawn().unwrap();
        let mut stderr = String::new();
        child
            .stderr
            .take()
            .unwrap()
            .read_to_string(&mut stderr)
            .unwrap();
        let expected = i32::from(args.starts_with("check"));
        assert_eq!(
            (child.wait().unwrap().code(), stderr.as_str()),
            (Some(expected), "")
        );
    }
}

#[test]
fn an_attack_that_is_too_slow_here_is_a_warning() {
    let run = piped("check -", &too_slow());
    assert_eq!(run.status, 1);
    assert_snapshot!(run.stdout.lines().next().unwrap());
    let file = checked(&too_slow());
    let timing = &result(&file, "mafia")["attack"]["timing"];
    assert_eq!(timing["wins"], false);
    assert!(timing["break_even_m"].as_f64() > timing["true_distance_m"].as_f64());
}

/// The prover reads the challenge with a fast cipher, and the attacker only with a slow one.
fn too_slow() -> String {
    let request = "V -> P: senc(c, sh(V, P)), aenc(c, pk(V))";
    let head = "protocol Slow\nroles V, P\nfresh V: c\ncheck mafia\nleak V: sk(V)";
    format!("{head}\ntimed {{\n{request}\nP -> V: c\n}}\n")
}

#[test]
fn charts_keep_to_80_columns_and_lose_nothing() {
    let long = "距離".repeat(60);
    let wide = protocol("p1-echo").replace("-> P: nv", &format!("-> P: nv, \"{long}\""));
    for text in [wide.clone(), relay_of(16)] {
        let run = piped("check - --runs 16 --timeout 600", &text);
        assert_eq!(run.status, 1, "{run:?}");
        let chart = run.stdout.split("\n\n").nth(1).unwrap();
        assert!(chart.lines().count() > 10);
        assert!(chart.lines().all(|line| line.width() <= 80), "{chart}");
    }
    let crowded = piped("check - --runs 16 --timeout 600", &relay_of(16)).stdout;
    let heading = crowded
        .split("\n\n")
        .nth(1)
        .unwrap()
        .lines()
        .next()
        .unwrap();
    assert_eq!(heading.split_whitespace().count(), 1 + 17, "{heading}");
    let output = piped("check -", &wide).stdout;
    let chart = output.split("\n\n").nth(1).unwrap();
    assert_eq!(chart.matches('距').count() % 60, 0);
    assert!(chart.contains('距'));
}

#[test]
fn a_step_names_the_third_party_on_which_two_runs_disagree() {
    let text = "protocol Third\nroles A, B, S\nfresh S: k\nS -> A: senc(k, sh(S, A))\n\
        S -> B: senc(k, sh(S, B))\nclaim A: secret k\n";
    let told = piped("check -", text).stdout;
    assert!(
        told.contains("but `a` takes it with `b` in place of `i` as B."),
        "{told}"
    );
}

/// A protocol whose secret gets out only once all its roles have run.
fn relay_of(roles: usize) -> String {
    let names: Vec<_> = (1..=roles).map(|role| format!("R{role}")).collect();
    let mut text = format!("protocol Relay\nroles {}\nfresh R1: s\n", names.join(", "));
    for (hop, pair) in names.windows(2).enumerate() {
        let (from, to, all) = (&pair[0], &pair[1], names.join(", "));
        text += &format!("{from} -> {to}: senc((\"{hop}\", s, {all}), sh({from}, {to}))\n");
    }
    text + &format!("leak R{roles}: s\nclaim R1: secret s\n")
}
