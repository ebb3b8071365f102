//! The parts of their pages that the storage studies share.

pub(crate) mod cycle;
mod outfall;

use serde_json::{Map, Value};

use crate::economics::Finance;
use leat_core::network::{DarcyFormula, Fluid};
use leat_core::no_other_variant;
use leat_core::physics::{JOULES_PER_KWH, Water};
use leat_core::wording::{Text, percent, rounded};

/// Names, or keys of the settings, with their values in words.
pub(crate) type Pairs = Vec<(&'static str, Text)>;

/// Makes a result an [`Outcome`](leat_report::Outcome), and serialisable, by three methods of its own: `page(is_whole)`,
/// `document()` for its JSON, and `records()` for its CSV.
macro_rules! storage_outcome {
    ($result:ident, $format:literal) => {
        impl serde::Serialize for $result {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut document = self.document();
                document["settings"] = serde_json::json!(self.settings);
                ::leat_report::outcome::serialize_result(serializer, $format, &document, &self.warnings)
            }
        }

        impl ::leat_report::Outcome for $result {
            fn summary(&self) -> ::leat_report::page::Page {
                self.page(false)
            }

            fn report(&self) -> ::leat_report::page::Page {
                self.page(true)
            }

            fn warnings(&self) -> &[::leat_core::Warning] {
                &self.warnings
            }

            fn write_json(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
                ::leat_report::outcome::write_json_line(out, self)
            }

            fn write_csv(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
                ::leat_report::csv::write_records(out, self.records())
            }
        }
    };
}
pub(crate) use storage_outcome;

pub(crate) fn kwh(joules: f64) -> f64 {
    joules / JOULES_PER_KWH
}

pub(crate) fn hours(seconds: f64) -> f64 {
    seconds / 3600.0
}

pub(crate) fn object(pairs: impl IntoIterator<Item = (impl Into<String>, impl Into<Value>)>) -> Value {
    Value::Object(pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect::<Map<_, _>>())
}

/// The pairs as a JSON object, in SI units.
pub(crate) fn pairs_json(pairs: Pairs) -> Value {
    object(pairs.into_iter().map(|(key, text)| (key, text.to_string())))
}

#[deny(clippy::wildcard_enum_match_arm)]
pub(crate) fn water_assumption(fluid: &Fluid) -> (&'static str, Text) {
    let water = Water::new(fluid);
    let formula = match water.darcy_formula {
        DarcyFormula::Colebrook => "Colebrook",
        DarcyFormula::SwameeJain => "Swamee and Jain",
        DarcyFormula::Chen => "Chen",
        _ => no_other_variant(),
    };
    let ([density, viscosity], gravity) = ([water.density, 1e6 * water.viscosity].map(rounded), water.gravity);
    (
        "water",
        format!("{density} kg/m³, {viscosity} cSt, g = {gravity} m/s²; friction from roughness by {formula}").into(),
    )
}

pub(crate) fn finance_in_words(finance: &Finance) -> String {
    format!("{} years at {}, with steady prices", finance.years, percent(finance.discount_rate))
}
