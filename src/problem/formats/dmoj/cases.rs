//! Turns cases and batches into tests and groups.

use std::path::PathBuf;

use super::{Data, checkers, matching, review_keys};
use crate::error::Result;
use crate::problem::formats::document::Node;
use crate::problem::formats::files;
use crate::problem::{Aggregation, Group, Member, Problem, Scheme, Test, Validation};

pub(super) fn apply(root: &Node, data: &Data, problem: &mut Problem) -> Result<()> {
    let mut builder = Builder {
        root,
        data,
        empty_file: files::stage_file(problem, "empty", b"")?,
        problem,
        groups: Vec::new(),
        batches: Vec::new(),
        gate: None,
    };
    for entry in root.get("pretest_test_cases").map_or(&[][..], Node::items) {
        builder.add(entry, Some(0.0))?;
    }
    let cases = match root.get("test_cases") {
        Some(list) if list.is_list() => list.items().to_vec(),
        formats => matching::find_cases(root, formats, data)?,
    };
    for entry in &cases {
        builder.add(entry, None)?;
    }
    builder.problem.scheme = Scheme::sum_of(builder.groups);
    Ok(())
}

struct Builder<'a> {
    root: &'a Node,
    data: &'a Data<'a>,
    problem: &'a mut Problem,
    /// Stands in for the files that a case does not name.
    empty_file: PathBuf,
    groups: Vec<Group>,
    /// The index among the groups of each batch.
    batches: Vec<usize>,
    /// The latest group that is worth nothing. Failing such a group skips all that follows.
    gate: Option<usize>,
}

impl Builder<'_> {
    fn add(&mut self, entry: &Node, fixed_points: Option<f64>) -> Result<()> {
        let points_of = |scopes: &[&Node]| match (fixed_points, inherited(scopes, "points")) {
            (None, Some(stated)) => stated.points(),
            _ => Ok(fixed_points.unwrap_or(1.0)),
        };
        let points = points_of(&[entry, self.root])?;
        let Some(cases) = entry.get("batched") else {
            let index = self.add_test(&[entry, self.root], None)?;
            self.add_loose_case(index, points);
            return Ok(());
        };
        review_keys(entry, "batched dependencies")?;
        let number = self.batches.len() + 1;
        let mut group = Group {
            name: format!("batch{number}"),
            aggregation: Aggregation::Min,
            ..Group::default()
        };
        for dependency in entry.get("dependencies").map_or(&[][..], Node::items) {
            let earlier = dependency
                .count()?
                .checked_sub(1)
                .and_then(|place| self.batches.get(place));
            let fault = || dependency.fault("give the number of an earlier batch, counting from 1");
            group.depends_on.push(*earlier.ok_or_else(fault)?);
        }
        for case in cases.items() {
            if let Some(inner) = case.get("batched") {
                return Err(inner.fault("a batch cannot hold a batch; move it out"));
            }
            let scopes = [case, entry, self.root];
            let index = self.add_test(&scopes, Some(number))?;
            group.members.push(Member::Test {
                index,
                points: points_of(&scopes)?,
            });
        }
        let worth = |member: &Member| match member {
            Member::Test { points, .. } => Some(*points),
            Member::Group(_) => None,
        };
        if group
            .members
            .windows(2)
            .any(|pair| worth(&pair[0]) != worth(&pair[1]))
        {
            let doubt = "this batch is worth the least of its cases here, but DMOJ shows that score out of the greatest; state the points for the batch alone";
            cases.warn(self.problem, doubt);
        }
        self.batches.push(self.groups.len());
        self.add_group(group, points);
        Ok(())
    }

    /// Cases outside batches share a group for as long as the same failures would skip them.
    fn add_loose_case(&mut self, index: usize, points: f64) {
        let member = Member::Test { index, points };
        let last = self.groups.len().checked_sub(1);
        let joins = last != self.batches.last().copied() && (last == self.gate) == (points == 0.0);
        match self.groups.last_mut().filter(|_| joins) {
            Some(group) => {
                group.name = format!("cases{}-{}", index + 1 - group.members.len(), index + 1);
                group.members.push(member);
            }
            None => {
                let name = format!("case{}", index + 1);
                self.add_group(
                    Group {
                        name,
                        members: vec![member],
                        ..Group::default()
                    },
                    points,
                );
            }
        }
    }

    fn add_group(&mut self, mut group: Group, points: f64) {
        group
            .depends_on
            .extend(self.gate.filter(|gate| !group.depends_on.contains(gate)));
        if points == 0.0 {
            self.gate = Some(self.groups.len());
        }
        self.groups.push(group);
    }

    /// `scopes` are the case, and then the maps from which it inherits.
    fn add_test(&mut self, scopes: &[&Node], batch: Option<usize>) -> Result<usize> {
        scopes
            .iter()
            .take(1)
            .try_for_each(|case| review_keys(case, ""))?;
        let index = self.problem.tests.len();
        let file = |key| match inherited(scopes, key) {
            Some(setting) => self.data.file(setting),
            None => Ok(self.empty_file.clone()),
        };
        let mut test = Test {
            name: match batch {
                Some(batch) => format!("batch{batch}/{}", index + 1),
                None => format!("case{}", index + 1),
            },
            input: file("in")?,
            answer: Some(file("out")?),
            ..Test::default()
        };
        let own_scopes = scopes.split_last().map_or(scopes, |(_root, own)| own);
        if let Some(setting) = inherited(own_scopes, "checker")
            && self.problem.interactor.is_none()
        {
            test.checker = Some(checkers::read(setting, self.data, self.problem)?);
        }
        if let Some(validator) = self.root.get("validator") {
            let batch = batch.unwrap_or(0);
            let args = match validator.read("type", Node::text)? {
                Some("testlib") => vec!["--group".to_owned(), format!("st{batch}")],
                _ => vec![batch.to_string(), index.to_string()],
            };
            test.validations.push(Validation { validator: 0, args });
        }
        self.problem.tests.push(test);
        Ok(index)
    }
}

fn inherited<'a>(scopes: &[&'a Node], key: &str) -> Option<&'a Node> {
    scopes.iter().find_map(|scope| scope.get(key))
}
