//! From a protocol to verdicts.
//!
//! `projection` turns the narration into strands over the terms of `algebra`. `check` turns each
//! claim into queries for an `engine`, has `replay` judge each attack that comes back, and has
//! `timing` make a bundle of it. `repair` checks edited texts in the same way.

mod algebra;
mod check;
mod engine;
mod invariant;
mod model;
mod projection;
mod query;
mod repair;
mod replay;
mod site;
mod stack;
mod timing;
mod trace;

pub use check::options::{Cancel, Engine, Options};
pub use check::outcome::{
    Assumption, Attack, Breach, Disagreement, Exposure, Harmless, Outcome, Property, Reason, Safe,
    Subject, Unknown, Verdict,
};
pub use model::Model;
pub use projection::view::{ClaimView, Node, Pattern, Step, Strand};
pub use repair::{Change, Container, Field, Limit, Location, Purpose, Repair, Repairs};
pub use timing::bundle::{
    Action, Agent, BeatenTrip, Bundle, Channel, Definition, Event, FalseDelay, Offence,
    OffenceKind, Party, Path, Place, Rule, Run, Timing, Window,
};
