//! From a protocol to verdicts: strands, the engines, replay, timing and repair.

mod bundle;
mod claims;
mod collusion;
mod decide;
mod knowledge;
mod model;
mod narration;
mod options;
mod outcome;
mod paper;
mod projection;
mod query;
mod repair;
mod replay;
mod search;
mod spelling;
mod stack;
mod term;
mod tidy;
mod timing;
mod trace;
mod verdict;
mod view;

pub use bundle::*;
pub use model::Model;
pub use options::{Cancel, Engine, Options};
pub use outcome::*;
pub use repair::{Change, Container, Field, Location, Purpose, Repair, Repairs};
pub use view::{ClaimView, Node, Pattern, Step, Strand};
