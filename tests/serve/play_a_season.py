"""Plays a three-week course and a contest with a practice round in Chromium.

Its second argument is axe-core's script, which checks each page on a laptop and on a phone. If
JUDGE_TEST_PICTURES names a folder, a picture of each is saved there.
"""

import csv
import datetime
import os
import pathlib
import shutil
import sys
import time

from playwright.sync_api import expect
from stage import RIGHT, complaints, run, serve, sign_in, submit

# Of a problem's 100 points, these win 30 and 70.
SMALL = "read a b; echo $((a < 1000 ? a + b : 0))"
LARGE = "read a b; echo $((a > 1000 ? a + b : 0))"
HOUR = 3600
AXE = pathlib.Path(sys.argv[2]).read_text()

# Late work counts half. In week 1 Beto has 30 in time, and half of the other 70 late. In week 2
# his 30 are late, and Caro's 100 are within her extension. In week 3 the jury takes 10 from Ana.
COURSE_MARKS = [
    ["name", "week1", "week2", "week3", "total"],
    ["(out of)", "100", "100", "100", "300"],
    ["Ana Núñez", "100", "70", "90", "260"],
    ["Beto Paz", "65", "15", "100", "180"],
    ["Caro Gil", "missing", "100", "30", "130"],
]
WORKSHEET = (
    "Identifier,Full name,Status,Grade,Maximum Grade,Grade can be changed,Last modified,Marked\n"
    "Participant 1,Ana Núñez,No submission,{},10.00,Yes,-,-\n"
    "Participant 2,Beto Paz,No submission,{},10.00,Yes,-,-\n"
    "Participant 3,Caro Gil,No submission,,10.00,Yes,-,-\n"
)


def look_at(page, name):
    for device, width, scheme in [("phone", 360, "dark"), ("laptop", 1280, "light")]:
        page.set_viewport_size({"width": width, "height": 720})
        page.emulate_media(color_scheme=scheme)
        page.evaluate(AXE)
        for fault in page.evaluate("axe.run()")["violations"]:
            complaints.append(f"{name}, {device}: {fault['id']}: {fault['nodes'][0]['html']}")
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            complaints.append(f"{name} is wider than a {device}")
        if folder := os.environ.get("JUDGE_TEST_PICTURES"):
            page.screenshot(path=f"{folder}/{name}-{device}.png", full_page=True)


def set_up(folder, problems):
    for problem in problems:
        shutil.copytree("problems/adder", f"{folder}/problems/{problem}")
    pathlib.Path(folder, "contests").mkdir()


def write(file, start, end, rest):
    times = [datetime.datetime.fromtimestamp(one, datetime.UTC).isoformat() for one in (start, end)]
    pathlib.Path(file).write_text(f"start = {times[0]}\nend = {times[1]}\n{rest}")


def open_site(browser, folder, roster):
    """Returns the jury's page, and those of the people on the roster."""
    said = serve("127.0.0.1:0", folder)
    jury = sign_in(browser, said[-1], "jury", said[said.index("password:") + 1])
    jury.on("dialog", lambda dialog: dialog.accept())
    jury.get_by_role("link", name="Accounts").click()
    jury.get_by_label("Add accounts").fill(roster)
    jury.get_by_role("button", name="Make the accounts").click()
    expect(jury.locator("[data-password]")).to_have_count(3)
    logins = jury.locator("[data-login]").all_inner_texts()
    passwords = jury.locator("[data-password]").all_inner_texts()
    pairs = zip(logins, passwords, strict=True)
    return jury, [sign_in(browser, said[-1], *pair) for pair in pairs]


def solve(page, contest, problem, source):
    submit(page, problem, source, prefix=f"/contests/{contest}")
    expect(page.locator(".outcome:not(.pending)")).to_be_visible()


def download(page, link):
    with page.expect_download() as saved:
        page.get_by_role("link", name=link).click()
    return pathlib.Path(saved.value.path()).read_text(encoding="utf-8-sig")


def open_account(jury, contest, name):
    jury.goto(f"/contests/{contest}/jury/accounts")
    jury.get_by_role("link", name=name).click()


def play_a_course(browser):
    def week(number, start, end):
        rest = (
            f"title = 'Week {number}'\nproblems = ['sum{number}']\nscoreboard = 'jury'\n"
            "late = { for = '2d', factor = 0.5 }\nlanguages = ['bash', 'c', 'java']\n"
            "max_submissions = 5\n"
        )
        write(f"course/contests/week{number}.toml", start, end, rest)

    set_up("course", ["sum1", "sum2", "sum3"])
    now = time.time()
    for number in (1, 2, 3):
        week(number, now + (number - 1) * 168 * HOUR - HOUR, now + number * 168 * HOUR - HOUR)
    roster = "name,group\nAna Núñez,Monday\nBeto Paz,Monday\nCaro Gil,Thursday"
    jury, (ana, beto, caro) = open_site(browser, "course", roster)

    ana.get_by_role("link", name="Week 2").click()
    expect(ana.locator("main")).to_contain_text("The problems will appear here")
    solve(ana, "week1", "sum1", RIGHT)
    solve(beto, "week1", "sum1", SMALL)
    beto.goto("/contests/week1")
    week(1, now - HOUR, time.time())
    expect(beto.locator("main")).to_contain_text("The deadline has passed")
    solve(beto, "week1", "sum1", RIGHT)
    look_at(beto, "late-result")

    week(2, now - HOUR, now + HOUR)
    solve(ana, "week2", "sum2", LARGE)
    jury.goto("/contests/week2/jury/accounts")
    jury.get_by_label("Extra minutes for Caro Gil").fill("3d")
    jury.get_by_label("Extra minutes for Caro Gil").press("Enter")
    expect(jury.get_by_label("Extra minutes for Caro Gil")).to_have_value("4320")
    look_at(jury, "accounts")
    week(2, now - HOUR, time.time())
    solve(beto, "week2", "sum2", SMALL)
    solve(caro, "week2", "sum2", RIGHT)
    caro.get_by_role("link", name="Rules").click()
    look_at(caro, "rules")
    beto.get_by_role("link", name="Contests").click()
    look_at(beto, "contests")

    week(3, now - HOUR, now + HOUR)
    for student, source in [(ana, RIGHT), (beto, RIGHT), (caro, SMALL)]:
        solve(student, "week3", "sum3", source)
    ana.goto("/contests/week3")
    open_account(jury, "week3", "Ana Núñez")
    jury.get_by_label("Points to add").fill("-10")
    jury.get_by_label("Reason").first.fill("No comments in the source")
    jury.get_by_role("button", name="Adjust the score").click()
    expect(ana.locator("main")).to_contain_text("adjusted by -10: No comments in the source")
    look_at(jury, "account")
    look_at(ana, "ruling")

    beto.get_by_role("link", name="Contests").click()
    beto.get_by_role("link", name="Marks").click()
    expect(beto.locator("tbody tr").last).to_have_text("Total180")
    look_at(beto, "own-marks")
    jury.goto("/marks")
    look_at(jury, "marks")
    rows = list(csv.reader(download(jury, "marks.csv").splitlines()))
    assert [[row[0], *row[4:8]] for row in rows[:5]] == COURSE_MARKS, rows
    jury.get_by_role("link", name="Week 1").click()
    jury.get_by_role("link", name="Fill in a gradebook").click()
    look_at(jury, "gradebook")
    pathlib.Path("worksheet.csv").write_text(WORKSHEET.format("", ""))
    jury.get_by_label("Moodle's grading worksheet").set_input_files("worksheet.csv")
    jury.get_by_role("button", name="Fill it in").click()
    assert download(jury, "Download the filled file") == WORKSHEET.format("10.00", "6.50")
    look_at(jury, "gradebook-filled")


def ranking_on(page):
    """The rank, the name and the number solved of each row."""
    rows = page.locator("tbody tr").all()
    return [row.locator(".rank, .name span, .total").all_inner_texts() for row in rows]


def play_two_rounds(browser):
    set_up("cup", ["trial", "first", "second"])
    now = time.time()
    warm_up = "title = 'Practice round'\nproblems = ['trial']\nwindow = '30m'\n"
    final = "title = 'Final'\nproblems = ['first', 'second']\nscoring = 'icpc'\n"
    write("cup/contests/warm-up.toml", now - HOUR, now + HOUR, warm_up)
    write("cup/contests/final.toml", now + 2 * HOUR, now + 7 * HOUR, final)
    roster = "team,school\nOwls,North High\nСборная 1,North High\nCopycats,South High"
    jury, (owls, second, copycats) = open_site(browser, "cup", roster)

    owls.get_by_role("link", name="Practice round").click()
    look_at(owls, "window")
    owls.on("dialog", lambda dialog: dialog.accept())
    owls.get_by_role("button", name="Start my time").click()
    expect(owls.get_by_role("link", name="Zebra Sums")).to_be_visible()
    solve(owls, "warm-up", "trial", LARGE)
    write("cup/contests/warm-up.toml", now - HOUR, time.time(), warm_up)

    write("cup/contests/final.toml", time.time(), now + 7 * HOUR, final)
    for team, problem, source in [
        (copycats, "first", RIGHT),
        (copycats, "second", RIGHT),
        (second, "first", SMALL),
        (second, "first", RIGHT),
        (owls, "first", RIGHT),
    ]:
        solve(team, "final", problem, source)
    owls.get_by_role("link", name="Scoreboard").click()
    expect(owls.locator("tbody th").first).to_contain_text("Copycats")
    open_account(jury, "final", "Copycats")
    jury.get_by_label("Reason").last.fill("Both solutions were copied")
    jury.get_by_role("button", name="Disqualify").click()
    expect(owls.locator("tbody th").first).to_contain_text("Owls")
    expect(owls.locator("tbody tr").nth(1)).to_contain_text("2 tries ★")
    assert ranking_on(owls) == [["1", "Owls", "1"], ["2", "Сборная 1", "1"], ["–", "Copycats", "0"]]
    look_at(owls, "scoreboard")
    owls.get_by_label("Group").select_option("North High")
    owls.get_by_role("button", name="Show").click()
    expect(owls.locator("tbody tr")).to_have_count(2)
    owls.goto("/contests/warm-up/scoreboard")
    assert ranking_on(owls) == [
        ["1", "Owls", "70"],
        ["2", "Copycats", "0"],
        ["2", "Сборная 1", "0"],
    ]

    jury.get_by_role("link", name="Rejudge…").click()
    jury.get_by_role("button", name="Rejudge all").click()
    expect(jury.locator("main")).to_contain_text("2 of 2 judged again")
    look_at(jury, "rejudge")
    jury.goto("/contests/final/history")
    jury.locator("tbody a").first.click()
    jury.get_by_text("Ignore this submission").click()
    look_at(jury, "ignore")
    jury.goto("/contests/final/jury")
    look_at(jury, "jury")
    jury.goto("/")
    look_at(jury, "jury-contests")


run(play_a_course, play_two_rounds)
