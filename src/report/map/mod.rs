//! A map of a network, as data.

pub(crate) mod labels;
mod scale;
mod svg;

use serde::Serialize;

use leat_core::network::{Network, NodeId};
use leat_io::gis::Crs;
pub use scale::{Concern, Scale};

/// The network from above. Positions are in its own coordinates, with a degree of longitude shortened to scale.
#[derive(Debug, Clone, Serialize)]
pub struct Map {
    points: Vec<Point>,
    lines: Vec<Line>,
    /// The labelled positions, the most important first.
    marks: Vec<([f64; 2], String)>,
    /// How the junctions are coloured, if they are.
    scale: Option<Scale>,
}

#[derive(Debug, Clone, Serialize)]
struct Point {
    position: [f64; 2],
    name: String,
    is_source: bool,
    is_marked: bool,
    value: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
struct Line {
    positions: Vec<[f64; 2]>,
    /// The bore, where the line's width shows it.
    diameter_m: Option<f64>,
}

/// The length of a unit of x, in units of y. It is less than one for degrees.
pub(crate) fn horizontal_scale(network: &Network) -> f64 {
    let is_in_degrees = network.crs.as_deref().is_some_and(|name| Crs::parse(name).is_ok_and(|crs| crs.unit.is_none()));
    let top = network.nodes.iter().filter_map(|node| Some(node.position?[1])).reduce(f64::max);
    top.filter(|_| is_in_degrees).map_or(1.0, |latitude| latitude.to_radians().cos())
}

impl Map {
    /// Colours each junction by its pressure, and labels the `marks`. `pressures` has one for each node.
    /// `None` if too few nodes have positions.
    pub fn of_pressures(network: &Network, pressures: &[f64], marks: &[(NodeId, &str)]) -> Option<Self> {
        Self::of_values(network, pressures, Scale::Pressure, marks)
    }

    /// As [`Self::of_pressures`], for any value. NaN stands for none.
    pub fn of_values(network: &Network, values: &[f64], scale: Scale, marks: &[(NodeId, &str)]) -> Option<Self> {
        Self::new(network, Some((values, scale)), marks, false)
    }

    /// As [`Self::of_pressures`], with wider lines for wider pipes.
    pub fn with_diameters(network: &Network, pressures: &[f64], marks: &[(NodeId, &str)]) -> Option<Self> {
        Self::new(network, Some((pressures, Scale::Pressure)), marks, true)
    }

    /// The pipes, the sources and the marks alone.
    pub fn of_layout(network: &Network, marks: &[(NodeId, &str)]) -> Option<Self> {
        Self::new(network, None, marks, false)
    }

    fn new(
        network: &Network,
        colouring: Option<(&[f64], Scale)>,
        marks: &[(NodeId, &str)],
        shows_diameters: bool,
    ) -> Option<Self> {
        let (values, scale) = colouring.unzip();
        network.nodes.iter().find_map(|node| node.position)?;
        let squeeze = horizontal_scale(network);
        let to_scale = |[x, y]: [f64; 2]| [x * squeeze, y];
        let position = |node: NodeId| network[node].position.map(to_scale);

        let mut is_marked = vec![false; network.nodes.len()];
        marks.iter().for_each(|(node, _)| is_marked[node.index()] = true);
        let points = network.nodes().filter_map(|(node, _)| {
            Some(Point {
                position: position(node)?,
                name: network[node].label(),
                is_source: network[node].as_junction().is_none(),
                is_marked: is_marked[node.index()],
                value: values.and_then(|all| all.get(node.index()).copied()).filter(|value| value.is_finite()),
            })
        });
        let lines = network.links.iter().filter_map(|link| {
            let bends = link.vertices.iter().copied().map(to_scale);
            Some(Line {
                positions: [position(link.from)?].into_iter().chain(bends).chain([position(link.to)?]).collect(),
                diameter_m: link.component.as_conduit().filter(|_| shows_diameters).map(|pipe| pipe.diameter),
            })
        });
        let map = Self {
            points: points.collect(),
            lines: lines.collect(),
            marks: marks.iter().filter_map(|&(node, label)| Some((position(node)?, label.into()))).collect(),
            scale,
        };
        map.has_extent().then_some(map)
    }
}
