use std::cmp::Reverse;

use proptest::prelude::*;

use super::*;
use crate::builtin::output::Line;
use crate::builtin::testing::{all_lists, lines, seeded, words};
use crate::builtin::{Ruling, vectors};

const EXAMPLE: &str =
    "5 8 / 4 3 12 8 10 / 7 14 2 7 15 14 10 1 / 5 12 8 1 15 12 / 3 12 13 14 / 6 11 9 8 9 1 10";
const THREE_WAY_TIE: &str = "3 1 / 1 5 / 2 5 20 / 1 5";

/// Every split that fits the piles, whether or not it fits the lorry: profit, boxes and output.
fn every_split(market: &Market) -> Vec<(i32, u32, String)> {
    let splits = all_lists(market.piles.iter().map(|pile| pile.len() as u32));
    let describe = |counts: Vec<u32>| {
        let piles = market.piles.iter().zip(&counts);
        let paid: u32 = piles
            .flat_map(|(pile, &count)| &pile[..count as usize])
            .sum();
        let boxes: u32 = counts.iter().sum();
        let profit = 10 * boxes as i32 - paid as i32;
        (
            profit,
            boxes,
            format!("{profit} {boxes}\n{}", Line(&counts)),
        )
    };
    splits.into_iter().map(describe).collect()
}

fn best_outputs(market: &Market) -> Vec<String> {
    let mut splits = every_split(market);
    splits.retain(|&(_, boxes, _)| boxes <= market.capacity);
    let merit = |&(profit, boxes, _): &(i32, u32, String)| (profit, Reverse(boxes));
    let best = splits.iter().map(merit).max();
    splits.retain(|split| Some(merit(split)) == best);
    splits.into_iter().map(|(_, _, output)| output).collect()
}

#[test]
fn the_examples_are_solved() {
    assert_eq!(BUILTIN.solved(&lines(EXAMPLE)), lines("23 7 / 1 3 3 0 0"));
    assert_eq!(BUILTIN.solved("2 5 1 10 2 11 9"), lines("0 0 / 0 0"));
}

#[test]
fn any_of_the_tied_splits_is_accepted() {
    for output in ["5 1 1 0 0", "5 1 0 1 0", "5 1 0 0 1"] {
        let ruling = BUILTIN.ruling(&lines(THREE_WAY_TIE), output, "5 1 1 0 0");
        assert_eq!(ruling, Ruling::Accepted);
    }
}

#[test]
fn a_wrong_output_is_told_why() {
    for (output, reason) in [
        ("23 7 1 3 3 4 0", "farmer 4 has 3 boxes, not 4"),
        ("23 7 1 3 2 0 0", "the counts make 6 boxes, not 7"),
        ("32 12 1 3 3 0 5", "the lorry holds 8 boxes, not 12"),
        ("23 7 0 7 0 0 0", "the counts earn 7, not 23"),
        (
            "7 1 1 0 0 0 0",
            "the output earns 7 with 1 boxes, but the answer earns 23 with 7",
        ),
    ] {
        let ruling = BUILTIN.ruling(&lines(EXAMPLE), output, "23 7 1 3 3 0 0");
        assert_eq!(ruling, Ruling::Wrong(reason.to_owned()));
    }
}

#[test]
fn an_answer_that_the_output_beats_is_a_judge_error() {
    for answer in ["0 0 0", "5 2 2"] {
        let ruling = BUILTIN.ruling("1 2 2 5 10", "5 1 1", answer);
        assert!(matches!(ruling, Ruling::Failed(_)), "{answer}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn just_the_best_splits_are_accepted(seed: u64, size in 1..=5, farmers in 1..=4) {
        let market = generator::generate(&words(&format!("{seed} {size} farmers={farmers}")))?;
        let (input, answer) = (market.to_string(), solver::solve(&market));
        let best = best_outputs(&market);
        for (_, _, output) in every_split(&market) {
            let ruling = BUILTIN.ruling(&input, &output, &answer);
            prop_assert!(!matches!(ruling, Ruling::Failed(_)), "{ruling:?}");
            prop_assert_eq!(ruling == Ruling::Accepted, best.contains(&output));
        }
    }

    #[test]
    fn the_solver_agrees_with_trying_every_split(seed: u64, size in 1..=100) {
        let market = generator::generate(&words(&format!("{seed} {size} farmers=2")))?;
        prop_assert!(best_outputs(&market).contains(&solver::solve(&market)));
    }

    #[test]
    fn the_portable_code_fills_the_same_table(seed: u64, size in 1..=60) {
        let market = generator::generate(&words(&format!("{seed} {size}")))?;
        let widest = vectors::with_widest(
            #[inline(always)]
            || solver::best_profits(&market),
        );
        prop_assert_eq!(solver::best_profits(&market), widest);
    }
}
