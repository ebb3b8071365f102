//! An error, as the page is told of it.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use leat_core::{Error, Problem};

/// What a route answers.
pub(crate) type Reply<T> = Result<T, Failure>;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Failure {
    problems: Vec<Problem>,
    /// The nodes and links at fault.
    ids: Vec<String>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let lines = || error.to_string().lines().map(Problem::new).collect();
        match &error {
            Error::Input(problems) => Self { problems: problems.clone(), ids: Vec::new() },
            Error::NoSolution(failure) => Self { problems: lines(), ids: failure.ids.clone() },
            Error::Infeasible(failure) => Self { problems: lines(), ids: failure.ids.clone() },
            _ => Self { problems: lines(), ids: Vec::new() },
        }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (StatusCode::UNPROCESSABLE_ENTITY, Json(self)).into_response()
    }
}
