//! The formats of layers and terrain, and coordinate systems. GDAL wrote the files in `gis-files/`, and positions are
//! those of PROJ 9.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use crate::gis::{layer, line};
use crate::gis_registers::main_with;
use crate::support::{Folder, Results, assert_close, hazen_williams, project_file};

/// A kilometre of the British grid on its central meridian.
const LENGTH: f64 = 1000.0 / 0.999_601_271_7;
const SHAPEFILE: [&str; 5] = ["pipes.shp", "pipes.shx", "pipes.dbf", "pipes.prj", "pipes.cpg"];

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(project_file(&format!("solver-tests/gis-files/{name}"))).unwrap()
}

fn with_samples(names: &[&str]) -> Folder {
    let folder = Folder::new();
    names.iter().for_each(|name| folder.write(name, sample(name)));
    folder
}

fn zipped(name: &str, contents: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(name, SimpleFileOptions::default()).unwrap();
    archive.write_all(contents).unwrap();
    archive.finish().unwrap().into_inner()
}

/// Imports a layer, and gives the longitude and the latitude at which its first pipe starts.
fn placed(folder: &Folder, arguments: &[&str]) -> ([f64; 2], Results) {
    let summary = folder.json(&[&["import", "-o", "out.geojson"], arguments].concat());
    let written: Value = serde_json::from_str(&folder.read("out.geojson")).unwrap();
    (serde_json::from_value(written["features"][0]["geometry"]["coordinates"][0].clone()).unwrap(), summary)
}

#[test]
fn every_format_gives_the_same_head() {
    for file in ["shapefiles.zip", "geopackage.zip", "network.kmz", "network.xlsx"] {
        let folder = with_samples(&[file]);
        let crs: &[&str] = if file.ends_with("xlsx") { &["--crs", "27700"] } else { &[] };
        folder.json(&[&["import", file, "-o", "net.json"], crs].concat());
        let results = folder.json(&["solve", "net.json"]);
        assert_close(results.head("End", 0), 100.0 - hazen_williams(0.005, LENGTH, 0.1, 130.0), 1e-3);
        assert_close(results.flow("Водовод", 0), 0.005, 1e-9);
    }
}

#[test]
fn a_shapefile_may_be_named_by_all_its_files_and_its_prj_gives_the_datum() {
    let ([longitude, latitude], summary) = placed(&with_samples(&SHAPEFILE), &SHAPEFILE);
    assert_eq!(summary.0["crs"], "EPSG:27700");
    assert_close(longitude, -2.00143, 2e-5);
    assert_close(latitude, 52.59779, 2e-5);
}

#[test]
fn a_grid_of_its_own_keeps_its_numbers_and_gets_the_shift_of_its_datum() {
    let folder = with_samples(&SHAPEFILE);
    folder
        .write("pipes.prj", folder.read("pipes.prj").replace("\"Central_Meridian\",-2.0", "\"Central_Meridian\",-3.0"));
    let ([longitude, _], _) = placed(&folder, &["pipes.shp"]);
    assert_close(longitude, -3.00132, 3e-5);
}

#[test]
fn a_deleted_row_takes_its_shape_with_it() {
    let (folder, mut table) = (with_samples(&SHAPEFILE), sample("pipes.dbf"));
    let first_row = usize::from(u16::from_le_bytes([table[8], table[9]]));
    table[first_row] = b'*';
    folder.write("pipes.dbf", table);
    let summary = folder.json(&["import", "pipes.shp", "--set", "layers.pipes.except={}"]);
    assert_close(summary.number("/pipe_length_m"), LENGTH * 1.01_f64.sqrt(), 0.05);
}

#[test]
fn a_file_that_is_cut_short_or_lacks_a_part_is_refused() {
    let package = std::fs::read(project_file("solver-tests/version-1/network.gpkg")).unwrap();
    for (name, whole) in ["pipes.shp", "pipes.dbf", "network.kmz"]
        .map(|name| (name, sample(name)))
        .into_iter()
        .chain([("a.gpkg", package)])
    {
        let folder = with_samples(&SHAPEFILE);
        folder.write(name, &whole[..whole.len() * 3 / 4]);
        folder.refuses(&["import", &name.replace("dbf", "shp")], &[name, "cut short"]);
    }
    with_samples(&["pipes.shp"]).refuses(&["import", "pipes.shp"], &["no .dbf"]);
    with_samples(&SHAPEFILE).refuses(&["import", "pipes.dbf"], &["Name the .shp"]);
}

#[test]
fn an_archive_is_refused_by_the_size_that_it_states_or_for_belying_it() {
    let with_size = |size: u32| {
        let mut archive = zipped("pipes.geojson", &[b' '; 5000]);
        let directory = archive.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
        archive[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
        Folder::with("a.zip", archive)
    };
    with_size(2 << 30).refuses(&["import", "a.zip"], &["more than 1 GiB"]);
    with_size(100).refuses(&["import", "a.zip"], &["damaged"]);
}

#[test]
fn another_format_is_named_with_the_way_to_convert_it() {
    for (name, contents, what) in [
        ("town.dwg", b"AC1027\0".to_vec(), "AutoCAD"),
        ("town.dat", b"fgb\x03fgb\0".to_vec(), "FlatGeobuf"),
        ("town.zip", zipped("town.gdb/a00000001.gdbtable", b"\x03"), "geodatabase"),
        ("town.xml", b"<osm></osm>".to_vec(), "<osm>"),
    ] {
        Folder::with(name, contents).refuses(&["import", name], &[what, "GeoPackage"]);
    }
}

#[test]
fn tables_give_points_and_straight_lines_by_their_columns() {
    let folder =
        Folder::with("pipes.csv", "Tuberías\n\nid;x1;y1;x2;y2;diam_mm;roughness\nMain;0;0;600,0;800,0;100;130\n");
    folder.write("sources.csv", "Este\tNorte\thead\n0\t0\t100\n");
    folder.write("nodes.csv", "WKT,name\nPOINT Z (600 800 20),End\n");
    folder.json(&[
        "import",
        "pipes.csv",
        "sources.csv",
        "nodes.csv",
        "--crs",
        "local",
        "--demand",
        "5L/s",
        "-o",
        "net.json",
    ]);
    let pressure = folder.json(&["solve", "net.json"]).cell("nodes", "pressure_m", "End", 0).as_f64();
    assert_close(pressure, 80.0 - hazen_williams(0.005, 1000.0, 0.1, 130.0), 1e-3);
    folder.write("nodes.csv", "x,y,name\n1,2,A\n3,,B\n");
    folder.refuses(&["import", "pipes.csv", "nodes.csv", "--crs", "local"], &["nodes.csv:3", "\"y\""]);
}

#[test]
fn terrain_may_be_scaled_tiled_or_flat() {
    let folder = with_samples(&["ground.tif"]);
    folder.write("pipes.geojson", layer(&[line(json!({"node1": "A", "node2": "B"}), &[[4e5, 3e5], [4.01e5, 3e5]])]));
    // The pipe runs through the middle of the southern row.
    let tile = |west: u32, level: u32| {
        format!("ncols 1\nnrows 2\nxllcenter {west}\nyllcenter 300000\ncellsize 900\n99\n{level}\n")
    };
    folder.write("west.asc", tile(400_000, 30));
    folder.write("east.asc", tile(401_000, 20));
    for (flags, expected) in [
        (&["--terrain", "ground.tif"][..], [30.0, 20.0]),
        (&["--terrain", "west.asc", "--terrain", "east.asc"], [30.0, 20.0]),
        (&["--terrain", "west.asc", "--elevation", "-2m"], [30.0, -2.0]),
    ] {
        folder.json(&[&["import", "pipes.geojson", "--crs", "27700", "-o", "net.json"], flags].concat());
        let network = leat::load(folder.path("net.json")).unwrap().network;
        for (id, elevation) in ["A", "B"].into_iter().zip(expected) {
            assert_close(network[network.node(id).unwrap()].elevation, elevation, 1e-3);
        }
    }
    folder.write("east.asc", tile(401_000, 20).replace("99\n", ""));
    folder
        .refuses(&["import", "pipes.geojson", "--crs", "27700", "--terrain", "east.asc"], &["east.asc", "calls for 2"]);
}

#[test]
fn esri_codes_compound_systems_and_national_grids_land_in_place() {
    for (crs, start, expected, doubt) in [
        ("ESRI:102719", [2_050_000.0, 680_000.0], [-78.83176, 35.61829], None),
        ("urn:ogc:def:crs,crs:EPSG::2264,crs:EPSG::6360", [2_050_000.0, 680_000.0], [-78.83176, 35.61829], None),
        ("EPSG:7405", [400_000.0, 300_000.0], [-2.00143, 52.59779], None),
        ("EPSG:9377", [5_000_000.0, 2_000_000.0], [-73.0, 4.0], None),
        ("EPSG:5513", [1_043_823.181, 743_011.723], [14.42, 50.08], None),
        // Its longitudes are 10.405 seconds off those of the datum whose shift is published.
        ("EPSG:5170", [200_000.0, 450_000.0], [127.00079, 37.55227], None),
        ("EPSG:32733", [500_000.0, 1e7 + 5_538_630.7], [15.0, 50.0], Some("crs_conflict")),
    ] {
        let folder = Folder::with("pipes.geojson", layer(&[line(json!({}), &[start, [start[0] + 100.0, start[1]]])]));
        let (found, summary) = placed(&folder, &["pipes.geojson", "--crs", crs]);
        (0..2).for_each(|axis| assert_close(found[axis], expected[axis], 1e-4));
        let codes = summary.0["warnings"].to_string();
        assert_eq!(["crs_conflict", "unknown_datum"].into_iter().find(|code| codes.contains(code)), doubt, "{crs}");
    }
}

#[test]
fn a_datum_whose_shifts_disagree_is_a_warning() {
    // In Qatar's waters, the boxes of a shift for the offshore fields and of one for the Emirates overlap.
    for (crs, [x, y]) in [("24047", [662e3, 1520e3]), ("27039", [590e3, 2798e3])] {
        let folder = Folder::with("pipes.geojson", layer(&[line(json!({}), &[[x, y], [x + 1e3, y]])]));
        let summary = folder.json(&["import", "pipes.geojson", "--crs", crs]);
        assert!(summary.warning("unknown_datum", &[]).contains("differ"), "{crs}");
    }
}

#[test]
fn quantised_coordinates_are_steps_from_the_upper_left() {
    let page = json!({
        "spatialReference": {"wkid": 4326},
        "transform": {"originPosition": "upperLeft", "scale": [0.001, 0.001], "translate": [29.9, -1.8]},
        "features": [{"attributes": {}, "geometry": {"paths": [[[100, 200], [10, 10]]]}}]
    });
    let (start, summary) = placed(&Folder::with("mains.json", page.to_string()), &["mains.json"]);
    assert_eq!(start, [30.0, -2.0]);
    assert_close(summary.number("/pipe_length_m"), 1568.564, 0.05);
}

#[test]
fn a_geopackage_has_nodes_and_links_and_solves_again() {
    let pipe = line(
        json!({"fid": 1, "id": "Main", "GEOM": "x", "diam_mm": 100, "roughness": 130}),
        &[[0.0, 0.0], [1000.0, 0.0]],
    );
    let (folder, _) = main_with(vec![("pipes.geojson", vec![pipe])], &["--notes", "notes.gpkg"]);
    folder.json(&["solve", "net.json", "-o", "out.gpkg"]);
    let head = 100.0 - hazen_williams(0.005, 1000.0, 0.1, 130.0);
    for file in ["out.gpkg", &project_file("solver-tests/version-1/network.gpkg")] {
        assert_close(folder.json(&["solve", file]).head("End", 0), head, 1e-3);
    }
    let layers = folder.json(&["import", "out.gpkg"]).0["layers"].to_string();
    assert!(
        ["\"links\"", "nodes/junction", "pressure_m", "original_fid"].iter().all(|word| layers.contains(word)),
        "{layers}"
    );
}
