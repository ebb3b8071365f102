//! Writes chosen sizes into a network.

use leat_core::network::{Component, Conduit, Friction, LinkId, Network, NodeId};

/// A length of one size of pipe.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Segment {
    pub length: f64,
    pub diameter: f64,
    pub friction: Friction,
}

/// Replaces a pipe by `segments`, listed from its start to its end, and returns their links.
///
/// The first keeps the pipe's id, status and check valve; the others are `ID.2` and so on, each
/// starting at a new junction `ID.j2`. Minor losses are shared by length. No existing handle changes.
pub(crate) fn lay(network: &mut Network, pipe: LinkId, segments: &[Segment]) -> Vec<LinkId> {
    let id = network[pipe].id.clone();
    lay_named(network, pipe, segments, |number| [format!("{id}.j{number}"), format!("{id}.{number}")])
}

/// A place on a pipe where a junction is to stand.
pub(crate) struct Cut {
    pub name: String,
    /// From the pipe's start.
    pub distance: f64,
    pub level: f64,
}

/// Puts junctions on a pipe, in order from its start, and returns them. The parts after the first are `ID_2` and so on.
pub(crate) fn cut(network: &mut Network, pipe: LinkId, cuts: &[Cut]) -> Vec<NodeId> {
    let Some(&Conduit { length, diameter, friction, .. }) = network[pipe].component.as_conduit() else {
        return Vec::new();
    };
    let ends: Vec<f64> = [0.0].into_iter().chain(cuts.iter().map(|cut| cut.distance)).chain([length]).collect();
    let segments: Vec<_> =
        ends.windows(2).map(|pair| Segment { length: pair[1] - pair[0], diameter, friction }).collect();
    let id = network[pipe].id.clone();
    let links = lay_named(network, pipe, &segments, |number| [cuts[number - 2].name.clone(), format!("{id}_{number}")]);
    let joints: Vec<NodeId> = links[1..].iter().map(|&link| network[link].from).collect();
    joints.iter().zip(cuts).for_each(|(joint, cut)| network.nodes[joint.index()].elevation = cut.level);
    joints
}

/// `names` gives those of the junction and the link of each segment from the second, by its number.
fn lay_named(
    network: &mut Network,
    pipe: LinkId,
    segments: &[Segment],
    names: impl Fn(usize) -> [String; 2],
) -> Vec<LinkId> {
    let original = network[pipe].clone();
    let Component::Conduit(conduit) = &original.component else { return Vec::new() };
    let total: f64 = segments.iter().map(|segment| segment.length).sum();
    let [start, end] = ground_levels(network, original.ends());
    let mut route = Route::new(network, pipe);
    let (mut links, mut distance) = (Vec::<LinkId>::new(), 0.0);
    for (number, &Segment { length, diameter, friction }) in (1..).zip(segments) {
        let minor_loss = conduit.minor_loss * (length / total);
        let laid = Conduit { length, diameter, friction, minor_loss, ..conduit.clone() };
        match links.last() {
            None => {
                network.links[pipe.index()].component = laid.into();
                links.push(pipe);
            }
            Some(&previous) => {
                let [joint_name, name] = names(number);
                let joint = network.add_junction_at(original.to, &joint_name);
                let (passed, position) = route.as_mut().map(|route| route.advance(distance / total)).unzip();
                network.nodes[joint.index()].elevation = start + (end - start) * distance / total;
                network.nodes[joint.index()].position = position;
                let previous = &mut network.links[previous.index()];
                (previous.to, previous.vertices) = (joint, passed.unwrap_or_default());
                let laid = Conduit { check_valve: false, ..laid };
                let link = network.add_link_named(&name, joint, original.to, laid);
                network.links[link.index()].vertices = route.as_ref().map(Route::bends_ahead).unwrap_or_default();
                links.push(link);
            }
        }
        distance += length;
    }
    links
}

/// A reservoir's or a tank's level says nothing of the ground, so the other end's stands for it.
fn ground_levels(network: &Network, ends: [NodeId; 2]) -> [f64; 2] {
    let [start, end] = ends.map(|node| &network[node]);
    match (start.as_junction(), end.as_junction()) {
        (None, Some(_)) => [end.elevation; 2],
        (Some(_), None) => [start.elevation; 2],
        _ => [start.elevation, end.elevation],
    }
}

/// A walk along a link's line on the map.
struct Route {
    points: Vec<[f64; 2]>,
    /// From the start to each point.
    distances: Vec<f64>,
    /// The first point not yet passed.
    next: usize,
}

impl Route {
    fn new(network: &Network, link: LinkId) -> Option<Self> {
        let link = &network[link];
        let points = [&[network[link.from].position?][..], &link.vertices, &[network[link.to].position?]].concat();
        let mut distances = vec![0.0];
        for (leg, pair) in points.windows(2).enumerate() {
            distances.push(distances[leg] + (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]));
        }
        Some(Self { points, distances, next: 1 })
    }

    /// Goes on to a share of the whole way. Returns the bends passed, and the place reached.
    fn advance(&mut self, share: f64) -> (Vec<[f64; 2]>, [f64; 2]) {
        let (first, last) = (self.next, self.points.len() - 1);
        let distance = share * self.distances[last];
        self.next = (first..last).find(|&point| self.distances[point] >= distance).unwrap_or(last);
        let (behind, ahead) = (self.next - 1, self.next);
        let leg = (self.distances[ahead] - self.distances[behind]).max(f64::MIN_POSITIVE);
        let along = ((distance - self.distances[behind]) / leg).clamp(0.0, 1.0);
        let place = [0, 1].map(|axis| self.points[behind][axis] * (1.0 - along) + self.points[ahead][axis] * along);
        (self.points[first..ahead].to_vec(), place)
    }

    fn bends_ahead(&self) -> Vec<[f64; 2]> {
        self.points[self.next..self.points.len() - 1].to_vec()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use leat_core::network::Node;

    #[test]
    fn a_joint_stands_on_the_line_and_the_slope_of_its_pipe() {
        let mut network = Network::new();
        let mut add = |id, elevation, position| {
            network.add_node(Node { position: Some(position), ..Node::junction(id, elevation, 0.0) }).unwrap()
        };
        let (top, foot) = (add("top", 50.0, [0.0, 0.0]), add("foot", 10.0, [4.0, 4.0]));
        let friction = Friction::HazenWilliams(140.0);
        let conduit = Conduit::new(400.0, 1.0, friction).with_minor_loss(8.0).with_check_valve();
        let pipe = network.add_link("main", top, foot, conduit).unwrap();
        network.links[0].vertices = vec![[4.0, 0.0], [4.0, 3.0]];

        let segments = [(300.0, 0.2), (100.0, 0.1)].map(|(length, diameter)| Segment { length, diameter, friction });
        let links = lay(&mut network, pipe, &segments);

        let joint = network.node("main.j2").unwrap();
        assert_eq!((network[joint].elevation, network[joint].position), (20.0, Some([4.0, 2.0])));
        assert_eq!(links, [pipe, network.link("main.2").unwrap()]);
        let (first, second) = (&network[links[0]], &network[links[1]]);
        assert_eq!([first.ends(), second.ends()], [[top, joint], [joint, foot]]);
        assert_eq!([&first.vertices[..], &second.vertices[..]], [[[4.0, 0.0]], [[4.0, 3.0]]]);
        assert_eq!(first.component, Conduit::new(300.0, 0.2, friction).with_minor_loss(6.0).with_check_valve().into());
        assert_eq!(second.component, Conduit::new(100.0, 0.1, friction).with_minor_loss(2.0).into());
    }
}
