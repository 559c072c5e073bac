//! Whole reports, one module for each reader: a terminal, a program, a browser or an editor.

pub(crate) mod hover;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod sarif;
pub(crate) mod terminal;
