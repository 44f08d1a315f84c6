//! Splits one person's files for one problem into programs.
//!
//! Each file in which a program can start is an attempt. Which other files belong to it is a
//! guess, so an attempt has several readings, which are tried in turn.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs;
use std::path::Path;

use super::Course;
use super::files::HandedIn;
use super::names::{is_attempt_mark, is_unit_test};
use crate::kinds::Kind;
use crate::language::{Family, Project};
use crate::paths;
use crate::problem::{Framework, Problem, Suite};

/// Beyond this many sources, working out what needs what would be slow, and it is no submission.
pub(super) const MOST_SOURCES: usize = 200;

pub(super) struct Attempt {
    pub problem: usize,
    /// Each is a list of indices into the files, with the start first. The likeliest comes first.
    pub readings: Vec<Vec<usize>>,
    pub likelihood: Likelihood,
    /// Its language starts programs in a `main`, and it is known to have none.
    pub lacks_main: bool,
}

/// How surely a start is the one that its author meant. A greater one is surer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Likelihood {
    is_no_test: bool,
    is_named_as_start: bool,
    files_reached: usize,
}

impl Attempt {
    pub fn of_files(problem: usize, files: Vec<usize>) -> Self {
        Self {
            problem,
            readings: vec![files],
            likelihood: Likelihood::default(),
            lacks_main: false,
        }
    }

    pub fn start(&self) -> usize {
        self.readings[0][0]
    }
}

/// One hand-in's files, as seen for one problem.
pub(super) struct Candidates<'a, 'p> {
    /// All of the hand-in, since a helper need not be named after the problem.
    pub files: &'a [HandedIn],
    pub project: &'a Project<'p>,
    pub problem: usize,
    /// The sources that are for this problem.
    pub sources: Vec<usize>,
    /// The sources that are for no problem.
    pub unplaced: &'a [usize],
    pub course: &'a Course<'a>,
}

/// Whether a file of `helper` can be linked into a program of `start` without being imported.
fn is_linkable(helper: Family, start: Family) -> bool {
    helper == start && start.starts_in_main() || (helper, start) == (Family::C, Family::Cpp)
}

impl Candidates<'_, '_> {
    pub fn attempts(&self) -> Vec<Attempt> {
        if self.files.len() == 1 || self.sources.len() > MOST_SOURCES {
            let alone = |&source: &usize| Attempt::of_files(self.problem, vec![source]);
            return self.sources.iter().map(alone).collect();
        }
        if let Some(suite) = &self.course.problems[self.problem].suite {
            return self.attempts_under(suite);
        }
        let mut mains = self.sources.clone();
        mains.retain(|&source| self.project.has_main(source));
        let attempt = |start: usize| Attempt {
            problem: self.problem,
            readings: self.readings(start, &mains),
            lacks_main: self.project.family(start).starts_in_main()
                && !self.project.has_main(start),
            likelihood: Likelihood {
                is_no_test: !self.is_test(start),
                is_named_as_start: self.is_named_as_start(start),
                files_reached: self.project.with_links(vec![start]).len(),
            },
        };
        let starts = self.starts(&mains).into_iter();
        starts.map(attempt).collect()
    }

    /// Unit tests have no start. An attempt is the sources that they want, with all that those need.
    fn attempts_under(&self, suite: &Suite) -> Vec<Attempt> {
        let project = self.project;
        let name_of = |source: usize| paths::name(&self.files[source].name);
        let is_work = |&source: &usize| {
            suite.wants(&name_of(source))
                || !self.is_test(source) && self.files[source].stem() != "__init__"
        };
        let work = Vec::from_iter(self.sources.iter().copied().filter(is_work));
        let work = if work.is_empty() {
            &self.sources
        } else {
            &work
        };
        let wanted = work
            .iter()
            .copied()
            .filter(|&source| suite.wants(&name_of(source)));
        let wanted = Vec::from_iter(wanted);
        // Each copy of one wanted source begins an attempt, and so does `stack_2.py` for `stack.py`.
        let is_start = |&source: &usize| match wanted.first() {
            Some(&first) => {
                let stem = self.files[source]
                    .stem()
                    .strip_prefix(self.files[first].stem());
                stem.is_some_and(is_attempt_mark)
                    && (name_of(source) == name_of(first) || !wanted.contains(&source))
            }
            None => true,
        };
        let mut packages = self.sources.clone();
        packages.retain(|&source| self.files[source].stem() == "__init__" && !self.is_test(source));
        let attempt = |start: usize| {
            let mut others = wanted.clone();
            others.retain(|&other| name_of(other) != name_of(wanted[0]));
            let members = [vec![start], self.nearest_namesakes(start, &others)].concat();
            let is_a_rival = |source: &usize| !wanted.is_empty() && is_start(source);
            let everything = match suite.framework {
                Framework::JUnit => self.nearest_namesakes(start, work),
                Framework::Pytest => Vec::from_iter(
                    self.sources
                        .iter()
                        .copied()
                        .filter(|source| !is_a_rival(source) && !self.is_test(*source)),
                ),
            };
            let builds = vec![
                project.with_links([&members[..], &packages].concat()),
                project.with_named_sources([members, everything].concat()),
            ];
            Attempt {
                problem: self.problem,
                readings: self.with_data(builds),
                likelihood: Likelihood::default(),
                lacks_main: false,
            }
        };
        work.iter().copied().filter(is_start).map(attempt).collect()
    }

    /// With a grader, the work has no `main`, and a file that has one only tries it out.
    fn has_grader(&self) -> bool {
        !self.course.problems[self.problem].graders.is_empty()
    }

    fn is_named_as_start(&self, source: usize) -> bool {
        let stem = self.files[source].stem();
        self.course.names.is_start_of(stem, self.problem)
    }

    fn is_test(&self, source: usize) -> bool {
        is_unit_test(&self.files[source].name) && !self.is_named_as_start(source)
    }

    fn starts(&self, mains: &[usize]) -> Vec<usize> {
        let project = self.project;
        let mut imported = HashSet::<usize>::new();
        // What a unit test imports is the very thing to grade.
        for &source in self.sources.iter().filter(|&&source| !self.is_test(source)) {
            imported.extend(project.imports(source));
            if !project.family(source).starts_in_main() {
                imported.extend(project.links(source));
            }
        }
        let linked = HashSet::<usize>::from_iter(project.with_links(mains.to_vec()));
        let can_start = |&source: &usize| {
            let is_helper_of =
                |&main: &usize| is_linkable(project.family(source), project.family(main));
            if project.has_main(source) {
                true
            } else if mains.iter().any(is_helper_of) || linked.contains(&source) {
                match self.has_grader() {
                    true => !self.is_test(source),
                    false => self.is_named_as_start(source) && !linked.contains(&source),
                }
            } else if imported.contains(&source) || self.files[source].stem() == "__init__" {
                self.is_named_as_start(source) || self.files[source].has_text("__main__")
            } else {
                true
            }
        };
        let starts = Vec::from_iter(self.sources.iter().copied().filter(can_start));
        if starts.is_empty() {
            self.sources.clone()
        } else {
            starts
        }
    }

    /// The sources that could be linked with `start`, and are no programs themselves.
    fn helpers(&self, start: usize) -> Vec<usize> {
        let project = self.project;
        let is_helper = |&source: &usize| {
            is_linkable(project.family(source), project.family(start))
                && project.family(start) != Family::Rust
                && !project.is_program(source)
                && (!self.is_test(source) || self.is_test(start))
        };
        let sources = self.sources.iter().chain(self.unplaced).copied();
        sources.filter(is_helper).collect()
    }

    /// Of several helpers with one name, as in copies of a project, `start` gets the nearest.
    fn nearest_namesakes(&self, start: usize, helpers: &[usize]) -> Vec<usize> {
        let mut by_name: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for &helper in helpers {
            let name = self.files[helper].name.file_name();
            by_name.entry(name).or_default().push(helper);
        }
        let nearest = |namesakes| self.project.nearest(start, namesakes);
        by_name.into_values().filter_map(nearest).collect()
    }

    fn readings(&self, start: usize, mains: &[usize]) -> Vec<Vec<usize>> {
        let project = self.project;
        let with = |helpers: &[usize]| project.with_links([&[start], helpers].concat());
        let mut builds = vec![with(&[])];
        let mut helpers = self.helpers(start);
        if project.has_main(start) {
            let mut beside = helpers.clone();
            beside.retain(|&helper| self.files[helper].folder() == self.files[start].folder());
            builds.push(with(&beside));
            // An IDE builds all of a project, which it can only if the project has one `main`.
            let is_only_program = mains
                .iter()
                .all(|&main| main == start || self.is_test(main) || !project.is_program(main));
            let whole = with(&self.nearest_namesakes(start, &helpers));
            builds.insert(if is_only_program { 0 } else { 2 }, whole);
            builds.push(project.with_imports([&[start], &*beside].concat()));
            builds.extend(is_only_program.then(|| with(&helpers)));
        } else if self.has_grader() && self.is_named_as_start(start) {
            helpers.retain(|&helper| !self.is_named_as_start(helper));
            builds.push(with(&helpers));
        }
        if project.family(start).starts_in_main() {
            builds.push(project.with_imports(vec![start]));
        }
        builds.push(project.with_named_sources(vec![start]));
        self.with_data(builds)
    }

    /// The readings of these builds: each different one, with its data files and without.
    fn with_data(&self, mut builds: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        let mut seen = HashSet::new();
        builds.retain(|build| seen.insert(BTreeSet::from_iter(build.iter().copied())));
        let mut readings = Vec::new();
        for build in builds {
            // A program may prefer a file of its own to the test's input, so it is also tried without.
            let data = self.data_of(&build);
            readings.extend((!data.is_empty()).then(|| [&build[..], &data].concat()));
            readings.push(build);
        }
        readings
    }

    fn data_of(&self, members: &[usize]) -> Vec<usize> {
        let is_data = |file: &usize| {
            let kind = self.files[*file].kind();
            matches!(
                kind,
                Kind::Data | Kind::Settings | Kind::Prose | Kind::Picture
            ) && !members.contains(file)
                && !is_a_tests_input(&self.files[*file], &self.course.problems[self.problem])
        };
        let sources = Vec::from_iter(
            members
                .iter()
                .copied()
                .filter(|&member| self.files[member].is_code()),
        );
        let named = self.project.data_of(&sources).into_iter();
        named.filter(is_data).collect()
    }
}

/// A program that read its own copy of an input would pass that test without being given it.
pub(super) fn is_a_tests_input(file: &HandedIn, problem: &Problem) -> bool {
    fn tokens(text: &[u8]) -> impl Iterator<Item = &[u8]> {
        text.split(u8::is_ascii_whitespace)
            .filter(|token| !token.is_empty())
    }
    let own = file.start().trim_ascii();
    let has_it = |input: &Path| {
        // Line endings can double a text, so a longer input need not be read.
        fs::metadata(input).is_ok_and(|about| about.len() <= 2 * (own.len() as u64 + 1))
            && fs::read(input).is_ok_and(|text| tokens(&text).eq(tokens(own)))
    };
    let mut tests = problem.tests.iter();
    !own.is_empty() && tests.any(|test| has_it(&test.input))
}
