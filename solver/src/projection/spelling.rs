//! Ground terms written in the syntax of a `.dbp` file.

use dbp_syntax::{Callee, Protocol};
use rustc_hash::FxHashMap;

use crate::algebra::term::{Maker, Op, Shape, Term, Terms, Unary};
use crate::projection::narration::{Narration, as_call};

/// Writes terms, either of the narration or of a trace.
pub(crate) struct Speller<'a> {
    protocol: &'a Protocol,
    narration: &'a Narration,
    /// The names of a trace's agents and made-up values. Without them it writes the narration,
    /// with its role names and abbreviations.
    names: Option<&'a FxHashMap<Term, String>>,
}

impl<'a> Speller<'a> {
    pub(crate) fn of_narration(protocol: &'a Protocol, narration: &'a Narration) -> Self {
        Self {
            protocol,
            narration,
            names: None,
        }
    }

    pub(crate) fn with_names(self, names: &'a FxHashMap<Term, String>) -> Self {
        Self {
            names: Some(names),
            ..self
        }
    }

    /// A term that stands alone, with parentheses if it is a tuple.
    pub(crate) fn term(&self, terms: &Terms, term: Term) -> String {
        let mut text = String::new();
        self.write(terms, term, &mut text);
        text
    }

    /// A whole message, whose fields need no parentheses.
    pub(crate) fn message(&self, terms: &Terms, term: Term) -> String {
        let mut text = String::new();
        self.write_list(terms, &self.fields(terms, term), ", ", &mut text);
        text
    }

    pub(crate) fn all(&self, terms: &Terms, list: &[Term]) -> Vec<String> {
        list.iter().map(|&term| self.term(terms, term)).collect()
    }

    fn name(&self, term: Term) -> Option<&str> {
        match self.names {
            Some(names) => names.get(&term).map(String::as_str),
            None => {
                let id = self.narration.abbreviations.get(&term)?;
                Some(&self.protocol.lets[id.0].name.text)
            }
        }
    }

    /// The fields of a tuple, short of a tail that has a name of its own.
    fn fields(&self, terms: &Terms, mut term: Term) -> Vec<Term> {
        let mut fields = Vec::new();
        while let Shape::Binary(Op::Pair, field, rest) = terms.shape(term)
            && self.name(term).is_none()
        {
            fields.push(field);
            term = rest;
        }
        fields.push(term);
        fields
    }

    fn write_list(&self, terms: &Terms, list: &[Term], separator: &str, text: &mut String) {
        for (position, &term) in list.iter().enumerate() {
            if position > 0 {
                text.push_str(separator);
            }
            self.write(terms, term, text);
        }
    }

    fn write(&self, terms: &Terms, term: Term, text: &mut String) {
        if let Some(name) = self.name(term) {
            return text.push_str(name);
        }
        if let (Shape::Unary(Unary::Private(id), _), None) = (terms.shape(term), self.names) {
            return text.push_str(&self.protocol.fresh[id.0].name.text);
        }
        if let Some((callee, mut arguments)) = as_call(self.protocol, terms, term) {
            if let Shape::Unary(Unary::OneWay(Callee::Hash | Callee::Mac), tuple) =
                terms.shape(term)
            {
                let fields = self.fields(terms, tuple);
                // A MAC needs a key and something more.
                if callee == Callee::Hash || fields.len() > 1 {
                    arguments = fields.into();
                }
            }
            text.push_str(callee.name(self.protocol));
            text.push('(');
            self.write_list(terms, &arguments, ", ", text);
            return text.push(')');
        }
        match terms.shape(term) {
            Shape::Zero => text.push('0'),
            Shape::Constant(n) => {
                let constant = &self.narration.constants[n as usize];
                text.push_str(constant.name.as_ref().unwrap_or(&constant.spelling));
            }
            Shape::Agent(number) => match self.protocol.roles.get(number as usize) {
                Some(role) if self.names.is_none() => text.push_str(&role.text),
                // An agent that is only in a message, for the sake of its key.
                _ => text.push_str(&format!("agent#{number}")),
            },
            Shape::Fresh(id, maker) | Shape::Counter(id, maker) => {
                text.push_str(&self.protocol.fresh[id.0].name.text);
                if let Maker::Run(run) = maker {
                    text.push_str(&format!("#{}", run + 1));
                }
            }
            Shape::Xor(..) => match self.narration.written_sums.get(&term) {
                Some(written) => self.write_list(terms, written, " ^ ", text),
                None => self.write_list(terms, &terms.summands(term), " ^ ", text),
            },
            Shape::Binary(Op::Pair, ..) => {
                text.push('(');
                self.write_list(terms, &self.fields(terms, term), ", ", text);
                text.push(')');
            }
            // Calls are written above, a made-up value has a name, and ground terms have no variables.
            Shape::Unary(..)
            | Shape::Binary(..)
            | Shape::Power(..)
            | Shape::Past(..)
            | Shape::Made(_)
            | Shape::Var(_) => text.push('?'),
        }
    }
}
