//! The outcome of `copies`.

use std::collections::HashMap;

use super::{finding, folded};
use crate::copies::{Comparison, Keep, Pair};
use crate::finding::{Finding, Severity};
use crate::report::copies::names;
use crate::report::style::{BOLD, DIM, PLAIN, Styled};
use crate::report::{CopiesReport, Table, paint};
use crate::text::{counted, printable_line, some_of};

/// A problem's longer lists are cut to this, unless all pairs are asked for.
const MOST_LISTED: usize = 10;
/// Even then there is an end, since the pairs of a class grow with its square.
const MOST_OF_ALL: usize = 10_000;

/// More findings of one kind would bury the result.
const MOST_OF_A_KIND: usize = 3;

/// It is rounded down, so that only what is the same throughout reads 100%.
fn percent(similarity: f32) -> String {
    format!("{}%", (similarity * 100.0 + 1e-3).floor())
}

/// How the class was read, in brief: one line for what is said of many files, and few of a kind.
fn findings(all: &[Finding]) -> String {
    let mut counts = HashMap::new();
    let mut lines = folded(all, |found| Some((found.severity, &found.message)));
    let before = lines.len();
    lines.retain(|line| {
        let count = counts
            .entry((line.severity, line.check.clone()))
            .or_insert(0);
        *count += 1;
        *count <= MOST_OF_A_KIND
    });
    let mut text: String = lines.iter().map(finding).collect();
    if before > lines.len() {
        let more = before - lines.len();
        text += &format!("and {more} more like these, which the page and the JSON list\n");
    }
    text
}

/// Where the two kinds of pair are mixed, those that stand out are marked.
fn table(comparison: &Comparison, pairs: &[Pair]) -> Table {
    let is_mixed = pairs.len() > comparison.outstanding().len();
    let mut table = Table::new("><<<<");
    for pair in pairs {
        let [a, b] = comparison.sides(pair);
        let (style, mark) = match comparison.stands_out(pair) {
            true => (Severity::Warning.style(), if is_mixed { "* " } else { "" }),
            false => (PLAIN, ""),
        };
        table
            .styled(style, format!("{mark}{}", percent(pair.similarity)))
            .cell(a.author.to_string())
            .cell(b.author.to_string())
            .styled(DIM, a.label())
            .styled(DIM, b.label());
    }
    table
}

/// What can be said of a problem in a few words.
fn outcome(comparison: &Comparison) -> String {
    match comparison.outstanding().len() {
        _ if comparison.class_size + comparison.earlier_size < 2 => {
            "there is nobody to compare with".to_owned()
        }
        0 if comparison.is_mostly_common => "most have the same code".to_owned(),
        0 if comparison.is_too_short() => "the sources are too short to tell".to_owned(),
        0 => "no pair stands out".to_owned(),
        1 => "1 pair stands out".to_owned(),
        count => format!("{count} pairs stand out"),
    }
}

/// A line for each of the first few sets of people, and one for the rest.
fn sets(what: &str, sets: &[Vec<String>]) -> String {
    let mut text = String::new();
    for set in sets.iter().take(MOST_LISTED) {
        let people = printable_line(some_of(set));
        let size = if people.ends_with('…') {
            format!(" ({} in all)", set.len())
        } else {
            String::new()
        };
        text += &format!("  {what}: {people}{size}\n");
    }
    if sets.len() > MOST_LISTED {
        text += &format!("  and {} more\n", sets.len() - MOST_LISTED);
    }
    text
}

fn problem(report: &CopiesReport, comparison: &Comparison) -> String {
    let mut facts = vec![counted(comparison.class_size, "contestant")];
    if comparison.earlier_size > 0 {
        facts.push(format!("{} earlier", comparison.earlier_size));
    }
    if comparison.class_size + comparison.earlier_size > 2 {
        facts.push(format!("median similarity {}", percent(comparison.median)));
    }
    let mut text = format!(
        "{}: {}  {}\n",
        paint(BOLD, printable_line(&comparison.problem)),
        outcome(comparison),
        paint(DIM, format!("({})", facts.join(", ")))
    );
    let pairs = report.listed(comparison);
    let (most, place) = match report.keep {
        Keep::All => (MOST_OF_ALL, "--format json"),
        Keep::Notable => (MOST_LISTED, "--all"),
    };
    text += &table(comparison, &pairs[..pairs.len().min(most)]).to_string();
    if pairs.len() > most {
        text += &format!("  and {} more, which {place} lists\n", pairs.len() - most);
    }
    let groups = Vec::from_iter(comparison.groups().iter().map(|group| names(group)));
    let mut identical = Vec::from_iter(comparison.identical().iter().map(|set| names(set)));
    identical.retain(|set| {
        !groups
            .iter()
            .any(|group| set.iter().all(|name| group.contains(name)))
    });
    text += &sets(
        "a group",
        &Vec::from_iter(groups.into_iter().filter(|group| group.len() > 2)),
    );
    text += &sets(
        "the same code, but too short or too common to tell",
        &identical,
    );
    let is_told = comparison.is_too_short() && comparison.outstanding().is_empty();
    if comparison.is_mostly_common {
        text += "  what most have is long; unless it was handed out, it may have been copied\n";
    } else if comparison.too_short > 0 && !is_told {
        let count = comparison.too_short;
        text += &format!(
            "  {count} of {} wrote too little code of their own to tell\n",
            comparison.class_size
        );
    }
    text
}

/// `has_page` says that an HTML report is being written too.
pub(in crate::report) fn copies(report: &CopiesReport, has_page: bool) -> String {
    let mut text = findings(&report.findings);
    if !text.is_empty() {
        text.push('\n');
    }
    text.extend(
        report
            .comparisons
            .iter()
            .map(|comparison| problem(report, comparison)),
    );
    if report
        .comparisons
        .iter()
        .any(|comparison| !comparison.outstanding().is_empty())
    {
        let page = if has_page {
            "The HTML report shows"
        } else {
            "--report copies.html shows"
        };
        text += &format!("\nSimilarity is not proof of copying. {page} each pair side by side.\n");
    }
    text
}
