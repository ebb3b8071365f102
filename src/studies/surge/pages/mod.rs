//! A surge's tables, and the order of its report.

mod charts;
mod data;
mod profile;

use leat_core::network::Network;
use leat_core::wording::{Quantity, Text, clock, count, fixed, percent, rounded, text};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};
use leat_surge::Device;

use super::{Extreme, SURGE_ALLOWANCE, Surge, SurgeRun};

/// The most pipes that the report lists under each limit.
const MOST_LISTED: usize = 10;

impl Surge {
    pub(super) fn page(&self, is_whole: bool) -> Page {
        let (run, network) = (&self.run, &self.network);
        let mut page = Page::of_fluid(format!("Surge: {}", self.title), &network.fluid);
        page.text(format!("The run starts from the steady state at {}.", clock(run.steady.time)));
        run.setup.description.iter().for_each(|sentence| page.text(sentence));
        if run.setup.description.is_empty() {
            page.text("There is no event, so nothing should move.");
        }
        page.section("Extremes", run.extremes());
        page.text(run.verdict(network));
        page.section("Rotors", run.rotors(network));
        page.section("Protection and bursts", run.devices(network));
        if is_whole {
            page.warnings(&self.warnings);
            page.heading("Envelope");
            run.add_maps(&mut page, network);
            run.add_profile(&mut page, network);
            page.heading("Series");
            run.add_series(&mut page, network);
            page.section("The pipes nearest to their limits", run.critical_pipes(network));
        } else {
            page.section("Recorded nodes", run.recorded_nodes(network));
        }
        page.section("Assumed values", Table::of_pairs(run.assumed_values()));
        page.heading("Grid");
        page.text(run.grid_in_words(network));
        page
    }
}

fn pressure(name: &str) -> Column {
    Column::measure(format!("{name}\n"), Quantity::Pressure, 1)
}

impl SurgeRun {
    fn extremes(&self) -> Table {
        /// In metres.
        const NOTABLY_MORE: f64 = 0.5;
        let change = |extreme: &Extreme| extreme.pressure_m - extreme.steady_pressure_m;
        let line = |name: &str, extreme: &Extreme| {
            row![name, extreme.pressure_m, change(extreme), extreme.place(), extreme.time_s]
        };
        let found = &self.assessment;
        let mut rows = vec![line("highest pressure", &found.highest), line("lowest pressure", &found.lowest)];
        for (name, largest, shown) in [
            ("largest rise", &found.largest_rise, &found.highest),
            ("largest fall", &found.largest_fall, &found.lowest),
        ] {
            rows.extend((change(largest).abs() > change(shown).abs() + NOTABLY_MORE).then(|| line(name, largest)));
        }
        let columns = [
            Column::text(""),
            pressure("pressure"),
            pressure("change"),
            Column::text("where"),
            Column::number("time\ns", 2),
        ];
        Table::new(columns, rows)
    }

    /// Whether the limits are kept.
    fn verdict(&self, network: &Network) -> Text {
        let high = match self.assessment.most_stressed() {
            None => "No pipe's highest pressure rises.".into(),
            Some(pipe) => text!(
                "The pipe {} its limit is {}, at {}. The limit is {}, which is {} times its {}rating.",
                if pipe.excess() > 0.0 { "furthest above" } else { "nearest to" },
                network[pipe.link].id(),
                Quantity::Pressure.of(pipe.highest).decimals(0),
                Quantity::Pressure.of(SURGE_ALLOWANCE * pipe.rating).decimals(0),
                rounded(SURGE_ALLOWANCE),
                if pipe.is_rating_assumed { "assumed " } else { "" }
            ),
        };
        let is_below_zero = self.assessment.lowest.pressure_m < -0.01;
        text!(
            "{} The pressure {}.",
            high,
            if is_below_zero { "is below zero at its lowest" } else { "stays above zero" }
        )
    }

    fn rotors(&self, network: &Network) -> Table {
        let columns = [
            Column::text("machine"),
            Column::number("speed\nrpm", 0),
            Column::measure("inertia", Quantity::Inertia, 3),
            Column::number("starting time\ns", 2),
            Column::number("runaway\nrpm", 0),
            Column::number("runaway\nratio", 2),
        ];
        let rows = self.setup.rotors.iter().map(|rotor| {
            let mut cells = row![network[rotor.link].id(), rotor.rpm, rotor.inertia, rotor.starting_time];
            if let Some(ratio) = rotor.runner.and(self.top_speed(rotor.link)) {
                cells.extend(row![ratio * rotor.rpm, ratio]);
            }
            cells
        });
        Table::new(columns, rows)
    }

    fn devices(&self, network: &Network) -> Table {
        let rows = self.setup.event.devices.iter().zip(&self.transient.devices).map(|((node, device), used)| {
            let envelope = self.transient.nodes[node.index()];
            let [gas, spilled] =
                [used.largest_gas_volume, used.spilled_volume].map(|volume| Quantity::Volume.of(volume));
            let [lowest, highest] =
                [envelope.min_head, envelope.max_head].map(|head| Quantity::Length.of(head).decimals(2));
            let outcome = match device {
                Device::Burst(_) | Device::ReliefValve { .. } => text!("spills {}", spilled),
                Device::SurgeTank { .. } => text!("its level swings from {} to {}", lowest.without_unit(), highest),
                Device::AirVessel { .. } => text!("its gas swells to {}", gas),
                Device::AirValve { .. } => text!("holds up to {} of air", gas),
            };
            (format!("{} at {}", device_name(device), network[*node].id()), outcome)
        });
        Table::of_pairs(rows)
    }

    fn recorded_nodes(&self, network: &Network) -> Table {
        let rows = self.setup.event.record.iter().map(|&node| {
            let (envelope, elevation) = (self.transient.nodes[node.index()], network[node].elevation);
            let steady = self.steady.pressure(network, node);
            row![network[node].id(), steady, envelope.max_head - elevation, envelope.min_head - elevation]
        });
        Table::new([Column::text("node"), pressure("steady"), pressure("highest"), pressure("lowest")], rows)
    }

    fn critical_pipes(&self, network: &Network) -> Table {
        let mut pipes: Vec<_> = self.assessment.pipes.iter().collect();
        pipes.sort_by(|a, b| b.excess().total_cmp(&a.excess()));
        let high = MOST_LISTED.min(pipes.len());
        pipes[high..].sort_by(|a, b| a.lowest_reached.total_cmp(&b.lowest_reached));
        let rows = pipes.into_iter().take(2 * MOST_LISTED).map(|pipe| {
            let speed = self.setup.event.wave_speeds[pipe.link.index()];
            let basis = if pipe.is_rating_assumed { "assumed" } else { "stated" };
            row![network[pipe.link].id(), speed, pipe.highest_steady, pipe.highest, pipe.lowest, pipe.rating, basis]
        });
        let (speed, basis) = (Column::measure("wave speed\n", Quantity::Velocity, 0), Column::text("rating is"));
        let pressures = ["highest steady", "highest", "lowest", "rating"].map(pressure);
        Table::new([Column::text("pipe"), speed].into_iter().chain(pressures).chain([basis]), rows)
    }

    /// Each value that was not stated, with what it is of.
    pub fn assumed_values(&self) -> Vec<(String, Text)> {
        let unrated = self.assessment.pipes.iter().filter(|pipe| pipe.is_rating_assumed).count();
        let rating = (unrated > 0).then(|| {
            (
                format!("rating of {}", count(unrated, "pipe")),
                "PN 10, or the next class that holds the steady pressure".into(),
            )
        });
        self.setup.assumed.iter().cloned().chain(rating).collect()
    }

    fn grid_in_words(&self, network: &Network) -> Text {
        let grid = self.transient.grid;
        let share = |share: f64| percent((share * 1e3).round() / 1e3);
        let bent = match grid.worst_bend.filter(|(_, bend)| bend.abs() >= 5e-4) {
            None => "No wave speed is bent.".into(),
            Some((link, bend)) => text!(
                "Wave speeds are bent by {} on average to fit the step, and by {} at most, in the {} of {}.",
                share(grid.mean_bend),
                share(bend.abs()),
                Quantity::Length.of(network[link].component.as_conduit().map_or(0.0, |pipe| pipe.length)),
                network[link].id()
            ),
        };
        let rigid = match grid.rigid_columns {
            0 => String::new(),
            pipes => format!(
                " Rigid columns stand for {}, with {} of the length.",
                count(pipes, "short pipe"),
                share(grid.rigid_share)
            ),
        };
        text!(
            "{} s in {} steps of {} s, on {} segments of {} that the wave can reach. {}{}",
            rounded(grid.duration()),
            fixed(grid.steps as f64, 0),
            rounded(grid.time_step),
            fixed(grid.segments as f64, 0),
            count(self.transient.pipes.len(), "pipe"),
            bent,
            rigid
        )
    }
}

fn device_name(device: &Device) -> &'static str {
    match device {
        Device::Burst(_) => "burst",
        Device::SurgeTank { .. } => "surge tank",
        Device::AirVessel { .. } => "air vessel",
        Device::ReliefValve { .. } => "relief valve",
        Device::AirValve { .. } => "air valve",
    }
}
