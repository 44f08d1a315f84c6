//! The data of the page of `judge copies`, which `script/copies/data.js` unpacks.

use std::collections::BTreeSet;
use std::io::{self, Write};

use serde::Serialize;

use super::texts::{Text, Texts, write_json};
use crate::copies::{Comparison, Evidence, Pair, Submission, passages};
use crate::finding::Finding;
use crate::report::CopiesReport;
use crate::report::copies::{PairRow, ProblemSummary};

/// The page lists this many pairs of a problem.
const MOST_PAIRS: usize = 1000;
/// The room for sources, which the problems share equally. Later pairs are listed without them.
const SOURCES_BYTES: usize = 24 << 20;
/// Only this many pairs that do not stand out have their sources. They show what is usual.
const MOST_USUAL_SHOWN: usize = 30;

#[derive(Serialize)]
struct Page<'a> {
    problems: Vec<Problem<'a>>,
    findings: &'a [Finding],
}

#[derive(Serialize)]
struct Problem<'a> {
    #[serde(flatten)]
    summary: ProblemSummary<'a>,
    closest: &'a [(f32, bool)],
    /// How many pairs stand out, whether or not they are listed.
    outstanding: usize,
    pairs: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    pair: PairRow<'a>,
    sources: Option<Sources>,
}

#[derive(Serialize)]
struct Sources {
    /// For each side, the label and the text of each file.
    files: [Vec<[Text; 2]>; 2],
    #[serde(flatten)]
    evidence: Evidence,
}

fn sources(comparison: &Comparison, pair: &Pair, texts: &mut Texts) -> Sources {
    let files = |side: &Submission| {
        let files = side.files.iter();
        files
            .map(|file| [texts.add(&file.label), texts.add(&file.text)])
            .collect()
    };
    Sources {
        files: comparison.sides(pair).map(files),
        evidence: passages(comparison, pair),
    }
}

/// The pairs that the page lists. Everybody's closest pair that stands out is among them, so that
/// one large group cannot crowd out the others.
fn listed<'a>(comparison: &'a Comparison) -> impl Iterator<Item = &'a Pair> {
    let mut seen = BTreeSet::new();
    let most = MOST_PAIRS.max(comparison.outstanding().len());
    let pairs = comparison.pairs.iter().take(most).enumerate();
    pairs.filter_map(move |(place, pair)| {
        let is_new = comparison.sides(pair).map(|side| seen.insert(&side.author));
        (place < MOST_PAIRS || is_new.contains(&true)).then_some(pair)
    })
}

fn problem<'a>(comparison: &'a Comparison, texts: &mut Texts, room: usize) -> Problem<'a> {
    let outstanding = comparison.outstanding().len();
    let full = texts.size() + room;
    let mut rows = Vec::new();
    for (place, pair) in listed(comparison).enumerate() {
        let is_shown = place < outstanding + MOST_USUAL_SHOWN && texts.size() < full;
        rows.push(Row {
            pair: PairRow::of(comparison, pair),
            sources: is_shown.then(|| sources(comparison, pair, texts)),
        });
    }
    Problem {
        summary: ProblemSummary::of(comparison),
        closest: &comparison.closest,
        outstanding,
        pairs: rows,
    }
}

pub(super) fn write(report: &CopiesReport, out: &mut impl Write) -> io::Result<()> {
    let mut texts = Texts::default();
    let room = SOURCES_BYTES / report.comparisons.len().max(1);
    let problems = report
        .comparisons
        .iter()
        .map(|comparison| problem(comparison, &mut texts, room));
    let page = Page {
        problems: problems.collect(),
        findings: &report.findings,
    };
    write!(out, "{{\"page\":")?;
    write_json(out, &page)?;
    write!(out, ",\"texts\":[{}]}}", texts.json())
}
