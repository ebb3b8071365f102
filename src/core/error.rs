//! Errors, as every layer reports them.

use std::fmt;

use serde::Serialize;

/// Why an operation gave no result.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is unreadable or makes no sense. Every problem found is listed.
    #[error("{}", lines(.0))]
    Input(Vec<Problem>),
    /// The input is valid, but no state was found that satisfies its equations.
    #[error("{0}")]
    NoSolution(NoSolution),
    /// The input is valid, but no design meets its limits.
    #[error("{0}")]
    Infeasible(Infeasible),
    /// The caller cancelled the job.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// One input problem that has no place in a file.
    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self::Input(vec![Problem::new(message)])
    }

    /// One input problem at a known place.
    #[doc(hidden)]
    pub fn at(place: impl fmt::Display, message: impl Into<String>) -> Self {
        Self::Input(vec![Problem::at(place, message)])
    }

    /// No state satisfies the equations at `time`, in seconds from the start.
    #[doc(hidden)]
    pub fn no_solution(
        time: u64,
        message: impl Into<String>,
        ids: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self::NoSolution(NoSolution { time, message: message.into(), ids: ids.into_iter().map(Into::into).collect() })
    }

    /// No design meets the limits. `message` says why and what would help, a line for each element at fault.
    #[doc(hidden)]
    pub fn infeasible(message: impl Into<String>, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Infeasible(Infeasible { message: message.into(), ids: ids.into_iter().map(Into::into).collect() })
    }
}

fn lines(problems: &[Problem]) -> String {
    problems.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n")
}

/// The result of any fallible operation in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// One fault in the input.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// Where it is, such as `town.inp:41`.
    pub place: Option<String>,
    /// What is wrong.
    pub message: String,
}

impl Problem {
    #[doc(hidden)]
    pub fn new(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into() }
    }

    #[doc(hidden)]
    pub fn at(place: impl fmt::Display, message: impl Into<String>) -> Self {
        Self { place: Some(place.to_string()), message: message.into() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// The diagnosis for a time at which the network has no solution.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoSolution {
    /// Seconds from the start of the simulation.
    pub time: u64,
    /// The cause.
    pub message: String,
    /// The links and nodes at fault.
    pub ids: Vec<String>,
}

impl fmt::Display for NoSolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "no solution at {}: {}", crate::wording::clock(self.time), self.message)
    }
}

/// Why no design meets its limits.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Infeasible {
    /// The cause, and what would help. It may have several lines.
    pub message: String,
    /// The nodes, links or sites at fault.
    pub ids: Vec<String>,
}

impl fmt::Display for Infeasible {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "no design is possible: {}", self.message)
    }
}
