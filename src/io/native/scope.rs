//! The network that is being read, against which names and units are resolved.

use hashbrown::{HashMap, HashSet};

use super::values::{Flow, Gauge, Id, Scalar, Share};
use crate::units::Pressure;
use leat_core::network::{Component, Friction, LinkId, Network, NodeId, PatternId, PipeWall, ValveKind};
use leat_core::physics::Water;
use leat_core::wording::{did_you_mean, rounded};
use leat_core::{Code, Warning};

/// Fewer pascals than this, a tenth of a metre, were probably meant as metres or bar.
const LEAST_LIKELY_PASCALS: f64 = 1000.0;

pub(super) struct Scope {
    pub network: Network,
    pub patterns: HashMap<String, PatternId>,
    /// For pipes that state none.
    pub friction: Option<Friction>,
    pub minor_loss: f64,
    pub wall: PipeWall,
    /// The ids of entries that were refused, so that what refers to them is not blamed too.
    pub lost: HashSet<String>,
    /// Looking for a near name reads every id, so this is turned off after many faults.
    pub suggests: bool,
    /// Whether a pressure with no unit is in metres, as a script means it, and not in pascals.
    pub numbers_are_metres: bool,
    suspect_pascals: Option<f64>,
}

/// The message for an entry whose only fault is that it refers to a lost one.
pub(super) const ALREADY_REPORTED: &str = "";

impl Scope {
    pub fn new(network: Network) -> Self {
        let patterns =
            network.patterns.iter().enumerate().map(|(at, pattern)| (pattern.id.to_string(), PatternId::at(at)));
        Self {
            patterns: patterns.collect(),
            network,
            friction: None,
            minor_loss: 0.0,
            wall: PipeWall::default(),
            lost: HashSet::new(),
            suggests: true,
            numbers_are_metres: false,
            suspect_pascals: None,
        }
    }

    fn unknown<'a>(&self, Id(id): &Id, kind: &str, names: impl Iterator<Item = &'a str>) -> String {
        if self.lost.contains(id) {
            return ALREADY_REPORTED.into();
        }
        format!("\"{id}\" is not a {kind}.{}", did_you_mean(id, names.take_while(|_| self.suggests)))
    }

    pub fn node(&self, id: &Id) -> Result<NodeId, String> {
        self.network.node(&id.0).ok_or_else(|| self.unknown(id, "node", self.network.nodes().map(|(_, id)| id)))
    }

    pub fn link(&self, id: &Id) -> Result<LinkId, String> {
        self.network.link(&id.0).ok_or_else(|| self.unknown(id, "link", self.network.links().map(|(_, id)| id)))
    }

    pub fn pattern(&self, id: Option<Id>) -> Result<Option<PatternId>, String> {
        let names = self.network.patterns.iter().map(|pattern| pattern.id.as_str());
        id.map(|id| self.patterns.get(&id.0).copied().ok_or_else(|| self.unknown(&id, "pattern", names))).transpose()
    }

    pub fn metres(&mut self, Gauge(pressure): Gauge) -> f64 {
        if let Pressure::Pascals(pascals) = pressure
            && pascals != 0.0
            && pascals.abs() < LEAST_LIKELY_PASCALS
        {
            self.suspect_pascals.get_or_insert(pascals);
        }
        pressure.metres(Water::new(&self.network.fluid).specific_weight())
    }

    /// A value that has turned out to be a pressure, in metres.
    pub fn pressure(&mut self, value: &Scalar) -> Result<f64, String> {
        match value {
            &Scalar::Number(metres) if self.numbers_are_metres => Ok(metres),
            _ => value.text().parse().map(|gauge| self.metres(gauge)),
        }
    }

    /// A setting, in the units that suit the component.
    pub fn setting(&mut self, setting: &Scalar, component: &Component) -> Result<f64, String> {
        let text = setting.text();
        match component {
            _ if component.setting().is_none() => Err(format!("this {} has no setting", component.noun())),
            _ if component.is_set_by_pressure() => self.pressure(setting),
            Component::FlowController(_) => text.parse().map(|Flow(flow)| flow),
            Component::Valve(valve) if valve.kind == ValveKind::FlowControl => text.parse().map(|Flow(flow)| flow),
            _ => text.parse().map(|Share(number)| number),
        }
    }

    pub fn doubt(&self, name: &str) -> Option<Warning> {
        let number = rounded(self.suspect_pascals?);
        let message = format!(
            "{name}: a pressure of {number} is read as pascals. For metres or bar, write \"{number} m\" or \"{number} bar\""
        );
        Some(Warning::new(Code::SuspectPressure, message))
    }
}
