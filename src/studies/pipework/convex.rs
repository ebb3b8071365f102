//! Convex piecewise-linear costs of head, known up to a constant.

/// A straight piece, from the end of the one before it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    pub end: f64,
    pub slope: f64,
}

/// Defined from `start` to the end of its last piece. Slopes rise.
#[derive(Debug, Clone, Default)]
pub(super) struct Convex {
    pub start: f64,
    pub pieces: Vec<Piece>,
}

impl Convex {
    pub fn flat(start: f64, end: f64) -> Self {
        Self { start, pieces: (end > start).then_some(Piece { end, slope: 0.0 }).into_iter().collect() }
    }

    pub fn end(&self) -> f64 {
        self.pieces.last().map_or(self.start, |piece| piece.end)
    }

    /// Each piece's width and slope.
    fn spans(&self) -> impl Iterator<Item = (f64, f64)> {
        let starts = std::iter::once(self.start).chain(self.pieces.iter().map(|piece| piece.end));
        starts.zip(&self.pieces).map(|(start, piece)| (piece.end - start, piece.slope))
    }

    /// The sum, where both are defined.
    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = Self { start: self.start.max(other.start), pieces: Vec::new() };
        let (mut ours, mut theirs) = (self.pieces.as_slice(), other.pieces.as_slice());
        while let ([a, ..], [b, ..]) = (ours, theirs) {
            let end = a.end.min(b.end);
            if end > sum.end() {
                sum.pieces.push(Piece { end, slope: a.slope + b.slope });
            }
            ours = &ours[usize::from(a.end <= end)..];
            theirs = &theirs[usize::from(b.end <= end)..];
        }
        sum
    }

    /// The least of `self(x) + other(y)` for each `x + y`, which takes the pieces of both in order of
    /// slope, its own first in a tie. Also returns where each piece of `other` begins in it.
    pub fn shared_with(&self, other: &Self) -> (Self, Vec<f64>) {
        let pieces = Vec::with_capacity(self.pieces.len() + other.pieces.len());
        let mut shared = Self { start: self.start + other.start, pieces };
        let mut beginnings = Vec::with_capacity(other.pieces.len());
        let mut ours = self.spans().peekable();
        for span in other.spans() {
            while let Some(earlier) = ours.next_if(|&(_, slope)| slope <= span.1) {
                shared.push(earlier);
            }
            beginnings.push(shared.end());
            shared.push(span);
        }
        ours.for_each(|span| shared.push(span));
        (shared, beginnings)
    }

    /// Joins neighbours of nearly one slope until at most `most` pieces are left. The cost stays
    /// the same at each corner that is kept, and the range of heads does not change.
    pub fn coarsened(mut self, most: usize) -> Self {
        let mut tolerance = 1e-9;
        while self.pieces.len() > most {
            let mut coarse = Self { start: self.start, pieces: Vec::new() };
            // The first slope in the last piece, and that piece's width.
            let (mut first, mut joined) = (f64::NAN, 0.0);
            for (piece, (width, slope)) in self.pieces.iter().zip(self.spans()) {
                match coarse.pieces.last_mut() {
                    Some(last) if slope - first <= tolerance * slope.abs().max(first.abs()) => {
                        joined += width;
                        *last = Piece { end: piece.end, slope: last.slope + (slope - last.slope) * width / joined };
                    }
                    _ => {
                        (first, joined) = (slope, width);
                        coarse.pieces.push(*piece);
                    }
                }
            }
            (self, tolerance) = (coarse, 10.0 * tolerance.max(1e-6));
        }
        self
    }

    fn push(&mut self, (width, slope): (f64, f64)) {
        self.pieces.push(Piece { end: self.end() + width, slope });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coarsening_keeps_the_range_the_whole_cost_and_the_order_of_slopes() {
        let pieces = (1..=1000).map(f64::from).map(|end| Piece { end, slope: end - 2000.0 });
        let coarse = Convex { start: 0.0, pieces: pieces.collect() }.coarsened(200);
        assert!((20..=200).contains(&coarse.pieces.len()) && coarse.end() == 1000.0);
        assert!(coarse.pieces.is_sorted_by(|a, b| a.slope < b.slope));
        let cost: f64 = coarse.spans().map(|(width, slope)| width * slope).sum();
        assert!((cost - (500_500.0 - 2e6)).abs() < 1e-6);
    }
}
