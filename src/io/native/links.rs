//! Links in the native format.

use std::f64::consts::FRAC_PI_4;

use super::quality::{per_day, per_second};
use super::station::Station;
use super::values::{Area, Flow, Gauge, Id, Length, Points, Power, Scalar, Share, Velocity};
use super::write::{line, not_zero, pattern_id, setting};
use super::{Scope, choice, entry};
use leat_core::network::{self, Component, Conduit, Efficiency, Friction, Link, Network, PumpDrive, Status, ValveKind};
use leat_core::network::{PipeMaterial, PipeWall};
use leat_core::no_other_variant;

choice!(
    /// A valve that is `open` or `closed` ignores its setting.
    LinkStatus for Status { Open, Active, Closed }
);

choice!(ValveType for ValveKind {
    #[serde(rename = "PRV", alias = "prv")] PressureReducing,
    #[serde(rename = "PSV", alias = "psv")] PressureSustaining,
    #[serde(rename = "PBV", alias = "pbv")] PressureBreaker,
    #[serde(rename = "FCV", alias = "fcv")] FlowControl,
    #[serde(rename = "TCV", alias = "tcv")] Throttle,
    #[serde(rename = "PCV", alias = "pcv")] Positional,
    #[serde(rename = "GPV", alias = "gpv")] GeneralPurpose
});

choice!(Material for PipeMaterial {
    Steel, DuctileIron, CastIron, Copper, AsbestosCement, Concrete,
    #[serde(alias = "GRP")] Grp,
    #[serde(alias = "PVC")] Pvc,
    #[serde(alias = "pe", alias = "PE", alias = "hdpe", alias = "HDPE")] Polyethylene
});

/// The sharp-edged orifice's, for one that states none.
const DISCHARGE_COEFFICIENT: f64 = 0.61;

/// Defines the entry of a link: the keys that all have, around those of its component.
macro_rules! link_entry {
    ($($(#[$doc:meta])* $name:ident {
        $($(#[$required_doc:meta])* $required:ident: $required_type:ty),*;
        $($(#[$optional_doc:meta])* $optional:ident: $optional_type:ty,)*
    })*) => {$(
        entry! {
            $(#[$doc])*
            $name {
                id: Id,
                /// Flow from this node is positive.
                from: Id,
                to: Id
                $(, $(#[$required_doc])* $required: $required_type)*;
                $($(#[$optional_doc])* $optional: $optional_type,)*
                /// At the start.
                status: LinkStatus,
                /// Bends in its line on the map.
                vertices: Vec<[f64; 2]>,
                description: String,
            }
        }

        impl $name {
            pub(super) fn read(mut self, scope: &mut Scope) -> Result<Link, String> {
                let (from, to) = (scope.node(&self.from)?, scope.node(&self.to)?);
                let (id, status) = (self.id.clone(), self.status.map(Status::from));
                let (vertices, description) = (self.vertices.take(), self.description.take().map(Into::into));
                let link = Link::new(&id.0, from, to, self.component(scope)?);
                let status = status.filter(|&status| status != Status::Active).unwrap_or(link.status);
                Ok(Link { status, vertices: vertices.unwrap_or_default(), description, ..link })
            }

            /// With nothing of its component but what is required.
            fn of(link: &Link, network: &Network $(, $required: $required_type)*) -> Self {
                let [id, from, to] = [&link.id, &network[link.from].id, &network[link.to].id].map(|id| Id(id.to_string()));
                Self {
                    id,
                    from,
                    to,
                    $($required,)*
                    $($optional: None,)*
                    status: (link.status != link.component.usual_status()).then(|| link.status.into()),
                    vertices: (!link.vertices.is_empty()).then(|| link.vertices.clone()),
                    description: link.description.as_deref().map(Into::into),
                }
            }
        }
    )*};
}

link_entry! {
    /// A full, round pipe. Give one of `roughness`, `friction_factor`, `hazen_williams` and `manning`,
    /// here or in `pipe_defaults`.
    Pipe {
        length: Length,
        /// The bore.
        diameter: Length;
        /// The wall's roughness height, for Darcy-Weisbach.
        roughness: Length,
        /// A Darcy factor that does not vary with the flow.
        friction_factor: f64,
        hazen_williams: f64,
        manning: f64,
        /// Velocity heads lost in its fittings. Default 0.
        minor_loss: f64,
        /// Default false.
        check_valve: bool,
        /// The area of the cracks in each metre of pipe, at zero pressure.
        leak_area: Area,
        /// How much that area grows with each metre of pressure.
        leak_expansion: Area,
        /// With the wall's thickness, it gives the speed of a surge.
        material: Material,
        /// Default: a usual one for the material.
        wall_thickness: Length,
        /// In place of the one that the material gives.
        wave_speed: Velocity,
        /// The highest steady pressure that it is made for.
        rating: Gauge,
        /// Its own reaction coefficients, in place of those in `quality`.
        bulk_per_day: f64,
        wall_per_day: f64,
    }

    /// A restriction. Give `diameter` or `area`.
    Orifice {
        ;
        diameter: Length,
        area: Area,
        /// Default 0.61.
        discharge_coefficient: f64,
    }

    /// Forces a flow, adding head if it must.
    FlowController {
        flow: Flow;
        /// Multiplies the flow.
        pattern: Id,
    }

    /// Give `curve` or `power`.
    Pump {
        ;
        /// One point is the duty point. That, or three that start at zero flow, gives a smooth curve.
        curve: Points<Flow, Length>,
        /// Given to the water at any flow.
        power: Power,
        /// Relative to the curve's. Default 1.
        speed: f64,
        /// Gives the speed itself.
        speed_pattern: Id,
        /// Default: that in `energy`.
        efficiency: Share,
        efficiency_curve: Points<Flow, Share>,
        /// For each kWh. Default: that in `energy`.
        price: f64,
        price_pattern: Id,
    }

    /// A control valve.
    Valve {
        r#type: ValveType,
        diameter: Length;
        /// A pressure for a PRV, PSV or PBV; a flow for an FCV; a loss coefficient for a TCV;
        /// the share that is open for a PCV. A GPV has none.
        setting: Scalar,
        /// Multiplies the setting.
        pattern: Id,
        /// Velocity heads lost when wide open. Default 0.
        minor_loss: f64,
        /// A GPV's loss.
        loss_curve: Points<Flow, Length>,
        /// A PCV's flow coefficient, relative to wide open, against its opening.
        opening_curve: Points<Share, Share>,
        turbine_station: Station,
    }

    /// Give `outlet_pressure`, `curve` or both, and `efficiency` or `efficiency_curve`.
    Turbine {
        ;
        /// It holds this as a PRV would, with a valve in series and a bypass.
        outlet_pressure: Gauge,
        /// Multiplies the outlet pressure.
        pattern: Id,
        /// The head that the runner takes.
        curve: Points<Flow, Length>,
        efficiency: Share,
        efficiency_curve: Points<Flow, Share>,
        min_flow: Flow,
        max_flow: Flow,
        /// It stalls with less head than this.
        min_head: Length,
    }
}

entry! {
    /// What holds for every pipe that does not say otherwise.
    PipeDefaults {
        ;
        roughness: Length,
        friction_factor: f64,
        hazen_williams: f64,
        manning: f64,
        minor_loss: f64,
        material: Material,
        rating: Gauge,
    }
}

impl PipeDefaults {
    fn friction(&self) -> Result<Option<Friction>, String> {
        let mut given = [
            self.roughness.map(|height| Friction::Roughness(height.0)),
            self.friction_factor.map(Friction::Factor),
            self.hazen_williams.map(Friction::HazenWilliams),
            self.manning.map(Friction::Manning),
        ]
        .into_iter()
        .flatten();
        match (given.next(), given.next()) {
            (friction, None) => Ok(friction),
            _ => Err(format!("give only one of {FRICTION_KEYS}")),
        }
    }

    pub(super) fn read(self, scope: &mut Scope) -> Result<(), String> {
        (scope.friction, scope.minor_loss) = (self.friction()?, self.minor_loss.unwrap_or(0.0));
        scope.wall.material = self.material.map(Into::into);
        scope.wall.rating = self.rating.map(|rating| scope.metres(rating));
        Ok(())
    }
}

const FRICTION_KEYS: &str = "\"roughness\", \"friction_factor\", \"hazen_williams\" and \"manning\"";

impl Pipe {
    fn component(self, scope: &mut Scope) -> Result<Component, String> {
        let Self { roughness, friction_factor, hazen_williams, manning, minor_loss, material, rating, .. } = self;
        let own = PipeDefaults { roughness, friction_factor, hazen_williams, manning, minor_loss, material, rating };
        let friction = (own.friction()?)
            .or(scope.friction)
            .ok_or_else(|| format!("give one of {FRICTION_KEYS}, here or in \"pipe_defaults\""))?;
        let [area, expansion] = [self.leak_area, self.leak_expansion].map(|area| area.map_or(0.0, Into::into));
        let [bulk, at_wall] = [self.bulk_per_day, self.wall_per_day].map(|rate| rate.map(per_second));
        let mut wall = PipeWall::default();
        wall.material = material.map(Into::into).or(scope.wall.material);
        wall.thickness = self.wall_thickness.map(Into::into);
        wall.wave_speed = self.wave_speed.map(Into::into);
        wall.rating = rating.map(|rating| scope.metres(rating)).or(scope.wall.rating);
        let mut pipe = Conduit {
            minor_loss: minor_loss.unwrap_or(scope.minor_loss),
            check_valve: self.check_valve == Some(true),
            ..Conduit::new(self.length.0, self.diameter.0, friction)
        };
        pipe.set_wall(wall);
        pipe.set_reactions(network::PipeReactions::new(bulk, at_wall));
        pipe.set_leak((area != 0.0 || expansion != 0.0).then(|| network::Leak::new(area, expansion)));
        Ok(pipe.into())
    }
}

impl Orifice {
    fn component(self, _: &mut Scope) -> Result<Component, String> {
        let area = match (self.area, self.diameter) {
            (Some(area), None) => area.0,
            (None, Some(Length(diameter))) => FRAC_PI_4 * diameter * diameter.abs(),
            _ => return Err("give either \"diameter\" or \"area\"".into()),
        };
        Ok(network::Orifice::new(area, self.discharge_coefficient.unwrap_or(DISCHARGE_COEFFICIENT)).into())
    }
}

impl FlowController {
    fn component(self, scope: &mut Scope) -> Result<Component, String> {
        let mut controller = network::FlowController::new(self.flow.0);
        controller.pattern = scope.pattern(self.pattern)?;
        Ok(controller.into())
    }
}

pub(super) fn read_efficiency(
    constant: Option<Share>,
    curve: Option<Points<Flow, Share>>,
) -> Result<Option<Efficiency>, String> {
    match (constant, curve) {
        (Some(_), Some(_)) => Err("give only one of \"efficiency\" and \"efficiency_curve\"".into()),
        (constant, curve) => Ok(constant
            .map(|share| Efficiency::Constant(share.0))
            .or(curve.map(|curve| Efficiency::ByFlow(curve.into())))),
    }
}

#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn write_efficiency(efficiency: Option<&Efficiency>) -> (Option<Share>, Option<Points<Flow, Share>>) {
    match efficiency {
        Some(&Efficiency::Constant(share)) => (Some(Share(share)), None),
        Some(Efficiency::ByFlow(curve)) => (None, Some(curve.into())),
        None => (None, None),
        Some(_) => no_other_variant(),
    }
}

impl Pump {
    fn component(self, scope: &mut Scope) -> Result<Component, String> {
        let drive = match (self.curve, self.power) {
            (Some(curve), None) => PumpDrive::Curve(curve.into()),
            (None, Some(power)) => PumpDrive::Power(power.0),
            _ => return Err("give either \"curve\" or \"power\"".into()),
        };
        let mut pump = network::Pump::new(drive);
        pump.speed = self.speed.unwrap_or(1.0);
        pump.speed_pattern = scope.pattern(self.speed_pattern)?;
        pump.efficiency = read_efficiency(self.efficiency, self.efficiency_curve)?;
        pump.price = self.price;
        pump.price_pattern = scope.pattern(self.price_pattern)?;
        Ok(pump.into())
    }
}

impl Valve {
    fn component(self, scope: &mut Scope) -> Result<Component, String> {
        let kind = ValveKind::from(self.r#type);
        let mut valve = network::Valve::new(kind, self.diameter.0, 0.0).with_minor_loss(self.minor_loss.unwrap_or(0.0));
        valve.pattern = scope.pattern(self.pattern)?;
        valve.curve = match (kind, self.loss_curve, self.opening_curve) {
            (_, None, None) => None,
            (ValveKind::GeneralPurpose, Some(curve), None) => Some(curve.into()),
            (ValveKind::Positional, None, Some(curve)) => Some(curve.into()),
            _ => return Err("only a GPV has a \"loss_curve\", and only a PCV an \"opening_curve\"".into()),
        };
        valve.station = self.turbine_station.map(Station::read).transpose()?.map(Box::new);
        valve.setting = match (self.setting, kind) {
            (Some(setting), _) => scope.setting(&setting, &valve.clone().into())?,
            (None, ValveKind::GeneralPurpose) if valve.pattern.is_none() => 0.0,
            (None, _) => return Err("\"setting\" is missing".into()),
        };
        Ok(valve.into())
    }
}

impl Turbine {
    fn component(self, scope: &mut Scope) -> Result<Component, String> {
        if self.pattern.is_some() && self.outlet_pressure.is_none() {
            return Err("\"pattern\" multiplies \"outlet_pressure\", which is missing".into());
        }
        Ok(Component::from(network::Turbine {
            outlet_pressure: self.outlet_pressure.map(|gauge| scope.metres(gauge)),
            pattern: scope.pattern(self.pattern)?,
            curve: self.curve.map(Into::into),
            efficiency: read_efficiency(self.efficiency, self.efficiency_curve)?.ok_or("\"efficiency\" is missing")?,
            min_flow: self.min_flow.map_or(0.0, Into::into),
            max_flow: self.max_flow.map_or(f64::INFINITY, Into::into),
            min_head: self.min_head.map_or(0.0, Into::into),
        }))
    }
}

/// The list that a link belongs in, and its entry there.
#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn write(link: &Link, network: &Network) -> (&'static str, String) {
    let pattern = pattern_id(network, link.component.pattern());
    match &link.component {
        Component::Conduit(conduit) => {
            let mut entry = Pipe::of(link, network, Length(conduit.length), Length(conduit.diameter));
            match conduit.friction {
                Friction::Roughness(height) => entry.roughness = Some(Length(height)),
                Friction::Factor(factor) => entry.friction_factor = Some(factor),
                Friction::HazenWilliams(c) => entry.hazen_williams = Some(c),
                Friction::Manning(n) => entry.manning = Some(n),
                _ => no_other_variant(),
            }
            (entry.minor_loss, entry.check_valve) = (not_zero(conduit.minor_loss), conduit.check_valve.then_some(true));
            if let Some(leak) = conduit.leak() {
                (entry.leak_area, entry.leak_expansion) = (not_zero(leak.area), not_zero(leak.expansion));
            }
            let wall = conduit.wall();
            (entry.material, entry.wall_thickness) = (wall.material.map(Into::into), wall.thickness.map(Length));
            (entry.wave_speed, entry.rating) = (wall.wave_speed.map(Velocity), wall.rating.map(Gauge::metres));
            let own = conduit.reactions();
            (entry.bulk_per_day, entry.wall_per_day) = (own.bulk.map(per_day), own.wall.map(per_day));
            ("pipes", line(&entry))
        }
        Component::Orifice(orifice) => {
            let (area, discharge_coefficient) = (Some(Area(orifice.area)), Some(orifice.discharge_coefficient));
            ("orifices", line(&Orifice { area, discharge_coefficient, ..Orifice::of(link, network) }))
        }
        Component::FlowController(controller) => (
            "flow_controllers",
            line(&FlowController { pattern, ..FlowController::of(link, network, Flow(controller.flow)) }),
        ),
        Component::Pump(pump) => {
            let mut entry = Pump { speed_pattern: pattern, price: pump.price, ..Pump::of(link, network) };
            match &pump.drive {
                PumpDrive::Curve(curve) => entry.curve = Some(curve.into()),
                PumpDrive::Power(watts) => entry.power = Some(Power(*watts)),
                _ => no_other_variant(),
            }
            (entry.efficiency, entry.efficiency_curve) = write_efficiency(pump.efficiency.as_ref());
            (entry.speed, entry.price_pattern) =
                ((pump.speed != 1.0).then_some(pump.speed), pattern_id(network, pump.price_pattern));
            ("pumps", line(&entry))
        }
        Component::Valve(valve) => {
            let curve_of = |kind| valve.curve.as_ref().filter(|_| valve.kind == kind);
            let entry = Valve {
                setting: link.component.setting().map(|value| setting(value, &link.component)),
                pattern,
                minor_loss: not_zero(valve.minor_loss),
                loss_curve: curve_of(ValveKind::GeneralPurpose).map(Into::into),
                opening_curve: curve_of(ValveKind::Positional).map(Into::into),
                turbine_station: valve.station.as_deref().map(Station::of),
                ..Valve::of(link, network, valve.kind.into(), Length(valve.diameter))
            };
            ("valves", line(&entry))
        }
        Component::Turbine(turbine) => {
            let (efficiency, efficiency_curve) = write_efficiency(Some(&turbine.efficiency));
            let entry = Turbine {
                outlet_pressure: turbine.outlet_pressure.map(Gauge::metres),
                pattern,
                curve: turbine.curve.as_ref().map(Into::into),
                efficiency,
                efficiency_curve,
                min_flow: not_zero(turbine.min_flow),
                max_flow: turbine.max_flow.is_finite().then_some(Flow(turbine.max_flow)),
                min_head: not_zero(turbine.min_head),
                ..Turbine::of(link, network)
            };
            ("turbines", line(&entry))
        }
        _ => no_other_variant(),
    }
}
