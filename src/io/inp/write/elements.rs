//! The rows of nodes and links.

use super::{Writer, comment, row};
use crate::number::tidy;
use leat_core::network::{
    Component, Conduit, Demand, Efficiency, Friction, Junction, Link, Node, NodeKind, PatternId, Pump, PumpDrive,
    Status, Tank, TankShape, Valve, ValveKind,
};
use leat_core::no_other_variant;

impl<'a> Writer<'a> {
    #[deny(clippy::wildcard_enum_match_arm)]
    pub(super) fn node(&mut self, node: &'a Node) {
        let (id, remark) = (self.nodes.of(&node.id).to_owned(), comment(node.description.as_deref()));
        let elevation = tidy(node.elevation / self.units.length);
        match &node.kind {
            NodeKind::Junction(junction) => self.junction(node, elevation, junction, &remark),
            // With no diameter a tank is a reservoir that keeps its elevation.
            NodeKind::Boundary { head, pattern: None } if *head > node.elevation => {
                let level = tidy((head - node.elevation) / self.units.length);
                row!(self, "TANKS", id, elevation, level, level, level, 0, 0, remark);
            }
            NodeKind::Boundary { head, pattern } => {
                row!(self, "RESERVOIRS", id, tidy(head / self.units.length), self.pattern_id(*pattern), remark);
            }
            NodeKind::Tank(tank) => self.tank(&id, elevation, tank, &remark),
            NodeKind::BreakPressureTank { .. } => unreachable!("it was replaced with an equivalent"),
            _ => no_other_variant(),
        }
        if let Some([x, y]) = node.position {
            row!(self, "COORDINATES", id, x, y);
        }
    }

    fn junction(&mut self, node: &Node, elevation: f64, junction: &Junction, remark: &str) {
        let id = self.nodes.of(&node.id).to_owned();
        let is_implied = !self.carried.naming_default_pattern.contains(node.id.as_str());
        let implied = self.default_pattern.filter(|_| is_implied);
        let stated = |pattern: Option<PatternId>| pattern.filter(|_| pattern != implied);
        if let [Demand { flow, pattern, category: None }] = junction.demands[..] {
            row!(
                self,
                "JUNCTIONS",
                id,
                elevation,
                tidy(flow / self.units.flow),
                self.pattern_id(stated(pattern)),
                remark
            );
        } else {
            row!(self, "JUNCTIONS", id, elevation, 0, "", remark);
            for Demand { flow, pattern, category } in &junction.demands {
                row!(
                    self,
                    "DEMANDS",
                    id,
                    tidy(flow / self.units.flow),
                    self.pattern_id(stated(*pattern)),
                    comment(category.as_deref())
                );
            }
        }
        if let Some(coefficient) = junction.open_emitter() {
            row!(self, "EMITTERS", id, tidy(coefficient / self.units.emitter(self.network.options.emitter_exponent)));
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn tank(&mut self, id: &str, elevation: f64, tank: &'a Tank, remark: &str) {
        let units = self.units;
        let (diameter, curve) = match &tank.shape {
            TankShape::Cylinder { diameter } => (*diameter, if tank.overflows { "*" } else { "" }.into()),
            TankShape::Curve(curve) => {
                (tank.nominal_diameter.unwrap_or(units.length), self.curve(curve, [units.length, units.volume()], id))
            }
            _ => no_other_variant(),
        };
        let [level, least, most, diameter] =
            [tank.level, tank.min_level, tank.max_level, diameter].map(|length| tidy(length / units.length));
        let volume = tidy(tank.min_volume.unwrap_or(0.0) / units.volume());
        row!(
            self,
            "TANKS",
            id,
            elevation,
            level,
            least,
            most,
            diameter,
            volume,
            curve,
            if tank.overflows { "YES" } else { "" },
            remark
        );
    }

    pub(super) fn link(&mut self, link: &'a Link) {
        let id = self.links.of(&link.id).to_owned();
        let (section, fields) = match &link.component {
            Component::Conduit(pipe) => ("PIPES", self.pipe(&id, pipe, link.status)),
            Component::Pump(pump) => ("PUMPS", self.pump(&id, pump)),
            Component::Valve(valve) => ("VALVES", self.valve(&id, valve)),
            _ => unreachable!("it was replaced with an equivalent"),
        };
        let ends = super::join(&[&id, &self.node_id(link.from), &self.node_id(link.to)]);
        self.push(section, &format!("{ends}{fields} {}", comment(link.description.as_deref())));
        if section != "PIPES" && link.status != link.component.usual_status() {
            row!(self, "STATUS", id, link.status.name().to_uppercase());
        }
        link.vertices.iter().for_each(|[x, y]| row!(self, "VERTICES", id, x, y));
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn pipe(&mut self, id: &str, pipe: &Conduit, status: Status) -> String {
        let units = self.units;
        if let Some(leak) = pipe.leak() {
            row!(self, "LEAKAGE", id, tidy(leak.area / units.leak_area()), tidy(leak.expansion / units.leak_area()));
        }
        let roughness = match pipe.friction {
            // EPANET refuses a roughness of zero.
            Friction::Roughness(height) => tidy(height.max(1e-12) / units.roughness()),
            Friction::Factor(number) | Friction::HazenWilliams(number) | Friction::Manning(number) => number,
            _ => no_other_variant(),
        };
        let status = if pipe.check_valve { "CV".into() } else { status.name().to_uppercase() };
        super::join(&[
            &tidy(pipe.length / units.length),
            &tidy(pipe.diameter / units.diameter),
            &roughness,
            &tidy(pipe.minor_loss),
            &status,
        ])
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn pump(&mut self, id: &str, pump: &'a Pump) -> String {
        let units = self.units;
        let mut fields = match &pump.drive {
            PumpDrive::Curve(curve) => format!(" HEAD {}", self.curve(curve, [units.flow, units.length], id)),
            PumpDrive::Power(watts) => format!(" POWER {}", tidy(watts / units.power)),
            _ => no_other_variant(),
        };
        if pump.speed != 1.0 {
            fields += &format!(" SPEED {}", pump.speed);
        }
        if pump.speed_pattern.is_some() {
            fields += &format!(" PATTERN {}", self.pattern_id(pump.speed_pattern));
        }
        if let Some(Efficiency::ByFlow(curve)) = &pump.efficiency {
            row!(self, "ENERGY", "PUMP", id, "EFFICIENCY", self.curve(curve, [units.flow, 0.01], id));
        }
        if let Some(price) = pump.price {
            row!(self, "ENERGY", "PUMP", id, "PRICE", price);
        }
        if pump.price_pattern.is_some() {
            row!(self, "ENERGY", "PUMP", id, "PATTERN", self.pattern_id(pump.price_pattern));
        }
        fields
    }

    fn valve(&mut self, id: &str, valve: &'a Valve) -> String {
        let units = self.units;
        let number = tidy(valve.setting / units.valve_setting(valve.kind)).to_string();
        let (setting, curve) = match (valve.kind, &valve.curve) {
            (ValveKind::GeneralPurpose, Some(curve)) => {
                (self.curve(curve, [units.flow, units.length], id), String::new())
            }
            (_, curve) => (number, curve.as_ref().map(|curve| self.curve(curve, [0.01, 0.01], id)).unwrap_or_default()),
        };
        super::join(&[
            &tidy(valve.diameter / units.diameter),
            &valve.kind.abbreviation(),
            &setting,
            &valve.minor_loss,
            &curve,
        ])
    }
}
