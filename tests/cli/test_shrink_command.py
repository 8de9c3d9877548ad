"""`boltzc shrink`."""

import json
import sys
from pathlib import Path

import pytest

from tests.cli.conftest import boltzc, posix_only
from tests.extras.test_parse import JSON

PYTHON = [sys.executable, "-I", "-S", "-c"]


@pytest.fixture(autouse=True)
def files(folder):
    Path("json.lark").write_text(JSON, "utf-8")
    Path("in.json").write_text('{"a": [1, 2, {"b": -77}],\n "c": [null]} // d', "utf-8")


def shrink(*words, flags="", status=0):
    return boltzc(f"shrink json.lark in.json {flags} --", *words, status=status)


def test_the_status_is_kept_and_the_file_is_left():
    before = Path("in.json").read_bytes()
    script = """if 1:
        import sys
        assert sys.argv[1].endswith("in.json") and {} == dict()
        with open(sys.argv[1].removeprefix("--file="), "r+") as file:
            text = file.read()
            file.truncate(0)
        sys.exit(3 if "-7" in text else 4)
    """
    assert shrink(*PYTHON, script, "--file={}").stdout == "-7"
    assert Path("in.json").read_bytes() == before


def test_standard_input_and_a_text_to_match():
    script = "import sys; sys.exit('odd' if '[null' in sys.stdin.read() else 'other')"
    assert shrink(*PYTHON, script, flags="--match odd").stdout == "[null]"
    assert "--match" in shrink(*PYTHON, script, flags="--match x", status=1).stderr


@pytest.mark.long
@posix_only
def test_a_hang_can_be_the_failure():
    Path("in.json").write_text("[1, null]")
    script = "if grep -q null; then sleep 60; fi"
    assert shrink("sh", "-c", script, flags="--timeout 1").stdout == "null"


@posix_only
def test_a_failure_in_a_comment_leaves_the_text_with_a_warning():
    result = shrink("sh", "-c", "! grep -q //")
    assert result.stdout == Path("in.json").read_text() and "warning" in result.stderr


def test_mistakes():
    assert "does not fail" in shrink(*PYTHON, "pass", status=1).stderr
    assert "cannot run" in shrink("no such program", status=1).stderr
    shrink(status=2)
    Path("in.json").write_text("[1,\n 2 3]")
    assert "in.json:2:4: expected ',' or ']'" in shrink(*PYTHON, "1/0", status=1).stderr


@pytest.mark.long
def test_100_kb_with_one_offending_value():
    rows = [{"id": i, "name": f"item {i}", "tags": ["a", "b"]} for i in range(2000)]
    rows[1234]["tags"][1] = "a poisoned one"
    Path("in.json").write_text(json.dumps({"rows": rows}))
    assert Path("in.json").stat().st_size > 100_000
    script = "open('runs', 'a').write('.'); assert 'poison' not in open(0).read()"
    assert shrink(*PYTHON, script).stdout == '"poison"'
    assert Path("runs").stat().st_size < 200
