//! The imports and starts of languages whose own tools find the files, so that nothing needs arranging.

use super::scan::is_word;
use super::{Family, Project, path};
use crate::kinds::is_among;
use crate::language::naming::stem;
use crate::language::sources::Files;
use crate::paths::ending;

fn runs_on_node(name: &str) -> bool {
    Family::of(&ending(name)) == Family::JavaScript
}

/// Whether it is named as declarations, tests, a tool's settings or a compiler's output are in a
/// project for Node.js that has these `files`.
fn is_never_a_start(name: &str, files: &Files) -> bool {
    let is_in = |folders| {
        name.rsplit('/')
            .skip(1)
            .any(|folder| is_among(folder, folders))
    };
    let is_its_source = |other: &String| {
        other.contains("src/") && ending(other) == "ts" && stem(other) == stem(name)
    };
    // People also call a solution `test.js`, so such a name alone does not make a test.
    let checks_something = || {
        let text = String::from_utf8_lossy(files.get(name).map_or(&[], |content| content));
        ["describe(", "expect(", "assert", "test('", "test(\""]
            .iter()
            .any(|call| text.contains(call))
    };
    runs_on_node(name)
        && (is_among(&ending(stem(name)), "d test spec config conf setup")
            || is_among(&stem(name).to_lowercase(), "gulpfile gruntfile")
            || is_in("__tests__ __mocks__")
            || (is_among(stem(name), "test tests") || is_in("test tests")) && checks_something()
            || is_in("build dist lib out")
                && ending(name) != "ts"
                && files.keys().any(is_its_source))
}

/// Of `names`, the one script for Node.js that is called `index`, if there is just one.
pub(crate) fn only_index<'n>(names: &[&'n String]) -> Option<&'n String> {
    let mut indices = names
        .iter()
        .filter(|name| runs_on_node(name) && stem(name) == "index");
    indices.next().copied().filter(|_| indices.next().is_none())
}

/// Those of `names` in which a program may start. If none is likely, all are.
pub(crate) fn likely_starts<'n>(
    names: impl Iterator<Item = &'n String>,
    files: &Files,
) -> Vec<&'n String> {
    let (unlikely, likely): (Vec<_>, Vec<_>) =
        names.partition(|name| is_never_a_start(name, files));
    if likely.is_empty() { unlikely } else { likely }
}

/// The scripts for Node.js that decide its language: those called `main` or `index` among the
/// topmost in which it may start, or else all in which it may.
pub(crate) fn node_starts(files: &Files) -> Vec<&String> {
    let depth = |name: &&String| name.matches('/').count();
    let scripts = likely_starts(files.keys().filter(|name| runs_on_node(name)), files);
    let top = scripts.iter().map(depth).min();
    let is_a_start =
        |name: &&String| Some(depth(name)) == top && is_among(stem(name), "main index");
    let named = Vec::from_iter(scripts.iter().copied().filter(is_a_start));
    if named.is_empty() { scripts } else { named }
}

/// JavaScript names its own modules by relative paths.
pub(super) fn javascript_imports(project: &Project, importer: usize) -> Vec<usize> {
    let scan = project.scan(importer);
    let paths = scan.literals().filter(|literal| {
        literal.value.starts_with('.')
            && ["require", "import", "from"]
                .iter()
                .any(|word| scan.line_start(literal).contains(word))
    });
    let find = |spelled: &str| {
        let names = ["", ".js", ".ts", ".json", "/index.js", "/index.ts"]
            .map(|ending| format!("{spelled}{ending}"));
        let exactly = |name: &String| project.at(&path::join(project.folder(importer), name)?);
        let roughly = |name: &String| project.find(importer, name);
        names
            .iter()
            .find_map(exactly)
            .or_else(|| names.iter().find_map(roughly))
    };
    let mut found = Vec::from_iter(paths.filter_map(|literal| find(&literal.value)));
    // The manifest says whether a `.js` file is an ES module.
    let manifest = project.nearest_above(importer, "package.json");
    found.extend(manifest.filter(|&manifest| {
        memchr::memmem::find(project.content(manifest), b"\"module\"").is_some()
    }));
    found
}

/// The sources that a string names, as in `import_module("calc")`.
pub(super) fn named_in_strings(project: &Project, file: usize) -> Vec<usize> {
    let ending = project.ending(file);
    let find = |name: &str| {
        let module = format!("{}.{ending}", name.replace('.', "/"));
        project
            .find(file, name)
            .or_else(|| project.find(file, &module))
    };
    let named = project
        .scan(file)
        .literals()
        .filter_map(|literal| find(&literal.value));
    let is_loadable = |&other: &usize| {
        let family = project.family(other);
        family != Family::Other && !family.starts_in_main()
    };
    named.filter(is_loadable).collect()
}

/// The files that a source names by their name or their stem.
pub(super) fn imports(project: &Project, importer: usize) -> Vec<usize> {
    let ending = project.ending(importer);
    let names = names_in(&String::from_utf8_lossy(project.content(importer)), ending);
    let find = |name: &String| {
        let whole = name.contains('.').then(|| project.find(importer, name));
        whole
            .flatten()
            .or_else(|| project.find(importer, &format!("{name}.{ending}")))
    };
    names.iter().filter_map(find).collect()
}

fn names_in(text: &str, ending: &str) -> Vec<String> {
    match ending {
        // A module is its file's name with a capital, and needs no declaration.
        "ml" => {
            let words = text.split(|character| !is_word(character));
            let modules = words.filter(|word| word.starts_with(|c: char| c.is_ascii_uppercase()));
            modules.map(str::to_owned).collect()
        }
        "rb" | "php" | "lua" | "pl" | "pm" | "sh" | "bash" => text
            .lines()
            .flat_map(|line| loaded_by(line, ending))
            .collect(),
        _ => text.lines().flat_map(declared_by).collect(),
    }
}

/// Scripts load files by calls, whose paths may be computed, so every later word may be one.
fn loaded_by(line: &str, ending: &str) -> Vec<String> {
    const CALLS: &str =
        "require require_relative require_once include include_once load dofile use source .";
    let words = line.split(|character| !is_word(character) && !".-".contains(character));
    let later = words
        .skip_while(|word| !is_among(word, CALLS))
        .skip(1)
        .filter(|word| !word.is_empty());
    later
        .flat_map(|word| match ending {
            "pl" | "pm" => [word.to_owned(), format!("{word}.pm")],
            _ => [
                word.to_owned(),
                word.rsplit('.').next().unwrap_or(word).to_owned(),
            ],
        })
        .collect()
}

/// The modules in a line like Haskell's `import`.
fn declared_by(line: &str) -> Vec<String> {
    let starts = ["import qualified ", "import "];
    let list = starts
        .iter()
        .find_map(|start| line.trim().strip_prefix(start));
    let items = list.into_iter().flat_map(|list| list.split([',', ';']));
    items
        .filter_map(|item| item.split_whitespace().next())
        .flat_map(|path| path.split('.'))
        .map(str::to_owned)
        .collect()
}
