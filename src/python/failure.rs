//! Turns the library's errors into the package's exceptions.

use pyo3::prelude::*;

use leat_core::{Error, no_other_variant};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) enum Failure {
    Library(Error),
    Python(PyErr),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Library(error) => {
                Python::attach(|py| exception(py, error).map_or_else(|error| error, Self::from_value))
            }
            Failure::Python(error) => error,
        }
    }
}

#[deny(clippy::wildcard_enum_match_arm)]
fn exception(py: Python<'_>, error: Error) -> PyResult<Bound<'_, PyAny>> {
    let (errors, message) = (py.import("leat.errors")?, error.to_string());
    match error {
        Error::Input(problems) => {
            let problems: Vec<_> = problems.into_iter().map(|problem| (problem.place, problem.message)).collect();
            errors.call_method1("InputError", (problems,))
        }
        Error::NoSolution(failure) => errors.call_method1("NoSolutionError", (message, failure.time, failure.ids)),
        Error::Infeasible(failure) => errors.call_method1("InfeasibleError", (message, failure.ids)),
        Error::Cancelled => errors.call_method1("LeatError", (message,)),
        _ => no_other_variant(),
    }
}
