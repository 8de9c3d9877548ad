"""The ways to draw. Each holds the arguments of the runtime's type of its name.

Work is in steps, of about a microsecond each. It is given as the coefficients of the
powers of the size for counting, and of the powers of its square root for bulk methods.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from boltzc.plan.model.counting import Counting, Work
from boltzc.plan.model.parameters import Always, Nearest, Parameter, ParameterChoice
from boltzc.plan.model.summands import Summands


class UsesCounting:
    """A method that leans on the module's counting method, offered or not."""

    @property
    def uses_counting(self) -> bool:
        return True


class Effort(NamedTuple):
    """Steps for each atom; near size n, sizes spread over `spread * n**power`.

    `tuning` are the steps to find a parameter for a size.
    """

    steps: float
    spread: float
    power: float
    tuning: int = 0


@dataclass(frozen=True)
class Rejection:
    start: str
    parameters: ParameterChoice
    effort: Effort
    has_distinct_items: bool


@dataclass(frozen=True)
class FreeTreeRejection:
    start: str
    radius: Parameter
    favoured: Parameter
    most_atoms: int
    effort: Effort


@dataclass(frozen=True)
class ByCounting(UsesCounting):
    """The counting method, under another name."""


@dataclass(frozen=True)
class TabledRejection(UsesCounting):
    log_x: float


@dataclass(frozen=True)
class Curve:
    log_initial: float
    valuation: int
    scale: float
    edges: Sequence[float]
    pieces: Sequence[Sequence[float]]


@dataclass(frozen=True)
class OrderedRejection(UsesCounting):
    """The `curves` have a relative error of about `error`."""

    curves: Mapping[str, Curve]
    error: float
    largest_x: float
    reach: int
    effort: Effort


Factors = Mapping[str, tuple[Parameter, ...]]


@dataclass(frozen=True)
class PairRejection(UsesCounting):
    """With `sides`, the birthday algorithm."""

    log_x: float
    factors: Mapping[Parameter, Factors]
    sides: tuple[Method, ...]


@dataclass(frozen=True)
class SideBySide:
    sides: tuple[Method, ...]


@dataclass(frozen=True)
class OneRuleTrees:
    start: str
    at: Parameter
    variant: Literal["SimpleTrees", "BushyTrees"]
    is_keyed: bool


class ChernoffPoint(NamedTuple):
    """Logarithms of x, of the pivot's value, and of its right side over that value."""

    log_x: float
    log_value: float
    log_ratio: float


@dataclass(frozen=True)
class TreeParameters:
    blocks: Parameter
    fragment: Parameter


class Limit(NamedTuple):
    """A `constant`, and a `rate` for each unit of something else."""

    constant: int
    rate: float


@dataclass(frozen=True)
class Trees(UsesCounting):
    """`holes` grow with the size's square root, and `atoms` with the holes."""

    start: str
    pivot: str
    parameters: Always[TreeParameters] | Nearest[TreeParameters]
    has_long_blocks: bool
    points: tuple[ChernoffPoint, ...]
    holes: Limit
    atoms: Limit
    work: Work
    # Whether the start is a free tree, which is drawn as a rooted one.
    is_free: bool = False

    @property
    def uses_counting(self) -> bool:
        return self.has_long_blocks


@dataclass(frozen=True)
class RowChain:
    name: str
    at: Parameter
    mean: float


@dataclass(frozen=True)
class LoopChain:
    name: str
    loops: Parameter
    ends: Parameter
    log_end: float
    mean: float


@dataclass(frozen=True)
class Recursion:
    """A linear one. Its links lead from the first of its `members` back to that."""

    members: tuple[str, ...]
    loops: Parameter
    mean: float


@dataclass(frozen=True)
class Chains:
    """The fragment may hold `recursions` beside its chain.

    With `needs_solver`, structures that have no chain get attempts of their own.
    """

    start: str
    parameters: ParameterChoice
    chains: tuple[RowChain | LoopChain, ...]
    log_radius: float
    rare: float
    beside: float
    work: Work
    recursions: tuple[Recursion, ...]
    needs_solver: bool


@dataclass(frozen=True)
class Cheapest:
    """Whichever of the `methods` has the lowest estimate at a size."""

    methods: tuple[Method, ...]


@dataclass(frozen=True)
class Switch:
    """`small` up to `size`, and `large` past it."""

    small: Method
    size: int
    large: Method


@dataclass(frozen=True)
class Pointed:
    """`marking` needs an atom, so size 0 goes to `counting`."""

    marking: Method
    counting: Method


@dataclass(frozen=True)
class CertifiedRejection:
    plain: Method


Method = (
    Counting
    | ByCounting
    | Rejection
    | FreeTreeRejection
    | TabledRejection
    | OrderedRejection
    | PairRejection
    | SideBySide
    | OneRuleTrees
    | Trees
    | Chains
    | Summands
    | Cheapest
    | Switch
    | Pointed
    | CertifiedRejection
)


@dataclass(frozen=True)
class Offer:
    """A method under its public name, with its description for people.

    It `is_quick` unless even a small draw takes it about a second or more.
    """

    name: str
    method: Method
    summary: str
    is_quick: bool = True


@dataclass(frozen=True)
class FreeDraws:
    """What `boltzmann` draws by, and its parameters by x. The first is its default."""

    method: Method
    parameters: Mapping[float, Parameter]


class Interval(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True)
class Certified:
    """`plain` is the rejection method in floats, if its laws can all be made exact.

    `enclosures` has, for each x of `boltzmann`, proved bounds on it and on the values.
    """

    counting: Counting
    methods: Mapping[str, Method]
    plain: Method | None
    enclosures: tuple[Mapping[str, Interval], ...]
