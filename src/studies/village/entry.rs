//! The village design, as the fronts offer it.

use std::path::Path;

use serde_json::Value;

use super::{VillageDesign, VillageSettings};
use crate::registry::{CommandLine, Described, Export, FileKind, Headline, Request, Study, StudyEntry};
use crate::registry::{changed, to_json};
use leat_core::wording::{Quantity, Text, count, fixed, text};
use leat_core::{Result, Warning};
use leat_io::{Context, Document};
use leat_report::Outcome;

pub(crate) const ENTRY: StudyEntry = StudyEntry {
    name: "village",
    title: "Village",
    purpose: "From a survey and a price list to the cheapest supply that gives every house its share.",
    subjects: &[FileKind::Survey, FileKind::Network],
    formats: &[],
    main_keys: &[
        ("people", "People today", "They give the demand that the tanks are sized for."),
        ("per_person", "Use per person", ""),
        ("yield", "Yield of the source", "In the dry season."),
        ("flow", "Flow at a tap", "By default its demand, or what the peak hour needs."),
        ("max_pressure", "Greatest pressure", "At a tap, when no water is drawn."),
        ("add_tanks", "Add break-pressure tanks", ""),
    ],
    file_keys: &[
        ("catalogue", FileKind::Prices),
        ("solar.weather", FileKind::Weather),
        ("solar.pump_catalogue", FileKind::Pumps),
    ],
    sections: &[
        ("spread", "Fair shares and limits"),
        ("growth", "Demand, tanks and parts"),
        ("restrictor", "Restrictors"),
        ("pipes", "Pipes and solar pump"),
    ],
    command: CommandLine {
        words: "design village",
        settings_flag: Some("--settings"),
        flags: &[],
        network_options: &["crs"],
    },
    describe: |request, context| {
        let mut document = request.document.as_deref().cloned();
        Ok(Described::of(&settings(request, document.as_mut(), context)?))
    },
    run: |request, context| {
        let mut document = request.document()?.clone();
        let settings = changed(settings(request, Some(&mut document), context)?, &request.changes)?;
        Ok(Box::new(settings.run(&document, context)?))
    },
};

fn settings(request: &Request, document: Option<&mut Document>, context: &Context<'_>) -> Result<VillageSettings> {
    match &request.file {
        Some(path) => VillageSettings::load(path, context),
        None => Ok(document.map(VillageSettings::take_from).unwrap_or_default()),
    }
}

impl Study for VillageDesign {
    fn outcome(&self) -> &dyn Outcome {
        self
    }

    fn settings_file(&self) -> Value {
        to_json(self.settings_used())
    }

    fn headlines(&self) -> Vec<Headline> {
        let money = |amount: f64| format!("{} {}", fixed(amount, 0), self.currency().unwrap_or_default());
        let flows: Vec<f64> = self.tap_flows_m3s().map(|(_, flow)| flow).collect();
        let [least, most] =
            [f64::min, f64::max].map(|end| Quantity::Flow.of(flows.iter().copied().fold(f64::NAN, end)).decimals(3));
        let is_even = Text::from(least).to_string() == Text::from(most).to_string();
        let each =
            self.cost_per_person().map(|cost| Headline::new("For each person", money(cost), "living there today"));
        let total =
            Headline::new("Total cost", money(self.total_cost()), format!("pipe is {}", money(self.pipe_cost())));
        let service = [
            Headline::new(
                "Flow at a tap",
                if is_even { most.into() } else { text!("{} to {}", least.without_unit(), most) },
                count(flows.len(), "house"),
            ),
            Headline::new("Spread of the flows", fixed(self.spread(), 3), "(most − least) / mean"),
        ];
        [total].into_iter().chain(each).chain(service).collect()
    }

    fn exports(&self) -> Vec<Export<'_>> {
        vec![
            Export::table("Bill of materials", "bill", |out| self.write_bill(out)),
            Export::table("Houses", "houses", |out| self.write_csv(out)),
            Export::new("Designed network", "designed", Export::NETWORK_AND_LAYERS, |path| self.save(path)),
        ]
    }

    fn document(&self) -> Option<Document> {
        Some(self.document.clone())
    }

    fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
        self.save(path)
    }
}
