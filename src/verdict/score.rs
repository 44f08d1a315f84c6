//! Adds the results of tests up to the scores of groups and of the submission.

use std::convert::Infallible;

use super::{GroupResult, TestResult, Verdict};
use crate::checker::Credit;
use crate::problem::{Acceptance, Aggregation, CheckerScores, Group, Member, Rounding, Scheme};

/// What scoring a problem needs, worked out once.
#[derive(Debug)]
pub(crate) struct Scorer {
    /// The scheme's groups, then its total.
    pub(super) groups: Vec<Group>,
    /// Each group after all that it needs.
    pub(super) order: Vec<usize>,
    /// For each test, the groups that hold it directly, with its points there.
    pub(super) holders: Vec<Vec<(usize, f64)>>,
}

/// What a package's own grader makes of a group.
pub(crate) struct Grade {
    pub is_passed: bool,
    pub score: f64,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    verdict: Verdict,
    is_passed: bool,
    /// Some test in it was not run.
    is_incomplete: bool,
    score: f64,
    max_score: f64,
    cpu_ms: f64,
    memory_kib: u64,
}

/// Removes the noise that dividing points among tests leaves in their sum.
pub(crate) fn rounded(score: f64) -> f64 {
    if score.abs() < 1e9 {
        (score * 1e6).round() / 1e6 + 0.0
    } else {
        score
    }
}

/// The points on offer.
pub(crate) fn max_score(problem: &crate::problem::Problem) -> f64 {
    let unrun = vec![TestResult::default(); problem.tests.len()];
    let mut groups = Scorer::new(&problem.scheme, unrun.len()).score(&unrun);
    groups.pop().map_or(0.0, |total| total.max_score)
}

impl Scorer {
    /// The scheme has no cycle: loading checks that.
    pub fn new(scheme: &Scheme, tests: usize) -> Self {
        let groups: Vec<Group> = scheme
            .groups
            .iter()
            .chain([&scheme.total])
            .cloned()
            .collect();
        let mut order = scheme.evaluation_order().unwrap_or_default();
        order.push(scheme.groups.len());
        let mut holders = vec![Vec::new(); tests];
        for (holder, group) in groups.iter().enumerate() {
            for member in &group.members {
                if let Member::Test { index, points } = *member {
                    holders[index].push((holder, points));
                }
            }
        }
        Self {
            groups,
            order,
            holders,
        }
    }

    /// Holds a checker's score against the rules of the test's group: an accepted test may turn
    /// out to be partial credit, or a judge error.
    pub fn settle(&self, test: usize, result: &mut TestResult) {
        if result.verdict != Verdict::Accepted {
            return;
        }
        let holder = self.holders[test].iter().max_by(|a, b| a.1.total_cmp(&b.1));
        let rule = holder.map(|&(group, points)| (self.groups[group].checker_scores, points));
        let fault = match (result.credit, rule) {
            (None, Some((CheckerScores::Required, _))) => {
                "gave no score, which this test needs".to_owned()
            }
            (Some(_), Some((CheckerScores::Forbidden, _))) => {
                "gave a score in a group that has none".to_owned()
            }
            (Some(Credit::Fraction(_)), Some((CheckerScores::Required, _))) => {
                "gave a share of a score that has no maximum".to_owned()
            }
            (Some(Credit::Points(given)), Some((CheckerScores::Bounded, worth)))
                if worth > 0.0 && rounded(given) > rounded(worth) =>
            {
                format!("gave {given} points for a test that is worth {worth}")
            }
            (Some(Credit::Points(given)), Some((CheckerScores::Bounded, worth)))
                if rounded(given) < rounded(worth) =>
            {
                return result.verdict = Verdict::Partial;
            }
            (Some(Credit::Fraction(0.0)), Some((CheckerScores::Bounded, 0.0))) => return,
            (Some(Credit::Fraction(share)), _) if share < 1.0 => {
                return result.verdict = Verdict::Partial;
            }
            _ => return,
        };
        (result.verdict, result.message) = (Verdict::JudgeError, format!("the checker {fault}"));
    }

    /// As [`Scorer::settle`], for an input that is in no group.
    pub fn settle_alone(result: &mut TestResult) {
        Self::new(&Scheme::default(), 1).settle(0, result);
    }

    /// The results of the groups, and last that of the whole submission.
    pub fn score(&self, tests: &[TestResult]) -> Vec<GroupResult> {
        let Ok(results) = self.score_with(tests, |_, _| Ok::<_, Infallible>(None));
        results
    }

    /// As [`Scorer::score`], where `grade` is asked about each group that has `grader_flags`. It
    /// gets those, and the verdict and score of each member that counts.
    pub fn score_with<E>(
        &self,
        tests: &[TestResult],
        mut grade: impl FnMut(&[String], &[(Verdict, f64)]) -> Result<Option<Grade>, E>,
    ) -> Result<Vec<GroupResult>, E> {
        let mut standings = vec![Standing::default(); self.groups.len()];
        let mut results = vec![GroupResult::default(); self.groups.len()];
        for &index in &self.order {
            let group = &self.groups[index];
            let members = group.members.iter().map(|member| match *member {
                Member::Test { index, points } => of_test(&tests[index], points, group),
                Member::Group(index) => standings[index],
            });
            let members = Vec::from_iter(members);
            let mut standing = combine(group, &members);
            if let Some(flags) = &group.grader_flags {
                let is_gradable =
                    !matches!(standing.verdict, Verdict::Skipped | Verdict::JudgeError);
                let told =
                    Vec::from_iter(counted(group, &members).iter().map(Standing::for_grader));
                let given = if is_gradable {
                    grade(flags, &told)?
                } else {
                    None
                };
                standing.is_passed = given.as_ref().is_some_and(|given| given.is_passed);
                standing.score = given
                    .filter(|given| given.is_passed)
                    .map_or(0.0, |given| given.score);
            }
            let mut message = String::new();
            if let Some(&failed) = group
                .depends_on
                .iter()
                .find(|&&needed| !standings[needed].is_passed)
            {
                message = format!("needs {}", self.groups[failed].name);
                let verdict = if standing.verdict == Verdict::Accepted {
                    Verdict::Skipped
                } else {
                    standing.verdict
                };
                standing = Standing {
                    verdict,
                    is_passed: false,
                    score: 0.0,
                    ..standing
                };
            }
            standings[index] = standing;
            let Standing {
                verdict,
                cpu_ms,
                memory_kib,
                ..
            } = standing;
            results[index] = GroupResult {
                name: group.name.clone(),
                verdict: if verdict == Verdict::Accepted && standing.is_incomplete {
                    Verdict::Skipped
                } else {
                    verdict
                },
                score: rounded(standing.score),
                max_score: rounded(standing.max_score),
                cpu_ms,
                memory_kib,
                message,
            };
        }
        Ok(results)
    }
}

impl Standing {
    /// In the four verdicts that graders know.
    fn for_grader(&self) -> (Verdict, f64) {
        use Verdict::*;
        let verdict = match self.verdict {
            _ if self.is_passed => Accepted,
            TimeLimit => TimeLimit,
            RuntimeError | MemoryLimit | OutputLimit => RuntimeError,
            _ => WrongAnswer,
        };
        (verdict, self.score)
    }
}

/// What `test` adds to `group`, in which it is worth `points`.
pub(crate) fn earned(test: &TestResult, points: f64, group: &Group) -> f64 {
    of_test(test, points, group).score
}

fn of_test(test: &TestResult, points: f64, group: &Group) -> Standing {
    let is_passed = matches!(test.verdict, Verdict::Accepted | Verdict::Partial);
    let score = match test.credit {
        _ if test.verdict == Verdict::Skipped => 0.0,
        _ if !is_passed => group.rejection_score,
        None => points,
        Some(Credit::Fraction(share)) => match group.rounding {
            Rounding::Never => share * points,
            Rounding::Down => rounded(share * points).floor(),
            Rounding::Up => rounded(share * points).ceil(),
        },
        Some(Credit::Points(given)) if group.checker_scores == CheckerScores::Bounded => {
            given.min(points)
        }
        Some(Credit::Points(given)) => given,
    };
    let TestResult {
        verdict,
        cpu_ms,
        memory_kib,
        ..
    } = *test;
    Standing {
        verdict,
        is_passed,
        is_incomplete: verdict == Verdict::Skipped,
        score,
        max_score: points,
        cpu_ms,
        memory_kib,
    }
}

fn counted<'m>(group: &Group, members: &'m [Standing]) -> &'m [Standing] {
    let first_rejected = members
        .iter()
        .position(|member| !member.is_passed)
        .filter(|_| group.stop_at_rejection);
    &members[..first_rejected.map_or(members.len(), |index| index + 1)]
}

fn combine(group: &Group, members: &[Standing]) -> Standing {
    let counted = counted(group, members);
    let aggregate = |members: &[Standing], value: fn(&Standing) -> f64| {
        let values = || members.iter().map(value);
        match group.aggregation {
            Aggregation::Sum => values().sum(),
            Aggregation::Average => values().sum::<f64>() / members.len().max(1) as f64,
            Aggregation::Min | Aggregation::Product => values().reduce(f64::min).unwrap_or(0.0),
            Aggregation::Max => values().reduce(f64::max).unwrap_or(0.0),
        }
    };
    let max_score = group
        .max_score
        .unwrap_or_else(|| aggregate(members, |member| member.max_score));
    let is_passed = match group.acceptance {
        Acceptance::All => counted.iter().all(|member| member.is_passed),
        Acceptance::AllInFull => counted
            .iter()
            .all(|member| member.verdict == Verdict::Accepted),
        Acceptance::Any => counted.is_empty() || counted.iter().any(|member| member.is_passed),
        Acceptance::Always => true,
    };
    let share = |member: &Standing| {
        if member.max_score > 0.0 {
            member.score / member.max_score
        } else {
            0.0
        }
    };
    Standing {
        verdict: Verdict::of_all(members.iter().map(|member| member.verdict)),
        is_passed,
        is_incomplete: members.iter().any(|member| member.is_incomplete),
        score: match group.aggregation {
            _ if group.all_or_nothing && !is_passed => 0.0,
            Aggregation::Product => max_score * counted.iter().map(share).product::<f64>(),
            _ => aggregate(counted, |member| member.score),
        },
        max_score,
        cpu_ms: members
            .iter()
            .map(|member| member.cpu_ms)
            .fold(0.0, f64::max),
        memory_kib: members
            .iter()
            .map(|member| member.memory_kib)
            .max()
            .unwrap_or(0),
    }
}

#[cfg(test)]
mod tests {
    use Verdict::*;

    use super::*;

    /// `A` is accepted, `W` wrong, `h` half right and `-` not run.
    fn results(tests: &str) -> Vec<TestResult> {
        let result = |letter| match letter {
            'A' => TestResult::of(Accepted, ""),
            'W' => TestResult::of(WrongAnswer, ""),
            'h' => TestResult {
                credit: Some(Credit::Fraction(0.5)),
                ..TestResult::of(Partial, "")
            },
            _ => TestResult::of(Skipped, ""),
        };
        tests.chars().map(result).collect()
    }

    #[test]
    fn each_way_of_scoring_a_group() {
        let (min, sum) = (
            || Group::min("g", 30.0, &[0, 1, 2]),
            || Group::sum("g", 100.0, &[0, 1, 2]),
        );
        for (group, tests, verdict, score) in [
            (min(), "AAA", Accepted, 30.0),
            (min(), "AhA", Partial, 15.0),
            (min(), "AhW", Partial, 0.0),
            (min(), "AA-", Skipped, 0.0),
            (sum(), "AAA", Accepted, 100.0),
            (sum(), "WAh", WrongAnswer, 50.0),
            (
                Group {
                    stop_at_rejection: true,
                    ..sum()
                },
                "AWA",
                WrongAnswer,
                33.333333,
            ),
            (
                Group {
                    all_or_nothing: true,
                    ..sum()
                },
                "AWA",
                WrongAnswer,
                0.0,
            ),
            (
                Group {
                    aggregation: Aggregation::Product,
                    ..min()
                },
                "hAh",
                Partial,
                7.5,
            ),
            (
                Group {
                    aggregation: Aggregation::Max,
                    ..min()
                },
                "WhW",
                WrongAnswer,
                15.0,
            ),
            (
                Group {
                    aggregation: Aggregation::Average,
                    rejection_score: 3.0,
                    ..min()
                },
                "AWW",
                WrongAnswer,
                12.0,
            ),
        ] {
            let scored = Scorer::new(&Scheme::sum_of(vec![group]), 3).score(&results(tests));
            assert_eq!(
                (scored[0].verdict, scored[0].score, scored[1].score),
                (verdict, score, score),
                "{tests}"
            );
        }
    }

    #[test]
    fn a_failed_dependency_takes_the_points_of_all_that_rest_on_it() {
        let group = |test, depends_on| Group {
            depends_on,
            ..Group::min(format!("g{test}"), 10.0, &[test])
        };
        let scorer = Scorer::new(
            &Scheme::sum_of(vec![
                group(0, vec![1]),
                group(1, vec![2]),
                group(2, vec![]),
                group(3, vec![]),
            ]),
            4,
        );
        let scored = scorer.score(&results("AAWA"));
        assert_eq!(
            scored.iter().map(|group| group.score).collect::<Vec<_>>(),
            [0.0, 0.0, 0.0, 10.0, 10.0]
        );
        assert_eq!(
            (scored[0].verdict, &*scored[0].message, scored[4].max_score),
            (Skipped, "needs g1", 40.0)
        );
    }

    #[test]
    fn a_checkers_score_is_held_to_the_groups_rule() {
        use CheckerScores::*;
        for (checker_scores, credit, verdict) in [
            (Bounded, Some(Credit::Points(10.0)), Accepted),
            (Bounded, Some(Credit::Points(4.0)), Partial),
            (Bounded, Some(Credit::Points(11.0)), JudgeError),
            (Bounded, Some(Credit::Fraction(0.5)), Partial),
            (Unbounded, Some(Credit::Points(11.0)), Accepted),
            (Required, None, JudgeError),
            (Forbidden, Some(Credit::Fraction(1.0)), JudgeError),
        ] {
            let mut result = TestResult {
                credit,
                ..TestResult::of(Accepted, "")
            };
            Scorer::new(
                &Scheme::sum_of(vec![Group {
                    checker_scores,
                    ..Group::min("g", 10.0, &[0])
                }]),
                1,
            )
            .settle(0, &mut result);
            assert_eq!(result.verdict, verdict, "{checker_scores:?} {credit:?}");
        }
    }
}
