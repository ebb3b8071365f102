//! Everything that an import assumes, repairs, doubts or leaves out, each at its place.

use std::collections::BTreeMap;

use compact_str::CompactString;

use leat_core::Warning;
use leat_core::wording::list;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    LeftOut,
    Doubt,
    Filled,
    Repair,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::LeftOut => "left out",
            Self::Doubt => "doubt",
            Self::Filled => "filled",
            Self::Repair => "repair",
        }
    }
}

macro_rules! topics {
    ($($topic:ident, $code:literal, $class:ident, $text:literal;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Topic { $($topic),* }

        impl Topic {
            /// Its code, its class, and what is counted under it.
            pub fn describe(self) -> (&'static str, Class, &'static str) {
                match self { $(Self::$topic => ($code, Class::$class, $text)),* }
            }
        }
    };
}

topics! {
    Excluded, "excluded_row", LeftOut, "rows that are not in service, or that the mapping excludes";
    NoGeometry, "no_geometry", LeftOut, "features with no usable geometry";
    ZeroLength, "zero_length", LeftOut, "lines of no length";
    Stray, "stray_point", LeftOut, "points that are too far from any pipe";
    Overdrawn, "pipe_under_device", LeftOut, "stretches of pipe that a valve or a pump is drawn over";
    Unreadable, "unreadable_value", LeftOut, "values that could not be read, or that no pipe could have";
    UnknownPattern, "unknown_pattern", LeftOut, "uses of a pattern that is not in the files, taken as 1 throughout";
    CustomerElevation, "customer_elevation", LeftOut, "elevations of customers, whose pressure is taken to be that of their node";
    LoosePiece, "loose_piece", Doubt, "pieces that are not joined to the largest";
    Gap, "gap", Doubt, "loose ends near another pipe, not joined";
    Crossing, "crossing", Doubt, "crossings, not joined";
    FarEnd, "end_far_from_node", Doubt, "ends drawn away from the node that they name";
    Parallel, "parallel_pipe", Doubt, "pipes with the same ends as another, kept";
    LengthDiffers, "length_differs", Doubt, "stated lengths more than 5 % from the ground length";
    SuspectDiameter, "suspect_diameter", Doubt, "suspect diameters, kept";
    RepeatedDemand, "repeated_demand", Doubt, "points with the same place and demand as another, both counted";
    UnknownValve, "unknown_valve_type", Doubt, "valves of an unknown type, taken to be isolation valves";
    PositionDiffers, "position_differs", Doubt, "links left open, though another column has them closed";
    SuspectDepth, "suspect_depth", Doubt, "tanks of a suspect depth, kept";
    AtBranch, "device_at_branch", Doubt, "valves and pumps at a branch, put on one of its pipes";
    Curved, "curve_as_chords", Doubt, "curved lines, measured along their chords";
    Direction, "direction_filled", Filled, "directions of pumps and valves, taken to be away from the source";
    Diameter, "diameter_filled", Filled, "diameters taken from the pipes around";
    RoughnessByMaterial, "roughness_from_material", Filled, "roughnesses taken from the material";
    RoughnessUnknown, "roughness_filled", Filled, "roughnesses of pipes of no known material";
    ElevationFromZ, "elevation_from_z", Filled, "elevations taken from the Z coordinate";
    ElevationFromTerrain, "elevation_from_terrain", Filled, "elevations taken from the terrain model";
    ElevationFromNearby, "elevation_from_nearby", Filled, "elevations taken from nearby points";
    SourceHead, "head_filled", Filled, "sources whose water is taken to stand at ground level";
    Service, "service_pipe", Filled, "service pipes of an assumed bore, laid to taps and houses off the pipes";
    TankAltitudes, "levels_as_altitudes", Filled, "tanks whose levels are taken to be altitudes, not depths";
    TankSize, "tank_filled", Filled, "tanks whose diameter or starting level was worked out or assumed";
    OpenValve, "setting_filled", Filled, "throttle valves with no setting, taken to be wide open";
    Default, "default_used", Filled, "values given by the mapping";
    SharedDemand, "demand_shared", Filled, "junctions with a share of the total demand";
    Snapped, "ends_joined", Repair, "gaps closed within the tolerance";
    Tee, "pipe_split", Repair, "T-junctions at which a pipe was split";
    Moved, "point_moved", Repair, "points moved onto a pipe";
    Merged, "points_merged", Repair, "points merged with another at the same place";
    Ring, "ring_split", Repair, "closed rings, split in two";
    Served, "customer_assigned", Repair, "customers assigned to the nearest pipe";
    Renamed, "id_changed", Repair, "repeated ids, made unique";
}

#[derive(Debug, Clone)]
pub struct Note {
    pub id: CompactString,
    /// On the working plane, until the import ends; then in the network's coordinates.
    pub at: Option<[f64; 2]>,
    pub detail: String,
}

#[derive(Debug, Default)]
pub struct Notes {
    pub by_topic: BTreeMap<Topic, Vec<Note>>,
    /// What concerns a whole layer.
    pub warnings: Vec<Warning>,
}

impl Notes {
    pub(super) fn add(&mut self, topic: Topic, id: &str, at: impl Into<Option<[f64; 2]>>, detail: impl Into<String>) {
        self.by_topic.entry(topic).or_default().push(Note { id: id.into(), at: at.into(), detail: detail.into() });
    }

    pub(super) fn warn(&mut self, code: &'static str, message: String) {
        self.warnings.push(Warning::new(code, message));
    }

    /// A warning for each topic whose class is wanted.
    pub fn counted(&self, is_wanted: impl Fn(Class) -> bool) -> impl Iterator<Item = Warning> {
        self.by_topic.iter().filter(move |(topic, _)| is_wanted(topic.describe().1)).map(|(topic, notes)| {
            let (code, _, text) = topic.describe();
            let ids: Vec<&str> = notes.iter().map(|note| note.id.as_str()).collect();
            Warning::new(code, format!("{text}: {} ({})", notes.len(), list(&ids))).naming(ids)
        })
    }
}
