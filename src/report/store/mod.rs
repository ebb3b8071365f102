//! The outcomes of `leat store`.

pub(crate) mod building;
mod cycle;
pub(crate) mod pico;
pub(crate) mod pumped;
mod rows;
pub(crate) mod wastewater;
