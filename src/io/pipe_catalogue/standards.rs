//! The bore and the rating that a pipe's size, material and class imply.
//!
//! A plastic pipe of dimension ratio SDR = outside diameter / wall, with a design stress σ, is rated for
//! p = 2σ / (SDR − 1). Metric plastic is sold by its outside diameter. Inch sizes have the outside diameters of iron pipe.

use super::description::{Description, Material, Size};
use crate::units::{INCH, PSI};

/// The nominal size in inches, its DN, the outside diameter, and the walls of schedules 40 and 80, in mm.
const IRON_PIPE_SIZES: [[f64; 5]; 14] = [
    [0.375, 10.0, 17.15, 2.31, 3.20],
    [0.5, 15.0, 21.34, 2.77, 3.73],
    [0.75, 20.0, 26.67, 2.87, 3.91],
    [1.0, 25.0, 33.40, 3.38, 4.55],
    [1.25, 32.0, 42.16, 3.56, 4.85],
    [1.5, 40.0, 48.26, 3.68, 5.08],
    [2.0, 50.0, 60.33, 3.91, 5.54],
    [2.5, 65.0, 73.03, 5.16, 7.01],
    [3.0, 80.0, 88.90, 5.49, 7.62],
    [4.0, 100.0, 114.30, 6.02, 8.56],
    [6.0, 150.0, 168.28, 7.11, 10.97],
    [8.0, 200.0, 219.08, 8.18, 12.70],
    [10.0, 250.0, 273.05, 9.27, 15.09],
    [12.0, 300.0, 323.85, 10.31, 17.48],
];
/// In mm.
const METRIC_OUTSIDES: [u16; 25] = [
    16, 20, 25, 32, 40, 50, 63, 75, 90, 110, 125, 140, 160, 180, 200, 225, 250, 280, 315, 355, 400, 450, 500, 560, 630,
];
const METRIC_RATIOS: [f64; 11] = [6.0, 7.4, 9.0, 11.0, 13.6, 17.0, 21.0, 26.0, 33.0, 41.0, 51.0];

/// Whether metric plastic pipe is made with this outside diameter, in metres.
pub(super) fn is_metric_outside(diameter: f64) -> bool {
    METRIC_OUTSIDES.iter().any(|&outside| (f64::from(outside) - diameter * 1e3).abs() < 0.01)
}

/// What is worked out for a pipe, in metres and pascals.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Dimensions {
    pub bore: f64,
    /// `None` unless the description gives the wall and the material.
    pub rating: Option<f64>,
}

impl Description {
    fn design_stress(&self, size: Size) -> Option<f64> {
        match (self.material?, size) {
            (Material::Polyolefin(stress), Size::Metric(_)) => Some(stress),
            (Material::Polyolefin(stress), Size::Inch(_)) => Some(stress.min(800.0 * PSI)),
            (Material::Pvc, Size::Metric(_)) => Some(10e6),
            (Material::Pvc, Size::Inch(_)) => Some(2000.0 * PSI),
            (Material::Steel, _) => None,
        }
    }

    /// Whether it is of a kind that is not sold by its bore.
    pub fn has_standard(&self) -> bool {
        self.material.is_some() || self.sdr.or(self.wall).is_some() || self.schedule.is_some()
    }

    /// `None` if no standard has this size.
    pub(super) fn dimensions(&self, size: Size) -> Option<Dimensions> {
        /// For a plastic pipe of no stated class. It errs towards a narrow bore.
        const USUAL_RATIO: f64 = 11.0;
        let iron = |column: usize, value: f64| IRON_PIPE_SIZES.iter().find(|row| (row[column] - value).abs() < 0.01);
        let is_steel = self.material == Some(Material::Steel);
        let (outside, scheduled) = match size {
            Size::Metric(outside) if !is_steel && self.schedule.is_none() => (outside, None),
            _ => {
                let row = match size {
                    Size::Inch(nominal) => iron(0, nominal / INCH),
                    Size::Metric(nominal) => iron(1, nominal * 1e3),
                }?;
                (row[2] * 1e-3, Some(row[if self.schedule == Some(80) { 4 } else { 3 }] * 1e-3))
            }
        };
        let (stress, is_metric) = (self.design_stress(size), scheduled.is_none());
        let of_rating = stress.zip(self.rating).map(|(stress, rating)| {
            let ratio = 2.0 * stress / rating + 1.0;
            let standard =
                METRIC_RATIOS.into_iter().find(|standard| is_metric && (standard / ratio - 1.0).abs() < 0.07);
            standard.unwrap_or(ratio)
        });
        let least_wall = if self.material == Some(Material::Pvc) || !is_metric { 1.5e-3 } else { 2e-3 };
        let of_ratio = |ratio: f64| {
            let wall = (outside / ratio.max(4.0)).max(least_wall);
            if is_metric { (wall * 1e4 - 1e-6).ceil() / 1e4 } else { wall }
        };
        let of_schedule = scheduled.filter(|_| self.schedule.is_some() || is_steel);
        let stated = self.wall.filter(|&wall| wall < outside / 3.0).or(of_schedule);
        let wall = stated.or(self.sdr.or(of_rating).map(of_ratio)).or(scheduled).unwrap_or(of_ratio(USUAL_RATIO));
        let ratio = self.sdr.or(stated.map(|wall| outside / wall));
        let rating = stress.zip(ratio).map(|(stress, ratio)| 2.0 * stress / (ratio.max(4.0) - 1.0));
        Some(Dimensions { bore: outside - 2.0 * wall, rating }).filter(|dimensions| dimensions.bore > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bores are those of makers' tables for ISO 4427, ISO 1452, ASTM D2241 and schedule 40.
    #[test]
    fn bores_and_ratings_are_those_of_the_standards() {
        let of = |text| {
            let description = Description::of(text);
            description.dimensions(description.size.unwrap()).unwrap()
        };
        for (text, bore) in [
            ("HDPE 40 PN16", 32.6),
            ("PE 63 PN10", 55.4),
            ("PE100 110 SDR17", 97.0),
            ("PE80 50 PN12.5", 40.8),
            ("PEAD 32 x 3,0", 26.0),
            ("PVC 63 mm PN10", 57.0),
            ("PVC 2\" SDR 26", 55.7),
            ("PVC 1/2\" SDR 13.5", 18.2),
            ("PVC 1 1/4 in sch 40", 35.05),
            ("GI DN25", 26.6),
        ] {
            assert!((of(text).bore * 1e3 - bore).abs() < 0.25, "{text}: {:?}", of(text));
        }
        assert!((of("PVC 2\" SDR 26").rating.unwrap() / PSI - 160.0).abs() < 1e-6);
        assert_eq!(of("PE100 32 SDR11").rating, Some(16e5));
    }
}
