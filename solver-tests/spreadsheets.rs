//! Workbooks in place of CSV files.
//!
//! The three files of `workbooks/` were written by openpyxl, xlwt and odfpy, with the same four sheets: `Notes`; `Log`,
//! whose mean flow is 20 L/s at 300 kPa; and the catalogues `2026` and `2025`, of one machine each.

use std::io::{Cursor, Write};

use crate::support::{Folder, assert_close, project_file};

const FORMATS: [&str; 3] = ["xlsx", "xls", "ods"];

fn workbook(format: &str) -> Vec<u8> {
    std::fs::read(project_file(&format!("solver-tests/workbooks/valve.{format}"))).unwrap()
}

fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// An `.xlsx` file whose one sheet has a log's header, and then these rows of XML.
fn log_with(rows: &str) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="r1" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    let header = ["time (h)", "flow (L/s)", "up (kPa)", "down (kPa)"]
        .map(|heading| format!(r#"<c t="inlineStr"><is><t>{heading}</t></is></c>"#))
        .concat();
    archive(&[
        ("_rels/.rels", &relation("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", r#"<workbook><sheets><sheet name="Log" r:id="r1"/></sheets></workbook>"#),
        ("xl/_rels/workbook.xml.rels", &relation("worksheet", "log.xml")),
        ("xl/log.xml", &format!("<worksheet><sheetData><row>{header}</row>{rows}</sheetData></worksheet>")),
    ])
}

#[test]
fn every_format_is_recognised_by_its_contents() {
    for format in FORMATS {
        let results = Folder::with("export.csv", workbook(format)).json(&["recover", "--log", "export.csv"]);
        assert_close(results.number("/sites/0/available_kwh_per_year"), 6.0 * 8760.0, 1e-6);
        assert_eq!(results.0["span_s"], 48 * 3600, "{format}");
    }
}

#[test]
fn the_first_sheet_that_fits_is_read_unless_another_is_named() {
    for format in FORMATS {
        let folder = Folder::with("book#1", workbook(format));
        let flags = |catalogue| ["recover", "--log", "book#1", "--set", "max_units=1", "--catalogue", catalogue];
        let first = folder.json(&flags("book#1"));
        assert_eq!(first.0["sites"][0]["machine"], "P-3000");
        assert!(first.warning("other_sheets", &[]).contains("sheet \"2026\": this sheet is read, and not \"2025\""));
        assert_eq!(folder.json(&flags("book#1#2025")).0["sites"][0]["machine"], "P-2500");
        folder.refuses(&flags("book#1#2024"), &["has no sheet \"2024\". Its sheets are: \"Notes\", \"Log\""]);
        folder.refuses(&flags("book#1#notes"), &["has no header row that names a name"]);
    }
}

#[test]
fn a_formula_gives_its_saved_result_and_a_stray_cell_does_no_harm() {
    let rows = |flow: &str| {
        let row = |hour| format!("<row><c><v>{hour}</v></c><c>{flow}</c><c><v>500</v></c><c><v>200</v></c></row>");
        let stray = r#"<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>x</t></is></c></row>"#;
        log_with(&format!("{}{}{stray}", row(0), row(12)))
    };
    let results = Folder::with("log.xlsx", rows("<f>4*5</f><v>20</v>")).json(&["recover", "--log", "log.xlsx"]);
    assert_close(results.number("/sites/0/available_kwh_per_year"), 6.0 * 8760.0, 1e-6);
    Folder::with("log.xlsx", rows("<f>4*5</f>"))
        .refuses(&["recover", "--log", "log.xlsx"], &["log.xlsx: row 2: \"=4*5\""]);
}

#[test]
fn what_is_no_whole_workbook_is_refused_with_its_cause() {
    let cut = FORMATS.map(|format| (workbook(format)[..1500].to_vec(), "is damaged or incomplete"));
    let others = [
        (archive(&[("log.csv", "time,flow")]), "is an archive, not a spreadsheet"),
        (archive(&[("word/document.xml", "")]), "is a document"),
        (b"<HTML><table><tr><td>time".to_vec(), "is a web page"),
    ];
    for (bytes, cause) in cut.into_iter().chain(others) {
        Folder::with("log.xls", bytes).refuses(&["recover", "--log", "log.xls"], &[cause]);
    }
}
