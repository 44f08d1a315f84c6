//! What a checker or an interactor means by the way that it ended. Pure.

use super::{Credit, Ruling, number};
use crate::problem::{PointScale, Protocol};
use crate::text::printable;

const LONGEST_MESSAGE: usize = 2000;

/// All that a program has said, having exited by itself.
#[derive(Default)]
pub(super) struct Reply<'a> {
    pub code: i32,
    pub stdout: &'a [u8],
    pub stderr: &'a [u8],
    pub feedback: Feedback,
    /// No credit at all is still a pass.
    pub passes_zero: bool,
}

/// The files of the Kattis protocol.
#[derive(Default)]
pub(super) struct Feedback {
    pub message: Option<Vec<u8>>,
    pub score: Option<Vec<u8>>,
    pub multiplier: Option<Vec<u8>>,
}

fn message(text: &[u8]) -> String {
    let text = text.trim_ascii();
    printable(&text[..text.len().min(LONGEST_MESSAGE)])
        + if text.len() > LONGEST_MESSAGE {
            "…"
        } else {
            ""
        }
}

fn score(text: &[u8]) -> Result<f64, String> {
    number::parse(text.trim_ascii())
        .filter(|score| *score >= 0.0)
        .ok_or_else(|| format!("gave {:?} for a score", message(text)))
}

fn fraction(share: f64) -> Result<Credit, String> {
    if (0.0..=1.0).contains(&share) {
        Ok(Credit::Fraction(share))
    } else {
        Err(format!("gave {share} of the full score"))
    }
}

/// `Ok(None)` for an exit code that the protocol does not have; `Err` for any other breach.
pub(super) fn interpret(
    protocol: Protocol,
    scale: PointScale,
    reply: &Reply,
) -> Result<Option<Ruling>, String> {
    let said = message(reply.stderr);
    let plain = |is_accepted| Ruling {
        is_accepted,
        ..Ruling::wrong(&said)
    };
    let credited = |credit| match credit {
        Credit::Fraction(0.0) | Credit::Points(0.0) if !reply.passes_zero => plain(false),
        Credit::Fraction(1.0) => plain(true),
        _ => Ruling {
            credit: Some(credit),
            ..plain(true)
        },
    };
    // testlib's own line comes last, after anything that the program printed itself.
    let after = |label: &str| {
        let rest = reply
            .stderr
            .rsplit(|&byte| byte == b'\n')
            .find_map(|line| line.strip_prefix(label.as_bytes()))?;
        rest.split(|byte| b" )\r".contains(byte)).next()
    };
    Ok(Some(match (protocol, reply.code) {
        // `_pc(n)` exits with n, so it must be told from the other verdicts by its text.
        (Protocol::Testlib, code)
            if after("partially correct (").is_some_and(|n| {
                score(n).is_ok_and(|n| {
                    [0, 50]
                        .map(|base| (n as i32).saturating_add(base))
                        .contains(&code)
                })
            }) =>
        {
            let points = score(after("partially correct (").unwrap_or_default())?;
            credited(match scale {
                PointScale::Absolute => Credit::Points(points),
                PointScale::FractionOrPercent if points <= 1.0 => fraction(points)?,
                _ => fraction(points / 100.0)?,
            })
        }
        (Protocol::Testlib | Protocol::Dmoj | Protocol::Coci, 0) => plain(true),
        (Protocol::Testlib, 1 | 2 | 4 | 8)
        | (Protocol::Dmoj | Protocol::Coci, 1)
        | (Protocol::Coci, 2) => plain(false),
        (Protocol::Testlib, 7) => {
            let points = score(after("points ").ok_or("exited with 7 but gave no points")?)?;
            credited(match scale {
                PointScale::Fraction => {
                    fraction(points).map_err(|fault| fault + "; see `points` in the manual")?
                }
                PointScale::FractionOrPercent if points <= 1.0 => fraction(points)?,
                PointScale::Percent | PointScale::FractionOrPercent => fraction(points / 100.0)?,
                PointScale::Absolute => Credit::Points(points),
            })
        }
        (Protocol::Coci, 7) => {
            let mut parts = after("partial ")
                .unwrap_or_default()
                .splitn(2, |&byte| byte == b'/')
                .map(score);
            let (part, whole) = parts
                .next()
                .zip(parts.next())
                .ok_or("exited with 7 but gave no `partial a/b`")?;
            credited(fraction(part? / whole?)?)
        }
        (Protocol::Cms, 0) => {
            let first_line = |text: &[u8]| {
                text.split(|&byte| byte == b'\n')
                    .next()
                    .unwrap_or_default()
                    .to_vec()
            };
            let message = match message(&first_line(reply.stderr)).as_str() {
                "translate:success" => "Output is correct".to_owned(),
                "translate:wrong" => "Output isn't correct".to_owned(),
                "translate:partial" => "Output is partially correct".to_owned(),
                other => other.to_owned(),
            };
            Ruling {
                message,
                ..credited(fraction(score(&first_line(reply.stdout))?)?)
            }
        }
        (Protocol::Sinol, 0..=2) if !reply.stdout.trim_ascii().is_empty() => {
            let mut lines = reply
                .stdout
                .split(|&byte| byte == b'\n')
                .map(<[u8]>::trim_ascii);
            let [word, comment, percent] = [(); 3].map(|()| lines.next().unwrap_or_default());
            let mut parts = percent.splitn(2, |&byte| byte == b'/').map(score);
            let share = match percent {
                _ if word != b"OK" => 0.0,
                [] => 1.0,
                _ => parts.next().unwrap_or(Ok(0.0))? / parts.next().unwrap_or(Ok(1.0))? / 100.0,
            };
            Ruling {
                message: message(comment),
                ..credited(fraction(share)?)
            }
        }
        (Protocol::Kattis, code @ (42 | 43)) => {
            let credit = match (&reply.feedback.score, &reply.feedback.multiplier) {
                (None, None) => None,
                _ if code == 43 => {
                    return Err("gave a score to an output that it rejected".to_owned());
                }
                (Some(points), None) => Some(Credit::Points(score(points)?)),
                (None, Some(share)) => Some(fraction(score(share)?)?),
                _ => return Err("wrote both score.txt and score_multiplier.txt".to_owned()),
            };
            let message = reply
                .feedback
                .message
                .as_deref()
                .map_or(said.clone(), message);
            Ruling {
                credit,
                message,
                ..plain(code == 42)
            }
        }
        _ => return Ok(None),
    }))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn outcome(
        protocol: Protocol,
        code: i32,
        stdout: &str,
        stderr: &str,
    ) -> Option<(bool, Option<Credit>)> {
        let reply = Reply {
            code,
            stdout: stdout.as_bytes(),
            stderr: stderr.as_bytes(),
            ..Reply::default()
        };
        interpret(protocol, PointScale::Fraction, &reply)
            .ok()
            .flatten()
            .map(|ruling| (ruling.is_accepted, ruling.credit))
    }

    #[test]
    fn each_protocol_is_read_by_its_own_rules() {
        use Protocol::*;
        let (right, wrong, part) = (Some((true, None)), Some((false, None)), |share| {
            Some((true, Some(Credit::Fraction(share))))
        });
        for (protocol, code, stdout, stderr, expected) in [
            (Testlib, 0, "", "ok 3 numbers", right),
            (Testlib, 1, "", "wrong answer", wrong),
            (Testlib, 2, "", "wrong output format", wrong),
            (Testlib, 3, "", "FAIL bad answer", None),
            (Testlib, 7, "", "points 0.25 nearly", part(0.25)),
            (Testlib, 7, "", "points 25", None),
            (Testlib, 7, "", "points points_info=x", None),
            (Testlib, 0, "", "partially correct (0) none", wrong),
            (Testlib, 1, "", "partially correct (1) little", part(0.01)),
            (
                Testlib,
                1,
                "",
                "wrong answer found\npartially correct (99)",
                wrong,
            ),
            (Kattis, 42, "", "", right),
            (Kattis, 43, "", "", wrong),
            (Kattis, 0, "", "", None),
            (Cms, 0, "1.0\n", "translate:success", right),
            (Cms, 0, "0\n", "", wrong),
            (Cms, 0, "0.5\n", "", part(0.5)),
            (Cms, 0, "nan", "", None),
            (Cms, 0, "", "", None),
            (Cms, 1, "1.0", "", None),
            (Sinol, 0, "OK\n", "", right),
            (Sinol, 1, "WRONG\nno\n100\n", "", wrong),
            (Sinol, 0, "OK\n\n50/2\n", "", part(0.25)),
            (Sinol, 0, "", "", None),
            (Sinol, 3, "OK\n", "", None),
            (Dmoj, 2, "", "", None),
            (Coci, 7, "", "partial 1/4", part(0.25)),
            (Coci, 7, "", "partial 0/0", None),
        ] {
            assert_eq!(
                outcome(protocol, code, stdout, stderr),
                expected,
                "{protocol:?} {code} {stdout:?} {stderr:?}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]
        #[test]
        fn no_reply_gives_a_share_outside_the_range(
            protocol in prop::sample::select(vec![Protocol::Testlib, Protocol::Cms, Protocol::Coci]),
            code in prop::sample::select(vec![0, 1, 7, 50]),
            said in "(points |partial |partially correct \\(|)[-0-9./e)]{0,6}",
        ) {
            if let Some((_, Some(credit))) = outcome(protocol, code, &said, &said) {
                prop_assert!(matches!(credit, Credit::Fraction(share) if share > 0.0 && share < 1.0));
            }
        }
    }
}
