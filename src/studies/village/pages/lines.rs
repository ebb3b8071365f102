//! The main and its branches, as a crew walks them.

use crate::village::SupplyTree;
use crate::village::supply_tree::Branch;
use leat_core::network::NodeId;

/// A path that follows the branch with the most taps at each fork.
pub(super) struct Line<'a> {
    /// At least one.
    pub branches: Vec<&'a Branch>,
}

impl Line<'_> {
    pub fn start(&self) -> NodeId {
        self.branches[0].near
    }

    pub fn end(&self) -> NodeId {
        self.branches[self.branches.len() - 1].far
    }
}

/// Each line is followed by those that leave it: from its start onwards, or from its end back.
pub(super) fn lines(tree: &SupplyTree, from_the_end: bool) -> Vec<Line<'_>> {
    let roots = (0..tree.branches.len()).filter(|&index| tree.branches[index].parent.is_none());
    let (mut lines, mut ahead) = (Vec::new(), roots.collect::<Vec<_>>());
    ahead.sort_by(|&a, &b| tree.branches[a].load.served.total_cmp(&tree.branches[b].load.served));
    while let Some(first) = ahead.pop() {
        let path: Vec<usize> =
            std::iter::successors(Some(first), |&at| tree.main_out_of(tree.branches[at].far)).collect();
        let leaving =
            path.windows(2).flat_map(|pair| tree.out_of(tree.branches[pair[0]].far).filter(|&other| other != pair[1]));
        let mut leaving: Vec<usize> = leaving.collect();
        if !from_the_end {
            leaving.reverse();
        }
        ahead.extend(leaving);
        lines.push(Line { branches: path.into_iter().map(|index| &tree.branches[index]).collect() });
    }
    lines
}
