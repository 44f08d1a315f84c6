//! The example submissions, and what their folders expect of them.

use std::path::Path;

use super::rules::{self, AC, RTE, Rule, TLE, WA};
use super::settings::Version;
use super::{domjudge, entries, programs};
use crate::error::Result;
use crate::paths;
use crate::problem::{Expectation, JurySubmission, Problem, Program};
use crate::verdict_kind::Verdict;

pub(super) fn apply(submissions: &Path, version: Version, problem: &mut Problem) -> Result<()> {
    let rules = rules::read(&submissions.join("submissions.yaml"), problem);
    for folder in entries(submissions)?.iter().filter(|path| path.is_dir()) {
        for path in entries(folder)?
            .iter()
            .filter(|path| !programs::is_note(path))
        {
            let submission = submission(path, &paths::name(folder), version, &rules, problem)?;
            problem.jury.push(submission);
        }
    }
    let jury = || problem.jury.iter();
    for rule in &rules {
        if !jury().any(|submission| rule.covers(&submission.name)) {
            let note = format!(
                "`{}` in submissions.yaml matches no submission",
                rule.pattern
            );
            problem.unchecked.push(note);
        }
    }
    let accepted = || jury().filter(|submission| submission.name.starts_with("accepted/"));
    let is_model = |submission: &&JurySubmission| {
        rules
            .iter()
            .any(|rule| rule.model_solution && rule.covers(&submission.name))
    };
    // The first by name may be in a language that few hosts have.
    let written_in = |endings: &[&str]| {
        accepted().find(|submission| endings.contains(&&*paths::ending(&submission.source.path)))
    };
    let reference = accepted()
        .find(is_model)
        .or(written_in(&["cpp", "cc", "c"]))
        .or(written_in(&["py", "java"]))
        .or(accepted().next());
    problem.reference = reference.map(|submission| Program::Source(submission.source.clone()));
    Ok(())
}

fn submission(
    path: &Path,
    folder: &str,
    version: Version,
    rules: &[Rule],
    problem: &mut Problem,
) -> Result<JurySubmission> {
    let name = format!("{folder}/{}", paths::name(path));
    let mut source = programs::source(path)?;
    let ending = paths::ending(path);
    let mut default = match of_folder(folder, version) {
        None => problem
            .excuse(domjudge::expectation(path, folder))
            .flatten(),
        default => default,
    };
    let mut demands = Vec::new();
    for rule in rules.iter().filter(|rule| rule.covers(&name)) {
        source.language = rule.language.clone().or(source.language);
        source.entry = rule.entry.clone().or(source.entry);
        let mut whole = rule.whole.clone();
        // A rule that names the folder itself overrides the folder's default, key by key.
        if let Some(default) = default.take_if(|_| rule.pattern == folder) {
            whole.inherit(default);
        }
        demands.push(whole);
        demands.extend_from_slice(&rule.parts);
    }
    // The format's `python3` is the language, and leaves the implementation to the judge.
    source
        .language
        .take_if(|language| language == "python" && ["py", "py3"].contains(&&*ending));
    demands.splice(..0, default.map(Into::into));
    let sets_time_limit = match version {
        Version::Legacy => folder == "accepted",
        _ => demands.iter().any(rules::Demand::bounds_time_limit),
    };
    let must_clear_margin = demands.iter().any(rules::Demand::caps_time_limit)
        && !demands.iter().any(|demand| demand.opted_out_of_timing);
    let expectations = demands.into_iter().map(|demand| demand.expectation);
    let expectations = expectations.filter(|expectation| *expectation != Expectation::default());
    Ok(JurySubmission {
        name,
        source,
        expectations: expectations.collect(),
        sets_time_limit,
        must_clear_margin,
    })
}

fn of_folder(folder: &str, version: Version) -> Option<Expectation> {
    type Classes<'a> = &'a [&'a [Verdict]];
    let legacy = version == Version::Legacy;
    let (permitted, required): (Classes, Classes) = match folder {
        "accepted" => (&[AC], &[]),
        "partially_accepted" => return Expectation::of_folder(folder),
        "wrong_answer" => (&[AC, WA], &[WA]),
        "time_limit_exceeded" if legacy => (&[AC, WA, TLE], &[TLE]),
        "time_limit_exceeded" => (&[AC, TLE], &[TLE]),
        "run_time_error" if legacy => (&[], &[RTE]),
        "run_time_error" => (&[AC, RTE], &[RTE]),
        "rejected" => (&[], &[WA, TLE, RTE]),
        "brute_force" => (&[AC, TLE, RTE], &[TLE, RTE]),
        _ => return None,
    };
    Some(Expectation {
        permitted: permitted.concat(),
        required: required.concat(),
        // A legacy grader may accept a submission that fails tests, and problemtools then only warns.
        is_soft: legacy && folder == "accepted",
        ..Expectation::default()
    })
}
