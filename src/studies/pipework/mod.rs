//! What pipe sizing and village design share: the graph of a network's flows, its spanning forests, the split-pipe
//! linear programme, and the laying and drawing of the pipes that are chosen.

mod convex;
mod flow_graph;
pub(super) mod grade_line;
mod ground;
pub(super) mod laying;
mod ranked;
mod spanning_forest;
pub(super) mod split_pipe;

pub(super) use flow_graph::{Arc, Directions, FlowGraph, is_source, pipe_length, tank_capacity};
pub(super) use ground::follow_ground;
pub(super) use ranked::Ranked;
pub(super) use spanning_forest::SpanningForest;
