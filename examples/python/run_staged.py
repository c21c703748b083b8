"""Runs a script as if a staged installation were the machine's own.

apronpy loads the drop-in from /usr/local/lib and nowhere else, and tests must not write there.

usage: run_staged.py DESTDIR SCRIPT
"""

import ctypes
import runpy
import sys
from unittest.mock import patch

load = ctypes.CDLL
destdir, *sys.argv = sys.argv[1:]


def load_staged(name: str | None, mode: int = ctypes.DEFAULT_MODE) -> ctypes.CDLL:
    return load(destdir + name if name and name.startswith("/usr/local/lib/") else name, mode)


with patch("ctypes.CDLL", load_staged):
    runpy.run_path(sys.argv[0], run_name="__main__")
