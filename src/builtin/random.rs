//! Seeded random numbers (SplitMix64). No crate promises one sequence for ever, and the committed
//! tests need that.

use std::ops::RangeInclusive;

/// A sequence that depends on nothing but its seed.
pub(super) struct Random {
    state: u64,
}

impl Random {
    pub(super) fn new(seed: u64) -> Self {
        Self { state: seed }
    }

    fn next_bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// A number in a range that is not empty.
    pub(super) fn within(&mut self, range: RangeInclusive<u32>) -> u32 {
        let width = u64::from(range.end() - range.start()) + 1;
        range.start() + (self.next_bits() % width) as u32
    }

    /// A position in a list that is not empty.
    pub(super) fn index(&mut self, length: usize) -> usize {
        (self.next_bits() % length as u64) as usize
    }

    pub(super) fn numbers(&mut self, count: u32, range: RangeInclusive<u32>) -> Vec<u32> {
        (0..count).map(|_| self.within(range.clone())).collect()
    }

    pub(super) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.index(last + 1));
        }
    }
}
