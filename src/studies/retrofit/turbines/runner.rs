//! Purpose-built turbines, by the part-load curves of CANMET that RETScreen uses.

use std::ops::RangeInclusive;

use super::{Build, Operation};

/// The manufacturing coefficient Rm.
const QUALITY: f64 = 4.5;
/// It stops below this share of its design head.
pub(super) const LEAST_HEAD: f64 = 0.65;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RunnerKind {
    Francis,
    Kaplan,
    Propeller,
    /// With one jet, as is the Turgo.
    Pelton,
    Turgo,
    CrossFlow,
}

impl RunnerKind {
    pub const ALL: [Self; 6] =
        [Self::Francis, Self::Kaplan, Self::Propeller, Self::Pelton, Self::Turgo, Self::CrossFlow];

    pub fn name(self) -> &'static str {
        match self {
            Self::Francis => "Francis",
            Self::Kaplan => "Kaplan",
            Self::Propeller => "propeller",
            Self::Pelton => "Pelton",
            Self::Turgo => "Turgo",
            Self::CrossFlow => "cross-flow",
        }
    }

    /// ESHA (2004), in metres.
    pub fn heads(self) -> RangeInclusive<f64> {
        match self {
            Self::Francis => 25.0..=350.0,
            Self::Kaplan | Self::Propeller => 2.0..=40.0,
            Self::Pelton => 50.0..=1300.0,
            Self::Turgo => 50.0..=250.0,
            Self::CrossFlow => 5.0..=200.0,
        }
    }

    pub fn discharges_to_air(self) -> bool {
        matches!(self, Self::Pelton | Self::Turgo | Self::CrossFlow)
    }
}

/// A turbine, by its design flow and head.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Runner {
    pub kind: RunnerKind,
    pub flow: f64,
    pub head: f64,
    peak_efficiency: f64,
    /// The share of the design flow at which the efficiency peaks.
    peak_share: f64,
    specific_speed: f64,
}

impl Runner {
    pub fn new(kind: RunnerKind, flow: f64, head: f64) -> Self {
        let small_throat = 0.46 * flow.powf(0.473);
        let throat = if small_throat < 1.8 { small_throat } else { 0.41 * flow.powf(0.473) };
        let reaction = |base: f64, off_speed: f64, size_loss: f64| {
            let a = off_speed * off_speed;
            base - a + (size_loss + a) * (1.0 - 0.789 / throat.powf(0.2)) - 0.0305 + 0.005 * QUALITY
        };
        let specific_speed = if kind == RunnerKind::Francis { 600.0 } else { 800.0 } / head.sqrt();
        let axial = || reaction(0.905, (specific_speed - 170.0) / 700.0, 0.095);
        // The wheel is 49.4·√H / n across, at n = 31·√(H/Q).
        let pelton = || 0.864 * (49.4 / 31.0 * flow.sqrt()).powf(0.04);
        let (peak_efficiency, peak_share) = match kind {
            RunnerKind::Francis => {
                (reaction(0.919, (specific_speed - 56.0) / 256.0, 0.081), 0.65 * specific_speed.powf(0.05))
            }
            RunnerKind::Kaplan => (axial(), 0.75),
            RunnerKind::Propeller => (axial(), 1.0),
            RunnerKind::Pelton | RunnerKind::Turgo => (pelton(), 0.663),
            RunnerKind::CrossFlow => (0.79, 1.0),
        };
        Self { kind, flow, head, peak_efficiency: peak_efficiency.max(0.0), peak_share, specific_speed }
    }

    /// The highest synchronous speed at 50 Hz that the method's own speed allows. It has none for a cross-flow turbine.
    pub fn build(&self) -> Option<Build> {
        let ideal = match self.kind {
            RunnerKind::CrossFlow => return None,
            RunnerKind::Pelton | RunnerKind::Turgo => 31.0 * (self.head / self.flow).sqrt(),
            _ => self.specific_speed * self.head.powf(0.75) / self.flow.sqrt(),
        };
        Some(Build { rpm: 3000.0 / (3000.0 / ideal).ceil(), stages: 1 })
    }

    /// At a share of its design flow.
    pub(super) fn efficiency(&self, share: f64) -> f64 {
        let Self { peak_efficiency: peak, peak_share, specific_speed, .. } = *self;
        let off = (peak_share - share).abs() / peak_share;
        let efficiency = match self.kind {
            RunnerKind::Francis if share <= peak_share => {
                peak * (1.0 - 1.25 * off.powf(3.94 - 0.0195 * specific_speed))
            }
            RunnerKind::Francis => {
                peak * (1.0 - 0.0072 * specific_speed.powf(0.4) * ((share - peak_share) / (1.0 - peak_share)).powi(2))
            }
            RunnerKind::Kaplan => peak * (1.0 - 3.5 * off.powi(6)),
            RunnerKind::Propeller => peak * (1.0 - 1.25 * off.powf(1.13)),
            RunnerKind::Pelton => peak * (1.0 - 1.335 * off.powi(6)),
            RunnerKind::Turgo => peak * (1.0 - 1.335 * off.powi(6)) - 0.03,
            RunnerKind::CrossFlow => peak - 0.15 * off - 1.37 * off.powi(14),
        };
        efficiency.max(0.0)
    }

    /// A valve takes any head above the design head. Below it, the flow at each opening falls with √H,
    /// and the efficiency by the square of the share that is lacking, which is an estimate.
    pub fn operate(&self, flow: f64, head: f64) -> Operation {
        if head < LEAST_HEAD * self.head {
            return Operation::STOPPED;
        }
        let head = head.min(self.head);
        let wide_open = self.flow * (head / self.head).sqrt();
        let flow = flow.min(wide_open);
        Operation::new(
            flow,
            head,
            flow * head * self.efficiency(flow / wide_open) * (1.0 - (1.0 - head / self.head).powi(2)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn part_load_efficiencies_match_the_check_values() {
        let table = [
            (RunnerKind::Kaplan, 10.0, 2.0, [0.62199, 0.89357, 0.89788, 0.89357]),
            (RunnerKind::Propeller, 10.0, 2.0, [0.08702, 0.38506, 0.66356, 0.89788]),
            (RunnerKind::Francis, 60.0, 0.2, [0.44118, 0.78985, 0.89568, 0.86072]),
            (RunnerKind::CrossFlow, 30.0, 0.2, [0.65309, 0.71492, 0.75250, 0.79000]),
        ];
        for (kind, head, flow, efficiencies) in table {
            for (share, expected) in [0.25, 0.5, 0.75, 1.0].into_iter().zip(efficiencies) {
                let found = Runner::new(kind, flow, head).operate(share * flow, head).output / (share * flow * head);
                assert!((found - expected).abs() < 6e-6, "{kind:?} at {share}: {found}");
            }
        }
        let [pelton, turgo] =
            [RunnerKind::Pelton, RunnerKind::Turgo].map(|kind| Runner::new(kind, 0.005, 100.0).efficiency(0.663));
        assert!((pelton - 0.792).abs() < 5e-4 && (turgo - 0.762).abs() < 5e-4);
    }
}
