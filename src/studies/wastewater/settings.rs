//! The settings of a study of a building's wastewater, with their defaults and checks.

use std::ops::RangeInclusive;

use super::demand::{Demand, typical_week};
use super::inputs::{self, LOWEST_TANK_FLOOR, Release, WastewaterInputs};
use crate::economics::Tariff;
use crate::settings_file::file_settings;
use crate::storage::checks::{self, BORE, MINOR_LOSS};
use leat_core::{Result, Warning};
use leat_io::Context;
use leat_io::logger::meter::{self, WaterUsage};
use leat_io::native::ranges::{EFFICIENCY, MONEY, PRICE, checked, checked_or, currency_code, inside, within};
use leat_io::native::settings::Water;
use leat_io::native::study::{Period, periods};
use leat_io::native::values::{Flow, Length, Power, Share, Volume};
use leat_io::native::{choice, entry};
use leat_io::units::DAY;

file_settings! {
    /// The building, its water use, and the tank and turbine on its drains.
    WastewaterSettings(WastewaterFile), "leat-wastewater"
}

const MOST_FLOORS: f64 = 200.0;
const MOST_UNITS: f64 = 500.0;
const EXPONENT: RangeInclusive<f64> = 0.0..=2.0;
/// Made up to be like a home's: a morning and an evening peak, later and flatter at weekends.
const PROFILES: [[f64; 24]; 2] = [
    [4., 2., 2., 2., 3., 6., 14., 18., 16., 12., 11., 10., 10., 9., 9., 9., 11., 14., 16., 16., 15., 13., 11., 7.],
    [5., 3., 2., 2., 2., 3., 6., 10., 15., 17., 17., 15., 13., 12., 11., 11., 12., 13., 15., 15., 13., 11., 10., 7.],
];

choice!(
    /// `level` opens the valve above the day's level. `peak` holds water for the day's highest price.
    ReleaseRule for Release { Level, Peak }
);

entry! {
    /// The ground floor is floor 1.
    Building {
        floors: u32,
        floor_height: Length,
        /// Homes on each occupied floor. It may be a mean.
        units_per_floor: f64;
        /// Those below it use no water. Default 1.
        first_occupied_floor: u32,
    }

    /// Give `per_unit` or `meter`.
    WaterUse {
        ;
        /// The mean use of one home, such as "300 L/d".
        per_unit: Flow,
        /// A CSV file of the whole building's use. Its path is relative to this file.
        meter: String,
        /// The relative use in each of 24 hours from midnight. Default: an illustrative one.
        weekday_profile: Vec<f64>,
        /// Default: `weekday_profile` if that is given, or else an illustrative one.
        weekend_profile: Vec<f64>,
        /// A weekend day's use over a weekday's. Default 1.
        weekend_factor: f64,
        /// The share of the water that reaches the drains. Default 100 %.
        return_share: Share,
    }

    Tank {
        volume: Volume,
        cost: f64;
        /// The lowest floor that drains to it. It stands on the floor below. Default: the one that gives most energy.
        floor: u32,
        /// Default 1 m.
        depth: Length,
        /// The valve opens above this on weekdays. Default: 97.5 % of the volume.
        weekday_level: Volume,
        /// Default: half the volume.
        weekend_level: Volume,
        /// Default 0.
        cleaning_cost: f64,
        /// Default 4.
        years_between_cleanings: u32,
    }

    /// The pipe from the tank down to the turbine.
    #[derive(Default)]
    Stack {
        ;
        /// Default 150 mm.
        diameter: Length,
        /// Default 0.15 mm.
        roughness: Length,
        /// The velocity heads lost in the valve and fittings. Default 0.
        minor_loss: f64,
    }

    Turbine {
        /// Electrical, under a full tank.
        power: Power,
        /// From water to wire.
        efficiency: Share,
        cost: f64;
        /// A year. Default 0.
        upkeep_cost: f64,
    }

    /// The building's own pumps, which lift all its water to the top floor.
    #[derive(Default)]
    Pump {
        ;
        /// Default 82 %.
        efficiency: Share,
        /// The pressure at the top floor and the friction, less the mains' pressure. Default 0 m.
        extra_head: Length,
    }

    /// Other buildings, whose plant and costs are scaled from this one's.
    #[derive(Default)]
    Map {
        ;
        /// The least and the most. Default [15, 75].
        floors: [u32; 2],
        /// Default [10, 50].
        units_per_floor: [u32; 2],
        /// The turbine's cost goes with its power to this exponent. Default 1.
        turbine_cost_exponent: f64,
        /// The tank's cost goes with its volume to this exponent. Default 0.6.
        tank_cost_exponent: f64,
        /// The same for the turbine's upkeep and the tank's cleaning. Default 0.6.
        upkeep_exponent: f64,
    }

    /// A tank, valve and turbine on a building's wastewater. Money is in `currency`.
    #[schemars(title = "leat wastewater study")]
    WastewaterFile {
        /// "leat-wastewater".
        format: String,
        /// 1.
        version: f64,
        building: Building,
        demand: WaterUse,
        tank: Tank,
        turbine: Turbine,
        /// A code such as "CAD".
        currency: String,
        /// What a kWh earns or saves.
        electricity_price: f64;
        #[serde(rename = "$schema")]
        schema: String,
        title: String,
        stack: Stack,
        pump: Pump,
        /// What multiplies the price. It must cover the day.
        time_of_use: Vec<Period>,
        /// Default: as on weekdays.
        weekend_time_of_use: Vec<Period>,
        /// Default `level`.
        release: ReleaseRule,
        /// Default 50.
        years: u32,
        /// Default 6 %.
        discount_rate: Share,
        map: Map,
        water: Water,
    }
}

impl Building {
    fn read(&self) -> Result<inputs::Building, String> {
        checked("floors", self.floors, LOWEST_TANK_FLOOR.into()..=MOST_FLOORS)?;
        let first = within("first_occupied_floor", self.first_occupied_floor, 1.0..=self.floors.into())?;
        Ok(inputs::Building {
            floors: self.floors,
            floor_height: checked("floor_height", self.floor_height, 2.0..=20.0)?,
            first_occupied_floor: first.unwrap_or(1),
            units_per_floor: checked("units_per_floor", self.units_per_floor, 0.1..=MOST_UNITS)?,
        })
    }
}

/// Scaled to a mean of 1.
fn profile(key: &str, hours: &[f64]) -> Result<[f64; 24], String> {
    let hours: [f64; 24] = hours
        .try_into()
        .map_err(|_| format!("{key} has {} values, and needs one for each of 24 hours", hours.len()))?;
    hours.iter().try_for_each(|&hour| checked(&format!("a value of {key}"), hour, 0.0..=1e9).map(drop))?;
    let mean = checked(&format!("the mean of {key}"), hours.iter().sum::<f64>() / 24.0, 1e-9..=1e9)?;
    Ok(hours.map(|hour| hour / mean))
}

impl WaterUse {
    /// The weekday and weekend profiles, as given or by default.
    fn profiles(&self) -> [&[f64]; 2] {
        let weekday = self.weekday_profile.as_deref();
        [weekday.unwrap_or(&PROFILES[0]), self.weekend_profile.as_deref().or(weekday).unwrap_or(&PROFILES[1])]
    }

    fn read(&self, units: f64, metered: Option<Vec<WaterUsage>>) -> Result<Demand, String> {
        let uses = match (self.per_unit, metered) {
            (None, Some(uses)) => uses,
            (Some(Flow(flow)), None) if flow >= 1.0 => {
                return Err(format!("per_unit of {flow} would be m³/s. Write \"{flow} L/d\""));
            }
            (Some(Flow(flow)), None) => {
                checked("per_unit, in L/d,", 1e3 * DAY * flow, 1.0..=1e6)?;
                vec![typical_week(flow * units)]
            }
            (None, None) => return Err("give per_unit or meter".into()),
            (Some(_), Some(_)) => return Err("give per_unit or meter, not both".into()),
        };
        let [weekday, weekend] = self.profiles();
        Ok(Demand {
            uses,
            meter: self.meter.clone(),
            profiles: [profile("weekday_profile", weekday)?, profile("weekend_profile", weekend)?],
            weekend_factor: checked_or("weekend_factor", self.weekend_factor, 1.0, 0.0..=100.0)?,
        })
    }
}

impl Tank {
    fn read(&self, building: &inputs::Building) -> Result<inputs::Tank, String> {
        let (volume, floors) = (checked("volume", self.volume, 0.01..=1e4)?, building.tank_floors());
        let level = |key, given, share: f64| checked_or(key, given, share * volume, volume / 100.0..=volume);
        Ok(inputs::Tank {
            floor: within("floor", self.floor, f64::from(*floors.start())..=f64::from(*floors.end()))?,
            volume,
            depth: checked_or("depth", self.depth, 1.0, 0.1..=building.floor_height)?,
            opens_above: [
                level("weekday_level", self.weekday_level, 0.975)?,
                level("weekend_level", self.weekend_level, 0.5)?,
            ],
            cost: checked("cost", self.cost, MONEY)?,
            cleaning_cost: checked_or("cleaning_cost", self.cleaning_cost, 0.0, MONEY)?,
            years_between_cleanings: within("years_between_cleanings", self.years_between_cleanings, 1.0..=100.0)?
                .unwrap_or(4),
        })
    }
}

impl Stack {
    fn read(&self) -> Result<inputs::Stack, String> {
        let diameter = checked_or("diameter", self.diameter, 0.15, BORE)?;
        Ok(inputs::Stack {
            diameter,
            roughness: checks::roughness(self.roughness.unwrap_or(Length(0.15e-3)), diameter)?,
            minor_loss: checked_or("minor_loss", self.minor_loss, 0.0, MINOR_LOSS)?,
        })
    }
}

impl Turbine {
    fn read(&self) -> Result<inputs::Turbine, String> {
        Ok(inputs::Turbine {
            power: checked("power", self.power, 1.0..=1e7)?,
            efficiency: checked("efficiency", self.efficiency, EFFICIENCY)?,
            cost: checked("cost", self.cost, MONEY)?,
            upkeep_cost: checked_or("upkeep_cost", self.upkeep_cost, 0.0, MONEY)?,
        })
    }
}

impl Map {
    fn read(&self) -> Result<inputs::MapRange, String> {
        let span = |key, [least, most]: [u32; 2], limit: f64| {
            checked(&format!("the first of {key}"), least, 1.0..=limit)?;
            checked(&format!("the last of {key}"), most, least.into()..=limit).map(|_| least..=most)
        };
        Ok(inputs::MapRange {
            floors: span("floors", self.floors.unwrap_or([15, 75]), MOST_FLOORS)?,
            units_per_floor: span("units_per_floor", self.units_per_floor.unwrap_or([10, 50]), MOST_UNITS)?,
            turbine_cost_exponent: checked_or("turbine_cost_exponent", self.turbine_cost_exponent, 1.0, EXPONENT)?,
            tank_cost_exponent: checked_or("tank_cost_exponent", self.tank_cost_exponent, 0.6, EXPONENT)?,
            upkeep_exponent: checked_or("upkeep_exponent", self.upkeep_exponent, 0.6, EXPONENT)?,
        })
    }
}

impl WastewaterSettings {
    /// Reads the meter's record and checks the settings. Gives them in SI units, with the warnings about both.
    pub(crate) fn inputs(&self, context: &Context<'_>) -> Result<(WastewaterInputs, Vec<Warning>)> {
        let mut warnings = self.origin.warnings(&self.file);
        let mut metered = None;
        if let Some(path) = self.meter_path() {
            let (uses, meter_warnings) = meter::read(&context.read_tables(&path, &mut warnings)?)?;
            warnings.extend(meter_warnings);
            metered = Some(uses);
        }
        Ok((self.file.resolve(metered).map_err(|message| self.origin.error(message))?, warnings))
    }

    fn meter_path(&self) -> Option<String> {
        self.file.demand.meter.as_deref().map(|path| self.origin.locate(path))
    }

    /// The settings with the defaults that `inputs` took. A tank floor that the study is to choose stays absent.
    pub(super) fn with_defaults(&self, inputs: &WastewaterInputs) -> Self {
        let WastewaterInputs { tank, stack, map, finance, .. } = inputs;
        let mut file = self.file.clone();
        file.title = Some(inputs.title.clone());
        file.building.first_occupied_floor = Some(inputs.building.first_occupied_floor);
        file.demand.meter = self.meter_path();
        [file.demand.weekday_profile, file.demand.weekend_profile] =
            self.file.demand.profiles().map(|hours| Some(hours.to_vec()));
        file.demand.weekend_factor = Some(inputs.demand.weekend_factor);
        file.demand.return_share = Some(Share(inputs.return_share));
        file.tank.depth = Some(Length(tank.depth));
        [file.tank.weekday_level, file.tank.weekend_level] = tank.opens_above.map(|volume| Some(Volume(volume)));
        file.tank.cleaning_cost = Some(tank.cleaning_cost);
        file.tank.years_between_cleanings = Some(tank.years_between_cleanings);
        file.turbine.upkeep_cost = Some(inputs.turbine.upkeep_cost);
        file.stack = Some(Stack {
            diameter: Some(Length(stack.diameter)),
            roughness: Some(Length(stack.roughness)),
            minor_loss: Some(stack.minor_loss),
        });
        file.pump = Some(Pump {
            efficiency: Some(Share(inputs.pump_efficiency)),
            extra_head: Some(Length(inputs.extra_pump_head)),
        });
        [file.time_of_use, file.weekend_time_of_use] = self.file.periods().map(|periods| Some(periods.to_vec()));
        file.release = Some(inputs.release.into());
        file.years = Some(finance.years);
        file.discount_rate = Some(Share(finance.discount_rate));
        file.map = Some(Map {
            floors: Some([*map.floors.start(), *map.floors.end()]),
            units_per_floor: Some([*map.units_per_floor.start(), *map.units_per_floor.end()]),
            turbine_cost_exponent: Some(map.turbine_cost_exponent),
            tank_cost_exponent: Some(map.tank_cost_exponent),
            upkeep_exponent: Some(map.upkeep_exponent),
        });
        file.water = Some(Water::of(&inputs.fluid));
        Self::without_origin(file)
    }
}

impl WastewaterFile {
    /// `metered` is what the file named by `demand.meter` holds.
    fn resolve(&self, metered: Option<Vec<WaterUsage>>) -> Result<WastewaterInputs, String> {
        let building = inside("building", || self.building.read())?;
        let (tariffs, release) = (self.tariffs()?, self.release.map_or(Release::Level, Into::into));
        if release == Release::Peak && tariffs.iter().all(|tariff| tariff.peak_factor().is_none()) {
            return Err("release is \"peak\", but the price is the same all day. Give a time_of_use".into());
        }
        let pump = self.pump.clone().unwrap_or_default();
        let least_extra_head = (0.1 - building.height_of(building.floors)).ceil();
        Ok(WastewaterInputs {
            title: self.title.clone().unwrap_or_else(|| "Building wastewater".into()),
            fluid: checks::fluid(self.water.as_ref())?,
            demand: inside("demand", || self.demand.read(building.units(), metered))?,
            return_share: checked_or("demand: return_share", self.demand.return_share, 1.0, EFFICIENCY)?,
            tank: inside("tank", || self.tank.read(&building))?,
            stack: inside("stack", || self.stack.clone().unwrap_or_default().read())?,
            turbine: inside("turbine", || self.turbine.read())?,
            pump_efficiency: checked_or("pump: efficiency", pump.efficiency, 0.82, EFFICIENCY)?,
            extra_pump_head: checked_or("pump: extra_head", pump.extra_head, 0.0, least_extra_head..=1e3)?,
            currency: currency_code(&self.currency)?,
            finance: checks::finance(self.years, self.discount_rate)?,
            map: inside("map", || self.map.clone().unwrap_or_default().read())?,
            building,
            release,
            tariffs,
        })
    }

    fn tariffs(&self) -> Result<[Tariff; 2], String> {
        let export_price = checked("electricity_price", self.electricity_price, 0.0..=*PRICE.end())?;
        let tariff = |key, given: &[Period]| {
            let time_of_use = periods(key, given)?;
            Ok::<_, String>(Tariff { export_price, time_of_use, ..Tariff::default() })
        };
        let [weekday, weekend] = self.periods();
        Ok([tariff("time_of_use", weekday)?, tariff("weekend_time_of_use", weekend)?])
    }

    /// The time-of-use periods on weekdays and at weekends.
    fn periods(&self) -> [&[Period]; 2] {
        let weekday = self.time_of_use.as_deref().unwrap_or_default();
        [weekday, self.weekend_time_of_use.as_deref().unwrap_or(weekday)]
    }
}
