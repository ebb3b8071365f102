//! A small network as plain data, and its native file.

use std::collections::BTreeSet;

use leat::{Document, Friction, Model};
use serde_json::{Value, json};

pub const VALVE_BORE: f64 = 0.1;
pub const VALVE_LOSS: f64 = 2.0;
pub const CHECK_VALVE_BORE: f64 = 0.15;
/// The bore with which a model marks a pipe that is not built.
pub const PLACEHOLDER_BORE: f64 = 1e-7;
pub const TANK_HEIGHT: f64 = 4.0;
/// A pressure-driven demand is met in full from this pressure.
pub const REQUIRED_PRESSURE: f64 = 20.0;
/// The multipliers of every demand, hour by hour.
pub const DEMAND_PATTERN: [f64; 4] = [1.0, 2.5, 0.0, 0.4];

#[derive(Debug, Clone, Copy)]
pub enum Point {
    Reservoir { head: f64 },
    Junction(Junction),
    Tank { floor: f64, level: f64, diameter: f64, overflows: bool },
    BreakPressureTank { head: f64 },
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Junction {
    pub elevation: f64,
    pub demand: f64,
    pub is_pressure_driven: bool,
    pub emitter: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Pipe {
    pub length: f64,
    pub diameter: f64,
    pub friction: Friction,
    pub minor_loss: f64,
    /// The area of its cracks, in m² for each metre.
    pub cracks: f64,
}

/// A pressure setting is given as the head that it stands for.
#[derive(Debug, Clone, Copy)]
pub enum Part {
    Pipe(Pipe),
    ClosedPipe,
    CheckValve {
        length: f64,
    },
    Orifice {
        area: f64,
    },
    FlowController(f64),
    /// H = shutoff·(1 − (Q/most)²)
    Pump {
        shutoff: f64,
        most: f64,
    },
    PowerPump {
        watts: f64,
    },
    Prv(f64),
    Psv(f64),
    Pbv(f64),
    Fcv(f64),
    Tcv(f64),
    Pcv(f64),
    /// h = slope·Q
    Gpv {
        slope: f64,
    },
    HoldingTurbine(f64),
    /// h = slope·Q
    CurveTurbine {
        slope: f64,
    },
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub emitter_exponent: f64,
    pub emitter_backflow: bool,
    pub stepping: &'static str,
}

impl Default for Options {
    fn default() -> Self {
        Self { emitter_exponent: 0.5, emitter_backflow: false, stepping: "accurate" }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub points: Vec<Point>,
    pub parts: Vec<([usize; 2], Part)>,
    pub options: Options,
    /// The parts that have been closed.
    pub closed: BTreeSet<usize>,
}

impl Point {
    pub fn elevation(self) -> f64 {
        match self {
            Self::Reservoir { .. } => 0.0,
            Self::Junction(Junction { elevation, .. })
            | Self::Tank { floor: elevation, .. }
            | Self::BreakPressureTank { head: elevation } => elevation,
        }
    }

    /// Its list in the file, and its entry there.
    fn entry(self) -> (&'static str, Value) {
        match self {
            Self::Reservoir { head } => ("reservoirs", json!({"elevation": 0, "pressure": format!("{head} m")})),
            Self::Junction(Junction { elevation, demand, is_pressure_driven, emitter }) => {
                let mut entry = json!({"elevation": elevation, "demand": demand, "pattern": "day"});
                if is_pressure_driven {
                    entry["pressure_limits"] = json!({"required": format!("{REQUIRED_PRESSURE} m")});
                }
                if let Some(coefficient) = emitter {
                    entry["emitter"] = json!(coefficient);
                }
                ("junctions", entry)
            }
            Self::Tank { floor, level, diameter, overflows } => (
                "tanks",
                json!({"elevation": floor, "level": level, "max_level": TANK_HEIGHT, "diameter": diameter, "overflows": overflows}),
            ),
            Self::BreakPressureTank { head } => ("break_pressure_tanks", json!({"elevation": head, "level": 0})),
        }
    }
}

impl Part {
    /// Its list in the file, and its entry there, given the elevations of its ends.
    fn entry(self, [inlet, outlet]: [f64; 2]) -> (&'static str, Value) {
        let metres = |head: f64| json!(format!("{head} m"));
        let valve = |kind: &str, key: &str, value: Value| {
            ("valves", json!({"type": kind, "diameter": VALVE_BORE, "minor_loss": VALVE_LOSS, key: value}))
        };
        match self {
            Self::Pipe(Pipe { length, diameter, friction, minor_loss, cracks }) => {
                let (formula, coefficient) = match friction {
                    Friction::HazenWilliams(c) => ("hazen_williams", c),
                    Friction::Roughness(height) => ("roughness", height),
                    Friction::Manning(n) => ("manning", n),
                    Friction::Factor(factor) => ("friction_factor", factor),
                    _ => unreachable!(),
                };
                let entry = json!({"length": length, "diameter": diameter, formula: coefficient, "minor_loss": minor_loss, "leak_area": cracks});
                ("pipes", entry)
            }
            Self::ClosedPipe => {
                ("pipes", json!({"length": 100, "diameter": 0.2, "hazen_williams": 120, "status": "closed"}))
            }
            Self::CheckValve { length } => (
                "pipes",
                json!({"length": length, "diameter": CHECK_VALVE_BORE, "hazen_williams": 120, "check_valve": true}),
            ),
            Self::Orifice { area } => ("orifices", json!({"area": area, "discharge_coefficient": 0.6})),
            Self::FlowController(flow) => ("flow_controllers", json!({"flow": flow})),
            Self::Pump { shutoff, most } => {
                ("pumps", json!({"curve": [[0.0, shutoff], [most / 2.0, 0.75 * shutoff], [most, 0.0]]}))
            }
            Self::PowerPump { watts } => ("pumps", json!({"power": watts})),
            Self::Prv(head) => valve("PRV", "setting", metres(head - outlet)),
            Self::Psv(head) => valve("PSV", "setting", metres(head - inlet)),
            Self::Pbv(drop) => valve("PBV", "setting", metres(drop)),
            Self::Fcv(flow) => valve("FCV", "setting", json!(flow)),
            Self::Tcv(coefficient) => valve("TCV", "setting", json!(coefficient)),
            Self::Pcv(opening) => valve("PCV", "setting", json!(opening)),
            Self::Gpv { slope } => valve("GPV", "loss_curve", json!([[0, 0], [1, slope]])),
            Self::HoldingTurbine(head) => {
                ("turbines", json!({"outlet_pressure": metres(head - outlet), "efficiency": 0.6}))
            }
            Self::CurveTurbine { slope } => ("turbines", json!({"curve": [[0, 0], [1, slope]], "efficiency": 0.6})),
        }
    }
}

impl Layout {
    /// The native file. Points have the ids `n0`, `n1` and so on, and parts `l0`, `l1`.
    pub fn file(&self) -> String {
        let Options { emitter_exponent, emitter_backflow, stepping } = self.options;
        let mut file = json!({
            "format": "leat-network",
            "version": 1,
            "options": {"emitter_exponent": emitter_exponent, "emitter_backflow": emitter_backflow},
            "times": {"duration": "4 h", "stepping": stepping},
            "patterns": [{"id": "day", "multipliers": DEMAND_PATTERN}],
        });
        let mut add = |list: &str, entry: Value| match file[list].as_array_mut() {
            Some(entries) => entries.push(entry),
            None => file[list] = json!([entry]),
        };
        for (index, point) in self.points.iter().enumerate() {
            let (list, mut entry) = point.entry();
            entry["id"] = json!(format!("n{index}"));
            add(list, entry);
        }
        for (index, &(ends, part)) in self.parts.iter().enumerate() {
            let (list, mut entry) = part.entry(ends.map(|end| self.points[end].elevation()));
            entry["id"] = json!(format!("l{index}"));
            if self.closed.contains(&index) {
                entry["status"] = json!("closed");
            }
            [entry["from"], entry["to"]] = ends.map(|end| json!(format!("n{end}")));
            add(list, entry);
        }
        file.to_string()
    }

    /// Closes a part, or puts it into service.
    pub fn set_closed(&mut self, link: usize, is_closed: bool) {
        if let part @ Part::ClosedPipe = &mut self.parts[link].1 {
            let friction = Friction::HazenWilliams(120.0);
            *part = Part::Pipe(Pipe { length: 100.0, diameter: 0.2, friction, minor_loss: 0.0, cracks: 0.0 });
        }
        if is_closed {
            self.closed.insert(link);
        } else {
            self.closed.remove(&link);
        }
    }

    /// Gives a valve a setting that is `share` of the way through its usual range, and returns that setting in the
    /// library's units. Other parts are left alone.
    pub fn set_setting(&mut self, link: usize, share: f64) -> Option<f64> {
        let (ends, part) = &mut self.parts[link];
        let [inlet, outlet] = ends.map(|end| self.points[end].elevation());
        let (setting, [least, most], datum) = match part {
            Part::Prv(head) => (head, [20.0, 90.0], outlet),
            Part::Psv(head) => (head, [20.0, 90.0], inlet),
            Part::Fcv(flow) => (flow, [0.0, 0.02], 0.0),
            Part::Tcv(coefficient) => (coefficient, [1.0, 500.0], 0.0),
            Part::Pcv(opening) => (opening, [0.05, 1.0], 0.0),
            _ => return None,
        };
        *setting = least + share * (most - least);
        Some(*setting - datum)
    }

    pub fn model(&self) -> Model {
        Model::new(Document::parse("random.json", &self.file()).unwrap().network).unwrap()
    }
}
