//! A problem as Competitive Companion sends it, and the folder that is made of it. Nothing in it
//! is trusted.

use std::fs;
use std::path::{Path, PathBuf};

use rustix::fs::{CWD, RenameFlags, renameat_with};
use serde::Deserialize;

use crate::error::{Blame, Error, Result};
use crate::paths;
use crate::text::{excerpt, printable_line};
use crate::units::{Bytes, Size, TimeLimit};

const MOST_SAMPLES: usize = 1000;
const LONGEST_NAME: usize = 48;
const MOST_NAMESAKES: usize = 1000;
/// Some sites count only what a program allocates. Here its code and libraries count too.
const LEAST_MEMORY: Bytes = Bytes::mib(16);
const STATEMENT: &str = "statement.md";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Received {
    name: String,
    group: Option<String>,
    url: Option<String>,
    interactive: Option<bool>,
    /// In MB.
    memory_limit: Option<f64>,
    /// In milliseconds.
    time_limit: Option<f64>,
    tests: Vec<Sample>,
    input: Option<Stream>,
    output: Option<Stream>,
}

#[derive(Deserialize)]
struct Sample {
    input: String,
    output: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Stream {
    r#type: String,
    file_name: Option<String>,
}

fn file_of(stream: &Option<Stream>) -> Option<&str> {
    let name = stream
        .as_ref()
        .filter(|stream| stream.r#type == "file")?
        .file_name
        .as_deref();
    name.filter(|name| name.len() <= 100 && paths::is_plain_name(name))
}

impl Received {
    pub fn parse(body: &[u8]) -> Result<Self, String> {
        let received: Self = serde_json::from_slice(body).map_err(|error| {
            format!(
                "it is not a problem: {}",
                excerpt(error.to_string().as_bytes(), 200)
            )
        })?;
        if received.tests.len() > MOST_SAMPLES {
            return Err(format!("a problem may have at most {MOST_SAMPLES} samples"));
        }
        Ok(received)
    }

    fn is_interactive(&self) -> bool {
        self.interactive == Some(true)
    }

    fn memory(&self) -> Option<Bytes> {
        let size = Size::from_bytes(self.memory_limit? * Bytes::mib(1).0 as f64).ok()?;
        Some(size.0).filter(|size| *size > Bytes(0))
    }

    /// Those that become tests.
    pub fn samples(&self) -> usize {
        if self.is_interactive() {
            0
        } else {
            self.tests.len()
        }
    }

    pub fn caveats(&self) -> Vec<&'static str> {
        let is_a_fraction = |word: &str| word.contains('.') && word.parse::<f64>().is_ok();
        let caveats = [
            (
                self.memory().is_some_and(|limit| limit < LEAST_MEMORY),
                "its memory limit is raised, since a program's own code counts here",
            ),
            (
                self.is_interactive(),
                "it is interactive, and no interactor comes with it, so its samples are only in statement.md",
            ),
            (
                self.tests.is_empty(),
                "the page had no samples; try an input of your own with --input",
            ),
            (
                self.input
                    .as_ref()
                    .is_some_and(|input| input.r#type == "regex"),
                "its site hands the input over as a file; here it is on standard input",
            ),
            (
                self.samples() > 0
                    && self
                        .tests
                        .iter()
                        .any(|test| test.output.split_whitespace().any(is_a_fraction)),
                "its answers have fractions; if it allows an error, add `checker = \"float\"` to problem.toml",
            ),
        ];
        caveats
            .into_iter()
            .filter(|caveat| caveat.0)
            .map(|caveat| caveat.1)
            .collect()
    }

    fn folder_name(&self) -> String {
        let lower = self.name.to_lowercase();
        let words = Vec::from_iter(
            lower
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| !word.is_empty()),
        );
        let name = String::from_iter(words.join("-").chars().take(LONGEST_NAME));
        Some(name.trim_end_matches('-'))
            .filter(|name| !name.is_empty())
            .unwrap_or("problem")
            .to_owned()
    }

    fn settings(&self) -> String {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        let mut text = format!("title = {}\n", quoted(&excerpt(self.name.as_bytes(), 200)));
        let time = self
            .time_limit
            .and_then(|limit| TimeLimit::from_seconds(limit / 1e3).ok());
        text.extend(
            time.map(|limit| format!("time_limit = \"{}ms\"\n", limit.duration.as_millis())),
        );
        text.extend(self.memory().map(|limit| {
            format!(
                "memory_limit = \"{}MiB\"\n",
                limit.max(LEAST_MEMORY).as_mib()
            )
        }));
        let input = file_of(&self.input);
        for (key, name) in [
            ("input", input),
            (
                "output",
                file_of(&self.output).filter(|name| Some(*name) != input),
            ),
        ] {
            text.extend(name.map(|name| format!("io.{key} = {}\n", quoted(name))));
        }
        text
    }

    fn statement(&self) -> String {
        let lines = [Some(&self.name), self.group.as_ref(), self.url.as_ref()]
            .into_iter()
            .flatten();
        let mut text = format!(
            "# {}\n",
            Vec::from_iter(lines.map(printable_line)).join("\n\n")
        );
        for sample in self.tests.iter().filter(|_| self.is_interactive()) {
            for (kind, content) in [("Input", &sample.input), ("Output", &sample.output)] {
                text += &format!(
                    "\n{kind}:\n\n{}",
                    String::from_iter(
                        content
                            .lines()
                            .map(|line| format!("    {}\n", printable_line(line)))
                    )
                );
            }
        }
        text
    }

    /// Makes a new folder in `home`, unless this very problem is there. Says which it was.
    pub fn store_in(&self, home: &Path) -> Result<(PathBuf, bool)> {
        let mut files = vec![
            ("problem.toml".to_owned(), self.settings()),
            (STATEMENT.to_owned(), self.statement()),
        ];
        for (number, sample) in (1..).zip(&self.tests[..self.samples()]) {
            files.extend([
                (format!("sample/{number}.in"), sample.input.clone()),
                (format!("sample/{number}.ans"), sample.output.clone()),
            ]);
        }
        let staged = tempfile::Builder::new()
            .prefix(".judge-")
            .tempdir_in(home)
            .in_file(home)?;
        let draft = staged.path().join("problem");
        for (name, content) in &files {
            crate::atomic::replace(&draft.join(name), content.as_bytes()).in_file(home)?;
        }
        for number in 1..=MOST_NAMESAKES {
            let folder = home.join(
                self.folder_name()
                    + &if number > 1 {
                        format!("-{number}")
                    } else {
                        String::new()
                    },
            );
            // Its settings are the user's to edit.
            if files[1..].iter().all(|(name, content)| {
                fs::read(folder.join(name)).is_ok_and(|stored| stored == content.as_bytes())
            }) {
                return Ok((folder, false));
            }
            let renamed = match renameat_with(CWD, &draft, CWD, &folder, RenameFlags::NOREPLACE) {
                // Some file systems lack the flag. A folder replaces only an empty one.
                Err(rustix::io::Errno::INVAL) => {
                    fs::create_dir(&folder).and_then(|()| fs::rename(&draft, &folder))
                }
                other => other.map_err(Into::into),
            };
            if !renamed
                .as_ref()
                .is_err_and(|error| error.kind() == std::io::ErrorKind::AlreadyExists)
            {
                return renamed.in_file(&folder).map(|()| (folder, true));
            }
        }
        Err(Error::in_file(
            home,
            format!("it has {MOST_NAMESAKES} problems of this name already"),
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn whatever_is_sent_becomes_a_problem_in_the_folder(name in r#"[a-zñ日./\\"'\n\x00 -]{0,80}"#, file in r#"[a./"\n]{0,4}"#, limit: f32) {
            let stream = serde_json::json!({"type": "file", "fileName": file});
            let sent = serde_json::json!({"name": name, "timeLimit": limit, "memoryLimit": limit, "input": stream, "output": stream, "tests": [{"input": "1", "output": "2"}]});
            let home = tempfile::tempdir().unwrap();
            let (folder, _) = Received::parse(sent.to_string().as_bytes()).unwrap().store_in(home.path()).unwrap();
            assert_eq!(Vec::from_iter(home.path().read_dir().unwrap().map(|entry| entry.unwrap().path())), std::slice::from_ref(&folder));
            let surroundings = crate::problem::Surroundings::NONE;
            assert_eq!(crate::problem::load(&folder, surroundings).unwrap().tests.len(), 1);
        }
    }
}
