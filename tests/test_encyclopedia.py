"""The Encyclopedia of Combinatorial Structures: all counts, and some large draws."""

import json
import random

import pytest

from benchmarks.encyclopedia import measured
from boltzc.api import compile_spec
from tests.readers.support import DATA, needs_data
from tests.sweeps import mostly_long

pytestmark = needs_data
PATH = DATA / "ecs" / "ecs.json"
ENTRIES = json.loads(PATH.read_text("utf-8")) if PATH.exists() else []
DRAWN = {each["id"] for each in random.Random(1).sample(ENTRIES, len(ENTRIES) // 8)}
QUICK = sorted(DRAWN)[::3]


@pytest.mark.parametrize(
    "entry",
    mostly_long(ENTRIES, lambda entry: entry["id"] in QUICK),
    ids=lambda entry: entry["id"],
)
def test_entry(entry):
    compiled = compile_spec(
        entry["spec"], syntax="combstruct", labelled=entry["labelled"]
    )
    module, system = compiled.module(), compiled.plan.system
    assert [str(module.count(n)) for n in range(21)] == entry["terms"]
    sizes = [n for run in system.sizes for n in run[:400]]
    drawn = entry["id"] in DRAWN and system.greatest[0] is None
    for wanted in (20, 200) if drawn else (20,):
        size = min(sizes, key=lambda n, wanted=wanted: abs(n - wanted))
        assert measured(module.sample(size, seed=1), system) == size
    if drawn:
        structure = module.sample(10_000, tolerance=0.1, seed=1)
        assert 9000 <= measured(structure, system) <= 11_000
