//! Nodes in the native format.

use super::quality::{QualitySource, TankMixing, per_day, per_second, read_mixing, write_mixing};
use super::values::{Flow, Gauge, Id, Length, Points, Share, Volume};
use super::write::{line, not_zero, pattern_id};
use super::{Scope, entry};
use leat_core::network::{self, Network, Node, NodeKind, TankShape};
use leat_core::no_other_variant;

entry! {
    /// Pressure-driven demand: none at `minimum`, all at `required`, and a power law between.
    PressureLimits {
        required: Gauge;
        /// Default 0.
        minimum: Gauge,
        /// Default 0.5.
        exponent: f64,
    }

    Demand {
        /// Negative where water is put in.
        flow: Flow;
        pattern: Id,
        category: String,
    }
}

/// Defines the entry of a node: the keys of its kind, and then those that all have.
macro_rules! node_entry {
    ($($(#[$doc:meta])* $name:ident {
        $($(#[$required_doc:meta])* $required:ident: $required_type:ty),*;
        $($(#[$optional_doc:meta])* $optional:ident: $optional_type:ty,)*
    })*) => {$(
        entry! {
            $(#[$doc])*
            $name {
                id: Id
                $(, $(#[$required_doc])* $required: $required_type)*;
                $($(#[$optional_doc])* $optional: $optional_type,)*
                /// A concentration, or an age in hours. Default 0.
                initial_quality: f64,
                quality_source: QualitySource,
                /// x and y on the map.
                position: [f64; 2],
                description: String,
            }
        }

        impl $name {
            pub(super) fn read(mut self, scope: &mut Scope) -> Result<Node, String> {
                let (id, position, initial_quality) = (self.id.clone(), self.position, self.initial_quality);
                let (source, description) = (self.quality_source.take(), self.description.take().map(Into::into));
                let (elevation, kind) = self.elevation_and_kind(scope)?;
                let mut node = Node { position, description, ..Node::new(&id.0, elevation, kind) };
                node.initial_quality = initial_quality.unwrap_or(0.0);
                node.set_quality_source(source.map(|source| source.read(scope)).transpose()?);
                Ok(node)
            }

            /// With nothing of its kind but what is required.
            fn of(node: &Node, network: &Network $(, $required: $required_type)*) -> Self {
                Self {
                    id: Id(node.id.to_string()),
                    $($required,)*
                    $($optional: None,)*
                    initial_quality: not_zero(node.initial_quality),
                    quality_source: node.quality_source().map(|source| QualitySource::of(source, network)),
                    position: node.position,
                    description: node.description.as_deref().map(Into::into),
                }
            }
        }
    )*};
}

node_entry! {
    /// A point where links meet and water may be drawn.
    Junction {
        ;
        /// Default 0.
        elevation: Length,
        /// Negative where water is put in.
        demand: Flow,
        /// Multiplies `demand`.
        pattern: Id,
        /// Further demands, each with its own pattern.
        demands: Vec<Demand>,
        /// The flow from an open tap or a leak at 1 m of pressure.
        emitter: Flow,
        /// How many taps or houses it serves, for `leat design`. Default 0.
        taps: u32,
        /// In place of the network's.
        pressure_limits: PressureLimits,
    }

    /// A boundary: a head that no flow moves. Give `head`, or `elevation` and `pressure`.
    Reservoir {
        ;
        head: Length,
        elevation: Length,
        pressure: Gauge,
        /// Multiplies the head.
        pattern: Id,
    }

    /// A storage tank. Levels are above its floor. Give `diameter` or `volume_curve`.
    Tank {
        /// Of its floor.
        elevation: Length,
        /// At the start.
        level: Length,
        max_level: Length;
        /// Default 0.
        min_level: Length,
        diameter: Length,
        volume_curve: Points<Length, Volume>,
        /// The diameter of a tank with a `volume_curve`, for the record. It changes no result.
        nominal_diameter: Length,
        /// The volume at `min_level` of a tank with a `diameter`. It matters only to water quality.
        min_volume: Volume,
        /// Whether it spills when full, instead of refusing water. Default false.
        overflows: bool,
        /// Default `complete`.
        mixing: TankMixing,
        /// With two compartments, the share of the full volume that the one at the inlet holds.
        inlet_share: Share,
        /// Its own reaction coefficient, in place of that in `quality`.
        bulk_per_day: f64,
    }

    /// A small tank open to the air, whose inlet throttles to its outflow.
    BreakPressureTank {
        elevation: Length;
        /// The depth of water. Default 0.
        level: Length,
    }
}

impl PressureLimits {
    pub(super) fn read(self, scope: &mut Scope) -> network::PressureLimits {
        let minimum = self.minimum.map_or(0.0, |minimum| scope.metres(minimum));
        let mut limits = network::PressureLimits::new(minimum, scope.metres(self.required));
        limits.exponent = self.exponent.unwrap_or(limits.exponent);
        limits
    }

    pub(super) fn of(limits: &network::PressureLimits) -> Self {
        let [required, minimum] = [limits.required, limits.minimum].map(Gauge::metres);
        Self { required, minimum: Some(minimum), exponent: Some(limits.exponent) }
    }
}

impl Junction {
    fn elevation_and_kind(self, scope: &mut Scope) -> Result<(f64, NodeKind), String> {
        if self.pattern.is_some() && self.demand.is_none() {
            return Err("\"pattern\" multiplies \"demand\", which is missing".into());
        }
        let first = self.demand.map(|flow| Demand { flow, pattern: self.pattern, category: None });
        let demands = first.into_iter().chain(self.demands.into_iter().flatten()).map(|demand| {
            let category = demand.category.map(Into::into);
            Ok(network::Demand { flow: demand.flow.0, pattern: scope.pattern(demand.pattern)?, category })
        });
        let junction = network::Junction {
            demands: demands.collect::<Result<_, String>>()?,
            emitter: self.emitter.map(Into::into),
            taps: self.taps.unwrap_or(0),
            pressure_limits: self.pressure_limits.map(|limits| limits.read(scope).into()),
        };
        Ok((self.elevation.map_or(0.0, Into::into), NodeKind::Junction(junction)))
    }
}

impl Reservoir {
    fn elevation_and_kind(self, scope: &mut Scope) -> Result<(f64, NodeKind), String> {
        let (elevation, head) = match (self.head, self.elevation, self.pressure) {
            (Some(head), elevation, None) => (elevation.unwrap_or(head).0, head.0),
            (None, Some(elevation), Some(pressure)) => (elevation.0, elevation.0 + scope.metres(pressure)),
            _ => return Err("give \"head\", or \"elevation\" and \"pressure\"".into()),
        };
        let kind = NodeKind::Boundary { head, pattern: scope.pattern(self.pattern)? };
        Ok((elevation, kind))
    }
}

impl Tank {
    fn elevation_and_kind(self, _: &mut Scope) -> Result<(f64, NodeKind), String> {
        let shape = match (self.diameter, self.volume_curve) {
            (Some(diameter), None) => TankShape::Cylinder { diameter: diameter.0 },
            (None, Some(curve)) => TankShape::Curve(curve.into()),
            _ => return Err("give either \"diameter\" or \"volume_curve\"".into()),
        };
        let mut tank = network::Tank::new(shape, self.level.0, self.max_level.0);
        tank.min_level = self.min_level.map_or(0.0, Into::into);
        tank.nominal_diameter = self.nominal_diameter.map(Into::into);
        tank.min_volume = self.min_volume.map(Into::into);
        tank.overflows = self.overflows == Some(true);
        tank.mixing = read_mixing(self.mixing, self.inlet_share)?;
        tank.bulk_coefficient = self.bulk_per_day.map(per_second);
        Ok((self.elevation.0, NodeKind::Tank(tank.into())))
    }
}

impl BreakPressureTank {
    fn elevation_and_kind(self, _: &mut Scope) -> Result<(f64, NodeKind), String> {
        let kind = NodeKind::BreakPressureTank { level: self.level.map_or(0.0, Into::into) };
        Ok((self.elevation.0, kind))
    }
}

pub(super) fn demands(junction: &network::Junction, network: &Network) -> Vec<Demand> {
    let entry = |demand: &network::Demand| Demand {
        flow: Flow(demand.flow),
        pattern: pattern_id(network, demand.pattern),
        category: demand.category.as_deref().map(Into::into),
    };
    junction.demands.iter().map(entry).collect()
}

/// The list that a node belongs in, and its entry there.
#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn write(node: &Node, network: &Network) -> (&'static str, String) {
    let elevation = Length(node.elevation);
    match &node.kind {
        NodeKind::Junction(junction) => {
            let mut demands = demands(junction, network);
            let only = matches!(demands[..], [Demand { category: None, .. }]).then(|| demands.remove(0));
            let entry = Junction {
                elevation: Some(elevation),
                demand: only.as_ref().map(|demand| demand.flow),
                pattern: only.and_then(|demand| demand.pattern),
                demands: Some(demands).filter(|demands| !demands.is_empty()),
                emitter: junction.emitter.map(Into::into),
                taps: (junction.taps > 0).then_some(junction.taps),
                pressure_limits: junction.pressure_limits.as_deref().map(PressureLimits::of),
                ..Junction::of(node, network)
            };
            ("junctions", line(&entry))
        }
        &NodeKind::Boundary { head, pattern } => {
            let (elevation, pattern) = ((head != node.elevation).then_some(elevation), pattern_id(network, pattern));
            (
                "reservoirs",
                line(&Reservoir { head: Some(Length(head)), elevation, pattern, ..Reservoir::of(node, network) }),
            )
        }
        NodeKind::Tank(tank) => {
            let (diameter, volume_curve) = match &tank.shape {
                TankShape::Cylinder { diameter } => (Some(Length(*diameter)), None),
                TankShape::Curve(curve) => (None, Some(curve.into())),
                _ => no_other_variant(),
            };
            let (mixing, inlet_share) = write_mixing(tank.mixing);
            let entry = Tank {
                min_level: not_zero(tank.min_level),
                diameter,
                volume_curve,
                nominal_diameter: tank.nominal_diameter.map(Length),
                min_volume: tank.min_volume.map(Volume),
                overflows: tank.overflows.then_some(true),
                mixing,
                inlet_share,
                bulk_per_day: tank.bulk_coefficient.map(per_day),
                ..Tank::of(node, network, elevation, Length(tank.level), Length(tank.max_level))
            };
            ("tanks", line(&entry))
        }
        &NodeKind::BreakPressureTank { level } => (
            "break_pressure_tanks",
            line(&BreakPressureTank { level: not_zero(level), ..BreakPressureTank::of(node, network, elevation) }),
        ),
        _ => no_other_variant(),
    }
}
