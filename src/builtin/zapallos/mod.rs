//! Zapallos: fill a lorry from the tops of the farmers' piles for the highest profit.

mod checker;
mod generator;
mod input;
mod shrinker;
mod solver;
#[cfg(test)]
mod tests;

use input::Market;

use super::reader::Input;
use super::{Builtin, shrink};

pub(super) const BUILTIN: Builtin = Builtin {
    name: "zapallos",
    solve: |text| Ok(solver::solve(&Market::parse(text)?)),
    validate: Market::validate,
    generate: |args| Ok(generator::generate(args)?.to_string()),
    check: Some(checker::check),
    shrink: |text| shrink::candidates(text, shrinker::simpler),
};
