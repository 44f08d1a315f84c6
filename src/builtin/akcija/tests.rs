use std::cmp::Reverse;

use proptest::prelude::*;

use super::input::MAX_WANTED;
use super::*;
use crate::builtin::testing::{lines, seeded, words};

/// The size and cost of every obtainable set, best first.
fn every_set(sale: &Sale) -> Vec<(usize, u64)> {
    let mut products = sale.products.clone();
    products.sort_by_key(|product| product.deadline);
    let mut sets = vec![(0, 0)];
    for product in products {
        let mut larger = sets.clone();
        larger.retain(|&(size, _)| size < product.deadline as usize);
        sets.extend(
            larger
                .iter()
                .map(|(size, cost)| (size + 1, cost + u64::from(product.cost))),
        );
    }
    sets.sort_by_key(|&(size, cost)| (Reverse(size), cost));
    sets
}

#[test]
fn the_examples_are_solved() {
    for (input, answer) in [
        ("3 1 / 1 1 / 1 1 / 1 3", "2 2"),
        ("4 3 / 1 1 / 10 1 / 2 3 / 10 3", "3 13 / 3 22 / 2 3"),
        ("2 4 / 1 1 / 2 2", "2 3 / 1 1 / 1 2 / 0 0"),
    ] {
        assert_eq!(BUILTIN.solved(&lines(input)), lines(answer));
    }
}

#[test]
fn the_dearest_possible_set_keeps_its_size() {
    let input = "2000 2\n".to_owned() + &"1000000000 2000\n".repeat(2000);
    let answer = lines("2000 2000000000000 / 1999 1999000000000");
    assert_eq!(BUILTIN.solved(&input), answer);
}

#[test]
fn each_subtask_admits_just_its_own_inputs() {
    for (args, admitted) in [
        ("20 k=1 costs=equal", &[1, 2, 4, 5, 6][..]),
        ("21 k=1 costs=wide", &[2, 5, 6]),
        ("101 k=2 costs=equal", &[3, 6]),
        ("100 k=100", &[5, 6]),
        ("100 k=101", &[6]),
    ] {
        let input = BUILTIN.generated(&format!("1 {args}"));
        let admits = |subtask: &u32| {
            (BUILTIN.validate)(input.as_bytes(), &words(&format!("subtask={subtask}"))).is_ok()
        };
        assert_eq!((0..=7).filter(admits).collect::<Vec<_>>(), admitted);
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_solver_agrees_with_listing_every_set(seed: u64, size in 1..=15) {
        let sale = generator::generate(&words(&format!("{seed} {size} k={MAX_WANTED}")))?;
        let sets = every_set(&sale);
        let best = sets.iter().take(MAX_WANTED as usize);
        let expected: String = best.map(|(size, cost)| format!("{size} {cost}\n")).collect();
        prop_assert_eq!(solver::solve(&sale), expected);
    }
}
