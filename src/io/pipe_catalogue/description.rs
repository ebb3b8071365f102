//! What a supplier's description of a pipe says: `HDPE 32 PN10`, `Tubo PVC 1 1/2" SDR 26`, `PE100 63x5,8 rollo 100 m`.

use crate::units::{INCH, PSI};

const BAR: f64 = 1e5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Material {
    /// With its design stress in Pa.
    Polyolefin(f64),
    Pvc,
    Steel,
}

/// The size that a pipe is sold by, in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Size {
    Metric(f64),
    /// A nominal size, which is neither the bore nor the outside.
    Inch(f64),
}

impl Size {
    pub fn metres(self) -> f64 {
        let (Self::Metric(size) | Self::Inch(size)) = self;
        size
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Description {
    pub material: Option<Material>,
    pub size: Option<Size>,
    /// In metres.
    pub wall: Option<f64>,
    pub sdr: Option<f64>,
    pub schedule: Option<u32>,
    /// In Pa.
    pub rating: Option<f64>,
    /// Of one length or roll, in metres.
    pub sold_length: Option<f64>,
    /// Whether it is of a fitting or some other article, and not of a pipe.
    pub is_other_article: bool,
}

#[derive(Debug, Clone, PartialEq)]
enum Token {
    /// With whether it was written as a fraction.
    Number(f64, bool),
    Word(String),
}

/// Words, numbers and inch marks. `1 1/2`, `1-1/2`, `1.1/2` and `1½` are each one number.
fn tokens(text: &str) -> Vec<Token> {
    let spaced = text.replace('½', " 1/2").replace('¼', " 1/4").replace('¾', " 3/4").replace(['Ø', 'ø', '⌀'], " ");
    let plain = deunicode::deunicode(&spaced.replace(['″', '”', '“'], "\"")).to_lowercase().replace("''", "\"");
    let (mut tokens, mut rest) = (Vec::new(), plain.as_str());
    while let Some(first) = rest.chars().next() {
        let run = |text: &str, is_in: fn(char) -> bool| text.find(|letter| !is_in(letter)).unwrap_or(text.len());
        let digits = |text: &str| run(text, |letter| letter.is_ascii_digit());
        let mut end = first.len_utf8();
        if first.is_ascii_alphabetic() {
            end = run(rest, |letter| letter.is_ascii_alphabetic());
            tokens.push(Token::Word(rest[..end].into()));
        } else if first == '"' {
            tokens.push(Token::Word("in".into()));
        } else if let Some((fraction, length)) = inch_fraction(rest) {
            end = length;
            tokens.push(Token::Number(fraction, true));
        } else if first.is_ascii_digit() {
            end = digits(rest);
            let decimals = rest[end..].strip_prefix(['.', ',']).map_or(0, digits);
            end += decimals + usize::from(decimals > 0);
            tokens.extend(rest[..end].replace(',', ".").parse().ok().map(|number| Token::Number(number, false)));
        }
        rest = &rest[end..];
    }
    tokens
}

/// The number of inches that a text starts with, if it has halves, quarters or eighths, and its length in bytes.
fn inch_fraction(text: &str) -> Option<(f64, usize)> {
    let digit = |letter: u8| f64::from(letter - b'0');
    let (whole, start) = match *text.as_bytes() {
        [whole @ b'1'..=b'4', b' ' | b'-' | b'.', b'1' | b'3', b'/', ..] => (digit(whole), 2),
        [whole @ b'1'..=b'4', b'1', b'/', ..] => (digit(whole), 1),
        _ => (0.0, 0),
    };
    match text.as_bytes()[start..] {
        [above @ (b'1' | b'3'), b'/', below @ (b'2' | b'4' | b'8'), ref rest @ ..]
            if above < below && !rest.first().is_some_and(u8::is_ascii_digit) =>
        {
            Some((whole + digit(above) / digit(below), start + 3))
        }
        _ => None,
    }
}

fn material(word: &str) -> Option<Material> {
    Some(match word {
        "pe" | "hdpe" | "pead" | "pehd" | "pad" | "polyethylene" | "polietileno" | "polietilene" | "polyethylen"
        | "poly" | "poliducto" => Material::Polyolefin(8e6),
        "mdpe" | "pemd" => Material::Polyolefin(6.3e6),
        "ldpe" | "pebd" | "peld" => Material::Polyolefin(3.2e6),
        "pp" | "ppr" => Material::Polyolefin(5e6),
        "pvc" | "upvc" | "pvcu" | "cpvc" => Material::Pvc,
        "gi" | "gs" | "hg" | "fg" | "steel" | "acero" | "acier" | "aco" | "stahl" | "acciaio" | "verzinkt" => {
            Material::Steel
        }
        _ if word.starts_with("galv") || word.starts_with("zincat") => Material::Steel,
        _ => return None,
    })
}

/// What suppliers list among their pipes. A word for pipe before one of these overrules it, as in "pipe with socket".
const OTHER_ARTICLES: &str = "elbow bend tee reducer reducing coupling coupler socket union adaptor adapter nipple cap plug \
    valve saddle flange bush cement glue tape tap codo curva reduccion reductor adaptador niple tapon valvula llave \
    pegamento cemento abrazadera coude te manchon raccord vanne bouchon colle joelho luva reducao registro cola bogen \
    muffe ventil gomito manicotto valvola";
const PIPES: &str = "pipe pipes tube tubing tubo tuberia tuyau rohr manguera";

impl Description {
    pub fn of(text: &str) -> Self {
        let (tokens, mut found) = (tokens(text), Self::default());
        let word = |at: Option<usize>| match at.and_then(|at| tokens.get(at)) {
            Some(Token::Word(word)) => word.as_str(),
            _ => "",
        };
        let first_of =
            |listed: &str| (0..tokens.len()).find(|&at| listed.split_whitespace().any(|one| one == word(Some(at))));
        // "Pipe elbow" is an elbow.
        let is_only_on_pipe = |other: usize| first_of(PIPES).is_some_and(|pipe| pipe + 1 < other);
        found.is_other_article = first_of(OTHER_ARTICLES).is_some_and(|other| !is_only_on_pipe(other));
        let mut bare = None;
        for (at, token) in tokens.iter().enumerate() {
            let (before, after) = (word(at.checked_sub(1)), word(Some(at + 1)));
            let (number, is_fraction) = match *token {
                Token::Number(number, is_fraction) => (number, is_fraction),
                Token::Word(ref own) => {
                    found.material = found.material.or(material(own));
                    // The classes of BS 3505 and BS 3284.
                    let class = ["b", "c", "d", "e"].iter().position(|letter| letter == own);
                    let is_numbered = matches!(tokens.get(at + 1), Some(Token::Number(..))) && own == "c";
                    let class = class.filter(|_| before == "class" && !is_numbered);
                    let is_plastic = found.material.is_some_and(|material| material != Material::Steel);
                    found.rating = found.rating.or(class.filter(|_| is_plastic).map(|at| (6 + 3 * at) as f64 * BAR));
                    continue;
                }
            };
            let has_size = found.size.or(bare).is_some();
            // No polyethylene pipe is 80 or 100 mm across, but one is 63.
            let is_grade = [80.0, 100.0].contains(&number) || (number == 63.0 && has_other_size(&tokens[at + 1..]));
            match (before, after) {
                ("pn", _) => found.rating = Some(number * BAR),
                ("sdr" | "dr" | "rde" | "rd", _) => found.sdr = Some(number),
                ("sch" | "schedule" | "ced" | "cedula", _) => found.schedule = Some(number as u32),
                (_, "bar" | "bars" | "atm" | "kg" | "kgf") => found.rating = Some(number * BAR),
                (_, "psi") => found.rating = Some(number * PSI),
                (_, "mpa") => found.rating = Some(number * 1e6),
                (_, "kpa") => found.rating = Some(number * 1e3),
                ("c" | "class" | "clase" | "classe", _) if number <= 25.0 => found.rating = Some(number * BAR),
                ("iso" | "en" | "din" | "astm" | "d" | "bs" | "is" | "ntp" | "nbr" | "cm" | "s" | "class", _)
                    if number > 63.0 || before != "d" => {}
                (_, "m" | "mt" | "mts" | "mtr" | "metros" | "metres" | "meters") => found.sold_length = Some(number),
                (_, "ft" | "pies") => found.sold_length = Some(number * 12.0 * INCH),
                _ if is_fraction || is_inch(after) => {
                    found.size = found.size.or(Some(Size::Inch(number * INCH)));
                }
                ("x", _) if has_size && number < 100.0 => found.wall = Some(number * 1e-3),
                ("pe" | "hdpe" | "pead" | "pehd", _) if is_grade && !matches!(after, "mm" | "x") => {
                    found.material = Some(Material::Polyolefin(number * 1e5 / 1.25));
                }
                // A pipe that is named in both ways is made to the metric size.
                (_, "mm") | ("dn" | "od", _) if !matches!(found.size, Some(Size::Metric(_))) => {
                    found.size = Some(Size::Metric(number * 1e-3));
                }
                _ if (10.0..=2000.0).contains(&number) => bare = bare.or(Some(Size::Metric(number * 1e-3))),
                _ => {}
            }
        }
        Self { size: found.size.or(bare), ..found }
    }
}

fn is_inch(word: &str) -> bool {
    ["in", "inch", "pulg", "plg", "pulgada", "pulgadas", "zoll", "pouce", "pol"].contains(&word)
}

/// Whether a later number could be the size, so that the `63` of `PE 63` is the grade.
fn has_other_size(later: &[Token]) -> bool {
    let is =
        |token: Option<&Token>, words: &[&str]| matches!(token, Some(Token::Word(word)) if words.contains(&&**word));
    (0..later.len()).any(|at| {
        matches!(later[at], Token::Number(..))
            && !is(at.checked_sub(1).map(|at| &later[at]), &["pn", "sdr", "x", "c", "class", "clase", "iso", "en"])
            && !is(later.get(at + 1), &["m", "mts", "bar", "atm", "psi", "kg", "mpa", "ft"])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_told_from_a_grade_a_class_and_a_length() {
        for (text, millimetres) in [
            ("PE 63 PN10", 63.0),
            ("PE100 SDR11 32mm", 32.0),
            ("PE 80 50 PN 8, rollo 100 m", 50.0),
            ("Tubo PEAD Ø40x3,7 ISO 4427", 40.0),
            ("uPVC 10 bar 110", 110.0),
            ("PVC SDR 26 1 1/2\"", 38.1),
            ("PVC 1¼ C-10", 31.75),
            ("HG 2'' x 6 m", 50.8),
            ("PVC SDR26 1/2", 12.7),
            ("1\" (32 mm) HDPE", 32.0),
        ] {
            assert!((Description::of(text).size.unwrap().metres() * 1e3 - millimetres).abs() < 1e-9, "{text}");
        }
    }
}
