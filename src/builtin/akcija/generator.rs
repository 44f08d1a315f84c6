//! Random sales. SIZE is the number of products.

use super::input::{MAX_COST, MAX_PRODUCTS, MAX_WANTED, Product, Sale};
use crate::builtin::InputError;
use crate::builtin::options::{Styles, generator_args};

const COSTS: Styles<Vec<u32>> = &[
    ("equal", |random, n| {
        vec![random.within(1..=MAX_COST); n as usize]
    }),
    ("tiny", |random, n| random.numbers(n, 1..=3)),
    ("small", |random, n| random.numbers(n, 1..=20)),
    ("wide", |random, n| random.numbers(n, 1..=MAX_COST)),
    ("huge", |random, n| {
        random.numbers(n, MAX_COST - n..=MAX_COST)
    }),
];

const DEADLINES: Styles<Vec<u32>> = &[
    ("random", |random, n| random.numbers(n, 1..=n)),
    ("tight", |random, n| random.numbers(n, 1..=n.div_ceil(2))),
    ("early", |random, n| random.numbers(n, 1..=n.min(3))),
    ("loose", |_, n| vec![n; n as usize]),
    ("stairs", |_, n| (1..=n).collect()),
    ("pairs", |_, n| (1..=n).map(|i| i.div_ceil(2)).collect()),
];

pub(super) fn generate(args: &[String]) -> Result<Sale, InputError> {
    let (mut random, count, mut options) = generator_args(args, MAX_PRODUCTS)?;
    let costs = options.style("costs", COSTS, &mut random)?;
    let deadlines = options.style("deadlines", DEADLINES, &mut random)?;
    let wanted = options.number("k", 1..=MAX_WANTED)?;
    options.finish()?;

    let columns = costs(&mut random, count)
        .into_iter()
        .zip(deadlines(&mut random, count));
    let mut sale = Sale {
        products: columns
            .map(|(cost, deadline)| Product { cost, deadline })
            .collect(),
        wanted: 1,
    };
    random.shuffle(&mut sale.products);
    let most = sale.most_wanted();
    // A long list shows more mistakes, so half of the seeds ask for all there is.
    sale.wanted = most.min(wanted.unwrap_or_else(|| random.within(1..=2 * most)));
    Ok(sale)
}
