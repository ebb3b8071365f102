//! The plan and the long profiles of a village design.

use super::lines::{Line, lines};
use crate::pipework::pipe_length;
use crate::village::VillageDesign;
use crate::village::supply_tree::{Branch, behaviour, surface};
use crate::village::works::{Part, PartKind, Works};
use leat_core::network::{Component, LinkId, Network, NodeId, NodeKind};
use leat_core::physics::{Law, Water};
use leat_core::wording::{Quantity, count, percent, text};
use leat_io::gis::Crs;
use leat_report::drawing::{Plan, PlanPipe, PlanPoint, Profile, SizeKey, Station, Symbol};
use leat_report::page::Page;

/// In metres. A shorter pipe to a single house is shown on its main's profile, and gets none of its own.
const LONG_CONNECTION: f64 = 150.0;
/// More would make a report too large to open.
const MOST_PROFILES: usize = 400;

pub(super) struct Drawings<'a> {
    design: &'a VillageDesign,
    network: &'a Network,
    works: &'a Works,
    /// Of each link.
    sizes: Vec<Option<SizeKey>>,
    /// At each node.
    parts: Vec<Vec<&'a Part>>,
    is_house: Vec<bool>,
}

impl<'a> Drawings<'a> {
    pub fn of(design: &'a VillageDesign) -> Option<Self> {
        let (supply, works) = (&design.supply, design.supply.works.as_ref()?);
        let network = &supply.network;
        let (mut parts, mut is_house) = (vec![Vec::new(); network.nodes.len()], vec![false; network.nodes.len()]);
        works.parts.iter().for_each(|part| parts[part.node.index()].push(part));
        supply.equity.shares.iter().for_each(|share| is_house[share.house.node.index()] = true);

        // A pipe that is kept is named by its bore.
        let kept = |link: LinkId| Some((network[link].component.as_conduit()?.diameter, None));
        let mut laid: Vec<_> = network.links().map(|(link, _)| kept(link)).collect();
        supply.pipes.iter().for_each(|pipe| laid[pipe.link.index()] = Some((pipe.size.bore, Some(&pipe.size))));
        let mut used: Vec<_> = laid.iter().flatten().copied().collect();
        used.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.map(|size| &size.name).cmp(&b.1.map(|size| &size.name))));
        used.dedup();
        let key = |own| {
            let rank = used.iter().position(|&other| other == own)?;
            let (bore, size) = used[rank];
            let rating = size.and_then(|size| size.rating).map(|rating| Quantity::Pressure.of(rating).decimals(0));
            Some(SizeKey {
                rank,
                name: size.map_or_else(|| "existing".into(), |size| size.name.clone()),
                note: rating
                    .map_or_else(|| text!(", {} bore", Quantity::Diameter.of(bore)), |most| text!(", rated {}", most)),
            })
        };
        let sizes = laid.iter().map(|own| key((*own)?)).collect();
        Some(Self { design, network, works, sizes, parts, is_house })
    }

    pub fn add_to(&self, page: &mut Page) {
        page.heading("Plan");
        let (plan, caption) = match self.plan_to_scale() {
            Some(plan) => (plan, "The pipes by size."),
            None => (self.diagram(), "The pipes by size. The survey has no true coordinates, so this is not to scale."),
        };
        page.plan(plan, caption);

        page.heading("Long profiles");
        page.text(
            "Chainages run along the pipe from the start of each line. The static pressure is with every tap shut and the \
             tanks full, and the flowing pressure is the mean while water is drawn. Short house connections are in the \
             table of pipes.",
        );
        let lines = lines(&self.works.tree, false);
        let drawn: Vec<&Line<'_>> =
            lines.iter().filter(|line| !self.is_connection(line) || self.is_long(line)).collect();
        drawn.iter().take(MOST_PROFILES).for_each(|line| self.add_profiles(page, line));
        if drawn.len() > MOST_PROFILES {
            page.text(format!("Another {} are not drawn.", count(drawn.len() - MOST_PROFILES, "line")));
        }
    }

    /// Whether a line is a branch that runs plainly to one house.
    fn is_connection(&self, line: &Line<'_>) -> bool {
        let is_plain = |branch: &&Branch| {
            self.parts[branch.far.index()].iter().all(|part| part.kind == PartKind::Reducer)
                && !self.is_house[branch.far.index()]
        };
        let before_the_end = &line.branches[..line.branches.len() - 1];
        let has_fork = before_the_end.iter().any(|branch| self.works.tree.out_of(branch.far).count() > 1);
        line.branches[0].parent.is_some()
            && before_the_end.len() < 2
            && before_the_end.iter().all(is_plain)
            && !has_fork
    }

    fn is_long(&self, line: &Line<'_>) -> bool {
        line.branches.iter().map(|branch| pipe_length(self.network, branch.link)).sum::<f64>() >= LONG_CONNECTION
    }

    /// A valve is shown only on the line that it shuts, which goes on by `next`.
    fn symbols(&self, node: NodeId, next: Option<&Branch>) -> Vec<Symbol> {
        let own = match self.network[node].kind {
            NodeKind::Boundary { .. } => Some(Symbol::Source),
            NodeKind::Tank(_) => Some(Symbol::Tank),
            NodeKind::BreakPressureTank { .. } => Some(Symbol::BreakPressureTank),
            _ => self.is_house[node.index()].then_some(Symbol::Tap),
        };
        let of_part = |part: &&Part| match part.kind {
            PartKind::AirValve => Some(Symbol::AirValve),
            PartKind::Washout => Some(Symbol::Washout),
            PartKind::GateValve if own.is_none() && next.is_some_and(|next| next.far == part.serves) => {
                Some(Symbol::Valve)
            }
            _ => None,
        };
        self.parts[node.index()].iter().filter_map(of_part).chain(own).collect()
    }

    /// What stands at a node of a line that goes on by `next`.
    fn fittings(&self, node: NodeId, next: Option<&Branch>, is_start: bool) -> Vec<String> {
        let tree = &self.works.tree;
        let is_on_line = |part: &&&Part| part.serves == node || next.is_some_and(|next| next.far == part.serves);
        let words = |part: &&Part| {
            Some(match part.kind {
                PartKind::Reducer => "reducer".into(),
                PartKind::GateValve if surface(&self.network[node]).is_some() => "outlet valve".into(),
                PartKind::GateValve | PartKind::RegulatingValve => "valve".into(),
                _ if is_start && tree.branch_to(node).is_some() => return None,
                PartKind::AirValve => "air valve".into(),
                PartKind::Washout => "washout".into(),
                PartKind::Tap => count(part.count as usize, "tap"),
                PartKind::BreakPressureTank => "BPT".into(),
                PartKind::Tank => "tank".into(),
                PartKind::Tee => return None,
            })
        };
        let aside = tree.out_of(node).map(|index| &tree.branches[index]);
        let aside = aside.filter(|branch| !is_start && next.is_none_or(|next| next.far != branch.far));
        let tees = aside.map(|branch| format!("tee to {}", self.network[tree.end_of_line(branch.far)].id));
        let pump = next.filter(|next| matches!(self.network[next.link].component, Component::Pump(_)));
        let parts = self.parts[node.index()].iter().rev().filter(is_on_line).filter_map(words);
        tees.chain(parts).chain(pump.map(|_| "pump".into())).collect()
    }

    fn station(&self, node: NodeId, chainage: f64, feed: Option<&Branch>, next: Option<&Branch>) -> Station {
        let (network, criteria, heads) = (self.network, &self.design.criteria.equity, &self.works.static_heads);
        let pressures = &self.design.supply.equity.pressures;
        let mean = |node: NodeId| network[node].elevation + pressures[node.index()].mean();
        let low = |node: NodeId| network[node].elevation + pressures[node.index()].quantile(criteria.max_suction);
        let still = |node: NodeId| heads[node.index()];
        // A pipe ends at a tank's valve with some head still in it.
        let into_tank = feed.filter(|feed| surface(&network[node]).is_some() && !feed.is_pumped);
        let levels = |level: &dyn Fn(NodeId) -> f64, share: f64| {
            let arriving = into_tank.map(|feed| {
                let (water, flow) = (Water::new(&network.fluid), share * feed.load.mean(criteria.open_share));
                level(feed.near) - behaviour(&network[feed.link], &water).law.loss(flow, &water).head
            });
            [arriving.unwrap_or(f64::NEG_INFINITY).max(level(node)), level(node)]
        };
        Station {
            name: network[node].id.to_string(),
            chainage,
            ground: network[node].elevation,
            static_levels: levels(&still, 0.0),
            flowing_levels: levels(&mean, 1.0),
            low_levels: levels(&low, 1.0),
            size: feed.and_then(|feed| self.sizes[feed.link.index()].clone()),
            symbols: self.symbols(node, next),
            fittings: self.fittings(node, next, feed.is_none()),
        }
    }

    fn add_profiles(&self, page: &mut Page, line: &Line<'_>) {
        let mut stations = vec![self.station(line.start(), 0.0, None, Some(line.branches[0]))];
        for (index, branch) in line.branches.iter().enumerate() {
            let chainage = stations[stations.len() - 1].chainage + pipe_length(self.network, branch.link);
            let mut station = self.station(branch.far, chainage, Some(branch), line.branches.get(index + 1).copied());
            // A tank and the valve at its inlet are one station.
            if station.size.is_none() && surface(&self.network[branch.far]).is_some() && index > 0 {
                let inlet = stations.remove(stations.len() - 1);
                station.size = inlet.size;
                station.fittings.splice(..0, inlet.fittings.into_iter().map(|fitting| format!("inlet {fitting}")));
            }
            stations.push(station);
        }
        let criteria = &self.design.criteria.equity;
        let low_line = criteria.is_random().then(|| format!("lowest {} of the time", percent(criteria.max_suction)));
        let kind = if line.branches[0].parent.is_none() { "Main" } else { "Branch" };
        let [start, end] = [line.start(), line.end()].map(|node| &self.network[node].id);
        let legs = stations.len() - 1;
        let sheets = legs.div_ceil(Profile::MOST_STATIONS - 1);
        for sheet in 0..sheets {
            let stations = stations[sheet * legs / sheets..=(sheet + 1) * legs / sheets].to_vec();
            let part = if sheets > 1 { format!(", sheet {} of {sheets}", sheet + 1) } else { String::new() };
            page.profile(
                Profile { stations, low_line: low_line.clone() },
                format!("{kind} from {start} to {end}{part}"),
            );
        }
    }

    /// `path` gives the line of each link, and `position` the place of each node.
    fn plan(&self, path: impl Fn(LinkId) -> Vec<[f64; 2]>, position: impl Fn(NodeId) -> [f64; 2]) -> Plan {
        let (network, tree) = (self.network, &self.works.tree);
        let mut is_lettered = vec![false; network.links.len()];
        for line in lines(tree, false).iter().filter(|line| !self.is_connection(line)) {
            for run in line.branches.chunk_by(|a, b| self.sizes[a.link.index()] == self.sizes[b.link.index()]) {
                is_lettered[run[run.len() / 2].link.index()] = true;
            }
        }
        let pipe = |(link, _): (LinkId, &str)| PlanPipe {
            path: path(link),
            size: self.sizes[link.index()].clone(),
            is_lettered: is_lettered[link.index()],
        };
        let points = network.nodes().map(|(node, id)| (node, id, self.symbols(node, None)));
        let points = points.filter(|(node, _, symbols)| !symbols.is_empty() || tree.out_of(*node).count() > 1);
        let mut points: Vec<_> = points
            .map(|(node, id, symbols)| PlanPoint { position: position(node), name: id.into(), symbols })
            .collect();
        points.sort_by_key(|point| (point.symbols.is_empty(), point.symbols.iter().min().copied()));
        // A branch's valve is drawn a little way along it, so that nobody fits it in the main.
        let valves = self.works.parts.iter().filter(|part| part.kind == PartKind::GateValve);
        for valve in valves.filter(|valve| surface(&network[valve.node]).is_none()) {
            let Some(link) = tree.branch_to(valve.serves).map(|branch| tree.branches[branch].link) else { continue };
            let mut path = path(link);
            if network[link].from != valve.node {
                path.reverse();
            }
            let position = [0, 1].map(|axis| 0.6 * path[0][axis] + 0.4 * path[1][axis]);
            points.push(PlanPoint { position, name: String::new(), symbols: vec![Symbol::Valve] });
        }
        Plan { pipes: network.links().map(pipe).collect(), points, metres_per_unit: None }
    }

    /// `None` unless every node has a position.
    fn plan_to_scale(&self) -> Option<Plan> {
        let network = self.network;
        let positions: Vec<[f64; 2]> = network.nodes.iter().map(|node| node.position).collect::<Option<_>>()?;
        let is_in_degrees =
            network.crs.as_deref().is_some_and(|name| Crs::parse(name).is_ok_and(|crs| crs.unit.is_none()));
        let squeeze = if is_in_degrees { positions[0][1].to_radians().cos() } else { 1.0 };
        let to_scale = |[x, y]: [f64; 2]| [x * squeeze, y];
        let path = |link: LinkId| {
            let [from, to] = network[link].ends().map(|end| positions[end.index()]);
            [from].into_iter().chain(network[link].vertices.iter().copied()).chain([to]).map(to_scale).collect()
        };
        let plan = self.plan(path, |node| to_scale(positions[node.index()]));
        let legs = plan.pipes.iter().flat_map(|pipe| pipe.path.windows(2));
        let drawn: f64 = legs.map(|pair| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).sum();
        let metres = network.links().map(|(link, _)| pipe_length(network, link)).sum::<f64>() / drawn;
        // A metre, a foot and a degree of latitude. Pipe is somewhat longer than its line on a map.
        let unit = [1.0, 0.3048, 111e3].into_iter().find(|unit| (0.8..1.5).contains(&(metres / unit)))?;
        Some(Plan { metres_per_unit: Some(unit), ..plan })
    }

    /// Each line is a row, with a column for each station. A house connection is a short stroke above its row.
    fn diagram(&self) -> Plan {
        const STROKE: [f64; 2] = [0.3, 0.42];
        let (network, mut rows) = (self.network, 0.0);
        let (mut positions, mut strokes) = (vec![[0.0; 2]; network.nodes.len()], vec![0.0; network.nodes.len()]);
        let mut elbows = vec![None; network.links.len()];
        for line in lines(&self.works.tree, true) {
            let start = line.start().index();
            let step = if self.is_connection(&line) {
                strokes[start] += 1.0;
                let fan = [STROKE[0] * [-1.0, 1.0, 0.0][strokes[start] as usize % 3], STROKE[1]];
                fan.map(|whole| whole / line.branches.len() as f64)
            } else {
                rows += 1.0;
                if line.branches[0].parent.is_none() && positions[start] == [0.0; 2] {
                    positions[start] = [0.0, -rows];
                }
                elbows[line.branches[0].link.index()] = Some([positions[start][0], -rows]);
                [1.0, 0.0]
            };
            let mut at = elbows[line.branches[0].link.index()].unwrap_or(positions[start]);
            for branch in line.branches {
                let is_pipe = network[branch.link].component.as_conduit().is_some();
                at = [0, 1].map(|axis| at[axis] + step[axis] * f64::from(is_pipe));
                positions[branch.far.index()] = at;
            }
        }
        let path = |link: LinkId| {
            let [from, to] = network[link].ends().map(|end| positions[end.index()]);
            [from].into_iter().chain(elbows[link.index()]).chain([to]).collect()
        };
        self.plan(path, |node| positions[node.index()])
    }
}
