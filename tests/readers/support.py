"""Text in, `Spec` or faults out."""

from pathlib import Path

import pytest

from boltzc.analysis import analyse
from boltzc.errors import SpecError
from boltzc.options import Options
from boltzc.readers import read, read_as_written

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def spec_of(source, **flags):
    return read_as_written(source, Options.of(**flags))


def system_of(source, **flags):
    return analyse(read(source, Options.of(**flags)))


def faults_of(source, **flags):
    with pytest.raises(SpecError) as caught:
        spec_of(source, **flags)
    return caught.value.faults


def marked(fault):
    """The text under a fault's carets."""
    return fault.span.source.text[fault.span.start : fault.span.end]


def assert_fault(source, text, words, **flags):
    """There is one fault, it points at `text`, and its message or hint has `words`."""
    (fault,) = faults_of(source, **flags)
    assert words in f"{fault.message} {fault.hint}"
    assert marked(fault) == text
