"""Specifications as one line of text, and comparisons to so many digits."""

import mpmath

from boltzc.analysis import analyse
from boltzc.options import Options
from boltzc.oracle import Oracle
from boltzc.readers import read

mp = mpmath.MPContext()
mp.dps = 130


def system_of(text, **flags):
    text = text.replace("@labelled ", "@labelled\n")
    return analyse(read(text, Options.of(**flags)))


def oracle_of(text, digits=20, **flags):
    return Oracle(system_of(text, **flags), digits)


def index_of(oracle, name):
    return [cls.name for cls in oracle.system.classes].index(name)


def agree(found, expected, digits=20):
    found, expected = mp.mpf(found), mp.mpf(expected)
    return abs(found - expected) <= abs(expected) * mp.mpf(10) ** -digits
