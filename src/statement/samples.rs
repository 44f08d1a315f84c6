//! The samples, as a contestant is shown them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::checker::Data;
use crate::markup::{self, Document, escape};
use crate::paths;
use crate::problem::{ExpectedExit, Problem, SampleFiles, Sought, Test};
use crate::text::{clean_if_text, printable_line};
use crate::units::Bytes;

/// A longer one is cut, and says so.
const LONGEST: Bytes = Bytes::kib(64);

pub(crate) enum Content {
    Streams {
        input: String,
        output: Option<String>,
    },
    /// In Kattis's notation: `<` begins a line that the submission reads, `>` one that it writes,
    /// and `---` a new pass.
    Interaction(String),
    /// A test that has more than two streams, or whose answer is not the whole output.
    Parts(Vec<Part>),
}

pub(crate) struct Part {
    /// `input` or `answer`, if it is one of those.
    pub stream: Option<&'static str>,
    pub title: String,
    pub text: String,
}

/// All that a sample test gives and asks for. It is absent if the two streams tell all of that.
fn parts_of(problem: &Problem, test: &Test) -> Option<Vec<Part>> {
    const MOST_FILES: usize = 10;
    let exit = test
        .exit
        .filter(|exit| ![ExpectedExit::SUCCESS, ExpectedExit::Any].contains(exit));
    if !problem.finds_its_tests || !test.has_sidecars() && problem.search().is_none() {
        return None;
    }
    let part = |stream, title: &str, text: Option<String>| {
        Some(Part {
            stream,
            title: title.to_owned(),
            text: text?,
        })
    };
    let files = |title: &str, folder: &Option<PathBuf>| {
        let folder = folder.as_deref()?;
        let names = paths::visible_files(folder)
            .ok()?
            .into_iter()
            .take(MOST_FILES);
        Some(Vec::from_iter(names.filter_map(|name| {
            let title = printable_line(format!("{title} {}", name.display()));
            part(None, &title, text_or_size(&folder.join(name)))
        })))
    };
    let output = match problem.search().map(|search| &search.sought) {
        None => "output",
        Some(Sought::Tokens { .. }) => "the output contains",
        Some(Sought::Numbers { .. }) => "the output ends with the numbers of",
        Some(Sought::Pattern) => "the output matches the pattern",
    };
    let answer = test.answer.as_ref().and_then(|path| text_of(problem, path));
    let mut parts = Vec::from_iter(part(None, "command", test.command_line()));
    parts.extend(part(Some("input"), "input", text_of(problem, &test.input)));
    parts.extend(files("given", &test.files).unwrap_or_default());
    parts.extend(part(Some("answer"), output, answer));
    parts.extend(files("must write", &test.expected_files).unwrap_or_default());
    parts.extend(part(None, "exit code", exit.map(|exit| exit.to_string())));
    Some(parts)
}

fn text_of(problem: &Problem, path: &Path) -> Option<String> {
    let data = Data::file(path, problem.binary);
    data.shown(usize::MAX, LONGEST).ok()
}

fn text_or_size(path: &Path) -> Option<String> {
    match clean_if_text(&std::fs::read(path).ok()?) {
        Some(text) => Data::Bytes(&text).shown(usize::MAX, LONGEST).ok(),
        None => Some(format!("[{}, not text]", Data::Binary(path).size().ok()?)),
    }
}

pub(crate) struct Sample {
    pub name: String,
    pub content: Content,
}

/// The first `most` of them. Those whose tests are not built yet are left out.
pub(crate) fn samples_of(problem: &Problem, most: usize) -> Vec<Sample> {
    let text = |path: &PathBuf| text_of(problem, path);
    let own_text = |path: &Option<PathBuf>| text(path.as_ref().filter(|path| problem.owns(path))?);
    // Otherwise a test's files are the interactor's, and not what a program reads and writes.
    let is_shown = problem.has_one_output();
    let tests = Vec::from_iter(problem.tests.iter().filter(|test| test.sample && is_shown));
    let by_name = HashMap::<_, _>::from_iter(tests.iter().map(|test| (&test.name, test)));
    let sample = |files: &SampleFiles| {
        let test = by_name.get(&files.name);
        let parts = test.and_then(|test| parts_of(problem, test));
        let content = match (own_text(&files.interaction), parts) {
            (Some(interaction), _) => Content::Interaction(interaction),
            (None, Some(parts)) => Content::Parts(parts),
            (None, None) => Content::Streams {
                input: own_text(&files.input).or_else(|| text(&test?.input))?,
                output: own_text(&files.output).or_else(|| text(test?.answer.as_ref()?)),
            },
        };
        Some(Sample {
            name: files.name.clone(),
            content,
        })
    };
    let as_tested = Vec::from_iter(tests.iter().map(|test| SampleFiles {
        name: test.name.clone(),
        ..SampleFiles::default()
    }));
    let named = Some(&problem.presentation.samples).filter(|named| !named.is_empty());
    named
        .unwrap_or(&as_tested)
        .iter()
        .filter_map(sample)
        .take(most)
        .collect()
}

/// Two columns, with a row for each run of lines from one side.
fn interaction_html(number: usize, interaction: &str) -> String {
    let lines = Vec::from_iter(interaction.lines().filter(|line| !line.is_empty()));
    let mut rows = String::new();
    let mut pass = 1;
    for run in lines.chunk_by(|one, next| one.get(..1) == next.get(..1)) {
        let text = run
            .iter()
            .map(|line| line.strip_prefix(['<', '>']).unwrap_or(line));
        let text = format!(
            "<pre tabindex=\"0\">\n{}</pre>",
            escape(&Vec::from_iter(text).join("\n"))
        );
        rows += &match run[0].get(..1) {
            Some("<") => format!("<tr><td>{text}</td><td></td></tr>"),
            Some(">") => format!("<tr><td></td><td>{text}</td></tr>"),
            _ if run[0].trim_end() == "---" => {
                pass += 1;
                format!(r#"<tr><th colspan="2" lang="en">Pass {pass}</th></tr>"#)
            }
            _ => format!(r#"<tr><td colspan="2">{text}</td></tr>"#),
        };
    }
    format!(
        r#"<figure class="interaction"><figcaption lang="en">Sample interaction {number}</figcaption><table><thead lang="en"><tr><th>You read</th><th>You write</th></tr></thead><tbody>{rows}</tbody></table></figure>"#
    )
}

impl Sample {
    pub(super) fn html(&self, number: usize) -> String {
        match &self.content {
            Content::Streams { input, output } => {
                markup::sample(number, Some(input), output.as_deref())
            }
            Content::Interaction(interaction) => interaction_html(number, interaction),
            Content::Parts(parts) => {
                let captioned = parts
                    .iter()
                    .map(|part| (format!("Sample {number}: {}", part.title), &*part.text));
                markup::figures(captioned)
            }
        }
    }

    /// Whether the statement has an example with its input, but for spacing.
    pub fn is_written_in(&self, document: &Document) -> bool {
        let Content::Streams { input, .. } = &self.content else {
            return false;
        };
        let mut examples = document.examples.iter();
        examples.any(|example| example.split_whitespace().eq(input.split_whitespace()))
    }

    pub fn output(&self) -> Option<&str> {
        match &self.content {
            Content::Streams { output, .. } => output.as_deref(),
            Content::Interaction(_) | Content::Parts(_) => None,
        }
    }
}
