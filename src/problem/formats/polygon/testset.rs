//! The tests of a `<testset>`.

use super::{attribute, listed};
use crate::error::Result;
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::files;
use crate::problem::{Problem, Test, Validation};

pub(super) fn apply(testset: &Node, problem: &mut Problem) -> Result<()> {
    let described: Vec<&Node> = listed(testset, "tests", "test").collect();
    let count = testset.read("test-count", |stated| match stated.count()? {
        count if described.is_empty() || count == described.len() => Ok(count),
        count => Err(stated.fault(format!("{count} is not the number of <test> elements"))),
    })?;
    let inputs = testset.need("input-path-pattern")?;
    let answers = testset.need("answer-path-pattern")?;
    for index in 0..count.unwrap_or(described.len()) {
        let path = |pattern: &Node| {
            expand(pattern.text()?, index + 1)
                .ok_or_else(|| pattern.fault("write a path with one number, such as tests/%02d"))
        };
        let missing = |pattern: &Node, path: &str| {
            pattern.fault(format!(
                "{path} is not in the package; download the full package, not the standard one"
            ))
        };
        let (name, answer_name) = (path(inputs)?, path(answers)?);
        let input = files::find(&problem.folder, &name, inputs)?;
        let input = input.ok_or_else(|| missing(inputs, &name))?;
        let answer = files::find(&problem.folder, &answer_name, answers)?;
        if answer.is_none() && problem.interactor.is_none() {
            return Err(missing(answers, &answer_name));
        }
        let stated = |key| described.get(index).map_or("", |test| attribute(test, key));
        let mut args = Vec::new();
        for (flag, value) in [
            ("--testset", attribute(testset, "name")),
            ("--group", stated("group")),
        ] {
            if !value.is_empty() {
                args.extend([flag.to_owned(), value.to_owned()]);
            }
        }
        let validations = (0..problem.validators.len()).map(|validator| Validation {
            validator,
            args: args.clone(),
        });
        problem.tests.push(Test {
            name: format!("tests/{}", paths::name(&input)),
            input,
            answer,
            sample: stated("sample") == "true",
            validations: validations.collect(),
            ..Test::default()
        });
    }
    Ok(())
}

/// Puts `number` in place of the `%d` or `%02d` in `pattern`.
pub(super) fn expand(pattern: &str, number: usize) -> Option<String> {
    let (before, rest) = pattern.split_once('%')?;
    let (width, after) = rest.split_once('d')?;
    let width: u8 = if width.is_empty() {
        0
    } else {
        width.strip_prefix('0')?.parse().ok()?
    };
    Some(format!(
        "{before}{number:0width$}{after}",
        width = width.into()
    ))
}
