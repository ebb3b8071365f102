//! Finds the layers in JSON: GeoJSON or an Esri feature set, alone or wrapped.

mod geometry;
mod members;

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use geometry::{Form, Quantization};
use members::{Collection, Members};

use super::{BATCH, Definition, Layer, MAX_COLUMNS, too_wide};
use crate::native::explain;
use crate::table::{Numbering, Record, Shape};
use leat_core::monitor::Monitor;
use leat_core::{Error, Result};

/// Wrappers are searched for layers this far down.
const MAX_WRAPPING: usize = 4;

pub(super) fn layers<'a>(file: &'a str, json: &'a str, monitor: Monitor<'_>) -> Result<Vec<Layer<'a>>> {
    let outer = Layer::of_file(file, Numbering::Of("feature"));
    // Nearly every large file is one collection, and a search would go through its text three times.
    if let Ok(collection) = serde_json::from_str(json) {
        return Ok(vec![of_collection(outer, &collection, monitor)?]);
    }
    let values = serde_json::Deserializer::from_str(json).into_iter::<&RawValue>().collect::<Result<Vec<_>, _>>();
    let values = values.map_err(|error| Error::at(format!("{file}:{}", error.line()), explain(&error)))?;
    let mut found = Vec::new();
    search(outer, values, 0, &mut found, monitor)?;
    match found.is_empty() {
        true => Err(Error::at(file, "holds no GeoJSON and no Esri feature set. Export the layer as GeoJSON")),
        false => Ok(found),
    }
}

/// Adds every layer among `values`, which may be features themselves.
fn search<'a>(
    outer: Layer<'a>,
    values: Vec<&'a RawValue>,
    depth: usize,
    found: &mut Vec<Layer<'a>>,
    monitor: Monitor<'_>,
) -> Result<()> {
    let mut first = values.first().and_then(|value| Members::of(value));
    if first.as_ref().is_some_and(|members| members.get("geometry").is_some()) {
        found.push(with_features(outer, &values, Form { third_is_height: true, quantization: None }, monitor)?);
        return Ok(());
    }
    for value in values.into_iter().filter(|_| depth <= MAX_WRAPPING) {
        let Some(members) = first.take().or_else(|| Members::of(value)) else {
            search(outer.clone(), serde_json::from_str(value.get()).unwrap_or_default(), depth + 1, found, monitor)?;
            continue;
        };
        if let Some(features) = members.get("features") {
            let features = serde_json::from_str::<Option<_>>(features.get())
                .map_err(|_| Error::at(outer.table.name, "\"features\" is not a list"))?
                .unwrap_or_default();
            found.push(of_collection(outer.clone(), &Collection { members, features }, monitor)?);
            continue;
        }
        let layer = described(outer.clone(), &members)?;
        if members.get("fields").is_some() {
            found.push(layer);
        } else {
            let title = [members.value("name"), members.value("layerDefinition")["name"].take()];
            let title = title.iter().find_map(Value::as_str).filter(|_| depth > 0);
            for (key, inner) in members.iter().filter(|(_, inner)| inner.get().starts_with(['{', '['])) {
                let is_wrapper = ["layers", "featureSet", "featureCollection", "layerDefinition"].contains(&key);
                let name = if is_wrapper { title.unwrap_or(&layer.name) } else { key };
                search(layer.clone().named(name), vec![inner], depth + 1, found, monitor)?;
            }
        }
    }
    Ok(())
}

fn of_collection<'a>(outer: Layer<'a>, collection: &Collection<'a>, monitor: Monitor<'_>) -> Result<Layer<'a>> {
    let Collection { members, features } = collection;
    let third_is_height = members.value("hasM") != true || members.value("hasZ") == true;
    let quantization = Quantization::of(&members.value("transform"));
    with_features(described(outer, members)?, features, Form { third_is_height, quantization }, monitor)
}

/// The layer with what an object says of its coordinates, its fields and its completeness.
fn described<'a>(mut layer: Layer<'a>, members: &Members<'a>) -> Result<Layer<'a>> {
    if let Some(message) = members.value("error").get("message").and_then(Value::as_str) {
        return Err(Error::at(layer.table.name, format!("is a server's error message, not a layer: {message}")));
    }
    let (crs, reference) = (members.value("crs"), members.value("spatialReference"));
    let names: Vec<String> =
        [&crs["properties"]["proj4"], &crs["properties"]["name"], &crs["properties"]["code"], &crs]
            .into_iter()
            .filter_map(geometry::crs_name)
            .chain(geometry::esri_names(&reference))
            .collect();
    if !names.is_empty() {
        layer.crs = names;
    }
    let is_short = |counts: [&str; 2]| match counts.map(|key| members.value(key).as_u64()) {
        [Some(returned), Some(matched)] => returned < matched,
        _ => false,
    };
    layer.is_truncated |= members.value("exceededTransferLimit") == true
        || members.value("properties")["exceededTransferLimit"] == true
        || is_short(["numberReturned", "numberMatched"]);
    layer.model = members.get("model").or(layer.model);
    layer.definitions.extend(members.value("fields").as_array().into_iter().flatten().filter_map(|field| {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
        let codes = field["domain"]["codedValues"].as_array().into_iter().flatten();
        Some(Definition {
            name: field["name"].as_str()?.into(),
            remarks: [&field["alias"], &field["domain"]["description"]]
                .map(|text| text.as_str().unwrap_or(""))
                .join(" "),
            codes: codes.map(|code| (text(&code["code"]), text(&code["name"]))).collect(),
        })
    }));
    Ok(layer)
}

fn with_features<'a>(
    mut layer: Layer<'a>,
    texts: &[&'a RawValue],
    form: Form,
    monitor: Monitor<'_>,
) -> Result<Layer<'a>> {
    #[derive(Deserialize)]
    struct Parts<'a> {
        #[serde(borrow)]
        id: Option<&'a RawValue>,
        #[serde(borrow, alias = "attributes")]
        properties: Option<&'a RawValue>,
        #[serde(borrow)]
        geometry: Option<geometry::Geometry<'a>>,
    }
    let mut columns = hashbrown::HashMap::<String, usize>::new();
    layer.table.rows.reserve_exact(texts.len());
    let stage = monitor.stage("reading features", texts.len() as u64);
    for batch in texts.chunks(BATCH) {
        // The threads fill the columns that earlier batches have shown, and return the members that need new ones.
        let parse = |(text, number): (&&'a RawValue, usize)| -> Result<_, String> {
            let Parts { id, properties, geometry } =
                serde_json::from_str(text.get()).map_err(|error| explain(&error))?;
            let members = properties.and_then(Members::of);
            let mut feature = Record::of_json(number, columns.len(), properties.filter(|_| members.is_some()), id);
            feature.shape = geometry.as_ref().map_or(Ok(Shape::None), |geometry| geometry.shape(form))?;
            let mut unplaced = Vec::new();
            for (key, value) in members.iter().flat_map(Members::iter) {
                match columns.get(key) {
                    Some(&column) => feature.set_json(column, value),
                    None => unplaced.push((key.to_owned(), value)),
                }
            }
            Ok((feature, unplaced, geometry.and_then(|geometry| geometry.crs())))
        };
        let first = layer.table.rows.len() + 1;
        for parsed in batch.par_iter().zip(first..first + batch.len()).map(parse).collect::<Vec<_>>() {
            let number = layer.table.rows.len() + 1;
            let (mut feature, unplaced, crs) =
                parsed.map_err(|message| Error::at(layer.table.place(number), message))?;
            for (key, value) in unplaced {
                let next = columns.len();
                let column = *columns.entry_ref(&key).or_insert(next);
                if column == next {
                    layer.table.headings.push(key);
                }
                feature.set_json(column, value);
            }
            if columns.len() > MAX_COLUMNS {
                return Err(too_wide(layer.table.place(number)));
            }
            if layer.crs.is_empty() {
                layer.crs.extend(crs);
            }
            layer.table.rows.push(feature);
        }
        stage.advance(batch.len() as u64)?;
    }
    Ok(layer)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Cell;

    const POINT: &str = r#"{"type": "Feature", "properties": {"z": NaN, "a": "NaN\""}, "geometry": {"type": "Point", "coordinates": [1, 2]}}"#;

    #[test]
    fn features_are_found_in_any_wrapping() {
        let collection = format!(r#"{{"type": "FeatureCollection", "features": [{POINT}, {POINT}]}}"#);
        let forms = [
            (format!("var wells = {collection};\n"), "map"),
            (format!("{POINT}\n{POINT}"), "map"),
            (format!("\x1e{POINT}\n\x1e{POINT}"), "map"),
            (format!("[{POINT}, {POINT}]"), "map"),
            (format!(r#"{{"wells": {collection}}}"#), "wells"),
            (format!(r#"{{"layers": [{{"name": "Wells", "featureSet": {collection}}}]}}"#), "Wells"),
        ];
        for (text, name) in forms {
            let json = crate::foreign_json::plain_json(&text);
            let [layer] = &layers("map.js", &json, Monitor::default()).unwrap()[..] else {
                panic!("not one layer in {text}")
            };
            assert_eq!((layer.name.as_str(), layer.table.rows.len()), (name, 2));
            assert_eq!([0, 1].map(|column| layer.table.rows[1].attribute(column)), [Cell::Empty, Cell::Text("NaN\"")]);
        }
    }
}
