//! The manual's settings, links and commands.

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;

use common::{Outcome, Workspace, repository};

fn pages() -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(repository("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain(["README.md", "CONTRIBUTING.md", "CHANGELOG.md"].map(repository));
    paths
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// In an empty folder, where the problems are the bundled ones.
fn check_a_contest(file: &str, settings: &str) {
    if cfg!(feature = "serve") {
        let workspace = Workspace::new();
        workspace.write(file, settings);
        workspace
            .judge(&format!("verify {file}"))
            .exits(0)
            .says("contests (1)");
    }
}

#[test]
fn the_settings_shown_are_valid() {
    let mut checked = 0;
    for (_, page) in pages() {
        for block in page.split("```toml").skip(1) {
            let (file, settings) = block.split("```").next().unwrap().split_once('\n').unwrap();
            let workspace = Workspace::new();
            workspace.copy("src/setter/template", "problems/p");
            let path = match file.trim() {
                "judge.toml" => "judge.toml",
                file if file.starts_with("contest") => {
                    check_a_contest(file, settings);
                    continue;
                }
                "problem.toml" => "problems/p/problem.toml",
                "problem.toml with unit tests" if common::has_unit_test_frameworks() => {
                    workspace.copy("examples/problems/pytest", "problems/q");
                    "problems/q/problem.toml"
                }
                "problem.toml with unit tests" => continue,
                _ => panic!("name the file after ```toml:\n{settings}"),
            };
            workspace
                .write(path, settings)
                .judge("list")
                .exits(0)
                .says("256 MiB");
            checked += 1;
        }
    }
    assert!(checked >= 3);
}

/// Its words, but for the times and sizes that a run measures.
fn without_figures(text: &str) -> Vec<&str> {
    let words = Vec::from_iter(text.split_whitespace());
    let is_a_unit =
        |word: &str| ["ms", "s", "KiB", "MiB"].contains(&word.trim_end_matches([';', ',', ')']));
    let is_kept = |index: &usize| !words[*index..].iter().take(2).any(|word| is_a_unit(word));
    (0..words.len())
        .filter(is_kept)
        .map(|index| words[index])
        .collect()
}

#[test]
fn the_worked_examples_show_their_real_output() {
    if !common::has("python3") || !common::has("g++") || !common::has_unit_test_frameworks() {
        return;
    }
    let tools = Path::new(common::JUDGE).parent().unwrap();
    let path = format!("{}:{}", tools.display(), std::env::var("PATH").unwrap());
    for (page, files, place) in [
        ("README.md", "examples/start/submissions", ""),
        ("docs/contestants.md", "examples/start/submissions", ""),
        ("docs/setters.md", "examples/start/submissions", ""),
        ("docs/formats.md", "examples/cms", "examples/cms"),
        ("docs/statements.md", "examples/statement", ""),
        ("docs/grading.md", "examples/course", ""),
        ("docs/copies.md", "examples/copies", ""),
    ] {
        let workspace = Workspace::new();
        workspace.copy(files, place);
        let text = std::fs::read_to_string(repository(page)).unwrap();
        let blocks = text
            .split("```console")
            .skip(1)
            .map(|block| block.split("```").next().unwrap());
        let examples = Vec::from_iter(blocks.flat_map(|block| block.split("\n$ ").skip(1)));
        assert!(!examples.is_empty(), "{page}");
        for (line, shown) in examples
            .iter()
            .map(|example| example.split_once('\n').unwrap_or((example, "")))
        {
            let mut shell = Command::new("sh");
            shell
                .args(["-c", line])
                .current_dir(workspace.path(""))
                .env("PATH", &path)
                .env("JUDGE_CACHE_DIR", workspace.cache.path());
            let outcome = Outcome::of(
                shell
                    .env_remove("GITHUB_ACTIONS")
                    .env_remove("COLUMNS")
                    .env_remove("CLICOLOR_FORCE"),
            );
            let printed = (outcome.stdout + &outcome.stderr).replace("landlock", "namespaces");
            if page == "docs/grading.md" && line.starts_with("judge grade") {
                assert_eq!((outcome.code, &*printed), (Some(0), shown));
            }
            assert_eq!(
                without_figures(&printed),
                without_figures(shown),
                "{page}: {line}"
            );
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (path, page) in pages() {
        let targets = page
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap());
        for target in targets.filter(|target| !target.starts_with("https://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            assert!(file.exists(), "{}: {target}", path.display());
            let slug = |line: &str| {
                line.trim_start_matches('#')
                    .trim()
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
            };
            let has_heading = || {
                std::fs::read_to_string(&file)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(
                anchor.is_empty() || has_heading(),
                "{}: {target}",
                path.display()
            );
        }
    }
}

#[test]
fn every_command_is_in_the_manual_the_man_pages_and_the_completions() {
    let workspace = Workspace::new();
    let help = workspace.judge("--help").exits(0).says("Examples:").stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"worker"));
    let manual = std::fs::read_to_string(repository("docs/commands.md")).unwrap();
    let completions = workspace.judge("completions fish").exits(0).stdout;
    workspace.judge("man pages").exits(0);
    for command in commands {
        assert!(
            manual.contains(&format!("judge {command}"))
                || manual.contains(&format!("`{command} ")),
            "{command}"
        );
        assert!(
            completions.contains(&format!("-a \"{command}\"")),
            "{command}"
        );
        assert!(
            workspace.path(format!("pages/judge-{command}.1")).exists(),
            "{command}"
        );
    }
}

#[test]
fn the_changelog_starts_with_this_version() {
    let changelog = std::fs::read_to_string(repository("CHANGELOG.md")).unwrap();
    let newest = changelog.lines().find_map(|line| line.strip_prefix("## "));
    assert_eq!(newest, Some(env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_manual_states_the_minimum_rust() {
    let words = format!("Rust {} or later", env!("CARGO_PKG_RUST_VERSION"));
    for file in ["README.md", "docs/installing.md"] {
        let text = std::fs::read_to_string(repository(file)).unwrap();
        assert!(text.contains(&words), "no {words:?} in {file}");
    }
}
