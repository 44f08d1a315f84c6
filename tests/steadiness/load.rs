//! Load, and an interactor's time, are never the contestant's fault.

use crate::common::{Workspace, has};
use crate::crowd::{Crowd, KINDS, right_program};

#[test]
fn with_eight_others_on_its_core_a_right_program_passes_or_gets_no_mark_and_a_deadlock_times_out() {
    let grade = "grade class --problem p";
    for kind in KINDS {
        let workspace = right_program(kind);
        workspace.write("class/ana.c", workspace.read("a.c"));
        let crowd = Crowd::of(8);
        let result = crowd.judge(&workspace, grade).result();
        if kind == "searching" {
            assert_eq!(result["verdict"], "JE", "{result}");
            assert!(crowd.judge(&workspace, grade).result()["cached"].is_null());
        } else {
            assert_eq!(result["verdict"], "AC", "{kind}: {result}");
        }
    }
    let crowd = Crowd::of(8);
    let (workspace, timed) = (
        right_program("searching"),
        "#include <unistd.h>\nint main(void) { usleep(1); for (volatile int i = 0; i < 50000000; i++); }",
    );
    assert_eq!(
        crowd
            .judge(workspace.write("a.c", timed), "run p a.c --time-limit 1s")
            .verdicts(),
        "JE"
    );
    for (kind, source, verdict) in [
        (
            "interactive",
            "#include <stdio.h>\nint main(void) { getchar(); }",
            "TLE",
        ),
        (
            "threaded",
            "#include <unistd.h>\nint main(void) { pause(); }",
            "TLE",
        ),
        (
            "threaded",
            "int main(void) { for (volatile int i = 0; i < 9000000; i++); }",
            "WA",
        ),
    ] {
        let workspace = right_program(kind);
        workspace.write("a.c", source);
        assert_eq!(
            crowd.judge(&workspace, "run p a.c").verdicts(),
            verdict,
            "{source}"
        );
    }
}

#[test]
fn an_interactors_sleep_is_not_the_submissions_but_its_own_sleep_is() {
    if !has("python3") {
        return;
    }
    let workspace = Workspace::new();
    workspace
        .write("p/problem.toml", "time_limit = '300ms'\ninteractor = { program = 'talk.py', protocol = 'kattis' }")
        .write("p/talk.py", "import os, time\ninput()\ntime.sleep(2)\ntry: print(1, flush=True)\nfinally: os._exit(42)")
        .write("p/1.in", "")
        .write("p/1.ans", "");
    for (pause, verdict) in [(0, "AC"), (3, "TLE")] {
        workspace.write("a.c", format!("#include <stdio.h>\n#include <unistd.h>\nint main(void) {{ puts(\"?\"); fflush(stdout); getchar(); sleep({pause}); }}"));
        assert_eq!(workspace.json("run p a.c").verdicts(), verdict);
    }
}
