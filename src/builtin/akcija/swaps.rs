//! A persistent segment tree that knows the cheapest swap in each family of sets.
//!
//! The products stand in order of deadline. The slack at a place is its deadline less the number
//! of products chosen up to there, and a set is obtainable when no slack is negative. A swap takes
//! one slack from each place from the entering product up to, but not including, a later leaving
//! one, so it must not cross a place without slack. A family's best set has such a place whenever
//! a product may enter, as otherwise it could grow. So the barriers are just the places of least
//! slack, and each span of the tree can find its own without knowing what stands before it.

use std::cmp::min_by_key;
use std::ops::Range;

use super::input::{MAX_COST, MAX_PRODUCTS, Product};

/// The cost of letting nothing enter. It is above that of any set, so size counts first.
pub(super) const COST_OF_NOTHING: i64 = MAX_COST as i64 * MAX_PRODUCTS as i64 + 1;

/// A product's number in order of rising cost, from 1. The two ranks outside that order lose every
/// comparison that they take part in.
type Rank = u16;
const NONE_LEAVES: Rank = 0;
const NONE_ENTERS: Rank = MAX_PRODUCTS as Rank + 1;

#[derive(Clone, Copy)]
struct Swap {
    leaves: Rank,
    enters: Rank,
}

const NO_SWAP: Swap = Swap {
    leaves: NONE_LEAVES,
    enters: NONE_ENTERS,
};

/// What the tree knows of a run of places.
#[derive(Clone, Copy)]
struct Span {
    chosen: i16,
    /// Counts only the products chosen inside the span.
    least_slack: i16,
    /// The dearest product that may leave and the cheapest that may enter.
    ignoring_barriers: Swap,
    /// The same, leaving up to the first barrier and entering after the last.
    at_the_ends: Swap,
    /// The cheapest swap that crosses no barrier.
    best: Swap,
}

impl Span {
    /// One product, which is free to leave or enter as far as `swap` says.
    fn single(deadline: i16, chosen: bool, swap: Swap) -> Self {
        let leaving_only = Swap {
            enters: NONE_ENTERS,
            ..swap
        };
        Self {
            chosen: chosen.into(),
            least_slack: deadline - i16::from(chosen),
            ignoring_barriers: swap,
            at_the_ends: leaving_only,
            best: leaving_only,
        }
    }

    fn join(mut left: Self, mut right: Self, rise: impl Fn(&Swap) -> i64) -> Self {
        right.least_slack -= left.chosen;
        let least_slack = left.least_slack.min(right.least_slack);
        let (all_left, all_right) = (left.ignoring_barriers, right.ignoring_barriers);
        let ignoring_barriers = Swap {
            leaves: all_left.leaves.max(all_right.leaves),
            enters: all_left.enters.min(all_right.enters),
        };
        let mut at_the_ends = Swap {
            leaves: left.at_the_ends.leaves,
            enters: right.at_the_ends.enters,
        };
        // A half with more slack than the other has no barriers after all.
        if left.least_slack > least_slack {
            (left.at_the_ends, left.best) = (all_left, all_left);
            at_the_ends.leaves = all_left.leaves.max(right.at_the_ends.leaves);
        } else if right.least_slack > least_slack {
            (right.at_the_ends, right.best) = (all_right, all_right);
            at_the_ends.enters = all_right.enters.min(left.at_the_ends.enters);
        }
        let entering_later = Swap {
            leaves: all_left.leaves,
            enters: all_right.enters,
        };
        let entering_earlier = Swap {
            leaves: right.at_the_ends.leaves,
            enters: left.at_the_ends.enters,
        };
        let within = min_by_key(left.best, right.best, &rise);
        let across = min_by_key(entering_later, entering_earlier, &rise);
        Self {
            chosen: left.chosen + right.chosen,
            least_slack,
            ignoring_barriers,
            at_the_ends,
            best: min_by_key(within, across, &rise),
        }
    }
}

/// The sets that agree on some locked products, with the best of them: one version of the tree.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Family(NodeId);

type NodeId = u32;

#[derive(Clone, Copy)]
struct Node {
    span: Span,
    halves: [NodeId; 2],
}

/// Every version of the tree; they share the nodes that they have in common.
pub(super) struct Families {
    nodes: Vec<Node>,
    cost_by_rank: Vec<i64>,
    place_by_rank: Vec<usize>,
    deadline_by_place: Vec<i16>,
}

impl Families {
    /// Starts with the family of all sets, whose best is `chosen`. Products come cheapest first.
    pub(super) fn new(products: &[Product], chosen: &[bool]) -> (Self, Family) {
        let mut families = Self {
            nodes: Vec::new(),
            cost_by_rank: vec![COST_OF_NOTHING; usize::from(NONE_ENTERS) + 1],
            place_by_rank: vec![0; products.len() + 1],
            deadline_by_place: Vec::new(),
        };
        families.cost_by_rank[usize::from(NONE_LEAVES)] = -COST_OF_NOTHING;
        let mut order: Vec<usize> = (0..products.len()).collect();
        order.sort_unstable_by_key(|&index| products[index].deadline);
        let mut singles = Vec::new();
        for (place, index) in order.into_iter().enumerate() {
            let (rank, deadline) = (index + 1, products[index].deadline as i16);
            families.cost_by_rank[rank] = products[index].cost.into();
            families.place_by_rank[rank] = place;
            families.deadline_by_place.push(deadline);
            let mut swap = NO_SWAP;
            if chosen[index] {
                swap.leaves = rank as Rank;
            } else {
                swap.enters = rank as Rank;
            }
            singles.push(Span::single(deadline, chosen[index], swap));
        }
        let root = families.build(&singles);
        (families, Family(root))
    }

    /// How much dearer the second set of the family is than the first, if there is a second.
    pub(super) fn rise_to_runner_up(&self, Family(root): Family) -> Option<i64> {
        let swap = self.node(root).span.best;
        (swap.leaves != NONE_LEAVES).then(|| self.rise(swap))
    }

    /// Splits a family that has a runner-up into the sets with and without the product that
    /// leaves to make it.
    pub(super) fn split(&mut self, Family(root): Family) -> (Family, Family) {
        let Swap { leaves, enters } = self.node(root).span.best;
        let keeping = self.replace(root, leaves, true, NO_SWAP);
        let mut without = self.replace(root, leaves, false, NO_SWAP);
        if enters != NONE_ENTERS {
            let may_leave_again = Swap {
                leaves: enters,
                ..NO_SWAP
            };
            without = self.replace(without, enters, true, may_leave_again);
        }
        (Family(keeping), Family(without))
    }

    fn rise(&self, swap: Swap) -> i64 {
        self.cost_by_rank[usize::from(swap.enters)] - self.cost_by_rank[usize::from(swap.leaves)]
    }

    fn build(&mut self, singles: &[Span]) -> NodeId {
        if let [single] = *singles {
            return self.add(single, [0; 2]);
        }
        let (left, right) = singles.split_at(singles.len() / 2);
        let halves = [self.build(left), self.build(right)];
        self.add_parent(halves)
    }

    fn replace(&mut self, root: NodeId, rank: Rank, chosen: bool, swap: Swap) -> NodeId {
        let place = self.place_by_rank[usize::from(rank)];
        let single = Span::single(self.deadline_by_place[place], chosen, swap);
        self.copy_path(root, 0..self.deadline_by_place.len(), place, single)
    }

    fn copy_path(
        &mut self,
        id: NodeId,
        places: Range<usize>,
        place: usize,
        single: Span,
    ) -> NodeId {
        if places.len() == 1 {
            return self.add(single, [0; 2]);
        }
        let middle = places.start + places.len() / 2;
        let [mut left, mut right] = self.node(id).halves;
        if place < middle {
            left = self.copy_path(left, places.start..middle, place, single);
        } else {
            right = self.copy_path(right, middle..places.end, place, single);
        }
        self.add_parent([left, right])
    }

    fn add_parent(&mut self, halves: [NodeId; 2]) -> NodeId {
        // Without LTO, `halves.map` would not be inlined, and the solver would be a fifth slower.
        let [left, right] = [self.node(halves[0]).span, self.node(halves[1]).span];
        self.add(Span::join(left, right, |&swap| self.rise(swap)), halves)
    }

    fn add(&mut self, span: Span, halves: [NodeId; 2]) -> NodeId {
        self.nodes.push(Node { span, halves });
        (self.nodes.len() - 1) as NodeId
    }

    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }
}
