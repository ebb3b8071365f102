//! The values that a study is to try.

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, IntoDeserializer, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use leat_io::native::ranges::checked;
use leat_io::number::tidy;

const MAX_VALUES: f64 = 10_000.0;

/// One value, a list of them, or even steps.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(rename = "{T}Sweep")]
pub(crate) enum Sweep<T> {
    One(T),
    Each(Vec<T>),
    Steps(Steps<T>),
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub(crate) struct Steps<T> {
    from: T,
    to: T,
    step: T,
}

// Derived code would try each form in turn, and lose the error in the one that was meant.
impl<'de, T: Deserialize<'de>> Deserialize<'de> for Sweep<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ByShape<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for ByShape<T> {
            type Value = Sweep<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a value, a list of them, or an object with from, to and step")
            }

            fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self::Value, E> {
                T::deserialize(number.into_deserializer()).map(Sweep::One)
            }

            fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
                T::deserialize(number.into_deserializer()).map(Sweep::One)
            }

            fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self::Value, E> {
                T::deserialize(number.into_deserializer()).map(Sweep::One)
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
                T::deserialize(text.into_deserializer()).map(Sweep::One)
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list)).map(Sweep::Each)
            }

            fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                Steps::deserialize(MapAccessDeserializer::new(map)).map(Sweep::Steps)
            }
        }
        deserializer.deserialize_any(ByShape(PhantomData))
    }
}

impl<T: From<f64>> Sweep<T> {
    pub(crate) fn of(values: &[f64]) -> Self {
        Self::Each(values.iter().map(|&value| value.into()).collect())
    }
}

impl<T: Into<f64> + Copy> Sweep<T> {
    pub(crate) fn steps(from: T, to: T, step: T) -> Self {
        Self::Steps(Steps { from, to, step })
    }

    /// At least one, each within `range`, in rising order and without repeats.
    pub(crate) fn values(&self, key: &str, range: RangeInclusive<f64>) -> Result<Vec<f64>, String> {
        let check = |&value: &T| checked(key, value, range.clone());
        let check_count = |count: f64| checked(&format!("the number of values in {key}"), count, 1.0..=MAX_VALUES);
        let mut values = match self {
            Self::One(value) => vec![check(value)?],
            Self::Each(values) => values.iter().map(check).collect::<Result<_, _>>()?,
            Self::Steps(Steps { from, to, step }) => {
                let (from, to, step) = (check(from)?, check(to)?, (*step).into());
                if from > to || step <= 0.0 {
                    return Err(format!("{key} must rise from \"from\" to \"to\", by a step above zero"));
                }
                // Rounding must not lose the last step.
                let count = check_count(((to - from) / step + 1e-9).floor() + 1.0)?;
                (0..count as u32).map(|index| tidy(step.mul_add(index.into(), from))).collect()
            }
        };
        values.sort_by(f64::total_cmp);
        values.dedup();
        check_count(values.len() as f64).map(|_| values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use leat_io::native::values::Length;

    fn values(json: &str) -> Result<Vec<f64>, String> {
        serde_json::from_str::<Sweep<Length>>(json).map_err(|error| error.to_string())?.values("depth", 0.1..=1e3)
    }

    #[test]
    fn each_form_gives_rising_values() {
        assert_eq!(values("2"), Ok(vec![2.0]));
        assert_eq!(values(r#"["3 m", "50 cm", 3]"#), Ok(vec![0.5, 3.0]));
        assert_eq!(values(r#"{"from": 0.1, "to": 0.3, "step": "10 cm"}"#), Ok(vec![0.1, 0.2, 0.3]));
    }

    #[test]
    fn an_empty_or_endless_sweep_is_refused() {
        for (json, cause) in [
            ("[]", "number of values in depth is 0"),
            (r#"{"from": 1, "to": 2, "step": 0}"#, "step above zero"),
            (r#"{"from": 2, "to": 1, "step": 1}"#, "must rise"),
            (r#"{"from": 1, "to": 2, "step": 1e-9}"#, "from 1 to 10000"),
            (r#"{"from": 1, "to": "2 kg", "step": 1}"#, "not a unit of length"),
        ] {
            assert!(values(json).unwrap_err().contains(cause), "{json}");
        }
    }
}
