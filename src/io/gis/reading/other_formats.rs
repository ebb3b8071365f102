//! Says what a file is, and how to convert it, when it is no layer that can be read.

use std::path::Path;

use crate::extension;
use leat_core::Error;

const EXPORT: &str = "Open it in QGIS, and save its layers as a GeoPackage with Export → Save Features As";
const UNPACK: &str = "Unpack it first, or pack it as a zip";
const TERRAIN: &str = "If it holds ground levels, name it in `terrain`";
const TRACE: &str = "Trace its pipes in a GIS, or ask for the layers that it was made from";
const PROJECT: &str = "It only points to its layers. Import their files, or export them as a GeoPackage";

/// Extensions, the bytes that such a file starts with, what it is, and what to do.
const FORMATS: [(&str, &[u8], &str, &str); 21] = [
    ("gdb gdbtable gdbtablx", b"", "an Esri file geodatabase", EXPORT),
    ("mdb accdb", b"\0\x01\0\0Standard", "an Access database, such as a personal geodatabase", EXPORT),
    ("dwg", b"AC10", "an AutoCAD drawing", "Save it as DXF, open that in QGIS, and export its layers as a GeoPackage"),
    ("dxf dgn", b"", "a CAD drawing", EXPORT),
    ("tab mif mid", b"!table", "a MapInfo table", EXPORT),
    ("fgb", b"fgb\x03", "a FlatGeobuf file", EXPORT),
    ("parquet geoparquet", b"PAR1", "a Parquet file", EXPORT),
    ("gml", b"", "GML", EXPORT),
    ("osm pbf", b"", "OpenStreetMap data", EXPORT),
    ("topojson", b"", "TopoJSON", EXPORT),
    ("e00", b"", "an ArcInfo export", EXPORT),
    ("mbtiles pmtiles", b"", "a set of map tiles", TRACE),
    ("qgs qgz qlr mxd aprx lyr lyrx", b"", "a GIS project", PROJECT),
    ("7z lpk lpkx mpk mpkx ppkx", b"7z\xbc\xaf", "a 7-Zip archive or an Esri package", UNPACK),
    ("rar", b"Rar!", "a RAR archive", UNPACK),
    ("gz tgz tar bz2 xz", b"\x1f\x8b", "a compressed archive", UNPACK),
    ("tif tiff asc", b"II*\0", "a raster", TERRAIN),
    ("las laz", b"LASF", "a point cloud", "Make a GeoTIFF of the ground from it, and name that in `terrain`"),
    ("pdf", b"%PDF", "a PDF document", TRACE),
    ("png jpg jpeg ecw sid", b"\x89PNG", "a picture", TRACE),
    ("inp", b"", "an EPANET model", "It needs no import, and can be solved or converted as it is"),
];

/// The refusal of a file that has the extension or the first bytes of another format.
pub(super) fn refusal(path: &Path, bytes: &[u8]) -> Option<Error> {
    let own = extension(path);
    let (.., what, remedy) = FORMATS.iter().find(|(extensions, start, ..)| {
        extensions.split(' ').any(|listed| listed == own) || (!start.is_empty() && bytes.starts_with(start))
    })?;
    Some(Error::at(path.display(), format!("is {what}, which is not read as a layer. {remedy}")))
}

pub(super) fn other_xml(file: &str, root: &str) -> Error {
    Error::at(file, format!("is XML of the kind <{root}>, and neither KML nor GPX. {EXPORT}"))
}
