//! The charts of a pumped-storage study.

use crate::pumped_storage::{PumpedDesign, PumpedStorage, Score};
use leat_core::wording::Quantity;
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;

impl PumpedStorage {
    pub(super) fn add_section_drawing(&self, page: &mut Page) {
        let PumpedDesign { layout, wall, sizing, .. } = &self.chosen;
        let (cycle, length, floor) = (sizing.cycle, layout.site.pipe_length, layout.site.elevation);
        // The reservoir's width is not to scale.
        let (far, top) = (1.3 * length, floor + wall.height);
        let works = [(0.0, 0.0), (length, floor), (length, top), (length, floor), (far, floor), (far, top)];
        let grade =
            |name, loss: f64| Series::line(name, [(0.0, cycle.head + loss), (length, cycle.head), (far, cycle.head)]);
        let series = [
            grade("grade line, filling", cycle.pump.loss()),
            grade("grade line, draining", -cycle.turbine.loss()),
            Series::line("pipe and reservoir", works),
        ];
        page.figure(
            Chart::plot(Axis::of("distance along the pipe", Quantity::Length), Axis::of("above the lower water", Quantity::Length), &series),
            "The scheme when half full. The losses in fittings are spread along the pipe, and the reservoir's width is not to scale.",
        );
    }

    pub(super) fn add_scores(&self, page: &mut Page) {
        let names: Vec<String> = self.finalists().map(|(design, _)| design.layout.site.id.clone()).collect();
        let marks = |of: fn(Score) -> f64| self.finalists().map(|(_, score)| of(score)).collect();
        let series = [
            ("score", marks(|score| score.total)),
            ("efficiency", marks(|score| score.efficiency)),
            ("cost", marks(|score| score.cost)),
            ("risk", marks(|score| score.risk)),
        ];
        page.figure(Chart::bars("weighted mark", &names, &series), "The site with the highest score is chosen.");
    }

    pub(super) fn add_pareto_front(&self, page: &mut Page) {
        let point = |design: &PumpedDesign| (design.cost() / 1e3, 100.0 * design.efficiency());
        let series = [
            Series::line("Pareto front", self.pareto_front.iter().map(point)),
            Series::dots("best of each site", self.finalists().map(|(design, _)| point(design))),
            Series::dots("chosen", [point(&self.chosen)]),
        ];
        page.figure(
            Chart::plot(format!("capital, thousands of {}", self.inputs.currency), "round trip, %", &series),
            "No design is both cheaper and more efficient than one on the Pareto front.",
        );
    }

    pub(super) fn add_growth(&self, page: &mut Page) {
        let hottest = (self.inputs.hazards.temperature_swing, self.bounds.pipe_growth_m);
        let growth = [Series::line("growth", [(0.0, 0.0), hottest])];
        let caption = "The growth that the pipe's joints and anchors must allow.";
        page.figure(Chart::plot("rise in temperature, K", Axis::of("growth", Quantity::Diameter), &growth), caption);
    }
}
