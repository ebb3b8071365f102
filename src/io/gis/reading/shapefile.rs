//! Reads a Shapefile: its `.shp` of geometries, and the `.dbf`, `.shx`, `.prj` and `.cpg` beside it.

use std::io::Cursor;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use rayon::prelude::*;
use shapefile::record::traits::HasXY;
use shapefile::{PointZ, PolygonRing, ShapeReader};

use super::dbase::Dbase;
use super::{BATCH, Layer, Shape, Vertex, plain_text, read_beside};
use crate::table::Numbering;
use crate::{Context, encoding, text};
use leat_core::{Code, Error, Result, Warning};

/// The extensions of the files that go with a `.shp`.
pub(super) const PARTS: [&str; 4] = ["dbf", "shx", "prj", "cpg"];

pub(super) struct Shapefile {
    shapes: Vec<u8>,
    table: Vec<u8>,
    index: Option<Vec<u8>>,
    projection: Option<Vec<u8>>,
    code_page: Option<Vec<u8>>,
}

pub(super) fn is_shapefile(bytes: &[u8]) -> bool {
    bytes.starts_with(&9994_u32.to_be_bytes())
}

impl Shapefile {
    pub fn open(path: &Path, shapes: Vec<u8>, context: &Context<'_>) -> Result<Self> {
        let [table, index, projection, code_page] = PARTS.map(|extension| read_beside(path, extension, context));
        let lacks_table = "has no .dbf file beside it, which holds its attributes. Copy all the files of that name";
        let table = table?.ok_or_else(|| Error::at(path.display(), lacks_table))?;
        Ok(Self { shapes, table, index: index?, projection: projection?, code_page: code_page? })
    }

    pub fn layer<'a>(&self, file: &'a str, context: &Context<'_>, warnings: &mut Vec<Warning>) -> Result<Layer<'a>> {
        let table_name = Path::new(file).with_extension("dbf").display().to_string();
        let damaged = |place: &str| Error::at(place, "is damaged or cut short. Copy or export the layer again");
        let table = Dbase::parse(&self.table).ok_or_else(|| damaged(&table_name))?;
        let encoding = self.encoding(&table, &table_name, context, warnings);
        let mut layer = Layer::of_file(file, Numbering::Of("feature"));
        layer.table.headings = table.headings(encoding);
        layer.crs.extend(self.projection.as_deref().map(plain_text).filter(|text| !text.is_empty()));

        let source = Cursor::new(&self.shapes[..]);
        let reader = match &self.index {
            Some(index) => ShapeReader::with_shx(source, Cursor::new(index)),
            None => ShapeReader::new(source),
        };
        let mut reader = reader.map_err(|_| damaged(file))?;
        let mut shapes = reader.iter_shapes();
        let mismatch =
            || Error::at(file, format!("does not have a shape for each of the {} rows of its .dbf", table.len()));
        let stage = context.monitor.stage("reading features", table.len() as u64);
        layer.table.rows.reserve_exact(table.len());
        for start in (0..table.len()).step_by(BATCH) {
            let batch = start..table.len().min(start + BATCH);
            let mut next_shape = |row: usize| match shapes.next().ok_or_else(mismatch)? {
                Ok(shape) => Ok(convert(&shape)),
                Err(_) => Err(damaged(&layer.table.place(row + 1))),
            };
            let mut records = Vec::new();
            let shapes = rayon::in_place_scope(|scope| {
                let read = batch.clone().into_par_iter().map(|row| table.record(row, encoding));
                scope.spawn(|_| read.collect_into_vec(&mut records));
                batch.clone().map(&mut next_shape).collect::<Result<Vec<_>>>()
            })?;
            for (shape, record) in shapes.into_iter().zip(records) {
                if let Some(mut record) = record {
                    record.shape = shape;
                    layer.table.rows.push(record);
                }
            }
            stage.advance(batch.len() as u64)?;
        }
        if shapes.next().is_some_and(|shape| shape.is_ok()) { Err(mismatch()) } else { Ok(layer) }
    }

    /// UTF-8 if the text is that, since a `.cpg` is often stale. Else the caller's, the file's own, or a guess.
    fn encoding(
        &self,
        table: &Dbase<'_>,
        name: &str,
        context: &Context<'_>,
        warnings: &mut Vec<Warning>,
    ) -> &'static Encoding {
        let sample = table.sample();
        if std::str::from_utf8(&sample).is_ok() {
            return UTF_8;
        }
        let declared = self.code_page.as_deref().map(plain_text).or(table.code_page().map(Into::into));
        let declared = declared.and_then(|label| {
            let label = label.trim_start_matches("ANSI ").trim_start_matches("OEM ");
            let part = label.strip_prefix("8859").map(|part| format!("iso-8859-{}", part.trim_start_matches('-')));
            encoding::named(part.as_deref().unwrap_or(label)).ok()
        });
        context.encoding.or(declared).unwrap_or_else(|| {
            let guess = text::decode(name, sample.clone(), None).ok().and_then(|decoded| decoded.code_page).unwrap_or(UTF_8);
            let first = sample.split(|&byte| byte == b'\n').next().unwrap_or_default();
            let message = format!(
                "{name}: the encoding is guessed to be {}, which gives \"{:.40}\". If that is wrong, name the right `encoding`",
                guess.name(),
                guess.decode(first).0
            );
            warnings.push(Warning::new(Code::GuessedEncoding, message));
            guess
        })
    }
}

fn flat(point: &impl HasXY) -> Vertex {
    [point.x(), point.y(), f64::NAN]
}

fn raised(point: &PointZ) -> Vertex {
    [point.x, point.y, if point.z > shapefile::NO_DATA { point.z } else { f64::NAN }]
}

fn lines<P>(parts: &[Vec<P>], vertex: fn(&P) -> Vertex) -> Shape {
    Shape::of_lines(parts.iter().map(|part| part.iter().map(vertex).collect()).collect())
}

fn area<P>(rings: &[PolygonRing<P>], vertex: fn(&P) -> Vertex) -> Shape {
    Shape::of_area(&rings.iter().take(1).flat_map(PolygonRing::points).map(vertex).collect::<Vec<_>>())
}

fn convert(shape: &shapefile::Shape) -> Shape {
    use shapefile::Shape::*;
    match shape {
        NullShape => Shape::None,
        Point(point) => Shape::Point(flat(point)),
        PointM(point) => Shape::Point(flat(point)),
        PointZ(point) => Shape::Point(raised(point)),
        Multipoint(all) => Shape::of_points(all.points().iter().map(flat).collect()),
        MultipointM(all) => Shape::of_points(all.points().iter().map(flat).collect()),
        MultipointZ(all) => Shape::of_points(all.points().iter().map(raised).collect()),
        Polyline(line) => lines(line.parts(), flat),
        PolylineM(line) => lines(line.parts(), flat),
        PolylineZ(line) => lines(line.parts(), raised),
        Polygon(polygon) => area(polygon.rings(), flat),
        PolygonM(polygon) => area(polygon.rings(), flat),
        PolygonZ(polygon) => area(polygon.rings(), raised),
        Multipatch(solid) => {
            Shape::of_area(&solid.patches().iter().flat_map(|patch| patch.points()).map(flat).collect::<Vec<_>>())
        }
    }
    .placed()
}
