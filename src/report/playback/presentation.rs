//! A playback's numbers in the reader's units, and their differences from those of an earlier run.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::classes::{Legend, round_to};
use super::{Elements, Playback, Role, Thinning, Unit, Variable};
use leat_core::wording::Units;

/// A playback as the map is given it. Each number is rounded as it is shown, so its colour agrees with its label.
#[derive(Debug, Clone, Copy)]
pub struct Presentation<'a> {
    pub(super) playback: &'a Playback,
    baseline: Option<&'a Playback>,
    units: Units,
}

/// Which number of a variable is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aspect {
    #[default]
    Value,
    /// The value less that of the baseline. For a flow, it is the change in its size.
    Change,
}

/// What there is to show: the times, the variables with their legends, and the warnings.
#[derive(Debug, Serialize)]
pub struct Catalogue {
    times_s: Vec<u64>,
    start_clock_s: u64,
    note: Option<String>,
    variables: Vec<Entry>,
    warnings: Vec<Notice>,
}

#[derive(Debug, Serialize)]
struct Entry {
    key: String,
    name: String,
    of: Elements,
    role: Role,
    unit: String,
    decimals: usize,
    is_directed: bool,
    /// What the numbers stand for, if they are not measurements.
    words: Option<Vec<String>>,
    legend: Option<Legend>,
    change_legend: Option<Legend>,
    /// Where and when it differs most from the baseline, if that is enough to show.
    largest_change: Option<LargestChange>,
}

#[derive(Debug, Serialize)]
struct Notice {
    text: String,
    nodes: Vec<usize>,
    links: Vec<usize>,
    /// The position among the times of the first at which it held, or of the next that is kept.
    time: Option<usize>,
}

/// Where and when a variable differs most from the baseline.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
struct LargestChange {
    change: f64,
    /// The element's position in the network.
    index: usize,
    /// The position among the times.
    time: usize,
}

/// One element's values of a variable, at every time if it varies. JSON has `null` for NaN.
#[derive(Debug, Serialize)]
pub struct Series {
    pub values: Vec<f64>,
    /// Those of the baseline, and the differences from them.
    pub before: Option<Vec<f64>>,
    pub change: Option<Vec<f64>>,
}

/// A variable, with what turns its values into those that are shown.
pub(super) struct Shown<'a> {
    pub variable: &'a Variable,
    /// The same variable in the baseline.
    before: Option<&'a Variable>,
    factor: f64,
    pub decimals: usize,
    /// Of the values that set the legend, in the reader's units.
    sample: Vec<f64>,
}

impl<'a> Presentation<'a> {
    pub(super) fn new(playback: &'a Playback, units: Units) -> Self {
        Self { playback, baseline: None, units }
    }

    /// Adds the differences from a run of the same elements over the same times. The legends are those of that run,
    /// so that a colour changes only where a value does.
    #[must_use]
    pub fn against(self, baseline: Option<&'a Playback>) -> Self {
        Self { baseline, ..self }
    }

    fn show(&self, variable: &'a Variable) -> Shown<'a> {
        let before = self.baseline.and_then(|baseline| baseline.variable(&variable.key));
        let before = before.filter(|old| old.members == variable.members && !matches!(old.unit, Unit::Words(_)));
        let factor = if let Unit::Of(quantity) = variable.unit { self.units.unit(quantity).factor } else { 1.0 };
        let mut sample = before.filter(|old| !old.is_all_zero()).unwrap_or(variable).sample();
        for value in &mut sample {
            *value = factor * if variable.is_directed { value.abs() } else { *value };
        }
        let decimals = match variable.unit {
            Unit::Words(_) => 0,
            // What was typed is shown in full.
            _ if variable.role == Role::Input => decimals_for(&sample) + 2,
            _ => decimals_for(&sample),
        };
        Shown { variable, before, factor, decimals, sample }
    }

    fn has_values(variable: &Variable) -> bool {
        let is_empty = variable.members.is_empty() || variable.frames.is_empty();
        !(is_empty || variable.is_optional && variable.is_all_zero())
    }

    /// The variables that have something to show, in this run or in the baseline.
    pub(super) fn variables(&self) -> impl Iterator<Item = Shown<'a>> {
        let had_values = |new: &Variable| {
            let old = self.baseline.and_then(|baseline| baseline.variable(&new.key));
            new.is_optional && !new.frames.is_empty() && old.is_some_and(Self::has_values)
        };
        let variables = self.playback.variables.iter();
        variables.filter(move |new| Self::has_values(new) || had_values(new)).map(|variable| self.show(variable))
    }

    pub fn catalogue(&self) -> Catalogue {
        self.catalogue_at(self.playback.thinning)
    }

    /// As [`Self::catalogue`], with only the times that `thinning` keeps.
    pub(super) fn catalogue_at(&self, thinning: Thinning) -> Catalogue {
        let Playback { times, start_clock, warnings, .. } = self.playback;
        let times_s: Vec<u64> = times.iter().copied().step_by(thinning.ratio_to(self.playback.thinning)).collect();
        let position =
            |time: u64| Some(times_s.partition_point(|&kept| kept < time).min(times_s.len().checked_sub(1)?));
        let warnings = warnings.iter().map(|warning| Notice {
            text: warning.text.in_units(self.units),
            nodes: warning.nodes.clone(),
            links: warning.links.clone(),
            time: warning.first_time.and_then(position),
        });
        Catalogue {
            warnings: warnings.collect(),
            variables: self.variables().map(|shown| self.entry(shown)).collect(),
            note: thinning.note(),
            start_clock_s: *start_clock,
            times_s,
        }
    }

    fn entry(&self, shown: Shown<'_>) -> Entry {
        let largest_change = shown.largest_change();
        let Shown { variable, before, decimals, sample, .. } = shown;
        let largest = largest_change.map_or(0.0, |largest| largest.change.abs());
        let (unit, words) = match &variable.unit {
            Unit::Of(quantity) => (self.units.unit(*quantity).symbol.into(), None),
            Unit::Fixed(unit) => (unit.clone(), None),
            Unit::Words(words) => (String::new(), Some(words.iter().map(|text| text.in_units(self.units)).collect())),
        };
        Entry {
            key: variable.key.clone(),
            name: variable.name.clone(),
            of: variable.of,
            role: variable.role,
            is_directed: variable.is_directed,
            legend: variable.classes.map(|classes| Legend::new(classes, sample, self.units.system, decimals)),
            change_legend: variable.classes.and(before).map(|_| Legend::of_changes(largest, decimals)),
            unit,
            decimals,
            words,
            largest_change,
        }
    }

    /// A variable at one of the times, for every node or every link. It is NaN for an element that has no value.
    /// `None` if there is no such variable or time.
    pub fn frame(&self, key: &str, time: usize, aspect: Aspect) -> Option<Vec<f32>> {
        let shown = self.show(self.playback.variable(key)?);
        shown.variable.frame(time)?;
        let mut frame = vec![f32::NAN; self.playback.layout.ids(shown.variable.of).len()];
        for (column, &member) in shown.variable.members.iter().enumerate() {
            frame[member as usize] = match aspect {
                Aspect::Value => shown.value(time, column),
                Aspect::Change => shown.change(time, column),
            } as f32;
        }
        Some(frame)
    }

    /// Every variable that an element has, by its key.
    pub fn series(&self, of: Elements, index: usize) -> BTreeMap<&'a str, Series> {
        let series = self.variables().filter(|shown| shown.variable.of == of).filter_map(|shown| {
            let column = shown.variable.column(index)?;
            let over_time = |at: &dyn Fn(usize) -> f64| (0..shown.variable.frames.len()).map(at).collect();
            let series = Series {
                values: over_time(&|time| shown.value(time, column)),
                before: shown.before.map(|old| over_time(&|time| shown.convert(held(old, time, column)))),
                change: shown.before.map(|_| over_time(&|time| shown.change(time, column))),
            };
            Some((shown.variable.key.as_str(), series))
        });
        series.collect()
    }
}

/// Two decimals, or as many more as give most values three digits.
fn decimals_for(sample: &[f64]) -> usize {
    // Anything smaller is what is left of a zero in the solver.
    let mut sizes: Vec<f64> = sample.iter().map(|value| value.abs()).filter(|&size| size > 1e-6).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() * 3 / 4).map_or(2, |size| (2.0 - size.log10().floor()).clamp(2.0, 6.0) as usize)
}

/// NaN after the end of a run that stopped early.
fn held(variable: &Variable, time: usize, column: usize) -> f32 {
    variable.frame(time).map_or(f32::NAN, |frame| frame[column])
}

impl Shown<'_> {
    /// The value in the reader's units, counted in its last decimal.
    pub fn steps(&self, value: f32) -> f64 {
        (f64::from(value) * self.factor * 10f64.powi(self.decimals as i32)).round()
    }

    fn convert(&self, value: f32) -> f64 {
        round_to(f64::from(value) * self.factor, self.decimals)
    }

    fn value(&self, time: usize, column: usize) -> f64 {
        self.convert(held(self.variable, time, column))
    }

    fn difference(&self, new: f32, old: f32) -> f32 {
        if self.variable.is_directed { new.abs() - old.abs() } else { new - old }
    }

    fn change(&self, time: usize, column: usize) -> f64 {
        let old = self.before.map_or(f32::NAN, |old| held(old, time, column));
        self.convert(self.difference(held(self.variable, time, column), old))
    }

    /// The largest change either way, at its first time.
    fn largest_change(&self) -> Option<LargestChange> {
        let before = self.before?;
        let mut largest = (0.0f32, 0, 0);
        let mut last: Option<[&Arc<[f32]>; 2]> = None;
        for (time, (new, old)) in self.variable.frames.iter().zip(&before.frames).enumerate() {
            if last.replace([new, old]).is_some_and(|last| Arc::ptr_eq(last[0], new) && Arc::ptr_eq(last[1], old)) {
                continue;
            }
            for (column, (&new, &old)) in new.iter().zip(&**old).enumerate() {
                let change = self.difference(new, old);
                if change.abs() > largest.0.abs() {
                    largest = (change, column, time);
                }
            }
        }
        let (change, column, time) = largest;
        let change = Some(self.convert(change)).filter(|&change| change != 0.0)?;
        Some(LargestChange { change, index: self.variable.members[column] as usize, time })
    }
}
