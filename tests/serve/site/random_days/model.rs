//! The manual's rules for a contest, as plainly as they can be written.

use std::collections::BTreeSet;

pub const CONTESTANTS: [&str; 3] = ["Ana", "Beto", "Caro"];
pub const PROBLEMS: [&str; 4] = ["p", "q", "r", "s"];
/// Of each problem's two subtasks.
pub const POINTS: [i64; 2] = [30, 70];
const MINUTE: i64 = 60_000;
/// For how long late work is taken, at half its score.
pub const LATE: i64 = 120 * MINUTE;
pub const WINDOW: i64 = 20 * MINUTE;
pub const MOST_SUBMISSIONS: usize = 2;

/// What `contest.toml` says. Times are in milliseconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub start: i64,
    pub freeze: Option<i64>,
    pub end: i64,
    pub is_icpc: bool,
    pub takes_late_work: bool,
    pub has_window: bool,
    pub limits_submissions: bool,
    pub problems: Option<Vec<usize>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum State {
    Sound,
    Broken,
    Gone,
}

#[derive(Debug, Clone, Copy)]
pub struct Files {
    pub state: State,
    /// The answer in each subtask.
    pub answers: [usize; 2],
}

#[derive(Debug, Clone)]
pub struct Submission {
    pub contestant: usize,
    pub problem: usize,
    pub time: i64,
    pub page: String,
    /// What it prints in each subtask.
    pub outputs: [usize; 2],
    /// Whether it passed each, once it is judged.
    pub passed: Option<[bool; 2]>,
    pub is_hidden: bool,
}

impl Submission {
    pub fn passes(&self, files: Files) -> [bool; 2] {
        [0, 1].map(|part| self.outputs[part] == files.answers[part])
    }
}

/// Contestants, problems and submissions are indices.
#[derive(Debug, Clone, PartialEq)]
pub enum Decision {
    Ignore(usize),
    Points {
        contestant: usize,
        problem: usize,
        added: i64,
    },
    Penalty {
        contestant: usize,
        added: i64,
    },
    Disqualify(usize),
    /// Each submission that it has changed, with its earlier result.
    Rejudge(Vec<(usize, Option<[bool; 2]>)>),
}

#[derive(Debug, Clone)]
pub struct Ruling {
    /// The server's.
    pub number: i64,
    pub time: i64,
    pub decision: Decision,
    pub is_hidden: bool,
}

#[derive(PartialEq)]
pub enum Phase {
    Before,
    Ready,
    Running,
    Late,
    Over,
}

/// A submission that counts, as one reader may see it.
#[derive(PartialEq)]
struct Try {
    contestant: usize,
    /// From the contestant's own start.
    time: i64,
    passed: Option<[bool; 2]>,
    is_late: bool,
}

/// All that the server's store holds.
#[derive(Debug, Clone)]
pub struct Model {
    pub settings: Settings,
    pub submissions: Vec<Submission>,
    pub extra_minutes: [i64; 3],
    pub started: [Option<i64>; 3],
    pub unranked: [bool; 3],
    pub rulings: Vec<Ruling>,
    /// Who has solved the problem of the site's other contest.
    pub solved_elsewhere: [bool; 3],
    /// The problem of each letter. One that was taken out keeps its letter from others.
    letters: Vec<usize>,
    pub listed: BTreeSet<usize>,
    /// Those that got their letters while the contest was under way.
    late: BTreeSet<usize>,
    frozen_since: Option<i64>,
    has_ended_freeze: bool,
    thawed: Option<i64>,
}

impl Model {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            submissions: Vec::new(),
            extra_minutes: [0; 3],
            started: [None; 3],
            unranked: [false; 3],
            rulings: Vec::new(),
            solved_elsewhere: [false; 3],
            letters: (0..PROBLEMS.len()).collect(),
            listed: (0..PROBLEMS.len()).collect(),
            late: BTreeSet::new(),
            frozen_since: None,
            has_ended_freeze: false,
            thawed: None,
        }
    }

    fn late_time(&self) -> i64 {
        LATE * i64::from(self.settings.takes_late_work)
    }

    fn last_end(&self) -> i64 {
        self.settings.end + MINUTE * self.extra_minutes.iter().max().unwrap() + self.late_time()
    }

    fn own_start(&self, contestant: usize) -> Option<i64> {
        let start = self.settings.start;
        let started = self.started[contestant].filter(|started| started + WINDOW > start);
        if self.settings.has_window {
            Some(started?.max(start))
        } else {
            Some(start)
        }
    }

    pub fn phase(&self, contestant: usize, time: i64) -> Phase {
        let start = self.own_start(contestant);
        let end_of_window = start
            .filter(|_| self.settings.has_window)
            .map(|start| start + WINDOW);
        let end = self.settings.end.min(end_of_window.unwrap_or(i64::MAX))
            + MINUTE * self.extra_minutes[contestant];
        if time < self.settings.start {
            Phase::Before
        } else if time >= end + self.late_time() {
            Phase::Over
        } else if time >= end {
            Phase::Late
        } else if start.is_some_and(|start| start <= time) {
            Phase::Running
        } else {
            Phase::Ready
        }
    }

    fn is_in_time(&self, submission: &Submission) -> bool {
        matches!(
            self.phase(submission.contestant, submission.time),
            Phase::Running | Phase::Late
        )
    }

    pub fn has_ruled(&self, decision: &Decision) -> bool {
        self.rulings
            .iter()
            .any(|ruling| ruling.decision == *decision)
    }

    /// Those to `problem` that are in time, and not ignored.
    fn valid(&self, problem: usize) -> impl Iterator<Item = &Submission> {
        let all = self.submissions.iter().enumerate();
        let valid = all.filter(move |(index, one)| {
            one.problem == problem
                && self.is_in_time(one)
                && !self.has_ruled(&Decision::Ignore(*index))
        });
        valid.map(|(_, one)| one)
    }

    pub fn may_submit(&self, contestant: usize, problem: usize, now: i64) -> bool {
        let spent = self
            .valid(problem)
            .filter(|one| one.contestant == contestant)
            .count();
        self.listed.contains(&problem)
            && match self.phase(contestant, now) {
                Phase::Before | Phase::Ready => false,
                Phase::Running | Phase::Late => {
                    !self.settings.limits_submissions || spent < MOST_SUBMISSIONS
                }
                Phase::Over => true,
            }
    }

    /// Returns whether the jury may.
    pub fn undo(&mut self, index: usize) -> bool {
        if let Decision::Rejudge(replaced) = &self.rulings[index].decision {
            let overtakes = |later: &Ruling| {
                let Decision::Rejudge(again) = &later.decision else {
                    return false;
                };
                again
                    .iter()
                    .any(|one| replaced.iter().any(|own| own.0 == one.0))
            };
            if self.rulings[index + 1..].iter().any(overtakes) {
                return false;
            }
            for &(submission, passed) in replaced {
                self.submissions[submission].passed = passed;
            }
        }
        self.rulings.remove(index);
        true
    }

    /// Takes in the files as they are now.
    pub fn follow(&mut self, settings: &Settings, files: &[Files], now: i64) {
        let old = std::mem::replace(&mut self.settings, settings.clone());
        for submission in &mut self.submissions {
            let files = files[submission.problem];
            if submission.passed.is_none() && files.state == State::Sound {
                submission.passed = Some(submission.passes(files));
            }
        }
        self.follow_problems(&old, files, now);
        if self.thawed.is_some_and(|thawed| thawed < self.last_end()) {
            self.thawed = None;
        }
        if self.thawed.is_none() {
            let is_ended = |since: &mut i64| settings.freeze.is_none() || settings.start > *since;
            self.has_ended_freeze |= self.frozen_since.take_if(is_ended).is_some();
            let planned = settings.freeze.filter(|freeze| *freeze <= now);
            self.frozen_since = self.frozen_since.into_iter().chain(planned).min();
            for submission in &mut self.submissions {
                submission.is_hidden |= self
                    .frozen_since
                    .is_some_and(|since| submission.time >= since);
            }
            for ruling in &mut self.rulings {
                ruling.is_hidden |= self.frozen_since.is_some_and(|since| ruling.time >= since);
            }
        }
    }

    fn follow_problems(&mut self, old: &Settings, files: &[Files], now: i64) {
        let new = &self.settings;
        let is_under_way = old.start <= now && new.start <= now && new.start < old.end;
        let is_tried = |problem: &usize| {
            let counts = |one: &Submission| one.problem == *problem && self.is_in_time(one);
            self.submissions.iter().any(counts)
        };
        let belongs = |problem: &usize| {
            let stays = match files[*problem].state {
                State::Sound => true,
                State::Broken => self.listed.contains(problem),
                State::Gone => {
                    self.listed.contains(problem) && is_under_way && !self.late.contains(problem)
                }
            };
            stays || is_tried(problem)
        };
        let all = || (0..PROBLEMS.len()).filter(belongs).collect();
        let wanted: Vec<usize> = new.problems.clone().unwrap_or_else(all);
        let listed = BTreeSet::from_iter(wanted.iter().copied());
        let is_the_same = listed == self.listed && old.problems == new.problems;
        if !is_under_way && !is_the_same && !wanted.iter().any(is_tried) {
            self.letters.clear();
        }
        for problem in wanted {
            if !self.letters.contains(&problem) {
                self.letters.push(problem);
                self.late.insert(problem);
            }
            if !is_under_way {
                self.late.remove(&problem);
            }
        }
        self.listed = listed;
    }

    /// Returns whether the jury may.
    pub fn thaw(&mut self, now: i64) -> bool {
        let planned = self.settings.freeze.filter(|freeze| *freeze <= now);
        if now < self.last_end() && !self.has_ended_freeze && self.frozen_since == planned {
            return false;
        }
        self.submissions
            .iter_mut()
            .for_each(|submission| submission.is_hidden = false);
        self.rulings
            .iter_mut()
            .for_each(|ruling| ruling.is_hidden = false);
        self.frozen_since = None;
        self.has_ended_freeze = false;
        self.thawed = Some(now);
        true
    }

    /// Each letter with its problem.
    pub fn columns(&self) -> Vec<(char, usize)> {
        let all = ('A'..).zip(self.letters.iter().copied());
        all.filter(|(_, problem)| self.listed.contains(problem))
            .collect()
    }

    fn is_disqualified(&self, contestant: usize) -> bool {
        self.has_ruled(&Decision::Disqualify(contestant))
    }

    fn is_ranked(&self, contestant: usize) -> bool {
        !self.unranked[contestant] && !self.is_disqualified(contestant)
    }

    fn decisions(&self, is_jury: bool) -> impl Iterator<Item = &Decision> {
        let seen = self
            .rulings
            .iter()
            .filter(move |ruling| is_jury || !ruling.is_hidden);
        seen.map(|ruling| &ruling.decision)
    }

    fn tries(&self, problem: usize, is_jury: bool) -> Vec<Try> {
        let counting = self
            .valid(problem)
            .filter(|one| !self.is_disqualified(one.contestant));
        let seen = |one: &Submission| Try {
            contestant: one.contestant,
            time: one.time
                - self
                    .own_start(one.contestant)
                    .unwrap_or(self.settings.start),
            passed: one.passed.filter(|_| is_jury || !one.is_hidden),
            is_late: self.phase(one.contestant, one.time) == Phase::Late,
        };
        counting.map(seen).collect()
    }

    /// What the cell says, its points, and under the ICPC's rules the minute and the cost of a solve.
    fn cell(
        &self,
        contestant: usize,
        problem: usize,
        is_jury: bool,
    ) -> (String, i64, Option<(i64, i64)>) {
        let all = self.tries(problem, is_jury);
        let own = Vec::from_iter(all.iter().filter(|one| one.contestant == contestant));
        let pending = own.iter().filter(|one| one.passed.is_none()).count();
        let tries = |count: usize| format!("{count} {}", if count == 1 { "try" } else { "tries" });
        let adjustment = |decision: &Decision| match *decision {
            Decision::Points {
                contestant: whose,
                problem: which,
                added,
            } if (whose, which) == (contestant, problem) => Some(added),
            _ => None,
        };
        let adjustments = self
            .decisions(is_jury)
            .filter(|_| !self.settings.is_icpc && !self.is_disqualified(contestant));
        let added = adjustments
            .filter_map(adjustment)
            .reduce(|sum, added| sum + added);
        if own.is_empty() && added.is_none() {
            (String::new(), 0, None)
        } else if !self.settings.is_icpc {
            let best_in = |part: usize| {
                let won = own
                    .iter()
                    .filter(|one| one.passed.is_some_and(|passed| passed[part]));
                won.map(|one| POINTS[part] / if one.is_late { 2 } else { 1 })
                    .max()
                    .unwrap_or(0)
            };
            let points = (best_in(0) + best_in(1) + added.unwrap_or(0)).max(0);
            let text = match pending {
                0 => points.to_string(),
                _ if pending == own.len() && added.is_none() => format!("{pending} pending"),
                _ => format!("{points} {pending} pending"),
            };
            (text, points, None)
        } else if let Some(index) = own.iter().position(|one| one.passed == Some([true; 2])) {
            let minute = own[index].time / MINUTE;
            let rejections = own[..index]
                .iter()
                .filter(|one| one.passed.is_some())
                .count() as i64;
            let may_solve = |one: &&Try| {
                self.is_ranked(one.contestant)
                    && one.passed.is_none_or(|passed| passed == [true; 2])
            };
            let first = all.iter().filter(may_solve).map(|one| one.time).min();
            let star = if self.is_ranked(contestant) && first == Some(own[index].time) {
                " ★"
            } else {
                ""
            };
            (
                format!("{minute} {}{star}", tries(index + 1)),
                0,
                Some((minute, minute + 20 * rejections)),
            )
        } else {
            (
                format!(
                    "{} {}",
                    if pending > 0 { "?" } else { "–" },
                    tries(own.len())
                ),
                0,
                None,
            )
        }
    }

    /// The words of each cell of each row.
    pub fn scoreboard(&self, is_jury: bool) -> Vec<Vec<String>> {
        let mut rows = Vec::from_iter(CONTESTANTS.iter().enumerate().map(|(contestant, name)| {
            let columns = self.columns().into_iter();
            let cells =
                Vec::from_iter(columns.map(|(_, problem)| self.cell(contestant, problem, is_jury)));
            let solves = || cells.iter().filter_map(|cell| cell.2);
            let solved = solves().count() as i64;
            let adjustments = self
                .decisions(is_jury)
                .filter_map(|decision| match *decision {
                    Decision::Penalty {
                        contestant: whose,
                        added,
                    } if whose == contestant && self.settings.is_icpc => Some(added),
                    _ => None,
                });
            let costs = solves()
                .map(|solve| solve.1)
                .chain(adjustments.filter(|_| !self.is_disqualified(contestant)));
            let penalty = costs.sum::<i64>().max(0);
            let points: i64 = cells.iter().map(|cell| cell.1).sum();
            let figures = if self.settings.is_icpc {
                vec![solved, penalty]
            } else {
                vec![points]
            };
            let remark = match self.is_ranked(contestant) {
                true => "",
                false if self.is_disqualified(contestant) => " disqualified",
                false => " unranked",
            };
            let mut words = vec![format!("{name}{remark}")];
            words.extend(figures.iter().map(i64::to_string));
            words.extend(cells.iter().map(|cell| cell.0.clone()));
            (
                (
                    self.is_disqualified(contestant),
                    -points,
                    -solved,
                    penalty,
                    solves().map(|solve| solve.0).max(),
                ),
                words,
                self.is_ranked(contestant),
            )
        }));
        rows.sort();
        let ranked = rows.iter().map(|(merit, words, is_ranked)| {
            let rank = 1 + rows
                .iter()
                .filter(|other| other.2 && other.0 < *merit)
                .count();
            [
                vec![if *is_ranked {
                    rank.to_string()
                } else {
                    "–".to_owned()
                }],
                words.clone(),
            ]
            .concat()
        });
        ranked.collect()
    }
}
