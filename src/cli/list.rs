//! `judge list`.

use std::collections::HashSet;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::Status;
use super::args::{ProblemPath, Shared};
use super::loading::{home, is_empty, tell_of};
use super::output::{complain, note};
use crate::builtin;
use crate::error::Result;
use crate::problem::{self, Problem};
use crate::report::Table;
use crate::settings::Settings;
use crate::units::show_duration;
use crate::verdict::{max_score, points};

/// List the problems under the root, or the tests of one problem
#[derive(Args)]
pub(super) struct List {
    /// A problem, or a folder of problems
    path: Option<PathBuf>,
}

impl List {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let mut paths = match &self.path {
            Some(path) => problem::find_under(&super::loading::find_problem(path)?)?,
            None => problem::find_under(&home()?.join("."))?,
        };
        if let (Some(_), [path]) = (&self.path, &paths[..]) {
            let (_, problem) = ProblemPath { path: path.clone() }.open(shared)?;
            problem.require_tests()?;
            return tests(&problem, shared).map(|()| Status::Success);
        }
        paths.retain(|path| !is_empty(path));
        if paths.is_empty() && self.path.is_none() {
            note("there is no problem here; these are the bundled ones, which work in any folder");
            paths = builtin::ALL
                .iter()
                .map(problem::unpack_bundled)
                .collect::<Result<_>>()?;
        }
        let mut status = Status::Success;
        let mut table = problem_table();
        let mut documents = Vec::new();
        for path in paths {
            let loaded =
                Settings::for_path(&path).and_then(|settings| shared.load(&path, &settings, &[]));
            let Ok(problem) = loaded.inspect_err(complain) else {
                status = Status::Invalid;
                continue;
            };
            tell_of(&problem);
            add_row(&mut table, &problem);
            documents.push(document(&problem));
        }
        shared.show(&json!({"schema": 1, "problems": documents}), || {
            table.to_string()
        })?;
        Ok(status)
    }
}

pub(super) fn problem_table() -> Table {
    Table::new("<>>>><<").heading([
        "problem", "tests", "points", "time", "memory", "format", "title",
    ])
}

pub(super) fn add_row(table: &mut Table, problem: &Problem) {
    let time = problem.derived_time_limit.map_or_else(
        || show_duration(problem.limits.time),
        |_| "derived".to_owned(),
    );
    table
        .cell(&problem.name)
        .cell(problem.tests.len().to_string())
        .cell(points(max_score(problem)))
        .cell(time)
        .cell(problem.limits.memory.to_string())
        .cell(problem.format)
        .cell(problem.title.as_deref().unwrap_or_default());
}

pub(super) fn document(problem: &Problem) -> serde_json::Value {
    json!({
        "name": problem.name,
        "title": problem.title,
        "format": problem.format,
        "time_ms": problem.derived_time_limit.is_none().then_some(problem.limits.time.as_secs_f64() * 1e3),
        "memory_kib": problem.limits.memory.as_kib(),
        "max_score": max_score(problem),
        "tests": problem.test_names().collect::<Vec<_>>(),
        "findings": problem.findings,
    })
}

fn tests(problem: &Problem, shared: &Shared) -> Result<()> {
    let task = shared.task(problem.clone())?;
    let groups = problem.scheme.groups_of_each(problem.tests.len());
    let unbuilt: HashSet<&str> = problem.generated.iter().map(|plan| &*plan.name).collect();
    let mut table = Table::new("<><").heading(["test", "input", "groups"]);
    for (index, test) in problem
        .tests
        .iter()
        .enumerate()
        .filter(|(index, _)| task.is_selected(*index))
    {
        table
            .cell(&test.name)
            .cell(match task.data(&test.input).size() {
                _ if !problem.finds_its_tests && unbuilt.contains(&*test.name) => {
                    "generated".to_owned()
                }
                _ if test.has_no_input => "none".to_owned(),
                size => size.unwrap_or_default().to_string(),
            })
            .cell(groups[index].join(" "));
    }
    shared.show(
        &json!({"schema": 1, "problems": [document(problem)]}),
        || table.to_string(),
    )
}
