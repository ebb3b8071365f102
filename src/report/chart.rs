//! Charts, drawn by `plotters` as SVG.

use plotters::prelude::*;

use super::page::fixed;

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
/// A series is thinned to about this many points.
const MOST_POINTS: usize = 600;

pub(super) struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    pub is_joined: bool,
}

impl Series {
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect(),
            is_joined: true,
        }
    }

    pub fn dots(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { is_joined: false, ..Self::line(name, points) }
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

/// `None` where there is nothing to draw.
pub(super) fn plot(x_name: &str, y_name: &str, series: &[Series]) -> Option<String> {
    draw(x_name, y_name, series, None)
}

pub(super) fn plot_from_origin(x_name: &str, y_name: &str, series: &[Series]) -> Option<String> {
    draw(x_name, y_name, series, Some((0.0, 0.0)))
}

/// The axes reach as far as `anchor`.
fn draw(x_name: &str, y_name: &str, series: &[Series], anchor: Option<(f64, f64)>) -> Option<String> {
    let points = || series.iter().flat_map(|series| &series.points).chain(&anchor);
    // The top is left clear for the legend.
    let headroom = if series.len() > 1 { 0.1 + 0.11 * series.len().min(4) as f64 } else { 0.06 };
    let (xs, ys) =
        (extent(points().map(|point| point.0), [0.0, 0.02])?, extent(points().map(|point| point.1), [0.05, headroom])?);
    let (x_tick, y_tick) = (tick(&xs), tick(&ys));
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(12)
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
        for (series, &colour) in series.iter().zip(COLOURS.iter().cycle()) {
            let step = series.points.len().div_ceil(MOST_POINTS).max(1);
            let points = series.points.iter().step_by(step).chain(series.points.last()).copied();
            let drawn = match series.is_joined {
                true => chart.draw_series(LineSeries::new(points, colour.stroke_width(2))),
                false => chart.draw_series(points.map(|point| {
                    Circle::new(point, if series.points.len() > 20 { 2 } else { 5 }, colour.mix(0.6).filled())
                })),
            };
            drawn
                .ok()?
                .label(&series.name)
                .legend(move |(x, y)| Rectangle::new([(x, y - 3), (x + 14, y + 3)], colour.filled()));
        }
        if series.len() > 1 {
            chart
                .configure_series_labels()
                .position(SeriesLabelPosition::UpperRight)
                .label_font(FONT)
                .background_style(WHITE.mix(0.8))
                .draw()
                .ok()?;
        }
        area.present().ok()?;
    }
    Some(svg)
}

/// A bar from `centre` to each of a row's two values, the first row at the top.
pub(super) fn tornado(x_name: &str, centre: f64, rows: &[(String, [f64; 2])]) -> Option<String> {
    let xs = extent(rows.iter().flat_map(|row| row.1).chain([centre]), [0.05, 0.05]).filter(|_| !rows.is_empty())?;
    let (x_tick, top) = (tick(&xs), rows.len() as f64);
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (SIZE.0, 90 + 34 * rows.len() as u32)).into_drawing_area();
        let mut builder = ChartBuilder::on(&area);
        let mut chart =
            builder.margin(12).margin_left(190).x_label_area_size(44).build_cartesian_2d(xs.clone(), 0.0..top).ok()?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_y_mesh().x_desc(x_name).x_labels(6).x_label_formatter(&x_tick).label_style(FONT);
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).draw().ok()?;
        let middle = |row: usize| top - row as f64 - 0.5;
        for (side, name) in ["lowered", "raised"].into_iter().enumerate() {
            let bars = rows.iter().enumerate().map(|(row, (_, values))| {
                Rectangle::new(
                    [(centre, middle(row) - 0.33), (values[side], middle(row) + 0.33)],
                    COLOURS[1 - side].filled(),
                )
            });
            chart
                .draw_series(bars)
                .ok()?
                .label(name)
                .legend(move |(x, y)| Rectangle::new([(x, y - 3), (x + 14, y + 3)], COLOURS[1 - side].filled()));
        }
        chart.configure_series_labels().position(SeriesLabelPosition::LowerRight).label_font(FONT).draw().ok()?;
        for (row, (name, _)) in rows.iter().enumerate() {
            let (_, y) = chart.backend_coord(&(xs.start, middle(row)));
            area.draw(&Text::new(name.as_str(), (8, y - 7), FONT)).ok()?;
        }
        area.present().ok()?;
    }
    Some(svg)
}
