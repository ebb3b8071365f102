//! Rough exchange rates. They only question a setting, or stand in where a wrong rate could not change a result much.

/// The units of each currency that one euro bought in 2025, to two digits.
#[rustfmt::skip]
const UNITS_PER_EURO: [(&str, f64); 44] = [
    ("EUR", 1.0), ("USD", 1.1), ("GBP", 0.85), ("CHF", 0.94), ("CAD", 1.6), ("AUD", 1.7), ("NZD", 1.9), ("JPY", 170.0),
    ("CNY", 8.1), ("INR", 98.0), ("KRW", 1600.0), ("SGD", 1.5), ("HKD", 8.8), ("SEK", 11.0), ("NOK", 12.0),
    ("DKK", 7.5), ("ISK", 140.0), ("PLN", 4.2), ("CZK", 25.0), ("HUF", 400.0), ("RON", 5.0), ("TRY", 45.0),
    ("ILS", 3.9), ("ZAR", 20.0), ("KES", 150.0), ("TZS", 2800.0), ("UGX", 4100.0), ("RWF", 1600.0), ("NGN", 1700.0),
    ("MAD", 11.0), ("XOF", 660.0), ("XAF", 660.0), ("BRL", 6.3), ("MXN", 22.0), ("CLP", 1100.0), ("COP", 4600.0),
    ("PEN", 4.0), ("IDR", 19000.0), ("PHP", 65.0), ("THB", 37.0), ("MYR", 4.8), ("VND", 29000.0), ("NPR", 160.0),
    ("PKR", 320.0),
];

/// Roughly what one unit of `theirs` is worth in `ours`, if both are known.
pub(crate) fn rough_rate(ours: &str, theirs: &str) -> Option<f64> {
    let per_euro = |code: &str| UNITS_PER_EURO.iter().find(|(known, _)| *known == code).map(|(_, units)| *units);
    Some(per_euro(ours)? / per_euro(theirs)?)
}
