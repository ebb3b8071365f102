//! A model that is changed and solved again and again.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::batch::{Batch, Change};
use crate::failure::Result;
use crate::job;
use crate::network::Network;
use crate::property::{Property, Selection};
use crate::quantity::{Quantity, Record};
use crate::run::Run;
use crate::warnings::Warnings;
use leat_core::nalgebra_sparse::CsrMatrix;
use leat_core::{Warning, simulation};
use leat_io::Document;

#[pyclass(module = "leat._native")]
pub(crate) struct Model {
    model: simulation::Model,
    /// What it was made from.
    document: Arc<Document>,
    /// The properties whose first new values have been looked over for a slip of units.
    examined: Vec<Property>,
}

/// The values, column indices and row offsets of a sparse matrix.
type Compressed<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<usize>>, Bound<'py, PyArray1<usize>>);

fn compressed(py: Python<'_>, matrix: CsrMatrix<f64>) -> Compressed<'_> {
    let (offsets, columns, values) = matrix.disassemble();
    (values.into_pyarray(py), columns.into_pyarray(py), offsets.into_pyarray(py))
}

/// The warnings of likely slips that an edited model has, and its document had not.
pub(crate) fn new_slips(model: &simulation::Model, document: &Document) -> Vec<Warning> {
    model.network().slips().into_iter().filter(|slip| !document.warnings.contains(slip)).collect()
}

impl Model {
    fn link_count(&self) -> usize {
        self.model.network().links.len()
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, network: &Network, is_diagnosed: bool) -> Result<Self> {
        let document = network.document();
        job::run(py, move |_| {
            document.origin.require_complete(&document.name, &[])?;
            let model = simulation::Model::new(document.network.clone())?;
            let model = if is_diagnosed { model } else { model.without_diagnosis() };
            Ok(Self { model, document, examined: Vec::new() })
        })
    }

    fn copy(&self) -> Self {
        Self { model: self.model.clone(), document: Arc::clone(&self.document), examined: self.examined.clone() }
    }

    fn network(&self) -> Network {
        let network = Network::from(Document::clone(&self.document));
        network.edit(|document| document.network = self.model.network().clone());
        network
    }

    fn select(&self, property: &str, ids: &Bound<'_, PyAny>) -> Result<Selection> {
        Property::named(property)?.of(self.model.network(), ids)
    }

    /// Returns the warnings of likely slips, the first time that a property is set.
    fn set(&mut self, selection: &Selection, values: PyReadonlyArray1<'_, f64>) -> Result<Option<Warnings>> {
        selection.set(&mut self.model, &self.document.network, values.as_slice().map_err(PyErr::from)?)?;
        if self.examined.contains(&selection.property) {
            return Ok(None);
        }
        self.examined.push(selection.property);
        Ok(Some(Warnings(new_slips(&self.model, &self.document))))
    }

    fn solve(&mut self, py: Python<'_>, time: u64, keep: Vec<PyBackedStr>) -> Result<(Record, Warnings)> {
        let quantities = Quantity::named(&keep)?;
        job::run_brief(py, self.link_count(), || {
            let record = Record::of(&quantities, self.model.solve_at(time)?)?;
            Ok((record, Warnings(self.model.warnings())))
        })
    }

    /// Each change is a selection, and its values for one case after another.
    /// Returns the results, whether each case was solved, and the warnings.
    fn solve_batch(
        &self,
        py: Python<'_>,
        cases: usize,
        changes: Vec<(Selection, PyReadonlyArray1<'_, f64>)>,
        time: u64,
        keep: Vec<PyBackedStr>,
    ) -> Result<(Record, Vec<bool>, Warnings)> {
        let (model, document) = (self.model.clone(), Arc::clone(&self.document));
        let mut batch =
            Batch { model, document, cases, time, changes: Vec::new(), quantities: Quantity::named(&keep)? };
        for (selection, values) in changes {
            batch.changes.push(Change { selection, values: values.as_array().to_vec() });
        }
        let (record, is_solved, warnings) = job::run(py, move |context| batch.solve(context.monitor))?;
        Ok((record, is_solved, Warnings(warnings)))
    }

    fn start(&self) -> Run {
        Run::of(self.model.clone())
    }

    fn incidence_matrix<'py>(&self, py: Python<'py>) -> Compressed<'py> {
        compressed(py, self.model.network().incidence_matrix())
    }

    fn jacobian<'py>(&mut self, py: Python<'py>, time: u64) -> Result<Compressed<'py>> {
        let matrix = job::run_brief(py, self.link_count(), || Ok(self.model.solve_at(time)?.jacobian()))?;
        Ok(compressed(py, matrix))
    }
}
