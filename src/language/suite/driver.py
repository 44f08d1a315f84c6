"""Lists the cases of a pytest suite, or runs the one whose id is on standard input."""

from __future__ import annotations

# pytest imports pdb late, when a submission's `code.py` or `cmd.py` could get in its way.
import json
import os
import pdb  # noqa: F401
import sys
import traceback
from pathlib import Path

import pytest

HOME = os.getcwd() + os.sep
REPORT = Path(HOME, ".judge-report")
SETTINGS = ["pytest.toml", "pytest.ini", "pyproject.toml", "tox.ini", "setup.cfg"]


def function_of(item: pytest.Item) -> object:
    """Gradescope's decorators leave a case's weight and score on this."""
    method = getattr(item, "obj", None)
    return getattr(method, "__func__", method)


class Observer:
    """A plugin that keeps one case, and notes how that goes."""

    def __init__(self, wanted: str) -> None:
        self.wanted = wanted
        self.ids: dict[int, str] = {}
        self.cases: list[dict[str, object]] = []
        self.function: object = None
        self.has_passed = False
        self.is_skipped = False
        self.failure = ""
        self.error: BaseException | None = None
        self.printed = ("", "")

    @pytest.hookimpl(tryfirst=True)
    def pytest_itemcollected(self, item: pytest.Item) -> None:
        """Notes a case's id before a `conftest.py` can replace that with a description."""
        self.ids[id(item)] = item.nodeid

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        for item in items:
            weight = getattr(function_of(item), "__weight__", None)
            weight = weight if isinstance(weight, (int, float)) else None
            name = self.ids.setdefault(id(item), item.nodeid)
            self.cases.append({"id": name, "name": name, "weight": weight})
        items[:] = [item for item in items if self.ids[id(item)] == self.wanted][:1]
        self.function = function_of(items[0]) if items else None

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        self.note(report)
        if report.skipped and not self.wanted:
            self.cases.append({"id": report.nodeid, "name": report.nodeid})

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.note(report)
        self.has_passed |= report.passed and report.when == "call"

    def pytest_exception_interact(self, call: pytest.CallInfo[object]) -> None:
        if call.excinfo and not self.error:
            error = call.excinfo.value
            is_wrapper = isinstance(error, pytest.Collector.CollectError)
            self.error = (error.__cause__ or error) if is_wrapper else error

    def note(self, report: pytest.CollectReport | pytest.TestReport) -> None:
        self.is_skipped |= report.skipped
        if report.failed and not self.failure:
            self.failure = report.longreprtext or "it failed"
        if report.capstdout or report.capstderr:
            self.printed = (report.capstdout, report.capstderr)

    def outcome(self) -> dict[str, object]:
        if self.error:
            return describe(self.error, self.wanted)
        if self.failure:
            return {"outcome": "failed", "message": self.failure}
        if self.wanted and self.is_skipped:
            return {"outcome": "skipped"}
        if self.wanted and not self.has_passed:
            why = "the case did not run to its end" if self.function else "no such case was found"
            return {"outcome": "error", "message": why}
        score = getattr(self.function, "__score__", None)
        score = score if isinstance(score, (int, float)) else None
        return {"outcome": "passed", "score": score, "cases": [] if self.wanted else self.cases}


def describe(error: BaseException, wanted: str) -> dict[str, object]:
    """The report on a failure. The trace of any error but an assertion goes to standard error."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename.startswith(HOME)][-20:]
    # A line at the top level of the cases' file may have the data of hidden cases.
    top_level = (HOME + wanted.split("::")[0], "<module>")
    own = [frame for frame in own if (frame.filename, frame.name) != top_level]
    last_lines = "".join(traceback.format_exception_only(type(error), error)).replace(HOME, "")
    if isinstance(error, (AssertionError, pytest.fail.Exception)):
        places = [f"at {each.filename[len(HOME) :]}:{each.lineno}: {each.line}" for each in own]
        message = "\n".join([str(error) or last_lines.strip(), *reversed(places)])
        return {"outcome": "failed", "message": message}
    trace = "".join(traceback.format_list(own)).replace(HOME, "")
    write(2, f"Traceback (most recent call last):\n{trace}{last_lines}")
    message = f"{type(error).__name__}: {error}".replace(HOME, "").rstrip(": ")
    if "reading from stdin while output is captured" in message:
        message = "it reads standard input, which this case does not supply"
    elif isinstance(error, SystemExit):
        message = "it ended the program before the case was done"
    return {"outcome": "error", "message": message}


def write(descriptor: int, text: str) -> None:
    with open(descriptor, "w", encoding="utf-8", errors="replace", closefd=False) as stream:
        stream.write(text)


def main() -> None:
    wanted = sys.stdin.buffer.read().decode()
    for_listing = Path(__file__).with_name("listing").read_text(encoding="utf-8").splitlines()
    arguments = [HOME + wanted.split("::")[0]] if wanted else for_listing
    settings = next((name for name in SETTINGS if os.path.isfile(name)), os.devnull)
    # Which plugins are installed differs between hosts, so a suite must ask for those it needs.
    os.environ.update(PYTEST_DISABLE_PLUGIN_AUTOLOAD="1", PYTEST_ADDOPTS="")
    # Without `--confcutdir`, pytest lists the folders above, which Landlock refuses.
    options = ["-c", settings, "--rootdir", HOME, "--confcutdir", HOME, "-o", "addopts="]
    options += ["-p", "no:cacheprovider", "--tb=line"]
    sys.path[0] = HOME.rstrip(os.sep)
    real_output = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    observer = Observer(wanted)
    process = os.getpid()
    try:
        pytest.main(options + arguments, plugins=[observer])
    except BaseException as error:
        observer.error = observer.error or error
    # A copy that the submission has forked must not report too.
    if os.getpid() != process:
        os._exit(0)
    write(real_output, observer.printed[0])
    write(2, observer.printed[1])
    report = observer.outcome()
    report["message"] = str(report.get("message", "")).encode(errors="replace").decode()[:4000]
    REPORT.write_text(json.dumps(report))
    # Neither a thread nor an exit handler of the submission's gets to change the result.
    os._exit(1 if report["outcome"] == "error" else 0)


main()
