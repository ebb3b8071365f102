//! The charts of a pico hydro study.

use super::PicoReport;
use crate::report::chart::{Chart, Series};
use crate::report::page::Page;
use crate::storage::pico::study::Study;
use crate::storage::pico::{NARROWEST_NOZZLE, Point, Rig};
use crate::wording::{percent, rounded};

const POINTS: u32 = 40;
/// More lines than this crowd a chart.
const MOST_LINES: usize = 5;

/// Where a steady state lies on a chart.
type Place = fn(Point) -> (f64, f64);

fn steps([from, to]: [f64; 2]) -> impl Iterator<Item = f64> + Clone {
    (0..=POINTS).map(move |step| from + (to - from) * f64::from(step) / f64::from(POINTS))
}

impl PicoReport {
    /// From the least of the study's heads to the greatest, and at least from half its own to as much again.
    fn head_range(&self) -> [f64; 2] {
        let Study { head, heads, depth, .. } = &self.study;
        let (least, most) =
            heads.iter().fold((0.5 * head, 1.5 * head), |(least, most), &head| (head.min(least), head.max(most)));
        [least.max(*depth), most]
    }

    /// A line for each rig, through its states over the range of heads.
    fn over_heads(&self, rigs: &[(String, Rig)], place: Place) -> Vec<Series> {
        let line = |(name, rig): &(String, Rig)| {
            Series::line(name, steps(self.head_range()).map(|head| place(rig.moved_to(&self.study, head).point())))
        };
        rigs.iter().map(line).collect()
    }

    pub(super) fn add_machine_figures(&self, page: &mut Page) {
        let (study, rig) = (&self.study, &self.findings.design.rig);
        let (point, with_load) = (rig.point(), |load| Study { load: Some(load), ..study.clone() });
        let bore = point.jet.diameter();
        page.heading("The wheel and its load");

        let shares = [("load", point.power())].into_iter().chain(point.losses());
        let (names, watts): (Vec<String>, Vec<f64>) = shares.map(|(name, watts)| (name.into(), watts)).unzip();
        page.figure(Chart::bars("W", &names, &[("power", watts)]), "Where the water's power goes.");

        let power_in = |load| (load, Rig::new(&with_load(load), study.head, bore).point().power());
        let series = [
            Series::line("this nozzle", steps([0.0, 4.0 * rig.load]).map(power_in)),
            Series::dots("design", [power_in(rig.load)]),
        ];
        page.figure(Chart::plot_from_origin("load, Ω", "power, W", &series), "Power against the load.");

        let designs = self.findings.by_head.iter().filter_map(|(head, design)| {
            Some((format!("designed for {} m", rounded(*head)), design.as_ref().ok()?.rig.clone()))
        });
        let designs: Vec<_> = designs.step_by(self.findings.by_head.len().div_ceil(MOST_LINES)).collect();
        let series = self.over_heads(&designs, |point| (point.power(), 100.0 * point.efficiency()));
        page.figure(
            Chart::plot("power, W", "efficiency, %", &series),
            "Efficiency against power as the head changes, each line with one nozzle and one load.",
        );

        let bores = [0.5, 0.75, 1.0, 1.25].map(|share| share * bore);
        let nozzles: Vec<_> =
            (bores.into_iter().filter(|bore| (NARROWEST_NOZZLE..=study.widest_nozzle()).contains(bore)))
                .map(|bore| (format!("{} mm", rounded(1e3 * bore)), Rig::new(&with_load(rig.load), study.head, bore)))
                .collect();
        let charts: [(&str, &str, Place, &str); 3] = [
            ("flow, L/s", "speed, rpm", |point| (1e3 * point.jet.flow(), point.rpm()), "Speed against flow"),
            (
                "flow, L/s",
                "efficiency, %",
                |point| (1e3 * point.jet.flow(), 100.0 * point.efficiency()),
                "Efficiency against flow",
            ),
            ("head at the nozzle, m", "power, W", |point| (point.net_head, point.power()), "Power against head"),
        ];
        for (x_name, y_name, place, subject) in charts {
            let caption = format!("{subject} for several nozzles, with a load of {} Ω.", rounded(rig.load));
            page.figure(Chart::plot_from_origin(x_name, y_name, &self.over_heads(&nozzles, place)), caption);
        }
    }

    pub(super) fn add_water_figure(&self, page: &mut Page) {
        let line = |&efficiency: &f64| {
            let volumes = steps(self.head_range()).map(|head| (head, self.study.water_for(head, efficiency)));
            Series::line(format!("at {}", percent(efficiency)), volumes)
        };
        let own = self
            .findings
            .by_head
            .iter()
            .filter_map(|(head, design)| Some((*head, design.as_ref().ok()?.discharge.volume)));
        let series: Vec<_> =
            self.study.efficiencies.iter().map(line).chain([Series::dots("this wheel", own)]).collect();
        page.figure(Chart::plot_from_origin("head, m", "water, m³", &series), "The water that holds the energy.");
    }

    pub(super) fn add_air_figure(&self, page: &mut Page) {
        let Study { pressures, air, .. } = &self.study;
        let highest = pressures.iter().fold(4.0 * air.min_pressure, |highest, &pressure| pressure.max(highest));
        let range = [pressures[0].min(3.0 * air.min_pressure), highest];
        let names = ["no losses".into(), format!("at {}", percent(air.efficiency)), "and as the pressure falls".into()];
        let line = |(kind, name): (usize, String)| {
            Series::line(name, steps(range).map(|pressure| (pressure / 1e6, self.vessels(pressure)[kind])))
        };
        page.figure(
            Chart::plot_from_origin(
                "pressure when full, MPa",
                "vessel, m³",
                &names.into_iter().enumerate().map(line).collect::<Vec<_>>(),
            ),
            "The air that holds the energy. The first two lines count the work of air at a steady pressure; \
             a rigid vessel needs the third.",
        );
    }
}
