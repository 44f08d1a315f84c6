//! Random stocks. SIZE is the number of packages.

use super::input::{MAX_COUNT, MAX_MODELS, MAX_PACKAGES, Socks, Stock};
use crate::builtin::InputError;
use crate::builtin::options::{Styles, generator_args};
use crate::builtin::random::Random;

/// Makes one package's counts for this many models.
const COUNTS: Styles<Vec<u32>> = &[
    ("bits", |random, models| random.numbers(models, 0..=1)),
    ("small", |random, models| random.numbers(models, 0..=9)),
    ("wide", |random, models| {
        random.numbers(models, 0..=MAX_COUNT)
    }),
    ("huge", |random, models| {
        random.numbers(models, MAX_COUNT - 1..=MAX_COUNT)
    }),
    // Packages of one weight make many purchases equally good.
    ("sparse", |random, models| scatter(random, models, 3)),
    ("balanced", |random, models| {
        scatter(random, models, MAX_COUNT - 1)
    }),
    // With one odd count in each, many packages have to be left behind.
    ("one-odd", |random, models| {
        let halves = random.numbers(models, 0..=MAX_COUNT / 2 - 1);
        let odd = scatter(random, models, 1);
        halves
            .iter()
            .zip(odd)
            .map(|(half, odd)| 2 * half + odd)
            .collect()
    }),
];

fn scatter(random: &mut Random, models: u32, socks: u32) -> Vec<u32> {
    let mut cuts = random.numbers(models - 1, 0..=socks);
    cuts.extend([0, socks]);
    cuts.sort_unstable();
    let mut counts: Vec<_> = cuts.windows(2).map(|pair| pair[1] - pair[0]).collect();
    random.shuffle(&mut counts);
    counts
}

pub(super) fn generate(args: &[String]) -> Result<Stock, InputError> {
    let (mut random, count, mut options) = generator_args(args, MAX_PACKAGES)?;
    let counts = options.style("counts", COUNTS, &mut random)?;
    let models = options.number("m", 1..=MAX_MODELS)?;
    let kinds = options.number("kinds", 1..=MAX_PACKAGES)?;
    options.finish()?;

    let models = models.unwrap_or_else(|| random.within(1..=count.min(MAX_MODELS)));
    let kinds = kinds.unwrap_or_else(|| random.within(1..=4 * count));
    let mut packages: Vec<_> = (0..kinds.min(count))
        .map(|_| Socks::new(&counts(&mut random, models)))
        .collect();
    while packages.len() < count as usize {
        packages.push(packages[random.index(kinds as usize)]);
    }
    random.shuffle(&mut packages);
    let models = models as usize;
    Ok(Stock { models, packages })
}
