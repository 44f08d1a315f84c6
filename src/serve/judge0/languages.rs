//! Judge0's language ids, and ours for them. An id is offered if its language is installed.

use std::time::Duration;

use serde_json::{Value, json};

use crate::language::MULTI_FILE;
use crate::serve::desk::Backend;

pub(super) struct Known {
    ids: &'static [u32],
    /// Ours. Some are no built-in one's, and are offered once `judge.toml` defines them.
    pub language: &'static str,
    title: &'static str,
    /// What precedes the version in its name.
    tool: &'static str,
    pub file: &'static str,
    pub is_compiled: bool,
}

const fn compiled(
    ids: &'static [u32],
    language: &'static str,
    title: &'static str,
    tool: &'static str,
    file: &'static str,
) -> Known {
    Known {
        ids,
        language,
        title,
        tool,
        file,
        is_compiled: true,
    }
}

const fn script(
    ids: &'static [u32],
    language: &'static str,
    title: &'static str,
    tool: &'static str,
    file: &'static str,
) -> Known {
    Known {
        is_compiled: false,
        ..compiled(ids, language, title, tool, file)
    }
}

#[rustfmt::skip]
const ALL: &[Known] = &[
    script(&[44], "executable", "Executable", "", "a.out"),
    compiled(&[45], "nasm", "Assembly", "NASM", "main.asm"),
    script(&[46], "bash", "Bash", "", "script.sh"),
    compiled(&[47], "basic", "Basic", "FBC", "main.bas"),
    compiled(&[48, 49, 50, 103], "c", "C", "GCC", "main.c"),
    compiled(&[51], "csharp", "C#", "Mono", "Main.cs"),
    compiled(&[52, 53, 54, 105], "cpp", "C++", "GCC", "main.cpp"),
    script(&[55], "lisp", "Common Lisp", "", "script.lisp"),
    compiled(&[56], "d", "D", "", "main.d"),
    script(&[57], "elixir", "Elixir", "", "script.exs"),
    script(&[58], "erlang", "Erlang", "", "main.erl"),
    compiled(&[59], "fortran", "Fortran", "", "main.f90"),
    compiled(&[60, 95, 106, 107], "go", "Go", "", "main.go"),
    compiled(&[61], "haskell", "Haskell", "GHC", "main.hs"),
    compiled(&[62, 91], "java", "Java", "JDK", "Main.java"),
    script(&[63, 93, 97, 102], "javascript", "JavaScript", "Node.js", "script.js"),
    compiled(&[64], "lua", "Lua", "", "script.lua"),
    compiled(&[65], "ocaml", "OCaml", "", "main.ml"),
    script(&[66], "octave", "Octave", "", "script.m"),
    compiled(&[67], "pascal", "Pascal", "FPC", "main.pas"),
    script(&[68, 98], "php", "PHP", "", "script.php"),
    compiled(&[69], "prolog", "Prolog", "", "main.pro"),
    script(&[70], "python2", "Python", "", "script.py"),
    script(&[71, 92, 100, 109, 113], "python", "Python", "", "script.py"),
    script(&[72], "ruby", "Ruby", "", "script.rb"),
    compiled(&[73, 108], "rust", "Rust", "", "main.rs"),
    compiled(&[74, 94, 101], "typescript", "TypeScript", "", "script.ts"),
    compiled(&[75, 104, 110], "clang", "C", "Clang", "main.c"),
    compiled(&[76], "clangpp", "C++", "Clang", "main.cpp"),
    compiled(&[77], "cobol", "COBOL", "", "main.cob"),
    compiled(&[78, 111], "kotlin", "Kotlin", "", "Main.kt"),
    compiled(&[79], "objc", "Objective-C", "", "main.m"),
    script(&[80, 99], "r", "R", "", "script.r"),
    compiled(&[81, 112], "scala", "Scala", "", "Main.scala"),
    script(&[82], "sqlite", "SQL", "SQLite", "script.sql"),
    compiled(&[83], "swift", "Swift", "", "Main.swift"),
    compiled(&[84], "vb", "Visual Basic.Net", "vbnc", "Main.vb"),
    script(&[85], "perl", "Perl", "", "script.pl"),
    script(&[86], "clojure", "Clojure", "", "main.clj"),
    script(&[87], "fsharp", "F#", "", "script.fsx"),
    compiled(&[88], "groovy", "Groovy", "", "script.groovy"),
    script(&[89], MULTI_FILE, "Multi-file program", "", ""),
    script(&[90], "dart", "Dart", "", "main.dart"),
];

pub(super) fn find(id: u32) -> Option<&'static Known> {
    ALL.iter().find(|known| known.ids.contains(&id))
}

impl Known {
    /// `printed` is what its tool prints for a version.
    pub fn name(&self, printed: &str) -> String {
        let numbers = printed
            .split(|c: char| !c.is_ascii_digit() && c != '.')
            .map(|number| number.trim_matches('.'));
        let version = numbers
            .into_iter()
            .find(|number| number.contains('.'))
            .filter(|_| !self.file.is_empty());
        let tool = if printed.contains("clang") {
            "Clang"
        } else {
            self.tool
        };
        match version {
            Some(version) => format!(
                "{} ({})",
                self.title,
                format!("{tool} {version}").trim_start()
            ),
            None => self.title.to_owned(),
        }
    }
}

/// A tool that is still being asked is installed, so it is listed without its version meanwhile.
async fn version_or_blank(backend: &Backend, language: &'static str) -> Option<String> {
    // The official client gives up after 5 s, and a compiler on a JVM can take as long to answer.
    const LONGEST_WAIT: Duration = Duration::from_secs(2);
    let asked = tokio::time::timeout(LONGEST_WAIT, backend.version(language));
    asked.await.unwrap_or(Some(String::new()))
}

/// In the order of their names.
pub(super) async fn offered(backend: &Backend) -> Vec<Value> {
    let asked = ALL
        .iter()
        .map(|known| version_or_blank(backend, known.language));
    let versions = futures_util::future::join_all(Vec::from_iter(asked)).await;
    let named = ALL
        .iter()
        .zip(versions)
        .filter_map(|(known, version)| Some((known, known.name(&version?))));
    let mut all = Vec::from_iter(
        named.flat_map(|(known, name)| known.ids.iter().map(move |id| (name.clone(), id))),
    );
    all.sort();
    all.into_iter()
        .map(|(name, id)| json!({"id": id, "name": name}))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_has_the_true_tool_and_version() {
        for (id, printed, name) in [
            (
                50,
                "gcc (Debian 12.2.0-14+deb12u1) 12.2.0",
                "C (GCC 12.2.0)",
            ),
            (54, "Ubuntu clang version 18.1.3 (1)", "C++ (Clang 18.1.3)"),
            (60, "go version go1.19.8 linux/amd64", "Go (1.19.8)"),
            (
                85,
                "This is perl 5, version 36, subversion 0 (v5.36.0) built",
                "Perl (5.36.0)",
            ),
            (
                89,
                "GNU bash, version 5.2.15(1)-release",
                "Multi-file program",
            ),
            (71, "", "Python"),
        ] {
            assert_eq!(super::find(id).unwrap().name(printed), name);
        }
    }
}
