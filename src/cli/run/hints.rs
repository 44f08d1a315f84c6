//! Explains a failure whose cause is in the call, not in the program.

use std::path::Path;

use crate::language::Project;
use crate::paths;
use crate::text::read_settings;
use crate::verdict::{SubmissionResult, TestResult, Verdict};

/// Says so if a lone source failed for want of a file that lies beside it.
pub(super) fn left_behind(source: &Path, result: &SubmissionResult) -> Option<String> {
    let complaint = match result.deciding_test() {
        Some(test) => test.stderr.as_ref()?,
        None if result.message.is_empty() => return None,
        None => &result.message,
    };
    let text = read_settings(source).ok()?;
    let beside = paths::entries(&Path::new(".").join(source.parent()?)).ok()?;
    let files = beside.iter().filter(|path| path.is_file());
    let names = Vec::from_iter(files.map(|path| paths::name(path)));
    let start = names.iter().position(|name| *name == paths::name(source))?;
    let project = Project::new(names.clone(), |file| {
        if file == start { text.as_bytes() } else { b"" }
    });
    let is_missed = |name: &&String| {
        let stem = paths::stem(name.as_ref());
        let ways = [
            format!("{name}: No such file"),
            format!("module named '{stem}'"),
            format!("module './{stem}"),
        ];
        ways.iter().any(|words| complaint.contains(words))
    };
    let mut imported = project.imports(start).iter().map(|&file| &names[file]);
    let needed = imported.find(is_missed)?;
    Some(format!(
        "{} is judged alone, without {needed}; to judge both, put them in a folder and name that",
        source.display()
    ))
}

/// Whether it crashed without saying where, in a language that can be made to.
pub(super) fn would_debugging_help(result: &SubmissionResult) -> bool {
    let is_unplaced =
        |test: &TestResult| test.verdict == Verdict::RuntimeError && test.place.is_none();
    ["c", "cpp", "pascal"].contains(&&*result.language) && result.tests.iter().any(is_unplaced)
}
