//! [PIPES], [PUMPS], [VALVES] and [LEAKAGE].

use super::options::FrictionFormula;
use super::{Reader, Row};
use crate::text::Lines;
use leat_core::Code;
use leat_core::network::{
    Component, Conduit, Curve, Friction, Leak, Link, NodeId, Pump, PumpDrive, Status, Valve, ValveKind,
};

impl<'a> Reader<'a> {
    /// Leaves room for `links` in all.
    pub(super) fn read_pipes(&mut self, links: usize) {
        self.network.links.reserve(links);
        self.ends.reserve(links);
        self.each("PIPES", "pipe", Self::pipe);
    }

    pub(super) fn read_other_links(&mut self) {
        self.each("PUMPS", "pump", Self::pump);
        self.each("VALVES", "valve", Self::valve);
        self.join_links();
        self.each("STATUS", "link", Self::status);
        self.each("LEAKAGE", "pipe", Self::leakage);
    }

    #[inline]
    fn add_link(&mut self, row: &Row<'a>, component: Component, status: Status) {
        // `join_links` finds the ends.
        let link = Link::new(row.field(0), NodeId::at(0), NodeId::at(0), component);
        self.network.links.push(Link { status, description: row.description(), ..link });
        self.ends.push([row.field(1), row.field(2)]);
        self.places.links.push(self.place(row));
    }

    fn join_links(&mut self) {
        let clashes = self.network.index_and_join(&std::mem::take(&mut self.ends));
        let is_any_repeated = !(clashes.nodes.is_empty() && clashes.links.is_empty());
        let lines = Lines::new(if is_any_repeated { self.text } else { "" });
        let repeat = |label: String, at: u32, first_noun: &str, first_at: u32| {
            (
                at as usize,
                format!("{label} has the same id as the {first_noun} on line {}", lines.at(first_at as usize)),
            )
        };
        let (network, places) = (&self.network, &self.places);
        self.faults.extend(clashes.nodes.iter().map(|&[node, first]| {
            repeat(
                network[node].label(),
                places.nodes[node.index()],
                network[first].noun(),
                places.nodes[first.index()],
            )
        }));
        self.faults.extend(clashes.links.iter().map(|&[link, first]| {
            repeat(
                network[link].label(),
                places.links[link.index()],
                network[first].component.noun(),
                places.links[first.index()],
            )
        }));
        for link in clashes.loose {
            let row = Row::around(self.text, self.places.links[link.index()] as usize);
            self.noun = self.network[link].component.noun();
            self.node(&row, 1, "starts at");
            self.node(&row, 2, "ends at");
        }
    }

    /// EPANET passes over a link's row that has fewer than `least` fields.
    #[inline]
    fn is_too_short(&mut self, row: &Row<'a>, least: usize) -> bool {
        if row.fields.len() < least {
            self.warn(row, Code::IgnoredRow, "has too few fields, so it is left out of the network, as in EPANET");
        }
        row.fields.len() < least
    }

    /// EPANET's default length, diameter and roughness, in the file's units.
    #[cold]
    fn pipe_defaults(&self, row: &Row<'a>) -> [f64; 3] {
        let is_metric = self.units.length == 1.0 && self.option_places.units < self.place(row);
        let roughness = match self.friction {
            FrictionFormula::DarcyWeisbach if self.option_places.friction < self.place(row) => 0.0005,
            FrictionFormula::Manning if self.option_places.friction < self.place(row) => 0.01,
            _ => 130.0,
        };
        if is_metric { [100.0, 254.0, roughness] } else { [330.0, 10.0, roughness] }
    }

    fn pipe(&mut self, row: &Row<'a>) {
        if self.is_too_short(row, 3) {
            return;
        }
        let defaults = if row.fields.len() < 6 { self.pipe_defaults(row) } else { [0.0; 3] };
        let length = self.number_or_assume(row, 3, "length", defaults[0]) * self.units.length;
        let diameter = self.number_or_assume(row, 4, "diameter", defaults[1]) * self.units.diameter;
        let roughness = self.number_or_assume(row, 5, "roughness", defaults[2]);
        let friction = match self.friction {
            FrictionFormula::HazenWilliams => Friction::HazenWilliams(roughness),
            FrictionFormula::DarcyWeisbach => Friction::Roughness(roughness * self.units.roughness()),
            FrictionFormula::Manning => Friction::Manning(roughness),
        };
        // The status may stand where the minor loss would.
        let has_minor_loss = !row.field(6).starts_with(|first: char| first.is_ascii_alphabetic());
        let minor_loss = if has_minor_loss { self.number_or(row, 6, "minor loss", 0.0) } else { 0.0 };
        let status_at = 6 + usize::from(has_minor_loss);
        let statuses =
            [("OPEN", (Status::Open, false)), ("CLOSED", (Status::Closed, false)), ("CV", (Status::Open, true))];
        let stated = row.optional(status_at).and_then(|_| self.keyword(row, status_at, "status", &statuses));
        let (status, check_valve) = stated.unwrap_or((Status::Open, false));
        self.expect_end(row, status_at + 1);
        let pipe = Conduit { minor_loss, check_valve, ..Conduit::new(length, diameter, friction) };
        self.add_link(row, pipe.into(), status);
    }

    fn pump(&mut self, row: &Row<'a>) {
        if self.is_too_short(row, 3) {
            return;
        }
        let (mut pump, mut curve, mut power) = (Pump::with_power(1.0), None, None);
        let known_faults = self.faults.len();
        for index in (4..row.fields.len()).step_by(2) {
            let keywords = ["HEAD", "POWER", "SPEED", "PATTERN"].map(|keyword| (&keyword[..4], keyword));
            match self.keyword(row, index - 1, "keyword", &keywords) {
                Some("HEAD") => curve = Some(index),
                Some("POWER") => power = Some(self.number(row, index, "power") * self.units.power),
                Some("SPEED") => pump.speed = self.number(row, index, "speed"),
                Some(_) => pump.speed_pattern = self.pattern(row, index),
                None => {}
            }
        }
        if row.fields.len().is_multiple_of(2) {
            let word = row.field(row.fields.len() - 1);
            self.warn(row, Code::MissingValue, &format!("has no value after \"{word}\", which is ignored"));
        }
        match (curve, power) {
            (Some(index), _) => {
                pump.drive = PumpDrive::Curve(self.curve(row, index, [self.units.flow, self.units.length]))
            }
            (None, Some(watts)) => pump.drive = PumpDrive::Power(watts),
            (None, None) if self.faults.len() > known_faults => {}
            (None, None) => self.refuse(row, "has neither a HEAD curve nor a POWER"),
        }
        if curve.is_some() && power.is_some() {
            self.warn(row, Code::IgnoredValue, "has both a HEAD curve and a POWER. The curve is used, as in EPANET");
        }
        self.add_link(row, pump.into(), Status::Open);
    }

    fn valve(&mut self, row: &Row<'a>) {
        if self.is_too_short(row, 5) {
            return;
        }
        let diameter = self.number(row, 3, "diameter") * self.units.diameter;
        let kinds = ValveKind::ALL.map(|kind| (kind.abbreviation(), kind));
        let Some(kind) = self.keyword(row, 4, "type", &kinds) else {
            self.lost_links.insert(row.field(0));
            return;
        };
        let mut valve = Valve::new(kind, diameter, 0.0).with_minor_loss(self.number_or(row, 6, "minor loss", 0.0));
        match kind {
            ValveKind::GeneralPurpose => valve.curve = Some(self.loss_curve(row)),
            _ => {
                let setting = self.number_or_assume(row, 5, "setting", 0.0);
                valve.setting = self.valve_setting(row, kind, setting);
            }
        }
        if kind == ValveKind::Positional {
            valve.curve = row.optional(7).map(|_| self.curve(row, 7, [0.01, 0.01]));
        }
        self.expect_end(row, 7 + usize::from(kind == ValveKind::Positional));
        let component = Component::from(valve);
        let status = component.usual_status();
        self.add_link(row, component, status);
    }

    /// A valve's setting in SI units. Only a pressure can be negative.
    pub(super) fn valve_setting(&mut self, row: &Row<'a>, kind: ValveKind, setting: f64) -> f64 {
        if setting >= 0.0 || matches!(kind, ValveKind::PressureReducing | ValveKind::PressureSustaining) {
            return setting * self.units.valve_setting(kind);
        }
        let difference = if kind == ValveKind::FlowControl { ". EPANET would force that flow backwards" } else { "" };
        self.warn(row, Code::SuspectSetting, &format!("has a negative setting, which is read as zero{difference}"));
        0.0
    }

    fn loss_curve(&mut self, row: &Row<'a>) -> Curve {
        let mut curve = self.curve(row, 5, [self.units.flow, self.units.length]);
        if curve.last()[1] < 0.0 {
            let message =
                "has a curve with negative losses, which are read as zero. EPANET would add head; use a pump for that";
            self.warn(row, Code::SuspectCurve, message);
            curve.points.iter_mut().for_each(|point| point[1] = point[1].max(0.0));
        }
        curve
    }

    fn leakage(&mut self, row: &Row<'a>) {
        let Some(link) = self.link(row, 0, "leakage is given for") else { return };
        let [area, expansion] = [(1, "leak area"), (2, "leak expansion")]
            .map(|(index, what)| self.number(row, index, what) * self.units.leak_area());
        self.expect_end(row, 3);
        match &mut self.network.links[link.index()].component {
            Component::Conduit(pipe) => {
                pipe.set_leak((area != 0.0 || expansion != 0.0).then(|| Leak::new(area, expansion)));
            }
            _ => self.doubt(
                row.field(0),
                Code::NotAPipe,
                format!("{} is no pipe, so its leakage is ignored", row.field(0)),
            ),
        }
    }
}
