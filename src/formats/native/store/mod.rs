//! The study files of `leat store`.

pub(crate) mod building;
mod checks;
pub(crate) mod pico;
pub(crate) mod pumped;
mod sweep;
pub(crate) mod wastewater;
