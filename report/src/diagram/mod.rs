//! Pictures of a [`Story`](crate::Story): a text chart, SVG, Mermaid and DOT.

pub(crate) mod chart;
mod dot;
mod mermaid;
pub(crate) mod svg;
