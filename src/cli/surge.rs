//! `leat surge`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::input::{Encoding, run_job};
use super::output::{self, Presentation, Units, path_ending_in};
use super::{duration, quantity, without_nulls};
use leat_core::Result;
use leat_io::native::values::{Gauge, Seconds, Velocity};
use leat_io::output::write_whole;
use leat_io::{Detail, Document};
use leat_studies::Settings;
use leat_studies::surge::SurgeSettings;

/// Simulate water hammer, after a valve moves or a pump or a turbine trips
#[derive(clap::Args)]
#[command(after_help = "Example: leat surge town.inp --close V1=10s --report surge.html")]
pub(super) struct Surge {
    /// A native .json file, an EPANET .inp file or a GIS file
    network: PathBuf,
    /// What happens, and the protection that there is; `leat example hill-town-trip` is one
    #[arg(long, value_name = "FILE.json")]
    event: Option<PathBuf>,
    /// Close a valve evenly in this time, such as V1=10s. A pipe is closed at its downstream end
    #[arg(long, value_name = "ID=TIME", value_parser = movement)]
    close: Vec<(String, f64)>,
    /// Open a shut valve or pipe evenly in this time
    #[arg(long, value_name = "ID=TIME", value_parser = movement)]
    open: Vec<(String, f64)>,
    /// Cut a pump's power, or a turbine's load. A valve is tripped as if it were a pump as turbine
    #[arg(long, value_name = "ID")]
    trip: Vec<String>,
    /// Start from the steady state at this time of the run, such as 7h [default: 0s]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    at: Option<u64>,
    /// How long to simulate, such as 60s [default: until the envelope stops growing]
    #[arg(long, value_name = "TIME", value_parser = quantity::<Seconds>("60s"))]
    duration: Option<Seconds>,
    /// The wave speed in every pipe, such as 400m/s [default: from each pipe's material, or 1000m/s]
    #[arg(long, value_name = "SPEED", value_parser = quantity::<Velocity>("400m/s"))]
    wave_speed: Option<Velocity>,
    /// The pressure rating of every pipe, such as 16bar [default: each pipe's own, or an assumed class]
    #[arg(long, value_name = "PRESSURE", value_parser = quantity::<Gauge>("16bar"))]
    rating: Option<Gauge>,
    /// The time step, such as 0.01s [default: chosen]
    #[arg(long, value_name = "TIME", value_parser = quantity::<Seconds>("0.01s"))]
    time_step: Option<Seconds>,
    /// The nodes whose series are kept [default: those of the event]
    #[arg(long, value_name = "NODE", value_delimiter = ',')]
    record: Vec<String>,
    /// Change any key of the event, such as friction=unsteady or air_vessels.J7.gas_volume=2m3
    #[arg(long, value_name = "KEY=VALUE", value_parser = super::assignment)]
    set: Vec<Value>,
    /// Write the envelope at every node (.csv) or all the results (.json)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["csv", "json"]))]
    output: Option<PathBuf>,
    /// Write the recorded heads, flows and speeds at every step
    #[arg(long, value_name = "FILE.csv", value_parser = path_ending_in(&["csv"]))]
    series: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[arg(from_global)]
    encoding: Encoding,
}

fn movement(text: &str) -> Result<(String, f64), String> {
    let (id, time) = text.rsplit_once('=').ok_or("give the valve and the time that it takes, as in V1=10s")?;
    Ok((id.into(), quantity::<Seconds>("V1=10s")(time)?.0))
}

impl Surge {
    pub fn run(self, units: Units) -> Result<()> {
        let outputs = [self.output.as_deref(), self.series.as_deref(), self.presentation.report.as_deref()];
        let surge = run_job(self.encoding, &outputs, |context| {
            let settings = self.event.as_ref().map(|path| SurgeSettings::load(path, context)).transpose()?;
            let settings = self.with_flags(settings.unwrap_or_default())?;
            settings.run(&Document::load_complete(&self.network, Detail::Whole, context)?, context)
        })?;
        if let Some(path) = &self.output {
            output::write_outcome(path, &surge)?;
        }
        if let Some(path) = &self.series {
            write_whole(path, |out| surge.write_series_csv(out))?;
        }
        self.presentation.show(&surge, units)
    }

    fn with_flags(&self, mut settings: SurgeSettings) -> Result<SurgeSettings> {
        for (id, seconds) in &self.close {
            settings = settings.closing(id, *seconds);
        }
        for (id, seconds) in &self.open {
            settings = settings.opening(id, *seconds);
        }
        for id in &self.trip {
            settings = settings.tripping(id);
        }
        let given = json!({
            "at": self.at,
            "duration": self.duration,
            "wave_speed": self.wave_speed,
            "rating": self.rating,
            "time_step": self.time_step,
            "record": Some(&self.record).filter(|nodes| !nodes.is_empty()),
        });
        settings = settings.merged(&without_nulls(given), "the flags")?;
        self.set.iter().try_fold(settings, |settings, change| settings.merged(change, "--set"))
    }
}
