//! Finds the tests in a folder.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::pairing::{Reading, Role, Words, are_apart, read_path, role_by_folder};
use super::sidecars::Sidecars;
use super::{Problem, Surroundings, Test, containment};
use crate::error::{Blame, Error, Result};
use crate::kinds::{Kind, is_tool_folder};
use crate::paths;
use crate::text::{is_elf_file, natural_order};

/// Folders of a problem that hold programs, never tests.
const NOT_TESTS: [&str; 1] = ["submissions"];

/// Marks a folder of saved outputs, which look like answers but are none.
pub(crate) const KEPT_MARK: &str = ".kept-outputs";

/// Whether a test of this name would be found again.
pub(crate) fn is_test_name(name: &str) -> bool {
    let mut parts = Path::new(name).iter();
    paths::stays_inside(name)
        && !parts.any(paths::is_litter)
        && NOT_TESTS
            .iter()
            .all(|folder| !Path::new(name).starts_with(folder))
}

/// Whether a test of this name is a sample.
pub(crate) fn is_sample(name: &str) -> bool {
    let mut folders = name.split('/').rev().skip(1);
    folders.any(|folder| {
        ["sample", "samples"]
            .iter()
            .any(|word| folder.eq_ignore_ascii_case(word))
    })
}

/// Samples come first, as they do for a contestant.
pub(super) fn sort(tests: &mut [Test]) {
    tests.sort_by(|a, b| {
        b.sample
            .cmp(&a.sample)
            .then_with(|| natural_order(&a.name, &b.name))
    });
}

/// A contestant's `a.out`, `sol` or `1850` is named like a part of a test.
fn is_compiled(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.mode() & 0o111 != 0) && is_elf_file(path)
}

/// What a folder of a problem holds, but for litter, saved outputs and tools' own folders.
#[derive(Default)]
pub(super) struct Listing {
    pub files: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    pub broken_links: Vec<PathBuf>,
    pub links: Vec<PathBuf>,
}

/// `apart` are the real paths of files and folders to leave out.
pub(super) fn list(folder: &Path, apart: &[PathBuf]) -> Result<Listing> {
    let real = folder.canonicalize().in_file(folder)?;
    let walk = WalkDir::new(folder).min_depth(1).follow_links(true);
    let walk = walk.into_iter().filter_entry(|entry| {
        let path = entry.path();
        let is_apart = |place: PathBuf| apart.contains(&place);
        let is_left_out = if entry.file_type().is_dir() {
            path.join(KEPT_MARK).exists()
                || is_tool_folder(path)
                || path.canonicalize().is_ok_and(is_apart)
        } else {
            !apart.is_empty() && is_apart(real.join(paths::within(entry, folder)))
        };
        !(paths::is_mere_litter(path) || is_left_out)
    });
    let mut listing = Listing::default();
    for (count, entry) in walk.enumerate() {
        if count > containment::MOST_ENTRIES {
            return Err(Error::in_file(folder, containment::too_many_entries()));
        }
        let broken = entry.as_ref().err().and_then(|error| error.path());
        if let Some(link) = broken.filter(|path| path.is_symlink() && !path.exists()) {
            let is_litter = link.file_name().is_some_and(paths::is_litter);
            listing
                .broken_links
                .extend((!is_litter).then(|| link.to_owned()));
            continue;
        }
        if entry
            .as_ref()
            .is_err_and(|error| error.loop_ancestor().is_some())
        {
            continue;
        }
        let entry = entry.in_file(folder)?;
        listing
            .links
            .extend(entry.path_is_symlink().then(|| entry.path().to_owned()));
        if entry.file_type().is_file() {
            listing.files.push(entry.into_path());
        } else if entry.file_type().is_dir() {
            listing.folders.push(entry.into_path());
        }
    }
    Ok(listing)
}

/// The files of one test, the input first.
type Set = Vec<(Reading, PathBuf)>;

/// Sorts `files` into sets, by the key that they share. Those with no reading are given back.
fn pair_up(
    files: Vec<PathBuf>,
    folder: &Path,
    words: Words,
) -> (BTreeMap<String, Set>, Vec<PathBuf>) {
    let names: Vec<String> = files.iter().map(|path| relative(path, folder)).collect();
    let are_apart = are_apart(names.iter().map(String::as_str), words);
    let (mut sets, mut others) = (BTreeMap::<String, Set>::new(), Vec::new());
    for (name, path) in names.iter().zip(files) {
        match read_path(name, words, are_apart).filter(|_| !is_compiled(&path)) {
            Some(reading) => sets
                .entry(reading.key.clone())
                .or_default()
                .push((reading, path)),
            None => others.push(path),
        }
    }
    for set in sets.values_mut() {
        set.sort_by(|a, b| (a.0.role, &a.1).cmp(&(b.0.role, &b.1)));
    }
    (sets, others)
}

fn relative(path: &Path, folder: &Path) -> String {
    path.strip_prefix(folder)
        .unwrap_or(path)
        .display()
        .to_string()
}

fn is_whole(set: &Set) -> bool {
    matches!(&set[..], [first, .., last] if first.0.role == Role::Input && last.0.role != Role::Input)
}

/// The whole sets, and the inputs that plainly lack an answer. The wider vocabulary gets only the
/// files that English leaves over, so that it never changes what that has paired.
fn sets_among(files: Vec<PathBuf>, folder: &Path) -> Vec<Set> {
    let (english, mut rest) = pair_up(files, folder, Words::English);
    let (mut sets, partial): (Vec<Set>, Vec<Set>) = english.into_values().partition(is_whole);
    rest.extend(partial.iter().flatten().map(|(_, path)| path.clone()));
    let names: HashSet<String> = sets
        .iter()
        .map(|set| set[0].0.name.to_lowercase())
        .collect();
    let mut paired = HashSet::new();
    for mut set in pair_up(rest, folder, Words::All)
        .0
        .into_values()
        .filter(is_whole)
    {
        if names.contains(&set[0].0.name.to_lowercase()) {
            set[0].0.name = relative(&set[0].1, folder);
        }
        paired.extend(set.iter().map(|(_, path)| path.clone()));
        sets.push(set);
    }
    let has_whole_tests = !sets.is_empty();
    for mut set in partial {
        set.retain(|(reading, path)| {
            // A bare `input.txt` is where people paste whatever they are trying out.
            let is_a_trial = reading.key.is_empty() && has_whole_tests;
            reading.role == Role::Input
                && !(reading.is_doubtful || is_a_trial || paired.contains(path))
        });
        sets.extend((!set.is_empty()).then_some(set));
    }
    sets
}

/// The path of the input of the test that `stem` names.
fn input_of(stem: &Path) -> PathBuf {
    let mut path = stem.as_os_str().to_owned();
    path.push(".in");
    path.into()
}

/// As [`sets_among`], each with its sidecars. Where those have no input beside them, the set has
/// the path that one would have.
fn sets_with_sidecars(listing: &Listing, folder: &Path) -> Vec<(Set, Sidecars)> {
    let mut by_stem = Sidecars::among(&listing.files, &listing.folders);
    let key_of = |stem: &Path| {
        // Some people name it after the whole input, as in `1.in.toml`.
        let own = stem
            .is_file()
            .then(|| read_path(&relative(stem, folder), Words::All, false));
        let reading = own
            .flatten()
            .or_else(|| read_path(&relative(&input_of(stem), folder), Words::English, false));
        reading.map(|reading| reading.key).unwrap_or_default()
    };
    let without = |by_stem: &BTreeMap<PathBuf, Sidecars>| {
        let taken = by_stem.values().flat_map(Sidecars::paths);
        let taken = HashSet::<&Path>::from_iter(taken.map(PathBuf::as_path));
        let is_free = |file: &&PathBuf| !file.ancestors().any(|path| taken.contains(path));
        Vec::from_iter(listing.files.iter().filter(is_free).cloned())
    };
    // A sidecar may be named after the test's key, as `1`, or after its input, as `input1`.
    let names = |reading: &Reading| [reading.key.clone(), reading.name.to_lowercase()];
    let mut files = listing.files.clone();
    if !by_stem.is_empty() {
        let readings = pair_up(without(&by_stem), folder, Words::All)
            .0
            .into_values();
        let known = HashSet::<_>::from_iter(readings.flatten().flat_map(|file| names(&file.0)));
        by_stem.retain(|stem, sidecars| {
            // The files in `input/` and `output/` are data, whatever their ending.
            let is_data = role_by_folder(&relative(stem, folder), Words::All).is_some();
            known.contains(&key_of(stem)) || sidecars.stand_alone(stem) && !is_data
        });
        files = without(&by_stem);
        let sets = sets_among(files.clone(), folder);
        let mut with_input = HashSet::<_>::from_iter(sets.iter().flat_map(|set| names(&set[0].0)));
        let lacking = by_stem
            .keys()
            .filter(|stem| with_input.insert(key_of(stem)));
        files.extend(lacking.map(|stem| input_of(stem)));
    }
    let mut by_key = HashMap::<String, Sidecars>::new();
    for (stem, sidecars) in by_stem {
        by_key.entry(key_of(&stem)).or_default().join(sidecars);
    }
    let with_sidecars = |set: Set| {
        let mut own = Sidecars::default();
        let found = names(&set[0].0).map(|name| by_key.remove(&name));
        found.into_iter().flatten().for_each(|more| own.join(more));
        (set, own)
    };
    sets_among(files, folder)
        .into_iter()
        .map(with_sidecars)
        .collect()
}

fn may_be_a_test(path: &Path, problem: &Problem) -> bool {
    let mut folders = NOT_TESTS.iter().map(|name| problem.test_folder.join(name));
    match Kind::of(path) {
        _ if folders.any(|folder| path.starts_with(folder)) => false,
        Kind::Backup | Kind::Office => false,
        Kind::Archive | Kind::Picture => problem.binary,
        _ => true,
    }
}

/// Every input in the problem's test folder, with its answer if it has one. A link may lead
/// anywhere in the problem, the checkout or the root.
pub(super) fn find_tests(problem: &Problem, surroundings: Surroundings) -> Result<Vec<Test>> {
    let folder = &problem.test_folder;
    let mut listing = list(folder, surroundings.apart)?;
    listing.files.retain(|path| may_be_a_test(path, problem));
    listing.folders.retain(|path| may_be_a_test(path, problem));
    let is_a_tests = |link: &&PathBuf| {
        may_be_a_test(link, problem)
            && read_path(&relative(link, folder), Words::All, false).is_some()
    };
    if let Some(link) = listing.broken_links.iter().find(is_a_tests) {
        let target = link.read_link().unwrap_or_default();
        let fault = format!(
            "this link points to nothing, since {} is not there; mend it or remove it",
            target.display()
        );
        return Err(Error::in_file(link, fault));
    }
    let mut tests = Vec::new();
    for (set, sidecars) in sets_with_sidecars(&listing, folder) {
        if let Some(pair) = set.windows(2).find(|pair| pair[0].0.role == pair[1].0.role) {
            let fault = format!(
                "{} names the same test; rename or remove one",
                pair[1].1.display()
            );
            return Err(Error::in_file(&pair[0].1, fault));
        }
        let mut files = set.into_iter();
        let Some((reading, input)) = files.next() else {
            continue;
        };
        let mut test = Test {
            sample: is_sample(&reading.name),
            name: reading.name,
            has_no_input: sidecars.paths().next().is_some() && !input.exists(),
            input,
            answer: files.next().map(|(_, answer)| answer),
            ..Test::default()
        };
        sidecars.apply(&mut test)?;
        tests.push(test);
    }
    let own = [&problem.folder, folder];
    let files = tests.iter().flat_map(Test::paths);
    let files = files.filter(|_| !listing.links.is_empty());
    containment::check_files(files, &own, surroundings.root)?;
    containment::check_files(within_folders(&tests)?.iter(), &own, surroundings.root)?;
    sort(&mut tests);
    Ok(tests)
}

/// All that is in the tests' own folders, where hidden files count too.
pub(super) fn within_folders(tests: &[Test]) -> Result<Vec<PathBuf>> {
    let folders = tests
        .iter()
        .flat_map(|test| [&test.files, &test.expected_files]);
    let mut found = Vec::new();
    for folder in folders.flatten() {
        found.extend(
            paths::contents(folder)?
                .iter()
                .map(|name| folder.join(name)),
        );
    }
    Ok(found)
}
