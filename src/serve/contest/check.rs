//! What `judge verify` says of the contests' files.

use std::path::Path;

use super::file::Reading;
use super::{Contest, ContestId, Places};
use crate::error::Result;
use crate::finding::{Check, Finding, Severity};
use crate::serve::catalogue::problem_names;
use crate::settings::Settings;
use crate::text::{some_of, suggestion};

const CHECK: &str = "contests";

/// What is wrong with one contest's problems, given the root's and the `others`.
fn faults_in_problems(
    contest: &Contest,
    known: &[String],
    others: &[&(&ContestId, Contest)],
) -> Vec<(Severity, String)> {
    let Some(names) = &contest.problems else {
        let is_one_of_several = contest.schedule.is_some() && !others.is_empty();
        let message = "it has no `problems`, so it gets every problem that no other contest lists, even one that is added after its end, and a practice area gets none";
        return Vec::from_iter(is_one_of_several.then(|| (Severity::Warning, message.to_owned())));
    };
    let unknown = names.iter().filter(|name| !known.contains(name));
    let mut faults = Vec::from_iter(unknown.map(|name| {
        let hint = suggestion(name, known.iter().map(String::as_str));
        (
            Severity::Error,
            format!("there is no problem `{name}`; {hint}"),
        )
    }));
    for (id, earlier) in others
        .iter()
        .filter(|other| other.1.start() < contest.start())
    {
        let listed = earlier.problems.iter().flatten();
        let shared = some_of(listed.filter(|name| names.contains(name)));
        if !shared.is_empty() {
            faults.push((
                Severity::Note,
                format!("{id} opens {shared} before this contest starts"),
            ));
        }
    }
    faults
}

/// Checks the contests' files in `root`. There is no check if it has none.
pub(crate) fn check_contests(root: &Path) -> Result<(Option<Check>, Vec<Finding>)> {
    let settings = Settings::for_path(root)?;
    let places = Places::in_folders(&[root.to_owned()]);
    let finding = |id: &ContestId, (severity, message): (Severity, String)| {
        let finding = Finding::new("", severity, CHECK, "", message);
        finding.in_file(Some(&places.found[id].path))
    };
    let stray = |message| Finding::new("", Severity::Warning, CHECK, "", message);
    let mut findings = Vec::from_iter(places.strays.iter().map(stray));
    if places.found.is_empty() {
        return Ok((None, findings));
    }
    let mut contests = Vec::new();
    for (id, place) in &places.found {
        match Reading::of(id, Some(place), &settings.compiler.languages) {
            Ok(reading) => {
                findings.extend(reading.doubts.into_iter().map(|doubt| finding(id, doubt)));
                contests.push((id, reading.contest));
            }
            Err(error) => findings.push(finding(id, (Severity::Error, error.to_string()))),
        }
    }
    let known = problem_names(root)?;
    for (id, contest) in &contests {
        let others = Vec::from_iter(contests.iter().filter(|other| other.0 != *id));
        let faults = faults_in_problems(contest, &known, &others).into_iter();
        findings.extend(
            faults.map(|(severity, fault)| finding(id, (severity, format!("{id}: {fault}")))),
        );
    }
    let check = Check {
        problem: String::new(),
        name: CHECK.to_owned(),
        count: places.found.len(),
        cached: 0,
    };
    Ok((Some(check), findings))
}
