//! The markup of JUnit XML.
//!
//! A suite's tag counts its cases, and the cases of different suites come mixed. So each case is
//! spooled as it comes, and only its place in the spool stays in memory.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::time::Duration;

use quick_xml::escape::escape;
use tempfile::SpooledTempFile;

use crate::text::{printable, printable_line};

pub(super) enum Status {
    Passed,
    Skipped,
    Unsuccessful {
        /// The judge is at fault, and not what it judged.
        is_error: bool,
        kind: String,
        text: String,
    },
}

#[derive(Default)]
struct Suite {
    /// Where each is in the spool.
    cases: Vec<Range<u64>>,
    skipped: usize,
    errors: usize,
    failures: usize,
    time: Duration,
    output: String,
}

pub(super) struct Document {
    suites: BTreeMap<String, Suite>,
    spool: SpooledTempFile,
    length: u64,
    /// A failure to spool, which [`Document::write`] reports.
    spooled: io::Result<()>,
}

fn attribute(text: &str) -> String {
    escape(printable_line(text)).into_owned()
}

impl Document {
    pub fn new() -> Self {
        Self {
            suites: BTreeMap::new(),
            spool: crate::report::spool(),
            length: 0,
            spooled: Ok(()),
        }
    }

    pub fn has(&self, suite: &str) -> bool {
        self.suites.contains_key(suite)
    }

    pub fn add(&mut self, suite: &str, name: &str, status: Status, time: Duration) {
        let mut case = format!(
            r#"        <testcase name="{}" classname="{}" time="{:.3}""#,
            attribute(name),
            attribute(suite),
            time.as_secs_f64()
        );
        let suite = self.suites.entry(suite.to_owned()).or_default();
        let content = match status {
            Status::Passed => None,
            Status::Skipped => {
                suite.skipped += 1;
                Some("<skipped/>".to_owned())
            }
            Status::Unsuccessful {
                is_error,
                kind,
                text,
            } => {
                let (tag, count) = match is_error {
                    true => ("error", &mut suite.errors),
                    false => ("failure", &mut suite.failures),
                };
                *count += 1;
                let text = printable(text);
                Some(format!(
                    r#"<{tag} message="{}" type="{}">{}</{tag}>"#,
                    escape(text.lines().next().unwrap_or(&kind)),
                    attribute(&kind),
                    escape(&text)
                ))
            }
        };
        case += &content.map_or("/>\n".to_owned(), |content| {
            format!(">\n            {content}\n        </testcase>\n")
        });
        let start = self.length;
        self.length += case.len() as u64;
        suite.cases.push(start..self.length);
        suite.time += time;
        if self.spooled.is_ok() {
            self.spooled = self.spool.write_all(case.as_bytes());
        }
    }

    pub fn add_output(&mut self, suite: &str, text: &str) {
        self.suites.entry(suite.to_owned()).or_default().output += text;
    }

    pub fn write(mut self, isolation: &str, out: &mut impl Write) -> io::Result<()> {
        self.spooled?;
        let sum = |count: fn(&Suite) -> usize| self.suites.values().map(count).sum::<usize>();
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            r#"<testsuites name="judge" tests="{}" skipped="{}" failures="{}" errors="{}">"#,
            sum(|suite| suite.cases.len()),
            sum(|suite| suite.skipped),
            sum(|suite| suite.failures),
            sum(|suite| suite.errors)
        )?;
        for (name, suite) in &self.suites {
            writeln!(
                out,
                r#"    <testsuite name="{}" tests="{}" skipped="{}" errors="{}" failures="{}" time="{:.3}">
        <properties>
            <property name="isolation" value="{isolation}"/>
        </properties>"#,
                attribute(name),
                suite.cases.len(),
                suite.skipped,
                suite.errors,
                suite.failures,
                suite.time.as_secs_f64()
            )?;
            for case in &suite.cases {
                let mut markup = vec![0; (case.end - case.start) as usize];
                self.spool.seek(SeekFrom::Start(case.start))?;
                self.spool.read_exact(&mut markup)?;
                out.write_all(&markup)?;
            }
            if !suite.output.is_empty() {
                let output = escape(&suite.output);
                writeln!(out, "        <system-out>{output}</system-out>")?;
            }
            writeln!(out, "    </testsuite>")?;
        }
        writeln!(out, "</testsuites>")
    }
}
