//! Every rendering of a result: sentences, charts, pages and formats for other programs.
//!
//! [`summary`] and [`label`] say what an outcome is. A [`Story`] tells its bundle as steps, a text
//! chart or a diagram, and [`hover`] puts these together. A [`Checked`] file renders
//! for a terminal, or with others as [`json`], [`sarif`] or [`html`]. Users' text is inert in all.

mod cast;
mod chart;
mod checked;
mod dot;
mod hover;
mod html;
mod json;
mod lines;
mod mermaid;
mod prose;
mod repair;
mod sarif;
mod steps;
mod story;
mod strand;
mod svg;
mod tamarin;
mod terminal;
mod text;
mod units;
mod verdict;
mod work;

pub use chart::ChartLine;
pub use checked::{Checked, Tally};
pub use hover::{Link, Markup, hover};
pub use html::html;
pub use json::json;
pub use lines::LineIndex;
pub use prose::{Prose, markdown_code, markdown_fence};
pub use repair::{no_repair, purpose, repair_label};
pub use sarif::sarif;
pub use steps::Remark;
pub use story::Story;
pub use strand::describe_node;
pub use tamarin::tamarin;
pub use terminal::{Colour, strands};
pub use text::inert;
pub use units::{distance, duration};
pub use verdict::{label, summary};
