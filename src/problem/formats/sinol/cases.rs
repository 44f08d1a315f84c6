//! The tests and their groups. `abc2a.in` is test `2a`, of group 2.

use std::collections::BTreeMap;

use super::inputs::{Input, Inputs};
use super::limits;
use crate::error::{Error, Result};
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::pass_fail;
use crate::problem::{Group, Problem, Rounding, Scheme, Test, Validation};

fn test_of(input: &Input, id: &str, problem: &Problem) -> Result<Test> {
    let answer = problem.folder.join(format!("out/{id}{}.out", input.name));
    let answered_by = if answer.is_file() {
        None
    } else {
        let fault = format!("this is missing, and there is no prog/{id}.cpp to write it");
        let solution = problem.reference.clone();
        Some(solution.ok_or_else(|| Error::in_file(&answer, fault))?)
    };
    let validations = (0..problem.validators.len()).map(|validator| Validation {
        validator,
        args: vec![paths::name(&input.file)],
    });
    Ok(Test {
        name: input.name.clone(),
        input: input.file.clone(),
        answer: answered_by.is_none().then_some(answer),
        answered_by,
        sample: input.group == 0,
        validations: validations.collect(),
        ..Test::default()
    })
}

pub(super) fn add(root: &Node, id: &str, inputs: Inputs, problem: &mut Problem) -> Result<()> {
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, input) in inputs.all.iter().enumerate() {
        groups.entry(input.group).or_default().push(index);
        let test = test_of(input, id, problem)?;
        problem.tests.push(test);
    }
    limits::apply(root, id, problem)?;
    let scores = root.get("scores").map_or(Ok(&[][..]), Node::entries)?;
    let lacking = scores.iter().find(|score| {
        score
            .key()
            .parse()
            .map_or(true, |group| group != 0 && !groups.contains_key(&group))
    });
    match (inputs.failure, lacking) {
        (Some(failure), _) if lacking.is_some() || groups.keys().all(|group| *group == 0) => {
            return Err(failure);
        }
        (Some(failure), _) => {
            let doubt = format!("only these tests are judged, and there may be more: {failure}");
            problem.warn(&problem.test_folder.clone(), doubt);
        }
        (None, Some(score)) => {
            return Err(score.fault(format!("this group has no tests{}", problem.clues())));
        }
        (None, None) => {}
    }
    let kind = root.get("sinol_contest_type");
    let name = kind
        .map(Node::text)
        .transpose()?
        .unwrap_or("default")
        .to_lowercase();
    problem.scheme = match &*name {
        "icpc" => pass_fail(problem.tests.len()),
        _ => scheme(root, &groups)?,
    };
    let doubt = match &*name {
        "default" | "oij" | "icpc" => None,
        "oi" | "talent" => Some(
            "a run that takes over half of the time limit keeps its points here, though that contest takes some away",
        ),
        _ => Some(
            "this is not known, so the scoring is the default one; the known ones are default, oi, oij, talent and icpc",
        ),
    };
    if let Some((kind, doubt)) = kind.zip(doubt) {
        kind.warn(problem, doubt);
    }
    Ok(())
}

fn scheme(root: &Node, groups: &BTreeMap<usize, Vec<usize>>) -> Result<Scheme> {
    let scored = groups.keys().filter(|group| **group > 0).count();
    let total = root.read("sinol_total_score", Node::count)?.unwrap_or(100);
    let mut all = Vec::new();
    for (place, (number, own)) in groups.iter().rev().enumerate().rev() {
        let name = number.to_string();
        let points = match root
            .get("scores")
            .filter(|all| all.entries().is_ok_and(|all| !all.is_empty()))
        {
            _ if *number == 0 => 0.0,
            Some(scores) => scores.need(&name)?.points()?,
            // The last groups get the odd points.
            None => (total / scored + usize::from(place < total % scored)) as f64,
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
