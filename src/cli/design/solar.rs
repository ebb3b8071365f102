//! `leat design solar`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::cli::example::{Entry, embedded, schema};
use crate::cli::input::Encoding;
use crate::cli::output::{self, Presentation, Units, path_ending_in};
use crate::cli::{assignment, beside, number, quantity};
use crate::formats::native;
use crate::formats::native::design::solar::{STUDY_PUMPS, SolarStudy};
use crate::formats::native::values::{Flow, Length};
use crate::network::Fluid;
use crate::physics::Water;
use crate::report::design::solar::{SolarDesign, SolarReport};
use crate::{Error, Result, Warning};

pub(super) const EXAMPLES: &[Entry] = &[
    embedded!("solar-pump", "solar-pump.json", "a solar pump for 48 houses, for design solar"),
    embedded!("solar-weather", "solar-weather.csv", "a made-up year of hourly weather for it"),
    ("solar-pumps", "the Gufu study's pumps, for design solar --catalog", || STUDY_PUMPS.into()),
    ("solar-schema", "the JSON schema of a solar pump study", schema::<SolarStudy>),
];

/// Choose a pump, its solar panels and their tilt, and run them through a year's weather
#[derive(clap::Args)]
#[command(after_help = "Example: leat design solar --demand 24m3/d --head 16m --weather site.epw --report solar.html")]
pub(super) struct Solar {
    /// A study, as `leat example solar-pump` prints. Flags replace its values
    #[arg(required_unless_present = "demand")]
    study: Option<PathBuf>,
    /// The water needed, such as 24m3/d
    #[arg(long, value_name = "FLOW", value_parser = quantity::<Flow>("24m3/d"))]
    demand: Option<Flow>,
    /// The pump's head at the design flow, such as 16m
    #[arg(long, value_name = "HEIGHT", value_parser = quantity::<Length>("16m"))]
    head: Option<Length>,
    /// The part of the head that is height and not friction [default: all of it]
    #[arg(long, value_name = "HEIGHT", value_parser = quantity::<Length>("11m"))]
    lift: Option<Length>,
    /// How many households share the storage
    #[arg(long, value_name = "NUMBER")]
    households: Option<u32>,
    /// A year of hourly weather: EPW, TMY3, or CSV from PVGIS or the NSRDB
    #[arg(long, value_name = "FILE")]
    weather: Option<String>,
    /// The pumps on offer, in place of the study's
    #[arg(long, visible_alias = "catalogue", value_name = "FILE.csv")]
    catalog: Option<String>,
    /// The panels' tilt in degrees [default: the best for the worst month]
    #[arg(long, value_name = "DEGREES", value_parser = number)]
    tilt: Option<f64>,
    /// Check this number of panels [default: the fewest that are enough]
    #[arg(long, value_name = "NUMBER")]
    panels: Option<u32>,
    /// Change any key of the study, such as solar.panel.power=450W
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
    /// Write the water of each day, or without weather of each month (.csv), or all the results (.json)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["csv", "json"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[arg(from_global)]
    encoding: Encoding,
}

impl Solar {
    pub fn run(self, units: Units) -> Result<()> {
        let outputs = [self.output.as_deref(), self.presentation.report.as_deref()];
        output::protect(&[self.study.as_deref()], &outputs)?;
        let (study, doubts) = self.study()?;
        let place = self.study.as_ref().map_or("the flags".into(), |path| format!("{} or the flags", path.display()));
        let duty = study.duty().map_err(|message| Error::at(&place, message))?;
        let attachment = |path: &str| {
            output::protect(&[Some(Path::new(path))], &outputs)?;
            Ok((path.into(), self.encoding.read(Path::new(path))?))
        };
        let specific_weight = Water::new(&Fluid::default()).specific_weight();
        let solar = &mut study.solar.unwrap_or_default().resolve(&place, specific_weight, attachment)?;
        solar.warnings.splice(..0, doubts);
        let installation = &solar.size(duty)?;
        let supply = &solar.supply(installation, study.households);

        let title = study.title.as_deref().unwrap_or("Solar pumping");
        let report = SolarReport { title, design: SolarDesign { solar, installation, supply } };
        if let Some(path) = &self.output {
            output::write_outcome(path, &report)?;
        }
        self.presentation.show(&report, units)
    }

    /// The study with the flags' changes, and with its paths relative to the working folder, and what is doubtful in it.
    fn study(&self) -> Result<(SolarStudy, Vec<Warning>)> {
        let (mut study, mut doubts) = (SolarStudy::default(), Vec::new());
        if let Some(file) = &self.study {
            let (name, text) = (file.display().to_string(), self.encoding.read_noting(file, &mut doubts)?);
            study = SolarStudy::read(&name, &text)?;
            doubts.extend(native::plausibility::of_points(&name, &text));
            let paths = study.solar.iter_mut().flat_map(|solar| [&mut solar.weather, &mut solar.pump_catalogue]);
            paths.flatten().for_each(|path| *path = beside(file, path));
        }
        study.demand = self.demand.or(study.demand);
        study.head = self.head.or(study.head);
        study.lift = self.lift.or(study.lift);
        study.households = self.households.or(study.households);
        let solar = study.solar.get_or_insert_default();
        solar.weather = self.weather.clone().or(solar.weather.take());
        solar.tilt = self.tilt.or(solar.tilt);
        solar.panels = self.panels.or(solar.panels);
        if self.catalog.is_some() {
            (solar.pump_catalogue, solar.pumps) = (self.catalog.clone(), None);
        }
        let study = self.set.iter().try_fold(study, |study, change| native::changed(&study, change, "--set"))?;
        doubts.extend(study.doubts());
        Ok((study, doubts))
    }
}
