"""Let atheris find the calculator's bug, with boltzc as its mutator.

It starts from the one text in seeds/, which has no minus, and is meant to fail:

    pip install atheris
    mkdir corpus
    python fuzz_calculator.py corpus seeds -runs=100000
"""

import sys
from pathlib import Path

import atheris
from reference import evaluate

import boltzc

with atheris.instrument_imports(include=["calculator"]):
    from calculator import calculate

GRAMMAR = Path(__file__).with_name("arithmetic.lark")
arithmetic = boltzc.load(GRAMMAR, extras=["parse", "mutate", "shrink", "classes"])
MOST_TOKENS = 60


def structure_of(data, seed):
    try:
        return arithmetic.parse(data)
    except arithmetic.ParseError:  # The fuzzer also tries texts of its own.
        return arithmetic.sample((1, MOST_TOKENS), seed=seed)


def mutate(data, max_bytes, seed, donors=()):
    structure = structure_of(data, seed)
    mutant = arithmetic.mutate(
        structure, seed=seed, max_size=MOST_TOKENS, donors=donors
    )
    text = arithmetic.to_bytes(mutant)
    return text if len(text) <= max_bytes else data


def cross_over(data, other, max_bytes, seed):
    return mutate(data, max_bytes, seed, donors=[structure_of(other, seed)])


def is_wrong(structure):
    expected = evaluate(arithmetic, arithmetic.fold(structure, arithmetic.CLASSES))
    return calculate(arithmetic.to_text(structure)) != expected


def test_one_input(data):
    try:
        structure = arithmetic.parse(data)
    except arithmetic.ParseError:
        return
    if is_wrong(structure):
        smallest = arithmetic.shrink(structure, is_wrong)
        raise AssertionError(f"wrong result for {arithmetic.to_text(smallest)}")


if __name__ == "__main__":
    atheris.Setup(
        sys.argv, test_one_input, custom_mutator=mutate, custom_crossover=cross_over
    )
    atheris.Fuzz()
