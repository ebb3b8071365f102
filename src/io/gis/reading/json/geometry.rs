//! The geometry of a GeoJSON or an Esri feature.

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::table::{Shape, Vertex};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Geometry<'a> {
    r#type: Option<compact_str::CompactString>,
    #[serde(borrow, alias = "paths")]
    coordinates: Option<&'a RawValue>,
    #[serde(borrow)]
    points: Option<&'a RawValue>,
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

/// How a layer writes its coordinates.
#[derive(Clone, Copy)]
pub(super) struct Form {
    /// Otherwise a third number is a measure along the line.
    pub third_is_height: bool,
    pub quantization: Option<Quantization>,
}

/// An Esri service may send whole steps of a grid, and each vertex of a path as its step from the last.
#[derive(Clone, Copy)]
pub(super) struct Quantization {
    origin: [f64; 2],
    step: [f64; 2],
}

impl Quantization {
    /// From a feature set's `transform`.
    pub fn of(transform: &Value) -> Option<Self> {
        let pair = |key: &str| Some([transform[key][0].as_f64()?, transform[key][1].as_f64()?]);
        let ([across, down], origin) = (pair("scale")?, pair("translate")?);
        let is_from_below = matches!(transform["originPosition"].as_str(), Some("lowerLeft" | "bottomLeft"));
        Some(Self { origin, step: [across, if is_from_below { down } else { -down }] })
    }
}

impl Form {
    fn restore(self, path: &mut [Vertex]) {
        let Some(Quantization { origin: mut at, step }) = self.quantization else { return };
        for vertex in path {
            at = [0, 1].map(|axis| at[axis] + vertex[axis] * step[axis]);
            vertex[..2].copy_from_slice(&at);
        }
    }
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
    pub fn shape(&self, form: Form) -> Result<Shape, String> {
        let third_is_height = self.has_z.unwrap_or(form.third_is_height && self.has_m != Some(true));
        if let (Some(x), Some(y)) = (self.x, self.y) {
            let point = vertex(&[x, y, self.z.unwrap_or(Ordinate(f64::NAN))], true);
            let mut points = Vec::from_iter(point.ok());
            form.restore(&mut points);
            return Ok(Shape::of_points(points));
        }
        if let Some(curves) = &self.curve_paths {
            let parts = curves.iter().filter(|path| !path.is_empty()).map(|path| chords(path, third_is_height));
            let parts: Vec<_> = parts.collect::<Result<_, _>>()?;
            return Ok(if parts.is_empty() { Shape::None } else { Shape::Lines { parts, had_curves: true } });
        }
        if let Some(members) = &self.geometries {
            return members.iter().try_fold(Shape::None, |whole, member| Ok(whole.and(member.shape(form)?)));
        }
        let listed = self.coordinates.or(self.points).or(self.rings);
        let mut parts = listed.map_or(Ok(Vec::new()), |text| paths(text, third_is_height))?;
        parts.iter_mut().for_each(|part| form.restore(part));
        let kind = self.r#type.as_ref().map(|kind| kind.to_ascii_lowercase());
        Ok(match kind.as_deref() {
            Some(kind) if kind.contains("line") => Shape::of_lines(parts),
            Some("multipoint") => Shape::of_points(parts.concat()),
            None if self.points.is_some() => Shape::of_points(parts.concat()),
            None if self.rings.is_none() && parts.iter().any(|part| part.len() > 1) => Shape::of_lines(parts),
            _ => Shape::of_area(parts.first().map_or(&[], Vec::as_slice)),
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
