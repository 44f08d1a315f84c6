//! Simpler contests.

use std::ops::Range;

use super::input::{Bonus, Contest};
use crate::builtin::shrink::{edit_spans, lower_numbers};

pub(super) fn simpler(contest: &Contest) -> Vec<Contest> {
    let cows = contest.skills.len();
    let mut contests = edit_spans(contest, cows, |contest, span| {
        remove(contest, span.clone(), cows - span.len()..cows);
    });
    contests.extend(edit_spans(contest, cows, |contest, span| {
        remove(contest, span.clone(), span);
    }));
    contests.extend(edit_spans(
        contest,
        contest.bonuses.len(),
        |contest, span| {
            contest.bonuses.drain(span);
        },
    ));
    // One list, so that thresholds can fall in step with the scores that meet them.
    contests.extend(lower_numbers(contest, 1, |contest| {
        let bonuses = contest.bonuses.iter_mut();
        let numbers = bonuses.flat_map(
            |Bonus {
                 threshold, award, ..
             }| [threshold, award],
        );
        numbers.chain(contest.skills.iter_mut().flatten()).collect()
    }));
    contests
}

/// Removes as many cows as events. Later bonuses move up, and ask for less by what those cows
/// would have scored in those events.
fn remove(contest: &mut Contest, cows: Range<usize>, events: Range<usize>) {
    let removed: Vec<_> = contest.skills.drain(cows).zip(events.clone()).collect();
    for (skills, event) in removed.iter().rev() {
        for bonus in contest
            .bonuses
            .iter_mut()
            .filter(|b| b.events as usize > *event)
        {
            bonus.events = (bonus.events - 1).max(1);
            bonus.threshold = bonus.threshold.saturating_sub(skills[*event]).max(1);
        }
    }
    for skills in &mut contest.skills {
        skills.drain(events.clone());
    }
}
