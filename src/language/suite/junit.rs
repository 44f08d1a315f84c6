//! A submission and a JUnit suite, compiled together. JUnit 5's launcher also runs JUnit 4's cases.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::{lacks_the_work, place_in_working_folder};
use crate::error::Result;
use crate::language::code::words;
use crate::language::layout::{Layout, as_argument};
use crate::language::naming::Naming;
use crate::language::sources::{Files, tidy};
use crate::language::{Language, java};
use crate::paths;
use crate::problem::{Framework, Suite};

pub(super) const MISSING: &str = "the unit tests need JUnit 5: install it (on Debian or Ubuntu: \
    `apt install junit5`), or list its junit-platform-console-standalone jar among their `files`";

/// The class path is among the flags, since it depends on the suite.
pub(super) const RUN: [&str; 3] = ["{prefix}/bin/java", "{run_flags}", "{entry}"];

/// The teacher's sources are compiled from here, which tells them apart in the compiler's message.
const SUITE_FOLDER: &str = "__suite__/";
const DRIVER: &str = "JudgeDriver";
pub(super) const DRIVER_FILE: &str = "__suite__/JudgeDriver.java";

const SYSTEM_FOLDER: &str = "/usr/share/java";
/// Debian's package `junit5` has them all, or depends on them.
const SYSTEM_JARS: [&str; 12] = [
    "junit-platform-launcher",
    "junit-platform-engine",
    "junit-platform-commons",
    "junit-jupiter-api",
    "junit-jupiter-engine",
    "junit-jupiter-params",
    "junit-vintage-engine",
    "junit4",
    "hamcrest",
    "opentest4j",
    "apiguardian-api",
    "univocity-parsers",
];

fn is_source(name: &str) -> bool {
    paths::ending(name) == "java"
}

/// The flags for the compiler, and those for the JVM.
pub(super) fn flags(teachers: &Files) -> Result<(Vec<String>, Vec<String>)> {
    let own_jars = teachers.keys().filter(|name| paths::ending(name) == "jar");
    let has_launcher = own_jars.clone().any(|name| {
        name.contains("junit-platform-console-standalone") || name.contains(SYSTEM_JARS[0])
    });
    let mut class_path = Vec::new();
    if !has_launcher {
        class_path.extend(SYSTEM_JARS.map(|name| format!("{SYSTEM_FOLDER}/{name}.jar")));
        if !Path::new(&class_path[0]).is_file() {
            return Err(super::missing(Framework::JUnit));
        }
    }
    class_path.extend(own_jars.cloned());
    let flags = vec!["-cp".to_owned(), class_path.join(":")];
    // Maven and Gradle keep what a case loads from the class path in such a folder.
    let resources = teachers.keys().filter_map(|name| {
        let (above, _) = name.split_once("resources/")?;
        Some(format!("{above}resources"))
    });
    class_path.extend(["{built}/classes".to_owned(), ".".to_owned()]);
    class_path.extend(BTreeSet::from_iter(resources));
    Ok((
        flags,
        vec!["-ea".to_owned(), "-cp".to_owned(), class_path.join(":")],
    ))
}

/// The name of the class that a source is named after, with its package.
fn class_of(name: &str, content: &[u8]) -> String {
    let package = java::outline(&String::from_utf8_lossy(content)).package;
    package + &paths::stem(name.as_ref())
}

/// Whether a submission's file is a test of its own, or could change how the teacher's are run.
fn is_about_tests(name: &str, content: &[u8], suite: &Suite) -> bool {
    let file_name = paths::name(name.as_ref());
    ["class", "jar"].contains(&&*paths::ending(name))
        || ["junit-platform.properties", "module-info.java"].contains(&&*file_name)
        || name.contains("META-INF/")
        || name.starts_with(SUITE_FOLDER)
        || !suite.wants(&file_name) && suite.framework.is_a_test_file(name, content)
}

/// Leaves out the submission's sources whose classes nothing names, since a draft that does not
/// compile must not cost the mark.
fn leave_out_unused(layout: &mut Layout, suite: &Suite) {
    let is_wanted = |name: &String| suite.wants(&paths::name(name.as_ref()));
    if !layout.own.iter().any(is_wanted) {
        return;
    }
    let text_of = |name: &String| String::from_utf8_lossy(&layout.files[name]).into_owned();
    let mut unused = Vec::from_iter(
        layout
            .own
            .iter()
            .filter(|name| !is_wanted(name))
            .map(|name| (name.clone(), java::outline(&text_of(name)).classes)),
    );
    let is_used = |name: &&String| is_source(name) && unused.iter().all(|other| other.0 != **name);
    let mut to_read = Vec::from_iter(layout.files.keys().filter(is_used).cloned());
    while let Some(name) = to_read.pop() {
        let words = words(&layout.files[&name], "java");
        let is_named = |(_, classes): &mut (String, Vec<String>)| {
            classes.iter().any(|class| words.contains(class.as_bytes()))
        };
        to_read.extend(unused.extract_if(.., is_named).map(|(name, _)| name));
    }
    for (name, _) in unused {
        layout.files.remove(&name);
        layout.own.retain(|own| *own != name);
    }
}

pub(super) fn layout(suite: &Suite, teachers: Files, own: Files, language: &Language) -> Layout {
    let mut layout = Layout {
        entry: DRIVER.to_owned(),
        ..Layout::default()
    };
    let mut teachers_classes = HashSet::from([DRIVER.to_owned()]);
    for (name, content) in teachers {
        if is_source(&name) {
            let content = tidy(&content, language);
            teachers_classes.insert(class_of(&name, &content));
            layout
                .files
                .insert(format!("{SUITE_FOLDER}{name}"), content);
        } else {
            layout.files.insert(name, content);
        }
    }
    let naming = Naming {
        language,
        grader: None,
        added: &Files::new(),
        is_jurys: false,
        keeps_its_name: true,
        is_single: own.len() == 1,
    };
    // Of several sources for one class, the first counts: one that is named after it, or else the
    // one nearest to the top. If two are equally likely, the compiler says that there are two.
    let rank = |name: &String, content: &[u8]| {
        let is_misnamed = is_source(name) && naming.stored_name(name, content) != *name;
        (is_misnamed, name.matches('/').count())
    };
    let mut own = Vec::from_iter(
        own.into_iter()
            .map(|(name, content)| (rank(&name, &content), name, content)),
    );
    own.sort();
    let mut best_ranks = HashMap::new();
    for (rank, name, content) in own {
        if !is_source(&name) && !naming.is_single {
            if !is_about_tests(&name, &content, suite) {
                layout.files.entry(name).or_insert(content);
            }
            continue;
        }
        let content = tidy(&content, language);
        let stored = naming.stored_name(&name, &content);
        let class = class_of(&stored, &content);
        let is_a_copy = teachers_classes.contains(&class)
            || *best_ranks.entry(class).or_insert(rank) < rank
            || layout.files.contains_key(&stored);
        if !is_a_copy && !is_about_tests(&stored, &content, suite) {
            layout.renamed = naming.is_single.then(|| (stored.clone(), name));
            layout.own.push(stored.clone());
            layout.files.insert(stored, content);
        }
    }
    leave_out_unused(&mut layout, suite);
    match layout.own.first() {
        Some(first) => layout.main = as_argument(first),
        None => layout.defect = Some(lacks_the_work(suite)),
    }
    let driver = include_bytes!("JudgeDriver.java");
    layout.files.insert(DRIVER_FILE.to_owned(), driver.into());
    let sources = layout.files.keys().filter(|name| is_source(name));
    layout.sources = sources.map(|name| as_argument(name)).collect();
    place_in_working_folder(&mut layout, |name| !is_source(name));
    layout
}

/// The compiler's message without the lines that it quotes from the suite, which may be hidden.
pub(in crate::language) fn without_quoted_cases(message: &str) -> String {
    const CAUSE: &str = "the tests do not compile with this submission; check its package, and the \
        names and types of its classes and methods";
    if !message.contains(SUITE_FOLDER) {
        return message.to_owned();
    }
    let mut kept = Vec::new();
    let mut lines = message.lines();
    let mut is_blamed = false;
    while let Some(line) = lines.next() {
        kept.push(line.replace(SUITE_FOLDER, ""));
        if line.starts_with(SUITE_FOLDER) {
            is_blamed |= line.contains(": error: ");
            // The quotation ends with a line that points at the fault.
            lines.find(|line| line.trim() == "^");
        }
    }
    kept.splice(..0, is_blamed.then(|| CAUSE.to_owned()));
    kept.join("\n")
}
