//! Guesses the problems from the names of files that lie side by side, such as `ann_sum.c`.

use std::collections::{BTreeMap, BTreeSet};

use super::most;
use crate::grade::Course;
use crate::grade::names::{SEPARATORS, is_attempt_mark, is_exercise_name, squeezed};
use crate::grade::tree::{Node, Shape};
use crate::text::{is_number, without_copy_mark};

/// A file's stem, as its author and its problem.
type Split<'s> = (&'s str, &'s str);

/// The problems that the first or the last word of each file's name gives, if the rest are people
/// who each have several files.
pub(super) fn problems_in_names(nodes: &[&Node], course: &Course) -> Vec<String> {
    let files = nodes.iter().filter(|node| node.shape == Shape::File);
    let names = Vec::from_iter(files.map(|node| course.bare_name(node)));
    let stems = || names.iter().map(|name| without_copy_mark(name));
    let by_word = |split: fn(&str) -> Option<Split>| {
        // `19` is a person in `19_ex1`, and a second try in `maze_2`.
        let is_sound = |(who, what): &Split| {
            (!is_attempt_mark(who) || is_exercise_name(what))
                && !is_exercise_name(who)
                && !is_attempt_mark(what)
                && !is_number(what)
        };
        let sound = |stem| {
            let unmarked = || split(without_attempt_mark(stem)?).filter(is_sound);
            unmarked().or_else(|| split(stem).filter(is_sound))
        };
        problems_of(&Vec::from_iter(stems().filter_map(sound)), nodes.len())
    };
    // In `ann_1` and `ann_2` the numbers may as well count attempts. Either way they are all Ann's.
    // In `01_maze` the number is a person, if there are more numbers than words.
    let by_number = |split: fn(&str) -> Option<Split>| {
        let is_a_count = |word: &str| is_number(word) && is_attempt_mark(word);
        let has_one = |(who, what): &Split| is_a_count(who) != is_a_count(what);
        let numbered = stems().map(|stem| split(stem).filter(has_one));
        problems_of(&numbered.collect::<Option<Vec<_>>>()?, nodes.len())
    };
    by_word(by_last_word)
        .or_else(|| by_word(by_first_word))
        .or_else(|| by_number(by_last_word))
        .or_else(|| by_number(|stem| by_first_word(stem).filter(|(_, what)| is_number(what))))
        .unwrap_or_default()
}

fn by_last_word(stem: &str) -> Option<Split<'_>> {
    stem.rsplit_once(SEPARATORS)
}

fn by_first_word(stem: &str) -> Option<Split<'_>> {
    stem.split_once(SEPARATORS).map(|(what, who)| (who, what))
}

/// `stem` without an ending like `_2` or `-final`, if it has one.
fn without_attempt_mark(stem: &str) -> Option<&str> {
    let (start, end) = stem.rsplit_once(SEPARATORS)?;
    is_attempt_mark(end).then_some(start)
}

/// The problems in `splits`, if they account for most of the `files`, and people have several.
fn problems_of(splits: &[Split], files: usize) -> Option<Vec<String>> {
    let people = BTreeSet::from_iter(splits.iter().map(|(who, _)| *who));
    let mut problems: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for (_, what) in splits {
        problems.entry(squeezed(what)).or_default().push(what);
    }
    problems.retain(|name, uses| uses.len() > 1 || is_number(name));
    let uses: usize = problems.values().map(Vec::len).sum();
    let fits = match problems.len() {
        0 => false,
        1 => uses == files && uses > people.len() && people.len() > 1,
        count => {
            (count <= people.len() || most(splits, |(_, what)| is_exercise_name(what)))
                && 2 * uses > files
                && 2 * uses >= 3 * people.len()
        }
    };
    fits.then(|| Vec::from_iter(problems.values().map(|uses| uses[0].to_owned())))
}
