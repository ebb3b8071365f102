//! Numbers as people type them: a point or a comma before the decimals, and perhaps a mark between thousands.
//!
//! Every format but `.inp` reads its numbers here. One number may be ambiguous, as `1.584` is, so reading has two
//! steps: [`Numeral::parse`] finds what the text can mean, and the decimal mark of its column or file picks the value.

use super::number::may_group_thousands;

/// What stands before the decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn of(letter: char) -> Option<Self> {
        match letter {
            '.' => Some(Self::Point),
            ',' => Some(Self::Comma),
            _ => None,
        }
    }

    pub fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    /// The decimal mark that these numbers show, unless they show none or both.
    pub fn shown_by(numerals: impl IntoIterator<Item = Numeral>) -> Option<Self> {
        let mut marks = numerals.into_iter().filter_map(Numeral::decimal_mark);
        marks.next().filter(|&first| marks.all(|mark| mark == first))
    }
}

/// What the text of a number can mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Numeral {
    /// It has one value. It may also show its writer's decimal mark, as `4,5` and `1.250.000` do.
    Certain(f64, Option<Mark>),
    /// Its only mark has three digits after it, so it may start the decimals or group thousands.
    Ambiguous { mark: Mark, as_decimal: f64 },
}

impl Numeral {
    /// `None` unless all of `text` is a finite number.
    pub fn parse(text: &str) -> Option<Self> {
        // East Asian keyboards have wide digits.
        if text.contains(|letter| ('０'..='９').contains(&letter)) {
            return Self::parse(&deunicode::deunicode(text));
        }
        let (sign, digits) = match text.strip_prefix(['-', '−', '–']) {
            Some(digits) => (-1.0, digits),
            None => (1.0, text.strip_prefix('+').unwrap_or(text)),
        };
        if !digits.starts_with(|first: char| first.is_ascii_digit() || ".,".contains(first)) || digits.ends_with(',') {
            return None;
        }
        let (mark, value) = match fast_float2::parse::<f64, _>(digits) {
            Ok(value) => (digits.contains('.').then_some(Mark::Point), value),
            Err(_) => match fast_float2::parse(digits.replacen(',', ".", 1)) {
                Ok(value) => (Some(Mark::Comma), value),
                Err(_) => grouped(digits)?,
            },
        };
        let is_ambiguous =
            digits.len() <= 7 && (may_group_thousands(digits, b'.') || may_group_thousands(digits, b','));
        value.is_finite().then_some(match mark {
            Some(mark) if is_ambiguous => Self::Ambiguous { mark, as_decimal: sign * value },
            _ => Self::Certain(sign * value, mark),
        })
    }

    fn decimal_mark(self) -> Option<Mark> {
        match self {
            Self::Certain(_, mark) => mark,
            Self::Ambiguous { .. } => None,
        }
    }

    /// Its value where `decimal` is the decimal mark.
    pub fn value(self, decimal: Mark) -> f64 {
        match self {
            Self::Ambiguous { mark, as_decimal } if mark != decimal => (1000.0 * as_decimal).round(),
            _ => self.as_decimal(),
        }
    }

    /// Its value if a lone mark starts the decimals.
    pub fn as_decimal(self) -> f64 {
        match self {
            Self::Certain(value, _) | Self::Ambiguous { as_decimal: value, .. } => value,
        }
    }

    /// Whether its value rests on reading a lone mark as one between thousands.
    pub fn is_grouped_under(self, decimal: Mark) -> bool {
        matches!(self, Self::Ambiguous { mark, .. } if mark != decimal)
    }

    /// Its value where nothing shows the decimal mark. A point is then decimal, and `1,200` has no value.
    pub fn value_alone(self) -> Option<f64> {
        (!self.is_grouped_under(Mark::Point)).then(|| self.as_decimal())
    }
}

/// Tells the writer of an ambiguous number what it could mean.
pub(crate) fn ambiguity(text: &str) -> String {
    let (decimal, whole) = (text.replace(',', "."), text.replace([',', '.'], ""));
    format!("\"{text}\" could mean {decimal} or {whole}. Use one decimal mark throughout, and none between thousands")
}

fn is_space_or_apostrophe(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\'' | '’')
}

/// A number whose thousands are marked beyond doubt: `5 200`, `5'200`, `5,200.50` or `1.250.000`.
fn grouped(text: &str) -> Option<(Option<Mark>, f64)> {
    let separator = text.chars().find(|letter| !letter.is_ascii_digit())?;
    let decimals_at = text.rfind(|letter| Mark::of(letter).is_some() && letter != separator);
    let (whole, decimals) = decimals_at.map_or((text, "0"), |at| (&text[..at], &text[at + 1..]));
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    // India groups by two above the first thousand.
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && middle.iter().all(|group| matches!(group.len(), 2 | 3))
        && last.len() == 3
        && (Mark::of(separator).is_some() || is_space_or_apostrophe(separator));
    let stated = decimals_at.and_then(|at| text[at..].chars().next()).and_then(Mark::of);
    let value = format!("{}.{decimals}", groups.concat()).parse().ok().filter(|_| is_grouped)?;
    Some((stated.or(Mark::of(separator).map(Mark::other)), value))
}

/// `3/4`, `1 1/2`, `1-1/2` or `1½`, as pipe sizes are written.
pub(super) fn mixed_fraction(text: &str) -> Option<f64> {
    let text = text.replace('½', " 1/2").replace('¼', " 1/4").replace('¾', " 3/4");
    let (rest, divisor) = text.trim().split_once('/')?;
    let (whole, dividend) = rest.rsplit_once([' ', '-']).unwrap_or(("0", rest));
    let [whole, dividend, divisor] = [whole, dividend, divisor].map(|part| part.trim().parse::<u8>().ok());
    let is_proper = matches!(divisor?, 2 | 4 | 8) && dividend? < divisor?;
    is_proper.then_some(f64::from(whole?) + f64::from(dividend?) / f64::from(divisor?))
}

/// Splits a quantity such as `24 000 L/d` or `1 1/2"` into the text of its number and that of its unit.
pub(super) fn split_off_unit(text: &str) -> (&str, &str) {
    let text = text.trim();
    let is_digit = |letter: char| letter.is_ascii_digit() || "½¼¾".contains(letter);
    let is_in_number = |at: usize, letter: char| {
        let rest = &text[at + letter.len_utf8()..];
        match letter {
            '.' | ',' | '+' | '-' | '−' | '–' => true,
            'e' | 'E' => at > 0 && rest.trim_start_matches(['+', '-']).starts_with(is_digit),
            _ if letter == '/' || is_space_or_apostrophe(letter) => rest.starts_with(is_digit),
            _ => is_digit(letter),
        }
    };
    let end = text.char_indices().find(|&(at, letter)| !is_in_number(at, letter)).map_or(text.len(), |(at, _)| at);
    (&text[..end], text[end..].trim_start())
}

/// The decimal mark of a column, if the column itself shows it: by a number such as `7.33`, or else by its sizes.
pub(super) fn decimal_mark_of_column(column: &[Numeral]) -> Option<Mark> {
    match column.iter().any(|numeral| numeral.decimal_mark().is_some()) {
        true => Mark::shown_by(column.iter().copied()),
        false => thousands_mark_by_size(column).map(Mark::other),
    }
}

/// In a column such as 594, 924, 1.584, the marked numbers carry on from the hundreds, so their mark groups thousands.
fn thousands_mark_by_size(column: &[Numeral]) -> Option<Mark> {
    /// The least of the thousands is at most this many times the greatest of the hundreds.
    const WIDEST_GAP: f64 = 10.0;
    /// Fewer hundreds than one for this many marked numbers may be stray values.
    const RAREST: usize = 20;
    let (mut hundreds, mut marked) = (Vec::new(), Vec::new());
    for &numeral in column {
        match numeral {
            // 999 is a code for a missing value.
            Numeral::Certain(value @ 100.0..999.0, _) => hundreds.push(value),
            Numeral::Certain(..) => {}
            Numeral::Ambiguous { mark, as_decimal } => marked.push((mark, 1000.0 * as_decimal.abs())),
        }
    }
    let (mark, _) = *marked.first()?;
    let greatest = hundreds.iter().copied().reduce(f64::max)?;
    let carries_on = marked.iter().any(|&(_, thousands)| thousands <= WIDEST_GAP * greatest);
    (carries_on && RAREST * hundreds.len() >= marked.len() && marked.iter().all(|&(other, _)| other == mark))
        .then_some(mark)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_with_one_meaning_needs_no_decimal_mark() {
        for text in
            ["125000", "+125 000", "125\u{202f}000,00", "125'000", "125,000.00", "125.000,0", "1,25,000", "1,25e5"]
        {
            assert_eq!(Numeral::parse(text).and_then(Numeral::value_alone), Some(125_000.0), "{text}");
        }
        assert_eq!(Numeral::parse("−0,125"), Some(Numeral::Certain(-0.125, Some(Mark::Comma))));
        assert_eq!(Numeral::parse("1.250.000"), Some(Numeral::Certain(1.25e6, Some(Mark::Comma))));
        assert_eq!(Numeral::parse("９．５"), Some(Numeral::Certain(9.5, Some(Mark::Point))));
        assert_eq!(Numeral::parse("1 2.500"), None);
        for text in ["nan", "inf", "1e999", "4,", "", "52 00", "1,5.2", "--1", "01.03.2026", "1/200"] {
            assert_eq!(Numeral::parse(text), None, "{text}");
        }
    }

    #[test]
    fn the_decimal_mark_settles_an_ambiguous_number() {
        let numeral = Numeral::parse("-1,584").unwrap();
        assert_eq!([Mark::Comma, Mark::Point].map(|mark| numeral.value(mark)), [-1.584, -1584.0]);
        assert_eq!(numeral.value_alone(), None);
    }

    #[test]
    fn a_column_shows_its_decimal_mark() {
        let mark =
            |cells: &str| decimal_mark_of_column(&cells.split(' ').filter_map(Numeral::parse).collect::<Vec<_>>());
        assert_eq!(mark("1.584 924 9.5"), Some(Mark::Point));
        assert_eq!(mark("1.584 924"), Some(Mark::Comma));
        assert_eq!(mark("1,584 924"), Some(Mark::Point));
        assert_eq!(["1.584 2", "7.330 -999 999", "45.125 120", "1,584 1.5 2,5"].map(mark), [None; 4]);
    }

    #[test]
    fn a_unit_is_split_from_its_number() {
        assert_eq!(split_off_unit(" 24 000 L/d"), ("24 000", "L/d"));
        assert_eq!(split_off_unit("1-1/2\""), ("1-1/2", "\""));
        assert_eq!(split_off_unit("3.6e3m3/h"), ("3.6e3", "m3/h"));
        assert_eq!(split_off_unit("40'"), ("40", "'"));
    }
}
