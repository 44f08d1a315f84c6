//! Decides of each unused file whether it is passed over, noted, or looks as if it was to count.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::finding::{Finding, Severity};
use crate::kinds::{Kind, is_among, is_build_name};
use crate::paths;
use crate::problem::formats::{doubt_about_shape, is_settings_name, opening};
use crate::problem::pairing::{Reading, Role, Words, read_path};
use crate::problem::sidecars::may_be_settings;
use crate::problem::{Checker, Problem};
use crate::text::is_elf_file;

/// Names of files and folders that are there for people to read.
const STATEMENTS: &str = "statement statements problem_statement enunciado enunciados consigna \
    testo enonce énoncé aufgabe description editorial tutorial notes notas todo doc docs \
    attachments att public";
/// How the names of programs that rule on an output begin.
const DECIDERS: &str = "check chk correct corret verif compar interact spj scorer evalua \
    output_valid outputvalid manager judge juez comprob revis";
const OTHER_JURY_PROGRAMS: &str = "valida grader stub";
const KEYS: &str = "time_limit memory_limit checker interactor groups";
const GENERATORS: &str = "gen generator generators generador gerador generatore generate";

/// Why a file is spoken of, gravest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Test,
    UnitTests,
    LoneAnswer,
    LoneInput,
    Archive,
    Settings,
    TestSettings,
    Decider,
    JuryProgram,
    Generator,
    BrokenLink,
    SecondAnswer,
    Unknown,
}

impl Reason {
    fn severity(self) -> Severity {
        if self >= Self::BrokenLink {
            Severity::Note
        } else {
            Severity::Warning
        }
    }

    fn text(self, problem: &Problem) -> &'static str {
        let is_ours = problem.finds_its_tests;
        match self {
            Self::Test if is_ours => {
                "this looks like part of a test, but is not used; name a test's files like 1.in and 1.ans, in plain text"
            }
            Self::Test => {
                "this looks like part of a test, but is not one of the package's; name and list it like the others, or remove it"
            }
            Self::UnitTests => {
                "this looks like unit tests, but is not used; list it among the `files` of [unit_tests]"
            }
            Self::LoneAnswer => "this answer has no input, so it is not a test",
            Self::LoneInput if is_ours => "this input has no answer, so it is not a test",
            Self::LoneInput => {
                "this input is not a test; it lacks its answer, or is not named and listed like the others"
            }
            Self::Archive => "this archive is not opened; if it holds tests, unpack it here",
            Self::Settings if is_ours && doubt_about_shape(&problem.folder).is_none() => {
                "this settings file is not read; the settings go in problem.toml, at the top of the problem"
            }
            Self::Settings => {
                "this settings file is not read; check its name, its place, and that the package has its format's main one"
            }
            Self::TestSettings => {
                "this is not read; a test's settings have `args` or `exit_code`, in a file that is named after the test, as 1.toml is after 1.in"
            }
            Self::Decider if is_ours => {
                "this looks like a checker or an interactor, but nothing declares it, so outputs are only compared with the answers; name it under `checker` or `interactor` in problem.toml"
            }
            Self::Decider => {
                "this looks like a checker, but the package does not declare it, so outputs are only compared with the answers; declare it as its format asks"
            }
            Self::JuryProgram => {
                "this looks like one of the jury's programs, but nothing declares it; name it under `validator`, `checker` or `graders` in problem.toml"
            }
            Self::Generator => {
                "this looks like a generator that was never run, since there are only samples; run it, or list its calls under [generate] in problem.toml for `judge gen`"
            }
            Self::BrokenLink => "this link points to nothing",
            Self::SecondAnswer => "not used: its test has another answer, which comes first",
            Self::Unknown => "not used",
        }
    }
}

struct Leftover<'a> {
    path: &'a Path,
    /// Its place in the problem, in lower case.
    place: PathBuf,
    kind: Kind,
    reading: Option<Reading>,
}

impl<'a> Leftover<'a> {
    fn new(problem: &Problem, path: &'a Path) -> Self {
        let shown = problem.shown(path);
        // Notepad adds `.txt` to any name.
        let meant = Some(path.with_extension("")).filter(|_| paths::ending(path) == "txt");
        let meant = meant
            .map(Kind::of)
            .filter(|kind| matches!(kind, Kind::Source | Kind::Settings));
        Self {
            path,
            kind: meant.unwrap_or_else(|| Kind::of(path)),
            reading: read_path(&shown, Words::All, false),
            place: shown.to_lowercase().into(),
        }
    }

    /// The folders that it is in, and its own name up to the first dot.
    fn names(&self) -> impl Iterator<Item = &str> {
        let parts = self.place.iter().filter_map(|part| part.to_str());
        parts.filter_map(|part| part.split('.').next())
    }

    fn has_a_word_from(&self, starts: &str) -> bool {
        let words = self
            .names()
            .flat_map(|name| name.split(['_', '-', ' ']).chain([name]));
        words
            .into_iter()
            .any(|word| starts.split(' ').any(|start| word.starts_with(start)))
    }

    fn is_at_the_top(&self) -> bool {
        self.place.iter().count() == 1
    }

    fn is_statement(&self) -> bool {
        let is_text = matches!(self.kind, Kind::Data | Kind::Office | Kind::Prose);
        let telling = self.place.iter().count() - usize::from(!is_text);
        self.names()
            .take(telling)
            .any(|name| is_among(name, STATEMENTS))
    }

    /// Whether it is our own settings under another name.
    fn holds_settings(&self) -> bool {
        let sets = |line: &str| {
            let key = line
                .split_once(['=', ':'])
                .map_or(line, |parts| parts.0)
                .trim_matches([' ', '\t', '{', '"']);
            key == "[[groups]]" || line.contains(['=', ':']) && is_among(key, KEYS)
        };
        paths::name(&self.place).contains(".toml.")
            || matches!(self.kind, Kind::Data | Kind::Settings)
                && opening(self.path).lines().any(sets)
    }

    /// Where unit tests decide, no file is a pair's other half or one of the jury's programs.
    fn under_unit_tests(&self, reason: Reason) -> Reason {
        let stem = paths::stem(self.path);
        let has_cases = self.kind == Kind::Source
            && (stem.starts_with("test_")
                || stem.ends_with("_test")
                || stem.ends_with("Test")
                || stem == "conftest");
        match reason {
            _ if has_cases => Reason::UnitTests,
            Reason::Settings | Reason::BrokenLink => reason,
            _ => Reason::Unknown,
        }
    }

    fn is_built(&self) -> bool {
        self.kind == Kind::Built || self.place.ends_with("a.out") || is_elf_file(self.path)
    }
}

/// What the problem and the other leftovers say about each of them.
struct Context<'a> {
    problem: &'a Problem,
    has_a_decider: bool,
    has_only_samples: bool,
    test_keys: HashSet<String>,
    /// The folders that hold an input.
    test_folders: HashSet<Option<&'a Path>>,
    /// For each key, whether an input and an answer are left over.
    halves: HashMap<&'a str, [bool; 2]>,
    /// How many files of data are left over in each folder, and with each number in their names.
    in_folder: HashMap<Option<&'a Path>, usize>,
    numbered: HashMap<String, usize>,
}

fn digits(path: &Path) -> String {
    paths::name(path).replace(|c: char| !c.is_ascii_digit(), "")
}

impl<'a> Context<'a> {
    fn new(problem: &'a Problem, leftovers: &'a [Leftover]) -> Self {
        let is_a_program =
            |checker: &Checker| !matches!(checker, Checker::Compare(_) | Checker::Search(_));
        let own_checkers = problem.tests.iter().flat_map(|test| &test.checker);
        let key = |input| Some(read_path(&problem.shown(input), Words::All, false)?.key);
        let mut context = Self {
            problem,
            has_a_decider: problem.interactor.is_some()
                || problem
                    .checkers
                    .iter()
                    .chain(own_checkers)
                    .any(is_a_program),
            has_only_samples: problem.tests.iter().all(|test| test.sample),
            test_keys: problem
                .tests
                .iter()
                .filter_map(|test| key(&test.input))
                .collect(),
            test_folders: problem
                .tests
                .iter()
                .map(|test| test.input.parent())
                .collect(),
            halves: HashMap::new(),
            in_folder: HashMap::new(),
            numbered: HashMap::new(),
        };
        for file in leftovers.iter().filter(|file| !file.is_statement()) {
            if let Some(reading) = file
                .reading
                .as_ref()
                .filter(|_| file.kind != Kind::Backup && !file.is_built())
            {
                context.halves.entry(&reading.key).or_default()
                    [usize::from(reading.role != Role::Input)] = true;
            }
            if file.kind == Kind::Data && file.reading.is_none() && !file.is_built() {
                *context.in_folder.entry(file.path.parent()).or_default() += 1;
                *context.numbered.entry(digits(file.path)).or_default() += 1;
            }
        }
        context
    }

    /// Nothing if it is passed over.
    fn reason(&self, file: &Leftover) -> Option<Reason> {
        let is_paired = file
            .reading
            .as_ref()
            .is_some_and(|reading| self.halves.get(&*reading.key) == Some(&[true; 2]));
        if file.kind == Kind::Backup {
            return paths::lacks_its_original(file.path).then_some(Reason::Unknown);
        } else if is_paired
            && file.kind != Kind::Source
            && !file.is_statement()
            && self.may_be_a_test(file)
        {
            return Some(Reason::Test);
        } else if !file.path.exists() {
            return Some(Reason::BrokenLink);
        }
        let is_runnable = file.kind == Kind::Source
            || file.is_built() && ["", "exe"].contains(&&*paths::ending(file.path));
        let as_program = is_runnable.then(|| self.reason_of_program(file)).flatten();
        let is_build_output =
            || file.is_built() || file.kind != Kind::Data && file.names().any(is_build_name);
        match file.kind {
            _ if as_program.is_some() => as_program,
            _ if self.problem.finds_its_tests && file.holds_settings() => Some(Reason::Settings),
            Kind::Settings
                if self.problem.finds_its_tests
                    && paths::ending(file.path) == "toml"
                    && !is_settings_name(file.path)
                    && (!digits(file.path).is_empty() || may_be_settings(file.path)) =>
            {
                Some(Reason::TestSettings)
            }
            Kind::Housekeeping | Kind::Office | Kind::Prose | Kind::Picture => None,
            Kind::Settings
                if is_settings_name(file.path)
                    && (file.is_at_the_top() || self.may_be_a_test(file)) =>
            {
                Some(Reason::Settings)
            }
            _ if is_build_output() => None,
            Kind::Data if file.is_statement() && file.reading.is_none() => None,
            Kind::Data => Some(self.reason_of_data(file)),
            _ if file.is_statement() => None,
            Kind::Archive if self.may_be_a_test(file) => Some(Reason::Archive),
            Kind::Settings
                if self.problem.finds_its_tests
                    && !is_among(&paths::ending(file.path), "json xml") =>
            {
                Some(Reason::Settings)
            }
            _ => Some(Reason::Unknown),
        }
    }

    /// Where a format gives the tests a folder, what lies elsewhere is the setter's own.
    fn may_be_a_test(&self, file: &Leftover) -> bool {
        let mut homes = self
            .problem
            .unpacked_tests
            .iter()
            .chain([&self.problem.test_folder]);
        self.problem.finds_its_tests || homes.any(|home| file.path.starts_with(home))
    }

    fn reason_of_program(&self, file: &Leftover) -> Option<Reason> {
        let is_ours = self.problem.finds_its_tests;
        let registers = || {
            ["registerTestlibCmd", "registerInteraction"]
                .iter()
                .any(|call| opening(file.path).contains(call))
        };
        if paths::is_header(file.path) || file.is_statement() {
            None
        } else if !self.has_a_decider
            && (is_ours || file.is_at_the_top())
            && (file.has_a_word_from(DECIDERS) || registers())
        {
            Some(Reason::Decider)
        } else if is_ours
            && self.has_only_samples
            && file
                .names()
                .flat_map(|name| name.split(|c: char| !c.is_alphabetic()))
                .any(|word| is_among(word, GENERATORS))
        {
            Some(Reason::Generator)
        } else {
            let is_undeclared =
                self.problem.validators.is_empty() && self.problem.graders.is_empty();
            (is_ours && is_undeclared && file.has_a_word_from(OTHER_JURY_PROGRAMS))
                .then_some(Reason::JuryProgram)
        }
    }

    fn reason_of_data(&self, file: &Leftover) -> Reason {
        // In another format, data away from the tests and not named like one is a generator's.
        let is_suspect = self.problem.finds_its_tests
            || self.test_folders.contains(&file.path.parent())
            || is_among(&paths::ending(file.path), "in ans out");
        if !self.may_be_a_test(file) || !is_suspect {
            return Reason::Unknown;
        }
        let Some(reading) = &file.reading else {
            let number = digits(file.path);
            let has_company = self.in_folder.get(&file.path.parent()) > Some(&1)
                || !number.is_empty() && self.numbered.get(&number) > Some(&1);
            return if has_company {
                Reason::Test
            } else {
                Reason::Unknown
            };
        };
        // A bare `output.txt` is where a program that was tried out wrote.
        let is_a_tests = reading.role == Role::Answer(0)
            || file
                .place
                .to_string_lossy()
                .contains(|c: char| c.is_ascii_digit());
        match reading.role {
            _ if !self.problem.finds_its_tests && self.test_keys.contains(&reading.key) => {
                Reason::Test
            }
            _ if reading.is_doubtful => Reason::Test,
            Role::Input => Reason::LoneInput,
            Role::Answer(_) if self.test_keys.contains(&reading.key) => Reason::SecondAnswer,
            Role::Answer(_) if is_a_tests => Reason::LoneAnswer,
            Role::Answer(_) => Reason::Unknown,
        }
    }
}

/// One finding for each reason, which names its files.
pub(super) fn report(problem: &Problem, unused: &[PathBuf]) -> Vec<Finding> {
    if unused.is_empty() {
        return Vec::new();
    }
    let leftovers: Vec<Leftover> = unused
        .iter()
        .map(|path| Leftover::new(problem, path))
        .collect();
    let context = Context::new(problem, &leftovers);
    let mut by_reason: BTreeMap<Reason, Vec<&Path>> = BTreeMap::new();
    for file in &leftovers {
        let reason = context.reason(file).map(|reason| match problem.suite {
            Some(_) => file.under_unit_tests(reason),
            None => reason,
        });
        if let Some(reason) = reason {
            by_reason.entry(reason).or_default().push(file.path);
        }
    }
    let finding = |(reason, files): (Reason, Vec<&Path>)| {
        problem.finding_of_all(reason.severity(), &files, reason.text(problem))
    };
    by_reason.into_iter().filter_map(finding).collect()
}
