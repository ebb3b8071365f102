//! The settings of `leat design`.

pub(crate) mod solar;
pub(crate) mod village;
