//! What a jury has decided about one contestant, as far as it bears on the ranking.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::scoreboard::{Mark, MarkStatus};
use crate::verdict::{points, rounded};

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Eligibility {
    #[default]
    Ranked,
    /// They have marks, but take no rank and are never the first to solve a problem.
    Unranked,
    /// They have no rank, and every mark of theirs is 0.
    Disqualified,
}

impl Eligibility {
    pub fn is_ranked(&self) -> bool {
        *self == Self::Ranked
    }

    /// Nothing for the usual case.
    pub fn word(self) -> Option<&'static str> {
        match self {
            Self::Ranked => None,
            Self::Unranked => Some("unranked"),
            Self::Disqualified => Some("disqualified"),
        }
    }
}

/// The site's exports hold this as JSON, so its fields stay as they are.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Rulings {
    pub eligibility: Eligibility,
    /// What is added to the mark of each problem, by the problem's name.
    pub points: BTreeMap<String, f64>,
    /// What is added to the penalty under the ICPC's rules.
    pub penalty_minutes: i64,
}

/// As in "+5" and "-2.5".
pub(crate) fn signed(amount: f64) -> String {
    format!("{}{}", if amount > 0.0 { "+" } else { "" }, points(amount))
}

impl Rulings {
    /// A mark that is unknown stays so, and a deduction never takes one below 0.
    pub(super) fn applied_to(&self, mark: Mark) -> Mark {
        let earned = mark.score.unwrap_or(0.0);
        let score = match self.points.get(&mark.problem) {
            _ if self.eligibility == Eligibility::Disqualified => 0.0,
            Some(added) if mark.status != MarkStatus::Error => {
                rounded(earned + added).max(earned.min(0.0))
            }
            _ => return mark,
        };
        Mark {
            status: MarkStatus::Graded,
            score: Some(score),
            ..mark
        }
    }

    /// As in "unranked, +5 points for sum".
    pub(super) fn in_words(&self) -> String {
        let mut parts = Vec::from_iter(self.eligibility.word().map(str::to_owned));
        for (problem, added) in &self.points {
            parts.push(format!("{} points for {problem}", signed(*added)));
        }
        if self.penalty_minutes != 0 {
            parts.push(format!("{:+} minutes of penalty", self.penalty_minutes));
        }
        parts.join(", ")
    }
}
