//! Writes features as the layers of a GeoPackage (OGC 12-128r18, version 1.3).

use std::io::{self, Write};

use hashbrown::{HashMap, HashSet};
use rusqlite::types::{Type, Value as Sql};
use rusqlite::{Connection, MAIN_DB, params, params_from_iter};
use serde_json::Value;

use crate::gis::Crs;
use crate::gis::planar::Point;
use crate::gis::reading::geopackage::quoted;
use leat_core::network::unused_name;

/// The tables and the coordinate systems that the standard requires. The application's id spells GPKG.
const SCHEMA: &str = r#"
    PRAGMA application_id = 1196444487;
    PRAGMA user_version = 10300;
    BEGIN;
    CREATE TABLE gpkg_spatial_ref_sys (
        srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
        organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
    CREATE TABLE gpkg_contents (
        table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
        srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
    CREATE TABLE gpkg_geometry_columns (
        table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
        geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
        z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
    INSERT INTO gpkg_spatial_ref_sys VALUES
        ('Undefined Cartesian', -1, 'NONE', -1, 'undefined', NULL),
        ('Undefined geographic', 0, 'NONE', 0, 'undefined', NULL),
        ('WGS 84', 4326, 'EPSG', 4326, 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
            || 'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]', NULL);
"#;
const WGS84: i32 = 4326;
/// Outside the range of EPSG's codes.
const SITE_GRID: i32 = 100_000;

/// With its number in well-known binary.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Geometry {
    Point = 1,
    Line = 2,
}

/// A database in memory.
pub(super) struct GeoPackage {
    database: Connection,
    system: i32,
}

struct Column {
    name: String,
    /// The narrowest that holds all its values.
    kind: Type,
    is_boolean: bool,
}

/// The features of a layer, which must all be seen before its columns are known.
#[derive(Default)]
struct Rows {
    columns: Vec<Column>,
    positions: HashMap<String, usize>,
    /// The geometry of each feature, and then its value in each column.
    values: Vec<Vec<Sql>>,
    /// The least x and y, and the greatest.
    extent: Option<[f64; 4]>,
}

impl GeoPackage {
    pub fn new(crs: &Crs) -> io::Result<Self> {
        let create = || {
            let database = Connection::open_in_memory()?;
            database.execute_batch(SCHEMA)?;
            let Some(metres) = crs.unit.filter(|_| crs.is_local()) else { return Ok(Self { database, system: WGS84 }) };
            let unit = if crs.is_in_feet() { "foot" } else { "metre" };
            let definition = format!(r#"LOCAL_CS["Site grid",UNIT["{unit}",{metres}],AXIS["X",EAST],AXIS["Y",NORTH]]"#);
            let insert = "INSERT INTO gpkg_spatial_ref_sys VALUES ('Site grid', ?1, 'NONE', ?1, ?2, NULL)";
            database.execute(insert, params![SITE_GRID, definition]).map(|_| Self { database, system: SITE_GRID })
        };
        create().map_err(io::Error::other)
    }

    /// Adds a layer of GeoJSON features.
    pub fn with_layer(self, name: &str, geometry: Geometry, features: impl Iterator<Item = Value>) -> io::Result<Self> {
        let mut rows = Rows::default();
        features.for_each(|feature| rows.push(feature, geometry, self.system));
        self.insert(name, geometry, rows).map(|()| self).map_err(io::Error::other)
    }

    fn insert(&self, name: &str, geometry: Geometry, rows: Rows) -> rusqlite::Result<()> {
        let (table, geometry) = (quoted(name), if geometry == Geometry::Point { "POINT" } else { "LINESTRING" });
        // SQL does not tell names apart by their case.
        let mut taken = HashSet::<String>::from_iter(["fid", "geom"].map(String::from));
        let mut columns = format!("fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {geometry}");
        for column in &rows.columns {
            let name = unused_name(&column.name.replace('\0', ""), |name| taken.contains(&name.to_lowercase()));
            let kind = match column.kind {
                Type::Integer if column.is_boolean => "BOOLEAN",
                Type::Integer => "INTEGER",
                Type::Real | Type::Null => "REAL",
                Type::Text | Type::Blob => "TEXT",
            };
            columns += &format!(", {} {kind}", quoted(&name));
            taken.insert(name.to_lowercase());
        }
        self.database.execute(&format!("CREATE TABLE {table} ({columns})"), [])?;
        let [west, south, east, north] = rows.extent.map_or([None; 4], |extent| extent.map(Some));
        self.database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id)
             VALUES (?1, 'features', ?1, ?2, ?3, ?4, ?5, ?6)",
            params![name, west, south, east, north, self.system],
        )?;
        let describe = "INSERT INTO gpkg_geometry_columns VALUES (?1, 'geom', ?2, ?3, 0, 0)";
        self.database.execute(describe, params![name, geometry, self.system])?;
        let width = 1 + rows.columns.len();
        let mut insert = self.database.prepare(&format!("INSERT INTO {table} VALUES (NULL{})", ", ?".repeat(width)))?;
        for mut values in rows.values {
            values.resize(width, Sql::Null);
            insert.execute(params_from_iter(values))?;
        }
        Ok(())
    }

    pub fn write(mut self, out: &mut dyn Write) -> io::Result<()> {
        self.database.execute_batch("COMMIT").map_err(io::Error::other)?;
        out.write_all(&self.database.serialize(MAIN_DB).map_err(io::Error::other)?)
    }
}

impl Rows {
    fn push(&mut self, mut feature: Value, geometry: Geometry, system: i32) {
        let coordinates = feature["geometry"]["coordinates"].take();
        let path = if geometry == Geometry::Point { vec![coordinates].into() } else { coordinates };
        let path: Option<Vec<Point>> = serde_json::from_value(path).ok();
        for &[x, y] in path.iter().flatten() {
            let [west, south, east, north] = self.extent.unwrap_or([x, y, x, y]);
            self.extent = Some([west.min(x), south.min(y), east.max(x), north.max(y)]);
        }
        let mut values = vec![Sql::Null; 1 + self.columns.len()];
        values[0] = path.map(|path| blob(&path, geometry, system)).into();
        for (name, value) in feature["properties"].as_object_mut().map(std::mem::take).unwrap_or_default() {
            let position = *self.positions.entry(name).or_insert_with_key(|name| {
                self.columns.push(Column { name: name.clone(), kind: Type::Null, is_boolean: true });
                values.push(Sql::Null);
                self.columns.len() - 1
            });
            let column = &mut self.columns[position];
            column.is_boolean &= value.is_boolean() || value.is_null();
            let value = to_sql(value);
            column.kind = match (column.kind, value.data_type()) {
                (Type::Text, _) | (_, Type::Text) => Type::Text,
                (Type::Real, _) | (_, Type::Real) => Type::Real,
                (Type::Null, kind) | (kind, _) => kind,
            };
            values[1 + position] = value;
        }
        self.values.push(values);
    }
}

fn to_sql(value: Value) -> Sql {
    match value {
        Value::Null => Sql::Null,
        Value::Bool(truth) => truth.into(),
        Value::Number(number) if number.is_i64() => number.as_i64().into(),
        Value::Number(number) if number.is_f64() => number.as_f64().into(),
        Value::String(text) => text.into(),
        other => other.to_string().into(),
    }
}

/// The standard's header, little-endian and with no envelope, and then well-known binary.
fn blob(path: &[Point], geometry: Geometry, system: i32) -> Vec<u8> {
    let mut bytes = [&b"GP\0\x01"[..], &system.to_le_bytes(), &[1], &(geometry as u32).to_le_bytes()].concat();
    if geometry == Geometry::Line {
        bytes.extend((path.len() as u32).to_le_bytes());
    }
    bytes.extend(path.iter().flatten().flat_map(|ordinate| ordinate.to_le_bytes()));
    bytes
}
