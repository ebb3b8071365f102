//! The fire-flow study, as the fronts offer it.

use std::path::Path;

use serde_json::Value;

use super::{FireFlow, FireFlowSettings};
use crate::registry::{CommandLine, Described, Export, FileKind, Study, StudyEntry, changed, to_json};
use leat_core::{Error, Result, Warning};
use leat_io::is_layer_path;
use leat_report::Outcome;

pub(crate) const ENTRY: StudyEntry = StudyEntry {
    name: "fire_flow",
    title: "Fire flow",
    purpose: "How much can each hydrant give, and what limits it?",
    subjects: &[FileKind::Network],
    formats: &[],
    main_keys: &[
        ("required_flow", "Required flow", "What each hydrant should give."),
        ("min_pressure", "Least pressure", "At the hydrant, and at each customer who had it before."),
        ("at_peak", "At the peak of demand", ""),
        ("hydrants", "Junctions to test", "By default all of them."),
    ],
    file_keys: &[("hydrant_list", FileKind::Table)],
    sections: &[],
    command: CommandLine {
        words: "fireflow",
        settings_flag: Some("--settings"),
        flags: &[],
        network_options: &["crs"],
    },
    describe: |request, context| Ok(Described::of(&request.loaded(|path| FireFlowSettings::load(path, context))?)),
    run: |request, context| {
        let settings = changed(request.loaded(|path| FireFlowSettings::load(path, context))?, &request.changes)?;
        Ok(Box::new(settings.run(request.document()?, context)?))
    },
};

impl Study for FireFlow {
    fn outcome(&self) -> &dyn Outcome {
        self
    }

    fn settings_file(&self) -> Value {
        to_json(self.settings_used())
    }

    fn exports(&self) -> Vec<Export<'_>> {
        vec![
            Export::table("Hydrants", "hydrants", |out| self.write_csv(out)),
            Export::new("Hydrants as a GIS layer", "hydrants", Export::LAYERS, |path| self.save_layer(path)),
        ]
    }

    fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
        if !is_layer_path(path) {
            return Err(Error::at(path.display(), "an .inp file holds no fire flows. Write a .geojson or .gpkg file"));
        }
        self.save_layer(path)
    }
}
