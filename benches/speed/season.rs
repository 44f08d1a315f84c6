//! A server after a year of use: 200,000 submissions, 1,000 accounts with a tab open each, and 40
//! problems. And one beside an archive of 1,000 problems.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::common::Workspace;
use crate::measure::medians;
use crate::server::Server;
use crate::user::{User, now, schedule};

const ACCOUNTS: usize = 1000;
const PROBLEMS: usize = 40;
const SUBMISSIONS: usize = 200_000;
const DAY_MS: i64 = 86_400_000;
const PERIOD: Duration = Duration::from_secs(45);
const RIGHT: &str = "read a b; echo $((a + b))";

/// Gives the store that many copies of the accounts and the submissions that it has.
fn fill(folder: &Workspace) {
    let store = rusqlite::Connection::open(folder.path(".judge-data/judge.db")).unwrap();
    let copies = format!(
        "BEGIN;
        CREATE TEMP TABLE n AS WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < {SUBMISSIONS}) SELECT i FROM c;
        INSERT INTO accounts (login, name, name_key, password, is_jury, created)
            SELECT 'u' || i, 'Team ' || i, 'team ' || i, password, 0, created FROM n, accounts WHERE i <= {ACCOUNTS} AND number = 2;
        INSERT INTO work SELECT 10 + i, lower(hex(randomblob(18))), kind, language, client, program, 0, 0, 0,
            received - ({SUBMISSIONS} - i) * 150000, finished, summary, result FROM n CROSS JOIN work ON number = 1 + i / 3 % 3;
        INSERT INTO requests SELECT 10 + i, request FROM n CROSS JOIN requests ON work = 1 + i / 3 % 3;
        INSERT INTO entries (id, account, problem, received, is_trial, work)
            SELECT id, 3 + number * 7919 % 1000003 % {ACCOUNTS}, 'p' || (number / 7 % {PROBLEMS}), received, 0, number FROM work WHERE number > 10;
        COMMIT;"
    );
    store.execute_batch(&copies).unwrap();
}

/// Takes what all `tabs` are sent until told to stop, and returns how many bytes that was.
fn drain(tabs: &[TcpStream], is_over: &AtomicBool) -> usize {
    let mut buffer = vec![0; 1 << 20];
    let mut total = 0;
    let mut polled = Vec::from_iter(tabs.iter().map(|tab| PollFd::new(tab, PollFlags::IN)));
    while !is_over.load(Ordering::Relaxed) {
        poll(&mut polled, Some(&Timespec::default())).unwrap();
        for (mut tab, _) in tabs
            .iter()
            .zip(&polled)
            .filter(|(_, fd)| !fd.revents().is_empty())
        {
            total += tab.read(&mut buffer).unwrap();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    total
}

/// Asks for a page, and returns how long all of it took to come, and its size.
fn fetch(user: &User, path: &str) -> (Duration, u64) {
    let asked = Instant::now();
    let mut connection = user.connect();
    connection.set_read_timeout(None).unwrap();
    let cookie = &user.headers[1].1;
    let request = format!(
        "GET {path} HTTP/1.0\r\nHost: {}\r\nCookie: {cookie}\r\n\r\n",
        user.address
    );
    connection.write_all(request.as_bytes()).unwrap();
    let mut status = [0; 12];
    connection.read_exact(&mut status).unwrap();
    assert!(status.ends_with(b"200"), "{path}");
    let size = std::io::copy(
        &mut std::io::BufReader::with_capacity(1 << 16, connection),
        &mut std::io::sink(),
    );
    (asked.elapsed(), size.unwrap())
}

/// Asks for 20 pages a second, of every kind, and says how long they took.
fn browse(users: &[User], jury: &User, goes_on: impl Fn() -> bool) -> String {
    let pages = ["/", "/scoreboard", "/history", "/problems/p7", "/questions"];
    let of_the_jury = ["/jury", "/history", "/history?verdict=TLE", "/scoreboard"];
    let mut times = Vec::new();
    while times.is_empty() || goes_on() {
        let count = times.len();
        times.push(match count % 11 {
            0 => fetch(jury, of_the_jury[count % of_the_jury.len()]).0,
            _ => fetch(&users[count * 37 % users.len()], pages[count % pages.len()]).0,
        });
        std::thread::sleep(Duration::from_millis(50));
    }
    times.sort();
    let [half, nearly_all] = [50, 99].map(|percent| times[times.len() * percent / 100]);
    format!(
        "{} pages, half under {half:.1?}, 99% under {nearly_all:.1?}",
        times.len()
    )
}

fn share_of_a_core(server: &Server, during: impl FnOnce()) -> String {
    let began = Instant::now();
    let before = server.process.cpu_time();
    during();
    let used = server.process.cpu_time() - before;
    format!(
        "{:.1}% of a core",
        100.0 * used.div_duration_f64(began.elapsed())
    )
}

fn measure(server: &Server, jury: &User, users: &[User]) {
    // The first keep-alive comes late, and the measure must hold a whole round of them.
    std::thread::sleep(PERIOD);
    println!(
        "  idle: {}",
        share_of_a_core(server, || std::thread::sleep(PERIOD))
    );
    let began = Instant::now();
    let submit = || {
        for count in 0..5 * PERIOD.as_secs() as usize {
            let due = began + Duration::from_millis(200) * count as u32;
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
            let problem = format!("p{}", count % PROBLEMS);
            users[count * 7 % ACCOUNTS].hand_in(&problem, "submit", "bash", RIGHT);
        }
    };
    let busy = share_of_a_core(server, || {
        std::thread::scope(|scope| {
            let submitting = scope.spawn(submit);
            println!(
                "  five results a second: {} (50 ms)",
                browse(users, jury, || !submitting.is_finished())
            );
        });
    });
    println!("    {busy}, and {:.0} MiB so far", server.peak_memory_mib());
    let reports =
        ["csv", "xlsx", "md", "xml", "json", "html"].map(|ending| format!("report.{ending}"));
    for file in reports
        .iter()
        .map(String::as_str)
        .chain(["event-feed.ndjson", "sources.zip"])
    {
        std::thread::scope(|scope| {
            let export = scope.spawn(|| fetch(jury, &format!("/jury/export/{file}")));
            let pages = browse(users, jury, || !export.is_finished());
            let (time, size) = export.join().unwrap();
            let peak = server.peak_memory_mib();
            println!(
                "  {file}: {} MiB in {time:.1?}; {peak:.0} MiB so far (250); {pages}",
                size >> 20
            );
        });
    }
}

pub fn year() {
    let files = getrlimit(Resource::Nofile).maximum;
    let limit = Rlimit {
        current: files,
        maximum: files,
    };
    setrlimit(Resource::Nofile, limit).unwrap();
    let folder = Workspace::new();
    (0..PROBLEMS).for_each(|problem| folder.tiny_tests(&format!("problems/p{problem}"), "ans", 10));
    let times = schedule(now() - 365 * DAY_MS, now() + DAY_MS, now() + 2 * DAY_MS);
    folder.write(
        "contest.toml",
        times + "scoring = 'icpc'\nregistration = 'open'",
    );
    let server = Server::start(&folder, "-j2");
    let jury = User::jury(&server);
    let first = User::register(&server, "first");
    let padding = "# A source of the usual length.\n".repeat(30);
    for script in ["echo 1", "read a b; echo $((a < 5 ? a + b : 0))", RIGHT] {
        first.solve("p0", &format!("{padding}{script}"));
    }
    drop(server);
    fill(&folder);

    let began = Instant::now();
    let server = Server::start(&folder, "-j2");
    println!("  the server starts in {:.1?}", began.elapsed());
    let jury = jury.at(&server);
    let sign_in = |number| User::sign_in(&server, &format!("u{number}"), "a long password");
    let users = Vec::from_iter((1..=ACCOUNTS).map(sign_in));
    let topics = ["scoreboard", "problems", "scoreboard", "history"]
        .iter()
        .cycle();
    let open = |(user, topic): (&User, &&str)| {
        let mut stream = user.listen(&format!("topic={topic}"));
        stream.next().unwrap();
        stream.lines.into_inner()
    };
    let mut tabs = Vec::from_iter(users.iter().zip(topics).map(open));
    tabs.push(open((&jury, &"jury")));
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let drained = scope.spawn(|| drain(&tabs, &is_over));
        let measured = scope.spawn(|| measure(&server, &jury, &users)).join();
        is_over.store(true, Ordering::Relaxed);
        measured.unwrap();
        println!(
            "  the tabs were sent {} MiB of changes",
            drained.join().unwrap() >> 20
        );
    });
}

pub fn archive() {
    const BATCH: u32 = 100;
    let servers = [0, 1000].map(|others| {
        let folder = Workspace::new();
        folder.tiny_tests("problems/a", "ans", 1);
        for problem in 0..others {
            folder.tiny_tests(&format!("problems/p{problem}"), "ans", 40);
        }
        (Server::start(&folder, "-j1"), folder)
    });
    let [mut alone, mut beside] = servers.each_ref().map(|(server, _)| {
        || {
            let before = server.process.cpu_time();
            (0..BATCH).for_each(|_| drop(server.judged("a", "a.sh", RIGHT)));
            ((server.process.cpu_time() - before) / BATCH).as_secs_f64() * 1e3
        }
    });
    let [alone, beside] = medians(9, [&mut alone, &mut beside]);
    println!(
        "  a submission takes {alone:.1} ms of the server's CPU alone, and {:.2} times that beside 1,000 problems",
        beside / alone
    );
}
