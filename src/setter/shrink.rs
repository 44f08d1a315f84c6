//! Simpler versions of an input whose structure is unknown. Most are invalid; the validator
//! picks out those that are not.

use std::ops::Range;

type Lines<'a> = Vec<Vec<&'a str>>;

/// How many of the numbers before a removed part are tried as its count.
const MOST_COUNTS: usize = 4;

/// Whether `new` is simpler than `old`, in an order that cannot descend for ever.
pub(super) fn is_simpler(new: &[u8], old: &[u8]) -> bool {
    (new.len(), new) < (old.len(), old)
}

/// The halves of `0..length`, then the quarters, and so on down to single items.
fn parts(length: usize) -> impl Iterator<Item = Range<usize>> {
    let sizes = std::iter::successors(Some(length.div_ceil(2)), |&size| {
        (size > 1).then_some(size.div_ceil(2))
    });
    sizes.filter(|&size| size > 0).flat_map(move |size| {
        (0..length)
            .step_by(size)
            .rev()
            .map(move |start| start..length.min(start + size))
    })
}

/// The row and the column of every token.
fn places(lines: &Lines) -> impl Iterator<Item = (usize, usize)> {
    let rows = lines.iter().enumerate();
    rows.flat_map(|(row, line)| (0..line.len()).map(move |column| (row, column)))
}

fn join(lines: &Lines) -> Vec<u8> {
    lines
        .iter()
        .flat_map(|line| (line.join(" ") + "\n").into_bytes())
        .collect()
}

fn replaced(lines: &Lines, (row, column): (usize, usize), token: &str) -> Vec<u8> {
    let mut lines = lines.clone();
    lines[row][column] = token;
    join(&lines)
}

/// `lines` as they are, and then with each number that may be the count of what was removed
/// lowered to match. Counts stand just before their list, or at the very start.
fn with_counts<'a>(
    lines: Lines<'a>,
    before: (usize, usize),
    removed: usize,
) -> impl Iterator<Item = Vec<u8>> + 'a {
    let counts: Vec<((usize, usize), usize)> = places(&lines)
        .take_while(|&place| place < before)
        .filter_map(|(row, column)| {
            Some((
                (row, column),
                lines[row][column]
                    .parse::<usize>()
                    .ok()?
                    .checked_sub(removed)?,
            ))
        })
        .collect();
    let is_near = |index: usize, (row, column): (usize, usize)| {
        index < MOST_COUNTS || row + 1 >= before.0 && column < 2
    };
    let chosen: Vec<_> = counts
        .into_iter()
        .enumerate()
        .filter(|(index, count)| is_near(*index, count.0))
        .collect();
    std::iter::once(join(&lines)).chain(
        chosen
            .into_iter()
            .map(move |(_, (place, count))| replaced(&lines, place, &count.to_string())),
    )
}

fn simpler_tokens(token: &str) -> Vec<String> {
    let mut simpler: Vec<String> = match token.parse::<i128>() {
        Ok(number) => {
            // Ever smaller steps down, so that a threshold is found by bisection.
            let steps = std::iter::successors(Some(number / 2), |step| Some(step / 2))
                .take_while(|&step| step != 0);
            let smaller = [0, 1, number / 10]
                .into_iter()
                .chain(steps.map(|step| number - step));
            smaller.map(|number| number.to_string()).collect()
        }
        Err(_) => {
            let letters: Vec<char> = token.chars().collect();
            parts(letters.len())
                .take(32)
                .map(|part| {
                    letters[..part.start]
                        .iter()
                        .chain(&letters[part.end..])
                        .collect()
                })
                .collect()
        }
    };
    simpler.dedup();
    simpler.retain(|new| !new.is_empty() && is_simpler(new.as_bytes(), token.as_bytes()));
    simpler
}

/// An input as lines of tokens.
pub(super) struct Table<'a> {
    pub input: &'a [u8],
    lines: Lines<'a>,
}

impl<'a> Table<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        let text = str::from_utf8(input).unwrap_or_default();
        Self {
            input,
            lines: text
                .lines()
                .map(|line| line.split_whitespace().collect())
                .collect(),
        }
    }

    /// Boldest first.
    pub fn candidates(&self) -> impl Iterator<Item = Vec<u8>> {
        let all = self
            .without_lines()
            .chain(self.without_columns())
            .chain(self.without_tokens())
            .chain(self.with_simpler_tokens());
        all.filter(|candidate| is_simpler(candidate, self.input))
    }

    fn without_lines(&self) -> impl Iterator<Item = Vec<u8>> {
        parts(self.lines.len()).flat_map(|part| {
            let mut lines = self.lines.clone();
            lines.drain(part.clone());
            with_counts(lines, (part.start, 0), part.len())
        })
    }

    /// The first line is spared: it usually holds the sizes, even when it is as wide as the rest.
    fn without_columns(&self) -> impl Iterator<Item = Vec<u8>> {
        let width = self.lines.iter().skip(1).map(Vec::len).max().unwrap_or(0);
        parts(width).flat_map(move |part| {
            let mut lines = self.lines.clone();
            for line in lines.iter_mut().skip(1).filter(|line| line.len() == width) {
                line.drain(part.clone());
            }
            with_counts(lines, (1, 0), part.len())
        })
    }

    fn without_tokens(&self) -> impl Iterator<Item = Vec<u8>> {
        let rows = self.lines.iter().enumerate();
        rows.flat_map(|(row, line)| parts(line.len()).map(move |part| (row, part)))
            .flat_map(|(row, part)| {
                let mut lines = self.lines.clone();
                lines[row].drain(part.clone());
                with_counts(lines, (row, part.start), part.len())
            })
    }

    /// A word that gets shorter may have its length stated before it; a number does not.
    fn with_simpler_tokens(&self) -> impl Iterator<Item = Vec<u8>> {
        let changes = places(&self.lines).flat_map(|(row, column)| {
            simpler_tokens(self.lines[row][column])
                .into_iter()
                .map(move |new| (row, column, new))
        });
        changes.flat_map(|(row, column, new)| {
            let mut lines: Lines = self.lines.clone();
            let old = std::mem::replace(&mut lines[row][column], &new);
            if old.parse::<i128>().is_ok() {
                return vec![join(&lines)];
            }
            with_counts(lines, (row, column), old.len() - new.len()).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn shrunk(input: &str, fails: impl Fn(&[Vec<i64>]) -> bool) -> String {
        let numbers = |text: &[u8]| -> Vec<Vec<i64>> {
            str::from_utf8(text)
                .unwrap()
                .lines()
                .map(|line| {
                    line.split_whitespace()
                        .map(|n| n.parse().unwrap())
                        .collect()
                })
                .collect()
        };
        let mut input = input.as_bytes().to_vec();
        let next = |input: &[u8]| {
            Table::new(input)
                .candidates()
                .find(|candidate| fails(&numbers(candidate)))
        };
        while let Some(simpler) = next(&input) {
            input = simpler;
        }
        String::from_utf8(input).unwrap()
    }

    #[test]
    fn a_list_shrinks_together_with_its_count() {
        let is_list = |lines: &[Vec<i64>]| matches!(lines, [count, list] if *count == [list.len() as i64] && list.iter().any(|&n| n >= 50));
        assert_eq!(shrunk("6\n3 14 159 2 65 35\n", is_list), "1\n50\n");
    }

    #[test]
    fn a_large_number_falls_at_once_rather_than_step_by_step() {
        let keeps_the_first = |candidate: &Vec<u8>| candidate.starts_with(b"12 ");
        assert_eq!(
            Table::new(b"12 852\n")
                .candidates()
                .find(keeps_the_first)
                .unwrap(),
            b"12 0\n"
        );
    }

    #[test]
    fn a_grid_shrinks_in_both_directions() {
        let is_grid = |lines: &[Vec<i64>]| {
            let Some(([height, width], rows)) = lines
                .split_first()
                .map(|(sizes, rows)| (&sizes[..], rows))
                .and_then(|(sizes, rows)| Some((<[i64; 2]>::try_from(sizes).ok()?, rows)))
            else {
                return false;
            };
            rows.len() as i64 == height
                && rows.iter().all(|row| row.len() as i64 == width)
                && rows.concat().contains(&7)
        };
        assert_eq!(shrunk("3 3\n1 2 3\n4 7 6\n5 8 9\n", is_grid), "1 1\n7\n");
    }

    proptest! {
        #![proptest_config(crate::seeded(128))]
        #[test]
        fn every_candidate_is_simpler(input in "[-0-9añ \n]{0,24}") {
            prop_assert!(Table::new(input.as_bytes()).candidates().all(|candidate| candidate.len() <= input.len() && candidate != input.as_bytes()));
        }
    }
}
