//! One property or result of some nodes or links, over time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Classes;
use leat_core::wording::{Quantity, Text};

/// What a variable belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Elements {
    #[serde(rename = "node")]
    Nodes,
    #[serde(rename = "link")]
    Links,
}

/// Where a variable comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// It was solved for, and has a frame for each time.
    Result,
    /// It sums up the whole run in one frame.
    Extreme,
    /// It was given, and has one frame.
    Input,
}

/// What a variable's numbers stand for.
#[derive(Debug, Clone)]
pub enum Unit {
    /// A quantity, in SI base units.
    Of(Quantity),
    /// A unit that is the same in any system, or none if it is empty.
    Fixed(String),
    /// Each number is a position in this list.
    Words(Vec<Text>),
}

/// The values of the elements that have a variable. NaN stands for a value that nothing determines.
#[derive(Debug, Clone)]
pub struct Variable {
    pub(super) key: String,
    pub(super) name: String,
    pub(super) of: Elements,
    pub(super) role: Role,
    pub(super) unit: Unit,
    /// How the map is coloured by it, if it can be.
    pub(super) classes: Option<Classes>,
    /// Whether its sign only gives a direction along the link.
    pub(super) is_directed: bool,
    /// Whether it is left out where it is zero throughout.
    pub(super) is_optional: bool,
    /// The positions in the network of the elements that have it, in rising order.
    pub(super) members: Arc<[u32]>,
    /// A value for each member. Frames that repeat, as statuses do, share their memory.
    pub(super) frames: Vec<Arc<[f32]>>,
}

impl Variable {
    /// A variable with no frames yet. No other of its playback may have the same `key`.
    pub fn new(key: &str, name: &str, of: Elements, role: Role, unit: Unit, members: Arc<[u32]>) -> Self {
        debug_assert!(members.is_sorted());
        Self {
            key: key.into(),
            name: name.into(),
            of,
            role,
            unit,
            classes: None,
            is_directed: false,
            is_optional: false,
            members,
            frames: Vec::new(),
        }
    }

    /// Lets the map be coloured by it.
    #[must_use]
    pub fn mapped(self, classes: Classes) -> Self {
        Self { classes: Some(classes), ..self }
    }

    /// Has the map and the differences ignore its sign, which depends on how a link was drawn.
    #[must_use]
    pub fn directed(self) -> Self {
        Self { is_directed: true, ..self }
    }

    /// Leaves it out if it is zero throughout.
    #[must_use]
    pub fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    /// The bytes that a frame takes in memory.
    pub fn frame_bytes(&self) -> usize {
        self.members.len() * size_of::<f32>()
    }

    /// Adds a frame. `value` is given each member's position in the network.
    pub fn push(&mut self, mut value: impl FnMut(usize) -> f64) {
        let frame: Arc<[f32]> = self.members.iter().map(|&member| value(member as usize) as f32).collect();
        let is_same = |last: &&Arc<[f32]>| last.iter().zip(&*frame).all(|(old, new)| old.to_bits() == new.to_bits());
        let repeated = self.frames.last().filter(is_same).cloned();
        self.frames.push(repeated.unwrap_or(frame));
    }

    /// A variable that does not vary has the same frame at any time.
    pub(super) fn frame(&self, time: usize) -> Option<&Arc<[f32]>> {
        self.frames.get(if self.role == Role::Result { time } else { 0 })
    }

    /// Where an element's value is in each frame.
    pub(super) fn column(&self, element: usize) -> Option<usize> {
        self.members.binary_search(&u32::try_from(element).ok()?).ok()
    }

    pub(super) fn is_all_zero(&self) -> bool {
        let mut distinct = self.frames.chunk_by(Arc::ptr_eq).map(|repeats| &repeats[0]);
        distinct.all(|frame| frame.iter().all(|&value| value == 0.0))
    }

    /// Some thousands of its values, from all members and times, without those that nothing determines.
    pub(super) fn sample(&self) -> Vec<f64> {
        const SIZE: usize = 4096;
        let (width, count) = (self.members.len(), self.members.len() * self.frames.len());
        // Multiples of the golden ratio fall in step with no daily cycle.
        let spread = |sample: usize| ((sample as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize;
        let places = (0..count.min(SIZE)).map(|sample| if count <= SIZE { sample } else { spread(sample) });
        let values = places.map(|place| f64::from(self.frames[place / width][place % width]));
        values.filter(|value| value.is_finite()).collect()
    }
}
