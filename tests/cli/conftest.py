import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from boltzc.cli import main

BOLTZC = [sys.executable, "-m", "boltzc"]
TREES = "Tree = leaf: Z | unary: Z * Tree | binary: Z * Tree * Tree\n"
WORDS = 'Word = Seq("a" + "é")\n'

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working folder with two specifications."""
    monkeypatch.chdir(tmp_path)
    Path("trees.grammar").write_text(TREES, encoding="utf-8")
    Path("words.grammar").write_text(WORDS, encoding="utf-8")
    return tmp_path


def boltzc(line, *more, status=0, input=None):
    """Run a command in this process, and check how it ends."""
    arguments = [*line.split(), *map(str, more)]
    result = CliRunner().invoke(main, arguments, input=input, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    assert "internal fault" not in result.stderr
    return result


def run(*command, env=None, **options):
    """Run a real process that must succeed, and return the bytes that it printed."""
    done = subprocess.run(
        command,
        env={**os.environ, **(env or {})},
        capture_output=True,
        timeout=120,
        **options,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout
