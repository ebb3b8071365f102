//! NeatWork's database of pipes: a `.db` file, or the section `!Diameters` of a survey. It has no header.

use crate::native::design::village::PipeOnOffer;
use crate::native::values::Gauge;
use crate::numeral::Numeral;
use crate::table::{Cell, Table};
use leat_core::{Error, Result};

/// A row has the nominal size, the SDR, the bore in m, the price of a metre, the rating in m, the kind (1 for PVC and 2
/// for iron) and the roughness in mm.
pub(super) fn pipe(cells: &[Cell<'_>]) -> Result<PipeOnOffer, String> {
    let [nominal, sdr, bore, price, rating, kind, roughness] = cells else {
        let columns = "size, SDR, bore, price, rating, kind, roughness";
        return Err(format!("has {} cells, where a pipe of the database has seven: {columns}", cells.len()));
    };
    let number = |what: &str, cell: &Cell<'_>| {
        let fault = || format!("the {what} is \"{}\", which is not a number", cell.spelling());
        cell.numeral().map(Numeral::as_decimal).ok_or_else(fault)
    };
    let size = nominal.spelling().trim_end_matches(['"', ' ']);
    let unit = if nominal.spelling().ends_with('"') { " in" } else { "" };
    // NeatWork lists a schedule where the SDR would be.
    let class = if ["40", "80"].contains(&sdr.spelling()) { "sch" } else { "SDR" };
    let material = if number("kind", kind)? == 2.0 { " iron" } else { "" };
    Ok(PipeOnOffer {
        name: format!("{size}{unit} {class} {}{material}", sdr.spelling()),
        bore: number("bore", bore)?.into(),
        price: number("price", price)?,
        rating: Some(Gauge::metres(number("rating", rating)?)),
        roughness: Some((1e-3 * number("roughness", roughness)?).into()),
        hazen_williams: None,
        fitting_price: None,
    })
}

/// `None` if the text does not start as such a database does.
pub(crate) fn read_database(name: &str, text: &str) -> Option<Result<Vec<PipeOnOffer>>> {
    let table: Table<'_> = super::table(name, text);
    let rows = table.rows.iter().filter(|row| row.iter().any(|cell| !cell.is_empty()) && !row[0].starts_with('!'));
    let mut pipes = rows
        .map(|row| pipe(&super::filled_cells(row)).map_err(|message| Error::at(table.place(row.number), message)))
        .peekable();
    pipes.peek()?.is_ok().then(|| pipes.collect())
}
