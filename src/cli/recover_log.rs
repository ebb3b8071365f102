//! The flags of `leat recover` that name a logger's files, and say how to read them.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::quantity;
use leat_core::Result;
use leat_io::Context;
use leat_io::native::values::Gauge;
use leat_studies::Settings;
use leat_studies::retrofit::{Retrofit, RetrofitSettings};

#[derive(clap::Args)]
#[command(next_help_heading = "Logs")]
pub(super) struct LogFlags {
    /// Study one valve from a logger's CSV file or workbook, with no network. Repeat it for several files
    #[arg(long, value_name = "FILE", conflicts_with_all = ["network", "duration", "stepping", "nodes"])]
    log: Vec<PathBuf>,
    /// Name the column of the flow, upstream, downstream or time, as in flow=FT_112:m3/h
    #[arg(long, value_name = "CHANNEL=NAME[:UNIT]", requires = "log", value_parser = column)]
    column: Vec<(String, String)>,
    /// A constant pressure before the valve, such as 8bar
    #[arg(long, value_name = "PRESSURE", requires = "log", allow_hyphen_values = true, value_parser = quantity::<Gauge>("80m"))]
    upstream: Option<Gauge>,
    /// A constant pressure after the valve, such as 35m
    #[arg(long, value_name = "PRESSURE", requires = "log", allow_hyphen_values = true, value_parser = quantity::<Gauge>("35m"))]
    downstream: Option<Gauge>,
    /// How the gaps in a log are counted [default: judged from the log]
    #[arg(long, value_name = "RULE", requires = "log", ignore_case = true)]
    gaps: Option<GapsWord>,
}

#[derive(Clone, Copy, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "snake_case")]
enum GapsWord {
    /// Leave them out of the mean, and also the times at which every channel is zero
    Skip,
    /// Hold the last reading, and believe a flow that repeats
    Hold,
    /// Count them as no flow, and believe the times at which every channel is zero
    Zero,
}

fn column(text: &str) -> Result<(String, String), String> {
    let (channel, name) = text.split_once('=').ok_or("write it as CHANNEL=NAME, as in flow=FT_112:m3/h")?;
    let channel = channel.trim().to_lowercase();
    if !["flow", "upstream", "downstream", "time"].contains(&channel.as_str()) {
        return Err("the channel must be flow, upstream, downstream or time".into());
    }
    Ok((channel, name.into()))
}

impl LogFlags {
    pub fn is_given(&self) -> bool {
        !self.log.is_empty()
    }

    /// Lays the flags over the other settings, and runs the study.
    pub fn study(&self, mut settings: RetrofitSettings, context: &Context<'_>) -> Result<Retrofit> {
        let columns = self.column.iter().map(|(channel, name)| (format!("log.columns.{channel}"), json!(name)));
        let others =
            [("upstream", json!(self.upstream)), ("downstream", json!(self.downstream)), ("gaps", json!(self.gaps))];
        let others = others.into_iter().map(|(key, value)| (format!("log.{key}"), value));
        for (key, value) in columns.chain(others).filter(|(_, value)| *value != Value::Null) {
            settings = settings.with(&key, value)?;
        }
        settings.run_logs(&self.log, context)
    }
}
