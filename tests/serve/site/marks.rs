//! A term's marks, as a table and in a learning platform's file.

use base64::Engine;

use super::user::{User, all_between, now, times};
use super::{HOUR, LARGE, RIGHT, SMALL, problems};
use crate::server::{Reply, Server};

fn filled(reply: &Reply) -> String {
    let content = all_between(&reply.text, "base64,", "\"")[0];
    String::from_utf8(
        base64::engine::general_purpose::STANDARD
            .decode(content)
            .unwrap(),
    )
    .unwrap()
}

#[test]
fn the_marks_of_a_term_go_into_a_table_and_into_gradebooks() {
    let workspace = problems();
    let running = times(now() - HOUR, now() + HOUR);
    workspace
        .write(
            "contests/week1.toml",
            format!("{running}title = 'Sums'\nproblems = ['adder']"),
        )
        .write(
            "contests/week2.toml",
            format!("{running}problems = ['adder', 'second']\nscoring = 'icpc'"),
        )
        .write(
            "contests/week3.toml",
            times(now() + HOUR, now() + 2 * HOUR) + "problems = ['second']",
        );
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana, beto, _, dani] =
        jury.enrol(&server, ["Ana Núñez", "=Beto Paz", "Caro Gil", "Dani Sol"]);
    ana.within("week1").solve("adder", RIGHT);
    ana.within("week2").solve("adder", RIGHT);
    beto.within("week1").solve("adder", LARGE);
    beto.within("week2").solve("adder", LARGE);
    dani.within("week1").solve("adder", SMALL);
    let [first, second] = ["week1", "week2"].map(|name| jury.within(name));
    first.rule("points", 3, &[("problem", "adder"), ("amount", "5")]);

    let table = jury.get("/jury/marks.csv").text;
    assert_eq!(
        Vec::from_iter(table.trim_start_matches('\u{feff}').lines().take(7)),
        [
            "name,user name,id,groups,week1,week2,total,note",
            "(out of),,,,100,2,102,",
            "'=Beto Paz,beto.paz,,,75,0,75,week1: The score for A (adder) is adjusted by +5: as agreed",
            "Ana Núñez,ana.nunez,,,100,1,101,",
            "Caro Gil,caro.gil,,,missing,missing,0,",
            "Dani Sol,dani.sol,,,30,missing,30,",
            ",,,,,,,week1: It is not over yet",
        ]
    );
    assert!(jury.get("/jury/marks.xlsx").bytes.starts_with(b"PK"));
    let own = beto.wait_for(
        "/marks",
        "Sums The score for A (adder) is adjusted by +5: as agreed 75 / 100 week2 0 / 2 Total 75",
    );
    assert!(!own.contains("Ana"));

    let moodle = "Identifier,Full name,Status,Grade,Maximum Grade,Grade can be changed,Last modified (submission),Last modified (grade)\r\n\
        Participant 7,Beto Paz,No submission,B,10.00,Yes,-,-\r\nParticipant 8,Ana Núñez,No submission,A,10.00,Yes,-,-\r\nParticipant 9,Caro Gil,No submission,,10.00,Yes,-,-\r\n";
    let with = |file: &str, ana: &str, beto: &str| {
        file.replace(",A,", &format!(",{ana},"))
            .replace(",B,", &format!(",{beto},"))
    };
    let upload = |jury: &User, file: &str, fields| {
        jury.upload(
            "/jury/gradebook",
            "g.csv",
            with(file, "", "").as_bytes(),
            fields,
        )
    };
    let reply = upload(&first, moodle, &[])
        .is(200)
        .says("No mark is written for Dani Sol")
        .says("may still change");
    assert_eq!(filled(&reply), with(moodle, "10.00", "7.50"));
    assert_eq!(
        filled(&upload(&second, moodle, &[])),
        with(moodle, "5.00", "0.00")
    );

    let canvas = "Student,ID,SIS Login ID,Section,Quiz (11),Sums (12),Other (13)\n    Points Possible,,,,5.00,20.00,1.00\n\
        \"Núñez, Ana\",1,an,S,4.00,A,\n\"Paz, Beto\",2,bp,S,3.00,B,\n";
    assert_eq!(
        filled(&upload(&first, canvas, &[])),
        with(canvas, "20.00", "15.00")
    );
    upload(&second, canvas, &[])
        .is(422)
        .says("with the field “Column”");
    assert_eq!(
        filled(&upload(&second, canvas, &[("column", "sums")])),
        with(canvas, "10.00", "0.00")
    );
}

#[test]
fn no_mark_goes_to_a_namesake_or_into_a_column_that_only_sounds_right() {
    let workspace = problems();
    workspace.write("contest.toml", "title = 'Week 2'\nproblems = ['adder']");
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let canvas = |rows: &[&str]| {
        let rows = String::from_iter(rows.iter().map(|row| format!("{row},S,,\n")));
        format!(
            "Student,ID,SIS Login ID,Section,Adder survey (5),Homework (6)\nPoints Possible,,,,1,10\n{rows}"
        )
    };
    let rows = [
        "Sam Lee,501,slee1",
        "Sam Lee,502,slee2",
        "Wei Li,503,wl",
        "Li Wei,504,lw",
    ];
    let accounts = jury.add_accounts(canvas(&rows).as_bytes());
    for ((login, password), source) in accounts.iter().zip([RIGHT, SMALL, LARGE, RIGHT]) {
        User::sign_in(&server, login, password).solve("adder", source);
    }
    let upload = |file: &str, column| {
        jury.upload(
            "/jury/gradebook",
            "g.csv",
            file.as_bytes(),
            &[("column", column), ("scale", "10")],
        )
    };
    let marks = |reply: &Reply| {
        let file = filled(reply);
        let last_cells = file
            .lines()
            .skip(1)
            .filter(|line| !line.starts_with("Points"));
        Vec::from_iter(last_cells.map(|line| line.rsplit(',').next().unwrap().to_owned()))
    };
    upload(&canvas(&rows), "").is(422).says("is not clear");
    let reply = upload(&canvas(&rows[1..]), "Homework").says("No mark is written for Sam Lee:");
    assert_eq!(marks(&reply), ["3", "7", "10"]);
    for (row, mark, remark) in [
        ("Sam Lee,slee2", "3", "among namesakes: Sam Lee (2)"),
        ("Sam Lee,other", "", "they have a namesake"),
        ("Wei Li,wl", "7", "No mark is written for Li Wei"),
        ("L. W.,lw", "10", "under another name: Li Wei"),
    ] {
        let reply = upload(&format!("name,username,mark\n{row},\n"), "").says(remark);
        assert_eq!(marks(&reply), [mark], "{row}");
    }
}

#[test]
fn a_row_of_moodles_is_known_by_its_address() {
    let workspace = problems();
    workspace.write("contest.toml", "problems = ['adder']");
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let worksheet = |people: &[&str]| {
        let rows = people.iter().map(|person| {
            format!(
                "Participant {},{person},No submission,,10.00,Yes,-,-\n",
                person.len()
            )
        });
        format!(
            "Identifier,Full name,Email address,Status,Grade,Maximum Grade,Changeable,Sent,Marked\n{}",
            String::from_iter(rows)
        )
    };
    let accounts = jury.add_accounts(
        worksheet(&[
            "Wei Li,wli@example.org",
            "Li Wei,lwei@example.org",
            "Eva Berg,eb1@example.org",
        ])
        .as_bytes(),
    );
    for (login, password) in &accounts[1..] {
        User::sign_in(&server, login, password).solve("adder", LARGE);
    }
    for (person, is_marked, remark) in [
        (
            "Wei Li,wli@example.org",
            false,
            "No mark is written for Li Wei",
        ),
        (
            "Eva Berg,eb2@example.org",
            true,
            "under another id: Eva Berg",
        ),
    ] {
        let reply = jury
            .upload(
                "/jury/gradebook",
                "g.csv",
                worksheet(&[person]).as_bytes(),
                &[],
            )
            .says(remark);
        assert_eq!(filled(&reply).contains(",7.00,"), is_marked, "{person}");
    }
}
