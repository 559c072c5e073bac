//! Finds the word that a misspelt one was meant to be.

/// Longer words, and candidates past this many, are not compared, to keep errors cheap.
const LONGEST_WORD: usize = 64;
const MOST_CANDIDATES: usize = 1000;

/// The candidates nearest to `word`, if they are near enough to be a slip; at most three.
pub(crate) fn closest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    if word.len() > LONGEST_WORD {
        return Vec::new();
    }
    let lower = word.to_lowercase();
    let length = lower.chars().count();
    let slips_allowed = (length / 3).max(1);
    let distance = |candidate: &str| {
        let other_length = candidate.chars().count();
        if length.abs_diff(other_length) > slips_allowed {
            return None;
        }
        let slips = strsim::osa_distance(&lower, &candidate.to_lowercase());
        // Any two letters are one slip apart, which says nothing.
        let shares_a_letter = slips < length.max(other_length);
        (slips <= slips_allowed && shares_a_letter)
            .then(|| (slips, strsim::osa_distance(word, candidate)))
    };
    let near: Vec<_> = candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|candidate| candidate.len() <= LONGEST_WORD)
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .collect();
    let least = near.iter().map(|&(distance, _)| distance).min();
    let nearest = near
        .into_iter()
        .filter(|&(distance, _)| Some(distance) == least);
    nearest.map(|(_, candidate)| candidate).take(3).collect()
}

/// `a, b or c`.
pub(crate) fn one_of<T: AsRef<str>>(choices: impl IntoIterator<Item = T>) -> String {
    let choices: Vec<T> = choices.into_iter().collect();
    let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
    match choices.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}
