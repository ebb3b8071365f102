//! The routes of the map: solving a network with the page's changes, and its results by time or by element.

mod played;
mod scenario;

use axum::extract::{Path, Query, State};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};

pub(crate) use self::played::Plays;
use self::scenario::Scenario;
use crate::Session;
use crate::failure::Reply;
use crate::jobs::{Ticket, off_thread};
use crate::studies::{self, Display};
use leat_core::Error;
use leat_report::playback::{Aspect, Elements};

pub(crate) fn routes() -> Router<Session> {
    Router::new()
        .route("/map", post(solve))
        .route("/map/{run}", get(overview))
        .route("/map/{run}/layout", get(layout))
        .route("/map/{run}/frame", get(frame))
        .route("/map/{run}/series", get(series))
        .route("/map/{run}/fields", get(fields))
}

/// The job gives the number of the run, under which the studies' routes have its report and its files.
async fn solve(State(session): State<Session>, Json(scenario): Json<Scenario>) -> Json<Ticket> {
    let (files, request) = (session.workspace.files(), session.plays.begin());
    session.clone().start_job(move |context| {
        let played = session.plays.find_or_solve(&scenario, &files, context)?;
        context.monitor.check()?;
        session.plays.if_latest(request, || {
            let edited_file = played.publish(&session.workspace)?;
            let file = edited_file.as_deref().unwrap_or(&scenario.file);
            let run = studies::keep(&session, file, scenario.command(file), Box::new(played.study()));
            session.plays.keep(run, played);
            Ok(json!({"run": run, "edited_file": edited_file}))
        })
    })
}

/// All that is not fetched by time or by element.
async fn overview(
    State(session): State<Session>,
    Path(run): Path<u64>,
    Query(display): Query<Display>,
) -> Reply<Json<Value>> {
    off_thread(move || {
        let (played, system) = (session.plays.get(run)?, display.system());
        let (downloads, command) = studies::downloads_and_command(&session, run, system)?;
        Ok(Json(json!({
            "catalogue": played.in_units(system).catalogue(),
            "figures": played.figures(system),
            "changes": played.changes(system),
            "failure": played.failure(),
            "own": played.own_settings(),
            "downloads": downloads,
            "command": command,
        })))
    })
    .await
}

async fn layout(State(session): State<Session>, Path(run): Path<u64>) -> Reply<Response> {
    off_thread(move || Ok(Json(&*session.plays.get(run)?.layout).into_response())).await
}

#[derive(Deserialize)]
struct Frame {
    key: String,
    /// A position among the run's times.
    time: usize,
    #[serde(default)]
    aspect: Aspect,
}

/// A little-endian `f32` for each node or link.
async fn frame(
    State(session): State<Session>,
    Path(run): Path<u64>,
    Query(display): Query<Display>,
    Query(Frame { key, time, aspect }): Query<Frame>,
) -> Reply<Vec<u8>> {
    off_thread(move || {
        let values = session.plays.get(run)?.in_units(display.system()).frame(&key, time, aspect);
        let values = values.ok_or_else(|| Error::input(format!("the run has no {key} at that time")))?;
        Ok(values.into_iter().flat_map(f32::to_le_bytes).collect())
    })
    .await
}

/// An element, by its position in the network.
#[derive(Deserialize)]
struct Element {
    of: Elements,
    index: usize,
}

async fn series(
    State(session): State<Session>,
    Path(run): Path<u64>,
    Query(display): Query<Display>,
    Query(Element { of, index }): Query<Element>,
) -> Reply<Json<Value>> {
    off_thread(move || Ok(Json(json!(session.plays.get(run)?.in_units(display.system()).series(of, index))))).await
}

async fn fields(
    State(session): State<Session>,
    Path(run): Path<u64>,
    Query(display): Query<Display>,
    Query(Element { of, index }): Query<Element>,
) -> Reply<Json<Value>> {
    Ok(Json(json!(session.plays.get(run)?.fields(of, index, display.system()))))
}
