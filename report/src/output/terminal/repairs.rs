//! Repairs for a terminal: each with the lines that it changes.

use codespan_reporting::term::termcolor::Color;
use dbp_solver::{Repair, Repairs, Verdict};

use super::{Colour, Page, bold, plain, tint};
use crate::checked::Checked;
use crate::finding::is_known;
use crate::lines::LineIndex;
use crate::words::repair::{distinct, left_as_expected, no_repair, repair_effect, repair_title};
use crate::words::text::inert;
use crate::words::verdict::summary;

impl Checked {
    /// Searches for repairs as text. Each comes with the index of its outcome.
    pub fn repairs_text(&self, searches: &[(usize, Repairs)], colour: Colour) -> String {
        let mut page = Page::new(colour);
        let Some(model) = self.model() else {
            return page.finish();
        };
        let (protocol, outcomes) = (model.protocol(), &self.outcomes);
        for (repair, number) in distinct(searches).into_iter().zip(1..) {
            let title = repair_title(protocol, repair).to_string();
            page.item(&bold(None), &format!("{number}. "), &title);
            page.item(
                &plain(),
                "   ",
                &repair_effect(protocol, outcomes, repair).to_string(),
            );
            page.changed_lines(self, repair);
            page.line(&plain(), "");
        }
        for (claim, search) in searches
            .iter()
            .filter(|(_, search)| search.found.is_empty())
        {
            page.item(
                &plain(),
                "",
                &no_repair(protocol, &outcomes[*claim], search).to_string(),
            );
        }
        for outcome in outcomes
            .iter()
            .filter(|o| matches!(o.verdict, Verdict::Unknown(_)))
        {
            page.item(&plain(), "", &summary(protocol, outcome).to_string());
        }
        let known: Vec<_> = outcomes.iter().filter(|o| is_known(protocol, o)).collect();
        for outcome in &known {
            page.item(
                &plain(),
                "",
                &left_as_expected(protocol, outcome).to_string(),
            );
        }
        if searches.is_empty() && known.is_empty() {
            page.line(
                &plain(),
                "No attack was found, so there is nothing to repair.",
            );
        }
        page.finish()
    }
}

impl Page {
    fn changed_lines(&mut self, file: &Checked, repair: &Repair) {
        let repaired = LineIndex::new(&repair.text);
        let mut lines: Vec<usize> = repair
            .edits
            .iter()
            .map(|e| file.lines.line(e.span.start))
            .collect();
        lines.dedup();
        // An insertion may hold a line break, and so move the lines after it.
        let moved = |at: usize, before: usize| {
            let earlier = repair.edits.iter().filter(|edit| edit.span.start < before);
            earlier.fold(at, |at, edit| {
                (at + edit.text.len()).saturating_sub(edit.span.range().len())
            })
        };
        for (line, old) in lines
            .into_iter()
            .filter_map(|n| Some((n, file.lines.range(n)?)))
        {
            let first = repaired.line(moved(old.start, old.start));
            let last = repaired.line(moved(old.end, old.end + 1));
            let new = (first..=last).filter_map(|n| repaired.range(n));
            let mut new = new.map(|new| &repair.text[new]).peekable();
            // A line that only gains another below it is not shown.
            let old = &file.text[old];
            let is_kept = new.next_if_eq(&old).is_some();
            let line = line + usize::from(is_kept);
            let old = (!is_kept).then_some(('-', Color::Red, old));
            for (sign, colour, text) in old.into_iter().chain(new.map(|t| ('+', Color::Green, t))) {
                let text = text.replace('\t', "  ");
                self.line(
                    &tint(Some(colour)),
                    &format!("{:>6} {sign} {}", line + 1, inert(&text)),
                );
            }
        }
    }
}
