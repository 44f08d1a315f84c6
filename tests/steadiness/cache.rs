//! The cache never keeps a wrong mark.

use std::time::Duration;

use crate::common::{SUM_C, Workspace, column, has};

const GRADE: &str = "grade class --problem sum";

/// With `site` for a folder of installed libraries.
fn with_a_site() -> (Workspace, Workspace) {
    let (workspace, site) = (Workspace::new(), Workspace::new());
    let folder = site.path("").display().to_string();
    let language = |name, variable| {
        format!(
            "[languages.{name}]\npaths = ['{folder}']\nenvironment = {{ {variable} = '{folder}' }}\n"
        )
    };
    workspace.add_sum("sum").write(
        "judge.toml",
        language("c", "CPATH") + &language("python", "PYTHONPATH"),
    );
    (workspace, site)
}

#[test]
fn a_failure_is_kept_only_until_a_library_changes() {
    if !has("python3") {
        return;
    }
    let (workspace, site) = with_a_site();
    let sum = "print(sum(map(int, input().split())))";
    workspace
        .write("class/ana.c", format!("#include <extra.h>\n{SUM_C}"))
        .write(
            "class/beto.c",
            format!("#if !__has_include(<extra.h>)\n#error no\n#endif\n{SUM_C}"),
        )
        .write("class/cata.py", format!("import extra\n{sum}"))
        .write(
            "class/dani.py",
            format!("try: import extra\nexcept Exception: exit()\n{sum}"),
        );
    // A change in the very moment of a start keeps failures out of the cache.
    std::thread::sleep(Duration::from_millis(50));
    let results = || workspace.json(GRADE).report()["results"].clone();
    assert_eq!(column(&results(), "verdict"), "CE CE RTE WA");
    assert_eq!(results()[3]["cached"], true);
    site.write("extra.h", "").write("extra.py", "");
    assert_eq!(column(&results(), "verdict"), "AC AC AC AC");
}

#[test]
fn rejudge_compiles_and_measures_afresh_and_replaces_what_was_stored() {
    let (workspace, site) = with_a_site();
    site.write("sign.h", "#define SIGN +");
    workspace.write(
        "class/ana.c",
        format!("#include <sign.h>\n{}", SUM_C.replace("a + b", "a SIGN b")),
    );
    let grade = |flags: &str| {
        std::thread::sleep(Duration::from_millis(50));
        let result = workspace.json(&format!("{GRADE} {flags}")).result();
        (
            result["verdict"].as_str().unwrap().to_owned(),
            result["cached"] == true,
        )
    };
    assert_eq!(grade(""), ("AC".into(), false));
    // Nothing shows that it has changed.
    let header = std::fs::File::open(site.path("sign.h")).unwrap();
    let written = header.metadata().unwrap().modified().unwrap();
    site.write("sign.h", "#define SIGN -");
    header.set_modified(written).unwrap();
    assert_eq!(grade(""), ("AC".into(), true));
    assert_eq!(grade("--rejudge"), ("WA".into(), false));
    assert_eq!(grade(""), ("WA".into(), true));
    site.write("sign.h", "#define SIGN +");
    assert_eq!(grade(""), ("AC".into(), false));
}

#[test]
fn a_rejection_does_not_outlive_what_its_checker_lacked() {
    if !has("python3") {
        return;
    }
    let (workspace, site) = with_a_site();
    let settings = workspace.read("judge.toml");
    workspace
        .write(
            "judge.toml",
            &settings[settings.find("[languages.python]").unwrap()..],
        )
        .write(
            "problems/sum/problem.toml",
            "checker = { program = 'check.py', protocol = 'kattis' }",
        )
        .write(
            "problems/sum/check.py",
            "try: import extra\nexcept Exception: exit(43)\nexit(42)",
        )
        .write("class/ana.c", SUM_C);
    std::thread::sleep(Duration::from_millis(50));
    assert_eq!(workspace.json(GRADE).verdicts(), "WA");
    site.write("extra.py", "");
    assert_eq!(workspace.json(GRADE).verdicts(), "AC");
}
