//! Files that are not Unicode: how they are read, and how they are written back.

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1254,
    WINDOWS_1256,
};

use crate::support::{Folder, project_text};

fn network(encoding: &'static Encoding, [source, town]: [&str; 2]) -> Folder {
    let text = format!(
        "[RESERVOIRS]\n{source} 60\n[JUNCTIONS]\n{town} 0 5\n[PIPES]\nP {source} {town} 300 150 120\n[OPTIONS]\nUNITS LPS"
    );
    Folder::with("in.inp", encoding.encode(&text).0)
}

#[test]
fn ids_are_shown_as_typed_and_written_back_in_their_encoding() {
    for (encoding, ids) in [
        (WINDOWS_1250, ["Źródło", "Wieża_ciśnień"]),
        // This id has 26 bytes here, and more than EPANET's 31 in UTF-8.
        (WINDOWS_1251, ["Водонапорная_башня_посёлка", "Школа"]),
        (WINDOWS_1252, ["Depósito", "Ñuñoa"]),
        (WINDOWS_1253, ["Δεξαμενή", "Χωριό"]),
        (WINDOWS_1254, ["Çeşme", "Dağıtım"]),
        (WINDOWS_1256, ["الخزان", "القرية"]),
        (GBK, ["水塔", "泵站"]),
        (BIG5, ["配水池", "抽水站"]),
        (SHIFT_JIS, ["配水池", "ポンプ場"]),
        (EUC_KR, ["배수지", "펌프장"]),
    ] {
        let folder = network(encoding, ids);
        let results = folder.json(&["solve", "in.inp"]);
        assert_eq!(results.head(ids[0], 0), Some(60.0));
        assert!(results.warning("guessed_encoding", &[]).starts_with("in.inp:2: "));
        folder.json(&["convert", "in.inp", "mid.json"]);
        folder.json(&["convert", "mid.json", "out.inp"]);
        let written = std::fs::read(folder.path("out.inp")).unwrap();
        assert!(ids.iter().all(|id| encoding.decode(&written).0.contains(id)), "{ids:?}");
    }
}

#[test]
fn a_stated_encoding_is_obeyed_without_a_warning() {
    // In Windows-1252 these bytes spell Koèevje, which nothing can tell from French.
    let folder = network(WINDOWS_1250, ["Kočevje", "A"]);
    for arguments in [["solve", "in.inp", "--encoding", "cp1250"], ["--encoding", "Windows-1250", "solve", "in.inp"]] {
        let results = folder.json(&arguments);
        assert_eq!(results.head("Kočevje", 0), Some(60.0));
        assert_eq!(results.0["warnings"], serde_json::json!([]));
    }
    folder.refuses(&["check", "in.inp", "--encoding", "utf-8"], &["in.inp:2: is not valid UTF-8"]);
    assert_eq!(folder.run(&["check", "in.inp", "--encoding", "klingon"]).status, 2);
}

#[test]
fn the_stated_encoding_reaches_a_catalogue_and_spares_a_network_in_utf8() {
    let folder = network(encoding_rs::UTF_8, ["Башня", "Школа"]);
    let prices = project_text("networks/pe-prices.csv");
    folder.write("prices.csv", [prices.as_bytes(), b"\xff\n"].concat());
    let line = format!("prices.csv:{}: is not valid GBK", prices.lines().count() + 1);
    folder.refuses(
        &["design", "pipes", "in.inp", "--catalog", "prices.csv", "--min-pressure", "10m", "--encoding", "gbk"],
        &[&line],
    );
    assert_eq!(folder.json(&["solve", "in.inp", "--encoding", "gbk"]).head("Башня", 0), Some(60.0));
}

#[test]
fn a_character_that_the_code_page_lacks_makes_the_file_utf8() {
    let network =
        r#"{"version": 1, "reservoirs": [{"id": "Łódź", "head": 5}], "epanet": {"encoding": "windows-1252"}}"#;
    let folder = Folder::with("in.json", network);
    assert!(folder.json(&["convert", "in.json", "out.inp"]).warning("changed_encoding", &[]).contains("\"Ł\""));
    assert!(folder.read("out.inp").contains("Łódź"));
}
