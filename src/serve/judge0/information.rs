//! The routes that tell of the server.

use std::collections::BTreeMap;
use std::time::Duration;

use axum::Json;
use axum::extract::{Path, State};
use serde_json::{Value, json};

use super::reply::{STATUSES, status_of};
use super::request::{LIMITS, NETWORK, PER_PROCESS};
use super::{LARGEST_BATCH, Shared, callbacks, languages};
use crate::engine::plain::FILES_BOUNDS;
use crate::serve::clock::Moment;
use crate::serve::http::Refusal;
use crate::serve::store::{self, work};
use crate::units::Bytes;

/// Of the protocol. The official client picks its language ids by it.
pub(super) const VERSION: &str = "1.13.1";
const OURSELVES: &str = concat!("judge ", env!("CARGO_PKG_VERSION"));

pub(super) async fn languages(State(service): Shared) -> Json<Vec<Value>> {
    Json(languages::offered(&service.desk.backend).await)
}

pub(super) async fn all_languages(service: Shared) -> Json<Vec<Value>> {
    let mut all = languages(service).await;
    all.iter_mut()
        .for_each(|language| language["is_archived"] = false.into());
    all
}

pub(super) async fn language(
    State(service): Shared,
    Path(id): Path<String>,
) -> Result<Json<Value>, Refusal> {
    let (backend, unknown) = (&service.desk.backend, || Refusal::not_found("Not Found"));
    let id: u32 = id.parse().map_err(|_| unknown())?;
    let known = languages::find(id).ok_or_else(unknown)?;
    let name = known.name(&backend.version(known.language).await.ok_or_else(unknown)?);
    let ours = backend
        .engine
        .compiler
        .languages()
        .iter()
        .find(|ours| ours.name == known.language)
        .filter(|_| !known.file.is_empty());
    let line = |compiles: bool| {
        let ours = ours?;
        let words = if compiles { &ours.compile } else { &ours.run };
        // A script around the tool is of no interest to a caller.
        let start = words.iter().position(|word| word == "{tool}");
        let words = words[start.unwrap_or(0)..].join(" ");
        let flags = ours.flags.join(" ") + if compiles { " %s" } else { "" };
        let values = [
            ("{tool}", ours.tool.first().map_or("", |tool| tool)),
            ("{flags}", &flags),
            ("{sources}", known.file),
            ("{main}", known.file),
            ("{main_without_ending}", known.file.split('.').next()?),
            ("{built}", "."),
        ];
        Some(
            values
                .iter()
                .fold(words, |line, (name, value)| line.replace(name, value)),
        )
    };
    Ok(Json(json!({
        "id": id,
        "name": name,
        "is_archived": false,
        "source_file": ours.map(|_| known.file),
        "compile_cmd": line(true).filter(|_| known.is_compiled),
        "run_cmd": line(false),
    })))
}

pub(super) async fn statuses() -> Json<Vec<Value>> {
    Json(
        (1..)
            .zip(STATUSES)
            .map(|(id, name)| json!({"id": id, "description": name}))
            .collect(),
    )
}

pub(super) async fn about() -> Json<Value> {
    let maintainer = format!("{OURSELVES}, which has the API of Judge0 and is not Judge0");
    Json(json!({"version": VERSION, "homepage": "", "source_code": "", "maintainer": maintainer}))
}

pub(super) async fn sandbox(State(service): Shared) -> String {
    format!(
        "{OURSELVES} has a sandbox of its own, here at the level {}\n",
        service.desk.backend.engine.isolation()
    )
}

pub(super) async fn workers(State(service): Shared) -> Json<Value> {
    let ((waiting, running), available) =
        (service.desk.load(), service.desk.backend.workers().await);
    let working = running.min(available);
    Json(
        json!([{"queue": VERSION, "size": waiting, "available": available, "idle": available - working, "working": working, "paused": 0, "failed": 0}]),
    )
}

pub(super) async fn configuration(State(service): Shared) -> Json<Value> {
    let mut all = json!({
        "maintenance_mode": service.desk.is_stopping(),
        "enable_wait_result": true,
        "enable_compiler_options": true,
        "allowed_languages_for_compile_options": [],
        "enable_command_line_arguments": true,
        "enable_submission_delete": true,
        "enable_callbacks": service.callbacks.are_on(),
        "callbacks_max_tries": callbacks::TRIES,
        "callbacks_timeout": callbacks::TIMEOUT.as_secs_f64(),
        "enable_additional_files": true,
        "max_extract_size": FILES_BOUNDS.size.as_kib(),
        "max_queue_size": service.desk.most_unfinished,
        "enable_batched_submissions": true,
        "max_submission_batch_size": LARGEST_BATCH,
        "submission_cache_duration": 0.0,
        "redirect_stderr_to_stdout": false,
        "use_docs_as_homepage": false,
    });
    for limit in &LIMITS {
        let number = |value: u32| {
            if limit.is_decimal {
                json!(f64::from(value))
            } else {
                json!(value)
            }
        };
        (all[limit.name], all[format!("max_{}", limit.name)]) =
            (number(limit.default), number(limit.most));
    }
    for switch in [NETWORK].into_iter().chain(PER_PROCESS) {
        all[switch] = json!(false);
        all[format!("allow_{switch}")] = json!(switch != NETWORK);
    }
    Json(all)
}

pub(super) async fn system() -> Json<Value> {
    let field = |file: &str, name: &str| {
        let text = std::fs::read_to_string(file).ok()?;
        Some(
            text.lines()
                .find(|line| line.starts_with(name))?
                .split_once(':')?
                .1
                .trim()
                .to_owned(),
        )
    };
    Json(json!({
        "Architecture": std::env::consts::ARCH,
        "CPU(s)": std::thread::available_parallelism().ok().map(|cores| cores.to_string()),
        "Model name": field("/proc/cpuinfo", "model name"),
        "Mem": field("/proc/meminfo", "MemTotal"),
        "Swap": field("/proc/meminfo", "SwapTotal"),
    }))
}

pub(super) async fn statistics(State(service): Shared) -> Result<Json<Value>, Refusal> {
    let (now, day) = (Moment::now(), Duration::from_secs(86_400));
    let tallies = service.desk.store.read(work::tally_runs).await?;
    let date = |time: Moment| time.iso()[..10].to_owned();
    let mut days = BTreeMap::from_iter((1..=30).map(|back| (date(now - day * back), 0)));
    let (mut by_language, mut by_status, mut today) = (BTreeMap::new(), BTreeMap::new(), 0);
    for tally in &tallies {
        days.entry(date(tally.day))
            .and_modify(|count| *count += tally.count);
        today += if date(tally.day) == date(now) {
            tally.count
        } else {
            0
        };
        *by_language
            .entry((tally.language_id, &tally.language_name))
            .or_insert(0) += tally.count;
        *by_status
            .entry(tally.result.as_ref().map_or(1, status_of))
            .or_insert(0) += tally.count;
    }
    let size = Bytes(
        service
            .desk
            .store
            .folder
            .join(store::FILE)
            .metadata()
            .map_or(0, |file| file.len()),
    );
    Ok(Json(json!({
        "created_at": now.iso(),
        "cached_until": now.iso(),
        "submissions": {"total": by_status.values().sum::<i64>(), "today": today, "last_30_days": days},
        "languages": Vec::from_iter(by_language.iter().map(|((id, name), count)| json!({"language": {"id": id, "name": name}, "count": count}))),
        "statuses": Vec::from_iter(by_status.iter().map(|(id, count)| json!({"status": {"id": id, "name": STATUSES[id - 1]}, "count": count}))),
        "database": {"size_pretty": size.to_string(), "size_in_bytes": size.0},
    })))
}
