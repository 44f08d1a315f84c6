"""What Cargo knows of the judge and of the crates that are linked into it."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    description: str
    license: str
    folder: Path


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--all-features"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates(target: str) -> list[Crate]:
    """The judge's own crate, followed by those in its binary for `target`."""
    metadata = json.loads(cargo("metadata", "--format-version=1", f"--filter-platform={target}"))
    known = {
        (package["name"], f"v{package['version']}"): Crate(
            name=package["name"],
            version=package["version"],
            description=package["description"],
            license=package["license"] or "not stated",
            folder=Path(package["manifest_path"]).parent,
        )
        for package in metadata["packages"]
    }
    # Unlike the metadata, the tree leaves out what only tests, macros and build scripts use.
    tree = cargo("tree", f"--target={target}", "--edges=normal,no-proc-macro", "--prefix=none")
    rows = (line.split() for line in tree.splitlines())
    return list(dict.fromkeys(known[row[0], row[1]] for row in rows))
