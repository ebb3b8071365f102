//! Geometry in the OGC's well-known forms: text, as in a column of a CSV file, and binary, as in a GeoPackage.

use geozero::error::{GeozeroError, Result};
use geozero::wkb::{Ewkb, GpkgWkb, Wkb};
use geozero::wkt::Wkt;
use geozero::{CoordDimensions, GeomProcessor, GeozeroGeometry};

use super::{Shape, Vertex};

/// The parsers follow collections by recursion, so their depth has a bound.
const MAX_DEPTH: usize = 16;

/// PostGIS writes the binary form so. The shortest is a point's.
fn is_hexadecimal(text: &str) -> bool {
    text.len() >= 42
        && text.starts_with("01")
        && text.get(6..8) == Some("00")
        && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The shape, and the EPSG code that PostGIS may put before it.
pub(super) fn of_text(text: &str) -> Option<(Shape, Option<i32>)> {
    if is_hexadecimal(text) {
        let bytes = (0..text.len() / 2).map(|at| u8::from_str_radix(&text[2 * at..][..2], 16).ok());
        let bytes: Vec<u8> = bytes.collect::<Option<_>>()?;
        // ISO adds thousands to the type for Z and M, where PostGIS sets flags.
        return if bytes[2] == 0 { collect(&Ewkb(bytes)) } else { collect(&Wkb(bytes)) };
    }
    let (code, text) = match text.split_once(';') {
        Some((prefix, rest)) => (Some(prefix.split_once('=')?.1.trim().parse().ok()?), rest),
        None => (None, text),
    };
    let mut depths = text.bytes().scan(0_isize, |depth, byte| {
        *depth += isize::from(byte == b'(') - isize::from(byte == b')');
        Some(*depth)
    });
    if depths.any(|depth| depth > MAX_DEPTH as isize) {
        return None;
    }
    let (shape, _) = collect(&Wkt(text)).or_else(|| {
        // Older programs write a third number with no Z after the type.
        collect(&Wkt(text.replacen('(', " Z (", 1)))
    })?;
    Some((shape, code))
}

pub(super) fn of_geopackage(blob: &[u8]) -> Option<Shape> {
    collect(&GpkgWkb(blob)).map(|(shape, _)| shape)
}

fn collect(geometry: &impl GeozeroGeometry) -> Option<(Shape, Option<i32>)> {
    let mut collector = Collector::default();
    geometry.process_geom(&mut collector).ok()?;
    Some((collector.whole.placed(), collector.code))
}

#[derive(Default)]
struct Collector {
    whole: Shape,
    code: Option<i32>,
    /// The vertices since the last part ended.
    path: Vec<Vertex>,
    /// The rings of an area, while one is being read.
    rings: Option<Vec<Vec<Vertex>>>,
    /// Whether the parts that are being read run on from each other.
    is_compound: bool,
    has_curves: bool,
    depth: usize,
}

impl Collector {
    fn add(&mut self, shape: Shape) -> Result<()> {
        self.whole = std::mem::take(&mut self.whole).and(shape);
        Ok(())
    }

    fn end_points(&mut self) -> Result<()> {
        let points = std::mem::take(&mut self.path);
        self.add(Shape::of_points(points))
    }

    fn end_line(&mut self) -> Result<()> {
        if self.is_compound || self.path.is_empty() {
            return Ok(());
        }
        let mut path = std::mem::take(&mut self.path);
        path.shrink_to_fit();
        match &mut self.rings {
            Some(rings) => rings.push(path),
            None => self.add(Shape::Lines { parts: vec![path], had_curves: self.has_curves })?,
        }
        Ok(())
    }

    fn begin_area(&mut self) -> Result<()> {
        self.rings = Some(Vec::new());
        Ok(())
    }

    /// Of several areas, the first stands for all.
    fn end_area(&mut self, position: usize) -> Result<()> {
        let outline = self.rings.take().into_iter().flatten().next().filter(|_| position == 0);
        self.add(Shape::of_area(&outline.unwrap_or_default()))
    }
}

impl GeomProcessor for Collector {
    fn dimensions(&self) -> CoordDimensions {
        CoordDimensions::xyz()
    }

    fn srid(&mut self, code: Option<i32>) -> Result<()> {
        self.code = code;
        Ok(())
    }

    fn xy(&mut self, x: f64, y: f64, position: usize) -> Result<()> {
        self.coordinate(x, y, None, None, None, None, position)
    }

    fn coordinate(
        &mut self,
        x: f64,
        y: f64,
        z: Option<f64>,
        _: Option<f64>,
        _: Option<f64>,
        _: Option<u64>,
        _: usize,
    ) -> Result<()> {
        self.path.push([x, y, z.unwrap_or(f64::NAN)]);
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    fn point_end(&mut self, _: usize) -> Result<()> {
        self.end_points()
    }

    fn multipoint_end(&mut self, _: usize) -> Result<()> {
        self.end_points()
    }

    fn linestring_end(&mut self, _: bool, _: usize) -> Result<()> {
        self.end_line()
    }

    fn circularstring_end(&mut self, _: usize) -> Result<()> {
        self.has_curves = true;
        self.end_line()
    }

    fn compoundcurve_begin(&mut self, _: usize, _: usize) -> Result<()> {
        if std::mem::replace(&mut self.is_compound, true) { Err(GeozeroError::GeometryFormat) } else { Ok(()) }
    }

    fn compoundcurve_end(&mut self, _: usize) -> Result<()> {
        self.is_compound = false;
        self.end_line()
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Result<()> {
        self.begin_area()
    }

    fn polygon_end(&mut self, _: bool, position: usize) -> Result<()> {
        self.end_area(position)
    }

    fn curvepolygon_begin(&mut self, _: usize, _: usize) -> Result<()> {
        self.begin_area()
    }

    fn curvepolygon_end(&mut self, position: usize) -> Result<()> {
        self.end_area(position)
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(GeozeroError::GeometryFormat) } else { Ok(()) }
    }

    fn geometrycollection_end(&mut self, _: usize) -> Result<()> {
        self.depth -= 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_read_as_each_program_writes_it() {
        let line = Shape::of_lines(vec![vec![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]]);
        for text in ["LINESTRING Z (1 2 3,4 5 6)", "MultiLineStringZ ((1 2 3, 4 5 6))", "LINESTRING(1 2 3,4 5 6)"] {
            assert_eq!(of_text(text), Some((line.clone(), None)), "{text}");
        }
        let point = Some((Shape::Point([1.0, 2.0, 3.0]), Some(4326)));
        assert_eq!(of_text("SRID=4326;POINT(1 2 3)"), point);
        assert_eq!(of_text("01010000A0E6100000000000000000F03F00000000000000400000000000000840"), point);
        assert_eq!(of_text("POLYGON Z ((0 0 3,2 0 3,2 4 3,0 4 3,0 0 3))").unwrap().0, Shape::Point([1.0, 2.0, 3.0]));
        assert_eq!(of_text("LINESTRING (1 2, 4"), None);
    }
}
