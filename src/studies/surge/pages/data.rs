//! A surge as JSON and CSV.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use leat_core::network::NodeId;
use leat_report::csv::{Cell, CsvWriter, write_table};
use leat_report::outcome::serialize_result;
use leat_surge::{NodeEnvelope, PipeEnvelope, Station};

use super::device_name;
use crate::surge::assessment::PipeAssessment;
use crate::surge::{Extreme, Surge, SurgeSettings};

/// To a tenth of a millimetre or of a microsecond, the digits beyond which are only rounding.
fn short(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

fn short_time(seconds: f64) -> f64 {
    (seconds * 1e9).round() / 1e9
}

/// A list that is made as it is written.
struct Listed<F>(F);

impl<F: Fn() -> I, I: IntoIterator<Item: Serialize>> Serialize for Listed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

#[derive(Serialize)]
struct Body<'a, Times, Heads> {
    title: &'a str,
    highest: &'a Extreme,
    lowest: &'a Extreme,
    largest_rise: &'a Extreme,
    largest_fall: &'a Extreme,
    grid: Grid<'a>,
    rotors: Vec<Rotor<'a>>,
    devices: Vec<Device<'a>>,
    times_s: Times,
    series: Series<'a, Heads>,
    links: Vec<Link<'a>>,
    nodes: Nodes<'a>,
    pipes: Pipes<'a>,
    assumed: Vec<Assumed>,
    settings: &'a SurgeSettings,
}

#[derive(Serialize)]
struct Grid<'a> {
    time_step_s: f64,
    steps: usize,
    segments: usize,
    rigid_columns: usize,
    mean_bend: f64,
    worst_bend: Option<f64>,
    worst_bent_pipe: Option<&'a str>,
}

#[derive(Serialize)]
struct Rotor<'a> {
    id: &'a str,
    speed_rpm: f64,
    inertia_kg_m2: f64,
    starting_time_s: f64,
    runaway_speed_ratio: Option<f64>,
}

#[derive(Serialize)]
struct Device<'a> {
    node: &'a str,
    kind: &'static str,
    largest_gas_volume_m3: f64,
    spilled_m3: f64,
}

#[derive(Serialize)]
struct Series<'a, Heads> {
    id: Vec<&'a str>,
    /// By time, and then by node.
    head_m: Heads,
}

#[derive(Serialize)]
struct Link<'a> {
    id: &'a str,
    flow_m3s: &'a [f64],
    #[serde(skip_serializing_if = "<[f64]>::is_empty")]
    speed_ratio: &'a [f64],
}

#[derive(Serialize)]
struct Nodes<'a> {
    id: Vec<&'a str>,
    elevation_m: Vec<f64>,
    steady_head_m: Vec<f64>,
    max_head_m: Vec<f64>,
    min_head_m: Vec<f64>,
    time_of_max_s: Vec<f64>,
    time_of_min_s: Vec<f64>,
}

#[derive(Serialize)]
struct Pipes<'a> {
    id: Vec<&'a str>,
    wave_speed_ms: Vec<f64>,
    reaches: Vec<usize>,
    rating_m: Vec<f64>,
    is_rating_assumed: Vec<bool>,
    max_pressure_m: Vec<f64>,
    min_pressure_m: Vec<f64>,
    /// At evenly spaced points from each pipe's start to its end.
    max_head_m: Vec<Vec<f64>>,
    min_head_m: Vec<Vec<f64>>,
}

#[derive(Serialize)]
struct Assumed {
    of: String,
    value: String,
}

impl Serialize for Surge {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (network, run) = (&self.network, &self.run);
        let (transient, event, grid) = (&run.transient, &run.setup.event, run.transient.grid);
        let rotors = run.setup.rotors.iter().map(|rotor| Rotor {
            id: network[rotor.link].id(),
            speed_rpm: rotor.rpm,
            inertia_kg_m2: rotor.inertia,
            starting_time_s: rotor.starting_time,
            runaway_speed_ratio: rotor.runner.and(run.top_speed(rotor.link)),
        });
        let devices = event.devices.iter().zip(&transient.devices).map(|((node, device), used)| Device {
            node: network[*node].id(),
            kind: device_name(device),
            largest_gas_volume_m3: used.largest_gas_volume,
            spilled_m3: used.spilled_volume,
        });
        let links = (transient.links.iter()).map(|series| Link {
            id: network[series.link].id(),
            flow_m3s: &series.flows,
            speed_ratio: &series.speeds,
        });
        let heads_at = |step: usize| Listed(move || transient.heads.iter().map(move |heads| short(heads[step])));
        let body = Body {
            title: &self.title,
            highest: &run.assessment.highest,
            lowest: &run.assessment.lowest,
            largest_rise: &run.assessment.largest_rise,
            largest_fall: &run.assessment.largest_fall,
            grid: Grid {
                time_step_s: grid.time_step,
                steps: grid.steps,
                segments: grid.segments,
                rigid_columns: grid.rigid_columns,
                mean_bend: grid.mean_bend,
                worst_bend: grid.worst_bend.map(|(_, bend)| bend),
                worst_bent_pipe: grid.worst_bend.map(|(link, _)| network[link].id()),
            },
            rotors: rotors.collect(),
            devices: devices.collect(),
            times_s: Listed(|| run.times().map(short_time)),
            series: Series {
                id: event.record.iter().map(|&node| network[node].id()).collect(),
                head_m: Listed(|| (0..=grid.steps).map(heads_at)),
            },
            links: links.collect(),
            nodes: self.node_columns(),
            pipes: self.pipe_columns(),
            assumed: run
                .assumed_values()
                .into_iter()
                .map(|(of, value)| Assumed { of, value: value.to_string() })
                .collect(),
            settings: &self.settings,
        };
        serialize_result(serializer, "leat-surge-results", &body, &self.warnings)
    }
}

impl Surge {
    fn node_columns(&self) -> Nodes<'_> {
        let column = |value: fn(&NodeEnvelope) -> f64| self.run.transient.nodes.iter().map(value).collect();
        Nodes {
            id: self.network.nodes().map(|(_, id)| id).collect(),
            elevation_m: self.network.nodes.iter().map(|node| node.elevation).collect(),
            steady_head_m: self.run.steady.heads.iter().copied().map(short).collect(),
            max_head_m: column(|node| short(node.max_head)),
            min_head_m: column(|node| short(node.min_head)),
            time_of_max_s: column(|node| short_time(node.max_time)),
            time_of_min_s: column(|node| short_time(node.min_time)),
        }
    }

    fn pipe_columns(&self) -> Pipes<'_> {
        let (envelopes, assessed) = (&self.run.transient.pipes, &self.run.assessment.pipes);
        let column = |value: fn(&PipeAssessment) -> f64| assessed.iter().map(value).map(short).collect();
        let along = |head: fn(Station) -> f64| {
            envelopes.iter().map(|pipe: &PipeEnvelope| pipe.stations().map(head).map(short).collect()).collect()
        };
        Pipes {
            id: envelopes.iter().map(|pipe| self.network[pipe.link].id()).collect(),
            wave_speed_ms: envelopes.iter().map(|pipe| self.run.setup.event.wave_speeds[pipe.link.index()]).collect(),
            reaches: envelopes.iter().map(|pipe| pipe.reaches).collect(),
            rating_m: column(|pipe| pipe.rating),
            is_rating_assumed: assessed.iter().map(|pipe| pipe.is_rating_assumed).collect(),
            max_pressure_m: column(|pipe| pipe.highest),
            min_pressure_m: column(|pipe| pipe.lowest),
            max_head_m: along(|station| station.max_head),
            min_head_m: along(|station| station.min_head),
        }
    }

    pub(in crate::surge) fn write_nodes_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let row = |((node, id), envelope): ((NodeId, &str), &NodeEnvelope)| {
            let (elevation, steady) = (self.network[node].elevation, self.run.steady.heads[node.index()]);
            let NodeEnvelope { max_head, min_head, max_time, min_time } = *envelope;
            let levels = [elevation, steady, max_head, min_head, max_head - elevation, min_head - elevation];
            (id.to_owned(), levels.map(short), [max_time, min_time].map(short_time))
        };
        let headings = "id,elevation_m,steady_head_m,max_head_m,min_head_m,max_pressure_m,min_pressure_m,time_of_max_s,time_of_min_s";
        write_table(out, headings, self.network.nodes().zip(&self.run.transient.nodes).map(row))
    }

    /// Writes the recorded heads, and the flows and speeds of the event's links, with a row for every step.
    ///
    /// # Errors
    /// If `out` cannot be written.
    pub fn write_series_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (network, transient) = (&self.network, &self.run.transient);
        let heads = self.run.setup.event.record.iter().zip(&transient.heads);
        let mut columns: Vec<(String, &Vec<f64>)> =
            heads.map(|(&node, heads)| (format!("{} head_m", network[node].id()), heads)).collect();
        for series in &transient.links {
            let id = network[series.link].id();
            columns.push((format!("{id} flow_m3s"), &series.flows));
            columns.extend((!series.speeds.is_empty()).then(|| (format!("{id} speed_ratio"), &series.speeds)));
        }
        let mut writer = CsvWriter::new(out);
        writer.write_headings(["time_s"].into_iter().chain(columns.iter().map(|(heading, _)| heading.as_str())))?;
        for (step, time) in self.run.times().enumerate() {
            let values = [short_time(time)].into_iter().chain(columns.iter().map(|(_, values)| values[step]));
            writer
                .write_row(&values.map(|value| Cell::from(value.is_finite().then_some(value))).collect::<Vec<_>>())?;
        }
        writer.finish()
    }
}
