//! Pipe sizing, as the fronts offer it.

use std::path::Path;

use serde_json::Value;

use super::{PipeSizing, PipeSizingSettings};
use crate::registry::{CommandLine, Described, Export, FileKind, Study, StudyEntry, changed, to_json};
use leat_core::{Result, Warning};
use leat_io::Document;
use leat_report::Outcome;

pub(crate) const ENTRY: StudyEntry = StudyEntry {
    name: "pipes",
    title: "Pipe sizes",
    purpose: "Which sizes from a price list keep the pressures at the least cost?",
    subjects: &[FileKind::Network, FileKind::Survey],
    formats: &[],
    main_keys: &[
        ("min_pressure", "Least pressure", "At every junction."),
        ("max_velocity", "Greatest velocity", "In a new pipe."),
        ("keep", "Pipes to keep", "Existing pipes that stay as they are."),
        ("add_tanks", "Add break-pressure tanks", ""),
    ],
    file_keys: &[("catalogue", FileKind::Prices)],
    sections: &[("transit_pressure", "Other limits"), ("double", "Choices and search")],
    command: CommandLine {
        words: "design pipes",
        settings_flag: Some("--settings"),
        flags: &[],
        network_options: &["duration", "crs"],
    },
    describe: |request, context| Ok(Described::of(&request.loaded(|path| PipeSizingSettings::load(path, context))?)),
    run: |request, context| {
        let settings = changed(request.loaded(|path| PipeSizingSettings::load(path, context))?, &request.changes)?;
        Ok(Box::new(settings.run(request.document()?, context)?))
    },
};

impl Study for PipeSizing {
    fn outcome(&self) -> &dyn Outcome {
        self
    }

    fn settings_file(&self) -> Value {
        to_json(self.settings_used())
    }

    fn exports(&self) -> Vec<Export<'_>> {
        vec![
            Export::table("Pipes", "pipes", |out| self.write_csv(out)),
            Export::new("Sized network", "sized", Export::NETWORK_AND_LAYERS, |path| self.save(path)),
        ]
    }

    fn document(&self) -> Option<Document> {
        Some(Self::document(self).clone())
    }

    fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
        self.save(path)
    }
}
