//! What a file or folder is, as far as its name tells. Problems and classes pass over the same
//! things by these rules.

use std::path::Path;

use crate::paths;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// What an editor or a merge put aside.
    Backup,
    /// What a compiler wrote.
    Built,
    /// What any project has: a README, a licence, a Makefile, an IDE's file.
    Housekeeping,
    /// A word processor's, a typesetter's or a spreadsheet's own file.
    Office,
    /// Text that is written for people.
    Prose,
    Picture,
    Archive,
    Notebook,
    Settings,
    /// In a common language, whether or not it can be judged here.
    Source,
    /// Anything else, which may well be a test.
    Data,
}

const BY_ENDING: [(Kind, &str); 10] = [
    (
        Kind::Backup,
        "bak backup orig rej swp swo tmp save autosave",
    ),
    (
        Kind::Built,
        "o obj so dll exe class pyc ppu pdb ilk gch dcu d aux log toc",
    ),
    (
        Kind::Housekeeping,
        "iml sln vcxproj filters user csproj cbp depend layout dev win lpi lps code-workspace lock bluej ctxt",
    ),
    (
        Kind::Office,
        "pdf ps doc docx odt rtf pages xls xlsx ods ppt pptx odp tex sty cls typ",
    ),
    (Kind::Prose, "md markdown rst adoc html htm css"),
    (
        Kind::Picture,
        "png jpg jpeg gif bmp svg eps webp heic ipe mp4 mov",
    ),
    (Kind::Archive, "zip kpp rar 7z tar gz tgz bz2 xz zst"),
    (Kind::Notebook, "ipynb"),
    (
        Kind::Settings,
        "toml yaml yml json xml ini cfg conf properties",
    ),
    (
        Kind::Source,
        "c cc cpp cxx c++ h hh hpp inc py py2 py3 pypy java kt scala pas pp dpr lpr rs go js ts cs vb fs hs ml rb php pl lua jl swift dart sh bat ps1",
    ),
];
const HOUSEKEEPING: &str = "readme leeme léeme leiame license licence copying authors changelog \
    contributing pipfile makefile cmakelists requirements dockerfile gradlew mvnw";
const PROJECT_FILES: &str = "package.json package-lock.json tsconfig.json pyproject.toml \
    cargo.toml go.mod go.sum pom.xml build.xml manifest.mf pyvenv.cfg \
    build.gradle settings.gradle build.gradle.kts settings.gradle.kts gradle.properties \
    pytest.ini tox.ini setup.cfg poetry.lock junit-platform.properties \
    libs.versions.toml gradlew.bat gradle-wrapper.jar gradle-wrapper.properties";

/// Where package managers and build systems keep other people's sources.
const TOOL_FOLDERS: &str = "node_modules site-packages cmakefiles conda-meta nbproject";
const ENVIRONMENT_FOLDERS: &str = "bin scripts lib lib64 include share etc";
const JS_TOOLS: &str = "babel eslint jest prettier rollup tsup vite vitest webpack";
const BUILD_SCRIPTS: &str = "make run ejecutar start test tests";
/// These tell a build script even as the first word of a longer name.
const BUILD_VERBS: &str = "build compile compilar install setup";
const BUILD_FOLDERS: &str = "build target dist out bin obj debug release x64 venv env";

/// Whether `word` is in a list that spaces separate.
pub(crate) fn is_among(word: &str, list: &str) -> bool {
    let mut words = list.as_bytes().split(|&byte| byte == b' ');
    list.contains(word) && words.any(|known| known == word.as_bytes())
}

impl Kind {
    pub fn of(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let (name, ending) = (paths::name(path).to_lowercase(), paths::ending(path));
        let by_ending = BY_ENDING.iter().find(|row| is_among(&ending, row.1));
        let by_ending = by_ending.map_or(Self::Data, |row| row.0);
        let is_lock_file = name.starts_with("~$") || name.starts_with('#') && name.ends_with('#');
        let is_old = ending == "old" && paths::stem(path).contains('.');
        let is_housekeeping = is_among(name.split('.').next().unwrap_or_default(), HOUSEKEEPING)
            && !matches!(by_ending, Self::Source | Self::Archive | Self::Notebook);
        if is_lock_file || is_old || name.ends_with('~') || name.ends_with(":zone.identifier") {
            Self::Backup
        } else if is_housekeeping || is_tool_settings(&name) || is_among(&name, PROJECT_FILES) {
            Self::Housekeeping
        } else {
            by_ending
        }
    }
}

/// Whether it is a script that only sets up one of JavaScript's tools, as `jest.config.js` does.
pub(crate) fn is_tool_settings(name: &str) -> bool {
    let parts = name.rsplit_once(".config.");
    parts
        .is_some_and(|(tool, ending)| is_among(tool, JS_TOOLS) && is_among(ending, "js cjs mjs ts"))
}

/// Whether it is named as a running program's log is. Such a file changes all the time.
pub(crate) fn is_a_log(path: &Path) -> bool {
    path.ends_with("nohup.out") || paths::ending(path) == "log"
}

/// Whether a folder of this name holds only what a tool put there.
pub(crate) fn is_tool_name(name: &str) -> bool {
    let name = name.to_lowercase();
    is_among(&name, TOOL_FOLDERS)
        || name.starts_with("cmake-build-")
        || [".egg-info", ".xcodeproj", ".dsym"]
            .iter()
            .any(|end| name.ends_with(end))
}

/// As [`is_tool_name`], or it is Doxygen's output or a part of a Python environment. The
/// environment's own folder is not, because people save their work there.
pub(crate) fn is_tool_folder(path: &Path) -> bool {
    let name = paths::name(path).to_lowercase();
    let is_in_an_environment = || {
        let mut marks = ["pyvenv.cfg", "conda-meta"].into_iter();
        marks.any(|mark| path.with_file_name(mark).exists())
    };
    is_tool_name(&name)
        || name == "html" && path.join("doxygen.css").exists()
        || is_among(&name, ENVIRONMENT_FOLDERS) && is_in_an_environment()
}

/// The database of `judge serve`, by which its folder of data is known.
pub(crate) const SERVER_DATABASE: &str = "judge.db";
pub(crate) const SERVER_TOKEN: &str = "token";

/// Whether the real path `real` is a server's database or token, or those of a backup. They are
/// known by their names, since `--data` may be any folder, even one with problems in it.
pub(crate) fn is_server_secret(real: &Path) -> bool {
    let name = paths::name(real);
    (name == SERVER_TOKEN || name.starts_with(SERVER_DATABASE))
        && real.with_file_name(SERVER_DATABASE).is_file()
}

/// Whether a file of this name says how a project is built.
pub(crate) fn is_a_build_file(name: &str) -> bool {
    let name = name.to_lowercase();
    is_among(&name, PROJECT_FILES)
        || is_among(&name, "makefile cmakelists.txt")
        || name.ends_with(".sln")
}

/// Whether it is a shell script that is named as one which builds or starts the work.
pub(crate) fn is_a_build_script(path: &Path) -> bool {
    let stem = paths::stem(path).to_lowercase();
    let first_word = stem.split(['_', '-']).next().unwrap_or_default();
    is_among(&paths::ending(path), "sh bat cmd ps1")
        && (is_among(&stem, BUILD_SCRIPTS) || is_among(first_word, BUILD_VERBS))
}

/// Whether it is named as folders of build output are. Somebody's own work may be in one too.
pub(crate) fn is_build_name(name: &str) -> bool {
    is_among(&name.to_lowercase(), BUILD_FOLDERS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_tells_the_kind() {
        for (names, kind) in [
            (
                "1.in.bak 1.OUT.old #a.c# ~$tarea.docx 1.in:Zone.Identifier",
                Kind::Backup,
            ),
            (
                "README.md Makefile requirements.txt package.json a.iml",
                Kind::Housekeeping,
            ),
            ("4.in.gz readme.zip", Kind::Archive),
            ("license.py a.CPP", Kind::Source),
            ("1.in in.old 01 entrada.txt", Kind::Data),
        ] {
            for name in names.split(' ') {
                assert_eq!(Kind::of(name), kind, "{name}");
            }
        }
    }
}
