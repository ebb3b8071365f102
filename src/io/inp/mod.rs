//! EPANET's `.inp` format.

mod carried;
mod comments;
mod read;
mod rows;
mod units;
mod write;

pub(crate) use carried::Carried;
pub(crate) use comments::Comment;
pub(super) use read::read;
pub(super) use write::write;
