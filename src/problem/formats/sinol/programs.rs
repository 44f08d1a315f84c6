//! The programs in `prog/`, which are known by what follows the task's id in their names.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::kinds::Kind;
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::generators::{solution, with_neighbours};
use crate::problem::formats::{cms, files, languages};
use crate::problem::{
    Checker, Expectation, Grader, JuryProgram, JurySubmission, PointScale, Problem, Program,
    Protocol, Scope, Validator,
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

    pub fn add_jurys(&self, root: &Node, problem: &mut Problem) -> Result<()> {
        if let Some(interactor) = self.named("soc") {
            return Err(Error::in_file(
                interactor,
                "an interactive task is not supported; state it in a problem.toml",
            ));
        }
        problem.checkers = vec![match self.named("chk") {
            Some(path) => Checker::Program(JuryProgram::new(
                with_neighbours(path, &problem.folder)?,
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
        for (role, path) in &self.0 {
            let kind = role
                .split('_')
                .next()
                .unwrap_or_default()
                .trim_end_matches(|c: char| c.is_ascii_digit());
            if !["", "s", "b"].contains(&kind) {
                continue;
            }
            let stated = root
                .get("sinol_expected_scores")
                .and_then(|all| all.get(&paths::name(path))?.get("expected"));
            let mut expectations = Vec::from_iter(
                (stated.is_none() && role.is_empty()).then(|| Expectation::of(&[], &[])),
            );
            for (index, group) in problem.scheme.groups.iter().enumerate() {
                let points = stated
                    .and_then(|stated| stated.get(&group.name)?.get("points"))
                    .map(Node::points)
                    .transpose()?;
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

/// The files that are compiled or run with a solution.
fn add_libraries(root: &Node, problem: &mut Problem) -> Result<()> {
    let home = problem.folder.join("prog");
    let named = |list: &Node| {
        list.items()
            .iter()
            .map(|name| files::named_by(&home, name))
            .collect::<Result<Vec<_>>>()
    };
    let mut shared = root
        .read("extra_compilation_files", named)?
        .unwrap_or_default();
    // These are compiled only if the arguments name them.
    shared.retain(|path| !["c", "cc", "cpp"].contains(&&*paths::ending(path)));
    for key in ["extra_compilation_args", "extra_execution_files"] {
        for own in root.get(key).map_or(Ok(&[][..]), Node::entries)? {
            if let Some(flag) = own
                .items()
                .iter()
                .find(|arg| arg.text().is_ok_and(|text| text.starts_with('-')))
            {
                return Err(flag.unsupported(
                    "a compiler flag",
                    "set the language's `flags` in judge.toml",
                ));
            }
            let files = [named(own)?, shared.clone()].concat();
            for language in languages::implementations(languages::ours(own.key())) {
                problem.graders.push(Grader {
                    language: Some(language),
                    files: files.clone(),
                    ..Grader::default()
                });
            }
        }
    }
    problem.graders.extend((!shared.is_empty()).then(|| Grader {
        files: shared,
        ..Grader::default()
    }));
    Ok(())
}
