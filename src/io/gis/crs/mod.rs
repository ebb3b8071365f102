//! Coordinate systems, and the flat ground on which an import is worked out.

mod registry;
mod wkt;

use std::sync::LazyLock;

use geographiclib_rs::{Geodesic, InverseGeodesic};
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use self::registry::{Area, Entry, Shift};
use super::planar::{Point, distance};
use leat_core::physics::FOOT;

pub(super) const LONGITUDE_LATITUDE: &str = "EPSG:4326";
/// The names of site grids in metres and in feet, which lie nowhere on the globe.
pub(super) const LOCAL: &str = "local";
const LOCAL_FEET: &str = "local-ft";

/// Shifts, good to about ten metres, for the datums that a PROJ string may name and whose grids are not at hand.
const DATUMS_WITHOUT_GRIDS: [(&str, &str); 2] = [
    ("+datum=NAD27", "+ellps=clrk66 +towgs84=-8,160,176"),
    ("+datum=potsdam", "+ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7"),
];

/// In metres. A system that may be out by more than this gets a warning.
const GOOD_ACCURACY: f64 = 5.0;

static GLOBE: LazyLock<Proj> =
    LazyLock::new(|| Proj::from_proj_string("+proj=longlat +datum=WGS84").expect("this definition is valid"));

#[derive(Debug, Clone, Default)]
pub struct Crs {
    /// In a form that reads back.
    pub name: String,
    /// Metres in a unit of its coordinates; `None` for degrees.
    pub unit: Option<f64>,
    /// Metres in a unit of its heights, if it has a vertical system.
    pub height_unit: Option<f64>,
    /// `None` for a local grid.
    projection: Option<Proj>,
    /// A PROJ string, to which the first of `shifts` is added.
    definition: String,
    shifts: Vec<Shift>,
    /// Where it is meant to be used. Only a system that has a code has one.
    area: Option<Area>,
}

impl Crs {
    /// From a code of EPSG or Esri in any of its forms, its name, a PROJ string, WKT, `local` or `local-ft`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (text, lower) = (text.trim(), text.trim().to_lowercase());
        if let Some(&(name, unit)) = [(LOCAL, 1.0), (LOCAL_FEET, FOOT)].iter().find(|(name, _)| *name == lower) {
            return Ok(Self { name: name.into(), unit: Some(unit), ..Self::default() });
        }
        if text.starts_with('+') {
            return Self::new(None, text.into(), Vec::new());
        }
        if text.ends_with(']') && text.matches('[').count() < 200 {
            return wkt::parse(text);
        }
        // A compound system lists its horizontal part and then its vertical one.
        let mut codes =
            lower.split([',', '+', '&']).filter_map(|part| match part.trim().rsplit([':', '/', '#', ' ']).next()? {
                "crs84" | "crs84h" | "wgs84" | "84" => Some(4326),
                "102113" | "900913" => Some(3857),
                code => code.parse().ok(),
            });
        let first = codes.next();
        let mut crs = registry::system_named(text).or(first).and_then(Self::of_code).ok_or_else(|| unknown(text))??;
        if let Some(Entry::Vertical(unit)) = codes.next().and_then(registry::entry) {
            crs.height_unit = Some(unit);
        }
        Ok(crs)
    }

    /// `None` if no system has this code.
    fn of_code(code: u32) -> Option<Result<Self, String>> {
        /// EPSG's codes all lie below this, and Esri's own above it.
        const FIRST_OF_ESRI: u32 = 32768;
        let system = match registry::entry(code)? {
            Entry::System(system) => system,
            Entry::Alias(codes) => return Some(Self::parse(codes)),
            Entry::Vertical(_) => return None,
        };
        let name = format!("{}:{code}", if code < FIRST_OF_ESRI { "EPSG" } else { "ESRI" });
        if system.check.is_some_and(|check| !projects_as_checked(system.definition, check)) {
            return Some(Err(unsupported(&name)));
        }
        let crs = Self::new(Some(name), system.definition.into(), system.shifts);
        Some(crs.map(|crs| Self { area: Some(system.area), ..crs }))
    }

    /// With no name, it is named by its PROJ string.
    fn new(name: Option<String>, definition: String, shifts: Vec<Shift>) -> Result<Self, String> {
        let shift = shifts.first().filter(|shift| shift.parameters.contains(|digit| ('1'..='9').contains(&digit)));
        let whole = shift.map_or(definition.clone(), |shift| format!("{definition} +towgs84={}", shift.parameters));
        let usable = DATUMS_WITHOUT_GRIDS.iter().fold(whole.clone(), |text, (datum, shift)| text.replace(datum, shift));
        let name = name.unwrap_or(whole);
        let projection =
            Proj::from_proj_string(&usable).ok().filter(|found| found.has_inverse() && !found.is_geocent());
        let projection = projection.ok_or_else(|| unsupported(&name))?;
        let unit = (!projection.is_latlong()).then(|| projection.to_meter());
        Ok(Self { name, unit, projection: Some(projection), definition, shifts, ..Self::default() })
    }

    /// The same system, with the most accurate datum shift that is published for the place of one of its points.
    #[must_use]
    pub fn near(self, point: Point) -> Self {
        let Some(degrees) = self.to_degrees(point).filter(|_| self.shifts.len() > 1) else { return self };
        let mut shifts = self.shifts.clone();
        shifts.sort_by(|a, b| a.area.distance(degrees).total_cmp(&b.area.distance(degrees)));
        self.with_shifts(shifts).unwrap_or(self)
    }

    fn with_shifts(&self, shifts: Vec<Shift>) -> Option<Self> {
        let shifted = Self::new(self.area.map(|_| self.name.clone()), self.definition.clone(), shifts).ok()?;
        Some(Self { area: self.area, height_unit: self.height_unit, ..shifted })
    }

    /// Why a point may be more than a few metres out on a map, if it may.
    pub fn datum_doubt(&self, point: Point) -> Option<String> {
        let degrees = self.to_degrees(point)?;
        let published: Vec<&Shift> = self.shifts.iter().filter(|shift| shift.area.distance(degrees) == 0.0).collect();
        let Some(best) = published.first() else {
            let is_old = lacks_datum_shift(&self.definition);
            return is_old.then(|| "has no known shift here, so on a map it may be off by some hundred metres".into());
        };
        // An area is only a box, so a shift that was made for a neighbour may seem to apply. That shows where another
        // shift, which is nearly as good, rules out every place within a few metres of where this one puts the point.
        let rivals = published[1..].iter().filter(|shift| shift.accuracy <= GOOD_ACCURACY.min(2.0 * best.accuracy));
        let conflicts = rivals.filter_map(|&&rival| {
            let gap = geodesic_length(&[degrees, self.with_shifts(vec![rival])?.to_degrees(point)?]);
            (gap > GOOD_ACCURACY + rival.accuracy).then_some(gap)
        });
        if let Some(gap) = conflicts.reduce(f64::max) {
            return Some(format!(
                "has published shifts that differ by {gap:.0} m, so on a map it may be off by as much"
            ));
        }
        match best.accuracy {
            ..=GOOD_ACCURACY => None,
            metres => Some(format!("has a shift that is good only to about {metres:.0} m on a map")),
        }
    }

    /// Whether a point lies far from where the system is meant to be used, as under a wrong code or with x and y swapped.
    pub fn is_astray(&self, point: Point) -> bool {
        /// In degrees. A country often stretches one zone over its neighbours.
        const MARGIN: f64 = 6.0;
        self.area.zip(self.to_degrees(point)).is_some_and(|(area, degrees)| area.distance(degrees) > MARGIN)
    }

    pub fn is_local(&self) -> bool {
        self.projection.is_none()
    }

    pub fn is_in_feet(&self) -> bool {
        self.unit.is_some_and(is_foot)
    }

    /// Longitude and latitude on WGS 84, in degrees. `None` for a point that is not on the globe.
    pub fn to_degrees(&self, [x, y]: Point) -> Option<Point> {
        let degrees = match self.unit {
            None if !fits_the_globe([x, y]) => return None,
            None if self.name == LONGITUDE_LATITUDE => return Some([x, y]),
            None => transform_xy(self.projection.as_ref()?, &GLOBE, x.to_radians(), y.to_radians()),
            Some(_) if x.abs().max(y.abs()) > 1e9 => return None,
            Some(_) => transform_xy(self.projection.as_ref()?, &GLOBE, x, y),
        };
        Some(Point::from(degrees.ok()?).map(f64::to_degrees)).filter(|&point| fits_the_globe(point))
    }

    pub fn of_degrees(&self, degrees: Point) -> Option<Point> {
        let [longitude, latitude] = degrees.map(f64::to_radians);
        let point = Point::from(transform_xy(&GLOBE, self.projection.as_ref()?, longitude, latitude).ok()?);
        Some(if self.unit.is_none() { point.map(f64::to_degrees) } else { point })
            .filter(|point| point.iter().all(|ordinate| ordinate.is_finite()))
    }

    /// A point of this system in another. Local grids convert only to each other.
    pub fn convert(&self, point: Point, other: &Self) -> Option<Point> {
        match (self.unit, other.unit) {
            (Some(own), Some(wanted)) if self.is_local() && other.is_local() => {
                Some(point.map(|ordinate| ordinate * own / wanted)).filter(|[x, y]| x.abs().max(y.abs()) < 1e12)
            }
            _ => other.of_degrees(self.to_degrees(point)?),
        }
    }

    /// Drops the noise of a conversion, which is below a tenth of a millimetre.
    pub fn tidy(&self, point: Point) -> Point {
        let scale = if self.unit.is_none() { 1e9 } else { 1e4 };
        point.map(|ordinate| (ordinate * scale).round() / scale + 0.0)
    }

    /// A plane in metres that is true to scale around a point of this system.
    pub fn ground_around(&self, centre: Point) -> Result<Self, String> {
        Self::parse(&match self.to_degrees(centre) {
            Some([lon, lat]) => {
                format!("+proj=sterea +lon_0={lon:.4} +lat_0={:.4} +datum=WGS84", lat.clamp(-89.0, 89.0))
            }
            None => LOCAL.into(),
        })
    }
}

fn unknown(text: &str) -> String {
    format!("\"{text:.80}\" is not a coordinate system that is known. Give an EPSG code or a PROJ string")
}

fn unsupported(name: &str) -> String {
    format!("{name} has a projection that is not supported. Export the layer in EPSG:4326")
}

fn is_foot(metres: f64) -> bool {
    (metres / FOOT - 1.0).abs() < 1e-3
}

/// Whether a definition puts a point, which is on its own datum, where PROJ does.
fn projects_as_checked(definition: &str, [[longitude, latitude], expected]: [Point; 2]) -> bool {
    let terms = definition.split_whitespace().filter(|term| !term.starts_with("+towgs84"));
    let found = || {
        // Between systems that have no datum, no shift is made.
        let sphere = Proj::from_proj_string("+proj=longlat +R=6371000").ok()?;
        let projection = Proj::from_proj_string(&terms.collect::<Vec<_>>().join(" ")).ok()?;
        transform_xy(&sphere, &projection, longitude.to_radians(), latitude.to_radians()).ok()
    };
    found().is_some_and(|found| distance(found.into(), expected) < 1.0)
}

fn lacks_datum_shift(definition: &str) -> bool {
    let is_placed = |term: &str| match term.split_once('=') {
        Some(("+towgs84", shift)) => shift.split(',').any(|number| number.parse() != Ok(0.0)),
        Some(("+ellps", name)) => matches!(name, "WGS84" | "GRS80"),
        Some(("+a" | "+R", radius)) => radius.parse() == Ok(6_378_137.0),
        Some((key, _)) => key == "+datum",
        None => false,
    };
    let names_ellipsoid = ["+ellps=", "+a=", "+R="].iter().any(|key| definition.contains(key));
    names_ellipsoid && !definition.split_whitespace().any(is_placed)
}

pub(super) fn fits_the_globe([longitude, latitude]: Point) -> bool {
    (-180.0..=360.0).contains(&longitude) && (-90.0..=90.0).contains(&latitude)
}

/// The length in metres, on the ellipsoid, of a line through points in degrees.
pub(super) fn geodesic_length(points: &[Point]) -> f64 {
    points.windows(2).map(|step| geodesic_distance(step[0], step[1])).sum()
}

fn geodesic_distance(from: Point, to: Point) -> f64 {
    /// In degrees. Over a shorter step, the ellipsoid's radii at the middle give the length to a part in ten million.
    const SHORT: f64 = 0.02;
    static EARTH: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);
    let [east, north] = [to[0] - from[0], to[1] - from[1]];
    if east.abs().max(north.abs()) > SHORT {
        return EARTH.inverse(from[1], from[0], to[1], to[0]);
    }
    let (sine, cosine) = from[1].midpoint(to[1]).to_radians().sin_cos();
    let eccentricity_squared = EARTH.flattening() * (2.0 - EARTH.flattening());
    let w_squared = 1.0 - eccentricity_squared * sine * sine;
    let prime_vertical = EARTH.equatorial_radius() / w_squared.sqrt();
    let meridional = prime_vertical * (1.0 - eccentricity_squared) / w_squared;
    distance([0.0; 2], [prime_vertical * cosine * east.to_radians(), meridional * north.to_radians()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_step_is_as_long_as_its_geodesic() {
        for latitude in [-89.9, -45.0, 0.0, 23.0, 70.0] {
            let exact: f64 = Geodesic::wgs84().inverse(latitude, 10.0, latitude + 0.019, 10.019);
            assert!((geodesic_distance([10.0, latitude], [10.019, latitude + 0.019]) / exact - 1.0).abs() < 1e-7);
        }
    }
}
