use proptest::prelude::*;

use super::*;
use crate::builtin::testing::{lines, seeded, words};

/// Tries every order of the `waiting` cows, and every bonus again until none is left to win.
fn best_line_up(contest: &Contest, waiting: &[usize], score: u32) -> u32 {
    let event = contest.skills.len() - waiting.len();
    let totals = waiting.iter().map(|&cow| {
        let mut score = score + contest.skills[cow][event];
        let mut due = contest.bonuses.clone();
        due.retain(|bonus| bonus.events as usize == event + 1);
        while let Some(won) = due.iter().position(|bonus| score >= bonus.threshold) {
            score += due.remove(won).award;
        }
        let others: Vec<_> = waiting
            .iter()
            .copied()
            .filter(|&other| other != cow)
            .collect();
        best_line_up(contest, &others, score)
    });
    totals.max().unwrap_or(score)
}

#[test]
fn the_examples_are_solved() {
    for (input, answer) in [
        ("3 1 / 2 7 6 / 5 1 7 / 2 2 4 / 4 2 1", "17"),
        ("2 2 / 1 10 100 / 1 5 5 / 5 1 / 1 1", "111"),
    ] {
        assert_eq!(BUILTIN.solved(&lines(input)), lines(answer));
    }
}

#[test]
fn the_highest_scores_do_not_overflow() {
    let with_last_threshold = |threshold| {
        let (bonuses, skills) = ("1 1 1000 ".repeat(19), "1000 ".repeat(400));
        BUILTIN.solved(&format!("20 20 {bonuses} 20 {threshold} 1000 {skills}"))
    };
    assert_eq!(with_last_threshold(39_000), lines("40000"));
    assert_eq!(with_last_threshold(40_000), lines("39000"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_solver_agrees_with_trying_every_line_up(seed: u64, cows in 1..=8_usize) {
        let contest = generator::generate(&words(&format!("{seed} {cows}")))?;
        let expected = best_line_up(&contest, &Vec::from_iter(0..cows), 0);
        prop_assert_eq!(u32::from(solver::solve(&contest)), expected);
    }

    #[test]
    fn the_portable_code_finds_the_same_total(seed: u64, cows in 1..=13) {
        let contest = generator::generate(&words(&format!("{seed} {cows}")))?;
        prop_assert_eq!(solver::best_total(&contest), solver::solve(&contest));
    }
}
