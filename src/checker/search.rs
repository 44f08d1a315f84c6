//! Looks for the answer in an output that may also have prompts and other text.

use std::io;

use memchr::memmem;

use super::atoms::{Atom, Kind, atoms};
use super::compare::Place;
use super::{Data, Ruling, difference, number};
use crate::error::{Blame, Error, Result};
use crate::problem::{Search, Sought, Tolerance};
use crate::text::{clean, counted, excerpt, utf8_or_western};

const SHOWN_BYTES: usize = 60;

/// Why an output is rejected, and the byte offsets around which to draw the difference.
#[derive(Debug)]
struct Miss {
    message: String,
    in_output: usize,
    in_answer: usize,
}

pub(crate) fn search(search: &Search, output: Data, answer: Data) -> Result<Ruling> {
    const TASK: &str = "read the output or the answer";
    let output = text_of(output).or_cannot(TASK)?;
    let answer = text_of(answer).or_cannot(TASK)?;
    let Some(miss) = first_miss(search, &output, &answer)? else {
        return Ok(Ruling::accepted());
    };
    let difference = difference::draw(
        (output.as_bytes(), place_of(&output, miss.in_output)),
        (answer.as_bytes(), place_of(&answer, miss.in_answer)),
    );
    Ok(Ruling {
        difference: Some(difference.or_cannot(TASK)?),
        ..Ruling::wrong(miss.message)
    })
}

fn text_of(data: Data) -> io::Result<String> {
    let text = utf8_or_western(clean(&data.read_all()?));
    // Colour codes have digits in them, and end in a letter that would join the next word.
    let mut pieces = text.split("\x1b[");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| {
        let code_end = piece.trim_start_matches(|c| ('0'..='?').contains(&c));
        code_end
            .strip_prefix(|c| ('@'..='~').contains(&c))
            .unwrap_or(piece)
    });
    Ok([first].into_iter().chain(rest).collect())
}

fn place_of(text: &str, offset: usize) -> Place {
    let mut place = Place::START;
    place.advance(&text.as_bytes()[..offset]);
    place
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", excerpt(text.as_bytes(), SHOWN_BYTES))
}

fn first_miss(search: &Search, output: &str, answer: &str) -> Result<Option<Miss>> {
    let ignore_case = search.ignore_case;
    Ok(match &search.sought {
        Sought::Tokens { choices } => {
            let output = Marked::new(output, ignore_case);
            missing_token(&output, answer).or_else(|| wrong_choice(&output, answer, choices))
        }
        Sought::Numbers { tolerance } if numbers(answer).next().is_some() => {
            wrong_number(output, answer, *tolerance)
        }
        // Every output ends with no numbers, so an answer such as `Invalid` would test nothing.
        Sought::Numbers { .. } => missing_token(&Marked::new(output, ignore_case), answer),
        Sought::Pattern => {
            let pattern = search.pattern(answer).map_err(Error::Invalid)?;
            (!pattern.is_match(output)).then(|| Miss {
                message: format!(
                    "looked for the pattern {}, and did not find it",
                    quoted(pattern.as_str())
                ),
                in_output: output.trim_end().len(),
                in_answer: 0,
            })
        }
    })
}

/// A text with a mark before and after each atom. A plain search in it takes linear time, and finds
/// only whole words and numbers.
struct Marked<'t> {
    text: &'t str,
    ignore_case: bool,
    bytes: Vec<u8>,
}

impl<'t> Marked<'t> {
    /// UTF-8 has no such byte.
    const MARK: u8 = 0xff;

    fn new(text: &'t str, ignore_case: bool) -> Self {
        let mut bytes = vec![Self::MARK];
        for atom in atoms(text) {
            match atom.kind {
                Kind::Space => bytes.push(b' '),
                _ if ignore_case => bytes.extend(atom.text.to_lowercase().bytes()),
                _ => bytes.extend(atom.text.bytes()),
            }
            bytes.push(Self::MARK);
        }
        Self {
            text,
            ignore_case,
            bytes,
        }
    }

    /// The index of the mark that ends the first occurrence of `wanted` at or after `from`.
    fn find(&self, wanted: &str, from: usize) -> Option<usize> {
        let wanted = Marked::new(wanted, self.ignore_case).bytes;
        Some(from + memmem::find(&self.bytes[from..], &wanted)? + wanted.len() - 1)
    }

    /// Where in the text the mark at `index` stands.
    fn offset_of(&self, index: usize) -> usize {
        let before = memchr::memchr_iter(Self::MARK, &self.bytes[..index]).count();
        let next = atoms(self.text).nth(before);
        next.map_or(self.text.trim_end().len(), |atom| atom.start)
    }
}

fn missing_token(output: &Marked, answer: &str) -> Option<Miss> {
    let mut from = 0;
    let mut previous = None;
    for token in answer.split_whitespace() {
        let Some(end) = output.find(token, from) else {
            let after = previous.map_or(String::new(), |text| format!(" after {}", quoted(text)));
            return Some(Miss {
                message: format!("looked for {}{after}, and did not find it", quoted(token)),
                // Until something is found, the end of the output is likelier to have the result.
                in_output: previous
                    .map_or(output.text.trim_end().len(), |_| output.offset_of(from)),
                in_answer: token.as_ptr().addr() - answer.as_ptr().addr(),
            });
        };
        from = end;
        previous = Some(token);
    }
    None
}

/// A choice that only one of the output and the answer has. Its words must stand together.
fn wrong_choice(output: &Marked, answer: &str, choices: &[String]) -> Option<Miss> {
    let answer = Marked::new(answer, output.ignore_case);
    choices
        .iter()
        .map(|choice| choice.trim())
        .find_map(|choice| {
            let (message, in_output) = match (output.find(choice, 0), answer.find(choice, 0)) {
                (Some(end), None) => (
                    format!(
                        "looked for {} alone, and also found {}",
                        quoted(answer.text.trim()),
                        quoted(choice)
                    ),
                    output.offset_of(end),
                ),
                (None, Some(_)) => (
                    format!(
                        "looked for {} with nothing between its words, and did not find it",
                        quoted(choice)
                    ),
                    output.text.trim_end().len(),
                ),
                _ => return None,
            };
            Some(Miss {
                message,
                in_output,
                in_answer: 0,
            })
        })
}

/// The numbers in a text, as they are written.
pub(crate) fn numbers_in(text: &str) -> impl Iterator<Item = &str> {
    numbers(text).map(|atom| atom.text)
}

fn numbers(text: &str) -> impl Iterator<Item = Atom<'_>> {
    atoms(text).filter(|atom| atom.kind == Kind::Number)
}

fn wrong_number(output: &str, answer: &str, tolerance: Option<Tolerance>) -> Option<Miss> {
    let wanted = numbers(answer).count();
    let printed = numbers(output).count();
    let looked_for = || {
        let list = Vec::from_iter(numbers_in(answer).take(SHOWN_BYTES));
        let list = excerpt(list.join(" ").as_bytes(), SHOWN_BYTES);
        format!("looked for {list} at the end of the output")
    };
    let Some(surplus) = printed.checked_sub(wanted) else {
        let has = match printed {
            0 => "no number".to_owned(),
            _ => format!("only {}", counted(printed, "number")),
        };
        return Some(Miss {
            message: format!("{}, which has {has}", looked_for()),
            in_output: output.trim_end().len(),
            in_answer: answer.trim_end().len(),
        });
    };
    let is_right = |found: &str, expected: &str| {
        let [found, expected] =
            [found, expected].map(|text| text.replace('−', "-").replace('$', ""));
        number::is_same(&found, &expected)
            || tolerance
                .is_some_and(|bound| number::is_close(found.as_bytes(), expected.as_bytes(), bound))
    };
    let mut pairs = numbers(output).skip(surplus).zip(numbers(answer));
    let (found, expected) = pairs.find(|(found, expected)| !is_right(found.text, expected.text))?;
    let shown = |atom: Atom| excerpt(atom.text.as_bytes(), SHOWN_BYTES);
    let in_place = match wanted {
        1 => String::new(),
        _ => format!(" in place of {}", shown(expected)),
    };
    Some(Miss {
        message: format!("{}, and found {}{in_place}", looked_for(), shown(found)),
        in_output: found.start,
        in_answer: expected.start,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const TOKENS: Sought = Sought::Tokens {
        choices: Vec::new(),
    };
    const NUMBERS: Sought = Sought::Numbers { tolerance: None };

    /// The message of the rejection, which is empty for an acceptance.
    fn complaint(sought: Sought, ignore_case: bool, output: &str, answer: &str) -> String {
        let how = Search {
            sought,
            ignore_case,
        };
        let [output, answer] = [output, answer].map(|text| Data::Bytes(text.as_bytes()));
        search(&how, output, answer).unwrap().message
    }

    fn holds(sought: Sought, cases: &[(&str, &str, bool)]) {
        for &(output, answer, is_right) in cases {
            let complaint = complaint(sought.clone(), false, output, answer);
            assert_eq!(complaint.is_empty(), is_right, "{answer:?} in {output:?}");
        }
    }

    #[test]
    fn tokens_are_found_whole_and_in_order() {
        let with_five = |is_right| move |output| (output, "5", is_right);
        let right = "5|n:5|Enter n5|>5|=+5|(5)|It is 5.|5kg|5, 6|wait...5|Sum.5|15 5|结果是5";
        let wrong = "|15|51|-5|x=-5|−5|5.5|0.5|.5|5.0|1e5|5e3|5e-3|1.2.5|05";
        holds(
            TOKENS,
            &Vec::from_iter(right.split('|').map(with_five(true))),
        );
        holds(
            TOKENS,
            &Vec::from_iter(wrong.split('|').map(with_five(false))),
        );
        holds(
            TOKENS,
            &[
                ("a: b: Sum 3, product -2", "3 -2", true),
                ("2 then 1", "1 2", false),
                ("7", "7 7", false),
                ("[1,2]", "1 2", true),
                ("Name? Hello, Ann!", "Hello, Ann!", true),
                ("Hello Ann", "Hello, Ann", false),
                ("not known", "no", false),
                ("it can't", "can", false),
                ("impar", "par", false),
                ("añ", "a", false),
                ("请输入yes", "yes", true),
                ("7是素数", "素数", true),
                ("\x1b[32myes\x1b[0m", "yes", true),
                ("\x1b[32m7", "32", false),
                ("n: #\n##", "# ##", true),
                ("####", "# ##", false),
                ("Hello!!!", "Hello!", true),
                ("---5", "5", false),
                ("Yes", "yes", false),
                ("at 2020-05-01.", "2020-05-01", true),
                ("$5.50", "$5.5", false),
                ("5.5", "5.", false),
            ],
        );
        assert_eq!(complaint(TOKENS, true, "¿n? SÍ", "sí"), "");
        assert_eq!(
            complaint(TOKENS, false, "Sum: 15", "Sum: 5"),
            "looked for \"5\" after \"Sum:\", and did not find it"
        );
    }

    #[test]
    fn of_the_choices_only_the_answers_own_may_appear() {
        let choices = ["prime", "not prime"].map(str::to_owned).into();
        holds(
            Sought::Tokens { choices },
            &[
                ("n? 7 is prime", "prime", true),
                ("n? 7 is not  prime", "prime", false),
                ("n? 8 is not prime", "not prime", true),
                ("n? 8 is prime", "not prime", false),
                ("not a prime", "not prime", false),
            ],
        );
    }

    #[test]
    fn numbers_are_taken_from_the_end_by_their_value() {
        let long = "30414093201713378043612608166064768844377641568960512000000000000";
        holds(
            NUMBERS,
            &[
                ("Enter 2 numbers: The sum is 5. Bye!", "5", true),
                ("x=5.00 y=-0.0 z=1e3", "a 5, b 0, c 1000", true),
                ("5 6", "5", false),
                ("5", "5 5", false),
                ("-5", "5", false),
                ("-$5.00", "-5", true),
                ("\x1b[1;32m5\x1b[0m", "5", true),
                ("Enter 2 numbers: -nan", "2", false),
                ("5.0000001", "5", false),
                (long, long, true),
                (&long.replace("12000", "13000"), long, false),
                ("n: Invalid input", "Invalid", true),
                ("n: 4", "Invalid", false),
            ],
        );
        let tolerance = Some(Tolerance {
            absolute: 0.01,
            relative: 0.0,
        });
        holds(
            Sought::Numbers { tolerance },
            &[("r: 3.15", "3.14", true), ("r: 3.151", "3.14", false)],
        );
        assert_eq!(
            complaint(NUMBERS, false, "Give 2: 3 and 7", "3 4"),
            "looked for 3 4 at the end of the output, and found 7 in place of 4"
        );
    }

    #[test]
    fn a_pattern_is_searched_for_line_by_line() {
        holds(
            Sought::Pattern,
            &[
                ("n? Total: 12\r\nBye", "[Tt]otal:? 12$\n", true),
                ("n? Total: 123", "[Tt]otal:? 12$\n", false),
                ("a\nb\n", "^a \r\nb$ \n \n", true),
                ("x\nyes\n", r"\Ayes", false),
                (&"a".repeat(100_000), "(a+)+b", false),
            ],
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_prompt_before_the_answer_never_costs_the_verdict(
            prompt in "[a-zñ0-9 .,'\n-]{0,12}[:>?] ?",
            answer in "[a-zé是0-9 .,'e+\n-]{0,16}",
        ) {
            for sought in [TOKENS, NUMBERS] {
                prop_assert_eq!(complaint(sought.clone(), false, &format!("{prompt}{answer}"), &answer), "");
                // Any rejection can be drawn.
                complaint(sought, true, &prompt, &answer);
            }
        }
    }
}
