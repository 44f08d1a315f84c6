//! Writes a submission as Judge0 would.

use serde_json::{Map, Value, json};

use super::fields::Fields;
use super::request::{LIMITS, NETWORK, Order, PER_PROCESS};
use crate::base64_text::Base64;
use crate::engine::plain::PlainResult;
use crate::serve::desk::Stage;
use crate::serve::http::Refusal;
use crate::serve::store::Sql;
use crate::serve::store::work::{self, Kind, Record};
use crate::verdict::Verdict;

/// The first has the id 1.
pub(super) const STATUSES: [&str; 14] = [
    "In Queue",
    "Processing",
    "Accepted",
    "Wrong Answer",
    "Time Limit Exceeded",
    "Compilation Error",
    "Runtime Error (SIGSEGV)",
    "Runtime Error (SIGXFSZ)",
    "Runtime Error (SIGFPE)",
    "Runtime Error (SIGABRT)",
    "Runtime Error (NZEC)",
    "Runtime Error (Other)",
    "Internal Error",
    "Exec Format Error",
];
const USUAL: &str = "stdout,time,memory,stderr,token,compile_output,message,status";
const FURTHER: &str = "source_code,language_id,stdin,expected_output,status_id,created_at,finished_at,exit_code,exit_signal,wall_time,\
    compiler_options,command_line_arguments,redirect_stderr_to_stdout,callback_url,additional_files,language";
/// The hosted service sends the working folder under this name. Here it is null, and `*` leaves it
/// out, because clients of 1.13.1 refuse a field that they do not know.
const FILESYSTEM: &str = "post_execution_filesystem";
pub(super) const NOT_TEXT: &str = "some attributes for this submission cannot be converted to UTF-8, use base64_encoded=true query parameter";

/// A submission as a reply has it.
pub(super) struct Written {
    pub is_finished: bool,
    /// Absent if a text was asked for as it is, and is not UTF-8.
    pub json: Option<String>,
}

pub(super) fn status_of(result: &PlainResult) -> usize {
    let (code, signal) = result
        .ran
        .as_ref()
        .map_or((None, None), |ran| (ran.exit_code, ran.signal));
    match (result.verdict, signal) {
        (Verdict::Accepted, _) => 3,
        (Verdict::WrongAnswer, _) => 4,
        (Verdict::TimeLimit, _) => 5,
        (Verdict::CompileError, _) if result.ran.is_some() => 14,
        (Verdict::CompileError, _) => 6,
        (Verdict::OutputLimit, _) => 8,
        (Verdict::RuntimeError, Some(libc::SIGSEGV)) => 7,
        (Verdict::RuntimeError, Some(libc::SIGFPE)) => 9,
        (Verdict::RuntimeError, Some(libc::SIGABRT)) => 10,
        (Verdict::RuntimeError, _) if code.is_some() => 11,
        (Verdict::RuntimeError | Verdict::MemoryLimit, _) => 12,
        _ => 13,
    }
}

/// Clients look for these two in Judge0's words.
fn message_of(result: &PlainResult) -> String {
    let message = match (
        status_of(result),
        result.ran.as_ref().and_then(|ran| ran.exit_code),
    ) {
        (5, _) => "Time limit exceeded".to_owned(),
        (11, Some(code)) => format!("Exited with error status {code}"),
        _ => result.message.clone(),
    };
    match &result.hindrance {
        Some(hindrance) => format!("{message}\n{hindrance}").trim_start().to_owned(),
        None => message,
    }
}

/// A string, with at least one decimal.
fn decimal(number: f64) -> Value {
    format!("{:?}", (number * 1e3).round() / 1e3).into()
}

/// Which fields a reply has, and how its texts are written.
#[derive(Clone)]
pub(super) struct Form {
    fields: Vec<&'static str>,
    pub is_base64: bool,
}

impl Form {
    pub fn usual(is_base64: bool) -> Self {
        Self {
            fields: USUAL.split(',').collect(),
            is_base64,
        }
    }

    pub fn asked_in(params: &Fields) -> Result<Self, Refusal> {
        let mut form = Self::usual(params.is_on("base64_encoded"));
        let names = [USUAL, FURTHER]
            .into_iter()
            .flat_map(|list| list.split(','));
        let known = Vec::from_iter(
            names
                .chain(LIMITS.iter().map(|limit| limit.name))
                .chain([NETWORK, FILESYSTEM])
                .chain(PER_PROCESS),
        );
        let asked = Vec::from_iter(
            params
                .get("fields")
                .unwrap_or_default()
                .split(',')
                .map(str::trim)
                .filter(|name| !name.is_empty()),
        );
        let unknown = Vec::from_iter(
            asked
                .iter()
                .copied()
                .filter(|name| *name != "*" && !known.contains(name)),
        );
        if !unknown.is_empty() {
            return Err(Refusal::bad_request(format!(
                "invalid fields: [{}]",
                unknown.join(", ")
            )));
        } else if !asked.is_empty() {
            form.fields = known
                .into_iter()
                .filter(|name| asked.contains(name) || asked.contains(&"*") && *name != FILESYSTEM)
                .collect();
        }
        Ok(form)
    }

    /// Nothing if the token is unknown. The request, which may be large, is read only if it is needed.
    pub fn write(
        &self,
        store: &rusqlite::Connection,
        token: &str,
        stage: Option<Stage>,
    ) -> Sql<Option<Written>> {
        let Some(record) = work::find(store, Kind::Run, token)? else {
            return Ok(None);
        };
        let needs_order = self
            .fields
            .iter()
            .any(|field| !USUAL.split(',').any(|usual| usual == *field));
        let order = needs_order
            .then(|| work::request(store, token))
            .transpose()?
            .unwrap_or_default();
        let json = self
            .value(&record, &order, stage)
            .map(|value| value.to_string());
        Ok(Some(Written {
            is_finished: record.result.is_some(),
            json,
        }))
    }

    fn value(
        &self,
        stored: &Record<PlainResult>,
        Order { run, asked }: &Order,
        stage: Option<Stage>,
    ) -> Option<Value> {
        let result = stored.result.as_ref();
        let ran = result.and_then(|result| result.ran.as_ref());
        let status = result.map_or(
            if stage.unwrap_or_default() == Stage::Queued {
                1
            } else {
                2
            },
            status_of,
        );
        let given = |bytes: Option<&Base64>| match bytes {
            None => Some(Value::Null),
            Some(bytes) if self.is_base64 => Some(bytes.text().into()),
            Some(bytes) => str::from_utf8(&bytes.0).ok().map(Value::from),
        };
        let printed = |bytes: Option<&Base64>| given(bytes.filter(|bytes| !bytes.0.is_empty()));
        let said =
            |text: Option<String>| printed(text.map(|text| Base64(text.into_bytes())).as_ref());
        let field = |name| {
            Some(match name {
                "token" => json!(stored.id),
                "status" => json!({"id": status, "description": STATUSES[status - 1]}),
                "status_id" => json!(status),
                "stdout" => printed(ran.map(|ran| &ran.stdout))?,
                "stderr" => printed(ran.map(|ran| &ran.stderr))?,
                "compile_output" => said(result.map(|result| result.compiler_output.clone()))?,
                "message" => said(result.map(message_of))?,
                "time" => json!(ran.map(|ran| decimal(ran.cpu_ms / 1e3))),
                "wall_time" => json!(ran.map(|ran| decimal(ran.wall_ms / 1e3))),
                "memory" => json!(ran.map(|ran| ran.memory_kib)),
                "exit_code" => json!(ran.map(|ran| ran.exit_code.unwrap_or(0))),
                "exit_signal" => json!(ran.and_then(|ran| ran.signal)),
                "created_at" => json!(stored.received.iso()),
                "finished_at" => json!(stored.finished.map(|time| time.iso())),
                "source_code" => given(run.program.source.as_ref().map(|source| &source.1))?,
                "stdin" => given(run.input.as_ref())?,
                "expected_output" => given(run.expected.as_ref())?,
                "additional_files" => json!(run.program.files),
                "redirect_stderr_to_stdout" => json!(run.merges_stderr),
                "language" => json!({"id": asked.language_id, "name": asked.language_name}),
                "language_id" => json!(asked.language_id),
                "compiler_options" => json!(asked.compiler_options),
                "command_line_arguments" => json!(asked.command_line_arguments),
                "callback_url" => json!(asked.callback_url),
                FILESYSTEM => Value::Null,
                _ => match LIMITS
                    .iter()
                    .find(|limit| limit.name == name)
                    .zip(asked.limits.get(name))
                {
                    Some((limit, &value)) if limit.is_decimal => decimal(value),
                    Some((_, &value)) => json!(value as u32),
                    None => json!(asked.switches.iter().any(|switch| switch == name)),
                },
            })
        };
        self.fields
            .iter()
            .map(|&name| Some((name.to_owned(), field(name)?)))
            .collect::<Option<Map<_, _>>>()
            .map(Value::Object)
    }
}
