//! Tubing and orifice plates, and the choice of one that burns a given head.

use std::f64::consts::FRAC_PI_4;

use leat_core::network::{Component, Conduit, Friction, Orifice};
use leat_core::no_other_variant;
use leat_core::physics::{Law, Water};
use leat_io::native::design::village::{RestrictorKind, VillageSection, is_wide_enough};

/// Of drawn plastic, in metres.
const TUBING_ROUGHNESS: f64 = 1.5e-6;
/// The velocity heads lost at a tube's square entrance (0.5) and at its exit (1).
const TUBING_ENDS: f64 = 1.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tube {
    pub bore: f64,
    /// For each metre.
    pub price: f64,
}

/// What restrictors can be made of.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RestrictorStock {
    pub kind: RestrictorKind,
    /// Anything narrower would clog.
    pub least_bore: f64,
    pub tubes: Vec<Tube>,
    /// Tubing is cut in multiples of this.
    pub step: f64,
    pub longest: f64,
    pub orifices: Vec<f64>,
    pub orifice_price: f64,
    pub discharge_coefficient: f64,
    /// How many plates may stand in a row at one tap.
    pub most_plates: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Restrictor {
    None,
    Tubing {
        tube: Tube,
        length: f64,
    },
    /// In a row, far enough apart that each loses its whole jet.
    Orifices {
        bores: Vec<f64>,
        discharge_coefficient: f64,
        price: f64,
    },
}

impl Tube {
    fn conduit(self, length: f64) -> Conduit {
        Conduit::new(length, self.bore, Friction::Roughness(TUBING_ROUGHNESS)).with_minor_loss(TUBING_ENDS)
    }

    /// The length that burns `head` at `flow`, in whatever regime that is. Negative if the ends alone lose more.
    fn length_for(self, head: f64, flow: f64, water: &Water) -> f64 {
        let [ends, one_metre] = [0.0, 1.0].map(|length| self.conduit(length).resistance(water).loss(flow, water).head);
        (head - ends) / (one_metre - ends)
    }
}

impl Restrictor {
    /// Its components, in the order that the water meets them.
    pub fn parts(&self) -> Vec<Component> {
        match self {
            Self::None => Vec::new(),
            Self::Tubing { tube, length } => vec![tube.conduit(*length).into()],
            Self::Orifices { bores, discharge_coefficient, .. } => {
                bores.iter().map(|&bore| plate(bore, *discharge_coefficient).into()).collect()
            }
        }
    }

    pub fn loss(&self, flow: f64, water: &Water) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Tubing { tube, length } => tube.conduit(*length).resistance(water).loss(flow, water).head,
            Self::Orifices { bores, discharge_coefficient, .. } => {
                let loss = |&bore: &f64| plate(bore, *discharge_coefficient).resistance(water).loss(flow, water).head;
                bores.iter().map(loss).sum()
            }
        }
    }

    pub fn reynolds(&self, flow: f64, water: &Water) -> Option<f64> {
        let Self::Tubing { tube, length } = self else { return None };
        Some(tube.conduit(*length).resistance(water).reynolds_per_flow * flow)
    }

    pub fn price(&self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Tubing { tube, length } => tube.price * length,
            Self::Orifices { bores, price, .. } => price * bores.len() as f64,
        }
    }

    /// The same kind of thing, made to burn just `head` at `flow`.
    pub(super) fn unrounded(&self, head: f64, flow: f64, water: &Water) -> Vec<Component> {
        const NEGLIGIBLE: f64 = 1e-6;
        if let Self::Tubing { tube, .. } = self
            && let length @ NEGLIGIBLE.. = tube.length_for(head, flow, water)
        {
            return vec![tube.conduit(length).into()];
        }
        let jet = || Orifice::new(flow / (2.0 * water.gravity * head).sqrt(), 1.0).into();
        (head > NEGLIGIBLE).then(jet).into_iter().collect()
    }
}

fn plate(bore: f64, discharge_coefficient: f64) -> Orifice {
    Orifice::new(FRAC_PI_4 * bore * bore, discharge_coefficient)
}

impl RestrictorStock {
    /// The stock that a `village` section lists, with the default of each setting that it leaves out.
    pub(super) fn of(section: &VillageSection) -> Self {
        let tubes = section.tubing_or_default().into_iter().map(|tube| Tube { bore: tube.bore.0, price: tube.price });
        Self {
            kind: section.restrictor.unwrap_or(RestrictorKind::Tubing),
            least_bore: section.least_bore_or_default(),
            tubes: tubes.collect(),
            step: section.cut_step_or_default(),
            longest: section.longest_tubing.map_or(100.0, f64::from),
            orifices: section.orifices_or_default(),
            orifice_price: section.orifice_price.unwrap_or(1.0),
            discharge_coefficient: section.discharge_coefficient.unwrap_or(0.61),
            most_plates: section.most_plates.map_or(6, |most| most as usize),
        }
    }

    /// The bores of the kind in use that will not clog, narrowest first.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn bores(&self) -> Vec<f64> {
        let mut bores = match self.kind {
            RestrictorKind::Tubing => self.tubes.iter().map(|tube| tube.bore).collect(),
            RestrictorKind::Orifice => self.orifices.clone(),
            _ => no_other_variant(),
        };
        bores.retain(|&bore| self.is_wide_enough(bore));
        bores.sort_by(f64::total_cmp);
        bores
    }

    /// What it costs to burn one more metre at `flow`. Plates cost about the same whatever they burn.
    pub fn price_of_head(&self, flow: f64, water: &Water) -> f64 {
        let tubes =
            self.tubes.iter().filter(|tube| self.kind == RestrictorKind::Tubing && self.is_wide_enough(tube.bore));
        let price = |tube: &Tube| tube.price * (tube.length_for(1.0, flow, water) - tube.length_for(0.0, flow, water));
        tubes.map(price).reduce(f64::min).unwrap_or(0.0)
    }

    fn is_wide_enough(&self, bore: f64) -> bool {
        is_wide_enough(bore, self.least_bore)
    }

    /// The cheapest restrictor that burns `head` at `flow` within `tolerance`, or failing that the nearest.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub(super) fn nearest(&self, head: f64, tolerance: f64, flow: f64, water: &Water) -> Restrictor {
        let choices = match self.kind {
            RestrictorKind::Tubing => self.lengths(head, flow, water),
            RestrictorKind::Orifice => self.rows_of_plates(head, flow, water),
            _ => no_other_variant(),
        };
        let rank = |restrictor: &Restrictor| {
            let miss = (restrictor.loss(flow, water) - head).abs();
            [miss.max(tolerance), restrictor.price(), miss]
        };
        let ranked = [Restrictor::None].into_iter().chain(choices).map(|restrictor| (rank(&restrictor), restrictor));
        let best = ranked.reduce(|best, other| if other.0 < best.0 { other } else { best });
        best.map_or(Restrictor::None, |(_, restrictor)| restrictor)
    }

    fn lengths(&self, head: f64, flow: f64, water: &Water) -> Vec<Restrictor> {
        let cut = |&tube: &Tube| {
            let steps =
                (tube.length_for(head, flow, water) / self.step).round().min((self.longest / self.step).floor());
            Restrictor::Tubing { tube, length: steps.max(1.0) * self.step }
        };
        self.tubes.iter().filter(|tube| self.is_wide_enough(tube.bore)).map(cut).collect()
    }

    /// Rows made by adding the narrowest plate that still fits, each ended in turn by every plate in stock.
    fn rows_of_plates(&self, head: f64, flow: f64, water: &Water) -> Vec<Restrictor> {
        let row = |start: &[f64], last: f64| Restrictor::Orifices {
            bores: [start, &[last]].concat(),
            discharge_coefficient: self.discharge_coefficient,
            price: self.orifice_price,
        };
        let (bores, mut start, mut rows) = (self.bores(), Vec::new(), Vec::new());
        for _ in 0..self.most_plates {
            rows.extend(bores.iter().map(|&last| row(&start, last)));
            match bores.iter().find(|&&last| row(&start, last).loss(flow, water) < head) {
                Some(&fitting) => start.push(fitting),
                None => break,
            }
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use leat_core::network::Fluid;

    fn water() -> Water {
        let mut fluid = Fluid::default();
        fluid.viscosity = Some(1e-6);
        fluid.gravity = 9.81;
        Water::new(&fluid)
    }

    #[test]
    fn slow_flow_takes_the_length_of_hagen_and_poiseuille() {
        let (bore, flow) = (6.35e-3, 5e-6);
        let speed = flow / (FRAC_PI_4 * bore * bore);
        let expected = (1.0 - 1.5 * speed * speed / 19.62) * 9.81 * bore * bore / (32.0 * 1e-6 * speed);
        let length = Tube { bore, price: 1.0 }.length_for(1.0, flow, &water());
        assert!((length / expected - 1.0).abs() < 1e-9, "{length} {expected}");
    }

    #[test]
    fn the_gufu_house_flow_is_not_yet_turbulent() {
        let tubing = Restrictor::Tubing { tube: Tube { bore: 6.35e-3, price: 1.0 }, length: 10.0 };
        assert_eq!(tubing.reynolds(1.5 / 86_400.0, &water()).unwrap().round(), 3481.0);
    }

    /// At 0.1 L/s with Cd = 0.61, plates of 1, 3 and 4 mm burn 2,221, 27.4 and 8.7 m.
    #[test]
    fn plates_stand_in_a_row_and_none_is_narrow_enough_to_clog() {
        let stock = RestrictorStock {
            kind: RestrictorKind::Orifice,
            least_bore: 3e-3,
            ..RestrictorStock::of(&VillageSection::default())
        };
        let bores = |head| match stock.nearest(head, 0.5, 1e-4, &water()) {
            Restrictor::Orifices { bores, .. } => bores,
            _ => Vec::new(),
        };
        assert_eq!(bores(63.5), [3e-3, 3e-3, 4e-3]);
        assert_eq!(bores(2221.0), [3e-3; 6]);
        assert!(bores(0.3).is_empty());
    }
}
