//! The geometry of a record.

/// x, y and a height, which is NaN where there is none.
pub(crate) type Vertex = [f64; 3];

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Shape {
    #[default]
    None,
    /// An area stands as the middle of its outline.
    Point(Vertex),
    /// Two or more points that share one row.
    Points(Vec<Vertex>),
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

    pub fn of_points(points: Vec<Vertex>) -> Self {
        match points[..] {
            [] => Self::None,
            [point] => Self::Point(point),
            _ => Self::Points(points),
        }
    }

    pub fn of_lines(mut parts: Vec<Vec<Vertex>>) -> Self {
        parts.retain(|part| !part.is_empty());
        if parts.is_empty() { Self::None } else { Self::Lines { parts, had_curves: false } }
    }

    /// An area, by its outer ring.
    pub fn of_area(ring: &[Vertex]) -> Self {
        if ring.is_empty() { Self::None } else { Self::middle_of(ring) }
    }

    /// Two members of a collection as one shape. A point beside a line is only the anchor of its label.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Lines { mut parts, had_curves }, Self::Lines { parts: more, had_curves: has_more }) => {
                parts.extend(more);
                Self::Lines { parts, had_curves: had_curves || has_more }
            }
            (lines @ Self::Lines { .. }, _) | (_, lines @ Self::Lines { .. }) => lines,
            (Self::Points(mut points), other) => {
                points.extend(other.vertices());
                Self::Points(points)
            }
            (first, second) => Self::of_points(first.vertices().chain(second.vertices()).copied().collect()),
        }
    }

    /// A shape with a coordinate that is no number has no place.
    pub fn placed(self) -> Self {
        if self.vertices().all(|[x, y, _]| x.is_finite() && y.is_finite()) { self } else { Self::None }
    }

    /// Whether a cell starts as a geometry in well-known text does.
    pub fn is_spelled_in(cell: &str) -> bool {
        let starts = |kind: &&str| cell.get(..kind.len()).is_some_and(|start| start.eq_ignore_ascii_case(kind));
        cell.ends_with(')')
            && ["POINT", "LINESTRING", "POLYGON", "MULTI", "GEOMETRY", "SRID="].iter().any(starts)
            && cell.trim_end_matches([')', ' ']).ends_with(|last: char| last.is_ascii_digit())
    }

    pub fn vertices(&self) -> impl Iterator<Item = &Vertex> {
        let (points, parts) = match self {
            Self::None => (&[][..], &[][..]),
            Self::Point(point) => (std::slice::from_ref(point), &[][..]),
            Self::Points(points) => (&points[..], &[][..]),
            Self::Lines { parts, .. } => (&[][..], &parts[..]),
        };
        points.iter().chain(parts.iter().flatten())
    }
}
