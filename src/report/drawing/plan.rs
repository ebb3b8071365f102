//! A plan of a scheme, with each pipe in the colour of its size.

use std::fmt::Write;

use serde::Serialize;

use super::{SizeKey, Symbol, WIDTH, key, range, round_step};
use crate::html::escape;
use crate::map::labels;
use leat_core::wording::{Quantity, Units, fixed};

/// It leaves room on a sheet of A4 for the key and the caption.
const MOST_HEIGHT: f64 = 880.0;
const MARGIN: f64 = 36.0;
/// In a diagram, the most pixels from one row or column to the next.
const GREATEST_PITCH: f64 = 64.0;
/// In pixels, as the style sheet has it.
const FONT_SIZE: f64 = 9.0;
const MOST_LABELS: usize = 1500;

/// With y upwards.
#[derive(Debug, Clone, Serialize)]
pub struct Plan {
    pub pipes: Vec<PlanPipe>,
    /// Those whose names matter most come first.
    pub points: Vec<PlanPoint>,
    /// The metres in a unit of the coordinates. `None` for a diagram, whose units are rows and columns.
    pub metres_per_unit: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct PlanPipe {
    pub path: Vec<[f64; 2]>,
    pub size: Option<SizeKey>,
    /// Whether its size's letter is written beside it.
    pub is_lettered: bool,
}

#[derive(Debug, Clone, Serialize)]
pub struct PlanPoint {
    pub position: [f64; 2],
    pub name: String,
    pub symbols: Vec<Symbol>,
}

impl Plan {
    pub(crate) fn to_svg(&self, units: Units) -> String {
        let all = || self.pipes.iter().flat_map(|pipe| &pipe.path);
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| range(all().map(|point| point[axis])));
        let fitting = [(WIDTH - 2.0 * MARGIN) / (right - left), (MOST_HEIGHT - 2.0 * MARGIN) / (top - bottom)];
        let [across, down] = match self.metres_per_unit {
            Some(_) => [fitting[0].min(fitting[1]); 2],
            None => fitting.map(|scale| scale.min(GREATEST_PITCH)),
        };
        let height = (top - bottom) * down + 2.0 * MARGIN;
        let place = |[x, y]: [f64; 2]| [WIDTH / 2.0 + (x - (left + right) / 2.0) * across, MARGIN + (top - y) * down];

        let mut svg = format!("<svg class=\"map plan\" viewBox=\"0 0 {WIDTH} {height:.0}\">");
        let sizes = || self.pipes.iter().filter_map(|pipe| pipe.size.as_ref());
        let widest = sizes().map(|size| size.rank).max().unwrap_or(0).max(3) as f64;
        // Labels keep off these where they can.
        let (mut dots, mut letters) = (Vec::new(), Vec::new());
        for pipe in &self.pipes {
            let path: Vec<[f64; 2]> = pipe.path.iter().copied().map(place).collect();
            let style = pipe.size.as_ref().map(|size| {
                format!("stroke:{};stroke-width:{:.1}px", size.colour(), 1.6 + 2.4 * size.rank as f64 / widest)
            });
            let points: Vec<String> = path.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
            _ = write!(
                svg,
                "<path class=\"pipes\" style=\"{}\" d=\"M{}\"/>",
                style.unwrap_or_default(),
                points.join("L")
            );
            let along = dots_along(&path);
            let lettered = pipe.size.as_ref().filter(|_| pipe.is_lettered && along.len() > 1);
            letters.extend(lettered.map(|size| (along[along.len() / 2], size)));
            dots.extend(along);
        }
        for point in &self.points {
            svg.extend(point.symbols.iter().map(|symbol| symbol.draw(place(point.position))));
        }
        let names = self.points.iter().map(|point| (place(point.position), point.name.clone(), "#1c2530"));
        let letters = letters.into_iter().map(|(at, size)| (at, size.letter(), size.colour()));
        svg += &draw_labels(names.chain(letters).take(MOST_LABELS).collect(), &dots, height);
        svg.extend(self.metres_per_unit.map(|metres| scale_bar(across / metres, height, units)));
        let symbols = self.points.iter().flat_map(|point| point.symbols.iter().copied());
        svg + "</svg>" + &key("", sizes(), symbols, units)
    }
}

/// Points a few pixels apart.
fn dots_along(path: &[[f64; 2]]) -> Vec<[f64; 2]> {
    const SPACING: f64 = 5.0;
    let on_leg = |pair: &[[f64; 2]]| {
        let ([x0, y0], [x1, y1]) = (pair[0], pair[1]);
        let steps = ((x1 - x0).hypot(y1 - y0) / SPACING).ceil();
        (0..steps as usize)
            .map(move |step| step as f64 / steps)
            .map(move |at| [x0 + (x1 - x0) * at, y0 + (y1 - y0) * at])
    };
    path.windows(2).flat_map(on_leg).collect()
}

/// Its mark, its words and its colour.
type Label = ([f64; 2], String, &'static str);

/// A label that fits nowhere is left out.
fn draw_labels(labels: Vec<Label>, dots: &[[f64; 2]], height: f64) -> String {
    // The places are found on a sheet that is enlarged until the letters are as large as a map's.
    let enlarged = |point: [f64; 2]| point.map(|pixels| pixels * labels::FONT_SIZE / FONT_SIZE);
    let marks: Vec<_> = labels.iter().map(|(at, words, _)| (enlarged(*at), words.as_str())).collect();
    let dots: Vec<_> = dots.iter().copied().map(enlarged).collect();
    let offsets = labels::offsets(&marks, &dots, enlarged([WIDTH, height - MARGIN / 2.0]));
    let draw = |(([x, y], words, colour), offset): (&Label, Option<[f64; 2]>)| {
        let [dx, dy] = offset?.map(|pixels| pixels / labels::FONT_SIZE);
        let words = escape(words);
        Some(format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" dx=\"{dx:.2}em\" dy=\"{dy:.2}em\" fill=\"{colour}\">{words}</text>"
        ))
    };
    labels.iter().zip(offsets).filter_map(draw).collect()
}

fn scale_bar(pixels_per_metre: f64, height: f64, units: Units) -> String {
    let unit = units.unit(Quantity::Length);
    let length = round_step(160.0 / pixels_per_metre * unit.factor);
    let (width, y, words) =
        (length / unit.factor * pixels_per_metre, height - 8.0, fixed(length, usize::from(length < 1.0)));
    let label = format!("<text x=\"{:.1}\" y=\"{:.1}\">{words} {}</text>", width + 38.0, y - 2.0, unit.symbol);
    format!("<path class=\"bar\" d=\"M12 {:.1}v5h{width:.1}v-5\"/>{label}", y - 5.0)
}
