//! Quality as a broken line, along a pipe or over time.

use crate::hydraulics::fast_math::{larger, smaller};

/// A stretch over which the quality varies linearly.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Segment {
    /// A volume in m³ within a pipe or a tank, and a time in seconds within a [`Stream`].
    pub span: f64,
    /// The quality of the water that passes first, and of that which passes last.
    pub first: f64,
    pub last: f64,
}

/// The share of a span that is put down to rounding.
pub(super) const ROUNDING: f64 = 1e-10;

/// How far a line may be moved to make it simpler.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
    /// What is added to a stored value to give the quality, of which `relative` is a share.
    pub offset: f64,
}

impl Tolerance {
    pub fn at(self, value: f64) -> f64 {
        self.absolute + self.relative * (value + self.offset).abs()
    }

    /// A looser tolerance, for a line that has too many segments. Repeating this ends by allowing any change.
    pub fn loosened(self) -> Self {
        Self { absolute: 2.0 * self.absolute + f64::EPSILON, relative: 2.0 * self.relative, ..self }
    }
}

impl Segment {
    pub fn level(span: f64, value: f64) -> Self {
        Self { span, first: value, last: value }
    }

    pub fn mean(self) -> f64 {
        0.5 * (self.first + self.last)
    }

    pub fn integral(self) -> f64 {
        self.span * self.mean()
    }

    pub fn stretched(self, factor: f64) -> Self {
        Self { span: factor * self.span, ..self }
    }

    pub fn reversed(self) -> Self {
        Self { first: self.last, last: self.first, ..self }
    }

    /// Takes off its first `span`, and returns that part.
    pub fn split_off(&mut self, span: f64) -> Self {
        let value = self.first + (self.last - self.first) * (span / self.span);
        let part = Self { span, first: self.first, last: value };
        (self.span, self.first) = (self.span - span, value);
        part
    }

    /// Extends it over `next` by the least-squares line, which keeps the mass and its centre, if that is close enough.
    ///
    /// `error` bounds how far earlier joins have moved it, and is brought up to date. A segment that is shorter than
    /// `negligible_span` may be moved any distance.
    #[inline]
    pub fn absorb(&mut self, next: Self, error: &mut f64, tolerance: Tolerance, negligible_span: f64) -> bool {
        let allowed = tolerance.at(next.first);
        let (counts, next_counts) = (self.span >= negligible_span, next.span >= negligible_span);
        if counts && next_counts && (next.first - self.last).abs() > 2.0 * allowed {
            return false;
        }
        let span = self.span + next.span;
        let share = self.span / span;
        let rest = 1.0 - share;
        let mean = self.mean() + rest * (next.mean() - self.mean());
        let half_rise = 3.0 * share * rest * (next.mean() - self.mean())
            + 0.5 * (share * share * (self.last - self.first) + rest * rest * (next.last - next.first));
        // The line must make no new extreme, such as a negative concentration.
        let highest = larger(larger(self.first, self.last), larger(next.first, next.last));
        let lowest = smaller(smaller(self.first, self.last), smaller(next.first, next.last));
        let room = smaller(highest - mean, mean - lowest);
        let half_rise = larger(-room, smaller(half_rise, room));

        let (first, last) = (mean - half_rise, mean + half_rise);
        let joint = first + 2.0 * half_rise * share;
        let own = if counts { *error + larger((first - self.first).abs(), (joint - self.last).abs()) } else { 0.0 };
        let other = if next_counts { larger((joint - next.first).abs(), (last - next.last).abs()) } else { 0.0 };
        let moved = larger(own, other);
        if moved > allowed {
            return false;
        }
        (*self, *error) = (Self { span, first, last }, moved);
        true
    }
}

/// Joins neighbouring segments wherever the tolerance allows. Returns how many are left at the start of the slice.
pub(super) fn simplify(segments: &mut [Segment], tolerance: Tolerance, negligible_span: f64) -> usize {
    let (mut kept, mut error) = (0, 0.0);
    for index in 1..segments.len() {
        let next = segments[index];
        if !segments[kept].absorb(next, &mut error, tolerance, negligible_span) {
            (kept, error) = (kept + 1, 0.0);
            segments[kept] = next;
        }
    }
    segments.len().min(kept + 1)
}

/// The quality of the water that passes one place, in order of time.
#[derive(Debug, Clone, Default)]
pub(super) struct Stream(pub Vec<Segment>);

impl Stream {
    /// A front that passes in less time than this, in seconds, need not be kept.
    const NEGLIGIBLE_TIME: f64 = 0.5;
    /// This bounds the work of a step, however many fronts the network has.
    const MOST_SEGMENTS: usize = 256;

    pub fn set(&mut self, segment: Segment) {
        self.0.clear();
        self.0.push(segment);
    }

    pub fn integral(&self) -> f64 {
        self.0.iter().map(|segment| segment.integral()).sum()
    }

    pub fn last(&self) -> Option<f64> {
        self.0.last().map(|segment| segment.last)
    }

    pub fn add(&mut self, amount: f64) {
        for segment in &mut self.0 {
            (segment.first, segment.last) = (segment.first + amount, segment.last + amount);
        }
    }

    /// Raises whatever is below `floor` to it.
    pub fn raise_to(&mut self, floor: f64, scratch: &mut Self) {
        scratch.0.clear();
        for mut segment in self.0.drain(..) {
            let crossing = (floor - segment.first) / (segment.last - segment.first);
            let before =
                (ROUNDING < crossing && crossing < 1.0 - ROUNDING).then(|| segment.split_off(crossing * segment.span));
            for part in before.into_iter().chain([segment]) {
                scratch.0.push(Segment { first: part.first.max(floor), last: part.last.max(floor), ..part });
            }
        }
        std::mem::swap(self, scratch);
    }

    /// Mixes in another stream of the same duration, which makes up `share` of the mixture.
    pub fn blend(&mut self, other: &Self, share: f64, scratch: &mut Self) {
        scratch.0.clear();
        let (mut ours, mut theirs) = (self.0.iter().copied(), other.0.iter().copied());
        let (mut a, mut b) = (ours.next(), theirs.next());
        while let (Some(own), Some(added)) = (&mut a, &mut b) {
            let (gap, slack) = (own.span - added.span, ROUNDING * own.span);
            let own_part = if gap > slack { own.split_off(added.span) } else { *own };
            let added_part = if gap < -slack { added.split_off(own_part.span) } else { *added };
            scratch.0.push(Segment {
                span: own_part.span,
                first: own_part.first + share * (added_part.first - own_part.first),
                last: own_part.last + share * (added_part.last - own_part.last),
            });
            if gap <= slack {
                a = ours.next();
            }
            if gap >= -slack {
                b = theirs.next();
            }
        }
        std::mem::swap(self, scratch);
    }

    pub fn simplify(&mut self, mut tolerance: Tolerance) {
        while self.0.len() > 1 {
            let kept = simplify(&mut self.0, tolerance, Self::NEGLIGIBLE_TIME);
            self.0.truncate(kept);
            if kept <= Self::MOST_SEGMENTS {
                break;
            }
            tolerance = tolerance.loosened();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOLERANCE: Tolerance = Tolerance { absolute: 0.01, relative: 0.0, offset: 0.0 };

    fn value_at(stream: &Stream, mut time: f64) -> f64 {
        for mut segment in stream.0.iter().copied() {
            if time <= segment.span {
                return segment.split_off(time).last;
            }
            time -= segment.span;
        }
        panic!("the stream is too short");
    }

    #[test]
    fn a_simplified_stream_keeps_its_mass_its_fronts_and_its_tolerance() {
        let wave = |second: f64| (second / 100.0).sin().max(0.0);
        let segment = |second: f64| {
            let front = if second < 500.0 { 0.0 } else { 3.0 };
            Segment { span: 1.0, first: wave(second) + front, last: wave(second + 1.0) + front }
        };
        let fine = Stream((0..1000).map(f64::from).map(segment).collect());
        let mut coarse = fine.clone();
        coarse.simplify(TOLERANCE);
        assert!(coarse.0.len() < 40, "{}", coarse.0.len());
        assert!((coarse.integral() - fine.integral()).abs() < 1e-9);
        for time in (0..1000).map(|second| f64::from(second) + 0.5) {
            assert!((value_at(&coarse, time) - value_at(&fine, time)).abs() <= 0.01 && value_at(&coarse, time) >= 0.0);
        }
    }

    #[test]
    fn a_blend_has_the_breaks_of_both_streams() {
        let mut ramp = Stream(vec![Segment { span: 10.0, first: 0.0, last: 10.0 }]);
        let step = Stream(vec![Segment::level(4.0, 0.0), Segment::level(6.0, 8.0)]);
        ramp.blend(&step, 0.25, &mut Stream::default());
        assert_eq!(
            ramp.0,
            [Segment { span: 4.0, first: 0.0, last: 3.0 }, Segment { span: 6.0, first: 5.0, last: 9.5 }]
        );
    }
}
