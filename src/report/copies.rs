//! What `judge copies` has found, and its JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::{Format, ReportFile, html, terminal};
use crate::copies::{Comparison, Keep, Pair, Submission};
use crate::error::{Blame, Error, Result};
use crate::finding::Finding;

const SCHEMA: u32 = 1;

pub(crate) struct CopiesReport<'s> {
    /// One for each problem.
    pub comparisons: Vec<Comparison<'s>>,
    /// How the class was read, and what was left out.
    pub findings: Vec<Finding>,
    pub keep: Keep,
}

/// What is said of a problem as a whole.
#[derive(Serialize)]
pub(super) struct ProblemSummary<'a> {
    name: &'a str,
    contestants: usize,
    earlier: usize,
    too_short: usize,
    mostly_common: bool,
    median: f32,
    threshold: f32,
    groups: Vec<Vec<String>>,
    identical: Vec<Vec<String>>,
}

#[derive(Serialize)]
pub(super) struct PairRow<'a> {
    problem: &'a str,
    a: &'a str,
    b: &'a str,
    similarity: f32,
    stands_out: bool,
    a_source: &'a str,
    b_source: &'a str,
    /// The folder of earlier work that `b` is from.
    #[serde(skip_serializing_if = "Option::is_none")]
    earlier: Option<&'a str>,
}

pub(super) fn names(set: &[&Submission]) -> Vec<String> {
    set.iter().map(|one| one.author.to_string()).collect()
}

impl<'a> ProblemSummary<'a> {
    pub fn of(comparison: &'a Comparison) -> Self {
        let named = |sets: Vec<Vec<&Submission>>| sets.iter().map(|set| names(set)).collect();
        Self {
            name: &comparison.problem,
            contestants: comparison.class_size,
            earlier: comparison.earlier_size,
            too_short: comparison.too_short,
            mostly_common: comparison.is_mostly_common,
            median: comparison.median,
            threshold: comparison.threshold,
            groups: named(comparison.groups()),
            identical: named(comparison.identical()),
        }
    }
}

impl<'a> PairRow<'a> {
    pub fn of(comparison: &'a Comparison, pair: &Pair) -> Self {
        let [a, b] = comparison.sides(pair);
        Self {
            problem: &comparison.problem,
            a: &a.author.name,
            b: &b.author.name,
            // The last digits of a sum of floats are noise.
            similarity: (pair.similarity * 1e5).round().max(1.0) / 1e5,
            stands_out: comparison.stands_out(pair),
            a_source: a.label(),
            b_source: b.label(),
            earlier: b.author.earlier.as_deref(),
        }
    }
}

/// Writes a list with an item on each line, one item at a time, since there may be millions.
fn write_list(
    out: &mut dyn Write,
    key: &str,
    items: impl Iterator<Item = impl Serialize>,
) -> io::Result<()> {
    write!(out, ",\n  \"{key}\": [")?;
    let mut is_empty = true;
    for item in items {
        out.write_all(if is_empty { b"\n    " } else { b",\n    " })?;
        out.write_all(super::disarmed_json(serde_json::to_string(&item)?).as_bytes())?;
        is_empty = false;
    }
    out.write_all(if is_empty { b"]" } else { b"\n  ]" })
}

impl CopiesReport<'_> {
    /// Refuses a file of a format that it does not come in, before any work is done.
    pub fn check(file: &ReportFile) -> Result<()> {
        match file.format {
            Format::Html | Format::Json => Ok(()),
            _ => Err(Error::in_file(
                &file.path,
                "a report of copies is .html or .json",
            )),
        }
    }

    /// As a page if that is the `format`, and else as JSON.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Html => html::write_copies(self, out),
            _ => self.write_json(out),
        }
        .or_cannot("write the report")
    }

    /// `has_page` says that an HTML report is being written too.
    pub fn text(&self, has_page: bool) -> String {
        terminal::copies(self, has_page)
    }

    /// The pairs of a problem that were asked for.
    pub(super) fn listed<'c>(&self, comparison: &'c Comparison) -> &'c [Pair] {
        match self.keep {
            Keep::All => &comparison.pairs,
            Keep::Notable => comparison.outstanding(),
        }
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut pairs = Vec::new();
        for comparison in &self.comparisons {
            pairs.extend(
                self.listed(comparison)
                    .iter()
                    .map(|pair| (comparison, pair)),
            );
        }
        pairs.sort_by(|x, y| y.1.similarity.total_cmp(&x.1.similarity));
        write!(
            out,
            "{{\n  \"schema\": {SCHEMA},\n  \"command\": \"copies\""
        )?;
        write_list(
            out,
            "problems",
            self.comparisons.iter().map(ProblemSummary::of),
        )?;
        write_list(
            out,
            "pairs",
            pairs
                .into_iter()
                .map(|(comparison, pair)| PairRow::of(comparison, pair)),
        )?;
        write_list(out, "findings", self.findings.iter())?;
        writeln!(out, "\n}}")
    }
}
