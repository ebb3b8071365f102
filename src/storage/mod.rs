//! Storing and recovering energy with water, from a reservoir on a hill to a tank in a building.

pub(crate) mod building;
pub(crate) mod cycle;
pub(crate) mod outfall;
pub(crate) mod pico;
pub(crate) mod pumped;
pub(crate) mod trial;
pub(crate) mod wastewater;
