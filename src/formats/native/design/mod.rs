//! The settings of `leat design`.

pub(crate) mod pipes;
pub(crate) mod solar;
pub(crate) mod village;
