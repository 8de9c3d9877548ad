"""Closed forms for small systems, and exact radii.

Only steps of bounded cost are taken: SymPy's `solve` and `simplify` can run for ever.
Every result is checked against the oracle's numbers.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from boltzc.errors import SpecError
from boltzc.oracle.numeric.arithmetic import Divergence, Number
from boltzc.oracle.oracle import Oracle
from boltzc.oracle.solve.layout import Layout
from boltzc.oracle.symbolic.notation import Expr, Notation, z

_MOST_CLASSES = 24
_MOST_OPERATIONS = 90
_LARGEST_DEGREE = 24
_MOST_SYMBOLS = 4
_LARGEST_NUMBER = 10**9


class _TooHard(Exception):
    pass


@dataclass(frozen=True)
class ClosedForm:
    """The start's generating function. `radius`, or a polynomial with that root."""

    function: Expr
    radius: Expr | None = None
    radius_polynomial: Expr | None = None


def closed_form(oracle: Oracle) -> ClosedForm | None:
    if len(oracle.system.classes) > _MOST_CLASSES:
        return None
    try:
        solver = Solver(oracle)
        function = solver.start()
    except (_TooHard, Divergence, SpecError):
        return None
    radius, fallback = oracle.singularity.radius, None
    if radius < oracle.context.inf:
        for candidate in _singular_places([function, *solver.known.values()]):
            if candidate.has(z):
                if _is_close(
                    candidate - candidate.subs(z, 0), radius, -candidate.subs(z, 0)
                ):
                    fallback = candidate
            elif _is_close(candidate, radius, radius):
                return ClosedForm(function, candidate)
    return ClosedForm(function, None, fallback)


def _is_close(expression: Expr, x: Number, expected: Number) -> bool:
    value = expression.xreplace({z: sympy.Float(str(x), 60)}).evalf(40)
    target = sympy.Float(str(expected), 40)
    return bool(value.is_real and abs(value - target) <= abs(target) * 1e-15)


def _degree(expression: Expr) -> int:
    """A bound on the degrees met in putting this over one denominator."""
    if expression.is_Number:
        return 0
    if expression.is_Pow and expression.exp.is_Rational:
        return _degree(expression.base) * int(abs(expression.exp.p))
    degrees = [_degree(each) for each in expression.args]
    if expression.is_Add and expression.is_polynomial():
        return max(degrees)
    return max(sum(degrees), 1)


def _small(expression: Expr) -> Expr:
    numbers = expression.atoms(sympy.Rational)
    if (
        sympy.count_ops(expression) > _MOST_OPERATIONS
        or expression.has(sympy.Float)
        or len(expression.free_symbols) > _MOST_SYMBOLS + 1
        or any(max(abs(each.p), each.q) > _LARGEST_NUMBER for each in numbers)
    ):
        raise _TooHard
    return expression


def _tidy(expression: Expr) -> Expr:
    """The shorter of an expression and its factored form, if that is cheap to find."""
    if _degree(_small(expression)) > 3 * _LARGEST_DEGREE:
        return expression
    if not expression.is_rational_function():
        return min(expression, _rationalised(expression), key=sympy.count_ops)
    if _degree(expression) > _LARGEST_DEGREE:
        return expression
    numerator, denominator = sympy.fraction(sympy.cancel(expression))
    # Power series read best with a positive constant term below.
    if denominator.xreplace(
        dict.fromkeys(denominator.free_symbols, sympy.S.Zero)
    ).is_negative:
        numerator, denominator = -numerator, -denominator
    return min(expression, numerator / denominator, key=sympy.count_ops)


def _rationalised(expression: Expr) -> Expr:
    """As (a + b * sqrt(c)) / d, if it has one square root and no other function."""
    radicands = {e.base for e in expression.atoms(sympy.Pow) if not e.exp.is_integer}
    if len(radicands) != 1 or not (c := radicands.pop()).is_polynomial(z):
        return expression
    u = sympy.Dummy()
    masked = expression.xreplace({sympy.sqrt(c): u})
    if masked.free_symbols != {u, z} or not masked.is_rational_function():
        return expression
    numerator, denominator = sympy.fraction(sympy.together(masked))
    conjugate = sympy.rem(sympy.expand(denominator), u**2 - c, u).subs(u, -u)
    numerator, denominator = (
        sympy.rem(sympy.expand(e * conjugate), u**2 - c, u)
        for e in (numerator, denominator)
    )
    numerator, denominator = sympy.fraction(sympy.cancel(numerator / denominator))
    sign = sympy.sign(sympy.Poly(denominator, z).EC())
    return (sympy.collect(sign * numerator, u) / (sign * denominator)).xreplace(
        {u: sympy.sqrt(c)}
    )


class Solver(Notation):
    """Solves one component after another, in the forms that operators give."""

    def __init__(self, oracle: Oracle) -> None:
        self.layout = Layout(oracle.system)
        self._x = min(oracle.singularity.radius * 3 / 7, oracle.context.one / 3)
        if oracle.sums_series:
            raise _TooHard
        self._values = oracle.values(self._x)
        self.known: dict[int, Expr] = {}

    def start(self) -> Expr:
        for members in self.layout.members:
            self._solve(members)
        return self.known[0]

    def _solve(self, members: tuple[int, ...]) -> None:
        """Eliminate every member but one, by steps that are linear."""
        layout = self.layout
        unknown = {i: sympy.Dummy() for i in members}
        self.known.update(unknown)
        sides = {i: _small(self._right(i)) for i in members}
        integrated = [i for i in members if i in layout.integrands]
        slope = sympy.S.Zero
        if len(integrated) > 1:
            raise _TooHard
        if integrated:
            slope = self.polynomial(
                layout.integrands[integrated[0]], self.known.__getitem__, 1
            )
        pending = [i for i in members if i not in integrated]
        while len(pending) > (not integrated):
            i = min(
                pending, key=lambda j: (sides[j].has(unknown[j]), _degree(sides[j]), -j)
            )
            pending.remove(i)
            roots = _roots(sides[i], unknown[i])
            if len(roots) != 1:
                raise _TooHard
            sides[i] = roots[0]
            sides = {
                j: _small(e.xreplace({unknown[i]: roots[0]})) for j, e in sides.items()
            }
            slope = slope.xreplace({unknown[i]: roots[0]})
        (last,) = integrated or pending
        y = unknown[last]
        roots = (
            _flows(_small(slope), y, sides[last])
            if integrated
            else _roots(sides[last], y)
        )
        root = next(
            (r for r in roots if _is_close(r, self._x, self._values[last])), None
        )
        if root is None:
            raise _TooHard
        for i in members:
            self.known[i] = _tidy(root if i == last else sides[i].xreplace({y: root}))

    def _right(self, index: int) -> Expr:
        side = self.layout.operators[index].closed_form(self)
        if side is None:
            raise _TooHard
        return side


def _coefficients(expression: Expr, y: Expr) -> list[Expr]:
    """Those of the numerator, as a polynomial in y, lowest first."""
    if not expression.is_rational_function(y) or _degree(expression) > _LARGEST_DEGREE:
        raise _TooHard
    # Radicals and functions of z are opaque, so that the algebra is over the rationals.
    opaque = [
        e
        for e in expression.atoms(sympy.Pow, sympy.Function)
        if not e.is_rational_function()
    ]
    masks = {e: sympy.Dummy() for e in sorted(opaque, key=sympy.default_sort_key)}
    numerator = sympy.numer(sympy.together(_small(expression.xreplace(masks))))
    unmask = {mask: e for e, mask in masks.items()}
    return [
        _small(c).xreplace(unmask) for c in sympy.Poly(numerator, y).all_coeffs()[::-1]
    ]


def _roots(side: Expr, y: Expr) -> list[Expr]:
    """Solutions of y = side: linear, quadratic, or by Lambert's W."""
    if not side.has(y):
        return [side]
    powers = [e for e in side.atoms(sympy.exp) if e.has(y)]
    if len(powers) == 1:
        u, rate = sympy.Dummy(), sympy.diff(powers[0].exp, y)
        masked = side.xreplace({powers[0]: u})
        factor = sympy.diff(masked, u)
        if rate.has(y) or masked.has(y) or factor.has(u):
            raise _TooHard
        shift = masked.subs(u, 0)
        return [
            shift - sympy.LambertW(-factor * rate * powers[0].subs(y, shift)) / rate
        ]
    c = _coefficients(side - y, y)
    if len(c) == 2:
        return [_tidy(-c[0] / c[1])]
    if len(c) != 3:
        raise _TooHard
    root = sympy.sqrt(_small(sympy.expand(c[1] ** 2 - 4 * c[0] * c[2])))
    return [(s * -c[1] - root) / (s * 2 * c[2]) for s in (1, -1)]


def _flows(slope: Expr, y: Expr, start: Expr) -> list[Expr]:
    """Solutions of y' = slope, for the few kinds whose answer is elementary."""
    if (
        not slope.has(y)
        and slope.is_polynomial(z)
        and _degree(slope) <= _LARGEST_DEGREE
    ):
        return [start + sympy.Poly(slope, z).integrate().as_expr()]
    if slope.has(z):
        raise _TooHard
    if not start and not (factor := slope / sympy.exp(y)).has(y):
        return [-sympy.log(1 - factor * z)]
    if not start and slope == 1 / (1 - y):
        return [1 - sympy.sqrt(1 - 2 * z)]
    if not slope.is_polynomial(y) or _degree(slope) > 2:
        raise _TooHard
    c, b, a = [*_coefficients(slope, y), 0, 0][:3]
    scale = sympy.denom(sympy.together(slope))
    c, b, a = c / scale, b / scale, a / scale
    if not a:
        return [(start + c / b) * sympy.exp(b * z) - c / b]
    centre, square = b / (2 * a), c / a - (b / (2 * a)) ** 2
    if not square:
        return [1 / (1 / (start + centre) - a * z) - centre]
    if square < 0:
        raise _TooHard
    width = sympy.sqrt(square)
    return [
        width * sympy.tan(a * width * z + sympy.atan((start + centre) / width)) - centre
    ]


def _singular_places(functions: list[Expr]) -> Iterator[Expr]:
    """Numbers, and irreducible polynomials in z, among which the radius may be."""
    vanishing = set()
    for function in functions:
        vanishing |= {
            e.base
            for e in function.atoms(sympy.Pow)
            if not e.exp.is_positive or not e.exp.is_integer
        }
        vanishing |= {e.args[0] for e in function.atoms(sympy.log)}
        vanishing |= {e.args[0] - sympy.pi / 2 for e in function.atoms(sympy.tan)}
        vanishing |= {e.args[0] + sympy.exp(-1) for e in function.atoms(sympy.LambertW)}
    for expression in sorted(vanishing, key=sympy.default_sort_key):
        if not expression.has(z) or _degree(expression) > _LARGEST_DEGREE:
            continue
        u = sympy.Dummy()
        radicals = [
            e for e in expression.atoms(sympy.Pow) if e.exp == sympy.S.Half and e.has(z)
        ]
        if len(radicals) == 1 and radicals[0].base.is_rational_function(z):
            masked = expression.xreplace({radicals[0]: u})
            if masked.is_polynomial(u) and not (factor := sympy.diff(masked, u)).has(u):
                expression = masked.subs(u, 0) ** 2 - factor**2 * radicals[0].base
        in_exp = expression.xreplace({sympy.exp(z): u})
        if not in_exp.has(z) and not (factor := sympy.diff(in_exp, u)).has(u):
            yield sympy.log(-in_exp.subs(u, 0) / factor)
        elif not (factor := sympy.diff(expression, z)).has(z):
            yield -expression.subs(z, 0) / factor if factor else sympy.S.Zero
        elif expression.is_rational_function(z):
            numerator = sympy.Poly(sympy.numer(sympy.together(expression)), z)
            if numerator.domain.is_ZZ or numerator.domain.is_QQ:
                for part, _ in numerator.factor_list()[1]:
                    yield from (
                        part.all_roots()
                        if part.degree() <= 2
                        else [part.as_expr() * sympy.sign(part.TC())]
                    )
