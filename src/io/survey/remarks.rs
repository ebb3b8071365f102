//! What a station's name or remark says stands there.

use crate::table::{is_listed, plain_words};
use crate::units::FLOW;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Structure {
    BreakPressureTank,
    Tank,
    Tap,
}

/// Each phrase is written without its spaces and accents.
const PHRASES: [(Structure, &str); 3] = [
    (
        Structure::BreakPressureTank,
        "bpt breakpressure breaktank crp rompepresion rompecarga camararompe cajarompe tanquerompe pilarompe \
         brisecharge quebrapressao caixadequebra druckunterbrecher druckunterbrecherschacht unterbrecherschacht",
    ),
    (
        Structure::Tank,
        "tank reservoir cistern tanque deposito reservorio estanque chateaudeau citerne reservatorio caixadagua \
         behalter hochbehalter speicher serbatoio",
    ),
    (
        Structure::Tap,
        "tap tapstand standpipe standpost faucet grifo llave pileta puesto robinet bornefontaine torneira chafariz \
         zapfstelle rubinetto",
    ),
];
/// These may stand before the name of a structure. Any other word, as in "path to the tank", makes it a landmark.
const QUALIFIERS: &str = "new proposed storage water main public site for of the sitio para el del de nuevo \
                          emplacement du nouveau local do novo standort neuer sito";

pub(super) fn structure(text: &str) -> Option<Structure> {
    let words = plain_words(text);
    let words = words.iter().map(|word| word.trim_end_matches(|letter: char| letter.is_ascii_digit()));
    let words: Vec<&str> = words.skip_while(|word| is_listed(word, QUALIFIERS)).take(3).collect();
    let starts_with = |phrases: &str| (1..=words.len()).any(|count| is_listed(&words[..count].concat(), phrases));
    PHRASES.iter().find(|(_, phrases)| starts_with(phrases)).map(|&(structure, _)| structure)
}

/// The least flow that a remark states with its unit, in m³/s, as `spring box, 0.6 L/s in the dry season` does.
pub(super) fn least_flow(remark: &str) -> Option<f64> {
    let words: Vec<&str> =
        remark.split([' ', '(', ')', '=', ':', ';']).map(|word| word.trim_end_matches([',', '.'])).collect();
    let phrases = words.iter().map(|&word| word.to_owned()).chain(words.windows(2).map(|pair| pair.join(" ")));
    let with_units = phrases.filter(|phrase| phrase.ends_with(char::is_alphabetic));
    with_units
        .filter_map(|phrase| FLOW.parse(&phrase.replace(',', ".")).ok())
        .filter(|&flow| flow > 0.0)
        .reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_structure_is_told_from_a_landmark() {
        let texts =
            ["tank site", "Sitio del tanque", "BPT2", "Tanque rompe-presión", "path to tank", "Tap 3", "tape broke"];
        let (tank, breaks) = (Some(Structure::Tank), Some(Structure::BreakPressureTank));
        assert_eq!(texts.map(structure), [tank, tank, breaks, breaks, None, Some(Structure::Tap), None]);
        assert_eq!(least_flow("2 m deep, 1,5 l/s (0.5L/s in March)"), Some(5e-4));
    }
}
