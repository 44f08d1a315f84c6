"""Calls the submission, which the judge stores as divisor.py."""

from collections.abc import Callable
from importlib import import_module

divisor: Callable[[int, int], int] = import_module("divisor").divisor
print(divisor(*map(int, input().split())))
