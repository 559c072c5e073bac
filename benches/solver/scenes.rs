//! Scenes with anchors on a circle round the claimed point, and an attacker for each.

use std::f64::consts::TAU;

use crate::families::{report, with_file};
use crate::measure::{check, dbp, repeat};

/// One joint window. The attackers stand at `radius` from the claimed point, and the anchors at 50 m.
fn ring(size: usize, radius: f64, is_dishonest: bool) -> String {
    let each = |line: &dyn Fn(usize) -> String| (0..size).map(line).collect::<Vec<_>>();
    let at = |n: usize, radius: f64| {
        let angle = TAU * n as f64 / size as f64;
        format!(
            "{:.3} m, {:.3} m",
            radius * angle.cos(),
            radius * angle.sin()
        )
    };
    let challenges = each(&|n| format!("c{n}")).join(", ");
    // Each answer needs the challenges of two neighbours.
    let answer = |n: usize| format!("mac(sh(V, P), c{n}, c{})", (n + 1) % size);
    [
        format!(
            "protocol Ring\nroles V, P\nanchors V: {}\n",
            each(&|n| format!("a{n}")).join(", ")
        ),
        format!("fresh V: {challenges}\ntimed {{\n"),
        each(&|n| format!("V@a{n} -> P: c{n}\n")).concat(),
        each(&|n| format!("P -> V@a{n}: {}\n", answer(n))).concat(),
        "}\nscene \"Ring\" {\nclaimed at 0 m, 0 m within 1 m\n".into(),
        each(&|n| format!("a{n} at {}\nattacker at {}\n", at(n, 50.0), at(n, radius))).concat(),
        format!(
            "{}P at 30 m, 5 m\n}}\n",
            if is_dishonest { "dishonest " } else { "" }
        ),
    ]
    .concat()
}

pub(crate) fn times() {
    for size in [4, 8] {
        println!("{size} anchors and {size} attackers:");
        for (case, radius, is_dishonest) in [
            ("honest", 20.0, false),
            ("dishonest, in", 20.0, true),
            ("dishonest, out", 70.0, true),
        ] {
            with_file(&ring(size, radius, is_dishonest), |path| {
                report(case.into(), &check(path, None, 11))
            });
        }
        let map = with_file(&ring(size, 20.0, true), |path| {
            repeat(dbp().args(["diagram", "--map"]).arg(path), 11)
        });
        assert!(map.stdout.contains("<svg"), "no map:\n{}", map.stdout);
        println!("{:>14}{:10.1} ms", "the map", map.ms);
    }
}
