//! Draws charts as SVG with `plotters`. Each function gives `None` where there is nothing to draw.

use std::collections::BTreeSet;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use leat_core::wording::fixed;

const SIZE: (u32, u32) = (760, 340);
const FONT: (&str, u32) = ("sans-serif", 17);
/// Okabe and Ito's, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
/// The width in pixels of a letter.
const LETTER: usize = 8;
/// The share of the values' span that is left clear above them.
const HEADROOM: f64 = 0.06;
/// A series is thinned to about this many points.
const MOST_POINTS: usize = 600;

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;

/// A series in the units that are shown.
pub(super) struct Trace {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    pub is_joined: bool,
    pub breaks: Vec<f64>,
}

impl Trace {
    /// An even sample of dots. A line keeps its ends and the extremes of each stretch, so that no peak is lost.
    fn thinned(&self) -> Vec<(f64, f64)> {
        let count = self.points.len();
        if count <= MOST_POINTS {
            return self.points.clone();
        }
        if !self.is_joined {
            // A fixed stride through daily cycles would meet only a few times of day. Multiples of the golden
            // ratio fall in step with no cycle.
            let place = |sample: usize| (sample as f64 * 0.618_033_988_749_895).fract();
            return (0..MOST_POINTS).map(|sample| self.points[(place(sample) * count as f64) as usize]).collect();
        }
        let (stretch, lower) =
            (count.div_ceil(MOST_POINTS / 2), |a: &usize, b: &usize| self.points[*a].1.total_cmp(&self.points[*b].1));
        let stretches = (0..count).step_by(stretch).map(|start| start..count.min(start + stretch));
        let extremes = stretches.flat_map(|stretch| [stretch.clone().min_by(lower), stretch.max_by(lower)]).flatten();
        let kept: BTreeSet<usize> = extremes.chain([0, count - 1]).collect();
        kept.into_iter().map(|index| self.points[index]).collect()
    }
}

/// From the least value to the greatest, with margins below and above as shares of that span.
fn extent(values: impl Iterator<Item = f64>, [below, above]: [f64; 2]) -> Option<std::ops::Range<f64>> {
    let (least, most) =
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), value| (least.min(value), most.max(value)));
    let span = (most - least).max(1e-3 * most.abs()).max(1e-3);
    (least <= most && span < 1e18).then_some(least - below * span..least + (1.0 + above) * span)
}

fn tick(range: &std::ops::Range<f64>) -> impl Fn(&f64) -> String + use<> {
    let decimals = (1.2 - (range.end - range.start).log10()).ceil().clamp(0.0, 6.0) as usize;
    move |value| fixed(*value, decimals)
}

/// Leaves room for the half of a label that may stand out beyond the end of the x axis.
fn right_margin(xs: &std::ops::Range<f64>) -> u32 {
    /// The width in pixels of a digit in the widest of the usual fonts.
    const DIGIT: usize = 10;
    let longest = [xs.start, xs.end].map(|x| tick(xs)(&x).len()).into_iter().max().unwrap_or(0);
    (DIGIT * longest / 2).max(12) as u32
}

fn swatch((x, y): (i32, i32), colour: RGBColor) -> Rectangle<(i32, i32)> {
    Rectangle::new([(x, y - 3), (x + 14, y + 3)], colour.filled())
}

/// The names of the series, in rows above the chart, where they cover nothing.
struct Legend<'a> {
    entries: Vec<(&'a str, (i32, i32))>,
    height: u32,
}

impl<'a> Legend<'a> {
    /// One series needs none.
    fn new(names: impl ExactSizeIterator<Item = &'a str>) -> Self {
        const LEFT: i32 = 100;
        const ROW: i32 = 22;
        if names.len() < 2 {
            return Self { entries: Vec::new(), height: 0 };
        }
        let (mut entries, mut x, mut y) = (Vec::new(), LEFT, ROW / 2);
        for name in names {
            let width = (36 + LETTER * name.chars().count()) as i32;
            if x > LEFT && x + width > SIZE.0 as i32 {
                (x, y) = (LEFT, y + ROW);
            }
            entries.push((name, (x, y)));
            x += width;
        }
        Self { entries, height: (y + ROW / 2) as u32 }
    }

    /// Returns the area that is left below it.
    fn draw<'b>(&self, whole: &Area<'b>) -> Option<Area<'b>> {
        let style = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
        for (&(name, (x, y)), &colour) in self.entries.iter().zip(COLOURS.iter().cycle()) {
            whole.draw(&swatch((x, y), colour)).ok()?;
            whole.draw_text(name, &style, (x + 20, y)).ok()?;
        }
        Some(whole.split_vertically(self.height).1)
    }
}

/// The axes reach as far as `anchor`.
pub(super) fn plot(x_name: &str, y_name: &str, series: &[Trace], anchor: Option<(f64, f64)>) -> Option<String> {
    let points = || series.iter().flat_map(|series| &series.points).chain(&anchor);
    let legend = Legend::new(series.iter().map(|series| series.name.as_str()));
    let (xs, ys) =
        (extent(points().map(|point| point.0), [0.0, 0.02])?, extent(points().map(|point| point.1), [0.05, HEADROOM])?);
    let (x_tick, y_tick) = (tick(&xs), tick(&ys));
    let mut svg = String::new();
    {
        let whole = SVGBackend::with_string(&mut svg, (SIZE.0, SIZE.1 + legend.height)).into_drawing_area();
        let area = legend.draw(&whole)?;
        let mut chart = ChartBuilder::on(&area)
            .margin(12)
            .margin_right(right_margin(&xs))
            .x_label_area_size(44)
            .y_label_area_size(88)
            .build_cartesian_2d(xs, ys)
            .ok()?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(x_name)
            .y_desc(y_name)
            .x_label_formatter(&x_tick)
            .y_label_formatter(&y_tick)
            .label_style(FONT)
            .y_labels(8);
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).draw().ok()?;
        let mut layers: Vec<_> = series.iter().zip(COLOURS.iter().cycle()).collect();
        // A line would hide the dots that lie on it.
        layers.sort_by_key(|(series, _)| !series.is_joined);
        for (series, &colour) in layers {
            let points = series.thinned();
            let piece = |point: &(f64, f64)| series.breaks.partition_point(|&x| x < point.0);
            let pieces = points.chunk_by(|one, next| piece(one) == piece(next));
            let drawn = match series.is_joined {
                true => chart.draw_series(pieces.map(|piece| PathElement::new(piece, colour.stroke_width(2)))),
                false => chart.draw_series(points.iter().map(|&point| {
                    Circle::new(point, if series.points.len() > 20 { 2 } else { 5 }, colour.mix(0.6).filled())
                })),
            };
            drawn.ok()?;
        }
        area.present().ok()?;
    }
    Some(svg)
}

/// A group of bars for each category, one bar from each series.
pub(super) fn bars(y_name: &str, categories: &[String], series: &[(String, Vec<f64>)]) -> Option<String> {
    let values = || series.iter().flat_map(|(_, values)| values.iter().copied()).filter(|value| value.is_finite());
    values().next()?;
    let ys = extent(values().chain([0.0]), [0.0, HEADROOM])?;
    let legend = Legend::new(series.iter().map(|(name, _)| name.as_str()));
    let names: Vec<String> = categories.iter().map(|name| name.chars().take(22).collect()).collect();
    let longest = LETTER * names.iter().map(|name| name.chars().count()).max()?;
    let pitch = (SIZE.0 as usize - 112) as f64 / names.len() as f64;
    let is_turned = longest as f64 > pitch;
    let foot = if is_turned { longest as u32 + 12 } else { 28 };
    let y_tick = tick(&ys);
    let mut svg = String::new();
    {
        let whole = SVGBackend::with_string(&mut svg, (SIZE.0, SIZE.1 - 44 + foot + legend.height)).into_drawing_area();
        let area = legend.draw(&whole)?;
        let mut builder = ChartBuilder::on(&area);
        builder.margin(12).margin_bottom(foot + 4).y_label_area_size(88);
        let mut chart = builder.build_cartesian_2d(0.0..names.len() as f64, ys.clone()).ok()?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_x_mesh().y_desc(y_name).y_label_formatter(&y_tick).y_labels(8).label_style(FONT);
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).draw().ok()?;
        let width = 0.8 / series.len() as f64;
        for (place, ((_, values), &colour)) in series.iter().zip(COLOURS.iter().cycle()).enumerate() {
            let bars = values.iter().enumerate().filter(|(_, value)| value.is_finite()).map(|(category, &value)| {
                let left = category as f64 + 0.1 + width * place as f64;
                Rectangle::new([(left, 0.0), (left + width, value)], colour.filled())
            });
            chart.draw_series(bars).ok()?;
        }
        let style = match is_turned {
            true => TextStyle::from(FONT).transform(FontTransform::Rotate90).pos(Pos::new(HPos::Left, VPos::Center)),
            false => TextStyle::from(FONT).pos(Pos::new(HPos::Center, VPos::Top)),
        };
        for (category, name) in names.iter().enumerate().step_by((15.0 / pitch).ceil() as usize) {
            let (x, y) = chart.backend_coord(&(category as f64 + 0.5, ys.start));
            whole.draw_text(name, &style, (x, y + 8)).ok()?;
        }
        area.present().ok()?;
    }
    Some(svg)
}

/// A cell for each `(x, y, value)` of an even grid: blue above zero and red below, with a scale beside it.
pub(super) fn heat_map([x_name, y_name, value_name]: [&str; 3], cells: &[(f64, f64, f64)]) -> Option<String> {
    /// The steps of colour on each side of zero.
    const SHADES: usize = 24;
    let cells: Vec<_> = cells.iter().copied().filter(|cell| cell.2.is_finite()).collect();
    // An axis, and half the side of a cell along it.
    let axis = |mut places: Vec<f64>| {
        places.sort_by(f64::total_cmp);
        places.dedup();
        let half = places.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min).unwrap_or(1.0) / 2.0;
        Some((places.first()? - half..places.last()? + half, half))
    };
    let (xs, half_x) = axis(cells.iter().map(|cell| cell.0).collect())?;
    let (ys, half_y) = axis(cells.iter().map(|cell| cell.1).collect())?;
    let values = extent(cells.iter().map(|cell| cell.2), [0.0, 0.0])?;
    // Each side has its own scale and starts well clear of white, so that the line between them shows.
    let shade = |value: f64| match value < 0.0 {
        true => COLOURS[1].mix(0.2 + 0.8 * value / values.start).filled(),
        false => COLOURS[0].mix(0.2 + 0.8 * value / values.end.max(f64::MIN_POSITIVE)).filled(),
    };
    let (x_tick, y_tick, value_tick) = (tick(&xs), tick(&ys), tick(&values));
    let mut svg = String::new();
    {
        let whole = SVGBackend::with_string(&mut svg, (SIZE.0, 400)).into_drawing_area();
        let (area, side) = whole.split_horizontally(SIZE.0 - 150);
        let mut builder = ChartBuilder::on(&area);
        builder.margin(12).margin_right(right_margin(&xs));
        let mut chart = builder.x_label_area_size(44).y_label_area_size(64).build_cartesian_2d(xs, ys).ok()?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh().x_desc(x_name).y_desc(y_name).x_label_formatter(&x_tick).y_label_formatter(&y_tick);
        mesh.label_style(FONT).draw().ok()?;
        let tile = |&(x, y, value)| Rectangle::new([(x - half_x, y - half_y), (x + half_x, y + half_y)], shade(value));
        chart.draw_series(cells.iter().map(tile)).ok()?;

        let mut builder = ChartBuilder::on(&side);
        builder.margin(12).margin_bottom(56).right_y_label_area_size(104);
        let mut scale = builder.build_cartesian_2d(0.0..1.0, values.clone()).ok()?;
        let mut mesh = scale.configure_mesh();
        mesh.disable_mesh().y_desc(value_name).y_label_formatter(&value_tick).y_labels(7).label_style(FONT);
        mesh.draw().ok()?;
        for (from, to) in [(values.start, values.end.min(0.0)), (values.start.max(0.0), values.end)] {
            let level = |step: usize| from + (to - from) * step as f64 / SHADES as f64;
            let band = |step| {
                Rectangle::new(
                    [(0.0, level(step)), (1.0, level(step + 1))],
                    shade(level(step).midpoint(level(step + 1))),
                )
            };
            scale.draw_series((0..SHADES).filter(|_| from < to).map(band)).ok()?;
        }
        whole.present().ok()?;
    }
    Some(svg)
}

/// A bar from `centre` to each of a row's two values, the first row at the top.
pub(super) fn tornado(x_name: &str, centre: f64, rows: &[(String, [f64; 2])]) -> Option<String> {
    let xs = extent(rows.iter().flat_map(|row| row.1).chain([centre]), [0.05, 0.05]).filter(|_| !rows.is_empty())?;
    let (x_tick, top) = (tick(&xs), rows.len() as f64);
    let legend = Legend::new(["raised", "lowered"].into_iter());
    let mut svg = String::new();
    {
        let height = legend.height + 90 + 34 * rows.len() as u32;
        let whole = SVGBackend::with_string(&mut svg, (SIZE.0, height)).into_drawing_area();
        let area = legend.draw(&whole)?;
        let mut builder = ChartBuilder::on(&area);
        builder.margin(12).margin_left(190).margin_right(right_margin(&xs));
        let mut chart = builder.x_label_area_size(44).build_cartesian_2d(xs.clone(), 0.0..top).ok()?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_y_mesh().x_desc(x_name).x_labels(6).x_label_formatter(&x_tick).label_style(FONT);
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).draw().ok()?;
        let middle = |row: usize| top - row as f64 - 0.5;
        for side in [0, 1] {
            let bars = rows.iter().enumerate().map(|(row, (_, values))| {
                // Each has half of the row, since both may lie on one side of the centre.
                Rectangle::new(
                    [(centre, middle(row)), (values[side], middle(row) + [-0.36, 0.36][side])],
                    COLOURS[1 - side].filled(),
                )
            });
            chart.draw_series(bars).ok()?;
        }
        for (row, (name, _)) in rows.iter().enumerate() {
            let (_, y) = chart.backend_coord(&(xs.start, middle(row)));
            whole.draw(&Text::new(name.as_str(), (8, y - 7), FONT)).ok()?;
        }
        area.present().ok()?;
    }
    Some(svg)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_label_of_the_x_axis_has_room() {
        // With its margin of 2 %, the axis ends just past 3,000.
        let points = vec![(0.0, 0.0), (2942.0, 1.0)];
        let svg = plot("x", "y", &[Trace { name: "a".into(), points, is_joined: true, breaks: Vec::new() }], None);
        let (before, _) = svg.as_ref().unwrap().split_once("3,000").unwrap();
        let centre: u32 = before.rsplit_once("<text x=\"").unwrap().1.split('"').next().unwrap().parse().unwrap();
        assert!(centre + 20 <= SIZE.0);
    }

    #[test]
    fn thinned_dots_show_every_hour_of_a_daily_cycle() {
        let hours = (0..24 * 600).map(|hour| (f64::from(hour % 24), 1.0));
        let points =
            Trace { name: "duty".into(), points: hours.collect(), is_joined: false, breaks: Vec::new() }.thinned();
        assert!((0..24).all(|hour| points.contains(&(f64::from(hour), 1.0))));
    }

    #[test]
    fn a_long_series_is_thinned_without_losing_its_peak() {
        let hours = (0..8760).map(|hour| (f64::from(hour), if hour == 4001 { 9.0 } else { 1.0 }));
        let points =
            Trace { name: "level".into(), points: hours.collect(), is_joined: true, breaks: Vec::new() }.thinned();
        assert!(points.len() <= MOST_POINTS + 2 && points.is_sorted_by(|a, b| a.0 < b.0));
        assert!([(0.0, 1.0), (4001.0, 9.0), (8759.0, 1.0)].iter().all(|point| points.contains(point)));
    }
}
