//! Surveys, tracks and the projects of other programs, as they come from the field.

use serde_json::Value;

use crate::support::{Folder, Results, assert_close, project_file, project_text};

/// A file as leat's own JSON.
fn converted(name: &str, text: &str) -> Value {
    let folder = Folder::with(name, text);
    folder.json(&["convert", name, "out.json"]);
    serde_json::from_str(&folder.read("out.json")).unwrap()
}

fn designed(name: &str, text: &str, prices: &str) -> Results {
    let folder = Folder::with(name, text);
    folder.write("prices.csv", prices);
    folder.json(&["design", "village", name, "--catalog", "prices.csv"])
}

#[test]
fn every_way_of_booking_a_leg_gives_the_same_pipe() {
    // The leg is a 3-4-5 triangle: it falls 30 m in 50 m, at 36.87° or 75 %.
    for sheet in [
        "station,from,distance (m),elevation (m),taps\nA,,,0,\nB,A,50,-30,2",
        "station,from,distance (m),elevation (m),taps\nB,a,50,-30,2\nA,,,0,",
        "Levantamiento\nEstación;Desde;Distancia (m);Ángulo vertical;Grifos\nA;;;;\nB;A;50,0;-36°52'12\";2",
        "De;Vers;Distance horizontale (m);Pente (%);Robinets\nA;B;40;-75;2",
        "Punkt\tStrecke [m]\tZenitwinkel [gon]\tZapfstellen\nA\t\t\t\nB\t50\t140,9666\t2",
        "Estaca,Progressiva (m),Desnível (m),Torneiras\nA,0,,\nB,50,-30,2",
        "Stn,Slope distance (ft),Rise (ft),Fall (ft),Taps\nA,,,,\nB,164.042,,98.425,2",
    ] {
        let network = converted("survey.csv", sheet);
        assert_eq!([&network["reservoirs"][0]["id"], &network["junctions"][0]["id"]], ["A", "B"], "{sheet}");
        assert_close(network["pipes"][0]["length"].as_f64(), 50.0, 1e-3);
        assert_close(network["junctions"][0]["elevation"].as_f64(), -30.0, 1e-3);
        assert_eq!(network["junctions"][0]["taps"], 2, "{sheet}");
    }
}

#[test]
fn the_faults_of_a_sheet_have_their_lines() {
    let sheet = project_text("networks/survey.csv");
    for (right, wrong, message) in [
        ("P3,P2,", "P3,P22,", "survey.csv:8: is measured from \"P22\""),
        ("P3,P2,130,,8.5", "P3,P2,130,,", "survey.csv:8: has no elevation"),
        ("P3,P2,130,,8.5", "P3,P2,130,,98.5", "survey.csv:8: the vertical angle is 90° or more"),
        ("P3,P2,130,", "P3,P2,,", "survey.csv:8: needs a distance"),
        ("1809.0", "180.9", "survey.csv:10: differs in level from P4"),
        ("Mill,P9", "Market,P9", "survey.csv:19: another row has the station \"Market\""),
        ("P1,Spring", "P1,P2", "leads back to no source"),
    ] {
        Folder::with("survey.csv", sheet.replace(right, wrong)).refuses(&["check", "survey.csv"], &[message]);
    }
}

#[test]
fn the_heights_along_a_gps_track_choose_the_class_of_pipe() {
    let point = |tag: &str, north: f64, level: f64, name: &str| {
        format!("<{tag} lat=\"{north}\" lon=\"30\"><ele>{level}</ele><name>{name}</name></{tag}>")
    };
    let track = [(0.0, 900.0), (0.001, 860.0), (0.002, 820.0), (0.004, 880.0), (0.006, 860.0)];
    let track: String = track.into_iter().map(|(north, level)| point("trkpt", north, level, "")).collect();
    let waypoints = point("wpt", 0.0, 900.0, "Spring") + &point("wpt", 0.006, 860.0, "Tap1");
    let gpx = format!("<gpx>{waypoints}<trk><name>Main</name><trkseg>{track}</trkseg></trk></gpx>");
    let design = designed("walk.gpx", &gpx, "name,price per m\nHDPE 25 PN6,1\nHDPE 25 PN10,2");
    let pipes = design.0["pipes"].as_array().unwrap();
    assert_eq!(
        pipes.iter().map(|pipe| &pipe["size"]).collect::<Vec<_>>(),
        ["HDPE 25 PN10", "HDPE 25 PN10", "HDPE 25 PN6"]
    );
    assert_close(pipes[0]["max_static_m"].as_f64(), 80.0, 1e-6);
    // At the equator a degree of latitude is 110,574 m.
    assert_close(pipes[0]["length_m"].as_f64(), 221.148f64.hypot(80.0), 0.1);
}

#[test]
fn a_list_that_has_only_a_c_is_designed_by_hazen_and_williams() {
    let sheet = "station,distance (m),elevation (m),taps\nA,,0,\nB,1000,-30,1";
    let design = designed("survey.csv", sheet, "bore (mm),C,price per m\n20,100,1");
    let loss = crate::support::hazen_williams(design.number("/houses/0/after/mean_m3s"), 1000.0, 0.02, 100.0);
    assert_close(design.number("/houses/0/pressure_m"), 30.0 - loss, 0.01);
    assert!(!design.0["assumptions"]["catalogue"].as_str().unwrap().contains("rated"));
}

#[test]
fn a_neatwork_5_survey_brings_its_clients_and_its_prices() {
    let survey = "!Commentaires\nA note, with 2 commas, 3\n!Nodes\nS,0,0,0,0,0\nP,-30,0,0,1,2\nQ,-25,0,0,1,2\n!Pipes\nS,P,100\n\
        S,Q,50\n!Default properties\ntargetflow,0.1\n!Clients\nC1,P,1,0.2\nC2,P,1,0.2\n!Diameters\n1 \",26,0.0304,2,105,1,0.0015\n\
        !Orifices\n0.003,N";
    let design = Folder::with("s.tpo", survey).json(&["design", "village", "s.tpo"]);
    assert_eq!((design.number("/pipe_cost"), &design.0["pipes"][0]["size"]), (300.0, &"1 in SDR 26".into()));
    let flows = [0, 1].map(|house| design.number(&format!("/houses/{house}/design_flow_m3s")));
    assert_eq!((design.number("/houses/0/taps"), flows), (2.0, [2e-4, 1e-4]));
}

#[test]
fn a_jaltantra_project_is_designed_by_its_own_terms_and_formula() {
    let design = Folder::new().json(&["design", "pipes", &project_file("solver-tests/fuzz/seeds/jaltantra.xml")]);
    // 2 L/s in 8 hours is 6 L/s, which may lose 10 m in 1,000 m.
    let [narrow, wide] = [0.075f64, 0.11].map(|bore| 10.68 * (0.006f64 / 140.0).powf(1.852) / bore.powf(4.87));
    let of_narrow = (10.0 - 1000.0 * wide) / (narrow - wide);
    assert_close(design.number("/pipe_cost"), 100.0 * of_narrow + 200.0 * (1000.0 - of_narrow), 1.0);
}

#[test]
fn a_placeholder_bore_marks_a_pipe_that_may_be_doubled() {
    let network = "[OPTIONS]|UNITS LPS|[RESERVOIRS]|R 50|[JUNCTIONS]|A 0 20|B 0 1|[PIPES]|1 R A 1000 100 100|2 A B 10 100 100|\
        101 R A 1000 0.0001 100";
    let folder = Folder::with("net.inp", network.replace('|', "\n"));
    folder.write("prices.csv", "diameter (mm),cost per m\n0,0\n50,1\n100,2\n150,3");
    // One 100 mm pipe loses 124 m, and two lose 34 m.
    let design = folder.json(&["design", "pipes", "net.inp", "--catalog", "prices.csv", "--min-pressure", "10m"]);
    design.warning("placeholder_pipes", &["101"]);
    assert_eq!(design.number("/pipe_cost"), 2000.0);
}
