//! Why a combination of parts cannot be built.

use smallvec::SmallVec;

use crate::wording::rounded;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    NoDepth,
    Friction,
    Wall,
    Area,
    FillTime,
    DrainTime,
    Surge,
    PumpRating,
    TurbineRating,
    PipeRating,
}

impl Fault {
    pub const ALL: [Self; 10] = [
        Self::NoDepth,
        Self::Friction,
        Self::Wall,
        Self::Area,
        Self::FillTime,
        Self::DrainTime,
        Self::Surge,
        Self::PumpRating,
        Self::TurbineRating,
        Self::PipeRating,
    ];

    /// A name for programs, and a phrase for people.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::NoDepth => ("no_depth", "no water above the pipe"),
            Self::Friction => ("friction", "friction above the head"),
            Self::Wall => ("wall_height", "wall too high"),
            Self::Area => ("area", "reservoir larger than the site"),
            Self::FillTime => ("fill_time", "too slow to fill"),
            Self::DrainTime => ("drain_time", "too slow to drain"),
            Self::Surge => ("surge", "over in less than a minute"),
            Self::PumpRating => ("pump_rating", "head above the pump's rating"),
            Self::TurbineRating => ("turbine_rating", "head above the turbine's rating"),
            Self::PipeRating => ("pipe_rating", "head above the pipe's rating"),
        }
    }

    fn explain(self, needed: f64, available: f64) -> String {
        let (need, have, factor) = (rounded(needed), rounded(available), rounded(needed / available));
        let slow = |verb: &str, machine: &str| {
            let [takes, limit] = [needed, available].map(|seconds| rounded(seconds / 3600.0));
            format!(
                "it takes {takes} h to {verb}, and max_{verb}_time is {limit} h. \
                 The {machine} needs at least {factor} times the flow"
            )
        };
        let overloaded = |part: &str| format!("the {part} bears {need} m of head, and its max_head is {have} m");
        match self {
            Self::NoDepth => format!(
                "a wall of {have} m holds no usable water above the crown of the pipe. It must be at least {need} m high"
            ),
            Self::Friction => format!(
                "friction and fittings take {need} m at the turbine's flow, and the head is only {have} m as the \
                 reservoir empties. Use a wider pipe, more pipes or less flow"
            ),
            Self::Wall => format!("the wall is {need} m high, and max_wall_height is {have} m"),
            Self::Area => format!(
                "the reservoir needs {need} m², and the site has room for {have} m². Use a higher wall or store less"
            ),
            Self::FillTime => slow("fill", "pump"),
            Self::DrainTime => slow("drain", "turbine"),
            Self::Surge => {
                format!("it fills or drains in {have} s, too soon for a steady flow. Use less flow or store more")
            }
            Self::PumpRating => overloaded("pump"),
            Self::TurbineRating => overloaded("turbine"),
            Self::PipeRating => overloaded("pipe"),
        }
    }
}

/// Each fault of a combination, with what is needed and the lesser amount that is available.
#[derive(Debug, Clone, Default)]
pub(super) struct Faults(SmallVec<[(Fault, f64, f64); 4]>);

impl Faults {
    pub fn only(fault: Fault, needed: f64, available: f64) -> Self {
        Self(smallvec::smallvec![(fault, needed, available)])
    }

    pub fn check(&mut self, fault: Fault, needed: f64, available: f64) {
        if needed > available {
            self.0.push((fault, needed, available));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn kinds(&self) -> impl Iterator<Item = Fault> {
        self.0.iter().map(|&(fault, ..)| fault)
    }

    /// How far the combination is from working. One that cannot even be sized is further than any that can.
    pub fn distance(&self) -> (bool, f64) {
        let is_unsized = self.kinds().any(|fault| matches!(fault, Fault::NoDepth | Fault::Friction));
        (is_unsized, self.0.iter().map(|(_, needed, available)| needed / available).product())
    }

    pub fn explain(&self) -> Vec<String> {
        self.0.iter().map(|&(fault, needed, available)| fault.explain(needed, available)).collect()
    }
}
