//! The programs in `prog/`, which are known by what follows the task's id in their names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::kinds::Kind;
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::generators::{solution, with_neighbours};
use crate::problem::formats::{cms, files, languages};
use crate::problem::{
    Checker, Expectation, Grader, JuryProgram, JurySubmission, PointScale, Problem, Program,
    Protocol, Scope, Source, Validator,
};

/// Each after the rest of its stem.
pub(super) struct Programs(Vec<(String, PathBuf)>);

impl Programs {
    pub fn in_package(id: &str, problem: &Problem) -> Result<Self> {
        let mut sources = paths::entries(&problem.folder.join("prog"))?;
        sources.retain(|path| {
            (Kind::of(path) == Kind::Source || paths::ending(path) == "sh")
                && !paths::is_header(path)
        });
        let named = |path: PathBuf| Some((paths::stem(&path).strip_prefix(id)?.to_owned(), path));
        Ok(Self(sources.into_iter().filter_map(named).collect()))
    }

    /// Of several, SIO2 takes the shell script.
    pub fn generator(&self) -> Option<&Path> {
        let mut all = self.0.iter().filter(|known| known.0 == "ingen");
        let script = all.find(|known| paths::ending(&known.1) == "sh");
        script.map(|known| &*known.1).or(self.named("ingen"))
    }

    fn named(&self, role: &str) -> Option<&Path> {
        self.0
            .iter()
            .find(|known| known.0 == role)
            .map(|known| &*known.1)
    }

    pub fn add_jurys(&self, root: &Node, id: &str, problem: &mut Problem) -> Result<()> {
        if let Some(interactor) = self.named("soc") {
            return Err(Error::in_file(
                interactor,
                "an interactive task is not supported; state it in a problem.toml",
            ));
        }
        let checker = self
            .named("chk")
            .map(|path| with_neighbours(path, &problem.folder));
        // SIO2 takes a built checker where there is no source.
        let built =
            Some(problem.folder.join(format!("prog/{id}chk.e"))).filter(|path| path.is_file());
        let built = built.map(|path| Source {
            language: Some("executable".to_owned()),
            ..Source::at(path)
        });
        problem.checkers = vec![match checker.transpose()?.or(built) {
            Some(source) => Checker::Program(JuryProgram::new(
                source,
                Protocol::Sinol,
                PointScale::Percent,
            )),
            None => cms::WHITE_DIFF,
        }];
        if let Some(path) = self.named("inwer") {
            problem.validators.push(Validator::new(
                Program::Source(with_neighbours(path, &problem.folder)?),
                0,
            ));
        }
        problem.reference = self
            .named("")
            .map(|path| solution(path, &problem.folder))
            .transpose()?
            .map(Program::Source);
        add_libraries(root, problem)
    }

    /// A solution's name has `s` if it is slow and `b` if it is wrong, and may have a number and a note.
    pub fn add_solutions(&self, root: &Node, problem: &mut Problem) -> Result<()> {
        let expected = root.get("sinol_expected_scores");
        let names = Vec::from_iter(self.0.iter().map(|known| paths::name(&known.1)));
        let entries = expected.and_then(|all| all.entries().ok());
        for entry in entries.unwrap_or_default() {
            if !names.iter().any(|name| name == entry.key()) {
                entry.warn(problem, "there is no such solution in prog/");
            }
        }
        for (role, path) in &self.0 {
            let kind = role
                .split('_')
                .next()
                .unwrap_or_default()
                .trim_end_matches(|c: char| c.is_ascii_digit());
            if !["", "s", "b"].contains(&kind) {
                continue;
            }
            let stated = expected.and_then(|all| all.get(&paths::name(path))?.get("expected"));
            let mut expectations = Vec::from_iter(
                (stated.is_none() && role.is_empty()).then(|| Expectation::of(&[], &[])),
            );
            for index in 0..problem.scheme.groups.len() {
                let group = &problem.scheme.groups[index].name;
                let points = stated.and_then(|stated| stated.get(group)?.get("points"));
                let points = points.and_then(|points| problem.excuse(points.points()));
                expectations.extend(points.map(|points| Expectation {
                    scope: Scope::Group(index),
                    score: Some((points, points)),
                    ..Expectation::default()
                }));
            }
            problem.jury.push(JurySubmission::new(
                format!("prog/{}", paths::name(path)),
                solution(path, &problem.folder)?,
                expectations,
            ));
        }
        Ok(())
    }
}

/// The files and the flags that a solution is compiled or run with.
fn add_libraries(root: &Node, problem: &mut Problem) -> Result<()> {
    let home = problem.folder.join("prog");
    let listed = root
        .get("extra_compilation_files")
        .map_or(&[][..], Node::items);
    let listed = listed.iter().map(|name| files::named_by(&home, name));
    let listed = listed.collect::<Result<Vec<_>>>()?;
    // Sources are compiled only if the arguments name them.
    let is_a_source = |path: &&PathBuf| ["c", "cc", "cpp"].contains(&&*paths::ending(path));
    let shared = Grader {
        files: listed
            .iter()
            .filter(|path| !is_a_source(path))
            .cloned()
            .collect(),
        ..Grader::default()
    };
    let mut graders = BTreeMap::new();
    for key in ["extra_compilation_args", "extra_execution_files"] {
        for own in root.get(key).map_or(Ok(&[][..]), Node::entries)? {
            let grader = graders
                .entry(languages::ours(own.key()))
                .or_insert_with(|| shared.clone());
            for argument in own.items() {
                let text = argument.text()?;
                if text.starts_with('-') {
                    grader.flags.extend(argument.words()?);
                    continue;
                }
                // SIO2 puts the listed files beside the solution, whatever their folders.
                let known = listed
                    .iter()
                    .find(|path| paths::name(path) == text)
                    .cloned();
                let mut path = known.map_or_else(|| files::named_by(&home, argument), Ok)?;
                // g++ compiles a C file that it is given as C++.
                if own.key() == "cpp" && paths::ending(&path) == "c" {
                    let wrapper = format!("#include \"{}\"\n", paths::name(&path));
                    let name = paths::name(&path) + ".cpp";
                    grader.files.push(path);
                    path = files::stage_file(problem, &name, wrapper.as_bytes())?;
                }
                grader.files.push(path);
            }
        }
    }
    for (language, grader) in graders {
        for language in languages::implementations(language) {
            problem.graders.push(Grader {
                language: Some(language),
                ..grader.clone()
            });
        }
    }
    problem
        .graders
        .extend(Some(shared).filter(|shared| !shared.files.is_empty()));
    Ok(())
}
