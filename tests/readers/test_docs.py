"""The manual's pages on input agree with the readers."""

import re
from pathlib import Path

import pytest

from boltzc import limits
from boltzc.errors import SpecError
from boltzc.printer import to_native
from tests.readers.support import spec_of, system_of

DOCS = Path(__file__).parents[2] / "docs"


def examples(page):
    text = (DOCS / page).read_text("utf-8")
    blocks = re.findall(r"```([-\w]+)\n(.*?)```", text, re.DOTALL)
    grammars = [(x, body) for x, body in blocks if x not in ("text", "python")]
    return [(x.replace("grammar", "native"), body) for x, body in grammars]


@pytest.mark.parametrize(
    "page",
    [
        f"reference/{page}.md"
        for page in ("language", "families", "other-syntaxes", "bnf", "limits")
    ],
)
def test_examples_are_well_founded(page, monkeypatch):
    monkeypatch.chdir(DOCS.parent)
    systems = [system_of(body, syntax=syntax) for syntax, body in examples(page)]
    assert systems
    assert [each.warnings for each in systems] == [()] * len(systems)


def test_the_conditions_shown_are_refused_and_accepted():
    text = (DOCS / "internals/analysis.md").read_text("utf-8").partition("## Paths")[0]
    rows = re.findall(r"^\| (.*) \| (`.*) \| (`.*) \|$", text, re.MULTILINE)
    assert len(rows) == 8

    def completed(cell, condition):
        for code in re.findall("`(.*?)`", cell):
            rules = code if " = " in code else f"S = {code}; A = Seq(Z); B = A"
            yield "@labelled\n" * condition.startswith("Items of a labelled") + rules

    for condition, refused, accepted in rows:
        assert all(system_of(each).sizes for each in completed(accepted, condition))
        for each in completed(refused, condition):
            with pytest.raises(SpecError):
                system_of(each)


def test_the_conversion_shown_is_the_real_one():
    (syntax, before), (_, after) = examples("reference/other-syntaxes.md")[-2:]
    assert to_native(spec_of(before, syntax=syntax)) == after


def test_the_table_of_limits_is_current():
    text = (DOCS / "reference/limits.md").read_text("utf-8")
    assert f"| {limits.FILE_BYTES // 2**20} MiB |" in text
    text = text.partition("## Limits on a draw")[0]
    stated = [int(n.replace(",", "")) for n in re.findall(r"\| ([\d,]+) \|", text)]
    assert stated == [
        limits.SYMBOLS,
        limits.LARK_SYMBOLS,
        limits.LARK_BLANK_LINES,
        limits.SYMBOL_LENGTH,
        limits.PATTERN_LENGTH,
        limits.RULES,
        limits.NESTING,
        limits.POWER,
        limits.EXPANSION,
        limits.FORMULA,
        limits.SIZE,
        limits.DIGITS,
        limits.WEIGHT_DIGITS,
        limits.LIST_ITEM,
        limits.EXCEPTION_STATES,
        limits.SCHEMA_BRANCHES,
        limits.SCHEMA_STEPS,
        limits.IMPORT_DEPTH,
        limits.CLASSES,
        limits.PARTS,
    ]
