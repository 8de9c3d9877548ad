"""Fail if the calculator is wrong about the text in a file. For `boltzc shrink`."""

import sys
from pathlib import Path

from calculator import calculate

text = Path(sys.argv[1]).read_text()
if calculate(text) != eval(text):  # The grammar is a subset of Python.
    sys.exit(f"wrong result for {text}")
