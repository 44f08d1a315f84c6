//! The contest in the terms of the CLICS Contest API, version 2026-01.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use crate::language::Language;
use crate::serve::clock::Moment;
use crate::serve::desk::tag_of;
use crate::serve::site::badge::name_of;
use crate::serve::site::editor::title_of;
use crate::serve::site::files::SOURCE_ARCHIVE;
use crate::serve::site::lineup::Listed;
use crate::serve::site::snapshot::Snapshot;
use crate::serve::site::standings::{Audience, Row};
use crate::serve::site::time::elapsed;
use crate::serve::site::visit::Visit;
use crate::serve::store::entries::Entry;
use crate::serve::store::people::Account;
use crate::serve::store::rulings::Ruling;
use crate::verdict::Verdict;

/// Objects that are made only as they are taken, since there may be very many.
type Objects<'a> = Box<dyn Iterator<Item = Value> + 'a>;

pub(super) struct Clics<'a> {
    snapshot: &'a Snapshot,
    /// Those that count.
    pub entries: Vec<&'a Entry>,
    pub teams: Vec<&'a Account>,
    now: Moment,
    /// Practice is taken to have begun with its first submission, and to end now.
    start: Moment,
    /// That of whoever has most extra time, since a resolver drops whatever comes later.
    end: Moment,
}

pub(super) fn language_of<'s>(snapshot: &'s Snapshot, name: &str) -> Option<&'s Language> {
    let settings = snapshot
        .problems
        .iter()
        .map(|listed| &listed.edition.settings);
    let mut all = settings.flat_map(|settings| &settings.compiler.languages);
    all.find(|language| language.name == name)
}

/// Ours, but where the standard has another.
fn language_id(name: &str) -> String {
    match name {
        "python" => "python3".to_owned(),
        "pypy" => "python3_pypy".to_owned(),
        _ => identifier(name),
    }
}

fn span(time: Duration) -> Value {
    format!("{}.{:03}", elapsed(time), time.subsec_millis()).into()
}

/// `name` if it can be an id, and else one that stands for it.
fn identifier(name: &str) -> String {
    let is_fit = (1..=36).contains(&name.len())
        && !name.starts_with('-')
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_fit {
        name.to_owned()
    } else {
        format!("{:016x}", tag_of(&name))
    }
}

impl<'a> Clics<'a> {
    pub fn new(visit: &'a Visit) -> Self {
        let snapshot = &*visit.snapshot;
        let entries = Vec::from_iter(
            snapshot
                .entries
                .all()
                .filter(|entry| snapshot.counts(entry)),
        );
        let first = || entries.iter().map(|entry| entry.received).min();
        let start = snapshot.contest.start();
        Self {
            snapshot,
            now: visit.now,
            start: start.or_else(first).unwrap_or(visit.now),
            end: snapshot.last_end().unwrap_or(visit.now),
            teams: snapshot.contestants().collect(),
            entries,
        }
    }

    fn contest_time(&self, time: Moment) -> Value {
        span(time.since(self.start))
    }

    /// On the clock of its author, who may have had a window of their own.
    fn own_time(&self, entry: &Entry, time: Moment) -> Value {
        let own = self.snapshot.time_of(entry.account);
        span(own.map_or(time.since(self.start), |own| own.elapsed_at(time)))
    }

    fn is_scored(&self) -> bool {
        self.snapshot.contest.rules.penalty.is_none()
    }

    fn freeze(&self) -> Option<Moment> {
        let start = self.snapshot.freeze.start(self.snapshot.contest.schedule);
        start.filter(|start| *start < self.end)
    }

    pub fn contest(&self) -> Value {
        let mut contest = json!({
            "id": "contest",
            "name": self.snapshot.contest.title,
            "start_time": self.start.iso(),
            "duration": self.contest_time(self.end),
            "scoreboard_freeze_duration": self.freeze().map(|freeze| span(self.end.since(freeze))),
            "scoreboard_type": if self.is_scored() { "score" } else { "pass-fail" },
        });
        if let Some(penalty) = self.snapshot.contest.rules.penalty {
            contest["penalty_time"] = span(penalty);
        }
        contest
    }

    fn problem(&self, ordinal: usize, listed: &Listed) -> Value {
        let facts = &listed.record.facts;
        let mut problem = json!({
            "id": identifier(listed.name()),
            "label": listed.label(),
            "name": listed.title(),
            "ordinal": ordinal,
            "test_data_count": facts.tests,
        });
        if let Some(limit) = listed.time_limit() {
            problem["time_limit"] = (limit.as_millis() as f64 / 1e3).into();
        }
        if let Some(limit) = facts.memory_limit {
            problem["memory_limit"] = limit.as_kib().div_ceil(1024).into();
        }
        if self.is_scored() && listed.max_score().is_finite() {
            problem["max_score"] = listed.max_score().into();
        }
        problem
    }

    fn language(&self, name: &str) -> Value {
        let endings = language_of(self.snapshot, name).map(|language| language.endings.clone());
        // A set of outputs has no language of ours.
        let endings = endings.filter(|endings| !endings.is_empty());
        json!({
            "id": language_id(name),
            "name": title_of(name),
            "entry_point_required": false,
            "extensions": endings.unwrap_or_else(|| vec!["zip".to_owned()]),
        })
    }

    fn team(&self, account: &Account) -> Value {
        let id = account.number.to_string();
        let mut team = json!({"id": id, "label": id, "name": account.name});
        if !account.groups.is_empty() {
            team["group_ids"] = account
                .groups
                .iter()
                .map(|group| identifier(group))
                .collect();
        }
        if !self
            .snapshot
            .contestant(account, Audience::Jury)
            .rulings
            .eligibility
            .is_ranked()
        {
            team["hidden"] = true.into();
        }
        team
    }

    /// The standard has no rulings, so each is told as commentary.
    fn commentary(&self, ruling: &Ruling) -> Value {
        let team = ruling
            .account
            .filter(|&account| self.teams.iter().any(|team| team.number == account));
        let message = self
            .snapshot
            .in_words(ruling)
            .replace('\\', "\\\\")
            .replace('{', "\\{");
        json!({
            "id": ruling.number.to_string(),
            "time": ruling.time.iso(),
            "contest_time": self.contest_time(ruling.time),
            "message": message,
            "tags": ["ruling"],
            "team_ids": team.map(|account| [account.to_string()]),
        })
    }

    fn submission(&self, entry: &Entry) -> Value {
        json!({
            "id": entry.number.to_string(),
            "language_id": language_id(&entry.language),
            "problem_id": identifier(&entry.problem),
            "team_id": entry.account.to_string(),
            "time": entry.received.iso(),
            "contest_time": self.own_time(entry, entry.received),
            "entry_point": null,
            "files": [{"href": format!("{}/history/{}/{SOURCE_ARCHIVE}", self.snapshot.id.prefix(), entry.id).trim_start_matches('/'), "filename": SOURCE_ARCHIVE, "mime": "application/zip"}],
        })
    }

    /// `own` are the team's submissions to the problem, up to this one.
    fn judgement(&self, entry: &Entry, own: &[&Entry]) -> Option<Value> {
        let (scored, finished) = (entry.scored.as_ref()?, entry.finished?);
        let mut judgement = json!({
            "id": entry.number.to_string(),
            "submission_id": entry.number.to_string(),
            "judgement_type_id": if scored.verdict == Verdict::Partial { Verdict::WrongAnswer } else { scored.verdict },
            "start_time": entry.received.iso(),
            "start_contest_time": self.own_time(entry, entry.received),
            "end_time": finished.iso(),
            "end_contest_time": self.own_time(entry, finished),
        });
        if self.is_scored() {
            // A resolver takes scores only from what is solved, and cannot add up subtasks.
            let account = self.snapshot.people.accounts.get(&entry.account)?;
            let contestant = self.snapshot.contestant(account, Audience::Jury);
            let so_far = self
                .snapshot
                .mark_of(&contestant, self.snapshot.problem(&entry.problem)?, own)?
                .score;
            judgement["score"] = so_far.unwrap_or_default().max(0.0).into();
            let is_raised =
                contestant.rulings.points.contains_key(&*entry.problem) && so_far > Some(0.0);
            if scored.score > 0.0 || is_raised {
                judgement["judgement_type_id"] = json!(Verdict::Accepted);
            }
        }
        Some(judgement)
    }

    fn awards(&self) -> Vec<Value> {
        let rows = &self.snapshot.jury_standings.ranking.rows;
        let teams = |has_won: &dyn Fn(Option<usize>, &Row) -> bool| {
            let winners = rows.iter().filter(|(rank, row)| has_won(*rank, row));
            Vec::from_iter(winners.map(|(_, row)| row.account.to_string()))
        };
        let winners = teams(&|rank, row| rank == Some(1) && row.has_scored);
        let mut awards = vec![json!({"id": "winner", "citation": "Winner", "team_ids": winners})];
        let problems = self.snapshot.problems.iter().enumerate();
        for (column, listed) in problems.filter(|_| !self.is_scored()) {
            awards.push(json!({
                "id": format!("first-to-solve-{}", identifier(listed.name())),
                "citation": format!("First to solve {}", listed.label()),
                "team_ids": teams(&|_, row| row.firsts.contains(&column)),
            }));
        }
        awards
    }

    /// It is final once everybody's time is over and all is judged. Updates end when it is also
    /// thawed, or was never frozen.
    pub fn state(&self) -> Value {
        let passed = |time: Option<Moment>| time.filter(|time| *time <= self.now);
        let is_judged = |entry: &&Entry| {
            entry
                .verdict()
                .is_some_and(|verdict| verdict != Verdict::JudgeError)
        };
        let ended = passed(Some(self.end));
        let frozen = passed(self.freeze());
        let thawed = frozen.and(self.snapshot.freeze.thawed);
        let finalized = ended
            .map(|_| self.now)
            .filter(|_| self.entries.iter().all(is_judged));
        let end_of_updates = finalized.filter(|_| frozen.is_none() || thawed.is_some());
        json!({
            "started": passed(Some(self.start)).map(Moment::iso),
            "frozen": frozen.map(Moment::iso),
            "ended": ended.map(Moment::iso),
            "thawed": thawed.map(Moment::iso),
            "finalized": finalized.map(Moment::iso),
            "end_of_updates": end_of_updates.map(|time| (time + Duration::from_millis(1)).iso()),
        })
    }

    /// Each endpoint that is a list, after those that it refers to.
    pub fn collections(&self) -> [(&'static str, Objects<'_>); 9] {
        let others = [
            Verdict::Accepted,
            Verdict::CompileError,
            Verdict::JudgeError,
        ];
        let rejections = Verdict::REJECTIONS
            .into_iter()
            .filter(|&verdict| verdict != Verdict::Partial);
        let judgement_types = others.into_iter().chain(rejections).map(|verdict| {
            json!({
                "id": verdict,
                "name": name_of(verdict),
                "solved": verdict == Verdict::Accepted,
                "penalty": Verdict::REJECTIONS.contains(&verdict),
            })
        });
        let languages = BTreeSet::from_iter(self.entries.iter().map(|entry| &*entry.language));
        let problems = self.snapshot.problems.iter().enumerate();
        let groups = BTreeSet::from_iter(self.teams.iter().flat_map(|account| &account.groups));
        let rulings = self.snapshot.proceedings.rulings.iter();
        let mut so_far = HashMap::<(i64, &str), Vec<&Entry>>::new();
        let judgements = self.entries.iter().filter_map(move |&entry| {
            let own = so_far.entry((entry.account, &entry.problem)).or_default();
            own.push(entry);
            self.judgement(entry, own)
        });
        [
            ("judgement-types", Box::new(judgement_types)),
            (
                "languages",
                Box::new(languages.into_iter().map(|name| self.language(name))),
            ),
            (
                "problems",
                Box::new(problems.map(|(ordinal, listed)| self.problem(ordinal, listed))),
            ),
            (
                "groups",
                Box::new(
                    groups
                        .into_iter()
                        .map(|name| json!({"id": identifier(name), "name": name})),
                ),
            ),
            (
                "teams",
                Box::new(self.teams.iter().map(|account| self.team(account))),
            ),
            (
                "submissions",
                Box::new(self.entries.iter().map(|entry| self.submission(entry))),
            ),
            ("judgements", Box::new(judgements)),
            (
                "commentary",
                Box::new(rulings.map(|ruling| self.commentary(ruling))),
            ),
            ("awards", Box::new(self.awards().into_iter())),
        ]
    }

    pub fn write_feed(&self, out: &mut impl Write) -> io::Result<()> {
        let collections = self.collections().into_iter();
        let listed =
            collections.flat_map(|(kind, objects)| objects.map(move |object| (kind, object)));
        let events = [("contest", self.contest())].into_iter().chain(listed);
        for (token, (kind, data)) in events.chain([("state", self.state())]).enumerate() {
            let id = data.get("id").filter(|_| kind != "contest");
            let event = json!({"type": kind, "id": id, "data": data, "token": token.to_string()});
            serde_json::to_writer(&mut *out, &event)?;
            writeln!(out)?;
        }
        Ok(())
    }
}
