//! Everything that an import assumes, repairs, doubts or leaves out, each at its place.

use std::collections::BTreeMap;

use compact_str::CompactString;

use super::frame::Frame;
use leat_core::wording::list;
use leat_core::{Code, Warning};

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
    ($($topic:ident, $code:ident, $class:ident;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Topic { $($topic),* }

        impl Topic {
            /// Its code, its class, and what is counted under it.
            pub fn describe(self) -> (Code, Class, &'static str) {
                match self { $(Self::$topic => (Code::$code, Class::$class, Code::$code.meaning())),* }
            }
        }
    };
}

topics! {
    Excluded, ExcludedRow, LeftOut;
    NoGeometry, NoGeometry, LeftOut;
    ZeroLength, ZeroLength, LeftOut;
    Stray, StrayPoint, LeftOut;
    Overdrawn, PipeUnderDevice, LeftOut;
    Unreadable, UnreadableValue, LeftOut;
    UnknownPattern, UnknownPattern, LeftOut;
    CustomerElevation, CustomerElevation, LeftOut;
    LoosePiece, LoosePiece, Doubt;
    Gap, Gap, Doubt;
    Crossing, Crossing, Doubt;
    FarEnd, EndFarFromNode, Doubt;
    Parallel, ParallelPipe, Doubt;
    Piled, PipesPiled, Doubt;
    LengthDiffers, LengthDiffers, Doubt;
    SuspectDiameter, SuspectDiameter, Doubt;
    RepeatedDemand, RepeatedDemand, Doubt;
    UnknownValve, UnknownValveType, Doubt;
    PositionDiffers, PositionDiffers, Doubt;
    SuspectDepth, SuspectDepth, Doubt;
    AtBranch, DeviceAtBranch, Doubt;
    SummitWithoutNode, SummitWithoutNode, Doubt;
    OffTerrain, OffTerrain, Doubt;
    Curved, CurveAsChords, Doubt;
    Direction, DirectionFilled, Filled;
    Diameter, DiameterFilled, Filled;
    RoughnessByMaterial, RoughnessFromMaterial, Filled;
    RoughnessUnknown, RoughnessFilled, Filled;
    ElevationFromZ, ElevationFromZ, Filled;
    ElevationFromTerrain, ElevationFromTerrain, Filled;
    ElevationFromNearby, ElevationFromNearby, Filled;
    ElevationFlat, ElevationFlat, Filled;
    SourceHead, HeadFilled, Filled;
    Service, ServicePipe, Filled;
    TankAltitudes, LevelsAsAltitudes, Filled;
    TankSize, TankFilled, Filled;
    OpenValve, SettingFilled, Filled;
    Default, DefaultUsed, Filled;
    NoDemand, DemandFilled, Filled;
    MultiPoint, MultiPointSplit, Filled;
    SharedDemand, DemandShared, Filled;
    Snapped, EndsJoined, Repair;
    EndAtNode, EndsAtNodes, Repair;
    Tee, PipeSplit, Repair;
    Summit, SummitNode, Repair;
    Moved, PointMoved, Repair;
    Merged, PointsMerged, Repair;
    Ring, RingSplit, Repair;
    Served, CustomerAssigned, Repair;
    Renamed, IdChanged, Repair;
}

#[derive(Debug, Clone)]
pub struct Note {
    pub id: CompactString,
    /// On the working plane.
    at: Option<[f64; 2]>,
    pub detail: CompactString,
}

#[derive(Debug, Default)]
pub struct Notes {
    pub by_topic: BTreeMap<Topic, Vec<Note>>,
    /// What concerns a whole layer.
    pub warnings: Vec<Warning>,
    /// It is known once the import has ended.
    pub(super) frame: Option<Frame>,
}

impl Notes {
    pub(super) fn add(
        &mut self,
        topic: Topic,
        id: &str,
        at: impl Into<Option<[f64; 2]>>,
        detail: impl Into<CompactString>,
    ) {
        self.by_topic.entry(topic).or_default().push(Note { id: id.into(), at: at.into(), detail: detail.into() });
    }

    pub(super) fn warn(&mut self, code: Code, message: String) {
        self.warnings.push(Warning::new(code, message));
    }

    /// Where a note is, in the network's coordinates.
    pub fn position(&self, note: &Note) -> Option<[f64; 2]> {
        Some(self.frame.as_ref()?.position(note.at?))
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
