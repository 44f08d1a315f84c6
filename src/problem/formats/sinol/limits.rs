//! The limits of a test, which `config.yml` may state for it, for its group or for all.

use std::time::Duration;

use crate::error::Result;
use crate::problem::formats::document::Node;
use crate::problem::formats::{files, languages};
use crate::problem::{Limits, Problem};
use crate::units::Bytes;

pub(super) const KEYS: &str = "time_limit time_limits memory_limit memory_limits";

pub(super) fn apply(root: &Node, id: &str, problem: &mut Problem) -> Result<()> {
    let unstated = vec![defaults(id, problem); problem.tests.len()];
    let usual = stated_in(root, &unstated, problem)?;
    problem.limit_each_test(&usual);
    let overrides = root.read("override_limits", Node::entries)?;
    for settings in overrides.unwrap_or_default() {
        settings.allow_keys(&[KEYS])?;
        let own = stated_in(settings, &usual, problem)?;
        for language in languages::implementations(languages::ours(settings.key())) {
            problem.limit_language(&language, &own);
        }
    }
    Ok(())
}

/// SIO2's limits where `config.yml` has none. The statement's `\RAM{MiB}` may give the memory.
fn defaults(id: &str, problem: &Problem) -> Limits {
    let statement = files::opening(&problem.folder.join(format!("doc/{id}zad.tex")));
    let stated = statement.lines().find_map(|line| {
        let rest = line.split('%').next()?.split_once("\\RAM{")?.1;
        rest.split_once('}')?.0.parse::<u16>().ok().map(u64::from)
    });
    // SIO2 rounds up by a tradition in which 64 MiB are 66,000 KiB.
    let mib = stated.filter(|mib| *mib > 0).unwrap_or(64);
    Limits {
        time: Duration::from_secs(10),
        memory: Bytes::kib((mib + mib.div_ceil(32)) * 1000),
        ..problem.limits
    }
}

/// Each test's limits under `settings`, or else those that it has in `inherited`.
fn stated_in(settings: &Node, inherited: &[Limits], problem: &Problem) -> Result<Vec<Limits>> {
    let tests = problem.tests.iter().zip(inherited);
    let limits = tests.map(|(test, inherited)| {
        // A test such as `1ocen` is an example, but has the limits of group 1.
        let number = test.name.split(|c: char| !c.is_ascii_digit()).next();
        let keys = [&test.name, number.unwrap_or_default()];
        let stated = |each: &str, all: &str| {
            let own = settings.get(each).and_then(|each| each.get_any(&keys));
            own.or(settings.get(all))
        };
        let time = stated("time_limits", "time_limit").map(|limit| limit.time(1e-3));
        let memory = stated("memory_limits", "memory_limit").map(|limit| limit.size(Bytes::kib(1)));
        Ok(Limits {
            time: time.unwrap_or(Ok(inherited.time))?,
            memory: memory.unwrap_or(Ok(inherited.memory))?,
            ..*inherited
        })
    });
    limits.collect()
}
