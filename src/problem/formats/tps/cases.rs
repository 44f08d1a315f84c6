//! A task's tests and subtasks: from `tests/mapping` once they are generated, else from `gen/data`.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::source_in;
use crate::error::{Error, Result};
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::files;
use crate::problem::formats::generators::{Readable, given_to_planner, with_neighbours, words};
use crate::problem::{
    GeneratedTest, Group, Planner, Problem, Product, Program, Scheme, Surroundings, Test,
    Validation, Validator,
};
use crate::text::{read_settings, read_small};

const DATA: &str = "data";
const FIX: &str = "run `tps gen` first";

/// The tests of each subtask or test set, by its name.
type Sets = HashMap<String, BTreeSet<usize>>;

pub(super) fn add(
    subtasks: &Node,
    surroundings: Surroundings,
    problem: &mut Problem,
) -> Result<()> {
    let mapping = problem.test_folder.join("mapping");
    let sets = if mapping.is_file() {
        mapped(&mapping, problem)?
    } else {
        described(&description(surroundings, problem)?, problem)?
    };
    let needs_answers = !problem.checkers.is_empty();
    for test in problem
        .tests
        .iter_mut()
        .filter(|test| test.answer.is_none() && needs_answers)
    {
        let missing = || {
            Error::in_file(
                &problem.test_folder.join(format!("{}.out", test.name)),
                "this is missing, and solutions.json has no `model_solution` to write it",
            )
        };
        test.answered_by = Some(problem.reference.clone().ok_or_else(missing)?);
    }
    let listed = |holder: &Node, key| {
        holder
            .get(key)
            .map_or(Vec::new(), |calls| calls.items().to_vec())
    };
    for call in listed(subtasks, "global_validators") {
        validate(&call, "", 0..problem.tests.len(), problem)?;
    }
    subtasks.report_unknown_keys(
        &["subtasks global_validators subtask_sensitive_validators"],
        problem,
    );
    let mut groups = Vec::new();
    for subtask in subtasks.need("subtasks")?.entries()? {
        subtask.report_unknown_keys(&["index score validators"], problem);
        let tests = Vec::from_iter(sets.get(subtask.key()).into_iter().flatten().copied());
        if tests.is_empty() {
            return Err(subtask.fault("this subtask has no tests"));
        }
        for call in [
            listed(subtasks, "subtask_sensitive_validators"),
            listed(subtask, "validators"),
        ]
        .concat()
        {
            validate(&call, subtask.key(), tests.iter().copied(), problem)?;
        }
        tests
            .iter()
            .for_each(|&test| problem.tests[test].sample |= subtask.key() == "samples");
        groups.push((
            subtask.read("index", Node::count)?,
            Group::min(subtask.key(), subtask.need("score")?.points()?, &tests),
        ));
    }
    groups.sort_by_key(|group| group.0);
    problem.scheme = Scheme::sum_of(groups.into_iter().map(|group| group.1).collect());
    Ok(())
}

fn lines(file: &Path) -> Result<Vec<Node>> {
    let text = read_settings(file)?;
    let numbered = (1..).zip(text.lines().map(str::trim));
    Ok(numbered
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
        .map(|(number, line)| Node::scalar(file, number, "", line))
        .collect())
}

fn mapped(mapping: &Path, problem: &mut Problem) -> Result<Sets> {
    let (mut sets, mut places) = (Sets::new(), HashMap::new());
    for line in lines(mapping)? {
        let [subtask, name] = &line.words()?[..] else {
            return Err(line.fault("write a subtask and a test"));
        };
        let place = *places.entry(name.clone()).or_insert(problem.tests.len());
        if place == problem.tests.len() {
            let file =
                |ending| files::find(&problem.test_folder, &format!("{name}.{ending}"), &line);
            let input = file("in")?.ok_or_else(|| {
                line.fault(format!("{name}.in is missing; {FIX}, or remove tests/"))
            })?;
            problem.tests.push(Test {
                name: name.clone(),
                input,
                answer: file("out")?,
                ..Test::default()
            });
        }
        sets.entry(subtask.clone()).or_default().insert(place);
    }
    Ok(sets)
}

/// `gen/data`. IOI 2022's tasks leave it out of git, and `gen/data.py` prints it.
fn description(surroundings: Surroundings, problem: &mut Problem) -> Result<PathBuf> {
    let home = problem.folder.join("gen");
    let script = home.join("data.py");
    if !script.is_file() {
        return Ok(home.join(DATA));
    }
    let source = with_neighbours(&script, &problem.folder)?;
    let planner = Planner {
        home: "gen",
        given: given_to_planner(&source, &problem.folder, &["gen"], |_| false)?,
        source,
        product: Product::Printed(DATA),
    };
    let printed = surroundings.plan(&planner, problem);
    let held = home.join(DATA);
    if !held.is_file() {
        return Ok(printed?.join(DATA));
    }
    if printed.is_ok_and(|folder| !files::are_alike(&folder.join(DATA), &held)) {
        problem.warn(
            &held,
            "this is used, but data.py now prints something else; remove it to use that",
        );
    }
    Ok(held)
}

fn described(description: &Path, problem: &mut Problem) -> Result<Sets> {
    let home = problem.folder.join("gen");
    let [header, footer] = ["input.header", "input.footer"].map(|name| {
        let file = home.join(name);
        file.is_file().then(|| read_small(&file)).transpose()
    });
    let frame = [header?, footer?].map(Option::unwrap_or_default);
    problem.input_frame = Some(frame).filter(|frame| frame.iter().any(|part| !part.is_empty()));
    let (mut sets, mut subtasks) = (Sets::new(), 0);
    // The set's name, what its tests' names begin with, and how many are its own.
    let mut current: Option<(String, String, usize)> = None;
    for line in lines(description)? {
        let words = words(line.text()?, &line)?;
        let Some((command, args)) = words.split_first() else {
            continue;
        };
        if let ("@subtask" | "@testset", [name, ..]) = (&**command, args) {
            let prefix = if command == "@subtask" {
                subtasks.to_string()
            } else {
                name.clone()
            };
            subtasks += usize::from(command == "@subtask");
            sets.entry(name.clone()).or_default();
            current = Some((name.clone(), prefix, 0));
            continue;
        }
        let (set, prefix, count) = current
            .as_mut()
            .ok_or_else(|| line.fault("this must follow a `@subtask` or a `@testset`"))?;
        let mut added = BTreeSet::new();
        if command == "@include" {
            for name in args {
                added.extend(
                    sets.get(name)
                        .ok_or_else(|| line.fault(format!("no earlier set is called `{name}`")))?,
                );
            }
        } else {
            *count += 1;
            added.insert(problem.tests.len());
            let name = if problem.output_only {
                format!("{:02}", problem.tests.len() + 1)
            } else {
                format!("{prefix}-{count:02}")
            };
            add_test(name, command, args, &line, problem)?;
        }
        sets.entry(set.clone()).or_default().extend(added);
    }
    Ok(sets)
}

fn add_test(
    name: String,
    command: &str,
    args: &[String],
    line: &Node,
    problem: &mut Problem,
) -> Result<()> {
    let named = |path: String| files::named_by(&problem.folder, &line.text_here("", &path));
    let input = match (command, args) {
        ("manual", [file]) => named(format!("gen/manual/{file}"))?,
        ("copy", [file]) => named(format!("gen/{file}"))?,
        _ => {
            let path = source_in(&problem.folder.join("gen"), &paths::stem(command.as_ref()))?;
            let path =
                path.ok_or_else(|| line.fault(format!("gen/ has no source of `{command}`")))?;
            let (source, readable) = (
                with_neighbours(&path, &problem.folder)?,
                Readable::in_package(&problem.folder.join("gen"))?,
            );
            let given = [readable.named_by(&source), readable.among(args)].concat();
            let generator = Some(Program::Source(source));
            problem.generated.push(GeneratedTest {
                name: name.clone(),
                generator,
                given,
                args: args.to_vec(),
                ..GeneratedTest::default()
            });
            problem.test_folder.join(format!("{name}.in"))
        }
    };
    problem.tests.push(Test {
        name,
        input,
        ..Test::default()
    });
    Ok(())
}

/// `call` is a file in `validator/` with its arguments, or some other command.
fn validate(
    call: &Node,
    subtask: &str,
    tests: impl Iterator<Item = usize>,
    problem: &mut Problem,
) -> Result<()> {
    let mut args = Vec::from_iter(
        call.words()?
            .iter()
            .map(|word| word.replace("{subtask}", subtask)),
    );
    let name = args.drain(..args.len().min(1)).next().unwrap_or_default();
    let Some(path) = files::find(&problem.folder.join("validator"), &name, call)? else {
        problem.unchecked.push(format!(
            "the validator `{name}` is not run: it is not in validator/"
        ));
        return Ok(());
    };
    let program = Program::Source(with_neighbours(&path, &problem.folder)?);
    let known = problem
        .validators
        .iter()
        .position(|known| known.program == program);
    let validation = Validation {
        validator: known.unwrap_or(problem.validators.len()),
        args,
    };
    problem
        .validators
        .extend(known.is_none().then(|| Validator::new(program, 0)));
    for test in tests {
        let own = &mut problem.tests[test].validations;
        if !own.contains(&validation) {
            own.push(validation.clone());
        }
    }
    Ok(())
}
