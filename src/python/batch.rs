//! Many steady states of one model, each with its own values, on every core.

use std::sync::Arc;

use rayon::prelude::*;

use crate::model::new_slips;
use crate::property::Selection;
use crate::quantity::{Quantity, Record};
use leat_core::monitor::Monitor;
use leat_core::simulation::Model;
use leat_core::{Code, Error, Result, Warning};
use leat_io::Document;

pub(crate) struct Change {
    pub selection: Selection,
    /// A value for each of its elements, for one case after another.
    pub values: Vec<f64>,
}

pub(crate) struct Batch {
    pub model: Model,
    pub document: Arc<Document>,
    pub cases: usize,
    pub time: u64,
    pub changes: Vec<Change>,
    pub quantities: Vec<&'static Quantity>,
}

/// Consecutive cases that one copy of the model solves, each from the last, with their places in the results.
struct Share<'a> {
    first: usize,
    is_solved: &'a mut [bool],
    results: Vec<&'a mut [f64]>,
}

/// The first warning of each code, with its case and the number of cases that have that code.
#[derive(Default)]
struct Tally(Vec<(Warning, usize, usize)>);

impl Tally {
    fn add(&mut self, warning: Warning, case: usize, count: usize) {
        match self.0.iter_mut().find(|(first, ..)| first.code == warning.code) {
            Some((.., total)) => *total += count,
            None => self.0.push((warning, case, count)),
        }
    }
}

impl Batch {
    /// Returns the results, whether each case was solved, and a warning for each kind of condition in any case.
    pub fn solve(&self, monitor: Monitor<'_>) -> Result<(Record, Vec<bool>, Vec<Warning>)> {
        let network = self.model.network();
        // The size depends on nothing but the number of cases, so the results are the same on any number of cores.
        let size = (self.cases / 64).clamp(1, 64);
        let mut record = Record::with_room(&self.quantities, network, self.cases)?;
        let mut is_solved = vec![false; self.cases];
        let shares = is_solved.chunks_mut(size).zip((0..).step_by(size));
        let mut shares: Vec<_> =
            shares.map(|(is_solved, first)| Share { first, is_solved, results: Vec::new() }).collect();
        for (quantity, values) in &mut record.0 {
            let width = quantity.width(network);
            values.par_extend(rayon::iter::repeat_n(f64::NAN, width * self.cases));
            let mut rest = &mut values[..];
            for share in &mut shares {
                share.results.extend(rest.split_off_mut(..width * share.is_solved.len()));
            }
        }

        let tallies: Vec<Result<Tally>> =
            shares.into_par_iter().map(|share| self.solve_share(share, monitor)).collect();
        let mut whole = Tally::default();
        for tally in tallies {
            tally?.0.into_iter().for_each(|(warning, case, count)| whole.add(warning, case, count));
        }
        let warnings = whole.0.into_iter().map(|(warning, case, count)| match count {
            1 => warning.prefixed(format!("in case {case}, ")),
            _ => warning.prefixed(format!("in {count} cases, of which the first is case {case}, ")),
        });
        Ok((record, is_solved, warnings.collect()))
    }

    fn solve_share(&self, mut share: Share<'_>, monitor: Monitor<'_>) -> Result<Tally> {
        monitor.check()?;
        let (mut model, mut tally) = (self.model.clone(), Tally::default());
        for (row, is_solved) in share.is_solved.iter_mut().enumerate() {
            monitor.check()?;
            let case = share.first + row;
            self.apply(&mut model, case).map_err(|error| Error::at(format!("case {case}"), error.to_string()))?;
            let mut warnings = if case == 0 { new_slips(&model, &self.document) } else { Vec::new() };
            match model.solve_at(self.time) {
                Ok(state) => {
                    *is_solved = true;
                    for (quantity, values) in self.quantities.iter().zip(&mut share.results) {
                        let width = quantity.width(state.network());
                        (quantity.fill)(state, &mut values[row * width..][..width]);
                    }
                    warnings.extend(model.warnings());
                }
                Err(Error::NoSolution(failure)) => {
                    let message = format!("the results are NaN, since {}", failure.message);
                    warnings.push(Warning::new(Code::NoSolution, message).naming(failure.ids));
                }
                Err(error) => return Err(error),
            }
            warnings.sort_by_key(|warning| warning.code);
            warnings.dedup_by_key(|warning| warning.code);
            warnings.into_iter().for_each(|warning| tally.add(warning, case, 1));
        }
        Ok(tally)
    }

    fn apply(&self, model: &mut Model, case: usize) -> Result<()> {
        for Change { selection, values } in &self.changes {
            let width = selection.positions.len();
            let row = values.get(case * width..(case + 1) * width).unwrap_or_default();
            selection.set(model, &self.document.network, row)?;
        }
        Ok(())
    }
}
