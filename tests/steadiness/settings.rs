//! The host's settings change nothing.

use std::os::unix::process::CommandExt;

use rustix::process::{Resource, Rlimit, setrlimit};

use crate::common::{Outcome, Workspace, column, has};

fn with_source(settings: &str, includes: &str, body: &str) -> Workspace {
    let workspace = Workspace::new();
    let includes = includes
        .split(' ')
        .map(|name| format!("#include <{name}.h>\n"));
    let source = format!(
        "{}int main(void) {{ {body} puts(\"3\"); }}",
        String::from_iter(includes)
    );
    workspace
        .write("p/problem.toml", settings)
        .write("p/1.in", "1 2\n")
        .write("p/1.ans", "3\n")
        .write("a.c", source);
    workspace
}

/// `judge` with `line`, under a soft and a hard limit in MiB.
fn under(
    workspace: &Workspace,
    resource: Resource,
    soft: u64,
    hard: Option<u64>,
    line: &str,
) -> Outcome {
    let limit = Rlimit {
        current: Some(soft << 20),
        maximum: hard.map(|hard| hard << 20),
    };
    let mut command = workspace.command(line.split(' ').chain(["--format", "json", "-j1"]));
    // SAFETY: this is one system call, which may be made between fork and exec.
    Outcome::of(unsafe { command.pre_exec(move || Ok(setrlimit(resource, limit)?)) })
}

#[test]
fn huge_pages_do_not_inflate_a_sparse_table() {
    // The advice has the effect of the host's setting `always`.
    let body = "size_t size = 512 << 20; volatile char *table = mmap(0, size, 3, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        madvise((void *) table, size, MADV_HUGEPAGE); for (size_t i = 0; i < size; i += 1 << 20) table[i] = 1;";
    let result = with_source("memory_limit = '64MiB'", "stdio sys/mman", body)
        .json("run p a.c")
        .exits(0)
        .result();
    assert!(
        result["tests"][0]["memory_kib"].as_u64() < Some(16 << 10),
        "{result}"
    );
}

#[test]
fn a_timer_does_not_interrupt_large_mappings() {
    let body = "void tick(int signal) {} struct sigaction action = { .sa_handler = tick }; sigaction(SIGALRM, &action, 0);
        struct itimerval often = { { 0, 200 }, { 0, 200 } }; setitimer(ITIMER_REAL, &often, 0);
        for (int i = 0; i < 5000; i++) if (munmap(mmap(0, 64 << 20, 3, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 64 << 20)) return 1;";
    with_source("", "stdio signal sys/mman sys/time", body)
        .json("run p a.c")
        .exits(0);
}

#[test]
fn a_hard_limit_on_the_stack_matters_only_to_a_program_that_may_have_met_it() {
    let deep = "volatile char frame[32 << 20]; for (int i = sizeof frame; i > 0; i -= 4096) frame[i - 1] = 1;";
    for (body, hard, verdict) in [
        ("", 8, "AC"),
        ("return 1;", 8, "RTE"),
        (deep, 8, "JE"),
        (deep, 1024, "AC"),
        ("*(volatile int *) 0 = 1;", 1024, "RTE"),
    ] {
        let outcome = under(
            &with_source("", "stdio", body),
            Resource::Stack,
            8,
            Some(hard),
            "run p a.c",
        );
        assert_eq!(outcome.verdicts(), verdict, "{body} {outcome:?}");
        assert_eq!(outcome.stdout.contains("ulimit -Hs"), verdict == "JE");
    }
}

#[test]
fn a_soft_limit_on_memory_is_lifted_and_a_hard_one_is_blamed() {
    let workspace = with_source(
        "memory_limit = '2GiB'",
        "stdio stdlib",
        "void *volatile block = malloc(1500 << 20); if (!block) return 1;",
    );
    for (hard, verdict) in [(None, "AC"), (Some(1200), "JE")] {
        assert_eq!(
            under(&workspace, Resource::As, 1200, hard, "run p a.c").verdicts(),
            verdict
        );
    }
}

#[test]
fn the_doctor_says_what_disturbs_timing() {
    let workspace = Workspace::new();
    let doctor = "doctor --lang executable";
    let limited = under(&workspace, Resource::Stack, 8, Some(8), doctor)
        .exits(0)
        .says("`ulimit -Hs` is 8 MiB");
    assert!(column(&limited.report()["timing"], "status").ends_with("disturbing"));
    let load = &crate::crowd::Crowd::of(4)
        .judge(&workspace, doctor)
        .exits(0)
        .report()["timing"][0];
    assert_eq!([&load["name"], &load["status"]], ["load", "disturbing"]);
}

#[test]
fn threads_that_outgrow_a_hard_limit_on_address_space_cost_no_mark() {
    let body = "pthread_t thread; for (int i = 0; i < 64; i++) if (pthread_create(&thread, 0, (void *) pause, 0)) return 1;";
    // Under emulation, Node.js takes longer to start than the usual limit.
    let workspace = with_source("time_limit = 30", "stdio pthread unistd", body);
    let run = |file: &str| {
        under(
            &workspace,
            Resource::As,
            8000,
            Some(8000),
            &format!("run p {file}"),
        )
        .verdicts()
    };
    assert_eq!(run("a.c"), "JE");
    workspace
        .write("wrong.c", "?")
        .write("a.js", "console.log(3)");
    assert_eq!(run("wrong.c"), "CE");
    if has("node") {
        assert_eq!(run("a.js"), "AC");
    }
}
