//! A Pelton wheel and alternator under a small pumped reservoir, after Leaman and Cochran (2014).

mod air;
mod rig;
pub(crate) mod study;

pub(crate) use air::{ATMOSPHERE, Air};
pub(crate) use rig::{NARROWEST_NOZZLE, Point, Rig};
use study::Study;

use super::outfall::{self, Check, Feed, Stroke};
use crate::physics::{Law, Water};
use crate::wording::rounded;
use crate::{Error, Result, Warning};

/// The layers of the reservoir over which a discharge is summed.
const LAYERS: u32 = 32;
/// A penstock is seldom let lose more than this share of the head.
const USUAL_FRICTION: f64 = 0.15;

/// A rig, and the discharge that gives the night's energy.
#[derive(Debug, Clone)]
pub(crate) struct Design {
    pub rig: Rig,
    pub discharge: Stroke,
}

pub(crate) struct Findings {
    pub design: Design,
    pub charge: Stroke,
    pub check: Check,
    /// At each of the study's other heads, or why there is none.
    pub by_head: Vec<(f64, Result<Design, String>)>,
    pub warnings: Vec<Warning>,
}

impl Design {
    fn new(study: &Study, head: f64) -> Result<Self, String> {
        let rig = Rig::sized(study, head)?;
        let layers = (0..LAYERS).map(|layer| rig.point_at((f64::from(layer) + 0.5) / f64::from(LAYERS)));
        // Of each cubic metre.
        let [seconds, energy] = layers.fold([0.0; 2], |[seconds, energy], point| {
            let time = 1.0 / (f64::from(LAYERS) * point.jet.flow());
            [seconds + time, energy + time * point.power()]
        });
        let volume = study.energy / energy;
        if volume > study.max_area * study.depth {
            let [volume, area, site, depth] =
                [volume, volume / study.depth, study.max_area, volume / study.max_area].map(rounded);
            return Err(format!(
                "the reservoir's {volume} m³ cover {area} m², and the site has {site} m². \
                 It needs a depth of about {depth} m, more head or less energy"
            ));
        }
        Ok(Self { rig, discharge: Stroke { seconds: seconds * volume, volume, energy: study.energy } })
    }

    pub fn area(&self) -> f64 {
        self.discharge.volume / self.rig.outfall.depth
    }
}

impl Findings {
    pub fn round_trip_efficiency(&self) -> f64 {
        self.design.discharge.energy / self.charge.energy
    }
}

impl Study {
    pub fn widest_nozzle(&self) -> f64 {
        self.wheel.widest_nozzle().min(self.penstock.diameter)
    }

    /// The water that holds the night's energy for a machine of one efficiency.
    pub fn water_for(&self, head: f64, efficiency: f64) -> f64 {
        self.energy / (efficiency * Water::new(&self.fluid).specific_weight() * head)
    }
}

pub(crate) fn find(study: &Study) -> Result<Findings> {
    let design = Design::new(study, study.head).map_err(|reason| Error::infeasible(reason, ["nozzle", "reservoir"]))?;
    let Design { rig, discharge } = &design;
    outfall::check_duration(discharge.seconds).map_err(|reason| {
        Error::infeasible(format!("the discharge {reason}. Change the energy or the power"), ["reservoir"])
    })?;

    let (water, flow) = (Water::new(&study.fluid), discharge.volume / study.fill_time);
    let friction = study.penstock.resistance(&water).loss(flow, &water).head;
    if friction > study.head {
        let [hours, friction, head] = [study.fill_time / 3600.0, friction, study.head].map(rounded);
        let message = format!(
            "to fill the reservoir in {hours} h the pump would lose {friction} m to friction, more than the head of \
             {head} m. It needs a longer pump.fill_time or a wider penstock"
        );
        return Err(Error::infeasible(message, ["penstock"]));
    }
    let energy = water.specific_weight() * discharge.volume * (study.head + friction) / study.pump_efficiency;
    let charge = Stroke { seconds: study.fill_time, volume: discharge.volume, energy };
    let feed = Feed::Pump { flow, efficiency: study.pump_efficiency };
    let power = |outflow| rig.spin(outflow).load_power;
    let check = rig.outfall.check(discharge.volume, feed, &power, [charge, *discharge], &study.fluid)?;

    let by_head: Vec<_> = study.heads.iter().map(|&head| (head, Design::new(study, head))).collect();
    let mut warnings = warnings(study, &design, friction);
    warnings.extend(by_head.iter().filter_map(|(head, design)| {
        Some(Warning::new("head_impossible", format!("at a head of {} m, {}", rounded(*head), design.as_ref().err()?)))
    }));
    Ok(Findings { design, charge, check, by_head, warnings })
}

fn warnings(study: &Study, Design { rig, discharge }: &Design, pump_friction: f64) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let point = rig.point();
    if discharge.seconds > 1.01 * study.night {
        let [power, hours, night, needed] =
            [point.power(), discharge.seconds / 3600.0, study.night / 3600.0, study.energy / study.night].map(rounded);
        let message =
            format!("at {power} W the energy takes {hours} h to come out; a night of {night} h needs {needed} W");
        warnings.push(Warning::new("longer_than_night", message));
    }
    for (stroke, friction) in [("generating", point.head - point.net_head), ("pumping", pump_friction)] {
        if friction > USUAL_FRICTION * study.head {
            let share = rounded(100.0 * friction / study.head);
            let message =
                format!("friction takes {share} % of the head while {stroke}; a wider penstock would save most of it");
            warnings.push(Warning::new("high_friction", message).naming(["penstock"]));
        }
    }
    warnings
}
