//! Reads from a file's name what it is to which test, under the common naming schemes.

use std::cmp::Reverse;
use std::ops::Range;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::text::is_number;

const INPUT_WORDS: &str = "in input inp";
/// Best first: where a test has several, a `.out` is usually somebody's own output.
const ANSWER_WORDS: &str = "ans answer expected exp correct sol ok out output";
/// Those of other languages, and the short forms of olympiads.
const MORE_INPUT_WORDS: &str = "entrada ent entree entrée eingabe ein ingresso invoer intrare \
    wejscie wejście vstup ulaz vhod bemenet girdi вход ввод 输入 入力 stdin i";
const MORE_ANSWER_WORDS: &str = "respuesta resposta reponse réponse antwort risposta esperado \
    esperada solucion solución solucao solução loesung lösung cor resultado result res salida sal \
    saida saída sortie ausgabe aus uscita uitvoer iesire ieșire wyjscie wyjście vystup výstup izlaz \
    izhod kimenet cikti çıktı ответ выход вывод 输出 出力 stdout oup ou o a";
/// These are as likely to be a test's own name, so they count only where nothing else does.
const WEAK_WORDS: &str = "exp correct ent ein i cor resultado result res sal aus ou o a";
const DATA_ENDINGS: [&str; 2] = ["txt", "dat"];
/// Two words that say no more than the first, once they are joined.
const PHRASES: [(&str, &str); 2] = [
    ("expected correct", "outputs output outs out answers answer"),
    (
        "salidas salida saidas saida respuestas respuesta resultados resultado",
        "esperadas esperada esperados esperado correcta correta",
    ),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Input,
    /// The rank of its word among those for answers.
    Answer(usize),
}

/// The vocabulary that names are read with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Words {
    English,
    All,
}

/// `expected_output` says no more than `expected`.
fn as_one_word(name: &str) -> String {
    let lower = name.to_ascii_lowercase();
    let shortened = |(firsts, seconds): &(&str, &str)| {
        let end = firsts
            .split(' ')
            .find_map(|word| Some(lower.find(word)? + word.len()))?;
        let after = lower[end..].trim_start_matches(['_', '-', ' ']);
        let rest = seconds
            .split(' ')
            .find_map(|word| after.strip_prefix(word))?;
        let ends_there = !rest.starts_with(|c: char| c.is_ascii_alphabetic());
        ends_there.then(|| format!("{}{}", &name[..end], &name[name.len() - rest.len()..]))
    };
    PHRASES
        .iter()
        .find_map(shortened)
        .unwrap_or_else(|| name.to_owned())
}

fn is_weak(word: &str) -> bool {
    WEAK_WORDS
        .split(' ')
        .any(|weak| word.eq_ignore_ascii_case(weak))
}

impl Words {
    fn role_of(self, word: &str) -> Option<Role> {
        let word = word.to_lowercase();
        let among = |english: &str, more: &str| {
            let more = more.split(' ').filter(|_| self == Self::All);
            english
                .split(' ')
                .chain(more)
                .position(|known| known == word)
        };
        let input = among(INPUT_WORDS, MORE_INPUT_WORDS).map(|_| Role::Input);
        input.or_else(|| among(ANSWER_WORDS, MORE_ANSWER_WORDS).map(Role::Answer))
    }

    fn is_letter(self, character: char) -> bool {
        character.is_ascii_alphabetic() || self == Self::All && character.is_alphabetic()
    }
}

/// What one file is to which test.
#[derive(Debug, PartialEq)]
pub(super) struct Reading {
    pub role: Role,
    /// Equal for the files of one test.
    pub key: String,
    pub name: String,
    /// The name alone proves nothing: the file is a test only if its other half is there too.
    pub is_doubtful: bool,
}

fn folder_role(name: &str, words: Words) -> Option<Role> {
    let name = as_one_word(name);
    let role = words
        .role_of(&name)
        .or_else(|| words.role_of(name.strip_suffix(['s', 'S'])?));
    role.filter(|_| !is_weak(&name))
}

pub(super) fn role_by_folder(relative: &str, words: Words) -> Option<Role> {
    relative
        .rsplit('/')
        .skip(1)
        .find_map(|name| folder_role(name, words))
}

/// Whether inputs and answers have folders of their own.
pub(super) fn are_apart<'a>(paths: impl Iterator<Item = &'a str> + Clone, words: Words) -> bool {
    let mut roles = paths.filter_map(|path| role_by_folder(path, words));
    roles.clone().any(|role| role == Role::Input) && roles.any(|role| role != Role::Input)
}

/// Where files [`are_apart`], the folder outranks a word in the name, as in `input/no_answer.txt`.
pub(super) fn read_path(relative: &str, words: Words, are_apart: bool) -> Option<Reading> {
    let relative: &str = &match words {
        Words::English => relative.to_owned(),
        Words::All => relative.nfc().collect(),
    };
    let (folder, file) = relative.rsplit_once('/').unwrap_or(("", relative));
    let folders = || folder.split('/').filter(|name| !name.is_empty());
    let reading = read_file_name(file, words, role_by_folder(relative, words), are_apart)?;
    let shared: Vec<&str> = folders()
        .filter(|name| folder_role(name, words).is_none())
        .collect();
    let join = |last: &str| [&shared[..], &[last]].concat().join("/");
    Some(Reading {
        key: join(&reading.key).to_lowercase(),
        name: join(&reading.name),
        ..reading
    })
}

/// Where each run of letters is.
fn runs_of_letters(text: &str, words: Words) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let start = from + text[from..].find(|c| words.is_letter(c))?;
        from = text[start..]
            .find(|c| !words.is_letter(c))
            .map_or(text.len(), |length| start + length);
        Some(start..from)
    })
}

/// What a file's name says, in a folder that has `folder_role`.
fn read_file_name(
    file: &str,
    words: Words,
    folder_role: Option<Role>,
    are_apart: bool,
) -> Option<Reading> {
    let stem = match file.rsplit_once('.') {
        Some((stem, ending))
            if DATA_ENDINGS
                .iter()
                .any(|data| ending.eq_ignore_ascii_case(data)) =>
        {
            stem
        }
        _ => file,
    };
    let plain = |role, name: &str| {
        Some(Reading {
            role,
            key: name.to_owned(),
            name: name.to_owned(),
            is_doubtful: false,
        })
    };
    let has_ending = stem == file && stem.contains('.');

    if let Some((before, ending)) = stem.rsplit_once('.') {
        // 1.in, 1.in.txt, and Polygon's 01.a
        if ending.eq_ignore_ascii_case("a") {
            return plain(Role::Answer(0), before).filter(|_| is_number(before));
        } else if let Some(role) = words
            .role_of(ending)
            .filter(|_| !ending.eq_ignore_ascii_case("o") || is_number(before))
        {
            return plain(role, before);
        }
        // COCI's task.in.1a
        let (task, word) = before.rsplit_once('.').unwrap_or(("", before));
        if let Some(role) = words
            .role_of(word)
            .filter(|_| !is_weak(word) && ending.starts_with(|c: char| c.is_ascii_digit()))
        {
            return plain(role, format!("{task}.{ending}").trim_start_matches('.'));
        }
    }
    // input1.txt, 1_in.txt, sample-input-2, USACO's I.1
    let name = as_one_word(stem);
    let found = runs_of_letters(&name, words)
        .filter_map(|place| {
            let word = &name[place.clone()];
            Some((is_weak(word), words.role_of(word)?, place))
        })
        .filter(|(is_weak, ..)| !is_weak || folder_role.is_none())
        // Of weak words the last counts, as in a.i1.
        .min_by_key(|(is_weak, _, place)| is_weak.then_some(Reverse(place.start)));
    if let Some((is_weak, role, place)) = found {
        let key = format!("{}{}", &name[..place.start], &name[place.end..]);
        let is_plain =
            stem != file || stem.contains(|c: char| c.is_ascii_digit()) || key.is_empty();
        let decided = folder_role.filter(|_| are_apart);
        return Some(Reading {
            role: decided.unwrap_or(role),
            key: key.trim_matches(['-', '_', ' ', '.']).to_owned(),
            name: stem.to_owned(),
            is_doubtful: has_ending || decided.is_none() && (!is_plain || is_weak),
        });
    }
    if let Some(role) = folder_role.or((stem == file && is_number(stem)).then_some(Role::Input)) {
        return plain(role, stem).map(|reading| Reading {
            is_doubtful: has_ending,
            ..reading
        });
    }
    // 1.dat or test1.txt, beside its .ans
    let may_be_an_input =
        words == Words::All && !has_ending && stem.contains(|c: char| c.is_ascii_digit());
    let reading = plain(Role::Input, stem).filter(|_| may_be_an_input)?;
    Some(Reading {
        is_doubtful: true,
        ..reading
    })
}

/// A path for the answer that pairs with `input`, under whichever scheme that is named by.
pub(crate) fn answer_beside(input: &Path) -> PathBuf {
    let file = input.file_name().unwrap_or_default().to_string_lossy();
    let key = read_file_name(&file, Words::English, Some(Role::Input), false)
        .map_or(file.to_string(), |reading| reading.key);
    input.with_file_name(if key.is_empty() {
        "answer.txt".to_owned()
    } else {
        format!("{key}.ans")
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_common_schemes_pair_up() {
        for (input, answer, name) in [
            ("sample/1.in", "sample/1.ans", "sample/1"),
            ("Big.IN", "big.Out", "Big"),
            ("1.in", "1.sol", "1"),
            ("a.b.in", "a.b.ok", "a.b"),
            ("1.in.txt", "1.out.txt", "1"),
            ("input1.txt", "output1.txt", "input1"),
            ("input/input00.txt", "output/output00.txt", "input00"),
            ("in/7.txt", "out/7.txt", "7"),
            ("x/Inputs/big", "x/Outputs/big", "x/big"),
            ("task.in.1a", "task.out.1a", "task.1a"),
            ("task.dummy.in.2", "task.dummy.out.2", "task.dummy.2"),
            ("big_input", "big_output", "big_input"),
            ("in.big", "out.big", "in.big"),
            ("t1.5_in.txt", "t1.5_out.txt", "t1.5_in"),
            ("tests/01", "tests/01.a", "tests/01"),
            ("año_input.txt", "año_expected.txt", "año_input"),
            ("1.in", "1.exp", "1"),
            (
                "input/out_of_range.txt",
                "output/out_of_range.txt",
                "out_of_range",
            ),
            (
                "inputs/empty_input",
                "expected_outputs/empty_input",
                "empty_input",
            ),
            ("ok/input1.txt", "ok/output1.txt", "input1"),
            ("input1.txt", "correct_output1.txt", "input1"),
            ("big.input", "big.expected_output", "big"),
            ("in1.txt", "exp1.txt", "in1"),
            ("input_2.txt", "correct_2.txt", "input_2"),
            ("exp_input.txt", "exp_output.txt", "exp_input"),
            ("exp/1.in", "exp/1.ans", "exp/1"),
            ("input/exp.txt", "output/exp.txt", "exp"),
            ("t/input.txt", "t/Expected_Output.txt", "t/input"),
            ("inputs/3.txt", "expected-outputs/3.txt", "3"),
        ] {
            assert_pair(input, answer, name, Words::English);
        }
    }

    #[test]
    fn so_do_those_of_other_languages_and_olympiads() {
        for (input, answer, name) in [
            ("entrada2.txt", "salida2.txt", "entrada2"),
            ("Entrada_01.txt", "Salida_Esperada_01.txt", "Entrada_01"),
            ("entradas/1.txt", "salidas esperadas/1.txt", "1"),
            ("caso1.ent", "caso1.sal", "caso1"),
            ("1/entrada", "1/sai\u{301}da", "1/entrada"),
            ("1.in", "respuesta1.txt", "1"),
            ("entrée3.txt", "sortie3.txt", "entrée3"),
            ("eingabe1.txt", "ausgabe1.txt", "eingabe1"),
            ("ввод1.txt", "вывод1.txt", "ввод1"),
            ("I.10", "O.10", "I.10"),
            ("a.i1", "a.o1", "a.i1"),
            ("sample.inp", "sample.cor", "sample"),
            ("001.dat", "001.ans", "001"),
            ("test1.txt", "test1_result.txt", "test1"),
        ] {
            assert_pair(input, answer, name, Words::All);
        }
    }

    #[track_caller]
    fn assert_pair(input: &str, answer: &str, name: &str, words: Words) {
        let apart = are_apart([input, answer].into_iter(), words);
        let [first, second] = [input, answer].map(|path| read_path(path, words, apart).unwrap());
        assert_eq!((first.role, &*first.name), (Role::Input, name));
        assert!(matches!(second.role, Role::Answer(_)), "{answer}");
        assert_eq!(first.key, second.key);
    }

    #[test]
    fn other_files_are_not_tests() {
        for file in [
            "statement.md",
            "sol.cpp",
            "input.py",
            "notes.txt",
            "libm.a",
            "read_input",
            "sol.in.cpp",
            "in/gen.py",
        ] {
            assert!(
                read_path(file, Words::All, false).is_none_or(|reading| reading.is_doubtful),
                "{file}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]
        #[test]
        fn any_stem_pairs_with_itself(stem in "[a-zñ0-9 ._-]{0,12}[a-z0-9]") {
            let input = read_path(&format!("{stem}.in"), Words::English, false).unwrap();
            prop_assert_eq!(&input.name, &stem);
            prop_assert_eq!(input.key, read_path(&format!("{stem}.ans"), Words::English, false).unwrap().key);
            read_path(&stem, Words::All, false);
            read_path(&format!("in/expected{stem}"), Words::All, true);
        }
    }
}
