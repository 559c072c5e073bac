//! From bytes to statements made of lexemes.

pub(crate) mod characters;
pub(crate) mod encoding;
pub(crate) mod keywords;
pub(crate) mod layout;
pub(crate) mod lexer;
pub(crate) mod token;
