//! The scoreboard's page. Its rows come ready made from the [standings](super::standings).

use std::collections::{HashSet, VecDeque};
use std::sync::{Arc, Mutex};

use askama::Template;
use axum::body::Body;
use axum::response::{Html, IntoResponse};

use super::lineup::Listed;
use super::page::{GAP, Reply, around_gap, html, live_scoreboard, out_of};
use super::part::{Line, Part, in_chunks};
use super::standings::{Ranking, Standings};
use super::time::Time;
use super::visit::Visit;
use crate::engine::lock;
use crate::grade::{Contestant, Eligibility, Mark, Standing};
use crate::hash::Digest;
use crate::serve::contest::Phase;
use crate::serve::http::{Params, Refusal};
use crate::serve::store::entries::Entry;
use crate::serve::store::people::Account;
use crate::text::{counted, natural_order, url_encoded};
use crate::verdict::{Verdict, points};

/// Bounds the memory of the versions that are kept.
const MOST_VERSIONS: usize = 200;
const MOST_LINES_KEPT: usize = 100_000;
const LEAST_VERSIONS: usize = 4;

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

/// How the visitor stands with a problem, frozen or not. `mark` is the one that counts, and `own`
/// are all their entries. What they have achieved in practice shows only where it is more.
pub(super) fn own_cell(
    visit: &Visit,
    listed: &Listed,
    mark: &Mark,
    own: &[&Entry],
) -> Option<Cell> {
    let snapshot = &visit.snapshot;
    let outcome = |mark: &Mark| {
        Some(match (snapshot.contest.rules.penalty, mark.score?) {
            (Some(_), _) if mark.verdict == Some(Verdict::Accepted) => ("AC", "Solved".to_owned()),
            (Some(_), _) => ("WA", "Not solved".to_owned()),
            (None, score) => {
                let settled = Mark {
                    pending: 0,
                    ..mark.clone()
                };
                (
                    cell(&settled, listed.max_score()).class,
                    out_of(score, listed.max_score()),
                )
            }
        })
    };
    let is_practice =
        |entry: &&Entry| !snapshot.is_in_time(entry) && visit.phase() != Phase::Running;
    let practice = Vec::from_iter(own.iter().copied().filter(is_practice));
    let practised = snapshot.mark_of(&Contestant::default(), listed, &practice);
    let practised = practised
        .filter(|practised| practised.score > mark.score)
        .as_ref()
        .and_then(outcome);
    let count = counted(own.len(), "submission");
    let ((class, main), small) = match (outcome(mark), practised) {
        (Some(counting), Some((_, more))) => (counting, format!("{count}; in practice: {more}")),
        (Some(counting), None) => (counting, count),
        (None, practised) => (practised?, format!("{count}, for practice")),
    };
    Some(Cell { class, main, small })
}

#[derive(Template)]
#[template(path = "row.html")]
struct Row<'a> {
    account: i64,
    standing: &'a Standing,
    /// Why it has no rank, and its groups.
    remarks: String,
    cells: Vec<Cell>,
}

/// The rank has a line of its own, so that a row that only moves is not sent again.
pub(super) fn rank_line(rank: Option<usize>, is_own: bool) -> Arc<Line> {
    let rank = rank.map_or("–".to_owned(), |rank| rank.to_string());
    let class = if is_own { r#" class="own""# } else { "" };
    Line::new(&format!(r#"<tr{class}><td class="rank">{rank}</td>"#))
}

pub(super) fn cells_line(account: &Account, standing: &Standing, problems: &[Listed]) -> Arc<Line> {
    let marks = standing.marks.iter().zip(problems);
    let cells = marks.map(|(mark, listed)| match standing.eligibility {
        Eligibility::Disqualified => Cell::default(),
        _ => cell(mark, listed.max_score()),
    });
    let groups = account.groups.iter().map(String::as_str);
    Line::new(&html(Row {
        account: account.number,
        standing,
        remarks: Vec::from_iter(standing.eligibility.word().into_iter().chain(groups)).join(" · "),
        cells: cells.collect(),
    }))
}

#[derive(Template)]
#[template(path = "board.html")]
struct Page<'a> {
    visit: &'a Visit,
    groups: Vec<&'a str>,
    chosen: Option<&'a str>,
    live: String,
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
    /// The contest's number, and whether it is the jury's.
    readers: (i64, bool),
    part: Arc<Part>,
    /// The index of the first row's first line.
    first_row: usize,
    /// The account and the rank of each row.
    rows: Vec<(i64, Option<usize>)>,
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

fn group_in(params: &Params) -> Option<&str> {
    params.get("group").filter(|group| !group.is_empty())
}

fn version_for(visit: &Visit, group: Option<&str>) -> Result<Arc<Version>, Refusal> {
    visit.require_scoreboard()?;
    let snapshot = &visit.snapshot;
    let standings = standings_for(visit);
    let frozen_from = snapshot.frozen_from().filter(|&from| visit.now >= from);
    let frame = html(Board {
        visit,
        standings,
        has_links: visit.problems().is_ok(),
        frozen: frozen_from.map(|from| visit.clock_time(from)),
    });
    let nobody = Ranking::default();
    let everybody = standings.map_or(&nobody, |standings| &standings.ranking);
    let readers = (snapshot.number, visit.is_jury());
    let key = Digest::of(&(&frame, everybody.html.digest, readers, group));
    let mut versions = lock(&visit.site.scoreboards.0);
    if let Some(known) = versions.iter().find(|version| version.key == key) {
        return Ok(known.clone());
    }
    let of_the_group = group.map(|group| everybody.within(group));
    let ranking = of_the_group.as_ref().unwrap_or(everybody);
    if ranking.rows.is_empty() && !everybody.rows.is_empty() {
        return Err(Refusal::not_found("nobody is in that group"));
    }
    let (above, below) = around_gap(&frame);
    let mut lines = Vec::from_iter(Line::all_in(above));
    let first_row = lines.len();
    lines.extend(ranking.html.lines.iter().cloned());
    lines.extend(Line::all_in(below));
    let mut room = MOST_LINES_KEPT;
    let fitting = versions.iter().take_while(|version| {
        room = room.saturating_sub(version.part.lines.len());
        room > 0
    });
    let kept = fitting.count().clamp(LEAST_VERSIONS, MOST_VERSIONS);
    versions.truncate(kept);
    let version = Arc::new(Version {
        key,
        readers,
        part: Part::new(lines).into(),
        first_row,
        rows: ranking
            .rows
            .iter()
            .map(|(rank, row)| (row.account, *rank))
            .collect(),
    });
    versions.push_front(version.clone());
    Ok(version)
}

pub(super) fn part(visit: &Visit, params: &Params) -> Result<Arc<Part>, Refusal> {
    Ok(version_for(visit, group_in(params))?.part.clone())
}

/// The version that a page says it shows. Only its own readers can name one, or else anybody
/// could test guesses at results that are frozen or private.
pub(super) fn known_part(visit: &Visit, params: &Params) -> Option<Arc<Part>> {
    let digest = Digest(
        *blake3::Hash::from_hex(params.get("digest")?)
            .ok()?
            .as_bytes(),
    );
    let lines: usize = params.get("lines")?.parse().ok()?;
    let versions = lock(&visit.site.scoreboards.0);
    visit.require_scoreboard().ok()?;
    let readers = (visit.snapshot.number, visit.is_jury());
    let allowed = versions.iter().filter(|version| version.readers == readers);
    let mut parts = allowed.map(|version| &version.part);
    parts
        .find(|part| part.digest == digest && part.lines.len() == lines)
        .cloned()
}

pub(super) async fn show(visit: Visit, params: Params) -> Reply {
    let chosen = group_in(&params);
    let version = version_for(&visit, chosen)?;
    let account = visit.account().map(|account| account.number);
    let place = version.rows.iter().position(|row| Some(row.0) == account);
    let own_line = place.map(|place| {
        (
            version.first_row + 2 * place,
            rank_line(version.rows[place].1, true),
        )
    });
    let rows = standings_for(&visit)
        .into_iter()
        .flat_map(|standings| &standings.ranking.rows);
    let mut groups = Vec::from_iter(HashSet::<&str>::from_iter(
        rows.flat_map(|(_, row)| &row.groups).map(String::as_str),
    ));
    groups.sort_by(|a, b| natural_order(a, b).then(a.cmp(b)));
    let filter = chosen.map(|group| format!("&group={}", url_encoded(group)));
    let topic = format!("topic=scoreboard{}", filter.unwrap_or_default());
    let body = html(Page {
        visit: &visit,
        groups,
        chosen,
        live: live_scoreboard(&topic, version.part.digest, account.unwrap_or(0)),
    });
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
