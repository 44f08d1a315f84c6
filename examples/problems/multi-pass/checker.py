"""Usage: checker.py INPUT ANSWER FEEDBACK_DIR < OUTPUT. Writing nextpass.in asks for a pass."""

import re
import sys
from pathlib import Path

ACCEPTED, WRONG_ANSWER = 42, 43


def is_right(request: str, answer: bytes, output: bytes, feedback: Path) -> bool:
    if request.startswith("decode"):
        return output == answer
    if not re.fullmatch(b"[a-z]{3}", output):
        return False
    (feedback / "nextpass.in").write_bytes(b"decode " + output + b"\n")
    return True


given, stored, folder = map(Path, sys.argv[1:4])
printed = sys.stdin.buffer.read().strip()
right = is_right(given.read_text(), stored.read_bytes().strip(), printed, folder)
sys.exit(ACCEPTED if right else WRONG_ANSWER)
