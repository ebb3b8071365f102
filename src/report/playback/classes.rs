//! The classes of value that the map's colours stand for.

use serde::Serialize;

use leat_core::wording::UnitSystem;

/// How a variable's range is divided.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Classes {
    /// At fixed pressures, so that a colour of warning always means a low one.
    Pressure,
    /// Evenly, as suits heads and ages.
    Even,
    /// So that each class has many elements, as suits flows and other values of very unequal sizes.
    Quantiles,
}

/// A legend in the reader's units.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(super) struct Legend {
    /// The lower end of each class but the first, in rising order.
    limits: Vec<f64>,
    palette: Palette,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Palette {
    Pressure,
    Sequential,
    Diverging,
}

/// Rounds a number to some decimals.
pub(super) fn round_to(value: f64, decimals: usize) -> f64 {
    let scale = 10f64.powi(decimals as i32);
    (value * scale).round() / scale + 0.0
}

/// The greatest number that has one of these leading `digits` and is not above `value`, which is positive.
fn round_down(value: f64, digits: &[f64]) -> f64 {
    // A value that was held as an f32 may be just short of a round number.
    let value = value * (1.0 + 1e-6);
    let decade = 10f64.powf(value.log10().floor());
    digits.iter().map(|digits| digits * decade).rfind(|&round| round <= value).unwrap_or(decade)
}

impl Legend {
    /// `values` are in the reader's units, and no limit has more than `decimals`.
    pub fn new(classes: Classes, mut values: Vec<f64>, system: UnitSystem, decimals: usize) -> Self {
        values.sort_by(f64::total_cmp);
        let (limits, palette) = match (classes, system) {
            (Classes::Pressure, UnitSystem::Us) => {
                (vec![0.0, 20.0, 35.0, 45.0, 55.0, 65.0, 80.0, 100.0], Palette::Pressure)
            }
            (Classes::Pressure, _) => (vec![0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 80.0], Palette::Pressure),
            (Classes::Even, _) => (even_limits(&values), Palette::Sequential),
            (Classes::Quantiles, _) => (quantile_limits(&values, decimals), Palette::Sequential),
        };
        Self::rounded(limits, palette, decimals)
    }

    /// For differences of up to `largest` either way. The middle class is that of no change worth seeing.
    pub fn of_changes(largest: f64, decimals: usize) -> Self {
        let finest = 0.1f64.powi(decimals as i32);
        let mut sizes = [50.0, 10.0, 2.0].map(|part| round_down((largest / part).max(finest), &[1.0, 2.0, 5.0]));
        sizes.sort_by(f64::total_cmp);
        let limits = sizes.iter().rev().map(|size| -size).chain(sizes).collect();
        Self::rounded(limits, Palette::Diverging, decimals)
    }

    fn rounded(mut limits: Vec<f64>, palette: Palette, decimals: usize) -> Self {
        limits.iter_mut().for_each(|limit| *limit = round_to(*limit, decimals));
        limits.dedup();
        Self { limits, palette }
    }
}

fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    sorted.get((share * sorted.len() as f64) as usize).copied()
}

/// Up to six round limits, spread over all but the most extreme of the values.
fn even_limits(sorted: &[f64]) -> Vec<f64> {
    let (Some(low), Some(high)) = (quantile(sorted, 0.02), quantile(sorted, 0.98)) else { return Vec::new() };
    let least_step = (high - low) / 6.0;
    if least_step < 1e-9 {
        return if high == 0.0 { Vec::new() } else { vec![high] };
    }
    let decade = 10f64.powf(least_step.log10().floor());
    let mut steps = [1.0, 2.0, 2.5, 5.0].into_iter().map(|digits| digits * decade);
    let step = steps.find(|&step| step >= least_step).unwrap_or(10.0 * decade);
    let limits = (1..=6).map(|class| ((low / step).floor() + f64::from(class)) * step);
    limits.take_while(|&limit| limit <= high).collect()
}

/// Up to five round limits among the values that show as more than zero.
fn quantile_limits(sorted: &[f64], decimals: usize) -> Vec<f64> {
    const DIGITS: [f64; 9] = [1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0];
    let positive = &sorted[sorted.partition_point(|&value| round_to(value, decimals) <= 0.0)..];
    let limits = [0.25, 0.5, 0.7, 0.85, 0.95].into_iter().filter_map(|share| quantile(positive, share));
    let finest = 0.1f64.powi(decimals as i32);
    limits.map(|limit| round_down(limit.max(finest), &DIGITS)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits(classes: Classes, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        Legend::new(classes, values.into_iter().collect(), UnitSystem::Si, 2).limits
    }

    #[test]
    fn even_classes_are_round_and_ignore_a_wild_value() {
        let heads = (0..100).map(|node| 71.0 + 0.5 * f64::from(node)).chain([-1e6]);
        assert_eq!(limits(Classes::Even, heads), [80.0, 90.0, 100.0, 110.0]);
    }

    #[test]
    fn a_bore_that_was_held_as_f32_begins_its_class() {
        let bores = [0.1f32, 0.15, 0.15, 0.3].map(|bore| 1e3 * f64::from(bore) - 1e-5);
        assert_eq!(limits(Classes::Quantiles, bores), [150.0, 300.0]);
    }

    #[test]
    fn values_that_are_all_zero_or_missing_have_one_class() {
        for classes in [Classes::Even, Classes::Quantiles] {
            assert!(limits(classes, [0.0; 9]).is_empty() && limits(classes, []).is_empty());
        }
    }

    #[test]
    fn changes_have_the_same_classes_either_way() {
        assert_eq!(Legend::of_changes(12.0, 2).limits, [-5.0, -1.0, -0.2, 0.2, 1.0, 5.0]);
        assert_eq!(Legend::of_changes(0.0, 2).limits, [-0.01, 0.01]);
    }
}
