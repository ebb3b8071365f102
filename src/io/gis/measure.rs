//! The unit that each field is measured in.

use crate::gis::mapping::Field;
use crate::units::{self, Dimension, FLOW, LENGTH, POWER, PRESSURE, VOLUME, WATER_COLUMN};
use leat_core::network::Fluid;
use leat_core::physics::Water;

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

impl Field {
    pub(super) fn has_unit(self) -> bool {
        !dimensions(self).is_empty()
    }

    /// The symbols of the units that it may be in.
    pub(super) fn units(self) -> Vec<&'static str> {
        dimensions(self).iter().flat_map(|dimension| dimension.units).map(|&(symbol, _)| symbol).collect()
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
                usual.unit(name).or_else(as_pascals).ok_or_else(|| units::unknown_unit(name, known))
            }
        }
    }
}
