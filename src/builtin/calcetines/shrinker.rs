//! Simpler stocks.

use super::input::{Socks, Stock};
use crate::builtin::shrink::{edit_spans, lower_numbers};

pub(super) fn simpler(stock: &Stock) -> Vec<Stock> {
    let mut stocks = edit_spans(stock, stock.packages.len(), |stock, span| {
        stock.packages.drain(span);
    });
    stocks.extend(edit_spans(stock, stock.models, |stock, span| {
        stock.models -= span.len();
        for socks in &mut stock.packages {
            *socks = Socks::new(&[&socks.0[..span.start], &socks.0[span.end..]].concat());
        }
    }));
    // A failure usually hangs on the parities, so first lower the counts with those kept.
    let lowered = lower_numbers(stock, 0, counts);
    stocks.extend(lowered.iter().cloned().map(|mut lower| {
        for (count, before) in counts(&mut lower)
            .into_iter()
            .zip(counts(&mut stock.clone()))
        {
            *count = *count & !1 | *before & 1;
        }
        lower
    }));
    stocks.extend(lowered);
    stocks
}

fn counts(stock: &mut Stock) -> Vec<&mut u32> {
    let (models, packages) = (stock.models, stock.packages.iter_mut());
    packages.flat_map(|socks| &mut socks.0[..models]).collect()
}
