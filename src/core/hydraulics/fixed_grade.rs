//! Fixed-grade nodes: reservoirs, tanks and break-pressure tanks.
//!
//! A full or empty tank either closes the links that would take it past its limit, as in EPANET, or throttles them
//! until its inflow equals its outflow. While it throttles, its core node is an ordinary junction on the pipe side of
//! the throttle, and its other links meet the water level.

use super::Tolerance;
use super::device::{Device, DeviceStatus, End};
use crate::network::NodeId;

/// What a tank can do at present.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(crate) struct TankLimits {
    pub is_full: bool,
    pub is_empty: bool,
    /// Whether a limit slows its links to match inflow and outflow, instead of shutting them.
    pub throttles: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum TankStatus {
    /// Every link sees the water level.
    Unthrottled,
    /// Inflow is cut to the outflow: inlets see the core node's head, which is above the level.
    ThrottlingInflow,
    /// Outflow is cut to the inflow: outlets see the core node's head, which is below the level.
    ThrottlingOutflow,
}

#[derive(Debug, Clone)]
pub(super) struct FixedGradeNode {
    pub core_node: u32,
    /// The head of the water surface.
    pub level: f64,
    pub limits: TankLimits,
    /// The tank's area over the time step, in m²/s. When it is positive, the level is an unknown too.
    pub storage: f64,
    pub status: TankStatus,
}

impl FixedGradeNode {
    pub fn new(core_node: u32, level: f64) -> Self {
        Self { core_node, level, limits: TankLimits::default(), storage: 0.0, status: TankStatus::Unthrottled }
    }

    pub fn is_fixed(&self) -> bool {
        self.status == TankStatus::Unthrottled && self.storage == 0.0
    }

    pub fn is_storing(&self) -> bool {
        self.status == TankStatus::Unthrottled && self.storage > 0.0
    }

    /// Whether a link behaves differently as an inlet and as an outlet.
    pub fn is_gated(&self) -> bool {
        self.status != TankStatus::Unthrottled
            || (!self.limits.throttles && (self.limits.is_full || self.limits.is_empty))
    }

    /// The head that an outlet starts from, where that is not the core node's.
    pub fn outlet_head(&self) -> Option<f64> {
        match self.status {
            TankStatus::ThrottlingInflow => Some(self.level),
            TankStatus::Unthrottled if self.limits.is_empty && !self.limits.throttles => Some(f64::NEG_INFINITY),
            _ => None,
        }
    }

    /// The head that an inlet works against, where that is not the core node's.
    pub fn inlet_head(&self) -> Option<f64> {
        match self.status {
            TankStatus::ThrottlingOutflow => Some(self.level),
            TankStatus::Unthrottled if self.limits.is_full && !self.limits.throttles => Some(f64::INFINITY),
            _ => None,
        }
    }

    /// The status to start from under its present limits.
    pub fn starting_status(&self) -> TankStatus {
        let TankLimits { is_full, is_empty, throttles } = self.limits;
        match self.status {
            TankStatus::ThrottlingOutflow if throttles && is_empty => TankStatus::ThrottlingOutflow,
            TankStatus::ThrottlingInflow if throttles && is_full => TankStatus::ThrottlingInflow,
            _ if throttles && is_full && is_empty => TankStatus::ThrottlingInflow,
            _ => TankStatus::Unthrottled,
        }
    }

    pub fn next_status(&self, head: f64, inflow: f64, tolerance: Tolerance) -> TankStatus {
        let TankLimits { is_full, is_empty, throttles } = self.limits;
        match self.status {
            TankStatus::Unthrottled if throttles && is_full && inflow > tolerance.flow => TankStatus::ThrottlingInflow,
            TankStatus::Unthrottled if throttles && is_empty && inflow < -tolerance.flow => {
                TankStatus::ThrottlingOutflow
            }
            TankStatus::ThrottlingInflow if head < self.level - tolerance.head => {
                if is_empty {
                    TankStatus::ThrottlingOutflow
                } else {
                    TankStatus::Unthrottled
                }
            }
            TankStatus::ThrottlingOutflow if head > self.level + tolerance.head => {
                if is_full {
                    TankStatus::ThrottlingInflow
                } else {
                    TankStatus::Unthrottled
                }
            }
            status => status,
        }
    }
}

/// Every fixed-grade node, in the order of the network.
#[derive(Debug, Clone)]
pub(super) struct FixedGrades {
    pub list: Vec<FixedGradeNode>,
    /// The network's index of each.
    pub network_nodes: Vec<u32>,
    /// The place in the list of each node from the first fixed-grade node on. Most files have these nodes last.
    indices: Vec<Option<u32>>,
}

impl FixedGrades {
    pub fn new(list: Vec<FixedGradeNode>, network_nodes: Vec<u32>) -> Self {
        let mut indices = Vec::new();
        for (&node, index) in network_nodes.iter().zip(0..) {
            indices.resize((node - network_nodes[0]) as usize, None);
            indices.push(Some(index));
        }
        Self { list, network_nodes, indices }
    }

    #[inline]
    pub fn index_of(&self, node: NodeId) -> Option<usize> {
        let offset = node.index().checked_sub(*self.network_nodes.first()? as usize)?;
        self.indices.get(offset)?.map(|index| index as usize)
    }

    /// Whether a tank at either end treats a device differently as an inlet and as an outlet.
    pub fn gates(&self, device: &Device) -> bool {
        device.ends.iter().any(|end| self.at_end(end).is_some_and(FixedGradeNode::is_gated))
    }

    pub fn get(&self, node: NodeId) -> Option<&FixedGradeNode> {
        self.index_of(node).map(|index| &self.list[index])
    }

    pub fn at_end(&self, end: &End) -> Option<&FixedGradeNode> {
        end.fixed_grade.map(|index| &self.list[index as usize])
    }

    /// The head that an open device meets at each end, where that is not the core node's.
    /// It is infinite where a tank at a limit bars the device's direction of flow.
    #[inline]
    pub fn surface_heads(&self, device: &Device) -> [Option<f64>; 2] {
        let upstream = usize::from(device.status == DeviceStatus::Backward);
        let head = |end: usize| {
            let fixed_grade = self.at_end(&device.ends[end])?;
            if end == upstream { fixed_grade.outlet_head() } else { fixed_grade.inlet_head() }
        };
        [head(0), head(1)]
    }

    /// Whether any tank is at a limit at which it may throttle.
    pub fn any_may_throttle(&self) -> bool {
        self.list.iter().any(|node| node.limits.throttles && (node.limits.is_full || node.limits.is_empty))
    }
}
