//! Currencies as people write them: `EUR`, `€`, `euros`.

use std::fmt;

use super::table::split_brackets;

/// A currency at the prices of one year.
#[derive(Debug, Clone, PartialEq)]
pub struct Currency {
    pub code: String,
    pub year: i32,
}

impl fmt::Display for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.code, self.year)
    }
}

/// Signs and names of money, each with the currency that most often has it. A sign comes before any that it ends with.
const SIGNS: [(&str, &str); 20] = [
    ("US$", "USD"),
    ("U$S", "USD"),
    ("R$", "BRL"),
    ("$", "USD"),
    ("€", "EUR"),
    ("£", "GBP"),
    ("₹", "INR"),
    ("¥", "JPY"),
    ("₦", "NGN"),
    ("₱", "PHP"),
    ("₺", "TRY"),
    ("₩", "KRW"),
    ("euros", "EUR"),
    ("euro", "EUR"),
    ("dollars", "USD"),
    ("rupees", "INR"),
    ("reais", "BRL"),
    ("KSh", "KES"),
    ("Rs.", "INR"),
    ("Rs", "INR"),
];

/// Whether several countries write their money so, which makes its code a guess.
pub(crate) fn is_shared_sign(written: &str) -> bool {
    ["$", "dollars", "¥", "Rs", "Rs.", "rupees"].iter().any(|sign| sign.eq_ignore_ascii_case(written.trim()))
}

/// The ISO 4217 code for a sign or a name. Anything else is put in capitals.
pub fn code(written: &str) -> String {
    let known = SIGNS.iter().find(|(sign, _)| sign.eq_ignore_ascii_case(written.trim()));
    known.map_or_else(|| written.trim().to_uppercase(), |&(_, code)| code.into())
}

/// Whether the currency of a cell may be the one in its heading, as `€` is `EUR`, and as `$` may be `MXN`.
pub(super) fn may_stand_for(own: &str, stated: &str) -> bool {
    let has_no_known_sign = |written: &str| SIGNS.iter().all(|&(_, known)| known != code(written));
    let is_local_sign =
        |sign: &str, other: &str| !is_code(sign) && !has_no_known_sign(sign) && has_no_known_sign(other);
    code(own) == code(stated) || is_local_sign(own, stated) || is_local_sign(stated, own)
}

pub(crate) fn is_code(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|letter| letter.is_ascii_uppercase())
}

/// An amount without the sign or the code before or after it, and that currency as it is written.
pub(super) fn split_off(text: &str) -> (&str, Option<&str>) {
    let ends = [text.get(..3), text.get(text.len().saturating_sub(3)..)];
    let codes = ends.into_iter().flatten().filter(|end| is_code(end));
    let mut currencies = SIGNS.iter().map(|&(sign, _)| sign).chain(codes);
    let found = currencies.find_map(|sign| Some((text.strip_prefix(sign).or(text.strip_suffix(sign))?, sign)));
    found.map_or((text, None), |(amount, sign)| (amount.trim(), Some(sign)))
}

/// The currency, as it is written, and the year in a heading such as `price (€ 2026)` or `cost_2026_EUR`.
pub(super) fn in_heading(heading: &str) -> (Option<&str>, Option<i32>) {
    let is_separator = |letter: char| letter.is_whitespace() || letter.is_ascii_digit() || "()[],;/_-".contains(letter);
    let is_sign = |word: &&str| SIGNS.iter().any(|(sign, _)| sign.eq_ignore_ascii_case(word));
    let is_code_in_any_case = |word: &&str| {
        let word = word.to_uppercase();
        is_code(&word) && !["PER", "POR", "PAR", "PRO", "VAT", "IVA", "TVA", "NET", "TTC", "INC"].contains(&&*word)
    };
    let is_usual_code = |word: &&str| SIGNS.iter().any(|(_, code)| code.eq_ignore_ascii_case(word));
    let in_brackets = split_brackets(heading).1.unwrap_or_default().split(is_separator).find(is_code_in_any_case);
    let known = || heading.split(is_separator).find(|word| is_sign(word) || is_usual_code(word));
    let year = heading.split(|letter: char| !letter.is_ascii_digit()).find(|digits| digits.len() == 4);
    (in_brackets.or_else(known), year.and_then(|digits| digits.parse().ok()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_names_its_currency_in_many_ways() {
        for heading in ["price (EUR 2026)", "Price (€ 2026)", "prix [2026 euros]", "price €2026", "cost_eur_2026"] {
            let (currency, year) = in_heading(heading);
            assert_eq!((currency.map(code).as_deref(), year), (Some("EUR"), Some(2026)), "{heading}");
        }
        assert_eq!(in_heading("price ($ MXN)"), (Some("MXN"), None));
        assert_eq!(in_heading("price (per m)"), (None, None));
    }

    #[test]
    fn an_amount_may_have_its_currency_on_either_side() {
        let amounts = ["US$ 12", "12 €", "Rs. 12", "12 CHF", "12"].map(split_off);
        assert_eq!(amounts.map(|(amount, _)| amount), ["12"; 5]);
        assert_eq!(amounts.map(|(_, sign)| sign.map(code).unwrap_or_default()), ["USD", "EUR", "INR", "CHF", ""]);
    }
}
