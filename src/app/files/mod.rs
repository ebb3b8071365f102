//! The routes that open, list and close files.

mod examples;
mod finding;

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::{Path, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};

use self::examples::EXAMPLES;
pub(crate) use self::finding::Entry;
use crate::Session;
use crate::failure::{Failure, Reply};
use crate::jobs::Ticket;
use crate::workspace::{MOST_FILE_BYTES, too_large};
use leat_core::{Error, Result};

pub(crate) fn routes() -> Router<Session> {
    Router::new()
        .route("/files", post(list))
        .route("/files/{name}", get(download).put(upload).delete(close))
        .route("/examples", get(Json(EXAMPLES)).post(open_example))
}

/// The job says what each open file is.
async fn list(State(session): State<Session>) -> Json<Ticket> {
    let files = session.workspace.files();
    session.start_job(move |context| {
        files.iter().map(|file| finding::entry(file, &files, context)).collect::<Result<Vec<_>>>()
    })
}

async fn open_example(State(session): State<Session>, Json(title): Json<String>) -> Reply<Json<()>> {
    for name in EXAMPLES.iter().filter(|example| example.title == title).flat_map(|example| example.files) {
        let sample = name.split('.').next().and_then(leat_studies::examples::find);
        session.workspace.add_made(name, sample.ok_or_else(|| Error::at(name, "is no example"))?.text())?;
    }
    Ok(Json(()))
}

/// A browser saves it, and never shows it as a page.
pub(crate) fn attachment(bytes: Bytes) -> Response {
    ([(CONTENT_DISPOSITION, "attachment")], bytes).into_response()
}

async fn download(State(session): State<Session>, Path(name): Path<String>) -> Reply<Response> {
    let bytes = session.workspace.files().get(&name).map(|file| file.bytes.clone());
    Ok(attachment(bytes.ok_or_else(|| Error::at(name, "is not open"))?))
}

async fn upload(State(session): State<Session>, Path(name): Path<String>, headers: HeaderMap, body: Body) -> Response {
    let refusal = || (StatusCode::PAYLOAD_TOO_LARGE, Json(Failure::from(too_large(&name)))).into_response();
    let length = headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if length.is_some_and(|length| length > MOST_FILE_BYTES as u64) {
        return refusal();
    }
    let Ok(bytes) = to_bytes(body, MOST_FILE_BYTES).await else { return refusal() };
    session.workspace.add(&name, bytes).map(Json).map_err(Failure::from).into_response()
}

async fn close(State(session): State<Session>, Path(name): Path<String>) -> Json<()> {
    session.workspace.remove(&name);
    Json(())
}
