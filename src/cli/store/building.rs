//! `leat store` for a `leat-building-storage` file.

use super::{Kind, StudyFile};
use crate::report::Outcome;
use crate::{Error, Result};

pub(super) const KIND: Kind = Kind { format: "leat-building-storage", examples: &[], run };

fn run(_file: &StudyFile<'_>) -> Result<Box<dyn Outcome>> {
    Err(Error::input("this study is not built yet"))
}
