//! The geometry of a GeoJSON or an Esri feature.

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::table::{Shape, Vertex};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Geometry<'a> {
    r#type: Option<compact_str::CompactString>,
    #[serde(borrow, alias = "paths", alias = "points")]
    coordinates: Option<&'a RawValue>,
    #[serde(borrow)]
    rings: Option<&'a RawValue>,
    #[serde(borrow)]
    geometries: Option<Vec<Geometry<'a>>>,
    curve_paths: Option<Vec<Vec<Value>>>,
    x: Option<Ordinate>,
    y: Option<Ordinate>,
    z: Option<Ordinate>,
    has_z: Option<bool>,
    has_m: Option<bool>,
    spatial_reference: Option<Box<Value>>,
}

/// NaN where it is null or text that is no number.
#[derive(Clone, Copy)]
struct Ordinate(f64);

impl<'de> Deserialize<'de> for Ordinate {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        match text.starts_with(['[', '{']) {
            true => Err(serde::de::Error::custom("a list stands where a number should")),
            false => Ok(Self(fast_float2::parse(text.trim_matches('"')).unwrap_or(f64::NAN))),
        }
    }
}

const MALFORMED: &str = "its coordinates are not lists of x and y";

fn vertex(ordinates: &[Ordinate], third_is_height: bool) -> Result<Vertex, String> {
    match ordinates {
        [x, y, rest @ ..] if x.0.is_finite() && y.0.is_finite() => {
            Ok([x.0, y.0, rest.first().filter(|z| third_is_height && z.0.is_finite()).map_or(f64::NAN, |z| z.0)])
        }
        _ => Err(MALFORMED.into()),
    }
}

/// Coordinates at any depth, as lists of vertices.
fn paths(coordinates: &RawValue, third_is_height: bool) -> Result<Vec<Vec<Vertex>>, String> {
    type Path = Vec<smallvec::SmallVec<[Ordinate; 4]>>;
    let text = coordinates.get();
    let opening = text.bytes().take_while(|byte| b"[], \t\r\n".contains(byte));
    let depth = opening.fold(0, |depth, byte| depth + i32::from(byte == b'[') - i32::from(byte == b']'));
    let paths: serde_json::Result<Vec<Path>> = match depth {
        0 => Ok(Vec::new()),
        1 => serde_json::from_str(text).map(|point| vec![vec![point]]),
        2 => serde_json::from_str(text).map(|path| vec![path]),
        3 => serde_json::from_str(text),
        _ => serde_json::from_str::<Vec<Vec<Path>>>(text).map(|areas| areas.concat()),
    };
    let paths = paths.map_err(|_| MALFORMED)?.into_iter().filter(|path| !path.is_empty());
    paths.map(|path| path.iter().map(|point| vertex(point, third_is_height)).collect()).collect()
}

/// The points that an Esri curve is known to pass through.
fn chords(path: &[Value], third_is_height: bool) -> Result<Vec<Vertex>, String> {
    let points = path.iter().flat_map(|step| match step.as_object().and_then(|curve| curve.iter().next()) {
        Some((kind, points)) if kind == "c" => vec![&points[1], &points[0]],
        Some((_, points)) => vec![&points[0]],
        None => vec![step],
    });
    let ordinate = |value: &Value| Ordinate(value.as_f64().unwrap_or(f64::NAN));
    let ordinates = |point: &Value| point.as_array().into_iter().flatten().map(ordinate).collect::<Vec<_>>();
    points.map(|point| vertex(&ordinates(point), third_is_height)).collect()
}

impl Geometry<'_> {
    pub fn shape(&self, third_is_height: bool) -> Result<Shape, String> {
        let third_is_height = self.has_z.unwrap_or(third_is_height && self.has_m != Some(true));
        if let (Some(x), Some(y)) = (self.x, self.y) {
            let point = vertex(&[x, y, self.z.unwrap_or(Ordinate(f64::NAN))], true);
            return Ok(point.map_or(Shape::None, Shape::Point));
        }
        if let Some(curves) = &self.curve_paths {
            let parts = curves.iter().filter(|path| !path.is_empty()).map(|path| chords(path, third_is_height));
            let parts: Vec<_> = parts.collect::<Result<_, _>>()?;
            return Ok(if parts.is_empty() { Shape::None } else { Shape::Lines { parts, had_curves: true } });
        }
        if let Some(members) = &self.geometries {
            return members.iter().try_fold(Shape::None, |whole, member| {
                Ok(match (whole, member.shape(third_is_height)?) {
                    (Shape::Lines { parts, had_curves }, Shape::Lines { parts: more, .. }) => {
                        Shape::Lines { parts: [parts, more].concat(), had_curves }
                    }
                    (Shape::None, shape) | (_, shape @ Shape::Lines { .. }) | (shape, _) => shape,
                })
            });
        }
        let parts = self.coordinates.or(self.rings).map_or(Ok(Vec::new()), |text| paths(text, third_is_height))?;
        let is_line = match &self.r#type {
            Some(kind) => kind.to_ascii_lowercase().contains("line"),
            None => self.rings.is_none() && parts.iter().any(|part| part.len() > 1),
        };
        Ok(match parts.first() {
            None => Shape::None,
            Some(_) if is_line => Shape::Lines { parts, had_curves: false },
            Some(points) => Shape::middle_of(points),
        })
    }

    pub fn crs(&self) -> Option<String> {
        esri_names(self.spatial_reference.as_ref()?).next()
    }
}

pub(super) fn crs_name(value: &Value) -> Option<String> {
    let name = value.as_u64().map(|code| format!("EPSG:{code}")).or_else(|| value.as_str().map(Into::into));
    name.filter(|name| !name.trim().is_empty())
}

pub(super) fn esri_names(reference: &Value) -> impl Iterator<Item = String> {
    ["latestWkid", "wkid", "wkt"].into_iter().filter_map(|key| crs_name(&reference[key])).take(1)
}
