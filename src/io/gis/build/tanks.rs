//! Tanks: their levels, as depths or as altitudes, and their size.

use std::f64::consts::FRAC_PI_4;

use super::super::assets::Asset;
use super::super::guess::setting;
use super::super::notes::Topic;
use super::super::vocabulary::{ALTITUDES, TOWERS, mentions};
use super::{Builder, Lack};
use crate::gis::mapping::{Field, Levels};
use leat_core::network::{Tank, TankShape};
use leat_core::wording::{list, rounded};
use leat_core::{Code, Result, Warning};

pub(super) const TANK_LEVELS: Lack =
    ("tank_levels", "a water level", "give level and max_level in the mapping, or name it in `sources`");
/// For a tank of no known size. One instant does not depend on it.
const USUAL_TANK_DIAMETER: f64 = 5.0;
/// In metres. Few tanks hold deeper water than the first, and few towers stand higher than the second.
const DEEP: f64 = 20.0;
const TALL: f64 = 60.0;
/// In metres: the depth of the tank on a tower, and the most room that is assumed above a tank's level.
const USUAL_DEPTH: f64 = 4.0;
/// In metres. No level is this far above its tank's floor.
const ABSURD: f64 = 150.0;
pub(super) const TANK_DEPTH: Lack =
    ("tank_levels", "levels that a tank could have", "correct them or its elevation in the mapping's rows or levels");

impl Builder<'_, '_> {
    /// The starting, lowest and highest levels above the floor, and whether any was given as an altitude.
    fn depths(&mut self, id: &str, floor: f64, point: &Asset) -> ([Option<f64>; 3], bool) {
        let plan = &self.drawing.plans[point.layer];
        let fields = [Field::Level, Field::MinLevel, Field::MaxLevel];
        let highest = fields.iter().filter_map(|&field| point.number(field)).fold(0.0, f64::max);
        let mut altitudes = Vec::new();
        let depths = fields.map(|field| {
            let level = point.number(field)?;
            let is_named_so =
                plan.columns.get(&field).is_some_and(|&column| mentions(&plan.layer.table.headings[column], ALTITUDES));
            let is_likely = (is_named_so && level != 0.0) || (highest > TALL && level >= floor && floor > 0.0);
            let is_altitude = plan.mapping.levels.map_or(is_likely, |levels| levels == Levels::Altitudes);
            altitudes.extend(is_altitude.then(|| format!("{level:.2} m")));
            Some(if is_altitude { level - floor } else { level })
        });
        if !altitudes.is_empty() {
            let detail = format!("{}, over a floor at {floor:.2} m", altitudes.join(", "));
            self.notes.add(Topic::TankAltitudes, id, point.position(), detail);
        }
        let top = depths.iter().flatten().copied().fold(0.0, f64::max);
        let could_be_altitudes =
            altitudes.is_empty() && plan.mapping.levels.is_none() && floor > 0.0 && top > floor.max(DEEP / 2.0);
        if top > ABSURD || depths.iter().flatten().any(|&depth| depth < 0.0) {
            self.lack(TANK_DEPTH, id);
        } else if could_be_altitudes || top > TALL || top - depths[1].unwrap_or(0.0) > DEEP {
            let hint = if could_be_altitudes { "; its levels may be altitudes" } else { "" };
            let detail = format!("water up to {} m above a floor at {floor:.2} m{hint}", rounded(top));
            self.notes.add(Topic::SuspectDepth, id, point.position(), detail);
        }
        (depths.map(|depth| Some(depth?.max(0.0))), !altitudes.is_empty())
    }

    /// Names the column, if there is one, that gave no highest level for some tanks.
    pub(super) fn warn_of_missing_tops(&mut self) {
        self.tanks_without_tops.sort_by_key(|(layer, _)| *layer);
        for tanks in self.tanks_without_tops.chunk_by(|a, b| a.0 == b.0) {
            let (plan, ids) = (&self.drawing.plans[tanks[0].0], tanks.iter().map(|(_, id)| id).collect::<Vec<_>>());
            let heading = plan.columns.get(&Field::MaxLevel).map(|&column| &plan.layer.table.headings[column]);
            let place = heading.map_or(String::new(), |heading| format!(" under {heading}"));
            let remedy = setting(&plan.layer.name, &["rows", ids[0], "max_level"], "DEPTH".into());
            let message = format!(
                "there is no highest level{place} for {}, so room is assumed above the water. To give one, {remedy}",
                list(&ids)
            );
            self.notes.warnings.push(Warning::new(Code::TankTop, message).naming(ids));
        }
    }

    pub(super) fn tank(&mut self, id: &str, floor: f64, point: &Asset) -> Result<Tank> {
        let ([level, min_level, max_level], are_altitudes) = self.depths(id, floor, point);
        let curve = self.curve(point, [Field::Level, Field::Volume])?;
        let mut filled = Vec::new();
        let (diameter, volume) = (point.number(Field::Diameter), point.number(Field::Volume));
        let by_volume = diameter.zip(volume).map(|(diameter, volume)| volume / (FRAC_PI_4 * diameter * diameter));
        let max_level = match (max_level, by_volume, level) {
            (Some(stated), ..) => stated,
            (None, Some(depth), _) => {
                filled.push(format!("highest level {} m, from its volume", rounded(depth)));
                depth
            }
            // Were it taken to be full, it would take in no water.
            (None, None, Some(level)) => {
                let highest = level + level.clamp(1.0, USUAL_DEPTH);
                filled.push(format!("highest level {} m, assumed", rounded(highest)));
                self.tanks_without_tops.push((point.layer, id.into()));
                highest
            }
            (None, None, None) => {
                self.lack(TANK_LEVELS, id);
                2.0
            }
        };
        let is_tower = mentions(&self.drawing.plans[point.layer].layer.name, TOWERS);
        let is_raised = is_tower && min_level.is_none() && level.is_none() && max_level > 2.0 * USUAL_DEPTH;
        let min_level = min_level.unwrap_or_else(|| {
            let lowest = if is_raised { max_level - USUAL_DEPTH } else { 0.0 };
            filled.push(format!("lowest level {} m, assumed", rounded(lowest)));
            lowest
        });
        let level = level.unwrap_or_else(|| {
            filled.push("starts half full".to_owned());
            (min_level + max_level) / 2.0
        });
        let is_in_order = min_level <= level && level <= max_level;
        if !is_in_order {
            self.lack(
                ("tank_levels", "a level between the lowest and the highest", "correct it in the mapping's rows"),
                id,
            );
        }
        let shape = match (curve, diameter) {
            (Some(curve), _) => TankShape::Curve(curve),
            (None, Some(diameter)) => TankShape::Cylinder { diameter },
            (None, None) => {
                // Under the lowest altitude there may be a tower, which holds nothing.
                let depth = if are_altitudes || is_raised { max_level - min_level } else { max_level };
                let from_volume = volume.filter(|_| depth > 0.0).map(|volume| (volume / (FRAC_PI_4 * depth)).sqrt());
                let diameter = from_volume.unwrap_or(USUAL_TANK_DIAMETER);
                let basis = if from_volume.is_some() { "from its volume" } else { "assumed" };
                filled.push(format!("diameter {} m, {basis}", rounded(diameter)));
                TankShape::Cylinder { diameter }
            }
        };
        if !filled.is_empty() {
            self.notes.add(Topic::TankSize, id, point.position(), filled.join("; "));
        }
        let (min_level, max_level) = (min_level.min(level), max_level.max(level));
        let mut tank = Tank::new(shape, level, max_level);
        tank.min_level = min_level;
        tank.overflows = point.truth(Field::Overflow) == Some(true);
        Ok(tank)
    }
}
