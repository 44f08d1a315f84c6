//! What the tests of the real binary share.

// Each test program uses its own part of this module.
#![allow(dead_code)]

pub mod process;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// The binary under test. `JUDGE_BINARY` may give the absolute path of another build.
pub const JUDGE: &str = match option_env!("JUDGE_BINARY") {
    Some(path) => path,
    None => env!("CARGO_BIN_EXE_judge"),
};

/// Adds two numbers.
pub const SUM_C: &str = "#include <stdio.h>\nint main(void) { long a, b; if (scanf(\"%ld %ld\", &a, &b) != 2) return 1; printf(\"%ld\\n\", a + b); }\n";

/// Adds two numbers, if `condition` holds of them.
pub fn sum_if(condition: &str) -> String {
    SUM_C.replace("a + b", &format!("{condition} ? a + b : -1"))
}

/// A path in this repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Whether the test can go on. Without the tool it is skipped, except in CI, where it fails.
pub fn has(tool: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_there = std::env::split_paths(&path).any(|folder| folder.join(tool).is_file());
    is_there || skipped(&format!("{tool} is not installed"))
}

/// Whether Debian's pytest and JUnit are there, as [`has`] tells of a tool.
pub fn has_unit_test_frameworks() -> bool {
    let files = [
        "/usr/lib/python3/dist-packages/pytest",
        "/usr/share/java/junit-platform-launcher.jar",
    ];
    has("javac")
        && (files.iter().all(|file| Path::new(file).exists())
            || skipped("python3-pytest and junit5 are not both installed"))
}

/// Says that the test is skipped and returns false; in CI, fails instead.
pub fn skipped(reason: &str) -> bool {
    use std::io::Write;
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{reason}");
    // Written directly, because the test harness hides what a passing test prints.
    let test = std::thread::current();
    let _ = writeln!(
        std::io::stderr(),
        "skipped {}: {reason}",
        test.name().unwrap_or("a test")
    );
    false
}

/// An empty folder to work in, with a cache of its own.
pub struct Workspace {
    folder: TempDir,
    pub cache: TempDir,
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            cache: TempDir::new().unwrap(),
        }
    }

    /// With a problem `p` of one test, which asks for the sum of two numbers, and `sum.c`.
    pub fn with_sum() -> Self {
        let workspace = Self::new();
        workspace
            .write("p/1.in", "19 23\n")
            .write("p/1.ans", "42\n")
            .write("sum.c", SUM_C);
        workspace
    }

    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(path)
    }

    pub fn write(&self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, path: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// With a problem of this name under `problems/`, whose three tests ask for sums.
    pub fn add_sum(&self, name: &str) -> &Self {
        for number in 1..=3 {
            self.write(
                format!("problems/{name}/{number}.in"),
                format!("{number} 1\n"),
            )
            .write(
                format!("problems/{name}/{number}.out"),
                format!("{}\n", number + 1),
            );
        }
        self
    }

    /// Writes the archive `name`, of paths and their contents.
    pub fn archive(&self, name: &str, members: &[(&str, &str)]) -> &Self {
        let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        let options = zip::write::SimpleFileOptions::default();
        for (member, content) in members {
            if let Some(target) = content.strip_prefix("-> ") {
                archive.add_symlink(member, target, options).unwrap();
            } else {
                archive.start_file(member, options).unwrap();
                std::io::Write::write_all(&mut archive, content.as_bytes()).unwrap();
            }
        }
        self.write(name, archive.finish().unwrap().into_inner())
    }

    /// The names and the text of the members of the archive `name`.
    pub fn members(&self, name: &str) -> std::collections::BTreeMap<String, String> {
        let mut archive = zip::ZipArchive::new(fs::File::open(self.path(name)).unwrap()).unwrap();
        let count = archive.len();
        let read = |index| {
            let mut member = archive.by_index(index).unwrap();
            let mut content = Vec::new();
            std::io::copy(&mut member, &mut content).unwrap();
            let text = String::from_utf8_lossy(&content).into_owned();
            (member.name().unwrap().to_string(), text)
        };
        (0..count).map(read).collect()
    }

    /// Copies a folder of this repository.
    pub fn copy(&self, from: &str, to: &str) -> &Self {
        let from = repository(from);
        for entry in walkdir::WalkDir::new(&from)
            .into_iter()
            .map(Result::unwrap)
            .filter(|entry| entry.path().is_file())
        {
            let target = self
                .path(to)
                .join(entry.path().strip_prefix(&from).unwrap());
            fs::create_dir_all(target.parent().unwrap()).unwrap();
            fs::copy(entry.path(), target).unwrap();
        }
        self
    }

    /// Packs the contents of `folder` into the archive `name`.
    pub fn zip(&self, folder: &str, name: &str) -> &Self {
        let mut archive = zip::ZipWriter::new(fs::File::create(self.path(name)).unwrap());
        for entry in walkdir::WalkDir::new(self.path(folder))
            .into_iter()
            .map(Result::unwrap)
            .filter(|entry| entry.path().is_file())
        {
            let member = entry
                .path()
                .strip_prefix(self.path(folder))
                .unwrap()
                .to_str()
                .unwrap();
            archive
                .start_file(member, zip::write::SimpleFileOptions::default())
                .unwrap();
            std::io::copy(&mut fs::File::open(entry.path()).unwrap(), &mut archive).unwrap();
        }
        archive.finish().unwrap();
        self
    }

    /// The binary, to be started in this folder.
    pub fn command(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(JUDGE);
        command
            .args(args)
            .current_dir(self.folder.path())
            .stdin(Stdio::null());
        command.env("JUDGE_CACHE_DIR", self.cache.path());
        for name in [
            "GITHUB_ACTIONS",
            "GITHUB_STEP_SUMMARY",
            "CLICOLOR_FORCE",
            "NO_COLOR",
            "COLUMNS",
        ] {
            command.env_remove(name);
        }
        command
    }

    /// Runs `judge` with `line`, split as a shell would.
    pub fn judge(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(shlex::split(line).unwrap()))
    }

    /// As [`Workspace::judge`], with `--format json`.
    pub fn json(&self, line: &str) -> Outcome {
        self.judge(&format!("--format json {line}"))
    }
}

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let Output {
            status,
            stdout,
            stderr,
        } = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        // A slow host adds these lines to any command's log.
        let is_said = |line: &&str| !line.starts_with("progress: ");
        Self {
            code: status.code(),
            stdout: text(stdout),
            stderr: text(stderr).split_inclusive('\n').filter(is_said).collect(),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.stdout, self.stderr);
        self
    }

    /// On either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(
            !self.stdout.contains(text) && !self.stderr.contains(text),
            "{text:?} in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn report(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.stdout, self.stderr))
    }

    /// The first result of the JSON report.
    #[track_caller]
    pub fn result(&self) -> Value {
        self.report()["results"][0].take()
    }

    /// Each contestant of the JSON report as `name=total`, in the order of the ranking.
    #[track_caller]
    pub fn totals(&self) -> String {
        let total = |standing: &Value| {
            let is_missing = standing["marks"]
                .as_array()
                .unwrap()
                .iter()
                .all(|mark| mark["status"] == "missing");
            let total = standing["total"]
                .as_f64()
                .map_or("?".to_owned(), |total| format!("{total:.0}"));
            format!(
                "{}={}",
                standing["contestant"].as_str().unwrap(),
                if is_missing { "missing" } else { &total }
            )
        };
        let report = self.report();
        Vec::from_iter(
            report["scoreboard"]["standings"]
                .as_array()
                .unwrap()
                .iter()
                .map(total),
        )
        .join(", ")
    }

    /// The JSON report's findings of one severity, a line for each.
    #[track_caller]
    pub fn findings(&self, severity: &str) -> String {
        let report = self.report();
        let all = report["findings"].as_array().into_iter().flatten();
        let line = |found: &Value| {
            format!(
                "{}: {}\n",
                found["subject"].as_str().unwrap(),
                found["message"].as_str().unwrap()
            )
        };
        all.filter(|found| found["severity"] == severity)
            .map(line)
            .collect()
    }

    /// The verdict of each result, separated by spaces.
    #[track_caller]
    pub fn verdicts(&self) -> String {
        column(&self.report()["results"], "verdict")
    }
}

/// One field of each element of `list`, separated by spaces.
#[track_caller]
pub fn column(list: &Value, field: &str) -> String {
    let cell = |item: &Value| {
        item[field]
            .as_str()
            .map_or_else(|| item[field].to_string(), str::to_owned)
    };
    list.as_array()
        .unwrap()
        .iter()
        .map(cell)
        .collect::<Vec<_>>()
        .join(" ")
}
