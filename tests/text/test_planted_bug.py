"""The example does what the guide says of it."""

import re
import subprocess
import sys
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "planted_bug"


def test_both_tests_find_the_bug_and_shrink_it_to_five_tokens(tmp_path):
    options = ["--runxfail", "--tb=line", "-p", "no:cacheprovider"]
    command = [sys.executable, "-m", "pytest", str(EXAMPLE), *options]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "2 failed" in run.stdout
    reported = re.findall(
        r"^E +AssertionError: wrong result for (.*)", run.stdout, re.M
    )
    assert len(reported) == 2
    assert all(re.fullmatch(r"\d-\d[-+]\d", text) for text in reported)
