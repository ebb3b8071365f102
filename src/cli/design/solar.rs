//! `leat design solar`.

use std::path::PathBuf;

use serde_json::Value;

use crate::input::{Encoding, run_job};
use crate::output::{self, Presentation, Units, path_ending_in};
use crate::{assignment, number, quantity};
use leat_core::{Error, Result};
use leat_io::Context;
use leat_io::native::values::{Flow, Length};
use leat_studies::Settings;
use leat_studies::solar::SolarSettings;

/// Choose a pump, its solar panels and their tilt, and run them through a year's weather
#[derive(clap::Args)]
#[command(after_help = "Example: leat design solar --demand 24m3/d --head 16m --weather site.epw --report solar.html")]
pub(super) struct Solar {
    /// A study, as `leat example solar-pump` prints. Flags replace its values
    #[arg(required_unless_present_any = ["demand", "set"])]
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
        let design = run_job(self.encoding, &outputs, |context| {
            let settings = self.settings(context)?;
            settings.run(context).map_err(|error| self.naming_flags(error, settings.place()))
        })?;
        if let Some(path) = &self.output {
            output::write_outcome(path, &design)?;
        }
        self.presentation.show(&design, units)
    }

    /// The study file, if there is one, with the flags laid over it.
    fn settings(&self, context: &Context<'_>) -> Result<SolarSettings> {
        let mut settings = match &self.study {
            Some(path) => SolarSettings::load(path, context)?,
            None => SolarSettings::default(),
        };
        if let Some(Flow(demand)) = self.demand {
            settings = settings.with_demand(demand);
        }
        if let Some(Length(head)) = self.head {
            settings = settings.with_head(head);
        }
        if let Some(Length(lift)) = self.lift {
            settings = settings.with_lift(lift);
        }
        if let Some(households) = self.households {
            settings = settings.with_households(households);
        }
        if let Some(path) = &self.weather {
            settings = settings.with_weather(path);
        }
        if let Some(path) = &self.catalog {
            settings = settings.with_pump_catalogue(path);
        }
        if let Some(tilt) = self.tilt {
            settings = settings.with_tilt(tilt);
        }
        if let Some(panels) = self.panels {
            settings = settings.with_panels(panels);
        }
        self.set.iter().try_fold(settings, |settings, changes| settings.merged(changes, "--set"))
    }

    /// A faulty setting may have come from a flag, and a missing one can be given by a flag.
    fn naming_flags(&self, mut error: Error, settings_place: &str) -> Error {
        let Error::Input(problems) = &mut error else { return error };
        for problem in problems.iter_mut().filter(|problem| problem.place.as_deref() == Some(settings_place)) {
            let place =
                if self.study.is_some() { format!("{settings_place} or the flags") } else { "the flags".into() };
            problem.place = Some(place);
            for (key, example) in [("demand", "24m3/d"), ("head", "16m")] {
                if problem.message == format!("no {key} is given") {
                    problem.message += &format!(". Give one such as --{key} {example}");
                }
            }
        }
        error
    }
}
