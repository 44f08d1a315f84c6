//! Splits a text into numbers, words and signs, which a prompt need not part by spaces.

use unicode_normalization::char::is_combining_mark;
use unicode_width::UnicodeWidthChar;

/// What runtimes print for a number that could not be computed.
const NOT_FINITE: [&str; 3] = ["nan", "inf", "infinity"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number,
    Word,
    /// A run of whitespace.
    Space,
    /// A character of any other kind, or a run of it such as `###`.
    Sign,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Atom<'t> {
    pub kind: Kind,
    pub text: &'t str,
    /// Its offset in bytes.
    pub start: usize,
}

pub(super) fn atoms(text: &str) -> impl Iterator<Item = Atom<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (before, rest) = text.split_at(start);
        let first = rest.chars().next()?;
        let (kind, length) = match number_length(before.chars().next_back(), rest) {
            0 if first.is_whitespace() => (Kind::Space, rest.len() - rest.trim_start().len()),
            0 if is_letter(first) => word(rest),
            0 => (Kind::Sign, sign_length(first, rest)),
            length => (Kind::Number, length),
        };
        let atom = Atom {
            kind,
            text: &rest[..length],
            start,
        };
        start += length;
        Some(atom)
    })
}

/// Chinese and Japanese have no spaces, so each of their wide characters stands alone.
fn is_letter(character: char) -> bool {
    character.is_alphabetic() && character.width() != Some(2)
}

fn sign_length(first: char, rest: &str) -> usize {
    // These are doubled for emphasis or by nesting, and not to draw or count something.
    let stands_alone = first.is_alphabetic() || ".,!?:()[]{}\"'".contains(first);
    let ends_run = |&(index, next): &(usize, char)| {
        stands_alone || next != first || number_length(Some(first), &rest[index..]) > 0
    };
    let end = rest.char_indices().skip(1).find(ends_run);
    end.map_or(rest.len(), |end| end.0)
}

/// The kind and the length of the word that `rest` starts with.
fn word(rest: &str) -> (Kind, usize) {
    let goes_on = |&(index, next): &(usize, char)| {
        let joins = ['\'', '’', '_'].contains(&next)
            && rest[index + next.len_utf8()..].starts_with(is_letter);
        is_letter(next) || is_combining_mark(next) || joins
    };
    let end = rest.char_indices().find(|next| !goes_on(next));
    let length = end.map_or(rest.len(), |end| end.0);
    let is_word = |other: &&str| rest[..length].eq_ignore_ascii_case(other);
    match NOT_FINITE.iter().any(is_word) {
        true => (Kind::Number, length),
        false => (Kind::Word, length),
    }
}

/// The length of the number that `rest` starts with, or 0.
fn number_length(previous: Option<char>, rest: &str) -> usize {
    let digits_after = |start: usize, leads: &[&str]| {
        leads.iter().find_map(|lead| {
            let digits = rest[start..].strip_prefix(lead)?.bytes();
            let digits = digits.take_while(u8::is_ascii_digit).count();
            (digits > 0).then_some(start + lead.len() + digits)
        })
    };
    let leads: &[&str] = match previous {
        // The dash in `1-5` is no minus sign, and the last dot in `1.2.5` belongs to the 5.
        Some('0'..='9') => &["", "."],
        // The dot in `Sum.5` and in `wait...5` ends a prompt.
        Some(previous) if previous == '.' || previous.is_alphabetic() => {
            &["", "-", "−", "-.", "-$"]
        }
        _ => &["", "-", "−", ".", "-.", "-$"],
    };
    let Some(whole) = digits_after(0, leads) else {
        return 0;
    };
    let fraction = digits_after(whole, &["."]).filter(|_| !rest[..whole].contains('.'));
    let mantissa = fraction.unwrap_or(whole);
    digits_after(mantissa, &["e", "e+", "e-", "E", "E+", "E-"]).unwrap_or(mantissa)
}
