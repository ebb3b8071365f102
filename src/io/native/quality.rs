//! Water quality in the native format. Its rates are for each day, as they are measured and published.

use super::values::{Id, Share, Viscosity};
use super::write::{not_zero, pattern_id};
use super::{Scope, choice, entry};
use crate::number::tidy;
use crate::units::DAY;
use leat_core::network::{self, Analysis, Mixing, Network, QualityOptions, SourceKind, WallOrder};
use leat_core::no_other_variant;

choice!(QualityAnalysis { None, Age, Chemical, Trace });
choice!(QualitySourceType for SourceKind { Concentration, Mass, Setpoint, FlowPaced });
choice!(
    /// `fifo` lets the oldest water out first, and `lifo` the newest.
    TankMixing { Complete, TwoCompartments, Fifo, Lifo }
);

entry! {
    /// Water quality. A negative coefficient gives decay.
    Quality {
        ;
        /// What is simulated. Default `none`.
        analysis: QualityAnalysis,
        /// The node whose water a `trace` follows.
        trace_node: Id,
        /// The chemical's name.
        chemical: String,
        /// The unit of every concentration, as a mass in a litre. Default "mg/L".
        unit: String,
        /// The order of the reaction in the water of pipes. Below zero it is Michaelis-Menten. Default 1.
        bulk_order: f64,
        /// The same in tanks. Default 1.
        tank_order: f64,
        /// The coefficient in the water of the pipes and tanks that state none. Default 0.
        bulk_per_day: f64,
        /// The limiting concentration, or the Michaelis constant. Default 0: none.
        limit: f64,
        /// 0 or 1. Default 1.
        wall_order: f64,
        /// The coefficient at the wall of the pipes that state none: metres for order 1, and mass for each m² for order 0. Default 0.
        wall_per_day: f64,
        /// The factor that gives each pipe's `wall_per_day` from its roughness. Default 0: none.
        roughness_correlation: f64,
        /// Whether that takes a roughness height in thousandths of a foot and a bore in inches, as EPANET does in US units. Default false.
        us_roughness_ratio: bool,
        /// The chemical's molecular diffusivity. At 0, mass transfer does not limit the wall reaction. Default: chlorine's.
        diffusivity: Viscosity,
    }

    /// Where the chemical enters. Give `mass_per_minute` for a `mass` source, and `concentration` for any other.
    QualitySource {
        r#type: QualitySourceType;
        concentration: f64,
        mass_per_minute: f64,
        /// Multiplies either.
        pattern: Id,
    }
}

pub(super) fn per_second(per_day: f64) -> f64 {
    per_day / DAY
}

pub(super) fn per_day(per_second: f64) -> f64 {
    tidy(per_second * DAY)
}

impl Quality {
    pub(super) fn read(self, scope: &mut Scope) -> Result<QualityOptions, String> {
        let mut quality = QualityOptions::default();
        quality.analysis = match (self.analysis.unwrap_or(QualityAnalysis::None), &self.trace_node) {
            (QualityAnalysis::Trace, Some(id)) => Some(Analysis::Trace(scope.node(id)?)),
            (QualityAnalysis::Trace, None) => return Err("a trace needs a \"trace_node\"".into()),
            (_, Some(_)) => return Err("\"trace_node\" needs an \"analysis\" of \"trace\"".into()),
            (QualityAnalysis::None, None) => None,
            (QualityAnalysis::Age, None) => Some(Analysis::Age),
            (QualityAnalysis::Chemical, None) => Some(Analysis::Chemical),
        };
        quality.chemical = self.chemical.unwrap_or(quality.chemical);
        quality.unit = self.unit.unwrap_or(quality.unit);
        let reactions = &mut quality.reactions;
        reactions.bulk_order = self.bulk_order.unwrap_or(reactions.bulk_order);
        reactions.tank_order = self.tank_order.unwrap_or(reactions.tank_order);
        reactions.bulk_coefficient = self.bulk_per_day.map_or(0.0, per_second);
        reactions.limit = self.limit.unwrap_or(0.0);
        reactions.wall_order = match self.wall_order {
            None | Some(1.0) => WallOrder::First,
            Some(0.0) => WallOrder::Zero,
            Some(_) => return Err("\"wall_order\" must be 0 or 1".into()),
        };
        reactions.wall_coefficient = self.wall_per_day.map_or(0.0, per_second);
        reactions.roughness_correlation = self.roughness_correlation.map_or(0.0, per_second);
        reactions.has_us_roughness_ratio = self.us_roughness_ratio == Some(true);
        reactions.diffusivity = self.diffusivity.map_or(reactions.diffusivity, Into::into);
        Ok(quality)
    }

    /// `None` if the network has only the defaults.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub(super) fn of(network: &Network) -> Option<Self> {
        let (quality, usual) = (&network.quality, QualityOptions::default());
        let (analysis, traced) = match quality.analysis {
            None => (QualityAnalysis::None, None),
            Some(Analysis::Age) => (QualityAnalysis::Age, None),
            Some(Analysis::Chemical) => (QualityAnalysis::Chemical, None),
            Some(Analysis::Trace(node)) => (QualityAnalysis::Trace, Some(node)),
            Some(_) => no_other_variant(),
        };
        let (reactions, unless_first) = (&quality.reactions, |order: f64| (order != 1.0).then_some(order));
        (*quality != usual).then(|| Self {
            analysis: Some(analysis),
            trace_node: traced.map(|node| Id(network[node].id.to_string())),
            chemical: (quality.chemical != usual.chemical).then(|| quality.chemical.clone()),
            unit: (quality.unit != usual.unit).then(|| quality.unit.clone()),
            bulk_order: unless_first(reactions.bulk_order),
            tank_order: unless_first(reactions.tank_order),
            bulk_per_day: not_zero(per_day(reactions.bulk_coefficient)),
            limit: not_zero(reactions.limit),
            wall_order: (reactions.wall_order == WallOrder::Zero).then_some(0.0),
            wall_per_day: not_zero(per_day(reactions.wall_coefficient)),
            roughness_correlation: not_zero(per_day(reactions.roughness_correlation)),
            us_roughness_ratio: reactions.has_us_roughness_ratio.then_some(true),
            diffusivity: (reactions.diffusivity != usual.reactions.diffusivity).then_some(reactions.diffusivity.into()),
        })
    }
}

impl QualitySource {
    pub(super) fn read(self, scope: &Scope) -> Result<network::QualitySource, String> {
        let strength = match (self.r#type, self.concentration, self.mass_per_minute) {
            (QualitySourceType::Mass, None, Some(mass)) => mass / 60.0,
            (QualitySourceType::Mass, ..) => return Err("a source of mass takes \"mass_per_minute\" alone".into()),
            (_, Some(concentration), None) => concentration,
            _ => return Err("a source of this type takes \"concentration\" alone".into()),
        };
        let mut source = network::QualitySource::new(self.r#type.into(), strength);
        source.pattern = scope.pattern(self.pattern)?;
        Ok(source)
    }

    pub(super) fn of(source: network::QualitySource, network: &Network) -> Self {
        let is_mass = source.kind == SourceKind::Mass;
        Self {
            r#type: source.kind.into(),
            concentration: (!is_mass).then_some(source.strength),
            mass_per_minute: is_mass.then(|| tidy(60.0 * source.strength)),
            pattern: pattern_id(network, source.pattern),
        }
    }
}

pub(super) fn read_mixing(mixing: Option<TankMixing>, inlet_share: Option<Share>) -> Result<Mixing, String> {
    match (mixing.unwrap_or(TankMixing::Complete), inlet_share) {
        (TankMixing::TwoCompartments, Some(Share(inlet_share))) => Ok(Mixing::TwoCompartments { inlet_share }),
        (TankMixing::TwoCompartments, None) | (_, Some(_)) => {
            Err("a \"mixing\" of \"two_compartments\" and an \"inlet_share\" need each other".into())
        }
        (TankMixing::Complete, None) => Ok(Mixing::Complete),
        (TankMixing::Fifo, None) => Ok(Mixing::FirstInFirstOut),
        (TankMixing::Lifo, None) => Ok(Mixing::LastInFirstOut),
    }
}

#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn write_mixing(mixing: Mixing) -> (Option<TankMixing>, Option<Share>) {
    match mixing {
        Mixing::Complete => (None, None),
        Mixing::TwoCompartments { inlet_share } => (Some(TankMixing::TwoCompartments), Some(Share(inlet_share))),
        Mixing::FirstInFirstOut => (Some(TankMixing::Fifo), None),
        Mixing::LastInFirstOut => (Some(TankMixing::Lifo), None),
        _ => no_other_variant(),
    }
}
