//! `problem.yaml`.

use std::time::Duration;

use super::constants::Constants;
use crate::error::Result;
use crate::finding::Severity;
use crate::problem::formats::document::{Node, yaml};
use crate::problem::formats::languages;
use crate::problem::{LanguageTag, MOST_PASSES, Problem, SlowMargin, TimeDerivation};
use crate::units::Bytes;

const JUDGING_KEYS: &str = "problem_format_version type limits validation validator_flags \
    grading scoring languages constants allow_file_writing";
const DESCRIPTIVE_KEYS: &str = "name uuid version author credits source source_url license \
    rights_owner embargo_until embargo-until keywords verified comment";
const LIMIT_KEYS: &str = "time_limit time_multiplier time_safety_margin time_multipliers \
    time_resolution memory output code compilation_time compilation_memory validation_time \
    validation_memory validation_output validation_passes generator_time visualizer_time";
/// Limits that a problem cannot set here, with the values that mean "as usual".
const FIXED_LIMITS: [(&str, f64); 3] = [
    ("code", 128.0),
    ("compilation_time", 60.0),
    ("compilation_memory", 2048.0),
];

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Version {
    #[default]
    Legacy,
    /// 2025-09 under its earlier name, when groups could still be scored the legacy way.
    Draft,
    Current,
}

#[derive(Default)]
pub(super) struct Settings {
    pub version: Version,
    pub scoring: bool,
    pub interactive: bool,
    pub multi_pass: bool,
    /// `validation: custom`.
    pub custom: bool,
    /// `validation: default` is written out.
    pub is_stated_default: bool,
    /// Put before each test's own output validator arguments.
    pub validator_flags: Option<Node>,
    pub constants: Constants,
}

pub(super) fn read(problem: &mut Problem) -> Result<Settings> {
    let file = problem.settings_file(super::SETTINGS);
    let root = yaml::read_or_empty(&file)?.reviewed(problem);
    root.allow_keys(&[JUDGING_KEYS, DESCRIPTIVE_KEYS])?;
    let mut settings = Settings {
        version: root
            .read("problem_format_version", version)?
            .unwrap_or_default(),
        validator_flags: root.get("validator_flags").cloned(),
        constants: root.read("constants", Constants::read)?.unwrap_or_default(),
        ..Settings::default()
    };
    read_kind(&root, &mut settings, problem)?;
    if let Some(grading) = root.get_any(&["grading", "scoring"]) {
        if let Some(old) = grading.get_any(&["accept_score", "reject_score", "range", "on_reject"])
        {
            return Err(old.unsupported("this old place for it", "move it to data/testdata.yaml"));
        }
        grading.allow_keys(&["objective show_test_data_groups"])?;
        grading.read("objective", |objective| objective.choice(&[("max", ())]))?;
    }
    root.read("allow_file_writing", Node::flag)?;
    problem.title = root.read("name", title)?.flatten();
    let names = root.get("name").filter(|name| name.is_map());
    for name in names.map_or(Ok(&[][..]), Node::entries)? {
        let title = LanguageTag::of_code(name.key()).zip(name.string().ok());
        problem.presentation.titles.extend(title);
    }
    let codes = root.read("languages", Node::words)?.unwrap_or_default();
    if codes != ["all"] {
        let ours = codes.iter().map(|code| languages::ours(code));
        problem.languages = ours.flat_map(languages::implementations).collect();
    }
    let no_limits = yaml::parse(&file, "")?;
    let limits = root.get("limits").unwrap_or(&no_limits);
    read_limits(limits, &settings, problem)?;
    read_timing(limits, settings.version, problem)?;
    Ok(settings)
}

fn version(setting: &Node) -> Result<Version> {
    setting.choice(&[
        ("legacy", Version::Legacy),
        ("legacy-icpc", Version::Legacy),
        ("2023-07-draft", Version::Draft),
        ("2023-07", Version::Draft),
        ("2025-09-draft", Version::Current),
        ("2025-09", Version::Current),
    ])
}

fn title(name: &Node) -> Result<Option<String>> {
    if !name.is_map() {
        return name.string().map(Some);
    }
    name.get("en")
        .or(name.entries()?.first())
        .map(Node::string)
        .transpose()
}

/// `type` and `validation`. DOMjudge takes both in any version.
fn read_kind(root: &Node, settings: &mut Settings, problem: &mut Problem) -> Result<()> {
    let stated = |key: &str, known: &str| -> Result<Vec<String>> {
        let Some(setting) = root.get(key) else {
            return Ok(Vec::new());
        };
        let known: Vec<_> = known.split(' ').map(|word| (word, ())).collect();
        let words = setting.words()?;
        words
            .iter()
            .try_for_each(|word| setting.meaning(word, &known))?;
        Ok(words)
    };
    let words = [
        stated(
            "type",
            "pass-fail scoring interactive multi-pass submit-answer",
        )?,
        stated("validation", "default custom interactive score multi-pass")?,
    ]
    .concat();
    let has = |word: &str| words.iter().any(|stated| stated == word);
    for (one, other) in [
        ("pass-fail", "scoring"),
        ("default", "custom"),
        ("submit-answer", "interactive"),
        ("submit-answer", "multi-pass"),
    ] {
        if has(one) && has(other) {
            return Err(root.fault(format!("`{one}` cannot go with `{other}`; remove one")));
        }
    }
    settings.scoring = has("scoring");
    settings.interactive = has("interactive");
    settings.multi_pass = has("multi-pass");
    settings.custom = has("custom");
    settings.is_stated_default = has("default");
    problem.output_only = has("submit-answer");
    Ok(())
}

fn read_limits(limits: &Node, settings: &Settings, problem: &mut Problem) -> Result<()> {
    limits.allow_keys(&[LIMIT_KEYS])?;
    for (key, usual) in FIXED_LIMITS {
        if let Some(limit) = limits.get(key)
            && limit.number()? != usual
        {
            return Err(limit.unsupported("setting this limit for one problem", "remove it"));
        }
    }
    let mebibytes = |key, default| -> Result<Bytes> {
        let stated = limits.read(key, |limit| limit.size(Bytes::mib(1)))?;
        Ok(stated.unwrap_or(Bytes::mib(default)))
    };
    problem.limits.memory = mebibytes("memory", 2048)?;
    problem.limits.output = mebibytes("output", 8)?;
    problem.jury_limits.memory = mebibytes("validation_memory", 2048)?;
    problem.jury_limits.output =
        mebibytes("validation_output", problem.jury_limits.output.as_mib())?;
    problem.jury_limits.time =
        seconds(limits, "validation_time")?.unwrap_or(Duration::from_secs(60));
    let passes = limits.read("validation_passes", |passes| match passes.count()? as u32 {
        count @ 2..=MOST_PASSES => Ok(count),
        _ => Err(passes.fault(format!("this must be from 2 to {MOST_PASSES}"))),
    })?;
    if settings.multi_pass {
        problem.passes = passes.unwrap_or(2);
    }
    Ok(())
}

fn read_timing(limits: &Node, version: Version, problem: &mut Problem) -> Result<()> {
    let multipliers = limits.get("time_multipliers");
    if let Some(multipliers) = multipliers {
        multipliers.allow_keys(&["ac_to_time_limit time_limit_to_tle"])?;
    }
    let either = |new, old| multipliers.and_then(|map| map.get(new)).or(limits.get(old));
    let factor = |new, old| {
        let in_range = |stated: &Node| match stated.number()? {
            factor if (1.0..=1000.0).contains(&factor) => Ok(factor),
            _ => Err(stated.fault("this must be from 1 to 1000")),
        };
        either(new, old).map(in_range).transpose()
    };
    // Before 2025-09 a thin margin was only warned of.
    let (margin, severity) = match version {
        Version::Current => (Some(1.5), Severity::Error),
        Version::Draft => (Some(1.5), Severity::Warning),
        Version::Legacy => (None, Severity::Warning),
    };
    let margin = factor("time_limit_to_tle", "time_safety_margin")?.or(margin);
    problem.slow_margin = margin.map(|factor| SlowMargin { factor, severity });
    let usual = if version == Version::Legacy { 5.0 } else { 2.0 };
    let multiplier = factor("ac_to_time_limit", "time_multiplier")?.unwrap_or(usual);
    let resolution = seconds(limits, "time_resolution")?.unwrap_or(Duration::from_secs(1));
    match seconds(limits, "time_limit")? {
        Some(time) => problem.limits.time = time,
        None => {
            problem.derived_time_limit = Some(TimeDerivation {
                multiplier,
                resolution,
            })
        }
    }
    Ok(())
}

fn seconds(limits: &Node, key: &str) -> Result<Option<Duration>> {
    limits.read(key, |limit| limit.time(1.0))
}
