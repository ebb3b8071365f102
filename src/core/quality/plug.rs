//! Plug flow: water that moves through a pipe or a tank without mixing.

use std::collections::VecDeque;

use super::kinetics::{self, Kinetics};
use super::segment::{self, ROUNDING, Segment, Stream, Tolerance};

/// Beyond this many segments the tolerance is loosened, so that memory does not grow where water hardly moves.
const MOST_SEGMENTS: usize = 512;

/// The water in a vessel, from its outlet to its inlet.
#[derive(Debug, Clone, Default)]
pub(super) struct Plug {
    segments: VecDeque<Segment>,
    /// How far joins have moved the segment at the inlet.
    inlet_error: f64,
    /// Whether the outlet is at the vessel's start.
    is_reversed: bool,
}

/// The flows through a vessel during one hydraulic step, which say how long each drop of water reacts in it.
///
/// A drop is known by the volume that is ahead of it, counted from the water at the outlet when the step starts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Passage<'a> {
    /// The volume held at the start of the step.
    pub volume: f64,
    pub inflow: f64,
    pub outflow: f64,
    /// The length of the step.
    pub seconds: f64,
    pub kinetics: &'a Kinetics,
}

impl Passage<'_> {
    /// The seconds of this step that a drop spends in the vessel.
    fn stay(&self, ahead: f64) -> f64 {
        let entry = if ahead > self.volume && self.inflow > 0.0 { (ahead - self.volume) / self.inflow } else { 0.0 };
        let exit = if ahead < self.outflow * self.seconds { ahead / self.outflow } else { self.seconds };
        (exit - entry).max(0.0)
    }

    /// Reacts a run of segments, the first of which has `ahead` m³ before it. Returns the mass that forms.
    fn react(
        &self,
        segments: impl Iterator<Item = Segment>,
        mut ahead: f64,
        tolerance: Tolerance,
        out: &mut Vec<Segment>,
    ) -> f64 {
        let (leaving, mut before) = (self.outflow * self.seconds, 0.0);
        let whole_step = self.kinetics.first_order_rate().map(|rate| kinetics::growth(rate, self.seconds));
        out.clear();
        for mut segment in segments {
            before += segment.integral();
            // The stay is linear on each side of the last drop to leave.
            let part = leaving - ahead;
            let leaves = (ROUNDING * segment.span < part && part < (1.0 - ROUNDING) * segment.span)
                .then(|| segment.split_off(part));
            for segment in leaves.into_iter().chain([segment]) {
                let stays = [self.stay(ahead), self.stay(ahead + segment.span)];
                ahead += segment.span;
                match whole_step.filter(|_| stays == [self.seconds; 2]) {
                    Some(growth) => {
                        let [first, last] = [segment.first, segment.last].map(|end| kinetics::scaled(end, growth));
                        out.push(Segment { first, last, ..segment });
                    }
                    None => self.kinetics.react_segment(segment, stays, tolerance, out),
                }
            }
        }
        out.iter().map(|segment| segment.integral()).sum::<f64>() - before
    }
}

impl Plug {
    pub fn filled(volume: f64, value: f64) -> Self {
        Self {
            segments: (volume > 0.0).then(|| Segment::level(volume, value)).into_iter().collect(),
            ..Self::default()
        }
    }

    /// The integral of the quality over its volume.
    pub fn integral(&self) -> f64 {
        self.segments.iter().map(|segment| segment.integral()).sum()
    }

    /// The quality at the vessel's start (0) or its end (1), if it holds any water.
    pub fn at_end(&self, end: usize) -> Option<f64> {
        match (end == 0) == self.is_reversed {
            true => self.segments.front().map(|segment| segment.first),
            false => self.segments.back().map(|segment| segment.last),
        }
    }

    /// Puts the outlet at the vessel's start if `is_reversed`, and else at its end.
    pub fn orient(&mut self, is_reversed: bool) {
        if self.is_reversed != is_reversed {
            let segments = self.segments.make_contiguous();
            segments.reverse();
            segments.iter_mut().for_each(|segment| *segment = segment.reversed());
            (self.is_reversed, self.inlet_error) = (is_reversed, 0.0);
        }
    }

    /// Gives the water that it holds all of the reaction that it will undergo here in this step.
    /// Returns the mass that forms.
    pub fn react(&mut self, passage: &Passage<'_>, tolerance: Tolerance, scratch: &mut Stream) -> f64 {
        // All of it has entered, even if rounding has made it a little more than the volume.
        let passage = Passage { inflow: 0.0, ..*passage };
        let formed = passage.react(self.segments.drain(..), 0.0, tolerance, &mut scratch.0);
        self.segments.extend(&scratch.0);
        self.limit_segments(tolerance);
        formed
    }

    /// Takes in a stream at the inlet.
    #[inline]
    pub fn put(&mut self, stream: &Stream, flow: f64, tolerance: Tolerance) {
        self.append(stream.0.iter().map(|segment| segment.stretched(flow)), tolerance);
    }

    /// Takes in a stream that starts `start` seconds into the step, and gives it all of the reaction that it will
    /// undergo here in this step. Returns the mass that forms.
    pub fn put_reacting(
        &mut self,
        stream: &Stream,
        start: f64,
        passage: &Passage<'_>,
        tolerance: Tolerance,
        scratch: &mut Stream,
    ) -> f64 {
        let segments = stream.0.iter().map(|segment| segment.stretched(passage.inflow));
        let formed = passage.react(segments, passage.volume + passage.inflow * start, tolerance, &mut scratch.0);
        self.append(scratch.0.iter().copied(), tolerance);
        formed
    }

    #[inline]
    fn append(&mut self, mut segments: impl Iterator<Item = Segment>, tolerance: Tolerance) {
        let Some(first) = segments.next() else { return };
        if !self.segments.back_mut().is_some_and(|last| last.absorb(first, &mut self.inlet_error, tolerance, 0.0)) {
            self.segments.push_back(first);
            self.inlet_error = 0.0;
        }
        for segment in segments {
            self.segments.push_back(segment);
            self.inlet_error = 0.0;
        }
        self.limit_segments(tolerance);
    }

    #[inline]
    fn limit_segments(&mut self, tolerance: Tolerance) {
        if self.segments.len() > MOST_SEGMENTS {
            self.coarsen(tolerance);
        }
    }

    #[cold]
    fn coarsen(&mut self, mut tolerance: Tolerance) {
        while self.segments.len() > MOST_SEGMENTS / 2 {
            let kept = segment::simplify(self.segments.make_contiguous(), tolerance, 0.0);
            self.segments.truncate(kept);
            tolerance = tolerance.loosened();
        }
    }

    /// Lets water out for a time. If it runs dry, the rest has the quality of the last drop, or else `fallback`.
    #[inline]
    pub fn take(&mut self, flow: f64, seconds: f64, fallback: f64, out: &mut Stream) {
        out.0.clear();
        let (mut wanted, pace) = (flow * seconds, flow.recip());
        let slack = ROUNDING * wanted;
        while let Some(segment) = self.segments.front_mut() {
            if segment.span > wanted + slack {
                return out.0.push(segment.split_off(wanted).stretched(pace));
            }
            wanted -= segment.span;
            out.0.push(segment.stretched(pace));
            self.segments.pop_front();
            if wanted <= slack {
                return;
            }
        }
        out.0.push(Segment::level(wanted * pace, out.last().unwrap_or(fallback)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn water_that_never_leaves_takes_bounded_memory_and_keeps_its_mass() {
        let tolerance = Tolerance { absolute: 0.0, relative: 1e-3, offset: 0.0 };
        let mut plug = Plug::default();
        for pulse in 0..100_000 {
            plug.put(&Stream(vec![Segment::level(1.0, f64::from(pulse % 2))]), 2.0, tolerance);
            assert!(plug.segments.len() <= MOST_SEGMENTS);
        }
        assert!((plug.integral() - 100_000.0).abs() < 1e-6);
    }
}
