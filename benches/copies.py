"""Measures `judge copies` beside Dolos and copydetect, on sets whose copies are labelled.

Usage: python3 benches/copies.py JUDGE [--ir-plag DIR] [--conplag DIR]

`benches/install-peers` installs the other two, which run at their defaults. Each task is compared
by itself, as a flat folder. docs/performance.md says where the sets come from.
"""

import argparse
import collections
import csv
import dataclasses
import itertools
import json
import os
import pathlib
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator

PEERS = pathlib.Path(__file__).resolve().parent.parent / "target/peers"
LARGE_CLASS = 3000
# Each of these prints the two files and the score of every pair, as JSON.
DOLOS = """
import { Dolos } from "@dodona/dolos-lib";
const report = await new Dolos().analyzePaths(process.argv.slice(1));
const pairs = report.allPairs().map((p) => [p.leftFile.path, p.rightFile.path, p.similarity]);
console.log(JSON.stringify(pairs));
"""
COPYDETECT = """
import itertools, json, sys
from copydetect import CodeFingerprint, compare_files, defaults
window = defaults.GUARANTEE_THRESHOLD - defaults.NOISE_THRESHOLD + 1
files = {name: CodeFingerprint(name, defaults.NOISE_THRESHOLD, window) for name in sys.argv[1:]}
pairs = itertools.combinations(files, 2)
print(json.dumps([[a, b, sum(compare_files(files[a], files[b])[1]) / 2] for a, b in pairs]))
"""

Pair = frozenset[str]
Scores = dict[Pair, float]


@dataclasses.dataclass
class Task:
    """The sources by their authors, and for each labelled pair whether it is a copy."""

    is_for_tuning: bool
    sources: dict[str, pathlib.Path] = dataclasses.field(default_factory=dict)
    labels: dict[Pair, bool] = dataclasses.field(default_factory=dict)


def ir_plag(root: pathlib.Path) -> Iterator[Task]:
    for number, case in enumerate(sorted(root.glob("case-*")), 1):
        task = Task(is_for_tuning=number % 2 == 1)
        for file in sorted(case.rglob("*.java")):
            author = "".join(file.parent.relative_to(case).parts)
            task.sources[author] = file
            if author != "original":
                task.labels[Pair([author, "original"])] = author.startswith("plagiarized")
        yield task


def conplag(root: pathlib.Path, version: int) -> Iterator[Task]:
    tasks: dict[str, Task] = {}
    for a, b, problem, verdict in list(csv.reader((root / "labels.csv").open()))[1:]:
        task = tasks.setdefault(problem, Task(is_for_tuning=int(problem) % 2 == 1))
        for author in a, b:
            task.sources[author] = root / f"version_{version}/{a}_{b}/{author}.java"
        task.labels[Pair([a, b])] = verdict == "1"
    yield from tasks.values()


def run(command: list[str | pathlib.Path], folder: pathlib.Path) -> tuple[bytes, float, float]:
    """Its output, its seconds, and its peak memory in MiB."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status != 0:
            raise SystemExit(f"{command[0]} failed in {folder}")
        output.seek(0)
        return output.read(), seconds, usage.ru_maxrss / 1024


def peer(
    place: str, command: list[str | pathlib.Path]
) -> Callable[[pathlib.Path], tuple[Scores, float]]:
    def compare(folder: pathlib.Path) -> tuple[Scores, float]:
        output, seconds, _ = run([*command, *sorted(folder.iterdir())], PEERS / place)
        rows = json.loads(output)
        return {Pair(pathlib.Path(one).stem for one in two): score for *two, score in rows}, seconds

    return compare


def average_precision(scored: list[tuple[float, bool]]) -> float:
    """Pairs with equal scores enter together, so that their order cannot matter."""
    found = seen = 0
    total = 0.0
    for _, alike in itertools.groupby(sorted(scored, reverse=True), key=lambda one: one[0]):
        labels = [is_copy for _, is_copy in alike]
        found += sum(labels)
        seen += len(labels)
        total += sum(labels) * found / seen
    return total / found


def measure(name: str, tasks: Iterator[Task], judge: pathlib.Path, with_peers: bool) -> None:
    standing_out: set[Pair] = set()

    def ours(folder: pathlib.Path) -> tuple[Scores, float]:
        output, seconds, _ = run([judge, "copies", ".", "--all", "--format", "json"], folder)
        pairs = {Pair([pair["a"], pair["b"]]): pair for pair in json.loads(output)["pairs"]}
        standing_out.clear()
        standing_out.update(key for key, pair in pairs.items() if pair["stands_out"])
        return {key: pair["similarity"] for key, pair in pairs.items()}, seconds

    tools: dict[str, Callable[[pathlib.Path], tuple[Scores, float]]] = {"judge": ours}
    if with_peers and (PEERS / "dolos").exists():
        tools["Dolos"] = peer("dolos", ["node", "--input-type=module", "-e", DOLOS])
    if with_peers and (PEERS / "copydetect").exists():
        tools["copydetect"] = peer(
            "copydetect", [PEERS / "copydetect/bin/python", "-c", COPYDETECT]
        )
    scored: dict[tuple[str, bool], list[tuple[float, bool]]] = collections.defaultdict(list)
    seconds: dict[str, float] = collections.defaultdict(float)
    counts: collections.Counter[tuple[bool, bool]] = collections.Counter()
    for task in tasks:
        with tempfile.TemporaryDirectory() as place:
            folder = pathlib.Path(place)
            for author, file in task.sources.items():
                # copydetect reads UTF-8 only.
                text = file.read_bytes().decode(errors="replace")
                (folder / f"{author}{file.suffix}").write_text(text)
            for tool, compare in tools.items():
                scores, taken = compare(folder)
                seconds[tool] += taken
                rows = ((scores.get(pair, 0.0), is_copy) for pair, is_copy in task.labels.items())
                scored[tool, task.is_for_tuning].extend(rows)
        if not task.is_for_tuning:
            counts.update((is_copy, pair in standing_out) for pair, is_copy in task.labels.items())
    print(f"{name}: average precision on the tuning tasks, on the rest, and on all")
    for tool in tools:
        parts = [scored[tool, True], scored[tool, False], scored[tool, True] + scored[tool, False]]
        figures = " ".join(f"{average_precision(part):.3f}" for part in parts)
        ratio = seconds[tool] / seconds["judge"]
        print(f"  {tool:10} {figures}  {seconds[tool]:.2f} s, {ratio:.0f} times")
    for is_copy, what in (True, "copies"), (False, "other pairs"):
        every = counts[is_copy, True] + counts[is_copy, False]
        print(f"  on the rest, {counts[is_copy, True]} of {every} {what} stand out")


def large_class(files: list[pathlib.Path], judge: pathlib.Path) -> None:
    """Real sources, taken for one problem's. Each loses a few lines, so that no two are equal."""
    chance = random.Random(1)
    with tempfile.TemporaryDirectory() as place:
        folder = pathlib.Path(place, "class")
        folder.mkdir()
        size = 0
        for number, file in zip(range(LARGE_CLASS), itertools.cycle(files)):
            lines = [line for line in file.read_bytes().splitlines() if chance.random() > 0.05]
            size += (folder / f"student{number}{file.suffix}").write_bytes(b"\n".join(lines))
        print(f"{LARGE_CLASS} sources of one problem, {size / 2**20:.1f} MiB")
        for flags in "", "--report ../copies.html", "--all --report ../copies.json":
            _, seconds, memory = run([judge, "copies", ".", *flags.split()], folder)
            print(f"  {seconds:.2f} s, {memory:.0f} MiB  {flags}")


def main() -> None:
    def path(given: str) -> pathlib.Path:
        return pathlib.Path(given).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("judge", type=path)
    parser.add_argument("--ir-plag", type=path, help="the folder with case-01")
    parser.add_argument("--conplag", type=path, help="the folder with labels.csv and version_1")
    parser.add_argument("--alone", action="store_true", help="leave out the other two tools")
    given = parser.parse_args()
    if given.conplag:
        # It comes first, since a child's peak memory is at least what this process has then.
        files = {file.name: file for file in sorted(given.conplag.glob("version_1/*/*.java"))}
        large_class(list(files.values()), given.judge)
        measure("ConPlag, raw", conplag(given.conplag, 1), given.judge, not given.alone)
        measure("ConPlag, no templates", conplag(given.conplag, 2), given.judge, not given.alone)
    if given.ir_plag:
        measure("IR-Plag", ir_plag(given.ir_plag), given.judge, not given.alone)


if __name__ == "__main__":
    main()
