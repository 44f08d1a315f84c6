//! The `[[groups]]` of `problem.toml`.

use super::schema::{GroupEntry, Scoring};
use crate::paths::NameGlobs;
use crate::problem::{Group, Member, Problem, Scheme, Validation};
use crate::text::suggestion;

const DEFAULT_POINTS: f64 = 100.0;

pub(super) fn apply(entries: &[GroupEntry], problem: &mut Problem) -> Result<(), String> {
    let validators = problem.validators.len();
    let mut groups = Vec::new();
    for test in problem.tests.iter_mut().filter(|test| !test.has_no_input) {
        test.validations = (0..validators)
            .map(|validator| Validation {
                validator,
                args: Vec::new(),
            })
            .collect();
    }
    for entry in entries {
        let in_group = |fault| format!("group `{}`: {fault}", entry.name);
        if groups.iter().any(|group: &Group| group.name == entry.name) {
            return Err(in_group("two groups have this name; rename one".to_owned()));
        }
        groups.push(group(entry, entries, problem).map_err(in_group)?);
    }
    if entries.is_empty() {
        groups = default_groups(problem);
    }
    problem.scheme = Scheme::sum_of(groups);
    problem.scheme.evaluation_order().map(drop)
}

fn matcher(entry: &GroupEntry) -> Result<(Vec<String>, NameGlobs), String> {
    let patterns = match &entry.tests {
        None => vec![format!("{}/*", globset::escape(&entry.name))],
        Some(patterns) => patterns.iter().cloned().collect(),
    };
    let set = NameGlobs::new(&patterns).map_err(|error| error.to_string())?;
    Ok((patterns, set))
}

fn group(
    entry: &GroupEntry,
    entries: &[GroupEntry],
    problem: &mut Problem,
) -> Result<Group, String> {
    if !(0.0..=1e9).contains(&entry.points) {
        return Err("`points` must be from 0 to 1000000000".to_owned());
    }
    if !entry.validator_args.is_empty() && problem.validators.is_empty() {
        return Err("`validator_args` needs a `validator`".to_owned());
    }
    let (patterns, set) = matcher(entry)?;
    let mut used = vec![false; patterns.len()];
    let mut members = Vec::new();
    for (index, test) in problem.tests.iter_mut().enumerate() {
        let matches = set.matches(&test.name);
        matches.iter().for_each(|&pattern| used[pattern] = true);
        if !matches.is_empty() {
            members.push(index);
            if !entry.validator_args.is_empty() && !test.has_no_input {
                test.validations.push(Validation {
                    validator: 0,
                    args: entry.validator_args.clone(),
                });
            }
        }
    }
    if let Some(unused) = used.iter().position(|used| !used) {
        let naming = match problem.suite {
            Some(_) => "`judge list` names the cases, and `*` stands for any text",
            None => "a test's name is its path without the ending",
        };
        let names: Vec<&str> = problem.test_names().take(3).collect();
        return Err(format!(
            "`{}` matches no test; {naming} (found: {})",
            patterns[unused],
            if names.is_empty() {
                "no tests".to_owned()
            } else {
                names.join(", ")
            }
        ));
    }
    if entry.points > 0.0 {
        members.retain(|&index| !problem.tests[index].sample);
    }
    if members.is_empty() {
        return Err(
            "it has no test that can score (samples score nothing); add to `tests`".to_owned(),
        );
    }
    let depends_on = entry.depends_on.iter().map(|name| {
        entries
            .iter()
            .position(|other| other.name == *name)
            .ok_or_else(|| {
                let known = entries.iter().map(|other| other.name.as_str());
                format!(
                    "`depends_on` names the unknown group `{name}`; {}",
                    suggestion(name, known)
                )
            })
    });
    let group = match entry.scoring {
        Scoring::Min => Group::min(&entry.name, entry.points, &members),
        Scoring::Sum => Group::sum(&entry.name, entry.points, &members),
    };
    Ok(Group {
        depends_on: depends_on.collect::<Result<_, _>>()?,
        ..group
    })
}

fn default_groups(problem: &Problem) -> Vec<Group> {
    let scoring: Vec<usize> = (0..problem.tests.len())
        .filter(|&index| !problem.tests[index].sample)
        .collect();
    let weight = |index: usize| problem.tests[index].case.as_ref()?.weight;
    if scoring.is_empty() {
        Vec::new()
    } else if scoring.iter().any(|&index| weight(index).is_some()) {
        // As on Gradescope, a case that states no weight has none.
        let member = |&index: &usize| Member::Test {
            index,
            points: weight(index).unwrap_or(0.0).max(0.0),
        };
        vec![Group {
            name: "tests".to_owned(),
            members: scoring.iter().map(member).collect(),
            ..Group::default()
        }]
    } else {
        vec![Group::sum("tests", DEFAULT_POINTS, &scoring)]
    }
}
