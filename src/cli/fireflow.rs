//! `leat fireflow`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::input::{Encoding, run_job};
use super::output::{self, Presentation, Units, path_ending_in};
use super::{Placement, assignment, duration, number, quantity, without_nulls};
use leat_core::Result;
use leat_io::native::values::{Flow, Gauge, Time, Velocity};
use leat_io::{Context, Detail, Document, is_layer_path};
use leat_studies::Settings;
use leat_studies::fire_flow::FireFlowSettings;

/// Find the flow that each junction can give to a fire
#[derive(clap::Args)]
#[command(after_help = "Example: leat fireflow town.inp --at peak --required 25L/s --report fire.html")]
pub(super) struct Fireflow {
    /// A native .json file, an EPANET .inp file or a GIS file
    network: PathBuf,
    /// The flow that each hydrant should give, such as 25L/s or 1000gpm
    #[arg(long, value_name = "FLOW", value_parser = quantity::<Flow>("25L/s"))]
    required: Option<Flow>,
    /// The least at the hydrant, and at every customer who had it before [default: 20psi]
    #[arg(long, value_name = "PRESSURE", value_parser = quantity::<Gauge>("14m or 20psi"))]
    min_pressure: Option<Gauge>,
    /// The greatest in any pipe that was below it before, such as 3m/s
    #[arg(long, value_name = "VELOCITY", value_parser = quantity::<Velocity>("3m/s"))]
    max_velocity: Option<Velocity>,
    /// The most that is tried at any junction [default: 1000L/s]
    #[arg(long, value_name = "FLOW", value_parser = quantity::<Flow>("200L/s"))]
    max_flow: Option<Flow>,
    /// The time of the fire from the start of the run, such as 18h, or "peak" for that of the highest demand [default: 0s]
    #[arg(long, value_name = "TIME", value_parser = moment)]
    at: Option<Moment>,
    /// Multiply every demand, as for the highest day of the year
    #[arg(long, value_name = "FACTOR", value_parser = number)]
    demand_factor: Option<f64>,
    /// Test only these junctions
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    hydrants: Vec<String>,
    /// Test only the junctions in a file: one on each line, or a table such as "junction,required flow (L/s)"
    #[arg(long, value_name = "FILE")]
    hydrant_list: Option<PathBuf>,
    /// A file of settings, such as the app saves. The flags override it
    #[arg(long, value_name = "FILE.json")]
    settings: Option<PathBuf>,
    /// Change any of the settings, such as demand_factor=1.4
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
    /// Write every junction's result to a .json, .csv, .geojson or .gpkg file
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["json", "csv", "geojson", "gpkg"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    placement: Placement,
    #[arg(from_global)]
    encoding: Encoding,
}

#[derive(Clone, Copy, PartialEq)]
enum Moment {
    Peak,
    Seconds(u64),
}

fn moment(text: &str) -> Result<Moment, String> {
    match text {
        _ if text.eq_ignore_ascii_case("peak") => Ok(Moment::Peak),
        _ => duration(text).map(Moment::Seconds),
    }
}

impl Fireflow {
    pub fn run(self, units: Units) -> Result<()> {
        let report = self.presentation.report.as_deref();
        let layer = self.output.as_deref().filter(|path| is_layer_path(path));
        let mut study = run_job(self.encoding, &[self.output.as_deref(), report], |context| {
            let detail = if report.or(layer).is_some() { Detail::Whole } else { Detail::Hydraulics };
            let mut document = Document::load(&self.network, detail, context)?;
            document.set_crs(self.placement.crs.as_deref())?;
            output::check_layer(layer, &document)?;
            self.settings(context)?.run(&document, context)
        })?;
        if let Some(path) = layer {
            let of_layer = study.save_layer(path)?;
            study.add_warnings(of_layer);
        } else if let Some(path) = &self.output {
            output::write_outcome(path, &study)?;
        }
        self.presentation.show(&study, units)
    }

    fn settings(&self, context: &Context<'_>) -> Result<FireFlowSettings> {
        let at = self.at.and_then(|at| if let Moment::Seconds(seconds) = at { Some(Time(seconds)) } else { None });
        let mut flags = without_nulls(json!({
            "required_flow": self.required,
            "min_pressure": self.min_pressure,
            "max_velocity": self.max_velocity,
            "max_flow": self.max_flow,
            "demand_factor": self.demand_factor,
            "hydrants": Some(&self.hydrants).filter(|ids| !ids.is_empty()),
            "hydrant_list": self.hydrant_list.as_ref().map(|path| path.to_string_lossy()),
        }));
        if let Some(moment) = self.at {
            (flags["at"], flags["at_peak"]) = (json!(at), json!(moment == Moment::Peak));
        }
        let settings = self.settings.as_ref().map(|path| FireFlowSettings::load(path, context)).transpose()?;
        let settings = settings.unwrap_or_default().merged(&flags, "the flags")?;
        self.set.iter().try_fold(settings, |settings, changes| settings.merged(changes, "--set"))
    }
}
