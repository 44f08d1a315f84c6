"""Plays a contest in Chromium, on a server that it starts in the working folder."""

import datetime
import pathlib
import re
import time

from playwright.sync_api import expect
from stage import RIGHT, run, serve, servers, sign_in, submit


def schedule(start, freeze, end):
    moment = datetime.datetime.fromtimestamp(start, datetime.UTC).isoformat()
    pathlib.Path("contest.toml").write_text(
        f"title = 'Spring round'\nscoring = 'icpc'\nstart = {moment}\n"
        f"duration = '{end - start:.3f}s'\nfreeze = '{end - freeze:.3f}s'\n"
    )


def edit(page):
    """Copies a sample, types a source, and tries it, all with the editor's keys."""
    source = page.get_by_label("Your solution")
    page.get_by_role("button", name="Copy").first.click()
    source.press("Control+a")
    source.press("Control+v")
    expect(source).to_have_value("19 23\n")
    source.fill("")
    page.keyboard.type("f() {\necho 42 <&0\n}\nf")
    for keys in ["Control+a", "Tab", "Tab", "Shift+Tab"]:
        page.keyboard.press(keys)
    expect(source).to_have_value("    f() {\n        echo 42 <&0\n    }\n    f")
    expect(page.locator(".gutter")).to_have_text("1 2 3 4")
    page.keyboard.press("Control+End")
    page.keyboard.type("\n" * 30)
    assert source.evaluate("field => field.scrollTop") > 0
    page.keyboard.press("Escape")
    page.keyboard.press("Tab")
    expect(source).not_to_be_focused()
    page.get_by_label("Language").select_option("bash")
    source.press("Control+Shift+Enter")
    expect(page.locator(".outcome")).to_contain_text(re.compile("Accepted.*Trial run"))


def play(browser):
    schedule(time.time() + 3600, time.time() + 7200, time.time() + 7200)
    said = serve("127.0.0.1:0")
    site = said[-1]
    jury = sign_in(browser, site, "jury", said[said.index("password:") + 1])
    jury.get_by_role("link", name="Accounts").click()
    jury.get_by_label("Add accounts").fill("Ana Núñez\nBeto <b>Ruiz</b>")
    jury.get_by_role("button", name="Make the accounts").click()
    expect(jury.locator("[data-password]")).to_have_count(2)
    logins = jury.locator("[data-login]").all_inner_texts()
    passwords = jury.locator("[data-password]").all_inner_texts()
    phone = {"viewport": {"width": 360, "height": 700}, "color_scheme": "dark"}
    ana = sign_in(browser, site, logins[0], passwords[0], timezone_id="Asia/Kolkata", **phone)
    expect(ana.locator("main time")).to_contain_text("GMT+5:30")
    assert ana.locator(".top").bounding_box()["height"] < 90
    beto = sign_in(browser, site, logins[1], passwords[1], java_script_enabled=False)

    expect(ana.locator("main")).to_contain_text("The problems will appear here")
    start = time.time() + 2
    schedule(start, start + 3600, start + 7200)
    ana.get_by_role("link", name="Zebra Sums").click()
    expect(ana.locator("article math").first).to_be_visible()
    expect(ana.locator("article img")).to_have_js_property("naturalWidth", 90)
    ana.get_by_label("Your solution").fill("a draft")
    ana.reload()
    expect(ana.get_by_label("Your solution")).to_have_value("a draft")
    edit(ana)
    jury.goto("/scoreboard")
    submit(ana, "adder", "echo 0", "Try on the samples")
    expect(ana.locator(".outcome")).to_contain_text("Wrong answer")
    submit(ana, "adder", f"sleep 1; {RIGHT}", by_keys=True)
    expect(ana.locator(".tiles")).to_contain_text("Waiting")
    expect(ana.locator(".outcome")).to_contain_text("Accepted")
    expect(jury.locator("tbody tr").first).to_contain_text("1 try ★")

    submit(beto, "adder", "sleep 1; echo 0")
    submit(beto, "adder", f"sleep 1; {RIGHT}")
    submit(ana, "second", "sleep 1; echo 0")
    servers[0].kill()
    servers[0].wait()
    expect(ana.get_by_text("The server cannot be reached")).to_be_visible()
    ana.get_by_role("button", name="Submit").click()
    expect(ana.locator("#offline")).to_contain_text("Nothing was sent")
    serve(site.removeprefix("http://"))
    expect(ana.get_by_text("The server cannot be reached")).to_be_hidden()
    expect(ana.locator(".outcome")).to_contain_text("Wrong answer")
    expect(jury.locator("tbody tr").nth(1)).to_contain_text(re.compile("Beto <b>Ruiz</b>.*2 tries"))
    expect(jury.locator(".mark.pending")).to_have_count(0)

    beto.get_by_role("link", name="Questions").click()
    beto.get_by_label("Ask the jury").fill("May a be zero?")
    beto.get_by_role("button", name="Send").click()
    jury.get_by_role("link", name="1 to answer").click()
    jury.get_by_label("The answer").fill("It may.")
    # Headless Chromium hides no tab, so this one is told that it is hidden.
    behind = ana.context.new_page()
    behind.add_init_script("Object.defineProperty(document, 'hidden', { value: true })")
    behind.clock.install()
    behind.goto("/")
    jury.get_by_role("button", name="Send to everybody").click()
    expect(ana.locator("#status")).to_contain_text("1 new message It may.")
    expect(ana.locator(".news")).to_be_in_viewport()
    behind.clock.fast_forward(20_000)
    expect(behind).to_have_title(re.compile(r"^\(1\) New message"))
    behind.close()

    freeze = time.time()
    schedule(start, freeze, start + 7200)
    ana.goto("/scoreboard")
    submit(beto, "second", RIGHT)
    expect(ana.locator(".mark.pending")).to_have_count(1)
    schedule(start, freeze, time.time())
    jury.goto("/jury")
    expect(ana.locator("tbody th").first).to_have_text("Ana Núñez")
    jury.get_by_role("button", name="Thaw the scoreboard").click()
    expect(ana.locator("tbody th").first).to_contain_text("Beto")


run(play)
