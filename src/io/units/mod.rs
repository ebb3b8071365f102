//! Units of measure, and quantities written with them: `375 mm`, `7 ML/d`, `0.4 bar`.

mod spelling;

use super::numeral::{self, Numeral};
use leat_core::physics::FOOT;

pub(crate) const US_GALLON: f64 = 0.003_785_411_784;
pub(crate) const IMPERIAL_GALLON: f64 = 0.004_546_09;
pub(crate) const ACRE_FOOT: f64 = 43_560.0 * FOOT * FOOT * FOOT;
pub const DAY: f64 = 86_400.0;
pub(crate) const INCH: f64 = 0.0254;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
pub const PSI: f64 = 6_894.757_293_168;

/// A kind of quantity, with the size in SI of each of its units.
#[derive(Debug, Clone, Copy)]
pub struct Dimension {
    pub name: &'static str,
    pub example: &'static str,
    pub units: &'static [(&'static str, f64)],
}

macro_rules! dimensions {
    ($($constant:ident, $name:literal, $example:literal, $units:expr;)*) => {
        $(pub const $constant: Dimension = Dimension { name: $name, example: $example, units: &$units };)*
        const DIMENSIONS: &[Dimension] = &[$($constant),*];
    };
}

dimensions! {
    LENGTH, "length", "375 mm",
        [("m", 1.0), ("mm", 1e-3), ("cm", 1e-2), ("km", 1e3), ("um", 1e-6), ("in", INCH), ("ft", FOOT), ("mi", 5280.0 * FOOT)];
    AREA, "area", "20 cm2",
        [("m2", 1.0), ("cm2", 1e-4), ("mm2", 1e-6), ("ha", 1e4), ("km2", 1e6), ("acre", 43_560.0 * FOOT * FOOT), ("in2", INCH * INCH), ("ft2", FOOT * FOOT)];
    VOLUME, "volume", "500 m3",
        [("m3", 1.0), ("L", 1e-3), ("ML", 1e3), ("ft3", CUBIC_FOOT), ("gal", US_GALLON), ("MG", 1e6 * US_GALLON),
         ("kgal", 1e3 * US_GALLON), ("CCF", 100.0 * CUBIC_FOOT), ("impgal", IMPERIAL_GALLON), ("acre-ft", ACRE_FOOT), ("hL", 0.1), ("hm3", 1e6)];
    FLOW, "flow", "12 L/s", [
        ("m3/s", 1.0), ("m3/min", 1.0 / 60.0), ("m3/h", 1.0 / 3600.0), ("m3/d", 1.0 / DAY),
        ("L/s", 1e-3), ("L/min", 1e-3 / 60.0), ("L/h", 1e-3 / 3600.0), ("L/d", 1e-3 / DAY), ("ML/d", 1e3 / DAY),
        ("ft3/s", CUBIC_FOOT), ("cfs", CUBIC_FOOT), ("gpm", US_GALLON / 60.0), ("gal/min", US_GALLON / 60.0), ("MGD", 1e6 * US_GALLON / DAY),
        ("IMGD", 1e6 * IMPERIAL_GALLON / DAY), ("AFD", ACRE_FOOT / DAY), ("LPS", 1e-3), ("LPM", 1e-3 / 60.0),
        ("MLD", 1e3 / DAY), ("CMS", 1.0), ("CMH", 1.0 / 3600.0), ("CMD", 1.0 / DAY),
    ];
    PRESSURE, "pressure", "0.4 bar", [("Pa", 1.0), ("kPa", 1e3), ("MPa", 1e6), ("bar", 1e5), ("mbar", 1e2), ("psi", PSI), ("kgf/cm2", 98_066.5), ("kg/cm2", 98_066.5), ("atm", 101_325.0)];
    WATER_COLUMN, "pressure", "40 m", [("m", 1.0), ("mH2O", 1.0), ("mH", 1.0), ("mhead", 1.0), ("mwc", 1.0), ("mca", 1.0), ("mCE", 1.0), ("ft", FOOT), ("ftH2O", FOOT)];
    TIME, "time", "48 h", [("s", 1.0), ("min", 60.0), ("h", 3600.0), ("d", DAY), ("w", 7.0 * DAY), ("mo", 365.0 * DAY / 12.0), ("y", 365.0 * DAY)];
    POWER, "power", "15 kW", [("W", 1.0), ("kW", 1e3), ("MW", 1e6), ("hp", 745.699_871_582), ("CV", 735.498_75)];
    ENERGY, "energy", "12 kWh", [("J", 1.0), ("kJ", 1e3), ("MJ", 1e6), ("GJ", 1e9), ("Wh", 3.6e3), ("kWh", 3.6e6), ("MWh", 3.6e9), ("GWh", 3.6e12)];
    VELOCITY, "velocity", "1 m/s", [("m/s", 1.0), ("ft/s", FOOT)];
    GRADIENT, "head loss", "10 m/km", [("m/km", 1e-3), ("m/m", 1.0), ("mm/m", 1e-3), ("ft/kft", 1e-3), ("ft/1000ft", 1e-3), ("%", 0.01)];
    ACCELERATION, "acceleration", "9.81 m/s2", [("m/s2", 1.0), ("ft/s2", FOOT)];
    DENSITY, "density", "1000 kg/m3", [("kg/m3", 1.0), ("kg/L", 1e3), ("g/cm3", 1e3)];
    VISCOSITY, "kinematic viscosity", "1.3 cSt", [("m2/s", 1.0), ("mm2/s", 1e-6), ("cSt", 1e-6), ("ft2/s", FOOT * FOOT)];
    IRRADIANCE, "irradiance", "800 W/m2", [("W/m2", 1.0), ("kW/m2", 1e3)];
    SHARE, "share", "65 %", [("%", 0.01)];
}

impl Dimension {
    /// The size of a unit. Letter case is free, except where it tells milli from mega.
    pub fn unit(&self, written: &str) -> Option<f64> {
        self.by_symbol(written).or_else(|| self.by_spelling(&spelling::plain(written)))
    }

    fn by_symbol(&self, symbol: &str) -> Option<f64> {
        let is_mega = |name: &str| ["ML", "ML/d", "MPa", "MW", "MJ", "MWh"].contains(&name);
        let matches = |name: &str| name.eq_ignore_ascii_case(symbol) && (!is_mega(name) || symbol.starts_with('M'));
        self.units.iter().find(|(name, _)| matches(name)).map(|&(_, size)| size)
    }

    /// `plain` is in the form that [`spelling::plain`] gives.
    fn by_spelling(&self, plain: &str) -> Option<f64> {
        let usual = |word| spelling::usual(word).unwrap_or(word);
        let unit = spelling::usual(plain)
            .map_or_else(|| plain.split('/').map(usual).collect::<Vec<_>>().join("/"), Into::into);
        // Any volume in any time is a flow, as in `m3/mes` and `LPH`.
        let as_quotient = || {
            let (volume, time) = unit.split_once('/').or_else(|| unit.split_once(['p', 'P']))?;
            Some(VOLUME.by_spelling(volume)? / TIME.by_spelling(time)?)
        };
        (self.by_symbol(plain))
            .or_else(|| self.by_symbol(&unit))
            .or_else(|| self.by_symbol(spelling::usual(&unit)?))
            .or_else(|| if self.name == FLOW.name { as_quotient() } else { None })
    }

    /// A quantity in SI. A number alone is taken to be in SI.
    pub fn parse(&self, text: &str) -> Result<f64, String> {
        match split(text)? {
            (number, "") => Ok(number),
            (number, unit) => self.unit(unit).map(|size| number * size).ok_or_else(|| unknown_unit(unit, &[*self])),
        }
    }
}

/// Whether `text` is a unit of anything.
pub(crate) fn is_known(text: &str) -> bool {
    const LONGEST: usize = 30;
    (1..=LONGEST).contains(&text.len()) && DIMENSIONS.iter().any(|dimension| dimension.unit(text).is_some())
}

pub(crate) fn unknown_unit(unit: &str, dimensions: &[Dimension]) -> String {
    let names: Vec<&str> = dimensions.iter().flat_map(|dimension| dimension.units).map(|&(name, _)| name).collect();
    format!("\"{unit}\" is not a unit of {}. These are: {}", dimensions[0].name, names.join(", "))
}

pub(crate) type ToCelsius = fn(f64) -> f64;

/// What turns a temperature in `unit` into °C. No unit is °C.
pub(crate) fn to_celsius(unit: &str) -> Result<ToCelsius, String> {
    let plain = unit.replace('℃', "c").replace('℉', "f").to_lowercase();
    let scale = ["°", "º", "˚", "degrees", "degree", "deg.", "deg", "grados", "graus", "grad"]
        .iter()
        .find_map(|mark| plain.strip_prefix(mark));
    match scale.unwrap_or(&plain).trim() {
        "" | "c" | "oc" | "celsius" | "centigrade" => Ok(|celsius| celsius),
        "f" | "fahrenheit" => Ok(|fahrenheit| (fahrenheit - 32.0) / 1.8),
        "k" | "kelvin" => Ok(|kelvins| kelvins - 273.15),
        _ => Err(format!("\"{unit}\" is not a unit of temperature. These are: °C, °F, K")),
    }
}

/// The number at the start of `text`, and the rest.
pub fn split(text: &str) -> Result<(f64, &str), String> {
    let (digits, unit) = numeral::split_off_unit(text);
    let value = match Numeral::parse(digits) {
        Some(number) => number.value_alone().ok_or_else(|| numeral::ambiguity(digits))?,
        None => (numeral::mixed_fraction(digits).filter(|_| !unit.is_empty()))
            .ok_or_else(|| format!("\"{}\" does not start with a number", text.trim()))?,
    };
    // No unit can then make it overflow.
    if value.abs() > 1e100 {
        return Err(format!("\"{}\" is too large", text.trim()));
    }
    Ok((value, unit))
}

/// A pressure as it was written. Which is the greater depends on the water.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pressure {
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

/// The seconds in a span of several parts, such as `1 d 12 h`. In `7h30` the minutes need no unit.
fn compound_span(text: &str) -> Option<f64> {
    let (mut rest, mut seconds, mut previous) = (text, 0.0, f64::INFINITY);
    while !rest.is_empty() {
        let (number, after) = split(rest).ok()?;
        let (unit, next) = after.split_at(after.find(|letter: char| letter.is_ascii_digit()).unwrap_or(after.len()));
        let size = if unit.is_empty() && previous == 3600.0 { 60.0 } else { TIME.unit(unit.trim())? };
        if number < 0.0 || size >= previous || number * size >= previous {
            return None;
        }
        (rest, seconds, previous) = (next, seconds + number * size, size);
    }
    Some(seconds).filter(|_| previous.is_finite())
}

/// Whole seconds, from `90 min`, `1:30` or `1h30`.
pub fn parse_seconds(text: &str) -> Result<u64, String> {
    let seconds = if text.contains(':') {
        let parts: Option<Vec<u32>> = text.trim().split(':').map(|part| part.parse().ok()).collect();
        let parts = parts.filter(|parts| parts.len() <= 3 && parts[1..].iter().all(|&part| part < 60));
        let parts = parts.ok_or_else(|| format!("\"{text}\" is not a time such as 18:30"))?;
        parts.iter().zip([3600.0, 60.0, 1.0]).map(|(&part, size)| f64::from(part) * size).sum()
    } else {
        TIME.parse(text).or_else(|fault| compound_span(text).ok_or(fault))?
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
    fn the_units_of_field_engineers_and_billing_systems_are_known() {
        // The factors are those of NIST Special Publication 811.
        for (dimension, size, spellings) in [
            (FLOW, 1e-3, "l/seg|lts/s|Lts./Seg.|litros por segundo|lps"),
            (FLOW, 1e-3 / 3600.0, "LPH|l/hora|Liter pro Stunde"),
            (FLOW, 1.0 / 3600.0, "m3h|m³/hr|mc/h|m3 par heure"),
            (FLOW, 1.0 / 86_400.0, "KLD|m3/día|m³/j"),
            (FLOW, 12.0 / 31_536_000.0, "m3/mes|kL/month"),
            (FLOW, 6.309_02e-5, "gallons per minute|US gpm"),
            (FLOW, 4.381_264e-8, "GPD|gal/day"),
            (VOLUME, 2.831_685, "CCF|hcf|100 cu ft"),
            (VOLUME, 4.546_09e-3, "imp. gal|UK gallons"),
            (POWER, 1.0, "Wp|Wc|watts"),
            (POWER, 1e3, "kWp|KW"),
            (POWER, 735.4988, "CV|PS"),
            (PRESSURE, 6894.757, "lb/in²|lbs/pulg2|PSIG"),
            (PRESSURE, 98_066.5, "kg/cm2|Kgf/cm²|ksc"),
            (WATER_COLUMN, 1.0, "mca|m.c.d.a.|m H₂O|mWS"),
            (SHARE, 0.01, "%/°C|%/ºC|% per K|per cent|% p.a.|%/year"),
        ] {
            for spelling in spellings.split('|') {
                assert!(dimension.unit(spelling).is_some_and(|found| (found / size - 1.0).abs() < 1e-6), "{spelling}");
            }
        }
        assert_eq!(["24 000 m", "24,000.0 m", "2 1/2 km"].map(|text| LENGTH.parse(text)), [24e3, 24e3, 2500.0].map(Ok));
        assert_eq!(["7h30", "7 h 30 min", "1 d 12 h"].map(parse_seconds), [27_000, 27_000, 129_600].map(Ok));
        assert!(["7h75", "30 min 7 h", "1 d 12"].into_iter().all(|text| parse_seconds(text).is_err()));
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        assert!(FLOW.parse("7 ml/d").unwrap_err().contains("not a unit of flow"));
        assert!(POWER.parse("5 mW").is_err());
        assert!(LENGTH.parse("1,700 m").unwrap_err().contains("could mean 1.700 or 1700"));
        assert!(LENGTH.parse("3 L/s").is_err());
    }
}
