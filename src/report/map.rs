//! The network from above, with each junction coloured by its pressure.

use std::fmt::Write;

use super::html::escape;
use super::page::fixed;
use crate::formats::gis::Crs;
use crate::network::{Link, Network, NodeId};

const WIDTH: f64 = 760.0;
const MOST_HEIGHT: f64 = 520.0;
const MARGIN: f64 = 45.0;
/// The upper end in metres of each class of pressure, and its colour.
const CLASSES: [(f64, &str); 6] = [
    (0.0, "#b2182b"),
    (20.0, "#ef8a62"),
    (40.0, "#7fcdbb"),
    (60.0, "#1d91c0"),
    (80.0, "#253494"),
    (f64::INFINITY, "#7a0177"),
];
/// How many widths of line tell bores apart.
const LINE_WIDTHS: usize = 13;
/// Beyond this many junctions, a tooltip for each would make the page slow.
const MOST_TOOLTIPS: usize = 5000;

/// `pressures` has one for each node, and `marks` are labelled. `None` if too few nodes have positions.
pub(super) fn draw(network: &Network, pressures: &[f64], marks: &[(NodeId, &str)]) -> Option<String> {
    draw_coloured(network, pressures, marks, false).map(with_key)
}

/// As [`draw`], with wider lines for wider pipes.
pub(super) fn draw_with_bores(network: &Network, pressures: &[f64], marks: &[(NodeId, &str)]) -> Option<String> {
    draw_coloured(network, pressures, marks, true).map(with_key)
}

fn with_key(map: String) -> String {
    let mut svg = map + "<p class=\"key\">";
    let mut lower = None;
    for (limit, colour) in CLASSES {
        let name = match lower.replace(limit) {
            None => format!("below {limit} m"),
            Some(lower) if limit.is_finite() => format!("{lower} to {limit}"),
            Some(lower) => format!("above {lower}"),
        };
        _ = write!(svg, "<span><i style=\"color:{colour}\">●</i> {name}</span> ");
    }
    svg + "<span>■ reservoir or tank</span></p>"
}

/// The pipes, the sources and the marks alone.
pub(super) fn draw_layout(network: &Network, marks: &[(NodeId, &str)]) -> Option<String> {
    draw_coloured(network, &[], marks, false)
}

fn draw_coloured(network: &Network, pressures: &[f64], marks: &[(NodeId, &str)], shows_bores: bool) -> Option<String> {
    let positions = || network.nodes.iter().filter_map(|node| node.position);
    let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
        positions().fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], point| {
            [least.min(point[axis]), most.max(point[axis])]
        })
    });
    // A degree of longitude is shorter than one of latitude.
    let is_in_degrees = network.crs.as_deref().is_some_and(|name| Crs::parse(name).is_ok_and(|crs| crs.unit.is_none()));
    let squeeze = if is_in_degrees { top.to_radians().cos() } else { 1.0 };
    let scale =
        ((WIDTH - 2.0 * MARGIN) / (squeeze * (right - left))).min((MOST_HEIGHT - 2.0 * MARGIN) / (top - bottom));
    if !(scale.is_finite() && scale > 0.0) {
        return None;
    }
    let height = (top - bottom) * scale + 2.0 * MARGIN;
    let place =
        |[x, y]: [f64; 2]| [WIDTH / 2.0 + (x - (left + right) / 2.0) * scale * squeeze, MARGIN + (top - y) * scale];
    let spell = |point| {
        let [x, y] = place(point);
        format!("{x:.2} {y:.2}")
    };

    let mut svg = format!("<svg class=\"map\" viewBox=\"0 0 {WIDTH} {height:.0}\">");
    let bore = |link: &Link| link.component.as_conduit().filter(|_| shows_bores).map_or(0.0, |pipe| pipe.diameter);
    let widest = network.links.iter().map(bore).fold(f64::MIN_POSITIVE, f64::max);
    let mut lines: [String; LINE_WIDTHS] = Default::default();
    for link in &network.links {
        if let (Some(from), Some(to)) = (network[link.from].position, network[link.to].position) {
            let points: Vec<String> =
                [from].into_iter().chain(link.vertices.iter().copied()).chain([to]).map(spell).collect();
            let class = (bore(link) / widest * (LINE_WIDTHS - 1) as f64).round() as usize;
            _ = write!(lines[class], "M{}", points.join("L"));
        }
    }
    for (class, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_empty()) {
        let style = (class > 0).then(|| format!(" style=\"stroke-width:{}px\"", 0.5 * (class + 1) as f64));
        _ = write!(svg, "<path class=\"pipes\"{} d=\"{line}\"/>", style.unwrap_or_default());
    }
    // A dot is a line of no length, so that its size does not change with the zoom.
    let size = (400.0 / (network.nodes.len() as f64).sqrt()).clamp(8.0, 36.0) / 4.0 + 1.0;
    let mut crowds = CLASSES.map(|_| String::new());
    for (index, node) in
        network.nodes.iter().enumerate().filter(|(_, node)| !pressures.is_empty() || node.as_junction().is_none())
    {
        let pressure = pressures.get(index).copied().unwrap_or(f64::NAN);
        let Some(at) = node.position.map(spell) else { continue };
        let class = CLASSES.iter().position(|&(limit, _)| pressure < limit).filter(|_| pressure.is_finite());
        let tooltip = escape(&node.label());
        _ = match class.filter(|_| node.as_junction().is_some()) {
            Some(class) if network.nodes.len() > MOST_TOOLTIPS => write!(crowds[class], "M{at}h0"),
            Some(class) => {
                let (colour, pressure) = (CLASSES[class].1, fixed(pressure, 1));
                write!(
                    svg,
                    "<path d=\"M{at}h0\" stroke=\"{colour}\" stroke-width=\"{size:.1}\"><title>{tooltip}: {pressure} m</title></path>"
                )
            }
            None if node.as_junction().is_some() => write!(
                svg,
                "<path d=\"M{at}h0\" stroke=\"#999\" stroke-width=\"{size:.1}\"><title>{tooltip}: no head</title></path>"
            ),
            None => write!(svg, "<path class=\"source\" d=\"M{at}h0.01\"><title>{tooltip}</title></path>"),
        };
    }
    for (dots, (_, colour)) in crowds.iter().zip(CLASSES).filter(|(dots, _)| !dots.is_empty()) {
        _ = write!(svg, "<path d=\"{dots}\" stroke=\"{colour}\" stroke-width=\"{size:.1}\"/>");
    }
    for &(node, label) in marks {
        if let Some(position) = network[node].position {
            let [x, y] = place(position);
            _ = write!(
                svg,
                "<path class=\"site\" d=\"M{}h0\"/><text x=\"{x:.2}\" y=\"{y:.2}\" dy=\"-0.9em\">{}</text>",
                spell(position),
                escape(label)
            );
        }
    }
    Some(svg + "</svg>")
}
