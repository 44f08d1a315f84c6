//! An ICPC contest package: `submissions/ID/`, with `submissions.json` naming team and problem.

use std::collections::{BTreeSet, HashMap};
use std::io::BufReader;
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Aim, HandIn, Holder, Place, Platform, Survey, Who};
use crate::error::{Blame, Error, Result};
use crate::finding::Severity;
use crate::grade::names::squeezed;
use crate::grade::tree::{Node, Shape};
use crate::grade::{Course, MarkRule, Rules, Rulings, refusal, remark};
use crate::text::{CleanReader, suggestion};

const INDEX: &str = "submissions.json";
const PROBLEMS: &str = "problems.json";
const TEAMS: &str = "teams.json";

pub(super) fn is_export(node: &Node) -> bool {
    node.child(INDEX).is_some()
        && ["submissions", TEAMS]
            .iter()
            .any(|name| node.child(name).is_some())
}

/// An absent or empty file lists nothing.
fn read<T: DeserializeOwned + Default>(export: &Node, name: &str) -> Result<T> {
    let is_filled = |node: &&Node| {
        node.shape == Shape::File && node.path.metadata().is_ok_and(|file| file.len() > 0)
    };
    let Some(node) = export.child(name).filter(is_filled) else {
        return Ok(T::default());
    };
    let file = std::fs::File::open(&node.path).in_file(node.label.as_ref())?;
    serde_json::from_reader(BufReader::new(CleanReader::new(file))).map_err(|fault| {
        Error::in_file(
            node.label.as_ref(),
            format!("this is not as in a contest package: {fault}"),
        )
    })
}

/// Some systems write ids as numbers.
fn field(object: &Value, key: &str) -> Option<String> {
    match &object[key] {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

fn seconds(object: &Value, key: &str) -> Option<f64> {
    let text = field(object, key)?;
    let mut parts = text.trim_start_matches('-').split(':');
    let size = parts.try_fold(0.0, |sum, part| {
        Some(sum * 60.0 + part.parse::<f64>().ok()?)
    })?;
    Some(if text.starts_with('-') { -size } else { size })
}

/// The keys that begin with `judge_` are in the exports of our own site.
fn rules_of(contest: &Value, submissions: &[Value]) -> Rules {
    let has_times = !submissions.is_empty()
        && submissions
            .iter()
            .all(|one| seconds(one, "contest_time").is_some());
    // Before 2026 the penalty was a number of minutes.
    let penalty = contest["penalty_time"]
        .as_f64()
        .map(|minutes| minutes * 60.0)
        .or_else(|| seconds(contest, "penalty_time"));
    let penalty = penalty.and_then(|seconds| Duration::try_from_secs_f64(seconds.min(1e9)).ok());
    Rules {
        marks: if contest["judge_rule"] == "best-subtask" {
            MarkRule::BestSubtask
        } else {
            MarkRule::Best
        },
        penalty: (has_times && contest["scoreboard_type"] != "score")
            .then(|| penalty.unwrap_or(Rules::USUAL_PENALTY)),
    }
}

/// If it is an export, the name of each problem that has a submission.
pub(in crate::grade) fn exported_problems(node: &Node) -> Result<Option<Vec<String>>> {
    if !is_export(node) {
        return Ok(None);
    }
    let problems: Vec<Value> = read(node, PROBLEMS)?;
    let submissions: Vec<Value> = read(node, INDEX)?;
    let ids = BTreeSet::from_iter(
        submissions
            .iter()
            .filter_map(|one| field(one, "problem_id")),
    );
    let name = |id: String| {
        let described = problems
            .iter()
            .find(|problem| field(problem, "id").as_ref() == Some(&id));
        described
            .and_then(|problem| field(problem, "externalid"))
            .unwrap_or(id)
    };
    Ok(Some(ids.into_iter().map(name).collect()))
}

/// The problem with the export's id, or else with one of the other names that it has there.
fn find_problem(id: &str, problems: &[Value], course: &Course) -> Option<usize> {
    let described = problems
        .iter()
        .find(|problem| field(problem, "id").as_deref() == Some(id));
    let others = ["externalid", "short_name", "name", "label"].into_iter();
    let mut names = [id.to_owned()]
        .into_iter()
        .chain(others.filter_map(|key| field(described?, key)));
    names.find_map(|name| {
        course
            .names
            .iter()
            .position(|known| squeezed(known) == squeezed(&name))
    })
}

/// Gives `hand_in` the rulings that our own site has exported, and tells of them.
fn adopt(mut rulings: Rulings, hand_in: &mut HandIn, course: &Course) {
    let message = format!(
        "the contest's jury has ruled on {}: {}",
        hand_in.who.name,
        rulings.in_words()
    );
    hand_in
        .findings
        .push(remark(Severity::Note, TEAMS, message));
    let as_named_here = |(name, added): (String, f64)| {
        let problem = find_problem(&name, &[], course)?;
        Some((course.names[problem].to_owned(), added))
    };
    rulings.points = rulings
        .points
        .into_iter()
        .filter_map(as_named_here)
        .collect();
    hand_in.rulings = Some(rulings);
}

pub(super) fn load<'t>(holder: &mut Holder<'t, '_>, survey: &mut Survey<'t>) -> Result<()> {
    let (export, course) = (holder.node, holder.course);
    if !is_export(export) {
        return Ok(());
    }
    // The format sets all else aside: logos, results, statements.
    holder.rest.clear();
    let teams: Vec<Value> = read(export, TEAMS)?;
    let problems: Vec<Value> = read(export, PROBLEMS)?;
    let (contest, submissions): (Value, Vec<Value>) =
        (read(export, "contest.json")?, read(export, INDEX)?);
    let duration = seconds(&contest, "duration").unwrap_or(f64::INFINITY);
    survey.rules = Some(rules_of(&contest, &submissions));
    let name_of = |team: &Value| {
        Some((
            field(team, "id")?,
            field(team, "display_name").or_else(|| field(team, "name"))?,
        ))
    };
    let names: HashMap<String, String> = teams.iter().filter_map(name_of).collect();
    let who = |id: String| Who {
        name: names.get(&id).unwrap_or(&id).clone(),
        platform: Platform::Icpc,
        id: Some(id),
        ..Who::default()
    };
    let shown = teams.iter().filter(|team| team["hidden"] != true);
    for id in shown.filter_map(|team| field(team, "id")) {
        survey.hand_in(who(id), Aim::ByName, "");
    }
    for team in &teams {
        if let (Some(id), Ok(rulings)) = (
            field(team, "id"),
            Rulings::deserialize(&team["judge_rulings"]),
        ) {
            adopt(rulings, survey.hand_in(who(id), Aim::ByName, ""), course);
        }
    }
    let stored = export
        .child("submissions")
        .map(Node::open)
        .transpose()?
        .unwrap_or_default();
    let mut folders: HashMap<&str, &Node> = stored.iter().map(|node| (node.stem(), node)).collect();
    for submission in submissions {
        let id = field(&submission, "id").unwrap_or_default();
        let folder = folders.remove(&*id);
        let label = folder.map_or_else(
            || format!("submissions/{id}"),
            |folder| folder.label.clone(),
        );
        let Some(team) = field(&submission, "team_id") else {
            survey.findings.push(remark(
                Severity::Note,
                &label,
                "not graded: it is no team's",
            ));
            continue;
        };
        let wanted = field(&submission, "problem_id").unwrap_or_default();
        let Some(problem) = find_problem(&wanted, &problems, course) else {
            let hint = suggestion(&wanted, course.names.iter().copied());
            let reason = format!("it is for `{wanted}`, and no problem has that name; {hint}");
            survey
                .hand_in(who(team), Aim::ByName, "")
                .findings
                .push(refusal(&label, reason));
            continue;
        };
        let hand_in = survey.hand_in(who(team), Aim::Stated(problem), &label);
        hand_in.entry = field(&submission, "entry_point");
        hand_in.language = field(&submission, "judge_language");
        if let Some(factor) = submission["judge_factor"].as_f64() {
            hand_in.factor = factor;
            let message = format!("it was late, so its score is multiplied by {factor}");
            hand_in
                .findings
                .push(remark(Severity::Note, &label, message));
        }
        let time = seconds(&submission, "contest_time");
        hand_in.time = time
            .filter(|time| *time < duration)
            .and_then(|time| Duration::try_from_secs_f64(time).ok());
        if time.is_some() && hand_in.time.is_none() {
            let message = "it was sent outside the contest's time, and is graded all the same, though it counts as no solve; to leave it out, remove it and its entry in submissions.json";
            hand_in
                .findings
                .push(remark(Severity::Warning, &label, message));
        }
        let files = folder.map_or(&[][..], |folder| folder.children());
        let files: Vec<&Node> = files
            .iter()
            .filter(|file| !file.name.starts_with("reaction"))
            .collect();
        files
            .iter()
            .for_each(|file| hand_in.add(&Place::default(), file, &file.name));
        if files.is_empty() {
            hand_in.findings.push(refusal(
                &label,
                "the export lists it, but does not hold its files",
            ));
        }
    }
    for folder in stored
        .iter()
        .filter(|node| folders.contains_key(node.stem()))
    {
        survey.findings.push(refusal(
            &folder.label,
            format!("{INDEX} does not say whose it is"),
        ));
    }
    Ok(())
}
