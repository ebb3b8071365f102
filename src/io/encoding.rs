//! Works out which code page a file that is not Unicode was saved in.
//!
//! `chardetng` judges by letter statistics, which need more text than the few names in a small network. So a short
//! sample that reads well in one Western European language is taken as Windows-1252, the commonest code page.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use hashbrown::HashSet;

/// The number of different words from which the statistics are trusted over a good Western reading.
const ENOUGH_WORDS: usize = 20;
/// More words than this do not improve the guess.
const MAX_WORDS: usize = 5000;

/// The letters beyond ASCII of French with German and Dutch, of Spanish with Catalan, of Portuguese, of Italian and
/// of the Scandinavian languages with Finnish.
const WESTERN_ALPHABETS: [&str; 5] = ["àâçéèêëîïôœùûüäöß", "áéíñóúüàèòçï", "áâãàçéêíóôõúü", "àèéìòù", "åäöæøéü"];
/// Signs that may stand anywhere in Western text. Ø marks a diameter.
const SIGNS: &str = "°µ€×–—‘’“”„«»…•´·§±©®Ø";
/// Signs that are letters in Central European code pages, and so count as signs only at the end of a word.
const FINAL_SIGNS: &str = "²³ºª£¼½¾";

/// The encoding with this name, which may be a label of the WHATWG standard or the number of a Windows code page.
pub fn named(name: &str) -> Result<&'static Encoding, String> {
    let lower = name.trim().to_ascii_lowercase();
    let number = ["cp", "windows", "win"].iter().find_map(|prefix| lower.strip_prefix(prefix)).unwrap_or(&lower);
    let label = match number.trim_start_matches(['-', '_', ' ']) {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        "latin-1" => "latin1".into(),
        number => format!("windows-{number}"),
    };
    [lower.clone(), label, lower.replace('_', "-")]
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .ok_or_else(|| format!("\"{name}\" is not a known encoding, such as windows-1251, gbk, big5 or shift_jis"))
}

/// The likeliest encoding of bytes that are not valid UTF-8. It is UTF-8 if only a few words are damaged.
pub(super) fn guess(bytes: &[u8]) -> &'static Encoding {
    let words = distinct_words(bytes);
    let valid_utf8 = words.iter().filter(|word| std::str::from_utf8(word).is_ok()).count();
    if valid_utf8 >= 2 && 2 * valid_utf8 > words.len() {
        return UTF_8;
    }
    // Units such as m³ and °C say nothing of the language, and would mislead the statistics.
    let words: Vec<&[u8]> = words.into_iter().filter(|word| !is_western(word, "")).collect();
    let is_one_language = WESTERN_ALPHABETS.iter().any(|alphabet| words.iter().all(|word| is_western(word, alphabet)));
    if is_one_language && words.len() < ENOUGH_WORDS {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&words.join(&b' '), false);
    detector.feed(b" ", true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether all that these bytes have beyond ASCII is signs such as ° and ³, which leave no doubt worth a warning.
pub(super) fn has_only_signs(bytes: &[u8]) -> bool {
    distinct_words(bytes).iter().all(|word| is_western(word, ""))
}

/// Each word with a byte beyond ASCII, once: an id that many rows repeat is no more evidence than one row.
fn distinct_words(bytes: &[u8]) -> Vec<&[u8]> {
    let mut seen = HashSet::new();
    // No double-byte code page has a second byte below @.
    let words = bytes.split(|&byte| byte < b'@');
    words.filter(|word| !word.is_ascii() && seen.insert(*word)).take(MAX_WORDS).collect()
}

pub(super) fn as_windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// Whether a word, read as Windows-1252, is spelled as words are in a language with this alphabet.
fn is_western(word: &[u8], alphabet: &str) -> bool {
    let is_letter = |letter: char| letter.to_lowercase().all(|lower| alphabet.contains(lower));
    as_windows_1252(word).split(['\u{a0}', '_']).all(|part| {
        let letters: Vec<char> = part.chars().collect();
        let fits = |(index, &letter): (usize, &char)| {
            let ends_word = !letters.get(index + 1).is_some_and(|next| next.is_lowercase() && *next != 'h');
            letter.is_ascii()
                || is_letter(letter)
                || SIGNS.contains(letter)
                || FINAL_SIGNS.contains(letter) && ends_word
        };
        // Other scripts give long runs of bytes beyond ASCII, and words with no ASCII letter at all.
        let has_long_run =
            letters.windows(3).any(|run| run.iter().all(|&letter| !letter.is_ascii() && is_letter(letter)));
        let is_latin = match letters[..] {
            [only] => !is_letter(only) || "àéèøå".contains(only),
            _ => part.is_ascii() || letters.iter().any(char::is_ascii_alphabetic),
        };
        is_latin && !has_long_run && letters.iter().enumerate().all(fits)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn misread(cases: &[(&str, &str)]) -> Vec<String> {
        let misread = cases.iter().filter_map(|(name, words)| {
            let text = format!("[JUNCTIONS]\n{words} 0 5\n");
            let bytes = named(name).unwrap().encode(&text).0;
            let encoding = guess(&bytes);
            (encoding.decode(&bytes).0 != text).then(|| format!("{words} as {}", encoding.name()))
        });
        misread.collect()
    }

    #[test]
    fn a_word_or_two_of_a_western_language_is_windows_1252() {
        let words = "Depósito Ñuñoa|Mühle|Château d’eau|Genève Zürich|Crète|São João|Estação Nº1|Città|Forlì|Ærø Søby|Åre|\
                     Hämeenlinna Järvenpää|Straße Größe|m³/h|°C|Ø150|£|5 €|Réservoir à côté|Bœuf|Èze|CAÑADA|Água|Église|µm|\
                     A\u{a0}\u{a0}1|Þórshöfn Ísafjörður|Müller Peña";
        let cases: Vec<_> = words.split('|').map(|words| ("cp1252", words)).collect();
        assert_eq!(misread(&cases), [""; 0]);
    }

    #[test]
    fn a_few_names_show_other_code_pages() {
        let cases = [
            ("cp1250", "Łódź Źródło"),
            ("cp1250", "Młyn Wieża"),
            ("cp1250", "Příbram Náměstí Čerpadlo"),
            ("cp1251", "Насосная_станция_1 Сеть"),
            ("cp1251", "Башня"),
            ("cp1253", "Δεξαμενή Αντλία"),
            ("cp1254", "Çeşme Dağıtım"),
            ("cp1255", "מאגר משאבה"),
            ("cp1256", "خزان مضخة"),
            ("cp936", "管网 泵站 水塔"),
            ("cp950", "管網 抽水站 水塔"),
            ("cp932", "配水池 ポンプ場"),
            ("cp949", "배수지 펌프장"),
        ];
        assert_eq!(misread(&cases), [""; 0]);
    }
}
