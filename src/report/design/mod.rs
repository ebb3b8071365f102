//! The outcomes of `leat design`.

mod grade_line;
pub(crate) mod pipes;
mod schematic;
pub(crate) mod village;
