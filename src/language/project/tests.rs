use proptest::prelude::*;

use super::*;

/// What a source at `from` with this text imports, in a project that also has the `others`.
fn imported(from: &str, text: &str, others: &str) -> String {
    let paths = Vec::from_iter([from].into_iter().chain(others.split(' ')));
    let read = |file| if file == 0 { text.as_bytes() } else { b"" };
    let project = Project::new(paths.iter().map(|&path| path.to_owned()), read);
    Vec::from_iter(project.imports(0).iter().map(|&file| paths[file])).join(" ")
}

#[test]
fn a_header_is_found_as_its_authors_compiler_would() {
    let others = "src/calc.h include/calc.h include/List.h include/String.h lib/stat.h lib/time.h";
    for (line, header) in [
        ("# include \"calc.h\" // \"List.h\"", "src/calc.h"),
        ("#include \"..\\Include\\Calc.h\"", "include/calc.h"),
        ("#include \"C:\\Users\\me\\lab\\list.h\"", "include/List.h"),
        ("#include <List.h>", "include/List.h"),
        ("#include \"time.h\"", "lib/time.h"),
        ("#include <time.h>\n#include <sys/stat.h>", ""),
        ("#include <string.h>\n#include \"string.h\"", ""),
        ("/*\n#include \"calc.h\"\n*/", ""),
    ] {
        assert_eq!(imported("src/main.c", line, others), header, "{line}");
    }
}

#[test]
fn a_python_module_is_found_by_its_whole_name() {
    let others = "app/__init__.py app/calc.py app/ui/menu.py gcd.py parse.py lib/util.py";
    for (line, modules) in [
        ("from math import gcd\nimport urllib.parse", ""),
        ("import gcd as g, parse", "gcd.py parse.py"),
        (
            "from app import (\n  calc,  # import gcd\n)",
            "app/calc.py app/__init__.py",
        ),
        (
            "from .ui.menu import show",
            "app/ui/menu.py app/__init__.py",
        ),
        ("try: import util\nexcept: pass", "lib/util.py"),
        ("'''\nimport gcd\n'''", ""),
    ] {
        assert_eq!(imported("app/main.py", line, others), modules, "{line}");
    }
}

#[test]
fn other_languages_name_their_files_in_their_own_ways() {
    for (from, text, others, found) in [
        (
            "a.js",
            "const u = require('./lib'); 'fs'",
            "lib/index.js fs.js",
            "lib/index.js",
        ),
        (
            "a.rs",
            "pub(crate) mod u;\nmod v;",
            "u.rs v/mod.rs w/mod.rs",
            "u.rs v/mod.rs",
        ),
        ("a.pas", "uses Calc, Math;", "calc.pas", "calc.pas"),
        (
            "a.lpr",
            "{$mode objfpc}Uses\n  {$IFDEF UNIX} cthreads, { old, }\n  Calc in 'calc.pas';\nvar old: byte;",
            "calc.pas old.pas",
            "calc.pas",
        ),
        (
            "a.go",
            "import (\n\"container/list\"\n\"sum/lib/calc\"\n)",
            "list/a.go lib/calc/b.go",
            "lib/calc/b.go",
        ),
        ("a.rb", "require_relative 'lib/u'", "lib/u.rb", "lib/u.rb"),
    ] {
        assert_eq!(imported(from, text, others), found, "{text}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(256))]
    #[test]
    fn any_text_imports_only_other_files(
        text in "(import |from |#include |mod |uses |\\{\\$I |\\}|require|u|\\.\\.?|[ñ\"'<>/\\\\,;()\n]){0,16}",
        ending in "c|py|go|rs|js|rb|ml|pas",
    ) {
        let found = imported(&format!("a/main.{ending}"), &text, &format!("u.{ending} a/u.h"));
        prop_assert!(!found.contains("main"));
    }
}
