//! A story with coordinates: who is where, and how long each path is.

use dbp_solver::Path;
use dbp_syntax::Scene;

use crate::story::Story;
use crate::words::prose::{Prose, code, list, prose};
use crate::words::scene::coordinates;
use crate::words::units::distance;
use crate::words::verdict::Claim;

impl<'a> Story<'a> {
    /// The scene, if this is an attack on a position.
    pub(crate) fn scene(&self) -> Option<&'a Scene> {
        let (protocol, (outcome, _)) = (self.protocol, self.attack?);
        Claim { protocol, outcome }.scene()
    }

    /// The anchor at which the claiming run of a scene acts.
    pub(crate) fn anchor(&self, event: usize) -> Option<&'a str> {
        let (scene, event) = (self.scene()?, self.event(event));
        let message = &self.protocol.messages[event.message.filter(|_| event.party == 0)?.0];
        let anchor = message.anchor_of(scene.verifier)?;
        Some(&self.protocol.anchors[anchor.0].name.text)
    }

    /// Where the anchors and the claimed point are.
    pub(crate) fn layout(&self) -> Option<Prose> {
        let scene = self.scene()?;
        let anchors = scene.antennas.iter().filter_map(|antenna| {
            let name = code(&self.protocol.anchors[antenna.anchor?.0].name.text);
            Some(prose![
                name,
                " at ",
                coordinates(scene, antenna.position.metres)
            ])
        });
        let claimed = prose![
            "the claimed point is ",
            coordinates(scene, scene.claimed.metres)
        ];
        let claimed = prose![claimed, ", within ", distance(scene.radius_m)];
        Some(prose![claimed, list(anchors).after(". The verifier has ")].sentence())
    }

    /// The first event at each place that a path goes through.
    pub(crate) fn stops(&self, path: &Path) -> Vec<usize> {
        let mut stops = path.events.clone();
        stops.dedup_by_key(|event| self.event(*event).party);
        stops
    }

    /// The anchor or else the party at an event of a path.
    pub(crate) fn stop_name(&self, event: usize) -> Prose {
        self.anchor(event).map_or_else(|| self.who(event), code)
    }

    /// For each Response, its longest path and what that has to spare.
    pub(crate) fn paths(&self) -> Vec<Prose> {
        let lines = self.bundle.paths.iter().map(|path| {
            let response = self.event(path.response()).message;
            let lead = format!("message {}", response.map_or(0, |id| id.number()));
            let Some(length) = path.length_m else {
                return prose![lead, " waits for no Request, so any path will do"];
            };
            let stops = self
                .stops(path)
                .into_iter()
                .map(|event| self.stop_name(event));
            let way = stops
                .reduce(|way, stop| prose![way, " → ", stop])
                .unwrap_or_default();
            let spare = distance((path.allowed_m - length).max(0.0));
            let figures = prose![
                distance(length),
                " of ",
                distance(path.allowed_m),
                " allowed"
            ];
            prose![
                lead,
                ": ",
                way,
                " is ",
                figures,
                ", with ",
                spare,
                " to spare"
            ]
        });
        lines.map(Prose::sentence).collect()
    }
}
