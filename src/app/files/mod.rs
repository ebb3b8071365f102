//! The routes that open, list and close files.

use axum::body::{Body, to_bytes};
use axum::extract::{Path, State};
use axum::http::header::CONTENT_LENGTH;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{post, put};
use axum::{Json, Router};
use serde_json::{Value, json};

use crate::Session;
use crate::failure::Failure;
use crate::jobs::Ticket;
use crate::workspace::{MOST_FILE_BYTES, too_large};

pub(crate) fn routes() -> Router<Session> {
    Router::new().route("/files", post(list)).route("/files/{name}", put(upload).delete(close))
}

async fn list(State(session): State<Session>) -> Json<Ticket> {
    let files = session.workspace.files();
    session.start_job(move |context| {
        let entries = files.iter().map(|file| {
            let kinds = Vec::from_iter(context.load(&file.name).is_ok().then_some("network"));
            json!({"name": file.name, "version": file.version, "bytes": file.bytes.len(), "kinds": kinds})
        });
        Ok(entries.collect::<Vec<Value>>())
    })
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
