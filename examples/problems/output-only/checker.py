"""Usage: checker.py INPUT ANSWER OUTPUT. Prints the share of the test's points."""

import math
import sys
from pathlib import Path


def share(number: int, best: int, tokens: list[bytes]) -> tuple[float, str]:
    if len(tokens) > best or not all(token.isdigit() and len(token) < 20 for token in tokens):
        return 0, "expected a list of factors"
    factors = [int(token) for token in tokens]
    if math.prod(factors) != number or 1 in factors:
        return 0, f"these are not factors above 1 whose product is {number}"
    return len(factors) / best, f"{len(factors)} factors of a possible {best}"


given, answer, output = (Path(name).read_bytes().split() for name in sys.argv[1:4])
outcome, message = share(int(given[0]), len(answer), output)
print(outcome)
print(message, file=sys.stderr)
