//! Accepts any split among the farmers that gives the stored answer's profit with as many boxes.

use std::cmp::{Ordering, Reverse};
use std::io::{self, BufRead};

use super::input::{Market, margin};
use crate::builtin::Ruling;
use crate::builtin::output::read_numbers;
use crate::builtin::reader::Input;

pub(super) fn check(
    input: &[u8],
    output: &mut dyn BufRead,
    mut answer: &[u8],
) -> io::Result<Ruling> {
    let market = match Market::parse(input) {
        Ok(market) => market,
        Err(error) => return Ok(Ruling::bad_input(&error)),
    };
    let read_purchase = |stream: &mut dyn BufRead| {
        let numbers = read_numbers(stream, 2 + market.piles.len());
        numbers.map(|numbers| proven_claim(&market, &numbers?))
    };
    let (best_profit, fewest_boxes) = match read_purchase(&mut answer)? {
        Ok(claim) => claim,
        Err(reason) => return Ok(Ruling::bad_answer(&reason)),
    };
    let (profit, boxes) = match read_purchase(output)? {
        Ok(claim) => claim,
        Err(reason) => return Ok(Ruling::Wrong(reason)),
    };
    let found = format!("the output earns {profit} with {boxes} boxes");
    let stored = format!("the answer earns {best_profit} with {fewest_boxes}");
    let standing = (profit, Reverse(boxes)).cmp(&(best_profit, Reverse(fewest_boxes)));
    Ok(match standing {
        Ordering::Equal => Ruling::Accepted,
        Ordering::Less => Ruling::Wrong(format!("{found}, but {stored}")),
        Ordering::Greater => Ruling::bad_answer(&format!("{stored}, but {found}")),
    })
}

/// The profit and the boxes that the first two numbers claim, if the counts after them bear it out.
fn proven_claim(market: &Market, numbers: &[u32]) -> Result<(u32, u32), String> {
    let (profit, boxes, counts) = (numbers[0], numbers[1], &numbers[2..]);
    let mut earned = 0;
    for (farmer, (pile, &count)) in (1..).zip(market.piles.iter().zip(counts)) {
        let Some(bought) = pile.get(..count as usize) else {
            let height = pile.len();
            return Err(format!("farmer {farmer} has {height} boxes, not {count}"));
        };
        earned += bought.iter().copied().map(margin).sum::<i32>();
    }
    let (loaded, capacity) = (counts.iter().sum::<u32>(), market.capacity);
    if loaded != boxes {
        Err(format!("the counts make {loaded} boxes, not {boxes}"))
    } else if loaded > capacity {
        Err(format!("the lorry holds {capacity} boxes, not {loaded}"))
    } else if u32::try_from(earned) != Ok(profit) {
        Err(format!("the counts earn {earned}, not {profit}"))
    } else {
        Ok((profit, boxes))
    }
}
