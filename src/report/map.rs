//! The network from above, with each junction coloured by its pressure.

use std::collections::HashSet;
use std::fmt::Write;

use super::html::escape;
use super::labels;
use super::page::fixed;
use crate::formats::gis::Crs;
use crate::network::{Link, Network, NodeId};

const WIDTH: f64 = 760.0;
const MOST_HEIGHT: f64 = 640.0;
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
const NO_HEAD: &str = "#999";
/// How many widths of line tell bores apart.
const LINE_WIDTHS: usize = 13;
/// More would make the page slow, so the junctions of highest pressure go without.
const MOST_TOOLTIPS: usize = 15_000;
/// More would hide the network.
const MOST_LABELS: usize = 60;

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
    svg + &format!("<span><i style=\"color:{NO_HEAD}\">●</i> no head</span> <span>■ reservoir or tank</span></p>")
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
    let placed = |node: NodeId| network[node].position.map(place);
    svg += &dots(network, pressures, marks, placed);
    let marks: Vec<_> =
        marks.iter().take(MOST_LABELS).filter_map(|&(node, label)| Some((placed(node)?, label))).collect();
    let nodes: Vec<_> = positions().map(place).collect();
    for (&([x, y], label), offset) in marks.iter().zip(labels::offsets(&marks, &nodes, [WIDTH, height])) {
        // In ems, so that a label stays beside its mark at any zoom.
        let Some([dx, dy]) = offset.map(|offset| offset.map(|pixels| pixels / labels::FONT_SIZE)) else { continue };
        _ = write!(svg, "<text x=\"{x:.2}\" y=\"{y:.2}\" dx=\"{dx:.2}em\" dy=\"{dy:.2}em\">{}</text>", escape(label));
    }
    Some(svg + "</svg>")
}

/// What matters most is drawn last, on top: low pressures, then sources, then the marked nodes in their rings.
fn dots(
    network: &Network,
    pressures: &[f64],
    marks: &[(NodeId, &str)],
    placed: impl Fn(NodeId) -> Option<[f64; 2]>,
) -> String {
    let marked: HashSet<NodeId> = marks.iter().map(|&(node, _)| node).collect();
    let is_source = |node: NodeId| network[node].as_junction().is_none();
    let pressure = |node: NodeId| pressures.get(node.index()).copied().filter(|pressure| pressure.is_finite());
    let is_shown = |&node: &NodeId| !pressures.is_empty() || is_source(node) || marked.contains(&node);
    let mut nodes: Vec<_> =
        network.nodes().map(|(node, _)| node).filter(is_shown).filter_map(|node| Some((node, placed(node)?))).collect();
    nodes.sort_by(|&(a, _), &(b, _)| {
        let [layer_a, layer_b] = [a, b].map(|node| (marked.contains(&node), is_source(node)));
        let [pressure_a, pressure_b] = [a, b].map(|node| pressure(node).unwrap_or(f64::NEG_INFINITY));
        layer_a.cmp(&layer_b).then(pressure_b.total_cmp(&pressure_a))
    });

    // A dot is a line of no length, so that its size does not change with the zoom.
    let dot = |[x, y]: [f64; 2]| format!("M{x:.2} {y:.2}h0.01");
    let size = (400.0 / (network.nodes.len() as f64).sqrt()).clamp(8.0, 36.0) / 4.0 + 1.0;
    let colour = |node| {
        let class = pressure(node).and_then(|pressure| CLASSES.iter().find(|&&(limit, _)| pressure < limit));
        class.map_or(NO_HEAD, |&(_, colour)| colour)
    };
    let mut svg = format!("<g stroke-width=\"{size:.1}\">");
    let (crowd, named) = nodes.split_at(nodes.len().saturating_sub(MOST_TOOLTIPS));
    for alike in crowd.chunk_by(|a, b| colour(a.0) == colour(b.0)) {
        let dots: String = alike.iter().map(|&(_, at)| dot(at)).collect();
        _ = write!(svg, "<path d=\"{dots}\" stroke=\"{}\"/>", colour(alike[0].0));
    }
    for &(node, at) in named {
        let (dot, name) = (dot(at), escape(&network[node].label()));
        let mut style = format!("stroke=\"{}\"", colour(node));
        if marked.contains(&node) && !is_source(node) {
            _ = write!(svg, "<path class=\"ring\" d=\"{dot}\"/>");
            style += " class=\"marked\"";
        }
        let tooltip = match pressure(node) {
            _ if is_source(node) || pressures.is_empty() => name,
            Some(pressure) => format!("{name}: {} m", fixed(pressure, 1)),
            None => format!("{name}: no head"),
        };
        let style = if is_source(node) { "class=\"source\"" } else { &style };
        _ = write!(svg, "<path d=\"{dot}\" {style}><title>{tooltip}</title></path>");
    }
    svg + "</g>"
}
