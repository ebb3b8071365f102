//! [CONTROLS].

use super::{Reader, Row};
use leat_core::Code;
use leat_core::network::{Action, Component, Control, LinkId, NodeKind, Status, Times, Trigger};

pub(super) const STATUSES: [(&str, Status); 3] =
    [("OPEN", Status::Open), ("CLOSED", Status::Closed), ("ACTIVE", Status::Active)];

impl<'a> Reader<'a> {
    /// `LINK id action`, then `IF NODE id ABOVE|BELOW level`, `AT TIME time` or `AT CLOCKTIME time`.
    pub(super) fn control(&mut self, row: &Row<'a>) {
        let Some(link) = self.link(row, 1, "acts on") else { return };
        let action = self.action_on(link, row, 2);
        let trigger = if row.is(4, "TIME") {
            Trigger::Time(self.moment(row, 5))
        } else if row.is(4, "CLOCK") {
            Trigger::ClockTime(self.moment(row, 5) % Times::DAY)
        } else {
            let Some(node) = self.node(row, 5, "watches") else { return };
            let unit = if self.network[node].as_junction().is_some() { self.units.pressure } else { self.units.length };
            if matches!(self.network[node].kind, NodeKind::Boundary { .. }) {
                let message = format!(
                    "watches {}, so under EPANET's stepping it always acts, whatever the level. A rule can watch its head",
                    self.network[node].label()
                );
                self.warn(row, Code::ConstantCondition, &message);
            }
            let sides: [(&str, fn(_, _) -> _); 2] = [("ABOVE", Trigger::Above), ("BELOW", Trigger::Below)];
            let Some(side) = self.keyword(row, 6, "comparison", &sides) else { return };
            self.expect_end(row, 8 + usize::from(row.is(8, "DISABLED")));
            side(node, self.number(row, 7, "level") * unit)
        };
        let mut control = Control::new(link, action, trigger);
        control.enabled = !row.is(row.fields.len() - 1, "DISABLED");
        self.network.controls.push(control);
        self.places.controls.push(self.place(row));
    }

    /// The status or setting in a field.
    pub(super) fn action_on(&mut self, link: LinkId, row: &Row<'a>, index: usize) -> Action {
        if let Some(&(_, status)) = STATUSES.iter().find(|(keyword, _)| row.is(index, keyword)) {
            return Action::Status(status);
        }
        let is_blank = row.fields.get(index) == Some(&"");
        let Some(number) =
            self.numbers.parse(row.field(index)).or_else(|| is_blank.then(|| self.assume(row, "setting", 0.0)))
        else {
            self.refuse_field(row, index, "status", "OPEN, CLOSED, ACTIVE or a number");
            return Action::Status(Status::Open);
        };
        match &self.network[link].component {
            Component::Conduit(_) => Action::Status(if number == 0.0 { Status::Closed } else { Status::Open }),
            Component::Valve(valve) => Action::Setting(self.valve_setting(row, valve.kind, number)),
            component => Action::Setting(number * self.units.setting(component)),
        }
    }
}
