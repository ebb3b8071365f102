//! A pipe price list, as CSV, a spreadsheet or NeatWork's database: a row for each size.

mod columns;
mod description;
mod sizes;
mod standards;

use std::ops::RangeInclusive;
use std::path::Path;

use self::columns::{Columns, Measured, PricedLength, Wall};
pub(crate) use self::description::Description;
use self::description::{Material, Size};
pub use self::sizes::{PipeCatalogue, PipeSize, SizingTerms};
use super::cells::{Column, Row};
use super::number::tidy;
use super::table::{Table, TableFile};
use super::units::INCH;
use crate::native::design::village::VillageSection;
use crate::{Context, neatwork};
use leat_core::wording::{Quantity, Text, count, list, text};
use leat_core::{Code, Error, Result, Warning};

const MAX_SIZES: usize = 500;
/// In metres. Beyond these a unit is wrong.
const BORES: RangeInclusive<f64> = 5e-4..=15.0;
const PRICES: RangeInclusive<f64> = 0.0..=1e12;
/// The roughness in metres and the Hazen-Williams C of galvanised steel that has been some years in use.
const STEEL: (f64, f64) = (2.5e-4, 110.0);

/// A row of the list.
struct Offer {
    size: PipeSize,
    /// Whether its bore or its rating was worked out from its description.
    is_derived: bool,
    /// Whether a nominal size or an outside diameter had to be taken as its bore.
    is_nominal: bool,
}

pub fn load(
    path: &Path,
    specific_weight: f64,
    context: &Context<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<PipeCatalogue> {
    let (catalogue, of_reading) = read(&context.read_tables(path, warnings)?, specific_weight)?;
    warnings.extend(of_reading.into_iter().chain(overrated(&catalogue, specific_weight)));
    Ok(catalogue)
}

/// Names the sizes whose rating is far above what their SDR allows, as when kilopascals are listed as metres.
fn overrated(catalogue: &PipeCatalogue, specific_weight: f64) -> Option<Warning> {
    /// In Pa: twice the design stress of PVC, which is the strongest of the usual plastics.
    const IMPLAUSIBLE_STRESS: f64 = 27.6e6;
    let is_overrated = |size: &&PipeSize| {
        let stated = Description::of(&size.name).sdr.zip(size.rating);
        stated.is_some_and(|(sdr, rating)| rating * specific_weight * (sdr - 1.0) / 2.0 > IMPLAUSIBLE_STRESS)
    };
    let names: Vec<&str> = catalogue.sizes.iter().filter(is_overrated).map(|size| size.name.as_str()).collect();
    let message = format!("{}: the rating is over twice what plastic of that SDR bears. Check its unit", list(&names));
    (!names.is_empty()).then(|| Warning::new(Code::SuspectRating, message))
}

pub fn read(file: &TableFile, specific_weight: f64) -> Result<(PipeCatalogue, Vec<Warning>)> {
    if let Some(pipes) = file.text().and_then(|text| neatwork::read_database(file.name(), text)) {
        let listed = VillageSection { pipes: Some(pipes?), ..VillageSection::default() }.listed_pipes(specific_weight);
        return Ok((listed.map_err(|message| Error::at(file.name(), message))?.unwrap_or_default(), Vec::new()));
    }
    let needs = "a diameter or a description, and a price, as \"bore (mm),price per m\" does";
    let is_header = |cells: &[String]| {
        let is_item = |cell: &String| (columns::is_size(cell) || columns::is_name(cell)) && !columns::is_price(cell);
        cells.iter().any(|cell| columns::is_price(cell)) && cells.iter().any(is_item)
    };
    let mut table = file.table(needs, is_header)?.without_totals();
    table.require_at_most(MAX_SIZES, "sizes")?;
    let mut columns = Columns::find(&table, specific_weight)?;
    let others = columns.name.map(|name| leave_out_other_articles(&mut table, name)).unwrap_or_default();
    columns.warnings.extend(others);
    let offers: Vec<Offer> =
        table.read_rows(|row| offer(row, &columns, specific_weight))?.into_iter().flatten().collect();
    if offers.is_empty() {
        return Err(table.header_fault("lists no pipe".into()));
    }
    let mut warnings = std::mem::take(&mut columns.warnings);
    if offers.iter().all(|offer| offer.size.rating.is_none()) {
        warnings.extend(columns.unread_rating(&table));
    }
    if let Some(column) = columns.diameter.filter(|_| offers.iter().any(|offer| offer.is_nominal)) {
        let heading = &table.headings[column.index];
        let message =
            format!("\"{heading}\" is taken as the bore. A plastic pipe's is less: add a column \"bore (mm)\"");
        warnings.insert(0, Warning::new(Code::NominalBore, message));
    }
    warnings.extend(derived_warning(&offers));
    let sizes = offers.into_iter().map(|offer| offer.size).collect();
    Ok((PipeCatalogue::new(sizes, columns.currency), [table.warnings_with(Vec::new()), warnings].concat()))
}

/// Takes out the fittings, valves and glue that a supplier lists with its pipes.
fn leave_out_other_articles(table: &mut Table<'_>, name: usize) -> Option<Warning> {
    let others = table.rows.extract_if(.., |row| Description::of(&row[name]).is_other_article);
    let names: Vec<String> = others.map(|row| format!("\"{}\"", &row[name])).collect();
    (!names.is_empty())
        .then(|| Warning::new(Code::SkippedRows, format!("{}: left out, as not being pipe", list(&names))))
}

fn derived_warning(offers: &[Offer]) -> Option<Warning> {
    const SHOWN: usize = 3;
    let derived: Vec<&PipeSize> = offers.iter().filter(|offer| offer.is_derived).map(|offer| &offer.size).collect();
    let example = |size: &&PipeSize| {
        let rating = size.rating.map(|rating| text!(" and bears {}", Quantity::Pressure.of(rating).decimals(0)));
        text!(
            "{} has a bore of {}{}",
            &size.name,
            Quantity::Diameter.of(size.bore),
            rating.unwrap_or_else(|| "".into())
        )
    };
    let message = text!(
        "the bore or the rating of {} is worked out from the usual standards: {}. Columns \"bore (mm)\" and \"rating (bar)\" would overrule that",
        count(derived.len(), "size"),
        Text::join(derived.iter().take(SHOWN).map(example), "; ")
    );
    (!derived.is_empty()).then(|| Warning::new(Code::FromPipeName, message))
}

/// `None` for a row with no diameter and no price, which benchmarks list for "no new pipe".
fn offer(row: Row<'_>, columns: &Columns, specific_weight: f64) -> Result<Option<Offer>, String> {
    let price = |column: Column| row.rate(column).and_then(|price| row.within(price, column, PRICES));
    if columns.diameter.is_some_and(|column| row.number(column) == Ok(Some(0.0))) && price(columns.price) == Ok(0.0) {
        return Ok(None);
    }
    let name = columns.name.map(|index| row.text(index)).filter(|name| !name.is_empty());
    let words: Vec<&str> = name.into_iter().chain(columns.details.iter().map(|&index| row.text(index))).collect();
    let mut description = Description::of(&words.join(" ; "));
    let stated_rating = row.optional(columns.rating, 1.0..=1e5)?;
    description.rating = stated_rating.map(|rating| rating * specific_weight).or(description.rating);
    let diameter = row.optional(columns.diameter, BORES)?;
    let is_inch = columns.diameter.is_some_and(|column| column.in_unit_of(row.text(column.index)).unit == INCH);
    let listed = diameter.map(if is_inch { Size::Inch } else { Size::Metric });
    let of_wall = |outside: f64| match columns.wall {
        Some(Wall::Thickness(column)) => row.optional(Some(column), 0.0..=outside / 2.1),
        Some(Wall::Ratio(column)) => Ok(row.optional(Some(column), 2.1..=200.0)?.map(|ratio| outside / ratio)),
        None => Ok(None),
    };
    if let Some(Wall::Ratio(column)) = columns.wall {
        description.sdr = row.optional(Some(column), 2.1..=200.0)?.or(description.sdr);
    }

    // A plain diameter is the bore, unless it is just the size that such pipe is sold by.
    let is_sold_size = |size: &Size| match (columns.measured, description.size, *size) {
        (Measured::Bore, ..) | (Measured::Outside, _, Size::Inch(_)) => false,
        (Measured::Plain, Some(named), _) => (named.metres() - size.metres()).abs() < 1e-5,
        (Measured::Plain, None, Size::Metric(diameter)) => standards::is_metric_outside(diameter),
        _ => true,
    };
    let sold_by = listed.map_or(description.size, |size| Some(size).filter(is_sold_size));
    let standard = sold_by.filter(|_| description.has_standard()).and_then(|size| description.dimensions(size));
    let wall = diameter.map_or(Ok(None), of_wall)?;
    let is_nominal_inch = matches!(sold_by, Some(Size::Inch(_))) && standard.is_some();
    let (bore, is_standard) = match (diameter, wall, standard) {
        (Some(outside), Some(wall), _) if !is_nominal_inch => (outside - 2.0 * wall, false),
        (.., Some(standard)) => (standard.bore, true),
        (Some(diameter), ..) => (diameter, false),
        (None, ..) => {
            return Err(format!(
                "\"{}\" does not give a size and a material. Add a column \"bore (mm)\"",
                words.join(" ")
            ));
        }
    };
    let of_class = description.size.or(sold_by).and_then(|size| description.dimensions(size)?.rating);
    let rating = stated_rating.or(description.rating.or(of_class).map(|pascals| tidy(pascals / specific_weight)));

    let of_stick = row.optional(columns.length, 0.1..=1e4).ok().flatten();
    let of_stick = of_stick.or(description.sold_length).filter(|&length| length >= 0.1);
    let priced = match columns.priced_length {
        PricedLength::Stated(length) => length,
        PricedLength::InColumn(column) => row.required(column, 0.1..=1e4)?,
        PricedLength::Described { or_metre } => {
            let of_unit = columns.unit.and_then(|index| columns::metres_in_unit(row.text(index)));
            let advice = "Write the heading as \"price per m\", \"price per ft\" or \"price per 6 m\"";
            let length = of_unit.or(of_stick).or(or_metre.then_some(1.0));
            length.ok_or_else(|| format!("does not say what length its price buys. {advice}"))?
        }
    };
    let by_diameter = || {
        let unit = columns.diameter.map_or(1.0, |column| column.unit);
        [format!("{} {}", tidy(diameter.unwrap_or(bore) / unit), columns.diameter_unit)]
            .into_iter()
            .chain(words.iter().map(|&word| word.into()))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let fitting_price = columns.fitting_price.filter(|column| !row.text(column.index).is_empty());
    let roughness = row.optional(columns.roughness, 0.0..=bore / 2.0)?;
    let hazen_williams = row.optional(columns.hazen_williams, 10.0..=200.0)?;
    let steel =
        (description.material == Some(Material::Steel) && roughness.or(hazen_williams).is_none()).then_some(STEEL);
    let size = PipeSize {
        // A bill must say the size, where the name gives only the material.
        name: name
            .filter(|_| description.size.is_some() || description.material.is_none())
            .map_or_else(by_diameter, String::from),
        bore: tidy(bore),
        price: price(columns.price)? / priced,
        fitting_price: fitting_price.map(price).transpose()?,
        rating,
        roughness: roughness.or(steel.map(|steel| steel.0)),
        hazen_williams: hazen_williams.or(steel.map(|steel| steel.1)),
        sold_length: of_stick.or((priced > 1.0).then_some(priced)),
    };
    // Pipe that is listed by its class in the sizes of plastic is likely to be plastic.
    let may_be_outside = match columns.measured {
        Measured::Bore => false,
        Measured::Plain => rating.is_some() && sold_by.is_some() && standards::is_metric_outside(bore),
        Measured::Nominal | Measured::Outside => true,
    };
    let is_nominal = may_be_outside && !is_standard && wall.is_none();
    Ok(Some(Offer { size, is_derived: is_standard || (rating.is_some() && description.rating.is_none()), is_nominal }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn catalogue(text: &str) -> Result<(PipeCatalogue, Vec<Warning>)> {
        read(&TableFile::of_text("prices.csv", text), 1e4)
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
            sold_length: None,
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
        let (_, warnings) = catalogue("bore_mm,price_per_m,Serie\n50,4,S5").unwrap();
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
    fn a_suppliers_list_gives_bores_ratings_and_rolls() {
        let read = |text: &str| {
            let size = catalogue(text).unwrap().0.sizes.remove(0);
            ((size.bore * 1e4).round() / 10.0, size.rating.map(f64::round), size.price, size.sold_length)
        };
        assert_eq!(read("Name,Diameter (mm),Price per m\nHDPE 40 PN16,40,2"), (32.6, Some(160.0), 2.0, None));
        assert_eq!(read("Name,Diameter (mm),Price per m\nHDPE 40 PN16,33,2"), (33.0, Some(160.0), 2.0, None));
        assert_eq!(read("Material,DN,PN,Price per m\nPEAD,40,16,2"), (32.6, Some(160.0), 2.0, None));
        assert_eq!(read("Descripción;Precio\nPE100 40 SDR11 rollo 100 m;200"), (32.6, Some(160.0), 2.0, Some(100.0)));
        assert_eq!(read("Item,Size (in),SDR,Price per 6 m\nPVC,2,26,12"), (55.7, Some(110.0), 2.0, Some(6.0)));
        assert_eq!(read("2 \",26,0.0557,2,105,1,0.0015"), (55.7, Some(105.0), 2.0, None));
        assert_eq!(catalogue("Diameter (in),Cost ($/ft)\n0,0\n36,93.59").unwrap().0.sizes.len(), 1);
    }

    #[test]
    fn a_suppliers_units_of_sale_count_and_its_fittings_are_no_pipes() {
        let list = "Description,Unit,Unit price\nHDPE pipe 32 PN10,m,2\nHDPE 40 PN10,roll 100m,200\n\
            PVC pipe 50 x 6 m with socket,pc,12\nHDPE elbow 50mm,pc,0.3\nPipe tee PVC 50,pc,1\nCement 50kg,bag,9";
        let (catalogue_read, warnings) = catalogue(list).unwrap();
        assert_eq!(catalogue_read.sizes.iter().map(|size| size.price).collect::<Vec<_>>(), [2.0; 3]);
        assert!(warnings.iter().any(|warning| warning.code == "skipped_rows"));
        assert!(catalogue("Description,Unit,Price\nPVC 50 PN10,pc,15").is_err());
    }

    #[test]
    fn a_rating_that_no_plastic_has_is_questioned() {
        let of = |rating| catalogue(&format!("name,bore_mm,price_per_m,rating_m\nSDR 26,55,2,{rating}")).unwrap().0;
        assert!(overrated(&of(112), 1e4).is_none() && overrated(&of(1100), 1e4).is_some());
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
