//! Machines that recover surplus head: what each makes of a flow and a head, its cost and its size.

mod cost;
mod pat;
mod pico;
mod plant;
mod runner;
mod sizing;

pub(crate) use cost::{CostModel, INVERTER_EUR_PER_KW};
pub(crate) use pat::{Pat, PumpPoint, SPEEDS};
pub(crate) use pico::PicoSet;
pub(crate) use plant::Plant;
pub(crate) use runner::{Runner, RunnerKind};
pub(crate) use sizing::{SizingProblem, best_plant};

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
}

/// The flow through the runners and the head across them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Operation {
    pub flow: f64,
    pub head: f64,
    /// The power over ρg: flow times head times efficiency.
    pub output: f64,
}

impl Operation {
    const STOPPED: Self = Self { flow: 0.0, head: 0.0, output: 0.0 };
}

impl Unit {
    fn operate(&self, flow: f64, head: f64) -> Operation {
        match self {
            Self::Constant { efficiency, .. } => Operation { flow, head, output: efficiency * flow * head },
            Self::Pat(pat) => pat.operate(flow, head),
            Self::Runner(runner) => runner.operate(flow, head),
            Self::Pico(set) => set.operate(flow, head),
            Self::Stock(StockMachine { turbine, .. }) | Self::Modelled(turbine) => {
                turbine.duty(flow, head).map_or(Operation::STOPPED, |[flow, head]| Operation {
                    flow,
                    head,
                    output: flow * head * turbine.efficiency.at(flow),
                })
            }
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
    pub fn operate(&self, flow: f64, head: f64) -> Operation {
        let with = |running: u32| {
            let (running, one) = (f64::from(running), self.unit.operate(flow / f64::from(running), head));
            Operation { flow: running * one.flow, head: one.head, output: running * one.output }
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
