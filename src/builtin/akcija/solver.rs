//! Lists the k best sets in O((n + k) log n).
//!
//! The obtainable sets form a matroid. So the greedy set is the best, and among the sets that
//! agree on some locked products, the runner-up is one swap from the best: a product leaves, and
//! another or nothing enters. A queue holds disjoint families of that kind, whose best sets are
//! printed and which between them hold every other set. The next to print is the best runner-up.
//! Its family then splits on the product that left: the old best leads the part that keeps it, and
//! the runner-up leads the part that goes without.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Write;

use super::input::{Product, Sale};
use super::swaps::{COST_OF_NOTHING, Families};

pub(super) fn solve(sale: &Sale) -> String {
    let mut products = sale.products.clone();
    products.sort_unstable_by_key(|product| product.cost);
    let chosen = choose_greedily(&products);
    let best_set = products.iter().zip(&chosen).filter(|(_, chosen)| **chosen);
    let best_size = best_set.clone().count() as i64;
    let best_cost = best_set.map(|(product, _)| i64::from(product.cost)).sum();

    // A price is a cost plus `COST_OF_NOTHING` for each product short of the best size.
    let mut answer = String::new();
    let mut print = |price: i64| {
        let size = best_size - price / COST_OF_NOTHING;
        // Writing to a string cannot fail.
        let _ = writeln!(answer, "{size} {}", price % COST_OF_NOTHING);
    };
    print(best_cost);

    let (mut families, all_sets) = Families::new(&products, &chosen);
    let mut queue = BinaryHeap::new();
    let mut new_families = vec![(all_sets, best_cost)];
    for _ in 1..sale.wanted {
        for (family, price) in new_families.drain(..) {
            if let Some(rise) = families.rise_to_runner_up(family) {
                queue.push(Reverse((price + rise, price, family)));
            }
        }
        let Some(Reverse((runner_up_price, price, family))) = queue.pop() else {
            break;
        };
        print(runner_up_price);
        let (keeping, without) = families.split(family);
        new_families.extend([(keeping, price), (without, runner_up_price)]);
    }
    answer
}

/// Gives each product, cheapest first, the latest free minute that meets its deadline.
fn choose_greedily(products: &[Product]) -> Vec<bool> {
    // A free minute links to itself and a taken one to an earlier minute; 0 stands for none.
    let mut link: Vec<usize> = (0..=products.len()).collect();
    let choose = |product: &Product| {
        let mut minute = product.deadline as usize;
        while link[minute] != minute {
            link[minute] = link[link[minute]];
            minute = link[minute];
        }
        link[minute] = minute.saturating_sub(1);
        minute > 0
    };
    products.iter().map(choose).collect()
}
