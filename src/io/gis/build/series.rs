//! Patterns and curves, whether a row spells them out or names one in the mapping.

use super::super::assets::Asset;
use super::super::notes::Topic;
use super::super::reading::Cell;
use super::Builder;
use crate::gis::mapping::Field;
use leat_core::network::{Curve, PatternId};
use leat_core::{Error, Result};

impl Builder<'_, '_> {
    pub(super) fn add_given_patterns(&mut self) {
        let (mapping, times) = (self.drawing.mapping, &mut self.network.times);
        times.pattern_step = mapping.pattern_step.map_or(times.pattern_step, Into::into);
        for (name, multipliers) in mapping.patterns.iter().flatten() {
            self.network.add_pattern_named(name, multipliers.clone());
        }
    }

    pub(super) fn pattern(&mut self, asset: &Asset) -> Option<PatternId> {
        let (text, patterns) = (asset.text(Field::Pattern)?, &self.network.patterns);
        let numbers = text.split([' ', ',', ';', '[', ']']).filter(|part| !part.is_empty()).map(str::parse);
        let spelled = numbers.collect::<Result<Vec<f64>, _>>().ok().filter(|numbers| numbers.len() > 1);
        let known =
            patterns.iter().position(|pattern| pattern.id == text || Some(&pattern.multipliers) == spelled.as_ref());
        let pattern = known.map(PatternId::at).or_else(|| Some(self.network.add_pattern_named(&asset.id, spelled?)));
        if pattern.is_none() {
            self.notes.add(Topic::UnknownPattern, &asset.id, asset.position(), format!("pattern {text}"));
        }
        pattern
    }

    /// `axes` are the fields whose units its x and its y are in. `None` if the row has no curve that can be used.
    pub(super) fn curve(&mut self, asset: &Asset, axes: [Field; 2]) -> Result<Option<Curve>> {
        let Some(text) = asset.text(Field::Curve) else { return Ok(None) };
        if let Some(points) = self.drawing.mapping.curves.as_ref().and_then(|curves| curves.get(text)) {
            let curve = points_of(points.as_flattened().iter().map(String::as_str), axes, [None; 2]);
            let fault =
                || Error::at(format!("the mapping of curve {text}"), "every x and y needs a number and its unit");
            return curve.map(Some).ok_or_else(fault);
        }
        let units = self.drawing.plans[asset.layer].mapping.units.as_ref();
        let units = axes.map(|field| field.unit(units?.get(&field)?).ok());
        let parts = text.split(['(', ')', '[', ']', '{', '}', ',', ';']).filter_map(|part| part.rsplit(':').next());
        let curve = points_of(parts.map(str::trim).filter(|part| !part.is_empty()), axes, units);
        if curve.is_none() {
            self.lack(("curves", "the curve that is named", "give its points under curves in the mapping"), &asset.id);
        }
        Ok(curve)
    }
}

fn points_of<'t>(texts: impl Iterator<Item = &'t str>, axes: [Field; 2], units: [Option<f64>; 2]) -> Option<Curve> {
    let values = texts.zip([0, 1].into_iter().cycle()).map(|(text, axis)| match Cell::Text(text).quantity(None)? {
        (0.0, _) => Some(0.0),
        (number, "") => Some(number * units[axis]?),
        (number, unit) => Some(number * axes[axis].unit(unit).ok()?),
    });
    let values: Vec<f64> = values.collect::<Option<_>>()?;
    let (points, rest) = values.as_chunks::<2>();
    (rest.is_empty() && !points.is_empty()).then(|| Curve::new(points.to_vec()))
}
