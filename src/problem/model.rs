//! The one problem model. Every package format is a loader that produces it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::{
    Checker, ExpectedExit, Habit, JuryProgram, JurySubmission, LimitShares, Limits, Pipes,
    Presentation, Scheme, Search, SlowMargin, Suite, TimeDerivation, UnitCase,
};
use crate::alias;
use crate::builtin::Builtin;
use crate::finding::Finding;
use crate::paths::NameGlobs;
use crate::text::printable_line;

/// A problem, loaded and ready to judge.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) name: String,
    pub(crate) title: Option<String>,
    pub(crate) presentation: Presentation,
    /// The format's name, for people to read. Nothing may branch on it.
    pub(crate) format: &'static str,
    pub(crate) folder: PathBuf,
    /// Where the tests are, and where new ones go.
    pub(crate) test_folder: PathBuf,
    /// Where an archive of tests that the package names has been unpacked.
    pub(crate) unpacked_tests: Option<PathBuf>,
    pub(crate) limits: Limits,
    /// Present when the package states no time limit but a rule for deriving one.
    pub(crate) derived_time_limit: Option<TimeDerivation>,
    pub(crate) slow_margin: Option<SlowMargin>,
    /// The limits of checkers, interactors, validators and generators.
    pub(crate) jury_limits: Limits,
    /// In test order.
    pub(crate) tests: Vec<Test>,
    pub(crate) scheme: Scheme,
    /// Whether a mark adds up the best of each subtask over all attempts, if the package says.
    pub(crate) adds_subtasks: Option<bool>,
    /// Scores the groups that have `grader_flags`.
    pub(crate) group_grader: Option<Source>,
    /// All of them must accept. Empty only when an interactor alone decides.
    pub(crate) checkers: Vec<Checker>,
    pub(crate) interactor: Option<JuryProgram>,
    /// How an interactor of the CMS protocol reaches the submission.
    pub(crate) pipes: Pipes,
    /// How often a submission may be run on one test: more than 1 in a multi-pass problem.
    pub(crate) passes: u32,
    pub(crate) named_files: NamedFiles,
    /// That of each test which asks for none of its own.
    pub(crate) exit: ExpectedExit,
    /// Tests are used byte for byte instead of being cleaned.
    pub(crate) binary: bool,
    /// A submission is a folder of outputs, not a program.
    pub(crate) output_only: bool,
    /// An output that an upload lacks is taken from its author's last upload.
    pub(crate) carries_outputs_over: bool,
    pub(crate) graders: Vec<Grader>,
    /// Present if its tests are the cases of a suite of unit tests.
    pub(crate) suite: Option<Suite>,
    /// The languages that submissions may use; empty for all.
    pub(crate) languages: Vec<String>,
    /// Submissions are built to find faults, not to be timed.
    pub(crate) is_debugging: bool,
    /// Those of the package's home judge.
    pub(crate) habits: &'static [Habit],
    pub(crate) reference: Option<Program>,
    pub(crate) validators: Vec<Validator>,
    pub(crate) generator: Option<Program>,
    pub(crate) generated: Vec<GeneratedTest>,
    /// The folder with what its planner has made, if it has one.
    pub(crate) planned: Option<PathBuf>,
    /// What is put before and after each input as the tests are built.
    pub(crate) input_frame: Option<[Vec<u8>; 2]>,
    pub(crate) jury: Vec<JurySubmission>,
    /// How to state what a jury's solution should get, in a format that does not ask for it.
    pub(crate) expectation_advice: Option<&'static str>,
    pub(crate) counterexamples: Vec<Counterexample>,
    /// Every test has an answer, which is itself a right output. Elsewhere an answer may be any
    /// data for the checker.
    pub(crate) answers_are_outputs: bool,
    /// Its tests are found by their names anywhere in the test folder, not listed by its format.
    /// Generated ones must then be written there; any other problem's are built into the cache.
    pub(crate) finds_its_tests: bool,
    /// Files and folders that nothing above refers to, but that the loader has read, or that the
    /// format sets aside.
    pub(crate) claimed: Vec<PathBuf>,
    /// Files and folders that the loader has copied, or linked to, for the above to refer to.
    pub(crate) consulted: Vec<PathBuf>,
    /// The files that neither the loader nor judging reads, in order of name.
    pub(crate) unused: Vec<PathBuf>,
    /// The real paths that its links lead to, elsewhere in the checkout or under the root.
    pub(crate) linked: Vec<PathBuf>,
    /// The real paths of what may lie in its folder but is not its own.
    pub(crate) apart: Vec<PathBuf>,
    /// What looks like a mistake but does not stop judging, and the files that are not used.
    pub(crate) findings: Vec<Finding>,
    /// What `verify` should tell the user that it did not check.
    pub(crate) unchecked: Vec<String>,
    /// Unpacked archives and rewritten files, which live as long as the problem.
    pub(crate) staging: Vec<Arc<TempDir>>,
}

impl Problem {
    /// A problem with every default and no tests, for a loader to fill in.
    pub(crate) fn new(name: String, format: &'static str, folder: PathBuf, limits: Limits) -> Self {
        Self {
            name,
            title: None,
            presentation: Presentation::default(),
            format,
            test_folder: folder.clone(),
            unpacked_tests: None,
            folder,
            limits,
            derived_time_limit: None,
            slow_margin: None,
            jury_limits: Limits::JURY,
            tests: Vec::new(),
            scheme: Scheme::default(),
            adds_subtasks: None,
            group_grader: None,
            checkers: vec![Checker::default()],
            interactor: None,
            pipes: Pipes::default(),
            passes: 1,
            named_files: NamedFiles::default(),
            exit: ExpectedExit::SUCCESS,
            binary: false,
            output_only: false,
            carries_outputs_over: false,
            graders: Vec::new(),
            suite: None,
            languages: Vec::new(),
            is_debugging: false,
            habits: &[],
            reference: None,
            validators: Vec::new(),
            generator: None,
            generated: Vec::new(),
            planned: None,
            input_frame: None,
            jury: Vec::new(),
            expectation_advice: None,
            counterexamples: Vec::new(),
            answers_are_outputs: false,
            finds_its_tests: false,
            claimed: Vec::new(),
            consulted: Vec::new(),
            unused: Vec::new(),
            linked: Vec::new(),
            apart: Vec::new(),
            findings: Vec::new(),
            unchecked: Vec::new(),
            staging: Vec::new(),
        }
    }

    /// The name of the problem's folder or archive.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the tests, in test order.
    pub fn test_names(&self) -> impl Iterator<Item = &str> {
        self.tests.iter().map(|test| test.name.as_str())
    }

    /// For each test, whether `filter` matches it or is empty.
    pub(crate) fn selection(&self, filter: &NameGlobs) -> Vec<bool> {
        let names = self.test_names();
        names
            .map(|name| filter.is_empty() || !filter.matches(name).is_empty())
            .collect()
    }

    /// Claims the files or folders of these names, which spaces separate.
    pub(crate) fn claim(&mut self, names: &str) {
        let paths = names.split_whitespace().map(|name| self.folder.join(name));
        self.claimed.extend(paths);
    }

    /// The settings file `name`, as its author saved it.
    pub(crate) fn settings_file(&mut self, name: &str) -> PathBuf {
        let file = crate::paths::settings_in(&self.folder, name);
        self.claimed.push(file.clone());
        file
    }

    /// The settings for an input that is not one of the tests: those of the last one.
    pub(crate) fn loose_test(&self) -> Test {
        let last = self.tests.last().cloned().unwrap_or_default();
        Test {
            name: "input".to_owned(),
            has_no_input: false,
            answer: None,
            answered_by: None,
            exit: None,
            expected_files: None,
            checker: last
                .checker
                .filter(|own| !matches!(own, Checker::AnyOutput)),
            ..last
        }
    }

    /// What reports call one of the problem's own programs.
    pub(crate) fn label(&self, program: &Program) -> String {
        match program {
            Program::Source(source) => {
                let path = alias::shown(&source.path);
                path.strip_prefix(alias::shown(&self.folder))
                    .unwrap_or(&path)
                    .display()
                    .to_string()
            }
            Program::Builtin(_) => program.to_string(),
        }
    }

    /// Whether it lies in a temporary folder, so that anything written to it would be lost.
    pub(crate) fn is_a_copy(&self) -> bool {
        !self.staging.is_empty() || alias::shown(&self.folder) != self.folder
    }

    /// Whether the engine has yet to build some input or answer.
    pub(crate) fn has_unbuilt_tests(&self) -> bool {
        !self.finds_its_tests && !self.generated.is_empty()
            || self.input_frame.is_some()
            || self.tests.iter().any(|test| test.answered_by.is_some())
    }

    /// Keeps only what is needed for the tests that are not built yet.
    pub(crate) fn forget_plans_of_built_tests(&mut self) {
        let unbuilt = self.tests.iter().filter(|test| !test.is_built);
        let unbuilt = HashSet::<&str>::from_iter(unbuilt.map(|test| &*test.name));
        self.generated.retain(|plan| unbuilt.contains(&*plan.name));
        self.input_frame.take_if(|_| unbuilt.is_empty());
    }

    /// Whether one run gives one output. With an interactor, further passes or unit tests, it
    /// does not.
    pub(crate) fn has_one_output(&self) -> bool {
        self.interactor.is_none() && self.passes == 1 && self.suite.is_none()
    }

    /// What a contestant is told of the files to use or to hand in.
    pub(crate) fn rules_on_files(&self) -> impl Iterator<Item = String> {
        let tested = self.suite.iter().map(Suite::wanted_in_words);
        let tested = tested.map(|names| format!("unit tests of {names}"));
        tested.chain(self.named_files.rules())
    }

    /// Its checker, if that searches the output for the answer.
    pub(crate) fn search(&self) -> Option<&Search> {
        match &self.checkers[..] {
            [Checker::Search(search)] => Some(search),
            _ => None,
        }
    }

    pub(crate) fn exit_of(&self, test: &Test) -> ExpectedExit {
        test.exit.unwrap_or(self.exit)
    }

    /// The checkers that decide `test`.
    pub(crate) fn checkers_of<'a>(&'a self, test: &'a Test) -> &'a [Checker] {
        test.checker
            .as_ref()
            .map_or(&self.checkers, std::slice::from_ref)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Test {
    pub name: String,
    pub input: PathBuf,
    /// Its standard input is empty, and `input` only says where that file would be.
    pub has_no_input: bool,
    /// Absent where an interactor needs none; jury programs then get an empty file.
    pub answer: Option<PathBuf>,
    /// The solution that is to write the answer, if that is not built yet.
    pub answered_by: Option<Program>,
    /// The engine has built its input, its answer or both.
    pub is_built: bool,
    /// Samples are public: feedback may show their data.
    pub sample: bool,
    /// How its limits differ from the problem's.
    pub limit_shares: LimitShares,
    /// The submission's arguments.
    pub args: Vec<String>,
    /// A folder whose contents are put in the submission's working folder.
    pub files: Option<PathBuf>,
    /// A folder with the files that the submission must leave there.
    pub expected_files: Option<PathBuf>,
    /// Replaces the problem's.
    pub exit: Option<ExpectedExit>,
    /// The case of the problem's suite that it is.
    pub case: Option<UnitCase>,
    /// Its own settings file, in our format.
    pub settings: Option<PathBuf>,
    /// Replaces the problem's checkers for this test.
    pub checker: Option<Checker>,
    /// Added to the arguments of checker and interactor programs.
    pub checker_args: Vec<String>,
    /// The validator calls that this input must pass.
    pub validations: Vec<Validation>,
}

impl Test {
    /// Whether it has settings of its own, files that it is given, or files that it must write.
    pub fn has_sidecars(&self) -> bool {
        self.settings.is_some() || self.files.is_some() || self.expected_files.is_some()
    }

    /// The file that a finding about it is to point at.
    pub fn file(&self) -> Option<&Path> {
        if self.has_no_input {
            return self.paths().next().map(PathBuf::as_path);
        }
        (!self.is_built).then_some(&self.input)
    }

    /// Its files and folders, which need not all be written yet.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        let input = Some(&self.input).filter(|_| !self.has_no_input);
        let others = [
            &self.settings,
            &self.answer,
            &self.files,
            &self.expected_files,
        ];
        input.into_iter().chain(others.into_iter().flatten())
    }

    /// False for a test that a generator has yet to write.
    pub fn is_written(&self) -> bool {
        self.has_no_input || self.input.exists()
    }

    /// How the program is started, as a shell would take it. It is absent without arguments.
    pub fn command_line(&self) -> Option<String> {
        let args = shlex::try_join(self.args.iter().map(String::as_str)).ok()?;
        (!self.args.is_empty()).then(|| printable_line(format!("./program {args}")))
    }
}

/// A case on which a package tries its own validators or its checker.
#[derive(Debug, Clone)]
pub(crate) struct Counterexample {
    pub test: Test,
    pub claim: Claim,
}

#[derive(Debug, Clone)]
pub(crate) enum Claim {
    InvalidInput,
    Output { file: PathBuf, is_valid: bool },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Validation {
    /// An index into the problem's validators.
    pub validator: usize,
    pub args: Vec<String>,
}

/// Reads an input on its standard input.
#[derive(Debug, Clone)]
pub(crate) struct Validator {
    pub program: Program,
    /// The exit code that means "valid".
    pub valid_exit: i32,
    /// On a host that lacks its language it is passed over, and this is said of it.
    pub excuse: Option<&'static str>,
}

impl Validator {
    pub fn new(program: Program, valid_exit: i32) -> Self {
        Self {
            program,
            valid_exit,
            excuse: None,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct GeneratedTest {
    pub name: String,
    /// Replaces the problem's generator for this test.
    pub generator: Option<Program>,
    pub args: Vec<String>,
    /// The arguments to try next, in turn, for as long as the generator fails.
    pub retries: Vec<Vec<String>>,
    /// Files for its working folder, each after its path there.
    pub given: Vec<(PathBuf, PathBuf)>,
    /// The names of the input and then the answer, if it may write them as files.
    pub written: Vec<String>,
    /// The files that it may write on its home system, but that could not be honoured here.
    pub unsupported: Vec<String>,
}

/// Files that a submission uses in place of the standard streams.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NamedFiles {
    pub input: Option<String>,
    pub output: Option<String>,
    #[serde(skip_deserializing)]
    pub required: RequiredFiles,
}

/// Which named files leave a submission no choice, because their streams are not connected.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct RequiredFiles {
    pub input: bool,
    pub output: bool,
}

impl NamedFiles {
    /// Those of another judge's package, which that judge insists on.
    pub fn required(input: Option<String>, output: Option<String>) -> Self {
        let required = RequiredFiles {
            input: input.is_some(),
            output: output.is_some(),
        };
        Self {
            input,
            output,
            required,
        }
    }

    /// What a contestant is told of them, such as `must read sum.in`.
    pub fn rules(&self) -> impl Iterator<Item = String> {
        let files = [
            ("read", &self.input, self.required.input),
            ("write", &self.output, self.required.output),
        ];
        files.into_iter().filter_map(|(verb, name, is_required)| {
            let duty = if is_required { "must" } else { "may" };
            Some(format!("{duty} {verb} {}", name.as_ref()?))
        })
    }
}

/// Jury files that are compiled with each submission, replacing its files of the same name.
#[derive(Debug, Clone, Default)]
pub(crate) struct Grader {
    /// The language that it serves; absent for every language that has no grader of its own.
    pub language: Option<String>,
    /// Files, or folders whose contents are taken.
    pub files: Vec<PathBuf>,
    /// The file among them in which the program starts, if it is not the submission's.
    pub entry: Option<String>,
    /// The stem under which a submission of one file is stored, so that the grader finds it.
    pub submission_stem: Option<String>,
    /// Text put before the submission's source.
    pub prelude: String,
    /// Further compiler arguments.
    pub flags: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Program {
    Builtin(&'static Builtin),
    Source(Source),
}

impl std::fmt::Display for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Builtin(builtin) => write!(f, "{builtin:?}"),
            Self::Source(source) => alias::shown(&source.path).display().fmt(f),
        }
    }
}

/// Where a program's source is.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Source {
    /// A file, or a folder of files. A jury program's folder may have `build` and `run` scripts.
    pub path: PathBuf,
    /// One of our language names; absent to go by the files' endings.
    pub language: Option<String>,
    /// The file or class in which the program starts; absent to find it.
    pub entry: Option<String>,
    /// Further files to put beside it, such as `testlib.h`.
    pub companions: Vec<PathBuf>,
    /// The files elsewhere in the package that it includes or imports by a relative path.
    pub included: Vec<PathBuf>,
    /// Further compiler arguments.
    pub flags: Vec<String>,
}

impl Source {
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            ..Self::default()
        }
    }

    /// Its own file or folder, and all that goes with it.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.path]
            .into_iter()
            .chain(&self.companions)
            .chain(&self.included)
    }
}
