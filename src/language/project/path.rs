//! Paths within a project, as text with slashes. The top folder is the empty path.

use std::cmp::Reverse;

pub(super) fn name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |parts| parts.1)
}

pub(super) fn stem(path: &str) -> &str {
    let name = name(path);
    name.rsplit_once('.').map_or(name, |parts| parts.0)
}

pub(super) fn folder(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |parts| parts.0)
}

pub(super) fn parts(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|part| !["", "."].contains(part))
}

/// `folder` and each folder above it, up to the top.
pub(super) fn ancestors(start: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(start), |path| (!path.is_empty()).then(|| folder(path)))
}

/// `path` as it is seen from each folder above it, from the top down.
pub(super) fn tails(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |rest| Some(rest.split_once('/')?.1))
}

/// The path that `relative` leads to from `folder`, unless it leaves the project.
pub(super) fn join(folder: &str, relative: &str) -> Option<String> {
    let mut joined = Vec::new();
    for part in parts(folder).chain(parts(relative)) {
        if part == ".." {
            joined.pop()?;
        } else {
            joined.push(part);
        }
    }
    Some(joined.join("/"))
}

/// How many parts two paths begin with alike.
fn shared_parts(one: &str, other: &str) -> usize {
    let pairs = parts(one).zip(parts(other));
    pairs.take_while(|(a, b)| a == b).count()
}

/// The way from `folder` to `target`.
pub(super) fn relative(folder: &str, target: &str) -> String {
    let shared = shared_parts(folder, target);
    let up = parts(folder).skip(shared).map(|_| "..");
    Vec::from_iter(up.chain(parts(target).skip(shared))).join("/")
}

/// What is left of `path` within `folder`, if it lies there or is that folder.
pub(super) fn inside<'a>(path: &'a str, folder: &str) -> Option<&'a str> {
    match path.strip_prefix(folder)? {
        rest if folder.is_empty() || rest.is_empty() => Some(rest),
        rest => rest.strip_prefix('/'),
    }
}

/// Orders folders by how near they are to `from`.
pub(super) fn distance(from: &str, to: &str) -> (Reverse<usize>, usize) {
    (Reverse(shared_parts(from, to)), parts(to).count())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn the_way_to_a_file_leads_to_it(folder in "([ab](/[ab]){0,3})?", target in "[ab](/[ab]){0,3}") {
            prop_assert_eq!(join(&folder, &relative(&folder, &target)), Some(target));
        }
    }
}
