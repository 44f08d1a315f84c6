//! The samples, as a contestant is shown them.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::checker::Data;
use crate::markup::{self, Document, escape};
use crate::problem::{Problem, SampleFiles};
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
}

pub(crate) struct Sample {
    pub name: String,
    pub content: Content,
}

/// The first `most` of them. Those whose tests are not built yet are left out.
pub(crate) fn samples_of(problem: &Problem, most: usize) -> Vec<Sample> {
    let text = |path: &PathBuf| {
        Data::file(path, problem.binary)
            .shown(usize::MAX, LONGEST)
            .ok()
    };
    let own_text = |path: &Option<PathBuf>| text(path.as_ref().filter(|path| problem.owns(path))?);
    // Otherwise a test's files are the interactor's, and not what a program reads and writes.
    let is_shown = problem.has_one_output();
    let tests = Vec::from_iter(problem.tests.iter().filter(|test| test.sample && is_shown));
    let by_name = HashMap::<_, _>::from_iter(tests.iter().map(|test| (&test.name, test)));
    let sample = |files: &SampleFiles| {
        let test = by_name.get(&files.name);
        let content = match own_text(&files.interaction) {
            Some(interaction) => Content::Interaction(interaction),
            None => Content::Streams {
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
            Content::Interaction(_) => None,
        }
    }
}
