//! Python: modules under any folder of the project, and packages that are started with `-m`.

use std::collections::{BTreeSet, HashSet};

use super::scan::is_word;
use super::{Family, Project, path};
use crate::kinds::is_among;
use crate::language::layout::{Layout, as_argument};

const LAUNCHER: &str = "__start__.py";
/// The name of a package that was handed in without the folder around it.
const UNNAMED_PACKAGE: &str = "submission";

/// A module that a statement may import.
struct Module {
    /// The number of dots before its name, which is 0 for an absolute import.
    level: usize,
    /// Its name with slashes for dots.
    path: String,
}

fn modules_in(code: &str) -> Vec<Module> {
    let mut depth = 0usize;
    let unfolded = code.replace("\\\n", " ").replace("\\\r\n", " ");
    let unfolded = String::from_iter(unfolded.chars().map(|character| {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            '\n' if depth > 0 => {}
            '\t' => {}
            _ => return character,
        }
        ' '
    }));
    let names = |list: &str| {
        let items = list
            .split(',')
            .filter_map(|item| item.split_whitespace().next());
        Vec::from_iter(items.map(|name| name.replace('.', "/")))
    };
    let mut modules = Vec::new();
    for statement in unfolded.split(['\n', ';', ':']).map(str::trim) {
        if let Some(list) = statement.strip_prefix("import ") {
            modules.extend(
                names(list)
                    .into_iter()
                    .map(|path| Module { level: 0, path }),
            );
        } else if let Some((dotted, list)) = statement
            .strip_prefix("from ")
            .and_then(|rest| rest.split_once(" import"))
        {
            let name = dotted.trim().trim_start_matches('.');
            let level = dotted.trim().len() - name.len();
            let package = name.replace('.', "/");
            // What is imported from a package may be a module in it.
            let members = names(list)
                .into_iter()
                .filter_map(|member| path::join(&package, &member));
            modules.extend(
                members
                    .chain([package.clone()])
                    .map(|path| Module { level, path }),
            );
        }
    }
    modules
}

/// An import of one of the project's own files.
struct Import {
    file: usize,
    /// The folder at which the module's name begins.
    root: String,
    is_relative: bool,
}

fn resolve(project: &Project, importer: usize, module: &Module) -> Option<Import> {
    // Python prefers a package to a module beside it.
    let names = [
        path::join(&module.path, "__init__.py")?,
        format!("{}.py", module.path),
    ];
    if module.level > 0 {
        let root = path::ancestors(project.folder(importer)).nth(module.level - 1)?;
        let file = names
            .iter()
            .find_map(|name| project.at(&path::join(root, name)?))?;
        return Some(Import {
            file,
            root: root.to_owned(),
            is_relative: true,
        });
    }
    let root_of = |file: usize, name: &str| {
        let root = project.path(file).strip_suffix(name)?;
        root.strip_suffix('/').or(root.is_empty().then_some(root))
    };
    let candidates = names.iter().flat_map(|name| {
        project
            .namesakes(name)
            .filter_map(move |file| Some((file, root_of(file, name)?)))
    });
    let others = candidates.filter(|&(file, _)| file != importer);
    let (file, root) = others.min_by_key(|&(_, root)| {
        let is_above = path::inside(project.folder(importer), root).is_some();
        (
            root != project.folder(importer),
            !is_above,
            path::distance(project.folder(importer), root),
        )
    })?;
    Some(Import {
        file,
        root: root.to_owned(),
        is_relative: false,
    })
}

fn own_imports(project: &Project, importer: usize) -> Vec<Import> {
    let modules = modules_in(&project.scan(importer).code);
    modules
        .iter()
        .filter_map(|module| resolve(project, importer, module))
        .collect()
}

/// A function that a package's manifest makes a command of, as in `app.cli:main`.
struct EntryPoint {
    manifest: usize,
    function: String,
}

impl EntryPoint {
    /// A module that starts itself is run as it is, or its work would be done twice.
    fn in_module(project: &Project, file: usize) -> Option<Self> {
        let named_in = |manifest: usize| {
            let text = String::from_utf8_lossy(project.content(manifest));
            let words = text.split(|character| !is_word(character) && !".:".contains(character));
            let mut targets = words.filter_map(|word| word.split_once(':'));
            let (_, function) = targets.find(|(module, function)| {
                let module = Module {
                    level: 0,
                    path: module.replace('.', "/"),
                };
                !function.is_empty()
                    && function.chars().all(is_word)
                    && resolve(project, manifest, &module).is_some_and(|import| import.file == file)
            })?;
            Some(Self {
                manifest,
                function: function.to_owned(),
            })
        };
        let manifests = ["pyproject.toml", "setup.py", "setup.cfg"].into_iter();
        let mut manifests = manifests.filter_map(|name| project.nearest_above(file, name));
        manifests
            .find_map(named_in)
            .filter(|_| !starts_itself(&project.scan(file).code))
    }
}

/// Whether a module has a guard for being run, or uses one of its own functions at its top level.
fn starts_itself(code: &str) -> bool {
    let definitions = code.lines().filter_map(|line| line.strip_prefix("def "));
    let functions = HashSet::<&str>::from_iter(
        definitions.filter_map(|rest| Some(rest.split_once('(')?.0.trim())),
    );
    let mut is_in_definition = false;
    code.lines().any(|line| {
        let mut words = line.split(|character| !is_word(character));
        if line.starts_with(is_word) {
            is_in_definition = words
                .clone()
                .next()
                .is_some_and(|first| is_among(first, "def async class"));
        }
        !is_in_definition
            && (line.starts_with("if __name__") || words.any(|word| functions.contains(word)))
    })
}

pub(super) fn imports(project: &Project, importer: usize) -> Vec<usize> {
    let entry_point = EntryPoint::in_module(project, importer);
    let mut found = Vec::from_iter(entry_point.map(|entry_point| entry_point.manifest));
    for import in own_imports(project, importer) {
        found.push(import.file);
        // Importing a module runs the `__init__.py` of each package around it.
        let folders = path::ancestors(project.folder(import.file));
        let packages = folders.take_while(|folder| {
            folder.len() >= import.root.len() + usize::from(!import.is_relative)
        });
        found.extend(
            packages.filter_map(|package| project.at(&path::join(package, "__init__.py")?)),
        );
    }
    found
}

/// Whoever imports a package from outside may go on to load any module in it by a computed name.
pub(super) fn links(project: &Project, importer: usize) -> Vec<usize> {
    let package_of = |import: Import| {
        let (top, _) = path::inside(project.path(import.file), &import.root)?.split_once('/')?;
        path::join(&import.root, top)
    };
    let packages = own_imports(project, importer)
        .into_iter()
        .filter_map(package_of);
    let packages = BTreeSet::from_iter(
        packages.filter(|package| path::inside(project.path(importer), package).is_none()),
    );
    let is_in_one = |&file: &usize| {
        project.family(file) == Family::Python
            && path::ancestors(project.folder(file)).any(|folder| packages.contains(folder))
    };
    (0..project.files.len()).filter(is_in_one).collect()
}

/// The folder of the outermost package that `start` is in, if it has to be run as a module of it.
fn package_around<'p>(project: &'p Project, start: usize, imports: &[Import]) -> Option<&'p str> {
    own_imports(project, start)
        .iter()
        .find(|import| import.is_relative)?;
    let is_used = |folder: &&str| {
        imports.iter().any(|import| match import.is_relative {
            true => import.root == *folder,
            false => {
                !folder.is_empty()
                    && import.root == path::folder(folder)
                    && path::inside(project.path(import.file), folder).is_some()
            }
        })
    };
    path::ancestors(project.folder(start))
        .filter(is_used)
        .last()
}

pub(super) fn arrange(layout: &mut Layout) {
    let project = Project::of(&layout.files);
    let Some(start) = project.at(&layout.main) else {
        return;
    };
    let program = project.with_imports(vec![start]);
    let imports = Vec::from_iter(program.iter().flat_map(|&file| own_imports(&project, file)));
    let package = package_around(&project, start, &imports);
    if package == Some("") {
        drop(project);
        move_into_package(layout);
        return arrange(layout);
    }
    let absolute = imports.iter().filter(|import| !import.is_relative);
    let mut roots = BTreeSet::from_iter(absolute.map(|import| &*import.root));
    let first = package.map_or(project.folder(start), path::folder);
    let is_first_used = roots.remove(first) || package.is_some();
    let script = project.path(start);
    let module = package
        .and(path::inside(script.trim_end_matches(".py"), first))
        .map(|inner| inner.replace('/', "."));
    let launcher = (module.is_some() || !roots.is_empty()).then(|| {
        let arguments = serde_json::json!([
            script,
            module.unwrap_or_default(),
            Vec::from_iter(is_first_used.then_some(first)),
            roots
        ]);
        format!("{}\n\nstart(*{arguments})\n", include_str!("start.py"))
    });
    // A file may be broken without harm if nothing imports it, or the standard library hides it.
    let sure = imports
        .iter()
        .filter(|import| import.is_relative || import.root == first);
    let others = BTreeSet::from_iter(sure.map(|import| import.file).filter(|&file| file != start));
    let checked = [start]
        .into_iter()
        .chain(others)
        .map(|file| as_argument(project.path(file)))
        .collect();
    let script = script.to_owned();
    let entry_point = EntryPoint::in_module(&project, start);
    drop(project);
    layout.sources = checked;
    if let Some((entry_point, source)) = entry_point.zip(layout.files.get_mut(&script)) {
        let call = format!(
            "\nif __name__ == '__main__': raise SystemExit({}())\n",
            entry_point.function
        );
        source.extend(call.bytes());
    }
    if let Some(launcher) = launcher {
        layout
            .files
            .insert(LAUNCHER.to_owned(), launcher.into_bytes());
        layout.main = LAUNCHER.to_owned();
    }
}

fn move_into_package(layout: &mut Layout) {
    let moved = |name: &str| format!("{UNNAMED_PACKAGE}/{}", name.trim_start_matches("./"));
    let files = std::mem::take(&mut layout.files).into_iter();
    layout.files = files
        .map(|(name, content)| (moved(&name), content))
        .collect();
    for name in layout.own.iter_mut().chain([&mut layout.main]) {
        *name = moved(name);
    }
}
