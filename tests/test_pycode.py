import math
import random
import subprocess
import sys

import pytest

from boltzc.pycode import Call, Code, comment, statement

ALPHABETS = [
    "ab ",
    "a\"'\\ ",
    "é樹ε木 ",
    "a\n\t\0\u202e\u200b\ud800\U0001f600",
    '"',
    "#{}",
]
NUMBERS = [0, -7, 10**59, -(10**200), 7**9000, 0.1, 1e22, 1e-7, math.inf, -math.inf]


def random_text(rng):
    length = rng.choice([0, 3, 10, rng.randrange(200)])
    return "".join(rng.choices(rng.choice(ALPHABETS), k=length))


def random_value(rng, depth=3):
    """What to lay out, and what it should evaluate to."""
    kind = rng.randrange(7 if depth else 3)
    if kind < 3:
        atom = random_text(rng) if kind else rng.choice([*NUMBERS, None, True])
        return atom, atom
    pairs = [random_value(rng, depth - 1) for _ in range(rng.randrange(4))]
    sides = [[pair[side] for pair in pairs] for side in (0, 1)]
    if kind < 5:
        return tuple(map(tuple if kind == 3 else list, sides))
    given, wanted = ({f"k{i}": v for i, v in enumerate(side)} for side in sides)
    return (given if kind == 5 else Call("dict", Code("EMPTY"), **given)), wanted


def assert_ruff_accepts(source):
    for command in (["format", "--diff"], ["check", "--select", "E,W,F,RUF100,PGH"]):
        result = subprocess.run(
            [sys.executable, "-m", "ruff", *command, "--isolated", "--no-cache", "-"],
            input=source,
            capture_output=True,
            encoding="utf-8",
        )
        assert result.returncode == 0, result.stdout[:2000] + result.stderr[:2000]
        assert "warning" not in result.stderr


def test_random_values_evaluate_back_and_satisfy_ruff():
    rng = random.Random(1)
    cases = {f"v{'_' * (i % 30)}{i}": random_value(rng) for i in range(600)}
    lines = [statement(f"{name} = ", given) for name, (given, _) in cases.items()]
    source = "\n".join(["EMPTY = {}", *lines, ""])
    namespace = {}
    exec(source, namespace)
    assert all(namespace[name] == wanted for name, (_, wanted) in cases.items())
    assert_ruff_accepts(source)


def test_every_width_near_the_limit_satisfies_ruff():
    lines = [
        statement(prefix, value)
        for text in [c * n for c in "a木" for n in range(30, 95)]
        for prefix in ["x = ", "x: object = "]
        for value in [text, (text,), {"k": text}, Call("print", text, end=text)]
    ]
    assert_ruff_accepts("\n".join([*lines, ""]))


def test_a_call_explodes_only_when_it_must():
    assert statement("", Call("f", (1,), function=Code("g"))) == "f((1,), function=g)"
    assert statement("x = ", [10**45, 10**45]).splitlines()[1] == f"    {10**45},"


def test_a_value_without_a_literal_is_refused():
    with pytest.raises(TypeError, match="set"):
        statement("x = ", {1})


def test_comments_are_inert():
    rng = random.Random(2)
    texts = ["coding: nonsense", "noqa", "a # NOQA: E1", "type: ignore", "ruff: noqa"]
    texts += ["a\rraise", "fmt: off", "", "word " * 40, "x" * 85 + " type: Z"]
    texts += [random_text(rng) for _ in range(200)]
    source = "\n".join([*map(comment, texts), ""])
    assert all(line.startswith("#") for line in source.splitlines())
    assert "# fmt:" not in source
    compile(source.encode(), "comments", "exec")
    assert_ruff_accepts(source + "x = 1\n")
