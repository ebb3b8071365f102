//! Which column of a pipe price list holds what, and in which unit.

use super::super::cells::Column;
use super::super::table::{Table, plain_words, split_brackets};
use super::super::units::{self, LENGTH, PRESSURE, WATER_COLUMN};
use leat_core::wording::list;
use leat_core::{Code, Result, Warning};

const DIAMETER: &[&str] = &[
    "diameter",
    "diameters",
    "diam",
    "dia",
    "d",
    "diametro",
    "diametre",
    "durchmesser",
    "innendurchmesser",
    "aussendurchmesser",
];
const INNER: &[&str] =
    &["inner", "inside", "internal", "int", "interior", "interno", "interieur", "innen", "innendurchmesser"];
const OUTER: &[&str] = &[
    "outer",
    "outside",
    "external",
    "ext",
    "exterior",
    "externo",
    "exterieur",
    "esterno",
    "aussen",
    "aussendurchmesser",
    "od",
];
const NOMINAL: &[&str] = &["nominal", "nom", "dn", "nps", "size"];
const PRICE: &[&str] = &[
    "price", "prices", "cost", "costs", "rate", "precio", "costo", "coste", "prix", "cout", "preco", "custo", "preis",
    "prezzo",
];
const FITTING: &[&str] = &["fitting", "fittings", "tee", "coupling"];
const RATING: &[&str] =
    &["rating", "rated", "pressure", "pn", "presion", "pression", "pressao", "pressione", "druck", "nenndruck"];
const CLASS: &[&str] = &["class", "clase", "classe", "head", "carga", "charge"];
const PRESSURE_UNITS: &[&str] = &["bar", "bars", "psi", "kpa", "mpa", "mca", "mce"];
const WALL: &[&str] =
    &["wall", "thickness", "espesor", "epaisseur", "espessura", "spessore", "wandstarke", "wanddicke"];
const ROUGHNESS: &[&str] =
    &["roughness", "ks", "rugosidad", "rugosite", "rugosidade", "scabrezza", "rauheit", "rauigkeit"];
const HAZEN_WILLIAMS: &[&str] = &["hazen", "hw", "hwc", "chw", "c"];
const NAME: &[&str] = &[
    "name",
    "label",
    "description",
    "product",
    "nombre",
    "nome",
    "designation",
    "bezeichnung",
    "descripcion",
    "descricao",
    "descrizione",
    "producto",
    "produto",
    "produit",
];
/// These name a pipe only where no other heading does.
const ITEM: &[&str] =
    &["item", "article", "articulo", "artikel", "articolo", "pipe", "tubo", "tuberia", "tuyau", "rohr"];
/// Columns that say more of a pipe in words.
const DETAILS: &[&str] =
    &["material", "materiau", "materiale", "werkstoff", "type", "tipo", "class", "clase", "classe", "serie"];
const UNIT: &[&str] = &["unit", "uom", "unidad", "und", "unite", "unidade", "einheit", "unita"];
const LENGTH_WORDS: &[&str] = &["length", "longitud", "largo", "longueur", "comprimento", "lange", "lunghezza"];
/// What a price is for, where it is not for a unit of length.
const PIECE: &[&str] = &["length", "piece", "pipe", "stick", "roll", "coil", "each", "tubo", "rollo", "barre", "rolo"];

/// What is taken from the diameter to give the bore.
#[derive(Clone, Copy)]
pub(super) enum Wall {
    Thickness(Column),
    /// The outside diameter over the thickness.
    Ratio(Column),
}

/// What the column of diameters measures.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measured {
    Bore,
    Outside,
    Nominal,
    /// Its heading does not say.
    Plain,
}

/// The length that a price buys.
#[derive(Clone, Copy)]
pub(super) enum PricedLength {
    /// In metres.
    Stated(f64),
    InColumn(Column),
    /// That in the pipe's description, or perhaps a metre if it has none.
    Described {
        or_metre: bool,
    },
}

pub(super) struct Columns {
    pub name: Option<usize>,
    pub details: Vec<usize>,
    /// The unit of sale, such as `m` or `roll of 100 m`.
    pub unit: Option<usize>,
    pub diameter: Option<Column>,
    pub measured: Measured,
    pub diameter_unit: &'static str,
    pub wall: Option<Wall>,
    pub price: Column,
    pub priced_length: PricedLength,
    /// Of one stick or roll.
    pub length: Option<Column>,
    pub currency: Option<String>,
    pub rating: Option<Column>,
    pub roughness: Option<Column>,
    pub hazen_williams: Option<Column>,
    pub fitting_price: Option<Column>,
    pub warnings: Vec<Warning>,
}

/// Whether a heading has one of these words, in its brackets or out of them.
fn has(heading: &str, wanted: &[&str]) -> bool {
    plain_words(heading).iter().any(|word| wanted.contains(&word.as_str()))
}

fn is_bore(heading: &str) -> bool {
    let is_inside_diameter =
        has(heading, &["id"]) && plain_words(heading).iter().any(|word| LENGTH.unit(word).is_some());
    let is_named = has(heading, &["bore"]) || is_inside_diameter || (has(heading, INNER) && has(heading, DIAMETER));
    is_named && !has(heading, NOMINAL)
}

pub(super) fn is_size(heading: &str) -> bool {
    is_bore(heading) || [DIAMETER, NOMINAL, &["od"]].iter().any(|wanted| has(heading, wanted))
}

pub(super) fn is_name(heading: &str) -> bool {
    has(heading, NAME) || has(heading, ITEM)
}

pub(super) fn is_price(heading: &str) -> bool {
    has(heading, PRICE) && !has(heading, FITTING)
}

fn length_column(table: &Table<'_>, index: usize) -> Result<Column> {
    // A DN is in millimetres by definition.
    let is_dn = plain_words(&table.headings[index]) == ["dn"];
    table
        .measure(index, LENGTH)
        .or_else(|fault| is_dn.then_some(Column { index, unit: 1e-3, dimension: Some(LENGTH) }).ok_or(fault))
}

impl Columns {
    pub fn find(table: &Table<'_>, specific_weight: f64) -> Result<Self> {
        let mut warnings = Vec::new();
        let (diameter, measured, wall) = diameter(table, &mut warnings)?;
        let price = table.column("price", is_price)?.unwrap_or_default();
        let (roughness, hazen_williams) = friction(table)?;
        let rating = rating(table, specific_weight)?;
        let length =
            table.column("length", |heading| has(heading, LENGTH_WORDS) && !is_price(heading) && !is_size(heading))?;
        let taken = [diameter, rating, roughness, hazen_williams].map(|column| column.map(|column| column.index));
        let free = |words: &'static [&str]| {
            let is_free =
                move |index: &usize| *index != price && Some(*index) != length && !taken.contains(&Some(*index));
            (0..table.headings.len()).filter(is_free).filter(move |&index| has(&table.headings[index], words))
        };
        // An item may also be the number of its row.
        let has_words = |&index: &usize| table.rows.iter().any(|row| row[index].contains(char::is_alphabetic));
        let name = free(NAME).chain(free(ITEM).filter(has_words)).chain(free(NOMINAL)).next();
        let unit = |column: Column| LENGTH.units.iter().find(|&&(_, size)| size == column.unit);
        let unit_of_sale = free(UNIT).next();
        Ok(Self {
            name,
            unit: unit_of_sale,
            details: free(DETAILS).filter(|&index| Some(index) != name).collect(),
            diameter_unit: diameter.and_then(unit).map_or("", |unit| unit.0),
            currency: currency(&table.headings[price]),
            fitting_price: table.column("price of a fitting", |heading| has(heading, FITTING))?.map(Column::unitless),
            priced_length: priced(table, price, length, unit_of_sale.is_some(), &mut warnings)?,
            length: length.and_then(|index| length_column(table, index).ok()),
            price: Column::unitless(price),
            rating,
            diameter,
            measured,
            wall,
            roughness,
            hazen_williams,
            warnings,
        })
    }

    /// With no rating any pipe bears any pressure, so a column that may hold one must not pass unseen.
    pub fn unread_rating(&self, table: &Table<'_>) -> Option<Warning> {
        let wall = self.wall.map(|(Wall::Thickness(column) | Wall::Ratio(column))| column);
        let optional = [wall, self.length, self.roughness, self.hazen_williams, self.fitting_price, self.diameter];
        let read: Vec<usize> = optional.into_iter().flatten().chain([self.price]).map(|column| column.index).collect();
        let is_unread = |&(index, heading): &(usize, &String)| {
            !read.contains(&index) && self.name != Some(index) && !heading.is_empty() && !is_size(heading)
        };
        let unread: Vec<String> =
            table.headings.iter().enumerate().filter(is_unread).map(|(_, heading)| format!("\"{heading}\"")).collect();
        let message = format!(
            "the price list has no pressure rating, so no size has a limit. Not read: {}. Head a rating \"rating (bar)\"",
            list(&unread)
        );
        (!unread.is_empty()).then(|| Warning::new(Code::NoRating, message))
    }
}

/// The best that the list offers: a bore, an outside diameter and a wall, a diameter, or a nominal size.
fn diameter(table: &Table<'_>, warnings: &mut Vec<Warning>) -> Result<(Option<Column>, Measured, Option<Wall>)> {
    if let Some(bore) = table.column("bore", is_bore)? {
        return Ok((Some(length_column(table, bore)?), Measured::Bore, None));
    }
    let outer = table.column("outside diameter", |heading| is_size(heading) && has(heading, OUTER))?;
    let is_plain = |heading: &str| has(heading, DIAMETER) && !has(heading, OUTER) && !has(heading, NOMINAL);
    let wall = match table.column("wall", |heading| has(heading, WALL))? {
        Some(thickness) => Some(Wall::Thickness(length_column(table, thickness)?)),
        None => table.column("SDR", |heading| has(heading, &["sdr"]))?.map(Column::unitless).map(Wall::Ratio),
    };
    if let (Some(outer), Some(_)) = (outer, wall) {
        return Ok((Some(length_column(table, outer)?), Measured::Outside, wall));
    }
    let plain = table.column("bore", is_plain)?.map(|index| (index, Measured::Plain));
    let nominal = table.headings.iter().position(|heading| is_size(heading)).map(|index| (index, Measured::Nominal));
    let Some((index, measured)) = plain.or(outer.map(|index| (index, Measured::Outside))).or(nominal) else {
        return Ok((None, Measured::Nominal, wall));
    };
    // A size with no unit may be a description, as `32 mm PN10` is.
    let has_words = || table.rows.iter().all(|row| row[index].contains(char::is_alphabetic));
    let column = match length_column(table, index) {
        Err(_) if measured == Measured::Nominal && has_words() => return Ok((None, measured, wall)),
        column => column?,
    };
    // Pipe that is listed with its wall is sold by its outside.
    if wall.is_some() && column.unit != units::INCH {
        let heading = &table.headings[index];
        let message = format!(
            "\"{heading}\" is taken as the outside diameter, and the wall is taken from it. If that is wrong, add a column \"bore (mm)\""
        );
        warnings.push(Warning::new(Code::NominalBore, message));
    }
    Ok((Some(column), measured, wall))
}

fn priced(
    table: &Table<'_>,
    price: usize,
    length: Option<usize>,
    has_unit: bool,
    warnings: &mut Vec<Warning>,
) -> Result<PricedLength> {
    let heading = &table.headings[price];
    let spelled = plain_words(&heading.replace('/', " per "));
    let after_per = spelled.rsplit(|word| matches!(word.as_str(), "per" | "por" | "par" | "pro")).next();
    let after_per = after_per.filter(|after| after.len() < spelled.len());
    if let Some(length) = priced_length(after_per.unwrap_or(&spelled)) {
        return Ok(PricedLength::Stated(length));
    }
    match length {
        _ if has_unit => Ok(PricedLength::Described { or_metre: false }),
        Some(length) if has(heading, PIECE) => Ok(PricedLength::InColumn(length_column(table, length)?)),
        Some(_) => Err(table.header_fault(format!(
            "\"{heading}\" does not say what length it buys. Write it as \"price per m\" or \"price per length\""
        ))),
        None if after_per.is_none() && !has(heading, &["each"]) => {
            let message = format!(
                "\"{heading}\" names no length, and is taken as the price of the length in a pipe's description, or else of a metre"
            );
            warnings.push(Warning::new(Code::AssumedUnit, message));
            Ok(PricedLength::Described { or_metre: true })
        }
        None => Ok(PricedLength::Described { or_metre: false }),
    }
}

/// The metres that a unit of sale such as `m` or `roll of 100 m` names, if it names any.
pub(super) fn metres_in_unit(unit: &str) -> Option<f64> {
    priced_length(&plain_words(unit))
}

/// The metres in words such as `m`, `linear foot`, `100 ft` or `5 8 m`, which is what is left of `5.8 m`.
fn priced_length(words: &[String]) -> Option<f64> {
    let unit = |word: &str| match word {
        "lf" => LENGTH.unit("ft"),
        "metro" | "ml" | "lm" | "rm" => Some(1.0),
        // As in "price in euros".
        "in" => None,
        _ => LENGTH.unit(word),
    };
    let is_number = |word: &&String| word.bytes().all(|letter| letter.is_ascii_digit());
    words.iter().enumerate().find_map(|(at, word)| {
        let name = word.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let size = unit(name)?;
        let mut digits: Vec<&str> = words[..at].iter().rev().take_while(is_number).map(String::as_str).collect();
        digits.reverse();
        digits.extend(word.strip_suffix(name).filter(|number| !number.is_empty()));
        let count = match digits[..] {
            [] => 1.0,
            // It may be a thousand.
            [_, decimals] if decimals.len() == 3 => return None,
            _ => digits.join(".").parse().ok()?,
        };
        (count > 0.0).then_some(count * size)
    })
}

/// The currency in a heading such as `Unit cost (€/m)`.
fn currency(heading: &str) -> Option<String> {
    let currency = split_brackets(heading).1?.split('/').next()?.split(" per ").next()?.trim();
    (!currency.is_empty() && !has(currency, &["per", "m", "ft"])).then(|| currency.to_owned())
}

fn rating(table: &Table<'_>, specific_weight: f64) -> Result<Option<Column>> {
    // In lower case, `kPa` is one word.
    let is_class = |heading: &str| {
        has(&heading.to_lowercase(), PRESSURE_UNITS) || (has(heading, CLASS) && has(heading, &["m", "ft"]))
    };
    let named = table.column("rating", |heading| has(heading, RATING))?;
    let Some(index) = named.map_or_else(|| table.column("rating", is_class), |index| Ok(Some(index)))? else {
        return Ok(None);
    };
    let size = |unit: &str| WATER_COLUMN.unit(unit).or(PRESSURE.unit(unit).map(|size| size / specific_weight));
    let unit = table.unit(index, size, |unit| units::unknown_unit(unit, &[PRESSURE, WATER_COLUMN]));
    // A PN is in bar by definition.
    let is_pn = has(&table.headings[index], &["pn"])
        || table.rows.iter().all(|row| row.get(index).is_some_and(|cell| cell.starts_with("PN")));
    let unit = unit.or_else(|fault| size(&table.headings[index]).or(size("bar").filter(|_| is_pn)).ok_or(fault))?;
    Ok(Some(Column { unit, ..Column::unitless(index) }))
}

/// The columns of roughness height and of Hazen-Williams C.
fn friction(table: &Table<'_>) -> Result<(Option<Column>, Option<Column>)> {
    // No wall is fifty of any unit rough unless that unit is named, so a bare "roughness" of 130 is a C.
    let holds_c = |heading: &str| {
        let index = table.headings.iter().position(|other| other == heading).unwrap_or_default();
        let cells = table.rows.iter().filter_map(|row| row.get(index)).filter(|cell| !cell.is_empty());
        let mut values = cells.map(units::split);
        length_column(table, index).is_err() && values.all(|value| value.is_ok_and(|(value, _)| value >= 50.0))
    };
    let is_c = |heading: &str| {
        !is_price(heading)
            && !has(heading, RATING)
            && (has(heading, HAZEN_WILLIAMS) || (has(heading, ROUGHNESS) && holds_c(heading)))
    };
    let height = table.column("roughness", |heading| has(heading, ROUGHNESS) && !is_c(heading))?;
    let height = height.map(|index| length_column(table, index)).transpose()?;
    Ok((height, table.column("Hazen-Williams C", is_c)?.map(Column::unitless)))
}
