//! The charts of a pico hydro study.

use crate::pico_hydro::{AirVessel, OperatingPoint, PicoHydro};
use leat_core::wording::{Quantity, percent, rounded, text};
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;

/// Where an operating point lies on a chart.
type Coordinates = fn(&OperatingPoint) -> (f64, f64);

impl PicoHydro {
    pub(super) fn add_machine_figures(&self, page: &mut Page) {
        let (point, load) = (self.design.point, self.load_ohm());
        page.heading("The wheel and its load");

        let shares = [("load", point.power())].into_iter().chain(point.losses());
        let (names, watts): (Vec<String>, Vec<f64>) = shares.map(|(name, watts)| (name.into(), watts)).unzip();
        page.figure(Chart::bars("W", &names, &[("power", watts)]), "Where the water's power goes.");

        let series = [
            Series::line("this nozzle", self.curves.power_by_load.iter().copied()),
            Series::dots("design", [(load, point.power())]),
        ];
        page.figure(Chart::plot_from_origin("load, Ω", "power, W", &series), "Power against the load.");

        let line = |(head, points): &(f64, Vec<OperatingPoint>)| {
            let points = points.iter().map(|point| (point.power(), 100.0 * point.efficiency()));
            Series::line(text!("designed for {}", Quantity::Length.of(*head)), points)
        };
        page.figure(
            Chart::plot("power, W", "efficiency, %", &self.curves.designs.iter().map(line).collect::<Vec<_>>()),
            "Efficiency against power as the head changes, each line with one nozzle and one load.",
        );

        let mut add = |subject: &str, x: Axis, y: &str, coordinates: Coordinates| {
            let line = |(bore, points): &(f64, Vec<OperatingPoint>)| {
                Series::line(Quantity::Diameter.of(*bore), points.iter().map(coordinates))
            };
            let series: Vec<_> = self.curves.nozzles.iter().map(line).collect();
            let caption = format!("{subject} for several nozzles, with a load of {} Ω.", rounded(load));
            page.figure(Chart::plot_from_origin(x, y, &series), caption);
        };
        let (flow, head) = (Axis::of("flow", Quantity::Flow), Axis::of("head at the nozzle", Quantity::Length));
        add("Speed against flow", flow.clone(), "speed, rpm", |point| (point.jet.flow(), point.rpm()));
        add("Efficiency against flow", flow, "efficiency, %", |point| (point.jet.flow(), 100.0 * point.efficiency()));
        add("Power against head", head, "power, W", |point| (point.net_head, point.power()));
    }

    pub(super) fn add_water_figure(&self, page: &mut Page) {
        let mut series = Vec::new();
        for (&efficiency, volumes) in self.inputs.efficiencies.iter().zip(&self.curves.volume_by_head) {
            series.push(Series::line(format!("at {}", percent(efficiency)), volumes.iter().copied()));
        }
        let own = self.by_head.iter().filter_map(|case| Some((case.head, case.design.as_ref().ok()?.discharge.volume)));
        series.push(Series::dots("this wheel", own));
        page.figure(
            Chart::plot_from_origin(Axis::of("head", Quantity::Length), Axis::of("water", Quantity::Volume), &series),
            "The water that holds the energy.",
        );
    }

    pub(super) fn add_air_figure(&self, page: &mut Page) {
        let line = |name: &str, volume: fn(&AirVessel) -> f64| {
            Series::line(name, self.curves.vessels.iter().map(|vessel| (vessel.pressure_pa, volume(vessel))))
        };
        let series = [
            line("no losses", |vessel| vessel.ideal_volume_m3),
            line(&format!("at {}", percent(self.inputs.air.efficiency)), |vessel| vessel.volume_m3),
            line("and as the pressure falls", |vessel| vessel.rigid_volume_m3),
        ];
        page.figure(
            Chart::plot_from_origin(
                Axis::of("pressure when full", Quantity::Stress),
                Axis::of("vessel", Quantity::Volume),
                &series,
            ),
            "The air that holds the energy. The first two lines count the work of air at a steady pressure; \
             a rigid vessel needs the third.",
        );
    }
}
