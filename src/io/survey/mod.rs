//! A surveyor's sheet, as CSV or a spreadsheet: a row for each station, with the leg that leads to it.

mod columns;
mod remarks;
mod row;

use hashbrown::HashMap;

use self::columns::Columns;
use self::remarks::Structure;
use self::row::Reading;
use crate::Document;
use crate::native::design::village::VillageSection;
use crate::native::values::Id;
use crate::origin::Origin;
use crate::table::{Table, TableFile, split_brackets};
use leat_core::network::{Conduit, Friction, Network, Node, NodeId, Tank};
use leat_core::wording::{Quantity, Text, did_you_mean, rounded, text};
use leat_core::{Code, Error, Problem, Result, Warning};

const MAX_STATIONS: usize = 20_000;
const MAX_PROBLEMS: usize = 20;
const NEEDS: &str = "a station, a distance, and an elevation or a vertical angle, as `leat example survey` does";

/// A pipe of a survey. Its bore stands in until one is designed, and its wall is PVC unless a catalogue says otherwise.
pub(crate) fn unsized_pipe(length: f64) -> Conduit {
    Conduit::new(length, 0.05, Friction::Roughness(1.5e-6))
}

/// Where a station is.
#[derive(Clone, Copy)]
struct Place {
    level: f64,
    position: Option<[f64; 2]>,
    /// The length of the pipe that leads to it.
    length: f64,
}

struct Survey<'a> {
    table: &'a Table<'a>,
    columns: &'a Columns,
    readings: Vec<Reading<'a>>,
    /// For each row, the row that it is measured from.
    parents: Vec<Option<usize>>,
    warnings: Vec<Warning>,
}

pub(crate) fn read(file: &TableFile) -> Result<Document> {
    let table = file.table(NEEDS, columns::is_header)?.without_totals();
    table.require_at_most(MAX_STATIONS, "stations")?;
    let mut warnings = Vec::new();
    let columns = Columns::find(&table, &mut warnings)?;
    let readings = table.read_rows(|row| Reading::of(row, &columns))?;
    let mut survey = Survey { table: &table, columns: &columns, readings, parents: Vec::new(), warnings };
    survey.link_rows()?;
    let places = survey.places()?;
    let (network, village) = survey.build(&places)?;
    let warnings = table.warnings_with(survey.warnings);
    Ok(Document { warnings, origin: Origin::lacking_diameters(), village: Some(village), ..network.into() })
}

impl Survey<'_> {
    /// Lists the faults of some rows.
    fn refuse(&self, faults: Vec<(usize, String)>) -> Result<()> {
        let problem = |(row, message): (usize, String)| {
            let numbered = &self.table.rows[row.min(self.table.rows.len() - 1)];
            Problem::at(self.table.place(numbered.number), message)
        };
        let problems: Vec<Problem> = faults.into_iter().take(MAX_PROBLEMS).map(problem).collect();
        if problems.is_empty() { Ok(()) } else { Err(Error::Input(problems)) }
    }

    /// A row that has a distance and names no earlier station is measured from the row above. One with neither is a source.
    fn link_rows(&mut self) -> Result<()> {
        let (table, column, top) = (self.table, self.columns.station, &mut self.readings[0]);
        // A source's row that holds no number has been taken for a sub-heading, or for a row of units.
        if top.from.is_empty() && top.elevation.is_none() && top.distance.is_some_and(|distance| distance > 0.0) {
            let name = table.skipped_above().map(|row| &row[column]).or(split_brackets(&table.headings[column]).1);
            top.from = name.filter(|name| !name.is_empty()).unwrap_or("Source");
        }
        let first = top.from;
        // A sheet of legs has no row for its first station. It is added last, so that the rows keep their places.
        if !first.is_empty()
            && !self.readings.iter().any(|reading| reading.station.to_lowercase() == first.to_lowercase())
        {
            self.readings.push(Reading { station: first, ..Reading::default() });
        }
        let (mut rows, mut faults) = (HashMap::new(), Vec::new());
        for (row, reading) in self.readings.iter().enumerate() {
            if rows.insert(reading.station.to_lowercase(), row).is_some() {
                faults.push((
                    row,
                    format!("another row has the station \"{}\". Give each its own name", reading.station),
                ));
            }
        }
        for (row, reading) in self.readings.iter().enumerate() {
            let has_leg = reading.distance.is_some_and(|distance| distance > 0.0);
            let parent = match rows.get(&reading.from.to_lowercase()) {
                _ if reading.from.is_empty() => row.checked_sub(1).filter(|_| has_leg),
                Some(&parent) => Some(parent).filter(|&parent| parent != row || has_leg),
                None => {
                    let hint = did_you_mean(reading.from, self.readings.iter().map(|other| other.station));
                    faults.push((row, format!("is measured from \"{}\", which is not a station.{hint}", reading.from)));
                    None
                }
            };
            self.parents.push(parent);
        }
        self.refuse(faults)
    }

    /// Works out each station from the one before it, whatever the order of the rows.
    fn places(&mut self) -> Result<Vec<Place>> {
        let count = self.readings.len();
        let (mut children, mut order) = (vec![Vec::new(); count], Vec::new());
        for (row, parent) in self.parents.iter().enumerate() {
            parent.map_or(&mut order, |parent| &mut children[parent]).push(row);
        }
        let (mut places, mut faults, mut next) = (vec![None::<Place>; count], Vec::new(), 0);
        while let Some(&row) = order.get(next) {
            let from = self.parents[row].and_then(|parent| Some((parent, places[parent]?)));
            let place = match from {
                Some((parent, place)) => self.leg(row, parent, place),
                None => self.source(row, &children[row]),
            };
            match place {
                Ok(place) => places[row] = Some(place),
                Err(message) => {
                    faults.push((row, message));
                    places[row] = Some(Place { level: f64::NAN, position: None, length: 0.0 });
                }
            }
            order.extend(&children[row]);
            next += 1;
        }
        let lost = (0..count).filter(|&row| places[row].is_none());
        faults
            .extend(lost.map(|row| (row, "leads back to no source: its stations are measured from each other".into())));
        faults.sort_by_key(|&(row, _)| row);
        self.refuse(faults)?;
        Ok(places.into_iter().flatten().collect())
    }

    fn source(&self, row: usize, children: &[usize]) -> Result<Place, String> {
        let Reading { station, elevation, position, taps, .. } = self.readings[row];
        let is_only_source = self.parents.iter().filter(|parent| parent.is_none()).count() == 1;
        if children.is_empty() {
            return Err(format!("{station} has no distance from any station, and none is measured from it"));
        } else if taps.is_some_and(|taps| taps > 0) {
            return Err(format!("{station} has no distance from any station, so it is a source, and cannot have taps"));
        } else if elevation.is_none() && self.readings.iter().any(|reading| reading.elevation.is_some()) {
            return Err(format!("the source {station} needs a row with its elevation"));
        } else if !is_only_source && self.columns.from.is_none() {
            return Err(format!("{station} has no distance. A sheet with several sources needs a column \"from\""));
        }
        let origin = (self.columns.bearing.is_some() && is_only_source).then_some([0.0; 2]);
        Ok(Place { level: elevation.unwrap_or(0.0), position: position.or(origin), length: 0.0 })
    }

    fn leg(&mut self, row: usize, parent: usize, from: Place) -> Result<Place, String> {
        /// The share of a leg's length by which its angle and its elevation may disagree: about one degree.
        const DISAGREEMENT: f64 = 0.02;
        let (reading, start) = (&self.readings[row], &self.readings[parent]);
        let behind = if self.columns.is_chainage { start.distance.unwrap_or(0.0) } else { 0.0 };
        let distance = reading.distance.map(|distance| distance - behind).filter(|&distance| distance > 0.0);
        let distance = distance.ok_or_else(|| format!("needs a distance above zero from {}", start.station))?;
        let is_horizontal = self.columns.is_horizontal;
        let by_angle = reading.angle.map(|angle| distance * if is_horizontal { angle.tan() } else { angle.sin() });
        let (measured, stated) = (reading.rise.or(by_angle), reading.elevation.map(|level| level - from.level));
        let rise = stated.or(measured).ok_or("has no elevation, rise or vertical angle")?;
        if rise.abs() > distance && !is_horizontal {
            let (height, distance) = (rounded(rise.abs()), rounded(distance));
            return Err(format!(
                "differs in level from {} by {height} m, which is more than its distance of {distance} m",
                start.station
            ));
        }
        if let Some(measured) = measured.filter(|measured| (measured - rise).abs() > 0.1 + DISAGREEMENT * distance) {
            let [stated, measured] = [rise, measured].map(|rise| Quantity::Length.of(rise).decimals(1));
            let message = text!(
                "{} rises {} by its elevation, which is used, but {} by its leg",
                reading.station,
                stated,
                measured
            );
            self.warnings.push(Warning::new(Code::SurveyReading, message).naming([reading.station]));
        }
        let (length, level_distance) = if is_horizontal {
            (distance.hypot(rise), distance)
        } else {
            (distance, (distance.powi(2) - rise.powi(2)).sqrt())
        };
        let step = |([x, y], bearing): ([f64; 2], f64)| {
            [x + level_distance * bearing.sin(), y + level_distance * bearing.cos()]
        };
        let by_bearing = from.position.zip(reading.bearing).filter(|_| !self.columns.is_in_degrees).map(step);
        Ok(Place {
            level: reading.elevation.unwrap_or(from.level + rise),
            position: reading.position.or(by_bearing),
            length,
        })
    }

    fn build(&mut self, places: &[Place]) -> Result<(Network, VillageSection)> {
        /// In metres. A new tank is designed for at this depth, nearly empty, and rated for when it is full.
        const TANK_LEVELS: [f64; 2] = [0.1, 2.0];
        let (mut network, mut village, mut guesses) = (Network::new(), VillageSection::default(), Vec::<Text>::new());
        let mut feeds_others = vec![false; places.len()];
        self.parents.iter().flatten().for_each(|&parent| feeds_others[parent] = true);
        let is_mapped = places.iter().all(|place| place.position.is_some());
        for (row, (reading, place)) in self.readings.iter().zip(places).enumerate() {
            let Reading { station: id, ref remark, taps, .. } = *reading;
            let can_be_tank = feeds_others[row] && taps.unwrap_or(0) == 0;
            let structures = [remarks::structure(remark), remarks::structure(id)];
            let is = |structure| structures.contains(&Some(structure));
            let mut node = Node::junction(id, place.level, 0.0);
            let mut taps = taps.unwrap_or(0);
            if self.parents[row].is_none() {
                node = Node::reservoir(id, place.level);
                if let Some(flow) = remarks::least_flow(remark) {
                    village.r#yield = Some((flow + village.r#yield.map_or(0.0, f64::from)).into());
                    guesses.push(text!("{} yields {} unless `yield` is set", id, Quantity::Flow.of(flow)));
                }
            } else if can_be_tank && is(Structure::BreakPressureTank) {
                node = Node::break_pressure_tank(id, place.level);
                guesses.push(text!("{} is a break-pressure tank", id));
            } else if can_be_tank && is(Structure::Tank) {
                node = Node::tank(id, place.level, Tank::cylinder(2.0, TANK_LEVELS[0], TANK_LEVELS[1]));
                village.new_tanks.get_or_insert_default().push(Id(id.into()));
                guesses.push(text!("{} is the site of a storage tank", id));
            } else if reading.taps.is_none() && is(Structure::Tap) {
                taps = 1;
                guesses.push(text!("{} has a tap", id));
            }
            node.as_junction_mut().into_iter().for_each(|junction| junction.taps = taps);
            node.position = place.position.filter(|_| is_mapped);
            node.set_description(Some(remark.as_str()).filter(|remark| !remark.is_empty()));
            network.add_node(node)?;
        }
        for (row, parent) in self.parents.iter().enumerate().filter_map(|(row, parent)| Some((row, (*parent)?))) {
            let name = format!("{}-{}", self.readings[parent].station, self.readings[row].station);
            network.add_link_named(&name, NodeId::at(parent), NodeId::at(row), unsized_pipe(places[row].length));
        }
        network.crs = (is_mapped && self.columns.is_in_degrees).then(|| "EPSG:4326".into());
        network.validate()?;
        village.check().map_err(|message| Error::at(self.table.name, message))?;
        if !guesses.is_empty() {
            let message = text!("by the names and remarks, {}", Text::join(guesses, "; "));
            self.warnings.push(Warning::new(Code::SurveyReading, message));
        }
        Ok((network, village))
    }
}
