//! `judge show`.

use clap::Args;
use serde_json::json;

use super::Status;
use super::args::{ProblemPath, Shared};
use crate::alias;
use crate::error::{Error, Result};
use crate::markup::{Document, Syntax, to_text};
use crate::problem::{LanguageTag, Problem, StatementFile};
use crate::report::{Progress, paint};
use crate::statement::{self, Content, Files, Sample, samples_of};
use crate::text::{counted, printable, printable_line};
use crate::units::show_duration;

/// Show a problem's statement, limits and samples
#[derive(Args)]
#[command(after_help = "Example:\n  judge show akcija")]
pub(super) struct Show {
    #[command(flatten)]
    problem: ProblemPath,
    /// The statement's language, such as `sv`, where it has several
    #[arg(long, value_name = "CODE")]
    language: Option<String>,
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
    facts.extend(problem.rules_on_files());
    facts.extend(
        (!problem.languages.is_empty()).then(|| format!("only in {}", problem.languages.join(" "))),
    );
    printable_line(facts.join(", "))
}

fn shown(file: &std::path::Path) -> String {
    alias::shown(file).display().to_string()
}

fn languages_of(problem: &Problem) -> Vec<&str> {
    let translations = problem.presentation.translations();
    let tags = translations.filter_map(|forms| forms[0].language.as_ref());
    tags.map(LanguageTag::as_str).collect()
}

/// The statement's files in the language of this `code`, or else in its first.
fn forms_in<'p>(problem: &'p Problem, code: Option<&str>) -> Result<&'p [StatementFile]> {
    let mut translations = problem.presentation.translations();
    let Some(code) = code else {
        return Ok(translations.next().unwrap_or_default());
    };
    let wanted = LanguageTag::known(code).or(LanguageTag::of_code(code));
    let found = translations.find(|forms| wanted.is_some() && forms[0].language == wanted);
    found.ok_or_else(|| {
        let known = match &languages_of(problem)[..] {
            [] => "none of its files tells its language".to_owned(),
            codes => format!("it has {}", codes.join(", ")),
        };
        Error::Invalid(format!(
            "{} has no statement in `{code}`; {known}",
            problem.name
        ))
    })
}

/// `file` is the one of `forms` that is to be printed.
fn statement_text(
    problem: &Problem,
    file: Option<&StatementFile>,
    document: &Document,
    forms: &[StatementFile],
) -> String {
    let Some(file) = file else {
        let findings = statement::Statement::default().findings(problem);
        let why = findings
            .iter()
            .map(|found| format!("\n{}: {}", found.subject, found.message));
        return printable(format!("It has no statement.{}", String::from_iter(why)));
    };
    let mut text = match file.syntax() {
        None => format!("The statement is {}.", shown(&file.path)),
        // Markdown is made to be read as it is.
        Some(Syntax::Markdown) => statement::source_of(file)
            .and_then(|source| problem.presentation.constants.fill_in_text(&source))
            .unwrap_or_else(|| to_text(&document.html)),
        Some(_) => to_text(&document.html),
    };
    let pdf = forms.iter().find(|form| form.is_pdf() && *form != file);
    if !document.gaps.is_empty() && file.syntax() != Some(Syntax::Markdown) {
        let whole = shown(&pdf.unwrap_or(file).path);
        text += &format!("\n\nParts of it could not be shown; see {whole}.");
    } else if let Some(pdf) = pdf {
        text = format!("{}\n\nIt is also in {}.", text.trim_end(), shown(&pdf.path));
    }
    printable(text.trim_end())
}

/// The title and the text of each part.
fn parts_of(sample: &Sample) -> Vec<(&str, &str)> {
    match &sample.content {
        Content::Streams { input, output } => {
            let answer = output.as_deref().map(|output| ("answer", output));
            [("input", &**input)].into_iter().chain(answer).collect()
        }
        Content::Interaction(interaction) => vec![("interaction", interaction)],
        Content::Parts(parts) => {
            Vec::from_iter(parts.iter().map(|part| (&*part.title, &*part.text)))
        }
    }
}

fn sample_document(sample: &Sample) -> serde_json::Value {
    let mut document = json!({"name": sample.name, "input": "", "answer": null});
    match &sample.content {
        Content::Parts(parts) => {
            for (field, part) in parts.iter().filter_map(|part| part.stream.zip(Some(part))) {
                document[field] = part.text.as_str().into();
            }
            let list = parts
                .iter()
                .map(|part| json!({"title": part.title, "text": part.text}));
            document["parts"] = list.collect();
        }
        _ => {
            for (kind, text) in parts_of(sample) {
                document[kind] = text.into();
            }
        }
    }
    document
}

impl Show {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let (settings, mut problem) = self.problem.open(shared)?;
        let mut document = super::list::document(&problem);
        let bold = |text: &str| paint(anstyle::Style::new().bold(), printable_line(text));
        let forms = &forms_in(&problem, self.language.as_deref())?.to_vec();
        let title = problem.presentation.translated_title(forms);
        let title = title.as_ref().or(problem.title.as_ref());
        let mut text = format!(
            "{}  {}\n",
            bold(title.unwrap_or(&problem.name)),
            facts(&problem)
        );
        problem
            .tests
            .retain(|test| test.sample && (test.is_written() || !problem.finds_its_tests));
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
        let samples = samples_of(&problem, usize::MAX);
        // A terminal can show LaTeX, but no PDF.
        let file = forms.iter().find(|file| file.syntax().is_some());
        let file = file.or(forms.first());
        let source = file.filter(|file| !matches!(file.syntax(), None | Some(Syntax::Html)));
        let source = source.and_then(statement::source_of);
        let converted = file.map(|file| statement::convert(&problem, file, &mut Files::default()));
        let converted = converted.unwrap_or_default();
        text += &format!("\n{}\n", statement_text(&problem, file, &converted, forms));
        for sample in samples
            .iter()
            .filter(|sample| !sample.is_written_in(&converted))
        {
            for (kind, content) in parts_of(sample) {
                text += &format!(
                    "\n{}\n{content}\n",
                    bold(&format!("{}: {kind}", sample.name))
                );
            }
        }
        let languages = languages_of(&problem);
        if languages.len() > 1 {
            text += &format!("\n--language chooses among {}.\n", languages.join(", "));
        }
        for (field, value) in [
            ("schema", json!(1)),
            ("statement", json!(source)),
            ("statement_file", json!(file.map(|file| shown(&file.path)))),
            ("statement_languages", json!(languages)),
            ("samples", samples.iter().map(sample_document).collect()),
        ] {
            document[field] = value;
        }
        shared.show(&document, || text).map(|()| Status::Success)
    }
}
