//! All that a contest's pages are made from, as it was at one time. A copy shares what has not
//! changed.

use std::collections::HashMap;
use std::sync::Arc;

use super::entry_index::EntryIndex;
use super::lineup::{Lineup, Listed};
use super::proceedings::Proceedings;
use super::standings::{Audience, Standings};
use crate::grade::{
    Contestant, Eligibility, Mark, Rules, Scoreboard, Standing, Try, rank, signed, standing,
};
use crate::serve::clock::Moment;
use crate::serve::contest::{Contest, ContestId, Freeze, OwnTime, Phase};
use crate::serve::store::audit_log::Logged;
use crate::serve::store::contests::SITE;
use crate::serve::store::entries::Entry;
use crate::serve::store::people::{Account, People};
use crate::serve::store::rulings::{Decision, Ruling};
use crate::text::counted;
use crate::verdict::Verdict;

#[derive(Clone)]
pub(super) struct Snapshot {
    /// The contest's number in the store.
    pub number: i64,
    pub id: ContestId,
    pub contest: Arc<Contest>,
    pub freeze: Freeze,
    pub problems: Arc<Lineup>,
    /// What the jury must mend in the contest's file.
    pub file_faults: Vec<String>,
    /// What the jury has yet to take note of.
    pub alerts: Arc<[Logged]>,
    pub people: Arc<People>,
    pub proceedings: Arc<Proceedings>,
    /// Without trials.
    pub entries: EntryIndex,
    pub public_standings: Arc<Standings>,
    pub jury_standings: Arc<Standings>,
    /// The time of whoever has most.
    pub longest_time: Option<OwnTime>,
}

impl Snapshot {
    /// One with no problems and no submissions yet.
    pub fn new(number: i64, id: ContestId, contest: Contest, people: Arc<People>) -> Self {
        Self {
            number,
            id,
            contest: contest.into(),
            freeze: Freeze::default(),
            problems: Arc::default(),
            file_faults: Vec::new(),
            alerts: Arc::default(),
            people,
            proceedings: Arc::default(),
            entries: EntryIndex::default(),
            public_standings: Arc::default(),
            jury_standings: Arc::default(),
            longest_time: None,
        }
    }

    pub fn is_lobby(&self) -> bool {
        self.number == SITE
    }

    /// The address of its first page.
    pub fn home(&self) -> String {
        match self.id {
            _ if self.is_lobby() => "/contests".to_owned(),
            ContestId::Root => "/".to_owned(),
            ContestId::Named(_) => self.id.prefix(),
        }
    }

    pub fn problem(&self, name: &str) -> Option<&Listed> {
        self.problems.get(name)
    }

    pub fn faults(&self) -> impl Iterator<Item = &String> {
        self.file_faults.iter().chain(&self.problems.faults)
    }

    /// Those that the jury can do something about.
    pub fn judge_errors(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        let errors = self.entries.judge_errors();
        errors.filter(|entry| self.problem(&entry.problem).is_some() && !self.is_ruled_out(entry))
    }

    pub fn time_of(&self, account: i64) -> Option<OwnTime> {
        self.contest.time_of(self.proceedings.participant(account))
    }

    /// Whether a submission of `account` may count, if it is sent at `now` or later.
    pub fn is_open_to(&self, account: &Account, now: Moment) -> bool {
        self.time_of(account.number)
            .is_none_or(|time| now < time.closes)
    }

    /// When everybody's time is over, late work included.
    pub fn last_end(&self) -> Option<Moment> {
        self.longest_time.map(|time| time.closes)
    }

    /// What its author's time was at when it was sent.
    fn phase_of(&self, entry: &Entry) -> Phase {
        self.time_of(entry.account)
            .map_or(Phase::Practice, |time| time.phase_at(entry.received))
    }

    /// Whether it is a contestant's, and was sent in that contestant's time or as late work.
    pub fn is_in_time(&self, entry: &Entry) -> bool {
        let account = self.people.accounts.get(&entry.account);
        !entry.is_trial
            && account.is_some_and(|account| !account.is_jury)
            && self.phase_of(entry).is_open()
    }

    pub fn is_late(&self, entry: &Entry) -> bool {
        self.phase_of(entry) == Phase::Late
    }

    /// What its score is multiplied by.
    pub fn factor_of(&self, entry: &Entry) -> f64 {
        let late = self.contest.late.filter(|_| self.is_late(entry));
        late.map_or(1.0, |late| late.factor)
    }

    fn is_ruled_out(&self, entry: &Entry) -> bool {
        self.proceedings.ignoring(entry).is_some()
            || self.proceedings.is_disqualified(entry.account)
    }

    /// Whether it has a part in the ranking.
    pub fn counts(&self, entry: &Entry) -> bool {
        self.is_in_time(entry)
            && self.problem(&entry.problem).is_some()
            && !self.is_ruled_out(entry)
    }

    /// How many more submissions `account` may make to `problem`, if there is a limit.
    pub fn submissions_left(&self, account: i64, problem: &str) -> Option<usize> {
        let most = self.contest.max_submissions? as usize;
        let is_spent = |entry: &&Entry| {
            *entry.problem == *problem
                && self.is_in_time(entry)
                && self.proceedings.ignoring(entry).is_none()
        };
        Some(most.saturating_sub(self.entries.of(account).filter(is_spent).count()))
    }

    /// From when the public sees no results, unless the jury has thawed them.
    pub fn frozen_from(&self) -> Option<Moment> {
        self.freeze.hides_from(self.contest.schedule)
    }

    /// Whether a freeze keeps from `audience` what happened at `time`.
    pub fn hides(&self, time: Moment, audience: Audience) -> bool {
        audience == Audience::Public && self.freeze.hides(self.contest.schedule, time)
    }

    fn has_submitted(&self, account: &Account) -> bool {
        self.entries
            .of(account.number)
            .any(|entry| self.is_in_time(entry))
    }

    /// A guest who has begun stays in, even if the jury then closes the registration.
    pub fn admits(&self, account: &Account) -> bool {
        !account.is_guest || self.contest.is_open || self.has_submitted(account)
    }

    /// Whoever registered after the end did not take part. A disabled account takes part only where
    /// it has submitted, and so does anybody in a season's practice area, which must not list the
    /// class. The jury can bring anybody in by giving them points.
    pub fn takes_part(&self, account: &Account) -> bool {
        let is_optional =
            account.is_disabled || self.contest.schedule.is_none() && self.id != ContestId::Root;
        let could_submit = self.admits(account) && self.is_open_to(account, account.created);
        let mut rulings = self.proceedings.rulings_on(account.number);
        !account.is_jury
            && (could_submit && (!is_optional || self.has_submitted(account))
                || rulings.any(|ruling| matches!(ruling.decision, Decision::Points { .. })))
    }

    pub fn contestants(&self) -> impl Iterator<Item = &Account> {
        let accounts = self.people.accounts.values();
        accounts.filter(|account| self.takes_part(account))
    }

    /// What `account` is to a ranking. An adjustment could tell of a frozen result, so the freeze
    /// hides that too.
    pub fn contestant(&self, account: &Account, audience: Audience) -> Contestant {
        let mut contestant = Contestant::named(account.name.clone(), account.roster_id.clone());
        let rulings = &mut contestant.rulings;
        if account.is_unranked {
            rulings.eligibility = Eligibility::Unranked;
        }
        for ruling in self.proceedings.rulings_on(account.number) {
            match &ruling.decision {
                Decision::Disqualify => rulings.eligibility = Eligibility::Disqualified,
                _ if self.hides(ruling.time, audience) => {}
                Decision::Points { problem, added } => {
                    *rulings.points.entry(problem.clone()).or_default() += added
                }
                Decision::Penalty { added_minutes } => rulings.penalty_minutes += added_minutes,
                _ => {}
            }
        }
        contestant
    }

    /// What `entry` is to a ranking, if it counts. A judge error is pending.
    pub fn try_of<'e>(&self, entry: &'e Entry) -> Option<Try<'e>> {
        self.counts(entry).then_some(())?;
        Some(Try {
            contestant: 0,
            problem: self.problems.column_of(&entry.problem)?,
            time: self
                .time_of(entry.account)
                .map(|time| time.elapsed_at(entry.received)),
            factor: self.factor_of(entry),
            result: known_result(entry),
        })
    }

    /// The marks of one account as the jury sees them, without a rank.
    pub fn standing_of(&self, account: &Account) -> Standing {
        let entries = self.entries.of(account.number);
        let tries = Vec::from_iter(entries.filter_map(|entry| self.try_of(entry)));
        let contestant = self.contestant(account, Audience::Jury);
        standing(
            &contestant,
            &self.problems.scorings,
            &tries,
            &[],
            self.contest.rules,
        )
    }

    /// The mark that `entries` give `contestant`, whether they count or not.
    pub fn mark_of(
        &self,
        contestant: &Contestant,
        listed: &Listed,
        entries: &[&Entry],
    ) -> Option<Mark> {
        let tries = Vec::from_iter(entries.iter().map(|entry| Try {
            contestant: 0,
            problem: 0,
            time: None,
            factor: self.factor_of(entry),
            result: known_result(entry),
        }));
        let rules = Rules {
            penalty: None,
            ..self.contest.rules
        };
        let problem = std::slice::from_ref(&listed.record.facts.scoring);
        standing(contestant, problem, &tries, &[], rules)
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
        let contestants = self
            .contestants()
            .map(|account| self.contestant(account, Audience::Jury));
        rank(
            &Vec::from_iter(contestants),
            &self.problems.scorings,
            &tries,
            self.contest.rules,
        )
    }

    /// The ruling and its reason, for the jury, for its subject and for the exports alike. A private
    /// message may hold a password, so its text is left out.
    pub fn in_words(&self, ruling: &Ruling) -> String {
        let heading = |name: &str| {
            self.problem(name)
                .map_or(name.to_owned(), |listed| listed.record.heading())
        };
        let decision = match &ruling.decision {
            Decision::Ignore { entry } => {
                let problem = heading(self.entries.get(*entry).map_or("", |entry| &entry.problem));
                format!("Submission {entry} to {problem} is ignored")
            }
            Decision::Points { problem, added } => {
                format!(
                    "The score for {} is adjusted by {}",
                    heading(problem),
                    signed(*added)
                )
            }
            Decision::Penalty { added_minutes } => {
                format!("The penalty is adjusted by {added_minutes:+} min")
            }
            Decision::Disqualify => "Disqualified".to_owned(),
            Decision::Message { .. } => "A private message was sent".to_owned(),
            Decision::Rejudge { subject, changed } => {
                format!(
                    "The rejudging of {subject} changed {}",
                    counted(*changed, "result")
                )
            }
        };
        match &*ruling.reason {
            "" => decision,
            reason => format!("{decision}: {reason}"),
        }
    }

    /// Whatever besides its results bears on the marks of `account`, for the exports.
    pub fn notes_on(&self, account: &Account) -> Vec<String> {
        let rulings = self.proceedings.rulings_on(account.number);
        let mut notes = Vec::from_iter(rulings.map(|ruling| self.in_words(ruling)));
        let entries = self.entries.of(account.number);
        let late = entries
            .filter(|entry| self.is_late(entry) && self.counts(entry))
            .count();
        if let Some(rule) = self.contest.late.filter(|_| late > 0) {
            notes.push(format!(
                "{} at a factor of {}",
                counted(late, "late submission"),
                rule.factor
            ));
        }
        notes
    }
}

fn known_result(entry: &Entry) -> Option<&crate::grade::Scored> {
    let scored = entry.scored.as_deref();
    scored.filter(|scored| scored.verdict != Verdict::JudgeError)
}
