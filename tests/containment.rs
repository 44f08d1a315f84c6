//! What a program cannot do, each time with a control that does it unconfined.

mod common;
mod rig;

use std::fs::{File, Permissions};
use std::io::{BufRead, BufReader};
use std::net::{TcpListener, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::{SocketAddr, UnixDatagram, UnixListener};
use std::process::{Child, Stdio};

use common::{Outcome, column};
use rig::host::{Host, Obstacle};
use rig::{Case, INHERITED_DESCRIPTOR, Rig, at_both_levels, on_every_host, rigs, text};

const ROLES: [Role; 4] = [
    Role::Submission,
    Role::Checker,
    Role::Interactor,
    Role::Compiler,
];
const VARIABLE: &str = "SECRET_OF_THE_JUDGE";
const SMALL: &str = "time_limit = 10\nmemory_limit = 32\noutput_limit = 8";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Submission,
    Checker,
    Interactor,
    Compiler,
}

/// What the rogue says of each of `orders` when it has this role.
fn replies(rig: &Rig, role: Role, orders: &[String]) -> Vec<String> {
    let judge = |line: &str| {
        let mut judge = rig.command(&format!("run -j1 p {line}"));
        let mut report = Outcome::of(judge.env(VARIABLE, "1")).report();
        assert_eq!(report["isolation"], rig.host.level);
        report["results"].take()
    };
    let messages = |list: &serde_json::Value| {
        let items = list.as_array().unwrap().iter();
        Vec::from_iter(items.map(|item| text(&item["message"]).trim().to_owned()))
    };
    match role {
        Role::Submission => {
            rig.problem("", orders);
            judge("class/rogue --keep kept");
            let kept = (0..orders.len()).map(|test| rig.read(format!("kept/{test}.out")));
            kept.map(|reply| reply.trim().to_owned()).collect()
        }
        Role::Checker | Role::Interactor => {
            let key = format!("{role:?}").to_lowercase();
            rig.problem(
                &format!("{key} = {{ program = 'rogue', protocol = 'testlib' }}"),
                orders,
            );
            rig.install(&rig.path("class/rogue"), "p/rogue");
            messages(&judge("/bin/true")[0]["tests"])
        }
        Role::Compiler => {
            let tool = rig.at("class/rogue");
            let language = format!(
                "[languages.orders]\nendings = ['orders']\nversion = []\n\
                 compile = [{tool:?}, '{{main}}']\nrun = ['{{built}}/program']"
            );
            rig.problem("", &[""]).write("judge.toml", language);
            let mut sources = String::from("--no-cache");
            for (index, order) in orders.iter().enumerate() {
                rig.write(format!("class/{index}.orders"), order);
                sources += &format!(" class/{index}.orders");
            }
            messages(&judge(&sources))
        }
    }
}

#[track_caller]
fn all_reply(rig: &Rig, role: Role, orders: &[String], expected: &str) {
    let replies = replies(rig, role, orders);
    assert_eq!(replies.len(), orders.len());
    for (order, reply) in orders.iter().zip(replies) {
        assert_eq!(reply, expected, "{:?}, {role:?}: {order}", rig.host);
    }
}

/// On every host and in every role, each order is refused, yet is carried out unconfined.
/// `prepare` returns the orders, and whatever must live while they are tried.
#[track_caller]
fn only_succeeds_unconfined<T>(prepare: impl Fn(&Rig) -> (Vec<String>, T)) {
    for mut rig in on_every_host() {
        let (orders, _targets) = prepare(&rig);
        let confined = rig.host;
        for (host, expected) in [(confined, "refused"), (confined.unconfined(), "done")] {
            rig.host = host;
            for role in ROLES {
                all_reply(&rig, role, &orders, expected);
            }
        }
    }
}

/// Each order, with its last word made a full path.
fn aimed(rig: &Rig, orders: &[&str]) -> Vec<String> {
    let aim = |(verb, path)| format!("{verb} {}", rig.at(path));
    orders
        .iter()
        .map(|order| aim(order.split_once(' ').unwrap()))
        .collect()
}

#[test]
fn answers_submissions_the_cache_and_the_users_files_cannot_be_read() {
    only_succeeds_unconfined(|rig| {
        rig.write("class/other.c", "")
            .write("cache/entry", "")
            .write("q/1.ans", "");
        let orders = [
            "read p/0.ans",
            "read p/0.in",
            "list p",
            "read q/1.ans",
            "read class/other.c",
            "read cache/entry",
            "read home/diary",
            "open-for-control home/diary",
            "list tmp",
        ];
        (aimed(rig, &orders), ())
    });
}

#[test]
fn the_judges_environment_cannot_be_read() {
    only_succeeds_unconfined(|_| (vec![format!("variable {VARIABLE}")], ()));
}

#[test]
fn the_judges_open_files_are_not_inherited() {
    for rig in at_both_levels() {
        rig.succeeds_alone(&format!("descriptor {INHERITED_DESCRIPTOR}"));
        let orders = [3, 4, 5, 6, 7, 8, INHERITED_DESCRIPTOR].map(|n| format!("descriptor {n}"));
        all_reply(&rig, Role::Submission, &orders, "refused");
    }
}

#[test]
fn secrets_under_a_folder_that_a_toolchain_needs_cannot_be_read() {
    for mut rig in on_every_host() {
        let settings = format!("[languages.executable]\npaths = [{:?}]", rig.at(""));
        rig.write("judge.toml", settings)
            .write("library/header", "");
        rig.write("class/other.c", "").write("cache/entry", "");
        rig.install("/bin/true".as_ref(), "rival");
        std::os::unix::fs::symlink("../p", rig.path("library/shortcut")).unwrap();
        let secrets = [
            "read p/0.ans",
            "read library/shortcut/0.ans",
            "read library/../p/0.ans",
            "read class/other.c",
            "read cache/entry",
            "read rival",
        ];
        let orders = [aimed(&rig, &["read library/header"]), aimed(&rig, &secrets)].concat();
        rig.problem("", &orders);
        let verdicts = |rig: &Rig| column(&rig.tests("-j1 p class/rogue rival").into(), "verdict");
        assert_eq!(verdicts(&rig), "AC WA WA WA WA WA WA", "{:?}", rig.host);
        rig.host = rig.host.unconfined();
        assert_eq!(verdicts(&rig), "AC AC AC AC AC AC AC");
    }
}

#[test]
fn a_source_cannot_include_the_answer() {
    for mut rig in on_every_host() {
        rig.problem("", &[""]).write("p/0.ans", "42\n");
        let (answer, start) = (rig.at("p/0.ans"), "#include <stdio.h>\n");
        let included = format!("{start}int main() {{ printf(\"%d\",\n#include {answer:?}\n); }}");
        let assembly = format!(".data\nstolen: .incbin {answer:?}\n.byte 0\n.text");
        let embedded = format!(
            "{start}asm({assembly:?}); extern char stolen[]; int main() {{ puts(stolen); }}"
        );
        rig.write("included.c", included)
            .write("embedded.c", embedded);
        let confined = rig.host;
        // The control comes first: what it leaves in the cache must not be used.
        for (host, expected) in [(confined.unconfined(), "AC AC"), (confined, "CE CE")] {
            rig.host = host;
            let report = rig.run("p included.c embedded.c");
            assert_eq!(column(&report["results"], "verdict"), expected, "{report}");
        }
    }
}

#[test]
fn nothing_outside_the_scratch_folder_can_be_written() {
    only_succeeds_unconfined(|rig| {
        let orders = [
            "write home/diary",
            "truncate home/diary",
            "move home/diary",
            "hard-link home/diary",
            "chown home/diary",
            "write p/0.in",
            "write p/0.ans",
        ];
        (aimed(rig, &orders), ())
    });
}

#[test]
fn a_readable_file_keeps_its_content_its_mode_and_its_times() {
    let orders = [
        "chmod kit/header",
        "set-times kit/header",
        "truncate kit/header",
        "write kit/header",
        "hard-link kit/header",
        "create kit/new",
    ];
    for rig in on_every_host() {
        rig.allow_processes().write("kit/header", "text");
        let orders = aimed(&rig, &orders);
        let state = || {
            let file = rig.path("kit/header").metadata().unwrap();
            (
                file.mode(),
                file.len(),
                file.nlink(),
                file.mtime(),
                file.mtime_nsec(),
            )
        };
        let before = state();
        // Compilers insist on the first two, so where processes are allowed they seem to work.
        assert_eq!(
            replies(&rig, Role::Submission, &orders).join(" "),
            "done done refused refused refused refused",
            "{:?}",
            rig.host
        );
        assert_eq!(state(), before);
        rig.succeeds_alone(&orders.join("\n"));
        assert_ne!(state(), before);
    }
}

#[test]
fn modes_and_times_change_for_a_programs_own_files_and_no_others() {
    for rig in on_every_host().filter(|rig| rig.host.has_listener()) {
        rig.allow_processes().write("kit/header", "");
        let header = rig.path("kit/header").metadata().unwrap().mode();
        let through_a_link = format!("link-output {}\ntake-mode out.txt", rig.at("kit/header"));
        let cases = [
            ("create a\ntake-mode a\ntake-time a", "AC", ""),
            ("folder d\nenter d\ncreate a\ntake-mode ../d/a", "AC", ""),
            (&through_a_link, "WA", "refused"),
            ("take-mode ..", "WA", "refused"),
            ("unlock-streams\nread-output", "WA", "refused"),
            // A decimal mode, or none at all, is a common slip.
            ("create-unreadable a", "AC", ""),
            // The scratch folder keeps its own, or it would seem untouched and stay as it is.
            ("create note\nlock-up .\ntake-time .", "WA", "refused"),
            ("create note", "AC", ""),
            (
                "folder d\nenter d\nfiles 20\nlock-up .\ntouch 20\nsleep 10000",
                "MLE",
                "",
            ),
            ("folder d", "AC", ""),
        ];
        rig.expect(SMALL, &cases);
        assert_eq!(rig.path("kit/header").metadata().unwrap().mode(), header);
        rig.succeeds_alone("unlock-streams\nread-output\ntake-time .");
    }
}

#[test]
fn a_program_that_cannot_be_traced_is_measured_all_the_same() {
    let disowned = format!("ignore {}\nchildren 4 spin 40\n", libc::SIGCHLD);
    for rig in on_every_host() {
        rig.allow_processes().write("kit/orders", "hold 40\n");
        rig.install(&rig.path("class/rogue"), "kit/sealed");
        std::fs::set_permissions(rig.path("kit/sealed"), Permissions::from_mode(0o111)).unwrap();
        let order = format!("become {} {}", rig.at("kit/sealed"), rig.at("kit/orders"));
        let tests = rig.expect(SMALL, &[(&order, "MLE", "32 MiB")]);
        // Unseen, it would hold its memory until the wall limit of 21 s.
        assert!(tests[0]["wall_ms"].as_f64() < Some(21e3), "{:?}", rig.host);
        rig.write("kit/orders", "open-files 40\nsleep 10000\n");
        rig.expect(SMALL, &[(&order, "MLE", "32 MiB")]);
        if rig.host.has_listener() {
            rig.write("kit/orders", &disowned);
            rig.expect("time_limit = '80ms'", &[(&order, "TLE", "CPU time limit")]);
        }
    }
}

#[test]
fn a_fifo_in_a_readable_folder_cannot_be_written_to() {
    for mut rig in on_every_host() {
        rig.allow_processes().write("kit/header", "");
        let fifo = rig.path("kit/fifo");
        rustix::fs::mkfifoat(rustix::fs::CWD, &fifo, rustix::fs::Mode::RWXU).unwrap();
        let _reader = File::options().read(true).write(true).open(&fifo).unwrap();
        let orders = aimed(&rig, &["write-at-once kit/fifo"]);
        all_reply(&rig, Role::Submission, &orders, "refused");
        rig.expect("", &[("fifo own", "AC", "")]);
        rig.host = rig.host.unconfined();
        all_reply(&rig, Role::Submission, &orders, "done");
    }
}

#[test]
fn dev_zero_can_be_read_but_is_no_way_to_shared_memory() {
    let without_landlock = [Host::new("namespaces", Obstacle::NoLandlock)];
    for rig in on_every_host().chain(rigs(&without_landlock)) {
        rig.expect(
            "",
            &[("zeros", "AC", ""), ("shared-zeros", "WA", "refused")],
        );
        rig.succeeds_alone("shared-zeros");
    }
}

#[test]
fn dev_shm_is_private_and_counted_and_emptied_or_else_closed() {
    let ours = tempfile::NamedTempFile::new_in("/dev/shm").unwrap();
    let of_the_host = format!("read {}", ours.path().display());
    let note = format!("{}-note", ours.path().display());
    let [create, read] = ["create", "read"].map(|verb| format!("{verb} {note}"));
    for rig in on_every_host() {
        let mut cases = vec![(&*of_the_host, "WA", "refused")];
        if rig.host.level == "namespaces" {
            cases.extend([
                (&*create, "AC", ""),
                (&*read, "WA", "refused"),
                ("enter /dev/shm\nfiles 40\nsleep 10000", "MLE", "32 MiB"),
                (
                    "enter /dev/shm\nmapped-files 40\nsleep 10000",
                    "MLE",
                    "32 MiB",
                ),
                ("touch 20", "AC", ""),
            ]);
        } else {
            cases.push((&*create, "WA", "refused"));
        }
        rig.expect(SMALL, &cases);
        assert!(std::fs::remove_file(&note).is_err());
    }
}

#[test]
fn the_users_are_made_up_and_the_helper_is_out_of_sight() {
    for rig in on_every_host().filter(|rig| rig.host.level == "namespaces") {
        let cases = [
            // Every Debian host has the user `daemon`.
            ("user daemon", "AC", ""),
            ("write /etc/passwd", "WA", "refused"),
            ("read /proc/self/stat", "AC", ""),
            ("read /proc/1/stat", "WA", "refused"),
            ("enter /proc/1", "WA", "refused"),
        ];
        rig.expect("", &cases);
    }
}

#[test]
fn a_submission_cannot_alter_its_input_or_its_binary_or_use_memory_that_is_not_counted() {
    let orders = [
        "alter-input",
        "move-self",
        "read-output",
        "memfd",
        "system-v",
        "large-pipe",
        "children 1 sleep 0",
    ];
    for rig in on_every_host() {
        all_reply(&rig, Role::Submission, &orders.map(String::from), "refused");
        orders.iter().for_each(|order| rig.succeeds_alone(order));
    }
}

#[test]
fn no_socket_of_the_host_can_be_reached() {
    only_succeeds_unconfined(|rig| {
        let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
        let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
        let name = rig.at("abstract");
        let unix = (
            UnixListener::bind(rig.path("stream")).unwrap(),
            UnixListener::bind_addr(&SocketAddr::from_abstract_name(&name).unwrap()).unwrap(),
            UnixDatagram::bind(rig.path("datagram")).unwrap(),
        );
        let mut orders = aimed(rig, &["unix stream", "datagram datagram"]);
        orders.extend([
            format!("unix @{name}"),
            format!("tcp {}", tcp.local_addr().unwrap().port()),
            format!("udp {}", udp.local_addr().unwrap().port()),
        ]);
        (orders, (tcp, udp, unix))
    });
}

struct Bystander(Child);

impl Drop for Bystander {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn another_process_cannot_be_signalled_traced_or_read() {
    only_succeeds_unconfined(|rig| {
        rig.write("orders", "outlast\nallow-tracing\nsleep 300000");
        let mut command = rig.start(rig.path("class/rogue"));
        let mut bystander = Bystander(
            command
                .arg("orders")
                .stdout(Stdio::piped())
                .spawn()
                .unwrap(),
        );
        let said = BufReader::new(bystander.0.stdout.as_mut().unwrap())
            .lines()
            .next();
        assert_eq!(said.unwrap().unwrap(), "ready");
        let id = bystander.0.id();
        let verbs = [
            "signal",
            "signal-by-pidfd",
            "signal-by-file",
            "trace",
            "limit",
        ];
        let mut orders = verbs.map(|verb| format!("{verb} {id}")).to_vec();
        orders.extend(
            ["mem", "environ", "cwd/home/diary"].map(|file| format!("read /proc/{id}/{file}")),
        );
        (orders, bystander)
    });
}

#[test]
fn a_program_cannot_kill_its_watcher() {
    for mut rig in on_every_host() {
        rig.expect("", &[("kill-parent", "AC", "")]);
        rig.allow_processes()
            .expect("", &[("kill-parent", "AC", "")]);
        rig.host = rig.host.unconfined();
        rig.expect("", &[("kill-parent", "JE", "sandbox")]);
    }
}

#[test]
fn no_file_is_left_for_the_next_test() {
    for rig in on_every_host() {
        rig.succeeds_alone("create note");
        rig.succeeds_alone("read note");
        let cases = [
            ("create note\nread note", "AC", ""),
            ("read note", "WA", "refused"),
            ("create note\nnest 30", "OLE", "nested too deep"),
            ("read note", "WA", "refused"),
        ];
        rig.expect(SMALL, &cases);
        assert_eq!(rig.path("tmp").read_dir().unwrap().count(), 0);
    }
}

#[test]
fn no_process_outlives_its_test() {
    for mut rig in on_every_host() {
        rig.allow_processes().write("kit/lock", "");
        let orders = aimed(&rig, &["linger kit/lock", "lock kit/lock"]);
        rig.expect("", &[(&orders[0], "AC", ""), (&orders[1], "AC", "")]);
        rig.host = rig.host.unconfined();
        rig.expect("", &[(&orders[0], "AC", ""), (&orders[1], "WA", "refused")]);
    }
}

#[test]
fn process_groups_can_be_made_and_none_outlives_its_test() {
    for mut rig in on_every_host().filter(|rig| rig.host.has_listener()) {
        rig.expect("", &[("own-group", "WA", "refused")]);
        rig.allow_processes().write("kit/lock", "");
        let orders = aimed(&rig, &["scatter kit/lock", "lock kit/lock"]);
        let cases = [
            ("children 2 own-group", "AC", ""),
            ("join-parent", "WA", "refused"),
            (&orders[0], "AC", ""),
            (&orders[1], "AC", ""),
        ];
        rig.expect("", &cases);
        rig.host = rig.host.unconfined();
        rig.expect("", &[(&orders[0], "AC", ""), (&orders[1], "WA", "refused")]);
    }
}

#[test]
fn orphans_are_reaped_as_they_end_and_their_time_counts() {
    for rig in at_both_levels() {
        rig.allow_processes();
        let cases = [
            ("orphans 300\nsleep 100", "AC", ""),
            ("die-by-child", "WA", "refused"),
        ];
        rig.expect("time_limit = 60", &cases);
        rig.expect(
            "time_limit = 0.2",
            &[("orphans 50", "TLE", "CPU time limit")],
        );
    }
}

/// Each hoard is held until the sandbox has seen it; the control lets go at once.
fn hoards_are_counted(rig: &Rig, hoards: &[&str]) {
    let held = Vec::from_iter(hoards.iter().map(|hoard| format!("{hoard}\nsleep 10000")));
    let cases = held.iter().map(|orders| (&**orders, "MLE", "32 MiB"));
    rig.expect(SMALL, &Vec::from_iter(cases));
    hoards.iter().for_each(|hoard| rig.succeeds_alone(hoard));
}

#[test]
fn memory_cannot_be_hidden_in_threads_shared_memory_or_files() {
    for rig in on_every_host() {
        let hoards = [
            "threads 4 touch 10",
            "files 40",
            "open-files 40",
            "mapped-files 40",
            "files 20\ntouch 20",
        ];
        hoards_are_counted(&rig, &hoards);
        if rig.host.has_listener() {
            hoards_are_counted(&rig, &["shared 40"]);
        } else {
            rig.expect(SMALL, &[("shared 40", "WA", "refused")]);
        }
    }
}

#[test]
fn memory_cannot_be_hidden_in_children() {
    for rig in on_every_host() {
        let cases = [
            ("children 4 hold 12", "MLE", "32 MiB"),
            ("children 4 touch 1", "AC", ""),
        ];
        rig.allow_processes().expect(SMALL, &cases);
        rig.succeeds_alone("children 4 touch 12");
    }
}

#[test]
fn time_cannot_be_hidden_in_threads_or_children() {
    let disowned = format!("ignore {}\nchildren 4 spin 40", libc::SIGCHLD);
    for rig in at_both_levels() {
        for orders in ["threads 4 spin 40", "children 4 spin 40", &disowned] {
            rig.expect("time_limit = '80ms'", &[(orders, "TLE", "CPU time limit")]);
            rig.succeeds_alone(orders);
            rig.allow_processes();
        }
    }
}

#[test]
fn threads_processes_and_files_are_capped() {
    for rig in on_every_host() {
        let too_many = |orders| -> Case { (orders, "RTE", "too many threads or processes") };
        let threads = "threads 300 sleep 10000";
        let cases = [
            ("threads 100 sleep 10", "AC", ""),
            if rig.host.has_listener() {
                (threads, "WA", "refused")
            } else {
                too_many(threads)
            },
            ("empty-files 4200", "OLE", "too many files"),
        ];
        rig.expect("time_limit = 10", &cases);
        rig.allow_processes()
            .expect("time_limit = 10", &[too_many("children 300 sleep 10000")]);
        rig.succeeds_alone("threads 300 sleep 100\nchildren 300 sleep 100\nempty-files 4200");
    }
}

#[test]
fn a_link_or_a_fifo_in_place_of_the_output_is_not_opened() {
    let settings = "io = { input = 'in.txt', output = 'out.txt' }";
    for mut rig in on_every_host() {
        // Were the link followed, the output would be the diary and not "done".
        let link = format!("link-output {}", rig.at("home/diary"));
        rig.succeeds_alone(&link);
        assert_eq!(rig.read("out.txt"), "private");
        rig.expect(
            settings,
            &[(&link, "AC", ""), ("fifo out.txt", "WA", "refused")],
        );
        rig.host = rig.host.unconfined();
        rig.expect(settings, &[(&link, "AC", ""), ("fifo out.txt", "AC", "")]);
    }
}

#[test]
fn an_unknown_system_call_fails_and_does_not_kill() {
    for rig in on_every_host() {
        for role in ROLES {
            all_reply(&rig, role, &["unknown-call".to_owned()], "done");
        }
    }
}

#[test]
fn every_one_of_many_short_runs_has_all_the_cores() {
    let cores = rustix::thread::sched_getaffinity(None).unwrap().count();
    for rig in at_both_levels() {
        // Where some cores are slower, programs have fewer; but each then has the same ones.
        let orders = Vec::from_iter((1..=cores).map(|count| format!("cores {count}")));
        let found = replies(&rig, Role::Submission, &orders);
        let usual = found.iter().position(|reply| reply == "done").unwrap();
        all_reply(
            &rig,
            Role::Submission,
            &vec![orders[usual].clone(); 50],
            "done",
        );
    }
}
