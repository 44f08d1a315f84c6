//! How many tests a task has and how they score, from `gen/GEN` or `score_type`.

use std::path::Path;

use fancy_regex::Regex;

use crate::error::Result;
use crate::problem::formats::document::Node;
use crate::problem::{Aggregation, Group, Scheme, Test};
use crate::text::read_settings;

pub(super) struct Plan {
    pub test_count: usize,
    /// The points of each subtask of `gen/GEN`, and its first test.
    pub subtasks: Vec<(f64, usize)>,
}

impl Plan {
    pub fn read(root: &Node, folder: &Path) -> Result<Self> {
        let stated = root.read("n_input", Node::count)?;
        let file = folder.join("gen/GEN");
        if !file.exists() || (stated.is_some() && root.get("score_type").is_some()) {
            let exists = |number: &usize| folder.join(format!("input/input{number}.txt")).exists();
            let test_count = stated.unwrap_or_else(|| (0..).take_while(exists).count());
            return Ok(Self {
                test_count,
                subtasks: Vec::new(),
            });
        }
        let plan = Self::parse(&file, &read_settings(&file)?)?;
        if stated.is_some_and(|count| count != plan.test_count) {
            let fault = format!(
                "gen/GEN lists {} tests; make the two agree",
                plan.test_count
            );
            return Err(root.need("n_input")?.fault(fault));
        }
        Ok(plan)
    }

    pub fn parse(file: &Path, text: &str) -> Result<Self> {
        let mut plan = Self {
            test_count: 0,
            subtasks: Vec::new(),
        };
        for (number, line) in (1..).zip(text.lines()) {
            let (test, comment) = line.split_once('#').unwrap_or((line, ""));
            let has_test = !test.trim().is_empty();
            if let Some(points) = comment.trim().strip_prefix("ST:") {
                let points = Node::scalar(file, number, "#ST", points);
                if has_test || (plan.subtasks.is_empty() && plan.test_count > 0) {
                    return Err(points.fault("move this to a line of its own, before its tests"));
                }
                plan.subtasks.push((points.points()?, plan.test_count));
            } else if has_test || comment.trim().starts_with("COPY:") {
                plan.test_count += 1;
            }
        }
        Ok(plan)
    }

    pub fn scheme(&self, root: &Node, tests: &[Test]) -> Result<Scheme> {
        let all: Vec<usize> = (0..tests.len()).collect();
        let sum = |points| Scheme {
            groups: Vec::new(),
            total: Group::sum("", points, &all),
        };
        if let Some(score_type) = root.get("score_type") {
            let parameters = root.need("score_type_parameters")?;
            let types = [
                ("Sum", Aggregation::Sum),
                ("GroupMin", Aggregation::Min),
                ("GroupMul", Aggregation::Product),
            ];
            return match score_type.choice(&types)? {
                Aggregation::Sum => Ok(sum(parameters.points()? * all.len() as f64)),
                aggregation => stated_subtasks(parameters, aggregation, tests),
            };
        }
        if let Some(parameters) = root.get("score_type_parameters") {
            return Err(parameters.fault("this needs a `score_type`; add one"));
        }
        if self.subtasks.is_empty() {
            return Ok(sum(root
                .read("total_value", Node::points)?
                .unwrap_or(100.0)));
        }
        let ends = self
            .subtasks
            .iter()
            .skip(1)
            .map(|next| next.1)
            .chain([all.len()]);
        let groups = self.subtasks.iter().zip(ends).enumerate();
        let groups = groups.map(|(place, (&(points, start), end))| {
            subtask(place, points, &Vec::from_iter(start..end))
        });
        Ok(Scheme::sum_of(groups.collect()))
    }
}

fn subtask(place: usize, points: f64, tests: &[usize]) -> Group {
    Group::min(format!("subtask{}", place + 1), points, tests)
}

/// Each subtask is its points, and either a count of tests or a pattern for their names.
fn stated_subtasks(parameters: &Node, aggregation: Aggregation, tests: &[Test]) -> Result<Scheme> {
    let mut groups = Vec::new();
    let mut next = 0;
    for (place, item) in parameters.items().iter().enumerate() {
        let [points, selection, ..] = item.items() else {
            return Err(item.fault("write each subtask as [points, count or pattern]"));
        };
        // A quoted "007" is the name of a test, not a count.
        let is_name = selection.text()?.len() > 1 && selection.text()?.starts_with('0');
        let members: Vec<usize> = match selection.count() {
            Ok(count) if !is_name => {
                next += count;
                if next > tests.len() {
                    let fault = format!("the subtasks need more than the {} tests", tests.len());
                    return Err(selection.fault(fault));
                }
                (next - count..next).collect()
            }
            _ => matching(selection, tests)?,
        };
        groups.push(Group {
            aggregation,
            ..subtask(place, points.points()?, &members)
        });
    }
    Ok(Scheme::sum_of(groups))
}

fn matching(pattern: &Node, tests: &[Test]) -> Result<Vec<usize>> {
    let regex = Regex::new(&format!("^(?:{})", pattern.text()?));
    let regex = regex.map_err(|cause| pattern.fault(cause))?;
    let mut members = Vec::new();
    for (index, test) in tests.iter().enumerate() {
        if regex
            .is_match(&test.name)
            .map_err(|cause| pattern.fault(cause))?
        {
            members.push(index);
        }
    }
    if members.is_empty() {
        return Err(pattern.fault("this pattern matches no test; tests are named 000, 001, …"));
    }
    Ok(members)
}
