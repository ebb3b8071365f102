//! Reads a CSV file or a spreadsheet as layers. A geometry is in a column of WKT, or in columns of x and y.

use super::{Cell, Layer, Record, Shape, well_known};
use crate::gis::mapping::Field;
use crate::gis::vocabulary::{self as words, is_listed, plain};
use crate::table::{Numbering, Table, TableFile, split_brackets};
use leat_core::{Code, Result, Warning};

const NEEDS: &str = "a column of WKT, columns of x and y, or the nodes at each end";
const GEOMETRIES: &str = "wkt wktgeom geomwkt wktgeometry geometrywkt shapewkt geometry geom thegeom wkbgeometry stastext geometria geometrie shape";

/// The headings of x and of y. `#` stands for either letter.
const POINTS: [[&str; 2]; 3] = [
    ["# #m #coord #coordinate coord# coordenada# coordonnee# point# utm# #utm pos#"; 2],
    ["easting eastings east este leste utme", "northing northings north norte utmn"],
    ["longitude lon long lng longitud gpslongitude", "latitude lat latitud gpslatitude"],
];
const STARTS: [[&str; 2]; 2] = [
    ["#1 start# #start from# #from #ini #inicial #inicio #debut #amont"; 2],
    ["lon1 startlon lonstart startlongitude fromlon", "lat1 startlat latstart startlatitude fromlat"],
];
const ENDS: [[&str; 2]; 2] = [
    ["#2 end# #end to# #to #fin #final #fim #aval"; 2],
    ["lon2 endlon lonend endlongitude tolon", "lat2 endlat latend endlatitude tolat"],
];

/// The columns that place a row.
enum Placement {
    WellKnown(usize),
    /// The x and y of a point, or of each end of a straight line.
    Vertices(Vec<[usize; 2]>),
    /// A link that is not drawn, and names the nodes at its ends.
    Nodes,
}

fn placement(headings: &[String]) -> Option<Placement> {
    let names: Vec<String> = headings.iter().map(|heading| plain(split_brackets(heading).0)).collect();
    let find = |list: &str| list.split(' ').find_map(|listed| names.iter().position(|name| name == listed));
    let pair = |lists: &[[&str; 2]]| {
        lists.iter().find_map(|[x, y]| Some([find(&x.replace('#', "x"))?, find(&y.replace('#', "y"))?]))
    };
    let has = |field| names.iter().any(|name| is_listed(name, words::names(field)));
    let line = || Some(Placement::Vertices(vec![pair(&STARTS)?, pair(&ENDS)?]));
    let point = || Some(Placement::Vertices(vec![pair(&POINTS)?]));
    let nodes = || (has(Field::From) && has(Field::To)).then_some(Placement::Nodes);
    // `Shape` may as well say that a tank is round, so it gives way to x and y.
    let (sure, unsure) = GEOMETRIES.rsplit_once(' ')?;
    let well_known = |list| find(list).map(Placement::WellKnown);
    well_known(sure).or_else(line).or_else(point).or_else(nodes).or_else(|| well_known(unsure))
}

fn is_header(headings: &[String]) -> bool {
    placement(headings).is_some()
}

pub(crate) fn has_layers(file: &TableFile) -> bool {
    file.tables(NEEDS, is_header).is_ok()
}

/// `crs` is that of a `.prj` beside the file.
pub(super) fn layers<'a>(
    file: &'a TableFile,
    crs: Option<&str>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Layer<'a>>> {
    let tables = file.tables(NEEDS, is_header)?;
    for sheet in file.sheets().iter().filter(|sheet| tables.iter().all(|table| table.sheet != Some(&sheet.name))) {
        let message = format!("{} is left out, as it has no header that names {NEEDS}", sheet.label);
        warnings.push(Warning::new(Code::IgnoredLayer, message));
    }
    let mut layers = Vec::new();
    for table in tables.into_iter().map(Table::without_totals) {
        let mut layer = Layer { table, ..Layer::of_file(file.name(), Numbering::Lines) };
        // A lone sheet is usually still called Sheet1.
        if let Some(sheet) =
            layer.table.sheet.filter(|sheet| file.sheets().len() > 1 || words::role_named(sheet).is_some())
        {
            layer = layer.named(sheet);
        }
        layer.crs.extend(crs.map(Into::into));
        if !layer.table.rows.is_empty() {
            place_rows(&mut layer)?;
        }
        warnings.extend(layer.table.warnings_with(Vec::new()));
        layers.push(layer);
    }
    Ok(layers)
}

fn place_rows(layer: &mut Layer<'_>) -> Result<()> {
    let table = &mut layer.table;
    let placement = placement(&table.headings).unwrap_or(Placement::Nodes);
    let shapes = table.map_rows(|row| match &placement {
        Placement::WellKnown(column) if row.attribute(*column) != Cell::Empty => {
            let text = &row[*column];
            well_known::of_text(text).ok_or_else(|| format!("\"{text:.60}\" is not a whole geometry in WKT"))
        }
        Placement::Vertices(columns) => Ok((of_columns(table, row, columns)?, None)),
        _ => Ok((Shape::None, None)),
    })?;
    if let Some(code) = shapes.iter().find_map(|(_, code)| code.filter(|&code| code > 0)) {
        layer.crs = vec![format!("EPSG:{code}")];
    }
    layer.spent_columns = match &placement {
        Placement::WellKnown(column) => vec![*column],
        Placement::Vertices(columns) => columns.concat(),
        Placement::Nodes => Vec::new(),
    };
    for (row, (shape, _)) in table.rows.iter_mut().zip(shapes) {
        row.shape = shape;
        if let Placement::WellKnown(column) = placement {
            row.set(column, Cell::Empty);
        }
    }
    // The text of a geometry is not kept among the attributes.
    if let Placement::WellKnown(column) = placement {
        table.headings[column].clear();
    }
    Ok(())
}

fn of_columns(table: &Table<'_>, row: &Record<'_>, columns: &[[usize; 2]]) -> Result<Shape, String> {
    if columns.iter().flatten().all(|&column| row.attribute(column) == Cell::Empty) {
        return Ok(Shape::None);
    }
    let number = |column: usize| {
        let fault = || format!("\"{}\" under \"{}\" is not a decimal number", &row[column], table.headings[column]);
        table.number(column, row.cell(column))?.ok_or_else(fault)
    };
    let vertices = columns.iter().map(|&[x, y]| Ok([number(x)?, number(y)?, f64::NAN]));
    let vertices: Vec<_> = vertices.collect::<Result<_, String>>()?;
    Ok(if vertices.len() == 1 { Shape::of_points(vertices) } else { Shape::of_lines(vec![vertices]) })
}
