//! The library's warnings, kept in Rust until Python asks for them.

use pyo3::prelude::*;

use leat_core::Warning;

/// A code, a message, the ids concerned, and the first and last time.
type Fields = (&'static str, String, Vec<String>, Option<u64>, Option<u64>);

#[pyclass(frozen, module = "leat._native")]
pub(crate) struct Warnings(pub Vec<Warning>);

#[pymethods]
impl Warnings {
    fn codes(&self) -> Vec<&'static str> {
        self.0.iter().map(|warning| warning.code).collect()
    }

    fn fields(&self) -> Vec<Fields> {
        let fields = |warning: &Warning| {
            (warning.code, warning.to_string(), warning.ids.clone(), warning.first_time_s, warning.last_time_s)
        };
        self.0.iter().map(fields).collect()
    }
}
