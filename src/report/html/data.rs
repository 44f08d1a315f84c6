//! A report in the compact form that `script/data.js` reads.

use std::io::Write;

use serde::Serialize;
use serde_json::{Value, json};

use super::sources::Source;
use super::texts::{Budget, Text, Texts, write_json};
use crate::error::{Blame, Result};
use crate::grade::{Column, Standing};
use crate::report::{Report, Results};
use crate::sandbox::Isolation;
use crate::text::printable;
use crate::verdict::{Attempt, ReportedLimits, SubmissionResult, TestResult, Verdict};

const ROOM_FOR_SOURCES: usize = 16 << 20;
const ROOM_FOR_MESSAGES: usize = 12 << 20;

/// The contestant whom a page is for.
#[derive(Clone, Copy, Serialize)]
pub(in crate::report) struct Reader<'a> {
    pub name: &'a str,
    pub sees_hidden: bool,
}

/// Is written with every text in it made printable.
struct Printable<'a, T>(&'a T);

impl<T: Serialize> Serialize for Printable<'_, T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut value = serde_json::to_value(self.0).map_err(serde::ser::Error::custom)?;
        make_printable(&mut value);
        value.serialize(serializer)
    }
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    rest: Printable<'a, Value>,
    scoreboard: Option<Ranking<'a>>,
}

/// A scoreboard, taken one standing at a time, since as one JSON value it would be very large.
#[derive(Serialize)]
struct Ranking<'a> {
    problems: Printable<'a, Vec<Column>>,
    standings: Vec<Printable<'a, Standing>>,
}

#[derive(Serialize)]
struct Row<'a> {
    contestant: Text,
    problem: Text,
    submission: Text,
    language: Text,
    verdict: Verdict,
    score: f64,
    max_score: f64,
    as_expected: Option<bool>,
    limits: Option<ReportedLimits>,
    message: Text,
    groups: Vec<GroupRow>,
    tests: Vec<TestRow<'a>>,
    record: Vec<(Text, Text)>,
    source: Source,
}

/// Name, verdict, score, points on offer and message.
#[derive(Serialize)]
struct GroupRow(Text, Verdict, f64, f64, Text);

/// Name, verdict, CPU time, wall time, memory, flags, the message with the difference, the standard
/// error and the command, every run, and the remarks. There are too many of these to name their
/// fields in the page.
#[derive(Serialize)]
struct TestRow<'a>(
    Text,
    Verdict,
    f64,
    f64,
    u64,
    u8,
    [Text; 4],
    &'a [Attempt],
    Text,
);

/// Writes `before` as it is, and then `value`.
fn put(out: &mut impl Write, before: &str, value: &impl Serialize) -> Result<()> {
    out.write_all(before.as_bytes())
        .and_then(|()| write_json(out, value))
        .or_cannot("write the page")
}

/// An object with `report`, `results` and `texts`, which is written one result at a time.
pub(super) fn write(
    report: &Report<impl Results>,
    reader: Option<Reader>,
    out: &mut impl Write,
) -> Result<()> {
    let rest = json!({
        "command": report.command,
        "isolation": report.isolation,
        "findings": report.findings,
        "checks": report.checks,
        "changes": report.changes,
        "reader": reader,
    });
    let summary = Summary {
        rest: Printable(&rest),
        scoreboard: report.scoreboard.as_ref().map(|scoreboard| Ranking {
            problems: Printable(&scoreboard.problems),
            standings: scoreboard.standings.iter().map(Printable).collect(),
        }),
    };
    put(out, "{\"report\":", &summary)?;
    write!(out, ",\"results\":[").or_cannot("write the page")?;
    let mut separator = "";
    let mut texts = Texts::default();
    let mut for_sources = Budget::new(ROOM_FOR_SOURCES, report.results.count());
    let mut for_messages = Budget::new(ROOM_FOR_MESSAGES, report.results.count());
    report.results.each(|result| {
        let source = for_sources.spend(&mut texts, |texts, room| {
            let read = |path| Source::read(path, texts, room);
            result.source.as_deref().map(read).unwrap_or_default()
        });
        let (message, tests) = for_messages.spend(&mut texts, |texts, room| {
            (
                texts.add(start_of(&result.message, room)),
                tests(result, texts, room),
            )
        });
        let groups = result.groups.iter().map(|group| {
            let (name, message) = (texts.add(&group.name), texts.add(&group.message));
            GroupRow(name, group.verdict, group.score, group.max_score, message)
        });
        let row = Row {
            groups: groups.collect(),
            contestant: texts.add(result.contestant.as_deref().unwrap_or_default()),
            problem: texts.add(&result.problem),
            submission: texts.add(&result.submission),
            language: texts.add(&result.language),
            verdict: result.verdict,
            score: result.score,
            max_score: result.max_score,
            as_expected: result.as_expected,
            limits: result.limits,
            record: record(result, &mut texts),
            message,
            tests,
            source,
        };
        put(out, std::mem::replace(&mut separator, ","), &row)
    })?;
    write!(out, "],\"texts\":[{}]}}", texts.json()).or_cannot("write the page")
}

fn make_printable(value: &mut Value) {
    match value {
        Value::String(text) => *text = printable(&*text),
        Value::Array(items) => items.iter_mut().for_each(make_printable),
        Value::Object(fields) => fields.values_mut().for_each(make_printable),
        _ => {}
    }
}

fn start_of(message: &str, room: usize) -> String {
    if message.len() <= room {
        return message.to_owned();
    }
    let start = String::from_utf8_lossy(&message.as_bytes()[..room]);
    format!("{start}\n[cut to keep the page small]")
}

/// The test that decides the verdict keeps its messages even when `room` is used up.
fn tests<'a>(result: &'a SubmissionResult, texts: &mut Texts, room: usize) -> Vec<TestRow<'a>> {
    let (full, deciding) = (texts.size() + room, result.deciding_test());
    let row = |test: &'a TestResult| {
        let messages = [
            Some(&test.message),
            test.diff.as_ref(),
            test.stderr.as_ref(),
            test.command.as_ref(),
        ]
        .map(|text| text.map_or("", String::as_str));
        let size: usize = messages.iter().map(|text| text.len()).sum();
        let is_left_out = size > full.saturating_sub(texts.size())
            && deciding.is_none_or(|deciding| deciding.name != test.name);
        let flags =
            u8::from(test.sample) | u8::from(test.stopped) << 1 | u8::from(is_left_out) << 2;
        TestRow(
            texts.add(&test.name),
            test.verdict,
            test.cpu_ms,
            test.wall_ms,
            test.memory_kib,
            flags,
            messages.map(|text| texts.add(if is_left_out { "" } else { text })),
            &test.attempts,
            texts.add(test.remarks.join("\n")),
        )
    };
    result.tests.iter().map(row).collect()
}

/// What is needed to defend the result, or to get it again.
fn record(result: &SubmissionResult, texts: &mut Texts) -> Vec<(Text, Text)> {
    let compiler = result.compiler.as_ref();
    let facts = [
        ("Compiler", compiler.map(|used| used.version.clone())),
        ("Flags", compiler.map(|used| used.flags.join(" "))),
        (
            "Isolation",
            result.isolation.as_ref().map(Isolation::to_string),
        ),
        ("Source hash", result.source_hash.clone()),
        ("Tests hash", result.tests_hash.clone()),
        ("Worker", result.worker.clone()),
        ("Taken from", result.cached.then(|| "the cache".to_owned())),
    ];
    facts
        .into_iter()
        .filter_map(|(name, fact)| Some((name, fact.filter(|fact| !fact.is_empty())?)))
        .map(|(name, fact)| (texts.add(name), texts.add(fact)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn without_room_only_the_deciding_test_keeps_its_message() {
        let failed = |name: &str| TestResult {
            name: name.to_owned(),
            ..TestResult::of(Verdict::WrongAnswer, format!("{name} is wrong"))
        };
        let result = SubmissionResult {
            verdict: Verdict::WrongAnswer,
            tests: vec![failed("a"), failed("b")],
            ..SubmissionResult::default()
        };
        for (room, has_both) in [(0, false), (100, true)] {
            let mut texts = Texts::default();
            let rows = tests(&result, &mut texts, room);
            let texts = texts.json();
            assert!(texts.contains("a is wrong"));
            assert_eq!(
                (texts.contains("b is wrong"), rows[1].5 == 0),
                (has_both, has_both)
            );
        }
        assert_eq!(start_of("abc", 2), "ab\n[cut to keep the page small]");
    }
}
