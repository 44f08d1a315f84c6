//! What the tests of every problem share.

use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;

use super::{Builtin, Ruling};

/// The same cases on every run, and no files left behind.
pub(super) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A file written on one line, with ` / ` for a line break.
pub(super) fn lines(text: &str) -> String {
    text.replace(" / ", "\n") + "\n"
}

pub(super) fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(str::to_owned).collect()
}

impl Builtin {
    pub(super) fn generated(&self, args: &str) -> String {
        (self.generate)(&words(args)).unwrap()
    }

    pub(super) fn solved(&self, input: &str) -> String {
        (self.solve)(input.as_bytes()).unwrap()
    }

    pub(super) fn ruling(&self, input: &str, output: &str, answer: &str) -> Ruling {
        self.check.unwrap()(input.as_bytes(), &mut output.as_bytes(), answer.as_bytes()).unwrap()
    }
}

/// Every list with one number from each `0..=limit`.
pub(super) fn all_lists(limits: impl IntoIterator<Item = u32>) -> Vec<Vec<u32>> {
    limits.into_iter().fold(vec![Vec::new()], |lists, limit| {
        let extend = |list: &Vec<u32>, last| [&list[..], &[last]].concat();
        let longer = lists
            .iter()
            .flat_map(|list| (0..=limit).map(move |last| extend(list, last)));
        longer.collect()
    })
}
