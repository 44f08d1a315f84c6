//! From attempts to a ranking. It is pure, and serves `grade` and the site alike.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Contestant;
use super::marks::{MarkRule, Scoring, mark};
use super::rulings::Eligibility;
use super::scoreboard::{Column, Mark, MarkStatus, Scoreboard, Solving, Standing};
use crate::text::natural_order;
use crate::verdict::{SubmissionResult, Verdict, points, rounded};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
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

impl Scored {
    fn times(&self, factor: f64) -> Cow<'_, Self> {
        let mut scaled = Cow::Borrowed(self);
        if factor != 1.0 {
            let Self { score, groups, .. } = scaled.to_mut();
            for score in groups.iter_mut().map(|group| &mut group.1).chain([score]) {
                *score = rounded(*score * factor);
            }
        }
        scaled
    }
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
    /// What its score is multiplied by, which is less than 1 for late work.
    pub factor: f64,
    /// Absent while it is not judged, or may not be seen.
    pub result: Option<&'a Scored>,
}

impl Try<'_> {
    /// Its time, if it is accepted or may yet be. The earliest of these decides the first solver.
    pub fn claim_to_be_first(&self) -> Option<Duration> {
        let may_solve = |result: &Scored| result.verdict == Verdict::Accepted;
        self.time.filter(|_| self.result.is_none_or(may_solve))
    }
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

/// As much of a standing as decides its rank.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Merit {
    pub eligibility: Eligibility,
    pub total: Option<f64>,
    pub solved: Option<usize>,
    penalty: Option<u64>,
    last_solve: Option<u64>,
}

impl Merit {
    pub fn of(standing: &Standing) -> Self {
        let minutes = standing.marks.iter().filter_map(|mark| mark.icpc?.minute);
        Self {
            eligibility: standing.eligibility,
            total: standing.total,
            solved: standing.solved,
            penalty: standing.penalty,
            last_solve: minutes.max(),
        }
    }

    fn by_total(&self, other: &Self) -> Ordering {
        let order = other.total.partial_cmp(&self.total);
        order.unwrap_or(Ordering::Equal)
    }

    /// Better is less, and those that are equal share a rank.
    pub fn compare(&self, other: &Self) -> Ordering {
        let by_rules = match self.solved {
            Some(_) => (other.solved.cmp(&self.solved))
                .then(self.penalty.cmp(&other.penalty))
                .then(self.last_solve.cmp(&other.last_solve)),
            None => self.by_total(other),
        };
        let tier = |merit: &Self| {
            (
                merit.eligibility == Eligibility::Disqualified,
                merit.total.is_none(),
            )
        };
        tier(self).cmp(&tier(other)).then(by_rules)
    }

    /// The rank of each, given the best first. One that is not eligible, or whose total is unknown, has none.
    pub fn ranks(in_order: impl Iterator<Item = Self>) -> impl Iterator<Item = Option<usize>> {
        let mut above: Option<(usize, Self)> = None;
        let mut place = 0;
        in_order.map(move |merit| {
            merit.eligibility.is_ranked().then_some(())?;
            place += 1;
            above.take_if(|(_, above)| above.compare(&merit).is_ne());
            let &mut (rank, _) = above.get_or_insert((place, merit));
            merit.total.map(|_| rank)
        })
    }

    /// As in "3 solved, penalty 120".
    pub fn in_words(&self) -> String {
        match self.solved.zip(self.penalty) {
            Some((solved, penalty)) => format!("{solved} solved, penalty {penalty}"),
            None => format!("{} points", points(self.total.unwrap_or_default())),
        }
    }
}

/// One contestant's marks, without a rank. `firsts` has each problem's earliest claim, if any.
pub(crate) fn standing(
    contestant: &Contestant,
    problems: &[Scoring],
    tries: &[Try],
    firsts: &[Option<Duration>],
    rules: Rules,
) -> Standing {
    let rulings = &contestant.rulings;
    let is_disqualified = rulings.eligibility == Eligibility::Disqualified;
    let mut in_order = Vec::from_iter(tries.iter().filter(|_| !is_disqualified));
    in_order.sort_by_key(|one| one.time);
    let mut cells = vec![Vec::new(); problems.len()];
    for one in in_order {
        cells[one.problem].push(one);
    }
    let of_problem = |(index, own): (usize, &Vec<&Try>)| {
        let (solving, time) = solving(own);
        let is_moot = |one: &Try, result: &Scored| {
            result.verdict == Verdict::JudgeError
                && rules.penalty.is_some()
                && time.is_some()
                && one.time > time
        };
        let results = Vec::from_iter(own.iter().filter_map(|one| {
            let result = one.result.filter(|result| !is_moot(one, result))?;
            Some(result.times(one.factor))
        }));
        let results = Vec::from_iter(results.iter().map(Cow::as_ref));
        let lacks_work = contestant.lacks(index, !own.is_empty());
        rulings.applied_to(Mark {
            pending: own.iter().filter(|one| one.result.is_none()).count(),
            icpc: rules.penalty.map(|_| Solving {
                is_first: rulings.eligibility.is_ranked()
                    && time.is_some()
                    && firsts.get(index) == Some(&time),
                ..solving
            }),
            ..mark(&problems[index], rules.marks, &results, lacks_work)
        })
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
        eligibility: rulings.eligibility,
        contestant: contestant.name.clone(),
        id: contestant.id.clone(),
        total: is_known.then(|| rounded(marks.iter().filter_map(|mark| mark.score).sum())),
        solved: rules.penalty.map(|_| solves().count()),
        penalty: rules.penalty.map(|each| {
            solves()
                .map(|(minute, rejections)| minute + rejections * (each.as_secs() / 60))
                .sum::<u64>()
                .saturating_add_signed(if is_disqualified {
                    0
                } else {
                    rulings.penalty_minutes
                })
        }),
        marks,
    }
}

/// For each of so many problems, the earliest of the claims on it.
pub(crate) fn earliest_claims(
    problems: usize,
    claims: impl Iterator<Item = (usize, Duration)>,
) -> Vec<Option<Duration>> {
    let mut firsts = vec![None; problems];
    for (problem, time) in claims {
        let first: &mut Duration = firsts[problem].get_or_insert(time);
        *first = time.min(*first);
    }
    firsts
}

pub(crate) fn rank(
    contestants: &[Contestant],
    problems: &[Scoring],
    tries: &[Try],
    rules: Rules,
) -> Scoreboard {
    let claim = |one: &Try| Some((one.problem, one.claim_to_be_first()?));
    let is_eligible = |one: &&Try| contestants[one.contestant].rulings.eligibility.is_ranked();
    let claims = tries.iter().filter(is_eligible).filter_map(claim);
    let firsts = earliest_claims(problems.len(), claims);
    let mut by_contestant = vec![Vec::new(); contestants.len()];
    for one in tries {
        by_contestant[one.contestant].push(*one);
    }
    let (merits, mut standings): (Vec<Merit>, Vec<Standing>) = {
        let mut all = Vec::from_iter(contestants.iter().zip(by_contestant).map(|(who, own)| {
            let standing = standing(who, problems, &own, &firsts, rules);
            (Merit::of(&standing), standing)
        }));
        all.sort_by(|a, b| {
            (a.0.compare(&b.0).then(a.0.by_total(&b.0)))
                .then_with(|| natural_order(&a.1.contestant, &b.1.contestant))
        });
        all.into_iter().unzip()
    };
    for (standing, rank) in standings.iter_mut().zip(Merit::ranks(merits.into_iter())) {
        standing.rank = rank;
    }
    let column = |problem: &Scoring| Column {
        name: problem.name.clone(),
        max_score: problem.max_score(),
    };
    Scoreboard {
        problems: problems.iter().map(column).collect(),
        standings,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Group, Limits, Problem, Scheme, Test};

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
            factor: 1.0,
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
            rank(&contestants, &[&problem; 2].map(Scoring::of), &tries, rules)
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
