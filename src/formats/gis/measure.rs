//! The unit that each field is measured in.

use super::vocabulary::{is_listed, plain};
use crate::formats::native::mapping::Field;
use crate::formats::units::{self, DAY, Dimension, FLOW, LENGTH, POWER, PRESSURE, VOLUME, WATER_COLUMN};
use crate::network::Fluid;
use crate::physics::Water;

/// Empty for a field that has no unit. Roughness has one only under Darcy-Weisbach.
fn dimensions(field: Field) -> &'static [Dimension] {
    use Field::*;
    match field {
        Diameter | Length | Roughness | Elevation | Head | Level | MinLevel | MaxLevel => &[LENGTH],
        Demand | Flow | Emitter => &[FLOW],
        Volume => &[VOLUME],
        Power => &[POWER],
        Pressure => &[WATER_COLUMN, PRESSURE],
        _ => &[],
    }
}

const PERIODS: [(f64, &str); 5] = [
    (1.0, "s seg"),
    (3600.0, "h hora heure"),
    (DAY, "d day j jr jour dia"),
    (365.0 * DAY / 12.0, "mo month mes mois"),
    (365.0 * DAY, "y yr year an annee ano"),
];

/// A flow as a billing system names it, such as `m3/mes` or `lpd`.
fn volume_in_a_period(name: &str) -> Option<f64> {
    let (volume, period) = name.split_once('/').or_else(|| name.split_once(['p', 'P']))?;
    let volume = if name.eq_ignore_ascii_case("gpd") { "gal" } else { volume };
    let (seconds, _) = PERIODS.iter().find(|(_, names)| is_listed(&plain(period), names))?;
    Some(VOLUME.unit(volume)? / seconds)
}

impl Field {
    pub(super) fn has_unit(self) -> bool {
        !dimensions(self).is_empty()
    }

    pub(super) fn is_number(self) -> bool {
        self.has_unit() || matches!(self, Self::MinorLoss | Self::Setting | Self::Speed | Self::Taps)
    }

    /// The size of a unit in SI; of a pressure, in metres of water.
    pub(super) fn unit(self, name: &str) -> Result<f64, String> {
        match dimensions(self) {
            [] => Err(format!("this field has no unit, so it cannot be in \"{name}\"")),
            known @ [usual, others @ ..] => {
                let as_pascals = || Some(others.first()?.unit(name)? / Water::new(&Fluid::default()).specific_weight());
                let as_billed = || volume_in_a_period(name).filter(|_| usual.name == FLOW.name);
                usual.unit(name).or_else(as_pascals).or_else(as_billed).ok_or_else(|| units::unknown_unit(name, known))
            }
        }
    }
}
