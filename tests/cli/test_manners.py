"""How the command behaves in a shell: wrong calls, signals, pipes and terminals."""

import errno
import io
import os
import select
import shlex
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import PIPE

import pytest
from click.shell_completion import ShellComplete
from click.testing import CliRunner

from boltzc.cli import flags, main
from boltzc.cli.console import Progress
from boltzc.version import VERSION
from tests.cli.conftest import BOLTZC, boltzc, posix_only

ENDLESS = "sample trees.grammar --size 30 --count 1000000000"


@contextmanager
def started(line, **streams):
    """A command in a process group of its own, as a shell would start it."""
    streams = {"stdout": PIPE, "stderr": PIPE, **streams}
    with subprocess.Popen(
        [*BOLTZC, *line.split()],
        start_new_session=True,
        # A test run in the background inherits an order to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **streams,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_version_and_help():
    assert boltzc("--version").stdout == f"boltzc {VERSION}\n"
    for name in main.commands:
        assert f"  {name}  " in boltzc("-h").stdout
        assert "--help" in boltzc(name, "-h").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "Usage"),
        ("smaple trees.grammar", "Did you mean 'sample'?"),
        ("nope.grammar", "does not exist"),
        ("trees.grammar --nope", "--nope"),
        ("trees.grammar --check", "-o FILE"),
        ("trees.grammar -o .", "directory"),
        ("trees.grammar --extras nope", "enumerate"),
        ("trees.grammar --frequency leaf", "--frequency"),
        ("trees.grammar --size big", "--size"),
        ("sample trees.grammar --size 9..3", "smaller size first"),
        ("sample trees.grammar --size -1", "negative"),
        ("sample trees.grammar --size 1..2..3", "900..1100"),
        ("sample trees.grammar --count -1", "--count"),
        ("sample trees.grammar --tolerance nan", "--tolerance"),
        ("sample trees.grammar --null --out-dir x", "not both"),
        ("sample trees.grammar --out-dir x --suffix /y", "--suffix"),
        ("draw trees.grammar -o tree.png", "tree.svg"),
        ("explain trees.grammar --at 0.1 --size 5", "not both"),
        ("explain trees.grammar --at x", "--at"),
    ],
)
def test_wrong_calls(line, message):
    assert message in boltzc(line, status=2).stderr


def test_a_bug_is_no_traceback_unless_one_is_asked_for(monkeypatch):
    monkeypatch.setattr("boltzc.api.analyse", lambda _: 1 / 0)
    result = CliRunner().invoke(main, ["trees.grammar"], catch_exceptions=False)
    assert result.exit_code == 1
    assert result.stderr.startswith("boltzc: error: internal fault (ZeroDivisionError")
    monkeypatch.setenv("BOLTZC_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        boltzc("trees.grammar")


@pytest.mark.parametrize(
    ("words", "incomplete", "expected"),
    [
        ("", "co", ["compile", "cover", "count", "convert"]),
        ("", "tre", ["<file>"]),
        ("sample", "", ["<file>"]),
        ("trees.grammar", "--ch", ["--check"]),
        ("sample trees.grammar --method", "b", ["bulk"]),
    ],
)
def test_completion(words, incomplete, expected):
    shell = ShellComplete(main, {}, "boltzc", "_BOLTZC_COMPLETE")
    offers = shell.get_completions(words.split(), incomplete)
    assert ["<file>" if o.type == "file" else o.value for o in offers] == expected


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_closed_pipe_ends_quietly(jobs):
    with started(f"{ENDLESS} --jobs {jobs}") as process:
        assert process.stdout.readline().startswith(b"[")
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("line", [ENDLESS, "trees.grammar", "count trees.grammar"])
def test_a_closed_pipe_ends_quietly_as_windows_reports_it(line, monkeypatch, capsys):
    class ClosedPipe(io.RawIOBase):
        def writable(self):
            return True

        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
        patch.setattr(sys, "stdout", io.TextIOWrapper(ClosedPipe()))
        main(line.split())
    assert (ending.value.code, capsys.readouterr().err) == (0, "")


@posix_only
def test_a_closed_pipe_does_not_pass_a_check():
    with started("trees.grammar -o missing.py --check") as process:
        process.stdout.close()
        assert process.wait(60) == 1
        assert b"is missing" in process.stderr.read()


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_ends_quietly(jobs):
    with started(f"{ENDLESS} --jobs {jobs}") as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)
        assert (process.returncode, errors) == (130, b"")


@posix_only
def test_workers_do_not_outlive_a_killed_parent():
    with started(f"{ENDLESS} --jobs 2") as process:
        process.stdout.readline()
        process.kill()
        # The pipes end only when every worker has let go of them.
        process.communicate(timeout=60)
        assert process.returncode == -signal.SIGKILL


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_reported():
    with open("/dev/full", "wb") as full, started(ENDLESS, stdout=full) as process:
        assert process.wait(60) == 1
        assert process.stderr.read() == b"boltzc: error: No space left on device\n"


def redirected(line):
    """How a command line with redirections ends in a shell."""
    command = f"{shlex.join(BOLTZC)} {line}"
    return subprocess.run(command, shell=True, capture_output=True, timeout=120)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--help >/dev/full", b"No space left on device"),
        ("--version >/dev/full", b"No space left on device"),
        ("sample --help >/dev/full", b"No space left on device"),
        ("--help >&-", b"standard output is closed"),
        ("convert trees.grammar >&-", b"standard output is closed"),
        ("sample trees.grammar --size 5 >&-", b"standard output is closed"),
        ("convert - <&-", b"standard input is closed"),
    ],
)
def test_a_stream_that_cannot_be_used_is_one_line(line, message):
    done = redirected(line)
    assert (done.returncode, done.stderr) == (1, b"boltzc: error: %s\n" % message)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("streams", ["<&- >&- 2>&-", "2>/dev/full"])
def test_messages_that_nobody_reads_change_nothing(streams):
    Path("warns.grammar").write_text("A = Z + Z*A\nUnused = Z\n")
    assert redirected(f"warns.grammar -o a.py {streams}").returncode == 0
    boltzc("warns.grammar -o a.py --check")
    assert redirected(f"--nope {streams}").returncode == 2


@posix_only
def test_a_closed_pipe_for_messages_does_not_pass_a_check():
    line = "trees.grammar -o missing.py --check"
    with started(line, stderr=subprocess.STDOUT) as process:
        process.stdout.close()
        assert process.wait(60) == 1


@posix_only
def test_a_long_compile_names_its_stage(monkeypatch):
    screen, terminal = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(Progress, "_DELAY", 0)
    monkeypatch.setattr(Progress, "_TICK", 0.001)
    with open(terminal, "w") as stderr, open(screen, "rb", buffering=0) as shown:

        def analyse_until_shown(spec):
            seen = b""
            while b"\rCompiling trees.grammar: analysing, " not in seen:
                assert select.select([shown], [], [], 60)[0] and len(seen) < 10**5
                seen += shown.read(1)
            raise KeyboardInterrupt

        monkeypatch.setattr(sys, "stderr", stderr)
        monkeypatch.setattr("boltzc.api.analyse", analyse_until_shown)
        with pytest.raises(KeyboardInterrupt):
            flags.load("trees.grammar", {})


@posix_only
def test_progress_shows_on_a_terminal_and_is_wiped(monkeypatch):
    screen, terminal = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(Progress, "_DELAY", 0)
    with open(terminal, "w") as stderr, open(screen, "rb", buffering=0) as shown:
        monkeypatch.setattr(sys, "stderr", stderr)
        with Progress("Sampling", 1000):
            assert shown.read(20) == b"\rSampling 0 of 1,000"
        stderr.write("$\n")
        assert shown.readline().endswith(b"    \r$\r\n")


def test_progress_shows_nowhere_else(monkeypatch):
    monkeypatch.setattr(Progress, "_DELAY", 0)
    assert boltzc("sample trees.grammar --size 30 --count 500").stderr == ""
