//! Pipe materials and their roughness, by their names in four languages.

use super::vocabulary::look_up;
use leat_core::network::PipeMaterial::{self, *};

/// Usual design values for a pipe that has been some years in use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Wall {
    pub hazen_williams: f64,
    /// In metres.
    pub roughness: f64,
    pub manning: f64,
}

const fn wall(hazen_williams: f64, millimetres: f64, manning: f64) -> Wall {
    Wall { hazen_williams, roughness: millimetres / 1000.0, manning }
}

/// For a pipe whose material is not known.
pub(super) const UNKNOWN: Wall = wall(120.0, 0.25, 0.012);

const PLASTIC: Wall = wall(145.0, 0.01, 0.009);
const SOFT_METAL: Wall = wall(135.0, 0.01, 0.010);

/// Linings come before their hosts, and kinds of iron before iron.
const WALLS: [((Wall, Option<PipeMaterial>), &str); 13] = [
    ((PLASTIC, Some(Pvc)), "pvc upvc pvcu pvco pvcb pvcf pvca mpvc c900 c905 defofo pba"),
    (
        (PLASTIC, Some(Polyethylene)),
        "pe pe80 pe100 hdpe mdpe ldpe pead pehd pebd polyethylene polietileno poly pp ppr pex",
    ),
    ((PLASTIC, Some(Grp)), "grp frp prfv prv"),
    ((PLASTIC, Some(Pvc)), "plastic plastico plastique"),
    ((SOFT_METAL, Some(Copper)), "copper cop cu cobre cuivre"),
    ((SOFT_METAL, None), "lead pb plomo plomb chumbo"),
    (
        (wall(135.0, 0.05, 0.011), Some(AsbestosCement)),
        "ac acp asbestos transite fibrocemento asbesto fc amiante amianto fibrocimento",
    ),
    ((wall(110.0, 0.25, 0.014), Some(Steel)), "galvanized galvanised galv gi gs hg galvanizado galvanise"),
    ((wall(130.0, 0.1, 0.012), Some(DuctileIron)), "di dip dicl ductile ductil fd fgs"),
    ((wall(100.0, 1.0, 0.014), Some(CastIron)), "ci cip cast iron si fundicion fundido fonte fofo ff hf hierro ferro"),
    ((wall(120.0, 0.15, 0.012), Some(Steel)), "steel st stl ms acero acier aco"),
    ((wall(120.0, 0.5, 0.013), Some(Concrete)), "concrete conc cpp pccp rcp hormigon concreto beton betao"),
    ((UNKNOWN, None), "other otro autre outro"),
];

pub(super) fn wall_of(material: &str) -> Option<Wall> {
    look_up(material, &WALLS).map(|(wall, _)| wall)
}

pub(super) fn material_of(name: &str) -> Option<PipeMaterial> {
    look_up(name, &WALLS)?.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_material_is_known_by_its_most_telling_word() {
        let names = ["Fonte ductile", "Fonte grise", "HDPE IN CI", "Hierro Galvanizado", "PVC-O", "Aço", "Encased"];
        let expected = [Some(130.0), Some(100.0), Some(145.0), Some(110.0), Some(145.0), Some(120.0), None];
        assert_eq!(names.map(|name| wall_of(name).map(|wall| wall.hazen_williams)), expected);
    }
}
