//! Checks an event file against a network and its steady state, and fills in whatever it leaves out.

mod devices;
mod machines;
mod pipework;
mod valves;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use leat_core::network::{Curve, LinkId, Network, NodeId};
use leat_core::wording::{Text, clock, did_you_mean, rounded};
use leat_core::{Code, Error, Problem, Result, Warning};
use leat_io::native::ranges::{checked, within};
use leat_surge::{Event, Operation, SteadyState};

use super::Fineness;
use super::settings::{FrictionModel, Law, SurgeFile};
use machines::RotorFacts;
pub(crate) use machines::{USUAL_RPM, estimated_inertia, runner_of, usual_runner};
pub(crate) use pipework::USUAL_WAVE_SPEED;

/// In seconds.
const TIME: RangeInclusive<f64> = 0.0..=1e6;
const SPAN: RangeInclusive<f64> = 1e-6..=1e6;

/// An event that is ready to be simulated.
#[derive(Debug, Clone)]
pub(crate) struct Setup {
    pub event: Event,
    /// Each link's rating, in metres, where it is known.
    pub ratings: Vec<Option<f64>>,
    pub rotors: Vec<RotorFacts>,
    /// The whole volume of each of the event's devices, in m³, where it is an air vessel that states one.
    pub vessel_volumes: Vec<Option<f64>>,
    /// What happens, a sentence for each part.
    pub description: Vec<Text>,
    /// Each value that was not stated, with what it is of.
    pub assumed: Vec<(String, Text)>,
    pub warnings: Vec<Warning>,
}

struct Reader<'a> {
    network: &'a Network,
    steady: &'a SteadyState,
    file: &'a SurgeFile,
    setup: Setup,
    /// Each is the path of a key, and what is wrong with it.
    faults: Vec<(String, String)>,
}

impl Setup {
    /// `name` is what messages call the file.
    pub fn new(
        network: &Network,
        steady: &SteadyState,
        file: &SurgeFile,
        name: &str,
        fineness: Fineness,
    ) -> Result<Self> {
        let event = Event {
            duration: None,
            time_step: None,
            bend_tolerance: fineness.bend_tolerance,
            has_unsteady_friction: file.friction == Some(FrictionModel::Unsteady),
            has_cavitation: file.cavitation != Some(false),
            wave_speeds: Vec::new(),
            outlet_elevations: BTreeMap::new(),
            operations: BTreeMap::new(),
            devices: Vec::new(),
            record: Vec::new(),
            most_pipes: fineness.most_pipes,
        };
        let setup = Self {
            event,
            ratings: Vec::new(),
            rotors: Vec::new(),
            vessel_volumes: Vec::new(),
            description: Vec::new(),
            assumed: Vec::new(),
            warnings: Vec::new(),
        };
        let mut reader = Reader { network, steady, file, setup, faults: Vec::new() };
        reader.attempt("", Reader::read_times);
        reader.read_pipework();
        reader.read_machines();
        reader.read_valves();
        reader.read_devices();
        reader.read_record();
        if reader.faults.is_empty() {
            return Ok(reader.setup);
        }
        let problem = |(key, message): (String, String)| match key.is_empty() {
            true => Problem::at(name, message),
            false => Problem::at(format!("{name}: {key}"), message),
        };
        Err(Error::Input(reader.faults.into_iter().map(problem).collect()))
    }
}

impl<'a> Reader<'a> {
    /// Reads one key, and notes its fault if it has one.
    fn attempt(&mut self, key: &str, read: impl FnOnce(&mut Self) -> Result<(), String>) {
        if let Err(message) = read(self) {
            self.faults.push((key.into(), message));
        }
    }

    /// Reads each entry of an object whose keys are ids.
    fn each<T>(
        &mut self,
        key: &str,
        entries: &'a Option<BTreeMap<String, T>>,
        mut read: impl FnMut(&mut Self, &str, &'a T) -> Result<(), String>,
    ) {
        for (id, entry) in entries.iter().flatten() {
            self.attempt(&format!("{key}.{id}"), |reader| read(reader, id, entry));
        }
    }

    fn read_times(&mut self) -> Result<(), String> {
        let event = &mut self.setup.event;
        event.duration = within("duration", self.file.duration, SPAN)?.map(Into::into);
        let longest_step = event.duration.unwrap_or(1.0);
        event.time_step = within("time_step", self.file.time_step, 1e-7..=longest_step)?.map(Into::into);
        Ok(())
    }

    fn read_record(&mut self) {
        let Some(ids) = &self.file.record else {
            let event = &self.setup.event;
            let at_links = event.operations.keys().flat_map(|&link| self.network[link].ends());
            let nodes = at_links.chain(event.devices.iter().map(|&(node, _)| node));
            let junctions: Vec<NodeId> = nodes.filter(|&node| self.network[node].as_junction().is_some()).collect();
            return junctions.into_iter().for_each(|node| self.record(node));
        };
        for id in ids {
            self.attempt("record", |reader| reader.node(&id.0).map(|node| reader.record(node)));
        }
    }

    fn record(&mut self, node: NodeId) {
        if !self.setup.event.record.contains(&node) {
            self.setup.event.record.push(node);
        }
    }

    fn node(&self, id: &str) -> Result<NodeId, String> {
        let unknown = || format!("\"{id}\" is not a node.{}", did_you_mean(id, self.network.nodes().map(|(_, id)| id)));
        self.network.node(id).ok_or_else(unknown)
    }

    fn link(&self, id: &str) -> Result<LinkId, String> {
        let unknown = || format!("\"{id}\" is not a link.{}", did_you_mean(id, self.network.links().map(|(_, id)| id)));
        self.network.link(id).ok_or_else(unknown)
    }

    /// A link that has water on both sides.
    fn wet_link(&self, id: &str) -> Result<LinkId, String> {
        let link = self.link(id)?;
        if self.steady.link(link).drop().is_nan() {
            return Err(format!(
                "nothing sets the head on one side of {} at {}, so the pipes there may be empty. Filling them is not simulated",
                self.network[link].label(),
                self.clock()
            ));
        }
        Ok(link)
    }

    fn operate(&mut self, link: LinkId, operation: Operation) -> Result<(), String> {
        match self.setup.event.operations.insert(link, operation) {
            None => Ok(()),
            Some(_) => Err(format!("another key of the event moves {} too", self.network[link].label())),
        }
    }

    /// The time of the steady state.
    fn clock(&self) -> String {
        clock(self.steady.time)
    }

    fn warn(&mut self, code: Code, id: &str, message: impl Into<Text>) {
        self.setup.warnings.push(Warning::new(code, message).naming([id]));
    }

    /// Checks the law of `id`, and warns if it does not start from `steady_value` or starts too late.
    fn law<T: Into<f64> + Copy>(
        &mut self,
        id: &str,
        points: &Law<T>,
        range: RangeInclusive<f64>,
        steady_value: f64,
    ) -> Result<Curve, String> {
        let point =
            |&(time, value): &(_, T)| Ok([checked("a time", time, TIME)?, checked("a value", value, range.clone())?]);
        let law = Curve::new(points.iter().map(point).collect::<Result<_, String>>()?);
        if law.points.is_empty() {
            return Err("the law has no points. Write it as [[time, value], ...]".into());
        }
        if let Some(pair) = law.points.windows(2).find(|pair| pair[1][0] < pair[0][0]) {
            return Err(format!(
                "the times must rise, but {} s follows {} s",
                rounded(pair[1][0]),
                rounded(pair[0][0])
            ));
        }
        let [first_time, first_value] = law.first();
        if (first_value - steady_value).abs() > 1e-6 {
            let message = format!(
                "the law of {id} starts at {}, but the steady state at {} has {}, so the event begins with a jump",
                rounded(first_value),
                self.clock(),
                rounded(steady_value)
            );
            self.warn(Code::SuddenStart, id, message);
        } else {
            let last_still = law.points.iter().take_while(|point| point[1] == first_value).last();
            self.check_start(id, last_still.map_or(first_time, |point| point[0]));
        }
        Ok(law)
    }

    fn check_start(&mut self, id: &str, time: f64) {
        if self.setup.event.duration.is_some_and(|duration| time >= duration) {
            self.warn(
                Code::NoEffect,
                id,
                format!("nothing happens to {id} until {} s, when the run is over", rounded(time)),
            );
        }
    }
}

/// A law in words, such as `from 1 to 0 between 1 and 11 s`.
fn law_in_words(law: &Curve) -> String {
    match law.points[..] {
        [[_, value]] => format!("to {} at once", rounded(value)),
        [[start, from], [end, to]] => {
            format!("from {} to {} between {} and {} s", rounded(from), rounded(to), rounded(start), rounded(end))
        }
        _ => {
            let ([start, from], [end, to]) = (law.first(), law.last());
            let between = law.points.len() - 2;
            let through = leat_core::wording::count(between, "point");
            format!(
                "from {} at {} s, through {through}, to {} at {} s",
                rounded(from),
                rounded(start),
                rounded(to),
                rounded(end)
            )
        }
    }
}
