//! [JUNCTIONS], [RESERVOIRS], [TANKS], [DEMANDS] and [EMITTERS].

use super::{Reader, Row};
use leat_core::Code;
use leat_core::network::{Demand, Junction, Node, NodeId, NodeKind, Tank, TankShape};

impl<'a> Reader<'a> {
    pub(super) fn read_nodes(&mut self) {
        self.network.nodes.reserve(self.line_count(&["JUNCTIONS", "RESERVOIRS", "TANKS"]));
        self.each("JUNCTIONS", "junction", Self::junction);
        self.each("RESERVOIRS", "reservoir", Self::reservoir);
        self.each("TANKS", "tank", Self::tank);
    }

    pub(super) fn read_outflows(&mut self) {
        let mut is_replaced = vec![false; self.network.nodes.len()];
        self.each("DEMANDS", "the demand at", |reader, row| reader.demand(row, &mut is_replaced));
        self.each("EMITTERS", "the emitter at", Self::emitter);
    }

    pub(super) fn note_uses_of_default_pattern(&mut self) {
        if self.default_pattern.is_none() {
            return;
        }
        for (section, index) in [("JUNCTIONS", 3), ("DEMANDS", 2)] {
            self.each(section, "", |reader, row| {
                if reader.carried.default_pattern.as_deref() == Some(row.field(index)) {
                    reader.carried.naming_default_pattern.insert(row.field(0).into());
                }
            });
        }
    }

    #[inline]
    fn add_node(&mut self, row: &Row<'a>, elevation: f64, kind: NodeKind) {
        self.network.nodes.push(Node { description: row.description(), ..Node::new(row.field(0), elevation, kind) });
        self.places.nodes.push(self.place(row));
    }

    fn junction(&mut self, row: &Row<'a>) {
        let elevation = self.number_or_assume(row, 1, "elevation", 0.0) * self.units.length;
        let flow = self.number_or(row, 2, "demand", 0.0) * self.units.flow;
        let pattern = self.pattern(row, 3);
        let mut junction = Junction::default();
        if flow != 0.0 || pattern.is_some() {
            junction.demands.push(Demand { flow, pattern: pattern.or(self.default_pattern), category: None });
        }
        self.expect_end(row, 4);
        self.add_node(row, elevation, NodeKind::Junction(junction));
    }

    fn reservoir(&mut self, row: &Row<'a>) {
        if row.fields.len() >= 6 {
            return self.tank(row);
        }
        let (head, pattern) = (self.number(row, 1, "head") * self.units.length, self.pattern(row, 2));
        self.expect_end(row, 3);
        self.add_node(row, head, NodeKind::Boundary { head, pattern });
    }

    fn tank(&mut self, row: &Row<'a>) {
        if row.fields.len() <= 3 {
            return self.reservoir(row);
        }
        let [elevation, level, min_level, max_level, diameter] =
            [(1, "elevation"), (2, "starting level"), (3, "lowest level"), (4, "highest level"), (5, "diameter")]
                .map(|(index, what)| self.number(row, index, what) * self.units.length);
        let min_volume =
            Some(self.number_or(row, 6, "lowest volume", 0.0) * self.units.volume()).filter(|&volume| volume != 0.0);
        let curve = row.optional(7).map(|_| self.curve(row, 7, [self.units.length, self.units.volume()]));
        let overflows = row.optional(8).and_then(|_| self.keyword(row, 8, "overflow", &[("YES", true), ("NO", false)]));
        self.expect_end(row, 9);
        if diameter == 0.0 {
            if curve.is_some() {
                self.curves.release(row.field(7));
                let message =
                    format!("tank {} has no diameter, so it is a reservoir in spite of its curve", row.field(0));
                self.doubt(row.field(0), Code::TankIsReservoir, message);
            }
            return self.add_node(row, elevation, NodeKind::Boundary { head: elevation + level, pattern: None });
        }
        let nominal_diameter = (curve.is_some() && diameter > 0.0).then_some(diameter);
        let shape = curve.map_or(TankShape::Cylinder { diameter }, TankShape::Curve);
        let mut tank = Tank::new(shape, level, max_level);
        tank.min_level = min_level;
        tank.nominal_diameter = nominal_diameter;
        tank.min_volume = min_volume;
        tank.overflows = overflows == Some(true);

        self.add_node(row, elevation, NodeKind::Tank(Box::new(tank)));
    }

    /// The junction that a row starts with. Other nodes are passed over, as EPANET does.
    /// `found` is that node, if the caller has looked it up.
    fn junction_of(&mut self, row: &Row<'a>, found: Option<NodeId>, verb: &str) -> Option<(NodeId, &mut Junction)> {
        let node = found.or_else(|| self.node(row, 0, verb))?;
        if self.network[node].as_junction().is_none() {
            let message = format!("{verb} {}, which is no junction, and is ignored", self.network[node].label());
            self.doubt(row.field(0), Code::NotAJunction, message);
        }
        Some((node, self.network.nodes[node.index()].as_junction_mut()?))
    }

    fn demand(&mut self, row: &Row<'a>, is_replaced: &mut [bool]) {
        let flow = self.number(row, 1, "flow");
        let node = self.network.node(row.field(0));
        if row.is(0, "MULT") && node.is_none() {
            self.network.options.demand_multiplier = flow;
            return;
        }
        let is_ignored = node.is_some_and(|node| self.network[node].as_junction().is_none());
        let pattern = if is_ignored { None } else { self.pattern(row, 2).or(self.default_pattern) };
        let category = row.description().or(row.optional(3).map(Into::into));
        let demand = Demand { flow: flow * self.units.flow, pattern, category };
        if let Some((node, junction)) = self.junction_of(row, node, "a demand is given for") {
            if !std::mem::replace(&mut is_replaced[node.index()], true) {
                junction.demands.clear();
            }
            junction.demands.push(demand);
        }
    }

    fn emitter(&mut self, row: &Row<'a>) {
        let coefficient =
            self.number(row, 1, "coefficient") * self.units.emitter(self.network.options.emitter_exponent);
        self.expect_end(row, 2);
        if let Some((_, junction)) = self.junction_of(row, None, "an emitter is given for") {
            junction.emitter = (coefficient != 0.0).then_some(coefficient);
        }
    }
}
