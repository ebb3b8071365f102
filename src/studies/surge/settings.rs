//! The event file of a surge study.

use std::collections::BTreeMap;

use crate::settings_file::file_settings;
use leat_core::Warning;
use leat_io::native::values::{Area, Flow, Gauge, Id, Length, Seconds, Share, Time, Velocity, Volume};
use leat_io::native::{VERSION, choice, entry};

file_settings! {
    /// What happens to a network, the protection that it has, and how the surge is simulated. The default has no event.
    SurgeSettings(SurgeFile), "leat-surge"
}

/// The time at which a movement or a trip begins if no other is given, in seconds. The series show the steady state
/// until then.
pub(super) const USUAL_START: f64 = 1.0;

/// Points of [time, value]. It is straight between them and constant outside them.
pub(crate) type Law<Value> = Vec<(Seconds, Value)>;

choice!(
    /// `unsteady` adds Brunone's term, which damps the waves after the first.
    FrictionModel { Steady, Unsteady }
);

choice!(
    /// A `pat` is a pump as turbine. A propeller runs away as a `kaplan` does, and a Turgo as a `pelton`.
    RunnerType { Pat, Francis, Kaplan, Pelton, CrossFlow }
);

entry! {
    /// A pump loses its power, or a turbine its load. The keys from `machine` on are for a turbine.
    #[derive(Default)]
    Trip {
        ;
        /// Default 1 s.
        time: Seconds,
        /// Of all the running rotors together, with their motors or generators, in kg m². Default: an estimate.
        inertia: f64,
        /// The rated speed. Default 1500.
        speed_rpm: f64,
        /// Default: `francis` for a station with a `design_head`, or else `pat`.
        machine: RunnerType,
        /// The speed at runaway under the steady head, over the steady speed. Default: the machine's.
        runaway_speed: f64,
        /// The flow at runaway under the steady head, over the steady flow. Default: the machine's.
        runaway_flow: f64,
        bypass: Bypass,
        /// A law of the opening τ of the runners' inlet valve. Default: it stays open.
        inlet_valve: Law<Share>,
    }

    /// A valve beside a turbine that opens when it trips.
    Bypass {
        opening_time: Seconds;
        /// From the trip until it starts to open. Default 0.
        delay: Seconds,
        /// What it passes under the steady head. Default: the flow that the runaway sheds.
        flow: Flow,
    }

    /// An open shaft, with no throttle and no overflow.
    SurgeTank {
        area: Area;
    }

    /// A closed vessel with no throttle, whose water stays at the junction's elevation.
    AirVessel {
        /// At the steady pressure.
        gas_volume: Volume;
        /// The exponent n of p·Vⁿ. Default 1.2.
        polytropic: f64,
        /// The whole of its volume, to warn if it runs out of water.
        volume: Volume,
    }

    /// It spills to the air, and is fully open at a tenth above its set pressure.
    ReliefValve {
        set_pressure: Gauge,
        diameter: Length;
    }

    /// It lets air in below atmospheric pressure.
    AirValve {
        inlet_diameter: Length;
        /// The orifice through which the air leaves. With 0 it is a vacuum breaker. Default: the inlet's.
        outlet_diameter: Length,
    }

    /// A surge event. Each law is a list of [time, value], straight between its points and constant outside them.
    #[derive(Default)]
    #[schemars(title = "leat surge event")]
    SurgeFile {
        ;
        #[serde(rename = "$schema")]
        schema: String,
        /// "leat-surge".
        format: String,
        /// 1.
        version: f64,
        /// The time of the network's run whose steady state the event starts from. Default 0.
        at: Time,
        /// Default: until the envelope stops growing.
        duration: Seconds,
        /// Default: chosen.
        time_step: Seconds,
        /// For all pipes. Default: each pipe's own, or that of its material, or else 1000 m/s.
        wave_speed: Velocity,
        /// For some pipes, by id.
        wave_speeds: BTreeMap<String, Velocity>,
        /// For all pipes. Default: each pipe's own, or else the lowest class from PN 10 that holds its steady pressure.
        rating: Gauge,
        /// For some pipes, by id.
        ratings: BTreeMap<String, Gauge>,
        /// Default `steady`.
        friction: FrictionModel,
        /// Whether vapour cavities form. Default true.
        cavitation: bool,
        /// The level at which the pipes leave each reservoir or tank.
        outlet_elevations: BTreeMap<String, Length>,
        /// A law of the opening τ of each, with Q = τ·Q₀·√(ΔH/ΔH₀). A pipe is given a valve at its downstream end.
        valves: BTreeMap<String, Law<Share>>,
        /// The velocity heads that a moving valve loses when wide open, where the network does not say.
        valve_losses: BTreeMap<String, f64>,
        /// The time from shut to wide open of each PRV, PSV or FCV that seeks its setting. The others hold their openings.
        stroke_times: BTreeMap<String, Seconds>,
        /// A law of the relative speed of each.
        pumps: BTreeMap<String, Law<Share>>,
        /// By the id of a pump, a turbine or a valve.
        trips: BTreeMap<String, Trip>,
        /// A law of c for each junction, whose outflow is c·√p in m³/s.
        bursts: BTreeMap<String, Law<f64>>,
        surge_tanks: BTreeMap<String, SurgeTank>,
        air_vessels: BTreeMap<String, AirVessel>,
        relief_valves: BTreeMap<String, ReliefValve>,
        air_valves: BTreeMap<String, AirValve>,
        /// The nodes whose series are kept. Default: those of the event.
        record: Vec<Id>,
    }
}

impl SurgeFile {
    /// A file with no event.
    pub fn new() -> Self {
        Self { format: Some(SurgeSettings::FORMAT.into()), version: Some(VERSION.into()), ..Self::default() }
    }
}

impl Default for SurgeSettings {
    fn default() -> Self {
        Self::without_origin(SurgeFile::new())
    }
}

impl SurgeSettings {
    fn moving(mut self, id: &str, seconds: f64, [from, to]: [f64; 2]) -> Self {
        let law = vec![(Seconds(USUAL_START), Share(from)), (Seconds(USUAL_START + seconds), Share(to))];
        self.file.valves.get_or_insert_default().insert(id.into(), law);
        self
    }

    /// Closes a valve evenly in so many seconds, from one second into the run. A pipe is closed at its downstream end.
    #[must_use]
    pub fn closing(self, id: &str, seconds: f64) -> Self {
        self.moving(id, seconds, [1.0, 0.0])
    }

    /// Opens a shut valve or pipe evenly in so many seconds, from one second into the run.
    #[must_use]
    pub fn opening(self, id: &str, seconds: f64) -> Self {
        self.moving(id, seconds, [0.0, 1.0])
    }

    /// Cuts a pump's power or a turbine's load, one second into the run. A valve with no turbine station is tripped as
    /// if it were a pump as turbine that takes all its flow and head.
    #[must_use]
    pub fn tripping(mut self, id: &str) -> Self {
        self.file.trips.get_or_insert_default().entry(id.into()).or_default();
        self
    }

    /// Sets the wave speed in every pipe, in m/s.
    #[must_use]
    pub fn with_wave_speed(mut self, speed: f64) -> Self {
        self.file.wave_speed = Some(Velocity(speed));
        self
    }

    /// Sets how many seconds are simulated.
    #[must_use]
    pub fn with_duration(mut self, seconds: f64) -> Self {
        self.file.duration = Some(Seconds(seconds));
        self
    }

    /// Starts from the steady state at this time of the network's run, in seconds.
    #[must_use]
    pub fn starting_at(mut self, seconds: u64) -> Self {
        self.file.at = Some(Time(seconds));
        self
    }

    pub(super) fn file(&self) -> &SurgeFile {
        &self.file
    }

    pub(super) fn with_file(&self, file: SurgeFile) -> Self {
        Self { file, origin: self.origin.clone() }
    }

    pub(super) fn name(&self) -> String {
        self.origin.name()
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        // The checks for times typed as hours do not suit an event of seconds.
        self.origin.warnings(&())
    }
}
