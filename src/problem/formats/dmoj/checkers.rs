//! The `checker` setting.

use super::{Data, programs};
use crate::error::Result;
use crate::finding::Severity;
use crate::problem::formats::document::Node;
use crate::problem::{Checker, Comparison, Problem, Spacing, Tolerance};

const DEFAULT_PRECISION: usize = 6;

#[derive(Clone, Copy)]
enum Kind {
    Standard,
    Identical,
    /// Whether the absolute and the relative error are allowed.
    Floats(bool, bool),
    Bridged,
}

const KINDS: [(&str, Kind); 7] = [
    ("standard", Kind::Standard),
    ("linecount", Kind::Standard),
    ("identical", Kind::Identical),
    ("floats", Kind::Floats(true, true)),
    ("floatsabs", Kind::Floats(true, false)),
    ("floatsrel", Kind::Floats(false, true)),
    ("bridged", Kind::Bridged),
];

pub(super) fn standard() -> Checker {
    compare(Spacing::FilledLines, None)
}

fn compare(spacing: Spacing, tolerance: Option<Tolerance>) -> Checker {
    Checker::Compare(Comparison {
        spacing,
        tolerance,
        ignore_case: false,
    })
}

pub(super) fn read(setting: &Node, data: &Data, problem: &mut Problem) -> Result<Checker> {
    let mut name = setting;
    if setting.is_map() {
        setting.allow_keys(&["name args"])?;
        name = setting.need("name")?;
    }
    if name.text()?.contains('.') {
        let what = format!("the Python plug-in {}", name.text()?);
        return Err(name.unsupported(what, "rewrite it as a bridged checker"));
    }
    if name.text()? == "linecount" {
        let doubt = "`linecount` gives all or nothing here, as on VNOJ, though DMOJ gives a share for each right line; write `standard` to confirm that, or use a bridged checker";
        let file = problem.folder.join(super::SETTINGS);
        problem.report_once(Severity::Warning, &file, doubt);
    }
    let no_args = setting.map_here(Vec::new());
    let args = setting.get("args").unwrap_or(&no_args);
    match name.choice(&KINDS)? {
        Kind::Standard => args.allow_keys(&["feedback"]).map(|()| standard()),
        Kind::Identical => args
            .allow_keys(&["pe_allowed"])
            .map(|()| compare(Spacing::Exact, None)),
        Kind::Floats(absolute, relative) => floats(args, (absolute, relative)),
        Kind::Bridged => programs::bridged(args, data, problem).map(Checker::Program),
    }
}

fn floats(args: &Node, allowed: (bool, bool)) -> Result<Checker> {
    args.allow_keys(&["precision error_mode"])?;
    let modes = [
        ("default", (true, true)),
        ("absolute", (true, false)),
        ("relative", (false, true)),
    ];
    let (absolute, relative) = args
        .read("error_mode", |mode| mode.choice(&modes))?
        .unwrap_or(allowed);
    let precision = args
        .read("precision", Node::count)?
        .unwrap_or(DEFAULT_PRECISION);
    let bound = |allowed| {
        if allowed {
            1.0 / 10f64.powf(precision as f64)
        } else {
            0.0
        }
    };
    let tolerance = Tolerance {
        absolute: bound(absolute),
        relative: bound(relative),
    };
    Ok(compare(Spacing::FilledLines, Some(tolerance)))
}
