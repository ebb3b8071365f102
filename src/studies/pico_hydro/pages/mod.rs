//! The pages of a pico hydro study.

mod assumptions;
mod data;
mod figures;

use super::{AirVessel, PicoDesign, PicoHydro};
use crate::storage::pages::{Pairs, hours, kwh, storage_outcome};
use leat_core::wording::{Quantity, fixed, percent, rounded, text};
use leat_report::page::Page;
use leat_report::table::{Cell, Column, Table, row};

storage_outcome!(PicoHydro, "leat-pico-hydro-results");

impl PicoHydro {
    fn page(&self, is_whole: bool) -> Page {
        let mut page = Page::new(&self.inputs.title);
        page.section("Design", Table::of_pairs(self.main_figures()));
        self.simulation.add_to(&mut page, is_whole);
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
            page.warnings(&self.warnings);
        }
        page.section("Assumptions", Table::of_pairs(self.assumptions()));
        page
    }

    fn main_figures(&self) -> Pairs {
        let (PicoDesign { point, discharge, .. }, charge) = (&self.design, self.charge);
        let [power, full, empty] = [point.power(), self.power_full, self.power_empty].map(|watts| fixed(watts, 1));
        let [ohms, volts, amperes] = [self.load_ohm(), point.voltage(), point.spin.current].map(rounded);
        let losses = point.losses().map(|(cause, watts)| format!("{cause} {} W", fixed(watts, 1)));
        let [input, output] = [charge.energy, discharge.energy].map(|joules| rounded(kwh(joules)));
        let [flow, pump_flow] = [point.jet.flow(), charge.volume / charge.seconds].map(|flow| Quantity::Flow.of(flow));
        let (volume, area) = (Quantity::Volume.of(discharge.volume), Quantity::Area.of(self.design.area()));
        vec![
            ("nozzle", Quantity::Diameter.of(point.jet.diameter()).into()),
            ("load", text!("{} Ω, at {} V and {} A", ohms, volts, amperes)),
            (
                "power",
                text!("{} W at {} rpm; {} W when full and {} W when empty", power, fixed(point.rpm(), 0), full, empty),
            ),
            ("flow", text!("{}, with {} of head at the nozzle", flow, Quantity::Length.of(point.net_head))),
            ("efficiency", text!("{} from the reservoir to the load", percent(point.efficiency()))),
            ("losses", losses.join(", ").into()),
            ("reservoir", text!("{} on {}, which last {} h", volume, area, rounded(hours(discharge.seconds)))),
            ("pump", text!("{}, taking {} W", pump_flow, fixed(charge.energy / charge.seconds, 0))),
            ("round trip", text!("{}: {} kWh out for {} kWh in", percent(self.round_trip_efficiency()), output, input)),
        ]
    }

    fn head_table(&self) -> Table {
        let mut columns = vec![
            Column::text(text!("head\n{}", Quantity::Length)),
            Column::measure("nozzle\n", Quantity::Diameter, 2),
            Column::number("load\nΩ", 1),
            Column::measure("flow\n", Quantity::Flow, 2),
            Column::number("power\nW", 0),
            Column::number("efficiency\n%", 2),
            Column::measure("water\n", Quantity::Volume, 1),
        ];
        for &efficiency in &self.inputs.efficiencies {
            columns.push(Column::measure(format!("at {}\n", percent(efficiency)), Quantity::Volume, 1));
        }
        let rows = self.by_head.iter().map(|case| {
            let design = case.design.as_ref().ok();
            let mut cells = row![
                Quantity::Length.of(case.head).without_unit(),
                design.map(|design| design.point.jet.diameter()),
                design.map(|design| design.rig.load),
                design.map(|design| design.point.jet.flow()),
                design.map(|design| design.point.power()),
                design.map(|design| 100.0 * design.point.efficiency()),
                design.map(|design| design.discharge.volume),
            ];
            cells.extend(case.reference_volumes.iter().copied().map(Cell::from));
            cells
        });
        Table::new(columns, rows)
    }

    fn air_table(&self) -> Table {
        let columns = [
            Column::text(text!("pressure\n{}", Quantity::Stress)),
            Column::measure("no losses\n", Quantity::Volume, 2),
            Column::measure(format!("at {}\n", percent(self.inputs.air.efficiency)), Quantity::Volume, 2),
            Column::measure("and as the pressure falls\n", Quantity::Volume, 2),
        ];
        let row = |vessel: &AirVessel| {
            let pressure = Quantity::Stress.of(vessel.pressure_pa).without_unit();
            row![pressure, vessel.ideal_volume_m3, vessel.volume_m3, vessel.rigid_volume_m3]
        };
        Table::new(columns, self.vessels.iter().map(row))
    }
}
