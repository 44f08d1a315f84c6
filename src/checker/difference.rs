//! Draws a short diff of the lines around a mismatch.

use std::io::{self, BufRead, Read};

use similar::algorithms::{Capture, Compact, Replace, lcs};
use similar::{ChangeTag, DiffOp};

use super::compare::Place;
use crate::text::printable_line;

const CONTEXT_LINES: u64 = 2;
const WIDTH: u64 = 80;

struct Window {
    first_line: u64,
    lines: Vec<String>,
    cuts_lines: bool,
    more_follows: bool,
}

fn window(mut source: impl BufRead, place: Place) -> io::Result<Window> {
    let first_line = place.line.saturating_sub(CONTEXT_LINES).max(1);
    for _ in 1..first_line {
        source.skip_until(b'\n')?;
    }
    let mut window = Window {
        first_line,
        lines: Vec::new(),
        cuts_lines: false,
        more_follows: false,
    };
    for number in first_line..=place.line + CONTEXT_LINES {
        let is_far_right = number == place.line && place.column > WIDTH * 3 / 4;
        let skipped = if is_far_right {
            place.column - WIDTH / 2
        } else {
            0
        };
        io::copy(&mut source.by_ref().take(skipped), &mut io::sink())?;
        let mut line = Vec::new();
        if source.by_ref().take(WIDTH).read_until(b'\n', &mut line)? == 0 {
            break;
        }
        let is_cut = line.pop_if(|last| *last == b'\n').is_none() && source.skip_until(b'\n')? > 1;
        let mark = |is_cut| if is_cut { "…" } else { "" };
        window.lines.push(format!(
            "{}{}{}",
            mark(is_far_right),
            printable_line(line),
            mark(is_cut)
        ));
        window.cuts_lines |= is_far_right || is_cut;
    }
    window.more_follows = !source.fill_buf()?.is_empty();
    Ok(window)
}

/// A window has five lines, so the plainest algorithm will do. The others are slow to compile.
fn edits(old: &[String], new: &[String]) -> Vec<DiffOp> {
    let mut hook = Compact::new(Replace::new(Capture::new()), old, new);
    let Ok(()) = lcs::diff_deadline_raw(&mut hook, old, 0..old.len(), new, 0..new.len(), None);
    hook.into_inner().into_inner().into_ops()
}

/// Lines of the answer begin with `-`, and lines of the output with `+`. Each text comes with the
/// place in it to show.
pub(super) fn draw(
    (output, in_output): (impl BufRead, Place),
    (answer, in_answer): (impl BufRead, Place),
) -> io::Result<String> {
    let (expected, found) = (window(answer, in_answer)?, window(output, in_output)?);
    let digits = (in_answer.line.max(in_output.line) + CONTEXT_LINES)
        .to_string()
        .len();
    let mut drawn = Vec::new();
    for operation in edits(&expected.lines, &found.lines) {
        for change in operation.iter_changes(&expected.lines, &found.lines) {
            let (sign, first_line, index) = match change.tag() {
                ChangeTag::Delete => ('-', expected.first_line, change.old_index()),
                ChangeTag::Insert => ('+', found.first_line, change.new_index()),
                ChangeTag::Equal => (' ', found.first_line, change.new_index()),
            };
            drawn.push(format!(
                "{sign} {:>digits$} | {}",
                first_line + index.unwrap_or(0) as u64,
                change.value()
            ));
        }
    }
    let omissions = [
        (
            found.first_line > 1 || expected.first_line > 1,
            "earlier lines",
        ),
        (found.more_follows || expected.more_follows, "later lines"),
        (
            found.cuts_lines || expected.cuts_lines,
            "parts of long lines",
        ),
    ];
    let omitted: Vec<&str> = omissions
        .iter()
        .filter(|omission| omission.0)
        .map(|omission| omission.1)
        .collect();
    let note = if omitted.is_empty() {
        String::new()
    } else {
        format!("; left out: {}", omitted.join(", "))
    };
    drawn.push(format!("(- expected, + output{note})"));
    Ok(drawn.join("\n"))
}

#[cfg(test)]
mod tests {
    use super::super::{Data, compare};

    fn difference(output: &str, answer: &str) -> String {
        compare(
            Default::default(),
            Data::Bytes(output.as_bytes()),
            Data::Bytes(answer.as_bytes()),
        )
        .unwrap()
        .difference
        .unwrap()
    }

    #[test]
    fn the_window_is_bounded_and_says_what_it_leaves_out() {
        assert_eq!(
            difference("1\n2\n3\nx\n5\n6\n7\n", "1\n2\n3\n4\n5\n6\n7\n"),
            "  2 | 2\n  3 | 3\n- 4 | 4\n+ 4 | x\n  5 | 5\n  6 | 6\n(- expected, + output; left out: earlier lines, later lines)"
        );
        let long = "10 ".repeat(100_000);
        let drawn = difference(&format!("{long}x {long}"), &format!("{long}y {long}"));
        assert!(
            drawn.len() < 300 && drawn.contains(" x ") && drawn.contains("parts of long lines"),
            "{drawn}"
        );
    }
}
