//! From results to marks.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::ranking::Scored;
use super::scoreboard::{Mark, MarkStatus};
use crate::problem::{Aggregation, Member, Problem};
use crate::verdict::{Verdict, max_score, rounded};

/// How several attempts at one problem give one mark.
#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MarkRule {
    /// The score of the best attempt
    Best,
    /// The sum, over the subtasks, of the best score that any attempt has in each
    BestSubtask,
}

/// The index and the name of each group that is a subtask.
type Subtasks = Vec<(usize, String)>;

fn names(subtasks: &Subtasks) -> BTreeSet<&String> {
    subtasks.iter().map(|(_, name)| name).collect()
}

/// As much of a problem as a ranking needs. The site stores it, so its fields stay as they are.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scoring {
    pub name: String,
    /// Absent if there is no highest score.
    highest: Option<f64>,
    subtasks: Subtasks,
    /// Those that it had before an edit. Results from then still add up by them.
    former_subtasks: Vec<Subtasks>,
    /// Whether a mark adds up the best of each subtask, if the package says.
    adds_subtasks: Option<bool>,
}

impl Scoring {
    pub fn of(problem: &Problem) -> Self {
        let named = |index: usize| (index, problem.scheme.groups[index].name.clone());
        Self {
            name: problem.name.clone(),
            highest: Some(max_score(problem)).filter(|most| most.is_finite()),
            subtasks: subtasks(problem).into_iter().flatten().map(named).collect(),
            former_subtasks: Vec::new(),
            adds_subtasks: problem.adds_subtasks,
        }
    }

    /// Of a problem of which only the name is known.
    pub fn unknown(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..Self::default()
        }
    }

    pub fn max_score(&self) -> f64 {
        self.highest.unwrap_or(f64::INFINITY)
    }

    /// This, as the next state of a problem that was scored by `old`.
    pub fn after(&self, old: &Self) -> Self {
        let former = old.former_subtasks.iter().chain([&old.subtasks]);
        let is_other =
            |former: &&Subtasks| !former.is_empty() && names(former) != names(&self.subtasks);
        Self {
            former_subtasks: former.filter(is_other).cloned().collect(),
            ..self.clone()
        }
    }
}

/// The groups whose scores add up to the total, if the problem is scored in that way.
fn subtasks(problem: &Problem) -> Option<Vec<usize>> {
    let mut whole = &problem.scheme.total;
    loop {
        let groups = whole.members.iter().map(|member| match *member {
            Member::Group(index) => Some(index),
            Member::Test { .. } => None,
        });
        let is_sum = whole.aggregation == Aggregation::Sum;
        let groups: Vec<usize> = groups.collect::<Option<_>>().filter(|_| is_sum)?;
        // Some formats wrap all subtasks in one group, beside that of the samples.
        let is_scored = |index: &&usize| {
            problem
                .scheme
                .tests_in(&problem.scheme.groups[**index])
                .iter()
                .any(|&test| !problem.tests[test].sample)
        };
        match groups
            .iter()
            .filter(is_scored)
            .map(|&index| &problem.scheme.groups[index])
            .collect::<Vec<_>>()[..]
        {
            [only]
                if only
                    .members
                    .iter()
                    .all(|member| matches!(member, Member::Group(_))) =>
            {
                whole = only
            }
            _ => return Some(groups),
        }
    }
}

/// `lacks_work` says that something was handed in for it that is not among the attempts.
pub(super) fn mark(
    problem: &Scoring,
    rule: MarkRule,
    attempts: &[&Scored],
    lacks_work: bool,
) -> Mark {
    let by_merit = |a: &&&Scored, b: &&&Scored| {
        a.score
            .total_cmp(&b.score)
            .then((a.verdict == Verdict::Accepted).cmp(&(b.verdict == Verdict::Accepted)))
    };
    let (status, score, verdict) = match attempts.iter().max_by(by_merit) {
        _ if lacks_work => (MarkStatus::Error, None, None),
        None => (MarkStatus::Missing, None, None),
        // The attempt that could not be judged may be the best one.
        Some(_)
            if attempts
                .iter()
                .any(|attempt| attempt.verdict == Verdict::JudgeError) =>
        {
            (MarkStatus::Error, None, Some(Verdict::JudgeError))
        }
        Some(best) => {
            // An attempt may be from before the problem's groups were edited.
            let best_in = |(index, name): &(usize, String)| {
                let is_it = |group: &&(String, f64)| group.0 == *name;
                attempts
                    .iter()
                    // Where one rejection voids the total, it voids the subtasks in it too.
                    .filter(|attempt| attempt.score > 0.0)
                    .filter_map(|attempt| {
                        attempt
                            .groups
                            .get(*index)
                            .filter(is_it)
                            .or_else(|| attempt.groups.iter().find(is_it))
                    })
                    .map(|group| group.1)
                    .fold(0.0, f64::max)
            };
            let adds_up = problem
                .adds_subtasks
                .unwrap_or(rule == MarkRule::BestSubtask);
            let divisions = problem.former_subtasks.iter().chain([&problem.subtasks]);
            let sums = divisions.map(|subtasks| rounded(subtasks.iter().map(best_in).sum()));
            let combined = sums
                .filter(|_| adds_up)
                .fold(0.0, |most, sum| if sum > most { sum } else { most });
            (
                MarkStatus::Graded,
                Some(best.score.max(combined)),
                Some(best.verdict),
            )
        }
    };
    Mark {
        problem: problem.name.clone(),
        status,
        score,
        verdict,
        attempts: attempts.len(),
        pending: 0,
        icpc: None,
    }
}
