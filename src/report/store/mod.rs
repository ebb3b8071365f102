//! The outcomes of `leat store`.

pub(crate) mod building;
mod check;
mod cycle;
pub(crate) mod pico;
pub(crate) mod pumped;
pub(crate) mod wastewater;
