//! A file of tables, which may be delimited text or a workbook of sheets.
//!
//! A study opens it with [`Context::read_tables`]. Its reader then asks for [the table](TableFile::table) under a
//! header that it knows, or for [every such table](TableFile::tables).

use std::path::Path;

use super::{Numbering, Record, Table};
use crate::{Context, text};
use leat_core::wording::list;
use leat_core::{Code, Error, Result, Warning};

/// A CSV file or a spreadsheet, whose header has not yet been looked for.
pub struct TableFile {
    name: String,
    contents: Contents,
}

enum Contents {
    Text(String),
    /// There is at least one, and none is empty.
    Sheets(Vec<Sheet>),
}

/// One sheet of a workbook.
pub(crate) struct Sheet {
    /// The name on its tab.
    pub name: String,
    /// What messages call it: the name of its file, and its own if the file has several.
    pub label: String,
    /// The rows that are not empty. They start at the sheet's first column that is in use.
    pub rows: Vec<Record<'static>>,
}

impl Context<'_> {
    /// Opens a CSV file or a spreadsheet, whatever its extension. `book.xlsx#Prices` names one sheet.
    /// A guess at a text's encoding is added to `warnings`.
    #[doc(hidden)]
    pub fn read_tables(&self, path: impl AsRef<Path>, warnings: &mut Vec<Warning>) -> Result<TableFile> {
        let (path, mut sheet) = (path.as_ref(), None);
        let (path, file) = self.open(path).map(|file| (path, file)).or_else(|fault| {
            // A `#` may also be a part of the file's name, or of the sheet's.
            let whole = path.to_str().unwrap_or_default();
            let opened = whole.rmatch_indices('#').find_map(|(at, _)| {
                let path = Path::new(&whole[..at]);
                sheet = Some(&whole[at + 1..]);
                Some((path, self.open(path).ok()?))
            });
            opened.ok_or(fault)
        })?;
        let (name, bytes) = (path.display().to_string(), text::read_bytes(path, file)?);
        if is_container(&bytes) {
            return TableFile::of_workbook(name, &bytes, sheet);
        }
        if let Some(sheet) = sheet {
            return Err(Error::at(name, format!("is no spreadsheet, so it has no sheet \"{sheet}\"")));
        }
        let decoded = text::decode(&name, bytes, self.encoding)?;
        if is_markup(&decoded.text) {
            let message = "is a web page or XML, not a table. Open it in a spreadsheet, and save it as .xlsx or CSV";
            return Err(Error::at(name, message));
        }
        warnings.extend(decoded.warning);
        Ok(TableFile::of_text(name, decoded.text))
    }
}

pub(super) const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// That of Microsoft's compound files, which hold `.xls` workbooks and encrypted ones.
const COMPOUND_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

fn is_container(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(COMPOUND_SIGNATURE)
}

/// Some web portals export a page of HTML under the name `.xls`.
fn is_markup(text: &str) -> bool {
    let start: String = text.trim_start().chars().take(9).flat_map(char::to_lowercase).collect();
    ["<?xml", "<!doctype", "<html", "<table", "<meta", "<div"].iter().any(|tag| start.starts_with(tag))
}

impl TableFile {
    /// Delimited text that is already in memory. `name` stands for it in messages.
    pub fn of_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), contents: Contents::Text(text.into()) }
    }

    /// The visible sheets of a workbook, or the one that is named.
    #[cfg(feature = "spreadsheets")]
    pub(crate) fn of_workbook(name: String, bytes: &[u8], sheet: Option<&str>) -> Result<Self> {
        let sheets = super::spreadsheet::read(&name, bytes, sheet).map_err(|message| Error::at(&name, message))?;
        Ok(Self { name, contents: Contents::Sheets(sheets) })
    }

    #[cfg(not(feature = "spreadsheets"))]
    pub(crate) fn of_workbook(name: String, _bytes: &[u8], _sheet: Option<&str>) -> Result<Self> {
        Err(Error::at(name, "spreadsheets need leat's Cargo feature `gis`, which this build lacks"))
    }

    /// Its path, without the name of any sheet.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `None` for a workbook.
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.contents {
            Contents::Text(text) => Some(text),
            Contents::Sheets(_) => None,
        }
    }

    /// Its sheets as they are. Text has none.
    pub(crate) fn sheets(&self) -> &[Sheet] {
        match &self.contents {
            Contents::Text(_) => &[],
            Contents::Sheets(sheets) => sheets,
        }
    }

    /// The table under the first header that `is_header` accepts. `needs` says what such a header has.
    /// If later sheets have such a header too, the table's warnings name them.
    pub(crate) fn table(&self, needs: &str, is_header: impl Fn(&[String]) -> bool) -> Result<Table<'_>> {
        let mut tables = self.tables(needs, is_header)?;
        let other_sheets = tables.drain(1..).filter_map(|table| table.sheet).collect();
        Ok(Table { other_sheets, ..tables.remove(0) })
    }

    /// A table for each sheet that has a header which `is_header` accepts. There is at least one.
    pub(crate) fn tables(&self, needs: &str, is_header: impl Fn(&[String]) -> bool) -> Result<Vec<Table<'_>>> {
        if let Contents::Text(text) = &self.contents {
            return Ok(vec![Table::read(&self.name, text, needs, is_header)?]);
        }
        let tables: Vec<_> = self.sheets().iter().filter_map(|sheet| sheet.table(&is_header)).collect();
        if tables.is_empty() {
            let names = list(&self.sheets().iter().map(|sheet| format!("\"{}\"", sheet.name)).collect::<Vec<_>>());
            return Err(Error::at(&self.name, format!("has no header row that names {needs}, in {names}")));
        }
        Ok(tables)
    }
}

impl Sheet {
    /// The table under the first row that `is_header` accepts.
    pub fn table(&self, is_header: impl Fn(&[String]) -> bool) -> Option<Table<'_>> {
        let mut table = Table::under_header(&self.label, Numbering::Of("row"), self.rows.iter().cloned(), is_header)?;
        // A remark beside the table is in a column with no heading, as it would be in the sheet's CSV.
        let width = table.rows.iter().map(Record::len).fold(table.headings.len(), usize::max);
        table.headings.resize(width, String::new());
        Some(Table { sheet: Some(&self.name), ..table })
    }
}

impl Table<'_> {
    pub(super) fn other_sheets_warning(&self) -> Option<Warning> {
        let first = self.other_sheets.first()?;
        let names: Vec<String> = self.other_sheets.iter().map(|name| format!("\"{name}\"")).collect();
        let message = format!(
            "this sheet is read, and not {}. To read another, write its name after the file's, as in FILE#{first}",
            list(&names)
        );
        Some(Warning::new(Code::OtherSheets, message))
    }
}
