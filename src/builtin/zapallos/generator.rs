//! Random markets. SIZE is the greatest height of a pile.

use super::input::{MAX_CAPACITY, MAX_COST, MAX_FARMERS, MAX_HEIGHT, Market, RESALE_PRICE};
use crate::builtin::InputError;
use crate::builtin::options::{Styles, generator_args};

/// Makes the costs of a pile of this height.
const COSTS: Styles<Vec<u32>> = &[
    ("wide", |random, height| {
        random.numbers(height, 1..=MAX_COST)
    }),
    ("cheap", |random, height| {
        random.numbers(height, 1..=RESALE_PRICE - 1)
    }),
    ("dear", |random, height| {
        random.numbers(height, RESALE_PRICE..=MAX_COST)
    }),
    ("ties", |random, height| {
        random.numbers(height, RESALE_PRICE - 1..=RESALE_PRICE + 1)
    }),
    // The bargains lie under boxes that lose money.
    ("buried", |random, height| {
        let cover = random.within(0..=height / 3);
        let mut pile = random.numbers(cover, RESALE_PRICE..=RESALE_PRICE + 4);
        pile.extend(random.numbers(height - cover, 1..=RESALE_PRICE));
        pile
    }),
];

const HEIGHTS: Styles<u32> = &[
    ("full", |_, size| size),
    ("mixed", |random, size| random.within(1..=size)),
];

pub(super) fn generate(args: &[String]) -> Result<Market, InputError> {
    let (mut random, size, mut options) = generator_args(args, MAX_HEIGHT)?;
    let costs = options.style("costs", COSTS, &mut random)?;
    let height = options.style("heights", HEIGHTS, &mut random)?;
    let farmers = options.number("farmers", 1..=MAX_FARMERS)?;
    let capacity = options.number("capacity", 1..=MAX_CAPACITY)?;
    options.finish()?;

    let farmers = farmers.unwrap_or_else(|| random.within(1..=MAX_FARMERS.min(size + 1)));
    let capacity = capacity.unwrap_or_else(|| random.within(1..=MAX_CAPACITY.min(farmers * size)));
    let piles = (0..farmers).map(|_| {
        let height = height(&mut random, size);
        costs(&mut random, height)
    });
    let piles = piles.collect();
    Ok(Market { capacity, piles })
}
