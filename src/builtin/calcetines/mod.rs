//! Calcetines: buy as many socks as possible, in whole packages, with none left unpaired.

mod checker;
mod generator;
mod input;
mod search;
mod shrinker;
mod solver;
#[cfg(test)]
mod tests;

use input::Stock;
use solver::Lightest;

use super::output::Line;
use super::reader::Input;
use super::{Builtin, shrink};

pub(super) const BUILTIN: Builtin = Builtin {
    name: "calcetines",
    solve: |text| {
        let stock = Stock::parse(text)?;
        let totals = Lightest::new(&stock).best_purchase(&stock);
        Ok(Line(&totals.0[..stock.models]).to_string())
    },
    validate: Stock::validate,
    generate: |args| Ok(generator::generate(args)?.to_string()),
    check: Some(|input, output, answer| checker::check(input, output, answer, search::BUDGET)),
    shrink: |text| shrink::candidates(text, shrinker::simpler),
};
