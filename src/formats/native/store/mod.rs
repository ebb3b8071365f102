//! The study files of `leat store`.

pub(crate) mod building;
pub(crate) mod pico;
pub(crate) mod pumped;
pub(crate) mod wastewater;
