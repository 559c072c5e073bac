//! Every rendering of a result: sentences, charts, pages and formats for other programs.
//!
//! [`summary`] and [`label`] say what an outcome is. A [`Story`] tells its bundle as steps, a text
//! chart or a diagram, and [`hover`] puts these together. Users' text is inert in all of them.

mod chart;
mod hover;
mod lines;
mod prose;
mod steps;
mod story;
mod strand;
mod svg;
mod text;
mod units;
mod verdict;

pub use chart::ChartLine;
pub use hover::{Link, Markup, hover};
pub use lines::LineIndex;
pub use prose::{Prose, escape_markdown, markdown_code, markdown_fence};
pub use steps::Remark;
pub use story::Story;
pub use strand::describe_node;
pub use text::inert;
pub use units::{distance, duration};
pub use verdict::{label, summary};
