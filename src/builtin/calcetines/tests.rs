use std::collections::HashSet;

use proptest::prelude::*;

use super::input::Socks;
use super::*;
use crate::builtin::Ruling;
use crate::builtin::random::Random;
use crate::builtin::testing::{all_lists, lines, seeded, words};

fn generated(args: &str) -> Stock {
    generator::generate(&words(args)).unwrap()
}

fn printed(totals: &Socks, stock: &Stock) -> String {
    Line(&totals.0[..stock.models]).to_string()
}

fn best_purchases(stock: &Stock) -> HashSet<Socks> {
    let mut purchases = HashSet::from([stock.total()]);
    for package in &stock.packages {
        let smaller: Vec<_> = purchases.iter().map(|all| all.without(package)).collect();
        purchases.extend(smaller);
    }
    purchases.retain(|totals| totals.parity() == 0);
    let most = purchases.iter().map(Socks::weight).max();
    purchases.retain(|totals| Some(totals.weight()) == most);
    purchases
}

/// The totals with one pair of socks moved to another model: as many, and still all even.
fn near_misses(totals: Socks, models: usize) -> impl Iterator<Item = Socks> {
    let moves = (0..models).flat_map(move |from| (0..models).map(move |to| (from, to)));
    moves.filter_map(move |(from, to)| {
        let mut moved = totals;
        moved.0[from] = moved.0[from].checked_sub(2)?;
        moved.0[to] += 2;
        Some(moved)
    })
}

#[test]
fn the_examples_are_solved() {
    for (input, answer) in [
        ("3 2 / 2 4 / 3 5 / 7 9", "12 18"),
        ("3 3 / 1 8 9 / 2 3 6 / 4 9 2", "6 12 8"),
        ("0 2", "0 0"),
    ] {
        assert_eq!(BUILTIN.solved(&lines(input)), lines(answer));
    }
}

#[test]
fn either_best_purchase_is_accepted() {
    for output in ["2 2 8\n", "2 0 10 "] {
        let ruling = BUILTIN.ruling("3 3 1 2 0 1 0 2 1 0 8", output, "2 2 8");
        assert_eq!(ruling, Ruling::Accepted);
    }
}

#[test]
fn a_wrong_output_is_told_why() {
    let input = lines("3 2 / 1 4 / 3 6 / 7 0");
    for (output, reason) in [
        ("11 10", "model 1 has 11 socks, which is odd"),
        ("12 4", "model 1 has 12 socks, but the shop has 11"),
        (
            "4 10",
            "the totals make 14 socks, but the best purchase has 16",
        ),
        ("8 8", "no set of packages has these totals"),
    ] {
        assert_eq!(
            BUILTIN.ruling(&input, output, "10 6"),
            Ruling::Wrong(reason.to_owned())
        );
    }
}

#[test]
fn an_answer_that_the_output_beats_is_a_judge_error() {
    let ruling = BUILTIN.ruling("3 2 2 4 3 5 7 9", "12 18", "10 14");
    assert!(matches!(ruling, Ruling::Failed(_)));
}

#[test]
fn a_spent_budget_is_a_judge_error() {
    let input = b"4 2  3 0  1 2  1 2  2 2";
    let rule = |budget| {
        ["4 6", "6 4"].map(|output| checker::check(input, &mut output.as_bytes(), b"4 6", budget))
    };
    assert!(matches!(
        rule(2),
        [Ok(Ruling::Accepted), Ok(Ruling::Accepted)]
    ));
    assert!(matches!(&rule(1)[1], Ok(Ruling::Failed(reason)) if reason.contains("work budget")));
}

#[test]
fn full_size_inputs_need_under_a_hundredth_of_the_budget() {
    for counts in [
        "bits", "small", "wide", "huge", "sparse", "balanced", "one-odd",
    ] {
        for (seed, (models, kinds)) in [(16, 200), (16, 40), (16, 17), (12, 200), (5, 200)]
            .iter()
            .enumerate()
        {
            let mut stock = generated(&format!(
                "{seed} 200 m={models} kinds={kinds} counts={counts}"
            ));
            let lightest = Lightest::new(&stock);
            // Another order of packages traces another of the best purchases.
            Random::new(1).shuffle(&mut stock.packages);
            let left = stock.total().without(&lightest.best_purchase(&stock));
            let decide = |socks: &Socks| {
                search::is_set_of_packages(socks, &stock, &lightest, search::BUDGET / 100).ok()
            };
            assert_eq!(decide(&left), Some(true), "{counts} {seed}");
            for miss in near_misses(left, stock.models).step_by(7) {
                assert!(decide(&miss).is_some(), "{counts} {seed}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn solver_and_checker_agree_with_trying_every_purchase(seed: u64, size in 1..=10) {
        let stock = generated(&format!("{seed} {size}"));
        let (input, best) = (stock.to_string(), best_purchases(&stock));
        let answer = BUILTIN.solved(&input);
        prop_assert!(best.iter().any(|totals| printed(totals, &stock) == answer));
        let misses = best.iter().flat_map(|&right| near_misses(right, stock.models));
        for totals in misses.chain(best.clone()) {
            match BUILTIN.ruling(&input, &printed(&totals, &stock), &answer) {
                Ruling::Accepted => prop_assert!(best.contains(&totals)),
                Ruling::Wrong(_) => prop_assert!(!best.contains(&totals)),
                Ruling::Failed(reason) => prop_assert!(false, "{reason}"),
            }
        }
    }

    #[test]
    fn of_all_conceivable_outputs_just_the_best_are_accepted(seed: u64, size in 1..=6) {
        let stock = generated(&format!("{seed} {size} m=3 counts=sparse"));
        let input = stock.to_string();
        let answer = BUILTIN.solved(&input);
        let outputs = all_lists(stock.total().0[..3].iter().map(|total| total + 1));
        let accepted = outputs.iter().map(|totals| Socks::new(totals)).filter(|totals| {
            BUILTIN.ruling(&input, &printed(totals, &stock), &answer) == Ruling::Accepted
        });
        prop_assert!(accepted.collect::<HashSet<_>>() == best_purchases(&stock));
    }

    #[test]
    fn the_portable_code_fills_the_same_table(seed: u64, models in 1..=11) {
        let stock = generated(&format!("{seed} 40 m={models}"));
        prop_assert!(Lightest::fill(&stock) == Lightest::new(&stock));
    }
}
