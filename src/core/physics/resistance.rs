//! The law of a passive link, as a sum of terms with fixed coefficients.

use super::friction::{self, LAMINAR_LIMIT};
use super::{Law, Loss, Water};

pub const HAZEN_WILLIAMS_EXPONENT: f64 = 1.852;

/// h = linear·Q + quadratic·Q² + hazen_williams·Q^1.852 + darcy·f(Re)·Q²
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Resistance {
    pub linear: f64,
    pub quadratic: f64,
    pub hazen_williams: f64,
    pub darcy: f64,
    /// The Reynolds number at 1 m³/s, where `darcy` is not zero.
    pub reynolds_per_flow: f64,
    pub relative_roughness: f64,
}

impl Law for Resistance {
    fn loss(&self, flow: f64, water: &Water) -> Loss {
        let mut loss = Loss::linear(self.linear, flow) + Loss::quadratic(self.quadratic, flow);
        if self.hazen_williams != 0.0 {
            loss = loss + Loss::power(self.hazen_williams, HAZEN_WILLIAMS_EXPONENT, flow);
        }
        if self.darcy != 0.0 {
            loss = loss + self.darcy_weisbach(flow, water);
        }
        loss
    }
}

impl Resistance {
    /// Whether 1,000 m of head would drive less than a litre a day through it, as through a placeholder
    /// bore. Such a flow is lost in the rounding of the flows beside it, so no iteration could find it.
    pub fn is_impassable(&self) -> bool {
        const HEAD: f64 = 1000.0;
        const FLOW: f64 = 1e-8;
        /// `FLOW` to the power of 1.852.
        const HAZEN_WILLIAMS_FLOW: f64 = 1.5276e-15;
        let laminar = if self.darcy == 0.0 { 0.0 } else { 64.0 * self.darcy / self.reynolds_per_flow };
        (self.linear + laminar + self.quadratic * FLOW) * FLOW + self.hazen_williams * HAZEN_WILLIAMS_FLOW > HEAD
    }

    fn darcy_weisbach(&self, flow: f64, water: &Water) -> Loss {
        let reynolds = self.reynolds_per_flow * flow.abs();
        if reynolds <= LAMINAR_LIMIT {
            return Loss::linear(64.0 * self.darcy / self.reynolds_per_flow, flow);
        }
        let f = friction::factor(water.darcy_formula, reynolds, self.relative_roughness);
        let scale = self.darcy * flow.abs();
        Loss { head: scale * f.value * flow, slope: scale * (2.0 * f.value + f.trend) }
    }
}
