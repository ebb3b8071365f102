//! One size for each tier of pipes, found exactly by branch and bound.

use smallvec::smallvec;

use super::SupplyTree;
use crate::pipework::split_pipe::{Feed, HeadShortfall, PipeOption, Portion, SizedLink, TreeLink};

/// The tier of each branch: 0 for the transmission line, which ends at the first fork, then 1 for the mains, down to
/// the pipes that end at one house. Tiers are Strahler's stream orders, and all those above `most` count as mains.
pub(super) fn assign(tree: &SupplyTree, most: usize) -> Vec<usize> {
    let count = tree.branches.len();
    // The highest order among each branch's children, how many have it, and how many children there are.
    let mut children = vec![(0, 0, 0); count];
    let mut orders = vec![1; count];
    for (index, branch) in tree.branches.iter().enumerate().rev() {
        let (highest, equals, _) = children[index];
        orders[index] = (highest + usize::from(equals != 1)).min(most);
        if let Some((highest, equals, all)) = branch.parent.map(|parent| &mut children[parent]) {
            *all += 1;
            if orders[index] > *highest {
                (*highest, *equals) = (orders[index], 0);
            }
            *equals += usize::from(orders[index] == *highest);
        }
    }
    let top = orders.iter().copied().max().unwrap_or(1);
    let mut tiers: Vec<usize> = Vec::with_capacity(count);
    for (branch, order) in tree.branches.iter().zip(orders) {
        let is_transmission = branch.parent.is_none_or(|parent| tiers[parent] == 0 && children[parent].2 == 1);
        tiers.push(if is_transmission { 0 } else { top + 1 - order });
    }
    tiers
}

/// `tiers` is `None` for a link that is not to be sized. All the links of a tier list the same sizes in one order.
pub(super) fn optimise(links: &[TreeLink], tiers: &[Option<usize>]) -> Result<Vec<SizedLink>, Vec<HeadShortfall>> {
    let count = tiers.iter().flatten().max().map_or(0, |last| last + 1);
    let mut search = Search {
        links,
        tiers,
        candidates: (0..count).map(|tier| candidates(links, tiers, tier)).collect(),
        best: None,
    };
    let lacks = search.heads(&[]).into_iter().zip(links).map(|(head, link)| link.least_head - head).enumerate();
    let shortfalls: Vec<HeadShortfall> =
        lacks.filter(|&(_, lacks)| lacks > 0.0).map(|(link, lacks)| HeadShortfall { link, lacks }).collect();
    search.descend(&mut Vec::new(), 0.0);
    let Some((_, chosen)) = &search.best else { return Err(shortfalls) };
    let sized = search.heads(chosen).into_iter().enumerate().map(|(index, head)| {
        let (option, length) = (search.option(index, chosen), links[index].length);
        SizedLink {
            portions: smallvec![Portion { option, length }],
            head,
            cost: length * links[index].options[option].price,
        }
    });
    Ok(sized.collect())
}

#[derive(Clone, Copy)]
struct Candidate {
    option: usize,
    /// Of the whole tier.
    cost: f64,
}

/// A tier's sizes by rising cost, without any that loses as much as a cheaper one. So the last loses least.
fn candidates(links: &[TreeLink], tiers: &[Option<usize>], tier: usize) -> Vec<Candidate> {
    let members = || links.iter().zip(tiers).filter(move |(_, other)| **other == Some(tier)).map(|(link, _)| link);
    let total = |option: usize, rate: fn(&PipeOption) -> f64| -> f64 {
        members().map(|link| link.length * rate(&link.options[option])).sum()
    };
    let options = 0..members().next().map_or(1, |link| link.options.len());
    let mut all: Vec<_> = options.map(|option| Candidate { option, cost: total(option, |size| size.price) }).collect();
    all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut least_loss = f64::INFINITY;
    all.retain(|candidate| {
        let loss = total(candidate.option, |size| size.loss.abs());
        let is_better = loss < least_loss;
        least_loss = least_loss.min(loss);
        is_better
    });
    all
}

struct Search<'a> {
    links: &'a [TreeLink],
    tiers: &'a [Option<usize>],
    candidates: Vec<Vec<Candidate>>,
    best: Option<(f64, Vec<usize>)>,
}

impl Search<'_> {
    /// A tier that is not yet chosen has the size that loses least.
    fn option(&self, link: usize, chosen: &[usize]) -> usize {
        let widest = |tier: usize| self.candidates[tier].last().map_or(0, |candidate| candidate.option);
        self.tiers[link].map_or(0, |tier| chosen.get(tier).copied().unwrap_or_else(|| widest(tier)))
    }

    fn heads(&self, chosen: &[usize]) -> Vec<f64> {
        let mut heads: Vec<f64> = Vec::with_capacity(self.links.len());
        for (index, link) in self.links.iter().enumerate() {
            let near = match link.feed {
                Feed::Head(head) => head,
                Feed::Link(parent) => heads[parent],
            };
            let far = near - link.length * link.options[self.option(index, chosen)].loss;
            heads.push(link.greatest_head.map_or(far, |greatest| far.min(greatest)));
        }
        heads
    }

    fn descend(&mut self, chosen: &mut Vec<usize>, cost: f64) {
        let tier = chosen.len();
        let least_cost = cost + self.candidates[tier..].iter().map(|candidates| candidates[0].cost).sum::<f64>();
        if self.best.as_ref().is_some_and(|(best, _)| least_cost >= *best)
            || self.heads(chosen).into_iter().zip(self.links).any(|(head, link)| head < link.least_head)
        {
            return;
        }
        if tier == self.candidates.len() {
            self.best = Some((cost, chosen.clone()));
            return;
        }
        for candidate in self.candidates[tier].clone() {
            chosen.push(candidate.option);
            self.descend(chosen, cost + candidate.cost);
            chosen.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_what_trying_every_combination_does() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..50 {
            let link = |index: usize| TreeLink {
                feed: if index == 0 { Feed::Head(100.0) } else { Feed::Link(random.usize(..index)) },
                length: 50.0 + 100.0 * random.f64(),
                options: (1..=4)
                    .map(f64::from)
                    .map(|size| PipeOption { price: size, loss: 0.2 / size.powi(2) })
                    .collect(),
                least_head: 60.0 + 20.0 * random.f64(),
                greatest_head: None,
            };
            let links: Vec<TreeLink> = (0..9).map(link).collect();
            let tiers: Vec<_> = (0..9).map(|index| Some(index / 3)).collect();
            let cost_of = |combination: usize| {
                let (mut heads, mut cost) = (Vec::<f64>::new(), 0.0);
                for (index, link) in links.iter().enumerate() {
                    let size = link.options[combination >> (2 * (index / 3)) & 3];
                    let near = if let Feed::Link(parent) = link.feed { heads[parent] } else { 100.0 };
                    heads.push(Some(near - size.loss * link.length).filter(|&head| head >= link.least_head)?);
                    cost += size.price * link.length;
                }
                Some(cost)
            };
            let expected = (0..64).filter_map(cost_of).reduce(f64::min).unwrap();
            let found: f64 = optimise(&links, &tiers).unwrap().iter().map(|link| link.cost).sum();
            assert!((found - expected).abs() < 1e-9, "{found} for {expected}");
        }
    }
}
