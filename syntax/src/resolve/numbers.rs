//! Numbers: constants in terms, counts, and quantities with their units.

use std::borrow::Cow;

use super::Resolver;
use crate::diagnostic::suggest::one_of;
use crate::lex::characters::quoted;
use crate::limits::MAX_HEX_DIGITS;
use crate::parse::ast::Quantity;
use crate::protocol::keys::LENGTH;
use crate::{Diagnostic, EnvironmentKey, ExprKind, Span, Unit};

/// The range of a setting in its base unit. Within it, no time or distance can overflow.
const SMALLEST: f64 = 1e-9;
const LARGEST: f64 = 1e15;

/// The largest coordinate. Within it, rounding stays far below the micrometre that lengths are
/// compared to.
const FARTHEST_M: f64 = 1e7;

impl<'a> Resolver<'a> {
    pub(super) fn number(&mut self, span: Span) -> ExprKind {
        let Some(word) = self.decimal(span) else {
            return ExprKind::Error;
        };
        if !word.bytes().all(|byte| byte.is_ascii_digit()) {
            let error = Diagnostic::error("number", span, "a number in a term must be whole");
            self.errors
                .push(error.with_suggestion(Some(&*format!("\"{word}\""))));
            return ExprKind::Error;
        }
        match word.trim_start_matches('0') {
            "" => ExprKind::Zero,
            digits => ExprKind::Number(digits.into()),
        }
    }

    /// The number at `span`, in decimal if it is hexadecimal.
    fn decimal(&mut self, span: Span) -> Option<Cow<'a, str>> {
        let word = self.layout.word(span);
        let Some(hex) = word.strip_prefix("0x").or(word.strip_prefix("0X")) else {
            return Some(word);
        };
        if hex.len() > MAX_HEX_DIGITS {
            let message = format!("a hexadecimal number can have at most {MAX_HEX_DIGITS} digits");
            let error = Diagnostic::error("limit", span, message);
            self.errors
                .push(error.with_help("give the constant a name with `const`"));
            return None;
        }
        // The lowest first.
        let mut digits = vec![0];
        for mut carry in hex.chars().filter_map(|c| c.to_digit(16)) {
            for digit in &mut digits {
                carry += *digit * 16;
                (*digit, carry) = (carry % 10, carry / 10);
            }
            while carry > 0 {
                digits.push(carry % 10);
                carry /= 10;
            }
        }
        Some(
            digits
                .iter()
                .rev()
                .filter_map(|&digit| char::from_digit(digit, 10))
                .collect(),
        )
    }

    pub(super) fn unit(&mut self, what: &str, units: &[Unit], quantity: &Quantity) -> Option<Unit> {
        let names = || units.iter().map(|unit| unit.name);
        let choices = one_of(names().map(quoted));
        let ([first, .., last] | [first @ last]) = quantity.unit[..] else {
            let message = format!("{what} needs a unit: {choices}");
            let error = Diagnostic::error("unit", quantity.value, message);
            self.errors.push(names().fold(error, |error, name| {
                let edit = (Span::at(quantity.value.end), format!(" {name}"));
                error.with_fix(format!("Add `{name}`"), [edit])
            }));
            return None;
        };
        let words: Vec<_> = quantity
            .unit
            .iter()
            .map(|&word| self.layout.word(word))
            .collect();
        let written = words.join("/");
        let name = match written.as_str() {
            "μs" => "us",
            "byte" => "bytes",
            "bit" => "bits",
            "tick" => "ticks",
            other => other,
        };
        let unit = units.iter().find(|unit| unit.name == name);
        if unit.is_none() {
            let message = format!("{what} is given in {choices}, not {}", quoted(&written));
            let error = Diagnostic::error("unit", first.to(last), message);
            // Only another spelling is offered: a unit one letter away is a thousand times off.
            let respelt = name.to_lowercase().replace("bps", "bit/s");
            let same = names().find(|ours| ours.to_lowercase() == respelt);
            self.errors.push(error.with_suggestion(same));
        }
        unit.copied()
    }

    pub(super) fn quantity(&mut self, key: &EnvironmentKey, span: Span, unit: Unit) -> Option<f64> {
        let (name, word) = (key.name, self.decimal(span)?.replace('−', "-"));
        let is_negative = !word.starts_with(|c: char| c.is_ascii_digit());
        let is_zero = word
            .split(['e', 'E'])
            .next()
            .is_some_and(|digits| digits.trim_matches(['0', '.']).is_empty());
        let message = match word.parse().map(|value| unit.to_base(value)) {
            _ if is_negative && key.may_be_zero() => format!("`{name}` cannot be negative"),
            Ok(_) if is_zero && key.may_be_zero() => return Some(0.0),
            _ if is_negative || is_zero => format!("`{name}` must be more than 0"),
            Ok(value) if value > LARGEST => format!(
                "`{name}` is too large: the limit is {LARGEST:e} {}",
                unit.base
            ),
            Ok(value) if value < SMALLEST => format!(
                "`{name}` is too small: the limit is {SMALLEST:e} {}",
                unit.base
            ),
            Ok(value) => return Some(value),
            Err(_) => format!("{} is not a number", quoted(&word)),
        };
        self.error("number", span, message);
        None
    }

    /// A coordinate or a radius, in metres.
    pub(super) fn length(&mut self, what: &str, quantity: &Quantity) -> Option<f64> {
        let unit = self.unit(what, LENGTH, quantity)?;
        let code = &self.layout.code;
        // A sign is a lexeme of its own, and blanks or a comment may follow it.
        let digits = code[code.partition_point(|lexeme| lexeme.span.end < quantity.value.end)].span;
        let sign = if digits == quantity.value { 1.0 } else { -1.0 };
        let word = self.decimal(digits)?.replace('−', "-");
        let message = match word.parse().map(|value| unit.to_base(value)) {
            // Adding zero turns `-0` into `0`.
            Ok(metres) if metres <= FARTHEST_M => return Some(sign * metres + 0.0),
            Ok(_) => format!("this length is too large: the limit is {FARTHEST_M:e} m"),
            Err(_) => format!("{} is not a number", quoted(&word)),
        };
        self.error("number", quantity.value, message);
        None
    }

    /// The whole number from 1 to `most` at `span`.
    pub(super) fn count(&mut self, span: Span, what: &str, most: usize) -> Option<usize> {
        let count = self.decimal(span)?.parse().ok();
        let count = count.filter(|count| (1..=most).contains(count));
        if count.is_none() {
            let message = format!("{what} must be a whole number from 1 to {most}");
            self.error("number", span, message);
        }
        count
    }
}
