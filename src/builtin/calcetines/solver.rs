//! Finds the lightest set of packages to leave behind, in O(p 2^m) vector steps at worst.
//!
//! A purchase is even exactly when what it leaves has the parity of the whole stock. A table holds
//! the least weight of a set with each parity, and takes in the packages one by one. A lightest
//! way to a parity never uses a package twice, as the two would cancel. So the table can be updated
//! in place, a package is useless if lighter ones already give its parity for no more, and the
//! finished table alone is enough to trace a set back.

use super::input::{Socks, Stock};
use crate::builtin::vectors::{self, by_lane};

const LANES: usize = 8;

/// The weights of parities that differ only in their lowest bits: one aligned vector.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(32))]
struct Block([u32; LANES]);

/// Above the weight of any set, with room to add a package.
const UNREACHABLE: u32 = u32::MAX / 2;

/// The weight of the lightest set of packages with each parity.
#[derive(PartialEq)]
pub(super) struct Lightest(Vec<Block>);

impl Lightest {
    pub(super) fn new(stock: &Stock) -> Self {
        vectors::with_widest(
            #[inline(always)]
            || Self::fill(stock),
        )
    }

    #[inline(always)]
    pub(super) fn fill(stock: &Stock) -> Self {
        let blocks = (1_usize << stock.models).div_ceil(LANES);
        let mut table = Self(vec![Block([UNREACHABLE; LANES]); blocks]);
        table.0[0].0[0] = 0;
        let mut packages: Vec<_> = stock
            .packages
            .iter()
            .map(|p| (p.weight(), p.parity()))
            .collect();
        packages.sort_unstable();
        for (weight, parity) in packages {
            if weight >= table.weight(parity) {
                continue;
            }
            // With the lanes to exchange known at compile time, they cost one shuffle.
            let block_flip = parity / LANES;
            match parity % LANES {
                0 => table.take_in::<0>(block_flip, weight),
                1 => table.take_in::<1>(block_flip, weight),
                2 => table.take_in::<2>(block_flip, weight),
                3 => table.take_in::<3>(block_flip, weight),
                4 => table.take_in::<4>(block_flip, weight),
                5 => table.take_in::<5>(block_flip, weight),
                6 => table.take_in::<6>(block_flip, weight),
                _ => table.take_in::<7>(block_flip, weight),
            }
        }
        table
    }

    #[inline(always)]
    fn take_in<const LANE_FLIP: usize>(&mut self, block_flip: usize, weight: u32) {
        let improve = |Block(own), Block(other)| {
            Block(by_lane(|lane| {
                own[lane].min(other[lane ^ LANE_FLIP] + weight)
            }))
        };
        let Some(top_bit) = block_flip.checked_ilog2() else {
            for block in &mut self.0 {
                *block = improve(*block, *block);
            }
            return;
        };
        // Partners are updated together, so that each block is loaded once.
        let half = 1 << top_bit;
        for blocks in self.0.chunks_exact_mut(2 * half) {
            let (lower, upper) = blocks.split_at_mut(half);
            for (index, low) in lower.iter_mut().enumerate() {
                let high = &mut upper[(index ^ block_flip) & (half - 1)];
                (*low, *high) = (improve(*low, *high), improve(*high, *low));
            }
        }
    }

    pub(super) fn weight(&self, parity: usize) -> u32 {
        self.0[parity / LANES].0[parity % LANES]
    }

    /// Whether some lightest set with this parity holds a package of that weight and parity.
    pub(super) fn can_hold(
        &self,
        parity: usize,
        package_weight: u32,
        package_parity: usize,
    ) -> bool {
        package_weight + self.weight(parity ^ package_parity) == self.weight(parity)
    }

    /// The totals of one largest even purchase.
    pub(super) fn best_purchase(&self, stock: &Stock) -> Socks {
        let mut bought = stock.total();
        // One pass is enough: a package of no use now is of no use to a part of the same set.
        for package in &stock.packages {
            if self.can_hold(bought.parity(), package.weight(), package.parity()) {
                bought = bought.without(package);
            }
        }
        bought
    }
}
