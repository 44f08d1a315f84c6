//! Simpler markets.

use super::input::Market;
use crate::builtin::shrink::{edit_spans, lower_numbers};

pub(super) fn simpler(market: &Market) -> Vec<Market> {
    let mut markets = edit_spans(market, market.piles.len(), |market, span| {
        market.piles.drain(span);
    });
    // The boxes of all piles count as one list, which keeps the candidates few.
    let boxes = market.piles.iter().map(Vec::len).sum();
    markets.extend(edit_spans(market, boxes, |market, span| {
        let mut kept = (0..).map(|position| !span.contains(&position));
        for pile in &mut market.piles {
            pile.retain(|_| kept.next() == Some(true));
        }
        market.piles.retain(|pile| !pile.is_empty());
    }));
    markets.extend(lower_numbers(market, 1, |market| {
        vec![&mut market.capacity]
    }));
    markets.extend(lower_numbers(market, 1, |market| {
        market.piles.iter_mut().flatten().collect()
    }));
    markets
}
