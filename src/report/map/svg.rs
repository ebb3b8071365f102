//! Draws a map as SVG, with each junction coloured by its value.

use std::fmt::Write;

use super::scale::{Legend, NO_VALUE};
use super::{Map, Point, labels};
use crate::html::escape;
use leat_core::wording::Units;

const WIDTH: f64 = 760.0;
const MOST_HEIGHT: f64 = 640.0;
const MARGIN: f64 = 45.0;
/// How many widths of line tell bores apart.
const LINE_WIDTHS: usize = 13;
/// More would make the page slow, so the junctions of least concern go without.
const MOST_TOOLTIPS: usize = 15_000;
/// More would hide the network.
const MOST_LABELS: usize = 60;

/// Where the network's coordinates fall in the picture.
struct Frame {
    centre_x: f64,
    top: f64,
    scale: f64,
    height: f64,
}

impl Frame {
    fn around(points: &[Point]) -> Self {
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            points.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], point| {
                [least.min(point.position[axis]), most.max(point.position[axis])]
            })
        });
        let scale = ((WIDTH - 2.0 * MARGIN) / (right - left)).min((MOST_HEIGHT - 2.0 * MARGIN) / (top - bottom));
        Self { centre_x: (left + right) / 2.0, top, scale, height: (top - bottom) * scale + 2.0 * MARGIN }
    }

    fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [WIDTH / 2.0 + (x - self.centre_x) * self.scale, MARGIN + (self.top - y) * self.scale]
    }

    fn spell(&self, position: [f64; 2]) -> String {
        let [x, y] = self.place(position);
        format!("{x:.2} {y:.2}")
    }
}

impl Map {
    /// Whether its points are far enough apart to be drawn to a scale.
    pub(super) fn has_extent(&self) -> bool {
        let scale = Frame::around(&self.points).scale;
        scale.is_finite() && scale > 0.0
    }

    pub(crate) fn to_svg(&self, units: Units) -> String {
        let frame = Frame::around(&self.points);
        let values = self.points.iter().filter(|point| !point.is_source).filter_map(|point| point.value);
        let legend = self.scale.as_ref().map(|scale| scale.legend(values, units));
        let (lines, labels) = (self.draw_lines(&frame), self.draw_labels(&frame));
        let (dots, key) =
            (self.draw_dots(&frame, legend.as_ref()), legend.as_ref().map(Legend::key).unwrap_or_default());
        format!("<svg class=\"map\" viewBox=\"0 0 {WIDTH} {:.0}\">{lines}{dots}{labels}</svg>{key}", frame.height)
    }

    fn draw_lines(&self, frame: &Frame) -> String {
        let widest = self.lines.iter().filter_map(|line| line.diameter_m).fold(f64::MIN_POSITIVE, f64::max);
        let mut paths: [String; LINE_WIDTHS] = Default::default();
        for line in &self.lines {
            let points: Vec<String> = line.positions.iter().map(|&position| frame.spell(position)).collect();
            let class = (line.diameter_m.unwrap_or(0.0) / widest * (LINE_WIDTHS - 1) as f64).round() as usize;
            _ = write!(paths[class], "M{}", points.join("L"));
        }
        let mut svg = String::new();
        for (class, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
            let style = (class > 0).then(|| format!(" style=\"stroke-width:{}px\"", 0.5 * (class + 1) as f64));
            _ = write!(svg, "<path class=\"pipes\"{} d=\"{path}\"/>", style.unwrap_or_default());
        }
        svg
    }

    fn draw_labels(&self, frame: &Frame) -> String {
        let marks: Vec<_> = self
            .marks
            .iter()
            .take(MOST_LABELS)
            .map(|(position, label)| (frame.place(*position), label.as_str()))
            .collect();
        let nodes: Vec<_> = self.points.iter().map(|point| frame.place(point.position)).collect();
        let mut svg = String::new();
        for (&([x, y], label), offset) in marks.iter().zip(labels::offsets(&marks, &nodes, [WIDTH, frame.height])) {
            // In ems, so that a label stays beside its mark at any zoom.
            let Some([dx, dy]) = offset.map(|offset| offset.map(|pixels| pixels / labels::FONT_SIZE)) else { continue };
            _ = write!(
                svg,
                "<text x=\"{x:.2}\" y=\"{y:.2}\" dx=\"{dx:.2}em\" dy=\"{dy:.2}em\">{}</text>",
                escape(label)
            );
        }
        svg
    }

    /// What matters most is drawn last, on top: the values of most concern, then sources, then the marked nodes in their rings.
    fn draw_dots(&self, frame: &Frame, legend: Option<&Legend>) -> String {
        let is_coloured =
            |point: &Point| legend.is_some_and(|legend| point.value.is_some() || legend.missing.is_some());
        let concern =
            |point: &Point| legend.zip(point.value).map_or(f64::INFINITY, |(legend, value)| legend.concern(value));
        let mut points: Vec<&Point> =
            self.points.iter().filter(|point| is_coloured(point) || point.is_source || point.is_marked).collect();
        points.sort_by(|a, b| {
            (a.is_marked, a.is_source).cmp(&(b.is_marked, b.is_source)).then(concern(a).total_cmp(&concern(b)))
        });

        // A dot is a line of no length, so that its size does not change with the zoom.
        let dot = |point: &Point| format!("M{}h0.01", frame.spell(point.position));
        let size = (400.0 / (self.points.len() as f64).sqrt()).clamp(8.0, 36.0) / 4.0 + 1.0;
        let colour = |point: &Point| legend.zip(point.value).map_or(NO_VALUE, |(legend, value)| legend.colour(value));
        let mut svg = format!("<g stroke-width=\"{size:.1}\">");
        let (crowd, named) = points.split_at(points.len().saturating_sub(MOST_TOOLTIPS));
        for alike in crowd.chunk_by(|a, b| colour(a) == colour(b)) {
            let dots: String = alike.iter().map(|point| dot(point)).collect();
            _ = write!(svg, "<path d=\"{dots}\" stroke=\"{}\"/>", colour(alike[0]));
        }
        for point in named {
            let (dot, name) = (dot(point), escape(&point.name));
            let mut style = format!("stroke=\"{}\"", colour(point));
            if point.is_marked && !point.is_source {
                _ = write!(svg, "<path class=\"ring\" d=\"{dot}\"/>");
                style += " class=\"marked\"";
            }
            let shown = legend.filter(|_| !point.is_source).and_then(|legend| legend.describe(point.value));
            let tooltip = shown.map_or_else(|| name.to_string(), |value| format!("{name}: {}", escape(&value)));
            let style = if point.is_source { "class=\"source\"" } else { &style };
            _ = write!(svg, "<path d=\"{dot}\" {style}><title>{tooltip}</title></path>");
        }
        svg + "</g>"
    }
}
