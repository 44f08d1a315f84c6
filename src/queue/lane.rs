//! A worker's thread that judges one job at a time, with the same engine as a local run.

use std::path::PathBuf;
use std::sync::mpsc::Receiver;

use globset::GlobSet;
use tokio::sync::oneshot;

use super::bundle;
use super::messages::{OUTPUTS, Terms};
use crate::engine::{Engine, Job, Policy, Task};
use crate::error::{Error, Result};
use crate::paths;
use crate::problem::{self, Problem, Program, Source};
use crate::sandbox::Cells;
use crate::settings::Settings;
use crate::units::{Size, TimeLimit};
use crate::verdict::SubmissionResult;

/// A job whose files are on this machine.
pub(super) struct Order {
    pub terms: Terms,
    pub problem: PathBuf,
    pub source: PathBuf,
    pub entry: Option<String>,
    pub language: String,
    pub reply: oneshot::Sender<Result<SubmissionResult>>,
}

/// A problem stays open, with its checker built, for as long as the jobs have the same terms.
pub(super) fn serve(base: &Engine, settings: &Settings, orders: &Receiver<Order>) {
    let mut cells = Cells::default();
    let mut next = orders.recv().ok();
    while let Some(first) = next.take() {
        let terms = first.terms.clone();
        let opened = open(base, settings, &first);
        let task = opened
            .as_ref()
            .map(|(engine, problem, filter)| (engine, Task::filtered(problem, filter)));
        for order in std::iter::once(first).chain(orders) {
            if order.terms != terms {
                next = Some(order);
                break;
            }
            let outcome = task
                .as_ref()
                .map_err(|error| (*error).clone())
                .and_then(|(engine, task)| judge(engine, task, &order, &mut cells));
            // A failure of the host may be over by the next job, so nothing built is kept past one.
            let starts_afresh = !outcome
                .as_ref()
                .is_ok_and(|result| result.verdict != crate::Verdict::JudgeError);
            let _ = order.reply.send(outcome);
            if starts_afresh {
                next = orders.recv().ok();
                break;
            }
        }
    }
}

fn open(base: &Engine, settings: &Settings, order: &Order) -> Result<(Engine, Problem, GlobSet)> {
    let terms = &order.terms;
    let (mut problem, headers) = bundle::open_problem(&order.problem, settings)?;
    let size = |bytes: Option<f64>| {
        bytes
            .map(Size::from_bytes)
            .transpose()
            .map_err(Error::Invalid)
    };
    let in_bytes = |kib: Option<u64>| size(kib.map(|kib| kib as f64 * 1024.0));
    let time = terms
        .time_limit_ms
        .map(|limit| TimeLimit::from_seconds(limit / 1e3))
        .transpose()
        .map_err(Error::Invalid)?;
    problem.name = terms.problem_name.clone();
    problem.override_limits(
        time,
        in_bytes(terms.memory_limit_kib)?,
        size(terms.output_limit_bytes.map(|bytes| bytes as f64))?,
    )?;

    let mut settings = settings.compiler.clone();
    settings.headers.splice(..0, headers);
    for language in &mut settings.languages {
        let Some(tuning) = terms.languages.get(&language.name) else {
            continue;
        };
        if let Some(flags) = &tuning.flags {
            (language.flags, language.fallback_flags) =
                (flags.clone(), tuning.fallback_flags.clone());
        }
        language.time_factor = tuning.time_factor.unwrap_or(language.time_factor);
        language.memory_allowance =
            in_bytes(tuning.memory_allowance_kib)?.unwrap_or(language.memory_allowance);
        language.tidy().map_err(Error::Invalid)?;
    }
    let engine = base.with_settings(settings);
    engine.settle_time_limit(&mut problem)?;
    let filter = paths::glob_set(&terms.tests)
        .map_err(|error| Error::Invalid(format!("`tests`: {error}")))?;
    Ok((engine, problem, filter))
}

fn judge(
    engine: &Engine,
    task: &Task,
    order: &Order,
    cells: &mut Cells,
) -> Result<SubmissionResult> {
    if task.selected() == 0 {
        return Err(Error::Invalid("`tests` matches no test".to_owned()));
    }
    let mut staging = Vec::new();
    let source = problem::open_submission(&order.source, &mut staging)?;
    let language = (order.language != OUTPUTS).then(|| order.language.clone());
    let label = paths::name(&order.source);
    let job = Job::new(
        task,
        Program::Source(Source {
            language,
            entry: order.entry.clone(),
            ..source
        }),
        label,
    );
    let mut result = engine.judge_here(
        job,
        Policy {
            skip: order.terms.skip,
            reuse: !order.terms.fresh,
        },
        cells,
    )?;
    result.tests_hash = Some(task.tests_digest()?.to_string());
    Ok(result)
}
