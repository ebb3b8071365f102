//! A pump driven straight from solar panels: the tilt, the pump, the number of panels, and the water over a year.

mod array;
mod climate;
mod pump;
mod sizing;
mod sun;
mod supply;

pub(crate) use array::{Array, Mounting, Panel};
pub(crate) use climate::{Climate, DAYTIME_WARMING, MONTHS, MonthlyFigures, Observation, Weather};
pub(crate) use pump::{Duty, SolarPump};
pub(crate) use sizing::{Installation, MAX_PANELS, Solar};
pub(crate) use sun::YEAR_DAYS;
pub(crate) use supply::{Day, Supply, Year};
