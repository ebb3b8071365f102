//! Takes the needless changes of size out of a plan.
//!
//! The linear programme sees no cost in a change of size. Two things mend that. A pipe that is narrower than one which
//! it feeds loses the choice of such sizes, and the programme is solved again. Then each stretch of one size takes a
//! neighbour's size, wherever that saves more in reducers than it costs in pipe and every node keeps its head.

use super::prices::Prices;
use crate::pipework::split_pipe::{self, Feed, HeadShortfall, SizedLink, TreeLink};
use leat_io::pipe_catalogue::PipeSize;

/// The classes of one nominal size differ in bore by less than this factor, and neighbouring sizes by more.
const ONE_SIZE: f64 = 1.12;

pub(super) fn is_wider(one: &PipeSize, other: &PipeSize) -> bool {
    one.bore > ONE_SIZE * other.bore
}

/// The links of a tree, each with the size of each of its options. A link that is not a pipe has none.
pub(super) struct Choices<'a> {
    pub links: Vec<TreeLink>,
    pub sizes: Vec<Vec<&'a PipeSize>>,
}

/// A length of one size.
#[derive(Clone)]
struct Piece<'a> {
    link: usize,
    size: &'a PipeSize,
    length: f64,
    /// The piece that it is joined to upstream.
    parent: Option<usize>,
    children: Vec<usize>,
}

impl<'a> Choices<'a> {
    pub fn optimise(&mut self, stock_length: f64, prices: &Prices) -> Result<Vec<SizedLink>, Vec<HeadShortfall>> {
        const MOST_PASSES: usize = 5;
        let mut sized = split_pipe::optimise(&self.links, Some(stock_length))?;
        for _ in 0..MOST_PASSES {
            if !self.forbid_necks(&sized) {
                break;
            }
            sized = split_pipe::optimise(&self.links, Some(stock_length))?;
        }
        let mut pieces = self.pieces(&sized);
        while (0..pieces.len()).filter(|&top| self.merge_stretch(&mut pieces, top, prices)).count() > 0 {}
        Ok(self.sized(&pieces))
    }

    /// Returns whether any pipe was narrower than one beyond it.
    fn forbid_necks(&mut self, sized: &[SizedLink]) -> bool {
        let (mut widest_beyond, mut found) = (vec![None::<&PipeSize>; sized.len()], false);
        for index in (0..sized.len()).rev() {
            let laid = sized[index].portions.iter().filter_map(|portion| self.sizes[index].get(portion.option));
            let laid: Vec<&PipeSize> = laid.copied().collect();
            let is_enough = |size: &&PipeSize| widest_beyond[index].is_none_or(|beyond| !is_wider(beyond, size));
            if !laid.iter().all(is_enough) && self.sizes[index].iter().any(is_enough) {
                let mut kept = self.sizes[index].iter().map(is_enough);
                self.links[index].options.retain(|_| kept.next() == Some(true));
                self.sizes[index].retain(is_enough);
                found = true;
            }
            if let (Feed::Link(parent), false) = (self.links[index].feed, laid.is_empty()) {
                let all = laid.into_iter().chain(widest_beyond[index]).chain(widest_beyond[parent]);
                widest_beyond[parent] = all.max_by(|a, b| a.bore.total_cmp(&b.bore));
            }
        }
        found
    }

    fn pieces(&self, sized: &[SizedLink]) -> Vec<Piece<'a>> {
        let (mut pieces, mut last_of) = (Vec::<Piece<'a>>::new(), Vec::<Option<usize>>::new());
        for (link, sized) in sized.iter().enumerate() {
            let mut parent = match self.links[link].feed {
                Feed::Link(parent) if !self.sizes[link].is_empty() => last_of[parent],
                _ => None,
            };
            for portion in sized.portions.iter().filter(|_| !self.sizes[link].is_empty()) {
                let (index, size) = (pieces.len(), self.sizes[link][portion.option]);
                parent.inspect(|&parent| pieces[parent].children.push(index));
                pieces.push(Piece { link, size, length: portion.length, parent, children: Vec::new() });
                parent = Some(index);
            }
            last_of.push(parent);
        }
        pieces
    }

    fn option(&self, link: usize, size: &PipeSize) -> Option<usize> {
        self.sizes[link].iter().position(|other| std::ptr::eq(*other, size))
    }

    fn sized(&self, pieces: &[Piece<'_>]) -> Vec<SizedLink> {
        let (mut pieces, mut sized) = (pieces.iter().peekable(), Vec::<SizedLink>::with_capacity(self.links.len()));
        for (index, link) in self.links.iter().enumerate() {
            let mut portions = smallvec::SmallVec::<[split_pipe::Portion; 2]>::new();
            while let Some(piece) = pieces.next_if(|piece| piece.link == index) {
                let option = self.option(index, piece.size).expect("a piece has a size that its link allows");
                match portions.last_mut() {
                    Some(last) if last.option == option => last.length += piece.length,
                    _ => portions.push(split_pipe::Portion { option, length: piece.length }),
                }
            }
            if portions.is_empty() {
                portions.push(split_pipe::Portion { option: 0, length: link.length });
            }
            let built = link.built_of(portions, link.near(|parent| sized[parent].head));
            sized.push(SizedLink { head: built.head.min(link.greatest_head.unwrap_or(f64::INFINITY)), ..built });
        }
        sized
    }

    /// Gives the stretch that starts at `top` a neighbour's size if that is cheaper, and returns whether it did.
    fn merge_stretch(&self, pieces: &mut [Piece<'a>], top: usize, prices: &Prices) -> bool {
        let (own, above) = (pieces[top].size, pieces[top].parent.map(|parent| pieces[parent].size));
        if above.is_some_and(|above| std::ptr::eq(above, own)) {
            return false;
        }
        let (mut stretch, mut below, mut next) = (vec![top], Vec::new(), 0);
        while let Some(&piece) = stretch.get(next) {
            for &child in &pieces[piece].children {
                if std::ptr::eq(pieces[child].size, own) { stretch.push(child) } else { below.push(pieces[child].size) }
            }
            next += 1;
        }
        // The number of necks, which no saving makes up for, and the cost.
        let rank = |size: &'a PipeSize| {
            let joints = above.map(|above| (above, size)).into_iter().chain(below.iter().map(|&below| (size, below)));
            let changes = joints.filter(|&(near, far)| !std::ptr::eq(near, far));
            let pipe = stretch.iter().map(|&piece| {
                let Piece { link, length, .. } = pieces[piece];
                Some(length * self.links[link].options[self.option(link, size)?].price)
            });
            let reducers: f64 = changes.clone().map(|(near, far)| prices.reducer(near, far).amount).sum();
            Some((changes.filter(|&(near, far)| is_wider(far, near)).count(), pipe.sum::<Option<f64>>()? + reducers))
        };
        let Some((necks, cost)) = rank(own) else { return false };
        let others = above.into_iter().chain(below.iter().copied()).filter_map(|size| Some((rank(size)?, size)));
        let mut better: Vec<_> = others.filter(|&(rank, _)| rank < (necks, cost - 1e-9 * cost.abs())).collect();
        better.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        better.dedup_by(|(_, a), (_, b)| std::ptr::eq(*a, *b));
        for (_, size) in better {
            stretch.iter().for_each(|&piece| pieces[piece].size = size);
            if self.sized(pieces).iter().zip(&self.links).all(|(sized, link)| sized.head >= link.least_head - 1e-6) {
                return true;
            }
        }
        stretch.iter().for_each(|&piece| pieces[piece].size = own);
        false
    }
}
