//! `judge show`.

use clap::Args;
use serde_json::json;

use super::Status;
use super::args::{ProblemPath, Shared};
use crate::checker::Data;
use crate::error::{Blame, Result};
use crate::problem::Problem;
use crate::report::{Progress, paint};
use crate::text::{counted, printable, printable_line, read_settings};
use crate::units::{Bytes, show_duration};
use crate::{alias, paths};

const LONGEST_SAMPLE: Bytes = Bytes::kib(64);

/// Show a problem's statement, limits and samples
#[derive(Args)]
#[command(after_help = "Example:\n  judge show akcija")]
pub(super) struct Show {
    #[command(flatten)]
    problem: ProblemPath,
}

fn facts(problem: &Problem) -> String {
    let time = problem
        .derived_time_limit
        .map_or(show_duration(problem.limits.time), |_| {
            "a time limit derived from its solutions".to_owned()
        });
    let mut facts = vec![
        time,
        problem.limits.memory.to_string(),
        counted(problem.tests.len(), "test"),
    ];
    facts.extend(
        problem
            .interactor
            .as_ref()
            .map(|_| "interactive".to_owned()),
    );
    facts.extend(problem.output_only.then(|| "output only".to_owned()));
    facts.extend(problem.named_files.rules());
    facts.extend(
        (!problem.languages.is_empty()).then(|| format!("only in {}", problem.languages.join(" "))),
    );
    printable_line(facts.join(", "))
}

impl Show {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let (settings, mut problem) = self.problem.open(shared)?;
        let mut document = super::list::document(&problem);
        let bold = |text: &str| paint(anstyle::Style::new().bold(), printable_line(text));
        let mut text = format!(
            "{}  {}\n",
            bold(problem.title.as_ref().unwrap_or(&problem.name)),
            facts(&problem)
        );
        let file = problem.statement(&["md", "txt", "tex", "html", "pdf"]);
        let is_text =
            |file: &&std::path::PathBuf| ["md", "txt", "tex"].contains(&&*paths::ending(file));
        let statement = file
            .as_ref()
            .filter(is_text)
            .map(|file| read_settings(file))
            .transpose()?;
        let file = file.map(|file| alias::shown(&file).display().to_string());
        text += &match (&statement, &file) {
            (Some(statement), _) => format!("\n{}\n", printable(statement.trim_end())),
            (None, Some(file)) => format!("\nThe statement is {}.\n", printable_line(file)),
            (None, None) => "\nIt has no statement.\n".to_owned(),
        };
        problem
            .tests
            .retain(|test| test.sample && (test.input.exists() || !problem.finds_its_tests));
        problem.scheme = Default::default();
        problem.forget_plans_of_built_tests();
        if problem.has_unbuilt_tests() {
            let progress = Progress::new();
            let all = vec![true; problem.tests.len()];
            shared.engine(&settings, &[&problem], &[])?.build_tests(
                &mut problem,
                &all,
                &|event| progress.hear(&event),
            )?;
        }
        let mut samples = Vec::new();
        for test in &problem.tests {
            let shown = |path: &std::path::PathBuf| {
                Data::file(path, problem.binary)
                    .shown(usize::MAX, LONGEST_SAMPLE)
                    .in_file(path)
            };
            let (input, answer) = (
                shown(&test.input)?,
                test.answer.as_ref().map(shown).transpose()?,
            );
            for (kind, content) in [("input", Some(&input)), ("answer", answer.as_ref())] {
                text.extend(content.map(|content| {
                    format!("\n{}\n{content}\n", bold(&format!("{}: {kind}", test.name)))
                }));
            }
            samples.push(json!({"name": test.name, "input": input, "answer": answer}));
        }
        for (field, value) in [
            ("schema", json!(1)),
            ("statement", json!(statement)),
            ("statement_file", json!(file)),
            ("samples", json!(samples)),
        ] {
            document[field] = value;
        }
        shared.show(&document, || text).map(|()| Status::Success)
    }
}
