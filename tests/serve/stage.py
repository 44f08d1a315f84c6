"""What the plays in Chromium share. The binary is their first argument."""

import os
import re
import shutil
import subprocess
import sys

from playwright.sync_api import expect, sync_playwright

RIGHT = "read a b; echo $((a + b))"
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
servers: list[subprocess.Popen[str]] = []
sites: list[str] = []
complaints: list[str] = []
addresses: set[str] = set()
expect.set_options(timeout=120_000)


def serve(address, folder="."):
    command = [sys.argv[1], "serve", "-j1", "--listen", address]
    environment = {**os.environ, "JUDGE_TOKEN": "unused"}
    server = subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=environment, cwd=folder
    )
    servers.append(server)
    said = ""
    for line in server.stdout or []:
        said += line
        if line.startswith("Listening"):
            sites.append(said.split()[-1])
            return said.split()
    raise SystemExit(said)


def sign_in(browser, site, login, password, **options):
    """By keyboard alone."""
    page = browser.new_context(base_url=site, **options).new_page()
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("console", lambda said: complaints.extend([said.text] * ("Policy" in said.text)))
    page.on("request", lambda sent: addresses.add(sent.url))
    page.goto("/login")
    expect(page.get_by_label("User name")).to_be_focused()
    for text, key in [(login, "Tab"), (password, "Enter")]:
        page.keyboard.type(text)
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    return page


def submit(page, problem, source, button="Submit", by_keys=False, prefix=""):
    page.goto(f"{prefix}/problems/{problem}")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.get_by_label("Language").select_option("bash")
    page.get_by_label("Your solution").fill(source)
    if by_keys:
        page.keyboard.press("Control+Enter")
    else:
        page.get_by_role("button", name=button).press("Enter")
    expect(page).to_have_url(re.compile("/history/"))


def run(*plays):
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=QUIET
            )
            for play in plays:
                play(browser)
        assert not complaints, complaints
        assert all(address.startswith(tuple(sites)) for address in addresses), addresses
        print("all as expected")
    finally:
        for started in servers:
            started.kill()
