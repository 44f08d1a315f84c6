//! Fills in the placeholders of a language's commands. No shell is involved.

use std::ffi::OsString;
use std::path::Path;

use crate::text::suggestion;
use crate::units::Bytes;

const NAMES: [&str; 11] = [
    "tool",
    "prefix",
    "built",
    "main",
    "main_without_ending",
    "entry",
    "memory_mib",
    "stack_kib",
    "flags",
    "run_flags",
    "sources",
];
/// The most that a JVM accepts.
const LARGEST_STACK: Bytes = Bytes::mib(1024);

#[derive(Clone, Copy)]
pub(super) struct Values<'a> {
    pub tool: &'a Path,
    pub prefix: &'a Path,
    pub built: &'a Path,
    pub main: &'a str,
    pub entry: &'a str,
    pub memory: Bytes,
    pub flags: &'a [String],
    /// They may have placeholders of their own.
    pub run_flags: &'a [String],
    pub sources: &'a [String],
}

/// The first `{name}` or `{name+N}` in `word`: the text before it, the name, N and the rest.
/// Other braces, such as a shell's `${x}`, are plain text.
fn next_placeholder(word: &str) -> Option<(&str, &str, u64, &str)> {
    word.match_indices('{').find_map(|(start, _)| {
        let (inside, rest) = word[start + 1..].split_once('}')?;
        let (name, added) = inside.split_once('+').unwrap_or((inside, "0"));
        let is_name = !name.is_empty()
            && name
                .bytes()
                .all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        (is_name && !word[..start].ends_with('$')).then_some((
            &word[..start],
            name,
            added.parse().ok()?,
            rest,
        ))
    })
}

pub(super) fn check(mut word: &str) -> Result<(), String> {
    while let Some((_, name, _, rest)) = next_placeholder(word) {
        if !NAMES.contains(&name) {
            return Err(format!(
                "unknown placeholder `{{{name}}}`; {}",
                suggestion(name, NAMES)
            ));
        }
        word = rest;
    }
    Ok(())
}

impl Values<'_> {
    /// A word that is just `{flags}`, `{run_flags}` or `{sources}` becomes one word for each.
    pub fn command(&self, words: &[String]) -> Vec<OsString> {
        let expand = |word: &String| match word.as_str() {
            "{flags}" => self.flags.iter().map(OsString::from).collect(),
            "{sources}" => self.sources.iter().map(OsString::from).collect(),
            "{run_flags}" => Self {
                run_flags: &[],
                ..*self
            }
            .command(self.run_flags),
            _ => vec![self.word(word)],
        };
        words.iter().flat_map(expand).collect()
    }

    pub fn word(&self, mut word: &str) -> OsString {
        let mut filled = OsString::new();
        while let Some((before, name, added, rest)) = next_placeholder(word) {
            filled.push(before);
            match name {
                "tool" => filled.push(self.tool),
                "prefix" => filled.push(self.prefix),
                "built" => filled.push(self.built),
                "main" => filled.push(self.main),
                "main_without_ending" => filled.push(Path::new(self.main).with_extension("")),
                "entry" => filled.push(self.entry),
                "memory_mib" => filled.push(self.memory.as_mib().saturating_add(added).to_string()),
                "stack_kib" => filled.push(self.memory.min(LARGEST_STACK).as_kib().to_string()),
                "flags" => filled.push(self.flags.join(" ")),
                "run_flags" => {
                    filled.push(self.command(&["{run_flags}".to_owned()]).join(" ".as_ref()))
                }
                _ => filled.push(self.sources.join(" ")),
            }
            word = rest;
        }
        filled.push(word);
        filled
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn values(main: &str) -> Values<'_> {
        let path = Path::new("/p");
        Values {
            tool: path,
            prefix: path,
            built: path,
            main,
            entry: "",
            memory: Bytes::mib(64),
            flags: &[],
            run_flags: &[],
            sources: &[],
        }
    }

    #[test]
    fn placeholders_are_filled_and_other_braces_stay() {
        assert_eq!(
            values("a").word("-Xmx{memory_mib+16}m ${x} {} {built}/{main}"),
            "-Xmx80m ${x} {} /p/a"
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_value_is_never_expanded_again(main in "[{}a-z+0-9$ñ]{0,12}") {
            prop_assert_eq!(values(&main).word("{main}"), OsString::from(&main));
            values("a").word(&main);
        }
    }
}
