//! Sharp-edged orifice: Q = Cd·A·√(2g·Δh).

use super::{Resistance, Water};
use crate::network::Orifice;

impl Orifice {
    #[doc(hidden)]
    pub fn resistance(&self, water: &Water) -> Resistance {
        let jet_area = self.discharge_coefficient * self.area;
        Resistance { quadratic: 1.0 / (2.0 * water.gravity * jet_area.powi(2)), ..Resistance::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Law;
    use super::super::testing::{assert_near, assert_slopes, water};
    use super::*;

    #[test]
    fn the_flow_follows_torricelli() {
        let law = Orifice::new(0.002, 0.61).resistance(&water());
        let flow = 0.61 * 0.002 * (2.0 * 9.81 * 5.0f64).sqrt();
        assert_near(law.loss(flow, &water()).head, 5.0, 1e-12);
        assert_slopes(&law, &water(), &[flow, -flow]);
    }
}
