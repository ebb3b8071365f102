//! The settings of a fire-flow study, with their defaults and checks.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::instant::{self, TotalDemand};
use super::search::{self, Criteria, Target};
use super::{FireFlow, Hydrant, warnings};
use crate::Settings;
use leat_core::network::{Network, NodeId};
use leat_core::physics::Water;
use leat_core::wording::did_you_mean;
use leat_core::{Error, Problem, Result, Warning};
use leat_io::files::beside;
use leat_io::native::ranges::{checked_or, within};
use leat_io::native::read_object;
use leat_io::native::values::{Flow, Gauge, Id, Time, Velocity};
use leat_io::units::Pressure;
use leat_io::{Context, Document, hydrants};

/// 20 psi, which most codes ask for during a fire.
const USUAL_PRESSURE: Gauge = Gauge(Pressure::Pascals(137_895.146));
/// More than any code asks of one place, in m³/s.
const USUAL_MAX_FLOW: f64 = 1.0;
/// Looking for a near name reads every id, so only the first few faults get a suggestion.
const MAX_SUGGESTIONS: usize = 20;

/// The junctions to test, the time of the fire, and the limits that its flow must keep. Every setting has a default.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "leat fire flow")]
pub struct FireFlowSettings {
    /// The least pressure at the hydrant, and at each junction with a demand that had it before. Default 20 psi.
    min_pressure: Option<Gauge>,
    /// The greatest velocity in each pipe that was below it before. Default: no limit.
    max_velocity: Option<Velocity>,
    /// The most that is tried at any junction. Default 1,000 L/s.
    max_flow: Option<Flow>,
    /// The flow that each hydrant should give, unless its list says otherwise.
    required_flow: Option<Flow>,
    /// The time of the fire, from the start of the simulation. The network is run until then. Default 0.
    at: Option<Time>,
    /// Whether the fire is at the time of the highest demand, in place of `at`.
    at_peak: bool,
    /// A factor on every demand, such as that of the year's highest day. Default 1.
    demand_factor: Option<f64>,
    /// The junctions to test. Default: those in `hydrant_list`, or else all.
    hydrants: Vec<Id>,
    /// A file with a junction on each line, or a table with a column of junctions and perhaps one of required flows.
    hydrant_list: Option<String>,
}

impl Settings for FireFlowSettings {}

impl FireFlowSettings {
    /// Reads settings that were saved as JSON. The path of the hydrant list is relative to that file.
    ///
    /// # Errors
    /// If the file cannot be read, or has an unknown key or a value of the wrong kind.
    pub fn load(path: impl AsRef<Path>, context: &Context<'_>) -> Result<Self> {
        let path = path.as_ref();
        let settings: Self = read_object(&path.display().to_string(), &context.decode(path)?.text)?;
        Ok(Self { hydrant_list: settings.hydrant_list.as_ref().map(|list| beside(path, list)), ..settings })
    }

    /// Sets the least pressure, in metres of the network's water.
    #[must_use]
    pub fn with_min_pressure(self, metres: f64) -> Self {
        Self { min_pressure: Some(Gauge::metres(metres)), ..self }
    }

    /// Limits the velocity in the pipes, in m/s.
    #[must_use]
    pub fn with_max_velocity(self, velocity: f64) -> Self {
        Self { max_velocity: Some(Velocity(velocity)), ..self }
    }

    /// Sets the most that is tried at any junction, in m³/s.
    #[must_use]
    pub fn with_max_flow(self, flow: f64) -> Self {
        Self { max_flow: Some(Flow(flow)), ..self }
    }

    /// Sets the flow that each hydrant should give, in m³/s.
    #[must_use]
    pub fn with_required_flow(self, flow: f64) -> Self {
        Self { required_flow: Some(Flow(flow)), ..self }
    }

    /// Sets the time of the fire, in seconds from the start of the simulation.
    #[must_use]
    pub fn with_at(self, seconds: u64) -> Self {
        Self { at: Some(Time(seconds)), ..self }
    }

    /// Puts the fire at the time of the highest demand.
    #[must_use]
    pub fn with_at_peak(self, at_peak: bool) -> Self {
        Self { at_peak, ..self }
    }

    /// Multiplies every demand, from the start of the simulation.
    #[must_use]
    pub fn with_demand_factor(self, factor: f64) -> Self {
        Self { demand_factor: Some(factor), ..self }
    }

    /// Tests the junctions with these ids, and not all.
    #[must_use]
    pub fn with_hydrants(self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { hydrants: ids.into_iter().map(|id| Id(id.into())).collect(), ..self }
    }

    /// Tests the junctions in a text file, a CSV file or a spreadsheet, and not all.
    #[must_use]
    pub fn with_hydrant_list(self, path: impl AsRef<Path>) -> Self {
        Self { hydrant_list: Some(path.as_ref().to_string_lossy().into()), ..self }
    }

    /// Finds the available flows.
    ///
    /// # Errors
    /// If a setting makes no sense, the network has no solution before the fire, or the job is cancelled.
    pub fn run(&self, document: &Document, context: &Context<'_>) -> Result<FireFlow> {
        document.network.validate()?;
        document.origin.require_complete(&document.name, &[])?;
        let (mut network, mut warnings) = (document.network.clone(), document.warnings.clone());
        let targets = self.targets(&network, context, &mut warnings)?;
        let (criteria, factor) = self.criteria(&network, &targets).map_err(Error::input)?;
        network.options.demand_multiplier *= factor;

        let demand = TotalDemand::of(&network);
        let peak_time = demand.peak_time();
        let time = if self.at_peak { peak_time } else { self.at.map_or(0, Into::into) };
        let (demand, peak_demand) = (demand.at(time), demand.at(peak_time));
        let model = instant::run_to(network, time, context.monitor)?.into_model();
        let found = search::available_flows(&model, &targets, criteria, context.monitor)?;

        // What happened on the way to that time is over.
        warnings
            .extend(model.warnings().into_iter().filter(|warning| warning.last_time_s.is_none_or(|last| last >= time)));
        warnings.extend(warnings::off_peak(demand, peak_demand, peak_time));
        warnings.extend(warnings::of_results(model.last_state(), criteria, &targets, &found));
        let hydrants =
            targets.iter().zip(&found).map(|(&target, found)| Hydrant::of(model.last_state(), target, found));
        Ok(FireFlow {
            hydrants: hydrants.collect(),
            settings: Self {
                min_pressure: Some(self.min_pressure.unwrap_or(USUAL_PRESSURE)),
                max_flow: Some(Flow(criteria.max_flow)),
                at: (!self.at_peak).then_some(Time(time)),
                demand_factor: Some(factor),
                ..self.clone()
            },
            document: document.with_network(model.into_network()),
            criteria,
            demand_factor: factor,
            time,
            demand,
            warnings,
        })
    }

    /// The limits, and the factor on the demands.
    fn criteria(&self, network: &Network, targets: &[Target]) -> Result<(Criteria, f64), String> {
        const FLOWS: std::ops::RangeInclusive<f64> = 1e-6..=1e3;
        if self.at_peak && self.at.is_some() {
            return Err("give either `at` or `at_peak`".into());
        }
        let Gauge(pressure) = self.min_pressure.unwrap_or(USUAL_PRESSURE);
        let pressure = pressure.metres(Water::new(&network.fluid).specific_weight());
        within("`required_flow` in m³/s", self.required_flow, FLOWS)?;
        let most_required = targets.iter().filter_map(|target| target.required).fold(0.0, f64::max);
        let criteria = Criteria {
            min_pressure: checked_or("`min_pressure` in m", Some(pressure), 0.0, -10.0..=1e4)?,
            max_flow: checked_or("`max_flow` in m³/s", self.max_flow, USUAL_MAX_FLOW.max(most_required), FLOWS)?,
            max_velocity: within("`max_velocity` in m/s", self.max_velocity, 1e-3..=1e3)?.map(Into::into),
        };
        if criteria.max_flow < most_required {
            return Err("`max_flow` is below a required flow, which could then never be met".into());
        }
        Ok((criteria, checked_or("`demand_factor`", self.demand_factor, 1.0, 0.0..=100.0)?))
    }

    fn targets(&self, network: &Network, context: &Context<'_>, warnings: &mut Vec<Warning>) -> Result<Vec<Target>> {
        let junctions = || network.nodes().filter(|&(node, _)| network[node].as_junction().is_some());
        let faults = Cell::new(0);
        let find = |id: &str| network.node(id).filter(|&node| network[node].as_junction().is_some());
        let fault = |id: &str| match network.node(id) {
            Some(node) => format!("{} is not a junction", network[node].label()),
            None => {
                let suggests = faults.replace(faults.get() + 1) < MAX_SUGGESTIONS;
                let hint = did_you_mean(id, junctions().map(|(_, id)| id).take_while(|_| suggests));
                format!("\"{id}\" is not a junction.{hint}")
            }
        };
        let (mut listed, mut problems) = (Vec::<(NodeId, Option<f64>)>::new(), Vec::new());
        for Id(id) in &self.hydrants {
            match find(id) {
                Some(node) => listed.push((node, None)),
                None => problems.push(Problem::at("hydrants", fault(id))),
            }
        }
        if !problems.is_empty() {
            return Err(Error::Input(problems));
        }
        if let Some(path) = &self.hydrant_list {
            let file = context.read_tables(path, warnings)?;
            let rows = hydrants::read(&file, |id| find(id).is_some(), fault, warnings)?;
            listed.extend(rows.iter().filter_map(|row| Some((network.node(&row.junction)?, row.required_flow))));
        }
        if listed.is_empty() {
            listed.extend(junctions().map(|(node, _)| (node, None)));
        }

        // Of several hydrants at one junction, the one that needs most counts.
        let (mut targets, mut places) = (Vec::<Target>::new(), HashMap::new());
        for (junction, required) in listed {
            let required = required.or(self.required_flow.map(Into::into));
            let place = *places.entry(junction).or_insert(targets.len());
            match targets.get_mut(place) {
                Some(target) => target.required = target.required.into_iter().chain(required).reduce(f64::max),
                None => targets.push(Target { junction, required }),
            }
        }
        if targets.is_empty() { Err(Error::input("the network has no junction to test")) } else { Ok(targets) }
    }
}
