//! A solar pump and its supply, alone or as part of a village's report.

mod data;

use std::io::{self, Write};

use crate::Warning;
use crate::design::solar::{DAYTIME_WARMING, Day, Installation, MONTHS, Solar, Supply, Weather, YEAR_DAYS, Year};
use crate::physics::JOULES_PER_KWH;
use crate::report::chart::{Chart, Series};
use crate::report::page::Page;
use crate::report::table::Table;
use crate::report::{Outcome, write_json};
use crate::wording::fixed;
use crate::wording::{count, file_name, litres_per_second, rounded};

#[derive(Clone, Copy)]
pub(crate) struct SolarDesign<'a> {
    pub solar: &'a Solar,
    pub installation: &'a Installation,
    pub supply: &'a Supply,
}

impl SolarDesign<'_> {
    fn money(&self, amount: f64) -> String {
        format!("{} {}", fixed(amount, 0), self.solar.currency.as_deref().unwrap_or_default()).trim_end().into()
    }

    /// The pump, the panels and their cost.
    pub fn add_installation(&self, page: &mut Page) {
        let (Installation { duty, pump, panels, .. }, array) = (self.installation, &self.solar.array);
        let worst = self.supply.worst_month;
        let (flow, volume) = (litres_per_second(duty.flow), rounded(duty.daily_volume));
        let watts = array.panel.power;
        let kilowatts = rounded(f64::from(*panels) * watts / 1e3);
        let facing = match array.azimuth {
            _ if array.tilt == 0.0 => String::new(),
            0.0 | 360.0 => ", facing north".into(),
            180.0 => ", facing south".into(),
            azimuth => format!(", facing {azimuth}° from north"),
        };
        let mut rows = vec![
            ("Duty", format!("{volume} m³ a day; {flow} at {} m", rounded(duty.head))),
            ("Pump", format!("{}, {} kW: {}", pump.name, rounded(pump.power() / 1e3), self.money(pump.price))),
            (
                "Panels",
                format!(
                    "{panels} of {} W, {kilowatts} kW: {}",
                    rounded(watts),
                    self.money(self.installation.panel_cost)
                ),
            ),
            ("Tilt", format!("{}°{facing}", array.tilt)),
            (
                "Worst month",
                format!("{}, with {} m³ a day", MONTHS[worst].name, rounded(self.supply.months[worst].volume)),
            ),
        ];
        rows.extend(
            (self.installation.other_cost > 0.0).then(|| ("Other costs", self.money(self.installation.other_cost))),
        );
        rows.push(("Cost", self.money(self.installation.cost())));
        page.section("Solar pump", Table::of_pairs(rows));
    }

    /// The sun and the water of each month's mean day.
    pub fn add_months(&self, page: &mut Page) {
        let need = self.installation.duty.daily_volume;
        let headings =
            ["Month", "Level\nkWh/m²", "Tilted\nkWh/m²", "Cells\n°C", "Panels\nkWh", "Water\nm³", "Of need\n%"];
        let rows = MONTHS.iter().zip(&self.supply.months).map(|(month, day)| {
            vec![
                month.name.into(),
                fixed(day.level_light / JOULES_PER_KWH, 2),
                fixed(day.tilted_light / JOULES_PER_KWH, 2),
                fixed(day.cell_temperature, 0),
                fixed(day.energy / JOULES_PER_KWH, 2),
                fixed(day.volume, 1),
                fixed(100.0 * day.volume / need, 0),
            ]
        });
        page.section("A mean day in each month", Table::untyped(&headings, rows));
    }

    /// The year's supply; in a whole report, with its charts.
    pub fn add_supply(&self, page: &mut Page, is_whole: bool) {
        page.heading("The year's supply");
        match self.supply.year.as_ref().zip(self.solar.weather.as_ref()) {
            Some((year, weather)) => page.table(self.year_table(year, weather)),
            None => page.text("There is no weather file, so the days short and the storage for them are not known."),
        }
        if is_whole {
            self.draw_supply(page);
        }
        let rows = self.supply.year.iter().chain(&self.supply.enlarged).map(|year| {
            let extra = f64::from(year.panels - self.installation.panels) * self.solar.array.panel.price;
            vec![
                year.panels.to_string(),
                fixed(self.installation.cost() + extra, 0),
                year.days_short.to_string(),
                year.longest_run.map_or(0, |run| run.0).to_string(),
                fixed(year.storage, 1),
                fixed(self.for_each_house(year.storage).map(|volume| 1e3 * volume), 0),
            ]
        });
        let headings = ["Panels", "Cost", "Days\nshort", "Longest\nrun", "Storage\nm³", "A house\nlitres"];
        page.section("More panels or more storage", Table::untyped(&headings, rows));
    }

    fn for_each_house(&self, volume: Option<f64>) -> Option<f64> {
        Some(volume? / f64::from(self.supply.households?))
    }

    fn year_table(&self, year: &Year, weather: &Weather) -> Table {
        let (need, days) = (self.installation.duty.daily_volume, year.days.len());
        let volumes = || year.days.iter().map(|day| day.volume);
        let (mean, least) = (volumes().sum::<f64>() / days as f64, volumes().fold(f64::INFINITY, f64::min));
        let run = year.longest_run.map_or("none".into(), |(length, first)| {
            let (month, day) = Weather::date(first);
            let which_year =
                if weather.years() > 1 { format!(" of year {}", first / YEAR_DAYS + 1) } else { String::new() };
            format!("{}, from {day} {}{which_year}", count(length, "day"), MONTHS[month].name)
        });
        let storage = year.storage.map_or("none is enough".into(), |volume| {
            let each =
                self.for_each_house(Some(volume)).map(|each| format!(", or {} litres a house", fixed(1e3 * each, 0)));
            let days = fixed(volume / need, 1);
            format!(
                "{} m³{}: {days} days' water, besides what is kept for the night",
                fixed(volume, 1),
                each.unwrap_or_default()
            )
        });
        Table::of_pairs([
            ("Weather", format!("{}, {}", file_name(&weather.source), count(weather.years(), "year"))),
            ("On the panels", format!("{} kWh/m² a year", fixed(year.tilted_light() / JOULES_PER_KWH, 0))),
            ("Water a day", format!("{} m³ on average, {} m³ at least", fixed(mean, 1), fixed(least, 1))),
            ("Peak flow", litres_per_second(year.peak_flow)),
            ("Days short", format!("{} of {days}", year.days_short)),
            ("Longest run", run),
            ("Storage", storage),
        ])
    }

    fn draw_supply(&self, page: &mut Page) {
        let need = self.installation.duty.daily_volume;
        let names: Vec<String> = MONTHS.iter().map(|month| month.name[..3].into()).collect();
        let volumes = self.supply.months.iter().map(|day| day.volume).collect();
        page.figure(
            Chart::bars("m³ a day", &names, &[("Can be pumped", volumes), ("Needed", vec![need; names.len()])]),
            "The water of each month's mean day. The worst month sets the tilt and the number of panels.",
        );
        let Some(year) = &self.supply.year else { return };
        // Of several years, the one that draws the storage down furthest.
        let deepest = |days: &[Day]| days.iter().map(|day| day.drawn).fold(0.0, f64::max);
        let years = year.days.chunks(YEAR_DAYS).enumerate();
        let Some((index, days)) = years.max_by(|a, b| deepest(a.1).total_cmp(&deepest(b.1))) else { return };
        let x_name = if year.days.len() > YEAR_DAYS {
            format!("Day of year {}, the hardest", index + 1)
        } else {
            "Day of the year".into()
        };
        let numbered = || (1..).map(f64::from).zip(days);
        let volumes = || numbered().map(|(number, day)| (number, day.volume));
        let series =
            [Series::line("Can be pumped", volumes()), Series::line("Needed", [(1.0, need), (YEAR_DAYS as f64, need)])];
        page.figure(
            Chart::plot_from_origin(&x_name, "m³ a day", &series),
            "The water of each day, from its hourly weather.",
        );
        if year.storage.is_some() {
            let drawn = Series::line("Drawn", numbered().map(|(number, day)| (number, day.drawn)));
            page.figure(
                Chart::plot_from_origin(&x_name, "m³ drawn from storage", &[drawn]),
                "How far the storage is drawn down. Good days fill it again, and the peak is the size that is needed.",
            );
        }
    }

    /// What the figures rest on.
    pub fn assumptions(&self) -> Vec<(&'static str, String)> {
        let (Solar { array, climate, .. }, Installation { duty, pump, .. }) = (self.solar, self.installation);
        let percent = |share: f64| format!("{} %", rounded(100.0 * share));
        let basis = match climate.is_measured {
            true => "every hour of the weather file".into(),
            false => format!("monthly figures, with the air {DAYTIME_WARMING} K warmer by day than its mean"),
        };
        let head = match duty.head - duty.lift {
            friction if friction > 0.0 => {
                format!(
                    "{} m of lift, and {} m that goes with the square of the flow",
                    rounded(duty.lift),
                    rounded(friction)
                )
            }
            _ => "the same at every flow".into(),
        };
        let ([start, _], [power, output]) = (pump.output.first(), pump.output.last());
        vec![
            ("Sized on", format!("{basis}, at latitude {}°", climate.latitude)),
            ("Sky", format!("evenly bright, with no shade; the ground reflects {}", percent(array.albedo))),
            (
                "Panel",
                format!(
                    "loses {} a kelvin above 25 °C; NOCT {} °C; derated to {}",
                    percent(array.panel.temperature_coefficient),
                    rounded(array.panel.nominal_cell_temperature),
                    percent(array.panel.derating)
                ),
            ),
            (
                "Pump",
                format!(
                    "{} from wire to water at full power; still below {} W",
                    percent(output / power),
                    rounded(start)
                ),
            ),
            ("Head", head),
        ]
    }
}

/// The outcome of `leat design solar`.
pub(crate) struct SolarReport<'a> {
    pub title: &'a str,
    pub design: SolarDesign<'a>,
}

impl SolarReport<'_> {
    fn page(&self, is_whole: bool) -> Page {
        let mut page = Page::new(self.title);
        self.design.add_installation(&mut page);
        self.design.add_months(&mut page);
        self.design.add_supply(&mut page, is_whole);
        page.section("Assumptions", Table::of_pairs(self.design.assumptions()));
        if is_whole {
            page.warnings(self.warnings());
        }
        page
    }
}

impl Outcome for SolarReport<'_> {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json(out, "leat-solar-design", &self.design.json(), self.warnings())
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.design.write_csv(out)
    }

    fn warnings(&self) -> &[Warning] {
        &self.design.supply.warnings
    }
}
