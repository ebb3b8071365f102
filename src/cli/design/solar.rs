//! `leat design solar`.

use crate::cli::example::Entry;
use crate::{Error, Result};

pub(super) const EXAMPLES: &[Entry] = &[];

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Solar {}

impl Solar {
    pub fn run(self) -> Result<()> {
        Err(Error::input("this design is not built yet"))
    }
}
