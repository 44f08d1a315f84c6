//! Finds the cases of a problem that does not list them, by the names in its archive.

use std::collections::BTreeMap;
use std::path::Path;

use fancy_regex::Regex;
use walkdir::WalkDir;

use super::Data;
use crate::error::{Blame, Result};
use crate::paths;
use crate::problem::formats::document::Node;

/// A batch's or a case's label. Words come before numbers.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Word(String),
    Number(u64),
}

/// The `in` and `out` entries of each case, by its label.
type Cases = BTreeMap<Label, BTreeMap<&'static str, String>>;

/// The cases as `test_cases` would list them.
pub(super) fn find_cases(root: &Node, formats: Option<&Node>, data: &Data) -> Result<Vec<Node>> {
    let Some(archive) = &data.archive else {
        return Err(root.fault("there are no tests; list `test_cases` or name an `archive`"));
    };
    if let Some(formats) = formats {
        formats.allow_keys(&["input_format output_format case_points"])?;
    }
    let stated = |key| formats.and_then(|formats| formats.get(key));
    let place = formats.unwrap_or(root);
    let names = file_names(archive)?;
    let mut groups: BTreeMap<Label, (bool, Cases)> = BTreeMap::new();
    for (role, key) in [("in", "input_format"), ("out", "output_format")] {
        let pattern = stated(key).map_or_else(|| Ok(usual_pattern(role)), Node::string)?;
        let setting = stated(key).unwrap_or(place);
        let regex =
            Regex::new(&format!("(?i)^(?:{pattern})")).map_err(|cause| setting.fault(cause))?;
        for name in &names {
            let Some(found) = regex.captures(name).map_err(|cause| setting.fault(cause))? else {
                continue;
            };
            let label = |group| {
                let text = found.name(group)?.as_str();
                Some(
                    text.parse()
                        .map_or_else(|_| Label::Word(text.to_owned()), Label::Number),
                )
            };
            let case = label("case").ok_or_else(|| setting.fault("add a group (?P<case>…)"))?;
            let (is_batch, cases) = groups
                .entry(label("batch").unwrap_or(case.clone()))
                .or_default();
            *is_batch |= label("batch").is_some();
            if let Some(other) = cases.entry(case).or_default().insert(role, name.clone()) {
                return Err(
                    setting.fault(format!("{other} and {name} are the same case; rename one"))
                );
            }
        }
    }
    let mut listed = Vec::new();
    for (number, (is_batch, cases)) in groups.into_values().enumerate() {
        let mut cases = cases.into_values().map(|files| {
            Vec::from_iter(
                files
                    .into_iter()
                    .map(|(role, name)| place.text_here(role, &name)),
            )
        });
        let mut entries = match is_batch {
            true => {
                vec![place.list_here("batched", cases.map(|case| place.map_here(case)).collect())]
            }
            false => cases.next().unwrap_or_default(),
        };
        if let Some(all) = stated("case_points") {
            let points = all.items().get(number);
            let points =
                points.ok_or_else(|| all.fault("there are more cases than points; add some"))?;
            entries.push(place.text_here("points", points.text()?));
        }
        listed.push(place.map_here(entries));
    }
    Ok(listed)
}

/// A name that starts with `role` or has it after a dot, and ends in the case's number, which a
/// batch's may precede.
fn usual_pattern(role: &str) -> String {
    let batch = r"(?:^|\W)(?P<batch>\d+)[^\d\s]+";
    format!(r"(?={role}|.*\.{role}).*?(?:{batch})?(?P<case>\d+)[^\d\s]*$")
}

fn file_names(archive: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in paths::walk(WalkDir::new(archive).min_depth(1)) {
        let path = entry.in_file(archive)?.into_path();
        if let Some(name) = path.strip_prefix(archive).ok().filter(|_| path.is_file()) {
            names.push(name.to_string_lossy().into_owned());
        }
    }
    Ok(names)
}
