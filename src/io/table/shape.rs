//! The geometry of a record.

/// x, y and a height, which is NaN where there is none.
pub(crate) type Vertex = [f64; 3];

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Shape {
    #[default]
    None,
    /// An area stands as the middle of its outline.
    Point(Vertex),
    Lines {
        /// There is at least one, and none is empty.
        parts: Vec<Vec<Vertex>>,
        /// Whether arcs were replaced by their chords.
        had_curves: bool,
    },
}

impl Shape {
    /// The mean of one or more points, such as the corners of an area. A closed ring's first corner counts once.
    pub fn middle_of(points: &[Vertex]) -> Self {
        let is_ring = points.len() > 1 && points[0][..2] == points[points.len() - 1][..2];
        let corners = &points[usize::from(is_ring)..];
        Self::Point([0, 1, 2].map(|axis| corners.iter().map(|point| point[axis]).sum::<f64>() / corners.len() as f64))
    }

    pub fn vertices(&self) -> impl Iterator<Item = &Vertex> {
        let (point, parts) = match self {
            Self::None => (None, &[][..]),
            Self::Point(point) => (Some(point), &[][..]),
            Self::Lines { parts, .. } => (None, &parts[..]),
        };
        point.into_iter().chain(parts.iter().flatten())
    }
}
