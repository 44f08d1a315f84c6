//! Our own format: a folder of tests, with an optional `problem.toml`.

mod groups;
pub(super) mod inline;
mod jury;
mod programs;
mod runs;
mod schema;
mod unit_tests;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use schema::{NameOr, Settings};

use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::paths;
use crate::problem::statement::with_its_language;
use crate::problem::{
    Choice, GeneratedTest, Limits, MOST_PASSES, Problem, Surroundings, Test, audit, containment,
    discovery,
};
use crate::text::read_toml;
use crate::units::TimeLimit;

pub(super) const SETTINGS: &str = "problem.toml";

pub(super) fn load(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let file = paths::settings_in(folder, SETTINGS);
    let settings: Settings = if file.exists() {
        read_toml(&file)?
    } else {
        Settings::default()
    };
    let limits = surroundings.limits.with(
        settings.time_limit,
        settings.memory_limit,
        settings.output_limit,
    );
    let mut problem = Problem::new(name, "judge", folder.to_owned(), limits);
    problem.finds_its_tests = true;
    problem.apart = surroundings.apart.to_vec();
    problem.binary = settings.binary;
    problem.claimed.push(file.clone());
    if let Some(doubt) = settings.time_limit.and_then(TimeLimit::doubt) {
        problem.warn(&file, doubt);
    }
    for name in [format!("{}.toml", problem.name), "problem.toml".to_owned()] {
        let stray = problem.folder.with_file_name(name);
        if problem
            .folder
            .parent()
            .is_some_and(|parent| parent.ends_with("problems"))
            && stray.is_file()
        {
            problem.warn(&stray, "this settings file is not read; the settings go in problem.toml, inside the problem's folder");
        }
    }
    if settings.unit_tests.is_none() {
        find_tests(&settings, &mut problem, surroundings)?;
    }
    problem.answers_are_outputs = true;
    apply(&settings, &mut problem).map_err(|fault| Error::in_file(&file, fault))?;
    match &settings.unit_tests {
        Some(entry) => unit_tests::apply(entry, &settings, &file, &mut problem, surroundings)?,
        None => runs::apply(&settings, &file, &mut problem)?,
    }
    if let Err(fault) = groups::apply(&settings.groups, &mut problem) {
        problem.claim("submissions");
        return Err(Error::in_file(
            &file,
            fault + &audit::clues_about_files(problem),
        ));
    }
    problem.jury = jury::find(&settings, &file, &problem)?;
    let sources = problem
        .jury
        .iter()
        .map(|submission| &submission.source.path);
    containment::check_files(sources, &[&problem.folder], surroundings.root)?;
    Ok(problem)
}

/// Settles in which folder the tests are, and finds them there.
fn find_tests(
    settings: &Settings,
    problem: &mut Problem,
    surroundings: Surroundings,
) -> Result<()> {
    let test_data = surroundings
        .root
        .map(|root| crate::paths::in_any_case(&root.join("testdata"), &problem.name));
    if let Some(test_data) = test_data.filter(|test_data| test_data.is_dir()) {
        // A fault among tests that are not used is none.
        let own = discovery::find_tests(problem, surroundings).unwrap_or_default();
        let own = own
            .into_iter()
            .filter_map(|test| Some([test.input, test.answer?]));
        let own: Vec<PathBuf> = own.flatten().collect();
        let message = format!(
            "the tests in the problem's folder are not used, because {} exists; move them there",
            test_data.display()
        );
        problem
            .findings
            .extend(problem.finding_of_all(Severity::Warning, &own, &message));
        problem.claimed.extend(own);
        problem.test_folder = test_data;
    }
    problem.tests = discovery::find_tests(problem, surroundings)?;
    let shelf = surroundings
        .root
        .map(|root| root.join("testdata"))
        .filter(|shelf| shelf.is_dir());
    if let Some(shelf) = shelf.filter(|_| problem.tests.is_empty() && !settings.generate.is_empty())
    {
        problem.test_folder = shelf.join(&problem.name);
    }
    Ok(())
}

fn apply(settings: &Settings, problem: &mut Problem) -> Result<(), String> {
    problem.limits.check()?;
    problem.title = settings.title.clone();
    if let Some(name) = &settings.statement {
        name_statement(name, problem)?;
    }
    problem.output_only = settings.output_only;
    problem.languages = settings.languages.clone();
    problem.jury_limits =
        Limits::JURY.with(settings.jury_time_limit, settings.jury_memory_limit, None);
    problem.jury_limits.check()?;
    problem.passes = settings.passes.unwrap_or(1);
    if !(1..=MOST_PASSES).contains(&problem.passes) {
        return Err(format!("`passes` must be from 1 to {MOST_PASSES}"));
    }
    problem.named_files = settings.io.clone();
    for name in [&settings.io.input, &settings.io.output]
        .into_iter()
        .flatten()
    {
        if !paths::is_plain_name(name) {
            return Err(format!(
                "`io`: {name:?} must be a plain file name, such as \"task.in\""
            ));
        }
    }
    if settings.io.input.is_some() && settings.io.input == settings.io.output {
        return Err("`io`: the input and the output need different names".to_owned());
    }
    programs::apply(settings, problem)?;
    plan_generated_tests(settings, problem)
}

/// A PDF of the same name beside it is offered too.
fn name_statement(name: &str, problem: &mut Problem) -> Result<(), String> {
    let stated = with_its_language(programs::file(&problem.folder, "`statement`", name)?);
    if stated.syntax().is_none() && !stated.is_pdf() || !stated.path.is_file() {
        return Err(format!(
            "`statement`: {name} must be a file that ends in .md, .html, .pdf, .tex or .txt"
        ));
    }
    let built = with_its_language(stated.path.with_extension("pdf"));
    problem.presentation.files = vec![stated, built];
    problem.presentation.files.dedup();
    problem.presentation.choice = Choice::Stated;
    Ok(())
}

/// Reads `[generate]`. A test that is listed but not yet written joins the tests all the same, so
/// that its groups load and whoever needs it can say that `judge gen` has to run.
fn plan_generated_tests(settings: &Settings, problem: &mut Problem) -> Result<(), String> {
    let written: HashSet<String> = problem.tests.iter().map(|test| test.name.clone()).collect();
    for (name, call) in &settings.generate {
        let place = format!("`generate.\"{name}\"`");
        if !discovery::is_test_name(name) {
            return Err(format!(
                "{place}: a test's name is a relative path, such as \"secret/big\""
            ));
        }
        let (generator, args) = match call {
            NameOr::Name(args) => (None, args),
            NameOr::Long(call) => (
                Some(programs::program(
                    &problem.folder,
                    &place,
                    &call.program,
                    None,
                )?),
                &call.args,
            ),
        };
        if generator.is_none() && problem.generator.is_none() {
            return Err(format!(
                "{place} needs a generator: add `generator = \"gen.py\"`"
            ));
        }
        let args = shlex::split(args).ok_or(format!("{place}: a quote is not closed"))?;
        problem.generated.push(GeneratedTest {
            name: name.clone(),
            generator,
            args,
            ..GeneratedTest::default()
        });
        if !written.contains(name) {
            problem.tests.push(Test {
                name: name.clone(),
                input: problem.test_folder.join(format!("{name}.in")),
                sample: discovery::is_sample(name),
                ..Test::default()
            });
        }
    }
    for test in &mut problem.tests {
        test.has_no_input &= !settings.generate.contains_key(&test.name);
    }
    discovery::sort(&mut problem.tests);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    proptest::proptest! {
        #![proptest_config(crate::seeded(512))]
        #[test]
        fn any_values_load_or_are_refused_as_the_users_fault(
            key in "time_limit|memory_limit|passes|checker|interactor|reference|languages|groups|io.input|generate.a|graders.c.files|expect.a.score",
            value in r#"-1|0|1e300|nan|true|'(|a|\.\./a|builtin:a|float|9{30}s)'|\[\]|\['a'\]|\{ kind = 'float', tolerance = (-1|nan|1) \}|\[\{ name = 'a', (points = (inf|-1)|tests = '\{'|depends_on = \['a'\]) \}\]"#,
        ) {
            let settings = format!("{key} = {value}");
            match crate::problem::formats::testing::load(&[(SETTINGS, &settings), ("a/1.in a/1.ans", "1")], &[]) {
                Ok(problem) => assert!(problem.limits.check().is_ok() && problem.scheme.evaluation_order().is_ok() && problem.passes > 0),
                Err(error) => assert!(matches!(&error, Error::Invalid(fault) if fault.contains(SETTINGS)), "{settings}: {error}"),
            }
        }
    }
}
