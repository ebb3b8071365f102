//! Reads the sheets of an Excel or OpenDocument workbook, with `calamine`.
//!
//! A small archive can unpack to a great deal, and can repeat one cell or one text without end. So the archive is
//! measured before it is parsed, and the cells are counted as they are kept.

mod value;

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic;

use calamine::{
    Data, DataRef, Ods, OdsError, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, Xlsb, Xlsx, XlsxError,
};
use zip::ZipArchive;

use super::file::{Sheet, ZIP_SIGNATURE};
use super::{Cell, Record};

/// The most that an archive may unpack to, and the most text that its cells may hold.
const MAX_BYTES: u64 = 1 << 30;
/// The most cells in a workbook, with the empty ones that have a value to their right.
const MAX_CELLS: usize = 20_000_000;

const HAS_PASSWORD: &str = "is protected by a password. Save a copy without one";

type Workbook<'b> = Sheets<Cursor<&'b [u8]>>;

/// The visible sheets that are not empty, or else the one that is `wanted`. There is at least one.
pub(super) fn read(file: &str, bytes: &[u8], wanted: Option<&str>) -> Result<Vec<Sheet>, String> {
    // The parsers follow lengths and offsets that the file states. One that they fail to check must not end the job.
    panic::catch_unwind(|| read_sheets(file, open(bytes)?, wanted))
        .unwrap_or_else(|_| Err(damaged("its records do not fit together")))
}

fn damaged(cause: impl Display) -> String {
    format!("is damaged or incomplete ({cause}). Open it in a spreadsheet and save it again, or export it as CSV")
}

fn open(bytes: &[u8]) -> Result<Workbook<'_>, String> {
    let file = || Cursor::new(bytes);
    if !bytes.starts_with(ZIP_SIGNATURE) {
        return Xls::new(file()).map(Sheets::Xls).map_err(|fault| match fault {
            XlsError::Password => HAS_PASSWORD.into(),
            // An encrypted `.xlsx` is kept in the same container as an `.xls`.
            _ if matches!(Xlsx::new(file()), Err(XlsxError::Password)) => HAS_PASSWORD.into(),
            _ => damaged(fault),
        });
    }
    let mut archive = ZipArchive::new(file()).map_err(damaged)?;
    check_size(&mut archive, MAX_BYTES)?;
    let has = |part: &str| archive.index_for_name(part).is_some();
    if has("content.xml") {
        Ods::new(file()).map(Sheets::Ods).map_err(|fault| match fault {
            OdsError::Password => HAS_PASSWORD.into(),
            OdsError::InvalidMime(_) => "is a document, not a spreadsheet".into(),
            OdsError::CellLimitExceeded { .. } => too_many_cells(),
            _ => damaged(fault),
        })
    } else if has("xl/workbook.bin") {
        Xlsb::new(file()).map(Sheets::Xlsb).map_err(damaged)
    } else if has("encrypted-package") {
        Err(HAS_PASSWORD.into())
    } else if has("word/document.xml") {
        Err("is a document, not a spreadsheet".into())
    } else if has("[Content_Types].xml") || has("xl/workbook.xml") {
        Xlsx::new(file()).map(Sheets::Xlsx).map_err(damaged)
    } else {
        Err("is an archive, not a spreadsheet. Unpack it".into())
    }
}

/// Unpacks every part, since the sizes that an archive states may be false. This also verifies the checksums.
fn check_size(archive: &mut ZipArchive<Cursor<&[u8]>>, most_bytes: u64) -> Result<(), String> {
    let mut room = most_bytes;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = match part.size() {
            stated if stated > room => stated,
            _ => io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?,
        };
        room = room.checked_sub(size).ok_or("unpacks to more than 1 GiB, the most that can be read")?;
    }
    Ok(())
}

fn too_many_cells() -> String {
    format!(
        "has more than {} million cells or 1 GiB of text, the most that can be read. Copy what is needed to a new file",
        MAX_CELLS / 1_000_000
    )
}

fn read_sheets(file: &str, mut workbook: Workbook<'_>, wanted: Option<&str>) -> Result<Vec<Sheet>, String> {
    let tabs: Vec<_> =
        workbook.sheets_metadata().iter().filter(|tab| tab.typ == SheetType::WorkSheet).cloned().collect();
    let is_read = |tab: &&calamine::Sheet| match wanted {
        Some(wanted) => tab.name.trim().to_lowercase() == wanted.trim().to_lowercase(),
        None => tab.visible == SheetVisible::Visible,
    };
    if let Some(wanted) = wanted.filter(|_| !tabs.iter().any(|tab| is_read(&tab))) {
        let names: Vec<String> = tabs.iter().map(|tab| format!("\"{}\"", tab.name)).collect();
        return Err(format!("has no sheet \"{wanted}\". Its sheets are: {}", names.join(", ")));
    }
    let (mut sheets, mut grid) = (Vec::new(), Grid::default());
    for tab in tabs.iter().filter(is_read) {
        fill(&mut grid, &mut workbook, &tab.name)?;
        let (label, rows) = (format!("{file}, sheet \"{}\"", tab.name), grid.take_rows());
        sheets.extend((!rows.is_empty()).then(|| Sheet { name: tab.name.clone(), label, rows }));
    }
    match (&mut sheets[..], wanted) {
        ([], Some(wanted)) => return Err(format!("has nothing in its sheet \"{wanted}\"")),
        ([], None) => return Err("is empty".into()),
        ([only], None) => only.label = file.into(),
        _ => {}
    }
    Ok(sheets)
}

fn fill(grid: &mut Grid, workbook: &mut Workbook<'_>, sheet: &str) -> Result<(), String> {
    let mut spelling = String::new();
    // The sheets of an `.xlsx` are streamed, so that a stray cell far from the rest costs no memory.
    if let Sheets::Xlsx(workbook) = workbook {
        let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            let value = match (cell.value, cell.formula) {
                // A program wrote it and saved no result. As text it is refused by name, and not taken as empty.
                (DataRef::Empty, Some(formula)) => Data::String(format!("={formula}")),
                (value, _) => value.into(),
            };
            grid.put(cell.pos.0 as usize, cell.pos.1 as usize, value::cell(&value, &mut spelling))?;
        }
        return Ok(());
    }
    let range = workbook.worksheet_range(sheet).map_err(damaged)?;
    let top = range.start().map_or(0, |(row, _)| row as usize);
    for (row, column, value) in range.used_cells() {
        grid.put(top + row, column, value::cell(value, &mut spelling))?;
    }
    Ok(())
}

/// Gathers cells into rows, one sheet after another, and counts what the whole workbook has taken.
#[derive(Default)]
struct Grid {
    rows: Vec<Record<'static>>,
    cells: usize,
    bytes: u64,
}

impl Grid {
    /// Rows and columns count from 0.
    fn put(&mut self, row: usize, column: usize, cell: Cell<'_>) -> Result<(), String> {
        if cell.spelling().is_empty() {
            return Ok(());
        }
        if self.rows.last().is_none_or(|last| last.number != row + 1) {
            self.rows.push(Record::new(row + 1, []));
        }
        let last = self.rows.len() - 1;
        self.cells += (column + 1).saturating_sub(self.rows[last].len());
        self.bytes += cell.spelling().len() as u64;
        if self.cells > MAX_CELLS || self.bytes > MAX_BYTES {
            return Err(too_many_cells());
        }
        self.rows[last].set(column, cell);
        Ok(())
    }

    /// The rows so far, without the empty columns on their left.
    fn take_rows(&mut self) -> Vec<Record<'static>> {
        let rows = std::mem::take(&mut self.rows);
        match rows.iter().filter_map(|row| row.cells().position(|cell| cell != Cell::Empty)).min() {
            None | Some(0) => rows,
            Some(margin) => rows.into_iter().map(|row| Record::new(row.number, row.cells().skip(margin))).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn an_archive_is_measured_by_what_it_unpacks_to() {
        let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for part in ["a", "b"] {
            writer.start_file(part, zip::write::SimpleFileOptions::default()).unwrap();
            writer.write_all(&[b' '; 50_000]).unwrap();
        }
        let bytes = writer.finish().unwrap().into_inner();
        let check = |most| check_size(&mut ZipArchive::new(Cursor::new(&bytes[..])).unwrap(), most);
        assert!(bytes.len() < 1000 && check(100_000).is_ok());
        assert!(check(99_999).unwrap_err().contains("unpacks to more than"));
    }

    #[test]
    fn empty_cells_before_a_value_count_towards_the_limit() {
        let mut grid = Grid::default();
        assert!(grid.put(0, 5, Cell::Text("a")).is_ok());
        assert!(grid.put(1, MAX_CELLS - 6, Cell::Text("b")).unwrap_err().contains("20 million cells"));
    }
}
