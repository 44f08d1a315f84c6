//! Finds the best score of every set of cows over the first events, sixteen sets at a time.
//!
//! A higher score never wins fewer bonuses, so only the best score of each set matters. It is the
//! best, over the cow that went last, of the smaller set's score plus her skill, with that event's
//! bonuses on top.
//!
//! Scores fit 16 bits, so one vector holds a set of the "outer" cows joined with each subset of the
//! four "inner" cows. An outer cow going last is a lane-by-lane step from another vector. An inner
//! cow going last is a step between lanes, taken in rounds by the number of inner cows.

use std::{array, mem};

use super::input::{Contest, MAX_COWS, MAX_POINTS};
use crate::builtin::vectors::{self, by_lane};

const INNER_COWS: usize = 4;
const LANES: usize = 1 << INNER_COWS;
type Scores = [u16; LANES];

/// Added to every score, so that a blank lane plus one skill never beats a real score.
const BASE: u16 = MAX_POINTS as u16;

pub(super) fn solve(contest: &Contest) -> u16 {
    vectors::with_widest(
        #[inline(always)]
        || best_total(contest),
    )
}

#[inline(always)]
pub(super) fn best_total(contest: &Contest) -> u16 {
    let cows = contest.skills.len();
    let outer_cows = cows.saturating_sub(INNER_COWS);
    // Only sets one cow smaller are looked up, so two packed layers stand in for the whole table.
    let mut slot_of_set = vec![0_u16; 1 << outer_cows];
    let (mut smaller, mut layer) = (Vec::<Scores>::new(), Vec::new());
    for size in 0..=outer_cows {
        let rounds: [Round; INNER_COWS + 1] =
            array::from_fn(|inner| Round::new(contest, size, inner));
        let outer_skills: [Scores; MAX_COWS as usize] = array::from_fn(|cow| {
            by_lane(|lane| skill(contest, INNER_COWS + cow, size + inner_count(lane)))
        });
        let mut set = (1_usize << size) - 1;
        while set < slot_of_set.len() {
            let mut outer_last = [BASE; LANES];
            let mut untried = set;
            while untried != 0 {
                let cow = untried.trailing_zeros() as usize;
                untried &= untried - 1;
                let before = smaller[usize::from(slot_of_set[set ^ 1 << cow])];
                outer_last = max(outer_last, add(before, outer_skills[cow]));
            }
            slot_of_set[set] = layer.len() as u16;
            layer.push(outer_last);
            set = next_of_same_size(set);
        }
        for scores in &mut layer {
            let (mut finished, mut latest) = ([0; LANES], [0; LANES]);
            for round in &rounds {
                latest = round.finish(*scores, latest);
                finished = max(finished, latest);
            }
            *scores = finished;
        }
        mem::swap(&mut smaller, &mut layer);
        layer.clear();
    }
    smaller[0][(1 << cows.min(INNER_COWS)) - 1] - BASE
}

/// Finishes the lanes that have one number of inner cows, and so end at the same event.
struct Round {
    /// All ones in those lanes.
    mask: Scores,
    inner_skills: [Scores; INNER_COWS],
    /// For each bonus, the score before any bonus of this event that wins it, and its award.
    bonuses: Vec<(Scores, Scores)>,
}

impl Round {
    fn new(contest: &Contest, outer: usize, inner: usize) -> Self {
        let event = outer + inner;
        let mut due = contest.bonuses.clone();
        due.retain(|bonus| bonus.events as usize == event);
        due.sort_unstable_by_key(|bonus| bonus.threshold);
        // A bonus is won only after all with lower thresholds, whose awards then count towards it.
        let (mut needed, mut awarded) = (0, 0);
        let bonuses = due.iter().map(|bonus| {
            needed = bonus.threshold.saturating_sub(awarded).max(needed);
            awarded += bonus.award;
            ([BASE + needed as u16; LANES], [bonus.award as u16; LANES])
        });
        Self {
            mask: by_lane(|lane| {
                if inner_count(lane) == inner {
                    u16::MAX
                } else {
                    0
                }
            }),
            inner_skills: array::from_fn(|cow| [skill(contest, cow, event); LANES]),
            bonuses: bonuses.collect(),
        }
    }

    /// The scores if this inner cow goes last. She is a constant so that the lanes are swapped by
    /// one fixed shuffle, whether or not the compiler unrolls loops.
    #[inline(always)]
    fn with_last<const COW: usize>(&self, previous: Scores) -> Scores {
        let without_her = by_lane(|lane| previous[lane ^ 1 << COW]);
        add(without_her, self.inner_skills[COW])
    }

    /// `previous` is the last round's result. Lanes outside a round are blank in its result.
    #[inline(always)]
    fn finish(&self, outer_last: Scores, previous: Scores) -> Scores {
        let best = max(
            max(self.with_last::<0>(previous), self.with_last::<1>(previous)),
            max(self.with_last::<2>(previous), self.with_last::<3>(previous)),
        );
        let best = max(best, outer_last);
        let mut total = best;
        for (needed, award) in &self.bonuses {
            let won = |lane: usize| u16::from(best[lane] >= needed[lane]) * award[lane];
            // It never saturates, but a plain sum gets vectorised across the bonuses: far slower.
            total = by_lane(|lane| total[lane].saturating_add(won(lane)));
        }
        by_lane(|lane| total[lane] & self.mask[lane])
    }
}

/// Events count from 1. Where there is no such cow or event, no lane that matters gets the 0.
fn skill(contest: &Contest, cow: usize, event: usize) -> u16 {
    let lookup = || contest.skills.get(cow)?.get(event.checked_sub(1)?);
    lookup().map_or(0, |&skill| skill as u16)
}

fn inner_count(lane: usize) -> usize {
    lane.count_ones() as usize
}

/// The next larger number with as many bits set (Gosper's rule); 0 has none, and gives the maximum.
#[inline(always)]
fn next_of_same_size(set: usize) -> usize {
    if set == 0 {
        return usize::MAX;
    }
    let carried = set + (1 << set.trailing_zeros());
    carried | (set ^ carried) >> (set.trailing_zeros() + 2)
}

#[inline(always)]
fn add(a: Scores, b: Scores) -> Scores {
    by_lane(|lane| a[lane] + b[lane])
}

#[inline(always)]
fn max(a: Scores, b: Scores) -> Scores {
    by_lane(|lane| a[lane].max(b[lane]))
}
