//! Random executable protocols: made from nothing, or by mutating the library.

use dbp_solver::Model;
use fastrand::Rng;

use crate::ground::Mind;
use crate::sketch::{Claim, Line, Sketch};
use crate::term::{T, atom, call, tuple, xor};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Algebra {
    Free,
    Xor,
}

/// `count` protocols, or as many as `DBP_CASES` says, from the seed in `DBP_SEED` on.
pub(crate) fn protocols(count: u64, algebra: Algebra) -> impl Iterator<Item = Sketch> {
    let setting = |name| {
        std::env::var(name)
            .ok()
            .map(|text| text.parse::<u64>().unwrap())
    };
    let first = setting("DBP_SEED").unwrap_or(0);
    let library: Vec<Sketch> = crate::library()
        .map(|(_, text)| Sketch::parse(&text))
        .collect();
    (first..first + setting("DBP_CASES").unwrap_or(count)).map(move |seed| {
        let rng = Rng::with_seed(seed);
        let mut maker = Maker { rng, algebra };
        loop {
            let sketch = match seed % 3 {
                0 => maker.mutant(&library),
                _ => maker.new_protocol(),
            };
            if sketch.has_xor() == (algebra == Algebra::Xor)
                && Model::new(&sketch.text()).is_valid()
            {
                return sketch;
            }
        }
    })
}

struct Maker {
    rng: Rng,
    algebra: Algebra,
}

impl Maker {
    fn pick<V: Clone>(&mut self, items: &[V]) -> V {
        items[self.rng.usize(..items.len())].clone()
    }

    fn one_in(&mut self, n: usize) -> bool {
        self.rng.usize(..n) == 0
    }

    fn new_protocol(&mut self) -> Sketch {
        let roles = if self.one_in(8) {
            &["V", "P", "S"][..]
        } else {
            &["V", "P"]
        };
        let mut sketch = Sketch {
            roles: roles.iter().map(|&role| role.into()).collect(),
            typed: self.one_in(4),
            ..Sketch::default()
        };
        for (name, maker) in [("c", "V"), ("n", "P"), ("k", self.pick(roles))] {
            sketch.fresh.push((name.into(), maker.into()));
        }
        let is_timed = !self.one_in(4);
        for _ in 0..self.rng.usize(if is_timed { 0..=2 } else { 2..=3 }) {
            self.add_untimed(&mut sketch);
        }
        if is_timed {
            self.add_round(&mut sketch, "V", "P");
            if self.one_in(8) {
                let (verifier, prover) = self.pick(&[("V", "P"), ("V", "P"), ("P", "V")]);
                self.add_round(&mut sketch, verifier, prover);
            }
            if self.rng.bool() {
                self.add_untimed(&mut sketch);
            }
        }
        for _ in 0..if is_timed {
            usize::from(self.one_in(3))
        } else {
            3
        } {
            let role = self.pick(&sketch.roles);
            let value = atom(&self.pick(&sketch.fresh).0);
            let peer = self.rng.bool().then(|| self.pick(&sketch.roles));
            let terms = if peer.is_some() && self.one_in(4) {
                vec![]
            } else {
                vec![value]
            };
            sketch.claims.push(Claim { role, peer, terms });
            if !Model::new(&sketch.text()).is_valid() {
                sketch.claims.pop();
            }
        }
        sketch
    }

    fn add_untimed(&mut self, sketch: &mut Sketch) {
        let last = sketch.lines.last().and_then(|line| line.to.clone());
        let from = last
            .filter(|_| !self.one_in(4))
            .unwrap_or_else(|| self.pick(&sketch.roles));
        let others: Vec<_> = sketch
            .roles
            .iter()
            .filter(|&role| *role != from)
            .cloned()
            .collect();
        let to = self.pick(&others);
        self.add_message(sketch, &from, &to);
        if self.one_in(20) {
            let term = self.term(sketch, sketch.lines.len(), &to, &from, 1);
            sketch.lines.push(Line::new(&to, None, term));
        }
    }

    fn add_message(&mut self, sketch: &mut Sketch, from: &str, to: &str) {
        let term = self.fields(sketch, sketch.lines.len(), from, to, 2);
        sketch.lines.push(Line::new(from, Some(to), term));
    }

    fn add_round(&mut self, sketch: &mut Sketch, verifier: &str, prover: &str) {
        let first = sketch.lines.len();
        self.add_message(sketch, verifier, prover);
        if verifier == "V" && !self.one_in(3) {
            sketch.lines[first].term = atom("c");
        }
        if self.one_in(10) {
            self.add_untimed(sketch);
        }
        self.add_message(sketch, prover, verifier);
        sketch.lines[first].opens = true;
        sketch.lines.last_mut().unwrap().closes = true;
    }

    fn fields(&mut self, sketch: &Sketch, at: usize, from: &str, to: &str, depth: usize) -> T {
        let count = self.pick(&[1, 1, 2, 2, 3]);
        tuple(
            (0..count)
                .map(|_| self.term(sketch, at, from, to, depth))
                .collect(),
        )
    }

    /// A term that `from` can build before line `at`.
    fn term(&mut self, sketch: &Sketch, at: usize, from: &str, to: &str, depth: usize) -> T {
        let mut pair = [from, to];
        pair.sort_by_key(|name| sketch.roles.iter().position(|role| role == name));
        let key = call("sh", pair.map(atom).to_vec());
        let kinds = if self.algebra == Algebra::Xor { 13 } else { 9 };
        let kind = if depth == 0 {
            0
        } else {
            self.rng.usize(..kinds)
        };
        let inner = |maker: &mut Self| maker.fields(sketch, at, from, to, depth - 1);
        match kind {
            0..=2 => {
                let has = Mind::narrating(sketch, from, at).holdings();
                let values: Vec<T> = has.iter().filter(|t| sketch.is_fresh(t)).cloned().collect();
                match self.rng.usize(..40) {
                    0 => key,
                    1..=2 => atom(self.pick(&["\"a\"", "\"b\""])),
                    3..=5 => self.pick(&has),
                    6..=11 => atom(&self.pick(&sketch.roles)),
                    _ if values.is_empty() => atom(from),
                    _ => self.pick(&values),
                }
            }
            3 => call("senc", vec![inner(self), key]),
            4 => call(
                "senc",
                vec![inner(self), self.term(sketch, at, from, to, depth - 1)],
            ),
            5 => call("aenc", vec![inner(self), call("pk", vec![atom(to)])]),
            6 => call("sign", vec![inner(self), call("sk", vec![atom(from)])]),
            7 => call("h", vec![key, inner(self)]),
            8 => call("h", vec![inner(self)]),
            _ => {
                let first = self.term(sketch, at, from, to, 0);
                let second = if self.one_in(6) {
                    key
                } else {
                    self.term(sketch, at, from, to, 1)
                };
                let third = self.one_in(4).then(|| inner(self));
                xor([first, second].into_iter().chain(third))
            }
        }
    }

    fn mutant(&mut self, library: &[Sketch]) -> Sketch {
        let small: Vec<_> = library
            .iter()
            .filter(|sketch| sketch.lines.len() <= 6)
            .collect();
        let mut sketch = self.pick(&small).clone();
        sketch.typed = self.one_in(5);
        for _ in 0..self.rng.usize(1..=2) {
            let at = self.rng.usize(..sketch.lines.len());
            let line = sketch.lines[at].clone();
            let to = line.to.as_ref().unwrap_or(&line.from);
            let old = self.pick(&line.term.subterms()).clone();
            let other = self.term(&sketch, at, &line.from, to, 1);
            let new = match (self.rng.usize(..5), old.children().as_slice()) {
                (0 | 1, parts @ [_, ..]) => self.pick(parts).clone(),
                (2, _) if self.algebra == Algebra::Xor => xor([old.clone(), other]),
                (3, _) => tuple(vec![old.clone(), other]),
                _ => other,
            };
            // A compound term changes everywhere, as it would if it were an abbreviation.
            let last = if old.children().is_empty() {
                at + 1
            } else {
                sketch.lines.len()
            };
            for line in &mut sketch.lines[at..last] {
                line.term = line
                    .term
                    .map(&mut |term| (*term == old).then(|| new.clone()));
            }
            if !Model::new(&sketch.text()).is_valid() {
                break;
            }
        }
        sketch
    }
}
