//! Conditional compilation, as far as one file can tell.

use std::collections::HashSet;

use super::scan::is_word;
use crate::kinds::is_among;

/// A longer condition is left undecided, which bounds the recursion.
const LONGEST_CONDITION: usize = 255;
/// Only Microsoft's compiler defines these.
const WINDOWS_MACROS: &str = "_DEBUG _WIN32 _WIN64 _MSC_VER";

/// Whether a condition of names, `!`, `&&`, `||` and brackets holds, if that can be told.
pub(super) fn holds(condition: &str, is_set: &impl Fn(&str) -> Option<bool>) -> Option<bool> {
    let condition = Some(condition.trim()).filter(|text| text.len() <= LONGEST_CONDITION)?;
    // One side with this value decides the whole, whatever the other is.
    for (operator, decisive) in [("||", true), ("&&", false)] {
        if let Some(sides) = split_outside_brackets(condition, operator) {
            return match sides.map(|side| holds(side, is_set)) {
                values if values.contains(&Some(decisive)) => Some(decisive),
                [left, right] => left.and(right),
            };
        }
    }
    let bracketed = || condition.strip_prefix('(')?.strip_suffix(')');
    match first_word(condition) {
        ("", rest) => match rest.strip_prefix('!') {
            Some(negated) => holds(negated, is_set).map(|value| !value),
            None => holds(bracketed()?, is_set),
        },
        (name, "") => is_set(name),
        ("defined", operand) => holds(operand, is_set),
        _ => None,
    }
}

fn split_outside_brackets<'a>(text: &'a str, operator: &str) -> Option<[&'a str; 2]> {
    let mut depth = 0;
    let (place, _) = text.char_indices().find(|&(place, character)| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && text[place..].starts_with(operator)
    })?;
    Some([&text[..place], &text[place + operator.len()..]])
}

/// The word that `text` begins with, which may be empty, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let end = text.find(|character| !is_word(character));
    text.split_at(end.unwrap_or(text.len()))
}

/// The name of a directive, such as `ifdef`, and its argument. Any other line has neither.
fn directive(line: &[u8]) -> (&str, &str) {
    let rest = line.trim_ascii_start().strip_prefix(b"#");
    let rest = rest.and_then(|rest| str::from_utf8(rest).ok());
    first_word(rest.unwrap_or_default())
}

/// The macros that `text` may define without being asked to.
pub(super) fn macros_in(text: &[u8]) -> Vec<String> {
    let usual = without_optional_lines(text, &HashSet::new());
    let directives = usual.split(|&byte| byte == b'\n').map(directive);
    let definitions = directives.filter(|(name, _)| *name == "define");
    Vec::from_iter(definitions.map(|(_, rest)| first_word(rest).0.to_owned()))
}

/// The text with spaces in place of each backslash that continues a line, and of its line ending.
fn with_lines_joined(text: &[u8]) -> Vec<u8> {
    let mut joined = text.to_vec();
    for splice in [&b"\\\n"[..], b"\\\r\n"] {
        for start in memchr::memmem::find_iter(text, splice) {
            joined[start..start + splice.len()].fill(b' ');
        }
    }
    joined
}

/// The text with spaces in place of the lines that are compiled only if somebody defines a macro,
/// as after `#ifdef TEST`. A condition that cannot be decided leaves all its branches.
/// The macros in `elsewhere` may have been defined by another file.
pub(super) fn without_optional_lines(text: &[u8], elsewhere: &HashSet<String>) -> Vec<u8> {
    let text = &with_lines_joined(text);
    let mut defined = HashSet::from(["ONLINE_JUDGE", "linux", "unix"]);
    // For each open condition: whether the lines around it are kept, and whether a branch so far
    // surely holds.
    let mut open: Vec<(bool, bool)> = Vec::new();
    let mut is_kept = true;
    let mut kept = Vec::with_capacity(text.len());
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let is_set = |name: &str| {
            // Compilers define names that begin with an underscore.
            let is_unset = name.starts_with(char::is_alphabetic)
                && !defined.contains(name)
                && !elsewhere.contains(name)
                || is_among(name, WINDOWS_MACROS);
            let number = name.parse::<u64>().ok();
            number
                .map(|number| number != 0)
                .or(is_unset.then_some(false))
        };
        match directive(line) {
            ("define", rest) if is_kept => drop(defined.insert(first_word(rest).0)),
            (name @ ("if" | "ifdef" | "ifndef" | "elif" | "else"), condition) => {
                if name.starts_with("if") {
                    open.push((is_kept, false));
                }
                let value = match name {
                    "else" => Some(true),
                    "ifndef" => holds(condition, &is_set).map(|value| !value),
                    _ => holds(condition, &is_set),
                };
                if let Some((around, is_settled)) = open.last_mut() {
                    is_kept = *around && !*is_settled && value != Some(false);
                    *is_settled |= value == Some(true);
                }
            }
            ("endif", _) => is_kept = open.pop().is_none_or(|(around, _)| around),
            _ => {}
        }
        match is_kept {
            true => kept.extend_from_slice(line),
            false => kept.resize(kept.len() + line.len(), b' '),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_macro_that_another_must_switch_on_is_not_defined() {
        let header = b"#define A\n#ifdef B\n#define C\n#endif";
        assert_eq!(macros_in(header), ["A"]);
    }

    #[test]
    fn only_what_a_macro_must_switch_on_is_left_out() {
        for (source, kept) in [
            ("#ifdef TEST\na\n#else\nb\n#endif\nc", "bc"),
            ("#if 0\n#if 1\na\n#else\nb\n#endif\n#endif\nc", "c"),
            ("#ifndef GUARD\na\n#else\nb\n#endif", "a"),
            ("#define ON\n# if defined(ON)\na\n#endif", "a"),
            ("#ifdef __linux__\na\n#else\nb\n#endif", "ab"),
            ("#ifdef _DEBUG\na\n#elif TEST\nb\n#else\nc\n#endif", "c"),
            ("#if defined(A) || (B && !__GNUC__)\na\n#endif", ""),
            ("#if defined A || __GNUC__\na\n#else\nb\n#endif", "ab"),
            ("#if !(A || B) && 1\na\n#elif __GNUC__\nb\n#endif", "a"),
            ("#if A || \\\n B\na\n#elif !A\nb\n#else\nc\n#endif", "b"),
            ("#if A || SHARED\na\n#elif defined(unix)\nb\n#endif", "ab"),
            ("#if (A) + 1 > (B)\na\n#else\nb\n#endif", "ab"),
            ("#if !defined(TEST)\na\n#endif\n#endif\nb", "ab"),
        ] {
            let text = String::from_utf8(without_optional_lines(
                source.as_bytes(),
                &HashSet::from(["SHARED".to_owned()]),
            ))
            .unwrap();
            assert_eq!(text.len(), source.len());
            let lines = text.lines().map(str::trim);
            assert_eq!(
                String::from_iter(lines.filter(|line| line.len() == 1)),
                kept,
                "{source}"
            );
        }
    }
}
