"""Counts the statements that the site shows whole, in folders of real problems.

Usage: python3 benches/statements.py JUDGE FOLDER...

Each folder is served, and each problem's page is read in each of its languages. What a page should
have is taken from the package by the patterns here, which share no code with the converter.
"""

import collections
import html.parser
import json
import pathlib
import re
import subprocess
import sys
import tempfile
import unicodedata
import urllib.parse
import urllib.request

LEAST_SHARE_OF_WORDS = 0.99
GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
NOT_PROSE_IN_TEX = [
    r"(?<!\\)%[^\n]*",
    r"\A.*\\begin\{document\}",
    r"\\begin\{(solution|comment|tikzpicture|align|equation)\*?\}.*?\\end\{\1\*?\}",
    r"\\iffalse\b.*?\\fi\b",
    rf"\\(?:re)?new(?:command|environment)\*?\s*(?:{GROUP}|\\\w+)(?:\s*(?:\[[^]]*\]|{GROUP})){{1,4}}",
    rf"\\g?def\s*\\[\w@]+[#\d]*\s*{GROUP}",
    r"(?<!\\)\$\$.*?\$\$|(?<!\\)\$.*?(?<!\\)\$|(?<!\\)\\\[.*?\\\]|\\\(.*?\\\)",
    rf"\\begin\{{problem\}}(?:{GROUP})*",
    rf"\\begin\{{(?:tabular|wrapfig|minipage)\w*\}}(?:\[[^]]*\]|{GROUP})*",
    rf"\\(?:exmpfile|definecolor|setcounter|createsection)(?:\[[^]]*\]|{GROUP})*",
    rf"\\illustration\s*{GROUP}\s*{GROUP}",
    r"\\(?:begin|end|usepackage|use\w+library|include\w+|input|label|\w*ref|\w*color|problemname"
    rf"|plainproblemname|\w*set|\w*input\w*|constant)\*?\s*(?:\[[^]]*\])?{GROUP}(?:\[[^]]*\])?",
    r"\\[a-zA-Z@]+",
]
NOT_PROSE_IN_MARKDOWN = [
    r"\A#[^\n]*",
    r"<!--.*?-->|</?[a-z][^<>\n]*>|&\w+;",
    r"\$\$.*?\$\$|\$[^$]*\$|\\\\\[.*?\\\\\]",
    r"!\[[^]]*\]|\]?\([^)\s]*[./][^)]*\)|\{\{[\w.]+\}\}|```\w+",
]
NOT_PROSE_IN_HTML = [r"\A.*?</head>", r"\$\$\$.*?\$\$\$", r"<[^>]*>|&\w+;"]
NOT_PROSE = {".tex": NOT_PROSE_IN_TEX, ".md": NOT_PROSE_IN_MARKDOWN, ".html": NOT_PROSE_IN_HTML}
DEBRIS = r"\\[a-zA-Z]{2,}|\$[^$]*[_^\\][^$]*\$|\|[lcrX]\||\b\d(?:cm|pt|em)\]|\[\w+=|\[\w*sep\b"
PICTURE_MARKS = ("[a picture", "Open the picture", "[a drawing")


class Page(html.parser.HTMLParser):
    """The text of a problem's page, by what kind of text it is."""

    def __init__(self, markup: str) -> None:
        super().__init__()
        self.open: list[str] = []
        self.text = ""
        self.prose = ""
        self.blocks: list[str] = []
        self.gaps: list[str] = []
        self.feed(markup)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("pre", "code", "math", "mark", "article"):
            self.open.append(tag)
        if tag == "pre":
            self.blocks.append("")
        elif tag == "mark":
            self.gaps.append("")
        elif tag in ("br", "td", "li", "p", "div", "figcaption", "h2", "h3", "math", "sup", "sub"):
            self.handle_data("\n")

    def handle_endtag(self, tag: str) -> None:
        if self.open[-1:] == [tag]:
            self.open.pop()
        if tag in ("math", "h2", "h3", "pre", "div"):
            self.handle_data("\n")

    def handle_data(self, data: str) -> None:
        self.text += data
        if "pre" in self.open:
            self.blocks[-1] += data
        elif "mark" in self.open:
            self.gaps[-1] += data
        elif self.open == ["article"]:
            self.prose += data


def letters_of(text: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).lower()


def missing_words(source: pathlib.Path, page: Page) -> tuple[list[str], int]:
    """Those that the page has less often than the source, and how many the source has."""
    text = source.read_text(errors="replace")
    for pattern in NOT_PROSE.get(source.suffix, []):
        text = re.sub(pattern, " ", text, flags=re.DOTALL | re.IGNORECASE)
    words = collections.Counter(re.findall(r"[^\W\d_]{3,}", letters_of(text)))
    shown = letters_of(page.text)
    return [word for word in words for _ in range(words[word] - shown.count(word))], words.total()


def examples_of(problem: pathlib.Path, source: pathlib.Path, is_interactive: bool) -> list[str]:
    """Each input, output and line of a conversation that the package has for showing."""
    text = re.sub(r"(?<!\\)%[^\n]*", "", source.read_text(errors="replace"))
    names = re.findall(r"\\exmpfile(?:\[\w*\])?\{(.*?)\}\{(.*?)\}", text)
    files = [source.parent / name for pair in names for name in pair]
    listings = r"\\verbatiminput\{(.*?)\}"
    files += [source.parent / name for name in re.findall(listings, text)]
    text = re.sub(listings, "", text)
    written = re.findall(rf"\\exmp\s*({GROUP})\s*({GROUP})", text)
    examples = [
        re.sub(r"\\([^a-z\\])|\\[a-z]+|[\\{}~$]", r"\1", part) for pair in written for part in pair
    ]
    for conversation in problem.glob("data/sample/*.interaction"):
        examples += [line[1:] for line in conversation.read_text().splitlines() if line != "---"]
    for test in [] if is_interactive else problem.glob("data/sample/*.in"):
        for endings in ((".in.statement", ".in"), (".ans.statement", ".out", ".ans")):
            forms = [test.with_suffix(ending) for ending in endings]
            if not test.with_suffix(".interaction").exists():
                files += [form for form in forms if form.exists()][:1]
    for pattern in ("in/*[a-z]0.in", "out/*[a-z]0.out", "public/samples/*"):
        files += problem.glob(pattern)
    return examples + [file.read_text() if file.exists() else str(file) for file in files]


def captioned_examples_of(source: pathlib.Path) -> list[str]:
    """Each block of a sample in Hydro's Markdown, after the caption that it should have."""
    text = source.read_text(errors="replace")
    fenced = re.findall(r"```(input|output)(\d+)[^\n]*\n(.*?)```", text, flags=re.DOTALL)
    tagged = re.findall(r'"language-(input|output)(\d+)">(.*?)</code>', text, flags=re.DOTALL)
    blocks = fenced + [
        (stream, number, html.unescape(re.sub(r"</?(?:pre|div)[^>]*>", "", body)))
        for stream, number, body in tagged
    ]
    return [f"Sample {stream} {number} {body}" for stream, number, body in blocks]


def faults_of(problem: pathlib.Path, source: pathlib.Path, markup: str) -> list[str]:
    page = Page(markup)
    is_a_pdf = "<iframe" in markup
    lost, count = ([], 0) if is_a_pdf else missing_words(source, page)
    blocks = ["".join(block.split()) for block in page.blocks]
    examples = examples_of(problem, source, ">interactive<" in markup)
    unseen = [one for one in examples if not any("".join(one.split()) in b for b in blocks)]
    unspaced = "".join(page.text.split())
    unseen += [one for one in captioned_examples_of(source) if "".join(one.split()) not in unspaced]
    gaps = [gap for gap in page.gaps if not gap.replace("\xa0", " ").startswith(PICTURE_MARKS)]
    entities = ["&nbsp;"] * (page.text.count("&nbsp;") - "".join(blocks).count("&nbsp;"))
    faults = {
        "words": lost if len(lost) > count * (1 - LEAST_SHARE_OF_WORDS) else [],
        "debris": re.findall(DEBRIS, page.prose) + entities + gaps,
        "examples": unseen,
    }
    return [
        f"{kind} {[item[:40] for item in found[:8]]}" for kind, found in faults.items() if found
    ]


def shown(judge: str, problem: pathlib.Path, *flags: str) -> dict[str, list[str]]:
    command = [judge, "show", "--format", "json", str(problem), *flags]
    printed = subprocess.run(command, capture_output=True, check=False).stdout
    document = json.loads(printed or "{}")
    return {
        "languages": document.get("statement_languages", []),
        "files": [file for file in [document.get("statement_file")] if file],
    }


def measure(judge: str, folder: pathlib.Path, site: str) -> collections.Counter[str]:
    counts = collections.Counter[str]()
    seen = set[bytes]()
    for problem in sorted(path for path in folder.iterdir() if path.is_dir()):
        for language in shown(judge, problem)["languages"] or [""]:
            flags = ["--language", language] if language else []
            for file in shown(judge, problem, *flags)["files"]:
                # A problem may have been set in several divisions.
                if (content := pathlib.Path(file).read_bytes()) in seen:
                    continue
                seen.add(content)
                address = f"{site}/problems/{urllib.parse.quote(problem.name)}?lang={language}"
                with urllib.request.urlopen(address) as reply:
                    markup = reply.read().decode()
                faults = faults_of(problem, pathlib.Path(file), markup)
                is_marked = 'class="gap"' in markup
                counts["statements"] += 1
                counts["converted"] += "<article" in markup
                counts["complete"] += not faults
                counts["complete with every picture"] += not faults and not is_marked
                counts["silently incomplete"] += bool(faults) and not is_marked
                if faults:
                    print("  marked" if is_marked else "  SILENT", file, *faults)
    return counts


def main(judge: str, folders: list[str]) -> None:
    total = collections.Counter[str]()
    for folder in map(pathlib.Path, folders):
        with tempfile.TemporaryDirectory() as data:
            flags = ["--listen", "127.0.0.1:0", "--data", data, "--time-limit", "1s"]
            command = [judge, "serve", str(folder), *flags]
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
            ) as server:
                try:
                    line = next(line for line in server.stdout or [] if "Listening" in line)
                    counts = measure(judge, folder, line.split()[-1])
                finally:
                    server.kill()
        print(folder.name, dict(counts), flush=True)
        total += counts
    print("all", dict(total))


main(sys.argv[1], sys.argv[2:])
