//! The settings of `leat design`.

pub mod solar;
pub mod village;
