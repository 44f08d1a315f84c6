//! The ranking, kept up to date. A result makes its contestant's row anew, and no other, unless it
//! changes who was first to solve a problem.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use super::board;
use super::part::{Line, Part};
use super::snapshot::Snapshot;
use crate::grade::{Contestant, Merit, Try, earliest_claims, standing};
use crate::serve::store::people::Account;
use crate::text::natural_order;
use crate::verdict::Verdict;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Audience {
    /// What a freeze hides is pending.
    Public,
    Jury,
}

/// One contestant's submissions to one problem.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub submissions: usize,
    pub accepted: usize,
    /// The earliest time at which one of them is accepted, or may yet be.
    claim: Option<Duration>,
}

pub(super) struct Row {
    pub account: i64,
    pub name: String,
    pub groups: Vec<String>,
    pub merit: Merit,
    /// The columns of the problems that it was the first to solve.
    pub firsts: Vec<usize>,
    pub has_scored: bool,
    has_hidden_results: bool,
    /// By column, for the problems that it has tried.
    tallies: BTreeMap<usize, Tally>,
    line: Arc<Line>,
}

/// Some rows, the best first.
#[derive(Default)]
pub(super) struct Ranking {
    /// Each with its rank among these, unless it is not eligible for one.
    pub rows: Vec<(Option<usize>, Arc<Row>)>,
    /// Two lines for each row.
    pub html: Part,
}

impl Ranking {
    fn of(in_order: Vec<Arc<Row>>) -> Self {
        let ranks = Merit::ranks(in_order.iter().map(|row| row.merit));
        let rows = Vec::from_iter(ranks.zip(in_order.iter().cloned()));
        let lines = rows
            .iter()
            .flat_map(|(rank, row)| [board::rank_line(*rank, false), row.line.clone()]);
        Self {
            html: Part::new(lines.collect()),
            rows,
        }
    }

    pub fn within(&self, group: &str) -> Self {
        let rows = self.rows.iter().map(|(_, row)| row);
        Self::of(
            rows.filter(|row| row.groups.iter().any(|own| own == group))
                .cloned()
                .collect(),
        )
    }
}

#[derive(Default)]
pub(super) struct Standings {
    pub ranking: Ranking,
    /// For each problem, the earliest claim to be first.
    earliest: Vec<Option<Duration>>,
    pub has_hidden_results: bool,
}

/// What a row is made from.
struct Tries<'s> {
    account: &'s Account,
    contestant: Contestant,
    all: Vec<Try<'s>>,
    tallies: BTreeMap<usize, Tally>,
    has_hidden_results: bool,
}

impl<'s> Tries<'s> {
    /// Nothing for an account that has no row.
    fn of(account: i64, snapshot: &'s Snapshot, audience: Audience) -> Option<Self> {
        let account = snapshot.people.accounts.get(&account);
        let account = account.filter(|account| snapshot.takes_part(account))?;
        let mut tries = Self {
            account,
            contestant: snapshot.contestant(account, audience),
            all: Vec::new(),
            tallies: BTreeMap::new(),
            has_hidden_results: false,
        };
        for entry in snapshot.entries.of(tries.account.number) {
            let Some(mut one) = snapshot.try_of(entry) else {
                continue;
            };
            if snapshot.hides(entry.received, audience) {
                one.result = None;
                tries.has_hidden_results = true;
            }
            let tally = tries.tallies.entry(one.problem).or_default();
            let verdict = one.result.map(|result| result.verdict);
            tally.submissions += 1;
            tally.accepted += usize::from(verdict == Some(Verdict::Accepted));
            if tries.contestant.rulings.eligibility.is_ranked() {
                tally.claim = tally.claim.into_iter().chain(one.claim_to_be_first()).min();
            }
            tries.all.push(one);
        }
        Some(tries)
    }

    fn into_row(self, snapshot: &Snapshot, earliest: &[Option<Duration>]) -> Arc<Row> {
        let contestant = self.contestant;
        let problems = &snapshot.problems;
        let standing = standing(
            &contestant,
            &problems.scorings,
            &self.all,
            earliest,
            snapshot.contest.rules,
        );
        let is_first = |&column: &usize| {
            standing.marks[column]
                .icpc
                .is_some_and(|icpc| icpc.is_first)
        };
        Arc::new(Row {
            account: self.account.number,
            merit: Merit::of(&standing),
            firsts: self.tallies.keys().copied().filter(is_first).collect(),
            has_scored: standing
                .solved
                .map_or(standing.total > Some(0.0), |solved| solved > 0),
            has_hidden_results: self.has_hidden_results,
            tallies: self.tallies,
            line: board::cells_line(self.account, &standing, problems),
            groups: self.account.groups.clone(),
            name: contestant.name,
        })
    }
}

fn claims(tallies: &BTreeMap<usize, Tally>) -> impl Iterator<Item = (usize, Duration)> {
    let claim = |(&column, tally): (&usize, &Tally)| Some((column, tally.claim?));
    tallies.iter().filter_map(claim)
}

impl Standings {
    pub fn of(snapshot: &Snapshot, audience: Audience) -> Self {
        let everybody = snapshot.people.accounts.keys().copied().collect();
        Self::default().updated(snapshot, audience, &everybody)
    }

    /// For a `snapshot` that differs from the last one only in the `changed` accounts' entries,
    /// profiles, time or rulings.
    pub fn updated(
        &self,
        snapshot: &Snapshot,
        audience: Audience,
        changed: &BTreeSet<i64>,
    ) -> Self {
        let tries_of = |account: i64| Tries::of(account, snapshot, audience);
        let fresh = Vec::from_iter(changed.iter().copied().filter_map(tries_of));
        let kept = self.ranking.rows.iter().map(|(_, row)| row);
        let kept = kept.filter(|row| !changed.contains(&row.account));
        let tallies = kept.clone().map(|row| &row.tallies);
        let tallies = tallies.chain(fresh.iter().map(|tries| &tries.tallies));
        let earliest = earliest_claims(snapshot.problems.len(), tallies.flat_map(claims));
        let gains_or_loses_first = |(column, time): (usize, Duration)| {
            let [was, is] = [&self.earliest, &earliest].map(|all| all[column] == Some(time));
            was != is
        };
        let renewed = |row: &Arc<Row>| {
            if earliest == self.earliest || !claims(&row.tallies).any(gains_or_loses_first) {
                return Some(row.clone());
            }
            Some(tries_of(row.account)?.into_row(snapshot, &earliest))
        };
        let mut rows = Vec::from_iter(kept.filter_map(renewed));
        rows.extend(
            fresh
                .into_iter()
                .map(|tries| tries.into_row(snapshot, &earliest)),
        );
        // Any other order within a rank would tell of points that the ICPC's rules do not show.
        rows.sort_by(|a, b| {
            a.merit
                .compare(&b.merit)
                .then_with(|| natural_order(&a.name, &b.name))
        });
        Self {
            has_hidden_results: rows.iter().any(|row| row.has_hidden_results),
            ranking: Ranking::of(rows),
            earliest,
        }
    }

    /// Of all contestants, by column.
    pub fn totals(&self) -> Vec<Tally> {
        let mut totals = vec![Tally::default(); self.earliest.len()];
        for (&column, tally) in self.ranking.rows.iter().flat_map(|(_, row)| &row.tallies) {
            totals[column].submissions += tally.submissions;
            totals[column].accepted += tally.accepted;
        }
        totals
    }
}
