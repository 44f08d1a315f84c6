//! Holds the guesses that were made about a class against its results, before anybody uploads the
//! marks. It is pure.

mod failures;
mod ownership;
mod problems;
mod projects;

use std::collections::{BTreeMap, HashMap};

use super::{Class, Entry};
use crate::finding::{Finding, Severity};
use crate::language::Language;
use crate::verdict::{SubmissionResult, Verdict};

/// What the review needs to know besides the class.
pub(crate) struct Scope<'a> {
    /// The names of the graded problems, then of the others.
    pub names: &'a [String],
    /// Each is a list of problems that are added up to one mark, though nobody said that they were
    /// all set.
    pub totals: &'a [Vec<usize>],
    pub languages: &'a [Language],
}

/// For each problem, its remarks and how many contestants got each, with the commonest first.
pub(crate) type RemarkCounts = BTreeMap<usize, Vec<(String, usize)>>;

#[derive(Default)]
pub(crate) struct Review {
    pub findings: Vec<Finding>,
    /// For a contestant's name, the problems whose marks cannot be known.
    pub withheld: HashMap<String, Vec<usize>>,
    /// The indices of the entries that another start in the same project has beaten.
    pub beaten: Vec<usize>,
    pub remarks: RemarkCounts,
}

#[derive(Clone, Copy)]
struct Judged<'a> {
    index: usize,
    entry: &'a Entry,
    result: &'a SubmissionResult,
}

/// One contestant's attempts at one problem. There is at least one, and none is a judge error.
struct Cell<'a> {
    contestant: &'a str,
    attempts: Vec<Judged<'a>>,
    best: Judged<'a>,
}

/// Of equally good attempts, this is the one that its author most likely meant.
fn best_of<'a>(attempts: &[Judged<'a>]) -> Option<Judged<'a>> {
    let rest = |judged: &Judged| (judged.is_accepted(), judged.entry.likelihood);
    let best = attempts.iter().rev().max_by(|a, b| {
        a.result
            .score
            .total_cmp(&b.result.score)
            .then(rest(a).cmp(&rest(b)))
    });
    best.copied()
}

impl Judged<'_> {
    fn is_accepted(&self) -> bool {
        self.result.verdict == Verdict::Accepted
    }

    fn scores(&self) -> bool {
        self.is_accepted() || self.result.score > 0.0
    }
}

fn cells_by_problem<'a>(
    class: &'a Class,
    results: &'a [SubmissionResult],
) -> BTreeMap<usize, Vec<Cell<'a>>> {
    let mut attempts: BTreeMap<(usize, &str), Vec<Judged>> = BTreeMap::new();
    for (index, (entry, result)) in class.entries.iter().zip(results).enumerate() {
        let own = attempts
            .entry((entry.problem, &entry.contestant))
            .or_default();
        own.push(Judged {
            index,
            entry,
            result,
        });
    }
    let mut cells: BTreeMap<usize, Vec<Cell>> = BTreeMap::new();
    for ((problem, contestant), attempts) in attempts {
        let is_judged = attempts
            .iter()
            .all(|judged| judged.result.verdict != Verdict::JudgeError);
        let cell = best_of(&attempts).filter(|_| is_judged).map(|best| Cell {
            contestant,
            attempts,
            best,
        });
        cells.entry(problem).or_default().extend(cell);
    }
    cells
}

fn warning(problem: &str, subject: &str, message: impl Into<String>) -> Finding {
    Finding::new(problem, Severity::Warning, "review", subject, message)
}

/// `results` are those of the class's entries. A dry run has none, and gets the doubts that need none.
pub(crate) fn review(class: &Class, scope: &Scope, results: &[SubmissionResult]) -> Review {
    let cells = cells_by_problem(class, results);
    let mut review = Review::default();
    review
        .findings
        .extend(problems::seldom_handed_in(class, scope));
    review
        .findings
        .extend(problems::disputed(class, scope, &cells));
    if !results.is_empty() {
        ownership::check_passed_over(class, scope, &cells, &mut review);
    }
    for (&problem, cells) in &cells {
        let name = &scope.names[problem];
        review
            .findings
            .extend(ownership::marks_from_common_files(name, cells));
        for cell in cells {
            projects::check(name, cell, &mut review);
        }
        let remarks = failures::remark_counts(cells, scope.languages);
        // In a contest, a problem that everybody fails is only a hard one.
        if class.rules.is_none() {
            review
                .findings
                .extend(failures::common_failure(name, cells, &remarks));
        }
        review
            .findings
            .extend(failures::missing_libraries(name, cells, scope.languages));
        review.remarks.insert(problem, remarks);
    }
    review
}
