//! The least-cost lengths of each size in each link of a tree whose flows are known.
//!
//! This is the split-pipe linear programme. On a tree it needs no simplex: the least cost of all that
//! lies beyond a node is a convex piecewise-linear function of the head there. Those functions are
//! built from the leaves up, and the heads are then chosen from the root down. The optimum is exact.

use smallvec::{SmallVec, smallvec};

use super::convex::{Convex, Piece};

/// Metres of head that are only rounding error.
const NEGLIGIBLE_HEAD: f64 = 1e-9;
/// A cost with more pieces is coarsened, or time would grow as the square of a tree's depth.
/// It takes thousands of links to have so many.
const MOST_PIECES: usize = 16_000;

/// What stands at a link's near end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Feed {
    /// A known head. Any number of links may have one.
    Head(f64),
    /// The far end of the link at this place in the list, which must be an earlier one.
    Link(usize),
}

/// A size that a link may have. Both figures are for one metre, and finite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PipeOption {
    pub price: f64,
    /// Head lost towards the far end; negative where the water flows the other way.
    pub loss: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TreeLink {
    pub feed: Feed,
    pub length: f64,
    /// In any order, and at least one.
    pub options: Vec<PipeOption>,
    /// At its far end. It may be minus infinity.
    pub least_head: f64,
    pub greatest_head: Option<f64>,
}

/// A length of one of a link's options.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Portion {
    pub option: usize,
    pub length: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SizedLink {
    /// One or two, with the one that loses less first.
    pub portions: SmallVec<[Portion; 2]>,
    /// At its far end.
    pub head: f64,
    pub cost: f64,
}

/// A far end whose limit no choice can meet.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HeadShortfall {
    pub link: usize,
    /// The head that it lacks at best; negative where it has too much.
    pub lacks: f64,
}

/// Sizes every link at least cost. With a `stock_length`, the first of two portions is a whole number
/// of those and the second is no shorter than one, unless the limits on head leave no room for that.
pub(crate) fn optimise(links: &[TreeLink], stock_length: Option<f64>) -> Result<Vec<SizedLink>, Vec<HeadShortfall>> {
    let hulls: Vec<Hull> = links.iter().map(Hull::new).collect();
    let mut beyond = possible_heads(links, &hulls)?;
    let mut policies = Vec::with_capacity(links.len());
    for (index, (link, hull)) in links.iter().zip(&hulls).enumerate().rev() {
        let far_cost = std::mem::take(&mut beyond[index]);
        let (near_cost, beginnings) = far_cost.shared_with(&hull.cost);
        policies.push(Policy { beginnings, far_heads: [far_cost.start, far_cost.end()] });
        if let Feed::Link(parent) = link.feed {
            let sum = beyond[parent].plus(&near_cost);
            beyond[parent] = if sum.pieces.len() > MOST_PIECES { sum.coarsened(MOST_PIECES / 2) } else { sum };
        }
    }
    let mut sized: Vec<SizedLink> = Vec::with_capacity(links.len());
    for ((link, hull), policy) in links.iter().zip(&hulls).zip(policies.iter().rev()) {
        let near_head = link.near(|parent| sized[parent].head);
        sized.push(policy.size(link, hull, near_head, stock_length));
    }
    Ok(sized)
}

impl TreeLink {
    pub fn near(&self, far_head: impl Fn(usize) -> f64) -> f64 {
        match self.feed {
            Feed::Head(head) => head,
            Feed::Link(parent) => far_head(parent),
        }
    }

    pub fn built_of(&self, mut portions: SmallVec<[Portion; 2]>, near_head: f64) -> SizedLink {
        portions.retain(|portion| portion.length > 0.0);
        let total = |rate: fn(&PipeOption) -> f64| -> f64 {
            portions.iter().map(|portion| portion.length * rate(&self.options[portion.option])).sum()
        };
        SizedLink { head: near_head - total(|option| option.loss), cost: total(|option| option.price), portions }
    }
}

/// The options that some optimum could use, by rising loss, and the link's cost against its loss.
struct Hull {
    corners: Vec<usize>,
    cost: Convex,
}

impl Hull {
    fn new(link: &TreeLink) -> Self {
        let options = &link.options;
        assert!(!options.is_empty(), "a link needs an option");
        let slope = |a: usize, b: usize| (options[b].price - options[a].price) / (options[b].loss - options[a].loss);
        let key = |option: usize| (options[option].loss, options[option].price);
        let mut order: Vec<usize> = (0..options.len()).collect();
        order.sort_by(|&a, &b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        order.dedup_by_key(|option| options[*option].loss);
        let mut corners: Vec<usize> = Vec::new();
        for next in order {
            while matches!(corners[..], [.., a, b] if slope(a, b) > slope(b, next)) {
                corners.pop();
            }
            corners.push(next);
        }
        let loss = |option: usize| options[option].loss * link.length;
        let pieces = corners.windows(2).map(|pair| Piece { end: loss(pair[1]), slope: slope(pair[0], pair[1]) });
        Self { cost: Convex { start: loss(corners[0]), pieces: pieces.collect() }, corners }
    }
}

/// A zero cost over the heads that each far end can and may have.
fn possible_heads(links: &[TreeLink], hulls: &[Hull]) -> Result<Vec<Convex>, Vec<HeadShortfall>> {
    // Above its ceiling, no choice could burn enough head before some limit further on.
    let mut ceilings: Vec<f64> = links.iter().map(|link| link.greatest_head.unwrap_or(f64::INFINITY)).collect();
    for (index, link) in links.iter().enumerate().rev() {
        if let Feed::Link(parent) = link.feed {
            assert!(parent < index, "a link must follow the one that feeds it");
            ceilings[parent] = ceilings[parent].min(ceilings[index] + hulls[index].cost.end());
        }
    }
    let (mut lowest, mut highest, mut shortfalls) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (link, hull)) in links.iter().zip(hulls).enumerate() {
        let low: f64 = link.near(|parent| lowest[parent]) - hull.cost.end();
        let high = (link.near(|parent| highest[parent]) - hull.cost.start).min(ceilings[index]).max(low);
        match link.greatest_head {
            Some(greatest) if low > greatest + NEGLIGIBLE_HEAD => {
                shortfalls.push(HeadShortfall { link: index, lacks: greatest - low });
            }
            _ if high < link.least_head - NEGLIGIBLE_HEAD => {
                shortfalls.push(HeadShortfall { link: index, lacks: link.least_head - high });
            }
            _ => {}
        }
        lowest.push(low);
        highest.push(high);
    }
    let range = |(index, link): (usize, &TreeLink)| Convex::flat(link.least_head.max(lowest[index]), highest[index]);
    if shortfalls.is_empty() { Ok(links.iter().enumerate().map(range).collect()) } else { Err(shortfalls) }
}

/// A link's best sizes for any head at its near end.
struct Policy {
    /// The near head above which each corner of its hull starts to give way to the next.
    beginnings: Vec<f64>,
    /// The far heads with which all that lies beyond can meet its limits.
    far_heads: [f64; 2],
}

impl Policy {
    fn size(&self, link: &TreeLink, hull: &Hull, near_head: f64, stock_length: Option<f64>) -> SizedLink {
        let Some(piece) = self.beginnings.iter().rposition(|&beginning| near_head > beginning + NEGLIGIBLE_HEAD) else {
            return link.built_of(smallvec![Portion { option: hull.corners[0], length: link.length }], near_head);
        };
        let (wide, narrow) = (hull.corners[piece], hull.corners[piece + 1]);
        let with_wide = |length: f64| {
            let rest = Portion { option: narrow, length: link.length - length };
            link.built_of(smallvec![Portion { option: wide, length }, rest], near_head)
        };
        let saving = link.options[narrow].loss - link.options[wide].loss;
        let to_save = saving * link.length - (near_head - self.beginnings[piece]);
        if to_save <= NEGLIGIBLE_HEAD {
            return with_wide(0.0);
        }
        let exact = to_save / saving;
        // Head that rounding leaves over is not lost: the links beyond are sized for the head that they get.
        let rounded = stock_length.filter(|&stock| stock > 0.0).into_iter().flat_map(|stock| {
            let whole = [f64::ceil, f64::floor].map(|round| round(exact / stock) * stock);
            whole.map(|length| if length > 0.0 && link.length - length < stock { link.length } else { length })
        });
        let allowed = self.far_heads[0] - NEGLIGIBLE_HEAD..=self.far_heads[1] + NEGLIGIBLE_HEAD;
        rounded.map(with_wide).find(|sized| allowed.contains(&sized.head)).unwrap_or_else(|| with_wide(exact))
    }
}

#[cfg(test)]
mod tests {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};

    use super::*;

    fn link(feed: Feed, least_head: f64) -> TreeLink {
        let options = vec![PipeOption { price: 1.0, loss: 0.05 }, PipeOption { price: 3.0, loss: 0.01 }];
        TreeLink { feed, length: 1000.0, options, least_head, greatest_head: None }
    }

    #[test]
    fn one_link_is_split_to_use_all_its_head() {
        // 0.01·x + 0.05·(1000 − x) = 20 gives x = 750.
        let links = [link(Feed::Head(100.0), 80.0)];
        let exact = &optimise(&links, None).unwrap()[0];
        assert!((exact.cost - 2500.0).abs() < 1e-9 && (exact.head - 80.0).abs() < 1e-9);
        let rounded = &optimise(&links, Some(100.0)).unwrap()[0];
        assert_eq!(rounded.portions[..], [Portion { option: 1, length: 800.0 }, Portion { option: 0, length: 200.0 }]);
    }

    #[test]
    fn ends_out_of_reach_are_named_with_the_head_that_they_lack() {
        let flooded = TreeLink { greatest_head: Some(45.0), ..link(Feed::Head(100.0), 0.0) };
        let links = [link(Feed::Head(100.0), 0.0), link(Feed::Link(0), 83.0), flooded];
        assert_eq!(
            optimise(&links, None),
            Err(vec![HeadShortfall { link: 1, lacks: 3.0 }, HeadShortfall { link: 2, lacks: -5.0 }])
        );
    }

    fn random_tree(random: &mut fastrand::Rng) -> Vec<TreeLink> {
        let link = |index: usize| TreeLink {
            feed: if index == 0 { Feed::Head(100.0) } else { Feed::Link(random.usize(..index)) },
            length: 50.0 + 200.0 * random.f64(),
            options: (0..random.usize(1..7))
                .map(|_| PipeOption { price: 10.0 * random.f64(), loss: 0.1 * random.f64() - 0.01 })
                .collect(),
            least_head: 40.0 + 45.0 * random.f64(),
            greatest_head: (random.f64() < 0.2).then(|| 80.0 + 20.0 * random.f64()),
        };
        (0..10).map(link).collect()
    }

    fn simplex_cost(links: &[TreeLink]) -> Option<f64> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut heads = Vec::new();
        for link in links {
            let far = problem.add_var(0.0, (link.least_head, link.greatest_head.unwrap_or(f64::INFINITY)));
            let near = match link.feed {
                Feed::Head(head) => problem.add_var(0.0, (head, head)),
                Feed::Link(parent) => heads[parent],
            };
            let lengths: Vec<_> =
                link.options.iter().map(|option| (problem.add_var(option.price, (0.0, 1e9)), option.loss)).collect();
            problem.add_constraint(lengths.iter().map(|&(length, _)| (length, 1.0)), ComparisonOp::Eq, link.length);
            problem.add_constraint(lengths.into_iter().chain([(far, 1.0), (near, -1.0)]), ComparisonOp::Eq, 0.0);
            heads.push(far);
        }
        problem.solve().ok().map(|outcome| outcome.into_solution().unwrap().objective())
    }

    #[test]
    fn random_trees_cost_what_the_simplex_method_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut possible = 0;
        for _ in 0..600 {
            let links = random_tree(&mut random);
            let Some(expected) = simplex_cost(&links) else {
                assert!(optimise(&links, None).is_err());
                continue;
            };
            possible += 1;
            for (stock_length, excess) in [(None, 1e-6), (Some(6.0), 2.0 * 6.0 * 10.0 * 10.0)] {
                let sized = optimise(&links, stock_length).unwrap();
                let cost: f64 = sized.iter().map(|link| link.cost).sum();
                assert!((-1e-6..excess).contains(&(cost - expected)), "{cost} for {expected}");
                for (link, sized) in links.iter().zip(&sized) {
                    assert!((link.least_head - 1e-6..link.greatest_head.unwrap_or(1e9) + 1e-6).contains(&sized.head));
                    assert!((sized.portions.iter().map(|part| part.length).sum::<f64>() - link.length).abs() < 1e-9);
                }
            }
        }
        assert!(possible > 100, "{possible}");
    }
}
