//! Units of measure, and quantities written with them: `375 mm`, `7 ML/d`, `0.4 bar`.

use super::number::Numbers;
use crate::physics::FOOT;

pub(crate) const US_GALLON: f64 = 0.003_785_411_784;
pub(crate) const IMPERIAL_GALLON: f64 = 0.004_546_09;
pub(crate) const ACRE_FOOT: f64 = 43_560.0 * FOOT * FOOT * FOOT;
pub(crate) const DAY: f64 = 86_400.0;
pub(crate) const INCH: f64 = 0.0254;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
pub(crate) const PSI: f64 = 6_894.757_293_168;

/// A kind of quantity, with the size in SI of each of its units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dimension {
    pub name: &'static str,
    pub example: &'static str,
    pub units: &'static [(&'static str, f64)],
}

macro_rules! dimensions {
    ($($constant:ident, $name:literal, $example:literal, $units:expr;)*) => {
        $(pub(crate) const $constant: Dimension = Dimension { name: $name, example: $example, units: &$units };)*
    };
}

dimensions! {
    LENGTH, "length", "375 mm",
        [("m", 1.0), ("mm", 1e-3), ("cm", 1e-2), ("km", 1e3), ("um", 1e-6), ("in", INCH), ("ft", FOOT), ("mi", 5280.0 * FOOT)];
    AREA, "area", "20 cm2",
        [("m2", 1.0), ("cm2", 1e-4), ("mm2", 1e-6), ("ha", 1e4), ("km2", 1e6), ("acre", 43_560.0 * FOOT * FOOT), ("in2", INCH * INCH), ("ft2", FOOT * FOOT)];
    VOLUME, "volume", "500 m3",
        [("m3", 1.0), ("L", 1e-3), ("ML", 1e3), ("ft3", CUBIC_FOOT), ("gal", US_GALLON), ("MG", 1e6 * US_GALLON)];
    FLOW, "flow", "12 L/s", [
        ("m3/s", 1.0), ("m3/min", 1.0 / 60.0), ("m3/h", 1.0 / 3600.0), ("m3/d", 1.0 / DAY),
        ("L/s", 1e-3), ("L/min", 1e-3 / 60.0), ("L/h", 1e-3 / 3600.0), ("L/d", 1e-3 / DAY), ("ML/d", 1e3 / DAY),
        ("ft3/s", CUBIC_FOOT), ("cfs", CUBIC_FOOT), ("gpm", US_GALLON / 60.0), ("gal/min", US_GALLON / 60.0), ("MGD", 1e6 * US_GALLON / DAY),
        ("IMGD", 1e6 * IMPERIAL_GALLON / DAY), ("AFD", ACRE_FOOT / DAY), ("LPS", 1e-3), ("LPM", 1e-3 / 60.0),
        ("MLD", 1e3 / DAY), ("CMS", 1.0), ("CMH", 1.0 / 3600.0), ("CMD", 1.0 / DAY),
    ];
    PRESSURE, "pressure", "0.4 bar", [("Pa", 1.0), ("kPa", 1e3), ("MPa", 1e6), ("bar", 1e5), ("mbar", 1e2), ("psi", PSI), ("kgf/cm2", 98_066.5), ("kg/cm2", 98_066.5)];
    WATER_COLUMN, "pressure", "40 m", [("m", 1.0), ("mH2O", 1.0), ("mH", 1.0), ("mhead", 1.0), ("mwc", 1.0), ("mca", 1.0), ("mCE", 1.0), ("ft", FOOT), ("ftH2O", FOOT)];
    TIME, "time", "48 h", [("s", 1.0), ("min", 60.0), ("h", 3600.0), ("d", DAY), ("w", 7.0 * DAY), ("y", 365.0 * DAY)];
    POWER, "power", "15 kW", [("W", 1.0), ("kW", 1e3), ("MW", 1e6), ("hp", 745.699_871_582)];
    ENERGY, "energy", "12 kWh", [("J", 1.0), ("kJ", 1e3), ("MJ", 1e6), ("GJ", 1e9), ("Wh", 3.6e3), ("kWh", 3.6e6), ("MWh", 3.6e9), ("GWh", 3.6e12)];
    VELOCITY, "velocity", "1 m/s", [("m/s", 1.0), ("ft/s", FOOT)];
    GRADIENT, "head loss", "10 m/km", [("m/km", 1e-3), ("m/m", 1.0), ("mm/m", 1e-3), ("ft/kft", 1e-3), ("ft/1000ft", 1e-3), ("%", 0.01)];
    ACCELERATION, "acceleration", "9.81 m/s2", [("m/s2", 1.0), ("ft/s2", FOOT)];
    DENSITY, "density", "1000 kg/m3", [("kg/m3", 1.0), ("kg/L", 1e3), ("g/cm3", 1e3)];
    VISCOSITY, "kinematic viscosity", "1.3 cSt", [("m2/s", 1.0), ("mm2/s", 1e-6), ("cSt", 1e-6), ("ft2/s", FOOT * FOOT)];
    IRRADIANCE, "irradiance", "800 W/m2", [("W/m2", 1.0), ("kW/m2", 1e3)];
    SHARE, "share", "65 %", [("%", 0.01)];
}

/// Other ways of writing a unit, or one side of a unit with a stroke.
const SPELLINGS: &[(&str, &[&str])] = &[
    ("s", &["sec", "secs", "second", "seconds"]),
    ("min", &["mins", "minute", "minutes"]),
    ("h", &["hr", "hrs", "hour", "hours"]),
    ("d", &["day", "days"]),
    ("w", &["week", "weeks"]),
    ("y", &["yr", "year", "years"]),
    ("m", &["metre", "metres", "meter", "meters", "metros", "msnm", "masl"]),
    ("ft", &["feet", "foot"]),
    ("in", &["inch", "inches", "\"", "''", "”", "pulg", "plg", "pulgadas", "pol", "po"]),
    ("mm", &["millimetre", "millimetres", "millimeter", "millimeters", "milimetros"]),
    ("um", &["µm", "μm"]),
    ("L", &["litre", "litres", "liter", "liters", "lt", "lts", "ltr", "dm3"]),
    ("m3", &["kL", "cum"]),
    ("gpm", &["usgpm"]),
    ("mH2O", &["mWS", "mofwater"]),
    ("kPa", &["kPag"]),
    ("bar", &["bars", "barg"]),
    ("psi", &["psig"]),
];

/// `litres per second` and `m³·h⁻¹` as `litres/second` and `m3/h`.
fn with_stroke(unit: &str) -> String {
    let unit = unit.replace(" per ", "/").replace('^', "").replace('⁻', "-");
    let unit = unit.replace('¹', "1").replace('²', "2").replace('³', "3");
    let quotient = unit.split_once([' ', '·', '.']).and_then(|(above, below)| match below.split_once('-')? {
        (below, "1") => Some(format!("{above}/{below}")),
        (below, power) => Some(format!("{above}/{below}{power}")),
    });
    quotient.unwrap_or(unit)
}

impl Dimension {
    /// The size of a unit. Letter case is free, except where it tells milli from mega.
    pub fn unit(&self, written: &str) -> Option<f64> {
        let plain = with_stroke(written).replace([' ', '\u{a0}', '.'], "");
        let usual = |word| {
            let is_spelling = |others: &[&str]| others.iter().any(|other| other.eq_ignore_ascii_case(word));
            SPELLINGS.iter().find(|(_, others)| is_spelling(others)).map_or(word, |(usual, _)| usual)
        };
        let unit = plain.split('/').map(usual).collect::<Vec<_>>().join("/");
        let is_mega = |name: &str| {
            ["ML", "MPa", "MW", "MJ", "MWh"].iter().any(|mega| name == *mega || name.starts_with(&format!("{mega}/")))
        };
        let matches = |name: &str| name.eq_ignore_ascii_case(&unit) && (!is_mega(name) || unit.starts_with('M'));
        self.units.iter().find(|(name, _)| matches(name)).map(|&(_, size)| size)
    }

    /// A quantity in SI. A number alone is taken to be in SI.
    pub fn parse(&self, text: &str) -> Result<f64, String> {
        match split(text)? {
            (number, "") => Ok(number),
            (number, unit) => self.unit(unit).map(|size| number * size).ok_or_else(|| unknown_unit(unit, &[*self])),
        }
    }
}

pub(crate) fn unknown_unit(unit: &str, dimensions: &[Dimension]) -> String {
    let names: Vec<&str> = dimensions.iter().flat_map(|dimension| dimension.units).map(|&(name, _)| name).collect();
    format!("\"{unit}\" is not a unit of {}. These are: {}", dimensions[0].name, names.join(", "))
}

pub(crate) type ToCelsius = fn(f64) -> f64;

/// What turns a temperature in `unit` into °C. No unit is °C.
pub(crate) fn to_celsius(unit: &str) -> Result<ToCelsius, String> {
    let plain = unit.to_lowercase();
    let scale = ["°", "º", "degrees", "degree", "deg"].iter().find_map(|mark| plain.strip_prefix(mark));
    match scale.unwrap_or(&plain).trim() {
        "" | "c" | "celsius" => Ok(|celsius| celsius),
        "f" | "fahrenheit" => Ok(|fahrenheit| (fahrenheit - 32.0) / 1.8),
        "k" | "kelvin" => Ok(|kelvins| kelvins - 273.15),
        _ => Err(format!("\"{unit}\" is not a unit of temperature. These are: °C, °F, K")),
    }
}

/// The number at the start of `text`, and the rest.
pub(crate) fn split(text: &str) -> Result<(f64, &str), String> {
    let text = text.trim();
    let is_exponent =
        |at: usize| text[at + 1..].trim_start_matches(['+', '-']).starts_with(|next: char| next.is_ascii_digit());
    let is_numeric = |&(at, letter): &(usize, char)| {
        matches!(letter, '0'..='9' | '.' | ',' | '+' | '-') || (matches!(letter, 'e' | 'E') && is_exponent(at))
    };
    let (number, unit) =
        text.split_at(text.char_indices().find(|pair| !is_numeric(pair)).map_or(text.len(), |(at, _)| at));
    let mut numbers = Numbers::default();
    let value = numbers.parse(number).ok_or_else(|| format!("\"{text}\" does not start with a number"))?;
    // No unit can then make it overflow.
    if value.abs() > 1e100 {
        return Err(format!("\"{text}\" is too large"));
    }
    numbers.doubt().map_or(Ok((value, unit.trim())), |(_, message)| Err(message))
}

/// A pressure as it was written. Which is the greater depends on the water.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Pressure {
    Pascals(f64),
    Metres(f64),
}

impl Pressure {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (number, unit) = split(text)?;
        match (PRESSURE.unit(unit), WATER_COLUMN.unit(unit)) {
            _ if unit.is_empty() => Ok(Self::Pascals(number)),
            (Some(size), _) => Ok(Self::Pascals(number * size)),
            (_, Some(size)) => Ok(Self::Metres(number * size)),
            _ => Err(unknown_unit(unit, &[PRESSURE, WATER_COLUMN])),
        }
    }

    pub fn metres(self, specific_weight: f64) -> f64 {
        match self {
            Self::Pascals(pascals) => pascals / specific_weight,
            Self::Metres(metres) => metres,
        }
    }
}

/// Whole seconds, from `90 min` or `1:30`.
pub(crate) fn parse_seconds(text: &str) -> Result<u64, String> {
    let seconds = if text.contains(':') {
        let parts: Option<Vec<u32>> = text.trim().split(':').map(|part| part.parse().ok()).collect();
        let parts = parts.filter(|parts| parts.len() <= 3 && parts[1..].iter().all(|&part| part < 60));
        let parts = parts.ok_or_else(|| format!("\"{text}\" is not a time such as 18:30"))?;
        parts.iter().zip([3600.0, 60.0, 1.0]).map(|(&part, size)| f64::from(part) * size).sum()
    } else {
        TIME.parse(text)?
    };
    match seconds {
        ..0.0 => Err(format!("\"{text}\" is a negative time")),
        // Sums of times then stay far within a whole number's range.
        1e12.. => Err(format!("\"{text}\" is too long a time")),
        _ => Ok(seconds.round() as u64),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_read_as_people_write_them() {
        assert_eq!(LENGTH.parse("375 mm"), Ok(0.375));
        assert_eq!(LENGTH.parse("1,5km"), Ok(1500.0));
        assert_eq!(FLOW.parse("8.64 Ml/day"), Ok(0.1));
        assert_eq!(FLOW.parse("3.6e3 m³/hr"), Ok(1.0));
        for text in ["2 litres per second", "2 L·s⁻¹", "2 dm3 s-1", "7.2 cu.m/hr", "7.2 kL/h"] {
            assert!((FLOW.parse(text).unwrap() - 2e-3).abs() < 1e-15, "{text}");
        }
        assert_eq!(Pressure::parse("2 kg/cm²"), Ok(Pressure::Pascals(196_133.0)));
        assert_eq!(Pressure::parse("40 m.c.a."), Ok(Pressure::Metres(40.0)));
        assert_eq!(Pressure::parse("0.4 BAR"), Ok(Pressure::Pascals(40_000.0)));
        assert_eq!(Pressure::parse("40 metres"), Ok(Pressure::Metres(40.0)));
        assert!(["-1 h", "1e9 y", "1e300"].into_iter().all(|text| parse_seconds(text).is_err()));
        assert_eq!(["48h", "1:30", "2 days"].map(parse_seconds), [Ok(172_800), Ok(5400), Ok(172_800)]);
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        assert!(FLOW.parse("7 ml/d").unwrap_err().contains("not a unit of flow"));
        assert!(POWER.parse("5 mW").is_err());
        assert!(LENGTH.parse("1,700 m").unwrap_err().contains("could mean 1.700 or 1700"));
        assert!(LENGTH.parse("3 L/s").is_err());
    }
}
