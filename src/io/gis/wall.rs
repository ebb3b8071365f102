//! What a layer says of a pipe's wall and rating. No steady result depends on them, so a value that is not plain is left
//! unread, and a surge study then says what it assumes.

use super::vocabulary::words;
use crate::pipe_catalogue::Description;
use crate::units::{self, LENGTH, PRESSURE, Pressure};
use leat_core::network::{Fluid, PipeWall};
use leat_core::physics::Water;

/// A cell, with the heading of its column.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry<'a> {
    pub heading: &'a str,
    pub text: &'a str,
}

/// The nominal pressures (PN) of pipes, in bar. Other bare numbers may be in psi, or be classes of thickness.
const NOMINAL_PRESSURES: [f64; 13] = [2.5, 3.2, 4.0, 5.0, 6.0, 6.3, 8.0, 10.0, 12.5, 16.0, 20.0, 25.0, 40.0];
/// No pipe's wall is this many inches thick, so a bare number from here on is in millimetres.
const SURELY_MILLIMETRES: f64 = 1.5;

impl Entry<'_> {
    /// The size of the unit that the heading names.
    fn unit(self, dimension: units::Dimension) -> Option<f64> {
        words(self.heading).iter().skip(1).find_map(|word| dimension.unit(word))
    }

    /// In metres of water, from such as `PN16`, `150 psi`, or `16` under `PN`.
    pub fn rating(self) -> Option<f64> {
        let pressure = match units::split(self.text) {
            Ok((number, "")) => {
                let is_nominal = NOMINAL_PRESSURES.contains(&number) || words(self.heading).contains(&"pn".into());
                Pressure::Pascals(number * self.unit(PRESSURE).or(is_nominal.then_some(1e5))?)
            }
            _ => {
                Pressure::parse(self.text).ok().or_else(|| Description::of(self.text).rating.map(Pressure::Pascals))?
            }
        };
        Some(pressure.metres(Water::new(&Fluid::default()).specific_weight()))
            .filter(|metres| (10.0..=3000.0).contains(metres))
    }

    /// In metres.
    pub fn thickness(self) -> Option<f64> {
        let metres = match units::split(self.text).ok()? {
            (number, "") => number * self.unit(LENGTH).or((number >= SURELY_MILLIMETRES).then_some(1e-3))?,
            (number, unit) => number * LENGTH.unit(unit)?,
        };
        (5e-4..=0.3).contains(&metres).then_some(metres)
    }

    /// The outside diameter over the wall, from such as `17` or `SDR 11`.
    pub fn dimension_ratio(self) -> Option<f64> {
        let number = units::split(self.text).ok().map(|(number, _)| number);
        number.or_else(|| Description::of(self.text).sdr).filter(|ratio| (5.0..=65.0).contains(ratio))
    }
}

/// What the cells of a pipe say, apart from its bore.
#[derive(Clone, Copy)]
pub(super) struct StatedWall {
    wall: PipeWall,
    dimension_ratio: Option<f64>,
}

impl StatedWall {
    /// `material` may be a whole description, such as `PE100 SDR17 PN10`.
    pub fn new(material: &str, [rating, thickness, dimension_ratio]: [Entry<'_>; 3]) -> Self {
        let (described, mut wall) = (Description::of(material), PipeWall::default());
        let of_description = Entry { heading: "", text: material };
        wall.material = super::materials::material_of(material);
        wall.rating = rating.rating().or_else(|| described.rating.and_then(|_| of_description.rating()));
        wall.thickness = thickness.thickness();
        let described_ratio = described.sdr.and_then(|_| of_description.dimension_ratio());
        Self { wall, dimension_ratio: dimension_ratio.dimension_ratio().or(described_ratio) }
    }

    pub fn at_bore(mut self, diameter: f64) -> PipeWall {
        let of_ratio = self.dimension_ratio.map(|ratio| diameter / (ratio - 2.0));
        self.wall.thickness = self.wall.thickness.or(of_ratio.filter(|metres| (1e-5..=1.0).contains(metres)));
        self.wall
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rating_is_read_only_where_its_unit_is_plain() {
        let bar =
            |heading, text| Entry { heading, text }.rating().map(|metres| (metres / 10.216 * 10.0).round() / 10.0);
        for (heading, text, expected) in [
            ("rating", "PN16", Some(16.0)),
            ("rating", "1.6 MPa", Some(16.0)),
            ("PN", "15", Some(15.0)),
            ("pressure_class", "10", Some(10.0)),
            ("rating_psi", "145", Some(10.0)),
            ("pressure_class", "52", None),
            ("pressure_class", "350", None),
            ("rating", "good", None),
        ] {
            assert_eq!(bar(heading, text), expected, "{heading} {text}");
        }
    }

    #[test]
    fn a_description_gives_the_wall_and_the_rating() {
        let wall = StatedWall::new("PE100 SDR17 PN10", Default::default()).at_bore(0.15);
        assert_eq!((wall.material, wall.thickness), (Some(leat_core::network::PipeMaterial::Polyethylene), Some(0.01)));
        assert!((wall.rating.unwrap() - 102.16).abs() < 0.01);
    }
}
