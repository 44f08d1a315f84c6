//! The tests in `in/`, their groups and their limits. `abc2a.in` is test `2a`, of group 2.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::pass_fail;
use crate::problem::{Group, Problem, Rounding, Scheme, Test, Validation};
use crate::units::Bytes;

pub(super) fn inputs(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut inputs = paths::entries(folder)?;
    inputs.retain(|path| paths::ending(path) == "in");
    Ok(inputs)
}

/// The folder's name is the id, unless the tests' names begin otherwise.
pub(super) fn common_id(problem: &Problem) -> Result<String> {
    let first = inputs(&problem.test_folder)?.into_iter().next();
    let other = first.filter(|input| !paths::stem(input).starts_with(&problem.name));
    Ok(other.map_or(problem.name.clone(), |input| id_of(&input)))
}

pub(super) fn id_of(input: &Path) -> String {
    let stem = paths::stem(input);
    stem.chars().take_while(|c| !c.is_ascii_digit()).collect()
}

/// Examples are group 0, and so are the tests that contestants are shown.
fn group_of(test: &str) -> Option<usize> {
    let number = test
        .split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()?;
    Some(if test.ends_with("ocen") { 0 } else { number })
}

pub(super) fn add(
    root: &Node,
    id: &str,
    generator: Option<&Path>,
    problem: &mut Problem,
) -> Result<()> {
    let named = |input: PathBuf| {
        let name = paths::stem(&input).strip_prefix(id)?.to_owned();
        Some((group_of(&name)?, name, input))
    };
    let mut found = Vec::from_iter(inputs(&problem.test_folder)?.into_iter().filter_map(named));
    found.sort();
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    let mut limits = Vec::new();
    for (group, name, input) in found {
        let stated = |own: &str, all: &str| {
            root.get(own)
                .and_then(|each| each.get_any(&[&name, &group.to_string()]))
                .or(root.get(all))
        };
        let mut own = problem.limits;
        own.time =
            stated("time_limits", "time_limit").map_or(Ok(own.time), |limit| limit.time(1e-3))?;
        own.memory = stated("memory_limits", "memory_limit")
            .map_or(Ok(own.memory), |limit| limit.size(Bytes::kib(1)))?;
        limits.push(own);
        let answer = problem.folder.join(format!("out/{id}{name}.out"));
        let missing = || {
            Error::in_file(
                &answer,
                format!("this is missing, and there is no prog/{id}.cpp to write it"),
            )
        };
        let answered_by = (!answer.is_file())
            .then(|| problem.reference.clone().ok_or_else(missing))
            .transpose()?;
        let validations = (0..problem.validators.len())
            .map(|validator| Validation {
                validator,
                args: vec![paths::name(&input)],
            })
            .collect();
        groups.entry(group).or_default().push(problem.tests.len());
        problem.tests.push(Test {
            name,
            input,
            answer: answered_by.is_none().then_some(answer),
            answered_by,
            sample: group == 0,
            validations,
            ..Test::default()
        });
    }
    problem.limit_each_test(&limits);
    let scores = root.get("scores").map_or(Ok(&[][..]), Node::entries)?;
    let lacking = scores.iter().find(|score| {
        score
            .key()
            .parse()
            .map_or(true, |group| group != 0 && !groups.contains_key(&group))
    });
    match (generator, lacking) {
        (Some(generator), _) if lacking.is_some() || groups.keys().all(|group| *group == 0) => {
            return Err(Error::in_file(generator, "a generator that names its tests itself is not supported, and in/ lacks them; run `sinol-make gen` first"));
        }
        (Some(generator), _) => problem.warn(generator, "this is not run, so only the tests that are in in/ are judged; `sinol-make gen` writes the rest, if there are more"),
        (None, Some(score)) => return Err(score.fault("this group has no tests in in/")),
        (None, None) => {}
    }
    problem.scheme = match root.read("sinol_contest_type", Node::text)? {
        Some("icpc") => pass_fail(problem.tests.len()),
        _ => scheme(root, &groups)?,
    };
    if let Some(kind) = root
        .get("sinol_contest_type")
        .filter(|kind| kind.text() == Ok("oi"))
    {
        kind.warn(problem, "a run that takes over half of the time limit keeps its points here, though that olympiad takes some away");
    }
    Ok(())
}

fn scheme(root: &Node, groups: &BTreeMap<usize, Vec<usize>>) -> Result<Scheme> {
    let scored = groups.keys().filter(|group| **group > 0).count();
    let mut all = Vec::new();
    for (place, (number, own)) in groups.iter().rev().enumerate().rev() {
        let name = number.to_string();
        let points = match root.get("scores") {
            _ if *number == 0 => 0.0,
            Some(scores) => scores.need(&name)?.points()?,
            // The last groups get the odd points.
            None => (100 / scored + usize::from(place < 100 % scored)) as f64,
        };
        let mut tests = own.clone();
        for needed in root
            .get("subtask_dependencies")
            .and_then(|all| all.get(&name))
            .map_or(&[][..], Node::items)
        {
            tests.extend(
                groups
                    .get(&needed.count()?)
                    .ok_or_else(|| needed.fault("there is no such group"))?,
            );
        }
        all.push(Group {
            rounding: Rounding::Up,
            ..Group::min(name, points, &tests)
        });
    }
    Ok(Scheme::sum_of(all))
}
