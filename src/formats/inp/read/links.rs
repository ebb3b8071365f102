//! [PIPES], [PUMPS], [VALVES], [STATUS], [LEAKAGE] and [ENERGY].

use super::controls::STATUSES;
use super::options::FrictionFormula;
use super::{Reader, Row};
use crate::formats::text::Lines;
use crate::network::{
    Action, Component, Conduit, Efficiency, Friction, Leak, Link, LinkId, NodeId, Pump, PumpDrive, Status, Valve,
    ValveKind,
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
        self.each("ENERGY", "", Self::energy);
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

    fn pipe(&mut self, row: &Row<'a>) {
        let length = self.number(row, 3, "length") * self.units.length;
        let diameter = self.number(row, 4, "diameter") * self.units.diameter;
        let roughness = self.number(row, 5, "roughness");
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
        self.add_link(
            row,
            Conduit { minor_loss, check_valve, ..Conduit::new(length, diameter, friction) }.into(),
            status,
        );
    }

    fn pump(&mut self, row: &Row<'a>) {
        let (mut pump, mut has_drive) = (Pump::with_power(1.0), false);
        for index in (4..=row.fields.len()).step_by(2) {
            let keywords = ["HEAD", "POWER", "SPEED", "PATTERN"].map(|keyword| (&keyword[..4], keyword));
            match self.keyword(row, index - 1, "keyword", &keywords) {
                Some("HEAD") => {
                    pump.drive = PumpDrive::Curve(self.curve(row, index, [self.units.flow, self.units.length]))
                }
                Some("POWER") => pump.drive = PumpDrive::Power(self.number(row, index, "power") * self.units.power),
                Some("SPEED") => pump.speed = self.number(row, index, "speed"),
                Some(_) if index == row.fields.len() => self.refuse_field(row, index, "pattern", ""),
                Some(_) => pump.speed_pattern = self.pattern(row, index),
                None => has_drive = true,
            }
            has_drive |= row.is(index - 1, "HEAD") || row.is(index - 1, "POWE");
        }
        if !has_drive {
            self.refuse(row, "has neither a HEAD curve nor a POWER");
        }
        self.add_link(row, pump.into(), Status::Open);
    }

    fn valve(&mut self, row: &Row<'a>) {
        let diameter = self.number(row, 3, "diameter") * self.units.diameter;
        let kinds = ValveKind::ALL.map(|kind| (kind.abbreviation(), kind));
        let Some(kind) = self.keyword(row, 4, "type", &kinds) else {
            self.lost_links.insert(row.field(0));
            return;
        };
        let mut valve = Valve::new(kind, diameter, 0.0).with_minor_loss(self.number_or(row, 6, "minor loss", 0.0));
        match kind {
            ValveKind::GeneralPurpose => valve.curve = Some(self.curve(row, 5, [self.units.flow, self.units.length])),
            _ => valve.setting = self.number(row, 5, "setting") * self.units.valve_setting(kind),
        }
        if kind == ValveKind::Positional {
            valve.curve = row.optional(7).map(|_| self.curve(row, 7, [0.01, 0.01]));
        }
        self.expect_end(row, 7 + usize::from(kind == ValveKind::Positional));
        let component = Component::from(valve);
        let status = component.usual_status();
        self.add_link(row, component, status);
    }

    fn status(&mut self, row: &Row<'a>) {
        let is_range = row.fields.len() > 2 && !STATUSES.iter().any(|(keyword, _)| row.is(1, keyword));
        self.expect_end(row, 2 + usize::from(is_range));
        if is_range {
            self.links_between(row).into_iter().for_each(|link| self.set_status(link, row, 2));
        } else if let Some(link) = self.link(row, 0, "a status is given for") {
            self.set_status(link, row, 1);
        }
    }

    /// The links from a row's first id to its second, as EPANET finds them: by the number that each id starts
    /// with if both start with one, or else in the order of their bytes. It passes over check valves.
    fn links_between(&mut self, row: &Row<'a>) -> Vec<LinkId> {
        let number = |id: &str| {
            let digits = id.split(|letter: char| !letter.is_ascii_digit()).next()?;
            digits.parse::<u64>().ok().filter(|&number| number > 0)
        };
        let (first, last) = (row.field(0), row.field(1));
        let is_between = |id: &str| match number(first).zip(number(last)) {
            Some((low, high)) => number(id).is_some_and(|number| (low..=high).contains(&number)),
            None => (first..=last).contains(&id),
        };
        let is_check_valve =
            |link: LinkId| self.network[link].component.as_conduit().is_some_and(|pipe| pipe.check_valve);
        let links = self.network.links().filter(|&(link, id)| is_between(id) && !is_check_valve(link));
        let links: Vec<LinkId> = links.map(|(link, _)| link).collect();
        if links.is_empty() {
            self.fault(
                first,
                format!("a status is given for the links from \"{first}\" to \"{last}\", and there are none"),
            );
        }
        links
    }

    fn set_status(&mut self, link: LinkId, row: &Row<'a>, index: usize) {
        let action = self.action_on(link, row, index);
        let link = &mut self.network.links[link.index()];
        link.status = match action {
            Action::Status(Status::Active) | Action::Setting(_) => link.component.usual_status(),
            Action::Status(status) => status,
        };
        match (&mut link.component, action) {
            (Component::Pump(pump), Action::Setting(speed)) => pump.speed = speed,
            (Component::Pump(pump), Action::Status(Status::Open)) => pump.speed = 1.0,
            (Component::Valve(valve), Action::Setting(_)) if valve.kind == ValveKind::GeneralPurpose => {
                self.refuse(row, "is a GPV, which takes OPEN or CLOSED and no setting");
            }
            (Component::Valve(valve), Action::Setting(setting)) => valve.setting = setting,
            _ => {}
        }
    }

    fn leakage(&mut self, row: &Row<'a>) {
        let Some(link) = self.link(row, 0, "leakage is given for") else { return };
        let [area, expansion] = [(1, "leak area"), (2, "leak expansion")]
            .map(|(index, what)| self.number(row, index, what) * self.units.leak_area());
        self.expect_end(row, 3);
        match &mut self.network.links[link.index()].component {
            Component::Conduit(pipe) => {
                pipe.leak = (area != 0.0 || expansion != 0.0).then(|| Box::new(Leak { area, expansion }))
            }
            _ => self.doubt(
                row.field(0),
                "not_a_pipe",
                format!("{} is no pipe, so its leakage is ignored", row.field(0)),
            ),
        }
    }

    fn energy(&mut self, row: &Row<'a>) {
        let properties = [("PRICE", "PRICE"), ("PATT", "PATTERN"), ("EFFI", "EFFICIENCY")];
        match self.keyword(row, 0, "first word", &[("GLOB", "GLOBAL"), ("PUMP", "PUMP"), ("DEMA", "DEMAND")]) {
            Some("DEMAND") => self.network.energy.demand_charge = self.number(row, 2, "charge"),
            Some("GLOBAL") => match self.keyword(row, 1, "property", &properties) {
                Some("PRICE") => self.network.energy.price = self.number(row, 2, "price"),
                Some("PATTERN") => self.network.energy.price_pattern = self.pattern(row, 2),
                Some(_) => self.network.energy.efficiency = self.number(row, 2, "efficiency") / 100.0,
                None => {}
            },
            Some(_) => {
                let Some(link) = self.link(row, 1, "names") else { return };
                let Component::Pump(mut pump) = self.network[link].component.clone() else {
                    return self.refuse(row, &format!("names {}, which is not a pump", self.network[link].label()));
                };
                match self.keyword(row, 2, "property", &properties) {
                    Some("PRICE") => pump.price = Some(self.number(row, 3, "price")).filter(|&price| price > 0.0),
                    Some("PATTERN") => pump.price_pattern = self.pattern(row, 3),
                    Some(_) => pump.efficiency = Some(Efficiency::ByFlow(self.curve(row, 3, [self.units.flow, 0.01]))),
                    None => {}
                }
                self.network.links[link.index()].component = Component::Pump(pump);
            }
            None => {}
        }
    }
}
