//! Finds the coordinate system of each layer, and brings them all onto one plane.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::crs::{Crs, LOCAL, LONGITUDE_LATITUDE, fits_the_globe, geodesic_length};
use super::guess::Plan;
use super::notes::Notes;
use super::planar::{Point, flat, path_length};
use super::reading::{BATCH, Layer, Shape, Vertex};
use crate::gis::mapping::{Field, Role};
use leat_core::monitor::Monitor;
use leat_core::wording::rounded;
use leat_core::{Code, Error, Result};

/// In degrees, some 20 km. Where most pipes are longer, the coordinates are not degrees.
const LONGEST_USUAL_PIPE: f64 = 0.2;

#[derive(Debug)]
pub(super) struct Frame {
    /// That of the first layer of pipes, in which the network is written.
    pub crs: Crs,
    pub plane: Crs,
    /// Whether the drawing is only a diagram, with no scale.
    pub is_schematic: bool,
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

fn could_be_degrees(layer: &Layer<'_>) -> bool {
    let lengths = layer.table.rows.iter().filter_map(|feature| match &feature.shape {
        Shape::Lines { parts, .. } => Some(path_length(&parts[0])),
        _ => None,
    });
    let fitting = layer.table.rows.iter().filter(|feature| feature.shape.vertices().all(|at| fits_the_globe(flat(at))));
    2 * fitting.count() > layer.table.rows.len() && median(lengths).is_none_or(|length| length < LONGEST_USUAL_PIPE)
}

/// The system that a layer's file declares, if it can be believed.
fn declared(layer: &Layer<'_>, notes: &mut Notes) -> Option<Result<Crs, String>> {
    let mut readings = layer.crs.iter().map(|name| Crs::parse(name));
    let crs = readings.clone().find(Result::is_ok).or_else(|| readings.next())?;
    if let (Ok(used), [_, other, ..]) = (&crs, &layer.crs[..]) {
        let sample = layer.table.rows.iter().find_map(|feature| feature.shape.vertices().next()).map(flat);
        let elsewhere = sample.and_then(|at| Some((at, used.convert(at, &Crs::parse(other).ok()?))));
        let message = format!("{} names both {other} and \"{}\". The second is used", layer.table.name, used.name);
        if elsewhere.is_some_and(|(at, same)| same.is_none_or(|same| super::planar::distance(at, same) > 100.0))
            && notes.warnings.iter().all(|warning| warning.message != message)
        {
            notes.warn(Code::CrsConflict, message);
        }
    }
    Some(crs.and_then(|crs| match crs.unit.is_none() && !could_be_degrees(layer) {
        true => Err(format!("it declares {}, but its coordinates are not degrees", crs.name)),
        false => Ok(crs),
    }))
}

impl Frame {
    /// Moves every feature onto the plane. `given` is for the layers that declare no system.
    pub fn place(plans: &mut [Plan<'_>], given: Option<&str>, notes: &mut Notes, monitor: Monitor<'_>) -> Result<Self> {
        let declared: Vec<_> = plans.iter().map(|plan| declared(&plan.layer, notes)).collect();
        let all_declare = declared.iter().all(|crs| matches!(crs, Some(Ok(_))));
        let pipes = || plans.iter().filter(|plan| plan.role == Role::Pipes);
        let is_model = |plan: &Plan<'_>| {
            [Field::From, Field::To, Field::Length]
                .iter()
                .all(|&field| plan.cells(field).count() == plan.layer.table.rows.len())
        };
        let is_schematic = given.is_none()
            && plans.iter().all(|plan| plan.layer.crs.is_empty() && plan.mapping.crs.is_none())
            && pipes().all(is_model)
            && !pipes().all(|plan| could_be_degrees(&plan.layer));
        if is_schematic {
            notes.warn(
                Code::NoCrs,
                "no coordinate system is declared, so only the stated lengths and node ids count. Set `crs` to give one"
                    .into(),
            );
        }
        let given = given.or(is_schematic.then_some(LOCAL));
        let parse_given = |name: &str| Crs::parse(name).map_err(|message| Error::at("crs", message));
        let middles: Vec<Point> = plans.iter().map(|plan| centre(&plan.layer).unwrap_or_default()).collect();
        let mut systems: Vec<Crs> = Vec::new();
        for ((plan, declared), &middle) in plans.iter().zip(declared).zip(&middles) {
            let layer = &plan.layer;
            let fault = |cause: String| {
                Error::at(
                    layer.table.name,
                    format!(
                        "{cause}. Import it with `crs` set to its EPSG code, or to \"local\" for a site grid in metres"
                    ),
                )
            };
            let system = match (&plan.mapping.crs, declared, given.map(parse_given).transpose()?) {
                (Some(name), ..) => Crs::parse(name).map_err(|message| plan.fault(message))?,
                (_, Some(Ok(declared)), Some(given)) if all_declare && given.name != declared.name => {
                    notes.warn(
                        Code::CrsReplaced,
                        format!("layer {} declares {}, and is read as {}", layer.name, declared.name, given.name),
                    );
                    given
                }
                (_, Some(Ok(crs)), _) | (_, Some(Err(_)), Some(crs)) => crs,
                (_, None, Some(given)) if given.is_local() || given.unit.is_none() || !could_be_degrees(layer) => given,
                (_, None, _) if could_be_degrees(layer) => parse_given(LONGITUDE_LATITUDE)?,
                (_, Some(Err(cause)), None) => return Err(fault(cause)),
                (_, None, _) => {
                    let [x, y] = middle.map(rounded);
                    return Err(fault(format!(
                        "declares no coordinate system, and ({x}, {y}) is not a longitude and a latitude here"
                    )));
                }
            };
            // Layers in one system take one datum shift, or they would part where they should touch.
            let earlier = systems.iter().find(|earlier| earlier.name == system.name).cloned();
            systems.push(earlier.unwrap_or_else(|| {
                let system = system.near(middle);
                doubt(&system, layer, middle, notes);
                system
            }));
        }
        let crs = systems[0].clone();
        let plane = crs.ground_around(middles[0]).map_err(Error::input)?;
        for (plan, system) in plans.iter_mut().zip(&systems).filter(|(plan, _)| plan.role != Role::Ignored) {
            let table = &mut plan.layer.table;
            let stage = monitor.stage("projecting features", table.rows.len() as u64);
            let mut stretches = Vec::with_capacity(table.rows.len());
            for batch in table.rows.chunks_mut(BATCH) {
                let features = batch.par_iter_mut().with_min_len(1024);
                stretches.par_extend(features.map(|feature| project(&mut feature.shape, system, &plane)));
                stage.advance(batch.len() as u64)?;
            }
            if let Some(row) = stretches.iter().position(Option::is_none) {
                let (own, pipes) = (&system.name, &crs.name);
                let message =
                    format!("its coordinates in {own} cannot be placed beside the pipes, which are in {pipes}");
                return Err(table.row_fault(row, message));
            }
            plan.stretches = stretches.into_iter().flatten().collect();
        }
        Ok(Self { crs, plane, is_schematic })
    }

    /// A point of the plane in the network's coordinates.
    pub fn position(&self, point: Point) -> Point {
        self.crs.tidy(self.plane.convert(point, &self.crs).unwrap_or(point))
    }

    pub fn is_in_usa(&self) -> bool {
        self.plane
            .to_degrees([0.0; 2])
            .is_some_and(|[lon, lat]| (-125.0..-66.0).contains(&lon) && (25.0..49.0).contains(&lat))
    }
}

/// Warns if a system may not put a layer within a few metres of its place.
fn doubt(system: &Crs, layer: &Layer<'_>, middle: Point, notes: &mut Notes) {
    let (name, layer) = (&system.name, &layer.name);
    if let Some([longitude, latitude]) = system.to_degrees(middle).filter(|_| system.is_astray(middle)) {
        let message = format!(
            "{name} puts layer {layer} at longitude {longitude:.1}, latitude {latitude:.1}, far from where that system is used. \
             If it is the wrong system, lengths may be wrong too. Set `crs` to the right one"
        );
        notes.warn(Code::CrsConflict, message);
    } else if let Some(doubt) = system.datum_doubt(middle) {
        notes.warn(
            Code::UnknownDatum,
            format!("the datum of layer {layer}, in {name}, {doubt}. Lengths are not affected"),
        );
    }
}

/// By medians, so that a feature far astray does not move it.
fn centre(layer: &Layer<'_>) -> Option<Point> {
    let along = |axis: usize| {
        median(layer.table.rows.iter().filter_map(|feature| Some(feature.shape.vertices().next()?[axis])))
    };
    Some([along(0)?, along(1)?])
}

/// Moves a shape onto the plane, and returns its length on the ground over its length there.
fn project(shape: &mut Shape, system: &Crs, plane: &Crs) -> Option<f64> {
    // Moves a path, and gives its length on the ground.
    let shift = |path: &mut [Vertex]| -> Option<f64> {
        let mut degrees = SmallVec::<[Point; 8]>::with_capacity(path.len());
        for vertex in path.iter_mut() {
            [vertex[0], vertex[1]] = match system.to_degrees(flat(vertex)) {
                Some(point) => {
                    degrees.push(point);
                    plane.of_degrees(point)?
                }
                None => system.convert(flat(vertex), plane)?,
            };
        }
        Some(if system.is_local() { path_length(path) } else { geodesic_length(&degrees) })
    };
    match shape {
        Shape::None => Some(1.0),
        Shape::Point(vertex) => shift(std::slice::from_mut(vertex)).map(|_| 1.0),
        Shape::Points(points) => shift(points).map(|_| 1.0),
        Shape::Lines { parts, .. } => {
            let ground = parts.iter_mut().map(|part| shift(part)).sum::<Option<f64>>()?;
            let drawn: f64 = parts.iter().map(|part| path_length(part)).sum();
            Some(if drawn > 0.0 { ground / drawn } else { 1.0 })
        }
    }
}
