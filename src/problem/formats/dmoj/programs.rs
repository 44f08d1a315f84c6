//! Bridged checkers and interactors, validators and signature graders.

use std::fs;
use std::path::PathBuf;

use super::{Data, checkers};
use crate::error::{Blame, Result};
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::{files, languages};
use crate::problem::{
    Grader, JuryProgram, PointScale, Problem, Program, Protocol, Source, Validator,
};
use crate::units::Bytes;

const PROGRAM_KEYS: &str = "type flags time_limit memory_limit compiler_time_limit feedback";
const C_FAMILY: [&str; 2] = ["c", "cpp"];

/// DMOJ can turn off the buffering of a program's output, so that it need not flush.
const UNBUFFERED_C: &str = "#include <stdio.h>
__attribute__((constructor)) static void judge_unbuffer(void) { setvbuf(stdout, 0, _IONBF, 0); }
#line 1
";
const UNBUFFERED_PYTHON: &str = "__import__('sys').stdout.reconfigure(line_buffering=True)\n";

pub(super) fn apply(root: &Node, data: &Data, problem: &mut Problem) -> Result<()> {
    if let Some(setting) = root.get("signature_grader") {
        if let Some(interactive) = root.get("interactive") {
            return Err(interactive.fault("this cannot go with `signature_grader`; remove one"));
        }
        signature_grader(setting, data, problem)?;
    }
    if let Some(setting) = root.get("interactive") {
        interactor(setting, data, problem)?;
        if root.read("unbuffered", Node::flag)? == Some(true) {
            unbuffer_submissions(problem);
        }
    } else {
        let stated = root.read("checker", |setting| checkers::read(setting, data, problem))?;
        problem.checkers = vec![stated.unwrap_or_else(checkers::standard)];
    }
    if let Some(setting) = root.get("validator") {
        setting.allow_keys(&[PROGRAM_KEYS, "source language read_feedback_from"])?;
        setting.read("type", |kind| {
            kind.choice(&[("default", ()), ("testlib", ())])
        })?;
        let program = Program::Source(source(setting, data, problem)?);
        problem.validators.push(Validator::new(program, 0));
    }
    Ok(())
}

pub(super) fn bridged(args: &Node, data: &Data, problem: &mut Problem) -> Result<JuryProgram> {
    if let Some(format) = args.get("args_format_string") {
        return Err(format.unsupported("choosing the arguments", "take those of the `type`"));
    }
    args.allow_keys(&[
        PROGRAM_KEYS,
        "files lang cached preprocessing_time unbuffered treat_checker_points_as_percentage",
    ])?;
    let protocols = [
        ("default", Protocol::Dmoj),
        ("testlib", Protocol::Testlib),
        ("coci", Protocol::Coci),
        ("cms", Protocol::Cms),
    ];
    let protocol = args
        .read("type", |kind| kind.choice(&protocols))?
        .unwrap_or(Protocol::Dmoj);
    let points = match args.read("treat_checker_points_as_percentage", Node::flag)? {
        Some(true) => PointScale::Percent,
        _ => PointScale::Absolute,
    };
    Ok(JuryProgram {
        passes_zero: protocol != Protocol::Cms,
        ..JuryProgram::new(source(args, data, problem)?, protocol, points)
    })
}

fn interactor(setting: &Node, data: &Data, problem: &mut Problem) -> Result<()> {
    let mut program = bridged(setting, data, problem)?;
    if program.protocol == Protocol::Cms {
        return Err(setting.need("type")?.unsupported(
            "an interactor of this type",
            "use `default`, `testlib` or `coci`",
        ));
    }
    let source = &mut program.source;
    let main = source
        .entry
        .as_ref()
        .map_or(source.path.clone(), PathBuf::from);
    let is_c = ["c", "cc", "cpp", "cxx"].contains(&&*paths::ending(&main));
    if is_c && setting.read("unbuffered", Node::flag)? != Some(false) {
        let header = "judge_unbuffered.h";
        source
            .companions
            .push(files::stage_file(problem, header, UNBUFFERED_C.as_bytes())?);
        source
            .flags
            .extend(["-include".to_owned(), header.to_owned()]);
    }
    problem.interactor = Some(program);
    problem.checkers.clear();
    Ok(())
}

fn unbuffer_submissions(problem: &mut Problem) {
    let python = ["python", "pypy"].map(|language| (language, UNBUFFERED_PYTHON));
    for (language, prelude) in [C_FAMILY.map(|language| (language, UNBUFFERED_C)), python].concat()
    {
        problem.graders.push(Grader {
            language: Some(language.to_owned()),
            prelude: prelude.to_owned(),
            ..Grader::default()
        });
    }
}

/// The program that `setting` describes. Its limits can only raise those that the jury shares.
fn source(setting: &Node, data: &Data, problem: &mut Problem) -> Result<Source> {
    let limits = &mut problem.jury_limits;
    for key in ["time_limit", "preprocessing_time"] {
        let stated = setting.read(key, |limit| limit.time(1.0))?;
        limits.time = limits.time.max(stated.unwrap_or_default());
    }
    let memory = setting.read("memory_limit", |limit| limit.size(Bytes::kib(1)))?;
    limits.memory = limits.memory.max(memory.unwrap_or_default());

    let listed = setting
        .get("source")
        .map_or_else(|| setting.need("files"), Ok)?;
    let paths = listed.items().iter().map(|name| data.file(name));
    let (companions, sources): (Vec<_>, Vec<_>) = paths
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .partition(|path| paths::is_header(path));
    let (path, entry) = match &sources[..] {
        [] => return Err(listed.fault("name a source file")),
        [only] => (only.clone(), None),
        [first, ..] => {
            let folder = files::stage(problem)?;
            for part in &sources {
                fs::copy(part, folder.join(paths::name(part))).in_file(part)?;
            }
            problem.consulted.extend_from_slice(&sources);
            (folder, Some(paths::name(first)))
        }
    };
    let language = setting
        .get_any(&["lang", "language"])
        .map(Node::text)
        .transpose()?;
    Ok(Source {
        path,
        entry,
        companions,
        included: Vec::new(),
        language: language.map(languages::ours),
        flags: setting.read("flags", Node::words)?.unwrap_or_default(),
    })
}

fn signature_grader(setting: &Node, data: &Data, problem: &mut Problem) -> Result<()> {
    const DEFINITION: &str = "#define SIGNATURE_GRADER 1\n";
    setting.allow_keys(&["entry header allow_main"])?;
    let header = data.file(setting.need("header")?)?;
    let entry = data.file(setting.need("entry")?)?;
    problem.consulted.push(entry.clone());
    let entry = [DEFINITION.as_bytes(), &fs::read(&entry).in_file(&entry)?].concat();
    let mut prelude = format!("{DEFINITION}#include \"{}\"\n", paths::name(&header));
    if setting.read("allow_main", Node::flag)? != Some(true) {
        prelude += "#define main main_of_submission\n";
    }
    for language in C_FAMILY {
        // The entry is compiled in the submission's language, whatever its own ending.
        let entry = files::stage_file(problem, &format!("signature_entry.{language}"), &entry)?;
        problem.languages.push(language.to_owned());
        problem.graders.push(Grader {
            language: Some(language.to_owned()),
            files: vec![entry, header.clone()],
            prelude: format!("{prelude}#line 1\n"),
            ..Grader::default()
        });
    }
    Ok(())
}
