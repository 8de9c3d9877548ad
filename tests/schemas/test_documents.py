"""What is drawn from a schema is valid, and is all that it should be."""

import json
import re
from collections import Counter
from itertools import combinations, product

import pytest
from scipy.stats import chisquare

import boltzc
from boltzc.errors import SpecError
from boltzc.printer import to_native
from boltzc.readers.json_schema import lowering
from tests.readers.support import needs_data
from tests.schemas import sweep
from tests.schemas.judge import is_valid
from tests.schemas.models import Node
from tests.schemas.support import (
    array_of,
    drawn,
    object_of,
    refusal_of,
    sampler,
    spec_of,
    valid_documents,
)

INTEGER, STRING = {"type": "integer"}, {"type": "string"}
TREE = object_of({"kids": array_of({"$ref": "#"})})


def test_a_bare_array_has_any_values_at_any_size():
    (large,) = valid_documents({"type": "array"}, 300, 1)
    assert spec_of({"type": "array"}).warnings == ()
    assert all(mark in json.dumps(large) for mark in ("{", "null", "true", '"'))


def test_a_reference_brings_its_bounds():
    positive = {"type": "integer", "exclusiveMinimum": 0}
    schema = array_of({"$ref": "#/$defs/p"}, **{"$defs": {"p": positive}})
    assert min(valid_documents(schema, 300, 1)[0]) == 1


def test_trees_have_any_size_and_few_undeclared_properties():
    module = sampler(TREE)
    text = module.to_text(module.sample(20_001, seed=1))
    assert text.count("{") > 10_000 and 0 < text.count("extra_") < 300


def test_nested_all_of_requires_every_property():
    schema = {
        "type": "object",
        "allOf": [{"allOf": [{"required": [x]}]} for x in "abc"],
    }
    assert all(set("abc") <= each.keys() for each in valid_documents(schema))


def test_one_of_leaves_out_what_two_branches_share():
    schema = {"oneOf": [INTEGER, {"type": "number", "minimum": 2}]}
    values = valid_documents(schema, 1)
    assert {(type(x), x >= 2) for x in values} == {(int, False), (float, True)}


def test_multiples_survive_division_in_floats():
    values = valid_documents({"type": "number", "multipleOf": 0.01}, 1, 500)
    assert len(set(values)) > 100


def test_a_multiple_in_doubt_is_left_out_but_not_called_unsatisfiable():
    schema = {"type": "number", "multipleOf": 0.01, "minimum": 0.07, "maximum": 0.07}
    assert "divide in floats" in refusal_of(schema).hint


def test_distinct_items_of_an_enum_are_its_subsets():
    schema = array_of({"enum": [1, 2, 3]}, uniqueItems=True)
    module = sampler(schema)
    subsets = {each for n in range(4) for each in combinations([1, 2, 3], n)}
    assert set(map(tuple, drawn(module, (1, 4)))) == subsets
    with pytest.raises(module.SizeError):
        module.sample(5)
    assert spec_of(schema).warnings == ()


def test_patterns_are_ecmascripts():
    values = valid_documents(
        {"type": "string", "pattern": r"^\d+$"}, 1, 300, alphabet="all"
    )
    assert all(re.fullmatch("[0-9]+", each) for each in values)


RECORD = object_of({"on": {"type": "boolean"}, "id": INTEGER}, required=["on", "id"])
MAP = object_of(
    {"xa": False}, patternProperties={"^x[a-d]*$": INTEGER}, additionalProperties=False
)


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        (array_of({**STRING, "maxLength": 2}, uniqueItems=True), "distinct items"),
        (array_of(RECORD, uniqueItems=True), "distinct items"),
        (MAP, "more than 16 keys"),
    ],
)
def test_distinct_items_and_keys_keep_to_parts_with_a_warning(schema, words):
    documents = valid_documents(array_of(schema, minItems=1, maxItems=100), 30, 40)
    assert max(len(each) for document in documents for each in document) > 3
    (warning,) = spec_of(array_of(schema)).warnings
    assert words in warning.message


def test_a_map_that_is_all_there_is_has_more_keys():
    (document,) = valid_documents({**MAP, "properties": {}}, 101, 1)
    assert len(document) == 100


OPEN_MAP = object_of({"id": INTEGER}, additionalProperties=INTEGER, required=["id"])


@pytest.mark.parametrize(
    "schema",
    [
        array_of(STRING, uniqueItems=True),
        array_of({**INTEGER, "minimum": 0}, uniqueItems=True, minItems=2),
        OPEN_MAP,
        {**OPEN_MAP, "maxProperties": 5000},
        {"type": "object", "patternProperties": {"^[0-9]+$": INTEGER, "^x-": STRING}},
    ],
)
def test_ample_keys_and_items_have_no_limit(schema):
    (document,) = valid_documents(schema, 2001, 1)
    assert len(document) == 2000 and not spec_of(schema).warnings


def test_each_array_and_object_has_distinct_entries_of_its_own():
    numbers = array_of(INTEGER, uniqueItems=True)
    schema = array_of({"type": "object", "additionalProperties": numbers})
    documents = valid_documents(schema, 300, 10)
    rows = [row for x in documents for each in x for row in each.values()]
    assert len({n for row in rows for n in row}) < sum(map(len, rows))
    # With the map turned off, its keys' constraint has nothing to apply to.
    holder = object_of({"map": OPEN_MAP, "n": INTEGER}, additionalProperties=False)
    assert valid_documents(holder, 2, 1, weight={"map": 0})[0].keys() == {"n"}


def closed(**keywords):
    properties = {name: {"const": 0} for name in "abcd"}
    return object_of(properties, additionalProperties=False, **keywords)


def needs(*names):
    return {"required": list(names)}


OBJECTS = [dict.fromkeys(x, 0) for n in range(5) for x in combinations("abcd", n)]
ARRAYS = [list(x) for n in range(5) for x in product([0, "a"], repeat=n)]
ZERO_OR_A = {"anyOf": [{"type": "integer", "enum": [0], "minimum": 0}, {"const": "a"}]}
FINITE = [
    closed(minProperties=2, maxProperties=3),
    closed(required=["c"], maxProperties=2),
    closed(oneOf=[needs("a"), needs("b"), needs("c", "d")]),
    closed(dependentRequired={"a": ["b"], "c": ["d"]}, **{"not": needs("a", "c")}),
    closed(**{"if": needs("a", "b"), "then": needs("c"), "else": {"maxProperties": 1}}),
    {
        "type": "array",
        "prefixItems": [{"const": 0}] * 2,
        "items": ZERO_OR_A,
        "maxItems": 4,
    },
]


def uniformity(schema, **flags):
    """The worst χ² among the sizes, against every valid document by brute force."""
    module = sampler(schema, **flags)
    valid = [each for each in OBJECTS + ARRAYS if is_valid(schema, each)]
    worst = 1
    for size in range(1, 6):
        expected = {json.dumps(x, sort_keys=True) for x in valid if len(x) + 1 == size}
        assert bool(module.count(size)) == bool(expected)
        if expected:
            seen = Counter(
                json.dumps(x, sort_keys=True) for x in drawn(module, size, 300)
            )
            assert seen.keys() == expected
            worst = min(
                worst, chisquare(list(seen.values())).pvalue if len(seen) > 1 else 1
            )
    return worst


@pytest.mark.parametrize("schema", FINITE)
def test_every_valid_document_is_as_likely_as_any_other(schema):
    assert uniformity(schema) > 1e-3


def test_a_planted_bias_is_seen():
    assert uniformity(FINITE[0], weight="a=2") < 1e-3


@pytest.mark.parametrize(
    ("schema", "place"),
    [
        (
            {
                "type": "object",
                "allOf": [
                    {"properties": {"a": x}, **needs("a")}
                    for x in (STRING, {"type": "boolean"})
                ],
            },
            "{",
        ),
        (object_of({"next": {"$ref": "#"}}, required=["next"]), "{"),
        ({"type": "integer", "minimum": 1.2, "maximum": 1.8}, "{"),
        ({"type": "string", "pattern": "^a", "not": {"pattern": "a"}}, "{"),
        (array_of({"type": "boolean"}, uniqueItems=True, minItems=3), "{"),
        ({"oneOf": [STRING, STRING]}, "{"),
        ("false", ""),
    ],
)
def test_an_unsatisfiable_schema_is_refused_as_such(schema, place):
    fault = refusal_of(schema)
    assert "unsatisfiable" in fault.message and fault.span.text == place


def test_what_cannot_be_honoured_is_refused_at_its_keyword():
    schema = {"type": "array", "not": {"uniqueItems": True}}
    fault = refusal_of(schema)
    assert fault.span.text == '"uniqueItems"' and "unsatisfiable" not in fault.message
    (warning,) = spec_of({"anyOf": [schema, STRING]}).warnings
    assert "repeated item" in warning.message


def test_a_product_of_choices_is_cut_and_keeps_every_branch():
    pairs = [{"anyOf": [needs(f"a{n}"), needs(f"b{n}")]} for n in range(12)]
    spec = spec_of({"type": "object", "allOf": pairs})
    assert "past the limit of 100" in spec.warnings[0].message
    assert {f"{x}{n}" for x in "ab" for n in range(12)} <= {x.name for x in spec.rules}


def test_the_last_guard_refuses_a_planted_fault(monkeypatch):
    monkeypatch.setattr(lowering, "string_end", lambda *arguments: 'x"')
    fault = refusal_of(object_of({"a": INTEGER, "b": {**STRING, "minLength": 2}}))
    assert fault.span.text == '"minLength"' and "trial" in fault.message


def depth_of(tree, key):
    return 1 + max((depth_of(each, key) for each in tree.get(key, ())), default=0)


def test_a_flag_aims_at_every_property_of_its_name():
    schema = object_of({"id": INTEGER, "part": object_of({"id": STRING, "n": INTEGER})})
    text = json.dumps(valid_documents(schema, weight={"id": 0, "extra": 0}))
    assert '"n"' in text and '"id"' not in text and "extra" not in text


def test_a_flag_aims_at_a_definition_within_other_constraints():
    pets = {x: object_of({"is": {"const": x}}, required=["is"]) for x in ("Cat", "Dog")}
    choice = {"type": "object", "oneOf": [{"$ref": f"#/$defs/{x}"} for x in pets]}
    (animals,) = valid_documents(
        array_of(choice, **{"$defs": pets}), 41, 1, weight="Cat=0"
    )
    assert {each["is"] for each in animals} == {"Dog"}


def test_a_pydantic_model_accepts_a_large_document_of_limited_depth():
    module = sampler(Node.model_json_schema(), depth="Node=4")
    text = module.to_text(module.sample(300, seed=1))
    Node.model_validate_json(text, strict=True)
    assert depth_of(json.loads(text), "children") == 4


def test_small_documents_of_a_wide_schema_come_from_the_tables():
    """The other methods would tune a parameter for each new size."""
    options = {f"option{n}": array_of({"const": n}) for n in range(30)}
    module = sampler(object_of(options))
    by_default = list(module.samples((1, 200), count=3, seed=1))
    assert by_default == list(
        module.samples((1, 200), count=3, seed=1, method="counting")
    )


def test_a_conversion_has_the_same_documents():
    schema = object_of(
        {"a b": array_of(STRING), '"\n': {"enum": [[1], "é"]}, "Seq": TREE}
    )
    module, native = sampler(schema), boltzc.load(to_native(spec_of(schema)))
    assert [native.count(n) for n in range(8)] == [module.count(n) for n in range(8)]
    assert all(is_valid(schema, each) for each in drawn(native, 7))


@needs_data
def test_some_of_the_official_suite_passes_the_last_guard():
    for subject in list(sweep.official_suite())[::12]:
        try:
            spec_of(subject.text)
        except SpecError as error:
            assert not subject.has_example or "network" in str(error), subject.name
