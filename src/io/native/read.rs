//! Reads a native network file.

use serde::Deserialize;

use super::design::village::VillageSection;
use super::links::{FlowController, Orifice, Pipe, PipeDefaults, Pump, Turbine, Valve};
use super::nodes::{BreakPressureTank, Junction, Reservoir, Tank};
use super::operation::{Control, Pattern, Rule};
use super::quality::Quality;
use super::scope::{ALREADY_REPORTED, Scope};
use super::settings::{Energy, Epanet, Options, Times, Water};
use super::source::{Part, Place, Source};
use super::study::StudySettings;
use super::{plausibility, relaxed};
use crate::Document;
use crate::layers::crs_name;
use crate::origin::Origin;
use leat_core::Result;
use leat_core::network::{self, Link, Network, Node, PatternId, Subject};

type List<'a, T> = Option<Vec<Part<'a, T>>>;

/// A water network. A quantity is a number in SI units, or text with a unit such as "375 mm".
#[derive(Deserialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
#[cfg_attr(feature = "schemas", schemars(title = "leat network"))]
struct NetworkFile<'a> {
    /// Where an editor finds this schema.
    #[serde(rename = "$schema")]
    _schema: Option<String>,
    /// "leat-network".
    #[serde(rename = "format")]
    _format: Option<String>,
    /// 1.
    #[serde(rename = "version")]
    _version: f64,
    title: Option<String>,
    /// The coordinate system of the positions: an EPSG code, a PROJ string, "local" or "local-ft".
    crs: Option<Part<'a, String>>,
    water: Option<Part<'a, Water>>,
    options: Option<Part<'a, Options>>,
    times: Option<Part<'a, Times>>,
    energy: Option<Part<'a, Energy>>,
    quality: Option<Part<'a, Quality>>,
    pipe_defaults: Option<Part<'a, PipeDefaults>>,
    junctions: List<'a, Junction>,
    reservoirs: List<'a, Reservoir>,
    tanks: List<'a, Tank>,
    break_pressure_tanks: List<'a, BreakPressureTank>,
    pipes: List<'a, Pipe>,
    orifices: List<'a, Orifice>,
    flow_controllers: List<'a, FlowController>,
    pumps: List<'a, Pump>,
    valves: List<'a, Valve>,
    turbines: List<'a, Turbine>,
    patterns: List<'a, Pattern>,
    controls: List<'a, Control>,
    rules: List<'a, Rule>,
    /// The settings of `leat recover`.
    recovery: Option<Part<'a, StudySettings>>,
    /// The settings of `leat design village`.
    village: Option<Part<'a, VillageSection>>,
    epanet: Option<Part<'a, Epanet>>,
    gis: Option<Part<'a, Origin>>,
}

#[cfg(feature = "schemas")]
pub fn network_schema() -> schemars::Schema {
    schemars::schema_for!(NetworkFile<'_>)
}

struct Reader<'a> {
    source: Source<'a>,
    scope: Scope,
    places: Vec<(Subject, Place)>,
}

pub(crate) fn read(name: &str, text: &str) -> Result<Document> {
    relaxed::read(text, |text| read_strict(name, text))
}

fn read_strict(name: &str, text: &str) -> Result<Document> {
    let (source, file): (_, NetworkFile<'_>) = Source::open(name, text, super::NETWORK_FORMAT)?;
    let mut reader = Reader { source, scope: Scope::new(Network::new()), places: Vec::new() };
    reader.scope.network.title = file.title.unwrap_or_default();
    reader.scope.network.crs = reader.one("crs", file.crs, |name, _| crs_name(&name).map(Some));
    reader.scope.network.fluid = reader.one("water", file.water, |water, _| Ok(water.read()));
    let mut warnings = file.times.as_ref().map(|times| plausibility::of_times(&times.as_written())).unwrap_or_default();
    reader.scope.network.times = reader.one("times", file.times, |times, _| Ok(times.read()));
    reader.scope.network.options = reader.one("options", file.options, |options, scope| Ok(options.read(scope)));
    reader.each("patterns", file.patterns, Scope::add_pattern);
    reader.scope.network.energy = reader.one("energy", file.energy, |energy, scope| energy.read(scope));
    reader.one("pipe_defaults", file.pipe_defaults, PipeDefaults::read);

    reader.each("junctions", file.junctions, |scope, entry| scope.add_node(entry, Junction::read));
    reader.each("reservoirs", file.reservoirs, |scope, entry| scope.add_node(entry, Reservoir::read));
    reader.each("tanks", file.tanks, |scope, entry| scope.add_node(entry, Tank::read));
    reader.each("break_pressure_tanks", file.break_pressure_tanks, |scope, entry| {
        scope.add_node(entry, BreakPressureTank::read)
    });
    reader.each("pipes", file.pipes, |scope, entry| scope.add_link(entry, Pipe::read));
    reader.each("orifices", file.orifices, |scope, entry| scope.add_link(entry, Orifice::read));
    reader.each("flow_controllers", file.flow_controllers, |scope, entry| scope.add_link(entry, FlowController::read));
    reader.each("pumps", file.pumps, |scope, entry| scope.add_link(entry, Pump::read));
    reader.each("valves", file.valves, |scope, entry| scope.add_link(entry, Valve::read));
    reader.each("turbines", file.turbines, |scope, entry| scope.add_link(entry, Turbine::read));
    reader.each("controls", file.controls, |scope, entry| {
        let control = entry.read(scope)?;
        scope.network.controls.push(control);
        Ok(Subject::Control(scope.network.controls.len() - 1))
    });
    reader.each("rules", file.rules, |scope, entry| {
        let rule = entry.read(scope)?;
        scope.network.rules.push(rule);
        Ok(Subject::Rule(scope.network.rules.len() - 1))
    });
    reader.scope.network.quality = reader.one("quality", file.quality, Quality::read);
    let carried = reader.one("epanet", file.epanet, |epanet, _| epanet.read());
    let origin = reader.one("gis", file.gis, |origin, _| Ok(origin));

    let Reader { mut source, scope, places } = reader;
    let faults = scope.network.faults();
    let places: hashbrown::HashMap<_, _> = places.into_iter().take_while(|_| !faults.is_empty()).collect();
    faults.into_iter().for_each(|(subject, message)| source.fault(places.get(&subject).copied(), message));
    let recovery = source.one("recovery", file.recovery).map(|(place, settings)| {
        if source.fault_count() == 0
            && let Err(message) = settings.check(&scope.network)
        {
            source.fault(Some(place), message);
        }
        settings
    });
    let village = source.one("village", file.village).map(|(place, settings)| {
        if let Err(message) = settings.check() {
            source.fault(Some(place), message);
        }
        settings
    });
    if source.fault_count() == 0 {
        warnings.extend(plausibility::of_operation(&scope.network));
        warnings.extend(plausibility::of_settings(&(&recovery, &village)));
        warnings.extend(plausibility::of_points(name, text));
    }
    warnings.extend(scope.doubt(name).into_iter().chain(origin.warnings()));
    let mut document =
        source.finish(Document { warnings, carried, origin, recovery, village, ..Document::from(scope.network) })?;
    crate::inp::migrate_quality(name, &mut document);
    Ok(document)
}

impl<'a> Reader<'a> {
    /// What one part of the top level says, or the default if it is absent or at fault.
    fn one<T: Deserialize<'a>, U: Default>(
        &mut self,
        key: &'static str,
        part: Option<Part<'a, T>>,
        read: impl FnOnce(T, &mut Scope) -> Result<U, String>,
    ) -> U {
        let Some((place, entry)) = self.source.one(key, part) else { return U::default() };
        read(entry, &mut self.scope).unwrap_or_else(|message| {
            self.source.fault(Some(place), message);
            U::default()
        })
    }

    fn each<T: Deserialize<'a>>(
        &mut self,
        key: &'static str,
        list: List<'a, T>,
        add: impl Fn(&mut Scope, T) -> Result<Subject, String>,
    ) {
        for (index, part) in list.iter().flatten().enumerate() {
            self.scope.suggests = self.source.fault_count() < 20;
            if let Some((place, entry)) = self.source.read(key, Some(index), part) {
                match add(&mut self.scope, entry) {
                    Ok(subject) => {
                        self.places.push((subject, place));
                        continue;
                    }
                    Err(message) if message == ALREADY_REPORTED => {}
                    Err(message) => self.source.fault(Some(place), message),
                }
            }
            self.scope.lost.extend(part.id());
        }
    }
}

impl Scope {
    fn add_pattern(&mut self, Pattern { id, multipliers }: Pattern) -> Result<Subject, String> {
        let index = self.network.patterns.len();
        if self.patterns.try_insert(id.0.clone(), PatternId::at(index)).is_err() {
            return Err(format!("another pattern has the id \"{}\"", id.0));
        }
        self.network.patterns.push(network::Pattern { id: id.0.into(), multipliers });
        Ok(Subject::Pattern(index))
    }

    pub(super) fn add_node<T>(
        &mut self,
        entry: T,
        read: fn(T, &mut Self) -> Result<Node, String>,
    ) -> Result<Subject, String> {
        let node = read(entry, self)?;
        self.network
            .insert_node(node)
            .map(Subject::Node)
            .map_err(|first| format!("{} has the same id", self.network[first].label()))
    }

    pub(super) fn add_link<T>(
        &mut self,
        entry: T,
        read: fn(T, &mut Self) -> Result<Link, String>,
    ) -> Result<Subject, String> {
        let link = read(entry, self)?;
        self.network
            .insert_link(link)
            .map(Subject::Link)
            .map_err(|first| format!("{} has the same id", self.network[first].label()))
    }
}
