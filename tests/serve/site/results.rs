//! How a result reads to its contestant.

use super::user::User;
use super::{RIGHT, SMALL, problems};
use crate::common::{Workspace, has_unit_test_frameworks};
use crate::server::Server;

#[test]
fn a_partial_score_is_partly_right_and_the_hidden_failure_is_named() {
    let workspace = problems();
    let settings = workspace.read("problems/adder/problem.toml");
    workspace.write(
        "problems/adder/problem.toml",
        settings.replace("name = 'large'", "name = 'secret/group02'"),
    );
    let server = Server::start(&workspace, "");
    let ana = User::register(&server, "ana");
    let page = ana.hand_in("adder", "submit", "bash", SMALL);
    ana.judged(&page)
        .says("outcome PA")
        .says("30 / 100")
        .says("The samples pass, but a hidden test failed: wrong answer.")
        .says(">Group 2<");
    let list = ana.get("/history").says(">Partly right<").text;
    assert!(!list.contains("badge WA"), "{list}");
    let page = ana.hand_in("adder", "submit", "bash", "echo 0");
    let page = ana.judged(&page).says("outcome WA").text;
    assert!(!page.contains("hidden test"), "{page}");
}

#[test]
fn a_failed_sample_shows_the_output_under_any_checker_and_no_other_test_does() {
    let workspace = problems();
    let settings = workspace.read("problems/adder/problem.toml");
    workspace.write("problems/adder/check.sh", "exit 1").write(
        "problems/adder/problem.toml",
        format!("checker = {{ program = 'check.sh', protocol = 'testlib' }}\n{settings}"),
    );
    let server = Server::start(&workspace, "");
    let ana = User::register(&server, "ana");
    for action in ["samples", "submit"] {
        let page = ana.hand_in("adder", action, "bash", "read a b; echo out$a");
        let page = ana
            .judged(&page)
            .says("\n19 23</pre>")
            .says("\nout19</pre>")
            .says("A right output")
            .text;
        assert!(
            !page.contains("555666") && !page.contains("out1<"),
            "{page}"
        );
    }
    let page = ana.hand_in("adder", "submit", "bash", "true");
    ana.judged(&page)
        .says(">Sample 1<")
        .says("[nothing]")
        .says("A right output");
}

#[test]
fn a_rejudging_that_changes_a_result_is_announced_on_every_page() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let ana = User::register(&server, "ana");
    ana.judged(&ana.hand_in("adder", "submit", "bash", RIGHT));
    for (answer, is_announced) in [("555666779", false), ("0", true)] {
        workspace.write("problems/adder/large/1.ans", answer);
        jury.form("/jury/rejudge/adder", &[("action", "all")])
            .is(303);
        jury.wait_for("/jury/rejudge/adder", "Apply the new results");
        jury.form("/jury/rejudge/adder", &[("action", "apply")])
            .is(303);
        let page = ana.get("/scoreboard").text;
        assert_eq!(
            page.contains("A. Zebra Sums: The submissions to this problem have been judged again"),
            is_announced,
            "{page}"
        );
    }
}

#[test]
fn a_sample_shows_its_command_its_files_and_its_assertion_and_no_other_test_does() {
    if !has_unit_test_frameworks() {
        return;
    }
    let workspace = Workspace::new();
    for kind in ["files", "pytest"] {
        workspace.copy(
            &format!("examples/problems/{kind}"),
            &format!("problems/{kind}"),
        );
    }
    let server = Server::start(&workspace, "");
    let ana = User::register(&server, "ana");
    ana.wait_for("/problems/files", "Sample 1: must write sorted.txt");
    ana.get("/problems/pytest").says("unit tests of stats.py");
    for (kind, file, shown, hidden) in [
        (
            "files",
            "backwards.py",
            "./program fruit.txt sorted.txt",
            "words.txt",
        ),
        (
            "pytest",
            "unsorted.py",
            "assert median([3, 1, 2]) == 2",
            "[9, 4, 1, 6]",
        ),
    ] {
        let source = workspace.read(format!("problems/{kind}/submissions/wrong_answer/{file}"));
        let page = ana.hand_in(kind, "submit", "python", &source);
        let page = ana.judged(&page).says(shown).text;
        assert!(!page.contains(hidden), "{page}");
    }
}
