//! Writes tests from their generators, and answers from the reference.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Mutex;

use super::Tools;
use super::record::Record;
use crate::atomic;
use crate::checker::Data;
use crate::engine::{Candidate, Trial, lock};
use crate::error::{Blame, Result};
use crate::problem::{GeneratedTest, Test, answer_beside};
use crate::sandbox::Cells;
use crate::verdict::Verdict;

#[derive(Debug, PartialEq)]
pub(crate) enum Action {
    Unchanged,
    Written,
    /// Left as it was, for this reason.
    Refused(String),
}

/// The inputs that were generated once, unchanged since, but that `[generate]` no longer lists.
pub(super) fn leftovers<'a>(tools: &'a Tools) -> Vec<&'a Test> {
    let problem = tools.problem();
    let Ok(record) = Record::read(&problem.test_folder) else {
        return Vec::new();
    };
    let listed: BTreeSet<&str> = problem.generated.iter().map(|plan| &*plan.name).collect();
    let is_ours = |test: &&Test| {
        tools
            .task
            .data(&test.input)
            .read_all()
            .is_ok_and(|content| record.has(&test.input, &content))
    };
    problem
        .tests
        .iter()
        .filter(|test| !record.is_empty() && !listed.contains(&*test.name))
        .filter(is_ours)
        .collect()
}

/// What was done about each test that is generated, lacks an answer, or has one of ours.
pub(crate) fn generate<'a>(tools: &'a Tools) -> Result<Vec<(&'a Test, Result<Action>)>> {
    let problem = tools.problem();
    let record = Mutex::new(Record::read(&problem.test_folder)?);
    let plans: HashMap<&str, &GeneratedTest> = problem
        .generated
        .iter()
        .map(|plan| (&*plan.name, plan))
        .collect();
    let selected = problem
        .tests
        .iter()
        .enumerate()
        .filter(|(index, _)| tools.task.is_selected(*index));
    let tests: Vec<&Test> = selected.map(|(_, test)| test).collect();
    let actions = tools.engine.map(&tests, |test, cells| {
        update(tools, test, plans.get(&*test.name).copied(), &record, cells).transpose()
    });
    lock(&record).tidy(tools)?;
    Ok(tests
        .into_iter()
        .zip(actions)
        .filter_map(|(test, action)| Some((test, action?)))
        .collect())
}

fn update(
    tools: &Tools,
    test: &Test,
    plan: Option<&GeneratedTest>,
    record: &Mutex<Record>,
    cells: &mut Cells,
) -> Result<Option<Action>> {
    let problem = tools.problem();
    let stored = |path: &Path| {
        path.exists()
            .then(|| tools.task.data(path).read_all().in_file(path))
            .transpose()
    };
    let is_ours = |path: &Path, content: &[u8]| lock(record).has(path, content);
    let answer_path = test
        .answer
        .clone()
        .unwrap_or_else(|| answer_beside(&test.input));
    let old_input = stored(&test.input)?.or(test.has_no_input.then(Vec::new));
    let old_answer = stored(&answer_path)?;
    let has_foreign_answer = old_answer
        .as_ref()
        .is_some_and(|old| !is_ours(&answer_path, old));
    let needs_answer =
        problem.interactor.is_none() && test.checker.is_none() && test.case.is_none();
    let input = match (plan, &old_input) {
        (Some(plan), _) => tools.generate(tools.generator(Some(plan))?, &plan.args, cells)?,
        (None, Some(input)) if needs_answer && !has_foreign_answer => input.clone(),
        _ => return Ok(None),
    };
    let refusal = |path: &Path| {
        let reason = format!(
            "{} was written or edited by hand, so it is kept; delete it to have it generated",
            path.display()
        );
        Ok(Some(Action::Refused(reason)))
    };
    let is_same_input = old_input.as_ref() == Some(&input);
    if old_input.is_some_and(|old| !is_same_input && !is_ours(&test.input, &old)) {
        return refusal(&test.input);
    }
    if let Some(complaint) = tools.validate(Data::Bytes(&input), &test.validations, cells)? {
        return Ok(Some(Action::Refused(complaint)));
    }
    let answer = tools.answer(test, &input, cells)?;
    let is_same_answer = old_answer.as_ref() == Some(&answer);
    let mut files = Vec::new();
    if needs_answer && has_foreign_answer && !is_same_answer {
        // Where several answers are right, the stored one need not be the reference's.
        let trial = Trial {
            input: Data::Bytes(&input),
            ..tools.trial(test)
        };
        if !is_same_input
            || problem.passes == 1
                && trial
                    .attempt(Candidate::Output(Data::Bytes(&answer)), cells)
                    .verdict
                    != Verdict::Accepted
        {
            return refusal(&answer_path);
        }
    } else if needs_answer {
        files.push((&answer_path, &answer, is_same_answer));
    }
    files.extend(plan.map(|_| (&test.input, &input, is_same_input)));
    for (path, content, is_same) in &files {
        lock(record).add(path, content)?;
        if !is_same {
            atomic::save(path, &content[..]).or_cannot(format_args!("write {}", path.display()))?;
        }
    }
    Ok(Some(if files.iter().all(|file| file.2) {
        Action::Unchanged
    } else {
        Action::Written
    }))
}
