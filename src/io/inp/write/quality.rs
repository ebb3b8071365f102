//! Writes the sections and options of water quality.

use super::{Writer, row};
use crate::inp::quality::LEAST_RELATIVE_DIFFUSIVITY;
use crate::inp::rows::is;
use crate::inp::units::Units;
use crate::number::tidy;
use crate::units::DAY;
use leat_core::network::{Analysis, Friction, Mixing, Node, QualityOptions, Reactions, SourceKind, WallOrder};
use leat_core::no_other_variant;

/// A name as one field.
fn word(text: &str) -> String {
    let word =
        text.replace(|letter: char| letter.is_whitespace() || letter.is_control() || ";\"".contains(letter), "_");
    word.chars().take(31).collect()
}

impl Writer<'_> {
    pub(super) fn quality(&mut self) {
        let network = self.network;
        self.analysis(&network.quality);
        self.reactions(&network.quality.reactions);
        network.nodes.iter().for_each(|node| self.node_quality(node));
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn analysis(&mut self, quality: &QualityOptions) {
        let unit = word(&quality.unit);
        match quality.analysis {
            None if quality.unit == QualityOptions::default().unit => {}
            None => row!(self, "OPTIONS", "QUALITY", "NONE", unit),
            Some(Analysis::Age) => row!(self, "OPTIONS", "QUALITY", "AGE", unit),
            Some(Analysis::Trace(node)) => row!(self, "OPTIONS", "QUALITY", "TRACE", self.node_id(node)),
            Some(Analysis::Chemical) => {
                let name = word(&quality.chemical);
                let is_misread = name.is_empty() || ["NONE", "AGE", "TRACE"].iter().any(|keyword| is(&name, keyword));
                row!(self, "OPTIONS", "QUALITY", format!("{}{name}", if is_misread { "_" } else { "" }), unit);
            }
            Some(_) => no_other_variant(),
        }
    }

    fn reactions(&mut self, reactions: &Reactions) {
        let (network, wall_unit) = (self.network, self.units.wall(reactions.wall_order));
        let relative = tidy(reactions.diffusivity / Reactions::CHLORINE_DIFFUSIVITY);
        if relative != 1.0 {
            let absolute = tidy(reactions.diffusivity / self.units.length.powi(2));
            row!(
                self,
                "OPTIONS",
                "DIFFUSIVITY",
                if relative > LEAST_RELATIVE_DIFFUSIVITY { relative } else { absolute }
            );
        }
        let mut usual = Reactions::default();
        usual.diffusivity = reactions.diffusivity;
        if *reactions != usual {
            let rows = [
                ("ORDER BULK", reactions.bulk_order),
                ("ORDER TANK", reactions.tank_order),
                ("ORDER WALL", f64::from(reactions.wall_order == WallOrder::First)),
                ("GLOBAL BULK", reactions.bulk_coefficient * DAY),
                ("GLOBAL WALL", reactions.wall_coefficient / wall_unit),
                ("LIMITING POTENTIAL", reactions.limit),
                ("ROUGHNESS CORRELATION", reactions.roughness_correlation / wall_unit),
            ];
            rows.into_iter().for_each(|(name, value)| row!(self, "REACTIONS", name, tidy(value)));
        }
        // EPANET's correlation for Darcy-Weisbach depends on the file's units.
        let is_misread =
            reactions.roughness_correlation != 0.0 && reactions.has_us_roughness_ratio != self.units.is_us();
        for link in &network.links {
            let Some(pipe) = link.component.as_conduit() else { continue };
            let is_spelt_out = is_misread && matches!(pipe.friction, Friction::Roughness(_));
            if let Some(bulk) = pipe.reactions().bulk {
                row!(self, "REACTIONS", "BULK", self.links.of(&link.id), tidy(bulk * DAY));
            }
            if pipe.reactions().wall.is_some() || is_spelt_out {
                let wall = tidy(reactions.wall_coefficient_of(pipe) / wall_unit);
                row!(self, "REACTIONS", "WALL", self.links.of(&link.id), wall);
            }
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn node_quality(&mut self, node: &Node) {
        if node.initial_quality != 0.0 {
            row!(self, "QUALITY", self.nodes.of(&node.id), node.initial_quality);
        }
        if let Some(source) = node.quality_source() {
            let kind = match source.kind {
                SourceKind::Concentration => "CONCEN",
                SourceKind::Mass => "MASS",
                SourceKind::Setpoint => "SETPOINT",
                SourceKind::FlowPaced => "FLOWPACED",
                _ => no_other_variant(),
            };
            let strength = tidy(source.strength / Units::source_strength(source.kind));
            row!(self, "SOURCES", self.nodes.of(&node.id), kind, strength, self.pattern_id(source.pattern));
        }
        let Some(tank) = node.as_tank() else { return };
        let id = self.nodes.of(&node.id).to_owned();
        if let Some(coefficient) = tank.bulk_coefficient {
            row!(self, "REACTIONS", "TANK", id, tidy(coefficient * DAY));
        }
        match tank.mixing {
            Mixing::Complete => {}
            // EPANET would read a share of zero as the whole tank.
            Mixing::TwoCompartments { inlet_share } => row!(self, "MIXING", id, "2COMP", inlet_share.max(1e-6)),
            Mixing::FirstInFirstOut => row!(self, "MIXING", id, "FIFO"),
            Mixing::LastInFirstOut => row!(self, "MIXING", id, "LIFO"),
            _ => no_other_variant(),
        }
    }
}
