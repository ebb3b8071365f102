//! The outcomes of `leat store`.

pub(crate) mod building;
pub(crate) mod pico;
pub(crate) mod pumped;
mod rows;
pub(crate) mod wastewater;
