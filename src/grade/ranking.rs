//! From attempts to a ranking. It is pure, and serves `grade` and the site alike.

use std::cmp::Ordering;
use std::time::Duration;

use serde::Deserialize;

use super::Contestant;
use super::marks::{MarkRule, mark, subtasks};
use super::scoreboard::{Column, Mark, MarkStatus, Scoreboard, Solving, Standing};
use crate::problem::Problem;
use crate::text::natural_order;
use crate::verdict::{SubmissionResult, Verdict, max_score, rounded};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rules {
    pub marks: MarkRule,
    /// What a rejection costs, if the ranks go by the ICPC's rules and not by the totals.
    pub penalty: Option<Duration>,
}

impl Rules {
    pub const USUAL_PENALTY: Duration = Duration::from_secs(20 * 60);
}

/// As much of a result as a ranking needs.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub(crate) struct Scored {
    pub verdict: Verdict,
    pub score: f64,
    /// Each group's name and score.
    pub groups: Vec<(String, f64)>,
}

impl From<&SubmissionResult> for Scored {
    fn from(result: &SubmissionResult) -> Self {
        Self {
            verdict: result.verdict,
            score: result.score,
            groups: result
                .groups
                .iter()
                .map(|group| (group.name.clone(), group.score))
                .collect(),
        }
    }
}

/// One attempt. The contestant and the problem are indices.
#[derive(Clone, Copy)]
pub(crate) struct Try<'a> {
    pub contestant: usize,
    pub problem: usize,
    /// From the contest's start; absent if it was not sent during one.
    pub time: Option<Duration>,
    /// Absent while it is not judged, or may not be seen.
    pub result: Option<&'a Scored>,
}

/// Also gives the time of the first accepted one. `tries` are in the order of time.
fn solving(tries: &[&Try]) -> (Solving, Option<Duration>) {
    let mut solving = Solving::default();
    for (time, verdict) in tries
        .iter()
        .filter_map(|one| Some((one.time?, one.result.map(|result| result.verdict))))
    {
        match verdict {
            Some(Verdict::Accepted) => {
                return (
                    Solving {
                        minute: Some(time.as_secs() / 60),
                        ..solving
                    },
                    Some(time),
                );
            }
            Some(Verdict::CompileError) => {}
            None | Some(Verdict::JudgeError) => solving.pending += 1,
            Some(_) => solving.rejections += 1,
        }
    }
    (solving, None)
}

fn by_total(a: &Standing, b: &Standing) -> Ordering {
    b.total.partial_cmp(&a.total).unwrap_or(Ordering::Equal)
}

/// Better is less.
fn compare(a: &Standing, b: &Standing) -> Ordering {
    let last_solve = |standing: &Standing| {
        standing
            .marks
            .iter()
            .filter_map(|mark| mark.icpc?.minute)
            .max()
    };
    let by_merit = match (a.solved, b.solved) {
        (Some(_), Some(_)) => {
            (b.solved, a.penalty, last_solve(a)).cmp(&(a.solved, b.penalty, last_solve(b)))
        }
        _ => by_total(a, b),
    };
    a.total.is_none().cmp(&b.total.is_none()).then(by_merit)
}

pub(crate) fn rank(
    contestants: &[Contestant],
    problems: &[&Problem],
    tries: &[Try],
    rules: Rules,
) -> Scoreboard {
    let mut in_order = Vec::from_iter(tries);
    in_order.sort_by_key(|one| one.time);
    let mut cells = vec![vec![Vec::new(); problems.len()]; contestants.len()];
    // An earlier one that is still pending may yet be the first.
    let mut firsts = vec![None; problems.len()];
    for one in in_order {
        cells[one.contestant][one.problem].push(one);
        if one
            .result
            .is_none_or(|result| result.verdict == Verdict::Accepted)
        {
            firsts[one.problem] = firsts[one.problem].or(one.time);
        }
    }
    let subtasks = Vec::from_iter(problems.iter().map(|problem| {
        let usually = rules.marks == MarkRule::BestSubtask;
        subtasks(problem).filter(|_| problem.adds_subtasks.unwrap_or(usually))
    }));
    let standing = |(contestant, cells): (&Contestant, &Vec<Vec<&Try>>)| {
        let of_problem = |(index, own): (usize, &Vec<&Try>)| {
            let (solving, time) = solving(own);
            let is_moot = |one: &Try, result: &Scored| {
                result.verdict == Verdict::JudgeError
                    && rules.penalty.is_some()
                    && time.is_some()
                    && one.time > time
            };
            let results = Vec::from_iter(
                own.iter()
                    .filter_map(|one| one.result.filter(|result| !is_moot(one, result))),
            );
            Mark {
                pending: own.iter().filter(|one| one.result.is_none()).count(),
                icpc: rules.penalty.map(|_| Solving {
                    is_first: time.is_some() && time == firsts[index],
                    ..solving
                }),
                ..mark(
                    problems[index],
                    subtasks[index].as_deref(),
                    &results,
                    contestant.lacks(index, !own.is_empty()),
                )
            }
        };
        let marks = Vec::from_iter(cells.iter().enumerate().map(of_problem));
        let is_known = marks.iter().all(|mark| mark.status != MarkStatus::Error);
        let solves = || {
            marks
                .iter()
                .filter_map(|mark| Some((mark.icpc?.minute?, mark.icpc?.rejections as u64)))
        };
        Standing {
            rank: None,
            contestant: contestant.name.clone(),
            id: contestant.id.clone(),
            total: is_known.then(|| rounded(marks.iter().filter_map(|mark| mark.score).sum())),
            solved: rules.penalty.map(|_| solves().count()),
            penalty: rules.penalty.map(|each| {
                solves()
                    .map(|(minute, rejections)| minute + rejections * (each.as_secs() / 60))
                    .sum()
            }),
            marks,
        }
    };
    let mut standings = Vec::from_iter(contestants.iter().zip(&cells).map(standing));
    standings.sort_by(|a, b| {
        compare(a, b)
            .then(by_total(a, b))
            .then_with(|| natural_order(&a.contestant, &b.contestant))
    });
    for index in 0..standings.len() {
        let tied = standings[..index]
            .last()
            .filter(|above| compare(above, &standings[index]).is_eq())
            .and_then(|above| above.rank);
        standings[index].rank = standings[index].total.map(|_| tied.unwrap_or(index + 1));
    }
    let column = |problem: &&Problem| Column {
        name: problem.name.clone(),
        max_score: max_score(problem),
    };
    Scoreboard {
        problems: problems.iter().map(column).collect(),
        standings,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Group, Limits, Scheme, Test};

    /// Each attempt is its contestant, problem, seconds and outcome: a verdict, `?` for one that
    /// is hidden, or the number of the one subtask that it passes.
    fn ranked(attempts: &str, marks: MarkRule, penalty: Option<u64>) -> String {
        let mut problem = Problem::new(String::new(), "", Default::default(), Limits::DEFAULT);
        problem.tests = vec![Test::default(); 2];
        problem.scheme = Scheme::sum_of(vec![
            Group::min("1", 30.0, &[0]),
            Group::min("2", 70.0, &[1]),
        ]);
        let scored = |outcome| {
            let (verdict, groups) = match outcome {
                "?" => return None,
                "AC" => (Verdict::Accepted, [30.0, 70.0]),
                "CE" => (Verdict::CompileError, [0.0, 0.0]),
                "JE" => (Verdict::JudgeError, [0.0, 0.0]),
                "1" => (Verdict::WrongAnswer, [30.0, 0.0]),
                "2" => (Verdict::TimeLimit, [0.0, 70.0]),
                _ => (Verdict::WrongAnswer, [0.0, 0.0]),
            };
            Some(Scored {
                verdict,
                score: groups.iter().sum(),
                groups: ["1", "2"]
                    .map(str::to_owned)
                    .into_iter()
                    .zip(groups)
                    .collect(),
            })
        };
        let words = Vec::from_iter(
            attempts
                .split(", ")
                .map(|attempt| Vec::from_iter(attempt.split(' '))),
        );
        let results = Vec::from_iter(words.iter().map(|words| scored(words[3])));
        let tries = Vec::from_iter(words.iter().zip(&results).map(|(words, result)| Try {
            contestant: "abc".find(words[0]).unwrap(),
            problem: "PQ".find(words[1]).unwrap(),
            time: words[2].parse().ok().map(Duration::from_secs),
            result: result.as_ref(),
        }));
        let contestants = ["a", "b", "c"].map(|name| Contestant::named(name.to_owned(), None));
        let rules = Rules {
            marks,
            penalty: penalty.map(|minutes| Duration::from_secs(60 * minutes)),
        };
        let line = |standing: &Standing| {
            let merit = standing
                .solved
                .zip(standing.penalty)
                .map_or(standing.total_text(), |(solved, penalty)| {
                    format!("{solved}/{penalty}")
                });
            let firsts = standing
                .marks
                .iter()
                .filter(|mark| mark.icpc.is_some_and(|icpc| icpc.is_first))
                .count();
            let pending = standing
                .marks
                .iter()
                .map(|mark| mark.icpc.map_or(mark.pending, |icpc| icpc.pending))
                .sum();
            format!(
                "{}{} {merit}{}{}",
                standing.rank.unwrap_or(0),
                standing.contestant,
                "*".repeat(firsts),
                "?".repeat(pending)
            )
        };
        Vec::from_iter(
            rank(&contestants, &[&problem, &problem], &tries, rules)
                .standings
                .iter()
                .map(line),
        )
        .join(", ")
    }

    #[test]
    fn the_icpc_ranks_by_solves_then_penalty_then_last_solve() {
        for (attempts, ranking) in [
            ("b P 119 AC", "1b 1/1*, 2a 0/0, 2c 0/0"),
            (
                "a P 60 WA, a P 70 CE, a P 600 AC, a P 700 WA, a P 800 AC, a Q 5 WA",
                "1a 1/30*, 2b 0/0, 2c 0/0",
            ),
            (
                "a P 600 AC, a P 60 1, b P 1200 AC, c P 6000 AC, c Q 6000 AC",
                "1c 2/200*, 2b 1/20, 3a 1/30*",
            ),
            (
                "a P 60 AC, a Q 540 AC, b P 240 AC, b Q 360 AC",
                "1b 2/10*, 2a 2/10*, 3c 0/0",
            ),
            ("a P 61 AC, b P 60 AC", "1a 1/1, 1b 1/1*, 3c 0/0"),
            (
                "a P 60 ?, a P 90 ?, b P 120 AC, b P 130 ?",
                "1b 1/2, 2a 0/0??, 2c 0/0",
            ),
            ("a P 60 AC, a P 70 JE", "1a 1/1*, 2b 0/0, 2c 0/0"),
            ("a P - AC, b P 60 JE, c P 60 WA", "1a 0/0, 1c 0/0, 0b 0/0?"),
        ] {
            assert_eq!(
                ranked(attempts, MarkRule::Best, Some(20)),
                ranking,
                "{attempts}"
            );
        }
    }

    #[test]
    fn the_ioi_adds_the_best_of_each_subtask_and_time_breaks_no_tie() {
        for (attempts, ioi, best) in [
            (
                "a P 1 1, a P 2 2, b P 9 AC, c Q 1 2",
                "1a 100, 1b 100, 3c 70",
                "1b 100, 2a 70, 2c 70",
            ),
            (
                "a P 1 2, a P 2 WA, a Q 3 1, b P 1 ?",
                "1a 100, 2b 0?, 2c 0",
                "1a 100, 2b 0?, 2c 0",
            ),
            (
                "a P 1 AC, a Q 1 JE",
                "1b 0, 1c 0, 0a incomplete",
                "1b 0, 1c 0, 0a incomplete",
            ),
        ] {
            assert_eq!(
                [MarkRule::BestSubtask, MarkRule::Best].map(|rule| ranked(attempts, rule, None)),
                [ioi, best],
                "{attempts}"
            );
        }
    }
}
