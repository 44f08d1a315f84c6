//! Projects of several files: which of their starts counts, and whether it was built at all.

use std::collections::BTreeMap;

use super::{Cell, Judged, Review, best_of, warning};
use crate::finding::Finding;
use crate::grade::entry::never_ran;
use crate::text::{counted, some_of};
use crate::verdict::Verdict;

/// Whether it does better than `best` in some subtask, and so may add to the mark.
fn wins_a_subtask(judged: &Judged, best: &Judged) -> bool {
    let mut pairs = judged.result.groups.iter().zip(&best.result.groups);
    pairs.any(|(own, others)| own.score > others.score)
}

/// Says why an attempt never reached a compiler.
fn why_unfit(Judged { result, .. }: &Judged) -> Option<String> {
    (result.verdict == Verdict::CompileError && result.language.is_empty())
        .then(|| format!("it scores nothing: {}", result.message))
}

/// Says which starter files an attempt without points may have needed.
fn what_it_lacks(judged: &Judged) -> Option<String> {
    let lacking = &judged.entry.lacking_starter;
    (!lacking.is_empty() && !judged.scores()).then(|| {
        format!(
            "it scores nothing, and was handed in without the starter's {}; starter files are not added, so copy in any that it needs",
            some_of(lacking)
        )
    })
}

/// Says how a project that never ran was built.
fn how_it_was_built(Judged { entry, result, .. }: &Judged) -> Option<String> {
    let has_several_sources = entry.readings.iter().any(|reading| reading.code.len() > 1);
    let may_lack_its_data = entry.readings.len() > 1 && result.verdict == Verdict::RuntimeError;
    if !never_ran(result) || !has_several_sources && !may_lack_its_data {
        return None;
    }
    let shown = entry
        .readings
        .iter()
        .find(|reading| reading.label == result.submission);
    let code = &shown.unwrap_or(entry.likeliest()).code;
    let (fault, cure) = match result.verdict {
        Verdict::CompileError => (
            "does not compile",
            "no Makefile or project file is run, so check whether it builds for its author",
        ),
        _ => (
            "crashes on every test",
            "check whether that is its own fault, or it lacks a file or an argument that its author gives it",
        ),
    };
    let others = match entry.readings.len() - 1 {
        0 => String::new(),
        count => format!(
            ", nor did {} of its files do better",
            counted(count, "other choice")
        ),
    };
    Some(format!(
        "it {fault} as a {} program of {} ({}){others}; {cure}",
        result.language,
        counted(code.len(), "file"),
        some_of(code)
    ))
}

pub(super) fn check(problem: &str, cell: &Cell, review: &mut Review) {
    let mut projects: BTreeMap<usize, Vec<Judged>> = BTreeMap::new();
    for &judged in &cell.attempts {
        projects
            .entry(judged.entry.project)
            .or_default()
            .push(judged);
    }
    for starts in projects.values() {
        let likeliest = starts
            .iter()
            .rev()
            .max_by_key(|judged| judged.entry.likelihood);
        let Some((likeliest, best)) = likeliest.zip(best_of(starts)) else {
            continue;
        };
        let costs_points =
            !cell.best.is_accepted() && (!cell.best.scores() || cell.best.index == best.index);
        let doubt = why_unfit(likeliest).or_else(|| {
            what_it_lacks(&best)
                .or_else(|| how_it_was_built(likeliest))
                .filter(|_| costs_points)
        });
        let is_shown = |judged: &Judged| {
            judged.index == best.index
                || wins_a_subtask(judged, &best)
                || doubt.is_some() && judged.index == likeliest.index
        };
        review.beaten.extend(
            starts
                .iter()
                .filter(|judged| !is_shown(judged))
                .map(|judged| judged.index),
        );
        review.findings.extend(doubt.map(|message| Finding {
            contestant: Some(cell.contestant.to_owned()),
            ..warning(problem, &likeliest.result.submission, message)
        }));
    }
}
