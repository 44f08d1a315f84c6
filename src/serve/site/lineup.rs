//! A contest's problems as the pages see them: the record's, each with its files if there are any.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use crate::grade::Scoring;
use crate::hash::Digest;
use crate::problem::Problem;
use crate::serve::catalogue::{Edition, Listing, Package};
use crate::serve::contest::{ContestId, Facts, Found, ProblemRecord, Record};
use crate::settings::Settings;
use crate::text::url_encoded;

pub(super) struct Listed {
    pub record: ProblemRecord,
    /// That of its page in this contest.
    pub address: String,
    /// The last that loaded, or else a stand-in.
    pub edition: Arc<Edition>,
    /// Changes whenever the statement may have.
    pub stamp: Digest,
    /// Why it cannot be judged, if it is broken or gone.
    pub trouble: Option<String>,
}

impl Listed {
    pub fn name(&self) -> &str {
        &self.record.name
    }

    pub fn label(&self) -> &str {
        &self.record.label
    }

    pub fn title(&self) -> &str {
        self.record.facts.title.as_deref().unwrap_or(self.name())
    }

    pub fn max_score(&self) -> f64 {
        self.record.facts.scoring.max_score()
    }

    /// Absent while it is yet to be derived.
    pub fn time_limit(&self) -> Option<Duration> {
        match self.edition.is_stand_in {
            true => self.record.time_limit(),
            false => self.record.fixed_time_limit.or(self.edition.time_limit()),
        }
    }
}

#[derive(Default)]
pub(super) struct Lineup {
    listed: Vec<Listed>,
    /// In the same order.
    pub scorings: Vec<Scoring>,
    columns: HashMap<String, usize>,
    /// What the jury must mend.
    pub faults: Vec<String>,
}

impl std::ops::Deref for Lineup {
    type Target = [Listed];

    fn deref(&self) -> &[Listed] {
        &self.listed
    }
}

/// The root's problems, as a contest's record takes them in.
pub(super) fn found_in(listing: &Listing) -> Vec<Found> {
    let facts = |edition: &Arc<Edition>| {
        let problem = &*edition.problem;
        let facts = Facts {
            title: problem.title.clone(),
            scoring: edition.scoring.clone(),
            scheme: edition.scheme,
            tests: problem.tests.len(),
            time_limit: edition.time_limit(),
            is_derived: problem.derived_time_limit.is_some(),
            memory_limit: Some(problem.limits.memory),
            output_only: problem.output_only,
            is_bundled: edition.is_bundled,
            content: edition.content.get().copied(),
        };
        (facts, edition.loaded)
    };
    let found = listing.packages.iter().map(|package| Found {
        name: package.name.clone(),
        loaded: package.edition.as_ref().ok().map(facts),
    });
    found.collect()
}

/// Enough of a problem to show its statement and to take submissions, which then wait.
fn stand_in(record: &ProblemRecord, package: Option<&Package>, settings: &Settings) -> Edition {
    let folder = package.map(|package| package.path.clone());
    let mut problem = Problem::new(
        record.name.clone(),
        "",
        folder.unwrap_or_default(),
        settings.limits,
    );
    problem.output_only = record.facts.output_only;
    problem.settle_presentation();
    Edition {
        is_stand_in: true,
        ..Edition::new(problem, settings.clone())
    }
}

impl Lineup {
    /// The next one after this. `settings` are the root's.
    pub fn renewed(
        &self,
        contest: &ContestId,
        record: &Record,
        listing: &Listing,
        settings: &Settings,
    ) -> Self {
        let listed = Vec::from_iter(record.listed().map(|record| {
            let package = listing.get(&record.name).map(|package| &**package);
            let loaded = match package {
                Some(package) => package.edition.clone().map_err(|error| error.to_string()),
                None => Err("its files are gone".to_owned()),
            };
            let last = self.get(&record.name).map(|listed| &listed.edition);
            let last = last.filter(|edition| !edition.is_stand_in).cloned();
            Listed {
                record: record.clone(),
                address: format!(
                    "{}/problems/{}",
                    contest.prefix(),
                    url_encoded(&record.name)
                ),
                stamp: package.map(|package| package.stamp).unwrap_or_default(),
                trouble: loaded.as_ref().err().cloned(),
                edition: (loaded.ok().or(last))
                    .unwrap_or_else(|| stand_in(record, package, settings).into()),
            }
        }));
        let mut lineup = Self {
            scorings: listed
                .iter()
                .map(|one| one.record.facts.scoring.clone())
                .collect(),
            columns: listed
                .iter()
                .map(|one| one.name().to_owned())
                .zip(0..)
                .collect(),
            listed,
            faults: Vec::new(),
        };
        lineup.faults = lineup.find_faults(contest, record, listing);
        lineup
    }

    fn find_faults(&self, contest: &ContestId, record: &Record, listing: &Listing) -> Vec<String> {
        let waiting = self.iter().filter_map(|listed| {
            let why = listed.trouble.as_ref()?;
            let name = listed.name();
            let cure = match listing.get(name) {
                Some(_) => String::new(),
                None => {
                    format!("; to take it out, list only the others under `problems` in {contest}")
                }
            };
            Some(format!(
                "{name} cannot be judged, so its submissions wait: {why}{cure}"
            ))
        });
        let broken = listing
            .packages
            .iter()
            .filter(|package| package.edition.is_err());
        let all = broken.map(|package| package.name.clone());
        let wanted = record
            .settings
            .problems
            .clone()
            .unwrap_or_else(|| all.collect());
        let left_out = wanted.iter().filter(|name| self.get(name).is_none());
        let left_out = left_out.map(|name| {
            let error = listing
                .get(name)
                .and_then(|package| package.edition.clone().err());
            format!(
                "{name} is left out: {}",
                error.unwrap_or_else(|| listing.unknown(name))
            )
        });
        waiting.chain(left_out).collect()
    }

    pub fn column_of(&self, name: &str) -> Option<usize> {
        self.columns.get(name).copied()
    }

    pub fn get(&self, name: &str) -> Option<&Listed> {
        self.listed.get(self.column_of(name)?)
    }

    /// Whether a problem's time limit or content has become known, and the record lacks it.
    pub fn has_news(&self) -> bool {
        self.iter()
            .filter(|listed| listed.trouble.is_none())
            .any(|listed| {
                let facts = &listed.record.facts;
                let edition = &listed.edition;
                (edition.time_limit()).is_some_and(|limit| Some(limit) != facts.time_limit)
                    || (edition.content.get())
                        .is_some_and(|content| Some(*content) != facts.content)
            })
    }
}
