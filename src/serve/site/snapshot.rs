//! All that pages are made from, as it was at one time. A copy shares what has not changed.

use std::collections::HashMap;
use std::sync::Arc;

use super::entry_index::EntryIndex;
use super::lineup::{Lineup, Listed};
use super::standings::Standings;
use crate::grade::{Contestant, Mark, Rules, Scoreboard, Try, rank, standing};
use crate::serve::clock::Moment;
use crate::serve::contest::{Contest, Freeze, Schedule};
use crate::serve::store::audit_log::Logged;
use crate::serve::store::entries::Entry;
use crate::serve::store::people::{Account, People};
use crate::verdict::Verdict;

#[derive(Clone)]
pub(super) struct Snapshot {
    /// The contest's number in the store.
    pub number: i64,
    pub contest: Arc<Contest>,
    pub freeze: Freeze,
    pub problems: Arc<Lineup>,
    /// What the jury must mend in `contest.toml`.
    pub file_fault: Option<String>,
    /// What the jury has yet to take note of.
    pub alerts: Arc<[Logged]>,
    pub people: Arc<People>,
    /// Without trials.
    pub entries: EntryIndex,
    pub public_standings: Arc<Standings>,
    pub jury_standings: Arc<Standings>,
    /// With the extra time of whoever has most.
    pub last_end: Option<Moment>,
}

/// Whether `entry` is a contestant's, and was sent in that contestant's time.
pub(super) fn is_in_time(entry: &Entry, schedule: Option<Schedule>, people: &People) -> bool {
    let is_within = |account: &Account| {
        schedule.is_none_or(|schedule| {
            (schedule.start..schedule.end_with(account.extra_minutes)).contains(&entry.received)
        })
    };
    let account = people.accounts.get(&entry.account);
    !entry.is_trial && account.is_some_and(|account| !account.is_jury && is_within(account))
}

impl Snapshot {
    pub fn problem(&self, name: &str) -> Option<&Listed> {
        self.problems.get(name)
    }

    pub fn faults(&self) -> impl Iterator<Item = &String> {
        self.file_fault.iter().chain(&self.problems.faults)
    }

    /// Those that the jury can do something about.
    pub fn judge_errors(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        let errors = self.entries.judge_errors();
        errors.filter(|entry| self.problem(&entry.problem).is_some())
    }

    pub fn end_for(&self, account: &Account) -> Option<Moment> {
        Some(self.contest.schedule?.end_with(account.extra_minutes))
    }

    /// Whether it has a part in the ranking.
    pub fn counts(&self, entry: &Entry) -> bool {
        is_in_time(entry, self.contest.schedule, &self.people)
            && self.problem(&entry.problem).is_some()
    }

    /// From when the public sees no results, unless the jury has thawed them.
    pub fn frozen_from(&self) -> Option<Moment> {
        self.freeze.hides_from(self.contest.schedule)
    }

    /// Whoever registered after the end did not take part.
    pub fn takes_part(&self, account: &Account) -> bool {
        !account.is_jury
            && self
                .end_for(account)
                .is_none_or(|end| account.created < end)
    }

    pub fn contestants(&self) -> impl Iterator<Item = &Account> {
        let accounts = self.people.accounts.values();
        accounts.filter(|account| self.takes_part(account))
    }

    /// What `entry` is to a ranking, if it counts. A judge error is pending.
    pub fn try_of<'e>(&self, entry: &'e Entry) -> Option<Try<'e>> {
        let schedule = self.contest.schedule;
        is_in_time(entry, schedule, &self.people).then_some(())?;
        Some(Try {
            contestant: 0,
            problem: self.problems.column_of(&entry.problem)?,
            time: schedule.map(|schedule| entry.received.since(schedule.start)),
            result: known_result(entry),
        })
    }

    /// The mark that one contestant's `entries` give, whether they count or not.
    pub fn mark_of(&self, listed: &Listed, entries: &[&Entry]) -> Option<Mark> {
        let tries = Vec::from_iter(entries.iter().map(|entry| Try {
            contestant: 0,
            problem: 0,
            time: None,
            result: known_result(entry),
        }));
        let rules = Rules {
            penalty: None,
            ..self.contest.rules
        };
        let problem = std::slice::from_ref(&listed.record.facts.scoring);
        standing(&Contestant::default(), problem, &tries, &[], rules)
            .marks
            .pop()
    }

    /// The ranking for a report, in which a judge error withholds the mark. It walks all entries.
    pub fn final_ranking(&self) -> Scoreboard {
        let numbers = self.contestants().map(|account| account.number);
        let places = HashMap::<i64, usize>::from_iter(numbers.zip(0..));
        let tries = Vec::from_iter(self.entries.all().filter_map(|entry| {
            Some(Try {
                contestant: *places.get(&entry.account)?,
                result: entry.scored.as_deref(),
                ..self.try_of(entry)?
            })
        }));
        let named =
            |account: &Account| Contestant::named(account.name.clone(), account.roster_id.clone());
        let contestants = Vec::from_iter(self.contestants().map(named));
        rank(
            &contestants,
            &self.problems.scorings,
            &tries,
            self.contest.rules,
        )
    }
}

fn known_result(entry: &Entry) -> Option<&crate::grade::Scored> {
    let scored = entry.scored.as_deref();
    scored.filter(|scored| scored.verdict != Verdict::JudgeError)
}
