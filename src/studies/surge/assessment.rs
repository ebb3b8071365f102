//! The extremes of a surge, and where it breaks the limits of pressure.

use serde::Serialize;

use leat_core::network::{LinkId, Network, NodeId};
use leat_core::wording::{Quantity, Text, rounded, text};
use leat_surge::{PipeEnvelope, SteadyState, Transient};

/// A pipe bears an occasional surge of this many times its rating, as EN 545 allows its flanges.
pub(crate) const SURGE_ALLOWANCE: f64 = 1.2;
/// The pressure classes (PN) from which a rating is assumed, in bar.
const CLASSES: [f64; 8] = [10.0, 16.0, 25.0, 40.0, 64.0, 100.0, 160.0, 250.0];
/// A point that moves by less than this, in metres, has not been reached by the surge.
const NOTABLE: f64 = 0.1;

/// A highest or lowest pressure, and where it occurs.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Extreme {
    /// In metres of water.
    pub pressure_m: f64,
    /// The pressure at the same place before the event.
    pub steady_pressure_m: f64,
    /// The id of the junction, if it is at one.
    pub node: Option<String>,
    /// The id of the pipe, if it is along one.
    pub pipe: Option<String>,
    /// How far it is from the start of that pipe, in metres.
    pub distance_m: Option<f64>,
    /// When it occurs, in seconds. That is known only at a junction.
    pub time_s: Option<f64>,
}

impl Extreme {
    /// Such as `at J7` or `120 m along P3`.
    pub(crate) fn place(&self) -> Text {
        match (&self.node, &self.pipe, self.distance_m) {
            (Some(node), ..) => text!("at {}", node),
            (_, Some(pipe), Some(distance)) => text!("{} along {}", Quantity::Length.of(distance).decimals(0), pipe),
            _ => "anywhere".into(),
        }
    }

    /// Such as `84.2 m at J7, after 3.1 s`.
    pub(crate) fn in_words(&self) -> Text {
        let time =
            self.time_s.map_or(String::new(), |time| format!(", after {} s", rounded((time * 100.0).round() / 100.0)));
        text!("{} {}{}", Quantity::Pressure.of(self.pressure_m).decimals(1), self.place(), time)
    }

    pub(crate) fn id(&self) -> Option<&str> {
        self.node.as_deref().or(self.pipe.as_deref())
    }
}

#[derive(Debug, Clone, Copy)]
enum Place {
    Junction(NodeId, [f64; 2]),
    /// A pipe, and the share of the way along it.
    Pipe(LinkId, f64),
}

/// The pressures at one place, in metres.
#[derive(Debug, Clone, Copy)]
struct Spot {
    place: Place,
    steady: f64,
    highest: f64,
    lowest: f64,
}

/// The pressures along one pipe, in metres.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PipeAssessment {
    pub link: LinkId,
    pub highest_steady: f64,
    pub highest: f64,
    pub lowest: f64,
    /// The lowest at a point that the surge lowers. It is infinite if there is none.
    pub lowest_reached: f64,
    pub rating: f64,
    pub is_rating_assumed: bool,
}

impl PipeAssessment {
    /// How far the surge takes it above what it bears. A pipe that is above that already may not rise at all.
    pub fn excess(&self) -> f64 {
        self.highest - (SURGE_ALLOWANCE * self.rating).max(self.highest_steady + NOTABLE)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Assessment {
    pub highest: Extreme,
    pub lowest: Extreme,
    /// The places whose pressure rises most and falls most.
    pub largest_rise: Extreme,
    pub largest_fall: Extreme,
    /// In the order of the transient's pipes.
    pub pipes: Vec<PipeAssessment>,
    /// How far the pressure falls below zero, or below a metre under the steady pressure if that is lower, in metres.
    /// It is negative if the limit is kept. That metre spares a pipe that runs with no pressure, as at a tank.
    pub deficit: f64,
}

fn spots_along(pipe: &PipeEnvelope) -> impl Iterator<Item = Spot> + Clone {
    pipe.stations().map(|station| Spot {
        place: Place::Pipe(pipe.link, station.share),
        steady: station.steady_head - station.elevation,
        highest: station.max_head - station.elevation,
        lowest: station.min_head - station.elevation,
    })
}

/// The first of the spots with the greatest measure. A later one must be clearly greater, so junctions win ties.
fn greatest(spots: impl Iterator<Item = Spot>, measure: impl Fn(&Spot) -> f64) -> Option<Spot> {
    const CLEARLY: f64 = 0.005;
    spots.reduce(|best, next| {
        let margin =
            if matches!((best.place, next.place), (Place::Junction(..), Place::Pipe(..))) { CLEARLY } else { 0.0 };
        if measure(&next) > measure(&best) + margin { next } else { best }
    })
}

impl Assessment {
    /// `ratings` has one for each link, in metres.
    pub fn of(network: &Network, steady: &SteadyState, transient: &Transient, ratings: &[Option<f64>]) -> Self {
        let at_junction = |(index, envelope): (usize, &leat_surge::NodeEnvelope)| {
            let (node, elevation) = (NodeId::at(index), network.nodes[index].elevation);
            (network[node].as_junction().is_some() && envelope.max_head.is_finite()).then(|| Spot {
                place: Place::Junction(node, [envelope.max_time, envelope.min_time]),
                steady: steady.pressure(network, node),
                highest: envelope.max_head - elevation,
                lowest: envelope.min_head - elevation,
            })
        };
        let junctions = transient.nodes.iter().enumerate().filter_map(at_junction);
        let spots = junctions.clone().chain(transient.pipes.iter().flat_map(spots_along));
        let raised = spots.clone().filter(|spot| spot.highest - spot.steady > NOTABLE);
        let lowered = spots.filter(|spot| spot.steady - spot.lowest > NOTABLE);
        let extreme = |is_high: bool, measure: fn(&Spot) -> f64| {
            let reached = if is_high { greatest(raised.clone(), measure) } else { greatest(lowered.clone(), measure) };
            describe(network, reached.or_else(|| greatest(junctions.clone(), measure)), is_high)
        };
        let bar = 1e5 / steady.water.specific_weight();
        Self {
            highest: extreme(true, |spot| spot.highest),
            lowest: extreme(false, |spot| -spot.lowest),
            largest_rise: extreme(true, |spot| spot.highest - spot.steady),
            largest_fall: extreme(false, |spot| spot.steady - spot.lowest),
            pipes: transient.pipes.iter().map(|pipe| assess(pipe, ratings[pipe.link.index()], bar)).collect(),
            deficit: lowered.map(|spot| (spot.steady - 1.0).min(0.0) - spot.lowest).fold(-1.0, f64::max),
        }
    }

    /// The pipe that is nearest to what it bears, or furthest above it, among those that the surge raises.
    pub fn most_stressed(&self) -> Option<&PipeAssessment> {
        let raised = self.pipes.iter().filter(|pipe| pipe.highest > pipe.highest_steady + NOTABLE);
        raised.max_by(|a, b| a.excess().total_cmp(&b.excess()))
    }

    /// How far the worst pipe is above what it bears, in metres. It is negative if the limit is kept.
    pub fn excess(&self) -> f64 {
        self.most_stressed().map_or(-1.0, PipeAssessment::excess)
    }
}

/// `bar` is in metres.
fn assess(pipe: &PipeEnvelope, rating: Option<f64>, bar: f64) -> PipeAssessment {
    let (mut highest_steady, mut highest) = (f64::MIN, f64::MIN);
    let (mut lowest, mut lowest_reached) = (f64::INFINITY, f64::INFINITY);
    for spot in spots_along(pipe) {
        highest_steady = highest_steady.max(spot.steady);
        highest = highest.max(spot.highest);
        lowest = lowest.min(spot.lowest);
        if spot.steady - spot.lowest > NOTABLE {
            lowest_reached = lowest_reached.min(spot.lowest);
        }
    }
    let class = || CLASSES.into_iter().map(|class| class * bar).find(|&class| class >= highest_steady);
    PipeAssessment {
        link: pipe.link,
        highest_steady,
        highest,
        lowest,
        lowest_reached,
        rating: rating.or_else(class).unwrap_or(highest_steady),
        is_rating_assumed: rating.is_none(),
    }
}

/// A network with no junction and no wave has no spot, and gives NaN.
fn describe(network: &Network, spot: Option<Spot>, is_high: bool) -> Extreme {
    let mut extreme = Extreme {
        pressure_m: spot.map_or(f64::NAN, |spot| if is_high { spot.highest } else { spot.lowest }),
        steady_pressure_m: spot.map_or(f64::NAN, |spot| spot.steady),
        node: None,
        pipe: None,
        distance_m: None,
        time_s: None,
    };
    match spot.map(|spot| spot.place) {
        Some(Place::Junction(node, times)) => {
            extreme.node = Some(network[node].id().into());
            extreme.time_s = Some(times[usize::from(!is_high)]);
        }
        Some(Place::Pipe(link, share)) => {
            extreme.pipe = Some(network[link].id().into());
            extreme.distance_m = network[link].component.as_conduit().map(|pipe| share * pipe.length);
        }
        None => {}
    }
    extreme
}
