//! What a pipe is made of, and the pressure that it bears.

/// What is known of a pipe's wall. It gives the speed of a pressure wave and the limit of a surge, and changes no
/// steady result.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct PipeWall {
    /// What it is made of.
    pub material: Option<PipeMaterial>,
    /// Its thickness, in metres.
    pub thickness: Option<f64>,
    /// The speed of a pressure wave, in m/s, in place of the one that the material and the thickness give.
    pub wave_speed: Option<f64>,
    /// The highest steady pressure that the pipe is rated for, in metres of water.
    pub rating: Option<f64>,
}

impl PipeWall {
    /// In m/s. No wave in a pipe is faster than sound in open water, and only much free air makes one slower.
    #[doc(hidden)]
    pub const WAVE_SPEEDS: std::ops::RangeInclusive<f64> = 20.0..=1600.0;
}

/// The material of a pipe's wall.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum PipeMaterial {
    /// Steel, plain or galvanised.
    Steel,
    /// Ductile iron.
    DuctileIron,
    /// Grey cast iron.
    CastIron,
    /// Copper.
    Copper,
    /// Asbestos cement.
    AsbestosCement,
    /// Reinforced or prestressed concrete.
    Concrete,
    /// Glass-reinforced plastic.
    Grp,
    /// Polyvinyl chloride.
    Pvc,
    /// Polyethylene, or another polyolefin.
    Polyethylene,
}

impl PipeMaterial {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Steel => "steel",
            Self::DuctileIron => "ductile iron",
            Self::CastIron => "cast iron",
            Self::Copper => "copper",
            Self::AsbestosCement => "asbestos cement",
            Self::Concrete => "concrete",
            Self::Grp => "GRP",
            Self::Pvc => "PVC",
            Self::Polyethylene => "polyethylene",
        }
    }
}
