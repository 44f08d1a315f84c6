//! Plays random contest days through the real binary. After every step, the public's and the jury's
//! scoreboards must be those of a small [`model`]. On half the days the contest is one of two.
//!
//! Every time in the contest's file is either far ahead or between two steps, so that nothing depends on
//! how fast the test runs. `JUDGE_TEST_DAYS` sets how many days are played.

mod model;
mod rulings;

use std::time::Duration;

use model::{
    CONTESTANTS, Files, LATE, MOST_SUBMISSIONS, Model, POINTS, PROBLEMS, Phase, Settings, State,
    Submission, WINDOW,
};

use super::HOUR;
use super::user::{User, all_between, now, schedule, times, words_of};
use crate::common::Workspace;
use crate::common::process::until;
use crate::server::{Server, after};

const DAYS: u64 = 4;
const STEPS: usize = 80;

struct Dice(blake3::OutputReader);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        let mut bytes = [0; 4];
        self.0.fill(&mut bytes);
        u32::from_le_bytes(bytes) as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

struct Day {
    dice: Dice,
    server: Server,
    workspace: Workspace,
    data: String,
    /// The contest is `contests/day.toml`, beside `contests/other.toml`.
    is_a_season: bool,
    visitor: User,
    jury: User,
    contestants: Vec<User>,
    settings: Settings,
    files: [Files; 4],
    model: Model,
    /// Each backup's folder, and what it holds.
    backups: Vec<(String, Model)>,
    /// A time between each two steps.
    marks: Vec<i64>,
    diary: Vec<String>,
}

fn write_settings(workspace: &Workspace, settings: &Settings, is_a_season: bool) {
    let mut text = schedule(
        settings.start,
        settings.freeze.unwrap_or(settings.end),
        settings.end,
    );
    text += if settings.is_icpc {
        "scoring = 'icpc'\n"
    } else {
        ""
    };
    for (is_set, line) in [
        (
            settings.takes_late_work,
            format!("late = {{ for = '{}s', factor = 0.5 }}\n", LATE / 1000),
        ),
        (
            settings.has_window,
            format!("window = '{}s'\n", WINDOW / 1000),
        ),
        (
            settings.limits_submissions,
            format!("max_submissions = {MOST_SUBMISSIONS}\n"),
        ),
    ] {
        text += if is_set { &line } else { "" };
    }
    if let Some(problems) = &settings.problems {
        text += &format!(
            "problems = {:?}",
            Vec::from_iter(problems.iter().map(|&index| PROBLEMS[index]))
        );
    }
    workspace.write(".new", text);
    let file = if is_a_season {
        "contests/day.toml"
    } else {
        "contest.toml"
    };
    std::fs::rename(workspace.path(".new"), workspace.path(file)).unwrap();
}

fn write_problem(workspace: &Workspace, problem: usize, files: Files) {
    let mut settings = if files.state == State::Broken {
        "time_limit = \n"
    } else {
        ""
    }
    .to_owned();
    // Otherwise each start would look for every toolchain.
    settings += "languages = ['bash']\n";
    for (part, points) in POINTS.iter().enumerate() {
        settings +=
            &format!("[[groups]]\nname = 'part{part}'\npoints = {points}\ntests = ['{part}']\n");
        workspace
            .write(format!(".made/{part}.in"), part.to_string())
            .write(format!(".made/{part}.ans"), files.answers[part].to_string());
    }
    workspace.write(".made/problem.toml", settings);
    // The two folders change places at once, so that the server sees no state between them.
    let made = workspace.path(".made");
    let place = workspace.path("problems").join(PROBLEMS[problem]);
    match (files.state, place.exists()) {
        (State::Gone, true) => std::fs::rename(place, made.join("gone")).unwrap(),
        (State::Gone, false) => {}
        (_, true) => {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            renameat_with(CWD, &made, CWD, &place, RenameFlags::EXCHANGE).unwrap();
        }
        (_, false) => return std::fs::rename(made, place).unwrap(),
    }
    std::fs::remove_dir_all(made).unwrap();
}

impl Day {
    fn new(seed: u64) -> Self {
        let workspace = Workspace::new();
        let files = [Files {
            state: State::Sound,
            answers: [0, 0],
        }; 4];
        workspace.write("problems/.keep", "");
        (0..PROBLEMS.len()).for_each(|problem| write_problem(&workspace, problem, files[problem]));
        let settings = Settings {
            start: now() - HOUR,
            freeze: Some(now() + HOUR),
            end: now() + 2 * HOUR,
            is_icpc: seed.is_multiple_of(2),
            takes_late_work: !seed.is_multiple_of(2),
            has_window: false,
            limits_submissions: false,
            problems: None,
        };
        let is_a_season = seed % 4 >= 2;
        if is_a_season {
            let other = times(now() - HOUR, now() + HOUR) + "problems = ['other']";
            workspace
                .add_sum("other")
                .write("problems/other/problem.toml", "languages = ['bash']")
                .write("contests/other.toml", other);
        }
        write_settings(&workspace, &settings, is_a_season);
        let server = Server::start(&workspace, "--data .data");
        let place = |user: User| {
            if is_a_season {
                user.within("day")
            } else {
                user
            }
        };
        let jury = place(User::jury(&server));
        Self {
            is_a_season,
            visitor: place(User::visitor(&server)),
            dice: Dice(
                blake3::Hasher::new()
                    .update(&seed.to_le_bytes())
                    .finalize_xof(),
            ),
            contestants: jury.enrol(&server, CONTESTANTS).map(place).into(),
            model: Model::new(settings.clone()),
            data: ".data".to_owned(),
            backups: Vec::new(),
            marks: Vec::new(),
            diary: vec![format!("seed {seed}")],
            server,
            workspace,
            jury,
            settings,
            files,
        }
    }

    /// The minute on the scoreboard follows from exact times, which only the store has.
    fn stored(&self, query: &str) -> i64 {
        let store = rusqlite::Connection::open(self.workspace.path(&self.data).join("judge.db"));
        store
            .unwrap()
            .query_row(query, [], |row| row.get(0))
            .unwrap()
    }

    fn start_window(&mut self) -> String {
        let contestant = self.dice.below(CONTESTANTS.len());
        let phase = self.model.phase(contestant, now());
        let status = self.contestants[contestant].form("/start", &[]).status;
        assert_eq!(
            status == 303,
            matches!(phase, Phase::Ready | Phase::Running),
            "{:#?}",
            self.diary
        );
        if phase == Phase::Ready {
            self.model.started[contestant] =
                Some(self.stored("SELECT max(started) FROM participants"));
        }
        format!("{} starts, {status}", CONTESTANTS[contestant])
    }

    fn solve_elsewhere(&mut self) -> String {
        let contestant = self.dice.below(CONTESTANTS.len());
        if self.is_a_season && !self.model.solved_elsewhere[contestant] {
            let source = format!("{} # {}", super::RIGHT, self.diary.len());
            self.contestants[contestant]
                .within("other")
                .solve("other", &source);
            self.model.solved_elsewhere[contestant] = true;
        }
        format!(
            "{} solves the other contest's problem",
            CONTESTANTS[contestant]
        )
    }

    fn submit(&mut self) -> String {
        let contestant = self.dice.below(CONTESTANTS.len());
        let problem = self.dice.below(PROBLEMS.len());
        let outputs = [0, 1].map(|_| self.dice.pick(&[0, 0, 1]));
        let source = format!(
            "read part; echo $((part ? {} : {})) # {}",
            outputs[1],
            outputs[0],
            self.diary.len()
        );
        let fields = [
            ("action", "submit"),
            ("language", "bash"),
            ("source", &source),
        ];
        let reply =
            self.contestants[contestant].form(&format!("/problems/{}", PROBLEMS[problem]), &fields);
        let is_open = self.model.may_submit(contestant, problem, now());
        assert_eq!(reply.status == 303, is_open, "{:#?}", self.diary);
        if is_open {
            self.model.submissions.push(Submission {
                time: self.stored("SELECT max(received) FROM entries"),
                page: reply.header("location").to_owned(),
                passed: None,
                is_hidden: false,
                contestant,
                problem,
                outputs,
            });
        }
        format!(
            "{} submits {outputs:?} to {}",
            CONTESTANTS[contestant], PROBLEMS[problem]
        )
    }

    fn edit_settings(&mut self) -> String {
        let mark = self.dice.pick(&self.marks);
        let long_ago = self.marks[0] - 60_000 * self.dice.below(90) as i64;
        let ahead = now() + HOUR * (1 + self.dice.below(3) as i64);
        let mut new = self.settings.clone();
        match self.dice.below(9) {
            0 => {
                new.start =
                    self.dice
                        .pick(&[long_ago, long_ago, long_ago, mark, mark, now() + HOUR / 2])
            }
            1 | 2 => {
                new.freeze =
                    self.dice
                        .pick(&[Some(mark + 3), Some(mark + 3), Some(ahead - HOUR / 4), None])
            }
            3 => new.end = self.dice.pick(&[mark + 6, ahead, ahead]),
            4 => new.is_icpc = !new.is_icpc,
            5 => new.takes_late_work = !new.takes_late_work,
            6 => new.has_window = !new.has_window,
            7 => new.limits_submissions = !new.limits_submissions,
            _ => {
                let mut problems = Vec::from_iter(0..PROBLEMS.len());
                problems.rotate_left(self.dice.below(PROBLEMS.len()));
                problems.truncate(self.dice.pick(&[2, 3, 4]));
                new.problems = self.dice.pick(&[true, true, false]).then_some(problems);
            }
        }
        if new.end <= new.start {
            new.end = ahead;
        }
        new.freeze = new
            .freeze
            .filter(|freeze| (new.start + 2..new.end - 2).contains(freeze));
        new.takes_late_work &= !new.is_icpc;
        new.has_window &= new.end - new.start > WINDOW;
        write_settings(&self.workspace, &new, self.is_a_season);
        self.settings = new;
        format!("{:?}", self.settings)
    }

    fn edit_problem(&mut self) -> String {
        let problem = self.dice.below(PROBLEMS.len());
        // With none left, the bundled problems would take their place.
        let away = if problem == 0 {
            State::Broken
        } else {
            State::Gone
        };
        self.files[problem] = Files {
            state: self.dice.pick(&[
                State::Sound,
                State::Sound,
                State::Sound,
                State::Broken,
                away,
            ]),
            answers: [0, 1].map(|_| self.dice.pick(&[0, 0, 1])),
        };
        write_problem(&self.workspace, problem, self.files[problem]);
        format!("{} becomes {:?}", PROBLEMS[problem], self.files[problem])
    }

    fn give_time(&mut self) -> String {
        let contestant = self.dice.below(CONTESTANTS.len());
        let minutes = self.dice.pick(&[0, 0, 30]);
        let account = (contestant + 2).to_string();
        let fields = [("account", &*account), ("minutes", &minutes.to_string())];
        self.jury.form("/jury/extra-time", &fields).is(303);
        self.model.extra_minutes[contestant] = minutes;
        format!("{} gets {minutes} minutes", CONTESTANTS[contestant])
    }

    fn thaw(&mut self) -> String {
        let status = self.jury.form("/jury/thaw", &[]).status;
        assert_eq!(status == 303, self.model.thaw(now()), "{:#?}", self.diary);
        format!("thaw, {status}")
    }

    fn back_up(&mut self) -> String {
        let folder = format!(".backup{}", self.diary.len());
        self.workspace
            .judge(&format!("backup {folder} --data {}", self.data))
            .exits(0);
        self.backups.push((folder.clone(), self.model.clone()));
        format!("back up to {folder}")
    }

    fn restore(&mut self) -> String {
        if !self.backups.is_empty() {
            (self.data, self.model) = self
                .backups
                .swap_remove(self.dice.below(self.backups.len()));
        }
        format!("go on with {}", self.data)
    }

    /// Kills the server, and starts it again after `meanwhile`.
    fn restart(&mut self, meanwhile: impl FnOnce(&mut Self) -> String) -> String {
        let child = &mut self.server.process.child;
        child.kill().and_then(|()| child.wait()).unwrap();
        let done = meanwhile(self);
        self.server = Server::start(&self.workspace, &format!("--data {}", self.data));
        self.jury = self.jury.at(&self.server);
        self.visitor.client = User::visitor(&self.server).client;
        self.contestants = self
            .contestants
            .iter()
            .map(|user| user.at(&self.server))
            .collect();
        format!("kill; {done}")
    }

    fn step(&mut self) {
        self.marks.push(now() + 2);
        std::thread::sleep(Duration::from_millis(12));
        let done = match self.dice.below(45) {
            0..=12 => self.submit(),
            13..=17 => self.edit_settings(),
            18..=20 => self.edit_problem(),
            21 | 22 => self.rejudge(),
            23 => self.give_time(),
            24 | 25 => self.thaw(),
            26 => self.back_up(),
            27 => self.restart(Self::back_up),
            28 => self.restart(Self::restore),
            29 => self.restart(Self::edit_settings),
            30 => self.restart(Self::edit_problem),
            31 => self.edit_settings(),
            32..=34 => self.start_window(),
            35..=39 => self.rule(),
            40 | 41 => self.undo(),
            42 => self.toggle_ranking(),
            43 => self.solve_elsewhere(),
            _ => self.submit() + &self.restart(|_| String::new()),
        };
        self.diary.push(done);
        self.model.follow(&self.settings, &self.files, now());
    }

    /// Waits until the server has seen every edit, and has judged all that it can.
    fn settle(&self) {
        let waiting = self
            .model
            .submissions
            .iter()
            .filter(|one| one.passed.is_none())
            .count();
        let unfinished = || {
            let metrics = self.server.get("/metrics").text;
            let gauge = |name| {
                after(&format!("\njudge_submissions_{name}"), &metrics)
                    .unwrap()
                    .parse::<usize>()
                    .unwrap()
            };
            gauge("waiting") + gauge("running")
        };
        self.server.get("/api/v1/problems").is(200);
        until(|| unfinished() == waiting, || format!("{:#?}", self.diary));
        // Any action of the jury's returns only when the pages are up to date.
        self.jury.form("/jury/record", &[("last", "0")]).is(303);
    }

    fn check(&self) {
        let page = self.jury.get("/scoreboard").text;
        let heads = all_between(
            &page,
            &format!(
                "<th class=\"problem\"><a href=\"{}",
                self.jury.address_of("/problems/")
            ),
            "</a>",
        );
        let columns = heads
            .iter()
            .map(|head| (head.chars().next_back().unwrap(), &head[..1]));
        let wanted = self
            .model
            .columns()
            .into_iter()
            .map(|(letter, problem)| (letter, PROBLEMS[problem]));
        assert_eq!(
            Vec::from_iter(columns),
            Vec::from_iter(wanted),
            "{:#?}",
            self.diary
        );
        for (name, has_solved) in CONTESTANTS
            .iter()
            .zip(self.model.solved_elsewhere)
            .filter(|_| self.is_a_season)
        {
            let rows = self.visitor.within("other").scoreboard();
            let own = rows.iter().find(|row| row.contains(name)).unwrap();
            assert_eq!(
                !own.ends_with(" 0"),
                has_solved,
                "{own}, after {:#?}",
                self.diary
            );
        }
        for (user, is_jury) in [
            (&self.jury, true),
            (&self.contestants[0], false),
            (&self.visitor, false),
        ] {
            let page = user.get("/scoreboard").is(200).text;
            let cells = |row: &str| {
                Vec::from_iter(
                    row.split("<t")
                        .skip(1)
                        .map(|cell| words_of(&format!("<{cell}"))),
                )
            };
            let shown = Vec::from_iter(all_between(&page, "\n<tr", "</tr>").into_iter().map(cells));
            let mut wanted = self.model.scoreboard(is_jury);
            wanted.retain(|_| is_jury || self.settings.start <= now());
            assert_eq!(shown, wanted, "jury: {is_jury}, after {:#?}", self.diary);
        }
    }
}

#[test]
fn the_scoreboards_are_those_of_the_model_whatever_happens() {
    let days = std::env::var("JUDGE_TEST_DAYS").map_or(DAYS, |days| days.parse().unwrap());
    for seed in 0..days {
        let mut day = Day::new(seed);
        for _ in 0..STEPS {
            day.step();
            day.settle();
            day.check();
        }
    }
}
