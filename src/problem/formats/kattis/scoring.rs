//! Scoring by `test_group.yaml`: `secret` holds either tests or one level of groups.

use super::data::{Child, Folder};
use crate::error::Result;
use crate::problem::formats::document::Node;
use crate::problem::{Aggregation, CheckerScores, Group, Member, Scheme};

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    PassFail,
    Sum,
    Min,
}

pub(super) fn scheme(data: &Folder) -> Result<Scheme> {
    let mut scheme = Scheme::default();
    let named = |name| data.folders().find(|folder| folder.name == name);
    if let Some(sample) = named("sample") {
        scheme.groups.push(Group {
            // A checker may score a sample; the score goes nowhere.
            checker_scores: CheckerScores::Unbounded,
            ..Group::sum("sample", 0.0, &sample.tests())
        });
    }
    let Some(secret) = named("secret") else {
        return Ok(scheme);
    };
    scheme.total = group(secret, Rule::Sum, Some(100.0), &scheme.groups)?;
    let Some(declared) = secret
        .folders()
        .find_map(|folder| folder.own_settings.as_ref())
    else {
        return secret
            .folders()
            .try_for_each(refuse_inner_groups)
            .map(|()| scheme);
    };
    let mut members = Vec::new();
    for child in &secret.children {
        let Child::Folder(
            folder @ Folder {
                own_settings: Some(_),
                ..
            },
        ) = child
        else {
            let fault = "data/secret has groups, so each of its tests must be in a folder with a \
                test_group.yaml";
            return Err(declared.fault(fault));
        };
        refuse_inner_groups(folder)?;
        let group = group(folder, Rule::PassFail, None, &scheme.groups)?;
        members.push(Member::Group(scheme.groups.len()));
        scheme.groups.push(group);
    }
    if !scheme.total.all_or_nothing {
        scheme.total.members = members;
    }
    let offered: f64 = scheme
        .groups
        .iter()
        .filter_map(|group| group.max_score)
        .sum();
    match scheme.total.max_score {
        Some(most) if offered > most && scheme.total.aggregation == Aggregation::Sum => {
            Err(declared.fault(format!(
                "the groups add up to {offered}, but `max_score` of data/secret is {most}; raise it"
            )))
        }
        _ => Ok(scheme),
    }
}

fn refuse_inner_groups(folder: &Folder) -> Result<()> {
    folder
        .folders()
        .try_for_each(|inner| match &inner.own_settings {
            Some(settings) => {
                Err(settings.fault("only a folder directly in data/secret can be a group"))
            }
            None => refuse_inner_groups(inner),
        })
}

/// The group of all the tests in `folder`, by the given defaults unless it states its own.
fn group(folder: &Folder, rule: Rule, max_score: Option<f64>, earlier: &[Group]) -> Result<Group> {
    let rules = [
        ("pass-fail", Rule::PassFail),
        ("sum", Rule::Sum),
        ("min", Rule::Min),
    ];
    let rule = folder
        .own("score_aggregation")
        .map_or(Ok(rule), |stated| stated.choice(&rules))?;
    let max_score = match folder.own("max_score") {
        Some(stated) if stated.text()? == "unbounded" => None,
        Some(stated) => Some(stated.points()?),
        None => max_score,
    };
    if let (Rule::PassFail, None, Some(settings)) = (rule, max_score, &folder.own_settings) {
        return Err(settings.fault("a pass-fail group needs a number as `max_score`"));
    }
    let build = if rule == Rule::Sum {
        Group::sum
    } else {
        Group::min
    };
    let required = folder.own("require_pass").map_or(&[][..], Node::items);
    let depends_on = required
        .iter()
        .filter_map(|name| prerequisite(name, earlier).transpose());
    Ok(Group {
        max_score,
        depends_on: depends_on.collect::<Result<_>>()?,
        all_or_nothing: rule == Rule::PassFail,
        checker_scores: match (rule, max_score) {
            (Rule::PassFail, _) => CheckerScores::Forbidden,
            (_, None) => CheckerScores::Required,
            (_, Some(_)) => CheckerScores::Bounded,
        },
        ..build(&folder.name, max_score.unwrap_or(0.0), &folder.tests())
    })
}

/// The group that `name` names; none for the samples of a problem that has none.
fn prerequisite(name: &Node, earlier: &[Group]) -> Result<Option<usize>> {
    let text = name.text()?;
    match earlier.iter().position(|group| group.name == text) {
        None if text != "sample" => Err(name.fault(format!(
            "`{text}` is not an earlier group; name one by its path, such as secret/group1"
        ))),
        index => Ok(index),
    }
}
