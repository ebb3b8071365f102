//! EPANET's `.inp` format.

mod carried;
mod comments;
mod quality;
mod read;
mod rows;
mod units;
mod write;

pub(crate) use carried::Carried;
pub(crate) use comments::Comment;
pub(super) use quality::migrate as migrate_quality;
pub(super) use read::read;
pub(super) use write::write;
