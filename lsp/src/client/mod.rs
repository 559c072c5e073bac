//! The editor's side: what it supports, what it sends, and the forms in which it is told things.

pub(crate) mod call;
pub(crate) mod capabilities;
pub(crate) mod command;
pub(crate) mod event;
pub(crate) mod markup;
pub(crate) mod position;
pub(crate) mod settings;
