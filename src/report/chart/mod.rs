//! Charts as data. Values on an axis that has a quantity are in SI base units.

mod svg;

use serde::Serialize;

use leat_core::wording::{Quantity, Text, Units, text};

#[derive(Debug, Clone, Serialize)]
pub struct Axis {
    label: Text,
    quantity: Option<Quantity>,
}

impl Axis {
    /// An axis labelled `name, unit`, or with the unit alone if `name` is empty.
    pub fn of(name: impl Into<Text>, quantity: Quantity) -> Self {
        let name = name.into();
        let label = if name.is_empty() { quantity.into() } else { text!("{}, {}", name, quantity) };
        Self { label, quantity: Some(quantity) }
    }

    fn factor(&self, units: Units) -> f64 {
        self.quantity.map_or(1.0, |quantity| units.unit(quantity).factor)
    }
}

/// An axis that is the same in any system of units.
impl<T: Into<Text>> From<T> for Axis {
    fn from(label: T) -> Self {
        Self { label: label.into(), quantity: None }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Series {
    name: Text,
    points: Vec<(f64, f64)>,
    is_joined: bool,
    /// The values of x that its line does not cross, in rising order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    breaks: Vec<f64>,
}

impl Series {
    pub fn line(name: impl Into<Text>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        Self { name: name.into(), points, is_joined: true, breaks: Vec::new() }
    }

    /// Leaves a gap in the line at each of these values of x, which are in rising order.
    #[must_use]
    pub fn broken_at(self, breaks: impl IntoIterator<Item = f64>) -> Self {
        Self { breaks: breaks.into_iter().collect(), ..self }
    }

    pub fn dots(name: impl Into<Text>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { is_joined: false, ..Self::line(name, points) }
    }
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Chart {
    Plot { x: Axis, y: Axis, series: Vec<Series>, shows_origin: bool },
    Bars { y: Axis, categories: Vec<String>, series: Vec<(String, Vec<f64>)> },
    HeatMap { labels: [String; 3], cells: Vec<(f64, f64, f64)> },
    Tornado { label: String, centre: f64, rows: Vec<(String, [f64; 2])> },
}

impl Chart {
    pub fn plot(x: impl Into<Axis>, y: impl Into<Axis>, series: &[Series]) -> Self {
        Self::Plot { x: x.into(), y: y.into(), series: series.to_vec(), shows_origin: false }
    }

    pub fn plot_from_origin(x: impl Into<Axis>, y: impl Into<Axis>, series: &[Series]) -> Self {
        Self::Plot { x: x.into(), y: y.into(), series: series.to_vec(), shows_origin: true }
    }

    /// A group of bars for each category, with one bar from each series.
    pub fn bars(y: impl Into<Axis>, categories: &[String], series: &[(&str, Vec<f64>)]) -> Self {
        let series = series.iter().map(|(name, values)| (name.to_string(), values.clone())).collect();
        Self::Bars { y: y.into(), categories: categories.to_vec(), series }
    }

    /// A cell for each `(x, y, value)` of an even grid. `labels` name those three.
    pub fn heat_map(labels: [&str; 3], cells: &[(f64, f64, f64)]) -> Self {
        Self::HeatMap { labels: labels.map(Into::into), cells: cells.to_vec() }
    }

    /// A bar from `centre` to each of a row's two values.
    pub fn tornado(label: &str, centre: f64, rows: &[(String, [f64; 2])]) -> Self {
        Self::Tornado { label: label.into(), centre, rows: rows.to_vec() }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Plot { series, .. } => series.iter().all(|series| series.points.is_empty()),
            Self::Bars { series, .. } => !series.iter().flat_map(|(_, values)| values).any(|value| value.is_finite()),
            Self::HeatMap { cells, .. } => !cells.iter().any(|cell| cell.2.is_finite()),
            Self::Tornado { rows, .. } => rows.is_empty(),
        }
    }

    /// `None` if its values are too large to draw.
    pub(super) fn to_svg(&self, units: Units) -> Option<String> {
        match self {
            Self::Plot { x, y, series, shows_origin } => {
                let (x_factor, y_factor) = (x.factor(units), y.factor(units));
                let trace = |series: &Series| svg::Trace {
                    name: series.name.in_units(units),
                    points: series.points.iter().map(|(x, y)| (x * x_factor, y * y_factor)).collect(),
                    is_joined: series.is_joined,
                    breaks: series.breaks.iter().map(|x| x * x_factor).collect(),
                };
                let traces: Vec<_> = series.iter().map(trace).collect();
                svg::plot(
                    &x.label.in_units(units),
                    &y.label.in_units(units),
                    &traces,
                    shows_origin.then_some((0.0, 0.0)),
                )
            }
            Self::Bars { y, categories, series } => {
                let mut series = series.clone();
                for value in series.iter_mut().flat_map(|(_, values)| values) {
                    *value *= y.factor(units);
                }
                svg::bars(&y.label.in_units(units), categories, &series)
            }
            Self::HeatMap { labels, cells } => svg::heat_map(labels.each_ref().map(String::as_str), cells),
            Self::Tornado { label, centre, rows } => svg::tornado(label, *centre, rows),
        }
    }
}
