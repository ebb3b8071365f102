//! The result of a fire-flow study.

use std::io::{self, Write};
use std::path::Path;

use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use super::FireFlowSettings;
use super::search::{Available, Criteria, Target};
use leat_core::network::NodeId;
use leat_core::simulation::State;
use leat_core::{Error, Result, Warning};
use leat_io::gis::export::{LayerWriter, Properties};
use leat_io::{Document, is_layer_path, output};
use leat_report::Outcome;
use leat_report::csv::write_records;
use leat_report::outcome::{serialize_result, write_json_line};
use leat_report::page::Page;
use leat_report::rounding::{flow, metres};

/// The result of a fire-flow study. It serialises as the study's JSON document.
#[derive(Debug, Clone)]
pub struct FireFlow {
    pub(super) document: Document,
    pub(super) settings: FireFlowSettings,
    pub(super) criteria: Criteria,
    pub(super) demand_factor: f64,
    pub(super) time: u64,
    /// The customers' demand at that time, in m³/s.
    pub(super) demand: f64,
    pub(super) hydrants: Vec<Hydrant>,
    pub(super) warnings: Vec<Warning>,
}

/// A junction that was tested.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hydrant {
    /// The junction's handle.
    #[serde(skip)]
    pub junction: NodeId,
    /// The junction's id.
    pub id: String,
    /// The largest extra demand that keeps every limit, in m³/s. A flow that is 0.2 % larger does not keep them.
    pub available_flow_m3s: f64,
    /// The id of the junction or pipe that stops a larger flow, or else `max_flow` or `no_solution`.
    pub limited_by: String,
    /// What kind of limit that is.
    pub limit: Limit,
    /// Its pressure before the fire, in metres. `None` if nothing determines it.
    pub static_pressure_m: Option<f64>,
    /// Its pressure at the available flow, in metres.
    pub residual_pressure_m: Option<f64>,
    /// The flow that it should give, in m³/s.
    pub required_flow_m3s: Option<f64>,
    /// Whether it gives that flow, if one is required.
    pub meets_required: Option<bool>,
}

/// What stops a larger fire flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// The least pressure, at the hydrant or at a customer.
    Pressure,
    /// The greatest velocity, in a pipe.
    Velocity,
    /// No more water can reach a junction, because it is cut off or behind a valve that limits the flow.
    Supply,
    /// The most that is tried. More may be available.
    MaxFlow,
    /// No solution was found for a larger flow.
    NoSolution,
}

impl Hydrant {
    pub(super) fn of(before: State<'_>, target: Target, found: &Available) -> Self {
        let (limit, limited_by) = found.obstacle.describe(before.network());
        Self {
            junction: target.junction,
            id: before.network()[target.junction].id.to_string(),
            available_flow_m3s: flow(found.flow),
            limited_by,
            limit,
            static_pressure_m: before.pressure(target.junction).map(metres),
            residual_pressure_m: found.residual_pressure.map(metres),
            required_flow_m3s: target.required.map(flow),
            meets_required: target.required.map(|required| found.flow >= required),
        }
    }

    /// Its results under their names, without its id.
    fn properties(&self) -> Properties {
        vec![
            ("available_flow_m3s", self.available_flow_m3s.into()),
            ("limited_by", self.limited_by.as_str().into()),
            ("limit", serde_json::json!(self.limit)),
            ("static_pressure_m", self.static_pressure_m.into()),
            ("residual_pressure_m", self.residual_pressure_m.into()),
            ("required_flow_m3s", self.required_flow_m3s.into()),
            ("meets_required", self.meets_required.into()),
        ]
    }
}

impl FireFlow {
    /// Every junction that was tested, in the order of their list or else of the network.
    pub fn hydrants(&self) -> &[Hydrant] {
        &self.hydrants
    }

    /// The time of the fire, in seconds from the start of the simulation.
    pub fn time(&self) -> u64 {
        self.time
    }

    /// The settings with the defaults filled in. Running them again gives the same result.
    pub fn settings_used(&self) -> &FireFlowSettings {
        &self.settings
    }

    /// Writes the hydrants as a layer of points, to a `.geojson` or `.gpkg` file. Returns what a reader of that map
    /// should know.
    ///
    /// # Errors
    /// If the file has another extension or cannot be written, or a node lies nowhere in its coordinate system.
    pub fn save_layer(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        if !is_layer_path(path) {
            return Err(Error::at(path.display(), "a layer is written as .geojson or .gpkg"));
        }
        let writer = LayerWriter::new(&self.document.network, &self.document.origin)?.in_format_of(path);
        let features = self.hydrants.iter().map(|hydrant| writer.node(hydrant.junction, hydrant.properties()));
        output::write_whole(path, |out| writer.write_points(out, "fire_flow", features))?;
        Ok(writer.warnings)
    }

    /// Adds warnings to those of the study, such as those from writing its files.
    pub fn add_warnings(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        self.warnings.extend(warnings);
    }

    /// The hydrants as a list for each field, as the results of a solve are.
    fn columns(&self) -> Map<String, Value> {
        let mut columns: Vec<(&str, Vec<Value>)> = Vec::new();
        for hydrant in &self.hydrants {
            let cells = [("id", hydrant.id.as_str().into())].into_iter().chain(hydrant.properties());
            for (index, (name, value)) in cells.enumerate() {
                match columns.get_mut(index) {
                    Some((_, column)) => column.push(value),
                    None => columns.push((name, vec![value])),
                }
            }
        }
        columns.into_iter().map(|(name, column)| (name.into(), column.into())).collect()
    }
}

impl Serialize for FireFlow {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Body<'a> {
            time_s: u64,
            demand_m3s: f64,
            min_pressure_m: f64,
            nodes: Map<String, Value>,
            settings: &'a FireFlowSettings,
        }
        let body = Body {
            time_s: self.time,
            demand_m3s: flow(self.demand),
            min_pressure_m: metres(self.criteria.min_pressure),
            nodes: self.columns(),
            settings: &self.settings,
        };
        serialize_result(serializer, "leat-fire-flow", &body, &self.warnings)
    }
}

impl Outcome for FireFlow {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, self)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_records(out, &self.hydrants)
    }
}
