//! The tables and charts of a solar pump, for its own report or a village's.

mod data;

use super::climate::{DAYTIME_WARMING, MONTHS, Weather};
use super::site::SolarSite;
use super::sizing::Installation;
use super::supply::{Day, Supply, WeatherRun};
use leat_core::physics::JOULES_PER_KWH;
use leat_core::wording::Quantity::{DailyFlow, Flow, Length, SmallVolume, Volume};
use leat_core::wording::{Text, count, file_name, fixed, percent, rounded, text};
use leat_io::units::DAY;
use leat_io::weather::YEAR_DAYS;
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

#[derive(Clone, Copy)]
pub(crate) struct SolarPages<'a> {
    pub site: &'a SolarSite,
    pub installation: &'a Installation,
    pub supply: &'a Supply,
}

impl SolarPages<'_> {
    fn money(&self, amount: f64) -> String {
        format!("{} {}", fixed(amount, 0), self.site.currency.as_deref().unwrap_or_default()).trim_end().into()
    }

    /// The pump, the panels and their cost.
    pub fn add_installation(&self, page: &mut Page) {
        let Installation { duty, ref pump, panels, array_power, panel_cost, other_cost } = *self.installation;
        let (array, worst) = (&self.site.array, self.supply.worst_month);
        let facing = match array.azimuth {
            _ if array.tilt == 0.0 => String::new(),
            0.0 | 360.0 => ", facing north".into(),
            180.0 => ", facing south".into(),
            azimuth => format!(", facing {azimuth}° from north"),
        };
        let (watts, kilowatts) = (rounded(array.panel.power), rounded(array_power / 1e3));
        let mut rows = vec![
            (
                "Duty",
                text!("{} a day; {} at {}", Volume.of(duty.daily_volume), Flow.of(duty.flow), Length.of(duty.head)),
            ),
            ("Pump", text!("{}, {} kW: {}", &pump.name, rounded(pump.power() / 1e3), self.money(pump.price))),
            ("Panels", format!("{panels} of {watts} W, {kilowatts} kW: {}", self.money(panel_cost)).into()),
            ("Tilt", format!("{}°{facing}", array.tilt).into()),
            (
                "Worst month",
                text!("{}, with {} a day", MONTHS[worst].name, Volume.of(self.supply.months[worst].volume)),
            ),
        ];
        if other_cost > 0.0 {
            rows.push(("Other costs", self.money(other_cost).into()));
        }
        rows.push(("Cost", self.money(self.installation.cost()).into()));
        page.section("Solar pump", Table::of_pairs(rows));
    }

    /// The irradiation and the water of each month's mean day.
    pub fn add_months(&self, page: &mut Page) {
        let columns = [
            Column::text("Month"),
            Column::number("Level\nkWh/m²", 2),
            Column::number("Tilted\nkWh/m²", 2),
            Column::number("Cells\n°C", 0),
            Column::number("Panels\nkWh", 2),
            Column::measure("Water\n", Volume, 1),
            Column::number("Of need\n%", 0),
        ];
        let rows = MONTHS.iter().zip(&self.supply.months).map(|(month, day)| {
            let [ghi, poa, energy] = [day.ghi, day.poa, day.energy].map(|joules| joules / JOULES_PER_KWH);
            let of_demand = 100.0 * day.volume / self.installation.duty.daily_volume;
            row![month.name, ghi, poa, day.cell_temperature, energy, day.volume, of_demand]
        });
        page.section("A mean day in each month", Table::new(columns, rows));
    }

    /// The run through the weather record, and what larger arrays would give.
    pub fn add_supply(&self, page: &mut Page, has_charts: bool) {
        page.heading("The year's supply");
        match self.supply.run.as_ref().zip(self.site.weather.as_ref()) {
            Some((run, weather)) => page.table(self.run_table(run, weather)),
            None => page.text("There is no weather file, so the days short and the storage for them are not known."),
        }
        if has_charts {
            self.draw_months(page);
            self.draw_hardest_year(page);
        }
        let columns = [
            Column::text("Panels"),
            Column::number("Cost", 0),
            Column::number("Days\nshort", 0),
            Column::number("Longest\nrun", 0),
            Column::measure("Storage\n", Volume, 1),
            Column::measure("A house\n", SmallVolume, 0),
        ];
        let rows = self.supply.run.iter().chain(&self.supply.enlarged).map(|run| {
            let (panels, longest) = (run.panels.to_string(), run.longest_shortage_days());
            row![panels, run.cost, run.days_short, longest, run.storage, run.storage_per_household]
        });
        page.section("More panels or more storage", Table::new(columns, rows));
    }

    fn run_table(&self, run: &WeatherRun, weather: &Weather) -> Table {
        let longest = run.longest_shortage.map_or("none".into(), |shortage| {
            let ((month, day), year) = (Weather::date(shortage.first_day), shortage.first_day / YEAR_DAYS + 1);
            let of_year = if weather.years() > 1 { format!(" of year {year}") } else { String::new() };
            format!("{}, from {day} {}{of_year}", count(shortage.days, "day"), MONTHS[month].name)
        });
        let storage = run.storage.map_or("none is enough".into(), |volume| {
            let each = run.storage_per_household.map(|each| text!(", or {} a house", SmallVolume.of(each).decimals(0)));
            text!(
                "{}{}: {} days' water, besides what is kept for the night",
                Volume.of(volume).decimals(1),
                each.unwrap_or_default(),
                fixed(volume / self.installation.duty.daily_volume, 1)
            )
        });
        let [mean, least] = [run.mean_volume, run.least_volume].map(|volume| Volume.of(volume).decimals(1));
        Table::of_pairs([
            ("Weather", text!("{}, {}", file_name(&weather.source), count(weather.years(), "year"))),
            ("On the panels", text!("{} kWh/m² a year", fixed(run.annual_poa / JOULES_PER_KWH, 0))),
            ("Water a day", text!("{} on average, {} at least", mean, least)),
            ("Peak flow", Flow.of(run.peak_flow).into()),
            ("Days short", format!("{} of {}", run.days_short, run.days.len()).into()),
            ("Longest run", longest.into()),
            ("Storage", storage),
        ])
    }

    fn draw_months(&self, page: &mut Page) {
        let names: Vec<String> = MONTHS.iter().map(|month| month.name[..3].into()).collect();
        let pumped = self.supply.months.iter().map(|day| day.volume / DAY).collect();
        let needed = vec![self.installation.duty.daily_volume / DAY; names.len()];
        page.figure(
            Chart::bars(Axis::of("", DailyFlow), &names, &[("Can be pumped", pumped), ("Needed", needed)]),
            "The water of each month's mean day. The worst month sets the tilt and the number of panels.",
        );
    }

    /// Of several years, it draws the one in which the storage falls furthest.
    fn draw_hardest_year(&self, page: &mut Page) {
        let Some(run) = &self.supply.run else { return };
        let deepest = |days: &[Day]| days.iter().map(|day| day.drawdown).fold(0.0, f64::max);
        let years = run.days.chunks(YEAR_DAYS).enumerate();
        let Some((index, days)) = years.max_by(|a, b| deepest(a.1).total_cmp(&deepest(b.1))) else { return };
        let x_name = if run.days.len() > YEAR_DAYS {
            format!("Day of year {}, the hardest", index + 1)
        } else {
            "Day of the year".into()
        };
        let numbered = || (1..).map(f64::from).zip(days);
        let needed = self.installation.duty.daily_volume / DAY;
        let series = [
            Series::line("Can be pumped", numbered().map(|(number, day)| (number, day.volume / DAY))),
            Series::line("Needed", [(1.0, needed), (YEAR_DAYS as f64, needed)]),
        ];
        page.figure(
            Chart::plot_from_origin(&x_name, Axis::of("", DailyFlow), &series),
            "The water of each day, from its hourly weather.",
        );
        if run.storage.is_some() {
            let drawn = Series::line("Drawn", numbered().map(|(number, day)| (number, day.drawdown)));
            page.figure(
                Chart::plot_from_origin(&x_name, Axis::of("Drawn from storage", Volume), &[drawn]),
                "How far the storage is drawn down. Good days fill it again, and the peak is the size that is needed.",
            );
        }
    }

    /// What the figures rest on.
    pub fn assumptions(&self) -> Vec<(&'static str, Text)> {
        let (SolarSite { array, climate, .. }, Installation { duty, pump, .. }) = (self.site, self.installation);
        let basis = if climate.is_measured {
            "every hour of the weather file".into()
        } else {
            format!("monthly figures, with the air {DAYTIME_WARMING} K warmer by day than its mean")
        };
        let panel = text!(
            "loses {} a kelvin above 25 °C; NOCT {} °C; derated to {}",
            percent(array.panel.temperature_coefficient),
            rounded(array.panel.nominal_cell_temperature),
            percent(array.panel.derating)
        );
        let friction = duty.head - duty.lift;
        let head = if friction > 0.0 {
            text!("{} of lift, and {} that goes with the square of the flow", Length.of(duty.lift), Length.of(friction))
        } else {
            "the same at every flow".into()
        };
        let ([start, _], [power, output]) = (pump.output.first(), pump.output.last());
        let efficiency = percent(output / power);
        vec![
            ("Sized on", format!("{basis}, at latitude {}°", climate.latitude).into()),
            ("Sky", text!("evenly bright, with no shade; the ground reflects {}", percent(array.albedo))),
            ("Panel", panel),
            ("Pump", text!("{} from wire to water at full power; still below {} W", efficiency, rounded(start))),
            ("Head", head),
        ]
    }
}
