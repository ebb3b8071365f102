//! A pico Pelton wheel in words.

use crate::physics::Pelton;
use crate::wording::{Quantity, Text, text};

pub(crate) fn describe_wheel(wheel: &Pelton) -> Text {
    let constants = format!(
        "bucket factor {}; alternator {} V·s, winding {} Ω, damping {} N·m·s",
        wheel.bucket_factor, wheel.alternator_constant, wheel.winding_resistance, wheel.damping
    );
    text!("radius {}, {}", Quantity::Length.of(wheel.radius), constants)
}
