//! `leat store` for a `leat-pico-hydro` file.

use super::{Kind, StudyFile};
use crate::report::Outcome;
use crate::{Error, Result};

pub(super) const KIND: Kind = Kind { format: "leat-pico-hydro", examples: &[], run };

fn run(_file: &StudyFile<'_>) -> Result<Box<dyn Outcome>> {
    Err(Error::input("this study is not built yet"))
}
