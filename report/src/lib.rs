//! Every rendering of a result: sentences, charts, pages and formats for other programs.
//!
//! [`summary`] and [`label`] say what an outcome is. A [`Story`] tells its bundle as steps, a text
//! chart or a diagram, and [`hover`] puts these together. A [`Checked`] file renders
//! for a terminal, or with others as [`json`], [`sarif`] or [`html`]. Users' text is inert in all.

mod checked;
mod diagram;
mod export;
mod finding;
mod lines;
mod output;
mod story;
mod tally;
mod words;

pub use checked::Checked;
pub use diagram::chart::ChartLine;
pub use diagram::svg::map::map;
pub use export::{Prover, export, tamarin};
pub use finding::{
    Finding, Level, MISSING_ATTACK, expectation, finding, implying, own_attack, without_assumptions,
};
pub use lines::LineIndex;
pub use output::hover::{Link, Markup, hover, titled_hover};
pub use output::html::html;
pub use output::json::json;
pub use output::sarif::sarif;
pub use output::terminal::{Colour, strands};
pub use story::Story;
pub use story::steps::Remark;
pub use tally::Tally;
pub use words::prose::{Prose, markdown_code, markdown_fence};
pub use words::repair::{no_repair, purpose, repair_label};
pub use words::strand::describe_node;
pub use words::text::inert;
pub use words::units::{distance, duration};
pub use words::verdict::{label, label_in, summary};
