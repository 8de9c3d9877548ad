"""Modules whose counting uses its tails at sizes far below the usual ones."""

from functools import cache
from types import ModuleType
from unittest import mock

from boltzc.api import compile_spec
from boltzc.plan.methods import counting, tails


@cache
def _text_with_tails(text):
    """Even where a bulk method would leave no need for them."""

    def always(view, alone, *rest):
        return tails.plan_tails(view, True, *rest)

    with mock.patch.object(counting, "plan_tails", always):
        return compile_spec(text, methods="counting").text()


def with_tails(text, head=None, right="", wrong=""):
    """The module and its method. `wrong` is a fault to plant in place of `right`."""
    code, module = _text_with_tails(text), ModuleType("with_tails")
    assert not right or code.count(right) == 1
    exec(code.replace(right, wrong), module.__dict__)
    module._SAMPLER.small = None
    method = module._SAMPLER.policy.methods["counting"]
    method.set_up = method.steps = 0
    # Nothing may fall back on the full tables.
    method.tables.of = None
    if head:
        method.regimes = [
            each._replace(heads=[head], periods=each.periods[:1])
            for each in method.regimes
        ]
    return module, method


def with_exact_tails(text, head, right="", wrong=""):
    """The table's own weights stand in for the integrals, which need a longer head."""
    module, method = with_tails(text, head, right, wrong)

    class Noiseless(dict):
        def __missing__(self, equation):
            return 0

    class Table:
        low, noise = 1, Noiseless()

        def kernel(self, size):
            return size

        def weight(self, equation, size):
            return equation.series[size]

    module._Tails.reaches = module._Tails.stands_out = lambda self, size: True
    module._Tails.contour_of = lambda self, cell: Table()
    module._Strand.has_tail = True
    return module
