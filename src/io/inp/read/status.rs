//! [STATUS].

use super::controls::STATUSES;
use super::{Reader, Row};
use leat_core::Code;
use leat_core::network::{Action, Component, LinkId, Status};
use leat_core::no_other_variant;

impl<'a> Reader<'a> {
    /// `id value`, or `first last value` for a range of links.
    pub(super) fn status(&mut self, row: &Row<'a>) {
        let last = row.fields.len() - 1;
        let is_status = |index| STATUSES.iter().any(|(keyword, _)| row.is(index, keyword));
        let ends_with_value = is_status(last) || row.field(last).parse::<f64>().is_ok();
        if last < 2 || is_status(1) && !ends_with_value {
            self.expect_end(row, 2);
            if let Some(link) = self.link(row, 0, "a status is given for") {
                self.set_status(link, row, 1);
            }
            return;
        }
        let links = self.links_between(row);
        if links.is_empty() {
            let (first, last) = (row.field(0), row.field(1));
            let message = format!("a status is given for the links from \"{first}\" to \"{last}\", and there are none");
            self.doubt(first, Code::IgnoredRow, message);
        }
        let value = if ends_with_value { last } else { 2 };
        self.expect_end(row, value + 1);
        for link in links {
            self.set_status(link, row, value);
        }
    }

    /// The links from a row's first id to its second, as EPANET finds them: by the number that each id starts
    /// with if both start with one, or else in the order of their bytes. It passes over check valves.
    fn links_between(&self, row: &Row<'a>) -> Vec<LinkId> {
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
        links.map(|(link, _)| link).collect()
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn set_status(&mut self, link: LinkId, row: &Row<'a>, index: usize) {
        if self.network[link].component.setting().is_none()
            && (row.fields.get(index) == Some(&"") || self.numbers.parse(row.field(index)).is_some())
        {
            let message = format!(
                "{} takes OPEN or CLOSED as its status, so the number {} is ignored",
                self.network[link].label(),
                row.field(index)
            );
            return self.doubt(row.field(0), Code::IgnoredRow, message);
        }
        let action = self.action_on(link, row, index);
        let link = &mut self.network.links[link.index()];
        link.status = match action {
            Action::Status(Status::Active) | Action::Setting(_) => link.component.usual_status(),
            Action::Status(status) => status,
            _ => no_other_variant(),
        };
        match (&mut link.component, action) {
            (Component::Pump(pump), Action::Status(Status::Open)) => pump.speed = 1.0,
            (component, Action::Setting(setting)) => component.set_setting(setting),
            _ => {}
        }
    }
}
