//! The penstock, nozzle, wheel and load at one head, and the choice of nozzle and load.

use std::f64::consts::FRAC_PI_4;

use super::inputs::{NozzleSizing, PicoInputs};
use crate::storage::outfall::{Outfall, Outflow};
use leat_core::network::{Conduit, Orifice};
use leat_core::physics::{Jet, Pelton, Spin, Water, search};
use leat_core::wording::{Quantity, Text, rounded, text};

/// A narrower bore than this, in metres, would clog.
pub(crate) const NARROWEST_NOZZLE: f64 = 1e-3;

#[derive(Debug, Clone)]
pub(crate) struct Rig {
    pub outfall: Outfall,
    /// In ohms.
    pub load: f64,
    wheel: Pelton,
    water: Water,
}

/// A steady state.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OperatingPoint {
    /// Of the water's surface, and what is left of that at the nozzle.
    pub head: f64,
    pub net_head: f64,
    pub jet: Jet,
    pub spin: Spin,
    specific_weight: f64,
}

impl OperatingPoint {
    pub fn power(&self) -> f64 {
        self.spin.load_power
    }

    /// From the reservoir to the load.
    pub fn efficiency(&self) -> f64 {
        self.power() / (self.specific_weight * self.jet.flow() * self.head)
    }

    /// Across the load.
    pub fn voltage(&self) -> f64 {
        self.power() / self.spin.current
    }

    pub fn rpm(&self) -> f64 {
        self.spin.speed * 60.0 / std::f64::consts::TAU
    }

    /// The watts that do not reach the load, in the order that they are lost.
    pub fn losses(&self) -> [(&'static str, f64); 5] {
        let per_metre = self.specific_weight * self.jet.flow();
        [
            ("penstock", per_metre * (self.head - self.net_head)),
            ("nozzle", (per_metre * self.net_head - self.jet.power()).max(0.0)),
            ("wheel", self.spin.wheel_loss),
            ("bearings", self.spin.bearing_loss),
            ("winding", self.spin.winding_loss),
        ]
    }
}

impl Rig {
    /// With the study's load or else the best one. The penstock keeps its slope at any head.
    pub fn new(inputs: &PicoInputs, head: f64, bore: f64) -> Self {
        let pipe = Conduit { length: inputs.penstock.length * head / inputs.head, ..inputs.penstock.clone() };
        let nozzle = Orifice::new(FRAC_PI_4 * bore * bore, inputs.velocity_coefficient);
        let outfall = Outfall { floor: head - inputs.depth / 2.0, depth: inputs.depth, pipe, nozzle };
        let mut rig = Self { outfall, load: 0.0, wheel: inputs.wheel, water: Water::new(&inputs.fluid) };
        rig.load = inputs.load.unwrap_or_else(|| rig.wheel.best_load(rig.point().jet));
        rig
    }

    /// The rig that the study asks for at this head, or why there is none.
    pub fn sized(inputs: &PicoInputs, head: f64) -> Result<Self, Text> {
        if head <= inputs.depth / 2.0 {
            return Err("the reservoir's floor is not above the nozzle".into());
        }
        let wanted = match inputs.sizing {
            NozzleSizing::Nozzle(bore) => return Ok(Self::new(inputs, head, bore)),
            NozzleSizing::Power(wanted) => wanted,
        };
        // At a given power, the least water is the best efficiency: the narrowest nozzle that will do.
        let power = |bore| Self::new(inputs, head, bore).point().power();
        let strongest = search::peak([NARROWEST_NOZZLE, inputs.widest_nozzle()], power);
        match search::root([NARROWEST_NOZZLE, strongest], |bore| power(bore) - wanted) {
            Some(bore) => Ok(Self::new(inputs, head, bore)),
            None if power(NARROWEST_NOZZLE) > wanted => Err(text!(
                "even a nozzle of {} gives {} W, and a narrower one would clog. Ask for that power or more",
                Quantity::Diameter.of(NARROWEST_NOZZLE),
                rounded(power(NARROWEST_NOZZLE))
            )),
            None => Err(Self::new(inputs, head, strongest).shortfall(wanted)),
        }
    }

    fn shortfall(&self, wanted: f64) -> Text {
        let point = self.point();
        let friction = point.head - point.net_head;
        let remedy = if friction > 0.1 * point.head { "a wider penstock" } else { "another wheel or load" };
        text!(
            "the load gets at most {} W of the {} W wanted, with a nozzle of {}, when friction takes {} of the {}. \
             It needs more head or {}",
            rounded(point.power()),
            rounded(wanted),
            Quantity::Diameter.of(point.jet.diameter()),
            Quantity::Length.of(friction),
            Quantity::Length.of(point.head),
            remedy
        )
    }

    /// With the reservoir half full.
    pub fn point(&self) -> OperatingPoint {
        self.point_at(0.5)
    }

    pub fn point_at(&self, fullness: f64) -> OperatingPoint {
        let outflow = self.outfall.outflow(fullness, &self.water);
        OperatingPoint {
            head: self.outfall.floor + fullness * self.outfall.depth,
            net_head: outflow.head,
            jet: self.jet(outflow),
            spin: self.spin(outflow),
            specific_weight: self.water.specific_weight(),
        }
    }

    fn jet(&self, outflow: Outflow) -> Jet {
        let area = self.outfall.nozzle.area;
        Jet { area, velocity: outflow.flow / area, density: self.water.density }
    }

    pub fn spin(&self, outflow: Outflow) -> Spin {
        self.wheel.spin(self.jet(outflow), self.load)
    }

    /// The same nozzle and load under another head.
    pub fn moved_to(&self, inputs: &PicoInputs, head: f64) -> Self {
        Self::new(&PicoInputs { load: Some(self.load), ..inputs.clone() }, head, self.outfall.nozzle_bore())
    }
}
