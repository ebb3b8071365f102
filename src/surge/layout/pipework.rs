//! The network's pipes, as stretches of elastic pipe or as rigid columns.

use leat_core::network::{Conduit, LinkId, NodeKind, Status};

use super::{Builder, LaidPipe};
use crate::lumped::branch::Owner;
use crate::lumped::column::RigidColumn;
use crate::pipes::{MOST_REACHES, Stretch, brunone_coefficient};
use crate::reach::travel_time;
use crate::{Operation, time_step};

impl Builder<'_> {
    /// B = a/(gA).
    fn impedance(&self, link: LinkId, pipe: &Conduit) -> f64 {
        self.event.wave_speeds[link.index()] / (self.steady.water.gravity * pipe.area())
    }

    /// Lets waves leave through a pipe that is not simulated.
    pub(super) fn leave_open(&mut self, link: LinkId) {
        let Some(pipe) = self.network[link].component.as_conduit() else { return };
        for end in self.network[link].ends() {
            if let Some(position) = self.layout.points_of_nodes[end.index()] {
                self.point(position).open_admittance += 1.0 / self.impedance(link, pipe);
            }
        }
    }

    /// The levels of a link's ends. A reservoir's elevation is often just its water level, and a pipe that began there
    /// would have no pressure. Unless its outlet's level is known, the pipe is taken to leave it no higher than its
    /// other end.
    pub(super) fn elevations(&self, link: LinkId) -> [f64; 2] {
        let ends = self.network[link].ends();
        let stated = ends.map(|end| self.event.outlet_elevations.get(&end).copied());
        let known = [0, 1].map(|end| stated[end].unwrap_or(self.network[ends[end]].elevation));
        [0, 1].map(|end| match self.network[ends[end]].kind {
            NodeKind::Boundary { head, .. } if stated[end].is_none() && known[end] >= head => {
                known[end].min(known[1 - end]).min(self.steady.heads[ends[end].index()])
            }
            _ => known[end],
        })
    }

    /// A check valve stands at a pipe's start, and a valve that the event moves at its downstream end.
    pub(super) fn add_pipe(&mut self, link: LinkId, pipe: &Conduit, outer: [u32; 2]) {
        let (steady, elevations) = (self.steady.link(link), self.elevations(link));
        let (flow, mut heads, mut ends) = (steady.flow, steady.end_heads, outer);
        let is_shut = self.steady.is_shut(self.network, link);
        if steady.status == Status::Closed {
            heads = [heads[usize::from(!is_shut)]; 2];
        }
        if let Some(Operation::Valve(motion)) = self.event.operations.get(&link) {
            let end = usize::from(flow >= 0.0);
            ends[end] = self.add_point(heads[end], elevations[end]);
            let (between, throttle) =
                ([[outer[0], ends[0]], [ends[1], outer[1]]][end], self.moving_valve(link, motion));
            // In a pipe, a valve that starts open loses nothing until it moves.
            let throttle = if is_shut { throttle } else { throttle.losing(0.0) };
            self.layout.branches.push(self.branch(Owner::Link(link, 1.0), between, flow).with_throttle(throttle));
        }
        if pipe.check_valve {
            let inlet = std::mem::replace(&mut ends[0], self.add_point(heads[0], elevations[0]));
            self.layout.branches.push(self.branch(Owner::PartOf(link), [inlet, ends[0]], flow).one_way(true));
        }

        let reaches = time_step::reaches(travel_time(self.network, self.event, link) / self.time_step);
        let first = self.layout.stretches.len();
        let mut laid = LaidPipe { link, ends, elevations, reaches, stretches: first..first };
        if reaches == 0 {
            self.add_rigid_column(&laid, pipe);
        } else {
            self.add_stretches(&laid, pipe, heads);
        }
        laid.stretches.end = self.layout.stretches.len();
        self.layout.pipes.push(laid);
    }

    fn add_rigid_column(&mut self, &LaidPipe { link, ends, .. }: &LaidPipe, pipe: &Conduit) {
        let flow = self.steady.link(link).flow;
        let capacity = travel_time(self.network, self.event, link) / self.impedance(link, pipe);
        for end in ends {
            self.point(end).capacity += capacity / 2.0;
        }
        let column = RigidColumn::new(pipe, flow, self.time_step, &self.steady.water);
        self.layout.branches.push(self.branch(Owner::PartOf(link), ends, flow).with_element(column));
    }

    fn add_stretches(&mut self, laid: &LaidPipe, pipe: &Conduit, heads: [f64; 2]) {
        let (water, flow) = (&self.steady.water, self.steady.link(laid.link).flow);
        let (resistance, impedance) = (pipe.resistance(water), self.impedance(laid.link, pipe));
        let reynolds = flow.abs() * pipe.diameter / (pipe.area() * water.viscosity);
        let brunone = if self.event.has_unsteady_friction { brunone_coefficient(reynolds) } else { 0.0 };
        let along = |[start, end]: [f64; 2], reach: usize| start + (end - start) * reach as f64 / laid.reaches as f64;
        let (count, mut start) = (laid.reaches.div_ceil(MOST_REACHES), laid.ends[0]);
        for index in 0..count {
            let cuts = [index, index + 1].map(|cut| cut * laid.reaches / count);
            let levels = cuts.map(|cut| (along(heads, cut), along(laid.elevations, cut)));
            let end = if index + 1 == count { laid.ends[1] } else { self.add_point(levels[1].0, levels[1].1) };
            self.layout.stretches.push(Stretch {
                ends: [std::mem::replace(&mut start, end), end],
                reaches: cuts[1] - cuts[0],
                impedance,
                flow,
                resistance,
                share_of_a_reach: 1.0 / laid.reaches as f64,
                brunone,
                vapour: levels.map(|(head, elevation)| self.vapour(head, elevation)),
            });
        }
    }
}
