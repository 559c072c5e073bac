//! The arguments of the call that is being typed.

use dbp_syntax::Symbol;
use tower_lsp::lsp_types::{
    ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
};

use crate::capabilities::{Feature, Place};
use crate::cursor::Cursor;
use crate::manual::{self, Kind};
use crate::names;
use crate::snapshot::Snapshot;

pub(crate) fn help(document: &Snapshot, offset: usize) -> Option<SignatureHelp> {
    let call = Cursor::new(&document.source, offset)?.call()?;
    let (parameters, text) = match names::look_up(document.protocol(), call.name) {
        Some(Symbol::Function(id)) => {
            let arity = document.protocol().functions[id.0].arity;
            (manual::parameters(arity), manual::DECLARED_FUNCTION)
        }
        _ => {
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
                true => ParameterLabel::LabelOffsets(offsets),
                false => ParameterLabel::Simple(name),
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
        active_parameter: Some(active as u32),
    })
}
