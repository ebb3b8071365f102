//! Reads the text files that a command is given.

use std::path::Path;
use std::str::FromStr;

use super::output;
use crate::formats::{encoding, text};
use crate::{Result, Warning};

/// What `--encoding` says of the files that are not Unicode. `None` has it detected.
#[derive(Clone, Copy)]
pub(super) struct Encoding(pub Option<&'static encoding_rs::Encoding>);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Ok(Self(if name.eq_ignore_ascii_case("auto") { None } else { Some(encoding::named(name)?) }))
    }
}

impl Encoding {
    /// The text of a file. A guess at its encoding is added to `warnings`.
    pub fn read_noting(self, path: &Path, warnings: &mut Vec<Warning>) -> Result<String> {
        let decoded = text::read(path, self.0)?;
        warnings.extend(decoded.warning);
        Ok(decoded.text)
    }

    /// The text of a file. A guess at its encoding is shown at once.
    pub fn read(self, path: &Path) -> Result<String> {
        let decoded = text::read(path, self.0)?;
        output::tell_warnings(decoded.warning.as_slice());
        Ok(decoded.text)
    }
}
