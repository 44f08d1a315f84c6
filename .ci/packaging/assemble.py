"""Packs a built binary as a wheel, a .deb and a tarball."""

import argparse
import gzip
import hashlib
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

from crates import Crate, linked_crates
from notices import notices

# `judge` is taken on PyPI. The command that the wheel installs is `judge` all the same.
WHEEL_NAME = "judge_harness"
COMPLETIONS = {
    "bash": "bash-completion/completions/judge",
    "fish": "fish/vendor_completions.d/judge.fish",
    "zsh": "zsh/site-functions/_judge",
}


@dataclass(frozen=True)
class Release:
    crate: Crate
    # These are Debian's and the kernel's names for the processor, as in amd64 and x86_64.
    architecture: str
    machine: str
    # This folder has `bin` and `share`, laid out as they are under /usr/local.
    prefix: Path


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def write_compressed(path: Path, source: Path) -> None:
    path.write_bytes(gzip.compress(source.read_bytes(), mtime=0))


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def headers(*fields: tuple[str, str]) -> str:
    """Both Debian and Python describe a package with headers like those of an email."""
    return "".join(f"{name}: {value}\n" for name, value in fields)


def fill_prefix(release: Release, binary: Path, emulator: list[str], others: list[Crate]) -> None:
    judge = release.prefix / "bin/judge"
    judge.parent.mkdir(parents=True)
    shutil.copyfile(binary, judge)
    judge.chmod(0o755)

    share = release.prefix / "share"
    run(*emulator, judge, "man", share / "man/man1")
    for shell, place in COMPLETIONS.items():
        write(share / place, run(*emulator, judge, "completions", shell))

    manual = share / "doc/judge"
    (manual / "docs").mkdir(parents=True)
    checkout = release.crate.folder
    for page in [*checkout.glob("*.md"), checkout / "LICENSE", *checkout.glob("docs/*")]:
        shutil.copyfile(page, manual / page.relative_to(checkout))
    write(manual / "THIRD-PARTY-NOTICES", notices(others))


def owned_by_root(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = "root"
    return member


def tarball(release: Release, work: Path) -> Path:
    name = f"judge-{release.crate.version}-linux-{release.machine}"
    archive = work / f"{name}.tar.gz"
    with tarfile.open(archive, "w:gz") as tar:
        # It lists no folders, so unpacking it into ~/.local changes the mode of none that exists.
        for path in files_in(release.prefix):
            tar.add(path, f"{name}/{path.relative_to(release.prefix)}", filter=owned_by_root)
    return archive


def deb(release: Release, work: Path) -> Path:
    root = work / "deb"
    shutil.copytree(release.prefix, root / "usr")

    # Debian has its own places and forms for these files.
    share = root / "usr/share"
    (share / "zsh/site-functions").rename(share / "zsh/vendor-completions")
    manual = share / "doc/judge"
    shutil.copyfile(manual / "LICENSE", manual / "copyright")
    write_compressed(manual / "changelog.gz", manual / "CHANGELOG.md")
    for page in list(share.glob("man/man1/*.1")):
        write_compressed(page.with_suffix(".1.gz"), page)
        page.unlink()

    files = files_in(root)
    sums = (
        f"{hashlib.md5(path.read_bytes()).hexdigest()}  {path.relative_to(root)}\n"
        for path in files
    )
    write(root / "DEBIAN/md5sums", "".join(sums))
    control = headers(
        ("Package", "judge"),
        ("Version", release.crate.version),
        ("Architecture", release.architecture),
        ("Maintainer", "The judge authors"),
        ("Installed-Size", str(sum(path.stat().st_size for path in files) // 1024)),
        ("Recommends", "g++, python3"),
        ("Section", "devel"),
        ("Priority", "optional"),
        (
            "Description",
            "online-judge grading harness\n"
            " It runs submissions on a problem's tests in a sandbox, and gives verdicts and\n"
            " scores. It grades classes, checks problem sets and serves contests.",
        ),
    )
    write(root / "DEBIAN/control", control)
    archive = work / f"judge_{release.crate.version}_{release.architecture}.deb"
    # Ubuntu's default, zstd, cannot be read by Debian 11.
    run("dpkg-deb", "--root-owner-group", "-Zxz", "--build", root, archive)
    return archive


def wheel(release: Release, work: Path) -> Path:
    root = work / "wheel"
    name = f"{WHEEL_NAME}-{release.crate.version}"
    shutil.copytree(release.prefix / "bin", root / f"{name}.data/scripts")
    shutil.copytree(release.prefix / "share", root / f"{name}.data/data/share")

    manual = release.prefix / "share/doc/judge"
    metadata = headers(
        ("Metadata-Version", "2.1"),
        ("Name", WHEEL_NAME.replace("_", "-")),
        ("Version", release.crate.version),
        ("Summary", release.crate.description),
        ("License", release.crate.license),
        ("Description-Content-Type", "text/markdown"),
    )
    readme = (manual / "README.md").read_text(encoding="utf-8")
    write(root / f"{name}.dist-info/METADATA", f"{metadata}\n{readme}")
    # A static binary runs whichever C library the system has.
    platforms = ["manylinux_2_17", "manylinux2014", "musllinux_1_1"]
    tags = [("Tag", f"py3-none-{platform}_{release.machine}") for platform in platforms]
    description = headers(
        ("Wheel-Version", "1.0"), ("Generator", "judge"), ("Root-Is-Purelib", "false"), *tags
    )
    write(root / f"{name}.dist-info/WHEEL", description)
    run(sys.executable, "-m", "wheel", "pack", "--dest-dir", work, root)
    return next(work.glob("*.whl"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--architecture", required=True, help="Debian's name for it")
    parser.add_argument("--target", required=True, help="Rust's name for it")
    parser.add_argument("--emulator", nargs=1, default=[], help="what runs a foreign binary")
    parser.add_argument("binary", type=Path)
    parser.add_argument("destination", type=Path)
    arguments = parser.parse_args()

    # Every user must be able to read what is installed, whatever the builder's own mask.
    os.umask(0o022)
    arguments.destination.mkdir(parents=True)
    judge, *others = linked_crates(arguments.target)
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        release = Release(
            crate=judge,
            architecture=arguments.architecture,
            machine=arguments.target.split("-")[0],
            prefix=work / "prefix",
        )
        fill_prefix(release, arguments.binary, arguments.emulator, others)
        for pack in [wheel, deb, tarball]:
            shutil.move(pack(release, work), arguments.destination)


if __name__ == "__main__":
    main()
