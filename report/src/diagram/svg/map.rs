//! A scene from above: everyone's place, the paths of its attack, and where a lone cheat could stand.

use dbp_solver::{Model, Options, Outcome, Property};
use dbp_syntax::{Protocol, Scene};

use super::canvas::{ALERT, Anchor, CHARACTER, Canvas, FAINT, Font, INK, LEADING, MUTED};
use super::{BORDER, Captions, characters, document};
use crate::story::Story;
use crate::words::scene::{has_height, positions};
use crate::words::text::{width, wrap};
use crate::words::units::distance;
use crate::words::verdict::summary;

/// The width of the ground, and its greatest and least height.
const WIDTH: f64 = 640.0;
const HEIGHTS: [f64; 2] = [200.0, 480.0];
/// The room between the outermost points and the edge of the ground.
const PADDING: f64 = 72.0;
/// The side of the squares for which the solver is asked.
const CELL: f64 = 4.0;
/// How far a mark reaches from its point.
const MARK: f64 = 7.0;
/// A label is cut short after this many characters.
const LONGEST_LABEL: usize = 28;

type Pixel = (f64, f64);
/// Left, top, right and bottom.
type Frame = [f64; 4];

/// The map of an outcome's scene as SVG, or `None` if it is about no scene. The solver works out
/// the shaded region within `options`.
pub fn map(model: &Model, outcome: &Outcome, options: &Options) -> Option<String> {
    draw_map(model, outcome, options, Captions::With)
}

pub(crate) fn draw_map(
    model: &Model,
    outcome: &Outcome,
    options: &Options,
    captions: Captions,
) -> Option<String> {
    let (protocol, Property::Position(index)) = (model.protocol(), outcome.property) else {
        return None;
    };
    let scene = protocol.scenes.get(index)?;
    let title = format!("{}: {}", protocol.title.text, scene.title.text);
    let (mut canvas, mut top) = (Canvas::default(), BORDER);
    if captions == Captions::With {
        top = paragraph(&mut canvas, Font::TITLE, top, &title);
        top = paragraph(
            &mut canvas,
            Font::SUMMARY,
            top,
            &summary(protocol, outcome).bare(),
        ) + 6.0;
    }
    let mut map = Map::new(canvas, scene, top);
    let (cells, story) = (map.cells(), Story::attack(protocol, outcome));
    let passes = model.passes_alone(index, &cells, options);
    map.ground(&passes);
    story.iter().for_each(|story| map.paths(story));
    map.marks(protocol);
    map.scale();

    let mut bottom = map.frame[3] + 8.0;
    let paths = story
        .iter()
        .filter(|_| captions == Captions::With)
        .flat_map(Story::paths);
    for line in key(scene, &passes, story.is_some())
        .into_iter()
        .chain(paths.map(|line| line.bare()))
    {
        bottom = paragraph(&mut map.canvas, Font::SUMMARY, bottom, &line);
    }
    let size = (WIDTH + 2.0 * BORDER, bottom + BORDER);
    Some(document("dbp-chart dbp-map", size, &title, &map.canvas.0))
}

fn paragraph(canvas: &mut Canvas, font: Font, top: f64, text: &str) -> f64 {
    let lines = wrap(text, characters(WIDTH));
    canvas.lines(font, Anchor::Start, (BORDER, top), &lines) + 4.0
}

/// What the shades and the arrows mean.
fn key(scene: &Scene, passes: &[Option<bool>], has_paths: bool) -> Vec<String> {
    let plane = match has_height(scene) {
        true => format!(
            " at the prover's height, z = {},",
            signed(scene.prover_at.metres[2])
        ),
        false => String::new(),
    };
    let mut lines = vec![match passes.contains(&Some(true)) {
        true => format!(
            "From the yellow region{plane} one dishonest prover alone could pass for the claimed point."
        ),
        false => format!(
            "At this scale{} no region shows from which one dishonest prover alone could pass for the claimed point.",
            plane.replacen(" at", ", and at", 1)
        ),
    }];
    lines.extend(
        passes
            .contains(&None)
            .then(|| "In the grey region the solver could not tell.".to_owned()),
    );
    lines.extend(
        has_paths
            .then(|| "Dashed arrows are Responses, and plain ones what they wait for.".to_owned()),
    );
    lines
}

fn signed(metres: f64) -> String {
    format!(
        "{}{}",
        if metres < 0.0 { "-" } else { "" },
        distance(metres.abs())
    )
}

struct Map<'a> {
    canvas: Canvas,
    scene: &'a Scene,
    frame: Frame,
    /// The point of the scene in the middle of the frame.
    centre: [f64; 2],
    pixels_per_m: f64,
    /// What a label must keep clear of.
    taken: Vec<Frame>,
}

impl<'a> Map<'a> {
    fn new(canvas: Canvas, scene: &'a Scene, top: f64) -> Self {
        let ranges = [0, 1].map(|axis| {
            let claimed = scene.claimed.metres[axis];
            let circle = (claimed - scene.radius_m, claimed + scene.radius_m);
            let values = positions(scene).map(|position| position.metres[axis]);
            values.fold(circle, |(low, high), value| {
                (low.min(value), high.max(value))
            })
        });
        // Everyone may stand on one vertical line.
        let [across, along] = ranges.map(|(low, high)| (high - low).max(0.1));
        let pixels_per_m =
            ((WIDTH - 2.0 * PADDING) / across).min((HEIGHTS[1] - 2.0 * PADDING) / along);
        let height = ((along * pixels_per_m + 2.0 * PADDING).max(HEIGHTS[0]) / CELL).round() * CELL;
        Self {
            canvas,
            scene,
            frame: [BORDER, top, BORDER + WIDTH, top + height],
            centre: ranges.map(|(low, high)| low.midpoint(high)),
            pixels_per_m,
            taken: Vec::new(),
        }
    }

    fn middle(&self) -> Pixel {
        let [left, top, right, bottom] = self.frame;
        (left.midpoint(right), top.midpoint(bottom))
    }

    fn pixel(&self, [x, y, _]: [f64; 3]) -> Pixel {
        let (middle, scale) = (self.middle(), self.pixels_per_m);
        (
            middle.0 + (x - self.centre[0]) * scale,
            middle.1 - (y - self.centre[1]) * scale,
        )
    }

    /// The middle of each square, row by row, at the prover's height.
    fn cells(&self) -> Vec<[f64; 3]> {
        let ([left, top, right, bottom], middle) = (self.frame, self.middle());
        let steps = |from: f64, to: f64| {
            (0..((to - from) / CELL).round() as usize).map(move |n| from + (n as f64 + 0.5) * CELL)
        };
        let point = |x: f64, y: f64| {
            let [x, y] = [x - middle.0, middle.1 - y].map(|pixels| pixels / self.pixels_per_m);
            [
                self.centre[0] + x,
                self.centre[1] + y,
                self.scene.prover_at.metres[2],
            ]
        };
        steps(top, bottom)
            .flat_map(|y| steps(left, right).map(move |x| point(x, y)))
            .collect()
    }

    fn ground(&mut self, passes: &[Option<bool>]) {
        self.canvas
            .rect("dbp-zone", self.frame, r##"fill="#f6f8fa""##);
        let shades = [
            (Some(true), "dbp-region", "#ffd33d"),
            (None, "dbp-undecided", FAINT),
        ];
        for (answer, class, fill) in shades {
            let mut outline = String::new();
            for (row, answers) in passes.chunks((WIDTH / CELL) as usize).enumerate() {
                let (mut x, y) = (self.frame[0], self.frame[1] + row as f64 * CELL);
                for run in answers.chunk_by(|a, b| a == b) {
                    let long = run.len() as f64 * CELL;
                    if run[0] == answer {
                        outline += &format!("M{x:.0} {y:.0}h{long}v{CELL}h-{long}z");
                    }
                    x += long;
                }
            }
            if !outline.is_empty() {
                self.canvas.raw(&format!(
                    r#"<path class="{class}" d="{outline}" fill="{fill}" fill-opacity="0.35"/>"#
                ));
            }
        }
    }

    fn paths(&mut self, story: &Story) {
        let mut legs = Vec::new();
        for path in &story.bundle.paths {
            let response = path.response();
            let mut stops = story.stops(path);
            stops.pop();
            // A Response that is sent ahead has a last leg too.
            stops.extend(story.sender(response).filter(|_| stops.is_empty()));
            stops.push(response);
            for pair in stops.windows(2) {
                let ends = [pair[0], pair[1]].map(|event| story.event(event).position);
                if let [Some(from), Some(to)] = ends {
                    let leg = (self.pixel(from), self.pixel(to), pair[1] == response);
                    legs.extend((!legs.contains(&leg)).then_some(leg));
                }
            }
        }
        legs.into_iter()
            .for_each(|(from, to, is_last)| self.arrow(from, to, is_last));
    }

    /// An arrow that keeps to its right, so that the way there and the way back both show.
    fn arrow(&mut self, from: Pixel, to: Pixel, is_response: bool) {
        let length = (to.0 - from.0).hypot(to.1 - from.1);
        if length < 4.0 * MARK {
            return;
        }
        let (dx, dy) = ((to.0 - from.0) / length, (to.1 - from.1) / length);
        let at = |along: f64, aside: f64| {
            (
                from.0 + dx * along - dy * aside,
                from.1 + dy * along + dx * aside,
            )
        };
        let (class, colour, dashes) = match is_response {
            true => (
                "dbp-path dbp-offending",
                ALERT,
                r#" stroke-dasharray="7 4""#,
            ),
            false => ("dbp-path", INK, ""),
        };
        let (start, tip, aside) = (MARK + 3.0, length - MARK - 3.0, 4.0);
        self.canvas.raw(&format!(r#"<g class="{class}">"#));
        let look = format!(r#"stroke="{colour}" stroke-width="1.4"{dashes}"#);
        self.canvas
            .polyline("dbp-line", &[at(start, aside), at(tip - 8.0, aside)], &look);
        let head = [
            at(tip, aside),
            at(tip - 9.0, aside - 4.0),
            at(tip - 9.0, aside + 4.0),
        ];
        self.canvas.polygon("dbp-head", &head, colour);
        self.canvas.raw("</g>");
        let dots = (0..(length / MARK) as usize).map(|n| at(n as f64 * MARK, aside));
        self.taken
            .extend(dots.map(|(x, y)| [x - 1.0, y - 1.0, x + 1.0, y + 1.0]));
    }

    fn marks(&mut self, protocol: &Protocol) {
        let scene = self.scene;
        let role = |role: dbp_syntax::RoleId| protocol.roles[role.0].text.clone();
        let triangle = "m0 -8l8 14h-16z";
        let (square, diamond) = ("m-6 -6h12v12h-12z", "m0 -8l8 8l-8 8l-8 -8z");
        let antennas = scene.antennas.iter().map(|antenna| {
            let anchor = antenna
                .anchor
                .map(|id| protocol.anchors[id.0].name.text.clone());
            (
                antenna.position,
                anchor.unwrap_or_else(|| role(scene.verifier)),
                triangle,
                false,
            )
        });
        let attackers = scene.attackers.iter().zip(1..).map(|(&position, number)| {
            let name = match scene.attackers.len() {
                1 => "attacker".to_owned(),
                _ => format!("attacker {number}"),
            };
            (position, name, diamond, true)
        });
        let kind = if scene.is_dishonest { "dishonest " } else { "" };
        let prover = (
            scene.prover_at,
            format!("{kind}{}", role(scene.prover)),
            square,
            scene.is_dishonest,
        );
        let parties: Vec<_> = antennas.chain([prover]).chain(attackers).collect();

        let (x, y) = self.pixel(scene.claimed.metres);
        let radius = scene.radius_m * self.pixels_per_m;
        self.canvas.raw(&format!(
            r#"<g class="dbp-claimed"><circle class="dbp-line" cx="{x:.0}" cy="{y:.0}" r="{radius:.1}" fill="none" stroke="{INK}"/><path class="dbp-line" d="M{x:.0} {y:.0}m-7 0h14m-7 -7v14" stroke="{INK}"/></g>"#
        ));
        for position in positions(scene) {
            let (x, y) = self.pixel(position.metres);
            self.taken.push([x - MARK, y - MARK, x + MARK, y + MARK]);
        }
        self.label(Font::DETAIL, scene.claimed.metres, "claimed");
        for (position, name, shape, is_hostile) in parties {
            let (x, y) = self.pixel(position.metres);
            let (class, fill, stroke) = match is_hostile {
                true => (" dbp-attacker", "#ffebe9", ALERT),
                false => ("", "#ffffff", MUTED),
            };
            self.canvas.raw(&format!(
                r#"<g class="dbp-party{class}"><path class="dbp-party-box" d="M{x:.0} {y:.0}{shape}" fill="{fill}" stroke="{stroke}" stroke-width="2"/>"#
            ));
            self.label(Font::NAME, position.metres, &name);
            self.canvas.raw("</g>");
        }
    }

    /// Names a point, with its height if the scene has any, on the side where that covers least.
    fn label(&mut self, font: Font, point: [f64; 3], name: &str) {
        let mut text: String = name.chars().take(LONGEST_LABEL).collect();
        text.extend((text.len() < name.len()).then_some('…'));
        if has_height(self.scene) {
            text += &format!(", z = {}", signed(point[2]));
        }
        let ((x, y), half) = (self.pixel(point), width(&text) as f64 * CHARACTER / 2.0);
        let sides = [
            (0.0, -1.0),
            (0.0, 1.0),
            (1.0, 0.0),
            (-1.0, 0.0),
            (1.0, -1.0),
            (-1.0, -1.0),
            (1.0, 1.0),
            (-1.0, 1.0),
            (0.0, -2.0),
            (0.0, 2.0),
            (0.0, -3.0),
            (0.0, 3.0),
        ];
        let frames = sides.map(|(right, down): Pixel| {
            let x = (x + right * (half + MARK + 4.0))
                .min(self.frame[2] - half - 2.0)
                .max(self.frame[0] + half + 2.0);
            let y = y + down * (LEADING + 2.0);
            [x - half, y - LEADING / 2.0, x + half, y + LEADING / 2.0]
        });
        let covered = |a: &Frame| {
            let common = |b: &Frame| {
                (a[2].min(b[2]) - a[0].max(b[0])).max(0.0)
                    * (a[3].min(b[3]) - a[1].max(b[1])).max(0.0)
            };
            self.taken.iter().map(common).sum::<f64>()
        };
        let best = frames
            .into_iter()
            .min_by(|a, b| covered(a).total_cmp(&covered(b)));
        let best = best.unwrap_or(frames[0]);
        self.canvas
            .text(font, Anchor::Middle, (best[0] + half, best[3] - 4.0), &text);
        self.taken
            .push([best[0] - MARK, best[1], best[2] + MARK, best[3]]);
    }

    /// A bar of a round length in the lower left corner.
    fn scale(&mut self) {
        let most = WIDTH / 5.0 / self.pixels_per_m;
        let power = 10_f64.powf(most.log10().floor());
        let metres = [5.0, 2.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|&metres| metres <= most)
            .unwrap_or(power);
        let (left, y) = (self.frame[0] + 12.0, self.frame[3] - 10.0);
        let right = left + metres * self.pixels_per_m;
        self.canvas.raw(r#"<g class="dbp-scale">"#);
        let bar = [(left, y - 5.0), (left, y), (right, y), (right, y - 5.0)];
        self.canvas
            .polyline("dbp-line", &bar, &format!(r#"stroke="{INK}""#));
        self.canvas.text(
            Font::ZONE,
            Anchor::Start,
            (right + 6.0, y + 1.0),
            &distance(metres),
        );
        self.canvas.raw("</g>");
    }
}
