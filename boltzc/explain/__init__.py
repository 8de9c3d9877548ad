"""What a specification means and costs, for people and for programs."""

from boltzc.explain.facts import explain
from boltzc.explain.report import Explanation

__all__ = ["Explanation", "explain"]
