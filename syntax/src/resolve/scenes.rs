//! `scene` blocks: who is where, and whether that makes a claim.

use std::collections::BTreeSet;

use super::Resolver;
use super::unknown::Wanted;
use crate::lex::characters::quoted;
use crate::parse::ast::{Block, Placement};
use crate::{
    Antenna, Diagnostic, MAX_ATTACKERS, MAX_SCENES, Name, Position, RoleId, Scene, Span, Symbol,
};

/// The radius of `claimed` without `within`.
const DEFAULT_RADIUS_M: f64 = 0.1;

/// A scene as far as it has been read.
#[derive(Default)]
pub(super) struct Draft {
    title: Option<Name>,
    expected: Option<Span>,
    header: Span,
    /// Its `}`, once that has come.
    brace: Option<Span>,
    /// The roles and anchors, each with the place of its name.
    placed: Vec<(Symbol, Span, Position)>,
    /// The role that is dishonest, and the keyword.
    dishonest: Vec<(RoleId, Span)>,
    claimed: Option<(Position, f64)>,
    attackers: Vec<Position>,
    /// Whether a line of it has an error, which may be why something is missing.
    is_broken: bool,
}

type Refusal = Box<Diagnostic>;

fn refusal(span: Span, message: impl Into<String>, help: impl Into<String>) -> Refusal {
    Box::new(Diagnostic::error("scene", span, message).with_help(help))
}

impl Resolver<'_> {
    pub(super) fn open_scene(&mut self, title: Option<Span>, expected: Option<Span>) {
        let header = self.statement;
        let mut title = title.map(|span| self.title_at(span));
        if self.scenes.len() >= MAX_SCENES {
            self.limit_once(
                "scenes",
                header,
                format!("a file can have at most {MAX_SCENES} scenes"),
            );
            title = None;
        }
        if let Some(new) = &title
            && let Some(old) = self
                .scenes
                .iter()
                .flat_map(|scene| &scene.title)
                .find(|old| old.text == new.text)
        {
            let message = format!(
                "the scene on line {} already has this title",
                self.line_of(old.span)
            );
            let error = Diagnostic::error("duplicate", new.span, message);
            self.errors
                .push(error.with_help("results name a scene by its title: choose another"));
            title = None;
        }
        self.scenes.push(Draft {
            title,
            expected,
            header,
            ..Draft::default()
        });
    }

    pub(super) fn close_scene(&mut self, brace: Span) {
        if let Some(scene) = self.scenes.last_mut() {
            scene.brace = Some(brace);
        }
    }

    pub(super) fn place(&mut self, placement: &Placement) {
        let scene = match self.blocks.innermost() {
            Some(Block::Scene { .. }) => self.scenes.pop(),
            Some(Block::Unknown) => return,
            _ => None,
        };
        let Some(mut scene) = scene else {
            let error = Diagnostic::error(
                "misplaced",
                self.statement,
                "a position is given outside a `scene` block",
            );
            return self
                .errors
                .push(error.with_help("put it between `scene \"Title\" {` and `}`"));
        };
        scene.is_broken |= self.add_placement(&mut scene, placement).is_none();
        self.scenes.push(scene);
    }

    fn add_placement(&mut self, scene: &mut Draft, placement: &Placement) -> Option<()> {
        let (name, word) = (placement.name, self.layout.word(placement.name));
        let is_placeable = matches!(
            self.scope.get(&word),
            Some(Symbol::Role(_) | Symbol::Anchor(_))
        );
        let symbol = match &*word {
            "claimed" | "attacker" if !is_placeable => None,
            _ => Some(self.look_up(name, Wanted::Placed)?),
        };
        let position = self.position(placement)?;
        let is_claimed = symbol.is_none() && word == "claimed";
        if let (Some((keyword, _)), false) = (&placement.within, is_claimed) {
            let help = "it says how near to the claimed point the prover must be";
            return self.refuse(*refusal(*keyword, "only `claimed` takes `within`", help));
        }
        match (placement.dishonest, symbol) {
            (Some(keyword), Some(Symbol::Role(role))) => scene.dishonest.push((role, keyword)),
            (Some(keyword), _) => {
                let help = "for anyone else who cheats, write `attacker at …`";
                return self.refuse(*refusal(keyword, "only the prover can be dishonest", help));
            }
            (None, _) => {}
        }
        let earlier = match symbol {
            Some(symbol @ (Symbol::Role(_) | Symbol::Anchor(_))) => {
                let earlier = scene
                    .placed
                    .iter()
                    .find(|(placed, ..)| *placed == symbol)
                    .map(|&(.., at)| at);
                scene
                    .placed
                    .extend(earlier.is_none().then_some((symbol, name, position)));
                earlier
            }
            Some(other) => {
                self.report_wrong_sort(name, other, "an anchor or a role", None);
                return None;
            }
            None if is_claimed => {
                let radius_m = self.radius(placement)?;
                scene
                    .claimed
                    .replace((position, radius_m))
                    .map(|(at, _)| at)
            }
            None => {
                scene.attackers.push(position);
                if scene.attackers.len() == MAX_ATTACKERS + 1 {
                    let message = format!("a scene can have at most {MAX_ATTACKERS} attackers");
                    return self.refuse(Diagnostic::error("limit", position.span, message));
                }
                None
            }
        };
        let Some(earlier) = earlier else {
            return Some(());
        };
        let message = format!(
            "{} is already placed on line {}",
            self.shown(name),
            self.line_of(earlier.span)
        );
        self.refuse(
            Diagnostic::error("duplicate", name, message)
                .with_help("for another place, write another scene"),
        )
    }

    fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    fn position(&mut self, placement: &Placement) -> Option<Position> {
        let mut metres = [0.0; 3];
        if let Some(excess) = placement.coordinates.get(metres.len()) {
            let help = "write x, y and z; those that are left out are 0";
            return self.refuse(*refusal(
                excess.value,
                "a position has at most three coordinates",
                help,
            ));
        }
        for (slot, coordinate) in metres.iter_mut().zip(&placement.coordinates) {
            *slot = self.length("a coordinate", coordinate)?;
        }
        Some(Position {
            metres,
            span: self.statement,
        })
    }

    fn radius(&mut self, placement: &Placement) -> Option<f64> {
        let Some((_, quantity)) = &placement.within else {
            return Some(DEFAULT_RADIUS_M);
        };
        match self.length("a radius", quantity)? {
            ..0.0 => self.refuse(Diagnostic::error(
                "number",
                quantity.value,
                "a radius cannot be negative",
            )),
            radius_m => Some(radius_m),
        }
    }

    /// `is_sound` says that the file has no syntax error, which could hide a window or a position.
    pub(super) fn finish_scenes(&mut self, is_sound: bool) {
        let may_lack = !is_sound || !self.errors.is_empty();
        let mut said = BTreeSet::new();
        for draft in std::mem::take(&mut self.scenes) {
            let (Some(title), Some(brace), false) = (&draft.title, draft.brace, draft.is_broken)
            else {
                continue;
            };
            match self.scene(&draft, title, brace) {
                Ok(scene) => self.protocol.scenes.push(scene),
                Err(error) if may_lack && error.span == draft.header => {}
                // Each scene would say the same of a window.
                Err(error) if said.insert(error.span) => self.errors.push(*error),
                Err(_) => {}
            }
        }
    }

    fn scene(&self, draft: &Draft, title: &Name, brace: Span) -> Result<Scene, Refusal> {
        let (verifier, prover) = self.cast(draft)?;
        self.check_cast(draft, verifier, prover)?;
        let protocol = &self.protocol;
        let position = |symbol: Symbol, name: &Name| {
            let found = draft.placed.iter().find(|(placed, ..)| *placed == symbol);
            found.map(|&(.., position)| position).ok_or_else(|| {
                let example = quoted(&format!("{} at 0 m, 0 m", name.text));
                refusal(
                    draft.header,
                    format!("this scene does not place {}", quoted(&name.text)),
                    format!("add a line such as {example}"),
                )
            })
        };
        let role = |id: RoleId| position(Symbol::Role(id), &protocol.roles[id.0]);
        let mut antennas = Vec::new();
        for (id, anchor) in self.anchors_of(verifier) {
            antennas.push(Antenna {
                anchor: Some(id),
                position: position(Symbol::Anchor(id), &anchor.name)?,
            });
        }
        if antennas.is_empty() {
            antennas.push(Antenna {
                anchor: None,
                position: role(verifier)?,
            });
        }
        let (claimed, radius_m) = draft.claimed.ok_or_else(|| {
            let help = "say where the verifier believes the prover to be: `claimed at 1 m, 2 m within 10 cm`";
            refusal(draft.header, "this scene has no `claimed` point", help)
        })?;
        let prover_at = role(prover)?;
        if prover_at.distance_m(&claimed) <= radius_m + 1e-6 {
            let message = format!(
                "{} really is within {radius_m} m of the claimed point",
                self.role_name(prover)
            );
            let help = "a scene asks whether a prover that is elsewhere can pass for being there: move one of the two";
            return Err(refusal(prover_at.span, message, help));
        }
        Ok(Scene {
            title: title.clone(),
            verifier,
            prover,
            windows: self.scene_windows(verifier, prover)?,
            antennas,
            prover_at,
            is_dishonest: !draft.dishonest.is_empty(),
            claimed,
            radius_m,
            attackers: draft.attackers.clone(),
            expected: draft.expected,
            header: draft.header,
            span: draft.header.to(brace),
        })
    }

    /// The verifier and the prover: those of the windows that fit best what the scene places.
    fn cast(&self, draft: &Draft) -> Result<(RoleId, RoleId), Refusal> {
        let protocol = &self.protocol;
        let requests = protocol
            .timed
            .iter()
            .map(|timed| &protocol.messages[timed.request.0]);
        let pairs: BTreeSet<_> = requests.map(|request| (request.from, request.to)).collect();
        let fit = |&&(verifier, prover): &&(RoleId, RoleId)| {
            let fits = |(symbol, ..): &&(Symbol, Span, Position)| match *symbol {
                Symbol::Anchor(id) => protocol.anchors[id.0].owner == verifier,
                other => [verifier, prover].map(Symbol::Role).contains(&other),
            };
            let cheats = draft.dishonest.iter().any(|&(role, _)| role == prover);
            draft.placed.iter().filter(fits).count() + usize::from(cheats)
        };
        let best = pairs.iter().map(|pair| fit(&pair)).max();
        match pairs
            .iter()
            .filter(|pair| Some(fit(pair)) == best)
            .collect::<Vec<_>>()[..]
        {
            [&only] => Ok(only),
            [] => Err(refusal(
                draft.header,
                "a scene needs a window",
                "a position is measured by round trips: put them in `timed { … }`",
            )),
            _ => Err(refusal(
                draft.header,
                "this scene does not show which of the file's verifiers it is about",
                "give that verifier an anchor, as in `anchors V: antenna`, and place it and the prover",
            )),
        }
    }

    /// Refuses what is placed or dishonest, but should not be.
    fn check_cast(&self, draft: &Draft, verifier: RoleId, prover: RoleId) -> Result<(), Refusal> {
        let [verifier_name, prover_name] = [verifier, prover].map(|role| self.role_name(role));
        let has_anchors = |role| self.anchors_of(role).next().is_some();
        for &(symbol, span, _) in &draft.placed {
            let (message, help) = match symbol {
                Symbol::Role(role) if role == verifier && has_anchors(role) => (
                    format!("{verifier_name} is where its anchors are"),
                    "place each anchor instead".into(),
                ),
                Symbol::Role(role) if role == prover && has_anchors(role) => (
                    format!(
                        "the prover {prover_name} has anchors, but a scene puts it at one point"
                    ),
                    "take its anchors out".into(),
                ),
                Symbol::Role(role) if role == verifier || role == prover => continue,
                Symbol::Anchor(id) if self.protocol.anchors[id.0].owner == verifier => continue,
                _ => (
                    format!("{} has no place in this scene", self.shown(span)),
                    format!(
                        "its verifier is {verifier_name} and its prover {prover_name}; no other role acts in a window"
                    ),
                ),
            };
            return Err(refusal(span, message, help));
        }
        for &(role, keyword) in &draft.dishonest {
            if role != prover {
                let help = format!("the prover is {prover_name}");
                return Err(refusal(keyword, "only the prover can be dishonest", help));
            }
            if self.trusted.contains_key(&role) {
                let message = format!("{prover_name} is trusted, so it cannot be dishonest");
                return Err(refusal(keyword, message, "take it out of `trusted`"));
            }
        }
        Ok(())
    }

    fn scene_windows(&self, verifier: RoleId, prover: RoleId) -> Result<Vec<usize>, Refusal> {
        let protocol = &self.protocol;
        let mut windows = Vec::new();
        for (index, window) in protocol.timed.iter().enumerate() {
            let request = &protocol.messages[window.request.0];
            if (request.from, request.to) != (verifier, prover) {
                continue;
            }
            if let Some(id) = self.out_of_turn(window) {
                return Err(refusal(
                    protocol.messages[id.0].span,
                    "in a scene, a window is the verifier's requests, then the prover's responses, and nothing else",
                    "give each round trip a window of its own, and keep other roles' messages outside",
                ));
            }
            windows.push(index);
        }
        Ok(windows)
    }
}
