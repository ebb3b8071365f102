//! Reads GPX as up to three layers: `waypoints`, `routes` and `tracks`.
//!
//! The columns are GPX's own tags, such as `name`, `desc`, `cmt`, `sym`, `type` and `ele`. A height is also the Z of
//! its vertex. Each segment of a track is a part of its line.

use super::xml::Element;
use super::{Layer, Shape, Vertex};
use crate::gis::crs::{LONGITUDE_LATITUDE, fits_the_globe};
use crate::table::Numbering;
use leat_core::{Error, Result};

pub(super) fn layers<'a>(file: &'a str, root: &Element) -> Result<Vec<Layer<'a>>> {
    let path = |parent: &Element, tag| parent.all(tag).map(|point| vertex(file, point)).collect::<Result<Vec<_>>>();
    let mut layers = Vec::new();
    for (tag, name) in [("wpt", "waypoints"), ("rte", "routes"), ("trk", "tracks")] {
        let crs = vec![LONGITUDE_LATITUDE.into()];
        let mut layer = Layer { crs, ..Layer::of_file(file, Numbering::Lines).named(name) };
        for feature in root.all(tag) {
            let shape = match tag {
                "wpt" => Shape::Point(vertex(file, feature)?),
                "rte" => Shape::of_lines(vec![path(feature, "rtept")?]),
                _ => Shape::of_lines(feature.all("trkseg").map(|part| path(part, "trkpt")).collect::<Result<_>>()?),
            };
            layer.push_named(feature.line, shape, &attributes(feature))?;
        }
        layers.extend((!layer.table.rows.is_empty()).then_some(layer));
    }
    if layers.is_empty() { Err(Error::at(file, "has no waypoints, routes or tracks")) } else { Ok(layers) }
}

/// A feature's own tags, and the extensions in which GDAL writes a layer's other fields.
fn attributes(feature: &Element) -> Vec<(String, String)> {
    let extensions = feature.all("extensions").flat_map(|extensions| &extensions.children);
    let tags = feature.children.iter().chain(extensions).filter(|tag| !tag.text().is_empty());
    tags.map(|tag| (tag.name.clone(), tag.text().into())).collect()
}

fn vertex(file: &str, point: &Element) -> Result<Vertex> {
    // Some programs write the decimal mark of the user's language. GPX never groups thousands.
    let number = |text: &str| text.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
    let fault = |cause: String| Error::at(format!("{file}:{}", point.line), cause);
    let height = match point.text_of("ele") {
        "" | "NaN" => f64::NAN,
        text => number(text).ok_or_else(|| fault(format!("the height \"{text}\" is not a number")))?,
    };
    match ["lon", "lat"].map(|name| point.attribute(name).and_then(number)) {
        [Some(longitude), Some(latitude)] if fits_the_globe([longitude, latitude]) => Ok([longitude, latitude, height]),
        _ => Err(fault("a point has no valid latitude and longitude".into())),
    }
}

#[cfg(test)]
mod tests {
    use super::super::xml;
    use super::*;

    fn read(text: &str) -> Result<Vec<Layer<'static>>> {
        layers("walk.gpx", &xml::parse("walk.gpx", text)?)
    }

    #[test]
    fn waypoints_and_tracks_keep_their_names_and_heights() {
        let layers = read(
            r#"<gpx><wpt lat="-9.5" lon="33.25"><ele>1520,5</ele><name>Spring &amp; box</name><desc>0.4 L/s</desc></wpt>
            <trk><name>Main</name><trkseg><trkpt lat="1" lon="2"><ele>3</ele></trkpt><trkpt lat="4" lon="5"><ele>6</ele>
            </trkpt></trkseg><trkseg/></trk></gpx>"#,
        );
        let [waypoints, tracks] = &layers.unwrap()[..] else { panic!("not two layers") };
        assert_eq!(waypoints.table.headings, ["ele", "name", "desc"]);
        assert_eq!(&waypoints.table.rows[0][1], "Spring & box");
        assert_eq!(waypoints.table.rows[0].shape, Shape::Point([33.25, -9.5, 1520.5]));
        assert_eq!(tracks.table.rows[0].shape, Shape::of_lines(vec![vec![[2.0, 1.0, 3.0], [5.0, 4.0, 6.0]]]));
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        let fault = |text| read(text).err().unwrap().to_string();
        assert_eq!(
            fault("<gpx>\n<wpt lat='95' lon='3'/></gpx>"),
            "walk.gpx:2: a point has no valid latitude and longitude"
        );
        assert!(fault("<gpx>\n<wpt lat='5' lon='3'/>").starts_with("walk.gpx:2: is cut short"));
    }
}
