//! `submissions/submissions.yaml`: what is expected of the submissions that match each pattern.

use std::path::Path;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use crate::error::Result;
use crate::problem::formats::document::{Node, yaml};
use crate::problem::formats::languages;
use crate::problem::{Expectation, Problem, Scope};
use crate::text::suggestion;
use crate::verdict_kind::Verdict::{self, *};

// The format has four verdicts, and each of ours falls under one.
pub(super) const AC: &[Verdict] = &[Accepted, Partial];
pub(super) const WA: &[Verdict] = &[WrongAnswer];
pub(super) const TLE: &[Verdict] = &[TimeLimit];
pub(super) const RTE: &[Verdict] = &[RuntimeError, MemoryLimit, OutputLimit];

const DEMAND_KEYS: &str = "permitted required score message use_for_time_limit";
const SUBMISSION_KEYS: &str = "language entrypoint authors model_solution";
const LONGEST_PATTERN: usize = 1000;

pub(super) struct Rule {
    pub pattern: String,
    matcher: GlobSet,
    pub language: Option<String>,
    pub entry: Option<String>,
    pub model_solution: bool,
    pub whole: Demand,
    /// Demands on some of the tests.
    pub parts: Vec<Demand>,
}

impl Rule {
    pub fn covers(&self, submission: &str) -> bool {
        covers(&self.matcher, submission)
    }
}

#[derive(Clone)]
pub(super) struct Demand {
    pub expectation: Expectation,
    pub opted_out_of_timing: bool,
}

impl From<Expectation> for Demand {
    fn from(expectation: Expectation) -> Self {
        Self {
            expectation,
            opted_out_of_timing: false,
        }
    }
}

impl Demand {
    /// Takes from `default` the verdicts that this demand leaves unstated.
    pub fn inherit(&mut self, default: Expectation) {
        let own = &mut self.expectation;
        own.partial_score = default.partial_score;
        for (own, default) in [
            (&mut own.permitted, default.permitted),
            (&mut own.required, default.required),
        ] {
            if own.is_empty() {
                *own = default;
            }
        }
    }

    /// Whether it needs a submission to be too slow.
    pub fn caps_time_limit(&self) -> bool {
        self.expectation.required == TLE
    }

    /// Whether it bars a submission from being too slow on any test.
    pub fn bounds_time_limit(&self) -> bool {
        let Expectation {
            scope, permitted, ..
        } = &self.expectation;
        !self.opted_out_of_timing
            && *scope == Scope::Submission
            && !permitted.is_empty()
            && !permitted.contains(&TimeLimit)
    }
}

/// What has a slip in it is left out, with a warning.
pub(super) fn read(file: &Path, problem: &mut Problem) -> Vec<Rule> {
    let root = yaml::read_or_empty(file).map(|root| root.reviewed(problem));
    let entries = root.and_then(|root| Ok(root.entries()?.to_vec()));
    let mut rules = Vec::new();
    for entry in problem.excuse(entries).unwrap_or_default() {
        let rule = rule(&entry, problem);
        rules.extend(problem.excuse(rule));
    }
    rules
}

fn rule(entry: &Node, problem: &mut Problem) -> Result<Rule> {
    let mut parts = Vec::new();
    for part in entry.entries()? {
        if known_keys().all(|key| key != part.key()) {
            let demands = demands_on_part(part, problem);
            parts.extend(problem.excuse(demands).into_iter().flatten());
        }
    }
    Ok(Rule {
        pattern: entry.key().to_owned(),
        matcher: matcher(entry)?,
        language: entry.read("language", Node::text)?.map(languages::ours),
        entry: entry.read("entrypoint", Node::string)?,
        model_solution: entry.read("model_solution", Node::flag)?.unwrap_or(false),
        whole: problem
            .excuse(demand(entry))
            .unwrap_or(Expectation::default().into()),
        parts,
    })
}

fn known_keys() -> impl Iterator<Item = &'static str> {
    DEMAND_KEYS.split(' ').chain(SUBMISSION_KEYS.split(' '))
}

/// The verdicts apply to the matched tests as one set, and a score to each matched group.
fn demands_on_part(part: &Node, problem: &Problem) -> Result<Vec<Demand>> {
    let matcher = matcher(part)?;
    let names = problem.test_names().enumerate();
    let tests: Vec<usize> = names
        .filter(|test| covers(&matcher, test.1))
        .map(|test| test.0)
        .collect();
    if tests.is_empty() && part.key() == "sample" {
        return Ok(Vec::new());
    } else if tests.is_empty() {
        let hint = suggestion(part.key(), known_keys());
        return Err(part.fault(format!("this is no key and matches no test; {hint}")));
    }
    part.allow_keys(&[DEMAND_KEYS])?;
    let mut on_tests = demand(part)?;
    on_tests.expectation.scope = Scope::Tests(part.key().to_owned(), tests);
    let Some(score) = on_tests.expectation.score.take() else {
        return Ok(vec![on_tests]);
    };
    let groups = problem.scheme.groups.iter().enumerate();
    let groups = groups.filter(|(_, group)| matcher.is_match(&group.name));
    let mut scopes: Vec<Scope> = groups.map(|(index, _)| Scope::Group(index)).collect();
    scopes.extend(
        matcher
            .is_match(&problem.scheme.total.name)
            .then_some(Scope::Submission),
    );
    if scopes.is_empty() {
        return Err(part.fault("`score` needs a group, and this matches none"));
    }
    let on_groups = scopes.into_iter().map(|scope| {
        Expectation {
            scope,
            score: Some(score),
            ..Expectation::default()
        }
        .into()
    });
    Ok(on_groups.chain([on_tests]).collect())
}

fn demand(map: &Node) -> Result<Demand> {
    let mut demand = Demand::from(Expectation {
        permitted: map.read("permitted", verdicts)?.unwrap_or_default(),
        required: map.read("required", verdicts)?.unwrap_or_default(),
        score: map.read("score", score_range)?,
        message: map
            .read("message", Node::string)?
            .filter(|text| !text.is_empty()),
        ..Expectation::default()
    });
    let Expectation {
        permitted,
        required,
        ..
    } = &mut demand.expectation;
    match map.read("use_for_time_limit", |usage| Ok((usage, usage.text()?)))? {
        Some((_, "lower")) if permitted.is_empty() => *permitted = [AC, WA, RTE].concat(),
        Some((_, "lower")) => permitted.retain(|verdict| *verdict != TimeLimit),
        Some((_, "upper")) => *required = TLE.to_vec(),
        Some((usage, _)) => demand.opted_out_of_timing = !usage.flag()?,
        None => {}
    }
    Ok(demand)
}

fn verdicts(setting: &Node) -> Result<Vec<Verdict>> {
    let classes = [("AC", AC), ("WA", WA), ("TLE", TLE), ("RTE", RTE)];
    let listed = setting.items().iter().map(|item| item.choice(&classes));
    Ok(listed.collect::<Result<Vec<_>>>()?.concat())
}

fn score_range(setting: &Node) -> Result<(f64, f64)> {
    match setting
        .items()
        .iter()
        .map(Node::number)
        .collect::<Result<Vec<_>>>()?[..]
    {
        [exact] => Ok((exact, exact)),
        [low, high] if low <= high => Ok((low, high)),
        _ => Err(setting.fault("write a number, or [lowest, highest]")),
    }
}

/// The pattern that is the key of `entry`.
fn matcher(entry: &Node) -> Result<GlobSet> {
    let pattern = entry.key().trim_end_matches('/');
    if pattern.contains("**") || pattern.contains('[') || pattern.len() > LONGEST_PATTERN {
        return Err(entry.unsupported(
            "this pattern",
            "write a short one with `*` and `{a,b}` only",
        ));
    }
    // BAPCtools passes over the spaces around each choice, as in `{a, b}`.
    let tight = ["{", ",", "}"]
        .iter()
        .fold(pattern.to_owned(), |text, sign| {
            Vec::from_iter(text.split(sign).map(str::trim)).join(sign)
        });
    let glob = GlobBuilder::new(&tight)
        .literal_separator(true)
        .empty_alternates(true)
        .build();
    // A set, because compiling a lone glob panics on braces that nest too deeply.
    glob.and_then(|glob| GlobSetBuilder::new().add(glob).build())
        .map_err(|cause| entry.fault(cause.kind()))
}

/// A pattern that matches a folder covers all that is in it.
fn covers(matcher: &GlobSet, name: &str) -> bool {
    let mut paths = Path::new(name).ancestors();
    paths.any(|path| path != Path::new("") && matcher.is_match(path))
}
