//! The roughness of each pipe: its own, or that of its material.

use hashbrown::HashMap;

use super::super::assets::Asset;
use super::super::materials::{UNKNOWN, Wall, wall_of};
use super::super::notes::{Notes, Topic};
use super::Drawing;
use crate::gis::mapping::{Field, Formula};
use crate::units::{self, LENGTH};
use leat_core::network::Friction;
use leat_core::no_other_variant;
use leat_core::wording::rounded;
use leat_core::{Error, Result};

pub(super) struct Frictions {
    /// For the pipes that state none, so that the whole network has one formula.
    usual: Formula,
    /// What the mapping gives, by names in lower case.
    by_material: HashMap<String, Friction>,
    /// The friction and the note for each spelling of a material that has been met.
    met: HashMap<String, (Friction, Topic, String)>,
}

fn of_wall(wall: Wall, formula: Formula) -> Friction {
    match formula {
        Formula::HazenWilliams => Friction::HazenWilliams(wall.hazen_williams),
        Formula::DarcyWeisbach => Friction::Roughness(wall.roughness),
        Formula::Manning => Friction::Manning(wall.manning),
    }
}

/// `None` for a value that no pipe has.
fn of_number(value: f64, formula: Formula) -> Option<Friction> {
    match formula {
        Formula::HazenWilliams => (10.0..=200.0).contains(&value).then_some(Friction::HazenWilliams(value)),
        Formula::DarcyWeisbach => (0.0..=0.1).contains(&value).then_some(Friction::Roughness(value)),
        Formula::Manning => (0.005..=0.1).contains(&value).then_some(Friction::Manning(value)),
    }
}

#[deny(clippy::wildcard_enum_match_arm)]
fn describe(friction: Friction) -> String {
    match friction {
        Friction::Roughness(height) => format!("{} mm", rounded(1000.0 * height)),
        Friction::HazenWilliams(c) => format!("C = {c}"),
        Friction::Manning(value) | Friction::Factor(value) => rounded(value),
        _ => no_other_variant(),
    }
}

impl Frictions {
    pub fn new(drawing: Drawing<'_, '_>) -> Result<Self> {
        let usual = drawing.plans.iter().find_map(|plan| plan.mapping.formula).unwrap_or(Formula::HazenWilliams);
        let given = drawing.mapping.materials.iter().flatten().map(|(name, value)| {
            let text = value.text();
            let friction = match units::split(&text) {
                Ok((number, "")) => {
                    of_number(number, if usual == Formula::Manning { usual } else { Formula::HazenWilliams })
                }
                Ok(_) => LENGTH.parse(&text).ok().and_then(|height| of_number(height, Formula::DarcyWeisbach)),
                Err(_) => wall_of(&text).map(|wall| of_wall(wall, usual)),
            };
            let remedy = "give a Hazen-Williams C, a height such as \"0.1 mm\", or a material such as \"PVC\"";
            Ok((
                name.to_lowercase(),
                friction.ok_or_else(|| Error::at(format!("the mapping of material {name}"), remedy))?,
            ))
        });
        Ok(Self { usual, by_material: given.collect::<Result<_>>()?, met: HashMap::new() })
    }

    pub fn unknown(&self) -> Friction {
        of_wall(UNKNOWN, self.usual)
    }

    pub fn of(&mut self, pipe: &Asset, formula: Option<Formula>, notes: &mut Notes) -> Friction {
        if let Some(stated) = pipe.number(Field::Roughness) {
            match of_number(stated, formula.unwrap_or(self.usual)) {
                Some(friction) => return friction,
                None => notes.add(
                    Topic::Unreadable,
                    &pipe.id,
                    pipe.position(),
                    format!("the roughness {stated} is out of range"),
                ),
            }
        }
        let material = pipe.text(Field::Material).unwrap_or("no material");
        let (usual, unknown) = (self.usual, self.unknown());
        let (friction, topic, detail) = self.met.entry_ref(material).or_insert_with(|| {
            let given = self.by_material.get(&material.to_lowercase()).copied();
            let known = given.or_else(|| wall_of(material).map(|wall| of_wall(wall, usual)));
            let topic = if known.is_some() { Topic::RoughnessByMaterial } else { Topic::RoughnessUnknown };
            (known.unwrap_or(unknown), topic, format!("{} for {material}", describe(known.unwrap_or(unknown))))
        });
        notes.add(*topic, &pipe.id, pipe.position(), detail.as_str());
        *friction
    }
}
