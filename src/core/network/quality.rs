//! What a network says of its water's quality: the analysis, the reactions, the sources and the mixing in tanks.
//!
//! Concentrations are in the network's own [unit](QualityOptions::unit), such as mg/L, and masses in that unit's mass.

use super::component::PipeDetails;
use super::{Conduit, Friction, Network, Node, NodeId, PatternId};

/// What a simulation follows through the network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Analysis {
    /// The time since the water entered the network, in hours.
    Age,
    /// The concentration of one chemical.
    Chemical,
    /// The share of the water that has passed through this node, in per cent.
    Trace(NodeId),
}

/// The analysis of water quality, and what holds for it throughout the network. The default asks for none.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct QualityOptions {
    /// What is simulated.
    pub analysis: Option<Analysis>,
    /// The name of the chemical. The default is `Chemical`.
    pub chemical: String,
    /// The unit of its concentration, which is a mass in a litre. The default is `mg/L`.
    pub unit: String,
    /// How it reacts.
    pub reactions: Reactions,
}

impl Default for QualityOptions {
    fn default() -> Self {
        Self { analysis: None, chemical: "Chemical".into(), unit: "mg/L".into(), reactions: Reactions::default() }
    }
}

impl QualityOptions {
    /// The unit of the results: `h`, `%` or the chemical's.
    pub fn result_unit(&self) -> &str {
        match self.analysis {
            Some(Analysis::Age) => "h",
            Some(Analysis::Trace(_)) => "%",
            Some(Analysis::Chemical) | None => &self.unit,
        }
    }
}

/// How the chemical reacts in the water and at the walls of pipes. A negative coefficient gives decay.
///
/// With a coefficient k, an order n and a limit L, a concentration C changes in the water at these rates:
///
/// | Order | Rate |
/// |---|---|
/// | Zero | k |
/// | Above zero, with no limit | k·Cⁿ |
/// | Above zero, with a limit | k·\|L − C\|·Cⁿ⁻¹, until C reaches L |
/// | Below zero (Michaelis-Menten) | k·C / (L + C) for growth, and k·C / (L − C) for decay |
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reactions {
    /// The order of the reaction in the water of pipes. The default is 1.
    pub bulk_order: f64,
    /// The order of the reaction in tanks. The default is 1.
    pub tank_order: f64,
    /// The coefficient in the water of the pipes and tanks that state none, for each second.
    pub bulk_coefficient: f64,
    /// The limiting concentration, or the Michaelis constant. Zero is no limit.
    pub limit: f64,
    /// The order of the reaction at the wall.
    pub wall_order: WallOrder,
    /// The coefficient at the wall of the pipes that state none, in the unit of its order.
    pub wall_coefficient: f64,
    /// The factor F that gives a pipe's wall coefficient from its roughness, in place of
    /// [`wall_coefficient`](Self::wall_coefficient): F / C by Hazen-Williams, F / |ln(e / d)| by Darcy-Weisbach and F·n
    /// by Manning. Zero gives none.
    pub roughness_correlation: f64,
    /// Whether e / d is taken with e in thousandths of a foot and d in inches, as EPANET takes it in US units.
    pub has_us_roughness_ratio: bool,
    /// The chemical's molecular diffusivity, in m²/s. At zero, mass transfer does not limit the reaction at the wall.
    /// The default is that of chlorine at 20 °C.
    pub diffusivity: f64,
}

impl Reactions {
    /// EPANET's value for chlorine at 20 °C, in m²/s.
    #[doc(hidden)]
    pub const CHLORINE_DIFFUSIVITY: f64 = 1.3e-8 * 0.3048 * 0.3048;

    /// The wall coefficient of a pipe: its own, or else the one that its roughness gives, or else the network's.
    pub fn wall_coefficient_of(&self, pipe: &Conduit) -> f64 {
        pipe.reactions().wall.or_else(|| self.correlated(pipe)).unwrap_or(self.wall_coefficient)
    }

    fn correlated(&self, pipe: &Conduit) -> Option<f64> {
        let factor = Some(self.roughness_correlation).filter(|&factor| factor != 0.0)?;
        let coefficient = match pipe.friction {
            Friction::HazenWilliams(c) => factor / c,
            Friction::Manning(n) => factor * n,
            Friction::Roughness(height) => {
                let scale = if self.has_us_roughness_ratio { 1000.0 / 12.0 } else { 1.0 };
                factor / (scale * height / pipe.diameter).ln().abs()
            }
            Friction::Factor(_) => return None,
        };
        coefficient.is_finite().then_some(coefficient)
    }
}

impl Default for Reactions {
    fn default() -> Self {
        Self {
            bulk_order: 1.0,
            tank_order: 1.0,
            bulk_coefficient: 0.0,
            limit: 0.0,
            wall_order: WallOrder::First,
            wall_coefficient: 0.0,
            roughness_correlation: 0.0,
            has_us_roughness_ratio: false,
            diffusivity: Self::CHLORINE_DIFFUSIVITY,
        }
    }
}

/// The order of the reaction at the wall of a pipe.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WallOrder {
    /// The coefficient is a mass for each m² and second.
    Zero,
    /// The coefficient is in m/s.
    First,
}

/// A pipe's own reaction coefficients, which take the place of those in the network's [`Reactions`].
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct PipeReactions {
    /// The coefficient in its water.
    pub bulk: Option<f64>,
    /// The coefficient at its wall.
    pub wall: Option<f64>,
}

impl PipeReactions {
    /// Coefficients in the units of [`Reactions`]. `None` leaves the network's in force.
    pub fn new(bulk: Option<f64>, wall: Option<f64>) -> Self {
        Self { bulk, wall }
    }
}

impl Conduit {
    /// Its own reaction coefficients.
    pub fn reactions(&self) -> PipeReactions {
        self.details().reactions
    }

    /// Replaces its own reaction coefficients.
    pub fn set_reactions(&mut self, reactions: PipeReactions) {
        self.set_details(PipeDetails { reactions, ..self.details() });
    }
}

/// How the water in a storage tank mixes.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Mixing {
    /// All of it mixes at once.
    #[default]
    Complete,
    /// Water enters and leaves by one mixed compartment, which overflows into a second when it is full.
    TwoCompartments {
        /// The first compartment's share of the full tank's volume, from 0 to 1.
        inlet_share: f64,
    },
    /// Nothing mixes, and the oldest water leaves first.
    FirstInFirstOut,
    /// Nothing mixes, and the newest water leaves first.
    LastInFirstOut,
}

/// A place where the chemical enters the network.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct QualitySource {
    /// How it acts on the water.
    pub kind: SourceKind,
    /// A concentration, or for [`SourceKind::Mass`] a mass for each second. A source of no strength does nothing.
    pub strength: f64,
    /// The pattern that multiplies the strength.
    pub pattern: Option<PatternId>,
}

impl QualitySource {
    /// A source of constant strength.
    pub fn new(kind: SourceKind, strength: f64) -> Self {
        Self { kind, strength, pattern: None }
    }

    /// Makes its strength follow a pattern.
    #[must_use]
    pub fn with_pattern(self, pattern: PatternId) -> Self {
        Self { pattern: Some(pattern), ..self }
    }
}

/// How a source acts. At a reservoir, every kind but a setpoint takes the place of the initial quality. At a tank,
/// a source doses the outflow and not the contents.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceKind {
    /// The concentration of the water that enters from outside, at a reservoir or as a negative demand. At a tank it
    /// acts as [`FlowPaced`](Self::FlowPaced).
    Concentration,
    /// A booster that adds a fixed flow of mass.
    Mass,
    /// A booster that raises the concentration to its strength.
    Setpoint,
    /// A booster that adds its strength to the concentration.
    FlowPaced,
}

impl Node {
    /// Its source of the chemical.
    pub fn quality_source(&self) -> Option<QualitySource> {
        self.quality_source.as_deref().copied()
    }

    /// Sets or removes its source of the chemical.
    pub fn set_quality_source(&mut self, source: Option<QualitySource>) {
        self.quality_source = source.map(Box::new);
    }
}

/// Water quality.
impl Network {
    /// The analysis of water quality, with its chemical and reactions.
    pub fn quality(&self) -> &QualityOptions {
        &self.quality
    }

    /// The analysis of water quality, to be changed.
    pub fn quality_mut(&mut self) -> &mut QualityOptions {
        &mut self.quality
    }

    /// Whether the chemical is anywhere at the start, or has a source, or can form where there is none.
    #[doc(hidden)]
    pub fn has_chemical(&self) -> bool {
        let reactions = &self.quality.reactions;
        let forms = |own: Option<f64>, order: f64| {
            let is_spontaneous = order == 0.0 || (order > 0.0 && order <= 1.0 && reactions.limit > 0.0);
            is_spontaneous && own.unwrap_or(reactions.bulk_coefficient) > 0.0
        };
        let at_node = |node: &Node| {
            node.initial_quality > 0.0
                || node.quality_source().is_some_and(|source| source.strength > 0.0)
                || node.as_tank().is_some_and(|tank| forms(tank.bulk_coefficient, reactions.tank_order))
        };
        let in_pipe = |pipe: &Conduit| {
            forms(pipe.reactions().bulk, reactions.bulk_order)
                || (reactions.wall_order == WallOrder::Zero && reactions.wall_coefficient_of(pipe) > 0.0)
        };
        self.nodes.iter().any(at_node) || self.links.iter().filter_map(|link| link.component.as_conduit()).any(in_pipe)
    }
}
