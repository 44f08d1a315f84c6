//! Runs a package's planner, for a loader that needs it to know the tests.

use std::time::Duration;

use tempfile::TempDir;

use super::store::{Store, duplicate};
use super::{GENERATOR_NAME, LEAST_LIMITS, digests_of};
use crate::checker::Data;
use crate::engine::{Call, Engine, JurySlot, Ran};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::Purpose;
use crate::problem::{Limits, Planner, Problem, Product, Program};
use crate::sandbox::{Blob, Cell, Cells};
use crate::units::Bytes;
use crate::{activity, paths, scratch};

/// One run writes all the tests, and they count as its memory. The time is SIO2's.
const LIMITS: Limits = Limits {
    time: Duration::from_secs(600),
    memory: Bytes::mib(4096),
    ..LEAST_LIMITS
};

/// Adds what a planner's run has made to the store, and returns the names of those files.
type Harvest<'a> = &'a dyn Fn(&Ran, &Cell, &Store) -> Result<Vec<(String, Digest)>>;

impl Engine {
    /// A folder with what `planner` makes, which comes from the cache if it has run before.
    pub fn run_planner(&self, problem: &Problem, planner: &Planner) -> Result<TempDir> {
        match planner.product {
            Product::Printed(name) => self.generate_plan(problem, planner, &|ran, _, store| {
                Ok(vec![(name.to_owned(), store.add(&ran.output)?)])
            }),
            Product::Written(ending) => self.generate_plan(problem, planner, &|_, cell, store| {
                collect(cell, ending, planner, store)
            }),
            Product::Cases => self.list_cases(problem, &planner.source),
        }
    }

    fn generate_plan(
        &self,
        problem: &Problem,
        planner: &Planner,
        harvest: Harvest,
    ) -> Result<TempDir> {
        let program = Program::Source(planner.source.clone());
        let slot = JurySlot::new("the package's generator", program);
        let key = Digest::of(&(
            slot.source_key(&self.compiler, Purpose::Jury)?,
            digests_of(&planner.given)?,
            (planner.home, planner.product),
        ));
        let held = scratch::folder()?;
        let store = Store {
            cache: &self.compiler.cache,
            folder: held.path(),
        };
        let files = store.obtain_named(key, || {
            self.with_cells(|cells| {
                let (ran, cell) = self.plan(&slot, problem, planner, cells)?;
                harvest(&ran, &cell, &store)
            })
        })?;
        let product = scratch::folder()?;
        for (name, file) in files {
            duplicate(&file, &product.path().join(name)).or_cannot("store a built test")?;
        }
        Ok(product)
    }

    fn plan(
        &self,
        slot: &JurySlot,
        problem: &Problem,
        planner: &Planner,
        cells: &mut Cells,
    ) -> Result<(Ran, Cell)> {
        let call = Call {
            started_as: Some(GENERATOR_NAME),
            given: &planner.given,
            subfolder: Some(planner.home),
            ..Call::new(&[], Data::Bytes(&[]), LIMITS)
        };
        slot.executable(&self.compiler)?;
        let _step = activity::begin(format!("running {}", problem.label(&slot.program)));
        let (ran, cell) = slot.run_and_keep_cell(&self.compiler, call, cells)?;
        if !ran.facts.succeeded() {
            let complaint = format!("{} {} {}", slot.role, slot.program, ran.ending);
            return Err(if ran.was_disturbed() {
                Error::Failed(complaint)
            } else {
                Error::Invalid(complaint)
            });
        }
        Ok((ran, cell))
    }
}

/// Adds to `store` the files with this `ending` that the planner has left in its working folder.
fn collect(
    cell: &Cell,
    ending: &str,
    planner: &Planner,
    store: &Store,
) -> Result<Vec<(String, Digest)>> {
    const TASK: &str = "read the generator's tests";
    let contents = cell.folder().contents().or_cannot(TASK)?;
    if contents.overflows {
        let fault = "it writes more files than a sandbox holds";
        return Err(Error::in_file(&planner.source.path, fault));
    }
    let mut files = Vec::new();
    for (path, _) in contents.files {
        let is_wanted =
            paths::ending(&path) == ending && path.parent() == Some(planner.home.as_ref());
        if is_wanted && let Some(file) = cell.folder().read(&path).or_cannot(TASK)? {
            files.push((paths::name(&path), store.add(&Blob::from(file))?));
        }
    }
    Ok(files)
}
