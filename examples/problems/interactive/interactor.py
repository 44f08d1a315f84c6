"""Usage: interactor.py INPUT ANSWER FEEDBACK_DIR, talking on the standard streams."""

import sys
from pathlib import Path

ACCEPTED, WRONG_ANSWER = 42, 43
MOST_GUESSES = 10


def play(secret: int) -> tuple[int, str]:
    for _ in range(MOST_GUESSES):
        line = sys.stdin.buffer.readline(100).strip()
        if not line.isdigit():
            return WRONG_ANSWER, f"expected a guess, found {line!r}"
        if int(line) == secret:
            print("correct", flush=True)
            return ACCEPTED, ""
        print("higher" if int(line) < secret else "lower", flush=True)
    return WRONG_ANSWER, f"not found in {MOST_GUESSES} guesses"


code, message = play(int(Path(sys.argv[1]).read_text()))
Path(sys.argv[3], "judgemessage.txt").write_text(message)
sys.exit(code)
