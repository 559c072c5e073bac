//! Each limit holds exactly, and the worst files under the size limit are survived.

use dbp_syntax::{
    ExprKind, MAX_EQUATION_NODES, MAX_EQUATIONS, MAX_EXPONENTS, MAX_FILE_BYTES, MAX_MESSAGES,
    MAX_NESTING, MAX_ROLES, MAX_TERM_NODES, MAX_WINDOWS, format, format_sound_lines, parse, tokens,
};

use crate::show::HEAD;

pub(crate) fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect()
}

/// `lines(most)` is accepted, and one more gets exactly `message`.
pub(crate) fn holds_at(most: usize, message: &str, lines: impl Fn(usize) -> String) {
    let errors = |count| {
        let errors = parse(&(HEAD.to_owned() + &lines(count))).1;
        errors
            .into_iter()
            .map(|error| error.message)
            .collect::<Vec<_>>()
    };
    assert_eq!(errors(most), [""; 0]);
    assert_eq!(errors(most + 1), [message]);
}

const TOO_DEEP: &str = "this term nests deeper than the limit of 128";
const TOO_LARGE: &str = "this term is larger than the limit of 4096 nodes";

#[test]
fn nesting() {
    let nested = |open: &str, depth| format!("{}nv{}", open.repeat(depth), ")".repeat(depth));
    for open in ["h(", "(", "(nv, ", "(nv ^ ", "h(nv ^ "] {
        holds_at(MAX_NESTING, TOO_DEEP, |depth| {
            format!("P -> V: np, {}", nested(open, depth))
        });
    }
}

#[test]
fn nesting_through_abbreviations() {
    let chain = |count, link: fn(usize) -> String| {
        let lets = numbered(count, |n| format!("let x{n} = {}\n", link(n - 1)));
        format!("let x0 = nv\n{lets}P -> V: x{count}")
    };
    holds_at(MAX_NESTING, TOO_DEEP, |count| {
        chain(count, |n| format!("h(x{n})"))
    });
    holds_at(MAX_NESTING, TOO_DEEP, |count| {
        chain(count, |n| format!("(x{n}, np)"))
    });
    holds_at(MAX_NESTING, TOO_DEEP, |count| {
        chain(count, |n| format!("x{n} ^ np"))
    });
    holds_at(MAX_NESTING, TOO_DEEP, |count| {
        chain(count, |n| format!("x{n}"))
    });
}

#[test]
fn size_of_a_term() {
    holds_at(MAX_TERM_NODES, TOO_LARGE, |nodes| {
        format!("P -> V: h(np{})", ", np".repeat(nodes - 2))
    });
    holds_at(MAX_TERM_NODES / 2, TOO_LARGE, |fields| {
        format!("P -> V: np{}", ", np".repeat(fields - 1))
    });
}

#[test]
fn doubling_abbreviations_are_one_error() {
    let lets = numbered(400, |n| format!("let x{n} = (x{0}, x{0})\n", n - 1));
    let (protocol, errors) = parse(&format!("{HEAD}let x0 = nv\n{lets}P -> V: x400"));
    assert_eq!(
        errors
            .iter()
            .map(|error| &error.message)
            .collect::<Vec<_>>(),
        [TOO_LARGE]
    );
    assert!(matches!(protocol.lets[12].value.kind, ExprKind::Error));
}

#[test]
fn messages_roles_and_bytes() {
    holds_at(
        MAX_MESSAGES,
        "a protocol can have at most 500 messages",
        |count| "P -> V: np\n".repeat(count - 1),
    );
    holds_at(MAX_ROLES, "a protocol can have at most 16 roles", |count| {
        numbered(count - 2, |n| format!("roles R{n}\nR{n} -> V: 1\n"))
    });
    holds_at(
        MAX_FILE_BYTES,
        "the file is larger than the limit of 1 MiB",
        |bytes| " ".repeat(bytes - HEAD.len()),
    );
}

#[test]
fn exponents() {
    let message = "a power can have at most 8 exponents";
    holds_at(MAX_EXPONENTS, message, |count| {
        format!("P -> V: {}1{}", "exp(".repeat(count), ", np)".repeat(count))
    });
    holds_at(MAX_EXPONENTS, message, |count| {
        let lets = numbered(count, |n| format!("let x{n} = up(x{})\n", n - 1));
        format!("let up(b) = exp(b, np)\nlet x0 = 2\n{lets}P -> V: x{count}")
    });
}

#[test]
fn equations() {
    holds_at(
        MAX_EQUATIONS,
        "a protocol can have at most 32 equations",
        |count| numbered(count, |n| format!("equation e{n}(prf(x, {n})) = x\n")),
    );
    holds_at(
        MAX_EQUATION_NODES,
        "the left of an equation can have at most 64 nodes",
        |nodes| format!("equation e(x{}) = x", ", x".repeat(nodes - 2)),
    );
}

#[test]
fn windows() {
    holds_at(
        MAX_WINDOWS,
        "a protocol can have at most 250 windows",
        |count| {
            "a. V -> P: nv\n".to_owned()
                + &numbered(count, |n| format!("b{n}. P -> V: np\ntimed a .. b{n}\n"))
        },
    );
}

#[test]
fn parameters_cuts_and_digits() {
    let names = |count| numbered(count - 1, |n| format!(", x{n}"));
    holds_at(
        16,
        "an abbreviation can have at most 16 parameters",
        |count| format!("let f(x{}) = x", names(count)),
    );
    holds_at(16, "a value can be cut into at most 16 parts", |count| {
        format!("let x{} = nv", names(count))
    });
    holds_at(
        256,
        "a hexadecimal number can have at most 256 digits",
        |count| format!("P -> V: 0x{}", "f".repeat(count)),
    );
}

#[test]
fn expansions_stop_at_the_first_excess() {
    let messages = |lines: String| -> Vec<String> {
        let errors = parse(&format!("{HEAD}{lines}")).1;
        errors.into_iter().map(|error| error.message).collect()
    };
    let squares = numbered(60, |n| format!("let f{n}(x) = f{0}(f{0}(x))\n", n - 1));
    assert_eq!(
        messages(format!("let f0(x) = h(x, x, x)\n{squares}P -> V: f60(np)")),
        [TOO_LARGE]
    );
    assert_eq!(
        messages(format!("let f0(x) = h(x)\n{squares}P -> V: f60(np)")),
        [TOO_DEEP]
    );
    let wide = format!("let f(x) = h(x{})\n", ", x".repeat(999));
    assert_eq!(
        messages(wide + &"leak P: f(np)\n".repeat(1000)),
        ["the file expands to more than the limit of 100000 nodes"]
    );
}

#[test]
fn errors_are_capped() {
    let errors = parse(&(HEAD.to_owned() + &numbered(5000, |n| format!("leak V: x{n}\n")))).1;
    assert_eq!(errors.len(), 101);
    assert_eq!(errors[99].message, "unknown name `x100`");
    assert_eq!(
        errors[100].message,
        "too many errors: only the first 100 are shown"
    );
}

/// Files made of a start and one piece over and over. `#` counts up.
const REPEATS: [(&str, &str); 53] = [
    ("P -> V: ", "("),
    ("P -> V: ", ")"),
    ("P -> V: ", "h("),
    ("P -> V: ", "{"),
    ("P -> V: ", "<"),
    ("P -> V: ", "{np}"),
    ("P -> V: ", "np ^ "),
    ("P -> V: ", "np || "),
    ("P -> V: ", "np xor "),
    ("P -> V: ", "x#, "),
    ("P -> V: ", "a"),
    ("P -> V: a", "\u{301}"),
    ("P -> V: ", "1."),
    ("P -> V: ", "'"),
    ("P -> V: ", "“"),
    ("P -> V: ", "„"),
    ("P -> V: ", "\"a”"),
    ("P -> V: h(", "\n"),
    ("P -> V: h(h(h(h(h(h(h(h(: ", "np "),
    ("P -> V: ", "-\u{200b}"),
    ("claim V: secret np", ", np"),
    ("", "/* "),
    ("", "/*\nruns 1\n"),
    ("", "/**/ a;"),
    ("", "timed {"),
    ("", "environment {\n"),
    ("", "}"),
    ("", "?\n"),
    ("", "word#\n"),
    ("", "P -> V: np\n"),
    ("", "fresh V: nv\n"),
    ("", "fresh V: a#\nleak V: b#\n"),
    ("", "let x# = h(nv)\n"),
    ("", "leak V: prf(np)\n"),
    ("", "leak V: a#\nfresh V: a#\n"),
    ("environment {\n", "far = 1\n"),
    ("P -> V: ", "np + "),
    ("P -> V: ", "g^np, "),
    ("P -> V: ", "'g#'^np, "),
    ("P -> V: 0x", "f"),
    ("P -> V: ", "ENC(np, nv), "),
    ("let f(x) = (x, x, x)\nP -> V: ", "f(f(f(f(np)))), "),
    ("let f(x) = h(x)\n", "let a#, b# = f(np)\n"),
    ("claim V: secret ", "np despite "),
    ("equation e(", "x#, "),
    ("", "equation e(x#) = 1\n"),
    ("", "a#. P -> V: np\ntimed a1 .. a#\n"),
    ("", "claim V after a#: secret np\n"),
    ("", "knows V: nv\n"),
    ("", "trusted V\n"),
    ("", "scene s# {\n}\n"),
    ("scene s {\n", "attacker at 1 m\n"),
    ("scene s {\nP at ", "1 m, "),
];

fn repeated((start, piece): (&str, &str), bytes: usize) -> String {
    let mut text = format!("{HEAD}{start}");
    let mut count = 0;
    while text.len() + 2 * piece.len() + 16 < bytes {
        count += 1;
        text += &piece.replace('#', &count.to_string());
    }
    text
}

fn survive(bytes: usize) {
    for repeat in REPEATS {
        let text = repeated(repeat, bytes);
        let start = std::time::Instant::now();
        let errors = parse(&text).1;
        println!("{:>8.1?} {repeat:?}", start.elapsed());
        assert!(errors.len() <= 101);
        assert!(format(&text).is_ok() || !errors.is_empty());
        assert!(format_sound_lines(&text).len() <= 20 * text.len());
        assert!(tokens(&text).len() <= text.len());
    }
}

#[test]
fn long_runs_of_anything() {
    survive(20_000);
}

#[test]
#[ignore = "slow; with --nocapture it prints how long each file takes"]
fn files_at_the_size_limit() {
    survive(MAX_FILE_BYTES);
}
