//! Tells, of a rejected output, whether it has the right answer in the wrong form.

use super::{Data, number};
use crate::kinds::is_among;
use crate::units::Bytes;

/// Whoever prints more than this has not merely added a prompt.
const LONGEST: Bytes = Bytes::kib(256);
/// Outside a prompt, these are a further answer or change the one that is there.
const ANSWERS: &str = "yes no not never nan inf none null undefined impossible error";
/// These end a prompt or a label.
const LEADS: [&str; 4] = [":", "?", "=", ">"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NearMiss {
    Spacing,
    LetterCase,
    Rounding,
    Text,
}

impl NearMiss {
    pub fn remark(self) -> &'static str {
        match self {
            Self::Spacing => "the output is right but for spaces or line breaks",
            Self::LetterCase => "the output is right but for letter case",
            Self::Rounding => "the output is right but for the rounding or the form of its numbers",
            Self::Text => {
                "the output is right but for a prompt or other text; print only what the statement asks for, unless the problem has `checker = \"contains\"` or `\"numbers\"`"
            }
        }
    }
}

/// Every way in which they differ, if those are all slight.
pub(crate) fn near_misses(output: Data, answer: Data) -> Vec<NearMiss> {
    text_of(output)
        .and_then(|output| between(&output, &text_of(answer)?))
        .unwrap_or_default()
}

/// Whether `output` is what is left of the answer once its start is lost, or has become a hole.
pub(crate) fn lacks_only_its_start(output: Data, answer: Data) -> bool {
    let solid = |data| Some(text_of(data)?.replace(|c: char| c.is_whitespace() || c == '\0', ""));
    solid(output)
        .zip(solid(answer))
        .is_some_and(|(output, answer)| output != answer && answer.ends_with(&output))
}

fn text_of(data: Data) -> Option<String> {
    data.size().ok().filter(|&size| size <= LONGEST)?;
    Some(String::from_utf8_lossy(&data.read_all().ok()?).into_owned())
}

fn between(output: &str, answer: &str) -> Option<Vec<NearMiss>> {
    let (mut found, expected) = (atoms(output), atoms(answer));
    if expected.is_empty() || output == answer {
        return None;
    }
    // From the end, since a prompt comes before the answer and may have the same number in it.
    let mut wanted = expected.iter().rev().peekable();
    let mut misses = Vec::new();
    for atom in found.iter_mut().rev() {
        if let Some(miss) = wanted.peek().and_then(|wanted| likeness(atom, wanted)) {
            wanted.next();
            atom.is_answer = true;
            misses.extend(miss.filter(|miss| !misses.contains(miss)));
        }
    }
    if wanted.next().is_some() {
        return None;
    }
    if found.len() > expected.len() {
        let has_words = expected.iter().any(|atom| atom.kind == Kind::Word);
        let mut after = found.iter().rev().take_while(|atom| !atom.is_answer);
        let mut lines = found.chunk_by(|a, b| a.line == b.line);
        if after.any(|atom| atom.kind == Kind::Number)
            || !lines.all(|line| adds_only_text(line, has_words))
        {
            return None;
        }
        misses.push(NearMiss::Text);
    }
    if misses.is_empty() {
        misses.push(NearMiss::Spacing);
    }
    Some(misses)
}

/// Whether what a line has besides the answer is prompts, labels or a heading, and no other answer.
fn adds_only_text(line: &[Atom], answer_has_words: bool) -> bool {
    let is_lead = |atom: &Atom| LEADS.contains(&atom.text);
    let words = |atoms: &[Atom]| atoms.iter().filter(|atom| atom.kind == Kind::Word).count();
    let is_an_answer = |atom: &Atom| is_among(&atom.text.to_lowercase(), ANSWERS);
    let gaps: Vec<&[Atom]> = line.split(|atom| atom.is_answer).collect();
    gaps.iter().enumerate().all(|(index, gap)| {
        let ends_the_line = index + 1 == gaps.len();
        let (prompt, label) =
            gap.split_at(gap.iter().rposition(is_lead).map_or(0, |lead| lead + 1));
        let is_a_reply = |pair: &[Atom]| {
            is_lead(&pair[0]) && (pair[1].kind == Kind::Number || is_an_answer(&pair[1]))
        };
        let is_sound_prompt = match prompt {
            [] => true,
            // Whatever follows a prompt on its line is the program's reply.
            _ if prompt.windows(2).any(is_a_reply) || ends_the_line && !label.is_empty() => false,
            [.., lead] => words(prompt) > 0 || !ends_the_line && lead.text != ":",
        };
        let is_in_a_sentence =
            |place: usize| words(&label[place.saturating_sub(1)..label.len().min(place + 2)]) > 0;
        let has_a_loose_number = (0..label.len())
            .any(|place| label[place].kind == Kind::Number && !is_in_a_sentence(place));
        let is_sound_label = match words(label) {
            0 => {
                label.is_empty()
                    || gaps.len() == 1
                    || words(line) > 0 && ends_the_line && label[0].text == "."
            }
            count if gaps.len() == 1 => count > 1,
            // Beside a word, another may turn it into its opposite.
            _ => !answer_has_words,
        };
        is_sound_prompt && is_sound_label && !has_a_loose_number && !label.iter().any(is_an_answer)
    })
}

/// Absent if they differ in substance.
fn likeness(found: &Atom, expected: &Atom) -> Option<Option<NearMiss>> {
    match (found.kind, expected.kind) {
        _ if found.text == expected.text => Some(None),
        (Kind::Word, Kind::Word) if found.text.to_lowercase() == expected.text.to_lowercase() => {
            Some(Some(NearMiss::LetterCase))
        }
        (Kind::Number, Kind::Number) if is_rounded(found.text, expected.text) => {
            Some(Some(NearMiss::Rounding))
        }
        _ => None,
    }
}

/// Whether the coarser of two numbers is the other, rounded or cut short.
fn is_rounded(found: &str, expected: &str) -> bool {
    /// Rounding 0.3 to 0 is as likely an integer division.
    const MOST_CHANGE: f64 = 0.05;
    let last_place = |text: &str| {
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let decimals = digits.split_once('.').map_or(0, |parts| parts.1.len());
        10f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
    };
    let is_whole = |text: &str| !text.contains(['.', 'e', 'E']);
    if is_whole(found) && is_whole(expected) {
        return found.trim_start_matches('0') == expected.trim_start_matches('0');
    }
    let Some((a, b)) = number::parse(found.as_bytes()).zip(number::parse(expected.as_bytes()))
    else {
        return false;
    };
    let unit = last_place(found).max(last_place(expected));
    // Among hundredths and beyond, the last digit may fall either way.
    let reach = if unit < 0.05 { 1.001 } else { 0.5001 };
    (a - b).abs() <= (unit * reach).min(MOST_CHANGE * a.abs().max(b.abs()))
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Word,
    Sign,
}

struct Atom<'t> {
    kind: Kind,
    text: &'t str,
    line: usize,
    /// It stands for an atom of the answer.
    is_answer: bool,
}

/// Numbers, words and single signs, which a prompt need not part by spaces.
fn atoms(text: &str) -> Vec<Atom<'_>> {
    let mut atoms = Vec::new();
    for (line, mut rest) in text.lines().enumerate() {
        while let Some(first) = {
            rest = rest.trim_start();
            rest.chars().next()
        } {
            let (kind, length) = match number_length(rest) {
                0 if first.is_alphabetic() => (
                    Kind::Word,
                    rest.find(|c: char| !c.is_alphabetic())
                        .unwrap_or(rest.len()),
                ),
                0 => (Kind::Sign, first.len_utf8()),
                // An address or a version, in which no digit is for rounding.
                length
                    if rest[length..]
                        .strip_prefix('.')
                        .is_some_and(|more| number_length(more) > 0) =>
                {
                    (
                        Kind::Word,
                        rest.find(|c: char| c != '.' && !c.is_ascii_digit())
                            .unwrap_or(rest.len())
                            .max(length),
                    )
                }
                length => (Kind::Number, length),
            };
            atoms.push(Atom {
                kind,
                text: &rest[..length],
                line,
                is_answer: false,
            });
            rest = &rest[length..];
        }
    }
    atoms
}

fn number_length(text: &str) -> usize {
    let digits_after = |start: usize, leads: &[&str]| {
        leads.iter().find_map(|lead| {
            let digits = text[start..]
                .strip_prefix(lead)?
                .bytes()
                .take_while(u8::is_ascii_digit)
                .count();
            (digits > 0).then_some(start + lead.len() + digits)
        })
    };
    let Some(whole) = digits_after(0, &["-", ""]) else {
        return 0;
    };
    let fraction = digits_after(whole, &["."]).unwrap_or(whole);
    digits_after(fraction, &["e+", "e-", "E+", "E-", "E"]).unwrap_or(fraction)
}

#[cfg(test)]
mod tests {
    use NearMiss::*;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn slight_differences_are_named_and_others_are_not() {
        let cases: [(&str, &str, &[NearMiss]); _] = [
            ("Enter two numbers: 42", "42", &[Text]),
            (
                "Ingrese el número 1:Ingrese el número 2:La suma es 2.",
                "2",
                &[Text],
            ),
            ("The sum of 19 and 23 is 42\nPress Enter", "42", &[Text]),
            ("19 + 23 = 42", "42", &[Text]),
            (
                "Enter no. of apples (1-100, non-negative): 42",
                "42",
                &[Text],
            ),
            ("Enter number 1\nEnter number 2\n42 apples", "42", &[Text]),
            ("Next: 1\nNext: 2\nNext:", "1 2", &[Text]),
            ("n? yes", "YES", &[LetterCase, Text]),
            ("sí", "SÍ", &[LetterCase]),
            ("3.14159", "3.14", &[Rounding]),
            ("2.66", "2.67", &[Rounding]),
            ("42.0", "42", &[Rounding]),
            ("1e+06", "1000003", &[Rounding]),
            ("1\n2", "1 2", &[Spacing]),
            ("43", "42", &[]),
            ("Is it odd or even: even", "odd", &[]),
            ("9 não é primo", "primo", &[]),
            ("Enter 2 numbers: 5 is the sum", "2", &[]),
            ("Enter 2 numbers\nThere are 5 apples", "2", &[]),
            ("Next: 5 Next: 2", "2", &[]),
            ("12:30", "30", &[]),
            ("<=", "<", &[]),
            ("3 4 nan", "3 4", &[]),
            ("1\nFAILED", "1", &[]),
            ("192.168.1.10", "192.168.1.1", &[]),
            ("-42", "42", &[]),
            ("1000000000000000001", "1000000000000000000", &[]),
            ("0", "0.3", &[]),
            ("3.16", "3.14", &[]),
            ("Enter 2 numbers: 5", "2", &[]),
            ("Enter 2 numbers: The sum is 5.", "2", &[]),
            ("7\n42", "42", &[]),
            ("it is not possible", "possible", &[]),
            ("NO\nYES", "YES", &[]),
            ("ann bob", "bob", &[]),
            ("(())", "()", &[]),
            ("Nothing", "", &[]),
        ];
        for (output, answer, misses) in cases {
            assert_eq!(
                between(output, answer).unwrap_or_default(),
                misses,
                "{output:?}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_prompt_is_seen_only_before_the_right_number(prompt in "[A-Mñ][a-m ]{1,9}[:=?] ?", right: i64, wrong: i64, junk in "[-0-9.eE+ñ \n]{0,12}") {
            prop_assert_eq!(between(&format!("{prompt}{right}"), &right.to_string()), Some(vec![Text]));
            let missed = between(&format!("{prompt}{wrong}"), &right.to_string());
            prop_assert!(right == wrong || missed.is_none());
            between(&junk, &prompt);
        }
    }
}
