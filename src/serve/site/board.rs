//! The scoreboard's page. Its rows come ready made from the [standings](super::standings).

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use askama::Template;
use axum::body::Body;
use axum::response::{Html, IntoResponse};

use super::lineup::Listed;
use super::page::{GAP, Reply, around_gap, html, live_scoreboard, out_of};
use super::part::{Line, Part, in_chunks};
use super::standings::Standings;
use super::time::Time;
use super::visit::{Phase, Visit};
use crate::engine::lock;
use crate::grade::{Mark, Standing};
use crate::hash::Digest;
use crate::serve::http::Params;
use crate::serve::store::entries::Entry;
use crate::text::{counted, url_encoded};
use crate::verdict::{Verdict, points};

/// Bounds the memory of the versions that are kept.
const MOST_VERSIONS: usize = 200;
const MOST_LINES_KEPT: usize = 100_000;

#[derive(Default)]
pub(super) struct Cell {
    pub class: &'static str,
    pub main: String,
    pub small: String,
}

fn cell(mark: &Mark, most: f64) -> Cell {
    let (class, main, small) = match (mark.icpc, mark.score) {
        (Some(icpc), _) => {
            let tries = |more| match icpc.rejections + icpc.pending + more {
                1 => "1 try".to_owned(),
                count => format!("{count} tries"),
            };
            match icpc.minute {
                Some(minute) => (
                    if icpc.is_first { "AC first" } else { "AC" },
                    minute.to_string(),
                    tries(1) + if icpc.is_first { " ★" } else { "" },
                ),
                None if icpc.pending > 0 => ("pending", "?".to_owned(), tries(0)),
                None if icpc.rejections > 0 => ("WA", "–".to_owned(), tries(0)),
                None => return Cell::default(),
            }
        }
        (None, score) if mark.pending > 0 => (
            "pending",
            score.map(points).unwrap_or_default(),
            format!("{} pending", mark.pending),
        ),
        (None, Some(score))
            if score >= most && most > 0.0
                || mark.verdict == Some(Verdict::Accepted) && !most.is_normal() =>
        {
            ("AC", points(score), String::new())
        }
        (None, Some(score)) => (
            if score > 0.0 { "PA" } else { "WA" },
            points(score),
            String::new(),
        ),
        (None, None) => return Cell::default(),
    };
    Cell { class, main, small }
}

/// How a contestant with these entries stands with a problem, frozen or not.
pub(super) fn own_cell(visit: &Visit, listed: &Listed, own: &[&Entry]) -> Option<Cell> {
    let snapshot = &visit.snapshot;
    let mark = snapshot.mark_of(listed, own)?;
    let (class, main) = match (snapshot.contest.rules.penalty, mark.score?) {
        (Some(_), _) if mark.verdict == Some(Verdict::Accepted) => ("AC", "Solved".to_owned()),
        (Some(_), _) => ("WA", "Not solved".to_owned()),
        (None, score) => (
            cell(&Mark { pending: 0, ..mark }, listed.max_score()).class,
            out_of(score, listed.max_score()),
        ),
    };
    Some(Cell {
        class,
        main,
        small: counted(own.len(), "submission"),
    })
}

#[derive(Template)]
#[template(path = "row.html")]
struct Row<'a> {
    account: i64,
    standing: &'a Standing,
    cells: Vec<Cell>,
}

/// The rank has a line of its own, so that a row that only moves is not sent again.
pub(super) fn rank_line(rank: usize, is_own: bool) -> Arc<Line> {
    let class = if is_own { r#" class="own""# } else { "" };
    Line::new(&format!(r#"<tr{class}><td class="rank">{rank}</td>"#))
}

pub(super) fn cells_line(account: i64, standing: &Standing, problems: &[Listed]) -> Arc<Line> {
    let marks = standing.marks.iter().zip(problems);
    let cells = marks.map(|(mark, listed)| cell(mark, listed.max_score()));
    Line::new(&html(Row {
        account,
        standing,
        cells: cells.collect(),
    }))
}

#[derive(Template)]
#[template(path = "scoreboard.html")]
struct Board<'a> {
    visit: &'a Visit,
    /// Absent before the start.
    standings: Option<&'a Standings>,
    has_links: bool,
    /// Since when the public's is frozen.
    frozen: Option<Time>,
}

struct Version {
    key: Digest,
    is_for_the_jury: bool,
    part: Arc<Part>,
    /// The index of the first row's first line.
    first_row: usize,
}

/// The latest versions of the scoreboard, the newest first. All readers share them, and a page that
/// has one of them need not be sent it again.
#[derive(Default)]
pub(super) struct Versions(Mutex<VecDeque<Arc<Version>>>);

fn standings_for(visit: &Visit) -> Option<&Standings> {
    match visit.is_jury() {
        true => Some(&visit.snapshot.jury_standings),
        false => (visit.phase() != Phase::Before).then_some(&visit.snapshot.public_standings),
    }
}

fn version_for(visit: &Visit) -> Arc<Version> {
    let snapshot = &visit.snapshot;
    let standings = standings_for(visit);
    let frozen_from = snapshot.frozen_from().filter(|&from| visit.now >= from);
    let frame = html(Board {
        visit,
        standings,
        has_links: visit.problems().is_ok(),
        frozen: frozen_from.map(|from| visit.clock_time(from)),
    });
    let rows = standings.map(|standings| &standings.html);
    let is_for_the_jury = visit.is_jury();
    let key = Digest::of(&(&frame, rows.map(|rows| rows.digest), is_for_the_jury));
    let mut versions = lock(&visit.site.scoreboards.0);
    if let Some(known) = versions.iter().find(|version| version.key == key) {
        return known.clone();
    }
    let (above, below) = around_gap(&frame);
    let mut lines = Vec::from_iter(Line::all_in(above));
    let first_row = lines.len();
    lines.extend(rows.iter().flat_map(|rows| rows.lines.iter().cloned()));
    lines.extend(Line::all_in(below));
    versions.truncate(MOST_VERSIONS.min(MOST_LINES_KEPT / lines.len()).max(4));
    let version = Arc::new(Version {
        key,
        is_for_the_jury,
        part: Part::new(lines).into(),
        first_row,
    });
    versions.push_front(version.clone());
    version
}

pub(super) fn part(visit: &Visit) -> Arc<Part> {
    version_for(visit).part.clone()
}

/// The version that a page says it shows. Only the jury can name one of the jury's, or else
/// anybody could test guesses at the frozen results.
pub(super) fn known_part(visit: &Visit, params: &Params) -> Option<Arc<Part>> {
    let digest = Digest(
        *blake3::Hash::from_hex(params.get("digest")?)
            .ok()?
            .as_bytes(),
    );
    let lines: usize = params.get("lines")?.parse().ok()?;
    let versions = lock(&visit.site.scoreboards.0);
    let is_jury = visit.is_jury();
    let allowed = versions
        .iter()
        .filter(|version| version.is_for_the_jury == is_jury);
    let mut parts = allowed.map(|version| &version.part);
    parts
        .find(|part| part.digest == digest && part.lines.len() == lines)
        .cloned()
}

pub(super) async fn show(visit: Visit) -> Reply {
    let version = version_for(&visit);
    let account = visit.account().map(|account| account.number);
    let own_line = standings_for(&visit).and_then(|standings| {
        let place = (standings.rows.iter()).position(|(_, row)| Some(row.account) == account)?;
        Some((
            version.first_row + 2 * place,
            rank_line(standings.rows[place].0, true),
        ))
    });
    let body = live_scoreboard(version.part.digest, account.unwrap_or(0));
    let page = visit.frame("/scoreboard", "Scoreboard", &body);
    let (before, after) = around_gap(&page);
    let count = version.part.lines.len();
    let write = move |index: usize, out: &mut Vec<u8>| {
        let line = match &own_line {
            Some((own_index, line)) if *own_index == index => line,
            _ => &version.part.lines[index],
        };
        out.extend((index > 0).then_some(b'\n'));
        out.extend_from_slice(line.text.as_bytes());
    };
    let chunks = in_chunks(before.to_owned(), count, write, after.to_owned());
    Ok(Html(Body::from_stream(chunks)).into_response())
}
