//! `solutions.json`: the model solution, and what is expected of each of the others.

use crate::error::Result;
use crate::problem::formats::document::{Node, is_nearly};
use crate::problem::formats::{files, generators};
use crate::problem::{Expectation, JurySubmission, Problem, Program, Scope, Source};
use crate::verdict_kind::Verdict::{self, *};

const FILE: &str = "solutions.json";
const MODEL: &str = "model_solution";
/// Some test must get one of these. With none, every test must be accepted.
const VERDICTS: [(&str, &[Verdict]); 10] = [
    (MODEL, &[]),
    ("correct", &[]),
    ("partially_correct", &[Partial]),
    ("incorrect", &[WrongAnswer]),
    ("protocol_violation", &[WrongAnswer]),
    ("time_limit", &[TimeLimit]),
    ("memory_limit", &[MemoryLimit, RuntimeError]),
    ("runtime_error", &[MemoryLimit, RuntimeError]),
    (
        "time_limit_and_runtime_error",
        &[TimeLimit, MemoryLimit, RuntimeError],
    ),
    ("failed", &Verdict::REJECTIONS),
];

/// Each with its entry. The model solution becomes the reference.
pub(super) fn read(problem: &mut Problem) -> Result<Vec<(Source, Node)>> {
    if !problem.folder.join(FILE).exists() {
        return Ok(Vec::new());
    }
    let mut solutions = Vec::new();
    for entry in super::read_json(FILE, problem)?.entries()? {
        let Some(path) = files::find(&problem.folder.join("solution"), entry.key(), entry)? else {
            entry.warn(problem, "there is no such file in solution/");
            continue;
        };
        let source = generators::solution(&path, &problem.folder)?;
        // A slip in this word is reported with the expectations, and must not cost the answers.
        let verdict = entry.read("verdict", Node::text)?.unwrap_or_default();
        let is_a_slip = problem.reference.is_none() && is_nearly(verdict, MODEL);
        if verdict == MODEL || is_a_slip {
            problem.reference = Some(Program::Source(source.clone()));
        }
        solutions.push((source, entry.clone()));
    }
    Ok(solutions)
}

fn expectation(verdict: &Node, scope: Scope) -> Result<Expectation> {
    Ok(match verdict.choice(&VERDICTS)? {
        [] => Expectation {
            scope,
            ..Expectation::of(&[], &[])
        },
        required => Expectation {
            scope,
            required: required.to_vec(),
            ..Expectation::default()
        },
    })
}

fn expectations(entry: &Node, problem: &Problem) -> Result<Vec<Expectation>> {
    let whole = entry.read("verdict", |verdict| expectation(verdict, Scope::Submission))?;
    let mut expectations = Vec::new();
    let exceptions = entry.get("except");
    let subtasks = Vec::from_iter(problem.scheme.groups.iter().map(|group| &*group.name));
    exceptions.map_or(Ok(()), |all| all.allow_keys(&subtasks))?;
    for (index, group) in problem.scheme.groups.iter().enumerate() {
        let scope = Scope::Group(index);
        match (exceptions.and_then(|all| all.get(&group.name)), &whole) {
            (Some(verdict), _) => expectations.push(expectation(verdict, scope)?),
            (None, Some(whole)) if exceptions.is_some() && whole.required.is_empty() => {
                expectations.push(Expectation {
                    scope,
                    ..whole.clone()
                })
            }
            _ => {}
        }
    }
    expectations.extend(whole.filter(|whole| exceptions.is_none() || !whole.required.is_empty()));
    Ok(expectations)
}

pub(super) fn add(solutions: &[(Source, Node)], problem: &mut Problem) {
    for (source, entry) in solutions {
        let name = format!("solution/{}", entry.key());
        if problem.output_only {
            if problem.reference != Some(Program::Source(source.clone())) {
                let reason = format!("{name} is not run: the task is output-only");
                problem.unchecked.push(reason);
            }
            continue;
        }
        entry.report_unknown_keys(&["verdict except"], problem);
        let expectations = expectations(entry, problem);
        let expectations = problem.excuse(expectations).unwrap_or_default();
        problem
            .jury
            .push(JurySubmission::new(name, source.clone(), expectations));
    }
}
