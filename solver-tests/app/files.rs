//! The app tells what each file is by what it holds.

use serde_json::{Value, json};

use super::server::Server;
use crate::support::{Folder, project_file, project_text};

fn listing(server: &Server) -> Vec<Value> {
    server.job("files", &json!({})).unwrap().as_array().unwrap().clone()
}

#[test]
fn each_kind_of_file_is_known_under_a_name_that_says_nothing() {
    let samples = [
        ("networks/hill-town.json", "network"),
        ("solver-tests/epanet/valves.inp", "network"),
        ("networks/gufu.json", "survey"),
        ("networks/survey.csv", "survey"),
        ("networks/hillside.tpo", "survey"),
        ("networks/valley-pipes.geojson", "layers"),
        ("solver-tests/gis-files/shapefiles.zip", "layers"),
        ("solver-tests/gis-files/network.xlsx", "layers"),
        ("solver-tests/gis-files/ground.tif", "terrain"),
        ("networks/valve-log.csv", "log"),
        ("networks/water-meter.csv", "log"),
        ("networks/village-prices.csv", "prices"),
        ("networks/pe-prices.csv", "prices"),
        ("networks/catalogue.csv", "machines"),
        ("networks/solar-pumps.csv", "pumps"),
        ("networks/borehole-pumps.csv", "pumps"),
        ("networks/solar-weather.csv", "weather"),
        ("networks/loch-turret-extension.study.json", "recover"),
        ("solver-tests/version-1/mapping.json", "import"),
        ("networks/hill-town-trip.json", "surge"),
        ("networks/solar-pump.json", "solar"),
        ("networks/wastewater.json", "storage"),
    ];
    let server = Server::start(&Folder::new(), &[]);
    for (number, (path, _)) in samples.iter().enumerate() {
        let name = format!("files/{number}.{}", path.rsplit('.').next().unwrap());
        server.call("PUT", &name, &std::fs::read(project_file(path)).unwrap()).json();
    }
    let files = listing(&server);
    let found =
        files.iter().map(|file| file["kinds"][0].as_str().or(file["settings_of"][0].as_str()).unwrap_or_default());
    assert_eq!(samples.iter().map(|(path, _)| *path).zip(found).collect::<Vec<_>>(), samples);
    assert!(files.iter().all(|file| file["problems"] == json!([])), "{files:#?}");
}

#[test]
fn a_workbook_serves_as_each_of_its_sheets() {
    let files = listing(&Server::start(&Folder::new(), &[&project_file("solver-tests/workbooks/valve.xlsx")]));
    assert!(["log", "machines"].iter().all(|kind| files[0]["kinds"].as_array().unwrap().contains(&json!(kind))));
}

#[test]
fn a_faulty_file_is_listed_with_the_line_at_fault() {
    let folder = Folder::with("town.inp", "[JUNCTIONS]\nJ 0\n[RESERVOIRS]\nR 50\n[PIPES]\nP R Nowhere 9 6 99");
    folder.write("prices.csv", project_text("networks/village-prices.csv").replace("23.5", "wide"));
    let files = listing(&Server::start(&folder, &["town.inp", "prices.csv"]));
    assert_eq!([&files[0]["problems"][0]["place"], &files[1]["problems"][0]["place"]], ["town.inp:6", "prices.csv:4"]);
    assert!(files.iter().all(|file| file["kinds"] == json!([])));
}

#[test]
fn a_shapefile_is_read_again_when_its_parts_arrive() {
    let server = Server::start(&Folder::new(), &[]);
    let upload = |ending: &str| {
        let bytes = std::fs::read(project_file(&format!("solver-tests/gis-files/pipes.{ending}"))).unwrap();
        server.call("PUT", &format!("files/pipes.{ending}"), &bytes).json();
    };
    upload("dbf");
    assert!(listing(&server)[0]["problems"].to_string().contains(".shp file is not open"));
    ["shp", "shx", "prj"].into_iter().for_each(upload);
    assert!(listing(&server).iter().all(|file| file["problems"] == json!([])));

    let named = listing(&Server::start(&Folder::new(), &[&project_file("solver-tests/gis-files/pipes.shp")]));
    assert_eq!((named.len(), &named[0]["summary"]), (5, &listing(&server)[1]["summary"]));
}

#[test]
fn every_example_opens_as_something_that_a_study_takes() {
    let server = Server::start(&Folder::new(), &[]);
    for example in server.get("examples").json().as_array().unwrap() {
        server.call("POST", "examples", example["title"].to_string().as_bytes()).json();
    }
    let files = listing(&server);
    assert!(files.len() > 10);
    for file in files {
        assert!(
            file["problems"] == json!([]) && (file["kinds"] != json!([]) || file["settings_of"] != json!([])),
            "{file}"
        );
    }
}

#[test]
fn two_files_of_one_name_are_refused_at_the_start() {
    let folder = Folder::with("survey.csv", "another");
    folder.refuses(
        &["app", "--no-browser", "survey.csv", &project_file("networks/survey.csv")],
        &["name of another file"],
    );
}

#[test]
fn an_esri_definition_is_a_layer_and_a_strange_file_is_called_so() {
    let folder =
        Folder::with("mains.json", r#"{"name": "Mains", "geometryType": "esriGeometryPolyline", "fields": []}"#);
    folder.write("letter.doc", "Dear Sir");
    let files = listing(&Server::start(&folder, &["mains.json", "letter.doc"]));
    assert_eq!(files[0]["kinds"], json!(["layers"]));
    assert_eq!(files[1]["problems"][0]["message"], "this is no kind of file that leat reads");
}
