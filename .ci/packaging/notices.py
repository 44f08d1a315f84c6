"""The licences of the other people's code that a static binary holds."""

import re
from collections import defaultdict
from pathlib import Path

from crates import Crate

LICENSE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
DEBIAN_LICENSES = Path("/usr/share/common-licenses")

INTRODUCTION = """\
The judge's binary holds the following code by others.

The GNU C Library is linked statically, under the GNU Lesser General Public License 2.1 or later.
Its source is at https://sourceware.org/glibc/. To use another version of it, build the judge from
its own source. Rust's standard library is under the MIT or the Apache 2.0 licence. SQLite is in
the public domain.

These crates are linked in. The source of each is at https://crates.io/crates/NAME.
"""


def license_files(crate: Crate) -> list[Path]:
    """A crate that bundles others' code keeps their licences in its subfolders."""
    files = (path for path in crate.folder.rglob("*") if path.is_file() and path.suffix != ".rs")
    if own := sorted(path for path in files if LICENSE_FILE.search(path.name)):
        return own
    # Unlike the MIT licence, Apache's names no author, so any copy of it will do.
    if "Apache-2.0" in crate.license.split(" OR "):
        return [DEBIAN_LICENSES / "Apache-2.0"]
    raise SystemExit(f"{crate.name} {crate.version} has no text of its licence, {crate.license}")


def notices(crates: list[Crate]) -> str:
    """Lists the crates, and then gives each distinct text once, under the names of its users."""
    users: defaultdict[str, list[str]] = defaultdict(list)
    users[(DEBIAN_LICENSES / "LGPL-2.1").read_text()].append("the GNU C Library")
    listed = []
    for crate in sorted(crates, key=lambda crate: (crate.name, crate.version)):
        name = f"{crate.name} {crate.version}"
        listed.append(f"  {name}: {crate.license}\n")
        for path in license_files(crate):
            users[path.read_text(encoding="utf-8", errors="replace")].append(name)
    rule = "=" * 80
    texts = (f"{rule}\n{', '.join(names)}\n{rule}\n\n{text}" for text, names in users.items())
    return "\n".join([INTRODUCTION, "".join(listed), *texts])
