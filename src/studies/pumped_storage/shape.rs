//! The plan of a reservoir, and the length of wall that it takes.

use std::f64::consts::PI;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Circle,
    /// Its length over its width.
    Rectangle(f64),
    /// Isosceles, with its height over its base.
    Triangle(f64),
}

impl Shape {
    pub const SQUARE: Self = Self::Rectangle(1.0);
    /// √3/2
    pub const EQUILATERAL: Self = Self::Triangle(0.866_025_403_784_438_6);

    pub fn perimeter(self, area: f64) -> f64 {
        match self {
            Self::Circle => 2.0 * (PI * area).sqrt(),
            Self::Rectangle(aspect) => 2.0 * (1.0 + aspect) * (area / aspect).sqrt(),
            Self::Triangle(aspect) => (1.0 + 1f64.hypot(2.0 * aspect)) * (2.0 * area / aspect).sqrt(),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Circle => "circle",
            Self::SQUARE => "square",
            Self::Rectangle(_) => "rectangle",
            Self::EQUILATERAL => "equilateral triangle",
            Self::Triangle(_) => "isosceles triangle",
        }
    }

    /// Of the shapes that fit at this area, the one with the shortest wall, and that wall's length.
    pub fn shortest(shapes: &[(Self, f64)], area: f64) -> Option<(Self, f64)> {
        let fitting = shapes.iter().filter(|&&(_, max_area)| area <= max_area);
        fitting.map(|&(shape, _)| (shape, shape.perimeter(area))).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn perimeters_are_those_of_plane_geometry() {
        assert_relative_eq!(Shape::Circle.perimeter(PI * 9.0), 6.0 * PI, max_relative = 1e-12);
        assert_relative_eq!(Shape::Rectangle(3.0).perimeter(12.0), 16.0, max_relative = 1e-12);
        assert_relative_eq!(Shape::EQUILATERAL.perimeter(3f64.sqrt()), 6.0, max_relative = 1e-12);
        // A base of 6 and a height of 4 have sides of 5.
        assert_relative_eq!(Shape::Triangle(4.0 / 6.0).perimeter(12.0), 16.0, max_relative = 1e-12);
    }

    #[test]
    fn a_square_is_used_only_once_the_circle_does_not_fit() {
        let plot = [(Shape::SQUARE, 360_000.0), (Shape::Circle, 282_743.0)];
        let chosen = [282_000.0, 283_000.0, 361_000.0].map(|area| Shape::shortest(&plot, area).map(|found| found.0));
        assert_eq!(chosen, [Some(Shape::Circle), Some(Shape::SQUARE), None]);
    }
}
