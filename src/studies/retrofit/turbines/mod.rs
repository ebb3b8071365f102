//! Machines that recover surplus head: what each makes of a flow and a head, its cost and its size.

mod correlations;
mod cost;
mod pat;
mod pico;
mod plant;
mod pump_choice;
mod runner;
mod sizing;
mod station;

pub(crate) use correlations::CostModel;
pub(crate) use cost::{INVERTER_EUR_PER_KW, ITEMS, Source, estimate_currency};
pub(crate) use pat::{Pat, PumpPoint, SPEEDS};
pub(crate) use pico::PicoSet;
pub(crate) use plant::Plant;
pub(crate) use pump_choice::{Build, SPECIFIC_SPEEDS};
pub(crate) use runner::{Runner, RunnerKind};
pub(crate) use sizing::{SizingProblem, best_plant, merit};

use leat_core::network::{Curve, Turbine};
use leat_io::catalogue::StockMachine;

/// A kind of machine that can be asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Constant,
    Pat { has_inverter: bool },
    Runner(RunnerKind),
    PicoPelton,
    Catalogue,
}

impl Family {
    pub fn discharges_to_air(self) -> bool {
        self == Self::PicoPelton || matches!(self, Self::Runner(kind) if kind.discharges_to_air())
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Unit {
    /// Takes any flow and head. It is rated for these.
    Constant {
        efficiency: f64,
        flow: f64,
        head: f64,
    },
    Pat(Pat),
    Runner(Runner),
    Pico(PicoSet),
    Stock(StockMachine),
    /// A turbine that the network already has.
    Modelled(Turbine),
}

/// Like units side by side, of which the number that makes most power run.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Machine {
    pub unit: Unit,
    pub count: u32,
    /// The r of the loss r·Q² in each unit's own valves and pipework.
    pub resistance: f64,
}

/// The flow through the runners and the head across them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Operation {
    pub flow: f64,
    pub head: f64,
    /// The power over ρg: flow times head times efficiency.
    pub output: f64,
    /// The number that run, and their speed relative to the rated one.
    pub units: u32,
    pub speed: f64,
}

impl Operation {
    const STOPPED: Self = Self { flow: 0.0, head: 0.0, output: 0.0, units: 0, speed: 0.0 };

    /// Of one unit at its rated speed.
    fn new(flow: f64, head: f64, output: f64) -> Self {
        Self { flow, head, output, units: 1, speed: 1.0 }
    }
}

impl Unit {
    /// `head` is what its pipework leaves.
    fn operate(&self, flow: f64, head: f64) -> Operation {
        match self {
            Self::Constant { efficiency, .. } => Operation::new(flow, head, efficiency * flow * head),
            Self::Pat(pat) => pat.operate(flow, head, 0.0),
            Self::Runner(runner) => runner.operate(flow, head),
            Self::Pico(set) => set.operate(flow, head),
            Self::Stock(StockMachine { turbine, .. }) | Self::Modelled(turbine) => {
                turbine.duty(flow, head).map_or(Operation::STOPPED, |[flow, head]| {
                    Operation::new(flow, head, flow * head * turbine.efficiency.at(flow))
                })
            }
        }
    }

    /// Finds the flow at which the runner and its pipework together take no more than `head`.
    fn operate_through(&self, resistance: f64, flow: f64, head: f64) -> Operation {
        const ROUNDS: usize = 6;
        if let Self::Pat(pat) = self {
            return pat.operate(flow, head, resistance);
        }
        let (mut operation, mut lost) = (self.operate(flow, head), 0.0);
        for _ in 0..ROUNDS {
            let loss = resistance * operation.flow * operation.flow;
            if operation.units == 0 || (loss - lost).abs() < 1e-5 * head {
                break;
            }
            (operation, lost) = (self.operate(flow, head - loss), loss);
        }
        operation
    }

    /// Its speed and stages, where the study chooses them.
    pub fn build(&self) -> Option<Build> {
        match self {
            Self::Pat(pat) => Some(pat.build),
            Self::Runner(runner) => runner.build(),
            _ => None,
        }
    }

    /// The flow and head that it is built for, where it has such a point.
    pub fn rating(&self) -> Option<[f64; 2]> {
        match self {
            Self::Constant { flow, head, .. }
            | Self::Pat(Pat { flow, head, .. })
            | Self::Runner(Runner { flow, head, .. }) => Some([*flow, *head]),
            Self::Pico(set) => Some([set.jet.flow(), set.head_at(set.jet.flow())]),
            Self::Stock(StockMachine { turbine, .. }) | Self::Modelled(turbine) => {
                let points = turbine.curve.iter().flat_map(|curve| curve.points.iter().copied());
                points.max_by(|a, b| turbine.efficiency.at(a[0]).total_cmp(&turbine.efficiency.at(b[0])))
            }
        }
    }
}

impl Machine {
    /// `station_loss` is the head that a unit's pipework loses at its rated flow.
    pub fn new(unit: Unit, count: u32, station_loss: f64) -> Self {
        // The efficiencies of the others already count from the valve's own head.
        let has_pipework = matches!(unit, Unit::Pat(_) | Unit::Runner(_) | Unit::Stock(_));
        let rated_flow = unit.rating().map(|[flow, _]| flow).filter(|&flow| has_pipework && flow > 0.0);
        Self { resistance: rated_flow.map_or(0.0, |flow| station_loss / (flow * flow)), unit, count }
    }

    pub fn operate(&self, flow: f64, head: f64) -> Operation {
        let with = |units: u32| {
            let running = f64::from(units);
            let one = self.unit.operate_through(self.resistance, flow / running, head);
            Operation { flow: running * one.flow, output: running * one.output, units, ..one }
        };
        (1..=self.count)
            .map(with)
            .fold(Operation::STOPPED, |best, next| if next.output > best.output { next } else { best })
    }

    pub fn name(&self) -> String {
        let name = match &self.unit {
            Unit::Constant { efficiency, .. } => {
                format!("constant {} %", leat_core::wording::rounded(100.0 * efficiency))
            }
            Unit::Pat(Pat { has_inverter: false, .. }) => "PAT".into(),
            Unit::Pat(_) => "PAT with inverter".into(),
            Unit::Runner(runner) => runner.kind.name().into(),
            Unit::Pico(_) => "pico Pelton".into(),
            Unit::Stock(stock) => stock.name.clone(),
            Unit::Modelled(_) => "as modelled".into(),
        };
        if self.count > 1 { format!("{} × {name}", self.count) } else { name }
    }

    /// The least head at which all the units together pass each flow of their range.
    pub fn curve(&self) -> Option<Curve> {
        const STEPS: u32 = 12;
        let over = |[least, most]: [f64; 2], head: &dyn Fn(f64) -> f64| {
            let flows = (0..=STEPS).map(|step| least + (most - least) * f64::from(step) / f64::from(STEPS));
            flows.map(|flow| [flow, head(flow)]).collect::<Vec<_>>()
        };
        let points = match &self.unit {
            Unit::Constant { .. } => return None,
            Unit::Pat(pat) => over(pat.flow_range(), &|flow| pat.least_head(flow)),
            Unit::Runner(runner) => {
                over([0.1 * runner.flow, runner.flow], &|flow| runner.head * (flow / runner.flow).powi(2))
            }
            Unit::Pico(set) => over([0.1, 1.5].map(|share| share * set.jet.flow()), &|flow| set.head_at(flow)),
            Unit::Stock(StockMachine { turbine, .. }) | Unit::Modelled(turbine) => {
                turbine.curve.as_ref()?.points.clone()
            }
        };
        Some(Curve::new(points.into_iter().map(|[flow, head]| [flow * f64::from(self.count), head]).collect()))
    }
}
