//! A knapsack with one choice per farmer, over 16-bit profits so that vectors hold many.
//!
//! The table has the best profit from the first farmers with at most so many boxes. Only a count
//! that earns more than every smaller count from the same pile is worth trying. The least room that
//! reaches the best profit is the fewest boxes, and every purchase traced back from there fills it.

use super::input::{Market, margin};
use crate::builtin::output::Line;
use crate::builtin::vectors;

/// How many profits stay in registers while every count from a pile is tried.
const STRIP: usize = 64;

pub(super) fn solve(market: &Market) -> String {
    let table = vectors::with_widest(
        #[inline(always)]
        || best_profits(market),
    );
    let with_all = &table[market.piles.len()][..=market.capacity as usize];
    let profit = with_all[market.capacity as usize];
    let boxes = with_all.partition_point(|&lower| lower < profit);

    let mut counts = vec![0; market.piles.len()];
    let mut room = boxes;
    for (farmer, pile) in market.piles.iter().enumerate().rev() {
        let (before, after) = (&table[farmer], &table[farmer + 1]);
        let taken = worthwhile_offers(pile, room)
            .find(|&(count, earned)| before[room - count] + earned == after[room])
            .map_or(0, |(count, _)| count);
        counts[farmer] = taken as u32;
        room -= taken;
    }
    format!("{profit} {boxes}\n{}", Line(&counts))
}

/// Indexed by the number of farmers, then by the room in the lorry, which is rounded up to strips.
#[inline(always)]
pub(super) fn best_profits(market: &Market) -> Vec<Vec<i16>> {
    let capacity = market.capacity as usize;
    let mut table = vec![vec![0; (capacity + 1).next_multiple_of(STRIP)]];
    for (farmer, pile) in market.piles.iter().enumerate() {
        let offers: Vec<_> = worthwhile_offers(pile, capacity).collect();
        // The padding stands for less than no room, so a strip may reach back past the start.
        let before = [&[i16::MIN; STRIP], &table[farmer][..]].concat();
        let mut after = table[farmer].clone();
        for (index, strip) in after.as_chunks_mut::<STRIP>().0.iter_mut().enumerate() {
            let (mut best, end) = (*strip, (index + 1) * STRIP);
            for &(count, earned) in offers.iter().take_while(|&&(count, _)| count < end) {
                let rest = &before[end - count..][..STRIP];
                for (lane, best) in best.iter_mut().enumerate() {
                    *best = (rest[lane] + earned).max(*best);
                }
            }
            *strip = best;
        }
        table.push(after);
    }
    table
}

/// The counts up to `room` that earn more than any smaller one, with what they earn.
fn worthwhile_offers(pile: &[u32], room: usize) -> impl Iterator<Item = (usize, i16)> {
    let (mut earned, mut record) = (0, 0);
    (1..=room).zip(pile).filter_map(move |(count, &cost)| {
        earned += margin(cost) as i16;
        (earned > record).then(|| {
            record = earned;
            (count, earned)
        })
    })
}
