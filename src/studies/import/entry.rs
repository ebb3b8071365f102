//! The import, as the fronts offer it.

use std::path::Path;

use serde_json::Value;

use super::{Import, ImportSettings};
use crate::registry::{CommandLine, Described, Export, FileKind, Request, Study, StudyEntry, changed, to_json};
use leat_core::Result;
use leat_io::gis::mapping::FORMAT;
use leat_io::{Context, Document};
use leat_report::Outcome;

pub(crate) const ENTRY: StudyEntry = StudyEntry {
    name: "import",
    title: "Import",
    purpose: "Make a model that solves from the layers of a GIS, and see what the map still lacks.",
    subjects: &[FileKind::Layers],
    formats: &[FORMAT],
    main_keys: &[
        ("total_demand", "Total demand", "Shared by length of pipe, on top of any in the layers."),
        ("elevation", "Flat ground level", "For the nodes that have no other."),
        ("tolerance", "Join ends within", ""),
        ("crs", "Coordinate system", "For layers that declare none, such as EPSG:32736."),
        ("sources", "Sources", "Click a node on the map to make it one."),
    ],
    file_keys: &[("terrain", FileKind::Terrain)],
    sections: &[("point_tolerance", "Joining and elevations"), ("customer_demand", "Demands, materials and curves")],
    command: CommandLine { words: "import", settings_flag: Some("--mapping"), flags: &[], network_options: &[] },
    describe: |request, context| Ok(Described::of(&request.loaded(|path| ImportSettings::load(path, context))?)),
    run: |request, context| Ok(Box::new(ImportSettings::of_request(request, context)?.run(&request.inputs, context)?)),
};

impl ImportSettings {
    /// The settings that a request makes.
    #[doc(hidden)]
    pub fn of_request(request: &Request, context: &Context<'_>) -> Result<Self> {
        changed(request.loaded(|path| Self::load(path, context))?, &request.changes)
    }
}

impl Study for Import {
    fn outcome(&self) -> &dyn Outcome {
        self
    }

    fn settings_file(&self) -> Value {
        to_json(self.settings_used())
    }

    fn exports(&self) -> Vec<Export<'_>> {
        let save_notes = |path: &Path| self.save_notes(path).map(|()| Vec::new());
        vec![
            Export::new("Network", "imported", Export::NETWORK_AND_LAYERS, |path| self.document.save(path)),
            Export::new("Notes as a GIS layer", "notes", Export::LAYERS, save_notes),
            Export::table("Notes", "notes", |out| self.write_csv(out)),
        ]
    }

    fn document(&self) -> Option<Document> {
        Some(self.document.clone())
    }
}
