//! Phrases that messages are built from, and the units in which people read numbers.

mod quantity;
pub mod text;

pub use quantity::UnitSystem;
pub use quantity::{Quantity, Units};
pub use text::{Measure, Text, text};

/// Elapsed time as `h:mm`, or `h:mm:ss` where the seconds matter.
pub fn clock(seconds: u64) -> String {
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    match seconds {
        0 => format!("{hours}:{minutes:02}"),
        _ => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// `A`, `A and B`, or the first few names and how many more there are.
pub fn list(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    let shown: Vec<&str> = names.iter().take(SHOWN).map(AsRef::as_ref).collect();
    match shown.split_last() {
        None => String::new(),
        Some((only, [])) => (*only).to_owned(),
        Some(_) if names.len() > SHOWN => format!("{} and {} more", shown.join(", "), names.len() - SHOWN),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    }
}

/// A path without its folders, which mean nothing to a report's reader.
pub fn file_name(path: &str) -> String {
    std::path::Path::new(path).file_name().map_or(path.into(), |name| name.to_string_lossy().into())
}

/// `1 pipe`, `2 pipes`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A number to four significant digits, without trailing zeros.
pub fn rounded(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        return format!("{}", value + 0.0);
    }
    if value.abs() >= 1e16 {
        return format!("{value:.3e}");
    }
    let decimals = (3.0 - value.abs().log10().floor()).clamp(0.0, 12.0) as usize;
    let text = format!("{value:.decimals$}");
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// A number with this many decimals and commas between thousands; a dash for none.
pub fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> String {
    let Some(value) = value.into().filter(|value| value.is_finite()) else { return "-".into() };
    let mut text = format!("{:.decimals$}", value.abs());
    let whole_digits = text.find('.').unwrap_or(text.len());
    (1..whole_digits.div_ceil(3)).for_each(|group| text.insert(whole_digits - 3 * group, ','));
    if value < 0.0 && text.contains(|digit| matches!(digit, '1'..='9')) { format!("-{text}") } else { text }
}

/// A share from 0 to 1, written in per cent.
pub fn percent(share: f64) -> String {
    format!("{} %", rounded(100.0 * share))
}

/// A flow in m³/s, written in litres a second.
pub fn litres_per_second(flow: f64) -> String {
    format!("{} L/s", rounded((flow * 1e9).round() / 1e6))
}

/// ` Did you mean "x"?` for the candidate nearest to `word`, or nothing when none is near.
pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let lower = word.to_lowercase();
    let length = lower.chars().count();
    let allowed = (length / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter_map(|candidate| {
            let other = candidate.to_lowercase();
            let is_short_form = length >= 3 && other.starts_with(&lower);
            if !is_short_form && other.chars().count().abs_diff(length) > allowed {
                return None;
            }
            let distance = strsim::osa_distance(&lower, &other);
            (is_short_form || distance <= allowed).then_some((distance, candidate))
        })
        .min_by_key(|&(distance, _)| distance)
        .map_or_else(String::new, |(_, nearest)| format!(" Did you mean \"{nearest}\"?"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_lists_are_cut_short() {
        assert_eq!(list(&["A"]), "A");
        assert_eq!(list(&["A", "B", "C"]), "A, B and C");
        assert_eq!(list(&["1", "2", "3", "4", "5", "6", "7", "8"]), "1, 2, 3, 4, 5, 6 and 2 more");
    }

    #[test]
    fn numbers_keep_four_digits() {
        assert_eq!(rounded(1234.56), "1235");
        assert_eq!(rounded(0.012_345_6), "0.01235");
        assert_eq!(rounded(500.0), "500");
        assert_eq!(rounded(-0.0), "0");
    }

    #[test]
    fn thousands_are_grouped_and_zero_has_no_sign() {
        let written = [fixed(1_234_567.891, 1), fixed(-999.6, 0), fixed(-0.001, 2), fixed(None, 0), fixed(123.0, 0)];
        assert_eq!(written, ["1,234,567.9", "-1,000", "0.00", "-", "123"]);
    }

    #[test]
    fn only_near_words_are_suggested() {
        assert_eq!(did_you_mean("J 12", ["J13", "J12"]), " Did you mean \"J12\"?");
        assert_eq!(did_you_mean("diam", ["length", "diameter"]), " Did you mean \"diameter\"?");
        assert_eq!(did_you_mean("colour", ["length", "diameter"]), "");
    }
}
