//! The numbers of an `.inp` file, where no mark groups thousands, and the tidying of numbers for output.

/// Reads the numbers of one file, and remembers enough to tell whether any could be misread.
#[derive(Debug, Clone, Default)]
pub(crate) struct Numbers<'a> {
    /// The first number that can only have a decimal comma, such as `4,5`.
    decimal_comma: Option<&'a str>,
    /// The first that can only have a decimal point.
    decimal_point: Option<&'a str>,
    /// The first like `1,200`, and the first like `1.200`.
    doubtful_comma: Option<&'a str>,
    doubtful_point: Option<&'a str>,
}

impl<'a> Numbers<'a> {
    /// The finite number that `text` spells, if any.
    #[inline]
    pub fn parse(&mut self, text: &'a str) -> Option<f64> {
        let Ok(value) = fast_float2::parse::<f64, _>(text) else { return self.parse_with_comma(text) };
        if may_group_thousands(text, b'.') {
            self.doubtful_point.get_or_insert(text);
        } else if self.decimal_point.is_none() && text.contains('.') {
            self.decimal_point = Some(text);
        }
        value.is_finite().then_some(value)
    }

    #[cold]
    fn parse_with_comma(&mut self, text: &'a str) -> Option<f64> {
        if let Some(digits) = text.strip_prefix('−').filter(|rest| rest.starts_with(char::is_numeric)) {
            return self.parse(digits).map(|value| -value);
        }
        if text.ends_with(',') {
            return None;
        }
        let value = fast_float2::parse::<f64, _>(text.replacen(',', ".", 1)).ok().filter(|value| value.is_finite())?;
        let first = if may_group_thousands(text, b',') { &mut self.doubtful_comma } else { &mut self.decimal_comma };
        first.get_or_insert(text);
        Some(value)
    }

    /// Takes in what another reader of the same file has seen.
    pub fn absorb(&mut self, other: Self) {
        self.decimal_comma = self.decimal_comma.or(other.decimal_comma);
        self.decimal_point = self.decimal_point.or(other.decimal_point);
        self.doubtful_comma = self.doubtful_comma.or(other.doubtful_comma);
        self.doubtful_point = self.doubtful_point.or(other.doubtful_point);
    }

    /// A number whose mark could group thousands, where the rest of the file does not settle it,
    /// and what to tell its writer.
    pub fn doubt(&self) -> Option<(&'a str, String)> {
        let text = match (self.decimal_comma, self.decimal_point) {
            (Some(_), None) => self.doubtful_point,
            (Some(_), Some(_)) => self.doubtful_comma.or(self.doubtful_point),
            (None, _) => self.doubtful_comma,
        }?;
        Some((text, super::numeral::ambiguity(text)))
    }
}

/// Whether `text` is one to three digits, the mark, and three more.
#[inline]
pub(super) fn may_group_thousands(text: &str, mark: u8) -> bool {
    match text.as_bytes() {
        [whole @ .., found, a, b, c] if *found == mark => {
            let whole = whole.strip_prefix(b"-").unwrap_or(whole);
            matches!(whole, [b'1'..=b'9', ..])
                && whole.len() <= 3
                && [a, b, c].iter().all(|digit| digit.is_ascii_digit())
        }
        _ => false,
    }
}

/// The shortest spelling of `value` to twelve digits, which drops the noise of a change of units.
pub fn tidy(value: f64) -> f64 {
    // A whole number over an exact power of ten rounds as its spelling does, and is far quicker than printing.
    let decimals = 11.0 - value.abs().log10().floor();
    if (0.0..=18.0).contains(&decimals) {
        let scale = 10_u64.pow(decimals as u32) as f64;
        let (scaled, digits) = (value * scale, (value * scale).round());
        if (1e11..1e12).contains(&scaled.abs()) && (scaled - digits).abs() < 0.499 {
            return digits / scale;
        }
    }
    format!("{value:.11e}").parse().unwrap_or(value) + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tidy_number_is_that_of_its_first_twelve_digits() {
        for value in
            (-4000..4000).flat_map(|step| [1.007_f64.powi(step), -f64::from(step) * 0.3048, 10_f64.powi(step / 200)])
        {
            assert_eq!(tidy(value), format!("{value:.11e}").parse::<f64>().unwrap());
        }
    }

    fn doubt<'a>(texts: &[&'a str]) -> Option<&'a str> {
        let mut numbers = Numbers::default();
        texts.iter().for_each(|text| assert!(numbers.parse(text).is_some()));
        numbers.doubt().map(|(text, _)| text)
    }

    #[test]
    fn a_comma_is_a_decimal_mark_only_where_the_file_shows_it() {
        assert_eq!(doubt(&["1,200", "4,5"]), None);
        assert_eq!(doubt(&["1.200", "4.5"]), None);
        assert_eq!(doubt(&["1,200", "45"]), Some("1,200"));
        assert_eq!(doubt(&["1,200", "4.5", "0,125"]), Some("1,200"));
        assert_eq!(doubt(&["1.200", "4,5"]), Some("1.200"));
    }

    #[test]
    fn only_finite_numbers_are_read() {
        let mut numbers = Numbers::default();
        assert_eq!(numbers.parse("-4,5e1"), Some(-45.0));
        assert_eq!(numbers.parse("−2.5"), Some(-2.5));
        assert_eq!(["nan", "inf", "1e999", "1,200.5", "4,", ""].map(|text| numbers.parse(text)), [None; 6]);
    }
}
