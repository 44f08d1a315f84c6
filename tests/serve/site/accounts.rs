//! What a roster says of its accounts, and what the jury can change of them.

use super::user::{User, all_between};
use super::{RIGHT, SMALL, problems};
use crate::server::Server;

#[test]
fn a_rosters_own_user_names_passwords_and_groups_are_used() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let roster = "Name;Password;User name;School;Division\nAna;pw4417;A.Núñez;North;Junior\nBeto;;;South;Junior\nСборная 1;;;South;\n";
    let accounts = jury.add_accounts(roster.as_bytes());
    assert_eq!(
        Vec::from_iter(accounts.iter().map(|one| &*one.0)),
        ["a.núñez", "beto", "user01"]
    );
    User::sign_in(&server, "A.Núñez", "pw4417").solve("adder", RIGHT);
    let beto = User::sign_in(&server, "beto", &accounts[1].1);
    beto.solve("adder", SMALL);
    let south = super::user::words_of(&beto.get("/scoreboard?group=South").text);
    assert!(
        south.contains("1 Beto South · Junior 30 30 2 Сборная 1 South 0") && !south.contains("Ana"),
        "{south}"
    );
    let live = beto.listen("topic=scoreboard&group=North").next().unwrap();
    assert!(live.contains("Ana") && !live.contains("Beto"));
    assert!(!jury.get("/jury/export/report.json").text.contains("pw4417"));

    assert!(
        jury.add_accounts(roster.replace("North", "West").as_bytes())
            .is_empty()
    );
    assert!(beto.scoreboard()[0].starts_with("1 Ana West"));
    let upload = |roster: &str| jury.upload("/jury/accounts", "r.csv", roster.as_bytes(), &[]);
    upload("name,login\nEva,x\nFede,X")
        .is(400)
        .says("the same user name");
    upload("name,login\nEva,A.Núñez").says("Eva (it is Ana");
    upload("name,login\nEva,x\nFede,jury")
        .is(400)
        .says("already that of Jury");
    upload("accounts\t1\njudge\tA Judge\tj1\tsecret\nteam\t北京队\tteam07\tABCDEF\n")
        .is(200)
        .says("short or common");
    User::sign_in(&server, "team07", "ABCDEF");
    assert_eq!(beto.scoreboard().len(), 4);
    upload("```csv\nlogin,school\nteam08,East High\n```").says("<h2>team08</h2>");
    assert_eq!(beto.scoreboard().len(), 5);
}

#[test]
fn another_assignments_worksheet_makes_no_second_account() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let worksheet = |first: usize| {
        let row = |(index, name)| {
            format!(
                "Participant {},{name},No submission,,10.00,Yes,-,-\n",
                first + index
            )
        };
        let rows = String::from_iter(
            ["Li Wei", "Li Wei", "Ann Lee"]
                .into_iter()
                .enumerate()
                .map(row),
        );
        format!(
            "Identifier,Full name,Status,Grade,Maximum Grade,Grade can be changed,Last modified (submission),Last modified (grade)\n{rows}"
        )
    };
    assert_eq!(jury.add_accounts(worksheet(100).as_bytes()).len(), 3);
    assert!(jury.add_accounts(worksheet(200).as_bytes()).is_empty());
    assert!(jury.add_accounts(b"name,group\nAnn Lee,Monday").is_empty());
}

#[test]
fn an_account_is_renamed_and_disabled_and_the_record_says_by_whom() {
    let workspace = problems();
    let server = Server::start(&workspace, "");
    let jury = User::jury(&server);
    let [ana, _] = ["ana", "beto"].map(|name| User::register(&server, name));
    ana.solve("adder", RIGHT);
    let sheet = jury
        .form("/jury/members", &[("name", "Ms. Ørsted")])
        .is(200)
        .text;
    let tutor = User::sign_in(
        &server,
        "ms.orsted",
        all_between(&sheet, "data-password>", "<")[0],
    );
    let change = |account: usize, name, login, disabled| {
        tutor.form(
            &format!("/jury/accounts/{account}"),
            &[("name", name), ("login", login), ("disabled", disabled)],
        )
    };
    change(2, "Beto", "ana", "").is(400).says("taken by beto");
    change(2, "Ana Ruiz", "Ruiz", "").is(303);
    User::sign_in(&server, "ruiz", "a long password");
    change(2, "Ana Ruiz", "ruiz", "on").is(303);
    change(3, "beto", "beto", "on").is(303);
    ana.get("/history").is(303);
    let fields = [("login", "ruiz"), ("password", "a long password")];
    User::visitor(&server)
        .form("/login", &fields)
        .is(403)
        .says("disabled");
    assert_eq!(jury.scoreboard(), ["1 Ana Ruiz 100 100"]);
    change(2, "Ana Ruiz", "ruiz", "").is(303);
    User::sign_in(&server, "ruiz", "a long password");

    change(1, "Jury", "jury", "on").is(403);
    change(4, "Ms. Ørsted", "ms.orsted", "on").is(403);
    tutor.form("/jury/passwords", &[("account", "1")]).is(403);
    jury.wait_for(
        "/jury/record",
        "Ms. Ørsted Changed the account of beto: now disabled",
    );
}
