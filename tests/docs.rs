//! The manual's settings, links and commands.

mod common;

use std::path::PathBuf;

use common::{Workspace, repository};

fn pages() -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(repository("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([repository("README.md")]);
    paths
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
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
                "problem.toml" => "problems/p/problem.toml",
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

#[test]
fn the_worked_example_of_grading_shows_its_real_output() {
    if !common::has("python3") {
        return;
    }
    let workspace = Workspace::new();
    workspace.copy("examples/course", "");
    let page = std::fs::read_to_string(repository("docs/grading.md")).unwrap();
    let blocks: Vec<&str> = page.split("```console\n$ ").skip(1).collect();
    assert_eq!(blocks.len(), 3);
    for block in blocks {
        let (line, shown) = block.split("```").next().unwrap().split_once('\n').unwrap();
        let printed = match line.split_once(' ').unwrap() {
            ("cat", file) => workspace.read(file),
            (_, arguments) => {
                let outcome = workspace.judge(arguments).exits(0);
                outcome.stdout + &outcome.stderr
            }
        };
        assert_eq!(printed.replace("landlock", "namespaces"), shown);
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
                    .replace(['.', '/', ',', '`'], "")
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
