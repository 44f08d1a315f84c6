//! The manual's rules for a contest, as plainly as they can be written.

use std::collections::BTreeSet;

pub const CONTESTANTS: [&str; 3] = ["Ana", "Beto", "Caro"];
pub const PROBLEMS: [&str; 4] = ["p", "q", "r", "s"];
/// Of each problem's two subtasks.
pub const POINTS: [i64; 2] = [30, 70];
const MINUTE: i64 = 60_000;

/// What `contest.toml` says. Times are in milliseconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub start: i64,
    pub freeze: Option<i64>,
    pub end: i64,
    pub is_icpc: bool,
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
    /// What it prints in each subtask.
    pub outputs: [usize; 2],
    /// Whether it passed each, once it is judged.
    pub passed: Option<[bool; 2]>,
    pub is_hidden: bool,
}

/// All that the server's store holds.
#[derive(Debug, Clone)]
pub struct Model {
    pub settings: Settings,
    pub submissions: Vec<Submission>,
    pub extra_minutes: [i64; 3],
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
            letters: (0..PROBLEMS.len()).collect(),
            listed: (0..PROBLEMS.len()).collect(),
            late: BTreeSet::new(),
            frozen_since: None,
            has_ended_freeze: false,
            thawed: None,
        }
    }

    fn last_end(&self) -> i64 {
        self.settings.end + MINUTE * self.extra_minutes.iter().max().unwrap()
    }

    fn is_in_time(&self, submission: &Submission) -> bool {
        let end = self.settings.end + MINUTE * self.extra_minutes[submission.contestant];
        (self.settings.start..end).contains(&submission.time)
    }

    /// Takes in the files as they are now.
    pub fn follow(&mut self, settings: &Settings, files: &[Files], now: i64) {
        let old = std::mem::replace(&mut self.settings, settings.clone());
        for submission in &mut self.submissions {
            let Files { state, answers } = files[submission.problem];
            if submission.passed.is_none() && state == State::Sound {
                submission.passed =
                    Some([0, 1].map(|part| submission.outputs[part] == answers[part]));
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

    /// The contestant, the time and the visible result of all that counts for `problem`.
    fn tries(&self, problem: usize, is_jury: bool) -> Vec<(usize, i64, Option<[bool; 2]>)> {
        let counting = self
            .submissions
            .iter()
            .filter(|one| one.problem == problem && self.is_in_time(one));
        let seen = |one: &Submission| {
            (
                one.contestant,
                one.time,
                one.passed.filter(|_| is_jury || !one.is_hidden),
            )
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
        let own = Vec::from_iter(all.iter().filter(|one| one.0 == contestant));
        let pending = own.iter().filter(|one| one.2.is_none()).count();
        let tries = |count: usize| format!("{count} {}", if count == 1 { "try" } else { "tries" });
        if own.is_empty() {
            (String::new(), 0, None)
        } else if !self.settings.is_icpc {
            let is_won = |part: &usize| {
                own.iter()
                    .any(|one| one.2.is_some_and(|passed| passed[*part]))
            };
            let points: i64 = (0..2).filter(is_won).map(|part| POINTS[part]).sum();
            let text = match pending {
                0 => points.to_string(),
                _ if pending == own.len() => format!("{pending} pending"),
                _ => format!("{points} {pending} pending"),
            };
            (text, points, None)
        } else if let Some(index) = own.iter().position(|one| one.2 == Some([true; 2])) {
            let minute = (own[index].1 - self.settings.start) / MINUTE;
            let rejections = own[..index].iter().filter(|one| one.2.is_some()).count() as i64;
            let first = all
                .iter()
                .find(|one| one.2.is_none_or(|passed| passed == [true; 2]));
            let star = if first == Some(own[index]) {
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
            let penalty: i64 = solves().map(|solve| solve.1).sum();
            let points: i64 = cells.iter().map(|cell| cell.1).sum();
            let figures = if self.settings.is_icpc {
                vec![solved, penalty]
            } else {
                vec![points]
            };
            let mut words = vec![name.to_string()];
            words.extend(figures.iter().map(i64::to_string));
            words.extend(cells.iter().map(|cell| cell.0.clone()));
            (
                (
                    -points,
                    -solved,
                    penalty,
                    solves().map(|solve| solve.0).max(),
                ),
                words,
            )
        }));
        rows.sort();
        let ranked = rows.iter().map(|(merit, words)| {
            let rank = 1 + rows.iter().filter(|other| other.0 < *merit).count();
            [vec![rank.to_string()], words.clone()].concat()
        });
        ranked.collect()
    }
}
