//! What the import's view shows beside its result: how each layer is read, and the notes and needs on the map.

use std::any::Any;

use axum::Json;
use axum::extract::{Path, Query, State};
use serde::Serialize;
use serde_json::{Value, json};

use super::order::Order;
use super::result::Display;
use crate::Session;
use crate::failure::Reply;
use crate::jobs::{Ticket, lock, off_thread};
use leat_core::Error;
use leat_io::gis::{LayerSummary, Need};
use leat_report::playback::Layout;
use leat_studies::import::{Import, ImportSettings};
use leat_studies::registry::Study;

/// The map marks this many notes of a topic. The notes layer has them all.
const MOST_PLACES: usize = 2000;

pub(super) fn of(study: &dyn Study) -> Option<&Import> {
    (study as &dyn Any).downcast_ref()
}

#[derive(Serialize)]
pub(super) struct Review {
    layout: Layout,
    layers: Vec<Value>,
    needs: Vec<Need>,
    warnings: Vec<String>,
    topics: Vec<Value>,
}

fn layer(summary: &LayerSummary) -> Value {
    let mut layer = json!(summary);
    (layer["columns"], layer["choices"]) = (json!(summary.columns), json!(summary.choices));
    layer
}

pub(super) async fn review(
    State(session): State<Session>,
    Path(number): Path<u64>,
    Query(display): Query<Display>,
) -> Reply<Json<Review>> {
    off_thread(move || {
        let run = session.runs.get(number)?;
        let finished = lock(&run.finished);
        let import = of(&*finished.study).ok_or_else(|| Error::input("this result is no import"))?;
        let notes = import.notes();
        let topics = notes.by_topic.iter().map(|(topic, all)| {
            let (_, class, description) = topic.describe();
            let places = all.iter().filter_map(|note| {
                Some(json!({"id": note.id.as_str(), "detail": note.detail.as_str(), "position": notes.position(note)?}))
            });
            let places: Vec<Value> = places.take(MOST_PLACES).collect();
            json!({"class": class.name(), "description": description, "count": all.len(), "places": places})
        });
        Ok(Json(Review {
            layout: Layout::of(&import.document().network),
            layers: import.layers().iter().map(layer).collect(),
            needs: import.needs().into(),
            warnings: import
                .warnings_beside_summary()
                .iter()
                .map(|warning| warning.in_units(display.system()))
                .collect(),
            topics: topics.collect(),
        }))
    })
    .await
}

/// The layers of an import that failed, so that they can still be corrected. If it is the settings that are at fault,
/// the layers are read without them.
pub(super) async fn layers(State(session): State<Session>, Json(order): Json<Order>) -> Json<Ticket> {
    session.start_job(move |context| {
        let as_set = || {
            let context = &order.in_its_encoding(context)?;
            ImportSettings::of_request(&order.changed_request(context)?.0, context)?
                .describe_layers(&order.inputs, context)
        };
        let layers = as_set().or_else(|_| ImportSettings::default().describe_layers(&order.inputs, context))?;
        Ok(layers.iter().map(layer).collect::<Vec<_>>())
    })
}
