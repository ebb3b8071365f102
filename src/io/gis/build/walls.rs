//! The material, the thickness and the rating of each pipe.

use hashbrown::HashMap;

use super::Drawing;
use crate::gis::assets::Asset;
use crate::gis::mapping::Field;
use crate::gis::wall::{Entry, StatedWall};
use leat_core::network::PipeWall;

const FIELDS: [Field; 4] = [Field::Material, Field::Rating, Field::Wall, Field::Sdr];

/// What each layer's spellings have been found to say. Even a large layer has few.
#[derive(Default)]
pub(super) struct Walls<'a>(HashMap<(usize, [&'a str; 4]), StatedWall>);

impl<'a> Walls<'a> {
    pub fn of(&mut self, pipe: &'a Asset, diameter: f64, drawing: Drawing<'_, '_>) -> PipeWall {
        let texts = FIELDS.map(|field| pipe.text(field).unwrap_or_default());
        let read = || {
            let plan = &drawing.plans[pipe.layer];
            let heading = |field| plan.columns.get(&field).map_or("", |&column| &plan.layer.table.headings[column]);
            let entries = [1, 2, 3].map(|index| Entry { heading: heading(FIELDS[index]), text: texts[index] });
            // The mapping may say which known material a spelling stands for.
            let mut aliases = drawing.mapping.materials.iter().flatten();
            let alias =
                aliases.find(|(name, _)| name.to_lowercase() == texts[0].to_lowercase()).map(|(_, it)| it.text());
            StatedWall::new(
                &format!("{} {}", texts[0], alias.filter(|it| !it.starts_with(char::is_numeric)).unwrap_or_default()),
                entries,
            )
        };
        self.0.entry((pipe.layer, texts)).or_insert_with(read).at_bore(diameter)
    }
}
