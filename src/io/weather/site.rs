//! Latitudes, longitudes and time zones as people write them: `-25.5`, `25.5°S`, `25° 30' S`, `UTC+5:30`.

use crate::numeral::Numeral;
use crate::table::words;

/// A coordinate of the site, with the words for its two directions.
pub(super) struct Axis {
    pub label: &'static [&'static str],
    positive: &'static [&'static str],
    negative: &'static [&'static str],
    example: &'static str,
}

pub(super) const LATITUDE: Axis = Axis {
    label: &["latitude"],
    positive: &["n", "north", "norte", "nord"],
    negative: &["s", "south", "sur", "sud", "sul"],
    example: "-25.5 or 25.5 S",
};
/// `O` is left out: it is west in Spanish and east in German.
pub(super) const LONGITUDE: Axis = Axis {
    label: &["longitude"],
    positive: &["e", "east", "este", "est", "leste"],
    negative: &["w", "west", "oeste", "ouest"],
    example: "-70.5 or 70.5 W",
};
pub(super) const ZONE: Axis =
    Axis { label: &["time", "zone"], positive: &[], negative: &[], example: "-5 or UTC+5:30" };

const FILLERS: [&str; 9] = ["deg", "degree", "degrees", "decimal", "utc", "gmt", "h", "hour", "hours"];

impl Axis {
    /// The degrees or hours in `value`. Its `name` may give the direction, as `Latitude (°S)` does.
    pub fn read(&self, name: &str, value: &str) -> Result<f64, String> {
        self.parse(name, value).ok_or_else(|| {
            let what = self.label.join(" ");
            format!("the {what} above its table, \"{value}\", is not clear. Write it as {}", self.example)
        })
    }

    fn parse(&self, name: &str, value: &str) -> Option<f64> {
        let value = value.replace('−', "-").replace('º', "°").to_lowercase();
        let directions_in = |words: &[String]| {
            [self.positive, self.negative].map(|names| words.iter().any(|word| names.contains(&word.as_str())))
        };
        let own: Vec<String> = words(&value.replace(|letter: char| letter.is_ascii_digit(), " "));
        let is_known = |word: &String| [self.positive, self.negative, &FILLERS].concat().contains(&word.as_str());
        let has_minus = value.split(|letter: char| letter.is_ascii_digit()).next()?.contains('-');
        let is_negative = match (directions_in(&own), directions_in(&words(name))) {
            _ if !own.iter().all(is_known) => return None,
            ([true, true], _) => return None,
            // A minus beside a direction may repeat it or reverse it.
            ([true, _] | [_, true], _) | (_, [false, true]) if has_minus => return None,
            ([false, false], [false, true]) | ([_, true], _) => true,
            _ => has_minus,
        };
        let size = match value.trim() {
            "utc" | "gmt" if self.positive.is_empty() => 0.0,
            _ => sexagesimal(&value)?,
        };
        Some(if is_negative { -size } else { size })
    }
}

/// Whole units, then any minutes and seconds.
fn sexagesimal(text: &str) -> Option<f64> {
    let parts = text.split(|letter: char| !letter.is_ascii_digit() && !".,".contains(letter));
    let parts = parts.map(|part| part.trim_matches(',')).filter(|part| !part.is_empty());
    let numbers: Vec<f64> = parts.map(|part| Numeral::parse(part).map(Numeral::as_decimal)).collect::<Option<_>>()?;
    let is_sound = numbers.windows(2).all(|pair| pair[0].fract() == 0.0 && pair[1] < 60.0);
    let size = numbers.iter().rev().copied().reduce(|smaller, part| part + smaller / 60.0);
    size.filter(|_| is_sound && numbers.len() <= 3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_south_and_the_west_are_negative_however_they_are_written() {
        for value in ["-25.5", "−25,5", "25.5 S", "25.5°S", "S25.5", "25° 30' S", "25º30'00\" sur", "25.5,S", "-25:30"]
        {
            assert_eq!(LATITUDE.read("Latitude", value), Ok(-25.5), "{value}");
        }
        assert_eq!(LATITUDE.read("Latitude (°S)", "25.5"), Ok(-25.5));
        assert_eq!(LATITUDE.read("Latitude (N)", "-25.5"), Ok(-25.5));
        assert_eq!(LATITUDE.read("Latitude (+N, -S)", "45.000"), Ok(45.0));
        assert_eq!(LONGITUDE.read("Longitude", "70.5 W"), Ok(-70.5));
        assert_eq!(["UTC+5:30", "GMT-3", "UTC"].map(|value| ZONE.read("", value).unwrap()), [5.5, -3.0, 0.0]);
    }

    #[test]
    fn what_could_mean_two_places_is_refused() {
        for value in ["70 O", "-70 W", "70 N", "70.5 30", "70 75", "70 E W", "west"] {
            assert!(LONGITUDE.read("Longitude", value).is_err(), "{value}");
        }
    }
}
