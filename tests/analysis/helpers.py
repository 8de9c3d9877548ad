import pytest

from boltzc.analysis import analyse
from boltzc.errors import SpecError
from boltzc.options import Options
from boltzc.readers import read


def system(text, **flags):
    return analyse(read(text, Options.of(**flags)))


def faults(text, **flags):
    spec = read(text, Options.of(**flags))
    with pytest.raises(SpecError) as caught:
        analyse(spec)
    return caught.value.faults


def sizes_upto(analysed, limit):
    found = [
        n
        for r in analysed.sizes
        for n in range(r.start, min(r.stop, limit + 1), r.step)
    ]
    return sorted(found)
