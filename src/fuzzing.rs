//! Every parser, for the fuzzer in `solver-tests/fuzz/`. No ordinary build has this module.

use std::path::Path;

use leat_core::{Error, Result};
use leat_io::gis::mapping::Mapping;
use leat_io::native::study::StudySettings;
use leat_io::native::values::{Flow, Gauge, Length, Power, Share};
use leat_io::{Context, MemoryFiles, TableFile};
use leat_io::{Document, catalogue, gis, logger, pipe_catalogue, pump_catalogue, units, weather};
use leat_studies::StorageSettings;
use leat_studies::solar::SolarSettings;

/// Of water, in N/m³.
const SPECIFIC_WEIGHT: f64 = 9806.0;
const ONE_PIPE: &str = r#"{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"diameter": 100},
    "geometry": {"type": "LineString", "coordinates": [[-3.8, 56.4], [-3.801, 56.401]]}}]}"#;

/// Reads a file with the named parser, and returns its network if it has one. No file that it names is opened.
///
/// # Errors
/// If the parser refuses the file.
///
/// # Panics
/// If there is no such parser.
pub fn read(parser: &str, path: &Path) -> Result<Option<Document>> {
    let import = |layers: &[(&str, &str)], mapping| {
        let contents = std::fs::read(path).expect("the input can be read");
        let files =
            layers.iter().fold(MemoryFiles::new().with(path, contents), |files, (name, text)| files.with(name, *text));
        let names: Vec<&str> = layers.iter().map(|(name, _)| *name).collect();
        gis::convert(&names, mapping, &Context::default().with_files(&files))
            .map(|conversion| Some(conversion.document))
    };
    match parser {
        "network.inp" | "network.json" | "wntr.json" | "layer.geojson" | "survey.tpo" | "survey.csv"
        | "jaltantra.xml" => leat_io::load(path).map(Some),
        "layer.gpkg" | "layer.zip" | "layer.kml" | "layer.gpx" | "layer.csv" => {
            import_from(&[path], &Context::default())
        }
        "layer.shp" | "layer.dbf" => {
            let files = MemoryFiles::new()
                .with("layer.shp", *include_bytes!("../solver-tests/gis-files/pipes.shp"))
                .with("layer.dbf", *include_bytes!("../solver-tests/gis-files/pipes.dbf"))
                .with("layer.prj", "EPSG:27700")
                .with(parser, std::fs::read(path).expect("the input can be read"));
            import_from(&[Path::new("layer.shp")], &Context::default().with_files(&files))
        }
        "mapping" => {
            let layers = [
                ("valley-pipes.geojson", include_str!("../networks/valley-pipes.geojson")),
                ("valley-points.geojson", include_str!("../networks/valley-points.geojson")),
            ];
            import(&layers, Mapping { terrain: None, ..Mapping::read(parser, &Context::default().decode(path)?.text)? })
        }
        "terrain" => {
            let terrain = Some(gis::mapping::Tiles::One(path.display().to_string()));
            import(&[("pipes.geojson", ONE_PIPE)], Mapping { terrain, ..Mapping::default() })
        }
        _ => read_text(parser, &Context::default().decode(path)?.text).map(|()| None),
    }
}

fn import_from(paths: &[&Path], context: &Context<'_>) -> Result<Option<Document>> {
    gis::convert(paths, Mapping::default(), context).map(|conversion| Some(conversion.document))
}

fn read_text(name: &str, text: &str) -> Result<()> {
    match name {
        "study" => {
            let settings = StudySettings::read(name, text)?;
            let document = Document::parse("loch-turret.json", include_str!("../networks/loch-turret.json"))?;
            settings.check(&document.network).map_err(Error::input)
        }
        "solar" => {
            let files = leat_io::MemoryFiles::new().with(name, text);
            let context = Context::default().with_files(&files);
            SolarSettings::load(name, &context)?.check(&context)
        }
        "crs" => {
            gis::Crs::parse(text).map(|crs| drop(crs.near([4e5, 3e5]).datum_doubt([4e5, 3e5]))).map_err(Error::input)
        }
        "storage" => read_storage(name, text),
        "surge" => {
            let files = MemoryFiles::new().with(name, text);
            leat_studies::surge::SurgeSettings::load(name, &Context::default().with_files(&files)).map(drop)
        }
        "log" => logger::read(&[TableFile::of_text(name, text)], &Default::default(), SPECIFIC_WEIGHT).map(drop),
        "meter" => logger::meter::read(&TableFile::of_text(name, text)).map(drop),
        "weather" => weather::read(name, text, Some(9.0)).map(drop),
        "turbines" => catalogue::read(&TableFile::of_text(name, text), SPECIFIC_WEIGHT).map(drop),
        "pipes" => pipe_catalogue::read(&TableFile::of_text(name, text), SPECIFIC_WEIGHT).map(drop),
        "pumps" => pump_catalogue::read(name, text).map(drop),
        "quantity" => {
            _ = (text.parse::<Flow>(), text.parse::<Gauge>(), text.parse::<Length>());
            _ = (text.parse::<Power>(), text.parse::<Share>(), units::parse_seconds(text));
            Ok(())
        }
        "timestamps" => {
            let rows: String = text.lines().map(|time| format!("{time};1;20;5\n")).collect();
            read_text("log", &format!("time;flow (L/s);up (m);down (m)\n{rows}"))
        }
        _ => panic!("there is no parser named {name}"),
    }
}

fn read_storage(name: &str, text: &str) -> Result<()> {
    let files = MemoryFiles::new().with(name, text);
    let context = Context::default().with_files(&files);
    StorageSettings::load(name, &context)?.check(&context)
}
