//! From a protocol to verdicts: strands, the engines, replay, timing and repair.

mod bundle;
mod model;
mod options;
mod outcome;
mod view;

pub use bundle::*;
pub use model::Model;
pub use options::{Cancel, Engine, Options};
pub use outcome::*;
pub use view::{ClaimView, Node, Pattern, Step, Strand};
