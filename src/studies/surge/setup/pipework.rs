//! The pipes' wave speeds and ratings, and the levels at which they leave the reservoirs.

use std::collections::BTreeMap;

use leat_core::network::{LinkId, NodeId, NodeKind, PipeMaterial, PipeWall};
use leat_core::wording::{Quantity, count, list, text};
use leat_core::{Code, Warning};
use leat_io::native::ranges::{checked, metres, within};
use leat_io::native::values::Gauge;

use super::Reader;

/// For a pipe of no known material, in m/s. It is usual for metal and concrete. Plastic has under half of it.
pub(crate) const USUAL_WAVE_SPEED: f64 = 1000.0;

impl Reader<'_> {
    pub(super) fn read_pipework(&mut self) {
        self.read_wave_speeds();
        self.read_ratings();
        self.read_outlets();
    }

    fn pipe(&self, id: &str) -> Result<LinkId, String> {
        let link = self.link(id)?;
        let pipe = self.network[link].component.as_conduit();
        pipe.map(|_| link).ok_or_else(|| format!("{} is not a pipe", self.network[link].label()))
    }

    fn read_wave_speeds(&mut self) {
        let (network, mut for_all, mut for_some) = (self.network, None, BTreeMap::new());
        self.attempt("", |reader| {
            for_all = within("wave_speed", reader.file.wave_speed, PipeWall::WAVE_SPEEDS)?.map(f64::from);
            Ok(())
        });
        self.each("wave_speeds", &self.file.wave_speeds, |reader, id, &speed| {
            for_some.insert(reader.pipe(id)?, checked("the wave speed", speed, PipeWall::WAVE_SPEEDS)?);
            Ok(())
        });

        let (mut unknown, mut usual_walls) = (Vec::new(), BTreeMap::<PipeMaterial, (usize, f64)>::new());
        let speed_of = |(link, id): (LinkId, _)| {
            let Some(pipe) = network[link].component.as_conduit() else { return USUAL_WAVE_SPEED };
            let wall = pipe.wall();
            match (for_some.get(&link).copied().or(for_all).or(wall.wave_speed), wall.material) {
                (Some(stated), _) => stated,
                (None, Some(material)) => {
                    let speed = material.wave_speed(pipe.diameter, wall.thickness, &self.steady.water);
                    if wall.thickness.is_none() {
                        usual_walls.entry(material).or_insert((0, speed)).0 += 1;
                    }
                    speed.max(*PipeWall::WAVE_SPEEDS.start())
                }
                (None, None) => {
                    unknown.push(id);
                    USUAL_WAVE_SPEED
                }
            }
        };
        self.setup.event.wave_speeds = network.links().map(speed_of).collect();

        for (material, (pipes, speed)) in usual_walls {
            let subject = format!("wave speed of {} of {}", count(pipes, "pipe"), material.name());
            self.setup.assumed.push((subject, text!("{}, for a usual wall", Quantity::Velocity.of(speed).decimals(0))));
        }
        if !unknown.is_empty() {
            let (pipes, speed) = (count(unknown.len(), "pipe"), Quantity::Velocity.of(USUAL_WAVE_SPEED).decimals(0));
            self.setup.assumed.push((format!("wave speed of {pipes} of no known material"), speed.into()));
            let message = text!(
                "a wave speed of {} is assumed for {} of no known material. That suits metal; in plastic it is under half \
                 as much, and so is a sudden surge. Give the pipes' materials, or `wave_speed`",
                speed,
                pipes
            );
            self.setup.warnings.push(Warning::new(Code::AssumedWaveSpeed, message).naming(unknown));
        }
    }

    fn read_ratings(&mut self) {
        let network = self.network;
        let rating = |key: &str, gauge: Option<Gauge>| within(key, metres(key, gauge, network)?, 1.0..=1e4);
        self.setup.ratings = network.links.iter().map(|link| link.component.as_conduit()?.wall().rating).collect();
        self.attempt("", |reader| {
            if let Some(for_all) = rating("rating", reader.file.rating)? {
                reader.setup.ratings.fill(Some(for_all));
            }
            Ok(())
        });
        self.each("ratings", &self.file.ratings, |reader, id, &gauge| {
            let pipe = reader.pipe(id)?;
            reader.setup.ratings[pipe.index()] = rating("the rating", Some(gauge))?;
            Ok(())
        });
    }

    fn read_outlets(&mut self) {
        let network = self.network;
        self.each("outlet_elevations", &self.file.outlet_elevations, |reader, id, &elevation| {
            let node = reader.node(id)?;
            if network[node].as_junction().is_some() {
                return Err(format!("{id} is a junction, and has an elevation of its own"));
            }
            let level = reader.steady.heads[node.index()];
            reader.setup.event.outlet_elevations.insert(node, checked("the elevation", elevation, -1e4..=level)?);
            Ok(())
        });
        let pipes = network.links.iter().filter(|link| link.component.as_conduit().is_some());
        let lacks_outlet = |node: &NodeId| {
            matches!(network[*node].kind, NodeKind::Boundary { head, .. } if network[*node].elevation >= head)
                && !self.setup.event.outlet_elevations.contains_key(node)
        };
        let mut reservoirs: Vec<&str> =
            pipes.flat_map(|link| link.ends()).filter(lacks_outlet).map(|node| network[node].id()).collect();
        reservoirs.sort_unstable();
        reservoirs.dedup();
        if !reservoirs.is_empty() {
            let subject = format!("level of the pipes at {}", list(&reservoirs));
            self.setup.assumed.push((subject, "that of their other ends, or the water's if that is lower".into()));
        }
    }
}
