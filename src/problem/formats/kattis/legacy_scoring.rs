//! Scoring by `testdata.yaml` and the default grader: every folder is a group.

use super::data::{Child, Folder};
use super::settings::{Settings, Version};
use crate::error::Result;
use crate::problem::formats::document::Node;
use crate::problem::{Acceptance, Aggregation, CheckerScores, Group, Member, Scheme};

#[derive(Clone, Copy, PartialEq)]
enum Flag {
    Score(Aggregation),
    Verdict(Acceptance),
    AcceptIfAny,
    IgnoreSample,
}

const FLAGS: [(&str, Flag); 10] = [
    ("sum", Flag::Score(Aggregation::Sum)),
    ("avg", Flag::Score(Aggregation::Average)),
    ("min", Flag::Score(Aggregation::Min)),
    ("max", Flag::Score(Aggregation::Max)),
    ("worst_error", Flag::Verdict(Acceptance::All)),
    ("first_error", Flag::Verdict(Acceptance::All)),
    ("no_errors", Flag::Verdict(Acceptance::All)),
    ("always_accept", Flag::Verdict(Acceptance::Always)),
    ("accept_if_any_accepted", Flag::AcceptIfAny),
    ("ignore_sample", Flag::IgnoreSample),
];

pub(super) fn scheme(data: &Folder, settings: &Settings) -> Result<Scheme> {
    let checker_scores = if settings.custom_score || settings.version != Version::Legacy {
        CheckerScores::Unbounded
    } else {
        CheckerScores::Forbidden
    };
    let mut groups = Vec::new();
    let mut total = group(data, checker_scores, &mut groups)?;
    if flags(data)?.contains(&Flag::IgnoreSample)
        && let [Member::Group(sample), secret] = total.members[..]
    {
        total.members = vec![secret];
        total
            .depends_on
            .extend(total.stop_at_rejection.then_some(sample));
    }
    Ok(Scheme { groups, total })
}

fn flags(folder: &Folder) -> Result<Vec<Flag>> {
    let Some(setting) = folder.inherited("grader_flags") else {
        return Ok(Vec::new());
    };
    setting
        .words()?
        .iter()
        .map(|word| setting.meaning(word, &FLAGS))
        .collect()
}

/// The group of `folder`. Those within it are added to `groups`, each before its own.
fn group(folder: &Folder, checker_scores: CheckerScores, groups: &mut Vec<Group>) -> Result<Group> {
    let score = |key, default| folder.inherited(key).map_or(Ok(default), Node::number);
    let stops = |setting: &Node| setting.choice(&[("break", true), ("continue", false)]);
    let mut result = Group {
        name: folder.name.clone(),
        stop_at_rejection: folder.inherited("on_reject").map_or(Ok(true), stops)?,
        rejection_score: score("reject_score", 0.0)?,
        max_score: folder.own("range").map_or(Ok(None), upper_bound)?,
        // The score of a result that is not accepted is disregarded.
        all_or_nothing: true,
        checker_scores,
        ..Group::default()
    };
    let flags = flags(folder)?;
    for flag in &flags {
        match *flag {
            Flag::Score(aggregation) => result.aggregation = aggregation,
            Flag::Verdict(acceptance) => result.acceptance = acceptance,
            Flag::AcceptIfAny | Flag::IgnoreSample => {}
        }
    }
    if flags.contains(&Flag::AcceptIfAny) && result.acceptance == Acceptance::All {
        result.acceptance = Acceptance::Any;
    }
    let points = score("accept_score", 1.0)?;
    for child in &folder.children {
        result.members.push(match child {
            &Child::Test(index) => Member::Test { index, points },
            Child::Folder(inner) => {
                let place = groups.len();
                groups.push(Group::default());
                groups[place] = group(inner, checker_scores, groups)?;
                Member::Group(place)
            }
        });
    }
    Ok(result)
}

fn upper_bound(range: &Node) -> Result<Option<f64>> {
    let bounds: Result<Vec<f64>, _> = range.words()?.iter().map(|word| word.parse()).collect();
    match bounds.as_deref() {
        Ok(&[low, high]) if low <= high => Ok(high.is_finite().then_some(high)),
        _ => Err(range.fault("write the lowest and the highest score, such as `0 100`")),
    }
}
