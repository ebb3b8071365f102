//! The small values of the native format: quantities with units, ids and curves.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

#[cfg(feature = "schemas")]
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::number::tidy;
use crate::timestamp;
use crate::units::{self, Pressure};
use leat_core::network::Curve;

/// A number or a text whose meaning depends on where it stands.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(untagged)]
#[cfg_attr(feature = "schemas", schemars(inline))]
pub enum Scalar {
    Number(f64),
    Text(String),
}

impl Scalar {
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Number(number) => format!("{number:e}").into(),
            Self::Text(text) => text.into(),
        }
    }

    pub fn metres(metres: f64) -> Self {
        Self::Text(format!("{} m", tidy(metres)))
    }
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;
        impl Visitor<'_> for Either {
            type Value = Scalar;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number or a text")
            }

            fn visit_f64<E>(self, number: f64) -> Result<Scalar, E> {
                Ok(Scalar::Number(number))
            }

            fn visit_i64<E>(self, number: i64) -> Result<Scalar, E> {
                Ok(Scalar::Number(number as f64))
            }

            fn visit_u64<E>(self, number: u64) -> Result<Scalar, E> {
                Ok(Scalar::Number(number as f64))
            }

            fn visit_str<E>(self, text: &str) -> Result<Scalar, E> {
                Ok(Scalar::Text(text.into()))
            }
        }
        deserializer.deserialize_any(Either)
    }
}

/// Defines a value that is a number in SI, or a text that `$parse` reads.
macro_rules! quantity {
    ($name:ident($inner:ty), $description:expr, $parse:expr, $write:expr) => {
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub struct $name(pub $inner);

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                $parse(text).map(Self)
            }
        }

        impl From<$inner> for $name {
            fn from(inner: $inner) -> Self {
                Self(inner)
            }
        }

        impl From<$name> for $inner {
            fn from(quantity: $name) -> Self {
                quantity.0
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Scalar::deserialize(deserializer)?.text().parse().map_err(de::Error::custom)
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $write(self.0).serialize(serializer)
            }
        }

        #[cfg(feature = "schemas")]
        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!({"type": ["number", "string"], "description": $description})
            }
        }
    };
    ($($name:ident: $dimension:expr),*) => {$(
        quantity!($name(f64), describe($dimension), |text| $dimension.parse(text), tidy);
    )*};
}

#[cfg(feature = "schemas")]
fn describe(dimension: units::Dimension) -> String {
    let names: Vec<&str> = dimension.units.iter().map(|&(name, _)| name).collect();
    format!("A number in SI, or text such as \"{}\". Units: {}.", dimension.example, names.join(", "))
}

quantity!(
    Length: units::LENGTH, Area: units::AREA, Volume: units::VOLUME, Flow: units::FLOW, Power: units::POWER,
    Velocity: units::VELOCITY, Acceleration: units::ACCELERATION, Density: units::DENSITY,
    Viscosity: units::VISCOSITY, Share: units::SHARE, Energy: units::ENERGY, Gradient: units::GRADIENT,
    Seconds: units::TIME
);
quantity!(
    Absolute(f64),
    "Pascals above a vacuum, or text such as \"3 MPa\".",
    |text| units::PRESSURE.parse(text),
    tidy
);
quantity!(Time(u64), "Seconds, or text such as \"48 h\" or \"18:30\".", units::parse_seconds, write_time);
quantity!(Temperature(f64), "°C, or text such as \"10 °C\", \"50 °F\" or \"283 K\".", parse_temperature, tidy);
quantity!(
    Gauge(Pressure),
    "Pascals above the air's pressure, or text such as \"0.4 bar\". \"40 m\" is a column of the network's water.",
    Pressure::parse,
    |pressure| match pressure {
        Pressure::Pascals(pascals) => Scalar::Text(format!("{} Pa", tidy(pascals))),
        Pressure::Metres(metres) => Scalar::metres(metres),
    }
);

impl Gauge {
    pub fn metres(metres: f64) -> Self {
        Self(Pressure::Metres(metres))
    }
}

/// A time of day. Unlike a [`Time`], it reads the text `"7"` as seven o'clock. A JSON number is seconds in both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ClockTime(pub u64);

impl TryFrom<&Scalar> for ClockTime {
    type Error = String;

    fn try_from(scalar: &Scalar) -> Result<Self, String> {
        match scalar {
            Scalar::Number(_) => units::parse_seconds(&scalar.text()).map(Self),
            Scalar::Text(text) => timestamp::parse_time_of_day(text).map(Self),
        }
    }
}

impl<'de> Deserialize<'de> for ClockTime {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::try_from(&Scalar::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

impl Serialize for ClockTime {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Time(self.0).serialize(serializer)
    }
}

#[cfg(feature = "schemas")]
impl JsonSchema for ClockTime {
    fn schema_name() -> Cow<'static, str> {
        "ClockTime".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let description = "Seconds after midnight, or text such as \"18:30\", \"6:30 PM\", \"18h30\" or \"1830\".";
        json_schema!({"type": ["number", "string"], "description": description})
    }
}

fn write_time(seconds: u64) -> String {
    leat_core::wording::clock(seconds)
}

fn parse_temperature(text: &str) -> Result<f64, String> {
    let (number, unit) = units::split(text)?;
    units::to_celsius(unit).map(|convert| convert(number))
}

/// The name of a node, a link or a pattern.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemas", schemars(inline))]
pub struct Id(pub String);

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Scalar::deserialize(deserializer)? {
            Scalar::Text(text) => Ok(Self(text)),
            Scalar::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => Ok(Self(number.to_string())),
            Scalar::Number(number) => Err(de::Error::custom(format!("write the id {number} in quotes"))),
        }
    }
}

/// Points of [x, y] in rising order of x, alone or with a name.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(untagged)]
#[cfg_attr(feature = "schemas", schemars(rename = "{Y}By{X}"))]
pub(crate) enum Points<X, Y> {
    Bare(Vec<(X, Y)>),
    Named(NamedPoints<X, Y>),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "schemas", schemars(inline))]
pub(crate) struct NamedPoints<X, Y> {
    id: Id,
    points: Vec<(X, Y)>,
}

// Derived code would try each form in turn, and lose the error in the one that was meant.
impl<'de, X: Deserialize<'de>, Y: Deserialize<'de>> Deserialize<'de> for Points<X, Y> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ByShape<X, Y>(PhantomData<(X, Y)>);
        impl<'de, X: Deserialize<'de>, Y: Deserialize<'de>> Visitor<'de> for ByShape<X, Y> {
            type Value = Points<X, Y>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list of [x, y] points")
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list)).map(Points::Bare)
            }

            fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                NamedPoints::deserialize(MapAccessDeserializer::new(map)).map(Points::Named)
            }
        }
        deserializer.deserialize_any(ByShape(PhantomData))
    }
}

impl<X: Into<f64>, Y: Into<f64>> From<Points<X, Y>> for Curve {
    fn from(points: Points<X, Y>) -> Self {
        let (id, points) = match points {
            Points::Bare(points) => (String::new(), points),
            Points::Named(NamedPoints { id, points }) => (id.0, points),
        };
        Self { id: id.into(), points: points.into_iter().map(|(x, y)| [x.into(), y.into()]).collect() }
    }
}

impl<X: From<f64>, Y: From<f64>> From<&Curve> for Points<X, Y> {
    fn from(curve: &Curve) -> Self {
        let points = curve.points.iter().map(|&[x, y]| (x.into(), y.into())).collect();
        if curve.id.is_empty() {
            Self::Bare(points)
        } else {
            Self::Named(NamedPoints { id: Id(curve.id.to_string()), points })
        }
    }
}
