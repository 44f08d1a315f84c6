//! Tells when a program may have failed for want of something that this host's sandbox lacks.
//!
//! Each remark is a fixed sentence with the cause and the cure.

use crate::sandbox::Isolation;

const CLOSED_FOLDERS: &str = "at the `landlock` level /tmp is closed, and so is most of /proc; \
    make temporary files in $TMPDIR or the working folder, or judge at `namespaces`";
const NO_DEV_SHM: &str = "at the `landlock` level /dev/shm is closed, and semaphores and shared \
    memory need it; judge at `namespaces`";
const NO_NAMES: &str = "at the `landlock` level /etc is closed, so users, groups and hosts have \
    no names; judge at `namespaces`";
pub(super) const NO_LISTENER: &str = "this host keeps seccomp notifications to itself, so a \
    program cannot change a file's mode or make a process group, as `timeout` does; see `judge doctor`";

pub(super) const NO_PROCESSES: &str = "it may have tried to start a process, which is not allowed; \
    the jury can allow it with the language's `processes` in judge.toml";

/// How tools and runtimes say that they could not look a name up.
const FAILED_LOOKUPS: [&str; 7] = [
    "cannot find name for",
    "getpwuid",
    "getgrgid",
    "uv_os_get_passwd",
    "user: Current",
    "user: unknown userid",
    "gethostbyname",
];

/// `said` is what the failed program wrote to standard error.
pub(super) fn of_level(isolation: Isolation, said: &str, source: &str) -> Option<&'static str> {
    let says = |signs: &[&str]| signs.iter().any(|sign| said.contains(sign));
    let was_refused = |path| {
        let mut lines = said.lines();
        lines.any(|line| line.contains(path) && is_a_refusal(line))
    };
    if isolation != Isolation::Landlock {
        None
    } else if is_a_refusal(said) && says(&["SemLock", "shm_open"])
        || names(source, &["/dev/shm", "shm_open(", "sem_open("])
    {
        Some(NO_DEV_SHM)
    } else if says(&FAILED_LOOKUPS)
        || was_refused("/etc/")
        || names(source, &["getpwuid(", "getpwnam(", "getgrgid("])
    {
        Some(NO_NAMES)
    } else {
        // A message may also name the program's own file, which lies under /tmp.
        let was_refused_tmp = source.contains("/tmp/") && was_refused("/tmp/");
        (needs_tmp(source) || was_refused_tmp || was_refused("/proc/")).then_some(CLOSED_FOLDERS)
    }
}

/// Whether a source's code names something that works only through the sandbox's helper.
pub(super) fn needs_listener(source: &str) -> bool {
    names(
        source,
        &["chmod", "timeout ", "setpgid", "setsid", "new_session"],
    )
}

/// Whether a program that may start no process seems to have tried.
pub(super) fn wanted_a_process(said: &str, source: &str) -> bool {
    let marks = [
        "fork",
        "multiprocessing",
        "ProcessPool",
        "subprocess",
        "child_process",
    ];
    (said.contains("Function not implemented") || said.contains("ENOSYS")) && names(source, &marks)
}

/// Whether a source's code names `/tmp` as the only place for its files, or calls what does.
pub(super) fn needs_tmp(source: &str) -> bool {
    let has_path = |line: &str| {
        let mut around = line.match_indices("/tmp").map(|at| line.split_at(at.0));
        around.any(|(before, rest)| is_the_folder(before, &rest["/tmp".len()..]))
    };
    code_of(source).any(|line| has_path(line) && !line.contains("TMPDIR"))
        || names(source, &["tmpfile(", "tmpname("])
}

/// Whether `/tmp` between these texts is the folder, as in `-o/tmp/a`. It is not in `n/tmp`, `./tmp`
/// or `/tmp2`.
fn is_the_folder(before: &str, after: &str) -> bool {
    let is_in_a_name = |c: char| c.is_alphanumeric() || c == '_';
    let word = before
        .rsplit([' ', '\t', '"', '\''])
        .next()
        .unwrap_or(before);
    let is_an_option = word.starts_with('-') && after.starts_with(['/', '"', '\'']);
    let follows_a_value = before.ends_with(|c| is_in_a_name(c) || ")].".contains(c));
    !after.starts_with(is_in_a_name) && (is_an_option || !follows_a_value)
}

fn names(source: &str, marks: &[&str]) -> bool {
    code_of(source).any(|line| marks.iter().any(|mark| line.contains(mark)))
}

/// Its lines, without comments of the usual kinds.
fn code_of(source: &str) -> impl Iterator<Item = &str> {
    let lines = source.lines();
    lines.filter_map(|line| line.split('#').next()?.split("//").next())
}

pub(super) fn is_a_refusal(said: &str) -> bool {
    said.contains("Permission denied") || said.contains("EACCES")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_code_and_refusals_bring_a_remark() {
        for (source, said, remark) in [
            ("# whoami, in /dev/shm\nprint(1 / 0)", "", None),
            ("return n/tmp;", "", None),
            ("x = -n/tmp + a[i]/tmp/2;", "", None),
            ("x = 1./tmp + n /tmp2", "", None),
            (
                "echo $#>/tmp/a",
                "/tmp/a: Permission denied",
                Some(CLOSED_FOLDERS),
            ),
            ("./a", "/tmp/j/a.sh: ./a: Permission denied", None),
            ("gcc a.c -o/tmp/a", "", Some(CLOSED_FOLDERS)),
            ("run(['sort', '-T/tmp'])", "", Some(CLOSED_FOLDERS)),
            ("open('/tmp/a', 'w')", "", Some(CLOSED_FOLDERS)),
            ("", "cat: /etc/group: Permission denied", Some(NO_NAMES)),
            ("sem_open(name, 0);", "", Some(NO_DEV_SHM)),
        ] {
            assert_eq!(
                of_level(Isolation::Landlock, said, source),
                remark,
                "{source}"
            );
            assert_eq!(of_level(Isolation::Namespaces, said, source), None);
        }
    }
}
