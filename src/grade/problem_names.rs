//! Finds problems in the names of files, folders and downloads.

use std::collections::HashMap;
use std::ops::{Deref, Range};

use super::names::{SEPARATORS, folded, is_attempt_mark, is_impersonal, names_nobody, squeezed};
use crate::text::{is_number, without_copy_mark};

/// The problems' names, with an index so that a search does not try each of them.
pub(crate) struct ProblemNames<'a> {
    names: Vec<&'a str>,
    by_squeezed: HashMap<String, Vec<usize>>,
    /// The length of the longest key of that index.
    longest: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Fit {
    Exact,
    Loose,
}

/// A place in a name where a problem's name stands as whole words.
struct Mention {
    span: Range<usize>,
    problem: usize,
    /// The length of the problem's name, without separators.
    length: usize,
}

impl Mention {
    fn weight(&self) -> (usize, usize, usize) {
        (self.length, self.span.start, self.problem)
    }
}

impl<'a> FromIterator<&'a str> for ProblemNames<'a> {
    fn from_iter<T: IntoIterator<Item = &'a str>>(names: T) -> Self {
        let names = Vec::from_iter(names);
        let mut by_squeezed: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, name) in names.iter().enumerate() {
            by_squeezed.entry(squeezed(name)).or_default().push(index);
        }
        let longest = by_squeezed.keys().map(String::len).max().unwrap_or(0);
        Self {
            names,
            by_squeezed,
            longest,
        }
    }
}

impl<'a> Deref for ProblemNames<'a> {
    type Target = [&'a str];

    fn deref(&self) -> &Self::Target {
        &self.names
    }
}

/// What follows `problem` at the start of `name`, however either of them separates its words.
fn after_words_of<'a>(name: &'a str, problem: &str) -> Option<&'a str> {
    let mut rest = name;
    let mut previous = ' ';
    for next in problem.chars() {
        // `ex1_2` is a second try at `ex1`, not `ex12`.
        if !(previous.is_ascii_digit() && next.is_ascii_digit()) {
            rest = rest.trim_start_matches(SEPARATORS);
        }
        if !SEPARATORS.contains(&next) {
            rest = rest.strip_prefix(next)?;
        }
        previous = next;
    }
    Some(rest)
}

impl ProblemNames<'_> {
    fn squeezed_as(&self, key: &str) -> impl Iterator<Item = usize> + use<'_> {
        self.by_squeezed.get(key).into_iter().flatten().copied()
    }

    /// The problem that a stem or a folder's name stands for, in any letter case. Only the mark of
    /// an attempt may follow it, as in `maze_2`, `maze (1)` or `maze-final`.
    pub(super) fn exactly(&self, name: &str) -> Option<usize> {
        self.find(name, Fit::Exact)
    }

    /// As [`Self::exactly`], but any words may follow it, as in `maze_greedy`.
    pub(super) fn loosely(&self, name: &str) -> Option<usize> {
        self.find(name, Fit::Loose)
    }

    fn find(&self, name: &str, fit: Fit) -> Option<usize> {
        let name = folded(name);
        let name = name.trim();
        let likeness = |problem: &str| {
            let problem = folded(problem);
            let literal = name.strip_prefix(&problem);
            let rest = literal.or_else(|| after_words_of(name, &problem))?;
            let ends_there = match rest.chars().next() {
                None => true,
                // `a2` is more likely another problem than a second try at `a`.
                Some(next) if next.is_ascii_digit() => {
                    problem.len() > 2 && !problem.ends_with(|c: char| c.is_ascii_digit())
                }
                Some(next) => " _-.(".contains(next),
            };
            let fits = fit == Fit::Loose || names_nobody(rest);
            (ends_there && fits).then_some((name.len() - rest.len(), literal.is_some()))
        };
        let key = squeezed(name);
        let starts = (0..=key.len().min(self.longest)).filter_map(|length| key.get(..length));
        let candidates = starts.flat_map(|start| self.squeezed_as(start));
        let matches = candidates.filter_map(|index| Some((likeness(self.names[index])?, index)));
        matches.max().map(|(_, index)| index)
    }

    /// Whether a stem is that of a file in which a program starts: `main`, or a problem's name.
    pub(super) fn is_start(&self, stem: &str) -> bool {
        is_main(stem) || self.exactly(stem).is_some()
    }

    /// As [`Self::is_start`], for one problem.
    pub(super) fn is_start_of(&self, stem: &str, problem: usize) -> bool {
        is_main(stem) || self.exactly(stem) == Some(problem)
    }

    fn mentions_in(&self, name: &str) -> Vec<Mention> {
        let gaps = || name.match_indices(SEPARATORS).map(|(place, _)| place);
        let mut mentions = Vec::new();
        for start in [0].into_iter().chain(gaps().map(|gap| gap + 1)) {
            let ends = gaps().chain([name.len()]).filter(|&end| end > start);
            let words = ends.filter(|&end| !name[..end].ends_with(SEPARATORS));
            let keys = words.map(|end| (end, squeezed(&name[start..end])));
            for (end, key) in keys.take_while(|(_, key)| key.len() <= self.longest) {
                mentions.extend(self.squeezed_as(&key).map(|problem| Mention {
                    span: start..end,
                    problem,
                    length: key.len(),
                }));
            }
        }
        mentions
    }

    /// The one problem that a title like `PROG1-Maze-501` names. A letter or a number there may be
    /// anything.
    pub(super) fn within(&self, title: &str) -> Option<usize> {
        let mut mentions = self.mentions_in(title);
        mentions.retain(|mention| mention.length > 1 && !is_number(self.names[mention.problem]));
        let best = mentions.iter().max_by_key(|mention| mention.weight())?;
        let is_part_of_it = |other: &Mention| {
            other.problem == best.problem
                || other.span.start < best.span.end && best.span.start < other.span.end
        };
        mentions.iter().all(is_part_of_it).then_some(best.problem)
    }

    /// `stem` without the `-1`, or the UUID, that Canvas adds to a name that was used before.
    pub(super) fn without_upload_mark<'s>(&self, stem: &'s str) -> &'s str {
        const UUID: usize = "-00000000-0000-0000-0000-000000000000".len();
        let is_uuid = |end: &str| {
            end.matches('-').count() == 5 && end.chars().all(|c| c == '-' || c.is_ascii_hexdigit())
        };
        let numbered = stem
            .rsplit_once('-')
            .filter(|(_, number)| is_number(number) && number.len() <= 2);
        let random = || {
            stem.split_at_checked(stem.len().checked_sub(UUID)?)
                .filter(|(_, end)| is_uuid(end))
        };
        let key = squeezed(stem);
        let is_a_problems = key
            .char_indices()
            .any(|(start, _)| self.by_squeezed.contains_key(&key[start..]));
        let unmarked = numbered.or_else(random).map(|parts| parts.0);
        unmarked
            .filter(|start| !start.is_empty() && !is_a_problems)
            .unwrap_or(stem)
    }

    /// The contestant, and the index of the problem, in a stem like `ann_maze` or `maze-ann`.
    pub(super) fn contestant_and_problem(&self, stem: &str) -> Option<(String, usize)> {
        let stem = without_copy_mark(stem);
        let Mention { span, problem, .. } = self
            .mentions_in(stem)
            .into_iter()
            .max_by_key(Mention::weight)?;
        let after = Some(&stem[span.end..]).filter(|after| !is_attempt_mark(after));
        let who = format!(
            "{}{}",
            stem[..span.start].trim_end_matches(SEPARATORS),
            after.unwrap_or_default()
        );
        let who = who.trim_matches(SEPARATORS);
        (!who.is_empty() && !is_impersonal(who)).then(|| (who.to_owned(), problem))
    }
}

fn is_main(stem: &str) -> bool {
    stem.trim_matches('_').eq_ignore_ascii_case("main")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn names<'a>(all: &[&'a str]) -> ProblemNames<'a> {
        all.iter().copied().collect()
    }

    #[test]
    fn a_problem_is_known_in_any_case_and_with_a_mark_of_an_attempt() {
        let problems = names(&["a", "sum", "sum-hard", "año", "p1"]);
        for (name, problem) in [
            ("SUM", Some(1)),
            ("sum (2)", Some(1)),
            ("sum2", Some(1)),
            ("Sum-Hard_v2", Some(2)),
            ("AN\u{303}O", Some(3)),
            ("summary", None),
            ("a2", None),
            ("p12", None),
        ] {
            assert_eq!(problems.exactly(name), problem, "{name}");
        }
        assert_eq!(
            [
                problems.exactly("Sum Person"),
                problems.loosely("Sum Person")
            ],
            [None, Some(1)]
        );
        assert_eq!(problems.loosely("a++"), None);
    }

    #[test]
    fn a_problem_is_known_however_its_words_are_separated() {
        let problems = names(&["reverse-string", "reverse", "ex1", "ex12", "a", "a1"]);
        for (name, fit, problem) in [
            ("reverse_string", Fit::Exact, Some(0)),
            ("ReverseString v2", Fit::Exact, Some(0)),
            ("reverse_string_greedy", Fit::Loose, Some(0)),
            ("reverse_strings", Fit::Exact, None),
            ("Ex 1", Fit::Exact, Some(2)),
            ("ex_1_2", Fit::Exact, Some(2)),
            ("ex-12", Fit::Exact, Some(3)),
            ("a_1", Fit::Exact, Some(5)),
            ("a_2", Fit::Exact, Some(4)),
        ] {
            assert_eq!(problems.find(name, fit), problem, "{name}");
        }
    }

    #[test]
    fn a_flat_name_may_hold_the_contestant_and_the_problem() {
        for (stem, parts) in [
            ("ann_lee_sum", Some(("ann_lee", 0))),
            ("ann - Sum Hard_v2", Some(("ann", 1))),
            ("sum-hard_ann (1)", Some(("ann", 1))),
            ("sum_20231", Some(("20231", 0))),
            ("two_sum_1001", Some(("1001", 2))),
            ("g1_sum_1001", Some(("g1_1001", 0))),
            ("sum_2", None),
            ("old_sum", None),
            ("sum_hard", None),
            ("summer", None),
        ] {
            let found = names(&["sum", "sum-hard", "two-sum"]).contestant_and_problem(stem);
            assert_eq!(
                found,
                parts.map(|(who, what)| (who.to_owned(), what)),
                "{stem}"
            );
        }
    }

    #[test]
    fn a_title_names_a_problem_only_if_it_names_one() {
        let problems = names(&["sum", "sum-hard", "maze", "a", "1", "p1"]);
        for (title, problem) in [
            ("PROG1-Sum Hard-501", Some(1)),
            ("C-Maze-A-1", Some(2)),
            ("C-Sum and maze-2", None),
            ("C-Tarea 1-2", None),
        ] {
            assert_eq!(problems.within(title), problem, "{title}");
        }
        let marked = [
            "util-1",
            "p-1",
            "p-1-2",
            "ann-2026",
            "a-0b5e2c1a-77aa-4c1d-9e0f-123456789abc",
        ];
        assert_eq!(
            marked.map(|stem| names(&["p1"]).without_upload_mark(stem)),
            ["util", "p-1", "p-1", "ann-2026", "a"]
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn any_name_beside_a_problem_is_given_back(who in "[A-ZÑİ][a-z]ñ([ _-][0-9]{1,4})?", gap in "[ _-]{1,2}") {
            for stem in [format!("{who}{gap}two sum"), format!("TwoSum{gap}{who}")] {
                prop_assert_eq!(names(&["sum", "two-sum"]).contestant_and_problem(&stem), Some((who.clone(), 1)));
            }
        }
    }
}
