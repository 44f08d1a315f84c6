"""Starts a project whose modules do not all lie beside the file in which it starts."""

from __future__ import annotations

import os
import runpy
import sys


def start(script: str, module: str, first: list[str], last: list[str]) -> None:
    """Runs `module` as `python -m` does, or else `script`.

    The folders in `last` are searched after the standard library, so they cannot hide it.
    """
    top = os.path.dirname(__file__)
    sys.path[:1] = [os.path.join(top, folder) for folder in first]
    sys.path.extend(os.path.join(top, folder) for folder in last)
    if module:
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    else:
        runpy.run_path(os.path.join(top, script), run_name="__main__")
