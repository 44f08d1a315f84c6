//! A term's marks: one for each person and assignment.

use askama::Template;
use axum::http::Uri;

use super::files;
use super::page::{Reply, html, out_of};
use super::snapshot::Snapshot;
use super::visit::Visit;
use crate::grade::MarkStatus;
use crate::report::{Cell, Format, spreadsheet_of};
use crate::serve::off_thread;
use crate::serve::store::people::Account;
use crate::text::natural_order;
use crate::verdict::{points, rounded};

/// One person's mark for one contest. Under the ICPC's rules it is the number of problems solved.
pub(super) struct TermMark {
    score: f64,
    most: f64,
    /// They have submitted something that counts, or the jury has given them a mark.
    is_given: bool,
    /// A submission has no result yet, or is a judge error.
    is_incomplete: bool,
    notes: Vec<String>,
}

fn most_of(snapshot: &Snapshot) -> f64 {
    match snapshot.contest.rules.penalty {
        Some(_) => snapshot.problems.len() as f64,
        None => rounded(
            snapshot
                .problems
                .iter()
                .map(|listed| listed.max_score())
                .sum(),
        ),
    }
}

impl TermMark {
    /// Nothing for one who does not take part.
    fn of(snapshot: &Snapshot, account: &Account) -> Option<Self> {
        let standing = snapshot
            .takes_part(account)
            .then(|| snapshot.standing_of(account))?;
        let mut pending = standing
            .marks
            .iter()
            .map(|mark| mark.icpc.map_or(mark.pending, |icpc| icpc.pending));
        let is_incomplete = pending.any(|count| count > 0);
        Some(Self {
            score: standing
                .solved
                .map_or(standing.total.unwrap_or(0.0), |solved| solved as f64),
            most: most_of(snapshot),
            is_given: is_incomplete
                || standing
                    .marks
                    .iter()
                    .any(|mark| mark.status != MarkStatus::Missing),
            is_incomplete,
            notes: snapshot.notes_on(account),
        })
    }

    /// Nothing while the mark is missing, too.
    pub fn given(snapshot: &Snapshot, account: &Account) -> Option<Self> {
        Self::of(snapshot, account).filter(|mark| mark.is_given)
    }

    /// Why it is no number, in the words of `grade`.
    fn lack(&self) -> Option<&'static str> {
        match self.is_given {
            false => Some("missing"),
            true => self.is_incomplete.then_some("incomplete"),
        }
    }

    fn text(&self) -> String {
        self.lack()
            .map_or_else(|| points(self.score), str::to_owned)
    }

    /// As in "65 / 100". While it is incomplete, that is the score so far.
    pub fn out_of(&self) -> String {
        out_of(self.score, self.most)
    }
}

struct Row<'a> {
    account: &'a Account,
    /// One for each assignment.
    marks: Vec<Option<TermMark>>,
}

impl Row<'_> {
    /// Nothing while a mark is incomplete.
    fn total(&self) -> Option<f64> {
        let scores = self
            .marks
            .iter()
            .flatten()
            .map(|mark| (!mark.is_incomplete).then_some(mark.score));
        scores.sum::<Option<f64>>().map(rounded)
    }

    fn total_text(&self) -> String {
        self.total().map_or("incomplete".to_owned(), points)
    }
}

#[derive(Template)]
#[template(path = "marks.html")]
struct Table<'a> {
    visit: &'a Visit,
    assignments: Vec<&'a Snapshot>,
    rows: Vec<Row<'a>>,
}

fn heading_of(assignment: &Snapshot) -> &str {
    assignment.id.name().unwrap_or(&assignment.contest.title)
}

impl<'a> Table<'a> {
    /// Everybody's for the jury, and else the visitor's own. The assignments are the contests that
    /// have started; practice is one only where the site has nothing else.
    fn new(visit: &'a Visit) -> Self {
        let season = &visit.season;
        let has_begun = |one: &&Snapshot| {
            one.contest
                .schedule
                .map_or(season.contests.len() == 1, |schedule| {
                    schedule.start <= visit.now
                })
        };
        let assignments =
            Vec::from_iter(season.contests.iter().map(|one| &**one).filter(has_begun));
        let mut accounts = match visit.is_jury() {
            true => Vec::from_iter(season.lobby.people.accounts.values()),
            false => Vec::from_iter(visit.account()),
        };
        accounts.sort_by(|a, b| natural_order(&a.name, &b.name));
        let rows = accounts.into_iter().map(|account| Row {
            account,
            marks: assignments
                .iter()
                .map(|one| TermMark::of(one, account))
                .collect(),
        });
        Self {
            visit,
            rows: rows
                .filter(|row| row.marks.iter().any(Option::is_some))
                .collect(),
            assignments,
        }
    }

    fn most(&self) -> f64 {
        rounded(self.assignments.iter().map(|one| most_of(one)).sum())
    }

    /// Why a mark may be too low, or an assignment absent.
    fn omissions(&self) -> Vec<String> {
        let faults = self.assignments.iter().flat_map(|assignment| {
            let unnoted =
                "Its Jury page has changes that bear on results, of which nobody has taken note";
            let unnoted = (!assignment.alerts.is_empty()).then_some(unnoted);
            let all = assignment.faults().map(String::as_str).chain(unnoted);
            all.map(|fault| format!("{}: {fault}", heading_of(assignment)))
        });
        faults.chain(self.visit.season.omissions()).collect()
    }

    fn cells_of(&self, row: &Row) -> Vec<Cell> {
        let account = row.account;
        let id = account.roster_id.clone().unwrap_or_default();
        let mut cells = Vec::from(
            [
                account.name.clone(),
                account.login.clone(),
                id,
                account.groups.join("; "),
            ]
            .map(Cell::Text),
        );
        let mut notes = Vec::from_iter(account.is_unranked.then(|| "unranked".to_owned()));
        notes.extend(account.is_disabled.then(|| "disabled".to_owned()));
        for (assignment, mark) in self.assignments.iter().zip(&row.marks) {
            cells.push(match mark {
                Some(mark) if mark.lack().is_none() => Cell::Number(mark.text()),
                other => Cell::Text(other.as_ref().map(TermMark::text).unwrap_or_default()),
            });
            let own = mark.iter().flat_map(|mark| &mark.notes);
            notes.extend(own.map(|note| format!("{}: {note}", heading_of(assignment))));
        }
        cells.push(row.total().map_or(Cell::Text(row.total_text()), |total| {
            Cell::Number(points(total))
        }));
        cells.push(Cell::Text(notes.join(" | ")));
        cells
    }

    /// The headings, the highest marks, a row for each person, and then what is nobody's.
    fn cells(&self) -> Vec<Vec<Cell>> {
        let text = |words: &str| Cell::Text(words.to_owned());
        let highest = |most: f64| match most.is_finite() {
            true => Cell::Number(points(most)),
            false => text(""),
        };
        let mut headings = Vec::from(["name", "user name", "id", "groups"].map(text));
        let mut maxima = Vec::from(["(out of)", "", "", ""].map(text));
        let mut notes = Vec::new();
        for assignment in &self.assignments {
            let heading = heading_of(assignment);
            headings.push(text(heading));
            maxima.push(highest(most_of(assignment)));
            let general = assignment
                .proceedings
                .rulings
                .iter()
                .filter(|ruling| ruling.account.is_none());
            let is_running = assignment
                .last_end()
                .is_some_and(|end| self.visit.now < end);
            let own = general.map(|ruling| assignment.in_words(ruling));
            let own = own.chain(is_running.then(|| "It is not over yet".to_owned()));
            notes.extend(own.map(|note| format!("{heading}: {note}")));
        }
        headings.extend(["total", "note"].map(text));
        maxima.extend([highest(self.most()), text("")]);
        notes.extend(self.omissions());
        let blank = vec![text(""); headings.len() - 1];
        let people = self.rows.iter().map(|row| self.cells_of(row));
        let notes = notes
            .iter()
            .map(|note| [&blank[..], &[text(note)]].concat());
        [headings, maxima]
            .into_iter()
            .chain(people)
            .chain(notes)
            .collect()
    }
}

pub(super) async fn show(visit: Visit) -> Reply {
    visit.member()?;
    let visit = visit.in_lobby();
    Ok(off_thread(move || Ok(visit.page("/marks", "Marks", &html(Table::new(&visit))))).await?)
}

/// As a workbook or as CSV, by the ending of the address.
pub(super) async fn download(visit: Visit, uri: Uri) -> Reply {
    let file = crate::paths::name(uri.path().as_ref()).to_string();
    let format = if file.ends_with(".csv") {
        Format::Csv
    } else {
        Format::Workbook
    };
    let visit = visit.in_lobby();
    visit.note_export(&file).await;
    let visit = visit.renewed().await;
    let content = off_thread(move || spreadsheet_of(Table::new(&visit).cells(), format)).await?;
    Ok(files::download(&file, content))
}
