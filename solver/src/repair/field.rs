//! What a field of a message is for: what breaks without it.

use dbp_syntax::{Callee, ExprKind, Severity, Span, TextEdit, TokenKind, tokens};

use super::places::{Container, Location, Places};
use super::trial::edited;
use crate::{Model, Options, Outcome, Verdict, stack};

/// A field of a message, or of an abbreviation that a message uses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its place in the text.
    pub span: Span,
    /// As it is written, on one line and without comments.
    pub text: String,
    /// What holds it.
    pub location: Location,
    removal: TextEdit,
}

/// What happens without a field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Purpose {
    /// The protocol cannot be executed, for this reason.
    Executability(String),
    /// These safe claims, as indices into the outcomes, get an attack.
    Protects(Vec<usize>),
    /// No safe claim gets an attack, but these can no longer be decided.
    Undecided(Vec<usize>),
    /// Every safe claim stays safe, and these attacked ones become safe.
    Harms(Vec<usize>),
    /// Every verdict stays as it is.
    Nothing,
}

impl Model {
    /// The innermost field at a byte of the text, or `None` if the text has errors.
    pub fn field_at(&self, offset: usize) -> Option<Field> {
        let lists = self
            .is_valid()
            .then(|| stack::with_room(|| Places::new(self.protocol()).open))?;
        let fields = lists
            .iter()
            .flat_map(|list| (0..list.fields.len()).map(move |n| (list, n)));
        let (list, index) = fields
            .filter(|(list, n)| {
                (list.fields[*n].span.start..=list.fields[*n].span.end).contains(&offset)
            })
            .max_by_key(|(list, _)| list.depth)?;
        let (fields, span) = (list.fields, list.fields[index].span);
        // What cannot lose a field has it blanked, which says as little.
        let is_mac = list.location.container == Container::Call(Callee::Mac);
        let must_stay = fields.len() == 1 || (is_mac && (index == 0 || fields.len() == 2));
        let (removed, text) = match index {
            _ if must_stay => (span, "0"),
            0 => (Span::new(span.start, fields[1].span.start), ""),
            _ => (Span::new(fields[index - 1].span.end, span.end), ""),
        };
        (!matches!(fields[index].kind, ExprKind::Zero)).then(|| Field {
            span,
            text: one_line(&self.text[span.range()]),
            location: list.location.clone(),
            removal: TextEdit {
                span: removed,
                text: text.to_owned(),
            },
        })
    }

    /// Checks the protocol without one of its fields. `outcomes` come from [`Model::check`] with the
    /// same engine and bound. It runs on the current `rayon` pool.
    pub fn purpose(&self, field: &Field, outcomes: &[Outcome], options: &Options) -> Purpose {
        let without = Self::new(&edited(&self.text, std::slice::from_ref(&field.removal)));
        let mut diagnostics = without.diagnostics().iter();
        if let Some(error) = diagnostics.find(|found| found.severity == Severity::Error) {
            return Purpose::Executability(error.message.clone());
        }
        let (mut attacked, mut undecided, mut cured) = (Vec::new(), Vec::new(), Vec::new());
        for (claim, (old, new)) in outcomes.iter().zip(without.check(options)).enumerate() {
            match (&old.verdict, new.verdict) {
                (Verdict::Safe(_), Verdict::Attack(_)) => attacked.push(claim),
                (Verdict::Attack(_), Verdict::Safe(_)) => cured.push(claim),
                (Verdict::Unknown(_), Verdict::Attack(_)) | (_, Verdict::Unknown(_)) => {
                    undecided.push(claim);
                }
                _ => {}
            }
        }
        match (&attacked[..], &undecided[..], &cured[..]) {
            ([], [], []) => Purpose::Nothing,
            ([], [], _) => Purpose::Harms(cured),
            ([], ..) => Purpose::Undecided(undecided),
            _ => Purpose::Protects(attacked),
        }
    }
}

/// A term with one space wherever it has blanks, line ends or comments.
pub(super) fn one_line(source: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for token in tokens(source) {
        if !matches!(token.kind, TokenKind::Comment | TokenKind::Newline) {
            if token.span.start > end && !line.ends_with('(') && token.kind != TokenKind::CloseParen
            {
                line.push(' ');
            }
            line += &source[token.span.range()];
            end = token.span.end;
        }
    }
    line
}
