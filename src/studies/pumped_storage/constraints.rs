//! The constraints that a combination of parts can violate.

use smallvec::SmallVec;

use leat_core::wording::{Quantity, Text, rounded, text};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Constraint {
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

impl Constraint {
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

    fn explain(self, needed: f64, available: f64) -> Text {
        let [need, have] = [needed, available].map(|metres| Quantity::Length.of(metres));
        let slow = |verb: &str, machine: &str| {
            let [takes, limit] = [needed, available].map(|seconds| rounded(seconds / 3600.0));
            let factor = rounded(needed / available);
            Text::from(format!(
                "it takes {takes} h to {verb}, and max_{verb}_time is {limit} h. \
                 The {machine} needs at least {factor} times the flow"
            ))
        };
        let overloaded = |part: &str| text!("the {} bears {} of head, and its max_head is {}", part, need, have);
        match self {
            Self::NoDepth => text!(
                "a wall of {} holds no usable water above the crown of the pipe. It must be at least {} high",
                have,
                need
            ),
            Self::Friction => text!(
                "friction and fittings take {} at the turbine's flow, and the head is only {} as the \
                 reservoir empties. Use a wider pipe, more pipes or less flow",
                need,
                have
            ),
            Self::Wall => text!("the wall is {} high, and max_wall_height is {}", need, have),
            Self::Area => text!(
                "the reservoir needs {}, and the site has room for {}. Use a higher wall or store less",
                Quantity::Area.of(needed),
                Quantity::Area.of(available)
            ),
            Self::FillTime => slow("fill", "pump"),
            Self::DrainTime => slow("drain", "turbine"),
            Self::Surge => text!(
                "it fills or drains in {} s, too soon for a steady flow. Use less flow or store more",
                rounded(available)
            ),
            Self::PumpRating => overloaded("pump"),
            Self::TurbineRating => overloaded("turbine"),
            Self::PipeRating => overloaded("pipe"),
        }
    }
}

/// Each constraint that a combination violates, with what is needed and the lesser amount that is available.
#[derive(Debug, Clone, Default)]
pub(super) struct Violations(SmallVec<[(Constraint, f64, f64); 4]>);

impl Violations {
    pub fn only(constraint: Constraint, needed: f64, available: f64) -> Self {
        Self(smallvec::smallvec![(constraint, needed, available)])
    }

    pub fn check(&mut self, constraint: Constraint, needed: f64, available: f64) {
        if needed > available {
            self.0.push((constraint, needed, available));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn kinds(&self) -> impl Iterator<Item = Constraint> {
        self.0.iter().map(|&(constraint, ..)| constraint)
    }

    /// How far the combination is from working. One that cannot even be sized is further than any that can.
    pub fn distance(&self) -> (bool, f64) {
        let is_unsized =
            self.kinds().any(|constraint| matches!(constraint, Constraint::NoDepth | Constraint::Friction));
        (is_unsized, self.0.iter().map(|(_, needed, available)| needed / available).product())
    }

    pub fn explain(&self) -> Vec<Text> {
        self.0.iter().map(|&(constraint, needed, available)| constraint.explain(needed, available)).collect()
    }
}
