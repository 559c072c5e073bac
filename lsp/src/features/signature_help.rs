//! The arguments of the call that is being typed.

use dbp_syntax::Symbol;
use gen_lsp_types::{
    ParameterInformation, ParameterInformationLabel as Label, SignatureHelp, SignatureInformation,
};

use crate::client::capabilities::{Feature, Place};
use crate::document::cursor::Cursor;
use crate::document::names;
use crate::document::snapshot::Snapshot;
use crate::features::manual::{self, Kind};

pub(crate) fn help(document: &Snapshot, offset: usize) -> Option<SignatureHelp> {
    let call = Cursor::new(&document.source, offset)?.call()?;
    let (parameters, text) = match names::look_up(document.protocol(), call.name) {
        Some(Symbol::Function(id)) => {
            let arity = document.protocol().functions[id.0].arity;
            (manual::parameters(arity), manual::DECLARED_FUNCTION)
        }
        Some(Symbol::Template(id)) => {
            let parameters = document.protocol().templates[id.0].parameters.iter();
            (
                parameters.map(|name| name.text.clone()).collect(),
                manual::TEMPLATE,
            )
        }
        Some(Symbol::Equation(id)) => {
            let arguments = document.protocol().equations[id.0].arguments.iter();
            let written = arguments.map(|argument| document.text().excerpt(argument.span));
            (written.collect(), manual::EQUATION)
        }
        Some(_) => return None,
        None => {
            let entry = manual::entries(Kind::Function).find(|entry| entry.word == call.name)?;
            let (_, inside) = entry.form.strip_suffix(')')?.split_once('(')?;
            (inside.split(", ").map(String::from).collect(), entry.text)
        }
    };
    let active = match parameters.last() {
        Some(last) if last == "…" => call.argument.min(parameters.len() - 1),
        _ => call.argument,
    };
    let label = format!("{}({})", call.name, parameters.join(", "));
    // Offsets in a label count UTF-16 units, whichever encoding was agreed for documents.
    let units = |text: &str| text.encode_utf16().count() as u32;
    let mut start = units(call.name) + units("(");
    let parameters = parameters.into_iter().map(|name| {
        let offsets = [start, start + units(&name)];
        start = offsets[1] + units(", ");
        ParameterInformation {
            label: match document.client.has(Feature::ParameterOffsets) {
                true => Label::Tuple(offsets.into()),
                false => Label::String(name),
            },
            documentation: None,
        }
    });
    Some(SignatureHelp {
        signatures: vec![SignatureInformation {
            label,
            documentation: Some(document.writer(Place::Signature).documentation(text.into())),
            parameters: Some(parameters.collect()),
            active_parameter: None,
        }],
        active_signature: Some(0),
        active_parameter: Some((active as u32).into()),
    })
}
