//! Decathlon: give each cow one event so that skills and bonuses add up to the most.

mod generator;
mod input;
mod shrinker;
mod solver;
#[cfg(test)]
mod tests;

use input::Contest;

use super::reader::Input;
use super::{Builtin, shrink};

pub(super) const BUILTIN: Builtin = Builtin {
    name: "decathlon",
    solve: |text| Ok(format!("{}\n", solver::solve(&Contest::parse(text)?))),
    validate: Contest::validate,
    generate: |args| Ok(generator::generate(args)?.to_string()),
    check: None,
    shrink: |text| shrink::candidates(text, shrinker::simpler),
};
