//! DMOJ's `linecount` checker, under which each right line earns a share of the test's points.

use super::{Credit, Data, Ruling};
use crate::error::{Blame, Result};

/// A line of spaces counts, as it does on DMOJ. An empty one does not.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let all = text.split(|byte| b"\r\n".contains(byte));
    all.filter(|line| !line.is_empty()).map(<[u8]>::trim_ascii)
}

/// Unless `is_partial`, one wrong line makes the output wrong.
pub(crate) fn count_lines(output: Data, answer: Data, is_partial: bool) -> Result<Ruling> {
    let output = output.read_all().or_cannot("read the output")?;
    let answer = answer.read_all().or_cannot("read the answer")?;
    let expected = lines(&answer).count();
    if lines(&output).count() > expected {
        return Ok(Ruling::wrong("the output has more lines than the answer"));
    }
    let pairs = lines(&output).zip(lines(&answer));
    let right = pairs.filter(|(own, wanted)| own == wanted).count();
    if right == expected {
        return Ok(Ruling::accepted());
    }
    let earns_a_share = is_partial && right > 0;
    Ok(Ruling {
        is_accepted: earns_a_share,
        credit: earns_a_share.then(|| Credit::Fraction(right as f64 / expected as f64)),
        ..Ruling::wrong(format!(
            "{right} of the answer's {expected} lines are right"
        ))
    })
}
