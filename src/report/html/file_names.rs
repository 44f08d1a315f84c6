//! Turns contestants' names into file names that are safe on Linux, macOS and Windows.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// In bytes. File systems take 255.
const LONGEST_STEM: usize = 200;

/// The names given so far, in lower case, because some file systems ignore case.
#[derive(Default)]
pub(super) struct FileNames(HashSet<String>);

impl FileNames {
    pub fn next_for(&mut self, contestant: &str) -> String {
        let stem = safe_stem(contestant);
        let (mut name, mut number) = (format!("{stem}.html"), 1);
        while !self.0.insert(name.to_lowercase()) {
            number += 1;
            // No stem has a `~`, so this takes nobody else's name.
            name = format!("{stem}~{number}.html");
        }
        name
    }
}

/// Moodle takes what lies between the first two underscores for the id.
pub(super) fn moodle_name(name: &str, id: &str) -> String {
    let name = safe_stem(name).replace('_', " ");
    format!(
        "{}_{id}_assignsubmission_file_feedback.html",
        name.trim_start_matches([' ', '.'])
    )
}

fn safe_stem(contestant: &str) -> String {
    let is_safe = |c: char| c.is_alphanumeric() || is_combining_mark(c) || " -_.,'()".contains(c);
    let mut stem = String::new();
    for character in contestant.nfc() {
        if stem.len() < LONGEST_STEM {
            stem.push(if is_safe(character) { character } else { '_' });
        }
    }
    let is_awkward = stem.is_empty() || stem.starts_with(['.', '-', ' ']) || is_device(&stem);
    if is_awkward { format!("_{stem}") } else { stem }
}

/// Windows keeps these names for itself, with any ending.
fn is_device(stem: &str) -> bool {
    let first = stem
        .split('.')
        .next()
        .unwrap_or(stem)
        .trim_end()
        .to_lowercase();
    matches!(
        first.as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'0'..=b'9']
            | [b'l', b'p', b't', b'0'..=b'9']
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_their_accents_and_never_collide_or_leave_the_folder() {
        let mut names = FileNames::default();
        for (contestant, file) in [
            ("Equipo N\u{303}", "Equipo Ñ.html"),
            ("equipo ñ", "equipo ñ~2.html"),
            ("equipo ñ~2", "equipo ñ_2.html"),
            ("../a\\b\n", "_.._a_b_.html"),
            ("", "_.html"),
            ("-rf", "_-rf.html"),
            ("Com1.x", "_Com1.x.html"),
        ] {
            assert_eq!(names.next_for(contestant), file);
        }
        assert!(names.next_for(&"語".repeat(200)).len() < 255);
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(128))]
        #[test]
        fn any_names_give_as_many_plain_files(contestants in proptest::collection::vec("[aA~2./\0 ñ-]{0,3}|.{0,300}", 0..8)) {
            let mut names = FileNames::default();
            let files: HashSet<String> = contestants.iter().map(|name| names.next_for(name).to_lowercase()).collect();
            assert_eq!(files.len(), contestants.len());
            assert!(files.iter().all(|file| crate::paths::is_plain_name(file) && !file.starts_with(['.', '-'])));
        }
    }
}
