//! Reads the layers of a GeoPackage, which is an SQLite database.

use std::fmt::Write;
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB};

use super::{BATCH, Cell, Definition, Layer, Record, well_known};
use crate::Context;
use crate::table::Numbering;
use leat_core::monitor::Monitor;
use leat_core::wording::list;
use leat_core::{Code, Error, Result, Warning};

pub(super) fn is_database(bytes: &[u8]) -> bool {
    bytes.starts_with(b"SQLite format 3\0")
}

/// A name as it stands in SQL.
pub(in crate::gis) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// A program that has the file open keeps its latest edits in a log beside it.
pub(super) fn unsaved_edits(path: &Path, context: &Context<'_>) -> Option<Warning> {
    let mut log = context.open(Path::new(&format!("{}-wal", path.display()))).ok()?;
    log.read_exact(&mut [0]).ok()?;
    let message = "seems to be open in a GIS, and its latest edits are not read. Close it there, and import it again";
    Some(Warning::new(Code::UnsavedEdits, format!("{} {message}", path.display())))
}

fn damaged(file: &str) -> impl Fn(rusqlite::Error) -> Error {
    move |error| {
        Error::at(file, format!("is a GeoPackage that is damaged or cut short ({error}). Copy or export it again"))
    }
}

/// Opens the bytes of a file for reading only.
fn connect(mut bytes: Vec<u8>) -> rusqlite::Result<Connection> {
    // A database in memory cannot have a write-ahead log, so the header is set to the older kind of journal.
    bytes.iter_mut().skip(18).take(2).for_each(|version| *version = 1);
    let mut database = Connection::open_in_memory()?;
    database.deserialize_read_exact(MAIN_DB, &bytes[..], bytes.len(), true)?;
    database.execute_batch("PRAGMA trusted_schema = OFF")?;
    Ok(database)
}

fn has_table(database: &Connection, name: &str) -> rusqlite::Result<bool> {
    database.prepare("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?1 COLLATE NOCASE")?.exists([name])
}

pub(super) fn layers<'a>(
    file: &'a str,
    bytes: Vec<u8>,
    monitor: Monitor<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Layer<'a>>> {
    let database = connect(bytes).map_err(damaged(file))?;
    let (mut layers, mut views) = (Vec::new(), Vec::new());
    for (name, geometry, crs) in contents(&database).map_err(damaged(file))? {
        // A view is a query that the file supplies, and nothing bounds the time that it takes.
        if !has_table(&database, &name).map_err(damaged(file))? {
            let message = format!("layer {name} of {file} is a view, and is left out. To use it, export it as a layer");
            warnings.push(Warning::new(Code::IgnoredLayer, message));
            views.push(name);
            continue;
        }
        let definitions = domains(&database, &name).map_err(damaged(file))?;
        let mut layer = Layer { crs, definitions, ..Layer::of_file(file, Numbering::Of("feature")).named(&name) };
        read_features(&database, &mut layer, &geometry, monitor)?;
        layers.push(layer);
    }
    let none = "is an SQLite database with no GeoPackage layer of features. Export the layers as a GeoPackage";
    match (layers.is_empty(), views.is_empty()) {
        (false, _) => Ok(layers),
        (true, true) => Err(Error::at(file, none)),
        (true, false) => Err(Error::at(
            file,
            format!("has only views ({}), which are not read. Export each as a layer", list(&views)),
        )),
    }
}

/// The name, the column of geometry and the coordinate system of each layer of features.
fn contents(database: &Connection) -> rusqlite::Result<Vec<(String, String, Vec<String>)>> {
    if !(has_table(database, "gpkg_geometry_columns")? && has_table(database, "gpkg_spatial_ref_sys")?) {
        return Ok(Vec::new());
    }
    let mut query = database.prepare(
        "SELECT table_name, column_name, srs_id, organization, organization_coordsys_id, definition
         FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name",
    )?;
    let layers = query.query_map([], |row| {
        let [authority, definition] = [3, 5].map(|column| row.get::<_, String>(column).unwrap_or_default());
        let crs = match authority.to_uppercase().as_str() {
            _ if row.get::<_, i64>(2)? <= 0 || definition.contains("Undefined SRS") => None,
            "EPSG" | "ESRI" => Some(format!("{authority}:{}", row.get::<_, i64>(4)?)),
            _ => Some(definition).filter(|definition| definition.contains('[')),
        };
        Ok((row.get(0)?, row.get(1)?, crs.into_iter().collect()))
    })?;
    layers.collect()
}

/// The coded domains of a layer's fields, which GDAL carries over from a geodatabase.
fn domains(database: &Connection, layer: &str) -> rusqlite::Result<Vec<Definition>> {
    let mut definitions: Vec<Definition> = Vec::new();
    if !(has_table(database, "gpkg_data_columns")? && has_table(database, "gpkg_data_column_constraints")?) {
        return Ok(definitions);
    }
    let mut query = database.prepare(
        "SELECT column_name, CAST(value AS TEXT), codes.description
         FROM gpkg_data_columns JOIN gpkg_data_column_constraints AS codes USING (constraint_name)
         WHERE table_name = ?1 AND constraint_type = 'enum' AND codes.description IS NOT NULL ORDER BY column_name",
    )?;
    let mut rows = query.query([layer])?;
    while let Some(row) = rows.next()? {
        let (name, code): (String, _) = (row.get(0)?, (row.get(1)?, row.get(2)?));
        match definitions.last_mut().filter(|definition| definition.name == name) {
            Some(definition) => definition.codes.extend([code]),
            None => definitions.push(Definition { name, remarks: String::new(), codes: [code].into() }),
        }
    }
    Ok(definitions)
}

fn read_features(database: &Connection, layer: &mut Layer<'_>, geometry: &str, monitor: Monitor<'_>) -> Result<()> {
    let (damaged, name) = (damaged(layer.table.name), quoted(&layer.name));
    let count: i64 =
        database.query_row(&format!("SELECT count(*) FROM {name}"), [], |row| row.get(0)).map_err(&damaged)?;
    let mut query = database.prepare(&format!("SELECT * FROM {name}")).map_err(&damaged)?;
    // The statement's own list of names would panic on one that is not UTF-8.
    let mut names = database.prepare("SELECT name FROM pragma_table_xinfo(?1)").map_err(&damaged)?;
    let names = names.query_map([&layer.name], |row| row.get(0)).and_then(Iterator::collect);
    layer.table.headings = names.map_err(&damaged)?;
    let geometry = layer.table.headings.iter().position(|heading| heading.eq_ignore_ascii_case(geometry));
    let geometry = geometry.ok_or_else(|| damaged(rusqlite::Error::InvalidColumnName(layer.name.clone())))?;
    layer.table.headings.remove(geometry);

    let stage = monitor.stage("reading features", count.unsigned_abs());
    let (mut rows, mut digits) = (query.query([]).map_err(&damaged)?, String::new());
    while let Some(row) = rows.next().map_err(&damaged)? {
        let (number, width) = (layer.table.rows.len() + 1, layer.table.headings.len());
        let mut feature = Record::blank(number, width);
        for column in 0..width {
            digits.clear();
            match row.get_ref(column + usize::from(column >= geometry)).map_err(&damaged)? {
                ValueRef::Text(text) => feature.set(column, Cell::Text(String::from_utf8_lossy(text).trim())),
                ValueRef::Integer(whole) => _ = write!(digits, "{whole}"),
                ValueRef::Real(real) if real.is_finite() => _ = write!(digits, "{real:?}"),
                _ => {}
            }
            if !digits.is_empty() {
                feature.set(column, Cell::Number(&digits));
            }
        }
        if let ValueRef::Blob(blob) = row.get_ref(geometry).map_err(&damaged)? {
            let fault =
                || Error::at(layer.table.place(number), format!("its geometry in layer {} is damaged", layer.name));
            feature.shape = well_known::of_geopackage(blob).ok_or_else(fault)?;
        }
        layer.table.rows.push(feature);
        if number.is_multiple_of(BATCH) {
            stage.advance(BATCH as u64)?;
        }
    }
    layer.table.rows.shrink_to_fit();
    stage.advance((layer.table.rows.len() % BATCH) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A GeoPackage with a table and a view of it, of which only these are listed as layers.
    fn package(listed: &[&str]) -> Vec<u8> {
        let mut database = Connection::open_in_memory().unwrap();
        let tables = "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
                      CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
                      CREATE TABLE pipes (geom, status);
                      CREATE VIEW live_mains AS SELECT * FROM pipes WHERE status = 'live'";
        database.execute_batch(tables).unwrap();
        for name in listed {
            database.execute("INSERT INTO gpkg_geometry_columns VALUES (?1, 'geom', 0)", [name]).unwrap();
        }
        database.serialize(MAIN_DB).unwrap().to_vec()
    }

    #[test]
    fn a_view_is_named_in_a_warning_or_in_the_refusal() {
        let mut warnings = Vec::new();
        let read = layers("a.gpkg", package(&["pipes", "live_mains"]), Monitor::default(), &mut warnings).unwrap();
        assert_eq!((read.len(), warnings.len()), (1, 1));
        assert!(warnings[0].message.contains("live_mains of a.gpkg is a view"));
        let refusal = layers("a.gpkg", package(&["live_mains"]), Monitor::default(), &mut warnings).err().unwrap();
        assert!(refusal.to_string().contains("has only views (live_mains)"));
    }
}
