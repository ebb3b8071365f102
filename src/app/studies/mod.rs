//! The routes of the studies: their forms, their runs and their results.

mod command;
mod downloads;
mod import;
mod order;
mod result;
mod runs;

use std::sync::Arc;

use axum::extract::State;
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::{Value, json};

use self::order::{Finished, Order};
pub(crate) use self::result::Display;
pub(crate) use self::runs::Runs;
use crate::Session;
use crate::form::Form;
use crate::jobs::{Ticket, lock};
use crate::workspace::OpenFiles;
use leat_core::{Result, UnitSystem};
use leat_studies::registry::{STUDIES, Study};

pub(crate) fn routes() -> Router<Session> {
    Router::new()
        .route("/studies", get(list))
        .route("/forms", post(form))
        .route("/runs", post(run))
        .route("/runs/{run}", get(result::show))
        .route("/runs/{run}/import", get(import::review))
        .route("/runs/{run}/files", post(downloads::prepare))
        .route("/runs/{run}/files/{name}", get(downloads::fetch))
        .route("/layers", post(import::layers))
}

async fn list() -> Json<Vec<Value>> {
    let studies = STUDIES.iter().map(|study| {
        json!({
            "name": study.name,
            "title": study.title,
            "purpose": study.purpose,
            "subjects": study.subjects,
            "companions": study.file_keys.iter().map(|(_, kind)| kind).collect::<Vec<_>>(),
        })
    });
    Json(studies.collect())
}

async fn form(State(session): State<Session>, Json(order): Json<Order>) -> Json<Ticket> {
    session.start_job(move |context| {
        let context = &order.in_its_encoding(context).unwrap_or(*context);
        Form::of(order.study()?, &order.request(context)?, context)
    })
}

/// The job gives the number of the run. An order that was run on the same files, as after a reload, is not run again.
async fn run(State(session): State<Session>, Json(order): Json<Order>) -> Json<Ticket> {
    let (runs, files) = (Arc::clone(&session.runs), session.workspace.files());
    session.start_job(move |context| match runs.find(&order, &files) {
        Some(number) => Ok(number),
        None => {
            let finished = order.run(context)?;
            // A page that has moved on must not lose the result that it shows to one that it never asked to see.
            context.monitor.check()?;
            Ok(runs.add(order, &files, finished))
        }
    })
}

/// Gives a network that the map has solved a report and files, as any study has, and returns the number of its run.
pub(crate) fn keep(session: &Session, network: &str, command: Vec<String>, study: Box<dyn Study>) -> u64 {
    session.runs.add(Order::to_solve(network), &OpenFiles::default(), Finished { study, command })
}

pub(crate) fn downloads_and_command(session: &Session, run: u64, system: UnitSystem) -> Result<(Vec<Value>, String)> {
    let run = session.runs.get(run)?;
    let finished = lock(&run.finished);
    Ok((downloads::list(&run.order, &*finished.study), command::spell(&finished.command, system)))
}
