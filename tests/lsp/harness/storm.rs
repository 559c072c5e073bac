//! Rapid edits and saves across many documents, from a seed.

use super::{Editor, library};

pub(crate) const DOCUMENTS: usize = 50;

/// A xorshift generator.
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % limit as u64) as usize
    }

    /// Overwrites a few characters anywhere with a scrap of the language.
    pub(crate) fn scribble(&mut self, editor: &mut Editor) {
        const SCRAPS: &str = "|\n|\r|(|)|,|\"|/*|//|{|}|^|:|->| |é😀|V|timed {|let x = |claim |sk(";
        let scraps: Vec<_> = SCRAPS.split('|').collect();
        let places = boundaries(editor.text());
        let start = self.below(places.len());
        let end = (start + self.below(4)).min(places.len() - 1);
        editor.splice(places[start]..places[end], scraps[self.below(scraps.len())]);
    }
}

/// The offsets that have a position.
pub(crate) fn boundaries(text: &str) -> Vec<usize> {
    let in_crlf = |at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
    (0..=text.len())
        .filter(|&at| text.is_char_boundary(at) && !in_crlf(at))
        .collect()
}

pub(crate) struct Storm {
    dice: Dice,
    texts: Vec<String>,
}

impl Storm {
    /// Opens the documents, which are named by their numbers.
    pub(crate) fn gather(editor: &mut Editor) -> Self {
        let texts: Vec<_> = library::all().into_values().collect();
        for (number, text) in texts.iter().cycle().take(DOCUMENTS).enumerate() {
            editor.focus(number).open(text);
        }
        let dice = Dice(0x5eed);
        Self { dice, texts }
    }

    /// Makes this many edits without waiting, saving about every other. Then it waits for all.
    pub(crate) fn blow(&mut self, editor: &mut Editor, edits: usize) {
        let Self { dice, texts } = self;
        for _ in 0..edits {
            editor.focus(dice.below(DOCUMENTS));
            match dice.below(8) {
                0 => dice.scribble(editor),
                1..=3 => editor.rewrite(&texts[dice.below(texts.len())]),
                _ => editor.splice(0..0, "// A note.\n"),
            }
            if dice.below(2) == 0 {
                editor.save();
            }
        }
        (0..DOCUMENTS).for_each(|number| editor.focus(number).save());
        (0..DOCUMENTS).for_each(|number| drop(editor.focus(number).settle()));
    }
}
