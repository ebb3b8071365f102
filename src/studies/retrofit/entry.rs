//! The retrofit study, as the fronts offer it.

use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::{Retrofit, RetrofitSettings};
use crate::registry::{CommandLine, Described, Export, FileKind, Headline, Request, Study, StudyEntry};
use crate::registry::{changed, to_json};
use leat_core::{Code, Result, Warning};
use leat_io::native::study::FORMAT;
use leat_io::output::write_whole;
use leat_io::{Context, Document, is_layer_path};
use leat_report::Outcome;

pub(crate) const ENTRY: StudyEntry = StudyEntry {
    name: "recover",
    title: "Retrofit",
    purpose: "What would turbines earn in place of pressure-reducing valves and break-pressure tanks?",
    subjects: &[FileKind::Network, FileKind::Log],
    formats: &[FORMAT],
    main_keys: &[
        ("export_price", "Price per kWh sold", ""),
        ("currency", "Currency", ""),
        ("discount_rate", "Discount rate", ""),
        ("years", "Years of service", ""),
        ("capital_cost", "Quoted cost", "The whole cost of each site. Without a quote it is estimated."),
        ("machine", "Machine", "By default the best is chosen, unless `efficiency` is given."),
    ],
    file_keys: &[("catalogue", FileKind::Machines)],
    sections: &[
        ("sites", "Sites"),
        ("objective", "Machines and operation"),
        ("site_load", "Electricity used on site"),
        ("price_year", "Costs and quotes"),
        ("grant", "Funding and upkeep"),
        ("import_price", "Tariffs and appraisal"),
        ("service_pressure", "Service and scenarios"),
    ],
    command: CommandLine {
        words: "recover",
        settings_flag: Some("--study"),
        flags: &[("catalogue", "--catalog")],
        network_options: &["duration", "crs"],
    },
    describe: |request, context| Ok(Described::of(&settings(request, context)?)),
    run,
};

fn settings(request: &Request, context: &Context<'_>) -> Result<RetrofitSettings> {
    let settings = request.loaded(|path| RetrofitSettings::load(path, context))?;
    match &request.document {
        Some(document) => settings.over(document),
        None => Ok(settings),
    }
}

fn run(request: &Request, context: &Context<'_>) -> Result<Box<dyn Study>> {
    let (mut settings, mut changes) = (settings(request, context)?, request.changes.clone());
    // A catalogue is for every site, and a site that is named by its id alone keeps its values.
    if let Some(path) = changes["catalogue"].as_str() {
        settings = settings.with_catalogue(path);
    }
    let ids = serde_json::from_value::<Vec<String>>(changes["sites"].clone()).ok();
    if let (Some(_), Some(changes)) = (&ids, changes.as_object_mut()) {
        changes.remove("sites");
    }
    settings = changed(settings, &changes)?;
    if let Some(ids) = ids {
        settings = settings.with_sites(ids);
    }
    let mut study = match &request.document {
        Some(document) => settings.run(document, context)?,
        None => settings.run_logs(&request.inputs, context)?,
    };
    // An error would lose the turbines.
    let unfair = study.fair_shares_error().map(|error| format!("its taps have no table of restrictors: {error}"));
    study.add_warnings(unfair.map(|message| Warning::new(Code::NoFairShares, message)));
    Ok(Box::new(Retrofitted { study, original: request.document.clone() }))
}

struct Retrofitted {
    study: Retrofit,
    /// `None` in the study of a log.
    original: Option<Arc<Document>>,
}

impl Study for Retrofitted {
    fn outcome(&self) -> &dyn Outcome {
        &self.study
    }

    fn settings_file(&self) -> Value {
        to_json(self.study.settings_used())
    }

    fn headlines(&self) -> Vec<Headline> {
        self.study.headlines()
    }

    fn exports(&self) -> Vec<Export<'_>> {
        let mut exports = vec![Export::table("Sites", "sites", |out| self.study.write_csv(out))];
        if self.original.is_some() {
            exports.extend([
                Export::table("Surplus at each junction", "junctions", |out| self.study.write_nodes_csv(out)),
                Export::new("Sites as a GIS layer", "sites", Export::LAYERS, |path| self.save_network(path)),
                Export::new("Retrofitted network", "retrofitted", &["inp", "json"], |path| self.save_network(path)),
            ]);
        }
        exports
    }

    fn document(&self) -> Option<Document> {
        let mut document = self.original.as_ref()?.with_network(self.study.retrofitted_network()?.clone());
        document.recovery = None;
        Some(document)
    }

    fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
        if !is_layer_path(path) {
            return self.study.save_network(path);
        }
        let (layer, warnings) = self.study.sites_layer(path)?;
        write_whole(path, |out| out.write_all(&layer)).map(|()| warnings)
    }
}
