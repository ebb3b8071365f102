//! Between settings and what stands in a form's boxes. The page holds only text, so every number is read here, as it
//! would be in a file.

use serde_json::{Map, Number, Value};

use super::field::Kind;
use leat_core::{Error, Problem, Result};
use leat_io::units;

/// The kind of each value inside an object or a list, if it has one.
fn inner<'k>(kind: &'k Kind, key: &str, index: usize) -> Option<&'k Kind> {
    match kind {
        Kind::Group { fields } => fields.iter().find(|field| field.key == key).map(|field| &field.kind),
        Kind::Map { value: inner, .. } | Kind::List { item: inner } => Some(inner),
        Kind::Tuple { items } => items.get(index),
        _ => None,
    }
}

/// Gives each quantity in some settings its unit.
pub(super) fn spell(kind: &Kind, value: &mut Value) {
    match (kind.form_of(value), &mut *value) {
        (Kind::Quantity(quantity), Value::Number(number)) => {
            *value = quantity.spell(number.as_f64().unwrap_or_default()).into()
        }
        (Kind::Quantity(quantity), Value::String(text)) => {
            *text = quantity.respell(text).unwrap_or_else(|| text.clone())
        }
        (kind, Value::Object(members)) => {
            members.retain(|_, member| !member.is_null());
            for (key, member) in members {
                inner(kind, key, 0).into_iter().for_each(|kind| spell(kind, member));
            }
        }
        (kind, Value::Array(items)) => {
            for (index, item) in items.iter_mut().enumerate() {
                inner(kind, "", index).into_iter().for_each(|kind| spell(kind, item));
            }
        }
        _ => {}
    }
}

/// The changes that were typed over `given`, without the rows and groups that were left blank.
pub(super) fn read(kind: &Kind, typed: &Value, given: &Value) -> Result<Value> {
    let mut reader = Reader::default();
    let changes = reader.read("", kind, typed, given).unwrap_or_else(|| Map::new().into());
    if reader.problems.is_empty() { Ok(changes) } else { Err(Error::Input(reader.problems)) }
}

#[derive(Default)]
struct Reader {
    problems: Vec<Problem>,
}

impl Reader {
    /// `None` is no change. A box or a list that was emptied takes away what was given.
    fn read(&mut self, path: &str, kind: &Kind, typed: &Value, given: &Value) -> Option<Value> {
        let blank = || (!given.is_null()).then_some(Value::Null);
        match (kind.form_of(typed), typed) {
            // An empty text may mean "none", as for a column of a layer.
            (Kind::Text, Value::String(_)) => Some(typed.clone()),
            (_, Value::String(text)) if text.trim().is_empty() => blank(),
            (Kind::Scalar, Value::String(text)) => {
                let number = text.parse::<Number>().ok().filter(|number| number.to_string() == *text);
                Some(number.map_or(typed.clone(), Into::into))
            }
            (_, Value::Null) => blank(),
            (Kind::Number, Value::String(text)) => {
                number(text).map_err(|fault| self.problems.push(Problem::at(path, fault))).ok()
            }
            (kind, Value::Object(members)) => self.read_object(path, kind, members, given),
            (kind, Value::Array(items)) => self.read_list(path, kind, items).or_else(blank),
            _ => Some(typed.clone()),
        }
    }

    fn read_object(&mut self, path: &str, kind: &Kind, typed: &Map<String, Value>, given: &Value) -> Option<Value> {
        let mut changes = Map::new();
        for (key, member) in typed {
            let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
            // The study refuses a key that it does not know.
            let own = inner(kind, key, 0).unwrap_or(&Kind::Text);
            // To name a pump among the trips is enough to trip it.
            let is_enough = member.is_object() && matches!((kind, own), (Kind::Map { .. }, Kind::Group { .. }));
            let change = self.read(&path, own, member, &given[key]).or_else(|| is_enough.then(|| Map::new().into()));
            changes.extend(change.map(|change| (key.clone(), change)));
        }
        (!changes.is_empty()).then(|| changes.into())
    }

    /// A list replaces the one that was given.
    fn read_list(&mut self, path: &str, kind: &Kind, typed: &[Value]) -> Option<Value> {
        let faults = self.problems.len();
        let items = typed.iter().enumerate().filter_map(|(index, item)| {
            self.read(&format!("{path}[{index}]"), inner(kind, "", index).unwrap_or(&Kind::Text), item, &Value::Null)
        });
        let items: Vec<Value> = items.collect();
        let is_partial = matches!(kind, Kind::Tuple { items: all } if (1..all.len()).contains(&items.len()));
        if is_partial && self.problems.len() == faults {
            self.problems.push(Problem::at(path, "every box of this row needs a value"));
        }
        (!items.is_empty()).then(|| items.into())
    }
}

fn number(text: &str) -> Result<Value, String> {
    match units::split(text)? {
        // A count must not be written as 20.0.
        (number, "") if number.fract() == 0.0 && number.abs() < 1e15 => Ok((number as i64).into()),
        (number, "") => Ok(number.into()),
        (_, rest) => Err(format!("give the number alone, without \"{rest}\"")),
    }
}

#[cfg(test)]
mod tests {
    use leat_studies::Settings;
    use leat_studies::retrofit::RetrofitSettings;
    use serde_json::json;

    use super::*;

    fn read_retrofit(typed: Value) -> Result<Value> {
        read(&Kind::of_schema(&RetrofitSettings::schema()), &typed, &json!({"grant": 500, "monthly_factors": [1]}))
    }

    #[test]
    fn numbers_are_read_as_people_type_them_and_blanks_are_left_out() {
        let typed = json!({"export_price": "0,14", "years": "25", "budget": "50 000", "loan": {}, "grant": null, "sites": [{}]});
        assert_eq!(
            read_retrofit(typed).unwrap(),
            json!({"export_price": 0.14, "years": 25, "budget": 50000, "grant": null})
        );
    }

    #[test]
    fn emptying_a_list_that_a_file_gives_removes_it() {
        let typed = json!({"monthly_factors": [], "load_profile": [""]});
        assert_eq!(read_retrofit(typed).unwrap(), json!({"monthly_factors": null}));
    }

    #[test]
    fn every_faulty_number_is_named_by_its_path() {
        let Err(Error::Input(problems)) = read_retrofit(json!({"years": "many", "sites": [{"grant": "5 kW"}]})) else {
            panic!()
        };
        assert_eq!(problems.iter().flat_map(|problem| &problem.place).collect::<Vec<_>>(), ["years", "sites[0].grant"]);
    }
}
