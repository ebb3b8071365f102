//! The outcome of a pico hydro study.

mod figures;

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use crate::Warning;
use crate::network::Friction;
use crate::report::csv::write_records;
use crate::report::page::Page;
use crate::report::store::cycle::{Pairs, hours, kwh, water_assumption};
use crate::report::table::Table;
use crate::report::wheel::describe_wheel;
use crate::report::{self, Outcome};
use crate::storage::pico::study::{Sizing, Study};
use crate::storage::pico::{Design, Findings};
use crate::wording::fixed;
use crate::wording::{percent, rounded};

pub(crate) struct PicoReport {
    pub study: Study,
    pub findings: Findings,
}

impl PicoReport {
    fn page(&self, is_whole: bool) -> Page {
        let mut page = Page::new(&self.study.title);
        page.section("Design", Table::of_pairs(self.summary()));
        self.findings.check.add_to(&mut page, is_whole);
        if is_whole {
            self.add_machine_figures(&mut page);
        }
        page.section("At other heads, with the water that other machines would need", self.head_table());
        if is_whole {
            self.add_water_figure(&mut page);
        }
        page.section("Compressed air for the same energy", self.air_table());
        if is_whole {
            self.add_air_figure(&mut page);
            page.warnings(self.warnings());
        }
        page.section("Assumptions, each changed with --set KEY=VALUE", Table::of_pairs(self.assumptions()));
        page
    }
}

impl Outcome for PicoReport {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { study, findings } = self;
        let rig = &findings.design.rig;
        let losses: Map<_, _> =
            rig.point().losses().into_iter().map(|(cause, watts)| (cause.into(), watts.into())).collect();
        let vessel = |&pressure: &f64| {
            let [ideal, actual, rigid] = self.vessels(pressure);
            json!({"pressure_pa": pressure, "ideal_volume_m3": ideal, "volume_m3": actual, "rigid_volume_m3": rigid})
        };
        let body = json!({
            "round_trip_efficiency": findings.round_trip_efficiency(),
            "input_kwh": kwh(findings.charge.energy),
            "output_kwh": kwh(study.energy),
            "design": self.row(study.head, Ok(&findings.design)),
            "power_empty_w": rig.point_at(0.0).power(),
            "power_full_w": rig.point_at(1.0).power(),
            "losses_w": losses,
            "check": findings.check.to_json(),
            "by_head": self.rows().collect::<Vec<_>>(),
            "air": study.pressures.iter().map(vessel).collect::<Vec<_>>(),
        });
        report::write_json(out, "leat-pico-hydro-results", &body, self.warnings())
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_records(out, self.rows())
    }

    fn warnings(&self) -> &[Warning] {
        &self.findings.warnings
    }
}

impl PicoReport {
    fn rows(&self) -> impl Iterator<Item = Value> {
        self.findings.by_head.iter().map(|(head, design)| self.row(*head, design.as_ref()))
    }

    fn row(&self, head: f64, design: Result<&Design, &String>) -> Value {
        let (point, reason, design) = (design.ok().map(|design| design.rig.point()), design.err(), design.ok());
        let mut row = json!({
            "head_m": head,
            "net_head_m": point.map(|point| point.net_head),
            "nozzle_m": point.map(|point| point.jet.diameter()),
            "load_ohm": design.map(|design| design.rig.load),
            "flow_m3s": point.map(|point| point.jet.flow()),
            "speed_rpm": point.map(|point| point.rpm()),
            "current_a": point.map(|point| point.spin.current),
            "voltage_v": point.map(|point| point.voltage()),
            "power_w": point.map(|point| point.power()),
            "efficiency": point.map(|point| point.efficiency()),
            "volume_m3": design.map(|design| design.discharge.volume),
            "area_m2": design.map(Design::area),
            "drain_time_s": design.map(|design| design.discharge.seconds),
        });
        for &efficiency in &self.study.efficiencies {
            row[format!("volume_m3_at_{}_percent", rounded(100.0 * efficiency))] =
                self.study.water_for(head, efficiency).into();
        }
        row["impossible"] = json!(reason);
        row
    }

    /// With no losses, with them, and with them in a rigid vessel.
    fn vessels(&self, pressure: f64) -> [f64; 3] {
        let Study { air, energy, .. } = self.study;
        [air.ideal_volume(energy, pressure), air.volume(energy, pressure), air.rigid_volume(energy, pressure)]
    }

    fn summary(&self) -> Pairs {
        let Findings { design, charge, .. } = &self.findings;
        let (rig, point) = (&design.rig, design.rig.point());
        let [empty, full] = [0.0, 1.0].map(|fullness| fixed(rig.point_at(fullness).power(), 1));
        let losses = point.losses().map(|(cause, watts)| format!("{cause} {} W", fixed(watts, 1)));
        let [input, output] = [charge.energy, design.discharge.energy].map(|joules| rounded(kwh(joules)));
        vec![
            ("nozzle", format!("{} mm", rounded(1e3 * point.jet.diameter()))),
            (
                "load",
                format!(
                    "{} Ω, at {} V and {} A",
                    rounded(rig.load),
                    rounded(point.voltage()),
                    rounded(point.spin.current)
                ),
            ),
            (
                "power",
                format!(
                    "{} W at {} rpm; {full} W when full and {empty} W when empty",
                    fixed(point.power(), 1),
                    fixed(point.rpm(), 0)
                ),
            ),
            (
                "flow",
                format!(
                    "{} L/s, with {} m of head at the nozzle",
                    rounded(1e3 * point.jet.flow()),
                    rounded(point.net_head)
                ),
            ),
            ("efficiency", format!("{} from the reservoir to the load", percent(point.efficiency()))),
            ("losses", losses.join(", ")),
            (
                "reservoir",
                format!(
                    "{} m³ on {} m², which last {} h",
                    rounded(design.discharge.volume),
                    rounded(design.area()),
                    rounded(hours(design.discharge.seconds))
                ),
            ),
            (
                "pump",
                format!(
                    "{} L/s, taking {} W",
                    rounded(1e3 * charge.volume / charge.seconds),
                    fixed(charge.energy / charge.seconds, 0)
                ),
            ),
            (
                "round trip",
                format!("{}: {output} kWh out for {input} kWh in", percent(self.findings.round_trip_efficiency())),
            ),
        ]
    }

    fn head_table(&self) -> Table {
        let others = self.study.efficiencies.iter();
        let rows = self.findings.by_head.iter().map(|(head, design)| {
            let design = design.as_ref().ok();
            let point = design.map(|design| design.rig.point());
            let own = [
                rounded(*head),
                fixed(point.map(|point| 1e3 * point.jet.diameter()), 2),
                fixed(design.map(|design| design.rig.load), 1),
                fixed(point.map(|point| 1e3 * point.jet.flow()), 2),
                fixed(point.map(|point| point.power()), 0),
                fixed(point.map(|point| 100.0 * point.efficiency()), 2),
                fixed(design.map(|design| design.discharge.volume), 1),
            ];
            own.into_iter()
                .chain(others.clone().map(|&efficiency| fixed(self.study.water_for(*head, efficiency), 1)))
                .collect()
        });
        let headings = ["head\nm", "nozzle\nmm", "load\nΩ", "flow\nL/s", "power\nW", "efficiency\n%", "water\nm³"];
        let more: Vec<_> = others.clone().map(|&efficiency| format!("at {}\nm³", percent(efficiency))).collect();
        Table::untyped(&headings.into_iter().chain(more.iter().map(String::as_str)).collect::<Vec<_>>(), rows)
    }

    fn air_table(&self) -> Table {
        let row = |&pressure: &f64| {
            [rounded(pressure / 1e6)].into_iter().chain(self.vessels(pressure).map(|volume| fixed(volume, 2))).collect()
        };
        let with_losses = format!("at {}\nm³", percent(self.study.air.efficiency));
        let headings = ["pressure\nMPa", "no losses\nm³", &with_losses, "and as the pressure falls\nm³"];
        Table::untyped(&headings, self.study.pressures.iter().map(row))
    }

    fn assumptions(&self) -> Pairs {
        let Study { penstock, air, .. } = &self.study;
        let study = &self.study;
        let roughness = if let Friction::Roughness(height) = penstock.friction { height } else { 0.0 };
        let room = if study.max_area.is_finite() {
            format!("at most {} m²", rounded(study.max_area))
        } else {
            "any area".into()
        };
        let [length, bore, roughness] = [penstock.length, 1e3 * penstock.diameter, 1e3 * roughness].map(rounded);
        vec![
            ("head", format!("{} m when half full", rounded(study.head))),
            match study.sizing {
                Sizing::Power(watts) => ("power", format!("{} W when half full", rounded(watts))),
                Sizing::Nozzle(bore) => ("nozzle", format!("{} mm", rounded(1e3 * bore))),
            },
            ("load", study.load.map_or("the one that takes most power".into(), |ohms| format!("{} Ω", rounded(ohms)))),
            (
                "penstock",
                format!("{length} m of {bore} mm, roughness {roughness} mm, minor loss {}", penstock.minor_loss),
            ),
            ("velocity_coefficient", rounded(study.velocity_coefficient)),
            ("wheel", format!("{}; no limit on speed or current", describe_wheel(&study.wheel))),
            ("energy, night", format!("{} kWh, {} h", rounded(kwh(study.energy)), rounded(hours(study.night)))),
            ("reservoir", format!("{} m deep, {room}", rounded(study.depth))),
            (
                "pump",
                format!(
                    "{}, filling in {} h from the nozzle's level",
                    percent(study.pump_efficiency),
                    rounded(hours(study.fill_time))
                ),
            ),
            (
                "air",
                format!(
                    "exponent {}, down to {} MPa; pressures are absolute",
                    air.exponent,
                    rounded(air.min_pressure / 1e6)
                ),
            ),
            water_assumption(&study.fluid),
        ]
    }
}
