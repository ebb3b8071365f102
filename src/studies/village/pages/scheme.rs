//! The tables of a village's demand, its tanks, its valves and what each house costs.

use crate::village::VillageDesign;
use crate::village::works::{Part, PartKind};
use leat_core::wording::{Quantity, Text, count, fixed, percent, text};
use leat_io::units::DAY;
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

impl VillageDesign {
    pub(super) fn add_water_balance(&self, page: &mut Page, is_whole: bool) {
        let Some(balance) = &self.balance else { return };
        let daily = |volume: f64| Quantity::DailyFlow.of(volume / DAY);
        let mut rows: Vec<(&str, Text)> = Vec::new();
        if let Some(people) = &self.criteria.population {
            let (today, each) = (fixed(people.today, 0), Quantity::SmallVolume.of(people.per_person * DAY));
            let later =
                format!(" today, and {} in {}", fixed(people.future(), 0), count(people.years as usize, "year"));
            rows.push((
                "people",
                text!("{}{}, at {} a day each", today, if people.growth == 0.0 { "" } else { &later }, each),
            ));
            rows.push(("peak hour", Quantity::Flow.of(people.peak_flow()).into()));
        }
        rows.push(("demand", daily(balance.demand).into()));
        rows.push(match balance.source_gives {
            Some(gives) => (
                "source",
                text!("{}, which is {} % of the demand", daily(gives), fixed(100.0 * gives / balance.demand, 0)),
            ),
            None => ("source", "its yield is not given, and is taken to be enough".into()),
        });
        page.section("Water", Table::of_pairs(rows));

        let (network, volume) = (&self.supply.network, |name: &str| Column::measure(name, Quantity::Volume, 1));
        let columns = [
            Column::text("at"),
            Column::text(""),
            Column::measure("inflow\n", Quantity::Flow, 3),
            volume("the day needs\n"),
            volume("holds\n"),
        ];
        let rows = balance.tanks.iter().map(|tank| {
            row![
                network[tank.node].id.as_str(),
                if tank.is_new { "new" } else { "existing" },
                tank.inflow,
                tank.needed,
                tank.volume
            ]
        });
        page.section("Storage tanks", Table::new(columns, rows));
        let day = balance.tanks.iter().map(|tank| {
            let spare = tank.volume - tank.needed;
            Series::line(
                network[tank.node].id.as_str(),
                (0..).map(f64::from).zip(tank.contents.map(|held| (held + spare).max(0.0))),
            )
        });
        let chart = Chart::plot_from_origin(
            "hour of the day",
            Axis::of("water in the tank", Quantity::Volume),
            &day.collect::<Vec<_>>(),
        );
        page.figure(is_whole.then_some(chart), "The tank through a day of the design demand.");
    }

    /// Where each valve and tank goes.
    pub(super) fn valve_table(&self) -> Table {
        let Some(works) = &self.supply.works else { return Table::new([], []) };
        let network = &self.supply.network;
        let columns = [
            Column::text("at"),
            Column::text("item"),
            Column::measure("level\n", Quantity::Length, 1),
            Column::text(""),
        ];
        let note = |part: &Part| match part.kind {
            PartKind::AirValve if works.venting.air_locks.iter().any(|lock| lock.summits.contains(&part.node)) => {
                "needed to fill the line".into()
            }
            PartKind::GateValve => format!("towards {}", network[works.tree.end_of_line(part.serves)].id),
            _ => network[part.node].description().unwrap_or_default().to_owned(),
        };
        let listed =
            works.parts.iter().filter(|part| !matches!(part.kind, PartKind::Tee | PartKind::Reducer | PartKind::Tap));
        let mut listed: Vec<&Part> = listed.collect();
        listed.sort_by_key(|part| std::cmp::Reverse(part.kind));
        let row = |part: &Part| {
            row![network[part.node].id.as_str(), part.name.clone(), network[part.node].elevation, note(part)]
        };
        Table::new(columns, listed.into_iter().map(row))
    }

    pub(super) fn house_cost_table(&self) -> Table {
        let columns = [
            Column::text("house"),
            Column::number("taps", 0),
            Column::measure("static pressure\n", Quantity::Pressure, 1),
            Column::number("restrictors", 2),
            Column::number("with its share\nof the rest", 2),
        ];
        let rows = self.house_rows().map(|house| {
            row![house.supply.id, f64::from(house.supply.taps), house.static_m, house.supply.cost, house.cost_share]
        });
        Table::new(columns, rows)
    }

    /// The limits and the demand, each with the key that changes it.
    pub(super) fn scheme_assumptions(&self) -> Vec<(&'static str, Text)> {
        let (criteria, limits) = (&self.criteria, self.criteria.limits);
        let pressure = |pressure: f64| Text::from(Quantity::Pressure.of(pressure));
        let is_random = criteria.equity.is_random();
        let suction =
            format!("a main is under suction for at most {} of the time", percent(criteria.equity.max_suction));
        let reserve = format!("a new tank holds {} of a day's demand more than it needs", percent(criteria.reserve));
        let has_new_tank = self.balance.iter().flat_map(|balance| &balance.tanks).any(|tank| tank.is_new);
        let is_estimated = self.supply.bill.items.iter().any(|item| item.price_is_estimated);
        let peak = criteria.population.as_ref().map(|people| percent(people.pattern.into_iter().fold(0.0, f64::max)));
        let rows = [
            ("max_suction", is_random.then(|| suction.into())),
            (
                "max_dry",
                is_random.then(|| criteria.equity.max_dry.map_or("no limit".into(), |share| percent(share).into())),
            ),
            (
                "min_pressure",
                Some(if limits.min_pressure > 0.0 {
                    pressure(limits.min_pressure)
                } else {
                    "what each tap needs".into()
                }),
            ),
            ("transit_pressure", (limits.transit_pressure > 0.0).then(|| pressure(limits.transit_pressure))),
            ("max_pressure", Some(limits.max_pressure.map_or("no limit on a tap's static pressure".into(), pressure))),
            ("max_velocity", limits.max_velocity.map(|most| Quantity::Velocity.of(most).into())),
            ("growth", criteria.population.as_ref().map(|people| text!("{} a year", percent(people.growth)))),
            ("daily_pattern", peak.map(|share| text!("{} of the day's water is drawn in the peak hour", share))),
            ("reserve", has_new_tank.then(|| reserve.into())),
            ("prices", is_estimated.then(|| "those marked in the bill are estimated from the price of pipe".into())),
        ];
        rows.into_iter().filter_map(|(key, text)| Some((key, text?))).collect()
    }
}
