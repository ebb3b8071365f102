//! The surge when a turbine trips: its table, its charts, and what it adds to a specification.

use crate::retrofit::trip::{Screen, SimulatedTrip, Trial, TripCheck, breach_in_words, runner_type};
use crate::retrofit::{Retrofit, SizedSite};
use crate::surge::SURGE_ALLOWANCE;
use leat_core::wording::{Quantity, Text, clock, fixed, list, text};
use leat_report::chart::{Axis, Chart};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// So many sites get their own sentences, and in the report their own charts.
const MOST_DESCRIBED: usize = 5;
const UNVALIDATED: &str = "The runaway model has not been checked against a measured trip, so have the maker confirm the runaway speed and flow.";

impl Retrofit {
    pub(super) fn add_trips(&self, page: &mut Page, is_whole: bool) {
        let simulated: Vec<(&SizedSite, &SimulatedTrip)> =
            self.analysis.sites.iter().filter_map(|site| Some((site, site.simulated_trip()?))).collect();
        if let Some(TripCheck::Screened(screen)) = self.analysis.sites.first().and_then(|site| site.trip.as_ref()) {
            add_screen(page, screen, self.assumptions.surge.wave_speed.is_none());
        }
        let Some((_, first)) = simulated.first() else { return };
        page.section("The surge when a turbine trips", table(&simulated));
        for &(site, trip) in simulated.iter().take(MOST_DESCRIBED) {
            if !trip.unprotected.keeps_limits() {
                page.text(protection_in_words(&site.site.id, trip));
            }
        }
        let unknown: Vec<&str> = (simulated.iter().map(|(site, _)| site))
            .filter(|site| site.plant.as_ref().is_some_and(|plant| runner_type(&plant.machine.unit).is_none()))
            .map(|site| site.site.id.as_str())
            .collect();
        let kind = match unknown.is_empty() {
            true => String::new(),
            false => format!(
                " At {} the kind of runner is not known, and it is taken to run away as a pump does.",
                list(&unknown)
            ),
        };
        page.text(format!(
            "The limits are {SURGE_ALLOWANCE} times each pipe's rating, and no pressure below zero. Other valves hold their \
             openings.{kind} {UNVALIDATED}"
        ));
        if !is_whole {
            return;
        }
        page.section(
            format!("Values assumed in the trip of {}", simulated[0].0.site.id),
            Table::of_pairs(first.unprotected.worst().assumed_values()),
        );
        for (site, trip) in
            self.featured_sites().filter_map(|(_, site)| Some((site, site.simulated_trip()?))).take(MOST_DESCRIBED)
        {
            add_charts(page, &site.site.id, trip);
        }
    }

    /// The rows of the table of assumptions.
    pub(super) fn trip_assumptions(&self) -> Vec<(&'static str, Text)> {
        let terms = &self.assumptions.surge;
        if !self.analysis.sites.iter().any(|site| site.simulated_trip().is_some()) {
            return Vec::new();
        }
        let wave_speed = terms.wave_speed.map_or_else(
            || {
                text!(
                    "by each pipe's material, or {} where that is not known",
                    Quantity::Velocity.of(crate::surge::USUAL_WAVE_SPEED)
                )
            },
            |speed| Quantity::Velocity.of(speed.0).into(),
        );
        let rating = terms.rating_head.map_or_else(
            || "each pipe's own, or else PN 10 or the next class that holds its steady pressure".into(),
            |rating| Quantity::Pressure.of(rating).into(),
        );
        let inertia = terms.inertia.map_or("estimated from each unit's power and speed".into(), |inertia| {
            Quantity::Inertia.of(inertia).into()
        });
        vec![("surge.wave_speed", wave_speed), ("surge.rating", rating), ("surge.inertia", inertia)]
    }
}

fn table(simulated: &[(&SizedSite, &SimulatedTrip)]) -> Table {
    let columns = [
        Column::text(""),
        Column::text("\nprotection"),
        Column::measure("highest\n", Quantity::Pressure, 1),
        Column::text(""),
        Column::measure("lowest\n", Quantity::Pressure, 1),
        Column::text(""),
        Column::number("runaway\nratio", 2),
        Column::text("\nlimits"),
    ];
    let mut rows = Vec::new();
    for &(site, trip) in simulated {
        let line = |name: &str, protection: String, trial: &Trial| {
            let (highest, lowest, limits) =
                (trial.highest(), trial.lowest(), if trial.keeps_limits() { "kept" } else { "broken" });
            row![
                name,
                protection,
                highest.pressure_m,
                highest.place(),
                lowest.pressure_m,
                lowest.place(),
                trial.runaway(trip.link)[0],
                limits
            ]
        };
        rows.push(line(&site.site.id, "none".into(), &trip.unprotected));
        if let Some((protection, trial)) = &trip.protected {
            let mut kinds: Vec<&str> = protection.measures.iter().map(|measure| measure.kind()).collect();
            kinds.dedup();
            rows.push(line("", kinds.join(", "), trial));
        }
    }
    Table::new(columns, rows)
}

fn protection_in_words(id: &str, trip: &SimulatedTrip) -> Text {
    let worst = trip.unprotected.worst();
    let remedy = match &trip.protected {
        Some((protection, trial)) if trial.keeps_limits() => {
            text!("The cheapest protection that keeps the limits is {}", protection.in_words())
        }
        Some((protection, _)) => {
            text!("No protection that was tried keeps the limits. The nearest is {}", protection.in_words())
        }
        None => "No protection that was tried does much to help".into(),
    };
    text!(
        "With no protection, a trip of {} at {} {}. {}.",
        id,
        clock(worst.steady.time),
        breach_in_words(worst, &trip.network),
        remedy
    )
}

fn add_charts(page: &mut Page, id: &str, trip: &SimulatedTrip) {
    let (network, unprotected) = (&*trip.network, trip.unprotected.worst());
    let protected =
        trip.protected.iter().flat_map(|(_, trial)| &trial.0).find(|run| run.steady.time == unprotected.steady.time);
    let mut lines = unprotected.pressure_series(network, if protected.is_some() { ", unprotected" } else { "" });
    lines.extend(protected.iter().flat_map(|run| run.pressure_series(network, ", protected")));
    page.heading(format!("The trip of {id}"));
    page.figure(
        Chart::plot("time, s", Axis::of("pressure", Quantity::Pressure), &lines),
        format!(
            "The pressure on each side of {id}, when it trips from its duty at {}.",
            clock(unprotected.steady.time)
        ),
    );
    protected.unwrap_or(unprotected).add_profile(page, network);
}

fn add_screen(page: &mut Page, screen: &Screen, is_speed_assumed: bool) {
    let head = |metres: f64| Quantity::Pressure.of(metres).decimals(0);
    let speed = Quantity::Velocity.of(screen.wave_speed_ms).decimals(0);
    let change = if screen.rise_m < 0.0 { "fall" } else { "rise" };
    let rows: [(&str, Text); 5] = [
        (
            "greatest flow",
            text!(
                "{}, at {} in the main",
                Quantity::Flow.of(screen.flow_m3s).decimals(1),
                Quantity::Velocity.of(screen.velocity_ms).decimals(2)
            ),
        ),
        (
            "wave speed",
            text!(
                "{}{}",
                speed,
                if is_speed_assumed { ", assumed for metal pipe. Change it with surge.wave_speed" } else { "" }
            ),
        ),
        ("Joukowsky's a·V/g", text!("{}, if all the flow stopped at once", head(screen.joukowsky_m))),
        (
            "round trip 2L/a",
            format!("{:.1} s, against a runaway of about {:.1} s", screen.round_trip_s, screen.runaway_time_s).into(),
        ),
        (
            "a trip",
            text!(
                "a {} of up to {} before the site, and {} times the speed",
                change,
                head(screen.rise_m.abs()),
                fixed(screen.runaway_speed_ratio, 2)
            ),
        ),
    ];
    page.section("A screen of the surge when the turbine trips", Table::of_pairs(rows));
    let pace = match screen.runaway_time_s <= screen.round_trip_s {
        true => "The runaway is over before the wave returns, so expect all of that",
        false => "The wave returns before the runaway is over, so expect less than that",
    };
    page.text(format!(
        "{pace}. Dead ends can double it, and the fall after the site is not checked. No protection is priced; a model of \
         the network gives both. {UNVALIDATED}"
    ));
}

/// What a supplier must provide for a trip.
pub(super) fn specification_rows(site: &SizedSite) -> Vec<(&'static str, Text)> {
    let runaway = |rpm: f64| {
        ("runaway", text!("it must bear {} rpm until its inlet valve has shut", fixed((rpm / 10.0).ceil() * 10.0, 0)))
    };
    let trip = match &site.trip {
        Some(TripCheck::Simulated(trip)) => trip,
        Some(TripCheck::Screened(screen)) => return vec![runaway(screen.rpm * screen.runaway_speed_ratio)],
        _ => return Vec::new(),
    };
    let built = trip.as_built();
    let protection = trip.protected.as_ref().map(|(protection, _)| protection.in_words());
    let none = if built.keeps_limits() { "none is needed" } else { "to be designed" };
    vec![
        // The rotor must survive even if its protection fails.
        runaway(trip.unprotected.runaway(trip.link)[1].max(built.runaway(trip.link)[1])),
        ("inertia of a unit", text!("at least {}, with its generator", Quantity::Inertia.of(trip.inertia))),
        ("surge protection", protection.unwrap_or(none.into())),
    ]
}
