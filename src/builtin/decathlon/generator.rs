//! Random contests. SIZE is the number of cows.

use std::ops::RangeInclusive;

use super::input::{Bonus, Contest, MAX_BONUSES, MAX_COWS, MAX_POINTS, MAX_THRESHOLD};
use crate::builtin::InputError;
use crate::builtin::options::{Styles, generator_args};

const POINTS: &[(&str, &RangeInclusive<u32>)] = &[
    ("tiny", &(1..=3)),
    ("small", &(1..=20)),
    ("wide", &(1..=MAX_POINTS)),
    ("huge", &(MAX_POINTS - 10..=MAX_POINTS)),
];

/// Picks a bonus's K for this many cows.
const EVENTS: Styles<u32> = &[
    ("spread", |random, cows| random.within(1..=cows)),
    ("first", |_, _| 1),
    ("middle", |_, cows| cows.div_ceil(2)),
    ("last", |_, cows| cows),
];

/// Picks a bonus's P from the score that a planted line-up has when the bonus is tried.
const THRESHOLDS: Styles<u32> = &[
    ("chained", |_, score| score),
    ("near", |random, score| random.within(score - 1..=score + 2)),
    ("random", |random, score| random.within(1..=2 * score)),
];

pub(super) fn generate(args: &[String]) -> Result<Contest, InputError> {
    let (mut random, cows, mut options) = generator_args(args, MAX_COWS)?;
    let points = options.style("points", POINTS, &mut random)?;
    let events = options.style("events", EVENTS, &mut random)?;
    let threshold = options.style("thresholds", THRESHOLDS, &mut random)?;
    let count = options.number("bonuses", 1..=MAX_BONUSES)?;
    options.finish()?;

    let count = count.unwrap_or_else(|| random.within(1..=MAX_BONUSES.min(cows + 2)));
    let mut skills: Vec<_> = (0..cows)
        .map(|_| random.numbers(cows, points.clone()))
        .collect();
    let bonus_events: Vec<_> = (0..count).map(|_| events(&mut random, cows)).collect();
    // The planted line-up is greedy: it leads early, so its bonuses compete with later skill.
    let (mut bonuses, mut score) = (Vec::new(), 0);
    for event in 0..cows as usize {
        skills[event..].sort_by_key(|cow| MAX_POINTS - cow[event]);
        score += skills[event][event];
        for &events in bonus_events.iter().filter(|&&k| k as usize == event + 1) {
            let bonus = Bonus {
                events,
                threshold: threshold(&mut random, score).clamp(1, MAX_THRESHOLD),
                award: random.within(points.clone()),
            };
            if score >= bonus.threshold {
                score += bonus.award;
            }
            bonuses.push(bonus);
        }
    }
    random.shuffle(&mut bonuses);
    random.shuffle(&mut skills);
    Ok(Contest { bonuses, skills })
}
