//! The marks and the ranking, as the JSON report has them.

use serde::{Deserialize, Serialize};

use super::rulings::Eligibility;
use crate::verdict::{Verdict, points, rounded};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scoreboard {
    pub problems: Vec<Column>,
    /// Best first; those without a total last.
    pub standings: Vec<Standing>,
}

impl Scoreboard {
    /// The headings of [`Standing::icpc_figures`].
    pub fn icpc_headings(&self) -> &'static [&'static str] {
        match self.standings.first().and_then(|first| first.solved) {
            Some(_) => &["solved", "penalty"],
            None => &[],
        }
    }

    /// Multiplies every score alike, so that the highest possible total is `most`.
    pub fn scale_to(&mut self, most: f64) {
        let on_offer: f64 = self.problems.iter().map(|problem| problem.max_score).sum();
        let scores = self.standings.iter_mut().flat_map(|standing| {
            let marks = standing.marks.iter_mut().flat_map(|mark| &mut mark.score);
            marks.chain(&mut standing.total)
        });
        for score in scores.chain(
            self.problems
                .iter_mut()
                .map(|problem| &mut problem.max_score),
        ) {
            *score = rounded(*score / on_offer * most);
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Column {
    pub name: String,
    pub max_score: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    /// Absent, as is the total, while any of the marks is unknown. Only the eligible have one.
    pub rank: Option<usize>,
    #[serde(default, skip_serializing_if = "Eligibility::is_ranked")]
    pub eligibility: Eligibility,
    pub contestant: String,
    /// Theirs on the roster, or else on the platform.
    #[serde(default)]
    pub id: Option<String>,
    pub total: Option<f64>,
    /// These two are present under the ICPC's rules, and then decide the rank. It is in minutes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solved: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub penalty: Option<u64>,
    /// One for each problem.
    pub marks: Vec<Mark>,
}

impl Standing {
    /// Under the ICPC's rules, the problems solved and the penalty.
    pub fn icpc_figures(&self) -> impl Iterator<Item = String> {
        let figures = self
            .solved
            .map(|solved| solved as u64)
            .into_iter()
            .chain(self.penalty);
        figures.map(|figure| figure.to_string())
    }

    pub fn total_text(&self) -> String {
        self.total.map_or("incomplete".to_owned(), points)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub problem: String,
    pub status: MarkStatus,
    /// Only if it is graded.
    pub score: Option<f64>,
    /// That of the best attempt.
    pub verdict: Option<Verdict>,
    pub attempts: usize,
    /// Further attempts, whose results are not known. `grade` has none.
    #[serde(skip)]
    pub pending: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub icpc: Option<Solving>,
}

/// A problem under the ICPC's rules. Nothing after the first accepted attempt counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Solving {
    /// That of the first accepted attempt.
    pub minute: Option<u64>,
    /// A compile error is none.
    pub rejections: usize,
    pub pending: usize,
    /// Nobody solved it earlier.
    pub is_first: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum MarkStatus {
    Graded,
    Missing,
    /// An attempt could not be judged, or what was handed in could not be opened.
    Error,
}

impl Mark {
    /// The score, or the word that says why there is none.
    pub fn text(&self) -> String {
        match (self.score, self.status) {
            (Some(score), _) => points(score),
            (None, MarkStatus::Missing) => "missing".to_owned(),
            (None, _) => self
                .verdict
                .map_or("not read".to_owned(), |verdict| verdict.to_string()),
        }
    }
}
