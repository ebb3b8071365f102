//! Tabulated relations: head against flow, volume against level, and the like.

use compact_str::CompactString;

/// A tabulated relation, such as head against flow. The element that holds a curve gives its meaning and units.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Curve {
    /// Empty if it has no id.
    #[doc(hidden)]
    pub id: CompactString,
    /// Points of `[x, y]`, in rising order of x.
    pub points: Vec<[f64; 2]>,
}

impl Curve {
    /// A curve through points of `[x, y]`, in rising order of x.
    pub fn new(points: Vec<[f64; 2]>) -> Self {
        Self { id: CompactString::default(), points }
    }

    /// Gives the curve an id, under which it is saved.
    #[must_use]
    pub fn with_id(self, id: &str) -> Self {
        Self { id: id.into(), ..self }
    }

    /// Its id, if it has one.
    pub fn id(&self) -> Option<&str> {
        (!self.id.is_empty()).then_some(self.id.as_str())
    }

    #[doc(hidden)]
    pub fn first(&self) -> [f64; 2] {
        self.points[0]
    }

    #[doc(hidden)]
    pub fn last(&self) -> [f64; 2] {
        self.points[self.points.len() - 1]
    }

    /// The same curve, starting at the origin if it starts to the right of it.
    #[doc(hidden)]
    pub fn through_origin(&self) -> Self {
        let origin = (self.first()[0] > 0.0).then_some([0.0, 0.0]);
        Self { id: self.id.clone(), points: origin.into_iter().chain(self.points.iter().copied()).collect() }
    }

    /// The value and slope at `x`, with the end segments extended.
    /// A single point stands for the line from the origin through it.
    pub(crate) fn extended(&self, x: f64) -> (f64, f64) {
        let ([x0, y0], [x1, y1]) = match self.points.len() {
            1 => ([0.0, 0.0], self.points[0]),
            count => {
                let right = self.points.partition_point(|point| point[0] < x).clamp(1, count - 1);
                (self.points[right - 1], self.points[right])
            }
        };
        let slope = (y1 - y0) / (x1 - x0);
        (y0 + slope * (x - x0), slope)
    }

    /// The value at `x`, held level beyond the ends.
    #[doc(hidden)]
    pub fn clamped(&self, x: f64) -> f64 {
        match x {
            _ if x <= self.first()[0] => self.first()[1],
            _ if x >= self.last()[0] => self.last()[1],
            _ => self.extended(x).0,
        }
    }

    /// The x at which a rising curve reaches `y`, held within its ends.
    pub(crate) fn inverse(&self, y: f64) -> f64 {
        match self.points.partition_point(|point| point[1] < y) {
            0 => self.first()[0],
            right if right == self.points.len() => self.last()[0],
            right => {
                let ([x0, y0], [x1, y1]) = (self.points[right - 1], self.points[right]);
                x0 + (x1 - x0) * (y - y0) / (y1 - y0)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_are_extended_or_held() {
        let curve = Curve::new(vec![[1.0, 10.0], [2.0, 12.0], [4.0, 20.0]]);
        assert_eq!(curve.extended(0.0), (8.0, 2.0));
        assert_eq!(curve.extended(5.0), (24.0, 4.0));
        assert_eq!([0.0, 3.0, 5.0].map(|x| curve.clamped(x)), [10.0, 16.0, 20.0]);
        assert_eq!([0.0, 16.0, 50.0].map(|y| curve.inverse(y)), [1.0, 3.0, 4.0]);
    }
}
