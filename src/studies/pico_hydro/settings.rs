//! The settings of a pico hydro study, with their defaults and checks.

use std::ops::RangeInclusive;

use super::air::{ATMOSPHERE, AirStorage};
use super::inputs::{NozzleSizing, PicoInputs};
use super::rig::NARROWEST_NOZZLE;
use crate::settings_file::file_settings;
use crate::storage::checks::{self, BORE, MINOR_LOSS};
use crate::storage::sweep::Sweep;
use leat_core::network::{Conduit, Friction};
use leat_core::wording::rounded;
use leat_core::{Result, Warning};
use leat_io::Context;
use leat_io::native::entry;
use leat_io::native::ranges::{EFFICIENCY, checked, checked_or, inside, within};
use leat_io::native::settings::Water;
use leat_io::native::study::Wheel;
use leat_io::native::values::{Absolute, Area, Energy, Length, Power, Share, Time};
use leat_io::units::PSI;

file_settings! {
    /// The head, the penstock and the wheel, and the power and energy that the load needs.
    PicoHydroSettings(PicoFile), "leat-pico-hydro"
}

const HEAD: RangeInclusive<f64> = 1.0..=1000.0;
const PRESSURE: RangeInclusive<f64> = ATMOSPHERE..=1e8;
const MOST_HEADS: f64 = 200.0;
const MOST_EFFICIENCIES: f64 = 5.0;

entry! {
    /// It carries the water both down and up.
    Penstock {
        length: Length,
        diameter: Length,
        roughness: Length;
        /// The velocity heads lost in its entrance, valve and bends. Default 0.
        minor_loss: f64,
    }

    #[derive(Default)]
    Reservoir {
        ;
        /// From empty to full. Default 1 m.
        depth: Length,
        /// What the site has room for. Default: no limit.
        max_area: Area,
    }

    #[derive(Default)]
    Pump {
        ;
        /// From wire to water. Default 60 %.
        efficiency: Share,
        /// Default 6 h.
        fill_time: Time,
    }

    /// A vessel of compressed air that holds the same energy.
    #[derive(Default)]
    CompressedAir {
        ;
        /// When full. Default 3 and 10 MPa.
        pressures: Sweep<Absolute>,
        /// The least that drives the air motor. Default 75 psi.
        min_pressure: Absolute,
        /// 1 at a steady temperature, 1.4 with no exchange of heat. Default 1.4.
        exponent: f64,
        /// From the air to the load. Default 36 %.
        efficiency: Share,
    }

    /// A Pelton wheel and alternator under a small pumped reservoir. Give `power` or `nozzle`.
    #[schemars(title = "leat pico hydro study")]
    PicoFile {
        /// "leat-pico-hydro".
        format: String,
        /// 1.
        version: f64,
        /// From the nozzle up to the surface of the half-full reservoir.
        head: Length,
        penstock: Penstock,
        /// What the load takes in a night.
        energy: Energy;
        #[serde(rename = "$schema")]
        schema: String,
        title: String,
        /// Wanted in the load. The nozzle is chosen for it.
        power: Power,
        /// The bore of a nozzle that is already chosen.
        nozzle: Length,
        /// In ohms. Default: the one that takes most power.
        load: f64,
        /// The jet's speed as a share of √(2gh). Default 1; a good nozzle has 0.97.
        velocity_coefficient: f64,
        wheel: Wheel,
        /// Default 12 h.
        night: Time,
        reservoir: Reservoir,
        pump: Pump,
        /// Others at which to make the design again, with a penstock of the same slope. Default 10 to 60 m.
        heads: Sweep<Length>,
        /// Of other machines, for which the water is worked out. Default 48, 86 and 100 %.
        efficiencies: Sweep<Share>,
        air: CompressedAir,
        water: Water,
    }
}

impl Penstock {
    /// `fall` is from the reservoir's floor to the nozzle.
    fn read(&self, fall: f64) -> Result<Conduit, String> {
        let (length, diameter) =
            (checked("length", self.length, 0.1..=1e5)?, checked("diameter", self.diameter, BORE)?);
        if length < fall {
            return Err(format!("a length of {} m cannot fall {} m", rounded(length), rounded(fall)));
        }
        let pipe = Conduit::new(length, diameter, Friction::Roughness(checks::roughness(self.roughness, diameter)?));
        Ok(pipe.with_minor_loss(checked_or("minor_loss", self.minor_loss, 0.0, MINOR_LOSS)?))
    }
}

impl CompressedAir {
    fn read(&self) -> Result<(AirStorage, Vec<f64>), String> {
        let air = AirStorage {
            min_pressure: checked_or("min_pressure", self.min_pressure, 75.0 * PSI, PRESSURE)?,
            exponent: checked_or("exponent", self.exponent, 1.4, 1.0..=1.67)?,
            efficiency: checked_or("efficiency", self.efficiency, 0.36, EFFICIENCY)?,
        };
        let pressures =
            self.pressures.as_ref().map_or(Ok(vec![3e6, 1e7]), |given| given.values("pressures", PRESSURE))?;
        if pressures[0] < 1.01 * air.min_pressure {
            let [full, least] = [pressures[0], air.min_pressure].map(|pascals| rounded(pascals / 1e6));
            return Err(format!("a vessel at {full} MPa holds nothing of use above the min_pressure of {least} MPa"));
        }
        Ok((air, pressures))
    }
}

impl PicoHydroSettings {
    /// Checks the settings, and gives them in SI units with the warnings about them.
    pub(crate) fn inputs(&self, _: &Context<'_>) -> Result<(PicoInputs, Vec<Warning>)> {
        Ok((self.file.resolve().map_err(|message| self.origin.error(message))?, self.origin.warnings(&self.file)))
    }

    /// The settings with the defaults that `inputs` took. A load that the study is to choose stays absent.
    pub(super) fn with_defaults(&self, inputs: &PicoInputs) -> Self {
        let PicoInputs { wheel, air, .. } = inputs;
        let mut file = self.file.clone();
        file.title = Some(inputs.title.clone());
        file.penstock.minor_loss = Some(inputs.penstock.minor_loss);
        file.velocity_coefficient = Some(inputs.velocity_coefficient);
        file.wheel = Some(Wheel {
            radius: Some(Length(wheel.radius)),
            bucket_factor: Some(wheel.bucket_factor),
            alternator_constant: Some(wheel.alternator_constant),
            winding_resistance: Some(wheel.winding_resistance),
            damping: Some(wheel.damping),
        });
        file.night = Some(Time(inputs.night as u64));
        file.reservoir.get_or_insert_default().depth = Some(Length(inputs.depth));
        file.pump = Some(Pump {
            efficiency: Some(Share(inputs.pump_efficiency)),
            fill_time: Some(Time(inputs.fill_time as u64)),
        });
        file.heads.get_or_insert_with(|| Sweep::of(&inputs.heads));
        file.efficiencies.get_or_insert_with(|| Sweep::of(&inputs.efficiencies));
        let vessel = file.air.get_or_insert_default();
        vessel.pressures.get_or_insert_with(|| Sweep::of(&inputs.pressures));
        vessel.min_pressure = Some(Absolute(air.min_pressure));
        vessel.exponent = Some(air.exponent);
        vessel.efficiency = Some(Share(air.efficiency));
        file.water = Some(Water::of(&inputs.fluid));
        Self::without_origin(file)
    }
}

impl PicoFile {
    fn resolve(&self) -> Result<PicoInputs, String> {
        let head = checked("head", self.head, HEAD)?;
        let (reservoir, pump) = (self.reservoir.clone().unwrap_or_default(), self.pump.clone().unwrap_or_default());
        let depth = checked_or("reservoir: depth", reservoir.depth, 1.0, 0.1..=head)?;
        let penstock = inside("penstock", || self.penstock.read(head - depth / 2.0))?;
        let wheel = inside("wheel", || self.wheel.clone().unwrap_or_default().resolve())?;
        let (air, pressures) = inside("air", || self.air.clone().unwrap_or_default().read())?;
        let heads = match &self.heads {
            Some(heads) => heads.values("heads", HEAD)?,
            None => (10..=60).step_by(10).map(f64::from).collect(),
        };
        let efficiencies = match &self.efficiencies {
            Some(efficiencies) => efficiencies.values("efficiencies", EFFICIENCY)?,
            None => vec![0.48, 0.86, 1.0],
        };
        checked("the number of heads", heads.len() as f64, 1.0..=MOST_HEADS)?;
        checked("the number of efficiencies", efficiencies.len() as f64, 1.0..=MOST_EFFICIENCIES)?;
        let inputs = PicoInputs {
            title: self.title.clone().unwrap_or_else(|| "Pico hydro".into()),
            fluid: checks::fluid(self.water.as_ref())?,
            sizing: self.sizing()?,
            load: within("load", self.load, 1e-3..=1e6)?,
            velocity_coefficient: checked_or("velocity_coefficient", self.velocity_coefficient, 1.0, 0.3..=1.0)?,
            energy: match self.energy {
                Energy(number @ 1e-9..1e3) => Err(format!("energy is only {number} J. Is \"{number} kWh\" meant?")),
                energy => checked("energy", energy, 1e3..=1e12),
            }?,
            night: checks::stroke_time("night", self.night.unwrap_or(Time(12 * 3600)))?,
            max_area: checked_or("reservoir: max_area", reservoir.max_area, f64::INFINITY, 1e-3..=1e9)?,
            pump_efficiency: checked_or("pump: efficiency", pump.efficiency, 0.6, EFFICIENCY)?,
            fill_time: checks::stroke_time("pump: fill_time", pump.fill_time.unwrap_or(Time(6 * 3600)))?,
            head,
            depth,
            penstock,
            wheel,
            heads,
            efficiencies,
            air,
            pressures,
        };
        within("nozzle", self.nozzle, NARROWEST_NOZZLE..=inputs.widest_nozzle())?;
        Ok(inputs)
    }

    fn sizing(&self) -> Result<NozzleSizing, String> {
        match (self.power, self.nozzle) {
            (Some(power), None) => checked("power", power, 0.1..=1e6).map(NozzleSizing::Power),
            (None, Some(Length(bore))) => Ok(NozzleSizing::Nozzle(bore)),
            (None, None) => Err("give the power that is wanted, or a nozzle".into()),
            (Some(_), Some(_)) => Err("give power or nozzle, not both. Remove one, or set it to null".into()),
        }
    }
}
