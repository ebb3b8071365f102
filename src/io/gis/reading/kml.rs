//! Reads KML, with a layer for each folder that holds placemarks.
//!
//! The columns are `name`, `description` and the fields of `ExtendedData`. ArcGIS writes the fields as an HTML table in
//! the description, and they are read from there.

use super::xml::Element;
use super::{Layer, Shape, Vertex};
use crate::gis::crs::{LONGITUDE_LATITUDE, fits_the_globe};
use crate::table::Numbering;
use leat_core::wording::list;
use leat_core::{Code, Error, Result, Warning};

pub(super) fn layers<'a>(file: &'a str, root: &Element, warnings: &mut Vec<Warning>) -> Result<Vec<Layer<'a>>> {
    let outermost = Layer { crs: vec![LONGITUDE_LATITUDE.into()], ..Layer::of_file(file, Numbering::Lines) };
    let mut found = Vec::new();
    search(root, outermost, &mut found)?;
    // A link to another file of the same KMZ needs no following, since every file in it is read.
    let is_packed = file.to_lowercase().contains(".kmz");
    let (packed, outside): (Vec<&str>, Vec<&str>) =
        links(root).into_iter().partition(|link| is_packed && !link.contains("://"));
    let unfollowed =
        format!("links to {}, and links are not followed. Download the data, and import that", list(&outside));
    if found.is_empty() && packed.is_empty() {
        return Err(Error::at(file, if outside.is_empty() { "has no placemarks" } else { &unfollowed }));
    }
    warnings.extend((!outside.is_empty()).then(|| Warning::new(Code::IgnoredLayer, format!("{file} {unfollowed}"))));
    Ok(found)
}

/// The addresses of the network links in an element.
fn links(element: &Element) -> Vec<&str> {
    match element.name.as_str() {
        "NetworkLink" => element.children.iter().filter_map(|link| link.child("href")).map(Element::text).collect(),
        _ => element.children.iter().flat_map(links).collect(),
    }
}

/// Adds the layer of a container's own placemarks, and those of the containers in it.
fn search<'a>(container: &Element, mut layer: Layer<'a>, found: &mut Vec<Layer<'a>>) -> Result<()> {
    for inner in container.children.iter().filter(|child| matches!(child.name.as_str(), "Document" | "Folder")) {
        let name = match inner.text_of("name") {
            name if name.is_empty() || (container.name == "kml" && inner.name == "Document") => &layer.name,
            name => name,
        };
        search(inner, layer.clone().named(name), found)?;
    }
    for placemark in container.all("Placemark") {
        let shape = shape(placemark).map_err(|cause| Error::at(layer.table.place(placemark.line), cause))?;
        layer.push_named(placemark.line, shape, &attributes(placemark))?;
    }
    found.extend((!layer.table.rows.is_empty()).then_some(layer));
    Ok(())
}

fn attributes(placemark: &Element) -> Vec<(String, String)> {
    let description = placemark.text_of("description");
    let mut all = vec![("name".to_owned(), placemark.text_of("name").to_owned())];
    match table_in(description) {
        fields if fields.is_empty() => all.push(("description".into(), without_tags(description))),
        fields => all.extend(fields),
    }
    for data in placemark.all("ExtendedData") {
        let typed =
            data.all("SchemaData").flat_map(|schema| schema.all("SimpleData")).map(|field| (field, field.text()));
        let fields = data.all("Data").map(|field| (field, field.text_of("value"))).chain(typed);
        all.extend(fields.filter_map(|(field, value)| Some((field.attribute("name")?.into(), value.into()))));
    }
    all
}

/// The name and the value in each row of two cells.
fn table_in(html: &str) -> Vec<(String, String)> {
    let lower = html.to_ascii_lowercase();
    let rows = lower.match_indices("</tr").scan(0, |start, (end, _)| Some(std::mem::replace(start, end)..end));
    let field = |row: std::ops::Range<usize>| {
        let start = row.start + lower[row.clone()].rfind("<tr")?;
        let ends = lower[start..row.end].match_indices("</t").map(|(at, _)| start + at);
        let [name_end, value_end] = ends.collect::<Vec<_>>()[..] else { return None };
        Some((without_tags(&html[start..name_end]), without_tags(&html[name_end..value_end])))
    };
    rows.filter_map(field).filter(|(name, _)| !name.is_empty()).collect()
}

/// The words of a description, with a space in place of each HTML tag.
fn without_tags(html: &str) -> String {
    let mut pieces = html.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_tag = piece.starts_with(|first: char| first.is_ascii_alphabetic() || "/!".contains(first));
        match piece.split_once('>').filter(|_| is_tag) {
            Some((_, rest)) => text.extend([" ", rest]),
            None => text.extend(["<", piece]),
        }
    }
    let text = text.replace("&nbsp;", " ");
    quick_xml::escape::unescape(&text).as_deref().unwrap_or(&text).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Of a placemark, or of a collection of geometries.
fn shape(parent: &Element) -> Result<Shape, String> {
    let mut whole = Shape::None;
    for member in &parent.children {
        whole = whole.and(match member.name.as_str() {
            "Point" => Shape::of_points(path(member, member)?),
            "LineString" | "Track" => Shape::of_lines(vec![path(member, member)?]),
            "LinearRing" => Shape::of_area(&path(member, member)?),
            "Polygon" => match member.child("outerBoundaryIs").and_then(|boundary| boundary.child("LinearRing")) {
                Some(ring) => Shape::of_area(&path(ring, member)?),
                None => Shape::None,
            },
            "MultiGeometry" | "MultiTrack" => shape(member)?,
            _ => Shape::None,
        });
    }
    Ok(whole)
}

/// The vertices that an element lists. `geometry` is the element that says what their altitudes are measured from.
fn path(element: &Element, geometry: &Element) -> Result<Vec<Vertex>, String> {
    let listed = element.text_of("coordinates").split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let tracked = element.all("coord").map(|coord| vertex(coord.text(), ' '));
    let mut path: Vec<Vertex> =
        listed.split_whitespace().map(|tuple| vertex(tuple, ',')).chain(tracked).collect::<Result<_, _>>()?;
    // What is drawn on the ground has an altitude of zero, and a height above the ground is no elevation.
    let mode = geometry.text_of("altitudeMode");
    for [_, _, z] in
        path.iter_mut().filter(|[_, _, z]| mode.starts_with("relative") || (*z == 0.0 && mode != "absolute"))
    {
        *z = f64::NAN;
    }
    Ok(path)
}

fn vertex(tuple: &str, separator: char) -> Result<Vertex, String> {
    let numbers = tuple.split(separator).filter(|part| !part.is_empty()).map(|part| part.parse::<f64>().ok());
    match numbers.collect::<Option<Vec<_>>>().as_deref() {
        Some(&[x, y]) if fits_the_globe([x, y]) => Ok([x, y, f64::NAN]),
        Some(&[x, y, z]) if fits_the_globe([x, y]) && !z.is_infinite() => Ok([x, y, z]),
        _ => Err(format!("\"{tuple:.60}\" is not a longitude, a latitude and perhaps an altitude")),
    }
}

#[cfg(test)]
mod tests {
    use super::super::xml;
    use super::*;

    fn read(body: &str) -> Vec<Layer<'static>> {
        let text = format!("<kml><Document><name>Untitled</name>{body}</Document></kml>");
        layers("survey.kml", &xml::parse("survey.kml", &text).unwrap(), &mut Vec::new()).unwrap()
    }

    #[test]
    fn each_folder_is_a_layer_and_only_true_altitudes_are_heights() {
        let point = |mode: &str, z: u32| {
            format!(
                "<Placemark><Point><altitudeMode>{mode}</altitudeMode><coordinates>3, 4, {z}</coordinates></Point></Placemark>"
            )
        };
        let points = [point("absolute", 0), point("", 0), point("", 12), point("relativeToGround", 12)].concat();
        let track = "<Placemark><gx:Track><gx:coord>1 2 3</gx:coord><gx:coord>4 5 6</gx:coord></gx:Track></Placemark>";
        let [taps, rest] = &read(&format!("<Folder><name>Taps</name>{points}</Folder>{track}"))[..] else {
            panic!("not two layers")
        };
        assert_eq!([&taps.name, &rest.name], ["Taps", "survey"]);
        let heights = taps.table.rows.iter().flat_map(|row| row.shape.vertices()).map(|at| at[2].to_string());
        assert_eq!(heights.collect::<Vec<_>>(), ["0", "NaN", "12", "NaN"]);
        assert_eq!(rest.table.rows[0].shape, Shape::of_lines(vec![vec![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]]));
    }

    #[test]
    fn fields_are_read_from_the_table_that_arcgis_puts_in_a_description() {
        let html = "<table><tr><td>P1</td></tr><tr><td><table><TR bgcolor='#fff'>\n<TD>DIAM</TD>\n<TD>110</TD></TR>\
                    <tr><th>STATUS</th><td>&lt;Null&gt;</td></tr></table></td></tr></table>";
        let layers =
            read(&format!("<Placemark><name>P1</name><description><![CDATA[{html}]]></description></Placemark>"));
        assert_eq!(layers[0].table.headings, ["name", "DIAM", "STATUS"]);
        assert_eq!(layers[0].table.rows[0].iter().collect::<Vec<_>>(), ["P1", "110", "<Null>"]);
        assert_eq!(without_tags("<div>flow < 2<br>L/s</div>"), "flow < 2 L/s");
    }
}
