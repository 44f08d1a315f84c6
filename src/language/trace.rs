//! Reads a crashed program's standard error for the place in its own source. Pure.

use super::sources::Files;
use crate::sandbox::Facts;
use crate::text::excerpt;

/// One of these is on the line at which a runtime's report begins. What precedes it is debugging.
const REPORTS: [&str; 9] = [
    "rror",
    "ERROR",
    "Assertion",
    "Traceback",
    "xception",
    "panic",
    "Fatal",
    "fatal",
    " line ",
];
/// What stands between a file's name and a line's number.
const JOINTS: [&str; 6] = [":line ", ":", "\", line ", " on line ", " line ", "("];
const LONGEST_CODE: usize = 100;

/// Whether a runtime says that the program died of an error, which no exit code tells.
pub(crate) fn reports_a_crash(facts: &Facts) -> bool {
    const SIGNS: [&str; 8] = [
        "Traceback (most recent call last)",
        "Exception in thread \"main\"",
        "Node.js v",
        "goroutine 1 [running]",
        "Unhandled Exception:",
        "Fatal error: exception ",
        "Fatal error: Uncaught ",
        "stack traceback:",
    ];
    SIGNS.iter().any(|sign| facts.stderr.starts_a_line(sign))
}

fn number_at(text: &str) -> Option<usize> {
    text.split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()
}

/// The line of the file `name` that `said` speaks of.
fn line_in(said: &str, name: &str) -> Option<usize> {
    said.match_indices(name).find_map(|(start, _)| {
        let (before, after) = (&said[..start], &said[start + name.len()..]);
        if before.ends_with(|c: char| c.is_alphanumeric() || c == '_') {
            return None;
        }
        let in_pascal = || number_at(before.strip_suffix(" of ")?.rsplit_once("line ")?.1);
        JOINTS
            .iter()
            .find_map(|joint| number_at(after.strip_prefix(joint)?))
            .or_else(in_pascal)
    })
}

/// The innermost place in `own` files, as `file:line: code`.
pub(super) fn place_of_crash(stderr: &str, own: &Files) -> Option<String> {
    let mut report = Vec::from_iter(
        stderr
            .lines()
            .skip_while(|line| !REPORTS.iter().any(|word| line.contains(word))),
    );
    if stderr.contains("(most recent call last)") {
        report.reverse();
    }
    report.iter().find_map(|said| {
        own.iter().find_map(|(name, content)| {
            let line = line_in(said, name)?;
            let content = String::from_utf8_lossy(content);
            let code = content
                .rsplit("#line 1\n")
                .next()?
                .lines()
                .nth(line.checked_sub(1)?)?;
            Some(format!(
                "{name}:{line}: {}",
                excerpt(code.trim().as_bytes(), LONGEST_CODE)
            ))
        })
    })
}

/// A sanitizer's report without its addresses, its map of memory and the frames of libraries.
pub(super) fn without_noise(stderr: &str, own: &Files) -> Option<String> {
    const NOISE: [&str; 6] = [
        "=====",
        "DEADLYSIGNAL",
        "can not provide",
        "==ABORTING",
        "SUMMARY: ",
        "Sanitizer: ABRT",
    ];
    (stderr.contains("Sanitizer") || stderr.contains(": runtime error: ")).then_some(())?;
    let shortened = |line: &str| {
        let Some((_, frame)) = line
            .trim_start()
            .strip_prefix('#')
            .and_then(|frame| frame.split_once(" 0x"))
        else {
            let line = line.split(" at pc 0x").next()?.split(" (pc 0x").next()?;
            // The library names the whole signature of the function first.
            let line = line
                .rfind(": Assertion ")
                .map_or(line, |start| &line[start + 2..]);
            let is_noise = line.trim().is_empty() || NOISE.iter().any(|noise| line.contains(noise));
            return (!is_noise).then(|| {
                line.split_once("==ERROR: ")
                    .map_or(line, |parts| parts.1)
                    .to_owned()
            });
        };
        let (name, number) = own
            .keys()
            .find_map(|name| Some((name, line_in(frame, name)?)))?;
        let function = frame.split_once(" in ")?.1.rsplit_once(' ')?.0;
        Some(format!(
            "  in {} at {name}:{number}",
            excerpt(function.as_bytes(), LONGEST_CODE)
        ))
    };
    let mut lines = Vec::from_iter(
        stderr
            .lines()
            .take_while(|line| !line.starts_with("Shadow bytes"))
            .filter_map(shortened),
    );
    lines.dedup();
    Some(lines.join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn own() -> Files {
        Files::from([("a.x".to_owned(), b"one\n  two\nthree\n".to_vec())])
    }

    #[test]
    fn the_innermost_line_of_its_own_is_found_in_each_runtimes_words() {
        for stderr in [
            "debug a.x:1\n/box/a.x:2:9: runtime error: overflow\n #1 0x1 in main /box/a.x:3",
            "ERROR: AddressSanitizer\n #0 0x1 in f /usr/data.x:1\n #1 0x2 in main /box/a.x:2",
            "Traceback (most recent call last):\n File \"a.x\", line 3\n File \"a.x\", line 2\nKeyError",
            "Exception in thread\n\tat A.f(a.x:2)\n\tat A.main(a.x:3)",
            "Runtime error 201 at $01\n  $01  main,  line 2 of a.x",
        ] {
            assert_eq!(
                place_of_crash(stderr, &own()).as_deref(),
                Some("a.x:2: two"),
                "{stderr}"
            );
        }
        for stderr in ["debug a.x:1", "error at a.x:0", "error at a.x:9"] {
            assert_eq!(place_of_crash(stderr, &own()), None);
        }
    }

    #[test]
    fn a_sanitizers_report_keeps_the_cause_and_the_programs_own_frames() {
        let report = "=====\n==2==ERROR: AddressSanitizer: bad at pc 0x1 bp 0x2\n  #0 0x1 in f(int, int) /box/a.x:2\n  #1 0x2 in start libc.c:9\n\nShadow bytes\n 0x1: fa";
        assert_eq!(
            without_noise(report, &own()).unwrap(),
            "AddressSanitizer: bad\n  in f(int, int) at a.x:2"
        );
        assert_eq!(
            without_noise(
                "vector.h:9: T f(int): Assertion 'n < size' failed.\nAddressSanitizer:DEADLYSIGNAL",
                &own()
            )
            .unwrap(),
            "Assertion 'n < size' failed."
        );
        assert_eq!(without_noise("plain\n\nwords", &own()), None);
    }
}
