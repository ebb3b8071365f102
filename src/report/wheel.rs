//! A pico Pelton wheel in words.

use leat_core::physics::Pelton;
use leat_core::wording::{Quantity, Text, text};

pub fn describe_wheel(wheel: &Pelton) -> Text {
    let constants = format!(
        "bucket factor {}; alternator {} V·s, winding {} Ω, damping {} N·m·s",
        wheel.bucket_factor, wheel.alternator_constant, wheel.winding_resistance, wheel.damping
    );
    text!("radius {}, {}", Quantity::Length.of(wheel.radius), constants)
}
