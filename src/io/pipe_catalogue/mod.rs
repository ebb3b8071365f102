//! A pipe price list as CSV: a row for each size.

mod columns;
mod sizes;

use std::ops::RangeInclusive;

use self::columns::{Columns, Wall};
pub use self::sizes::{PipeCatalogue, PipeSize};
use super::cells::{Column, Row};
use super::number::tidy;
use super::table::Table;
use leat_core::network::unused_name;
use leat_core::wording::rounded;
use leat_core::{Result, Warning};

const MAX_SIZES: usize = 500;
/// In metres. Beyond these a unit is wrong.
const BORES: RangeInclusive<f64> = 5e-4..=15.0;
const PRICES: RangeInclusive<f64> = 0.0..=1e12;

pub fn read(name: &str, text: &str, specific_weight: f64) -> Result<(PipeCatalogue, Vec<Warning>)> {
    let needs = "a diameter and a price, as \"bore (mm),price per m\" does";
    let table = Table::read(name, text, needs, |cells| {
        cells.iter().any(|cell| columns::is_price(cell))
            && cells.iter().any(|cell| columns::is_size(cell) && !columns::is_price(cell))
    })?
    .without_totals();
    table.require_at_most(MAX_SIZES, "sizes")?;
    let columns = Columns::find(&table, specific_weight)?;
    let mut sizes = table.read_rows(|row| size(row, &columns))?;
    sizes.sort_by(|a, b| a.bore.total_cmp(&b.bore).then(a.price.total_cmp(&b.price)));
    sizes.dedup();
    tell_apart(&mut sizes);
    Ok((
        PipeCatalogue { sizes, currency: columns.currency },
        [table.warnings_with(Vec::new()), columns.warnings].concat(),
    ))
}

/// Adds its bore, and then a number, to a name that several sizes have.
fn tell_apart(sizes: &mut [PipeSize]) {
    let written = sizes.to_vec();
    for index in 0..sizes.len() {
        let PipeSize { name, bore, .. } = &written[index];
        let is_shared = written.iter().any(|other| other.name == *name && other.bore != *bore);
        let wanted = if is_shared { format!("{name} ({} mm)", rounded(bore * 1e3)) } else { name.clone() };
        sizes[index].name = unused_name(&wanted, |name| sizes[..index].iter().any(|other| other.name == name));
    }
}

fn size(row: Row<'_>, columns: &Columns) -> Result<PipeSize, String> {
    let diameter = row.required(columns.diameter, BORES)?;
    let thickness = match columns.wall {
        Some(Wall::Thickness(column)) => row.required(column, 0.0..=diameter / 2.1)?,
        Some(Wall::Ratio(column)) => diameter / row.required(column, 2.1..=200.0)?,
        None => 0.0,
    };
    let length = columns.priced_length.map_or(Ok(1.0), |column| row.required(column, 0.1..=1e4))?;
    let name = columns.name.map(|index| row.text(index)).filter(|name| !name.is_empty());
    let by_diameter = || format!("{} {}", tidy(diameter / columns.diameter.unit), columns.diameter_unit);
    let fitting_price = columns.fitting_price.filter(|column| !row.text(column.index).is_empty());
    let price = |column: Column| row.rate(column).and_then(|price| row.within(price, column, PRICES));
    Ok(PipeSize {
        name: name.map_or_else(by_diameter, String::from),
        bore: tidy(diameter - 2.0 * thickness),
        price: price(columns.price)? / length,
        fitting_price: fitting_price.map(price).transpose()?,
        rating: row.optional(columns.rating, 1.0..=1e5)?,
        roughness: row.optional(columns.roughness, 0.0..=diameter / 2.0)?,
        hazen_williams: row.optional(columns.hazen_williams, 10.0..=200.0)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn catalogue(text: &str) -> Result<(PipeCatalogue, Vec<Warning>)> {
        read("prices.csv", text, 1e4)
    }

    fn only_size(text: &str) -> PipeSize {
        let (mut catalogue, warnings) = catalogue(text).unwrap();
        assert_eq!(warnings, [], "{text}");
        catalogue.sizes.remove(0)
    }

    #[test]
    fn bores_and_prices_are_read_in_the_units_of_their_headings() {
        for text in [
            "Diameter (mm),Unit Cost (€/m)\n254,10",
            "Diameter (inch),Unit-Cost ($/m)\n10,$10",
            "diameter_in,cost_per_ft\n10,3.048",
            "Prices of 2025\n\nDiámetro interior [cm];Precio por 6 m\n25,4;60",
            "DN,ID (mm),price per 5.8m\n250,254,58",
            "OD (mm),wall (mm),price_eur_m\n280,13,10",
            "outside diameter (mm),SDR,length (m),price per roll\n317.5,10,50,500",
            "size,diameter,price per m\nbig,254 mm,10",
            "bore (mm),price per m\n10 in,10",
            "diameter,cost\nm,USD/100 m\n0.254,1000",
        ] {
            let size = only_size(text);
            assert_eq!((size.bore, size.price), (0.254, 10.0), "{text}");
        }
    }

    #[test]
    fn optional_columns_are_read() {
        let size = only_size("name,bore_mm,price_per_m,PN,roughness_mm,C,fitting_price\n2 in,50,4,PN 10,0.0015,150,3");
        let expected = PipeSize {
            name: "2 in".into(),
            bore: 0.05,
            price: 4.0,
            rating: Some(100.0),
            roughness: Some(1.5e-6),
            hazen_williams: Some(150.0),
            fitting_price: Some(3.0),
        };
        assert_eq!(size, expected);
        assert_eq!(only_size("diameter_mm,roughness,cost_per_m\n63,140,116").hazen_williams, Some(140.0));
    }

    #[test]
    fn a_rating_is_found_by_its_unit_or_its_lack_is_told() {
        for (heading, cell) in [("Clase (bar)", "10"), ("Max head (m)", "100"), ("PSI", "145.038"), ("kPa", "1000")] {
            let rating = only_size(&format!("bore_mm,price_per_m,{heading}\n50,4.5,{cell}")).rating.unwrap();
            assert!((rating - 100.0).abs() < 1e-3, "{heading}");
        }
        let (_, warnings) = catalogue("bore_mm,price_per_m,Serie\n50,4,C-10").unwrap();
        assert!(warnings[0].code == "no_rating" && warnings[0].message.contains("\"Serie\""));
    }

    #[test]
    fn a_diameter_beside_a_wall_is_the_outside() {
        for text in ["diameter (mm),SDR,price per m\n110,11,5", "DN,espesor (mm),price per m\n110,10,5"] {
            let (catalogue, warnings) = catalogue(text).unwrap();
            assert_eq!((catalogue.sizes[0].bore, warnings[0].code), (0.09, "nominal_bore"));
        }
    }

    #[test]
    fn inches_may_be_fractions() {
        for text in ["bore (in),price per m\n1 1/2,5", "bore,price per m\n1-1/2 in,5", "bore (in),price per m\n1½,5"] {
            assert_eq!(only_size(text).bore, 0.0381);
        }
        assert!(catalogue("bore (mm),price per m\n1/2,5").is_err());
    }

    #[test]
    fn sizes_are_sorted_and_named() {
        let (catalogue, _) = catalogue("Diameter (inch),Cost ($/m)\n16,70\n12,50\n12,45").unwrap();
        let names: Vec<_> = catalogue.sizes.iter().map(|size| size.name.as_str()).collect();
        assert_eq!((names, catalogue.currency.as_deref()), (vec!["12 in", "12 in-2", "16 in"], Some("$")));
    }

    #[test]
    fn a_row_of_sums_is_no_size() {
        assert_eq!(catalogue("name,bore_mm,price_per_m\na,50,4\nb,80,7\nTotal,130,11").unwrap().0.sizes.len(), 2);
    }

    #[test]
    fn no_unit_is_guessed_silently() {
        let codes: Vec<_> = catalogue("DN,price\n110,5").unwrap().1.iter().map(|warning| warning.code).collect();
        assert_eq!(codes, ["nominal_bore", "assumed_unit"]);
        for (text, cause) in [
            ("diameter,price per m\n110,5", "prices.csv:1: \"diameter\" names no unit"),
            ("bore_mm,price per pipe\n110,5", "does not say what length"),
            ("bore_m,price per m\n110,5", "prices.csv:2: \"110\" under \"bore_m\" is not between"),
            ("bore_mm,price per m\n110,-5", "is not between 0"),
            ("bore_mm,price per m\n110,\"1,113\"", "could mean"),
            ("bore_mm,price per m,roughness\n110,5,0.1", "\"roughness\" names no unit"),
        ] {
            let message = catalogue(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
