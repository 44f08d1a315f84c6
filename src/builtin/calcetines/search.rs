//! Decides whether given socks, of the least weight for their parity, are a set of packages.
//!
//! Every part of a lightest set is lightest for its own parity. That rules out most packages at
//! each step, and any package used twice, so equal packages count once and the socks that remain
//! are the whole state of the search.

use std::collections::HashSet;

use super::input::{Socks, Stock};
use super::solver::Lightest;

/// How many remainders one search may examine.
pub(super) const BUDGET: u32 = 5_000_000;

/// Bounds memory; dead ends beyond these are found again.
const MAX_DEAD_ENDS: usize = 200_000;

pub(super) struct BudgetSpent;

pub(super) fn is_set_of_packages(
    socks: &Socks,
    stock: &Stock,
    lightest: &Lightest,
    budget: u32,
) -> Result<bool, BudgetSpent> {
    let mut distinct = stock.packages.clone();
    distinct.retain(|package| package.parity() != 0);
    distinct.sort_unstable();
    distinct.dedup();
    let packages = distinct.iter().map(|socks| Package {
        socks,
        weight: socks.weight(),
        parity: socks.parity(),
    });
    let mut search = Search {
        lightest,
        budget,
        dead_ends: HashSet::new(),
    };
    search.can_make(socks, &packages.collect::<Vec<_>>())
}

#[derive(Clone, Copy)]
struct Package<'a> {
    socks: &'a Socks,
    weight: u32,
    parity: usize,
}

impl Package<'_> {
    /// Whether a set with `needed` socks of `model` could owe that to this package: an odd need
    /// takes some odd count, and any need takes some count above zero.
    fn supplies(&self, model: usize, needed: u32) -> bool {
        let count = self.socks.0[model];
        count > 0 && count % 2 >= needed % 2
    }
}

struct Search<'a> {
    lightest: &'a Lightest,
    budget: u32,
    dead_ends: HashSet<Socks>,
}

impl Search<'_> {
    fn can_make(&mut self, remainder: &Socks, packages: &[Package]) -> Result<bool, BudgetSpent> {
        self.budget = self.budget.checked_sub(1).ok_or(BudgetSpent)?;
        if self.dead_ends.contains(remainder) {
            return Ok(false);
        }
        let parity = remainder.parity();
        let mut usable = packages.to_vec();
        usable.retain(|package| {
            self.lightest
                .can_hold(parity, package.weight, package.parity)
                && remainder.contains(package.socks)
        });

        // Branching on the model with the fewest suppliers keeps the search narrow.
        let needs = remainder
            .0
            .into_iter()
            .enumerate()
            .filter(|&(_, needed)| needed > 0);
        let Some((model, needed)) = needs.min_by_key(|&(model, needed)| {
            usable.iter().filter(|p| p.supplies(model, needed)).count()
        }) else {
            return Ok(true);
        };
        // A package that fails here is in no solution, so later branches go without it.
        while let Some(position) = usable.iter().position(|p| p.supplies(model, needed)) {
            let package = usable.swap_remove(position);
            if self.can_make(&remainder.without(package.socks), &usable)? {
                return Ok(true);
            }
        }
        if self.dead_ends.len() < MAX_DEAD_ENDS {
            self.dead_ends.insert(*remainder);
        }
        Ok(false)
    }
}
