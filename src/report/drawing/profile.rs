//! A long profile: the ground and the grade lines to scale, over a table with a column for each station.

use std::fmt::Write;

use serde::Serialize;
use textwrap::core::display_width;

use super::{SizeKey, Symbol, WIDTH, key, range, round_step};
use crate::html::escape;
use leat_core::wording::{Quantity, Units, fixed};

const LEFT: f64 = 78.0;
const RIGHT: f64 = WIDTH - 2.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 222.0;
/// Where the table starts, below the leaders that join each station to its column.
const TABLE: f64 = BOTTOM + 22.0;
const LINE: f64 = 12.5;
/// The width of a letter, on the generous side.
const LETTER: f64 = 5.9;

#[derive(Debug, Clone, Serialize)]
pub struct Profile {
    /// At least two, and at most [`Self::MOST_STATIONS`].
    pub stations: Vec<Station>,
    /// What the lowest grade line shows, if it is drawn.
    pub low_line: Option<String>,
}

/// Levels are in metres. A pair of them has that as the water arrives and that as it leaves, which differ at a tank.
#[derive(Debug, Clone, Serialize)]
pub struct Station {
    pub name: String,
    pub chainage: f64,
    pub ground: f64,
    pub static_levels: [f64; 2],
    pub flowing_levels: [f64; 2],
    pub low_levels: [f64; 2],
    /// Of the pipe that leads to it.
    pub size: Option<SizeKey>,
    pub symbols: Vec<Symbol>,
    /// A word or two for each.
    pub fittings: Vec<String>,
}

struct Sheet<'a> {
    stations: &'a [Station],
    units: Units,
    chainages: [f64; 2],
    /// In the unit that is shown.
    levels: [f64; 2],
    step: f64,
    column_width: f64,
    svg: String,
}

impl Profile {
    /// More would not be legible across A4.
    pub const MOST_STATIONS: usize = 13;

    pub(crate) fn to_svg(&self, units: Units) -> String {
        let (stations, factor) = (&self.stations[..], units.unit(Quantity::Length).factor);
        let levels =
            stations.iter().flat_map(|at| [[at.ground; 2], at.static_levels, at.flowing_levels, at.low_levels]);
        let [least, most] = range(levels.flatten().map(|level| level * factor));
        let step = round_step((most - least).max(2.0) / 3.0);
        let mut sheet = Sheet {
            stations,
            units,
            chainages: range(stations.iter().map(|station| station.chainage)),
            levels: [(least / step - 0.3).floor() * step, (most / step + 0.05).ceil() * step],
            step,
            column_width: (RIGHT - LEFT) / stations.len() as f64,
            svg: String::new(),
        };
        sheet.draw_ground();
        sheet.draw_line("static", |station| station.static_levels);
        if self.low_line.is_some() {
            sheet.draw_line("low", |station| station.low_levels);
        }
        sheet.draw_line("flowing", |station| station.flowing_levels);
        sheet.draw_pipes();
        let height = sheet.draw_table() + 2.0;

        let lines = [
            ("static", Some("static level")),
            ("flowing", Some("flowing grade line")),
            ("low", self.low_line.as_deref()),
        ];
        let entry = |(class, name): (&str, Option<&str>)| {
            let sample = format!(
                "<svg class=\"sample\" viewBox=\"0 0 26 12\"><polyline class=\"{class}\" points=\"0,6 26,6\"/></svg>"
            );
            Some(format!("<span>{sample} {}</span> ", escape(name?)))
        };
        let sizes = stations[1..].iter().filter_map(|station| station.size.as_ref());
        let symbols = stations.iter().flat_map(|station| station.symbols.iter().copied());
        let key = key(&lines.into_iter().filter_map(entry).collect::<String>(), sizes, symbols, units);
        format!("<svg class=\"profile\" viewBox=\"0 0 {WIDTH} {height:.0}\">{}</svg>{key}", sheet.svg)
    }
}

impl Sheet<'_> {
    fn x(&self, station: &Station) -> f64 {
        const INSET: f64 = 14.0;
        let [start, end] = self.chainages;
        LEFT + INSET + (RIGHT - LEFT - 2.0 * INSET) * (station.chainage - start) / (end - start).max(1e-9)
    }

    fn y(&self, level: f64) -> f64 {
        let ([least, most], level) = (self.levels, level * self.units.unit(Quantity::Length).factor);
        BOTTOM - (BOTTOM - TOP) * (level - least) / (most - least)
    }

    fn column(&self, index: usize) -> f64 {
        LEFT + (index as f64 + 0.5) * self.column_width
    }

    fn write(&mut self, class: &str, [x, y]: [f64; 2], words: &str) {
        _ = write!(self.svg, "<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>", escape(words));
    }

    fn polyline(&mut self, attributes: &str, points: impl IntoIterator<Item = [f64; 2]>) {
        let points = points.into_iter().filter(|[_, y]| y.is_finite()).map(|[x, y]| format!("{x:.1},{y:.1} "));
        _ = write!(self.svg, "<polyline {attributes} points=\"{}\"/>", points.collect::<String>());
    }

    fn draw_ground(&mut self) {
        let (stations, unit) = (self.stations, self.units.unit(Quantity::Length));
        let ends = [&stations[stations.len() - 1], &stations[0]].map(|station| [self.x(station), BOTTOM]);
        let outline: Vec<_> = stations.iter().map(|at| [self.x(at), self.y(at.ground)]).chain(ends).collect();
        self.polyline("class=\"earth\"", outline);
        for line in 0..=((self.levels[1] - self.levels[0]) / self.step).round() as usize {
            let level = self.levels[0] + line as f64 * self.step;
            let y = self.y(level / unit.factor);
            self.polyline("class=\"grid\"", [[LEFT, y], [RIGHT, y]]);
            self.write("end", [LEFT - 5.0, y], &fixed(level, usize::from(self.step < 1.0)));
        }
        self.write("end", [LEFT - 5.0, 6.0], &format!("level, {}", unit.symbol));
        for (index, station) in stations.iter().enumerate() {
            let (x, column) = (self.x(station), self.column(index));
            let leader =
                [[x, self.y(station.ground)], [x, BOTTOM + 3.0], [column, TABLE - 4.0], [column, TABLE + LINE + 3.0]];
            self.polyline("class=\"leader\"", leader);
        }
    }

    fn draw_line(&mut self, class: &str, levels: fn(&Station) -> [f64; 2]) {
        let points = self.stations.iter().flat_map(|at| levels(at).map(|level| [self.x(at), self.y(level)]));
        // The first station's arriving level belongs to the sheet before.
        let points: Vec<_> = points.skip(1).collect();
        self.polyline(&format!("class=\"{class}\""), points);
    }

    fn draw_pipes(&mut self) {
        for pair in self.stations.windows(2) {
            let Some(size) = &pair[1].size else { continue };
            let ends = [&pair[0], &pair[1]].map(|at| [self.x(at), self.y(at.ground)]);
            self.polyline(&format!("class=\"pipe\" stroke=\"{}\"", size.colour()), ends);
        }
        for station in self.stations {
            for symbol in &station.symbols {
                self.svg += &symbol.draw([self.x(station), self.y(station.ground)]);
            }
        }
    }

    /// Returns where it ends.
    fn draw_table(&mut self) -> f64 {
        let (stations, units) = (self.stations, self.units);
        let (length, pressure) = (units.unit(Quantity::Length), units.unit(Quantity::Pressure));
        let letters = ((self.column_width - 3.0) / LETTER) as usize;
        let mut y = self.draw_sizes(letters);
        let mut row = |heading: String, most_lines: usize, cell: &dyn Fn(&Station) -> Vec<String>| {
            let cells: Vec<Vec<String>> = stations.iter().map(|at| wrapped(&cell(at), letters, most_lines)).collect();
            let Some(lines) = cells.iter().map(Vec::len).max().filter(|&lines| lines > 0) else { return };
            self.polyline("class=\"rule\"", [[0.0, y], [RIGHT, y]]);
            let first = y + 1.5 + LINE / 2.0;
            self.write("end", [LEFT - 5.0, first], &heading);
            for (index, cell) in cells.iter().enumerate() {
                for (line, words) in cell.iter().enumerate() {
                    let class = if heading == "station" { "name" } else { "" };
                    self.write(class, [self.column(index), first + line as f64 * LINE], words);
                }
            }
            y += lines as f64 * LINE + 3.0;
        };
        let gauge = |at: &Station, level: f64| vec![fixed((level - at.ground) * pressure.factor, 1)];
        row("station".into(), 3, &|at| vec![at.name.clone()]);
        row(format!("chainage, {}", length.symbol), 1, &|at| vec![fixed(at.chainage * length.factor, 0)]);
        row(format!("ground, {}", length.symbol), 1, &|at| vec![fixed(at.ground * length.factor, 1)]);
        row(format!("static, {}", pressure.symbol), 1, &|at| gauge(at, at.static_levels[0]));
        row(format!("flowing, {}", pressure.symbol), 1, &|at| gauge(at, at.flowing_levels[0]));
        row("fittings".into(), 7, &|at| at.fittings.clone());
        self.polyline("class=\"rule\"", [[0.0, y], [RIGHT, y]]);
        y
    }

    /// A band of each size, from the column where it starts to that where it ends. Returns where the row ends.
    fn draw_sizes(&mut self, letters_in_a_column: usize) -> f64 {
        let (stations, unit, mut start) = (self.stations, self.units.unit(Quantity::Length), 0);
        self.write("end", [LEFT - 5.0, TABLE + LINE / 2.0], "pipe");
        for run in stations[1..].chunk_by(|a, b| a.size == b.size) {
            let end = start + run.len();
            if let Some(size) = &run[0].size {
                let [left, right] = [self.column(start), self.column(end)];
                let bar = [[left, TABLE + LINE + 2.0], [right, TABLE + LINE + 2.0]];
                self.polyline(&format!("class=\"band\" stroke=\"{}\"", size.colour()), bar);
                let length = fixed((stations[end].chainage - stations[start].chainage) * unit.factor, 0);
                let (letter, name, length) = (size.letter(), &size.name, format!("{length} {}", unit.symbol));
                let labels = [format!("{letter}: {name}, {length}"), format!("{letter} {length}")];
                let fitting = labels.into_iter().find(|label| display_width(label) <= letters_in_a_column * run.len());
                self.write("halo", [(left + right) / 2.0, TABLE + LINE / 2.0 - 1.0], &fitting.unwrap_or(letter));
            }
            start = end;
        }
        TABLE + LINE + 7.0
    }
}

/// The lines of a cell. If there are too many, the last is an ellipsis.
fn wrapped(entries: &[String], letters: usize, most_lines: usize) -> Vec<String> {
    if most_lines == 1 {
        return entries.to_vec();
    }
    let mut lines: Vec<String> =
        entries.iter().flat_map(|entry| textwrap::wrap(entry, letters)).map(Into::into).collect();
    if lines.len() > most_lines {
        lines.truncate(most_lines - 1);
        lines.push("…".into());
    }
    lines
}
