//! Finds everything that makes a network meaningless, so that later layers need not check.

use std::ops::RangeInclusive;

use super::control::HandleMut;
use super::{
    Action, Analysis, Component, Condition, Curve, Efficiency, Friction, Link, LinkAction, LinkId, Mixing, Network,
    Node, NodeId, NodeKind, Observed, PatternId, PressureLimits, PumpDrive, Reactions, Tank, TankShape, Times, Trigger,
    Turbine, TurbineStation, Valve, ValveKind,
};
use crate::wording::rounded;
use crate::{Error, Problem, Result};

/// The most time steps that a run may be asked for: a century at five minutes, and more.
const MAX_STEPS: u64 = 20_000_000;
/// Rules are usually checked ten times in a step.
const MAX_RULE_CHECKS: u64 = 10 * MAX_STEPS;

// These ranges are far wider than real use. They keep every product of the laws finite.
const LEVEL: RangeInclusive<f64> = -1e6..=1e6;
const DEPTH: RangeInclusive<f64> = 0.0..=1e6;
const LENGTH: RangeInclusive<f64> = 1e-9..=1e8;
const BORE: RangeInclusive<f64> = 1e-9..=1e5;
const FLOW: RangeInclusive<f64> = -1e6..=1e6;
const POSITIVE: RangeInclusive<f64> = 1e-12..=1e12;
const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=1e20;
const SIGNED: RangeInclusive<f64> = -1e12..=1e12;
const SHARE: RangeInclusive<f64> = 0.0..=1.0;
const EXPONENT: RangeInclusive<f64> = 0.05..=10.0;
const SPEED: RangeInclusive<f64> = 0.0..=1e3;

impl Reactions {
    /// The range of a concentration or of a source's strength.
    #[doc(hidden)]
    pub const AMOUNTS: RangeInclusive<f64> = NOT_NEGATIVE;
    #[doc(hidden)]
    pub const COEFFICIENTS: RangeInclusive<f64> = SIGNED;
    #[doc(hidden)]
    pub const ORDERS: RangeInclusive<f64> = -10.0..=10.0;
}

/// The part of a network that a fault is in, by which a reader finds its place in the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum Subject {
    Whole,
    Node(NodeId),
    Link(LinkId),
    Pattern(usize),
    Control(usize),
    Rule(usize),
}

impl Network {
    /// Every fault, with the part that it is in.
    #[doc(hidden)]
    pub fn faults(&self) -> Vec<(Subject, String)> {
        let mut check = Check { network: self, subject: Subject::Whole, faults: Vec::new() };
        check.require(!self.nodes.is_empty(), "has no nodes");
        check.settings();
        check.elements();
        check.faults
    }

    /// Checks that the network makes sense, as [`Model::new`](crate::simulation::Model::new) does.
    ///
    /// # Errors
    /// Lists every value that is out of range, and every handle that refers to nothing.
    pub fn validate(&self) -> Result<()> {
        as_result(self.faults())
    }

    /// Checks one part after a change to it, in a network that may still be under construction.
    #[doc(hidden)]
    pub fn validate_part(&self, subject: Subject) -> Result<()> {
        let mut check = Check { network: self, subject, faults: Vec::new() };
        match subject {
            Subject::Whole => check.settings(),
            Subject::Node(node) => check.node(&self[node]),
            Subject::Link(link) => check.link(&self[link]),
            // A link's setting is checked with its pattern, so a change to a pattern may spoil any link.
            Subject::Pattern(_) => check.elements(),
            Subject::Control(_) | Subject::Rule(_) => check.operation(),
        }
        as_result(check.faults)
    }

    /// Checks an action that a caller takes on a link of this network.
    pub(crate) fn validate_action(&self, action: LinkAction) -> Result<()> {
        let link = self.get_link(action.link)?;
        if matches!(action.action, Action::Setting(_)) && link.component.setting().is_none() {
            return Err(link.lacks("setting"));
        }
        let mut check = Check { network: self, subject: Subject::Link(action.link), faults: Vec::new() };
        check.action(&action);
        as_result(check.faults)
    }

    /// A part of the network, as messages name it.
    #[doc(hidden)]
    pub fn name_of(&self, subject: Subject) -> String {
        match subject {
            Subject::Whole => "the network".to_owned(),
            Subject::Node(node) => self[node].label(),
            Subject::Link(link) => self[link].label(),
            Subject::Pattern(index) => format!("pattern {}", self.patterns[index].id),
            Subject::Control(index) => format!("control {}", index + 1),
            Subject::Rule(index) => format!("rule {}", self.rules[index].id),
        }
    }
}

impl Curve {
    /// Why it is no function at all, as words that follow "a curve". `x` names its first quantity.
    #[doc(hidden)]
    pub fn defect(&self, x: &str) -> Option<String> {
        if self.points.is_empty() {
            return Some("with no points".into());
        }
        if self.points.as_flattened().iter().any(|value| !SIGNED.contains(value)) {
            return Some("with a number that is out of range".into());
        }
        let at = self.points.windows(2).position(|pair| pair[1][0] - pair[0][0] < 1e-15)?;
        Some(format!("whose {x} does not rise from point {} to point {}", at + 1, at + 2))
    }
}

fn as_result(faults: Vec<(Subject, String)>) -> Result<()> {
    if faults.is_empty() {
        return Ok(());
    }
    Err(Error::Input(faults.into_iter().map(|(_, message)| Problem { place: None, message }).collect()))
}

struct Check<'a> {
    network: &'a Network,
    subject: Subject,
    faults: Vec<(Subject, String)>,
}

impl<'a> Check<'a> {
    #[cold]
    fn fault(&mut self, predicate: &str) {
        let name = self.network.name_of(self.subject);
        self.faults.push((self.subject, format!("{name} {predicate}")));
    }

    fn require(&mut self, holds: bool, predicate: &str) {
        if !holds {
            self.fault(predicate);
        }
    }

    /// `what` is the quantity with its article; `unit` has a leading space or is empty.
    #[inline]
    fn within(&mut self, what: &str, value: f64, unit: &str, range: RangeInclusive<f64>) {
        if !range.contains(&value) {
            self.out_of_range(what, value, unit, range);
        }
    }

    #[cold]
    fn out_of_range(&mut self, what: &str, value: f64, unit: &str, range: RangeInclusive<f64>) {
        // Water with no weight makes every pressure infinite, and that is one fault.
        if !value.is_finite() && self.faults.first().is_some_and(|(subject, _)| *subject == Subject::Whole) {
            return;
        }
        let number = |value: f64| match value.abs() {
            0.0 | 1e-4..1e7 => rounded(value),
            _ => format!("{value:.3e}"),
        };
        let (low, high) = range.into_inner();
        let need = match value {
            _ if value < 0.0 && low == 0.0 => "cannot be negative".to_owned(),
            _ if value <= 0.0 && low > 0.0 => "must be above zero".to_owned(),
            _ => format!("must be from {} to {}{unit}", number(low), number(high)),
        };
        self.fault(&format!("has {what} of {}{unit}, which {need}", number(value)));
    }

    /// The multipliers of a pattern that the subject follows. There are none if the network lacks that pattern.
    fn pattern(&mut self, pattern: Option<PatternId>) -> &'a [f64] {
        let Some(pattern) = pattern else { return &[] };
        self.network.multipliers(pattern).unwrap_or_else(|_| {
            self.fault("follows a pattern of another network");
            &[]
        })
    }

    /// Whether the network has all these nodes and links.
    fn handles<'h>(&mut self, mut handles: impl Iterator<Item = HandleMut<'h>>) -> bool {
        let are_known = handles.all(|handle| match handle {
            HandleMut::Node(node) => node.index() < self.network.nodes.len(),
            HandleMut::Link(link) => link.index() < self.network.links.len(),
        });
        self.require(are_known, "refers to a node or a link of another network");
        are_known
    }

    fn coordinates(&mut self, points: &[[f64; 2]]) {
        let are_finite = points.as_flattened().iter().all(|coordinate| coordinate.is_finite());
        self.require(are_finite, "has a map coordinate that is not a finite number");
    }

    fn elements(&mut self) {
        let network = self.network;
        // Both know the faults of the settings, so that neither reports what follows from them.
        let (known, mut second) =
            (self.faults.len(), Check { network, subject: self.subject, faults: self.faults.clone() });
        let check_nodes = || {
            for (index, node) in network.nodes.iter().enumerate() {
                self.subject = Subject::Node(NodeId::at(index));
                self.node(node);
            }
        };
        let check_links = || {
            for (index, link) in network.links.iter().enumerate() {
                second.subject = Subject::Link(LinkId::at(index));
                second.link(link);
            }
        };
        crate::threads::both(network.links.len(), check_nodes, check_links);
        self.faults.extend(second.faults.drain(known..));
        self.operation();
    }

    fn settings(&mut self) {
        let Network { fluid, options, times, energy, .. } = self.network;
        self.within("a water temperature", fluid.temperature, " °C", 0.0..=100.0);
        self.within("a gravity", fluid.gravity, " m/s²", 0.1..=100.0);
        if let Some(density) = fluid.density {
            self.within("a density", density, " kg/m³", 1.0..=1e5);
        }
        if let Some(viscosity) = fluid.viscosity {
            self.within("a viscosity", viscosity, " m²/s", 1e-12..=1.0);
        }
        self.within("a demand multiplier", options.demand_multiplier, "", 0.0..=1e6);
        self.within("an emitter exponent", options.emitter_exponent, "", EXPONENT);
        if let Some(limits) = &options.pressure_limits {
            self.pressure_limits(limits);
        }
        self.within("a pump efficiency", energy.efficiency, "", 0.01..=1.0);
        self.within("an energy price", energy.price, "", SIGNED);
        self.pattern(energy.price_pattern);
        self.within("a demand charge", energy.demand_charge, "", SIGNED);
        self.quality();

        let spans = [times.duration, times.pattern_start, times.report_start, times.start_clock];
        let steps = [times.hydraulic_step, times.pattern_step, times.report_step];
        if spans.iter().chain(&steps).any(|&time| time > Times::MAX) {
            self.fault("has a time of more than 300 years");
        } else if times.longest_step() == 0 || times.rule_step == Some(0) {
            self.fault("has a time step of zero");
        } else if times.duration / times.longest_step() > MAX_STEPS {
            self.fault(&format!("asks for more than {MAX_STEPS} time steps. Shorten the run or lengthen the step"));
        } else if !self.network.rules.is_empty() && times.duration / times.rule_interval() > MAX_RULE_CHECKS {
            self.fault(&format!("asks for more than {MAX_RULE_CHECKS} checks of its rules. Lengthen the rule step"));
        }
    }

    fn quality(&mut self) {
        let (quality, reactions) = (&self.network.quality, &self.network.quality.reactions);
        if let Some(Analysis::Trace(node)) = quality.analysis {
            self.require(node.index() < self.network.nodes.len(), "traces a node of another network");
        }
        self.within("a bulk reaction order", reactions.bulk_order, "", Reactions::ORDERS);
        self.within("a tank reaction order", reactions.tank_order, "", Reactions::ORDERS);
        self.coefficients([Some(reactions.bulk_coefficient), Some(reactions.wall_coefficient)]);
        self.within("a roughness correlation", reactions.roughness_correlation, "", Reactions::COEFFICIENTS);
        self.within("a limiting concentration", reactions.limit, "", Reactions::AMOUNTS);
        self.within("a diffusivity", reactions.diffusivity, " m²/s", NOT_NEGATIVE);
    }

    fn coefficients(&mut self, [bulk, wall]: [Option<f64>; 2]) {
        self.within("a bulk reaction coefficient", bulk.unwrap_or(0.0), "", Reactions::COEFFICIENTS);
        self.within("a wall reaction coefficient", wall.unwrap_or(0.0), "", Reactions::COEFFICIENTS);
    }

    fn pressure_limits(&mut self, limits: &PressureLimits) {
        self.within("a minimum pressure", limits.minimum, " m", LEVEL);
        self.within("a required pressure", limits.required, " m", LEVEL);
        self.within("a pressure exponent", limits.exponent, "", EXPONENT);
        self.require(
            limits.required - limits.minimum >= 1e-3,
            "has a required pressure that is not above its minimum pressure",
        );
    }

    fn node(&mut self, node: &Node) {
        self.require(!node.id.is_empty(), "has an empty id");
        self.within("an elevation", node.elevation, " m", LEVEL);
        self.coordinates(node.position.as_slice());
        self.within("an initial quality", node.initial_quality, "", Reactions::AMOUNTS);
        if let Some(source) = &node.quality_source {
            self.within("a source strength", source.strength, "", Reactions::AMOUNTS);
            self.pattern(source.pattern);
        }
        match &node.kind {
            NodeKind::Junction(junction) => {
                for demand in &junction.demands {
                    self.within("a demand", demand.flow, " m³/s", FLOW);
                    self.pattern(demand.pattern);
                }
                self.within("an emitter coefficient", junction.emitter.unwrap_or(0.0), "", 0.0..=1e6);
                if let Some(limits) = &junction.pressure_limits {
                    self.pressure_limits(limits);
                }
            }
            NodeKind::Boundary { head, pattern } => {
                self.within("a head", *head, " m", LEVEL);
                self.pattern(*pattern);
            }
            NodeKind::Tank(tank) => self.tank(tank),
            NodeKind::BreakPressureTank { level } => self.within("a level", *level, " m", DEPTH),
        }
    }

    fn tank(&mut self, tank: &Tank) {
        self.within("a lowest level", tank.min_level, " m", DEPTH);
        self.within("a highest level", tank.max_level, " m", DEPTH);
        if tank.min_level > tank.max_level {
            self.fault("has its lowest level above its highest");
        } else {
            self.within("a starting level", tank.level, " m", tank.min_level..=tank.max_level);
        }
        self.within("a lowest volume", tank.min_volume.unwrap_or(0.0), " m³", NOT_NEGATIVE);
        self.coefficients([tank.bulk_coefficient, None]);
        if let Mixing::TwoCompartments { inlet_share } = tank.mixing {
            self.within("an inlet share", inlet_share, "", SHARE);
        }
        if let Some(diameter) = tank.nominal_diameter {
            self.within("a nominal diameter", diameter, " m", POSITIVE);
        }
        match &tank.shape {
            TankShape::Cylinder { diameter } => self.within("a diameter", *diameter, " m", 1e-6..=1e8),
            TankShape::Curve(curve) if self.curve("volume curve", "level", curve) => {
                let covers = curve.first()[0] <= tank.min_level && tank.max_level <= curve.last()[0];
                self.require(covers, "has a volume curve that does not reach from its lowest level to its highest");
                self.require(
                    curve.last()[1] > curve.first()[1],
                    "has a volume curve that holds no more at the top than at the bottom",
                );
            }
            TankShape::Curve(_) => {}
        }
    }

    /// Whether the curve is a function at all.
    fn curve(&mut self, name: &str, x: &str, curve: &Curve) -> bool {
        let Some(fault) = curve.defect(x) else { return true };
        let id = if curve.id.is_empty() { String::new() } else { format!(", {},", curve.id) };
        self.fault(&format!("has a {name}{id} {fault}"));
        false
    }

    fn wall(&mut self, wall: &super::PipeWall) {
        for (what, value, unit, range) in [
            ("a wall", wall.thickness, " m", 1e-5..=1.0),
            ("a wave speed", wall.wave_speed, " m/s", super::PipeWall::WAVE_SPEEDS),
            ("a rating", wall.rating, " m", POSITIVE),
        ] {
            if let Some(value) = value {
                self.within(what, value, unit, range);
            }
        }
    }

    fn link(&mut self, link: &Link) {
        self.require(!link.id.is_empty(), "has an empty id");
        if link.from == link.to
            && let Some(node) = self.network.nodes.get(link.from.index())
        {
            self.fault(&format!("starts and ends at {}", node.id));
        }
        self.coordinates(&link.vertices);
        match &link.component {
            Component::Conduit(conduit) => {
                self.within("a length", conduit.length, " m", LENGTH);
                self.within("a diameter", conduit.diameter, " m", BORE);
                self.within("a minor loss", conduit.minor_loss, "", NOT_NEGATIVE);
                match conduit.friction {
                    Friction::Roughness(height) => self.within("a roughness", height, " m", 0.0..=1e3),
                    Friction::Factor(factor) => self.within("a friction factor", factor, "", POSITIVE),
                    Friction::HazenWilliams(c) => self.within("a Hazen-Williams C", c, "", POSITIVE),
                    Friction::Manning(n) => self.within("a Manning n", n, "", POSITIVE),
                }
                if let Some(details) = &conduit.details {
                    self.coefficients([details.reactions.bulk, details.reactions.wall]);
                    if let Some(leak) = details.leak {
                        self.within("a leak area", leak.area, " m² a metre", 0.0..=1.0);
                        self.within("a leak expansion", leak.expansion, "", 0.0..=1.0);
                    }
                    self.wall(&details.wall);
                }
            }
            Component::Orifice(orifice) => {
                self.within("an area", orifice.area, " m²", POSITIVE);
                self.within("a discharge coefficient", orifice.discharge_coefficient, "", 1e-6..=2.0);
            }
            Component::FlowController(_) => {}
            Component::Pump(pump) => {
                self.pump_drive(&pump.drive);
                if let Some(efficiency) = &pump.efficiency {
                    self.efficiency(efficiency);
                }
                self.within("an energy price", pump.price.unwrap_or(0.0), "", SIGNED);
                self.pattern(pump.price_pattern);
            }
            Component::Valve(valve) => self.valve(valve),
            Component::Turbine(turbine) => self.turbine(turbine),
        }
        let Some(setting) = link.component.setting() else {
            return self
                .require(link.component.pattern().is_none(), "has a pattern, but no setting for it to multiply");
        };
        self.setting(&link.component, setting);
        let base = if matches!(link.component, Component::Pump(_)) { 1.0 } else { setting };
        let faults_before = self.faults.len();
        for multiplier in self.pattern(link.component.pattern()) {
            self.setting(&link.component, multiplier * base);
            if self.faults.len() > faults_before {
                break;
            }
        }
    }

    fn setting(&mut self, component: &Component, setting: f64) {
        match component {
            Component::Conduit(_) | Component::Orifice(_) => self.fault("gives a setting to a link that has none"),
            Component::FlowController(_) => self.within("a flow", setting, " m³/s", FLOW),
            Component::Pump(_) => self.within("a speed", setting, "", SPEED),
            Component::Turbine(turbine) if turbine.outlet_pressure.is_none() => {
                self.fault("gives a setting to a turbine that holds no pressure");
            }
            Component::Turbine(_) => self.within("an outlet pressure", setting, " m", LEVEL),
            Component::Valve(valve) => match valve.kind {
                ValveKind::PressureReducing | ValveKind::PressureSustaining => {
                    self.within("a pressure setting", setting, " m", LEVEL);
                }
                ValveKind::PressureBreaker => self.within("a pressure drop", setting, " m", DEPTH),
                ValveKind::FlowControl => self.within("a flow setting", setting, " m³/s", 0.0..=1e9),
                ValveKind::Throttle => self.within("a loss coefficient", setting, "", NOT_NEGATIVE),
                ValveKind::Positional => self.within("an opening", setting, "", 0.0..=100.0),
                ValveKind::GeneralPurpose => self.fault("gives a setting to a GPV, which has none"),
            },
        }
    }

    fn pump_drive(&mut self, drive: &PumpDrive) {
        match drive {
            PumpDrive::Power(watts) => self.within("a power", *watts, " W", 1e-6..=1e12),
            PumpDrive::Curve(curve) if self.curve("head curve", "flow", curve) => {
                // A curve that was traced from a chart may start a little below zero flow.
                let [flow, head] = curve.first();
                let shutoff = if flow < 0.0 { curve.clamped(0.0) } else { head };
                let starts_well = shutoff > 1e-9 && curve.last()[0] > 1e-12;
                self.require(starts_well, "has a head curve whose first point gives no lift or no forward flow");
                let falls = curve.points.windows(2).all(|pair| pair[1][1] < pair[0][1]);
                self.require(falls, "has a head curve that does not fall as the flow rises");
            }
            PumpDrive::Curve(_) => {}
        }
    }

    fn efficiency(&mut self, efficiency: &Efficiency) {
        match efficiency {
            Efficiency::Constant(share) => self.within("an efficiency", *share, "", 0.01..=1.0),
            Efficiency::ByFlow(curve) if self.curve("efficiency curve", "flow", curve) => {
                let are_shares = curve.points.iter().all(|point| SHARE.contains(&point[1]));
                self.require(are_shares, "has an efficiency curve that leaves the range from 0 to 100 %");
            }
            Efficiency::ByFlow(_) => {}
        }
    }

    fn loss_curve(&mut self, curve: &Curve) {
        if self.curve("head-loss curve", "flow", curve) {
            self.require(curve.last()[0] > 1e-12, "has a head-loss curve with no point above zero flow");
            self.require(curve.last()[1] >= 0.0, "has a head-loss curve that adds head; use a pump");
        }
    }

    fn valve(&mut self, valve: &Valve) {
        self.within("a diameter", valve.diameter, " m", BORE);
        self.within("a minor loss", valve.minor_loss, "", NOT_NEGATIVE);
        match (valve.kind, &valve.curve) {
            (ValveKind::GeneralPurpose, Some(curve)) => self.loss_curve(curve),
            (ValveKind::GeneralPurpose, None) => self.fault("has no head-loss curve"),
            (ValveKind::Positional, Some(curve)) => _ = self.curve("valve curve", "opening", curve),
            (_, Some(_)) => self.fault("has a curve, which only a GPV or a PCV can use"),
            (_, None) => {}
        }
        if let Some(station) = &valve.station {
            self.station(station);
        }
    }

    fn station(&mut self, station: &TurbineStation) {
        self.efficiency(&station.efficiency);
        self.within("a number of units", station.units.into(), "", 1.0..=100.0);
        self.runner_range(station.min_flow, station.max_flow, station.min_head);
        self.within("a pipework resistance", station.pipework_resistance, " s²/m⁵", 0.0..=1e18);
        self.within("a residual head", station.residual_head, " m", DEPTH);
        self.require(station.max_power > 0.0, "has a greatest power that is not above zero");
        if let Some(curve) = &station.curve {
            self.runner_curve(curve);
        }
        if let Some(head) = station.design_head {
            self.within("a design head", head, " m", 1e-3..=1e5);
            let has_vanes = station.curve.is_none() && station.max_flow.is_finite();
            self.require(has_vanes, "has a design head, which needs a greatest flow and no curve");
        }
        if let Some(speeds) = &station.speeds
            && self.curve("list of speeds", "speed", speeds)
        {
            let are_likely = speeds.points.as_flattened().iter().all(|value| (0.01..=10.0).contains(value));
            self.require(are_likely, "has a relative speed, or a factor for one, that is not from 0.01 to 10");
            self.require(station.curve.is_some(), "has speeds, which need a curve");
        }
    }

    fn runner_range(&mut self, min_flow: f64, max_flow: f64, min_head: f64) {
        self.within("a least flow", min_flow, " m³/s", 0.0..=1e6);
        self.within("a least head", min_head, " m", DEPTH);
        self.require(max_flow > min_flow, "has a greatest flow that is not above its least");
    }

    fn runner_curve(&mut self, curve: &Curve) {
        self.loss_curve(curve);
        let rises = curve.points.windows(2).all(|pair| pair[1][1] > pair[0][1]);
        self.require(rises, "has a curve whose head does not rise with the flow");
        let is_positive = curve.points.as_flattened().iter().all(|&value| value >= 0.0);
        self.require(is_positive, "has a curve with a negative flow or head");
    }

    fn turbine(&mut self, turbine: &Turbine) {
        self.efficiency(&turbine.efficiency);
        self.runner_range(turbine.min_flow, turbine.max_flow, turbine.min_head);
        match &turbine.curve {
            Some(curve) => self.runner_curve(curve),
            None => self.require(turbine.outlet_pressure.is_some(), "needs an outlet pressure or a curve"),
        }
    }

    fn operation(&mut self) {
        let network = self.network;
        for (index, pattern) in network.patterns.iter().enumerate() {
            self.subject = Subject::Pattern(index);
            self.require(!pattern.multipliers.is_empty(), "has no multipliers");
            if let Some(&multiplier) = pattern.multipliers.iter().find(|value| !(-1e9..=1e9).contains(*value)) {
                self.within("a multiplier", multiplier, "", -1e9..=1e9);
            }
        }
        for (index, control) in network.controls.iter().enumerate() {
            self.subject = Subject::Control(index);
            if !self.handles(control.clone().handles_mut()) {
                continue;
            }
            self.action(&control.action);
            match control.trigger {
                Trigger::Above(_, level) | Trigger::Below(_, level) => self.within("a level", level, " m", SIGNED),
                Trigger::ClockTime(time) => self.require(time < Times::DAY, "has a time of day of 24 hours or more"),
                Trigger::Time(_) => {}
            }
        }
        for (index, rule) in network.rules.iter().enumerate() {
            self.subject = Subject::Rule(index);
            if !self.handles(rule.clone().handles_mut()) {
                continue;
            }
            self.require(rule.priority.is_finite(), "has a priority that is not a finite number");
            let has_conditions = !rule.conditions.is_empty() && rule.conditions.iter().all(|any| !any.is_empty());
            self.require(has_conditions, "has no condition");
            self.require(!rule.then.is_empty(), "has no action");
            rule.then.iter().chain(&rule.otherwise).for_each(|action| self.action(action));
            for condition in rule.conditions.iter().flatten() {
                let Condition::Number(observed, threshold) = condition else { continue };
                let is_finite = threshold.value.is_finite() && threshold.slack.is_finite();
                self.require(is_finite, "has a condition whose value is not a finite number");
                if let Observed::FillTime(node) | Observed::DrainTime(node) = observed {
                    let is_tank = network.nodes[node.index()].as_tank().is_some();
                    self.require(is_tank, "asks for the fill or drain time of a node that is not a tank");
                }
            }
        }
    }

    fn action(&mut self, action: &LinkAction) {
        if let Action::Setting(setting) = action.action {
            self.setting(&self.network.links[action.link.index()].component, setting);
        }
    }
}
