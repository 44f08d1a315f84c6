//! Makes a run of a submission's fields, or finds what Judge0 would refuse in them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Callbacks;
use super::fields::Fields;
use super::languages::{self, Known};
use crate::base64_text::Base64;
use crate::engine::plain::{FILES_BOUNDS, MOST_RUNS, PlainProgram, PlainRun};
use crate::serve::desk::RunOrder;

const LONGEST_OPTIONS: usize = 512;

pub(super) struct Limit {
    pub name: &'static str,
    pub default: u32,
    least: u32,
    pub most: u32,
    pub is_decimal: bool,
}

const fn limit(name: &'static str, [least, default, most]: [u32; 3], is_decimal: bool) -> Limit {
    Limit {
        name,
        default,
        least,
        most,
        is_decimal,
    }
}

/// Times are in seconds, and sizes in KiB.
pub(super) const LIMITS: [Limit; 8] = [
    limit("cpu_time_limit", [0, 5, 15], true),
    limit("cpu_extra_time", [0, 1, 5], true),
    limit("wall_time_limit", [1, 10, 20], true),
    limit("memory_limit", [2048, 128_000, 512_000], false),
    limit("stack_limit", [0, 64_000, 128_000], false),
    limit("max_file_size", [0, 1024, 4096], false),
    limit("max_processes_and_or_threads", [1, 60, 120], false),
    limit("number_of_runs", [1, 1, MOST_RUNS], false),
];

pub(super) const NETWORK: &str = "enable_network";
/// Callers set these to get Judge0 going without control groups. Here they change nothing: the
/// limits hold for all processes together, and so for each.
pub(super) const PER_PROCESS: [&str; 2] = [
    "enable_per_process_and_thread_time_limit",
    "enable_per_process_and_thread_memory_limit",
];

/// What a reply tells back that the run itself does not hold. It is stored.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Asked {
    pub language_id: u32,
    pub language_name: String,
    pub compiler_options: Option<String>,
    pub command_line_arguments: Option<String>,
    pub callback_url: Option<String>,
    pub limits: BTreeMap<String, f64>,
    /// Those of [`PER_PROCESS`] that were on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub switches: Vec<String>,
}

pub(super) type Order = RunOrder<Asked>;
/// For each field, what is wrong with it.
pub(super) type Faults = BTreeMap<&'static str, Vec<String>>;

/// A `#` starts no comment. A null stands in for it, since no line may have one.
fn split(line: &str) -> Option<Vec<String>> {
    Some(
        shlex::split(&line.replace('#', "\0"))?
            .iter()
            .map(|word| word.replace('\0', "#"))
            .collect(),
    )
}

struct Reader {
    fields: Fields,
    faults: Faults,
}

impl Reader {
    fn refuse(&mut self, field: &'static str, fault: impl Into<String>) {
        self.faults.entry(field).or_default().push(fault.into());
    }

    fn text(&mut self, field: &str) -> Option<String> {
        self.fields
            .0
            .remove(field)
            .filter(|text| !text.trim().is_empty())
    }

    fn bytes(&mut self, field: &'static str, is_base64: bool) -> Option<Base64> {
        let text = self.fields.0.remove(field)?;
        if is_base64 {
            Base64::try_from(text)
                .map_err(|fault| self.refuse(field, fault))
                .ok()
        } else {
            Some(Base64(text.into_bytes()))
        }
    }

    fn switch(&mut self, field: &str) -> bool {
        self.text(field)
            .is_some_and(|text| !["0", "f", "false", "off"].contains(&&*text.to_lowercase()))
    }

    fn number(&mut self, limit: &Limit) -> f64 {
        let Some(text) = self.text(limit.name) else {
            return limit.default.into();
        };
        let fault = match text.trim().parse::<f64>() {
            Ok(number) if number < limit.least.into() => {
                format!("must be greater than or equal to {}", limit.least)
            }
            Ok(number) if number > limit.most.into() => {
                format!("must be less than or equal to {}", limit.most)
            }
            Ok(number) if number.is_finite() => {
                return if limit.is_decimal {
                    number
                } else {
                    number.trunc()
                };
            }
            _ => "is not a number".to_owned(),
        };
        self.refuse(limit.name, fault);
        limit.default.into()
    }

    /// Quotes group words, and nothing else of a shell applies.
    fn words(&mut self, field: &'static str) -> (Option<String>, Vec<String>) {
        let text = self.text(field);
        let line = text.as_deref().unwrap_or_default();
        let fault = match (line.chars().count() <= LONGEST_OPTIONS).then(|| split(line)) {
            None => format!("is too long (maximum is {LONGEST_OPTIONS} characters)"),
            Some(_) if line.contains('\0') => "has a null character".to_owned(),
            Some(None) => "has a quote that is not closed".to_owned(),
            Some(Some(words)) => return (text, words),
        };
        self.refuse(field, fault);
        (text, Vec::new())
    }

    fn files(&mut self, needs_run_script: bool) -> Option<Base64> {
        const FIELD: &str = "additional_files";
        let zip = self.bytes(FIELD, true).filter(|zip| !zip.0.is_empty());
        let is_run_script = |path: &std::path::PathBuf| {
            ["run", "run.sh"]
                .iter()
                .any(|name| path.as_os_str() == *name)
        };
        match zip.as_ref().map(|zip| FILES_BOUNDS.check(&zip.0)) {
            None if needs_run_script && !self.faults.contains_key(FIELD) => {
                self.refuse(FIELD, "can't be blank")
            }
            Some(Err(fault)) => self.refuse(FIELD, fault),
            Some(Ok(paths)) if needs_run_script && !paths.iter().any(is_run_script) => {
                self.refuse(FIELD, "needs a script named run at the top of the zip")
            }
            _ => {}
        }
        zip
    }
}

impl Fields {
    /// The language that it names, with its id, if Judge0 has such a one.
    pub fn language(&self) -> Option<(u32, &'static Known)> {
        let id = self.0.get("language_id")?.trim().parse().ok()?;
        Some((id, languages::find(id)?))
    }

    /// `version` is that of its language, if that is offered.
    pub fn into_order(
        self,
        is_base64: bool,
        version: Option<&str>,
        callbacks: &Callbacks,
    ) -> Result<Order, Faults> {
        let language = self.language().zip(version);
        let mut reader = Reader {
            fields: self,
            faults: Faults::new(),
        };
        match reader.text("language_id") {
            None => reader.refuse("language_id", "can't be blank"),
            Some(id) if language.is_none() => reader.refuse(
                "language_id",
                format!(
                    "language with id {} doesn't exist",
                    crate::text::excerpt(id.as_bytes(), 40)
                ),
            ),
            Some(_) => {}
        }
        let known = language.map(|((_, known), _)| known);
        let is_multi_file = known.is_some_and(|known| known.file.is_empty());
        let source = reader
            .bytes("source_code", is_base64)
            .filter(|source| !source.0.trim_ascii().is_empty());
        if source.is_some() == is_multi_file && !reader.faults.contains_key("source_code") {
            reader.refuse(
                "source_code",
                if is_multi_file {
                    "must be blank"
                } else {
                    "can't be blank"
                },
            );
        }
        if reader.switch(NETWORK) {
            reader.refuse(NETWORK, "enabling network is not allowed");
        }
        let switches = PER_PROCESS.into_iter().filter(|field| reader.switch(field));
        let switches = switches.map(str::to_owned).collect();
        let ((compiler_options, flags), (command_line_arguments, args)) = (
            reader.words("compiler_options"),
            reader.words("command_line_arguments"),
        );
        if compiler_options.is_some() && known.is_some_and(|known| !known.is_compiled) {
            reader.refuse(
                "compiler_options",
                "setting compiler options is only allowed for compiled languages",
            );
        }
        let callback_url = reader.text("callback_url");
        if let Some(Err(fault)) = callback_url.as_deref().map(|url| callbacks.allow(url)) {
            reader.refuse("callback_url", fault);
        }
        let limits = LIMITS.each_ref().map(|limit| reader.number(limit));
        let [cpu, extra, wall, memory, stack, file_size, tasks, runs] = limits;
        // To Judge0 a limit of 0 is none, and here it is the most that may be asked for.
        let or_most = |value: f64, index: usize| {
            if value == 0.0 {
                LIMITS[index].most.into()
            } else {
                value
            }
        };
        let milliseconds = |seconds: f64| (seconds * 1e3).round() as u32;
        let run = PlainRun {
            program: PlainProgram {
                language: known
                    .map(|known| known.language.to_owned())
                    .unwrap_or_default(),
                source: known.map(|known| known.file.to_owned()).zip(source),
                files: reader.files(is_multi_file),
                flags,
            },
            args,
            input: reader.bytes("stdin", is_base64),
            expected: reader.bytes("expected_output", is_base64),
            cpu_ms: milliseconds(or_most(cpu, 0)),
            extra_cpu_ms: milliseconds(extra),
            wall_ms: milliseconds(wall),
            memory_kib: memory as u32,
            stack_kib: Some(stack as u32).filter(|&stack| stack > 0),
            output_kib: or_most(file_size, 5) as u32,
            tasks: tasks as u32,
            runs: runs as u32,
            merges_stderr: reader.switch("redirect_stderr_to_stdout"),
        };
        let Some(((language_id, known), version)) = language.filter(|_| reader.faults.is_empty())
        else {
            return Err(reader.faults);
        };
        let limits = LIMITS
            .iter()
            .map(|limit| limit.name.to_owned())
            .zip(limits)
            .collect();
        Ok(Order {
            run,
            asked: Asked {
                language_id,
                language_name: known.name(version),
                compiler_options,
                command_line_arguments,
                callback_url,
                limits,
                switches,
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::*;

    fn value() -> impl Strategy<Value = Value> {
        let odd = vec![
            json!(null),
            json!([1]),
            json!({"a": {}}),
            json!("NaN"),
            json!("-inf"),
            json!("1e999"),
            json!(true),
            json!("UEsFBgAAAAAAAAAAAAAAAAAAAAAAAA=="),
        ];
        prop_oneof![
            prop::sample::select(odd),
            (-5..130).prop_map(Value::from),
            any::<f64>().prop_map(Value::from),
            "[ -~\\x00é]{0,12}".prop_map(Value::from)
        ]
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]
        #[test]
        fn whatever_is_sent_is_refused_or_lies_within_the_limits(sent in prop::collection::vec((0..17usize, value()), 0..4), is_base64: bool) {
            let others = "source_code language_id stdin expected_output compiler_options command_line_arguments callback_url additional_files enable_network";
            let names = Vec::from_iter(LIMITS.iter().map(|limit| limit.name).chain(others.split(' ')));
            let mut body = json!({"language_id": 50, "source_code": "YQ=="});
            sent.into_iter().for_each(|(field, value)| body[names[field]] = value);
            let fields: Fields = serde_json::from_value(body).unwrap();
            match fields.into_order(is_base64, Some("1.0"), &Callbacks::new(&[]).unwrap()) {
                Err(faults) => prop_assert!(!faults.is_empty()),
                Ok(Order { run, asked }) => {
                    prop_assert!(run.cpu_ms <= 15_000 && (1000..=20_000).contains(&run.wall_ms) && run.output_kib > 0);
                    prop_assert!((2048..=512_000).contains(&run.memory_kib) && asked.callback_url.is_none());
                    prop_assert!(run.args.iter().chain(&run.program.flags).all(|word| !word.contains('\0')));
                }
            }
        }
    }
}
