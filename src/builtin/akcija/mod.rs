//! Akcija: the k best sets of products that can all be ordered by their deadlines.

mod generator;
mod input;
mod shrinker;
mod solver;
mod swaps;
#[cfg(test)]
mod tests;
mod validator;

use input::Sale;

use super::reader::Input;
use super::{Builtin, shrink};

pub(super) const BUILTIN: Builtin = Builtin {
    name: "akcija",
    solve: |text| Ok(solver::solve(&Sale::parse(text)?)),
    validate: validator::validate,
    generate: |args| Ok(generator::generate(args)?.to_string()),
    check: None,
    shrink: |text| shrink::candidates(text, shrinker::simpler),
};
