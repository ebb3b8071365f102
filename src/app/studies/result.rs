//! A result, as the page shows it.

use axum::Json;
use axum::extract::{Path, Query, State};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{command, downloads};
use crate::Session;
use crate::failure::Reply;
use crate::jobs::{lock, off_thread};
use leat_core::UnitSystem;

/// The units that the page asks for.
#[derive(Clone, Copy, Default, Deserialize)]
pub(crate) struct Display {
    #[serde(default)]
    units: System,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum System {
    #[default]
    Si,
    Us,
}

impl Display {
    pub fn system(self) -> UnitSystem {
        match self.units {
            System::Si => UnitSystem::Si,
            System::Us => UnitSystem::Us,
        }
    }
}

pub(super) async fn show(
    State(session): State<Session>,
    Path(number): Path<u64>,
    Query(display): Query<Display>,
) -> Reply<Json<Value>> {
    off_thread(move || {
        let (run, system) = (session.runs.get(number)?, display.system());
        let finished = lock(&run.finished);
        let study = &*finished.study;
        // An import has the interactive map in place of its report's still one.
        let page = if super::import::of(study).is_some() { study.outcome().summary() } else { study.outcome().report() };
        let units = page.units(system);
        let headlines = study.headlines().into_iter().map(|headline| {
            json!({"label": headline.label, "value": headline.value.in_units(units), "note": headline.note.in_units(units)})
        });
        Ok(Json(json!({
            "title": page.title_in(system),
            "headlines": headlines.collect::<Vec<_>>(),
            // The page's policy refuses styles in markup, so the page sets these itself. Text has its quotes escaped.
            "html": page.to_html_fragment(system).replace(" style=\"", " data-style=\""),
            "downloads": downloads::list(&run.order, study),
            "command": command::spell(&finished.command, system),
        })))
    })
    .await
}
