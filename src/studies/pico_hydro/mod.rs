//! A Pelton wheel and alternator under a small pumped reservoir, after Leaman and Cochran (2014).
//!
//! The study finds the nozzle and the electrical load that give the required power with least water, and sizes the
//! reservoir for a night's energy. It repeats the design at other heads, and compares it with compressed air.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::Context;
//! use leat::studies::Settings;
//! use leat::studies::pico_hydro::PicoHydroSettings;
//!
//! let context = Context::default();
//! let settings = PicoHydroSettings::load("networks/pico-hydro.json", &context)?;
//! let study = settings.with("power", "200 W")?.run(&context)?;
//! assert!((study.power_w() - 200.0).abs() < 0.01);
//! # Ok::<(), leat::Error>(())
//! ```

mod air;
mod curves;
mod inputs;
mod pages;
mod rig;
mod settings;

use air::AirVessel;
use curves::PerformanceCurves;
use inputs::PicoInputs;
use rig::{OperatingPoint, Rig};
pub use settings::PicoHydroSettings;

use super::storage::outfall::{self, Feed, OutfallSimulation, Stroke};
use leat_core::physics::{Law, Water};
use leat_core::wording::{Quantity, Text, rounded, text};
use leat_core::{Code, Error, Result, Warning};
use leat_io::Context;

/// The layers of the reservoir over which a discharge is summed.
const LAYERS: u32 = 32;
/// A penstock is seldom let lose more than this share of the head.
const USUAL_FRICTION: f64 = 0.15;

/// The result of a pico hydro study. Its accessors describe the design with the reservoir half full.
#[derive(Debug, Clone)]
pub struct PicoHydro {
    settings: PicoHydroSettings,
    inputs: PicoInputs,
    design: PicoDesign,
    /// The volume that a machine of each of the study's `efficiencies` would need at the design's head.
    reference_volumes: Vec<f64>,
    /// The power in the load with the reservoir empty, and with it full, in W.
    power_empty: f64,
    power_full: f64,
    charge: Stroke,
    simulation: OutfallSimulation,
    by_head: Vec<HeadCase>,
    vessels: Vec<AirVessel>,
    curves: PerformanceCurves,
    warnings: Vec<Warning>,
}

impl PicoHydro {
    /// The settings with their defaults filled in. Running them gives this result again.
    pub fn settings_used(&self) -> &PicoHydroSettings {
        &self.settings
    }

    /// The energy delivered to the load over the energy used for pumping, from 0 to 1.
    pub fn round_trip_efficiency(&self) -> f64 {
        self.design.discharge.energy / self.charge.energy
    }

    /// The electrical power in the load.
    pub fn power_w(&self) -> f64 {
        self.design.point.power()
    }

    /// The diameter of the nozzle.
    pub fn nozzle_diameter_m(&self) -> f64 {
        self.design.point.jet.diameter()
    }

    /// The resistance of the load.
    pub fn load_ohm(&self) -> f64 {
        self.design.rig.load
    }

    /// The flow through the nozzle.
    pub fn flow_m3s(&self) -> f64 {
        self.design.point.jet.flow()
    }

    /// The usable volume of the reservoir.
    pub fn volume_m3(&self) -> f64 {
        self.design.discharge.volume
    }
}

/// A rig, and the discharge that gives the night's energy.
#[derive(Debug, Clone)]
struct PicoDesign {
    rig: Rig,
    /// The operating point with the reservoir half full.
    point: OperatingPoint,
    discharge: Stroke,
}

/// The design made again at another head.
#[derive(Debug, Clone)]
struct HeadCase {
    head: f64,
    design: Result<PicoDesign, Text>,
    /// The volume that a machine of each of the study's `efficiencies` would need at this head.
    reference_volumes: Vec<f64>,
}

impl PicoDesign {
    fn new(inputs: &PicoInputs, head: f64) -> Result<Self, Text> {
        let rig = Rig::sized(inputs, head)?;
        let layers = (0..LAYERS).map(|layer| rig.point_at((f64::from(layer) + 0.5) / f64::from(LAYERS)));
        // The time and the energy for each cubic metre.
        let [seconds, energy] = layers.fold([0.0; 2], |[seconds, energy], point| {
            let time = 1.0 / (f64::from(LAYERS) * point.jet.flow());
            [seconds + time, energy + time * point.power()]
        });
        let volume = inputs.energy / energy;
        if volume > inputs.max_area * inputs.depth {
            return Err(text!(
                "the reservoir's {} cover {}, and the site has {}. It needs a depth of about {}, more head or less energy",
                Quantity::Volume.of(volume),
                Quantity::Area.of(volume / inputs.depth),
                Quantity::Area.of(inputs.max_area),
                Quantity::Length.of(volume / inputs.max_area)
            ));
        }
        Ok(Self {
            point: rig.point(),
            rig,
            discharge: Stroke { seconds: seconds * volume, volume, energy: inputs.energy },
        })
    }

    pub fn area(&self) -> f64 {
        self.discharge.volume / self.rig.outfall.depth
    }
}

impl PicoInputs {
    pub fn widest_nozzle(&self) -> f64 {
        self.wheel.widest_nozzle().min(self.penstock.diameter)
    }

    /// The water that holds the night's energy for a machine of one efficiency.
    pub fn water_for(&self, head: f64, efficiency: f64) -> f64 {
        self.energy / (efficiency * Water::new(&self.fluid).specific_weight() * head)
    }

    fn reference_volumes(&self, head: f64) -> Vec<f64> {
        self.efficiencies.iter().map(|&efficiency| self.water_for(head, efficiency)).collect()
    }
}

impl PicoHydroSettings {
    /// Chooses the nozzle and the load, sizes the reservoir, and verifies the design by simulation.
    ///
    /// # Errors
    /// [`Error::Input`] if a setting is out of range, [`Error::Infeasible`] if no design gives the power or fits the
    /// site, and [`Error::Cancelled`] if the context cancels the study.
    pub fn run(&self, context: &Context<'_>) -> Result<PicoHydro> {
        let (inputs, mut warnings) = self.inputs(context)?;
        let design = PicoDesign::new(&inputs, inputs.head)
            .map_err(|reason| Error::infeasible(reason.to_string(), ["nozzle", "reservoir"]))?;
        let PicoDesign { rig, discharge, .. } = &design;
        outfall::check_duration(discharge.seconds).map_err(|reason| {
            Error::infeasible(format!("the discharge {reason}. Change the energy or the power"), ["reservoir"])
        })?;

        let (water, flow) = (Water::new(&inputs.fluid), discharge.volume / inputs.fill_time);
        let friction = inputs.penstock.resistance(&water).loss(flow, &water).head;
        if friction > inputs.head {
            let message = text!(
                "to fill the reservoir in {} h the pump would lose {} to friction, more than the head of {}. \
                 It needs a longer pump.fill_time or a wider penstock",
                rounded(inputs.fill_time / 3600.0),
                Quantity::Length.of(friction),
                Quantity::Length.of(inputs.head)
            );
            return Err(Error::infeasible(message.to_string(), ["penstock"]));
        }
        let energy = water.specific_weight() * discharge.volume * (inputs.head + friction) / inputs.pump_efficiency;
        let charge = Stroke { seconds: inputs.fill_time, volume: discharge.volume, energy };
        let feed = Feed::Pump { flow, efficiency: inputs.pump_efficiency };
        let power = |outflow| rig.spin(outflow).load_power;
        let simulation = rig.outfall.simulate(discharge.volume, feed, &power, [charge, *discharge], &inputs.fluid)?;
        warnings.extend(design_warnings(&inputs, &design, friction));

        let progress = context.monitor.stage("designing for other heads", inputs.heads.len() as u64);
        let mut by_head = Vec::new();
        for &head in &inputs.heads {
            let design = PicoDesign::new(&inputs, head);
            if let Err(reason) = &design {
                let message = text!("at a head of {}, {}", Quantity::Length.of(head), reason);
                warnings.push(Warning::new(Code::HeadImpossible, message));
            }
            by_head.push(HeadCase { head, design, reference_volumes: inputs.reference_volumes(head) });
            progress.advance(1)?;
        }
        Ok(PicoHydro {
            settings: self.with_defaults(&inputs),
            reference_volumes: inputs.reference_volumes(inputs.head),
            power_empty: rig.point_at(0.0).power(),
            power_full: rig.point_at(1.0).power(),
            vessels: inputs.pressures.iter().map(|&pressure| inputs.air.vessel(inputs.energy, pressure)).collect(),
            curves: PerformanceCurves::new(&inputs, &design, &by_head),
            inputs,
            design,
            charge,
            simulation,
            by_head,
            warnings,
        })
    }
}

fn design_warnings(
    inputs: &PicoInputs,
    PicoDesign { point, discharge, .. }: &PicoDesign,
    pump_friction: f64,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if discharge.seconds > 1.01 * inputs.night {
        let [power, hours, night, needed] =
            [point.power(), discharge.seconds / 3600.0, inputs.night / 3600.0, inputs.energy / inputs.night]
                .map(rounded);
        let message =
            format!("at {power} W the energy takes {hours} h to come out; a night of {night} h needs {needed} W");
        warnings.push(Warning::new(Code::LongerThanNight, message));
    }
    for (stroke, friction) in [("generating", point.head - point.net_head), ("pumping", pump_friction)] {
        if friction > USUAL_FRICTION * inputs.head {
            let share = rounded(100.0 * friction / inputs.head);
            let message =
                format!("friction takes {share} % of the head while {stroke}; a wider penstock would save most of it");
            warnings.push(Warning::new(Code::HighFriction, message).naming(["penstock"]));
        }
    }
    warnings
}
