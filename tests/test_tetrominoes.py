import math
from collections import Counter
from xml.etree import ElementTree

import pytest

import boltzc
from examples import tetrominoes


@pytest.fixture(scope="module")
def sampler():
    return boltzc.load(tetrominoes.specification(4))


def test_counts_are_those_of_tetromino_tilings(sampler):
    assert [sampler.count(n) for n in range(6)] == [1, 1, 4, 23, 117, 454]


def test_a_long_tiling_covers_the_strip_with_each_piece_equally_often(sampler):
    tiling = sampler.sample(50_000, tolerance=0.1, seed=1)
    pieces = list(tetrominoes.pieces(tiling, 4))
    covered = {cell for _, cells in pieces for cell in cells}
    assert covered == {(x, y) for x in range(len(pieces)) for y in range(4)}
    letters = Counter(letter for letter, _ in pieces)
    for letter in "IOTSZJL":
        assert letters[letter] / len(pieces) == pytest.approx(1 / 7, abs=0.007)


def test_the_picture_has_a_path_for_each_piece(sampler):
    picture = tetrominoes.picture(sampler.sample(90, seed=1), 4)
    assert len(ElementTree.fromstring(picture).findall(".//{*}path")) == 90


def test_a_state_with_no_way_out_but_the_start_is_exactly_empty_without_it(sampler):
    _, _, logs = sampler._PARAMETERS["ends"]
    assert set(logs.values()) == {-math.inf}
