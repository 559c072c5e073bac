//! Formatting, as small edits, so that the cursor and the editor's marks stay where they are.

use gen_lsp_types::TextEdit;

use crate::document::diff::Diff;
use crate::document::snapshot::Snapshot;

pub(crate) fn edits(document: &Snapshot) -> Vec<TextEdit> {
    let text = document.text();
    let diff = Diff::new(
        text.as_str(),
        &dbp_syntax::format_sound_lines(text.as_str()),
    );
    diff.edits().iter().map(|edit| text.edit(edit)).collect()
}
