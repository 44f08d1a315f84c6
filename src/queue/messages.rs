//! The subjects and messages. Other people's programs depend on them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(super) use crate::engine::OUTPUTS;
use crate::engine::plain::PlainRun;
use crate::engine::{Detail, Skip};
use crate::hash::Digest;
use crate::language::Dialect;
use crate::paths;
use crate::units::Bytes;
use crate::verdict::SubmissionResult;

pub(super) const VERSION: u32 = 1;
/// That of a plain run, which a worker that knows only the first refuses by its number.
pub(super) const RUN_VERSION: u32 = 2;
pub(super) const JOBS: &str = "judge.v1.jobs";
pub(super) const RESULTS: &str = "judge.v1.results";
/// Every worker answers a request here with its [`Presence`].
pub(super) const WORKERS: &str = "judge.v1.workers";
/// Of a job, and of a result that is sent whole.
pub(super) const LARGEST_MESSAGE: Bytes = Bytes::kib(512);

pub(super) fn short_id(value: &impl Serialize) -> String {
    format!("{:.32}", Digest::of(value))
}

/// A language's name as one part of a subject.
pub(super) fn subject_token(language: &str) -> String {
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() || byte == b'-' {
            char::from(byte).to_string()
        } else {
            format!("_{byte:02x}")
        }
    };
    language.bytes().map(escape).collect()
}

/// Published on `judge.v1.jobs.LANGUAGE.RUN.ID`. Nothing in it can name a tool, a path on the
/// worker or a level of isolation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct JobMessage {
    pub version: u32,
    pub source: SourceFile,
    /// How much of the tests' data the result is to hold. This and the next are sent only while
    /// all workers take trials, since any other refuses them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<Detail>,
    /// The SHA-256 of an input to run the source on, in place of the tests.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub input_object: Option<String>,
    #[serde(flatten)]
    pub terms: Terms,
}

/// Published as a job is. Its result has a plain run's in place of a submission's.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RunMessage {
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<PlainRun>,
    /// The SHA-256 of the run, if it is too large for a message.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run_object: Option<String>,
}

impl RunMessage {
    pub fn parse(payload: &[u8]) -> Option<Self> {
        serde_json::from_slice(payload)
            .ok()
            .filter(|message: &Self| {
                message.version == RUN_VERSION
                    && (message.run.is_some() || message.run_object.is_some())
            })
    }
}

/// What the jobs for one problem have in common.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Terms {
    /// The SHA-256 of a zip in the object store.
    pub problem: String,
    #[serde(default)]
    pub problem_name: String,
    pub time_limit_ms: Option<f64>,
    pub memory_limit_kib: Option<u64>,
    pub output_limit_bytes: Option<u64>,
    #[serde(default)]
    pub tests: Vec<String>,
    #[serde(default)]
    pub skip: Skip,
    /// The worker must measure afresh and replace its cached results.
    #[serde(default)]
    pub fresh: bool,
    #[serde(default)]
    pub languages: BTreeMap<String, Tuning>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SourceFile {
    /// One that ends in `.zip` is unpacked.
    pub name: String,
    /// Either the text itself or the SHA-256 of an object.
    pub text: Option<String>,
    pub object: Option<String>,
    /// The file in a zip in which the program starts.
    pub entry: Option<String>,
}

/// The settings of a language that take effect only inside the sandbox.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Tuning {
    pub flags: Option<Vec<String>>,
    /// Read only together with `flags`.
    #[serde(default)]
    pub fallback_flags: Vec<String>,
    /// These two are sent only where they do not follow from the two above, since a worker of the
    /// first release refuses them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dialects: Option<Vec<Dialect>>,
    /// No package's habit adds to `flags`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flags_are_final: Option<bool>,
    pub time_factor: Option<f64>,
    pub memory_allowance_kib: Option<u64>,
}

impl JobMessage {
    pub fn parse(payload: &[u8]) -> Result<Self, String> {
        if payload.len() as u64 > LARGEST_MESSAGE.0 {
            return Err(format!(
                "a job may be at most {LARGEST_MESSAGE}; put a large source in the object store"
            ));
        }
        let value: serde_json::Value = serde_json::from_slice(payload)
            .map_err(|error| format!("the job is not JSON: {error}"))?;
        if value["version"] != VERSION {
            return Err(format!("the job must have \"version\": {VERSION}"));
        }
        let job: Self = serde_json::from_value(value)
            .map_err(|error| format!("the job is malformed: {error}"))?;
        let is_hash = |text: &String| {
            text.len() == 64
                && text
                    .bytes()
                    .all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
        };
        let SourceFile {
            name, text, object, ..
        } = &job.source;
        let objects = object.iter().chain(&job.input_object);
        if !objects.chain([&job.terms.problem]).all(is_hash) {
            Err("an object is named by its SHA-256, in 64 lower-case hexadecimal digits".to_owned())
        } else if text.is_some() == object.is_some() {
            Err("`source` needs either `text` or `object`".to_owned())
        } else if name.len() > 255 || !paths::is_plain_name(name) {
            Err("`source.name` must be a plain file name".to_owned())
        } else {
            Ok(job)
        }
    }
}

/// For each language, a hash of a worker's binary, tools and libraries.
pub(super) type Builds = BTreeMap<String, String>;

/// Stored on `judge.v1.results.RUN.ID`, with exactly one of its three outcomes.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct ResultMessage<R = SubmissionResult> {
    pub version: u32,
    pub worker: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<R>,
    /// The SHA-256 of the result, if it is too large for a message.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result_object: Option<String>,
    /// Why the job was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// For the languages of the source, the checkers and the interactor.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub builds: Builds,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Presence {
    pub version: u32,
    pub worker: String,
    pub languages: Vec<String>,
    pub jobs: usize,
    pub isolation: crate::sandbox::Isolation,
    /// Why each language that is left out of `languages` does not work at present.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub faults: BTreeMap<String, String>,
    /// As they are now, for the languages in the [`Call`].
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub builds: Builds,
    /// What their tools print for a version.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub versions: BTreeMap<String, String>,
    /// Whether it knows a job's `detail` and `input_object`.
    #[serde(default)]
    pub takes_trials: bool,
}

impl Presence {
    pub fn has(&self, language: &str) -> bool {
        self.languages.iter().any(|known| known == language)
    }
}

/// A request to [`WORKERS`]. Any other body counts as an empty one.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Call {
    pub builds: Vec<String>,
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, from_slice, to_value};

    use super::*;

    fn job(more: &str, name: &str) -> Result<JobMessage, String> {
        let source = serde_json::json!({"name": name, "text": ""});
        JobMessage::parse(
            format!(
                r#"{{"version": 1, "problem": "{}", "source": {source}{more}}}"#,
                "a".repeat(64)
            )
            .as_bytes(),
        )
    }

    #[test]
    fn a_job_cannot_name_an_isolation_level_or_a_command() {
        assert_eq!(
            job(r#", "time_limit_ms": 500, "skip": "settled""#, "a.c")
                .unwrap()
                .terms
                .time_limit_ms,
            Some(500.0)
        );
        assert!(
            job(r#", "isolation": "none""#, "a.c")
                .unwrap_err()
                .contains("isolation")
        );
        assert!(
            job(r#", "languages": {"c": {"tool": ["sh"]}}"#, "a.c")
                .unwrap_err()
                .contains("tool")
        );
    }

    #[test]
    fn the_messages_of_version_1_are_read_whole() {
        /// Whether `new` has every field of `old`, with its value.
        fn covers(new: &Value, old: &Value) -> bool {
            match (new, old) {
                (Value::Object(new), Value::Object(old)) => old
                    .iter()
                    .all(|(key, old)| new.get(key).is_some_and(|new| covers(new, old))),
                (Value::Array(new), Value::Array(old)) => {
                    new.len() == old.len() && new.iter().zip(old).all(|(new, old)| covers(new, old))
                }
                _ => new == old,
            }
        }
        let folder =
            std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/stored/1/queue");
        for name in [
            "job",
            "result",
            "result-failed",
            "result-refused",
            "result-object",
            "presence",
        ] {
            let stored = std::fs::read(folder.join(format!("{name}.json"))).unwrap();
            let again = match name {
                "job" => to_value(JobMessage::parse(&stored).unwrap()),
                "presence" => to_value(from_slice::<Presence>(&stored).unwrap()),
                _ => to_value(from_slice::<ResultMessage>(&stored).unwrap()),
            };
            assert!(
                covers(&again.unwrap(), &from_slice(&stored).unwrap()),
                "{name}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn an_accepted_name_stays_in_its_folder(name in "[./a\\x00]{0,4}") {
            if job("", &name).is_ok() {
                prop_assert_eq!(std::path::Path::new("/x").join(&name).parent().map(ToOwned::to_owned), Some("/x".into()));
                prop_assert!(name != "..");
            }
        }
    }
}
