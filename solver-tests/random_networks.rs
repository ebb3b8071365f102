//! Properties that hold on any network, tried on seeded random ones.

use leat::Friction;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::plain_check::{Layout, Part, Point, Solution};

/// Resistances span some fourteen orders of magnitude.
fn passive_part() -> impl Strategy<Value = Part> + Clone {
    let friction = prop_oneof![
        (60.0..150.0).prop_map(Friction::HazenWilliams),
        (0.0..0.002).prop_map(Friction::Roughness),
        (0.009..0.02).prop_map(Friction::Manning),
        (0.01..0.05).prop_map(Friction::Factor),
    ];
    let pipe = (-0.5..4.0f64, -1.6..0.3f64, friction, prop_oneof![Just(0.0), 0.0..10.0]);
    prop_oneof![
        9 => pipe.prop_map(|(length, bore, friction, minor_loss)| Part::Pipe { length: 10f64.powf(length), diameter: 10f64.powf(bore), friction, minor_loss }),
        1 => (1e-4..0.1).prop_map(|area| Part::Orifice { area }),
    ]
}

fn any_part() -> impl Strategy<Value = Part> + Clone {
    let main = (50.0..2000.0, 0.08..0.4).prop_map(|(length, diameter)| Part::Pipe {
        length,
        diameter,
        friction: Friction::HazenWilliams(120.0),
        minor_loss: 0.0,
    });
    prop_oneof![
        12 => main,
        1 => (10.0..1000.0).prop_map(|length| Part::CheckValve { length }),
        1 => (10.0..60.0, 0.005..0.05).prop_map(|(shutoff, most)| Part::Pump { shutoff, most }),
        2 => (20.0..90.0).prop_map(Part::Prv),
        1 => (20.0..90.0).prop_map(Part::Psv),
        1 => (0.0..0.02).prop_map(Part::Fcv),
    ]
}

/// A random tree from a reservoir, with more links that close loops or run in parallel.
fn layout(part: impl Strategy<Value = Part> + Clone) -> impl Strategy<Value = Layout> {
    let point = prop_oneof![
        1 => (40.0..100.0).prop_map(|head| Point::Reservoir { head }),
        4 => Just(Point::Junction { demand: 0.0 }),
        8 => (0.0..0.002).prop_map(|demand| Point::Junction { demand }),
    ];
    let branches = prop::collection::vec((point, any::<Index>(), part.clone()), 1..40);
    (branches, prop::collection::vec((any::<[Index; 2]>(), part), 0..25)).prop_map(|(branches, loops)| {
        let mut layout = Layout { points: vec![Point::Reservoir { head: 100.0 }], parts: Vec::new() };
        for (point, parent, part) in branches {
            layout.parts.push(([parent.index(layout.points.len()), layout.points.len()], part));
            layout.points.push(point);
        }
        let loops = loops.into_iter().map(|(ends, part)| (ends.map(|end| end.index(layout.points.len())), part));
        layout.parts.extend(loops.filter(|([from, to], _)| from != to));
        layout
    })
}

/// Each is within the solver's tolerance of the truth, which errors along a path can add to.
fn assert_same(first: &Solution, second: &Solution) {
    let largest_flow = first.flows.iter().fold(0.0, |most: f64, flow| most.max(flow.abs()));
    for (a, b) in first.heads.iter().zip(&second.heads) {
        assert!((a - b).abs() < 1e-3, "heads {a} and {b}");
    }
    for (a, b) in first.flows.iter().zip(&second.flows) {
        assert!((a - b).abs() <= (5e-4 * largest_flow).clamp(1e-8, 4e-5), "flows {a} and {b}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(2012), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn looped_pipework_meets_its_equations(layout in layout(passive_part())) {
        let solution = Solution::of(&mut layout.model());
        prop_assert!(solution.heads.iter().all(|head| head.is_finite()));
        prop_assert_eq!(layout.fault(&solution), None);
    }

    #[test]
    fn valves_and_pumps_settle_in_lawful_states(layout in layout(any_part())) {
        prop_assert_eq!(layout.fault(&Solution::of(&mut layout.model())), None);
    }

    #[test]
    fn renumbering_and_reversing_change_nothing(layout in layout(passive_part()), shift: Index, reversed: u64) {
        let count = layout.points.len();
        // This renumbering is its own inverse.
        let mirror = |node: usize| (count + shift.index(count) - node) % count;
        let sign = |link: usize| if reversed >> link & 1 == 1 { -1.0 } else { 1.0 };
        let parts = layout.parts.iter().enumerate().map(|(link, &([from, to], part))| {
            (if sign(link) < 0.0 { [to, from] } else { [from, to] }.map(mirror), part)
        });
        let other = Layout { points: (0..count).map(|node| layout.points[mirror(node)]).collect(), parts: parts.rev().collect() };
        let mut found = Solution::of(&mut other.model());
        found.heads = (0..count).map(|node| found.heads[mirror(node)]).collect();
        found.flows = found.flows.iter().rev().enumerate().map(|(link, flow)| sign(link) * flow).collect();
        assert_same(&Solution::of(&mut layout.model()), &found);
    }

    #[test]
    fn a_changed_model_meets_its_new_equations(mut layout in layout(any_part()), changes in prop::collection::vec((any::<[Index; 2]>(), 0.05..0.5, 0.0..0.01), 1..5)) {
        let mut model = layout.model();
        Solution::of(&mut model);
        for ([link, node], new_diameter, new_demand) in changes {
            let (link, node) = (link.index(layout.parts.len()), node.index(layout.points.len()));
            if let Part::Pipe { diameter, .. } = &mut layout.parts[link].1 {
                *diameter = new_diameter;
                model.set_diameter(model.network().link(&format!("l{link}")).unwrap(), new_diameter).unwrap();
            }
            if let Point::Junction { demand } = &mut layout.points[node] {
                *demand = new_demand;
                model.set_demand(model.network().node(&format!("n{node}")).unwrap(), new_demand).unwrap();
            }
            prop_assert_eq!(layout.fault(&Solution::of(&mut model)), None);
        }
    }
}
