//! The preprocessor's conditions, as far as one file can tell.

use std::collections::HashSet;

use super::scan::is_word;

/// The words of a directive, such as `ifdef` and `TEST`. Any other line has none.
fn directive(line: &[u8]) -> Vec<&str> {
    let rest = line.trim_ascii_start().strip_prefix(b"#");
    let rest = rest.and_then(|rest| str::from_utf8(rest).ok());
    let words = rest
        .unwrap_or_default()
        .split(|character| !is_word(character) && character != '!');
    Vec::from_iter(words.filter(|word| !word.is_empty()))
}

/// The text with spaces in place of the lines that are compiled only if somebody defines a macro,
/// as after `#ifdef TEST`. A condition that cannot be decided leaves all its branches.
pub(super) fn without_optional_lines(text: &[u8]) -> Vec<u8> {
    // Compilers define names that begin with an underscore.
    let mut defined = HashSet::from(["ONLINE_JUDGE"]);
    let is_unset = |name: &str, defined: &HashSet<&str>| {
        name.starts_with(char::is_alphabetic) && !defined.contains(name)
    };
    // For each open condition: whether the lines around it are kept, and whether it surely holds.
    let mut open: Vec<(bool, bool)> = Vec::new();
    let mut is_kept = true;
    let mut kept = Vec::with_capacity(text.len());
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        match directive(line)[..] {
            ["define", name, ..] if is_kept => drop(defined.insert(name)),
            ["if" | "ifdef", name] | ["if", "defined", name]
                if name == "0" || is_unset(name, &defined) =>
            {
                open.push((is_kept, false));
                is_kept = false;
            }
            ["ifndef", name] => open.push((is_kept, is_unset(name, &defined))),
            ["if" | "ifdef", ..] => open.push((is_kept, false)),
            ["else" | "elif", ..] => {
                is_kept = open.last().is_none_or(|&(around, holds)| around && !holds);
            }
            ["endif", ..] => is_kept = open.pop().is_none_or(|(around, _)| around),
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
    fn only_what_a_macro_must_switch_on_is_left_out() {
        for (source, kept) in [
            ("#ifdef TEST\na\n#else\nb\n#endif\nc", "bc"),
            ("#if 0\n#if 1\na\n#else\nb\n#endif\n#endif\nc", "c"),
            ("#ifndef GUARD\na\n#else\nb\n#endif", "a"),
            ("#define ON\n# if defined(ON)\na\n#endif", "a"),
            ("#ifdef _WIN32\na\n#else\nb\n#endif", "ab"),
            ("#if !defined(TEST)\na\n#endif\n#endif\nb", "ab"),
        ] {
            let text = String::from_utf8(without_optional_lines(source.as_bytes())).unwrap();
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
