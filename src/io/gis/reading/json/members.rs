//! The members of a JSON object, in order, with their values left unread.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Default)]
pub(super) struct Members<'a>(Vec<(Key<'a>, &'a RawValue)>);

/// An object whose list of features is split up in the same pass that finds its other members.
pub(super) struct Collection<'a> {
    pub members: Members<'a>,
    pub features: Vec<&'a RawValue>,
}

impl<'a> Members<'a> {
    /// `None` for anything but an object.
    pub fn of(object: &'a RawValue) -> Option<Self> {
        serde_json::from_str(object.get()).ok()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &'a RawValue)> {
        self.0.iter().map(|(key, value)| (&*key.0, *value))
    }

    pub fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.iter().find_map(|(other, value)| (other == key).then_some(value))
    }

    /// Null if it is absent.
    pub fn value(&self, key: &str) -> Value {
        self.get(key).and_then(|value| serde_json::from_str(value.get()).ok()).unwrap_or_default()
    }
}

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct InOrder;
        impl<'de> Visitor<'de> for InOrder {
            type Value = Members<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Members)
            }
        }
        deserializer.deserialize_map(InOrder)
    }
}

impl<'de> Deserialize<'de> for Collection<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct WithFeatures;
        impl<'de> Visitor<'de> for WithFeatures {
            type Value = Collection<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object with a list of features")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let (mut members, mut features) = (Members::default(), None);
                while let Some(key) = map.next_key::<Key<'de>>()? {
                    if key.0 == "features" && features.is_none() {
                        features = Some(map.next_value()?);
                    } else {
                        members.0.push((key, map.next_value()?));
                    }
                }
                Ok(Collection { members, features: features.ok_or_else(|| A::Error::missing_field("features"))? })
            }
        }
        deserializer.deserialize_map(WithFeatures)
    }
}
