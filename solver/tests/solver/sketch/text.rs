//! From a sketch to the text of a file.

use std::collections::BTreeSet;

use dbp_syntax::ValueKind;

use super::{Claim, Sketch, Window};
use crate::ground::term::{MUTUAL_KEY, PAIR, POWER, SUM, T};

/// Ways to write one protocol.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spelling {
    Plain,
    /// With summands and exponents in the opposite order.
    Backwards,
    /// With parameters, with labels for blocks, and with `left` and `right` as the cuts of one term.
    Abbreviated,
}

const BUILT_IN: [&str; 12] = [
    PAIR, SUM, POWER, MUTUAL_KEY, "pk", "sk", "sh", "senc", "aenc", "sign", "h", "mac",
];

const TEMPLATES: &str = "let sealed(under, what) = senc(what, under)\n\
    let hashed(what) = h(what)\nlet both(this, that) = (this, that)";

struct Writer<'a> {
    sketch: &'a Sketch,
    spelling: Spelling,
    /// The term that is cut in two.
    cut: Option<&'a T>,
}

impl Sketch {
    pub(crate) fn text(&self) -> String {
        self.spelt(Spelling::Plain)
    }

    pub(crate) fn spelt(&self, spelling: Spelling) -> String {
        let cuts = self.terms().filter(|term| is_cut(term.head()));
        let cuts: BTreeSet<&T> = cuts.map(|term| &term.parts()[0]).collect();
        let is_one = cuts.len() == 1 && spelling == Spelling::Abbreviated;
        let writer = Writer {
            sketch: self,
            spelling,
            cut: cuts.first().copied().filter(|_| is_one),
        };
        [writer.declarations(), writer.narration()]
            .concat()
            .join("\n")
            + "\n"
    }
}

fn is_cut(function: &str) -> bool {
    matches!(function, "left" | "right")
}

impl Writer<'_> {
    fn declarations(&self) -> Vec<String> {
        let sketch = self.sketch;
        let mut text = vec![
            "protocol Generated".to_owned(),
            format!("roles {}", self.list(&sketch.roles)),
        ];
        let is_trusted =
            |window: &Window| sketch.trusted.contains(&sketch.lines[window.response].from);
        let settings = [
            (sketch.typed, "matching typed"),
            (sketch.symmetric, "keys symmetric"),
            (sketch.any, "agents any"),
            (sketch.windows.iter().any(is_trusted), "check mafia"),
        ];
        text.extend(
            settings
                .iter()
                .filter(|(is_set, _)| *is_set)
                .map(|(_, s)| s.to_string()),
        );
        text.extend(
            sketch
                .trusted
                .iter()
                .map(|role| format!("trusted {role:?}")),
        );
        text.extend(
            sketch
                .constants
                .iter()
                .map(|name| format!("const {}", self.term(name))),
        );
        text.extend(
            sketch
                .anchors
                .iter()
                .map(|(name, role)| format!("anchors {role:?}: {name:?}")),
        );
        let in_rules = sketch
            .rules
            .iter()
            .flat_map(|rule| &rule.arguments)
            .flat_map(T::subterms);
        let calls = sketch
            .terms()
            .chain(in_rules)
            .filter(|term| !term.parts().is_empty());
        for name in calls.map(T::head).collect::<BTreeSet<_>>() {
            if !(BUILT_IN.contains(&name) || (self.cut.is_some() && is_cut(name))) {
                text.push(format!("function {name}/{}", self.arity(name)));
            }
        }
        let plain = Self {
            spelling: Spelling::Plain,
            ..*self
        };
        for rule in &sketch.rules {
            let (arguments, result) = (plain.list(&rule.arguments), plain.term(&rule.result));
            text.push(format!("equation {}({arguments}) = {result}", rule.name));
        }
        for value in &sketch.values {
            let keyword = match value.kind {
                ValueKind::Private => "private",
                ValueKind::Counter => "counter",
                _ => "fresh",
            };
            text.push(format!("{keyword} {:?}: {:?}", value.owner, value.name));
        }
        text.extend((self.spelling == Spelling::Abbreviated).then(|| TEMPLATES.to_owned()));
        text.extend(
            self.cut
                .map(|whole| format!("let left, right = {}", self.term(whole))),
        );
        text.extend(
            sketch
                .knows
                .iter()
                .map(|(role, t)| format!("knows {role:?}: {}", self.term(t))),
        );
        text
    }

    fn narration(&self) -> Vec<String> {
        let (sketch, mut text) = (self.sketch, Vec::new());
        let has_labels = self.spelling == Spelling::Abbreviated || sketch.has_overlap();
        let (labelled, blocks) =
            sketch
                .windows
                .split_at(if has_labels { sketch.windows.len() } else { 0 });
        let minus = |window: &Window| {
            window
                .minus
                .iter()
                .map(|d| format!(" minus {d:?}"))
                .collect::<String>()
        };
        for (at, line) in sketch.lines.iter().enumerate() {
            let opened = blocks.iter().filter(|window| window.request == at);
            text.extend(opened.map(|window| format!("timed{} {{", minus(window))));
            let is_named = labelled.iter().any(|w| w.request == at || w.response == at)
                || sketch.claims.iter().any(|claim| claim.after == Some(at));
            let label = if is_named {
                format!("m{at}. ")
            } else {
                String::new()
            };
            let end = |role: &T| match &line.anchor {
                Some(anchor) if sketch.anchors.contains(&(anchor.clone(), role.clone())) => {
                    format!("{role:?}@{anchor:?}")
                }
                _ => format!("{role:?}"),
            };
            text.push(match &line.to {
                Some(to) => format!(
                    "{label}{} -> {}: {}",
                    end(&line.from),
                    end(to),
                    self.list(&line.term.fields())
                ),
                None => format!("leak {:?}: {}", line.from, self.term(&line.term)),
            });
            text.extend(
                blocks
                    .iter()
                    .filter(|w| w.response == at)
                    .map(|_| "}".to_owned()),
            );
        }
        for window in labelled {
            text.push(format!(
                "timed m{} .. m{}{}",
                window.request,
                window.response,
                minus(window)
            ));
        }
        text.extend(sketch.claims.iter().map(|claim| self.claim(claim)));
        text.extend(
            sketch
                .scenes
                .iter()
                .zip(1..)
                .map(|(scene, number)| scene.text(number)),
        );
        text
    }

    fn claim(&self, claim: &Claim) -> String {
        let clause = |word: &str, terms: &[T]| match terms {
            [] => String::new(),
            _ => format!(" {word} {}", self.list(terms)),
        };
        let injective = if claim.injective { " injective" } else { "" };
        let claimed = match &claim.peer {
            None => clause("secret", &claim.terms) + &clause("despite", &claim.despite),
            Some(peer) => format!("{injective} agree {peer:?}{}", clause("on", &claim.terms)),
        };
        let after = claim.after.map(|line| format!(" after m{line}"));
        format!(
            "claim {:?}{}:{claimed}",
            claim.role,
            after.unwrap_or_default()
        )
    }

    fn arity(&self, function: &str) -> usize {
        self.sketch.arities.get(function).copied().unwrap_or(1)
    }

    fn list(&self, terms: &[T]) -> String {
        Vec::from_iter(terms.iter().map(|term| self.term(term))).join(", ")
    }

    fn term(&self, term: &T) -> String {
        let is_short = self.spelling == Spelling::Abbreviated;
        let loose = |parts: &[T]| {
            let mut texts: Vec<String> = parts.iter().map(|part| self.term(part)).collect();
            if self.spelling == Spelling::Backwards {
                texts.reverse();
            }
            texts
        };
        match (term.head(), term.parts()) {
            (SUM, []) => "0".into(),
            (SUM, summands) => loose(summands).join(" ^ "),
            (POWER, [base, exponents @ ..]) => {
                let raise = |power, exponent| format!("exp({power}, {exponent})");
                loose(exponents).into_iter().fold(self.term(base), raise)
            }
            (name, []) if self.sketch.constants.contains(term) => name.replace('"', ""),
            (name, []) => name.replace('?', "var_"),
            (name, _) if self.cut.is_some() && is_cut(name) => name.into(),
            ("senc", [what, key]) if is_short => {
                format!("sealed({}, {})", self.term(key), self.term(what))
            }
            ("h", parts) if is_short => format!("hashed({})", self.list(parts)),
            (PAIR, parts) if is_short => format!("both({})", self.list(parts)),
            (PAIR, _) => format!("({})", self.list(&term.fields())),
            ("pk", [key]) if key.is("sk") => format!("pk({})", self.list(key.parts())),
            (MUTUAL_KEY, agents) => format!("sh({})", self.list(agents)),
            (name @ ("h" | "mac"), [all]) => format!("{name}({})", self.list(&all.fields())),
            (name, [all]) => {
                let mut arguments = vec![all.clone()];
                while arguments.len() < self.arity(name) && arguments[arguments.len() - 1].is(PAIR)
                {
                    let pair = arguments.pop().unwrap();
                    arguments.extend_from_slice(pair.parts());
                }
                format!("{name}({})", self.list(&arguments))
            }
            (name, parts) => format!("{name}({})", self.list(parts)),
        }
    }
}
