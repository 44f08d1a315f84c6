//! A script's syntax is checked only once a run has failed, and the verdicts are the same for that.

use crate::common::{Workspace, column, has};

/// Makes the check come first again.
const EAGER: &str = "[languages.python]\nrun_checks_syntax = false";

#[test]
fn a_late_check_gives_the_results_of_an_early_one() {
    if !has("python3") {
        return;
    }
    let sum = "print(sum(map(int, input().split())))\n";
    let sources = [
        (sum.to_owned(), "AC"),
        (format!("{sum}def f(:"), "CE"),
        (format!("{sum}return"), "CE"),
        (format!("{sum}print 1"), "CE"),
        (format!("{sum}x = 1 \0 ("), "CE"),
        (format!("# coding: nonsense\n{sum}"), "CE"),
        (format!("{sum}eval('(')"), "RTE"),
        (format!("{sum}raise SyntaxError"), "RTE"),
        ("print(0)".to_owned(), "WA"),
    ];
    let workspace = Workspace::with_sum();
    workspace.write("p/2.in", "1 2").write("p/2.out", "3");
    for (source, verdict) in sources {
        workspace.write("a.py", &source);
        let [early, late] = [EAGER, ""].map(|settings| {
            workspace.write("judge.toml", settings);
            let result = workspace.json("run p a.py -j2").result();
            let tests = column(&result["tests"], "verdict");
            (result["verdict"].clone(), result["message"].clone(), tests)
        });
        assert_eq!(late, early, "{source}");
        assert_eq!(late.0, verdict, "{source}");
    }
}

#[test]
fn only_a_failed_run_costs_a_check_and_a_check_of_ones_own_comes_first() {
    let workspace = Workspace::with_sum();
    workspace
        .write("right.sh", "echo 42")
        .write("wrong.sh", "echo 0")
        .write("failing.sh", "exit 1");
    let verdicts = |settings: &str| {
        let rejects_all =
            "[languages.bash]\ncompile = ['{tool}', '-c', '[ $(wc -c < $0) -gt 20 ]', '{main}']";
        workspace.write("judge.toml", format!("{rejects_all}\n{settings}"));
        let report = workspace
            .json("run p right.sh wrong.sh failing.sh")
            .report();
        column(&report["results"], "verdict")
    };
    assert_eq!(verdicts("run_checks_syntax = true"), "AC WA CE");
    assert_eq!(verdicts(""), "CE CE CE");
    if has("python3") {
        let own = "[languages.python]\ncompile = ['{tool}', '-c', 'exit(\"TODO\" in open(\"{main}\").read())']";
        workspace
            .write("judge.toml", own)
            .write("a.py", "print(42) # TODO");
        assert_eq!(workspace.json("run p a.py").result()["verdict"], "CE");
    }
}
